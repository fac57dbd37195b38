//! Decides which wrappers an item has, and takes them off.
//!
//! A wrapper that has a mark of its own is believed, and its faults are errors. Any other is a guess, which stands only
//! if something known is inside. Neither is taken off bytes that parse as they are.

use super::rails::{self, Entry71};
use super::{Wrapper, text};
use crate::envelope::compression::{Compression, has_zlib_header};
use crate::envelope::spec::RAILS_MESSAGE_START;
use crate::envelope::{ArchiveKind, Item, sight};
use crate::{Error, ErrorKind, Result};
use alloc::{format, string::String, vec, vec::Vec};

/// The wrappers without a mark, in the order in which they are tried. All hex is base64 too.
const GUESSES: [Wrapper; 5] = [Wrapper::Hex, Wrapper::Base64, Wrapper::Url, Wrapper::Zlib, Wrapper::Deflate];
/// How many first bytes tell that a guess is right though the rest is damaged.
const START: usize = 12;

impl Item<'_> {
    /// Takes off all wrappers, down to marshal data, an archive, or whatever else is inside. If there are none, the
    /// result has the same bytes. Data that parses as it stands is never unwrapped.
    ///
    /// ```
    /// use marshalry::envelope::Item;
    ///
    /// let limits = Default::default();
    /// assert_eq!(Item::new(b"e92a000000", &limits).unwrapped()?.bytes(), b"\xe9\x2a\0\0\0");
    /// assert_eq!(Item::new(b"i0000", &limits).unwrapped()?.wrappers(), []);
    /// # Ok::<(), marshalry::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The error names the wrapper that is damaged ([`ErrorKind::Malformed`], [`ErrorKind::Truncated`]), that is
    /// encrypted ([`ErrorKind::UnknownFormat`]), or that passes [a limit](crate::envelope::manual#limits). Damaged
    /// marshal data is no error here: that is left to whoever parses it.
    pub fn unwrapped(&self) -> Result<Self> {
        let mut item = match peel(self)? {
            Some(mut inner) => inner.pay_for_compressed_values().map(|()| inner)?,
            None => self.clone(),
        };
        let note = rails::note_on_entry_61(item.bytes()).filter(|note| !item.notes.contains(note));
        item.notes.extend(note);
        Ok(item)
    }
}

/// What is inside all the wrappers, or `None` if there are none.
pub(crate) fn peel<'a>(item: &Item<'a>) -> Result<Option<Item<'a>>> {
    let (bytes, limits) = (item.bytes(), &item.budget.limits);
    if bytes.is_empty() || sight::has_magic(bytes) {
        return Ok(None);
    }
    let stands = || sight::parses_as_python(bytes, limits) || ArchiveKind::of(bytes).is_some();
    if let Some(wrapper) = marked(bytes) {
        if stands() {
            return Ok(None);
        }
        let inner = open(wrapper, item)?.with_note_on_rest(item, wrapper);
        return Ok(Some(peel(&inner)?.unwrap_or(inner)));
    }
    let outcome = GUESSES.into_iter().find_map(|wrapper| guess(wrapper, item).transpose()).transpose();
    let outcome = outcome.and_then(|inner| match inner {
        None => rails::refuse_encrypted(bytes).map(|()| None),
        inner => Ok(inner),
    });
    // Parsing comes last, so that ordinary files are spared it.
    if matches!(outcome, Ok(None)) || stands() { Ok(None) } else { outcome }
}

/// The wrapper whose mark the bytes have.
pub(crate) fn marked(bytes: &[u8]) -> Option<Wrapper> {
    if let Some(compression) = Compression::by_magic(bytes) {
        return Wrapper::ALL.iter().copied().find(|wrapper| wrapper.compression() == Some(compression));
    }
    match bytes {
        _ if rails::is_entry_70(bytes) => Some(Wrapper::Rails70),
        _ if Entry71::starts(bytes) => Some(Wrapper::Rails71),
        _ if bytes.starts_with(RAILS_MESSAGE_START) => Some(Wrapper::RailsMessage),
        _ => rails::signed_data(bytes).map(|_| Wrapper::Signature),
    }
}

/// What is inside all the wrappers, if the outermost is this one.
fn guess<'a>(wrapper: Wrapper, item: &Item<'a>) -> Result<Option<Item<'a>>> {
    let bytes = item.bytes();
    let start = match wrapper.compression() {
        Some(Compression::Zlib) if !has_zlib_header(bytes) => return Ok(None),
        Some(compression) => match compression.start(bytes, START) {
            Some(start) if !start.is_empty() => start,
            _ => return Ok(None),
        },
        None => start_of_text(wrapper, bytes).unwrap_or_default(),
    };
    let inner = match open(wrapper, item) {
        Ok(opened) if opened.taken == bytes.len() || sight::has_magic(&start) => {
            opened.with_note_on_rest(item, wrapper)
        }
        Ok(_) => return Ok(None),
        Err(error) if error.kind() == ErrorKind::LimitExceeded => return Err(error),
        Err(error) => {
            rails::refuse_encrypted(bytes)?;
            // Base64 with escapes is not damaged: it is inside a wrapper that is tried later.
            let is_escaped = wrapper == Wrapper::Base64 && text::from_url(bytes).is_some();
            let is_known = sight::has_magic(&start) || marked(&start).is_some();
            return if is_known && !is_escaped { Err(error) } else { Ok(None) };
        }
    };
    // One encrypted cookie in thousands starts like a wrapper when it is taken for base64.
    if let Some(core) = peel(&inner).or_else(|error| rails::refuse_encrypted(bytes).and(Err(error)))? {
        return Ok(Some(core));
    }
    let is_known = sight::is_marshal(inner.bytes(), &item.budget.limits) || ArchiveKind::of(inner.bytes()).is_some();
    Ok(is_known.then_some(inner))
}

fn start_of_text(wrapper: Wrapper, bytes: &[u8]) -> Option<Vec<u8>> {
    let (bytes, mut start) = (bytes.trim_ascii_start(), vec![0; START / 2]);
    match wrapper {
        Wrapper::Hex => text::from_hex(bytes.get(..START)?),
        Wrapper::Base64 => text::start_of_base64(bytes, &mut start).map(|()| start),
        _ => None,
    }
}

/// What was inside one wrapper.
pub(crate) struct Opened<'a> {
    pub(crate) inner: Item<'a>,
    /// How many bytes the wrapper took up. Only compressed data has an end of its own.
    pub(crate) taken: usize,
}

impl<'a> Opened<'a> {
    fn with_note_on_rest(mut self, outer: &Item<'_>, wrapper: Wrapper) -> Item<'a> {
        match outer.bytes().len() - self.taken {
            0 => {}
            1 => self.inner.notes.push(format!("1 byte after the {wrapper} data is ignored")),
            rest => self.inner.notes.push(format!("{rest} bytes after the {wrapper} data are ignored")),
        }
        self.inner
    }
}

/// Takes one wrapper off. Where that is base64, the item's wrappers tell which alphabet it had.
pub(crate) fn open<'a>(mut wrapper: Wrapper, item: &Item<'a>) -> Result<Opened<'a>> {
    let (bytes, mut taken, mut notes) = (item.bytes(), item.bytes().len(), Vec::<String>::new());
    let damaged = move || Error::new(ErrorKind::Malformed, format!("the {wrapper} text is damaged or cut short"));
    let part = |range| Ok::<_, Error>(item.part(range, item.budget.deeper()?));
    let decoded = |inner: Option<Vec<u8>>| {
        let (inner, mut budget) = (inner.ok_or_else(damaged)?, item.budget.deeper()?);
        budget.pay(inner.len() as u64, "the decoded text")?;
        Ok::<_, Error>(item.derived(inner, budget))
    };
    let mut inner = match wrapper {
        Wrapper::Hex => decoded(text::from_hex(bytes))?,
        Wrapper::Url => decoded(text::from_url(bytes))?,
        Wrapper::Base64 | Wrapper::Base64Url => {
            let inner = decoded(text::from_base64(bytes))?;
            wrapper = if text::is_url_safe(bytes) { Wrapper::Base64Url } else { Wrapper::Base64 };
            inner
        }
        Wrapper::Signature => {
            notes.push("the signature was not checked".into());
            // The signature vouches for base64, whatever that holds.
            open(Wrapper::Base64, &part(rails::signed_data(bytes).ok_or_else(damaged)?)?)?.inner
        }
        Wrapper::RailsMessage => {
            let data;
            (data, notes) = rails::from_message(bytes)?;
            decoded(Some(data))?
        }
        Wrapper::Rails70 => part(1..bytes.len())?,
        Wrapper::Rails71 => {
            let header = Entry71::parse(bytes)?;
            notes.clone_from(&header.notes);
            payload_71(&header, part(header.length..bytes.len())?)?
        }
        Wrapper::Gzip | Wrapper::Zlib | Wrapper::Deflate | Wrapper::Zstd | Wrapper::Xz | Wrapper::Bzip2 => {
            let (compression, mut budget) = (wrapper.compression().ok_or_else(damaged)?, item.budget.deeper()?);
            let unpacked;
            (unpacked, taken) = compression.unpack(bytes, &mut budget)?;
            item.derived(unpacked, budget)
        }
    };
    if wrapper == Wrapper::Signature {
        rails::refuse_encrypted(inner.bytes())?;
    }
    inner.wrappers.push(wrapper);
    inner.wrappers.extend(&item.wrappers);
    inner.notes.splice(..0, item.notes.iter().cloned().chain(notes));
    Ok(Opened { inner, taken })
}

/// The payload of a cache entry as a dump, which a bare string is made into.
fn payload_71<'a>(header: &Entry71, stored: Item<'a>) -> Result<Item<'a>> {
    let payload = if header.is_compressed { open(Wrapper::Zlib, &stored)?.inner } else { stored };
    let Some(encoding) = header.string_encoding() else { return Ok(payload) };
    let mut dump = payload.derived(rails::dump_string(payload.bytes(), encoding)?, payload.budget.clone());
    dump.wrappers = payload.wrappers;
    dump.notes.push("the cache entry holds a bare string, which is given as Ruby would dump it".into());
    Ok(dump)
}
