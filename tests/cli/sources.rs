//! A `.pyc` against its source. The live test asks `importlib` for the verdicts that the others expect.

use crate::scratch::{MTIME, Outcome, Scratch};
use std::fs::File;
use std::time::{Duration, UNIX_EPOCH};

fn set_mtime(scratch: &Scratch, name: &str, mtime: Duration) {
    File::options().write(true).open(scratch.path(name)).unwrap().set_modified(UNIX_EPOCH + mtime).unwrap();
}

/// A source, the name of a `.pyc`, and whether Python takes the one for the other.
const NAMES: &[(&str, &str, bool)] = &[
    ("a.py", "__pycache__/a.cpython-314.pyc", true),
    ("a.py", "__pycache__/a.cpython-314.opt-2.pyc", true),
    ("a.b.py", "__pycache__/a.b.cpython-314.pyc", true),
    ("a.py", "__pycache__/a.b.cpython-314.pyc", false),
    ("a.py", "__pycache__/a.cpython-314.foo.pyc", false),
    ("a.py", "__pycache__/a.cpython-314.opt-.pyc", false),
    ("a.py", "__pycache__/a.pyc", false),
    ("a.py", "a.b.pyc", false),
];

/// A source's time after that of `app.pyc`, in nanoseconds, and whether Python finds the file fresh.
const TIMES: &[(i64, bool)] =
    &[(-1, true), (-1_000, false), (0, true), (999_999_000, true), (999_999_999, false), (1_000_000_000, false)];

fn shifted(nanoseconds: i64) -> Duration {
    Duration::from_nanos((MTIME.as_nanos() as i64 + nanoseconds) as u64)
}

fn passes(outcome: &Outcome) -> bool {
    assert!(matches!(outcome.status, Some(0 | 1)), "{outcome:?}");
    outcome.status == Some(0)
}

#[test]
fn the_source_is_the_one_that_importlib_caches_under_that_name() {
    for &(source, pyc, is_its_source) in
        NAMES.iter().chain(&[("t.py", "__pycache__/t.cpython-314-pytest-8.3.pyc", true)])
    {
        let scratch = Scratch::new();
        scratch.write(pyc, scratch.read("hashed.pyc"));
        scratch.write(source, scratch.read("app.py"));
        assert_eq!(passes(&scratch.sh(&format!("marshalry check --source {pyc}"))), is_its_source, "{pyc}");
    }
}

#[test]
fn a_time_is_rounded_as_importlib_rounds_it() {
    let scratch = Scratch::new();
    for &(nanoseconds, is_fresh) in TIMES {
        set_mtime(&scratch, "app.py", shifted(nanoseconds));
        assert_eq!(passes(&scratch.sh("marshalry check --source app.pyc")), is_fresh, "{nanoseconds}");
    }
}

#[test]
fn a_cache_under_a_prefix_mirrors_the_sources() {
    let scratch = Scratch::new();
    scratch.sh("mkdir -p \"cache$PWD\" && cp app.pyc \"cache$PWD/app.cpython-314.pyc\"").fine();
    scratch.sh("PYTHONPYCACHEPREFIX=cache marshalry check --source cache").fine();
    scratch.sh("marshalry check --source cache").fails(1, "is missing");
}

#[test]
fn a_new_time_that_changes_whether_a_file_is_fresh_gets_a_warning() {
    let scratch = Scratch::new();
    scratch.sh("marshalry normalize --mtime 5 app.pyc").warns("makes this fresh file stale");
    scratch.sh("marshalry normalize --mtime 6 app.pyc").fine();
    scratch.sh("marshalry normalize --mtime 1700000000 app.pyc").warns("makes this stale file pass for fresh");
    scratch.sh("marshalry normalize --clamp-mtime 5 app.pyc").warns("makes this fresh file stale");
    scratch.sh("marshalry normalize --mtime 5 twin.pyc").fine();
}

#[test]
fn clamping_only_lowers_a_time() {
    let scratch = Scratch::new();
    let clamped = |seconds: u32| {
        scratch.sh(&format!("marshalry normalize --clamp-mtime {seconds} twin.pyc -o out.pyc")).fine();
        u32::from_le_bytes(scratch.read("out.pyc")[8..12].try_into().unwrap())
    };
    assert_eq!([clamped(1_600_000_000), clamped(1_800_000_000)], [1_600_000_000, 1_700_000_000]);
}

#[test]
#[ignore = "needs python3.14"]
fn live_importlib_gives_the_same_verdicts() {
    let scratch = Scratch::new();
    let python = |script: &str| Outcome::of(scratch.command("python3.14").args(["-c", script])).fine();
    for (source, pyc, is_its_source) in NAMES {
        let script = format!(
            "from importlib.util import cache_from_source as cache\n\
             print(int({pyc:?} in [cache({source:?}, optimization=level) for level in ('', 1, 2)]))"
        );
        assert_eq!(python(&script).trim() == "1", *is_its_source, "{pyc}");
    }
    // The cached code greets with "Howdy", and the source with "Hello".
    for &(nanoseconds, is_fresh) in TIMES {
        scratch.write("__pycache__/app.cpython-314.pyc", scratch.read("changed.pyc"));
        set_mtime(&scratch, "app.py", shifted(nanoseconds));
        let greeting = python("import sys; sys.argv.append('you'); import app");
        assert_eq!(greeting.starts_with("Howdy"), is_fresh, "{nanoseconds}");
    }
    let compile = "PYTHONPYCACHEPREFIX=cache python3.14 -m py_compile app.py";
    scratch.sh(&format!("{compile} && PYTHONPYCACHEPREFIX=cache marshalry check --source \"cache$PWD\"")).fine();
}
