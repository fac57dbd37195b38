//! `printable.toml`: the characters that `repr` leaves unescaped, by version of Unicode.

use crate::codegen::emit::number;
use crate::codegen::spec::{Load, SpecError, SpecFile};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Version {
    pub name: String,
    adds: Vec<CodePoints>,
}

/// The first and the last of a run, written in hexadecimal as `a1-ac`, or as `37f` if they are the same.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
struct CodePoints(u32, u32);

impl TryFrom<String> for CodePoints {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let (first, last) = text.split_once('-').unwrap_or((&text, &text));
        match [first, last].map(|digits| u32::from_str_radix(digits, 16).ok().and_then(char::from_u32)) {
            [Some(first), Some(last)] if first <= last => Ok(Self(first.into(), last.into())),
            _ => Err(format!("`{text}` is no run of code points, such as a1-ac")),
        }
    }
}

/// Each run with the position of its version, in the order of code points.
fn sorted_runs(versions: &[Version]) -> Vec<(CodePoints, usize)> {
    let runs = versions.iter().enumerate().flat_map(|(at, version)| version.adds.iter().map(move |&run| (run, at)));
    let mut runs: Vec<_> = runs.collect();
    runs.sort_by_key(|(run, _)| run.0);
    runs
}

pub fn load(load: Load<'_>) -> Result<Vec<Version>, SpecError> {
    let mut file = SpecFile::open(load, "printable.toml")?;
    let versions: Vec<Version> = file.entries("unicode")?;
    file.no_other_keys()?;
    file.distinct_names("unicode", versions.iter().map(|version| version.name.as_str()))?;
    for pair in sorted_runs(&versions).windows(2) {
        let [(earlier, one), (later, another)] = [pair[0], pair[1]];
        if later.0 <= earlier.1 {
            let entry = format!("unicode {}", versions[one.max(another)].name);
            return Err(file.error(entry, format!("the code point {:x} is added twice", later.0)));
        }
    }
    Ok(versions)
}

pub fn emit(versions: &[Version]) -> TokenStream {
    let runs = sorted_runs(versions).into_iter().map(|(CodePoints(first, last), version)| {
        let (first, last, version) = (number(first), number(last), Literal::usize_unsuffixed(version));
        quote!((#first, #last, #version))
    });
    quote! {
        /// The first and the last code point of each printable run, and the version of Unicode that brought it.
        static PRINTABLE: &[(u32, u32, u8)] = &[#(#runs),*];
    }
}
