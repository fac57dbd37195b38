//! Reading a Rust value straight from the bytes.
//!
//! This path succeeds only where reading through a document would give the same value. At a fault, at a limit and at
//! a rare kind of value it *gives up*, and its caller starts again with a document. So every refusal and every message
//! has one source.

mod access;
mod deserializer;
mod scan;

pub(crate) use scan::{Opening, Scanner, Tape, Token, Wanted};

use super::fault::Fault;
use super::unmeasured_budget;
use crate::Limits;
use crate::view::expansion::VALUE_COST;
use core::marker::PhantomData;
use deserializer::Deserializer;
use serde::de::{Deserialize, Error as _};

type Result<T> = core::result::Result<T, Fault>;

/// Skipping an ignored value recurses, whatever stack the Rust type needs. A document is parsed without recursion.
const MAX_DEPTH: usize = 128;

/// Makes a `T` of the scanner's value. `None` means that this path gave up.
///
/// `parse_depth` is the limit on depth with which the input would be parsed.
pub(crate) fn deserialize<'de, T: Deserialize<'de>, S: Scanner<'de>>(
    mut scanner: S,
    limits: &Limits,
    parse_depth: usize,
    deny_trailing: bool,
) -> Option<T> {
    if scanner.tape().size() > limits.input {
        return None;
    }
    let budget = unmeasured_budget(scanner.tape().rest.len()) - VALUE_COST;
    let levels_left = limits.serde_depth.min(parse_depth).min(MAX_DEPTH).checked_sub(1)?;
    let mut reader = Reader { scanner, budget, levels_left, has_given_up: false, input: PhantomData };
    let value = reader.child(|root| T::deserialize(root)).ok().filter(|_| !reader.has_given_up)?;
    (!deny_trailing || reader.scanner.tape().rest.is_empty()).then_some(value)
}

struct Reader<'de, S> {
    scanner: S,
    /// The work left before a document would measure what its shared values expand to. Each value is charged at least
    /// what it would be there, so whatever fits this budget is within the limit on output.
    budget: u64,
    /// How many more containers may be opened.
    levels_left: usize,
    /// A type's own code may swallow an error and go on, so giving up has to be remembered.
    has_given_up: bool,
    input: PhantomData<&'de [u8]>,
}

impl<'de, S: Scanner<'de>> Reader<'de, S> {
    /// Makes all further reading fail. No caller of the crate sees the fault.
    #[cold]
    #[inline(never)]
    fn give_up(&mut self) -> Fault {
        self.abandon();
        Fault::custom("this value is read through a document")
    }

    /// Gives up unless there is a value.
    #[inline(always)]
    fn require<T>(&mut self, value: Option<T>) -> Result<T> {
        match value {
            Some(value) => Ok(value),
            None => Err(self.give_up()),
        }
    }

    #[inline(always)]
    fn spend(&mut self, cost: u64) -> Result<()> {
        self.budget = self.require(self.budget.checked_sub(cost))?;
        Ok(())
    }

    /// Has a type's own code read the next value. That code may leave the value unread, and then the position is wrong.
    #[inline(always)]
    fn child<T>(&mut self, read: impl for<'c> FnOnce(Deserializer<'c, 'de, S>) -> Result<T>) -> Result<T> {
        let left_before = self.scanner.tape().rest.len();
        let result = read(Deserializer(self));
        if result.is_err() || self.scanner.tape().rest.len() == left_before {
            self.abandon();
        }
        result
    }

    /// Gives up without a fault of its own.
    #[inline(always)]
    fn abandon(&mut self) {
        self.has_given_up = true;
        self.scanner.tape().rest = &[];
    }

    /// Goes into a container whose count stands for `values_each` values each.
    #[inline(always)]
    fn enter(&mut self, opening: Opening, values_each: u64) -> Result<()> {
        self.levels_left = self.require(self.levels_left.checked_sub(1))?;
        self.spend(VALUE_COST * values_each * u64::from(opening.count))
    }

    /// Comes out of a container, and gives up unless it was read to its end.
    #[inline(always)]
    fn leave(&mut self, opening: Opening, is_complete: bool) {
        self.levels_left += 1;
        if is_complete && !self.has_given_up { self.scanner.tape().leave(opening) } else { self.abandon() }
    }

    /// The next token, whatever it is. This is the one copy of the whole dispatch.
    #[inline(never)]
    fn any_token(&mut self) -> Result<Token<'de>> {
        let token = self.scanner.next(Wanted::Anything);
        let token = self.require(token)?;
        match token {
            Token::Text(text) => self.spend(text.len() as u64)?,
            Token::Bytes(bytes) => self.spend(bytes.len() as u64)?,
            _ => {}
        }
        Ok(token)
    }
}
