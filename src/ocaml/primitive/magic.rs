//! The magic at the start of a compiler's file.

use crate::ocaml::spec::{FileKind, FilePart, VERSION_DIGITS};
use crate::wire::text;
use crate::{Error, ErrorKind, Result};
use alloc::{format, string::String, vec::Vec};

/// A `.cmo` or a `.cma` has the offset of its table of contents after its magic.
pub(crate) const OFFSET_BYTES: usize = size_of::<u32>();

/// Such as `Caml1999I035`: a prefix that tells the kind of file, and the digits of a version.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Magic {
    pub(crate) kind: FileKind,
    prefix: &'static str,
    pub(crate) version: u32,
}

impl Magic {
    /// The known magics, without their versions.
    pub(crate) fn prefixes() -> impl Iterator<Item = (FileKind, &'static str)> {
        FileKind::ALL.iter().flat_map(|kind| kind.row().magics.iter().map(|prefix| (*kind, *prefix)))
    }

    /// Whether `bytes` start with a known magic up to the letter of its kind.
    pub(crate) fn resembles(bytes: &[u8]) -> bool {
        Self::prefixes()
            .any(|(_, prefix)| prefix.as_bytes().split_last().is_some_and(|(_, stem)| bytes.starts_with(stem)))
    }

    /// Whether `bytes` end inside what could be a magic of this kind.
    pub(crate) fn is_cut(bytes: &[u8], kind: FileKind) -> bool {
        let is_start_of = |prefix: &str| bytes.iter().zip(prefix.as_bytes()).all(|(a, b)| a == b);
        kind.row().magics.iter().any(|prefix| bytes.len() < prefix.len() + VERSION_DIGITS && is_start_of(prefix))
    }

    /// The error for bytes that do not start with a magic.
    #[cold]
    pub(crate) fn unknown(bytes: &[u8]) -> Error {
        if FileKind::ALL.iter().any(|kind| Self::is_cut(bytes, *kind)) {
            return Error::new(ErrorKind::Truncated, "the data ends inside the magic of a compiler's file").at(0);
        }
        let length = Self::prefixes().map(|(_, prefix)| prefix.len() + VERSION_DIGITS).max().unwrap_or(0);
        let start = text::escaped(bytes.get(..length).unwrap_or(bytes), length);
        let kinds: Vec<_> = FileKind::ALL.iter().map(|kind| kind.name()).collect();
        let message = format!("\"{start}\" is the magic of none of the known compiler's files: {}", kinds.join(", "));
        Error::new(ErrorKind::UnknownMagic, message).at(0)
    }

    /// The magic at the start of `bytes`.
    pub(crate) fn of(bytes: &[u8]) -> Option<Self> {
        let (kind, prefix) = Self::prefixes().find(|(_, prefix)| bytes.starts_with(prefix.as_bytes()))?;
        let digits = bytes.get(prefix.len()..prefix.len() + VERSION_DIGITS)?;
        let version =
            digits.iter().try_fold(0, |number, digit| Some(number * 10 + char::from(*digit).to_digit(10)?))?;
        Some(Self { kind, prefix, version })
    }

    pub(crate) fn text(self) -> String {
        format!("{}{:02$}", self.prefix, self.version, VERSION_DIGITS)
    }

    /// How many bytes the magic takes.
    pub(crate) fn len(self) -> usize {
        self.prefix.len() + VERSION_DIGITS
    }

    pub(crate) fn has_offset(self) -> bool {
        matches!(self.kind.row().parts.first(), Some(FilePart::Skipped(_)))
    }

    /// Appends the magic and, if the kind has one, the offset of what comes after `skipped` more bytes.
    pub(crate) fn put(self, skipped: usize, out: &mut Vec<u8>) -> Result<()> {
        out.extend(self.text().bytes());
        if self.has_offset() {
            let offset = u32::try_from(out.len() + OFFSET_BYTES + skipped);
            out.extend(
                offset.map_err(|_| Error::new(ErrorKind::Inexpressible, "the code is over 4 GiB"))?.to_be_bytes(),
            );
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_three_digits_are_a_version() {
        let magic = Magic::of(b"Caml1999I007rest").unwrap();
        assert_eq!((magic.kind, magic.version, magic.text()), (FileKind::Cmi, 7, "Caml1999I007".into()));
        assert_eq!([Magic::of(b"Caml1999I07"), Magic::of(b"Caml1999I0x7")], [None, None]);
    }
}
