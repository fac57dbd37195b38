use crate::*;
use marshalry::{Difference, ShowOptions};

fn diff_of(old: &[u8], new: &[u8]) -> String {
    let (old, new, mut text) = (File::new(old).unwrap(), File::new(new).unwrap(), String::new());
    assert_eq!(old.diff(&new, &ShowOptions::new().full(true), &mut text).unwrap(), Difference::Value, "{text}");
    text
}

fn diff(old: &str, new: &str, release: &str) -> String {
    diff_of(&with_header(release, &compiled(old, release)), &with_header(release, &compiled(new, release)))
}

fn changes(text: &str) -> Vec<&str> {
    text.lines().filter(|line| line.starts_with(['!', '+', '-'])).collect()
}

#[test]
fn another_comparison_is_one_instruction() {
    for (release, offset) in RELEASES.into_iter().zip([6, 4, 4]) {
        let expected =
            format!("! code.consts[0].code[{offset}]: COMPARE_OP (>) -> COMPARE_OP (>=), in line 2 of first");
        assert_eq!(changes(&diff("two", "two-compare", release)), [expected]);
    }
}

#[test]
fn an_inserted_line_shifts_nothing_else_into_view() {
    for release in RELEASES {
        for (old, new, sign) in [("long", "long-inserted", "+"), ("long-inserted", "long", "-")] {
            let text = diff(old, new, release);
            assert!(text.lines().count() <= 30 && text.contains("also shifted: "), "{text}");
            let instructions: Vec<_> = changes(&text).into_iter().filter(|line| line.contains(", in ")).collect();
            assert_eq!(instructions.len(), 5, "{text}");
            assert!(
                instructions.iter().all(|line| line.starts_with(sign) && line.ends_with("line 2 of long")),
                "{text}"
            );
        }
    }
}

#[test]
fn an_inserted_lambda_changes_no_other() {
    for release in RELEASES {
        let text = diff("lambdas", "lambdas-inserted", release);
        assert!(changes(&text).len() <= 10 && changes(&text).iter().all(|line| line.starts_with('+')), "{text}");
    }
}

#[test]
fn functions_are_paired_by_name() {
    for release in RELEASES {
        let text = diff("two", "two-swapped", release);
        assert!(text.contains("LOAD_CONST (1000) -> LOAD_CONST (2000), in line 4 of second"), "{text}");
        assert!(!text.contains("of first") && !text.contains(".name: "), "{text}");
    }
}

#[test]
fn a_jump_to_another_place_is_a_difference() {
    for release in ["3.9", "3.14"] {
        let text = diff("branch", "branch-wider", release);
        assert!(matches!(changes(&text)[..], [only] if only.contains("-> POP_JUMP_IF_FALSE (to ")), "{text}");
    }
}

#[test]
fn the_order_of_parameters_is_no_mere_index() {
    for release in RELEASES {
        assert!(diff("two", "two-parameters", release).contains("names[0]: 'x' -> 'y'"));
    }
}

#[test]
fn shifts_are_listed_where_nothing_else_differs() {
    let text = diff("two", "two-lower", "3.9");
    assert!(text.contains("! code.consts[0].firstlineno: 1 -> 2\n"), "{text}");
    assert!(text.contains("3 differences in value, only in lines and columns (3)"), "{text}");

    // The byte after an opcode without an argument means nothing, and the order of the constants as little.
    let code = |bytecode: &[u8], consts| code_of(&string(bytecode), consts, b")\0");
    let plain = code(&[LOAD_CONST, 0, RETURN_VALUE, 0], b")\x02NT");
    for other in
        [code(&[LOAD_CONST, 0, RETURN_VALUE, 7], b")\x02NT"), code(&[LOAD_CONST, 1, RETURN_VALUE, 0], b")\x02TN")]
    {
        assert!(diff_of(&plain, &other).contains("only in indexes and offsets"));
    }
}

#[test]
fn no_changed_byte_of_a_function_is_hidden() {
    let old = compiled("branch", "3.14");
    let (document, old_file) = (marshalry::python::Document::parse(&old).unwrap(), with_header("3.14", &old));
    for position in 0..old.len() {
        let mut new = old.clone();
        new[position] ^= 1;
        if marshalry::python::Document::parse(&new).is_ok_and(|other| other != document) {
            assert!(!changes(&diff_of(&old_file, &with_header("3.14", &new))).is_empty());
        }
    }
}
