//! Wrappers: layers around one piece of data.

mod peel;
mod rails;
pub(super) mod text;

use super::Item;
use super::compression::Compression;
use crate::wire::text::{BRIEF, escaped};
use crate::{Error, ErrorKind, Limits, Result};
use alloc::{format, vec::Vec};
use core::{fmt, str::FromStr};
pub(super) use peel::{marked, open, peel};
use std::io::Write;

/// A layer around one piece of data. It is parsed from and printed as its [name](Self::name).
///
/// ```
/// use marshalry::envelope::Wrapper;
///
/// let wrappers: Result<Vec<Wrapper>, _> = "zlib,base64".split(',').map(str::parse).collect();
/// assert_eq!(wrappers?, [Wrapper::Zlib, Wrapper::Base64]);
/// # Ok::<(), marshalry::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrapper {
    /// `gzip`
    Gzip,
    /// `zlib`
    Zlib,
    /// `deflate`: what is inside gzip and zlib, without a header or a checksum.
    Deflate,
    /// `zstd`
    Zstd,
    /// `xz`
    Xz,
    /// `bzip2`
    Bzip2,
    /// `base64`, with `+` and `/`.
    Base64,
    /// `base64url`, with `-` and `_`.
    Base64Url,
    /// `hex`
    Hex,
    /// `url`: escapes such as `%3D`, as a cookie has them.
    Url,
    /// `signature`: the `--` and the digest that end a signed cookie or message of Rails or Rack.
    Signature,
    /// `rails-message`: the JSON in which Rails keeps a message, in base64, with its purpose and its expiry.
    RailsMessage,
    /// `rails-7.0`: the first byte of a cache entry of that format.
    Rails70,
    /// `rails-7.1`: the header of a cache entry of that format.
    Rails71,
}

impl Wrapper {
    /// Every wrapper.
    pub const ALL: &[Self] = &[
        Self::Gzip,
        Self::Zlib,
        Self::Deflate,
        Self::Zstd,
        Self::Xz,
        Self::Bzip2,
        Self::Base64,
        Self::Base64Url,
        Self::Hex,
        Self::Url,
        Self::Signature,
        Self::RailsMessage,
        Self::Rails70,
        Self::Rails71,
    ];

    /// The name, such as `gzip` or `rails-7.1`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zlib => "zlib",
            Self::Deflate => "deflate",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
            Self::Base64 => "base64",
            Self::Base64Url => "base64url",
            Self::Hex => "hex",
            Self::Url => "url",
            Self::Signature => "signature",
            Self::RailsMessage => "rails-message",
            Self::Rails70 => "rails-7.0",
            Self::Rails71 => "rails-7.1",
        }
    }

    pub(super) fn compression(self) -> Option<Compression> {
        match self {
            Self::Gzip => Some(Compression::Gzip),
            Self::Zlib => Some(Compression::Zlib),
            Self::Deflate => Some(Compression::Deflate),
            Self::Zstd => Some(Compression::Zstd),
            Self::Xz => Some(Compression::Xz),
            Self::Bzip2 => Some(Compression::Bzip2),
            _ => None,
        }
    }

    /// Puts the wrapper around bytes whose own outermost wrapper is `inner`.
    fn put_around(self, bytes: &[u8], inner: Option<Self>) -> Result<Vec<u8>> {
        fn written<W: Write>(mut encoder: W, bytes: &[u8]) -> Result<W> {
            encoder.write_all(bytes)?;
            Ok(encoder)
        }
        let (out, level) = (Vec::new(), flate2::Compression::default());
        Ok(match self {
            Self::Gzip => written(flate2::write::GzEncoder::new(out, level), bytes)?.finish()?,
            Self::Zlib => written(flate2::write::ZlibEncoder::new(out, level), bytes)?.finish()?,
            Self::Deflate => written(flate2::write::DeflateEncoder::new(out, level), bytes)?.finish()?,
            Self::Zstd => ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest),
            Self::Xz => {
                written(lzma_rust2::XzWriter::new(out, lzma_rust2::XzOptions::with_preset(3))?, bytes)?.finish()?
            }
            Self::Bzip2 => written(bzip2::write::BzEncoder::new(out, bzip2::Compression::best()), bytes)?.finish()?,
            Self::Base64 => text::to_base64(bytes),
            Self::Base64Url => text::to_base64_url(bytes),
            Self::Hex => text::to_hex(bytes),
            Self::Url => text::to_url(bytes),
            Self::RailsMessage => rails::to_message(bytes),
            Self::Rails70 => rails::to_entry_70(bytes, inner == Some(Self::Zlib)),
            Self::Rails71 => rails::to_entry_71(bytes, inner == Some(Self::Zlib)),
            Self::Signature => {
                let error = Error::new(ErrorKind::Inexpressible, "a signature cannot be made without its secret");
                return Err(error.with_hint("Leave it out, and have the application sign the result"));
            }
        })
    }
}

impl fmt::Display for Wrapper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Wrapper {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|wrapper| wrapper.name() == name).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|wrapper| wrapper.name()).collect();
            let name = escaped(name.as_bytes(), BRIEF);
            Error::new(ErrorKind::UnknownFormat, format!("\"{name}\" is none of the wrappers {}", known.join(", ")))
        })
    }
}

/// Puts wrappers around the bytes, the innermost first.
///
/// ```
/// use marshalry::envelope::{Wrapper, unwrap, wrap};
///
/// assert_eq!(wrap(b"\x04\x08T", &[Wrapper::Base64])?, b"BAhU");
///
/// let packed = wrap(b"\x04\x08T", &[Wrapper::Zlib, Wrapper::Hex])?;
/// assert_eq!(unwrap(&packed, &Default::default())?.bytes(), b"\x04\x08T");
/// # Ok::<(), marshalry::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Inexpressible`] for [`Wrapper::Signature`], which takes a secret.
pub fn wrap(bytes: &[u8], wrappers: &[Wrapper]) -> Result<Vec<u8>> {
    let (mut bytes, mut inner) = (bytes.to_vec(), None);
    for &wrapper in wrappers {
        bytes = wrapper.put_around(&bytes, inner.replace(wrapper))?;
    }
    Ok(bytes)
}

/// Takes all wrappers off an input. It is short for [`Item::new`] and [`Item::unwrapped`].
///
/// ```
/// use marshalry::envelope::{Wrapper, unwrap};
///
/// let cookie = b"BAh7BjoHaWRpDA%3D%3D--2b6f0cc904d137be2e1730235f5664094b831186";
/// let item = unwrap(cookie, &Default::default())?;
/// assert_eq!(item.bytes(), b"\x04\x08{\x06:\x07idi\x0c");
/// assert_eq!(item.wrappers(), [Wrapper::Base64, Wrapper::Signature, Wrapper::Url]);
/// assert_eq!(item.notes(), ["the signature was not checked"]);
/// # Ok::<(), marshalry::Error>(())
/// ```
///
/// # Errors
///
/// As [`Item::unwrapped`].
pub fn unwrap<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Item<'a>> {
    Item::new(bytes, limits).unwrapped()
}
