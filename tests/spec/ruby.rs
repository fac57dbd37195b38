//! The generator's messages for a bad `spec/ruby.toml`.

fn assert_fault(from: &str, to: &str, expected: &str) {
    let message = crate::fault("ruby.toml", from, to);
    assert!(message.starts_with(&format!("spec/ruby.toml: {expected}")), "{message}");
}

#[test]
fn a_fault_in_a_tag_names_the_tag() {
    assert_fault("byte = \"S\"", "byte = \"o\"", "tag STRUCT: duplicate byte 'o', which tag OBJECT has too");
    assert_fault("byte = \"S\"", "byte = \"St\"", "tag STRUCT: \"St\" is not one ASCII character");
    assert_fault("name = \"STRUCT\"", "name = \"OBJECT\"", "tag OBJECT: the name is used twice");
    assert_fault("shape = \"items\"", "shape = \"list\"", "tag ARRAY: unknown variant `list`");
    assert_fault("shape = \"items\"", "shape = \"items\"\nsince = 4", "tag ARRAY: unknown field `since`");
}

#[test]
fn kinds_and_tags_must_match() {
    assert_fault("kind = \"array\"", "kind = \"list\"", "tag ARRAY: unknown kind list");
    assert_fault("kind = \"array\"", "kind = \"hash\"", "kind array: no tag writes it");
    assert_fault("kind = \"array\"\n", "", "tag ARRAY: its shape builds a value, so it needs a kind");
    assert_fault("shape = \"link\"", "shape = \"link\"\nkind = \"nil\"", "tag LINK: a link or a wrapper has no kind");
}

#[test]
fn an_index_must_suit_the_shape() {
    let first = "\"items\"\nindex = \"first\"";
    assert_fault(first, "\"items\"", "tag ARRAY: its shape builds an object, so it needs an index");
    assert_fault(first, "\"items\"\nindex = \"after-class\"", "tag ARRAY: its shape cannot take its index at that");
    assert_fault("\"packed\"", "\"packed\"\nindex = \"first\"", "tag FIXNUM: its shape takes no index");
}

#[test]
fn a_fault_in_a_section_names_the_section() {
    assert_fault("fixnum_bits = 31", "fixnum_bits = 40", "integer: fixnum_bits must be 1 to 33");
    assert_fault("minor = 8", "", "version: missing field `minor`");
    assert_fault("[names]", "[colours]\n[names]", "colours: unknown key");
}

#[test]
fn a_new_tag_reaches_the_reader_and_the_writer() {
    let tag =
        "[[tag]]\nname = \"ROW\"\nbyte = \"r\"\nkind = \"array\"\nshape = \"items\"\nindex = \"first\"\n\n[[tag]]";
    let code = crate::generated("ruby.toml", "[[tag]]", tag).unwrap();
    assert!(code.contains("b'r' => self.read_items(Tag::Row)") && code.contains("Tag::Row => self.write_items("));
}
