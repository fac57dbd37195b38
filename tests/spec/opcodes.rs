use crate::{fault, generated};

#[test]
fn bad_tables() {
    let cases = [
        (r#"code = 2, name = "ROT_TWO""#, r#"code = 1, name = "ROT_TWO""#, "1.0: opcode ROT_TWO: duplicate code 1"),
        (r#"name = "ROT_TWO""#, r#"name = "POP_TOP""#, "1.0: opcode POP_TOP: the name is used twice"),
        (r#"operand = "name""#, r#"operand = "unknown""#, "1.0: unknown variant `unknown`"),
        (r#"operand = "name""#, r#"operand = "choice""#, "1.0: opcode STORE_NAME: the operands choice, flags and"),
        (r#""DELETE_NAME", operand = "name""#, r#""DELETE_NAME""#, "1.0: opcode DELETE_NAME: it has no operand"),
        (r#"base = "1.0""#, r#"base = "3.14""#, "1.1: no earlier table is named 3.14"),
        (r#"remove = ["LOAD_GLOBALS"]"#, r#"remove = ["LOAD"]"#, "1.4: the base has no opcode LOAD to remove"),
        ("{ bit = 1, text", "{ bit = 2, text", "3.11: opcode LOAD_GLOBAL: a mark is one bit below the shift"),
        (r#"name = "3.9/3420""#, r#"name = "3.9/3400""#, "3.9/3400: the number is not that of one of the release's"),
    ];
    for (from, to, expected) in cases {
        let message = fault("opcodes.toml", from, to);
        assert!(message.starts_with(&format!("spec/opcodes.toml: table {expected}")), "{message}");
    }
}

#[test]
fn a_code_point_is_added_once() {
    let message = fault("printable.toml", r#""20-7e""#, r#""20-a1""#);
    assert_eq!(message, "spec/printable.toml: unicode 6.3.0: the code point a1 is added twice");
}

#[test]
fn a_release_without_a_table_borrows_the_one_before() {
    let code = generated("opcodes.toml", r#"name = "3.15""#, r#"name = "unused""#).unwrap();
    assert!(code.contains("(3666, &TABLE_3_14, Certainty::Borrowed)"));
}
