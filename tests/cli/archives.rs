//! Folders, archives and finds through the command.

use crate::scratch::{MARSHALRY, Outcome, Scratch};
use crate::support::project;
use serde_json::{Value, json};
use std::os::unix::fs::symlink;

fn lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn paths(text: &str) -> Vec<String> {
    lines(text).iter().map(|line| line["path"].as_str().unwrap().into()).collect()
}

/// A tar of members with any names, as `tar` would refuse to write it.
fn tar(members: &[(&[u8], &[u8])]) -> Vec<u8> {
    let mut archive = Vec::new();
    for (name, content) in members {
        let mut header = [0; 512];
        let size = format!("{:011o}", content.len());
        for (offset, field) in [(0, *name), (124, size.as_bytes()), (148, b"        0"), (257, b"ustar\x0000")] {
            header[offset..][..field.len()].copy_from_slice(field);
        }
        let checksum = format!("{:06o}\0", header.iter().map(|&byte| u32::from(byte)).sum::<u32>());
        header[148..155].copy_from_slice(checksum.as_bytes());
        archive.extend(header.iter().chain(*content));
        archive.resize(archive.len().next_multiple_of(512), 0);
    }
    [archive, vec![0; 1024]].concat()
}

#[test]
fn a_folder_opens_its_archives_only_when_asked() {
    let scratch = Scratch::new();
    scratch.sh("mkdir lib && cp app.pyc app.py data.gz program lib && tar -czf lib/more.tgz twin.pyc program").fine();
    assert_eq!(paths(&scratch.sh("marshalry check --json lib").fine()), ["lib/app.pyc"]);
    let in_program = ["PYZ.pyz/pkg/__init__.pyc", "PYZ.pyz/pkg/greet.pyc", "main.pyc", "struct.pyc"];
    let mut expected = vec!["lib/app.pyc".to_owned(), "lib/more.tgz/twin.pyc".into()];
    expected.extend(in_program.map(|member| format!("lib/program/{member}")));
    let mut found = paths(&scratch.sh("marshalry check --json --archives lib").fine());
    found.retain(|path| !path.starts_with("lib/more.tgz/program"));
    assert_eq!(found, expected);
}

#[test]
fn every_path_that_is_printed_can_be_given_back() {
    let scratch = Scratch::new();
    let names: [&[u8]; 7] =
        [b"a.pyc", b"/b.pyc", b"../c.pyc", b"./d.pyc", b"e\x1b\n\xff.pyc", b"@0/f.pyc", b"a.pyc/g.pyc"];
    let contents: Vec<_> = (0..7).map(|number| vec![b'i', number, 0, 0, 0]).collect();
    let members: Vec<_> = names.into_iter().zip(contents.iter().map(Vec::as_slice)).collect();
    scratch.write("odd.tar", tar(&[(b"inner.tar", &tar(&members))]));
    let listed = lines(&scratch.sh("marshalry to-json odd.tar").fine());
    assert_eq!(listed.len(), names.len());
    for line in listed {
        let outcome = Outcome::of(scratch.command(MARSHALRY).args(["to-json", line["path"].as_str().unwrap()]));
        assert_eq!(lines(&outcome.fine()), [line["value"].clone()], "{line}");
    }
    scratch.sh("marshalry show odd.tar/gone.pyc").fails(2, "no such member");
    scratch.sh("marshalry show odd.tar").fails(1, "Name a member");
    scratch.sh("marshalry show odd.tar/inner.tar/a.pyc -o odd.tar").fails(2, "would be lost");
    scratch.sh("marshalry normalize program/main.pyc -o program").fails(2, "would be lost");
    scratch.sh("marshalry normalize program/main.pyc").fails(2, "cannot be replaced");
}

#[test]
fn one_bad_member_does_not_stop_the_others() {
    let scratch = Scratch::new();
    let whole = tar(&[(b"a.marshal", b"T"), (b"b.marshal", b"["), (b"c.marshal", b"FN"), (b"d.marshal", &[b'N'; 600])]);
    scratch.write("cut.tar", &whole[..7 * 512 + 100]);
    let outcome = scratch.sh("marshalry to-json cut.tar");
    outcome.fails(1, "cut.tar/b.marshal: the data ends too soon");
    outcome.fails(1, "cut.tar: the tar archive is damaged");
    let expected = [
        json!({"path": "cut.tar/a.marshal", "value": true}),
        json!({"path": "cut.tar/c.marshal", "value": false, "more": [null]}),
    ];
    assert_eq!(lines(&outcome.stdout), expected);
}

#[test]
fn an_archive_may_come_through_a_pipe() {
    let scratch = Scratch::new();
    assert_eq!(paths(&scratch.sh("tar -cz app.pyc | marshalry check --json -").fine()), ["-/app.pyc"]);
    let shown = scratch.sh("marshalry show app.pyc").fine();
    assert_eq!(scratch.sh("tar -cz app.pyc | marshalry show -- -/app.pyc").fine(), shown);
}

#[test]
fn two_builds_are_compared_file_by_file() {
    let scratch = Scratch::new();
    let builds = "mkdir -p a/pkg b/pkg && for f in same pkg/edited respelled gone; do cp app.pyc a/$f.pyc; done && \
                  cp app.pyc b/same.pyc && cp changed.pyc b/pkg/edited.pyc && cp twin.pyc b/respelled.pyc && \
                  cp app.pyc b/new.pyc && tar -C b -czf b.tgz pkg new.pyc respelled.pyc same.pyc";
    scratch.sh(builds).fine();
    for new in ["b", "b.tgz"] {
        let outcome = scratch.sh(&format!("marshalry diff a/ {new}"));
        let headings: Vec<_> = outcome.stdout.lines().filter(|line| line.contains(".pyc")).collect();
        let expected = format!(
            "removed: a/gone.pyc\nadded: {new}/new.pyc\nchanged: a/pkg/edited.pyc -> {new}/pkg/edited.pyc\n\
             changed: a/respelled.pyc -> {new}/respelled.pyc"
        );
        assert_eq!((outcome.status, headings.join("\n")), (Some(1), expected));
        assert!(outcome.stdout.contains("'Howdy,'"), "{outcome:?}");
        assert!(outcome.stdout.ends_with("5 files: 1 added, 1 removed, 1 changed, 1 changed in spelling alone\n"));
    }
    assert_eq!(scratch.sh("marshalry diff b b.tgz && marshalry diff b/pkg b.tgz/pkg").fine(), "");
    scratch.sh("rm a/gone.pyc b/new.pyc ?/pkg/edited.pyc && marshalry diff --allow-spelling a b").fine();
    scratch.sh("echo 1 > a/notes && echo 2 > b/notes && marshalry diff --allow-spelling a b").fails(0, "not compared");
    scratch.sh("marshalry diff --allow-spelling --all-files a b").fails(1, "");
    scratch.sh("marshalry diff a app.pyc").fails(2, "two of a kind");
}

#[test]
fn a_find_has_a_path_that_other_commands_take() {
    let scratch = Scratch::new();
    let data = scratch.read("actor.rxdata");
    scratch.write("dump", [&[0xee; 5000][..], &data, &[0xee; 50]].concat());
    let found = lines(&scratch.sh("marshalry find --json dump").fine());
    let place = (&found[0]["offset"], &found[0]["length"], &found[0]["format"]);
    assert_eq!((found.len(), place), (1, (&json!(5000), &json!(data.len()), &json!("ruby"))));
    let path = found[0]["path"].as_str().unwrap();
    assert_eq!(scratch.sh(&format!("marshalry show {path}")).fine(), scratch.sh("marshalry show actor.rxdata").fine());
    scratch.sh("marshalry show dump").fails(1, &format!("find sees marshal data inside it, first {path}"));
    scratch.sh("marshalry extract dump -o out && cmp out/* actor.rxdata").fine();
    scratch.sh("marshalry find app.py").fails(0, "no marshal data");
}

#[test]
fn extract_gives_code_a_header_and_puts_the_modules_beside_the_script() {
    let scratch = Scratch::new();
    assert_eq!(scratch.sh("marshalry extract program -o out").fine(), "5 files written to out\n");
    assert_eq!(scratch.names("out"), ["data", "main.pyc", "pkg", "struct.pyc"]);
    let compiled = project("conformance/envelope/data/greet.pyc");
    assert_eq!(scratch.read("out/pkg/greet.pyc")[..4], std::fs::read(&compiled).unwrap()[..4]);
    let normalized = "marshalry normalize --strip-prefix pkg/ out/pkg/greet.pyc -o -";
    scratch.sh(&format!("{normalized} | marshalry diff --allow-spelling - {compiled:?}")).fine();
}

#[test]
fn extract_writes_nothing_outside_its_folder() {
    let scratch = Scratch::new();
    let (pyc, absolute) = (scratch.read("app.pyc"), scratch.path("absolute.pyc"));
    let names: [&[u8]; 5] =
        [b"../up.pyc", absolute.as_os_str().as_encoded_bytes(), b"link/in.pyc", b"file.pyc", b"z/fine.pyc"];
    scratch.write("evil.tar", tar(&names.map(|name| (name, &pyc[..]))));
    scratch.write("elsewhere/kept", "kept");
    scratch.sh("mkdir out").fine();
    symlink("../elsewhere", scratch.path("out/link")).unwrap();
    symlink("../elsewhere/kept", scratch.path("out/file.pyc")).unwrap();
    let before = scratch.names(".");
    assert_eq!(scratch.sh("marshalry extract evil.tar -o out").stdout, "1 file written to out, 4 failed\n");
    assert_eq!(scratch.sh("marshalry extract evil.tar -o out --force").stdout, "2 files written to out, 3 failed\n");
    assert_eq!((scratch.names("."), scratch.names("elsewhere")), (before, vec!["kept".into()]));
    assert_eq!((scratch.read("elsewhere/kept"), scratch.read("out/z/fine.pyc")), (b"kept".into(), pyc));
}

#[test]
fn extract_overwrites_nothing_unasked_and_never_its_input() {
    let scratch = Scratch::new();
    scratch.write("out/main.pyc", "mine");
    scratch.sh("marshalry extract program -o out").fails(2, "out/main.pyc: exists already. --force");
    assert_eq!(scratch.read("out/main.pyc"), b"mine");
    scratch.sh("marshalry extract program -o out --force && marshalry check out").fine();
    scratch.sh("gzip -c app.pyc > packed.pyc && marshalry extract packed.pyc -o . --force").fails(2, "would be lost");
}

#[test]
fn a_write_that_fails_or_is_killed_leaves_no_part_of_a_file() {
    let scratch = Scratch::new();
    let large = [&b"s\0\0\x01\0"[..], &(0..1 << 16).map(|_| fastrand::u8(..)).collect::<Vec<_>>()].concat();
    scratch.write("large.tar", tar(&[(b"large.marshal", &large)]));
    scratch.sh("mkdir out && marshalry to-json --exact large.tar/large.marshal -o large.json").fine();
    // Past this size a write fails, as on a full disk, and the signal that comes with it kills unless it is ignored.
    for (trap, status) in [("trap '' XFSZ;", Some(2)), ("", None)] {
        for job in ["extract large.tar -o out", "from-json --exact large.json --wrap gzip -o out/large.gz"] {
            let outcome = scratch.sh(&format!("ulimit -c 0; ulimit -f 8; {trap} exec marshalry {job}"));
            let left: Vec<_> = scratch.names("out").into_iter().filter(|name| !name.ends_with(".tmp")).collect();
            assert_eq!((outcome.status, left), (status, vec![]), "{job}");
        }
    }
}

#[test]
fn bare_code_is_extracted_and_mended_with_the_header_of_its_release() {
    let scratch = Scratch::new();
    scratch.sh("tail -c +17 app.pyc > code && gzip -k code && tar -cf code.tar code").fine();
    for job in ["extract code -o 1", "extract code.gz -o 2", "extract code.tar -o 3", "fix-header code -o code.pyc"] {
        assert_eq!(scratch.sh(&format!("marshalry {job}")).status, Some(0), "{job}");
    }
    let original = scratch.read("app.pyc");
    for name in ["1/code.pyc", "2/code.pyc", "3/code.pyc", "code.pyc"] {
        assert_eq!(scratch.read(name), [&original[..4], &[0; 12], &original[16..]].concat(), "{name}");
    }
}

#[test]
fn a_reference_in_the_line_of_a_file_counts_from_that_line() {
    let scratch = Scratch::new();
    let printed =
        scratch.sh("cat cycle.marshal cycle.marshal > two && marshalry to-json --refs two old.marshal").fine();
    let value = |pointer: &str| json!({"loop": [1, {"$ref": pointer}]});
    assert_eq!(
        lines(&printed)[0],
        json!({"path": "two", "value": value("#/value/loop"), "more": [value("#/more/0/loop")]})
    );
}

/// Python's `zipimport` and `tarfile` take the last too.
#[test]
fn a_name_that_stands_twice_is_that_of_the_last_member() {
    let scratch = Scratch::new();
    scratch.write("twice.tar", tar(&[(b"a.marshal", b"F"), (b"a.marshal", b"T")]));
    scratch.write("once.tar", tar(&[(b"a.marshal", b"T")]));
    assert_eq!(scratch.sh("marshalry to-json twice.tar/a.marshal").fine(), "true\n");
    assert!(scratch.sh("marshalry check twice.tar 2>&1").fine().contains("a later member has the same name"));
    assert_eq!(scratch.sh("marshalry extract twice.tar -o out >/dev/null 2>&1 && cat out/a.marshal").fine(), "T");
    let report = scratch.sh("marshalry diff once.tar twice.tar 2>/dev/null; true").fine();
    assert!(report.contains("added: ") && !report.contains("True -> False"), "{report}");
}

#[test]
fn a_hard_link_in_a_tar_has_the_bytes_of_its_target() {
    let scratch = Scratch::new();
    scratch.sh("mkdir lib && cp app.pyc lib && ln lib/app.pyc lib/same.pyc && tar -cf lib.tar lib").fine();
    assert_eq!(
        paths(&scratch.sh("marshalry check --json lib.tar").fine()),
        ["lib.tar/lib/app.pyc", "lib.tar/lib/same.pyc"]
    );
    scratch.sh("marshalry diff lib lib.tar/lib").fine();
}
