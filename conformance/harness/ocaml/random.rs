//! Random values, made with the builder and by OCaml from one recipe. See `conformance/ocaml/build.ml`.

use super::script;
use crate::support::unhex;
use fastrand::Rng;
use marshalry::ocaml::{Builder, Document, Element, Layout, WriteOptions};
use marshalry::{BigInt, ErrorKind, Id};
use std::fmt::{Display, Write};

/// Each element's name and bits.
const INT_ELEMENTS: [(&str, u32); 9] = [
    ("int8_signed", 8),
    ("int8_unsigned", 8),
    ("char", 8),
    ("int16_signed", 16),
    ("int16_unsigned", 16),
    ("int32", 32),
    ("int64", 64),
    ("int", 63),
    ("nativeint", 64),
];
const FLOAT_ELEMENTS: [(&str, usize); 4] = [("float32", 4), ("float64", 8), ("complex32", 4), ("complex64", 8)];

struct Maker<'m, 'd> {
    builder: Builder<'d, 'static>,
    random: &'m mut Rng,
    recipe: &'m mut String,
    major: u32,
    /// Each value, and how many values it is without sharing.
    made: Vec<(Id, usize)>,
    /// The blocks with fields, by number.
    blocks: Vec<usize>,
}

fn words(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| format!(" {item}")).collect()
}

fn float_words(floats: &[f64]) -> String {
    words(floats.iter().map(|float| format!("{:#x}", float.to_bits())))
}

impl Maker<'_, '_> {
    /// Often next to a power of two.
    fn int(&mut self, bits: u32) -> i64 {
        let near_edge = (1i64 << self.random.u32(..bits)).wrapping_add(self.random.i64(-2..=1));
        let value = if self.random.bool() { near_edge } else { self.random.i64(..) >> self.random.u32(..64) };
        (if self.random.bool() { value } else { value.wrapping_neg() }) << (64 - bits) >> (64 - bits)
    }

    fn length(&mut self, most: usize) -> usize {
        if self.random.u8(..40) == 0 { self.random.usize(253..=258) } else { self.random.usize(..=most) }
    }

    fn add(&mut self, line: String, id: Id, weight: usize) -> usize {
        writeln!(self.recipe, "{line}").unwrap();
        self.made.push((id, weight));
        self.made.len() - 1
    }

    fn parent(&mut self, tag: Option<u8>, children: &[usize]) -> usize {
        let ids: Vec<Id> = children.iter().map(|&child| self.made[child].0).collect();
        let weight = 1 + children.iter().map(|&child| self.made[child].1).sum::<usize>();
        let (line, id) = match tag {
            Some(tag) => (format!("block {tag}{}", words(children)), self.builder.block(tag, ids)),
            None => (format!("list{}", words(children)), self.builder.list(ids)),
        };
        self.blocks.extend((!children.is_empty()).then_some(self.made.len()));
        self.add(line, id.unwrap(), weight)
    }

    fn children(&mut self) -> Vec<usize> {
        let light: Vec<usize> = (0..self.made.len()).filter(|&number| self.made[number].1 < 30).collect();
        (0..self.length(9)).map(|_| light[self.random.usize(..light.len())]).collect()
    }

    fn string(&mut self, length: usize) -> usize {
        let bytes: Vec<u8> = (0..length).map(|_| self.random.u8(..)).collect();
        let id = self.builder.bytes(&bytes);
        self.add(format!("string {}", hex::encode(bytes)), id, 1)
    }

    fn bigarray(&mut self) -> (String, Id) {
        let dimensions: Vec<u64> = (0..self.random.u8(..4)).map(|_| self.random.u64(..4)).collect();
        let count = dimensions.iter().product::<u64>() as usize;
        let (name, numbers, data): (_, _, Vec<u8>) = if self.random.bool() {
            // OCaml 4 never narrows the elements of the last kind.
            let (name, bits) = INT_ELEMENTS[self.random.usize(..INT_ELEMENTS.len() - usize::from(self.major == 4))];
            let used = self.random.choice([bits, bits.min(32), bits.min(31)]).unwrap();
            let ints: Vec<i64> = (0..count).map(|_| self.int(used)).collect();
            let data = ints.iter().flat_map(|int| int.to_be_bytes().into_iter().skip(8 - bits.div_ceil(8) as usize));
            (name, words(&ints), data.collect())
        } else {
            let (name, bytes) = self.random.choice(FLOAT_ELEMENTS).unwrap();
            let count = if name.starts_with("complex") { 2 * count } else { count };
            let floats: Vec<f64> = (0..count).map(|_| f64::from(self.random.f32() - 0.5)).collect();
            let encode = |float: &f64| match bytes {
                4 => (*float as f32).to_be_bytes().to_vec(),
                _ => float.to_be_bytes().to_vec(),
            };
            (name, float_words(&floats), floats.iter().flat_map(encode).collect())
        };
        let layout = self.random.choice([Layout::C, Layout::Fortran]).unwrap();
        let id = self.builder.bigarray(Element::from_name(name).unwrap(), layout, &dimensions, &data).unwrap();
        (format!("bigarray {name} {layout:?} ,{}{numbers}", words(dimensions).replace(' ', ",")), id)
    }

    fn leaf(&mut self) -> usize {
        let (int, wide, float) = (self.int(63), self.int(64), f64::from_bits(self.random.u64(..)));
        let (line, id) = match self.random.u8(..12) {
            0 => (format!("int32 {}", wide as i32), self.builder.int32(wide as i32)),
            1 => (format!("int64 {wide}"), self.builder.int64(wide)),
            2 => (format!("nativeint {wide}"), self.builder.nativeint(wide)),
            3 => (format!("float{}", float_words(&[float])), self.builder.float(float)),
            4 => {
                let floats: Vec<f64> = (0..self.length(4)).map(|_| f64::from_bits(self.random.u64(..))).collect();
                (format!("floats{}", float_words(&floats)), self.builder.floats(floats))
            }
            5 => self.bigarray(),
            6 if self.major == 5 => {
                let big = BigInt::from(wide) << self.random.choice([0, 1, 64, 200]).unwrap();
                (format!("zarith {big}"), self.builder.big_int(&big))
            }
            7..=9 => {
                let length = self.length(40);
                return self.string(length);
            }
            _ => (format!("int {int}"), self.builder.int(int)),
        };
        self.add(line, id, 1)
    }

    /// `filler` strings stand between two uses of one, so that the reference takes a wider code.
    fn root(&mut self, filler: usize, has_cycles: bool) -> usize {
        let first = self.string(1);
        for _ in 0..self.random.u8(..30) {
            let tag = self.random.choice([0, 0, 1, 15, 16, 243]);
            match (self.random.u8(..6), self.children()) {
                (0, items) => self.parent(None, &items),
                (1 | 2, fields) => self.parent(tag, &fields),
                _ => self.leaf(),
            };
        }
        for _ in 0..if has_cycles && !self.blocks.is_empty() { self.random.u8(..3) } else { 0 } {
            let (block, field) =
                (self.blocks[self.random.usize(..self.blocks.len())], self.random.usize(..self.made.len()));
            self.builder.replace(self.made[block].0, 0, self.made[field].0).unwrap();
            writeln!(self.recipe, "replace {block} 0 {field}").unwrap();
        }
        let mut fields: Vec<usize> = (0..self.made.len()).rev().take(self.random.usize(1..8)).collect();
        if filler > 0 {
            let strings: Vec<usize> = (0..filler).map(|_| self.string(0)).collect();
            fields.extend([first, self.parent(Some(0), &strings), first]);
        }
        if let [only] = fields[..] { only } else { self.parent(Some(0), &fields) }
    }
}

fn compare(major: u32, count: usize) {
    let (mut random, mut recipe, mut cases) = (Rng::with_seed(major.into()), String::new(), Vec::new());
    for case in 0..count {
        let (no_sharing, compat_32) = (case % 5 == 1, case % 7 == 1);
        let filler = match case % 5000 {
            0 => 65_540,
            10..100 => 210 + case % 100,
            _ => 0,
        };
        let mut document = Document::new();
        let (builder, random, recipe) = (document.builder(), &mut random, &mut recipe);
        let mut maker = Maker { builder, random, recipe, major, made: Vec::new(), blocks: Vec::new() };
        let root = maker.root(filler, !no_sharing);
        maker.builder.set_root(maker.made[root].0).unwrap();
        let flags = [("no_sharing", no_sharing), ("compat_32", compat_32)];
        writeln!(recipe, "write {root}{}", words(flags.iter().filter(|flag| flag.1).map(|flag| flag.0))).unwrap();
        let options = WriteOptions::new().version(major).no_sharing(no_sharing).compat_32(compat_32);
        cases.push((document.to_bytes_with(&options), document));
    }

    let output = script(major, "build.ml", &recipe);
    assert_eq!(output.lines().count(), count);
    let mut refused = 0;
    for (case, (expected, (written, document))) in output.lines().zip(cases).enumerate() {
        if expected == "refused" {
            assert_eq!(written.unwrap_err().kind(), ErrorKind::Inexpressible, "case {case}");
            refused += 1;
            continue;
        }
        assert!(hex::encode(written.unwrap()) == expected, "case {case}: {document:?}");
        let bytes = unhex(expected);
        let parsed = Document::parse(&bytes).unwrap();
        assert!(parsed == document && parsed.validate().is_ok(), "case {case}: {document:?}");
    }
    assert!((1..count / 10).contains(&refused), "{refused} refused");
}

#[test]
#[ignore = "needs ocaml5"]
fn live_built_values_are_the_bytes_of_ocaml_5() {
    compare(5, 11_000);
}

#[test]
#[ignore = "needs ocaml"]
fn live_built_values_are_the_bytes_of_ocaml_4() {
    compare(4, 11_000);
}
