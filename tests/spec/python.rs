use crate::codegen::python::names::{BUILDER_METHODS, CODE_METHODS};
use crate::{fault, generated, support::project};

#[track_caller]
fn refuses(file: &str, from: &str, to: &str, expected: &str) {
    let message = fault(file, from, to);
    assert!(message.starts_with(expected), "{message}");
}

#[test]
fn bad_tags() {
    let cases = [
        (
            r#"byte = "z""#,
            r#"byte = "Z""#,
            "tag SHORT_ASCII_INTERNED: duplicate byte 'Z', which tag SHORT_ASCII has too",
        ),
        (r#"byte = "R""#, r#"byte = "s""#, "tag STRINGREF: duplicate byte 's', which tag STRING has too"),
        (r#"byte = "z""#, r#"byte = "zz""#, r#"tag SHORT_ASCII: "zz" is not one ASCII character"#),
        (r#"byte = "z""#, "byte = 0xfa", "tag SHORT_ASCII: the byte has the flag bit set"),
        (r#"shape = "digits""#, r#"shape = "limbs""#, "tag LONG: \"limbs\" is no shape. Choose one from the table"),
        (r#"{ items = "u8" }"#, r#""items""#, r#"tag SMALL_TUPLE: "items" is no shape"#),
        (r#"{ items = "u8" }"#, r#"{ itmes = "u8" }"#, r#"tag SMALL_TUPLE: { itmes = "u8" } is no shape"#),
        ("from = \"3.15\"\n", "", "tag FROZENDICT: `from` is missing, so every release would read it. Add"),
        (r#"name = "LIST""#, r#"name = "Tuple""#, "tag Tuple: in Rust it is the same as `TUPLE`. Choose another"),
        (r#""stop", "step""#, r#""stop", "loop""#, "tag SLICE: the name `loop` is a keyword of Rust. Choose another"),
        (r#"["3.4", "3.5"]"#, r#"["3.4", "3.50"]"#, "tag INT64: unknown release `3.50`"),
        (r#"byte = "l""#, "byte = \"l\"\ncolour = 1", "tag LONG: unknown field `colour`"),
        (r#"kind = "list""#, r#"kind = "array""#, "tag LIST: unknown kind `array`"),
        (r#"name = "LIST""#, r#"name = "TUPLE""#, "tag TUPLE: the name is used twice"),
        (r#"name = "LIST""#, r#"name = "A LIST""#, "tag A LIST: a name is a letter"),
        (r#"slot = "before-contents""#, r#"slot = "never""#, "tag TUPLE: the slot of this shape is before-"),
        (r#"from = "3.14""#, r#"from = "3.99""#, "tag SLICE: no release in releases.toml lies between"),
        (r#"from = "3.14""#, r#"from = "pi""#, "tag SLICE: `pi` is not a version"),
        ("[flag]", "stray = 1\n[flag]", "stray: unknown key"),
    ];
    for (from, to, expected) in cases {
        refuses("tags.toml", from, to, &format!("spec/tags.toml: {expected}"));
    }
}

#[test]
fn bad_kinds() {
    let cases = [
        (
            r#"byte = "[""#,
            "byte = \"[\"\nwritten_until = \"3.13\"",
            "kind list: release 3.14 can read it but not write it",
        ),
        (r#"{ utf8 = "i32" }"#, r#"{ utf8 = "u8" }"#, "kind str: release 1.6 can read it but not write it"),
        (r#"kind = "list""#, r#"kind = "tuple""#, "kind list: no tag builds it"),
        (r#"{ items = "u8" }"#, r#""pairs""#, "kind tuple: tag TUPLE holds items, but tag SMALL_TUPLE holds pairs"),
    ];
    for (from, to, expected) in cases {
        refuses("tags.toml", from, to, &format!("spec/tags.toml: {expected}"));
    }
}

const UNUSED_LAYOUT: &str = r#"
    [[layout]]
    name = "spare"
    count = 5
    fields = ["code", "consts", "names", "filename", "name"]

    [code]"#;

#[test]
fn bad_layouts() {
    let cases = [
        ("count = 16", "count = 15", "layout 3.11: the field count is 15, but 16 fields are listed"),
        (r#""localspluskinds","#, r#""kinds","#, "layout 3.11: unknown field `kinds`"),
        (r#""localspluskinds","#, r#""code","#, "layout 3.11: field `code` is listed twice"),
        (
            r#""flags", "code","#,
            r#""flags", "lnotab","#,
            "layout 3.11: it has no field `code`, which every code object has. Add",
        ),
        (
            r#""localspluskinds","#,
            r#""varnames","#,
            "layout 3.11: `localsplusnames` and `localspluskinds` describe each other. List",
        ),
        (r#"name = "nlocals""#, r#"name = "type""#, "field type: the name `type` is a keyword of Rust. Choose another"),
        (
            r#"name = "nlocals""#,
            r#"name = "walk""#,
            "field walk: the name `walk` is that of a method that exists. Choose",
        ),
        ("[code]", UNUSED_LAYOUT, "layout spare: no release uses it. Name it"),
        (r#"type = "count""#, r#"type = "u128""#, "field argcount: unknown variant `u128`"),
    ];
    for (from, to, expected) in cases {
        refuses("tags.toml", from, to, &format!("spec/tags.toml: {expected}"));
    }
}

#[test]
fn bad_releases() {
    let cases = [
        ("[3600, 3627]", "[3571, 3627]", "release 3.13: its magic numbers overlap those of release 3.14"),
        ("magic = 3627", "magic = 3628", "release 3.14: magic 3628 is out of range"),
        (r#"layout = "3.11""#, r#"layout = "4.0""#, "release 3.11: unknown layout `4.0`"),
        ("hash = \"siphash24\"\n", "", "release 3.7: a header with flags needs a hash"),
        (r#"default = "3.14""#, r#"default = "4.0""#, "default: unknown release `4.0`"),
        (
            r#"lines = "lnotab""#,
            r#"lines = "locations""#,
            "release 1.5: its `lines` need the field `linetable`, which layout 1.5 lacks. Add",
        ),
        (
            "[62135, 62135]",
            "[62131, 62135]",
            "foreign an encrypted .pyc of Dropbox's Python: its magic numbers overlap",
        ),
        (r#"name = "3.13""#, r#"name = "next""#, "release next: a name ends in a version"),
    ];
    for (from, to, expected) in cases {
        refuses("releases.toml", from, to, &format!("spec/releases.toml: {expected}"));
    }
}

#[test]
fn a_new_kind_gets_its_dispatch_and_its_constructor() {
    let addition = r#"
        [[kind]]
        name = "specimen"
        doc = "A kind that no Python has."
        hashable = "by-contents"
        notation = { open = "specimen(", close = ")" }

        [[tag]]
        name = "SPECIMEN"
        byte = 0x01
        kind = "specimen"
        shape = { fields = ["first", "last"] }
        slot = "after-contents"
        since = 5
        from = "3.14"

        [[field]]"#;
    let rust = generated("tags.toml", "[[field]]", addition).unwrap();
    let words = rust.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("Some(Tag::Specimen) => self.fields(Tag::Specimen, marks_of(byte), 2)"));
    assert!(words.contains("(Tag::Specimen, Payload::Items, 0)"));
    assert!(rust.contains("pub fn specimen(&mut self, first: Id, last: Id) -> Result<Id>"));
}

/// The names of the hand-written methods of a type, in all of its inherent `impl` blocks.
fn methods_of(type_name: &str) -> Vec<String> {
    let files = walkdir::WalkDir::new(project("src/python")).into_iter().map(|entry| entry.unwrap().into_path());
    let sources = files.filter(|path| path.is_file()).map(|path| std::fs::read_to_string(path).unwrap());
    let mut names = Vec::new();
    for item in sources.flat_map(|source| syn::parse_file(&source).unwrap().items) {
        if let syn::Item::Impl(block) = item
            && block.trait_.is_none()
            && matches!(&*block.self_ty, syn::Type::Path(own) if own.path.segments[0].ident == type_name)
        {
            names.extend(block.items.iter().filter_map(|item| match item {
                syn::ImplItem::Fn(method) => Some(method.sig.ident.to_string()),
                _ => None,
            }));
        }
    }
    names
}

#[test]
fn the_generator_knows_which_method_names_are_taken() {
    for (type_name, listed) in [("Code", CODE_METHODS), ("Builder", BUILDER_METHODS)] {
        let mut methods = methods_of(type_name);
        assert!(methods.len() > 5);
        methods.retain(|name| !listed.contains(&name.as_str()));
        assert!(methods.is_empty(), "add {methods:?} to the methods of {type_name} in codegen/python/names.rs");
    }
}
