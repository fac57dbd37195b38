//! Tells marshal data at sight: from its first bytes, where that is enough.

use super::spec::{CODE_STARTS, OCAML_COMPRESSED, OCAML_MAGICS, Payload};
use crate::python::{ReadOptions, Release, Stream};
use crate::{Limits, ocaml, python, ruby};

/// Whether the bytes start with the magic number of a `.pyc`, or of Ruby's or OCaml's data.
pub(super) fn has_magic(bytes: &[u8]) -> bool {
    python::recognises_pyc(bytes) || ruby::recognises(bytes) || ocaml::recognises(bytes)
}

pub(super) fn is_cpython(release: Release) -> bool {
    release.name().starts_with(|c: char| c.is_ascii_digit())
}

/// The releases that between them read every bare value without code: the default, the newest, and Python 2.
pub(super) fn data_releases() -> impl Iterator<Item = Release> {
    let cpython = || Release::all().filter(|&release| is_cpython(release));
    let newest = move || cpython().next_back().filter(|newest| *newest != Release::default());
    let python2 = move || cpython().rfind(|release| release.python_version().0 == 2);
    let others = core::iter::once_with(newest).chain(core::iter::once_with(python2));
    [Release::default()].into_iter().chain(others.flatten())
}

/// Whether all the bytes parse as bare Python values. Those have no magic number, so nothing less can tell.
pub(super) fn parses_as_python(bytes: &[u8], limits: &Limits) -> bool {
    let parses = |release| {
        let options = ReadOptions::new().limits(*limits).release(release);
        Stream::with_options(bytes, &options).all(|value| value.is_ok())
    };
    match bytes.first().map(|&tag| Payload::of(tag)) {
        None | Some(Payload::Unknown) => false,
        Some(Payload::Code) => Release::all().any(parses),
        Some(_) => data_releases().any(parses),
    }
}

/// Whether the bytes are marshal data, be it damaged after its start.
pub(super) fn is_marshal(bytes: &[u8], limits: &Limits) -> bool {
    has_magic(bytes) || starts_code(bytes) || starts_container(bytes, bytes.len()) || parses_as_python(bytes, limits)
}

/// Whether the bytes start as a code object of some release does: with a few integers, and then its bytecode.
#[inline]
pub(super) fn starts_code(bytes: &[u8]) -> bool {
    code_starts(bytes).next().is_some()
}

/// The rows of [`CODE_STARTS`] that the bytes fit.
#[inline]
pub(super) fn code_starts(bytes: &[u8]) -> impl Iterator<Item = (usize, usize)> {
    // A function with 256 arguments, or 16 MiB of bytecode, is not met in practice. So each has a zero byte.
    let fields = match bytes {
        [tag, fields @ ..]
            if Payload::of(*tag) == Payload::Code && matches!(fields, [_, 0, ..] | [_, _, _, _, 0, ..]) =>
        {
            fields
        }
        _ => &[],
    };
    let rows = if fields.is_empty() { &[] } else { CODE_STARTS };
    rows.iter().copied().filter(move |&(count, width)| {
        let Some((&[tag, low, middle, high, 0], rest)) =
            fields.get(count * width..).and_then(<[u8]>::split_first_chunk)
        else {
            return false;
        };
        // The constants follow the bytecode, if the bytes reach that far.
        let length = u32::from_le_bytes([low, middle, high, 0]) as usize;
        let is_tuple = |&tag: &u8| matches!(Payload::of(tag), Payload::Items(_) | Payload::Reference);
        Payload::of(tag) == Payload::String(4) && length > 0 && rest.get(length).is_none_or(is_tuple)
    })
}

/// How many values [`starts_container`] looks at.
const GLANCE: usize = 8;

/// Whether the bytes start as a Python container does that holds something. They are the first of at most `length`.
///
/// This is many times cheaper than a parse that fails, and text never passes: a count, a length or a flagged tag
/// puts an unprintable byte near the start.
#[inline]
pub(super) fn starts_container(bytes: &[u8], length: usize) -> bool {
    let count_width = match bytes.first().map(|&tag| Payload::of(tag)) {
        Some(Payload::Items(width)) => usize::from(width),
        Some(Payload::Pairs) => 0,
        _ => return false,
    };
    bytes.get(1 + count_width).is_some_and(|&tag| !matches!(Payload::of(tag), Payload::Unknown | Payload::End))
        && first_values_fit(bytes, length)
        && !bytes.iter().take(GLANCE).all(|byte| byte.is_ascii_graphic() || *byte == b' ')
}

fn first_values_fit(bytes: &[u8], length: usize) -> bool {
    let (mut position, mut missing, mut open_dicts) = (0, 1_usize, 0_usize);
    for seen in 0..GLANCE {
        let Some((&tag, rest)) = bytes.get(position..).and_then(<[u8]>::split_first) else {
            return position < length;
        };
        let number = |width: u8| {
            let digits = rest.iter().take(width.into()).rev();
            digits.fold(0_u32, |number, &byte| number << 8 | u32::from(byte)) as usize
        };
        let is_ascii = |width: u8| rest.iter().skip(width.into()).take(number(width).min(GLANCE)).all(u8::is_ascii);
        // Inside a dict, which has no count, only its end is kept track of.
        let is_counted = open_dicts == 0;
        let payload_length = match Payload::of(tag) {
            Payload::Fixed(width) => width.into(),
            Payload::Digits => ((number(4) as i32).unsigned_abs() as usize).saturating_mul(2).saturating_add(4),
            Payload::FloatText => return rest.get(1).is_some_and(|c| b"-0123456789in".contains(c)) && number(1) < 32,
            Payload::String(width) => number(width).saturating_add(width.into()),
            Payload::Ascii(width) if is_ascii(width) => number(width).saturating_add(width.into()),
            Payload::Items(width) if number(width) < length && (seen > 0 || number(width) > 0) => {
                missing = missing.saturating_add(if is_counted { number(width) } else { 0 });
                width.into()
            }
            Payload::Pairs => {
                open_dicts += 1;
                0
            }
            Payload::End if open_dicts > 0 => {
                open_dicts -= 1;
                0
            }
            Payload::Reference if number(4) < seen => 4,
            Payload::Code => return bytes.get(position..).is_some_and(starts_code),
            Payload::Other => 0,
            _ => return false,
        };
        position = position.saturating_add(payload_length).saturating_add(1);
        missing = missing.saturating_sub(is_counted.into());
        if position > length || (missing == 0 && open_dicts == 0) {
            break;
        }
    }
    position <= length
}

/// Whether the bytes start with the header of an OCaml value, and are not too few for the length that it states.
#[inline]
pub(super) fn starts_whole_ocaml_value(bytes: &[u8]) -> bool {
    let has_magic = OCAML_MAGICS.iter().any(|magic| bytes.starts_with(magic));
    // The word after the magic number is the length, or is zero where the length has 64 bits.
    let length = || bytes.get(size_of::<u32>()..)?.first_chunk().map(|word| u32::from_be_bytes(*word) as usize);
    has_magic && (bytes.starts_with(OCAML_COMPRESSED) || length().is_some_and(|length| length < bytes.len()))
}

/// The stored and the unpacked length that the bytes state, if they start as a compressed OCaml value.
pub(super) fn ocaml_compressed_lengths(bytes: &[u8]) -> Option<(u64, u64)> {
    const MORE: u8 = 1 << 7;
    /// Six bits give the length of the whole header.
    const LONGEST_HEADER: usize = 1 << 6;
    let fields = bytes.get(..LONGEST_HEADER).unwrap_or(bytes).strip_prefix(OCAML_COMPRESSED)?.get(1..)?;
    let add = |number: u64, byte: &u8| number.saturating_mul(MORE.into()).saturating_add((byte & !MORE).into());
    let mut numbers = fields.split_inclusive(|byte| byte & MORE == 0).map(|digits| match digits.last() {
        Some(last) if last & MORE == 0 => digits.iter().fold(0, add),
        // Only padding makes a number that long, and what hides its length is taken to be huge.
        _ => u64::MAX,
    });
    let stored = numbers.next()?;
    Some(numbers.next().map_or((0, u64::MAX), |unpacked| (stored, unpacked)))
}

/// What all the compressed values of an OCaml file say that they unpack to.
pub(super) fn ocaml_unpacked_total(bytes: &[u8]) -> u64 {
    if !ocaml::recognises(bytes) {
        return 0;
    }
    let starts = memchr::memmem::find_iter(bytes, OCAML_COMPRESSED);
    let lengths = starts.filter_map(|start| ocaml_compressed_lengths(bytes.get(start..)?));
    // A value that is cut short is never unpacked.
    let whole = lengths.filter(|&(stored, _)| stored <= bytes.len() as u64);
    whole.fold(0, |total, (_, unpacked)| total.saturating_add(unpacked))
}
