//! Emits the tables of headers, custom blocks, bigarray elements and compiler files, and the constants.

use super::super::emit::{named_enum, variant};
use super::dispatch::hex;
use super::model::{Bigarray, Compat32, FilePart, Payload, Runtime, Spec};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

pub fn tables(spec: &Spec) -> TokenStream {
    [constants, headers, customs, elements, files].iter().flat_map(|table| table(spec)).collect()
}

fn option(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(quote!(None), |value| quote!(Some(#value)))
}

/// `ALL`, and `row`, which gives each member's row of the spec.
fn rows<'n>(
    name: TokenStream,
    row_type: TokenStream,
    rows: impl Iterator<Item = (&'n String, TokenStream)>,
) -> TokenStream {
    let (members, rows): (Vec<Ident>, Vec<TokenStream>) = rows.map(|(name, row)| (variant(name), row)).unzip();
    quote! {
        impl #name {
            pub(crate) const ALL: &[Self] = &[#(Self::#members),*];

            #[inline]
            pub(crate) const fn row(self) -> &'static #row_type {
                match self { #(Self::#members => &#row_type { #rows }),* }
            }
        }
    }
}

fn private_enum<'n>(name: TokenStream, members: impl Iterator<Item = &'n String>) -> TokenStream {
    let members = members.map(|member| variant(member));
    quote! {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum #name { #(#members),* }
    }
}

fn constants(spec: &Spec) -> TokenStream {
    let Runtime {
        int_bits,
        continuation_tag,
        lazy_tag,
        closure_tag,
        object_tag,
        infix_tag,
        forward_tag,
        no_scan_tag,
        colours,
    } = &spec.runtime;
    let Compat32 { int_bits: int_bits_32, fields, string, floats } = spec.compat_32;
    let Bigarray { max_rank, element_mask, fortran_flag, words } = spec.bigarray;
    let (since, colours): (Vec<u32>, Vec<u8>) = colours.iter().map(|entry| (entry.since, entry.colour)).unzip();
    let version_digits = spec.version_digits;
    quote! {
        pub(crate) const INT_BITS: u32 = #int_bits;
        pub(crate) const CONTINUATION_TAG: u8 = #continuation_tag;
        pub(crate) const LAZY_TAG: u8 = #lazy_tag;
        pub(crate) const CLOSURE_TAG: u8 = #closure_tag;
        pub(crate) const OBJECT_TAG: u8 = #object_tag;
        pub(crate) const INFIX_TAG: u8 = #infix_tag;
        pub(crate) const FORWARD_TAG: u8 = #forward_tag;
        pub(crate) const NO_SCAN_TAG: u8 = #no_scan_tag;
        const COLOURS: &[(u32, u8)] = &[#((#since, #colours)),*];
        pub(crate) const INT_BITS_32: u32 = #int_bits_32;
        pub(crate) const MAX_FIELDS_32: usize = #fields;
        pub(crate) const MAX_STRING_32: usize = #string;
        pub(crate) const MAX_FLOATS_32: usize = #floats;
        pub(crate) const MAX_RANK: usize = #max_rank;
        pub(crate) const ELEMENT_MASK: u32 = #element_mask;
        pub(crate) const FORTRAN_FLAG: u32 = #fortran_flag;
        pub(crate) const BIGARRAY_WORDS: u32 = #words;
        pub(crate) const VERSION_DIGITS: usize = #version_digits;
    }
}

fn headers(spec: &Spec) -> TokenStream {
    let mut tokens = private_enum(quote!(HeaderKind), spec.headers.iter().map(|header| &header.name));
    let entries = spec.headers.iter().map(|header| {
        let (name, magic) = (&header.name, header.magic.to_be_bytes().map(hex));
        let fields = header.fields.iter().map(|(field, width)| {
            let (field, width) = (format_ident!("{field:?}"), format_ident!("{width:?}"));
            quote!((Field::#field, Width::#width))
        });
        (name, quote!(name: #name, magic: [#(#magic),*], fields: &[#(#fields),*]))
    });
    tokens.extend(rows(quote!(HeaderKind), quote!(HeaderRow), entries));
    tokens
}

fn customs(spec: &Spec) -> TokenStream {
    let mut tokens = private_enum(quote!(Builtin), spec.customs.iter().map(|custom| &custom.name));
    let entries = spec.customs.iter().map(|custom| {
        let (name, identifier, suffix) = (&custom.name, &custom.identifier, &custom.suffix);
        let payload = match custom.shape {
            Payload::Int { bytes } => quote!(Int { bytes: #bytes }),
            Payload::MarkedInt { narrow, wide } => quote!(MarkedInt { narrow: #narrow, wide: #wide }),
            Payload::Magnitude => quote!(Magnitude),
            Payload::Words => quote!(Words),
            Payload::Bigarray { escape } => {
                let escape = option(escape);
                quote!(Bigarray { escape: #escape })
            }
        };
        let fixed = option(custom.fixed.map(|(size_32, size_64)| quote!((#size_32, #size_64))));
        let row = quote! {
            name: #name, identifier: #identifier, payload: Payload::#payload, fixed: #fixed, suffix: #suffix
        };
        (name, row)
    });
    tokens.extend(rows(quote!(Builtin), quote!(CustomRow), entries));
    tokens
}

fn elements(spec: &Spec) -> TokenStream {
    let docs: Vec<String> = spec.elements.iter().map(|element| format!("`Bigarray.{}`.", element.name)).collect();
    let members = spec.elements.iter().zip(&docs).map(|(element, doc)| (&*element.name, &**doc));
    let mut tokens = named_enum("Element", "The type of a bigarray's elements.", members);
    let entries = spec.elements.iter().map(|element| {
        let (code, bytes, narrow_bits) = (element.code, element.bytes, option(element.narrow_bits));
        let number = format_ident!("{}", format!("{:?}", element.number));
        (&element.name, quote!(code: #code, number: Number::#number, bytes: #bytes, narrow_bits: #narrow_bits))
    });
    tokens.extend(rows(quote!(Element), quote!(ElementRow), entries));
    tokens
}

fn files(spec: &Spec) -> TokenStream {
    let members = spec.files.iter().map(|file| (&*file.name, &*file.doc));
    let mut tokens = named_enum("FileKind", "Which of the compiler's files this is.", members);
    let entries = spec.files.iter().map(|file| {
        let magics = &file.magics;
        let parts = file.parts.iter().map(|part| match part {
            FilePart::Value(name) => quote!(FilePart::Value(#name)),
            FilePart::Skipped(name) => quote!(FilePart::Skipped(#name)),
            FilePart::Bytes { name, length } => quote!(FilePart::Bytes(#name, #length)),
        });
        let next = option(file.followed_by.as_deref().map(variant).map(|next| quote!(Self::#next)));
        (&file.name, quote!(magics: &[#(#magics),*], parts: &[#(#parts),*], followed_by: #next))
    });
    tokens.extend(rows(quote!(FileKind), quote!(FileRow), entries));
    tokens
}
