//! Faults in the source of a regexp that keep Ruby from compiling it.
//!
//! This is no parser of Onigmo's whole syntax. It follows groups, classes and repeats, and gives up, without a fault, at
//! the first construct that could change what the characters after it mean.

use super::encoding::{self, BINARY, Charset};
use crate::ruby::spec::REGEXP_LETTERS;
use alloc::string::String;
use core::{iter::Peekable, str::Chars};

/// Why the check ended early.
enum Stop {
    Fault(&'static str),
    NotUnderstood,
}

type Source<'s> = Peekable<Chars<'s>>;

/// What is wrong with a regexp, as words that can follow "a regexp".
pub(crate) fn fault(source: &[u8], options: u8, encoding: &str) -> Option<&'static str> {
    let has = |wanted: char| REGEXP_LETTERS.iter().any(|&(letter, bit)| letter == wanted && options & bit != 0);
    let text = match encoding::find(encoding) {
        Some(known) if known.dummy => return Some("in a dummy encoding"),
        Some(_) if encoding::is_broken(source, encoding) => return Some("that is not valid in its encoding"),
        Some(_) if has('n') && !source.is_ascii() => return Some("with the option n and characters beyond ASCII"),
        Some(_) => Charset::named(encoding).decode(source)?,
        None if encoding == BINARY => source.iter().copied().map(char::from).collect::<String>().into(),
        None => return None,
    };
    // With the option x, `#` starts a comment.
    if has('x') && text.contains('#') {
        return None;
    }
    match check(&mut text.chars().peekable()) {
        Err(Stop::Fault(fault)) => Some(fault),
        _ => None,
    }
}

fn check(source: &mut Source<'_>) -> Result<(), Stop> {
    let (mut open_groups, mut has_target) = (0usize, false);
    while let Some(c) = source.next() {
        match c {
            '\\' => escape(source)?,
            '[' => class(source)?,
            '(' => {
                open_groups += 1;
                if source.next_if_eq(&'?').is_some() {
                    source.next_if(|&kind| ":=!>".contains(kind)).ok_or(Stop::NotUnderstood)?;
                }
            }
            ')' => {
                open_groups = open_groups.checked_sub(1).ok_or(Stop::Fault("that closes a group which is not open"))?
            }
            '*' | '+' | '?' if !has_target => return Err(Stop::Fault("that repeats nothing")),
            _ => {}
        }
        has_target = !matches!(c, '(' | '|');
    }
    if open_groups == 0 { Ok(()) } else { Err(Stop::Fault("with a group that is not closed")) }
}

/// Skips what follows a backslash.
fn escape(source: &mut Source<'_>) -> Result<(), Stop> {
    match source.next() {
        None => Err(Stop::Fault("that ends in a backslash")),
        // These take an argument, which may hold brackets.
        Some('c' | 'C' | 'M' | 'g' | 'k' | 'p' | 'P' | 'u') => Err(Stop::NotUnderstood),
        Some(_) => Ok(()),
    }
}

/// Skips what follows the `[` of a class of characters.
fn class(source: &mut Source<'_>) -> Result<(), Stop> {
    source.next_if_eq(&'^');
    // A bracket at the very start stands for itself.
    source.next_if_eq(&']');
    loop {
        match source.next().ok_or(Stop::Fault("with a class of characters that is not closed"))? {
            '\\' => escape(source)?,
            '[' => return Err(Stop::NotUnderstood),
            ']' => return Ok(()),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_ruby_cannot_compile_is_a_fault() {
        for source in ["(", "a)", "[a", "[]", "*", "a|+", "(?:?)", "a\\"] {
            assert!(fault(source.as_bytes(), 0, "UTF-8").is_some(), "{source}");
        }
        for source in ["\\(", "[(]", "[]]", "(?:a)*", "(?#()", "\\c(", "[[:alpha:]]", "a**"] {
            assert_eq!(fault(source.as_bytes(), 0, "UTF-8"), None, "{source}");
        }
    }

    #[test]
    fn the_second_byte_of_a_character_is_no_backslash() {
        assert_eq!(fault(b"\x95\x5c", 0, "Shift_JIS"), None);
        assert!(fault(b"\x95\x5c", 0, BINARY).is_some());
    }
}
