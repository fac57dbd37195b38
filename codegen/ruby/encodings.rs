//! `spec/ruby-encodings.toml` becomes one static for each encoding, and a sorted index of their names.

use super::super::spec::{Load, SpecError, SpecFile};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Encoding {
    name: String,
    #[serde(default)]
    aliases: Vec<String>,
    #[serde(default)]
    dummy: bool,
    #[serde(default)]
    characters: Vec<String>,
    form: String,
    base: Option<String>,
    #[serde(default)]
    unassigned: Vec<(u32, u32)>,
    #[serde(default)]
    read: Vec<(u32, String)>,
    #[serde(default)]
    written: Vec<(char, u32)>,
}

pub fn generate(load: Load<'_>) -> Result<TokenStream, SpecError> {
    let mut file = SpecFile::open(load, "ruby-encodings.toml")?;
    let encodings: Vec<Encoding> = file.entries("encoding")?;
    file.no_other_keys()?;
    file.identifiers("encoding", encodings.iter().map(|encoding| encoding.name.as_str()))?;
    let (mut statics, mut names) = (Vec::new(), BTreeMap::new());
    for encoding in &encodings {
        let fault = |reason: String| file.error(format!("encoding {}", encoding.name), reason);
        statics.push(encoding.definition(&encodings).map_err(fault)?);
        for name in encoding.aliases.iter().chain([&encoding.name]) {
            if names.insert(name.to_uppercase(), identifier(&encoding.name)).is_some() {
                return Err(fault(format!("the name {name} is used twice")));
            }
        }
    }
    let index = names.iter().map(|(name, encoding)| quote!((#name, &#encoding)));
    Ok(quote! {
        /// Each name and alias in upper case, sorted.
        pub(crate) static ENCODING_NAMES: &[(&str, &Encoding)] = &[#(#index),*];
        #(#statics)*
    })
}

fn identifier(name: &str) -> Ident {
    format_ident!("{}", name.to_uppercase().replace('-', "_"))
}

fn hex(number: u32) -> Literal {
    format!("{number:#04x}").parse().unwrap_or_else(|_| Literal::u32_unsuffixed(number))
}

/// `"81-9f,e0 40-7e"` becomes `&[&[0x81..=0x9f, 0xe0..=0xe0], &[0x40..=0x7e]]`.
fn pattern(text: &str) -> Result<TokenStream, String> {
    let byte = |digits| u8::from_str_radix(digits, 16).map_err(|_| format!("{digits} in {text:?} is no byte in hex"));
    let mut places = Vec::new();
    for place in text.split(' ') {
        let mut ranges = Vec::new();
        for range in place.split(',') {
            let (first, last) = range.split_once('-').unwrap_or((range, range));
            let (first, last) = (hex(byte(first)?.into()), hex(byte(last)?.into()));
            ranges.push(quote!(#first..=#last));
        }
        places.push(quote!(&[#(#ranges),*]));
    }
    Ok(quote!(&[#(#places),*]))
}

impl Encoding {
    fn definition(&self, all: &[Self]) -> Result<TokenStream, String> {
        let is_sorted = self.unassigned.is_sorted() && self.read.is_sorted() && self.written.is_sorted();
        if !is_sorted {
            return Err("unassigned, read and written must be sorted".into());
        }
        let (name, dummy, form) = (identifier(&self.name), self.dummy, self.form(all)?);
        let characters = self.characters.iter().map(|text| pattern(text)).collect::<Result<Vec<_>, _>>()?;
        Ok(
            quote! { static #name: Encoding = Encoding { dummy: #dummy, characters: &[#(#characters),*], form: #form }; },
        )
    }

    fn form(&self, all: &[Self]) -> Result<TokenStream, String> {
        let unassigned = self.unassigned.iter().map(|&(first, last)| [hex(first), hex(last)]);
        let unassigned = unassigned.map(|[first, last]| quote!((#first, #last)));
        Ok(match self.form.as_str() {
            "opaque" => quote!(Form::Opaque),
            "ascii" => quote!(Form::Ascii),
            "utf-8" => quote!(Form::Utf8 { unassigned: &[#(#unassigned),*] }),
            "utf-16" => quote!(Form::Wide { width: 2, big_endian: None }),
            "utf-16be" => quote!(Form::Wide { width: 2, big_endian: Some(true) }),
            "utf-16le" => quote!(Form::Wide { width: 2, big_endian: Some(false) }),
            "utf-32" => quote!(Form::Wide { width: 4, big_endian: None }),
            "utf-32be" => quote!(Form::Wide { width: 4, big_endian: Some(true) }),
            "utf-32le" => quote!(Form::Wide { width: 4, big_endian: Some(false) }),
            "iso-2022-jp" | "iso-2022-jp-kana" => {
                let base = all.iter().find(|other| Some(&other.name) == self.base.as_ref() && other.form == "table");
                let euc = identifier(&base.ok_or("its base must be an encoding of the form table")?.name);
                let kana = self.form.ends_with("kana");
                quote!(Form::Iso2022 { euc: &#euc, kana: #kana })
            }
            "table" => {
                let base = self.base.as_ref().map(|base| format_ident!("{}_INIT", identifier(base)));
                let base = base.map_or(quote!(None), |base| quote!(Some(&encoding_rs::#base)));
                let read = self.read.iter().map(|(first, run)| {
                    let (first, run) = (hex(*first), run.chars());
                    quote!((#first, &[#(#run),*]))
                });
                let written = self.written.iter().map(|&(c, code)| (c, hex(code))).map(|(c, code)| quote!((#c, #code)));
                quote!(Form::Table(Table {
                    base: #base,
                    unassigned: &[#(#unassigned),*],
                    read: &[#(#read),*],
                    written: &[#(#written),*],
                }))
            }
            other => return Err(format!("unknown form {other}")),
        })
    }
}
