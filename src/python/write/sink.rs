//! serde's values, straight to bytes. Such values are never shared, so no tag has the flag bit.

use super::WriteOptions;
use crate::python::primitive::number::{digit_bytes, float_text};
use crate::python::primitive::tag_choice::{fits_signed, fits_size, no_tag};
use crate::python::spec::{Kind, Release, ReleaseSpec, Shape, TagSpec};
use crate::serde::write::{self, Head, Place};
use crate::wire::output::Output;
use crate::{BigInt, Error, ErrorKind, Result};
use num_bigint::Sign;

pub(crate) struct Sink {
    out: Output,
    release: Release,
    spec: &'static ReleaseSpec,
    version: u8,
    byte_strings: bool,
    /// The bytes of the commonest tags, where the release and the version have them.
    usual: UsualTags,
}

#[derive(Default)]
struct UsualTags {
    no: Option<u8>,
    yes: Option<u8>,
    int32: Option<u8>,
    binary_float: Option<u8>,
    short_ascii: Option<u8>,
    short_tuple: Option<u8>,
    dict: Option<u8>,
    end: u8,
}

impl Sink {
    pub(crate) fn new(options: &WriteOptions) -> Result<Self> {
        let release = options.release.unwrap_or_default();
        let version = options.version.unwrap_or(release.marshal_version());
        release.check_version(version)?;
        let (spec, byte_strings) = (release.spec(), options.byte_strings);
        let mut sink = Self { out: Output::small(), release, spec, version, byte_strings, usual: UsualTags::default() };
        let byte = |kind, shape, width: usize| {
            sink.find(kind, |tag| tag.shape == shape && usize::from(tag.width) <= width).map(|tag| tag.byte)
        };
        sink.usual = UsualTags {
            no: byte(Kind::Bool, Shape::Bool(false), 0),
            yes: byte(Kind::Bool, Shape::Bool(true), 0),
            int32: byte(Kind::Int, Shape::Int, size_of::<i32>()),
            binary_float: byte(Kind::Float, Shape::Float, size_of::<f64>()),
            short_ascii: byte(Kind::Str, Shape::Latin1, size_of::<u8>()).filter(|_| !byte_strings),
            short_tuple: byte(Kind::Tuple, Shape::Items, size_of::<u8>()),
            dict: byte(Kind::Dict, Shape::Pairs, 0),
            end: spec.end.spec().byte,
        };
        Ok(sink)
    }

    /// The tag that the release's own writer would take, of those that can hold the value.
    #[inline(always)]
    fn find(&self, kind: Kind, holds: impl Fn(&TagSpec) -> bool) -> Option<&'static TagSpec> {
        let written = kind.spec().tags.iter().filter(|&&tag| self.spec.writes(tag, self.version));
        written.map(|tag| tag.spec()).find(|tag| !tag.interned && holds(tag))
    }

    #[inline(always)]
    fn choose(&self, kind: Kind, holds: impl Fn(&TagSpec) -> bool) -> Result<&'static TagSpec> {
        self.find(kind, holds).ok_or_else(|| no_tag(kind, self.release, self.version))
    }

    fn constant(&mut self, kind: Kind, shape: Shape) -> Result<()> {
        self.out.put_byte(self.choose(kind, |tag| tag.shape == shape)?.byte);
        Ok(())
    }

    fn string(&mut self, kind: Kind, bytes: &[u8]) -> Result<()> {
        let holds =
            |tag: &TagSpec| fits_size(bytes.len(), tag.width) && (tag.shape != Shape::Latin1 || bytes.is_ascii());
        let tag = self.choose(kind, holds)?;
        self.out.put_head(tag.byte, bytes.len() as u64, tag.width.into());
        self.out.put_slice(bytes);
        Ok(())
    }

    fn any_int(&mut self, value: i64) -> Result<()> {
        match self.find(Kind::Int, |tag| tag.shape == Shape::Int && fits_signed(value, tag.width)) {
            Some(tag) => self.out.put_head(tag.byte, value as u64, tag.width.into()),
            None => write::Sink::big_int(self, &value.into())?,
        }
        Ok(())
    }

    fn text_float(&mut self, value: f64) -> Result<()> {
        let (tag, text) = (self.choose(Kind::Float, |tag| tag.shape == Shape::TextFloat)?, float_text(value));
        self.out.put_head(tag.byte, text.len() as u64, size_of::<u8>());
        self.out.put_slice(text.as_bytes());
        Ok(())
    }

    fn any_head(&self, shape: write::Shape, count: usize, place: Place) -> Result<Head> {
        let kind = match shape {
            write::Shape::Map if place != Place::Value => {
                return Err(Error::new(ErrorKind::Invalid, "the key is an unhashable dict"));
            }
            write::Shape::Map => Kind::Dict,
            // A list cannot be a key, and the tuple of the same items can.
            write::Shape::List if place == Place::Value => Kind::List,
            write::Shape::List | write::Shape::Tuple => Kind::Tuple,
        };
        let tag = self.choose(kind, |tag| tag.shape == Shape::Pairs || fits_size(count, tag.width))?;
        Ok(Head { tag: tag.byte, count: count as u64, width: tag.width.into() })
    }
}

impl write::Sink for Sink {
    const EMPTY_MAPS_NEST: bool = true;

    #[inline(always)]
    fn output(&mut self) -> &mut Output {
        &mut self.out
    }

    fn null(&mut self) -> Result<()> {
        self.constant(Kind::None, Shape::None)
    }

    #[inline]
    fn bool(&mut self, value: bool) -> Result<()> {
        match if value { self.usual.yes } else { self.usual.no } {
            Some(byte) => self.out.put_byte(byte),
            None => self.constant(Kind::Bool, Shape::Bool(value))?,
        }
        Ok(())
    }

    #[inline]
    fn int(&mut self, value: i64) -> Result<()> {
        match self.usual.int32 {
            Some(byte) if i32::try_from(value).is_ok() => self.out.put_head(byte, value as u64, size_of::<i32>()),
            _ => self.any_int(value)?,
        }
        Ok(())
    }

    fn big_int(&mut self, value: &BigInt) -> Result<()> {
        let (tag, digits) = (self.choose(Kind::Int, |tag| tag.shape == Shape::Digits)?, digit_bytes(value));
        let count = (digits.len() / size_of::<u16>()) as i64;
        let count = if value.sign() == Sign::Minus { -count } else { count };
        self.out.put_head(tag.byte, count as u64, size_of::<i32>());
        self.out.put_slice(&digits);
        Ok(())
    }

    #[inline]
    fn float(&mut self, value: f64) -> Result<()> {
        match self.usual.binary_float {
            Some(byte) => self.out.put_head(byte, value.to_bits(), size_of::<f64>()),
            None => self.text_float(value)?,
        }
        Ok(())
    }

    /// Once this is inlined, the tests on a field's name are made at compile time.
    #[inline(always)]
    fn text(&mut self, value: &str, _: Place) -> Result<()> {
        match (self.usual.short_ascii, u8::try_from(value.len())) {
            (Some(byte), Ok(length)) if value.is_ascii() => self.out.put_after([byte, length], value.as_bytes()),
            _ => self.string(if self.byte_strings { Kind::Bytes } else { Kind::Str }, value.as_bytes())?,
        }
        Ok(())
    }

    fn bytes(&mut self, value: &[u8]) -> Result<()> {
        self.string(Kind::Bytes, value)
    }

    #[inline(always)]
    fn head(&self, shape: write::Shape, count: usize, place: Place) -> Result<Head> {
        match (shape, self.usual.dict, self.usual.short_tuple) {
            (write::Shape::Map, Some(tag), _) if place == Place::Value => Ok(Head { tag, count: 0, width: 0 }),
            (write::Shape::Tuple, _, Some(tag)) if u8::try_from(count).is_ok() => {
                Ok(Head { tag, count: count as u64, width: size_of::<u8>() })
            }
            _ => self.any_head(shape, count, place),
        }
    }

    #[inline(always)]
    fn close(&mut self, shape: write::Shape) {
        if shape == write::Shape::Map {
            self.out.put_byte(self.usual.end);
        }
    }
}
