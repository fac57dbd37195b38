//! What `Time#_dump` writes.

use super::{integer, packed};
use crate::Limits;
use crate::ruby::spec;
use crate::wire::{Cursor, Input, output::Output};
use alloc::{format, vec::Vec};
use core::fmt;

const DAY: i64 = 86_400;
const BILLION: u64 = 1_000_000_000;
/// The days in the 400 years after which the calendar repeats.
const CYCLE: i64 = 146_097;

/// The year that the field [`YEAR`] counts from.
const FIRST_YEAR: i64 = 1900;

/// Some bits of one of the two 32-bit words that `Time#_dump` writes.
#[derive(Clone, Copy)]
struct Field {
    shift: u32,
    bits: u32,
}

/// Before Ruby 1.8 this bit is clear, and the two words are plain seconds and microseconds.
const HAS_FIELDS: Field = Field { shift: 31, bits: 1 };
const IS_UTC: Field = Field { shift: 30, bits: 1 };
const YEAR: Field = Field { shift: 14, bits: 16 };
const MONTH: Field = Field { shift: 10, bits: 4 };
const DAY_OF_MONTH: Field = Field { shift: 5, bits: 5 };
const HOUR: Field = Field { shift: 0, bits: 5 };
// These three are in the second word.
const MINUTE: Field = Field { shift: 26, bits: 6 };
const SECOND: Field = Field { shift: 20, bits: 6 };
const MICROSECOND: Field = Field { shift: 0, bits: 20 };

impl Field {
    fn max(self) -> i64 {
        (1 << self.bits) - 1
    }

    fn of(self, word: u32) -> i64 {
        i64::from(word >> self.shift) & self.max()
    }

    fn with(self, value: i64) -> u32 {
        (value << self.shift) as u32
    }
}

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
    /// The time in UTC that is so many seconds and nanoseconds after the start of 1970. It is `None` if the
    /// nanoseconds make a whole second, or the year does not fit an `i32`.
    ///
    /// ```
    /// let time = marshalry::ruby::Time::from_unix(1_577_934_245, 500_000_000).unwrap();
    /// assert_eq!(time.to_string(), "2020-01-02T03:04:05.5Z");
    /// ```
    pub fn from_unix(seconds: i64, nanoseconds: u32) -> Option<Self> {
        let days = days_before(i32::MIN.into(), 0)..days_before(i32::MAX.into(), 12);
        let fits = days.contains(&seconds.div_euclid(DAY)) && u64::from(nanoseconds) < BILLION;
        fits.then_some(Self { seconds, nanoseconds, offset: None })
    }

    /// The same instant as a local time that is so many seconds ahead of UTC. It is `None` for a day or more.
    ///
    /// ```
    /// let tokyo = marshalry::ruby::Time::from_unix(0, 0).and_then(|time| time.with_utc_offset(9 * 3600));
    /// assert_eq!(tokyo.unwrap().to_string(), "1970-01-01T09:00:00+09:00");
    /// ```
    pub fn with_utc_offset(self, seconds: i32) -> Option<Self> {
        (i64::from(seconds).abs() < DAY).then_some(Self { offset: Some(seconds), ..self })
    }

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
        let time = Self::carrying(self.seconds, u64::from(self.nanoseconds) + u64::from(nanoseconds));
        offset.and_then(|offset| time.with_utc_offset(offset.try_into().ok()?)).unwrap_or(time)
    }

    /// A time in UTC, with whole seconds carried over from the nanoseconds.
    fn carrying(seconds: i64, nanoseconds: u64) -> Self {
        let (seconds, nanoseconds) = (seconds + (nanoseconds / BILLION) as i64, (nanoseconds % BILLION) as u32);
        Self { seconds, nanoseconds, offset: None }
    }

    /// The time in some bytes of `Time#_dump`. `year` takes the place of their own.
    pub(crate) fn read(bytes: &[u8], year: Option<i64>) -> Option<Self> {
        // Bytes to spare are the work of a program that has replaced `Time#_dump`.
        let ([date, clock], beyond, []) = split(bytes)? else { return None };
        if HAS_FIELDS.of(date) == 0 {
            return Some(Self::carrying(date.into(), u64::from(clock) * 1000));
        }
        let beyond = integer::small(spec::PLUS, beyond)?;
        let beyond = if YEAR.of(date) == 0 { -beyond } else { beyond };
        let year = i32::try_from(year.unwrap_or(FIRST_YEAR + YEAR.of(date)).checked_add(beyond)?).ok()?;
        let days = days_before(year.into(), MONTH.of(date)) + DAY_OF_MONTH.of(date) - 1;
        let seconds = HOUR.of(date) * 3600 + MINUTE.of(clock) * 60 + SECOND.of(clock);
        Some(Self::carrying(days * DAY + seconds, MICROSECOND.of(clock) as u64 * 1000))
    }

    /// The bytes of `Time#_dump`. They hold the time in UTC to the microsecond, and no offset.
    pub(crate) fn dump(self) -> Vec<u8> {
        let ((year, month, day), clock) = (date_of(self.seconds.div_euclid(DAY)), self.seconds.rem_euclid(DAY));
        let short_year = (year - FIRST_YEAR).clamp(0, YEAR.max());
        let date = HAS_FIELDS.with(1)
            | IS_UTC.with(self.offset.is_none().into())
            | YEAR.with(short_year)
            | MONTH.with(month)
            | DAY_OF_MONTH.with(day)
            | HOUR.with(clock / 3600);
        let clock =
            MINUTE.with(clock / 60 % 60) | SECOND.with(clock % 60) | MICROSECOND.with((self.nanoseconds / 1000).into());
        let mut out = Output::with_room(0);
        out.put_array(date.to_le_bytes());
        out.put_array(clock.to_le_bytes());
        let beyond = (year - FIRST_YEAR).abs_diff(short_year);
        if beyond > 0 {
            let size = beyond.ilog2() as usize / 8 + 1;
            packed::write(&mut out, size as i64, 0);
            out.put_first(beyond.to_le_bytes(), size);
        }
        out.into_vec()
    }
}

/// Whether these bytes are in the form of Ruby 1.8 and later.
pub(crate) fn has_fields(bytes: &[u8]) -> bool {
    split(bytes).is_some_and(|([date, _], ..)| HAS_FIELDS.of(date) == 1)
}

/// Whether Ruby heeds the offset and the zone that come with these bytes. It does not for a time in UTC.
pub(crate) fn is_local(bytes: &[u8]) -> bool {
    split(bytes).is_some_and(|([date, _], ..)| HAS_FIELDS.of(date) == 1 && IS_UTC.of(date) == 0)
}

/// What MRI reads of a time: two words, and for a year beyond their 16 bits the distance from the nearest that fits.
/// Last come the bytes that it leaves.
pub(crate) fn split(bytes: &[u8]) -> Option<([u32; 2], &[u8], &[u8])> {
    let mut input = Cursor::new(bytes, &Limits::new());
    let words = [input.array().ok()?, input.array().ok()?].map(u32::from_le_bytes);
    let has_year = input.position() < bytes.len() && HAS_FIELDS.of(words[0]) == 1;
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

/// The reverse of [`decimal_digits`]. Ruby leaves the second byte out where it is zero.
pub(crate) fn to_decimal_digits(number: u32) -> Vec<u8> {
    let [hundreds, tens, ones] = [number / 100, number / 10 % 10, number % 10].map(|digit| digit as u8);
    [hundreds << 4 | tens].into_iter().chain((ones != 0).then_some(ones << 4)).collect()
}

/// The year, the month from 0 and the day from 1 that lie so many days after the start of 1970.
fn date_of(days: i64) -> (i64, i64, i64) {
    let start = |months: i64| days_before(1970, months);
    // Counting in months of average length is off by one at most.
    let estimate = (days * 400 * 12).div_euclid(CYCLE);
    let months = (estimate - 1..=estimate + 1).rfind(|&months| start(months) <= days).unwrap_or(estimate);
    (1970 + months.div_euclid(12), months.rem_euclid(12), days - start(months) + 1)
}

/// The days from 1970 to the start of a month, which counts from 0 and may run past the year's end.
fn days_before(year: i64, month: i64) -> i64 {
    // With years that start in March, the leap day is a year's last.
    let (year, month) = (year + (month - 2).div_euclid(12), (month - 2).rem_euclid(12));
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    // From March on, each five months have 153 days. The first of March of the year 0 is 719,468 days before 1970.
    year * 365 + leap_days + (153 * month + 2) / 5 - 719_468
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let local = self.seconds + i64::from(self.offset.unwrap_or(0));
        let ((year, month, day), clock) = (date_of(local.div_euclid(DAY)), local.rem_euclid(DAY));
        let month = month + 1;
        write!(f, "{}{:04}-{month:02}-{day:02}", if year < 0 { "-" } else { "" }, year.abs())?;
        write!(f, "T{:02}:{:02}:{:02}", clock / 3600, clock / 60 % 60, clock % 60)?;
        f.write_str(format!(".{:09}", self.nanoseconds).trim_end_matches('0').trim_end_matches('.'))?;
        let Some(offset) = self.offset else { return f.write_str("Z") };
        write!(f, "{}{:02}:{:02}", if offset < 0 { '-' } else { '+' }, offset.abs() / 3600, offset.abs() / 60 % 60)?;
        if offset % 60 == 0 { Ok(()) } else { write!(f, ":{:02}", offset.abs() % 60) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dumps_are_those_of_ruby() {
        let cases: [(&[u8], &str); 4] = [
            (b"@\x00\x1e\xc0\0\0\0\0", "2020-01-02T00:00:00Z"),
            (b" \0\0\xc0\0\0\0\0\x06d", "1800-01-01T00:00:00Z"),
            (b" \xc0\xff\xff\0\0\0\0\x07\x05\x0a", "70000-01-01T00:00:00Z"),
            (b" \0\0\xc0\0\0\0\0\x08\x0c\x8e\x01", "-100000-01-01T00:00:00Z"),
        ];
        for (bytes, text) in cases {
            let time = Time::from_dump(bytes).unwrap();
            assert_eq!((format!("{time}").as_str(), time.dump().as_slice()), (text, bytes));
        }
    }

    #[test]
    fn what_no_time_can_hold_is_refused() {
        assert_eq!(
            [Time::from_unix(i64::MAX, 0), Time::from_unix(i64::MIN, 0), Time::from_unix(0, 1_000_000_000)],
            [None; 3]
        );
        assert_eq!(Time::from_unix(0, 0).unwrap().with_utc_offset(-86_400), None);
    }
}
