//! `normalize` and `-o` leave each file old or new, and keep what belongs to it.

use crate::scratch::{MARSHALRY, MTIME, Scratch};
use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::process::Stdio;
use std::time::UNIX_EPOCH;

/// A file that `normalize` changes, of more than one block, and what it becomes.
fn old_and_new(scratch: &Scratch) -> (Vec<u8>, Vec<u8>) {
    let json = scratch.sh("marshalry to-json --exact twin.pyc").fine();
    scratch.write("long.json", json.replace("Hello,", &"Hello, ".repeat(2000)));
    scratch.sh("marshalry from-json --exact long.json -o old.pyc && marshalry normalize old.pyc -o new.pyc").fine();
    let (old, new) = (scratch.read("old.pyc"), scratch.read("new.pyc"));
    assert_ne!(old, new);
    (old, new)
}

#[test]
fn mode_and_mtime_are_kept() {
    let scratch = Scratch::new();
    for (name, mode) in [("app.pyc", 0o444), ("twin.pyc", 0o751)] {
        let (path, old) = (scratch.path(name), scratch.read(name));
        fs::set_permissions(&path, Permissions::from_mode(mode)).unwrap();
        scratch.sh(&format!("umask 077; marshalry normalize --sync {name}")).fine();
        let metadata = path.metadata().unwrap();
        assert_ne!(scratch.read(name), old);
        assert_eq!((metadata.mode() & 0o7777, metadata.modified().unwrap()), (mode, UNIX_EPOCH + MTIME));
    }
    scratch.sh("umask 027; marshalry show app.pyc -o twin.pyc; marshalry show app.pyc -o fresh").fine();
    let mode = |name| scratch.path(name).metadata().unwrap().mode() & 0o7777;
    assert_eq!((mode("twin.pyc"), mode("fresh")), (0o751, 0o640));
}

#[cfg(target_os = "linux")]
#[test]
fn extended_attributes_are_kept() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    let scratch = Scratch::new();
    let (path, mut value) = (scratch.path("app.pyc"), [0; 5]);
    let is_supported = setxattr(&path, "user.origin", b"build", XattrFlags::empty()).is_ok();
    assert_eq!(scratch.sh("marshalry normalize app.pyc").fine(), "1 file: 1 changed\n");
    assert_eq!(getxattr(&path, "user.origin", &mut value).is_ok() && value == *b"build", is_supported);
}

#[test]
fn a_file_that_is_normal_is_not_touched() {
    let scratch = Scratch::new();
    scratch.sh("marshalry normalize app.pyc").fine();
    let inode = || scratch.path("app.pyc").metadata().unwrap().ino();
    let before = inode();
    assert_eq!(scratch.sh("marshalry normalize app.pyc").fine(), "1 file: 0 changed\n");
    assert_eq!(inode(), before);
}

#[test]
fn hard_links_stay_links_within_a_run() {
    let scratch = Scratch::new();
    let (old, new) = old_and_new(&scratch);
    scratch.write("lib/a.pyc", &old);
    for name in ["lib/a.opt-1.pyc", "lib/a.opt-2.pyc", "outside.pyc"] {
        fs::hard_link(scratch.path("lib/a.pyc"), scratch.path(name)).unwrap();
    }
    assert_eq!(scratch.sh("marshalry normalize lib lib/a.pyc").fine(), "1 file: 1 changed\n");
    assert_eq!(scratch.names("lib"), ["a.opt-1.pyc", "a.opt-2.pyc", "a.pyc"]);
    assert_eq!((scratch.read("lib/a.pyc"), scratch.path("lib/a.pyc").metadata().unwrap().nlink()), (new, 3));
    assert_eq!(scratch.read("outside.pyc"), old);
}

#[test]
fn a_symbolic_link_is_followed_only_if_it_is_named() {
    let scratch = Scratch::new();
    let (old, new) = old_and_new(&scratch);
    fs::create_dir(scratch.path("lib")).unwrap();
    symlink("../old.pyc", scratch.path("lib/link.pyc")).unwrap();
    symlink("..", scratch.path("lib/loop")).unwrap();
    assert_eq!(scratch.sh("marshalry check lib").fine(), "1 file checked: ok\n");
    scratch.sh("marshalry normalize lib").warns("lib: no file");
    assert_eq!(scratch.read("old.pyc"), old);
    scratch.sh("marshalry normalize lib/link.pyc").fine();
    assert_eq!(scratch.read("old.pyc"), new);
    scratch.sh("marshalry to-json cycle.marshal --exact -o lib/link.pyc").fine();
    assert!(scratch.read("old.pyc").starts_with(b"{") && scratch.path("lib/link.pyc").is_symlink());
}

#[test]
fn a_job_that_fails_leaves_its_output_alone() {
    let scratch = Scratch::new();
    scratch.write("out/kept", "old");
    scratch.write("bad.marshal", b"N[\x01");
    for job in ["show bad.marshal", "to-json cycle.marshal", "explain app.py", "from-json --exact app.py"] {
        scratch.sh(&format!("marshalry {job} -o out/kept || marshalry {job} -o out/new")).fails(1, "error");
    }
    assert_eq!((scratch.names("out"), scratch.read("out/kept")), (vec!["kept".into()], b"old".into()));
    scratch.sh("marshalry explain bad.marshal -o out/kept").fails(1, "ends too soon");
    assert!(String::from_utf8(scratch.read("out/kept")).unwrap().contains("NONE"));
}

const WRITERS: [&str; 3] =
    ["normalize out/a.pyc", "from-json --exact long.json -o out/a.pyc", "explain new.pyc -o out/a.pyc"];

/// A limit on the size of files stands in for the disk: a write stops part of the way, and fails.
#[test]
fn a_full_disk_leaves_the_old_file() {
    let scratch = Scratch::new();
    let (old, _) = old_and_new(&scratch);
    scratch.write("out/a.pyc", &old);
    for job in WRITERS {
        scratch.sh(&format!("trap '' XFSZ; ulimit -f 4; marshalry {job}")).fails(2, "error: out/a.pyc: ");
        assert!(scratch.read("out/a.pyc") == old);
        assert_eq!(scratch.names("out"), ["a.pyc"]);
    }
}

/// The same limit, with its signal, ends the process in the middle of a write.
#[test]
fn a_kill_while_writing_leaves_the_old_file() {
    let scratch = Scratch::new();
    let (old, _) = old_and_new(&scratch);
    scratch.write("out/a.pyc", &old);
    for job in WRITERS {
        assert_eq!(scratch.sh(&format!("ulimit -c 0; ulimit -f 4; exec marshalry {job}")).status, None);
        assert!(scratch.read("out/a.pyc") == old);
    }
}

#[test]
fn a_kill_at_any_moment_leaves_each_file_old_or_new() {
    let scratch = Scratch::new();
    let (old, new) = old_and_new(&scratch);
    let names: Vec<_> = (0..200).map(|number| format!("lib/{number:03}.pyc")).collect();
    let mut interrupted = 0;
    for watched in names.iter().step_by(20) {
        names.iter().for_each(|name| scratch.write(name, &old));
        let mut child = scratch.command(MARSHALRY).args(["normalize", "lib"]).stdout(Stdio::null()).spawn().unwrap();
        while scratch.read(watched) == old && child.try_wait().unwrap().is_none() {}
        child.kill().unwrap();
        child.wait().unwrap();
        let contents: Vec<_> = names.iter().map(|name| scratch.read(name)).collect();
        assert!(contents.iter().all(|bytes| *bytes == old || *bytes == new));
        interrupted += usize::from(contents.contains(&old) && contents.contains(&new));
    }
    assert!(interrupted > 0, "no run was killed before its end");
}
