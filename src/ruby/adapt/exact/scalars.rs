//! Text and numbers in exact JSON, both ways.

use super::first_release;
use super::restore::Restoring;
use crate::Result;
use crate::json::{self, Json, Object};
use crate::ruby::model::Value;
use crate::ruby::primitive::encoding::{self, Charset};
use crate::ruby::primitive::{float, integer, packed};
use crate::ruby::spec::{Kind, Shape, Tag};
use crate::view::Form;
use crate::wire::Node;
use alloc::borrow::Cow;
use base64::prelude::{BASE64_STANDARD, Engine};

fn base64(bytes: &[u8]) -> Form<'static> {
    Form::tagged("base64", Form::Text(BASE64_STANDARD.encode(bytes).into()))
}

/// Bytes that are seldom meant as text.
pub(super) fn opaque(bytes: &[u8]) -> Form<'_> {
    if bytes.iter().any(u8::is_ascii_control) { base64(bytes) } else { Form::Bytes(bytes.into()) }
}

pub(super) fn text<'d>(bytes: &'d [u8], encoding: &str) -> Form<'d> {
    Charset::named(encoding).decode_exactly(bytes).map_or_else(|| base64(bytes), Form::Text)
}

pub(super) fn integer(value: Value<'_>) -> Form<'_> {
    let (core, number) = (value.core(), value.as_bigint().unwrap_or_default());
    let form = Form::tagged(value.kind().name(), Form::big_int(&number));
    let usual = if value.as_i64().is_some_and(integer::is_fixnum) { Tag::Fixnum } else { Tag::Bignum };
    let form = form.with_if(
        value.kind() == Kind::Integer && value.tag() != usual,
        "tag",
        Form::Text(value.tag().name().into()),
    );
    if core.is_scalar() {
        return form;
    }
    let (sign, magnitude) = integer::spelled(&number);
    form.with_if(sign != core.marks, "sign", Form::Int(core.marks.into())).with_if(
        magnitude != value.payload(),
        "magnitude",
        base64(value.payload()),
    )
}

impl<'j> Restoring<'j> {
    /// The bytes of a string. Text is converted to the encoding, and Base64 is the bytes themselves.
    pub(super) fn encoded(&self, json: Json<'j>, encoding: &str) -> Result<Cow<'j, [u8]>> {
        let json::Shape::Text(text) = json.shape() else { return json.bytes() };
        let as_before = if self.is_of_first_release { first_release::encode(text, encoding) } else { None };
        let bytes = as_before.or_else(|| Charset::named(encoding).encode(text));
        bytes.ok_or_else(|| json.error(encoding::unfit(text, encoding).message()))
    }

    /// The recorded text, unless the number has been edited since.
    pub(super) fn float_text(&self, number: Json<'j>, object: &mut Object<'j>) -> Result<Cow<'j, [u8]>> {
        let (number, text) = (number.float()?, object.take("text").map(Json::bytes).transpose()?);
        let text = text.filter(|text| {
            let (now, before) = (float::from_text(text), first_release::float_value(text));
            // The first release gave a zero the sign of text that is no number at all, such as `-0x`.
            let differed = before != now || (now == 0.0 && text.contains(&b'-') && now.is_sign_positive());
            now.to_bits() == number.to_bits() || (self.is_of_first_release && differed && before == number)
        });
        Ok(text.unwrap_or_else(|| float::to_text(number).into_bytes().into()))
    }

    /// A chosen tag is kept for as long as it can hold the number.
    pub(super) fn integer(&mut self, json: Json<'j>, chosen: Option<Tag>) -> Result<Node> {
        let number = json.big_int()?;
        let is_packed = |&small: &i64| match chosen.map(Tag::shape) {
            Some(Shape::Packed) => packed::can_hold(small),
            Some(_) => false,
            None => integer::is_fixnum(small),
        };
        Ok(match i64::try_from(&number).ok().filter(is_packed) {
            Some(small) => Node::scalar(chosen.unwrap_or(Tag::Fixnum) as u8, small as u64),
            None => {
                let mut node = integer::object(&mut self.document.arena, &number);
                node.tag = chosen.filter(|tag| tag.shape() == Shape::Magnitude).map_or(node.tag, |tag| tag as u8);
                node
            }
        })
    }

    /// Gives a bignum its recorded sign and magnitude, unless the number has been edited since.
    pub(super) fn respelled(&mut self, node: Node, object: &mut Object<'j>) -> Result<Node> {
        let sign = object.take("sign").map_or(Ok(node.marks), Json::int)?;
        let usual = self.document.arena.bytes(node);
        let magnitude = object.take("magnitude").map_or(Ok(usual.to_vec().into()), Json::bytes)?;
        let is_whole = !node.is_scalar() && magnitude.len().is_multiple_of(size_of::<u16>());
        if is_whole && integer::big(sign, &magnitude) == integer::big(node.marks, usual) {
            return Ok(self.document.arena.with_bytes(node.tag, &magnitude).marked(sign));
        }
        Ok(node)
    }
}
