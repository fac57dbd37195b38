//! The vectors are what the interpreters say today, and the interpreters run what this crate writes.

use super::{ask, copy::rebuilt, program, quiet_options, releases, script};
use crate::support::{project, run, unhex};
use marshalry::python::{Field, Header, Pyc, ReadOptions, Release};
use serde_json::json;
use std::time::{Duration, SystemTime};
use std::{fs, path::Path, process::Command};

#[test]
#[ignore = "needs every interpreter"]
fn live_vectors_regenerate_unchanged() {
    let fresh = tempfile::tempdir().unwrap();
    run(script(Release::default(), "generate.py").arg(fresh.path()), b"");
    for release in releases() {
        let read = |folder: &Path| fs::read_to_string(folder.join(format!("{release}.jsonl")));
        let now = read(fresh.path()).unwrap_or_else(|_| panic!("this test needs {} on PATH", program(release)));
        let committed = read(&project("conformance/python/vectors")).unwrap();
        // The first line names the patch release, which may differ.
        for (now, committed) in now.lines().zip(committed.lines()).skip(1) {
            assert_eq!(now, committed, "{release}");
        }
        assert_eq!(now.lines().count(), committed.lines().count(), "{release}");
    }
}

const SOURCE: &str = "def word(): return 'from-the-source'\n";
const CHANGED_SOURCE: &str = "def word(): return 'changed'\n";
const MTIME: u64 = 1_700_000_000;

/// The module of [`SOURCE`], built anew and with another word.
fn forged(header: Header) -> Vec<u8> {
    let question = json!({ "ask": "pyc", "source": SOURCE, "mode": "timestamp", "mtime": 0 });
    let compiled = unhex(ask(header.release(), &[], &[question])[0]["hex"].as_str().unwrap());
    let mut pyc = Pyc::new(header, rebuilt(Pyc::parse(&compiled).unwrap().document())).unwrap();
    let consts = pyc.code().walk().last().unwrap().get(Field::Consts).unwrap();
    let is_word =
        |value: marshalry::python::Value<'_>| value.to_string_lossy().is_some_and(|text| SOURCE.contains(&*text));
    let (consts, index) = (consts.id(), consts.items().unwrap().position(is_word).unwrap());
    let is_python3 = header.release().python_version() >= (3, 0);
    let mut builder = pyc.document_mut().builder();
    let word = if is_python3 { builder.str("from-the-cache") } else { builder.bytes(b"from-the-cache") };
    builder.replace(consts, index, word).unwrap();
    pyc.to_bytes().unwrap()
}

/// What the module's function returns when it is imported with this source and this cached file.
fn imported(release: Release, source: &str, pyc: &[u8]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let python = |program_text: &str| {
        let mut command = Command::new(program(release));
        command
            .args(quiet_options(release))
            .args(["-c", program_text])
            .env_remove("PYTHONPYCACHEPREFIX")
            .current_dir(folder.path());
        String::from_utf8(run(&mut command, b"")).unwrap().trim().to_owned()
    };
    let cache = match release.python_version() {
        (..=2, _) => "m.pyc".into(),
        _ => python("import importlib.util as u; print(u.cache_from_source('m.py'))"),
    };
    let (cache, path) = (folder.path().join(cache), folder.path().join("m.py"));
    fs::create_dir_all(cache.parent().unwrap()).unwrap();
    fs::write(cache, pyc).unwrap();
    fs::write(&path, source).unwrap();
    // Python 2 looks at the time alone.
    let mtime = MTIME + u64::from(source != SOURCE);
    let file = fs::File::options().write(true).open(path).unwrap();
    file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(mtime)).unwrap();
    python("import m; print(m.word())")
}

#[test]
#[ignore = "needs every interpreter"]
fn live_interpreters_import_a_pyc_from_this_crate_in_each_mode() {
    for release in releases() {
        let mut modes = vec![(Header::timestamp(release, MTIME, SOURCE.len() as u64), "changed")];
        if release.python_version() >= (3, 7) {
            modes.push((Header::checked_hash(release, SOURCE.as_bytes()).unwrap(), "changed"));
            modes.push((Header::unchecked_hash(release, SOURCE.as_bytes()).unwrap(), "from-the-cache"));
        }
        for (header, when_stale) in modes {
            let pyc = forged(header);
            assert_eq!(imported(release, SOURCE, &pyc), "from-the-cache", "{header:?}");
            assert_eq!(imported(release, CHANGED_SOURCE, &pyc), when_stale, "{header:?}");
        }
    }
}

/// Whether the interpreter imports the file when there is no source, and gets the forged word from it.
fn imports_alone(release: Release, pyc: &[u8]) -> bool {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.pyc"), pyc).unwrap();
    let mut command = Command::new(program(release));
    let output = command.args(["-c", "import m; print(m.word())"]).current_dir(folder.path()).output().unwrap();
    output.stdout == b"from-the-cache\n"
}

#[test]
#[ignore = "needs every interpreter"]
fn live_a_wrong_header_is_refused_as_python_does_and_imports_once_fixed() {
    for release in releases() {
        let header = Header::timestamp(release, MTIME, SOURCE.len() as u64);
        let (sound, length) = (forged(header), header.to_bytes().len());
        let (head, body) = sound.split_at(length);
        let other_magic = Header::timestamp("3.3".parse().unwrap(), 0, 0).to_bytes();
        let wrong_headers = [
            &[][..],
            &head[..length - 4],
            &[head, &[0; 4]].concat(),
            &vec![0; length],
            &[&other_magic[..4], &head[4..]].concat(),
        ];
        let options = ReadOptions::new().release(release);
        for wrong in wrong_headers {
            let damaged = [wrong, body].concat();
            assert!(!imports_alone(release, &damaged), "{release}: {wrong:?}");
            assert!(
                Pyc::parse_with(&damaged, &options).and_then(|pyc| pyc.validate()).is_err(),
                "{release}: {wrong:?}"
            );
            assert!(imports_alone(release, &Pyc::fix_header(&damaged, &options).unwrap()), "{release}: {wrong:?}");
        }
    }
}

#[test]
#[ignore = "needs python3.13, the last that lists the numbers in its library"]
fn live_every_magic_number_in_cpythons_list_has_its_release() {
    const LIST: &str = r"
import importlib, pathlib, re
text = pathlib.Path(importlib.__file__).with_name('_bootstrap_external.py').read_text()
for name, magic in re.findall(r'(?m)^# +(?:Python (\d\.\d+|3000)\S* +)?(\d{4,5})\b', text):
    print(magic, name if '.' in name else '3.0')
";
    let listed = String::from_utf8(run(Command::new("python3.13").args(["-c", LIST]), b"")).unwrap();
    assert!(listed.lines().count() > 200, "{listed}");
    for (magic, name) in listed.lines().map(|line| line.split_once(' ').unwrap()) {
        assert_eq!(Release::from_magic(magic.parse().unwrap()).map(Release::name), Some(name), "{magic}");
    }
}
