//! What `Time#_dump` writes.

use super::{integer, packed};
use crate::Limits;
use crate::ruby::spec;
use crate::wire::{Cursor, Input};
use alloc::format;
use core::fmt;

const DAY: i64 = 86_400;
const BILLION: u64 = 1_000_000_000;
/// The days in the 400 years after which the calendar repeats.
const CYCLE: i64 = 146_097;

/// A Ruby `Time`, to the nanosecond. It displays as RFC 3339.
///
/// ```
/// let document = marshalry::ruby::Document::parse(b"\x04\x08u:\x09Time\x0dC\x00\x1e\xc0\x00\x00\x50\x10")?;
/// let time = document.root().as_time().unwrap();
/// assert_eq!((time.unix_seconds(), time.to_string()), (1_577_934_245, "2020-01-02T03:04:05Z".into()));
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Time {
    seconds: i64,
    nanoseconds: u32,
    offset: Option<i32>,
}

impl Time {
    /// The whole seconds since the start of 1970 in UTC.
    pub fn unix_seconds(self) -> i64 {
        self.seconds
    }

    /// The nanoseconds after those.
    pub fn nanoseconds(self) -> u32 {
        self.nanoseconds
    }

    /// How many seconds the local time is ahead of UTC. It is `None` for a time in UTC, and for one of Ruby 1.8.
    pub fn utc_offset(self) -> Option<i32> {
        self.offset
    }

    /// The time as far as its bytes tell it.
    pub(crate) fn from_dump(bytes: &[u8]) -> Option<Self> {
        Self::read(bytes, None)
    }

    /// The same time with what its instance variables add. An offset of a day or more is none that Ruby takes.
    pub(crate) fn refined(self, nanoseconds: u32, offset: Option<i64>) -> Self {
        let offset = offset.filter(|offset| offset.unsigned_abs() < DAY as u64).map(|offset| offset as i32);
        Self { offset, ..Self::new(self.seconds, u64::from(self.nanoseconds) + u64::from(nanoseconds)) }
    }

    fn new(seconds: i64, nanoseconds: u64) -> Self {
        let (seconds, nanoseconds) = (seconds + (nanoseconds / BILLION) as i64, (nanoseconds % BILLION) as u32);
        Self { seconds, nanoseconds, offset: None }
    }

    pub(crate) fn read(bytes: &[u8], year: Option<i64>) -> Option<Self> {
        // Bytes to spare are the work of a program that has replaced `Time#_dump`.
        let ([date, clock], beyond, []) = split(bytes)? else { return None };
        let bits = |word: u32, shift: u32, count: u32| i64::from(word >> shift & ((1 << count) - 1));
        if bits(date, 31, 1) == 0 {
            // Before Ruby 1.8: seconds and microseconds.
            return Some(Self::new(date.into(), u64::from(clock) * 1000));
        }
        let short_year = bits(date, 14, 16);
        let beyond = integer::small(spec::PLUS, beyond)?;
        let year = year.unwrap_or(1900 + short_year).checked_add(if short_year == 0 { -beyond } else { beyond })?;
        let days = days_before(i32::try_from(year).ok()?.into(), bits(date, 10, 4)) + bits(date, 5, 5) - 1;
        let seconds = bits(date, 0, 5) * 3600 + bits(clock, 26, 6) * 60 + bits(clock, 20, 6);
        Some(Self::new(days * DAY + seconds, bits(clock, 0, 20) as u64 * 1000))
    }
}

/// What MRI reads of a time: two words, and for a year beyond their 16 bits the distance from the nearest that fits.
/// Last come the bytes that it leaves.
pub(crate) fn split(bytes: &[u8]) -> Option<([u32; 2], &[u8], &[u8])> {
    let mut input = Cursor::new(bytes, &Limits::new());
    let words = [input.array().ok()?, input.array().ok()?].map(u32::from_le_bytes);
    let has_year = input.position() < bytes.len() && words[0] >> 31 == 1;
    let length = if has_year { usize::try_from(packed::read(&mut input).ok()?.value).ok()? } else { 0 };
    let (year, spare) = bytes.get(input.position()..)?.split_at_checked(length)?;
    Some((words, year, spare))
}

/// Three decimal digits, one in each half of a byte.
pub(crate) fn decimal_digits(bytes: &[u8]) -> Option<u32> {
    let (first, second) = (bytes.first()?, bytes.get(1).unwrap_or(&0));
    let digits = [first >> 4, first & 15, second >> 4];
    digits.into_iter().try_fold(0, |number, digit| (digit < 10).then_some(number * 10 + u32::from(digit)))
}

/// The days from 1970 to the start of a month, which counts from 0 and may run past the year's end.
fn days_before(year: i64, month: i64) -> i64 {
    // With years that start in March, the leap day is a year's last.
    let (year, month) = (year + (month - 2).div_euclid(12), (month - 2).rem_euclid(12));
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (153 * month + 2) / 5 - 719_468
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let local = self.seconds + i64::from(self.offset.unwrap_or(0));
        let (days, clock) = (local.div_euclid(DAY), local.rem_euclid(DAY));
        let start = |month: i64| days_before(1970, month);
        let estimate = (days * 400 * 12).div_euclid(CYCLE);
        let months = (estimate - 1..=estimate + 1).rfind(|&month| start(month) <= days).unwrap_or(estimate);
        let (year, month, day) = (1970 + months.div_euclid(12), months.rem_euclid(12) + 1, days - start(months) + 1);
        write!(f, "{}{:04}-{month:02}-{day:02}", if year < 0 { "-" } else { "" }, year.abs())?;
        write!(f, "T{:02}:{:02}:{:02}", clock / 3600, clock / 60 % 60, clock % 60)?;
        f.write_str(format!(".{:09}", self.nanoseconds).trim_end_matches('0').trim_end_matches('.'))?;
        let Some(offset) = self.offset else { return f.write_str("Z") };
        write!(f, "{}{:02}:{:02}", if offset < 0 { '-' } else { '+' }, offset.abs() / 3600, offset.abs() / 60 % 60)?;
        if offset % 60 == 0 { Ok(()) } else { write!(f, ":{:02}", offset.abs() % 60) }
    }
}
