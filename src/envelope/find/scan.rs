//! The pass along one layer.

use super::digits::{self, Lines};
use super::value::{Attempt, Found};
use super::{Find, Layer, Sighting, literal};
use crate::envelope::compression::Compression;
use crate::envelope::spec::{GZIP_MAGIC, OCAML_MAGICS, Payload, RUBY_VERSION};
use crate::envelope::wrapper;
use crate::envelope::{Item, Wrapper, sight};
use crate::{ErrorKind, Result, ruby};
use alloc::vec::Vec;
use core::ops::Range;
use std::sync::{LazyLock, OnceLock};

/// How many first bytes of encoded data tell whether it is worth decoding.
const START: usize = 48;
/// Encoded data of this length is decoded and searched whatever it starts with. A SHA-512 digest is shorter.
const LONG: usize = 72;
/// The false starts of one kind may read a layer once, and up to this much of it three more times.
const REREAD: usize = 1 << 20;

/// What may start at a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Start {
    Code,
    Container,
    Ruby,
    Ocaml,
    Escape,
    Gzip,
    Zlib,
}

impl Start {
    const COUNT: usize = Self::Zlib as usize + 1;

    /// What two bytes leave possible. Few pairs in text leave anything.
    #[inline]
    fn by_pair(pair: [u8; 2]) -> Option<Self> {
        let [first, second] = pair;
        match Payload::of(first) {
            // A count of arguments follows, or in the oldest layout the bytecode.
            Payload::Code
                if second < b' ' || (first.is_ascii_uppercase() && Payload::of(second) == Payload::String(4)) =>
            {
                Some(Self::Code)
            }
            Payload::Items(_) => Some(Self::Container),
            Payload::Pairs if !matches!(Payload::of(second), Payload::Unknown | Payload::End) => Some(Self::Container),
            _ if pair == RUBY_VERSION => Some(Self::Ruby),
            _ if OCAML_MAGICS.iter().any(|magic| magic.starts_with(&pair)) => Some(Self::Ocaml),
            _ if first == b'\\' && literal::starts_number(second) => Some(Self::Escape),
            _ if pair == GZIP_MAGIC => Some(Self::Gzip),
            _ => Compression::Zlib.starts(&pair).then_some(Self::Zlib),
        }
    }

    /// The first start within the range that stands up to a look at its first bytes.
    fn next(bytes: &[u8], range: Range<usize>) -> Option<(usize, Self)> {
        static PAIRS: LazyLock<Vec<Option<Start>>> =
            LazyLock::new(|| (0..=u16::MAX).map(|pair| Start::by_pair(pair.to_be_bytes())).collect());
        let pairs: &[Option<Self>; 1 << u16::BITS] = PAIRS.first_chunk()?;
        let searched = bytes.get(range.start..bytes.len().min(range.end + 1))?;
        searched.windows(2).zip(range.start..).find_map(|(pair, position)| {
            let start = pairs[usize::from(u16::from_be_bytes([pair[0], pair[1]]))]?;
            start.is_plausible(&bytes[position..]).then_some((position, start))
        })
    }

    #[inline]
    fn is_plausible(self, rest: &[u8]) -> bool {
        match self {
            Self::Code => sight::starts_code(rest),
            Self::Container => sight::starts_container(rest, rest.len()),
            Self::Ruby => ruby::recognises(rest),
            Self::Ocaml => sight::starts_whole_ocaml_value(rest),
            Self::Escape | Self::Gzip | Self::Zlib => true,
        }
    }
}

/// Whether a string may hold anything. Most do not, and are spared the making of a layer.
pub(super) fn is_worth_a_layer(string: &[u8]) -> bool {
    /// Anything shorter is too short to be told from chance.
    const SHORTEST: usize = 8;
    string.len() >= SHORTEST
        && (Start::next(string, 0..string.len()).is_some()
            || digits::next_run(string, 0).is_some()
            || wrapper_around(string).is_some())
}

/// Whether data of this length that starts so is marshal data, or a wrapper around more.
fn is_promising(start: &[u8], length: usize) -> bool {
    sight::has_magic(start)
        || sight::starts_code(start)
        || sight::starts_container(start, length)
        || wrapper::marked(start).is_some()
}

/// The wrapper that all of a string or of decoded data may be.
fn wrapper_around(bytes: &[u8]) -> Option<Wrapper> {
    // Raw deflate has no mark, but like all compressed data it has few bytes twice, and many that are not ASCII.
    let is_dense = || {
        let start = &bytes[..START];
        let mut seen = [false; 256];
        start.iter().filter(|byte| !byte.is_ascii()).count() >= START / 6
            && start.iter().filter(|&&byte| !core::mem::replace(&mut seen[usize::from(byte)], true)).count()
                >= START * 2 / 3
    };
    let is_deflate = || bytes.len() >= LONG && !sight::has_magic(bytes) && is_dense();
    wrapper::marked(bytes).or_else(|| is_deflate().then_some(Wrapper::Deflate))
}

/// How a layer came to be, which says how likely it is to be one value from end to end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// The input, or what came out of compression.
    Whole,
    /// A string, a literal or a run of digits.
    Piece,
}

pub(super) struct Scan<'a> {
    pub(super) layer: Layer<'a>,
    source: Source,
    is_begun: bool,
    /// Nothing is looked for before this byte, nor from `end` on.
    position: usize,
    end: usize,
    /// Where the last sighting ended. A header or an opening quote may lie between there and `position`.
    free: usize,
    /// Where the next run of digits starts, if that was looked for, or else where to look from.
    run: Result<usize, usize>,
    /// For each kind of start: the bytes read in vain, and the first byte at which it is tried again.
    wasted: [usize; Start::COUNT],
    resume: [usize; Start::COUNT],
}

impl<'a> Scan<'a> {
    fn new(layer: Layer<'a>, source: Source) -> Self {
        let (end, none) = (layer.item.bytes().len(), [0; Start::COUNT]);
        Self { layer, source, is_begun: false, position: 0, end, free: 0, run: Err(0), wasted: none, resume: none }
    }

    pub(super) fn of_input(layer: Layer<'a>) -> Self {
        Self::new(layer, Source::Whole)
    }

    pub(super) fn of_string(layer: Layer<'a>) -> Self {
        Self::new(layer, Source::Piece)
    }

    /// A scan for what starts at this byte, which shows no later than a literal's first escape does.
    pub(super) fn of_offset(layer: Layer<'a>, offset: usize) -> Self {
        let whole = Self::of_input(layer);
        let end = whole.end.min(offset.saturating_add(literal::FIRST_ESCAPE + 1));
        let position = offset.min(end);
        Self { is_begun: offset > 0, position, end, free: position, run: Err(position), ..whole }
    }

    pub(super) fn next(&mut self) -> Option<Result<Sighting<'a>>> {
        loop {
            let (position, outcome) = if core::mem::replace(&mut self.is_begun, true) {
                let run = self.next_run();
                match Start::next(self.layer.item.bytes(), self.position..run) {
                    Some((position, start)) => (position, self.try_start(position, start)),
                    None if run < self.end => (run, self.try_run(run)),
                    None => return None,
                }
            } else {
                (0, self.try_whole())
            };
            match outcome {
                Ok(Some(sighting)) => return Some(Ok(sighting)),
                // Whatever is damaged is taken for a false start.
                Err(error) if error.kind() == ErrorKind::LimitExceeded => {
                    return Some(Err(error.at(self.layer.stretch_of(position..position).start)));
                }
                Ok(None) | Err(_) => {}
            }
        }
    }

    fn next_run(&mut self) -> usize {
        let from = match self.run {
            Ok(run) if run >= self.position => return run,
            Ok(_) => self.position,
            Err(from) => from.max(self.position),
        };
        let bytes = self.layer.item.bytes();
        let searched = &bytes[..bytes.len().min(self.end + digits::SHORTEST)];
        let run = digits::next_run(searched, from).map_or(self.end, |run| run.min(self.end));
        self.run = Ok(run);
        run
    }

    fn pass(&mut self, end: usize) {
        (self.position, self.free) = (end, end);
    }

    fn found(&mut self, Found { range, language, origin, strings }: Found<'a>) -> Sighting<'a> {
        self.pass(range.end);
        let mut item = self.part(range.clone());
        item.notes.clone_from(&self.layer.item.notes);
        let layer = self.layer.inner(item, range, &[], false);
        Sighting::Value(Find { layer, language, origin, candidates: OnceLock::new() }, strings)
    }

    fn part(&self, range: Range<usize>) -> Item<'a> {
        self.layer.item.part(range, self.layer.item.budget.clone())
    }

    /// Goes into what came out of a range by these steps, and then by its wrappers.
    fn enter(&mut self, mut item: Item<'a>, range: Range<usize>, steps: &[&str]) -> Sighting<'a> {
        self.pass(range.end);
        let wrappers = core::mem::take(&mut item.wrappers);
        let steps: Vec<_> = steps.iter().copied().chain(wrappers.iter().rev().map(|it| it.name())).collect();
        let is_whole = self.source == Source::Whole && range.len() == self.layer.item.bytes().len();
        let is_checked = wrappers.iter().any(|it| it.compression().is_some() && *it != Wrapper::Deflate);
        let source = if is_whole || is_checked { Source::Whole } else { Source::Piece };
        Sighting::Layer(Self::new(self.layer.inner(item, range, &steps, true), source))
    }

    /// Takes a wrapper off what starts at this byte.
    fn open(&mut self, wrapper: Wrapper, start: usize) -> Result<Option<Sighting<'a>>> {
        let opened = wrapper::open(wrapper, &self.part(start..self.layer.item.bytes().len()))?;
        Ok(Some(self.enter(opened.inner, start..start + opened.taken, &[])))
    }

    /// Tries the layer as one wrapper or one value, of kinds that are not looked for inside other bytes.
    fn try_whole(&mut self) -> Result<Option<Sighting<'a>>> {
        let whole = self.part(0..self.layer.item.bytes().len());
        let bytes = whole.bytes();
        if let Some(wrapper) = wrapper_around(bytes) {
            // The scan need not try the same again.
            (self.resume[Start::Gzip as usize], self.resume[Start::Zlib as usize]) = (1, 1);
            match self.open(wrapper, 0) {
                Err(error) if error.kind() != ErrorKind::LimitExceeded => {}
                outcome => return outcome,
            }
        }
        if self.source != Source::Whole || sight::has_magic(bytes) {
            return Ok(None);
        }
        // The scan itself tries only code and containers that hold something.
        if !sight::starts_code(bytes)
            && !sight::starts_container(bytes, bytes.len())
            && let Some(found) = Attempt::new(&whole, 0, true).python_data()
        {
            return Ok(Some(self.found(found)));
        }
        if Compression::by_magic(bytes).is_some() {
            return Ok(None);
        }
        let inner = wrapper::peel(&whole)?;
        Ok(inner.map(|inner| self.enter(inner, 0..bytes.len(), &[])))
    }

    fn try_start(&mut self, position: usize, start: Start) -> Result<Option<Sighting<'a>>> {
        self.position = position + 1;
        if position < self.resume[start as usize] {
            return Ok(None);
        }
        let trusts_whole = self.source == Source::Whole || start == Start::Ruby;
        let mut attempt = Attempt::new(&self.layer.item, position, trusts_whole);
        let found = match start {
            Start::Code => attempt.code(self.free),
            Start::Container => attempt.python_data(),
            Start::Ruby => attempt.ruby(),
            Start::Ocaml => attempt.ocaml(),
            Start::Escape => return self.try_literal(position),
            Start::Gzip => return self.try_compressed(position, start, Wrapper::Gzip),
            Start::Zlib => return self.try_compressed(position, start, Wrapper::Zlib),
        };
        let Attempt { wasted, reach, refusal, .. } = attempt;
        match found {
            Some(found) => Ok(Some(self.found(found))),
            None => {
                self.note_failure(start, position + reach, wasted);
                refusal.map_or(Ok(None), Err)
            }
        }
    }

    /// False starts may lie inside each other, so that each reads what the others read. Once they have had their
    /// share, those inside a failure are passed over, which keeps the search linear.
    fn note_failure(&mut self, start: Start, end: usize, wasted: usize) {
        self.wasted[start as usize] += wasted;
        let length = self.layer.item.bytes().len() + START * START;
        if self.wasted[start as usize] > length + 3 * length.min(REREAD) {
            self.resume[start as usize] = end;
        }
    }

    fn try_compressed(&mut self, position: usize, start: Start, wrapper: Wrapper) -> Result<Option<Sighting<'a>>> {
        /// Starting a decoder takes as long as reading this many bytes.
        const STARTING: usize = 512;
        let rest = &self.layer.item.bytes()[position..];
        let first = wrapper.compression().filter(|it| it.may_decode(rest)).map(|it| it.start(rest, START));
        match first {
            Some(Some(first)) if is_promising(&first, u32::MAX as usize >> 8) => self.open(wrapper, position),
            Some(_) => {
                self.note_failure(start, position + START, STARTING);
                Ok(None)
            }
            None => Ok(None),
        }
    }

    fn try_literal(&mut self, escape: usize) -> Result<Option<Sighting<'a>>> {
        let item = &self.layer.item;
        let Some(start) = literal::opening_before(item.bytes(), self.free..escape) else { return Ok(None) };
        let (decoded, end) = match literal::decode(&item.bytes()[start..]) {
            Ok((decoded, length)) => (decoded, start + length),
            Err(reach) => {
                self.note_failure(Start::Escape, start + reach, reach);
                return Ok(None);
            }
        };
        if end <= escape || (decoded.len() < LONG && !is_promising(&decoded, decoded.len())) {
            self.note_failure(Start::Escape, end, end - start + START);
            return Ok(None);
        }
        let budget = item.budget.deeper().and_then(|mut it| it.pay(decoded.len() as u64, "the literal").map(|()| it));
        let inner = budget.map(|budget| item.derived(decoded, budget));
        self.pass(end);
        Ok(Some(self.enter(inner?, start..end, &["literal"])))
    }

    fn try_run(&mut self, start: usize) -> Result<Option<Sighting<'a>>> {
        let item = &self.layer.item;
        let lines = Lines::new(item.bytes(), start);
        let end = lines.clone().last().map_or(start + 1, |line| line.end);
        // Other starts may still lie among the digits.
        (self.position, self.run) = (start, Err(end));
        let run = &item.bytes()[start..end];
        let is_long = run.len() >= LONG / 3 * 4;
        let starts_well = |digits: &[u8]| digits::decoded_start(digits).is_some_and(|it| is_promising(&it, run.len()));
        if !is_long && !starts_well(run) {
            return Ok(None);
        }
        let mut digits = lines.joined();
        // Obfuscators like to write base64 backwards.
        let last: Vec<u8> = digits.iter().rev().take(digits::SHORTEST).copied().collect();
        let is_quoted = item.bytes()[..start].last().is_some_and(|&byte| byte == b'=' || literal::is_quote(byte));
        let is_reversed = is_long && is_quoted && !starts_well(&digits) && starts_well(&last);
        if is_reversed {
            digits.reverse();
        }
        let wrapper = digits::outermost_wrapper(&mut digits);
        let opened = wrapper::open(wrapper, &item.derived(digits, item.budget.clone()))?;
        Ok(Some(self.enter(opened.inner, start..end, if is_reversed { &["reversed"] } else { &[] })))
    }
}
