//! The labels of shared values, and the widths from which lines are laid out. Both take a pass over the document
//! before any of it is written.

use crate::view::table::{Fold, Folding, Table};
use crate::view::tree::WIDTH;
use crate::view::{Describe, Form};
use crate::wire::decimal::{with_float, with_int};
use alloc::{format, string::String, vec, vec::Vec};
use core::hash::BuildHasher;
use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

/// The most characters of a string that go into its label.
const LONGEST_LABEL: usize = 24;
/// What a reference takes besides its label.
const REFERENCE_WIDTH: usize = "{\"ref\": \"\"}".len();

/// What is known of each value before it is written.
#[derive(Clone, Copy, Default)]
struct Summary {
    /// A hash of the content. A label made of it stays the same when another part of the file changes.
    hash: u16,
    /// The characters that it takes on one line. It is 0 while a cycle through the value is open.
    width: u8,
}

impl Summary {
    fn of(form: &Form<'_>, known: &Table<Summary>) -> Self {
        let width = width(form, &|hole| known.get(hole).width()).max(1) as u8;
        Self { hash: content_hash(form, known) as u16, width }
    }

    fn width(self) -> usize {
        if self.width == 0 { WIDTH } else { self.width.into() }
    }
}

/// Summarises each value, and counts the holes that it fills.
struct Surveying<'d> {
    document: &'d dyn Describe,
    uses: Table<u8>,
}

impl Surveying<'_> {
    fn count(&mut self, holes: &[u32]) {
        for &hole in holes {
            self.uses.set(hole, self.uses.get(hole).saturating_add(1));
        }
    }
}

impl Folding<Summary> for Surveying<'_> {
    fn enter(&mut self, index: u32, holes: &mut Vec<u32>) -> Option<Summary> {
        let form = self.document.value(index);
        form.add_holes(holes);
        self.count(holes);
        holes.is_empty().then(|| Summary::of(&form, &Table::default()))
    }

    fn leave(&mut self, index: u32, known: &Table<Summary>, _: &mut Vec<u32>) -> Summary {
        Summary::of(&self.document.value(index), known)
    }
}

/// A label such as `list-fdd2~3`: a stem, and from its second use on a number. A shared value may be three bytes of a
/// file, so a label has no string of its own.
#[derive(Clone, Copy, Default)]
pub(super) struct Label {
    stem: Span,
    number: u32,
}

impl Label {
    fn width(self) -> usize {
        let number = if self.number > 1 { "~".len() + self.number.ilog10() as usize + 1 } else { 0 };
        (self.stem.end - self.stem.start) as usize + number
    }
}

/// Where a stem lies in [`Labels::stem_text`].
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    end: u32,
}

impl Span {
    fn of(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }
}

/// What stands in a hole.
pub(super) enum Filling<'d> {
    Form(Form<'d>),
    Reference(Label),
}

/// The labels of one part. The default is for a part without holes.
#[derive(Default)]
pub(super) struct Labels<'d> {
    document: Option<&'d dyn Describe>,
    /// How many holes each value fills, saturating.
    uses: Table<u8>,
    summaries: Table<Summary>,
    /// The position in `labels` of each value that has one.
    given: HashMap<u32, u32>,
    labels: Table<Label>,
    /// For each stem, the position in `labels` of its latest use.
    stems: HashTable<u32>,
    stem_text: String,
    hasher: DefaultHashBuilder,
}

impl<'d> Labels<'d> {
    pub(super) fn new(document: &'d dyn Describe, part: &Form<'_>) -> Self {
        let (mut surveying, mut fold) = (Surveying { document, uses: Table::default() }, Fold::default());
        let mut roots = Vec::new();
        part.add_holes(&mut roots);
        surveying.count(&roots);
        for root in roots {
            fold.run(root, &mut surveying);
        }
        Self { document: Some(document), uses: surveying.uses, summaries: fold.results, ..Self::default() }
    }

    /// A shared value gets its label at its first hole, and is a reference in each later one.
    #[inline]
    pub(super) fn fill(&mut self, index: u32) -> Filling<'d> {
        if let Some(label) = self.label_of(index) {
            return Filling::Reference(label);
        }
        let Some(document) = self.document else { return Filling::Form(Form::Null) };
        let form = document.value(index);
        // A long value is labelled even if it has no identity, or repeating it would make the output quadratic.
        if self.uses.get(index) < 2 || !(self.summaries.get(index).width() > WIDTH || document.has_identity(index)) {
            return Filling::Form(form);
        }
        let label = self.give_label(index, &form);
        Filling::Form(self.with_id(form, label))
    }

    /// The form that [`fill`](Self::fill) gave for a value.
    pub(super) fn form(&self, index: u32) -> Form<'d> {
        let form = self.document.map_or(Form::Null, |document| document.value(index));
        self.label_of(index).into_iter().fold(form, |form, label| self.with_id(form, label))
    }

    /// Gives `put` the pieces of a label. None needs an escape.
    #[inline]
    pub(super) fn spell(&self, label: Label, mut put: impl FnMut(&str)) {
        put(label.stem.of(&self.stem_text));
        if label.number > 1 {
            put("~");
            with_int(label.number, put);
        }
    }

    /// About how many characters a form would take on one line, if it were written now.
    pub(super) fn width(&self, form: &Form<'_>) -> usize {
        width(form, &|hole| match self.label_of(hole) {
            Some(label) => REFERENCE_WIDTH + label.width(),
            None if self.uses.get(hole) < 2 => self.summaries.get(hole).width(),
            None => self.summaries.get(hole).width() + LONGEST_LABEL,
        })
    }

    #[inline]
    fn label_of(&self, index: u32) -> Option<Label> {
        if self.uses.get(index) < 2 { None } else { self.given.get(&index).map(|&at| self.labels.get(at)) }
    }

    fn give_label(&mut self, index: u32, form: &Form<'_>) -> Label {
        let (stem, position) = (self.stem(index, form), self.given.len() as u32);
        let Self { labels, stems, stem_text, hasher, .. } = self;
        let hash = hasher.hash_one(&*stem);
        let label = match stems.find_mut(hash, |&at| labels.get(at).stem.of(stem_text) == stem) {
            Some(latest) => {
                let before = labels.get(core::mem::replace(latest, position));
                Label { number: before.number + 1, ..before }
            }
            None => {
                stems.insert_unique(hash, position, |&at| hasher.hash_one(labels.get(at).stem.of(stem_text)));
                let start = stem_text.len() as u32;
                stem_text.push_str(&stem);
                Label { stem: Span { start, end: stem_text.len() as u32 }, number: 1 }
            }
        };
        self.labels.set(position, label);
        self.given.insert(index, position);
        label
    }

    /// A short name's own text, or else the value's kind and the hash of its content.
    fn stem(&self, index: u32, form: &Form<'_>) -> String {
        let (kind, content) = match form {
            Form::Object(entries) => entries.first().map_or(("value", form), |(kind, content)| (kind, content)),
            _ => ("value", form),
        };
        let text = match content {
            Form::Text(text) => text.as_bytes(),
            Form::Bytes(bytes) => bytes,
            _ => &[],
        };
        let is_of_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.@".contains(byte);
        if (1..=LONGEST_LABEL).contains(&text.len()) && text.iter().all(is_of_name) {
            String::from_utf8_lossy(text).into()
        } else {
            format!("{kind}-{:04x}", self.summaries.get(index).hash)
        }
    }

    fn with_id(&self, form: Form<'d>, label: Label) -> Form<'d> {
        let mut id = String::new();
        self.spell(label, |piece| id.push_str(piece));
        let mut entries = if let Form::Object(entries) = form { entries } else { vec![("value".into(), form)] };
        entries.insert(0, ("id".into(), Form::Text(id.into())));
        Form::Object(entries)
    }
}

/// About how many characters a form takes on one line, and at most one more than a line holds.
fn width(form: &Form<'_>, of_hole: &impl Fn(u32) -> usize) -> usize {
    /// Each item also takes a comma and a blank, or the two brackets. It stops as soon as the line is full.
    fn sum(mut widths: impl Iterator<Item = usize>) -> usize {
        widths.try_fold(0, |sum, width| Some(sum + width + 2).filter(|&sum| sum <= WIDTH)).unwrap_or(usize::MAX)
    }
    let width = match form {
        Form::Null | Form::Bool(_) => "null".len(),
        Form::Int(value) => value.unsigned_abs().max(1).ilog10() as usize + 1,
        Form::Float(value) => with_float(*value, str::len),
        Form::Number(digits) => digits.len(),
        Form::Text(text) => text.len() + "\"\"".len(),
        Form::Bytes(bytes) | Form::Base64(bytes) => bytes.len() + "\"\"".len(),
        Form::Array(items) => sum(items.iter().map(|item| width(item, of_hole))),
        Form::Object(entries) => {
            sum(entries.iter().map(|(key, form)| key.len() + "\"\": ".len() + width(form, of_hole)))
        }
        Form::Child(index) => of_hole(*index),
        Form::Children(items) => sum(items.iter().map(|&item| of_hole(item))),
        Form::Pairs(items) => sum(items.iter().map(|&item| of_hole(item) + 1)),
    };
    width.min(WIDTH + 1)
}

/// A change to this hash changes the labels, and so every exact form that users keep in version control.
fn content_hash(form: &Form<'_>, known: &Table<Summary>) -> u64 {
    /// 2^64 divided by the golden ratio, the usual multiplier for spreading bits.
    const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |so_far: u64, next: u64| (so_far ^ next).wrapping_mul(SPREAD).rotate_left(24) ^ 1;
    let of_bytes = |bytes: &[u8]| siphasher::sip::SipHasher13::new().hash(bytes);
    match form {
        Form::Null => 0,
        Form::Bool(value) => 1 + u64::from(*value),
        Form::Int(value) => mix(3, *value as u64),
        Form::Float(value) => with_float(*value, |digits| of_bytes(digits.as_bytes())),
        Form::Number(digits) => of_bytes(digits.as_bytes()),
        Form::Text(text) => of_bytes(text.as_bytes()),
        Form::Bytes(bytes) | Form::Base64(bytes) => of_bytes(bytes),
        Form::Array(items) => items.iter().map(|item| content_hash(item, known)).fold(0, mix),
        Form::Object(entries) => entries.iter().map(|(_, form)| content_hash(form, known)).fold(0, mix),
        Form::Child(index) => known.get(*index).hash.into(),
        Form::Children(items) | Form::Pairs(items) => {
            items.iter().map(|&item| known.get(item).hash.into()).fold(0, mix)
        }
    }
}
