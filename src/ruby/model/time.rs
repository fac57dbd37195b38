//! A `Time` in a document: its bytes, and the instance variables that complete them.

use super::Value;
use crate::ruby::primitive::time::{self, Time};
use crate::ruby::spec::{
    Kind, TIME_CLASS, TIME_NANO_DENOMINATOR, TIME_NANO_NUMERATOR, TIME_OFFSET, TIME_SUBMICRO, TIME_YEAR, TIME_ZONE,
};
use num_bigint::BigInt;

impl Value<'_> {
    /// A `Time`. For a subclass, of which Marshal holds only the name, it is `None`. [`Time`] has an example.
    pub fn as_time(self) -> Option<Time> {
        let bytes = self.as_bytes().filter(|_| self.is_of_class_time())?;
        let ivars = TimeIvars::of(self);
        let time = Time::read(bytes, short(ivars.year).and_then(Value::as_i64))?;
        let nanoseconds = match ivars.nanoseconds() {
            Some((numerator, denominator)) => u32::try_from(numerator.checked_div(&denominator)?).ok()?,
            None => ivars.submicro.and_then(Value::as_bytes).and_then(time::decimal_digits).unwrap_or(0),
        };
        let offset = short(ivars.offset).and_then(Value::as_i64).filter(|_| time::is_local(bytes));
        Some(time.refined(nanoseconds, offset))
    }

    pub(crate) fn is_of_class_time(self) -> bool {
        self.kind() == Kind::UserDefined && self.class().is_some_and(|class| class.payload() == TIME_CLASS.as_bytes())
    }
}

/// The instance variables in which `Time` keeps what its bytes lack.
#[derive(Default)]
pub(crate) struct TimeIvars<'d> {
    pub(crate) zone: Option<Value<'d>>,
    offset: Option<Value<'d>>,
    year: Option<Value<'d>>,
    pub(crate) nano_numerator: Option<Value<'d>>,
    pub(crate) nano_denominator: Option<Value<'d>>,
    pub(crate) submicro: Option<Value<'d>>,
}

impl<'d> TimeIvars<'d> {
    pub(crate) fn of(time: Value<'d>) -> Self {
        let mut ivars = Self::default();
        for (name, value) in time.added_ivars() {
            if let Some(place) = ivars.place(name) {
                *place = Some(value);
            }
        }
        ivars
    }

    /// Where the one of this name belongs, if it is one of them.
    pub(crate) fn place(&mut self, name: Value<'_>) -> Option<&mut Option<Value<'d>>> {
        let places = [
            (TIME_ZONE, &mut self.zone),
            (TIME_OFFSET, &mut self.offset),
            (TIME_YEAR, &mut self.year),
            (TIME_NANO_NUMERATOR, &mut self.nano_numerator),
            (TIME_NANO_DENOMINATOR, &mut self.nano_denominator),
            (TIME_SUBMICRO, &mut self.submicro),
        ];
        let name = name.payload();
        places.into_iter().find(|(own, _)| own.as_bytes() == name).map(|(_, place)| place)
    }

    /// The nanoseconds after the last whole microsecond, as a fraction.
    pub(crate) fn nanoseconds(&self) -> Option<(BigInt, BigInt)> {
        Some((short(self.nano_numerator)?.as_bigint()?, short(self.nano_denominator)?.as_bigint()?))
    }
}

/// The number, unless it is longer than any that Ruby writes here: the fraction of a float needs up to 136 bytes.
/// A longer one could be shared by a million times, each of which would have to divide by it.
fn short(number: Option<Value<'_>>) -> Option<Value<'_>> {
    number.filter(|number| number.payload().len() <= 136)
}
