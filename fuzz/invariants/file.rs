//! What holds for a file of any format, through every job of the command.

use marshalry::{Difference, File, FileOptions, ShowOptions, from_exact_json};
use serde::de::IgnoredAny;

/// Every check of this file.
pub fn check(bytes: &[u8], options: &FileOptions) {
    let options = options.clone().limits(super::limits());
    let file = match File::with_options(bytes, &options) {
        Ok(file) => file,
        Err(error) => return assert_inert(&error.to_string()),
    };
    let parses = file.parse().is_ok();
    check_show(&file, parses);
    check_explain(&file, parses);
    check_verdict(&file, parses);
    if parses {
        check_plain_json(&file);
        check_exact_json(&file, bytes, &options);
    }
}

pub fn check_show(file: &File<'_>, parses: bool) {
    assert_eq!(output(|out| file.show(&ShowOptions::new(), out)).is_some(), parses, "show");
}

pub fn check_explain(file: &File<'_>, parses: bool) {
    assert_eq!(output(|out| file.explain(&ShowOptions::new(), out)).is_some(), parses, "explain");
}

pub fn check_verdict(file: &File<'_>, parses: bool) {
    match file.check() {
        Ok(()) => assert!(parses),
        Err(error) => {
            assert_inert(&error.to_string());
            assert!(!error.message().contains("written back"), "{error}");
        }
    }
}

pub fn check_plain_json(file: &File<'_>) {
    for line in output(|out| file.to_json(out)).unwrap_or_default().lines() {
        serde_json::from_str::<IgnoredAny>(line).expect("plain JSON is JSON");
    }
}

/// The file must be one that parses.
pub fn check_exact_json(file: &File<'_>, bytes: &[u8], options: &FileOptions) {
    let exact = output(|out| file.to_exact_json(out)).expect("what parses has an exact form");
    serde_json::from_str::<IgnoredAny>(&exact).expect("exact JSON is JSON");
    assert_eq!(from_exact_json(exact.as_bytes(), options).expect("exact JSON reads back"), bytes, "{exact}");
}

/// How two files that parse differ.
pub fn difference(one: &[u8], another: &[u8], options: &FileOptions) -> Difference {
    let [one, another] = [one, another].map(|bytes| File::with_options(bytes, options).expect("a known format"));
    let mut text = String::new();
    let difference = one.diff(&another, &ShowOptions::new(), &mut text).expect("both parse");
    assert_inert(&text);
    difference
}

/// What a job wrote, if it succeeded.
fn output(job: impl FnOnce(&mut String) -> marshalry::Result<()>) -> Option<String> {
    let mut text = String::new();
    let outcome = job(&mut text).inspect_err(|error| assert_inert(&error.to_string()));
    assert_inert(&text);
    outcome.ok().map(|()| text)
}

/// Nothing in a file may act on a terminal.
pub fn assert_inert(text: &str) {
    assert!(!text.chars().any(|c| c.is_control() && c != '\n'), "a control character in {text:?}");
}
