//! The generator's messages for a bad `spec/ocaml.toml`.

#[test]
fn a_fault_names_its_entry_and_its_reason() {
    let cases = [
        ("byte = 0x09", "byte = 0x3f", "tag STRING8: duplicate byte '?', which tag SMALL_STRING has too"),
        ("last = 0x3f", "last = 0x40", "tag SMALL_STRING: duplicate byte '@', which tag SMALL_INT has too"),
        ("last = 0x3f", "last = 0x1f", "tag SMALL_STRING: last is below byte"),
        ("last = 0x3f\n", "", "tag SMALL_STRING: its shape needs either an operand or a range of bytes"),
        (r#"shape = "infix""#, r#"shape = "suffix""#, "tag INFIXPOINTER: unknown variant `suffix`"),
        (r#"operand = "i8""#, r#"operand = "u8""#, "tag INT8: only an int has a signed operand"),
        ("1_073_741_823]", "4_000_000_000]", "tag INT32: its range does not fit its operand"),
        ("tag_bits = 4", "tag_bits = 7", "tag SMALL_BLOCK: its tag and colour must take at most 8 and 2 bits"),
        (r#"kind = "infix""#, r#"kind = "suffix""#, "tag INFIXPOINTER: unknown kind suffix"),
        (r#"kind = "infix""#, r#"kind = "block""#, "tag INFIXPOINTER: each kind has one shape"),
        (r#"{ custom = "fixed" }"#, r#"{ custom = "legacy" }"#, "tag: none can write a fixed custom block"),
        ("0x8495a6bf", "0x8495a6be", "header big: another header has the same magic"),
        (r#"["length", "u32"], "#, "", "header small: the field length is missing"),
        (r#""_j""#, r#""_i""#, "custom int64: the identifier is used twice"),
        ("fixed = [8, 8]\n", "", "custom int64: the int shapes, and only they, have fixed sizes"),
        ("code = 13", "code = 12", "element float16: the code is used twice"),
        (r#""Caml1999A""#, r#""Caml1999O""#, "file cma: it needs magics that no other file has"),
        (r#"followed_by = "cmt""#, r#"followed_by = "cmz""#, "file cmi: unknown file cmz"),
    ];
    for (from, to, expected) in cases {
        let message = crate::fault("ocaml.toml", from, to);
        assert!(message.starts_with(&format!("spec/ocaml.toml: {expected}")), "{message}");
    }
}

#[test]
fn a_new_code_of_a_known_shape_is_read_and_chosen() {
    let addition = r#"name = "STRING16"
        byte = 0x1a
        kind = "string"
        shape = "string"
        operand = "u16"

        [[tag]]
        name = "STRING32""#;
    let rust = crate::generated("ocaml.toml", r#"name = "STRING32""#, addition).unwrap();
    let rust: String = rust.split_whitespace().collect();
    assert!(rust.contains("self.string(Tag::String16,operand.into())"));
    assert!(rust.contains("sizeasu64<=65535{Self::String16}"));
}
