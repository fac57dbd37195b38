//! Bare values and `.pyc` files as rows of parts, for the format-neutral code.

use crate::python::container::header::{self, MAGIC_LENGTH};
use crate::python::container::{Header, Invalidation, Pyc, diagnose};
use crate::python::model::Document;
use crate::python::primitive::path;
use crate::python::read::{ReadOptions, Stream};
use crate::python::spec::{CHECK_SOURCE, HeaderForm, Release};
use crate::view::{Codec, Contents, Form, Part, Parts, Spelling, View};
use crate::wire::{Input, Row, Silent};
use crate::{Error, ErrorKind, Result};
use alloc::{boxed::Box, format, string::String, vec, vec::Vec};

/// Whether the bytes start with a known magic number, whole or damaged by a line-end conversion.
pub(crate) fn recognises_pyc(bytes: &[u8]) -> bool {
    header::release_of(bytes).is_some() || diagnose::has_converted_magic(bytes)
}

/// Whether the bytes end their first word as a magic number does.
fn ends_like_magic(bytes: &[u8]) -> bool {
    Release::all().any(|release| bytes.get(2..MAGIC_LENGTH) == Some(&release.spec().magic_end))
}

fn has_code_after_header(bytes: &[u8]) -> bool {
    HeaderForm::ALL.iter().any(|form| diagnose::starts_code(bytes, form.length(), Release::default()))
}

/// Whether the bytes have any mark of a `.pyc` whose magic number is unknown. It costs no parsing.
pub(crate) fn may_be_pyc(bytes: &[u8]) -> bool {
    ends_like_magic(bytes) || has_code_after_header(bytes)
}

/// Whether bytes that fail as bare values with `fault` are more likely a `.pyc` whose magic number is unknown.
pub(crate) fn is_rather_pyc(bytes: &[u8], fault: &Error, options: &ReadOptions) -> bool {
    let fails_in_header = fault.offset().is_some_and(|offset| offset < HeaderForm::Flags.length());
    match (ends_like_magic(bytes), has_code_after_header(bytes)) {
        (true, has_code) => has_code || fails_in_header,
        // Any string may have the letter of a code object's tag there.
        (false, true) => {
            (fault.kind() == ErrorKind::UnknownTag && fault.offset() == Some(0))
                || Pyc::parse_with(bytes, &options.clone().release(options.release.unwrap_or_default()))
                    .is_ok_and(|pyc| pyc.validate().is_ok())
        }
        (false, false) => false,
    }
}

/// The newest release that has this byte as a tag.
pub(crate) fn release_with_tag(byte: u8) -> Option<Release> {
    Release::those(|release| release.spec().tags[usize::from(byte)].is_some()).map(|(_, newest)| newest)
}

/// Says more of a fault in the bare value that starts at `start`.
fn diagnosed(error: Error, bytes: &[u8], start: usize, options: &ReadOptions) -> Error {
    let stray_tag = error.offset().filter(|_| error.kind() == ErrorKind::UnknownTag).and_then(|at| bytes.get(at));
    let parses_as =
        |release: &Release| Stream::with_options(bytes, &options.clone().release(*release)).all(|it| it.is_ok());
    // Python 2's interned strings have the tag of Python 3's, and need not be UTF-8.
    let python2 = Release::all().rfind(|release| release.is_cpython() && release.python_version() < (3, 0));
    let python2 = python2.filter(|_| error.kind() == ErrorKind::Malformed && options.release.is_none());
    match stray_tag.copied().and_then(release_with_tag).or(python2).filter(parses_as) {
        Some(release) => error.with_hint(&format!("Try --python {release}")),
        None if start == 0 => diagnose::bare(error, bytes, options),
        None => error.with_hint(&format!("Whole values end at byte {start:#x}; marshal.loads reads only the first")),
    }
}

/// A value of a file, without the header before it and the bytes after it.
enum Body<'a> {
    Bare(Document<'a>),
    Pyc(Pyc<'a>),
}

impl Body<'_> {
    fn document(&self) -> &Document<'_> {
        match self {
            Self::Bare(document) => document,
            Self::Pyc(pyc) => pyc.document(),
        }
    }
}

impl Contents for Body<'_> {
    fn root(&self) -> u32 {
        self.document().root
    }

    fn view(&self) -> Box<dyn View + '_> {
        Box::new(self.document())
    }

    fn spelling(&self) -> Vec<Spelling> {
        let flagged = &self.document().flagged_references;
        let first_few = flagged.get(..8).unwrap_or(flagged);
        let described = format!("{} with FLAG_REF, from numbers {first_few:?} on", flagged.len());
        if flagged.is_empty() { Vec::new() } else { vec![("references", described.into())] }
    }

    fn validate(&self) -> Result<()> {
        match self {
            Self::Bare(document) => document.validate(),
            Self::Pyc(pyc) => pyc.validate().map_err(|error| error.counted_from(pyc.header().length())),
        }
    }

    fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = self.document().to_bytes()?;
        bytes.truncate(bytes.len() - self.document().trailing().len());
        Ok(bytes)
    }

    #[cfg(feature = "json")]
    fn exact(&self) -> Box<dyn crate::view::Describe + '_> {
        Box::new(self.document())
    }
}

impl Codec for ReadOptions {
    fn parts<'a>(&self, bytes: &'a [u8]) -> Parts<'a> {
        let (mut stream, options) = (Stream::with_options(bytes, self), self.clone());
        Box::new(core::iter::from_fn(move || {
            let start = stream.offset();
            let outcome = stream.next()?.map_err(|error| diagnosed(error, bytes, start, &options));
            Some(outcome.map(|document| Part::Value {
                name: path::root(Some(document.root().node())),
                contents: Box::new(Body::Bare(document)),
                bytes: bytes.get(start..stream.offset()).unwrap_or_default(),
            }))
        }))
    }

    fn explain(&self, bytes: &[u8], row: &mut dyn FnMut(Row<'_>)) -> Result<()> {
        let mut stream = Stream::with_options(bytes, self);
        loop {
            let base = stream.offset();
            let mut shifted: &mut dyn FnMut(Row<'_>) = &mut |next| row(Row { offset: base + next.offset, ..next });
            let Some(outcome) = stream.next_traced(&mut shifted) else { return Ok(()) };
            outcome.map_err(|error| diagnosed(error, bytes, base, self))?;
        }
    }

    fn release(&self, _: &[u8]) -> Option<String> {
        Some(self.release.unwrap_or_default().name().into())
    }
}

#[cfg(feature = "json")]
impl crate::json::FromJson for ReadOptions {
    fn factory(&self, _: crate::json::Choices) -> Option<Box<dyn crate::view::Factory>> {
        let options = crate::python::write::WriteOptions::new().limits(self.limits);
        Some(Box::new(super::factory::ValueFactory::new(&options, self.release)))
    }

    fn restore(&self, parts: Vec<crate::json::ExactPart<'_>>) -> Result<Vec<u8>> {
        super::exact::restore_values(parts, self)
    }
}

/// The codec of `.pyc` files.
pub(crate) struct PycCodec(pub(crate) ReadOptions);

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn mode_name(invalidation: Invalidation) -> &'static str {
    match invalidation {
        Invalidation::Timestamp { .. } => "timestamp",
        Invalidation::CheckedHash(_) => "checked-hash",
        Invalidation::UncheckedHash(_) => "unchecked-hash",
    }
}

fn header_fields(header: &Header) -> Vec<(&'static str, Form<'static>)> {
    let (int, text) = (|number: u32| Form::Int(number.into()), |text: String| Form::Text(text.into()));
    let mut fields = vec![("magic", int(header.magic().into()))];
    if !header.magic.ends_with(&header.release.spec().magic_end) {
        fields.push(("magic_end", text(hex(&header.magic[2..]))));
    }
    fields.push(("release", text(header.release.name().into())));
    fields.extend(header.flags.map(|flags| ("flags", int(flags))));
    fields.push(("mode", text(mode_name(header.invalidation).into())));
    match header.invalidation {
        Invalidation::Timestamp { mtime, size } => {
            fields.push(("mtime", int(mtime)));
            fields.extend(size.map(|size| ("size", int(size))));
        }
        Invalidation::CheckedHash(hash) | Invalidation::UncheckedHash(hash) => fields.push(("hash", text(hex(&hash)))),
    }
    fields
}

/// The length, the name and the meaning of each stretch of a header.
fn header_rows(header: &Header) -> Vec<(usize, &'static str, String)> {
    let word = size_of::<u32>();
    let mut rows = vec![(MAGIC_LENGTH, "magic", format!("{}: {}", header.magic(), header.release.title()))];
    if let Some(flags) = header.flags {
        let remark = if flags == CHECK_SOURCE { "; the check bit has no effect" } else { "" };
        rows.push((word, "flags", format!("{flags}: {}{remark}", mode_name(header.invalidation))));
    }
    match header.invalidation {
        Invalidation::Timestamp { mtime, size } => {
            rows.push((word, "mtime", format!("{mtime}: the source's, in seconds since 1970")));
            rows.extend(size.map(|size| (word, "size", format!("{size}: the source's, in bytes"))));
        }
        Invalidation::CheckedHash(hash) | Invalidation::UncheckedHash(hash) => {
            rows.push((hash.len(), "hash", "SipHash of the source".into()));
        }
    }
    rows
}

impl Codec for PycCodec {
    fn parts<'a>(&self, bytes: &'a [u8]) -> Parts<'a> {
        let header = match Pyc::parse_header(bytes, &self.0) {
            Ok(header) => header,
            Err(error) => return Box::new([Err(error)].into_iter()),
        };
        let stretch = |range| bytes.get(range).unwrap_or_default();
        let (fields, rewritten) = (header_fields(&header), header.to_bytes());
        let mut parts = vec![Ok(Part::Header { fields, bytes: stretch(0..header.length()), rewritten })];
        match Pyc::parse_body(header, bytes, &self.0, &mut Silent) {
            Ok(pyc) => {
                let span = pyc.document().span.clone();
                let trailing = Some(stretch(span.end..bytes.len())).filter(|trailing| !trailing.is_empty());
                let contents = Box::new(Body::Pyc(pyc));
                parts.push(Ok(Part::Value { name: path::CODE, contents, bytes: stretch(span) }));
                parts.extend(trailing.map(|bytes| Ok(Part::Raw { name: "trailing", bytes })));
            }
            Err(error) => parts.push(Err(error)),
        }
        Box::new(parts.into_iter())
    }

    fn explain(&self, bytes: &[u8], mut row: &mut dyn FnMut(Row<'_>)) -> Result<()> {
        if let (Some(magic), Some(release)) = (bytes.first_chunk::<MAGIC_LENGTH>(), header::release_of(bytes))
            && Pyc::parse_header(bytes, &self.0).is_err()
        {
            let meaning = format!("{}: {}", u16::from_le_bytes([magic[0], magic[1]]), release.title());
            row(Row { bytes: magic, place: "magic".into(), meaning, ..Row::default() });
        }
        let header = Pyc::parse_header(bytes, &self.0)?;
        let mut input = crate::wire::Cursor::new(bytes, &self.0.limits);
        for (length, place, meaning) in header_rows(&header) {
            let offset = input.position();
            row(Row { offset, bytes: input.take(length)?, place: place.into(), meaning, ..Row::default() });
        }
        let document = Pyc::parse_body(header, bytes, &self.0, &mut row)?.into_document();
        if !document.trailing().is_empty() {
            let (offset, bytes, meaning) = (document.span.end, document.trailing(), "Python ignores these".into());
            row(Row { offset, bytes, place: "trailing".into(), meaning, ..Row::default() });
        }
        Ok(())
    }

    fn release(&self, bytes: &[u8]) -> Option<String> {
        header::overridden(header::release_of(bytes), self.0.release).map(|release| release.name().into())
    }
}

#[cfg(feature = "json")]
impl crate::json::FromJson for PycCodec {
    fn restore(&self, parts: Vec<crate::json::ExactPart<'_>>) -> Result<Vec<u8>> {
        super::exact::restore_pyc(parts, &self.0)
    }
}
