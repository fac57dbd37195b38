//! From plain JSON to the nearest values of a format.

use crate::Result;
use crate::json::tree::Tree;
use crate::json::value::{Items, Json, Shape};
use crate::view::Factory;
use crate::view::plain::MAX_DECIMAL_BITS;
use alloc::vec::Vec;

/// An array or an object whose children are being built.
struct Open<'j> {
    is_object: bool,
    children: Items<'j>,
    /// Where its children start among the values that are built and wait for their container.
    first: usize,
}

/// The bytes of the document nearest to a JSON value.
pub(crate) fn read_plain(tree: &Tree<'_>, builder: &mut dyn Factory) -> Result<Vec<u8>> {
    let (mut built, mut open) = (Vec::new(), Vec::<Open<'_>>::new());
    let mut next = Some(Json::root(tree));
    loop {
        if let Some(json) = next {
            let is_key = open.last().is_some_and(|open| open.is_object && (built.len() - open.first) % 2 == 0);
            if is_key {
                built.push(builder.key(json.text()?)?);
            } else if let Some(index) = scalar(json, builder)? {
                built.push(index);
            } else {
                open.push(Open {
                    is_object: json.shape() == Shape::Object,
                    children: json.children(),
                    first: built.len(),
                });
            }
        }
        let Some(Open { is_object, children, first }) = open.last_mut() else { return builder.finish(built[0]) };
        next = children.next();
        if next.is_none() {
            let index = if *is_object { builder.map(&built[*first..]) } else { builder.list(&built[*first..]) }?;
            built.truncate(*first);
            built.push(index);
            open.pop();
        }
    }
}

/// Builds a value that needs no children, and gives nothing for any other.
fn scalar(json: Json<'_>, builder: &mut dyn Factory) -> Result<Option<u32>> {
    let index = match json.shape() {
        Shape::Null => builder.null(),
        Shape::Bool(value) => builder.bool(value),
        Shape::Number(digits) if json.is_integer() => match digits.parse() {
            Ok(value) => builder.int(value),
            Err(_) => builder.big_int(&json.big_int()?),
        },
        Shape::Number(_) => builder.float(json.float()?),
        Shape::Text(text) => builder.text(text),
        Shape::Array => return Ok(None),
        // Only what `write_plain` would have written so is taken for bytes or an integer. The rest are mappings.
        Shape::Object => {
            let bytes = json.only("base64").and_then(Json::base64).filter(|bytes| str::from_utf8(bytes).is_err());
            let integer = json.only("hex").and_then(Json::hex).filter(|value| value.bits() > MAX_DECIMAL_BITS);
            match (bytes, integer) {
                (Some(bytes), _) => builder.bytes(&bytes),
                (_, Some(value)) => builder.big_int(&value),
                _ => return Ok(None),
            }
        }
    };
    index.map(Some)
}
