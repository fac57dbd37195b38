//! `dis`: the code objects of a document as text or as lines of JSON.

mod json;
mod text;

use super::meaning::{Meanings, Reader};
use super::places::{Places, decoded_size};
use super::repr::Allowance;
use crate::Result;
use crate::python::model::{Document, Value};
use crate::view::bytecode::Listing;
use alloc::string::String;
use core::fmt::{self, Write};

/// About how many bytes of output one byte of bytecode makes.
const OUTPUT_PER_BYTE: u64 = 32;
/// The output is handed on in pieces of this size.
const PIECE: usize = 1 << 15;

/// Lists the code objects that were asked for. `root` starts their paths.
pub(crate) fn list(document: &Document<'_>, root: &str, listing: &mut Listing<'_>) -> Result<()> {
    let extra = if listing.style.full { document.limits.output } else { 0 };
    let allowance = Allowance::new(document, listing.allowance, extra);
    let mut page = Page { text: String::new(), meaning: String::new(), allowance, out: listing.out };
    let (mut places, mut unshared) = (Places::new(document), document.span.len());
    let mut verdict = Ok(());
    while let Some(code) = places.next() {
        if !listing.names.is_empty() && !listing.names.iter().any(|name| is_called(&places, name)) {
            continue;
        }
        // Code objects can share their bytecode, so a small file could hold the same megabyte a million times.
        let size = decoded_size(code);
        listing.repeated += size.saturating_sub(unshared) as u64 * OUTPUT_PER_BYTE;
        unshared = unshared.saturating_sub(size);
        verdict = document.limits.check_output(listing.repeated).map_err(|error| error.in_path(places.path(root)));
        if verdict.is_err() {
            break;
        }
        let place = places.path(root);
        match listing.json_path {
            Some(path) => json::write(code, &Meanings::new(code, Reader::Program), path, &place, &mut page)?,
            None => {
                page.text.push_str(if listing.listed == 0 { "" } else { "\n" });
                text::write(code, &Meanings::new(code, Reader::Person), &place, listing.style.color, &mut page)?;
            }
        }
        listing.listed += 1;
    }
    listing.allowance = Some(page.allowance.left);
    page.out.write_str(&page.text)?;
    verdict
}

/// Whether the latest code object has this name, which may start with those around it, as in `Class.method`.
fn is_called(places: &Places<'_>, wanted: &str) -> bool {
    let is = |name: Option<Value<'_>>, wanted: &str| {
        name.and_then(|name| name.as_str_bytes().or(name.as_bytes())) == Some(wanted.as_bytes())
    };
    let mut enclosing = places.enclosing();
    // A qualified name has `<locals>` after each function, which is no code object.
    let mut parts = wanted.rsplit('.').enumerate().filter(|&(at, part)| at == 0 || part != "<locals>");
    places.enclosing().next().is_some_and(|code| is(code.name(), wanted) || is(code.qualname(), wanted))
        || parts.all(|(_, part)| enclosing.next().is_some_and(|code| is(code.name(), part)))
}

/// The output that is being put together.
struct Page<'o> {
    text: String,
    /// Room for the meaning of one instruction.
    meaning: String,
    allowance: Allowance,
    out: &'o mut dyn Write,
}

impl Page<'_> {
    #[inline]
    fn hand_on(&mut self) -> fmt::Result {
        if self.text.len() >= PIECE {
            self.out.write_str(&self.text)?;
            self.text.clear();
        }
        Ok(())
    }

    #[inline]
    fn blanks(&mut self, count: usize) {
        const BLANKS: &str = "                                ";
        self.text.push_str(&BLANKS[..count.min(BLANKS.len())]);
    }

    /// Writes a number at the right end of a column. A listing is mostly numbers, and `write!` is slow at them.
    #[inline]
    fn number(&mut self, number: usize, width: usize) {
        let (mut digits, mut count, mut rest) = ([0; 20], 0, number);
        while count == 0 || rest > 0 {
            digits[count] = b'0' + (rest % 10) as u8;
            (count, rest) = (count + 1, rest / 10);
        }
        self.blanks(width.saturating_sub(count));
        self.text.extend(digits[..count].iter().rev().map(|&digit| char::from(digit)));
    }
}
