//! Tells which release wrote code that has no header, or whose header is wrong.

use super::fit::{self, Judge, code_objects};
use super::opcodes::{Certainty, OpcodeTable};
use crate::python::model::Document;
use crate::python::read::{ReadOptions, Stream};
use crate::python::spec::{Field, Kind, Release};
use alloc::{format, string::String, vec::Vec};
use core::cmp::Reverse;

/// Up to this many faults in a `.pyc` are more likely damage or obfuscation than a wrong header.
const STRAY_FAULTS: usize = 2;

/// How many bytes are searched for code at a time.
const BLOCK: usize = 1024;

/// The releases that may have written some code.
#[derive(Clone, Debug)]
pub(crate) struct Told {
    /// The one to read it as.
    pub(crate) release: Release,
    /// In the order of [`Release::all`].
    pub(crate) candidates: Vec<Release>,
    /// Whether nothing at all speaks against them.
    pub(crate) fits: bool,
}

/// How some bytes fare when they are read as one release.
#[derive(Clone, Copy)]
struct Trial {
    release: Release,
    /// Where the last value with code ends.
    code_end: usize,
    /// Whether every byte belongs to a value.
    is_whole: bool,
    would_load: bool,
    doubts: usize,
}

/// Whether the bytes hold the start of a code object of any layout. Most data has no code, and is spared the trials.
fn may_hold_code(bytes: &[u8]) -> bool {
    let flagged_tags = Release::default().spec().tags;
    let has_kind = |byte: u8, kind: Kind| {
        let is_flagged_one = flagged_tags[usize::from(byte)].is_some_and(|tag| tag.spec().kind == kind);
        is_flagged_one || kind.spec().tags.iter().any(|tag| tag.spec().byte == byte)
    };
    let string_tags: Vec<u8> = (0..=u8::MAX).filter(|&byte| has_kind(byte, Kind::Bytes)).collect();
    let mut distances: Vec<usize> = Release::all().filter_map(distance_to_bytecode).collect();
    distances.sort_unstable();
    distances.dedup();
    let follows_code_tag = |at: usize| {
        distances.iter().filter_map(|&distance| at.checked_sub(distance)).any(|tag| has_kind(bytes[tag], Kind::Code))
    };
    // The highest byte of a string's length is zero, which tells it from the same letter in a text. Each block is
    // first tested without a branch, which the compiler does for many bytes at once.
    let high_bytes = bytes.get(size_of::<u32>()..).unwrap_or_default();
    (0..).step_by(BLOCK).zip(bytes.chunks(BLOCK).zip(high_bytes.chunks(BLOCK))).any(|(start, (tags, high_bytes))| {
        string_tags.iter().any(|&wanted| {
            let is_string = || tags.iter().zip(high_bytes).map(|(&tag, &high)| (tag == wanted) & (high == 0));
            is_string().fold(false, |any, is_string| any | is_string)
                && (start..).zip(is_string()).any(|(at, is_string)| is_string && follows_code_tag(at))
        })
    })
}

/// The bytes from a code object's tag to that of its bytecode. Only integers stand between them.
fn distance_to_bytecode(release: Release) -> Option<usize> {
    let layout = release.spec().layout;
    Some(1 + layout.position(Field::Code)? * usize::from(layout.int_width))
}

/// Whether two releases make the same document of any bytes.
fn parse_alike(one: Release, another: Release) -> bool {
    let (one, another) = (one.spec(), another.spec());
    one.layout.index == another.layout.index && core::ptr::eq(one.tags, another.tags)
}

/// Parses up to `count` values once, and judges them as each of the releases. It gives nothing if they hold no code.
fn try_as(releases: &[Release], bytes: &[u8], count: usize, options: &ReadOptions) -> Vec<Trial> {
    let Some(&first) = releases.first() else { return Vec::new() };
    let untried = |&release| Trial { release, code_end: 0, is_whole: false, would_load: true, doubts: 0 };
    let mut trials: Vec<Trial> = releases.iter().map(untried).collect();
    let (mut judge, mut has_code) = (Judge::default(), false);
    let mut stream = Stream::with_options(bytes, &options.clone().release(first));
    for _ in 0..count {
        let Some(Ok(mut document)) = stream.next() else { break };
        let holds_code = code_objects(&document).next().is_some();
        has_code |= holds_code;
        for trial in &mut trials {
            trial.is_whole = stream.offset() == bytes.len();
            if holds_code {
                trial.code_end = stream.offset();
                document.release = trial.release;
                trial.would_load &= document.validate().is_ok();
                trial.doubts += code_objects(&document).map(|code| judge.doubts(code)).sum::<usize>();
            }
        }
    }
    if has_code { trials } else { Vec::new() }
}

fn tell(bytes: &[u8], count: usize, options: &ReadOptions) -> Option<Told> {
    let has_table = |&release: &Release| OpcodeTable::of(release, None).1 != Certainty::Borrowed;
    let (mut untried, mut trials): (Vec<Release>, _) = (Release::all().filter(has_table).collect(), Vec::new());
    while let Some(&first) = untried.first() {
        let alike: Vec<Release> = untried.extract_if(.., |&mut other| parse_alike(first, other)).collect();
        trials.extend(try_as(&alike, bytes, count, options));
    }
    let reading = |trial: &Trial| (trial.code_end, trial.would_load);
    let best = *trials.iter().max_by_key(|trial| {
        let release = trial.release;
        let preference = (release == Release::default(), release.is_cpython(), release.python_version());
        (reading(trial), Reverse(trial.doubts), trial.is_whole, preference)
    })?;
    // Where even the best has doubts, as with obfuscated code, a few more are no reason to rule a release out.
    let is_close = |trial: &Trial| {
        reading(trial) == reading(&best) && trial.is_whole >= best.is_whole && trial.doubts <= 2 * best.doubts
    };
    let is_candidate = |release: &Release| trials.iter().any(|trial| trial.release == *release && is_close(trial));
    let candidates = Release::all().filter(is_candidate).collect();
    Some(Told { release: best.release, candidates, fits: best.would_load && best.doubts == 0 })
}

/// The release of a row of bare values, if they hold code and the options name none.
pub(crate) fn of_bare(bytes: &[u8], options: &ReadOptions) -> Option<Told> {
    if options.release.is_none() && may_hold_code(bytes) { tell(bytes, usize::MAX, options) } else { None }
}

/// The releases that the code object at the start of the bytes fits in full. There are none for obfuscated code.
pub(crate) fn fitting(bytes: &[u8], options: &ReadOptions) -> Vec<Release> {
    tell(bytes, 1, options).filter(|told| told.fits).map(|told| told.candidates).unwrap_or_default()
}

/// The faults in the bytecode of a document, as the release that it was read as.
fn faults(document: &Document<'_>) -> usize {
    let (table, mut judge) = (OpcodeTable::of_document(document).0, Judge::default());
    code_objects(document).map(|code| judge.faults(code, table)).sum()
}

/// The bytes that a document was read from, and the options to read them again.
pub(crate) fn source<'d>(document: &'d Document<'_>) -> (&'d [u8], ReadOptions) {
    (document.arena.input().get(document.span.clone()).unwrap_or_default(), ReadOptions::new().limits(document.limits))
}

/// The releases that the body of a `.pyc` fits in full, if its bytecode has faults as the one that its header names.
///
/// Python would run it as the header says, so a stray fault is no reason to list it otherwise. Many are, and so is
/// another implementation of the same language: PyPy has written files with CPython's magic number.
pub(crate) fn instead_of_header(document: &Document<'_>) -> Option<Told> {
    let faults = Some(faults(document)).filter(|&faults| faults > 0)?;
    let (body, options) = source(document);
    let told = tell(body, 1, &options).filter(|told| told.fits)?;
    let is_convincing = faults > STRAY_FAULTS || told.release.python_version() == document.release.python_version();
    Some(Told { release: if is_convincing { told.release } else { document.release }, ..told })
}

/// Whether the body of a `.pyc` fits another release better than the one that it was read as.
pub(crate) fn fits_better(document: &Document<'_>, other: Release) -> bool {
    let (faults, (body, options)) = (faults(document), source(document));
    faults > 0 && try_as(&[other], body, 1, &options).iter().any(|trial| trial.would_load && trial.doubts < faults)
}

/// Releases in a sentence: `Python 3.8, 3.9 or pypy3.9`.
fn in_words(releases: &[Release]) -> String {
    let mut words = String::new();
    for (position, release) in releases.iter().enumerate() {
        words += &match position {
            0 => release.title(),
            _ if position + 1 == releases.len() => format!(" or {release}"),
            _ => format!(", {release}"),
        };
    }
    words
}

impl Told {
    /// What to say of bare code that was read as [`Self::release`], if the choice matters.
    pub(crate) fn warning_for_bare(&self, document: &Document<'_>) -> Option<String> {
        code_objects(document).next()?;
        let (candidates, used) = (in_words(&self.candidates), self.release.title());
        if !self.fits {
            return Some(format!("the code fits no release in full, and may be obfuscated. It is read as {used}"));
        }
        let mut others = self.candidates.iter().filter(|&&other| other != self.release);
        others.any(|&other| !fit::lists_alike(document, other)).then(|| {
            format!("the code may be of {candidates}, which would be listed differently. It is read as {used}")
        })
    }

    /// What to say of a body that does not fit the release that its header names.
    pub(crate) fn warning_for_header(&self, named: Release) -> String {
        let (named, candidates, used) = (named.title(), in_words(&self.candidates), self.release.title());
        format!("the header is that of {named}, but the bytecode fits only {candidates}. It is listed as {used}")
    }
}

/// What to say of code whose release has no exact table of opcodes.
pub(crate) fn warning_for_table(document: &Document<'_>) -> Option<String> {
    let (table, certainty) = OpcodeTable::of_document(document);
    let whose = match certainty {
        Certainty::Exact => return None,
        Certainty::Approximate => format!("this pre-release of {} are known only in part", document.release.title()),
        Certainty::Borrowed => format!("{} are not known", document.release.title()),
    };
    code_objects(document).next()?;
    Some(format!("the opcodes of {whose}. Those of {} stand in, so a listing may be wrong", table.name))
}
