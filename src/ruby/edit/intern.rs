//! The nodes of new values. Symbols, the names of encodings and most floats are made once, as MRI links them.

use crate::ruby::model::{Document, Interned};
use crate::ruby::primitive::encoding::{BINARY, US_ASCII, UTF_8, symbol_encoding};
use crate::ruby::primitive::time::{Time, to_decimal_digits};
use crate::ruby::primitive::{float, integer};
use crate::ruby::spec::{self, ENCODING_FLAG, ENCODING_NAME, Kind, Tag};
use alloc::{boxed::Box, vec::Vec};
use num_bigint::BigInt;

impl Interned {
    fn of(document: &Document<'_>) -> Self {
        let mut interned = Self::default();
        for value in document.stored_values() {
            let field = value.encoding_field();
            if let Some((name, &[_, string])) = field.and_then(|field| Some((value.encoding_in(field)?, field)))
                && value.child(string).kind() == Kind::String
            {
                interned.encodings.entry(name.into()).or_insert(value.child(string).index);
            }
            if value.kind() == Kind::Symbol {
                let encoding = symbol_encoding(value.payload(), value.encoding().unwrap_or(BINARY));
                let symbols = interned.symbols.entry(encoding.into()).or_default();
                symbols.entry(value.payload().into()).or_insert(value.index);
            }
        }
        interned
    }
}

impl Document<'_> {
    fn interned(&mut self) -> &mut Interned {
        let interned = self.interned.take().unwrap_or_else(|| Box::new(Interned::of(self)));
        self.interned.insert(interned)
    }

    pub(crate) fn leaf(&mut self, tag: Tag, bytes: &[u8]) -> u32 {
        let node = self.arena.with_bytes(tag as u8, bytes);
        self.arena.push(node)
    }

    pub(crate) fn parent(&mut self, tag: Tag, children: &[u32]) -> u32 {
        let node = self.arena.with_children(tag as u8, children);
        self.arena.push(node)
    }

    pub(crate) fn name(&mut self, name: &str) -> u32 {
        self.symbol(name.as_bytes(), symbol_encoding(name.as_bytes(), UTF_8))
    }

    /// The one symbol with these bytes that is written with this encoding.
    pub(crate) fn symbol(&mut self, bytes: &[u8], encoding: &str) -> u32 {
        if let Some(&known) = self.interned().symbols.get(encoding).and_then(|symbols| symbols.get(bytes)) {
            return known;
        }
        let core = self.leaf(Tag::Symbol, bytes);
        let symbol = self.encoded(core, encoding);
        self.interned().symbols.entry(encoding.into()).or_default().insert(bytes.into(), symbol);
        symbol
    }

    /// The name and the value of the instance variable that spells an encoding. Binary needs none.
    pub(crate) fn encoding_field(&mut self, encoding: &str) -> Option<[u32; 2]> {
        Some(match encoding {
            BINARY => return None,
            UTF_8 | US_ASCII => [self.name(ENCODING_FLAG), Tag::of_bool(encoding == UTF_8).constant()],
            _ => {
                let known = self.interned().encodings.get(encoding).copied();
                let string = known.unwrap_or_else(|| self.leaf(Tag::String, encoding.as_bytes()));
                self.interned().encodings.insert(encoding.into(), string);
                [self.name(ENCODING_NAME), string]
            }
        })
    }

    /// Wraps a new node so that it has an encoding.
    pub(crate) fn encoded(&mut self, core: u32, encoding: &str) -> u32 {
        let Some(field) = self.encoding_field(encoding) else { return core };
        let ivar = self.parent(Tag::Ivar, &field);
        self.parent(Tag::Wrapped, &[ivar, core])
    }

    pub(crate) fn string(&mut self, bytes: &[u8], encoding: &str) -> u32 {
        let core = self.arena.with_bytes(Tag::String as u8, bytes);
        if matches!(encoding, UTF_8 | US_ASCII) && self.has_flag() {
            return self.arena.push(core.marked(Tag::of_bool(encoding == UTF_8).byte()));
        }
        let core = self.arena.push(core);
        self.encoded(core, encoding)
    }

    /// Whether a string can hold its encoding flag in its own node. That needs the symbol `E`, which is made if it is
    /// missing, and must have no wrappers itself.
    fn has_flag(&mut self) -> bool {
        if self.flag.is_none() {
            self.flag = Some(self.name(ENCODING_FLAG)).filter(|&flag| self.core_index(flag) == flag);
        }
        self.flag.is_some()
    }

    pub(crate) fn int(&mut self, value: i64) -> u32 {
        let node = integer::immediate(value).unwrap_or_else(|| integer::object(&mut self.arena, &value.into()));
        self.arena.push(node)
    }

    pub(crate) fn big_int(&mut self, value: &BigInt) -> u32 {
        let immediate = i64::try_from(value).ok().and_then(integer::immediate);
        let node = immediate.unwrap_or_else(|| integer::object(&mut self.arena, value));
        self.arena.push(node)
    }

    /// A time, with its instance variables in the order of Ruby 4.0.
    pub(crate) fn time(&mut self, time: Time) -> u32 {
        let mut ivars = Vec::new();
        let nanoseconds = time.nanoseconds() % 1000;
        if nanoseconds != 0 {
            ivars.push((spec::TIME_NANO_NUMERATOR, self.int(nanoseconds.into())));
            ivars.push((spec::TIME_NANO_DENOMINATOR, self.int(1)));
            // Ruby 1.9.1 knows the nanoseconds only in this form.
            ivars.push((spec::TIME_SUBMICRO, self.leaf(Tag::String, &to_decimal_digits(nanoseconds))));
        }
        if let Some(offset) = time.utc_offset() {
            ivars.extend([(spec::TIME_OFFSET, self.int(offset.into())), (spec::TIME_ZONE, Tag::Nil.constant())]);
        } else {
            let utc = self.interned().utc.unwrap_or_else(|| self.string(spec::TIME_UTC.as_bytes(), US_ASCII));
            self.interned().utc = Some(utc);
            ivars.push((spec::TIME_ZONE, utc));
        }
        let fields: Vec<u32> = ivars.into_iter().flat_map(|(name, value)| [self.name(name), value]).collect();
        let children = [self.name(spec::TIME_CLASS), self.leaf(Tag::String, &time.dump())];
        let layers = [self.parent(Tag::Ivar, &fields), self.parent(Kind::UserDefined.tag(), &children)];
        self.parent(Tag::Wrapped, &layers)
    }

    pub(crate) fn float(&mut self, value: f64) -> u32 {
        if let Some(&known) = self.interned().flonums.get(&value.to_bits()) {
            return known;
        }
        let index = self.leaf(Tag::Float, float::to_text(value).as_bytes());
        if float::is_flonum(value) {
            self.interned().flonums.insert(value.to_bits(), index);
        }
        index
    }
}
