//! Values as OCaml writes them, as far as that goes without their types.

use super::custom::Custom;
use super::node;
use crate::ocaml::primitive::custom::Decoded;
use crate::ocaml::primitive::literal::{float, hex, string};
use crate::ocaml::spec::{CLOSURE_TAG, Kind, OBJECT_TAG};
use crate::view::Notation;
use crate::wire::{Arena, Node, text};
use alloc::{borrow::Cow, format, string::String, vec::Vec};

/// Beyond this many bytes a number is shown in hex, as decimal takes more than linear time.
const DECIMAL_BYTES: usize = 512;

fn sequence(open: String, close: &'static str) -> Notation {
    Notation { open, close, separator: ";", ..Notation::default() }
}

pub(crate) fn list() -> Notation {
    sequence("[".into(), "]")
}

/// Any value but a list, with a string or a number cut to about `limit` characters.
pub(crate) fn of(arena: &Arena<'_>, node: Node, limit: usize) -> Notation {
    let parent = |open| Notation { open, close: ")", separator: ",", ..Notation::default() };
    let open = match node::kind(node) {
        Kind::Block => match (node.extra, node.len()) {
            (0, 0) => "[||]".into(),
            (0, 2..) => return parent("(".into()),
            (CLOSURE_TAG, _) => return parent("<closure> (".into()),
            (OBJECT_TAG, _) => return parent("<object> (".into()),
            (tag, _) => return parent(format!("Tag{tag} (")),
        },
        Kind::Infix => return parent(format!("<infix {}> (", node::pointer_parts(arena, node).1)),
        Kind::Int => format!("{}", node::int_value(node)),
        Kind::String => string(arena.bytes(node), limit),
        Kind::Float => float(f64::from_bits(node.bits())),
        Kind::FloatArray => return sequence("[|".into(), "|]"),
        Kind::Custom => return custom(Custom::of(arena, node), limit),
        Kind::CodePointer => {
            let (digest, offset) = node::pointer_parts(arena, node);
            format!("<code {offset:#x} in {}>", hex(arena.bytes(arena.node(digest))))
        }
    };
    Notation { open, ..Notation::default() }
}

/// A value in a line of `explain`, whose fields may not be read yet.
pub(crate) fn meaning(arena: &Arena<'_>, node: Node) -> String {
    match node::kind(node) {
        Kind::Block => format!("tag {}, {} field{}", node.extra, node.len(), if node.len() == 1 { "" } else { "s" }),
        Kind::Infix => format!("{} bytes into the closure that follows", node::pointer_parts(arena, node).1),
        Kind::FloatArray => array(node::floats(arena, node).map(float)),
        Kind::Custom if matches!(Custom::of(arena, node).content(), Some(Decoded::Bigarray(_))) => {
            custom_type(Custom::of(arena, node)).into()
        }
        _ => of(arena, node, text::BRIEF).open,
    }
}

/// The start of an array, for a line of `explain`.
fn array(items: impl ExactSizeIterator<Item = String>) -> String {
    let (count, mut out) = (items.len(), String::from("[|"));
    for (index, item) in items.enumerate() {
        if index > 0 && out.len() > text::BRIEF {
            return format!("{out}; …|] ({count} numbers)");
        }
        out.extend([if index > 0 { "; " } else { "" }, &item]);
    }
    out + "|]"
}

/// What two custom blocks must have in common to be equal, besides their numbers.
pub(crate) fn custom_type(custom: Custom<'_>) -> Cow<'_, str> {
    match (custom.content(), custom.builtin()) {
        (Some(Decoded::Bigarray(array)), _) => {
            let dimensions: Vec<String> = array.dimensions().iter().map(|size| format!("{size}")).collect();
            format!("bigarray {} {} [{}]", array.element(), array.layout().name(), dimensions.join("; ")).into()
        }
        (_, Some(builtin)) => builtin.row().name.into(),
        (_, None) => custom.identifier.into(),
    }
}

fn custom(custom: Custom<'_>, limit: usize) -> Notation {
    let suffix = custom.builtin().map_or("", |builtin| builtin.row().suffix);
    let open = match custom.content() {
        Some(Decoded::Bigarray(_)) => return sequence(format!("<{}> [|", custom_type(custom)), "|]"),
        Some(Decoded::Big(big)) if big.digits.len() > limit.clamp(16, DECIMAL_BYTES) => {
            let top: Vec<u8> = big.bytes().take(limit.div_ceil(2)).collect();
            let number = format!("{}0x{}", if big.is_negative { "-" } else { "" }, hex(&top));
            match big.digits.len() {
                length if length > top.len() => format!("{number}…{suffix} ({length} bytes)"),
                _ => number + suffix,
            }
        }
        Some(number) => format!("{}{suffix}", number.to_bigint().unwrap_or_default()),
        None => {
            let identifier = text::escaped(custom.identifier.as_bytes(), text::BRIEF);
            format!("<custom {identifier}> {}", string(custom.payload, limit))
        }
    };
    Notation { open, ..Notation::default() }
}
