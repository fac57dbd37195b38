//! serde's values, straight to bytes. As in MRI, a symbol is written once and so are most floats.

use super::WriteOptions;
use crate::ruby::primitive::{float, integer, packed};
use crate::ruby::spec::{ENCODING_FLAG, MAJOR, MINOR, Tag};
use crate::serde::write::{self, Head, Place, Shape};
use crate::wire::output::Output;
use crate::{BigInt, Error, ErrorKind, Result};
use alloc::boxed::Box;
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

/// How many names are remembered by their address.
const NAMES: usize = 64;

pub(crate) struct Sink {
    out: Output,
    symbol_keys: Option<bool>,
    /// How many objects have been written.
    objects: u32,
    /// The index of each symbol.
    symbols: HashMap<Box<str>, u32>,
    /// serde passes the same `&'static str` for a field each time, so its address spares hashing its text.
    names: [Option<(&'static str, u32)>; NAMES],
    /// What follows the bytes of a string, once the flag's symbol has an index of one byte.
    flag_suffix: Option<[u8; 3]>,
    /// The index of each float that MRI would link to, by its bits.
    flonums: HashMap<Bits, u32>,
}

/// The bits of a float, aligned as a `u32` is. That makes the table of floats a quarter smaller.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(Rust, packed(4))]
struct Bits(u64);

/// A length or a count.
#[inline(always)]
fn size(size: usize) -> Result<i64> {
    #[cold]
    fn too_long() -> Error {
        Error::new(ErrorKind::Inexpressible, "the value is too long for Marshal")
    }
    i32::try_from(size).map(i64::from).map_err(|_| too_long())
}

impl Sink {
    pub(crate) fn new(options: &WriteOptions) -> Self {
        let mut out = Output::small();
        out.put_array([MAJOR, MINOR]);
        Self {
            out,
            symbol_keys: options.symbol_keys,
            objects: 0,
            symbols: HashMap::new(),
            names: [None; NAMES],
            flag_suffix: None,
            flonums: HashMap::new(),
        }
    }

    /// Writes a tag and a packed number.
    #[inline(always)]
    fn put(&mut self, tag: Tag, number: i64) {
        let (bytes, width) = packed::spelled(number);
        self.out.put_head(tag.byte(), bytes, width);
    }

    #[inline(always)]
    fn put_bytes(&mut self, tag: Tag, bytes: &[u8]) -> Result<()> {
        self.put(tag, size(bytes.len())?);
        self.out.put_after([], bytes);
        Ok(())
    }

    #[inline(always)]
    fn number_object(&mut self) {
        self.objects = self.objects.saturating_add(1);
    }

    /// Writes bytes under a tag, with the instance variable that makes them UTF-8.
    #[inline]
    fn put_utf8(&mut self, tag: Tag, text: &str) -> Result<()> {
        self.out.put_byte(Tag::Ivar.byte());
        self.put_bytes(tag, text.as_bytes())?;
        match self.flag_suffix {
            Some([count, symlink, index]) => self.out.put_array([count, symlink, index, Tag::True.byte()]),
            None => self.put_flag()?,
        }
        Ok(())
    }

    fn put_flag(&mut self) -> Result<()> {
        packed::write(&mut self.out, 1, 0);
        self.flag_suffix = crate::ruby::read::flag_suffix(self.symbol(ENCODING_FLAG)? as usize);
        self.out.put_byte(Tag::True.byte());
        Ok(())
    }

    #[inline]
    fn string(&mut self, text: &str) -> Result<()> {
        self.number_object();
        self.put_utf8(Tag::String, text)
    }

    /// Writes a symbol or a symlink to it, and gives its index.
    fn symbol(&mut self, name: &str) -> Result<u32> {
        if let Some(&index) = self.symbols.get(name) {
            self.put(Tag::Symlink, index.into());
            return Ok(index);
        }
        let index = size(self.symbols.len())? as u32;
        self.symbols.insert(name.into(), index);
        if name.is_ascii() { self.put_bytes(Tag::Symbol, name.as_bytes()) } else { self.put_utf8(Tag::Symbol, name) }?;
        Ok(index)
    }

    fn new_name(&mut self, name: &'static str, place: Place) -> Result<()> {
        if place == Place::Key && self.symbol_keys == Some(false) {
            return self.string(name);
        }
        let index = self.symbol(name)?;
        // With strings for keys, how a name is written depends on where it stands.
        if self.symbol_keys != Some(false) {
            self.names[name.as_ptr().addr() % NAMES] = Some((name, index));
        }
        Ok(())
    }
}

impl write::Sink for Sink {
    #[inline(always)]
    fn output(&mut self) -> &mut Output {
        &mut self.out
    }

    #[inline]
    fn null(&mut self) -> Result<()> {
        self.out.put_byte(Tag::Nil.byte());
        Ok(())
    }

    #[inline]
    fn bool(&mut self, value: bool) -> Result<()> {
        self.out.put_byte(Tag::of_bool(value).byte());
        Ok(())
    }

    #[inline]
    fn int(&mut self, value: i64) -> Result<()> {
        if !integer::is_fixnum(value) {
            return self.big_int(&value.into());
        }
        self.put(Tag::Fixnum, value);
        Ok(())
    }

    fn big_int(&mut self, value: &BigInt) -> Result<()> {
        let (sign, magnitude) = integer::spelled(value);
        self.number_object();
        self.out.put_array([Tag::Bignum.byte(), sign]);
        packed::write(&mut self.out, size(magnitude.len() / size_of::<u16>())?, 0);
        self.out.put_slice(&magnitude);
        Ok(())
    }

    fn float(&mut self, value: f64) -> Result<()> {
        if float::is_flonum(value) {
            match self.flonums.entry(Bits(value.to_bits())) {
                Entry::Vacant(entry) => drop(entry.insert(self.objects)),
                Entry::Occupied(entry) => {
                    let index = size(*entry.get() as usize)?;
                    self.put(Tag::Link, index);
                    return Ok(());
                }
            }
        }
        self.number_object();
        float::with_text(value, |text| self.put_bytes(Tag::Float, text.as_bytes()))
    }

    #[inline]
    fn text(&mut self, value: &str, place: Place) -> Result<()> {
        if place == Place::Key && self.symbol_keys == Some(true) {
            return self.symbol(value).map(drop);
        }
        self.string(value)
    }

    fn bytes(&mut self, value: &[u8]) -> Result<()> {
        self.number_object();
        self.put_bytes(Tag::String, value)
    }

    #[inline]
    fn name(&mut self, name: &'static str, place: Place) -> Result<()> {
        match self.names[name.as_ptr().addr() % NAMES] {
            Some((known, index)) if core::ptr::eq(known, name) => self.put(Tag::Symlink, index.into()),
            _ => self.new_name(name, place)?,
        }
        Ok(())
    }

    #[inline(always)]
    fn head(&self, shape: Shape, count: usize, _: Place) -> Result<Head> {
        let tag = if shape == Shape::Map { Tag::Hash } else { Tag::Array };
        let (count, width) = packed::spelled(size(count)?);
        Ok(Head { tag: tag.byte(), count, width })
    }

    #[inline(always)]
    fn opened(&mut self) {
        self.number_object();
    }
}
