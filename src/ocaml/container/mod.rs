//! The compiler's files: marshalled values between magics and other bytes.

pub(crate) mod segments;

use crate::Result;
use crate::ocaml::model::Document;
use crate::ocaml::primitive::magic::Magic;
use crate::ocaml::read::ReadOptions;
use crate::ocaml::spec::FileKind;
use crate::wire::Silent;
use alloc::{borrow::Cow, vec::Vec};
use segments::{Segment, Segments};

/// A file that OCaml's compilers write: `.cmi`, `.cmt`, `.cmti`, `.cmo`, `.cma`, `.cmx` or `.cmxa`, of any version.
///
/// | Kind | Values | Other bytes |
/// |---|---|---|
/// | `.cmi` | `signature`, `crcs`, `flags` | |
/// | `.cmt`, `.cmti` | those of a `.cmi` or none, then `cmt` | |
/// | `.cmo` | `unit` | `code` |
/// | `.cma` | `library` | `code` |
/// | `.cmx` | `unit` | `digest` |
/// | `.cmxa` | `library` | |
/// | a parse tree from `-ppx` or `-pp` | `source`, `tree` | |
///
/// ```
/// use marshalry::ocaml::{CompilerFile, Document, FileKind};
///
/// let bytes = [&b"Caml1999O035\0\0\0\x14code"[..], &Document::new().to_bytes()?].concat();
/// let mut file = CompilerFile::parse(&bytes)?;
/// assert_eq!((file.kind(), file.version()), (FileKind::Cmo, 35));
/// assert_eq!(file.bytes("code"), Some(&b"code"[..]));
///
/// let mut unit = file.get_mut("unit").unwrap().builder();
/// let name = unit.str("Main");
/// unit.set_root(name)?;
/// assert!(file.to_bytes()?.ends_with(b"Main"));
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct CompilerFile<'a> {
    magic: Magic,
    segments: Vec<Segment<'a>>,
}

impl<'a> CompilerFile<'a> {
    /// Reads a file, whose kind its magic tells.
    ///
    /// # Errors
    ///
    /// [`UnknownMagic`](crate::ErrorKind::UnknownMagic) if it is none of the compiler's files. Also if a part is
    /// missing, and as [`Document::parse`] for each value.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        Self::parse_with(bytes, &ReadOptions::new())
    }

    /// Reads a file with the given limits and custom blocks.
    ///
    /// # Errors
    ///
    /// As [`parse`](Self::parse).
    pub fn parse_with(bytes: &'a [u8], options: &ReadOptions) -> Result<Self> {
        let mut magic = Magic::of(bytes).ok_or_else(|| Magic::unknown(bytes))?;
        let (mut reader, mut segments) = (Segments::new(bytes, options), Vec::new());
        while let Some((segment, _)) = reader.next(&mut Silent).transpose()? {
            if let Segment::Magic(later, _) = segment {
                magic = later;
            }
            segments.push(segment);
        }
        Ok(Self { magic, segments })
    }

    /// The kind of file. A `.cmt` that starts with a `.cmi` is a `.cmt`.
    pub fn kind(&self) -> FileKind {
        self.magic.kind
    }

    /// The number at the end of the magic, which changes with each release that changes the file's types.
    pub fn version(&self) -> u32 {
        self.magic.version
    }

    /// The marshalled values with their names, in order.
    pub fn documents(&self) -> impl Iterator<Item = (&'static str, &Document<'a>)> {
        self.segments.iter().filter_map(|segment| match segment {
            Segment::Value(name, document) => Some((*name, document)),
            _ => None,
        })
    }

    /// The value with this name.
    pub fn get(&self, name: &str) -> Option<&Document<'a>> {
        self.documents().find(|(other, _)| *other == name).map(|(_, document)| document)
    }

    /// The value with this name, to edit. Digests are not made again: other files know the unit by them.
    pub fn get_mut(&mut self, name: &str) -> Option<&mut Document<'a>> {
        self.segments.iter_mut().find_map(|segment| match segment {
            Segment::Value(other, document) if *other == name => Some(document),
            _ => None,
        })
    }

    /// The bytes with this name that are no value. What follows the file's last part is named `trailing`.
    pub fn bytes(&self, name: &str) -> Option<&[u8]> {
        self.segments.iter().find_map(|segment| match segment {
            Segment::Bytes(other, bytes) if *other == name => Some(&**bytes),
            _ => None,
        })
    }

    /// Writes the file. One that was not edited gives the bytes that it was read from.
    ///
    /// # Errors
    ///
    /// As [`Document::to_bytes`] for each value.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut out = Vec::new();
        for segment in &self.segments {
            match segment {
                Segment::Magic(magic, skipped) => magic.put(*skipped, &mut out)?,
                Segment::Value(name, value) => out.extend(value.to_bytes().map_err(|error| error.rooted(name))?),
                Segment::Bytes(_, bytes) => out.extend_from_slice(bytes),
            }
        }
        Ok(out)
    }

    /// Validates each value, as [`Document::validate`] does. An offset counts from the start of that value.
    ///
    /// # Errors
    ///
    /// The first fault of a value, whose path starts with that value's name.
    pub fn validate(&self) -> Result<()> {
        self.documents().try_for_each(|(name, document)| document.validate().map_err(|error| error.rooted(name)))
    }

    /// Detaches the file from its input.
    pub fn into_owned(self) -> CompilerFile<'static> {
        let owned = |segment| match segment {
            Segment::Magic(magic, skipped) => Segment::Magic(magic, skipped),
            Segment::Value(name, document) => Segment::Value(name, Document::into_owned(document)),
            Segment::Bytes(name, bytes) => Segment::Bytes(name, Cow::into_owned(bytes).into()),
        };
        CompilerFile { magic: self.magic, segments: self.segments.into_iter().map(owned).collect() }
    }
}
