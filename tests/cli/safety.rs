//! No input is lost, and no option fails in silence.

use crate::scratch::{Outcome, Scratch};

#[test]
fn an_output_that_is_an_input_is_refused_by_any_name() {
    let scratch = Scratch::new();
    scratch.sh("mkdir lib && cp app.pyc lib/a.pyc && ln lib/a.pyc hard && ln -s lib/a.pyc soft").fine();
    let jobs = [
        "check lib/a.pyc",
        "check lib",
        "show lib/a.pyc",
        "show - < lib/a.pyc",
        "explain soft",
        "to-json hard",
        "to-json --exact lib/a.pyc",
        "from-json --format python lib/a.pyc",
        "diff app.pyc lib/a.pyc",
        "diff lib/a.pyc app.pyc",
        "normalize --check lib",
    ];
    for job in jobs {
        for output in ["lib/a.pyc", "./lib/../lib/a.pyc", "hard", "soft", "/dev/stdout >> hard"] {
            scratch.sh(&format!("marshalry {job} -o {output}")).fails(2, "would be lost");
            assert_eq!([scratch.read("lib/a.pyc"), scratch.read("hard")], [(); 2].map(|()| scratch.read("app.pyc")));
        }
    }
}

#[test]
fn a_source_is_an_input_too() {
    let scratch = Scratch::new();
    let source = scratch.read("app.py");
    for job in
        ["check --source", "check --source=app.py", "normalize --hash checked", "normalize --check --hash checked"]
    {
        scratch.sh(&format!("marshalry {job} app.pyc -o app.py")).fails(2, "would be lost");
        assert_eq!(scratch.read("app.py"), source);
    }
}

#[test]
fn a_file_may_be_replaced_by_its_new_form() {
    let scratch = Scratch::new();
    scratch.sh("marshalry normalize app.pyc -o app.pyc && marshalry normalize twin.pyc && cmp app.pyc twin.pyc").fine();
}

#[test]
fn normalize_refuses_a_fifo_without_waiting_for_it() {
    Scratch::new().sh("mkfifo pipe.pyc && marshalry normalize pipe.pyc").fails(2, "no regular file");
}

#[test]
fn what_has_no_effect_gets_a_warning_and_keeps_its_status() {
    let scratch = Scratch::new();
    scratch.write("empty/notes.txt", "");
    scratch.sh("marshalry check --json empty").warns("empty: no file");
    scratch.sh("marshalry normalize empty").warns("empty: no file");
    scratch.sh("marshalry check --max-input 3G app.pyc").warns("--max-input is taken as 2G");
    scratch.sh("marshalry check --max-decompressed 3G app.pyc").warns("--max-decompressed is taken as 2G");
    scratch.sh("marshalry check --max-input 2G app.pyc").fine();

    scratch.sh("marshalry normalize --strip-prefix /bui app.pyc").warns("--strip-prefix /bui matches no");
    scratch.sh("marshalry normalize --replace-prefix /a=/b app.pyc -o out.pyc").warns("--replace-prefix /a=/b matches");
    scratch.sh("marshalry normalize --strip-prefix /build python2.pyc app.pyc").fine();
}

#[test]
fn the_choice_of_colour_reaches_the_help_and_the_usage_errors() {
    let scratch = Scratch::new();
    let is_painted = |line: &str| {
        let Outcome { stdout, stderr, .. } = scratch.sh(line);
        (stdout + &stderr).contains('\x1b')
    };
    for job in ["--help", "show --help", "show", "shwo"] {
        assert!(is_painted(&format!("CLICOLOR_FORCE=1 marshalry {job}")));
        assert!(!is_painted(&format!("CLICOLOR_FORCE=1 marshalry --color never {job}")));
        assert!(is_painted(&format!("marshalry {job} --color=always")));
    }
}
