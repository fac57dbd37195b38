//! `spec/envelope.toml` becomes constants. The formats' specs give what a search needs to see where a value starts.

use super::Output;
use super::spec::{Byte, Load, SpecError, SpecFile};
use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Constant {
    name: String,
    doc: String,
    text: Option<String>,
    bytes: Option<Vec<u8>>,
    byte: Option<Byte>,
    number: Option<usize>,
}

#[derive(Deserialize)]
struct PythonFlag {
    bit: u8,
}

#[derive(Deserialize)]
struct PythonTag {
    name: String,
    byte: Byte,
    shape: toml::Value,
}

#[derive(Deserialize)]
struct PythonRelease {
    name: String,
    layout: String,
}

#[derive(Deserialize)]
struct PythonLayout {
    name: String,
    int: Option<String>,
    fields: Vec<String>,
}

#[derive(Deserialize)]
struct RubyVersion {
    major: u8,
    minor: u8,
}

#[derive(Deserialize)]
struct OcamlHeader {
    magic: u32,
    fields: Vec<(String, String)>,
}

pub fn generate(load: Load<'_>) -> Result<Vec<Output>, SpecError> {
    let parts = [constants(load)?, python(load)?, ruby(load)?, ocaml(load)?];
    Ok(vec![("envelope_spec.rs", parts.into_iter().collect())])
}

fn constants(load: Load<'_>) -> Result<TokenStream, SpecError> {
    let mut file = SpecFile::open(load, "envelope.toml")?;
    let constants: Vec<Constant> = file.entries("constant")?;
    file.no_other_keys()?;
    file.identifiers("constant", constants.iter().map(|constant| constant.name.as_str()))?;
    let emit = |constant: &Constant| {
        let slice = |bytes: &[u8]| (quote!(&[u8]), Literal::byte_string(bytes));
        let (rust_type, value) = match (&constant.text, &constant.bytes, constant.byte, constant.number) {
            (Some(text), None, None, None) => slice(text.as_bytes()),
            (None, Some(bytes), None, None) => slice(bytes),
            (None, None, Some(Byte(byte)), None) => (quote!(u8), Literal::u8_unsuffixed(byte)),
            (None, None, None, Some(number)) => (quote!(usize), Literal::usize_unsuffixed(number)),
            _ => {
                let entry = format!("constant {}", constant.name);
                return Err(file.error(entry, "needs exactly one of text, bytes, byte and number"));
            }
        };
        let (name, doc) = (format_ident!("{}", constant.name), &constant.doc);
        Ok(quote!(#[doc = #doc] pub(super) const #name: #rust_type = #value;))
    };
    constants.iter().map(emit).collect()
}

/// The bytes of an integer type such as `i32`.
fn width(integer: &str) -> usize {
    integer.get(1..).and_then(|bits| bits.parse::<usize>().ok()).unwrap_or_default() / 8
}

/// A tag's shape as a `Payload`. A search leaves the rarer shapes to the real reader.
fn payload(shape: &toml::Value) -> TokenStream {
    let (name, detail) = match shape.as_table().and_then(|table| table.iter().next()) {
        Some((name, detail)) => (name.as_str(), detail),
        None => (shape.as_str().unwrap_or_default(), shape),
    };
    let width = Literal::usize_unsuffixed(detail.as_str().map_or(0, width));
    let float_bytes = Literal::i64_unsuffixed(detail.as_integer().unwrap_or_default() * 8);
    match name {
        "none" | "bool" | "constant" => quote!(Payload::Fixed(0)),
        "int" => quote!(Payload::Fixed(#width)),
        "binary_floats" => quote!(Payload::Fixed(#float_bytes)),
        "digits" => quote!(Payload::Digits),
        "text_floats" => quote!(Payload::FloatText),
        "bytes" | "utf8" => quote!(Payload::String(#width)),
        "latin1" => quote!(Payload::Ascii(#width)),
        "items" => quote!(Payload::Items(#width)),
        "pairs" => quote!(Payload::Pairs),
        "end" => quote!(Payload::End),
        "reference" => quote!(Payload::Reference),
        "code" => quote!(Payload::Code),
        _ => quote!(Payload::Other),
    }
}

fn python(load: Load<'_>) -> Result<TokenStream, SpecError> {
    let mut file = SpecFile::open(load, "tags.toml")?;
    let flag = file.section::<PythonFlag>("flag")?.bit;
    let tags: Vec<PythonTag> = file.entries("tag")?;
    let payloads = tags.iter().map(|PythonTag { name, byte, shape }| {
        let (byte, payload) = (Literal::byte_character(byte.0), payload(shape));
        quote!((#name, #byte, #payload))
    });
    let leading_integers = |layout: &PythonLayout| {
        let count = layout.fields.iter().take_while(|field| *field != "code").count();
        (count, width(layout.int.as_deref().unwrap_or("i32")))
    };
    let layouts: Vec<PythonLayout> = file.entries("layout")?;
    let releases: Vec<PythonRelease> = SpecFile::open(load, "releases.toml")?.entries("release")?;
    let row = |(count, width)| {
        let [count, width] = [count, width].map(Literal::usize_unsuffixed);
        quote!((#count, #width))
    };
    let of_releases = releases.iter().filter_map(|PythonRelease { name, layout }| {
        let start = row(leading_integers(layouts.iter().find(|known| known.name == *layout)?));
        Some(quote!((#name, #start)))
    });
    let mut starts: Vec<_> = layouts.iter().map(leading_integers).collect();
    starts.sort_unstable();
    starts.dedup();
    let starts = starts.into_iter().map(row);
    Ok(quote! {
        /// The bit that any tag of Python's may have besides.
        const PYTHON_FLAG: u8 = #flag;
        /// The name and the byte of each tag of any release of Python, and what follows it.
        const PYTHON_TAGS: &[(&str, u8, Payload)] = &[#(#payloads),*];
        /// How many integers of how many bytes stand between a code object's tag and its bytecode, in any layout.
        pub(super) const CODE_STARTS: &[(usize, usize)] = &[#(#starts),*];
        /// The row of that table for each release, by its name.
        pub(super) const CODE_START_OF_RELEASE: &[(&str, (usize, usize))] = &[#(#of_releases),*];
    })
}

fn ruby(load: Load<'_>) -> Result<TokenStream, SpecError> {
    let RubyVersion { major, minor } = SpecFile::open(load, "ruby.toml")?.section("version")?;
    Ok(quote! {
        /// The two bytes that Ruby starts a dump with.
        pub(super) const RUBY_VERSION: [u8; 2] = [#major, #minor];
    })
}

fn ocaml(load: Load<'_>) -> Result<TokenStream, SpecError> {
    let mut file = SpecFile::open(load, "ocaml.toml")?;
    let headers: Vec<OcamlHeader> = file.entries("header")?;
    let magic = |header: &OcamlHeader| Literal::byte_string(&header.magic.to_be_bytes());
    let is_compressed = |header: &&OcamlHeader| {
        let names = header.fields.iter().map(|(name, _)| name.as_str());
        names.take(3).eq(["header_size", "compressed_length", "length"])
    };
    let compressed = headers.iter().find(is_compressed).map(magic);
    let compressed = compressed.ok_or_else(|| file.error("header", "none starts as src/envelope expects"))?;
    let magics = headers.iter().map(magic);
    Ok(quote! {
        /// The magic numbers of OCaml's values.
        pub(super) const OCAML_MAGICS: &[&[u8]] = &[#(#magics),*];
        /// That of a compressed one. A byte follows, then its stored and its unpacked length, seven bits to a byte.
        pub(super) const OCAML_COMPRESSED: &[u8] = #compressed;
    })
}
