//! Pipes, terminals, and text that could act on a terminal.

use crate::scratch::{MARSHALRY, Outcome, Scratch};
use serde_json::Value;
use std::io;

#[test]
fn a_closed_pipe_is_no_error_and_keeps_the_verdict() {
    let scratch = Scratch::new();
    scratch.write("long.marshal", "N".repeat(50_000));
    let jobs = [
        ("show long.marshal", 0),
        ("explain long.marshal", 0),
        ("to-json long.marshal", 0),
        ("to-json --exact long.marshal", 0),
        ("normalize -o - app.pyc", 0),
        ("check --json app.pyc app.py", 1),
        ("diff --full long.marshal old.marshal", 1),
        ("completions zsh", 0),
        ("--help", 0),
    ];
    for (job, status) in jobs {
        let (_, closed) = io::pipe().unwrap();
        let outcome = Outcome::of(scratch.command(MARSHALRY).args(job.split(' ')).stdout(closed));
        assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(status), ""), "{job}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_output_that_fails_is_an_error() {
    let scratch = Scratch::new();
    for job in ["show app.pyc", "check --json app.pyc", "diff app.pyc changed.pyc"] {
        scratch.sh(&format!("marshalry {job} > /dev/full")).fails(2, "standard output: No space left");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn no_control_character_is_printed_from_a_file_or_its_name() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};
    let scratch = Scratch::new();
    let (text, name) = ("\x1b[2J\x07\r\u{9b}\u{202e}\x7f", OsStr::from_bytes(b"lib/a b\x1b[2J\n\xff.pyc"));
    let quoted = serde_json::to_string(text).unwrap();
    let json = scratch.sh("marshalry to-json --exact app.pyc").fine();
    scratch.write("app.json", json.replace("\"Hello,\"", &quoted).replace("\"argv\"", &quoted));
    scratch.write(
        "key.json",
        format!("{{\"marshalry\": 1, \"format\": \"python\", \"parts\": [{{\"value\": {{{quoted}: 1}}}}]}}"),
    );
    scratch.sh("marshalry from-json --exact app.json -o loud.pyc").fine();
    scratch.write(
        "key.marshal",
        [b"{u", &(text.len() as u32).to_le_bytes()[..], text.as_bytes(), b"[\x01\0\0\0?"].concat(),
    );
    scratch.write(name, "");

    let jobs = ["show", "explain", "check", "check --json", "to-json", "to-json --exact", "from-json --exact"];
    for job in jobs.into_iter().chain(["normalize --check", "diff app.pyc", "show app.pyc", "show app.pyc --python"]) {
        for file in ["loud.pyc", "key.marshal", "key.json", "lib", text].map(OsStr::new).into_iter().chain([name]) {
            let outcome = Outcome::of(scratch.command(MARSHALRY).args(job.split(' ')).arg(file));
            let printed = outcome.stdout + &outcome.stderr;
            let acts = |c: char| (c.is_control() && c != '\n') || c == '\u{202e}';
            assert!(!printed.is_empty() && !printed.contains(acts), "{job} {file:?}: {printed:?}");
        }
    }
    scratch.sh("marshalry check lib").fails(1, r"error: lib/a b\u{1b}[2J\n\xff.pyc: the file is empty");
    let line: Value = serde_json::from_str(&scratch.sh("marshalry check --json lib").stdout).unwrap();
    assert_eq!(line["path"], "lib/a b\x1b[2J\n\\xff.pyc");
}

#[test]
fn a_large_folder_is_reported_in_order_and_past_its_bad_files() {
    let scratch = Scratch::new();
    let files: Vec<_> =
        (0..1200).map(|number| (format!("lib/{}/{number:04}.marshal", number / 500), number % 7 != 0)).collect();
    files.iter().for_each(|(name, good)| scratch.write(name, if *good { "N" } else { "[" }));
    let outcome = scratch.sh("marshalry check --json lib");
    let lines = outcome.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let reported: Vec<_> = lines.map(|line| (line["path"].as_str().unwrap().into(), line["ok"] == true)).collect();
    assert_eq!((outcome.status, reported), (Some(1), files));
}

#[test]
fn colour_can_be_asked_for_and_changes_no_text() {
    let scratch = Scratch::new();
    for job in ["show values.marshal", "explain app.pyc", "diff old.marshal new.marshal"] {
        let painted = scratch.sh(&format!("marshalry --color always {job}")).stdout;
        let pieces: Vec<_> = painted.split("\x1b[").collect();
        let bare: String = pieces[..1]
            .iter()
            .copied()
            .chain(pieces[1..].iter().map(|piece| piece.split_once('m').unwrap().1))
            .collect();
        assert!(pieces.len() > 1);
        assert_eq!(bare, scratch.sh(&format!("marshalry {job}")).stdout);
    }
}

#[test]
#[ignore = "needs python3.14"]
fn live_a_terminal_gets_colour_and_progress_and_no_binary() {
    let scratch = Scratch::new();
    let on_terminal = |line: &str| {
        let script = "import pty, sys; pty.spawn(['sh', '-c', 'stty cols 80 rows 24; ' + sys.argv[1]])";
        Outcome::of(scratch.command("python3.14").args(["-c", script, line])).fine()
    };
    assert!(on_terminal("marshalry show app.pyc").contains("\x1b[32m'Hello,'"));
    assert!(!on_terminal("NO_COLOR=1 marshalry show app.pyc").contains('\x1b'));
    assert!(!on_terminal("marshalry show app.pyc | cat").contains('\x1b'));
    assert!(on_terminal("marshalry check app.pyc twin.pyc").contains("/2 files"));
    assert!(!on_terminal("marshalry check --json app.pyc twin.pyc").contains('\x1b'));
    for output in ["", "-o -", "-o /dev/stdout", "-o /dev/tty", "-o /dev/stderr | cat"] {
        let line = format!("echo 1 | marshalry from-json --format python - {output}");
        assert!(on_terminal(&line).contains("not written to a terminal"), "{output}");
    }
}

#[test]
fn each_shell_gets_its_completions() {
    let scratch = Scratch::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = scratch.sh(&format!("marshalry completions {shell}")).fine();
        assert!(script.contains("normalize") && script.contains("strip-prefix"), "{shell}");
    }
    assert_eq!(scratch.sh("marshalry --version").fine(), format!("marshalry {}\n", env!("CARGO_PKG_VERSION")));
}
