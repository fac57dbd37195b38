//! Against the real tools, from `PATH`.

use crate::support::run;
use crate::{archive, golden, item};
use marshalry::File;
use marshalry::envelope::{Wrapper, wrap};
use std::process::Command;
use std::{fs, path::Path};

fn shell(folder: &Path, script: &str, input: &[u8]) -> Vec<u8> {
    run(Command::new("sh").args(["-ec", script]).current_dir(folder), input)
}

/// The interpreter that `pyinstaller` belongs to, which the first line of that script names.
const ITS_PYTHON: &str = r#"$(sed -n '1s/^#!//p' "$(command -v pyinstaller)")"#;

#[test]
#[ignore = "needs pyinstaller"]
fn live_the_entry_script_of_a_pyinstaller_program_runs() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::create_dir_all(folder.join("source/words")).unwrap();
    fs::write(folder.join("source/words/__init__.py"), "").unwrap();
    fs::write(folder.join("source/words/greeting.py"), "TEXT = 'Hello from the PYZ'").unwrap();
    fs::write(folder.join("source/app.py"), "from words.greeting import TEXT\nprint(TEXT)").unwrap();
    shell(folder, "PYINSTALLER_CONFIG_DIR=config pyinstaller --onefile source/app.py; rm -r source", b"");

    let program = archive(&item(fs::read(folder.join("dist/app")).unwrap()));
    let inner =
        |suffix: &[u8]| archive(&program.members().find(|it| it.name().ends_with(suffix)).unwrap().read().unwrap());
    let members = program.members().chain(inner(b".pyz").members()).chain(inner(b"base_library.zip").members());
    let mut count = 0;
    for member in members.filter(|member| member.name().ends_with(b".pyc")) {
        let pyc = member.read().unwrap();
        File::new(pyc.bytes()).unwrap().check().unwrap_or_else(|error| panic!("{member:?}: {error}"));
        let path = folder.join("out").join(member.relative_path().unwrap());
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, pyc.bytes()).unwrap();
        count += 1;
    }
    assert!(count > 100, "{count}");
    assert_eq!(shell(folder, &format!("{ITS_PYTHON} out/app.pyc"), b""), b"Hello from the PYZ\n");

    #[cfg(feature = "cli")]
    {
        let extract = format!("'{}' extract dist/app -o extracted >&2", env!("CARGO_BIN_EXE_marshalry"));
        let output = shell(folder, &format!("{extract}; {ITS_PYTHON} extracted/app.pyc"), b"");
        assert_eq!(output, b"Hello from the PYZ\n");
    }
}

#[test]
#[ignore = "needs gzip, zstd, xz, bzip2 and ruby"]
fn live_the_real_tools_take_our_wrappers_off() {
    let ruby = |decoded: &str| format!("ruby -rzlib -rcgi -rbase64 -e 'input = STDIN.binmode.read; print {decoded}'");
    let decoders = [
        (Wrapper::Gzip, "gzip -d".into()),
        (Wrapper::Zstd, "zstd -d".into()),
        (Wrapper::Xz, "xz -d".into()),
        (Wrapper::Bzip2, "bzip2 -d".into()),
        (Wrapper::Zlib, ruby("Zlib.inflate(input)")),
        (Wrapper::Deflate, ruby("Zlib::Inflate.new(-15).inflate(input)")),
        (Wrapper::Base64, ruby("Base64.strict_decode64(input)")),
        (Wrapper::Url, ruby("CGI.unescape(input)")),
    ];
    let data = golden("greet.pyc").repeat(1000);
    for (wrapper, decoder) in decoders {
        assert!(shell(Path::new("."), &decoder, &wrap(&data, &[wrapper]).unwrap()) == data, "{wrapper}");
    }
}

#[test]
#[ignore = "needs ocamlc"]
fn live_the_sections_of_an_ocaml_program_are_found() {
    let folder = tempfile::tempdir().unwrap();
    let program = shell(folder.path(), "cat > a.ml; ocamlc a.ml -o a; cat a", b"let () = print_string \"a needle\"");
    // The table at the end has the name and the length of each section, and then their number and a magic.
    let (sections, trailer) = program.split_at(program.len() - 16);
    let number = |bytes: &[u8]| u32::from_be_bytes(bytes[..4].try_into().unwrap()) as usize;
    let (mut end, mut expected) = (sections.len() - 8 * number(trailer), vec![]);
    for row in sections[end..].chunks(8).rev() {
        let length = number(&row[4..]);
        end -= length;
        expected.extend([&b"DATA"[..], b"SYMB", b"CRCS"].contains(&&row[..4]).then_some(("ocaml", end, length)));
    }
    let found = crate::find::finds(&item(&*program));
    let found: Vec<_> = found.iter().rev().map(|find| (find.format_name(), find.offset(), find.length())).collect();
    assert_eq!((found.len(), found), (3, expected));
}

#[test]
#[ignore = "needs python3.14"]
fn live_the_frozen_modules_in_a_dump_of_pythons_memory_are_found() {
    let script = "import ctypes, sys
for line in open('/proc/self/maps'):
    if 'python3.14' in line and line.split()[1].startswith('r'):
        start, end = (int(address, 16) for address in line.split()[0].split('-'))
        sys.stdout.buffer.write(ctypes.string_at(start, end - start))";
    let dump = item(run(Command::new("python3.14").args(["-c", script]), b""));
    let mut modules = vec![];
    for find in dump.find().map(Result::unwrap).filter(|find| !find.candidates().is_empty()) {
        assert!(find.candidates().contains(&"3.14".parse().unwrap()), "{find:?}");
        let pyc = find.to_item();
        modules.push(marshalry::python::Pyc::parse(pyc.bytes()).unwrap().code().filename().unwrap().to_string());
    }
    for name in ["importlib._bootstrap", "zipimport", "os", "site"] {
        assert!(modules.iter().any(|module| module.contains(&format!("<frozen {name}>"))), "{modules:?}");
    }
}
