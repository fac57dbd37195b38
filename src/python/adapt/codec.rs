//! Bare values and `.pyc` files as rows of parts, for the format-neutral code.

use super::body::{Body, Parsed};
#[cfg(feature = "bytecode")]
use crate::python::bytecode::{explain::with_instructions, release};
use crate::python::container::header::{self, MAGIC_LENGTH, ends_like_magic};
use crate::python::container::{Header, Invalidation, Pyc, diagnose};
use crate::python::model::Document;
use crate::python::primitive::path;
use crate::python::read::{ReadOptions, Stream};
use crate::python::spec::{CHECK_SOURCE, HeaderForm, Release, Shape};
use crate::view::{Codec, Form, Part, Parts};
use crate::wire::{Input, Row, Silent, Trace};
use crate::{Error, ErrorKind, Result};
use alloc::{boxed::Box, format, string::String, vec, vec::Vec};

/// The name of the bytes after the last value.
const TRAILING: &str = "trailing";

/// Whether the bytes start with a known magic number, whole or damaged by a line-end conversion.
pub(crate) fn recognises_pyc(bytes: &[u8]) -> bool {
    header::release_of(bytes).is_some() || diagnose::has_converted_magic(bytes)
}

fn has_code_after_header(bytes: &[u8]) -> bool {
    HeaderForm::ALL.iter().any(|form| diagnose::starts_code(bytes, form.length(), Release::default()))
}

/// Whether the bytes have any mark of a `.pyc` whose magic number is unknown. It costs no parsing.
pub(crate) fn may_be_pyc(bytes: &[u8]) -> bool {
    ends_like_magic(bytes) || has_code_after_header(bytes) || diagnose::foreign(bytes).is_some()
}

/// Whether bytes that fail as bare values with `fault` are more likely a `.pyc` whose magic number is unknown.
pub(crate) fn is_rather_pyc(bytes: &[u8], fault: &Error, options: &ReadOptions) -> bool {
    let fails_in_header = fault.offset().is_some_and(|offset| offset < HeaderForm::Flags.length());
    match (ends_like_magic(bytes), has_code_after_header(bytes)) {
        _ if fails_in_header && diagnose::foreign(bytes).is_some() => true,
        (true, has_code) => has_code || fails_in_header,
        // Any string may have the letter of a code object's tag there.
        (false, true) => {
            (fault.kind() == ErrorKind::UnknownTag && fault.offset() == Some(0))
                || Pyc::parse_with(bytes, &options.clone().release(options.release.unwrap_or_default()))
                    .is_ok_and(|pyc| pyc.validate_code().is_ok())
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
        Some(release) => diagnose::advise_release(error, release),
        None if start == 0 => diagnose::bare(error, bytes, options),
        None => error.with_hint(&format!("Whole values end at byte {start:#x}; marshal.loads reads only the first")),
    }
}

/// Reads bare values in a row, and sets apart the bytes after them that are no further value.
///
/// `marshal.loads` reads one value and ignores the rest, while `marshal.load` reads record after record. The bytes do
/// not say which was meant. The rest counts as a damaged record, and is an error, wherever it could be one.
struct Records<'a> {
    bytes: &'a [u8],
    options: ReadOptions,
    stream: Stream<'a>,
    /// The bytes after the last value, once they are known to be no record.
    trailing: Option<&'a [u8]>,
    ended: bool,
    /// What the code among the values tells of its release, if none was named.
    #[cfg(feature = "bytecode")]
    told: Option<release::Told>,
}

impl<'a> Records<'a> {
    fn new(bytes: &'a [u8], options: &ReadOptions) -> Self {
        #[cfg(feature = "bytecode")]
        let told = release::of_bare(bytes, options);
        #[cfg(feature = "bytecode")]
        let options = &told.iter().fold(options.clone(), |options, told| options.release(told.release));
        Self {
            bytes,
            options: options.clone(),
            stream: Stream::with_options(bytes, options),
            trailing: None,
            ended: false,
            #[cfg(feature = "bytecode")]
            told,
        }
    }

    fn release(&self) -> Release {
        self.options.release.unwrap_or_default()
    }

    fn body(&self, document: Document<'a>) -> Body<'a> {
        let body = Body::new(Parsed::Bare(document));
        #[cfg(feature = "bytecode")]
        let body = Body { told: self.told.clone().into(), ..body };
        body
    }

    /// The next value and its bytes. The rows for `trace` count from that value's start.
    fn next(&mut self, trace: &mut impl Trace) -> Option<Result<(Document<'a>, &'a [u8])>> {
        if self.ended {
            return None;
        }
        let start = self.stream.offset();
        let document = match self.stream.next_traced(trace)? {
            Ok(document) => document,
            Err(error) => return Some(Err(diagnosed(error, self.bytes, start, &self.options))),
        };
        let (read, rest) = self.bytes.split_at(self.stream.offset());
        // Shells, editors and C programs end what they write with one of these.
        let is_terminator = matches!(rest, b"\0" | b"\n" | b"\r\n");
        if is_terminator || start == 0 && self.is_trailing_after_first(&document, rest) {
            (self.trailing, self.ended) = (Some(rest), true);
        }
        Some(Ok((document, &read[start..])))
    }

    fn is_trailing_after_first(&self, first: &Document<'_>, rest: &[u8]) -> bool {
        let Some(&byte) = rest.first() else { return false };
        // Text such as "This is…" starts with a whole value too, and so can an unknown magic number.
        let is_text = self.bytes.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace());
        if is_text || ends_like_magic(self.bytes) {
            return false;
        }
        let mut tags = Release::all().filter_map(|release| release.spec().tags[usize::from(byte)]);
        if !tags.any(|tag| tag.spec().shape != Shape::Marker) {
            return true;
        }
        // Code that is cut out of a larger file is followed by anything at all, and seldom by values of other kinds.
        first.root().as_code().is_some()
            && !diagnose::starts_code(rest, 0, first.release)
            && Stream::with_options(rest, &self.options).any(|record| record.is_err())
    }
}

fn trailing_row(offset: usize, bytes: &[u8]) -> Row<'_> {
    Row { offset, bytes, place: TRAILING.into(), meaning: "Python ignores these".into(), ..Row::default() }
}

#[cfg(not(feature = "bytecode"))]
fn with_instructions(row: Row<'_>, _: Release, _: Option<u16>, out: &mut dyn FnMut(Row<'_>)) {
    out(row);
}

impl Codec for ReadOptions {
    fn parts<'a>(&self, bytes: &'a [u8]) -> Parts<'a> {
        let mut records = Records::new(bytes, self);
        Box::new(core::iter::from_fn(move || {
            let Some(record) = records.next(&mut Silent) else {
                return records.trailing.take().map(|bytes| Ok(Part::Raw { name: TRAILING, bytes }));
            };
            Some(record.map(|(document, bytes)| Part::Value {
                name: path::root(Some(document.root().node())),
                contents: Box::new(records.body(document)),
                bytes,
            }))
        }))
    }

    fn explain(&self, bytes: &[u8], row: &mut dyn FnMut(Row<'_>)) -> Result<()> {
        let mut records = Records::new(bytes, self);
        loop {
            let (base, release) = (records.stream.offset(), records.release());
            let mut shifted: &mut dyn FnMut(Row<'_>) =
                &mut |next| with_instructions(Row { offset: base + next.offset, ..next }, release, None, row);
            if records.next(&mut shifted).transpose()?.is_none() {
                break;
            }
        }
        if let Some(trailing) = records.trailing {
            row(trailing_row(records.stream.offset(), trailing));
        }
        Ok(())
    }

    fn release(&self, bytes: &[u8]) -> Option<String> {
        Some(Records::new(bytes, self).release().name().into())
    }

    #[cfg(feature = "bytecode")]
    fn candidates(&self, bytes: &[u8]) -> Vec<&'static str> {
        let candidates = release::of_bare(bytes, self).into_iter().flat_map(|told| told.candidates);
        candidates.map(Release::name).collect()
    }
}

#[cfg(feature = "json")]
impl crate::json::FromJson for ReadOptions {
    fn factory(&self, choices: crate::json::Choices) -> Option<Box<dyn crate::view::Factory>> {
        let options = crate::python::write::WriteOptions::new().limits(self.limits).byte_strings(choices.byte_strings);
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

impl PycCodec {
    fn body<'a>(&self, pyc: Pyc<'a>) -> Body<'a> {
        let body = Body::new(Parsed::Pyc(pyc));
        // A release that was named is not doubted.
        #[cfg(feature = "bytecode")]
        let body = if self.0.release.is_some() { Body { told: None.into(), ..body } } else { body };
        body
    }

    /// The release whose opcodes `explain` names: that of the header, unless the bytecode fits only another.
    #[cfg_attr(not(feature = "bytecode"), allow(unused_variables))]
    fn release_of_bytecode(&self, header: Header, bytes: &[u8]) -> Release {
        #[cfg(feature = "bytecode")]
        if self.0.release.is_none()
            && let Ok(pyc) = Pyc::parse_body(header, bytes, &self.0, &mut Silent)
            && let Some(told) = release::instead_of_header(pyc.document())
        {
            return told.release;
        }
        header.release
    }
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
                let contents = Box::new(self.body(pyc));
                parts.push(Ok(Part::Value { name: path::CODE, contents, bytes: stretch(span) }));
                parts.extend(trailing.map(|bytes| Ok(Part::Raw { name: TRAILING, bytes })));
            }
            Err(error) => parts.push(Err(error)),
        }
        Box::new(parts.into_iter())
    }

    fn explain(&self, bytes: &[u8], row: &mut dyn FnMut(Row<'_>)) -> Result<()> {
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
        let release = self.release_of_bytecode(header, bytes);
        let mut split: &mut dyn FnMut(Row<'_>) =
            &mut |next| with_instructions(next, release, Some(header.magic()), row);
        let document = Pyc::parse_body(header, bytes, &self.0, &mut split)?.into_document();
        if !document.trailing().is_empty() {
            row(trailing_row(document.span.end, document.trailing()));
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
