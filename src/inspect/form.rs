//! A shallow piece of JSON, with holes for other values.

use alloc::{borrow::Cow, string::String, vec::Vec};

/// How a format describes one value or a header. It nests a few levels at most: a child is a hole.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form<'d> {
    Null,
    Bool(bool),
    Int(i64),
    /// A JSON number, as it is to be written.
    Number(String),
    Text(Cow<'d, str>),
    /// A string where the bytes are UTF-8, else `{"base64": "…"}`.
    Bytes(Cow<'d, [u8]>),
    Array(Vec<Form<'d>>),
    Object(Vec<(Cow<'d, str>, Form<'d>)>),
    /// Another value of the document. One that fills several holes is labelled once and referred to after.
    Child(u32),
}
