//! The pieces of Rust that all formats generate alike.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

/// `SHORT_ASCII` and `short-ascii` both become `ShortAscii`.
pub fn variant(name: &str) -> Ident {
    let capitalised = |word: &str| {
        let mut letters = word.chars();
        let first = letters.next().map(|first| first.to_ascii_uppercase());
        first.into_iter().chain(letters.map(|letter| letter.to_ascii_lowercase())).collect::<String>()
    };
    format_ident!("{}", name.split(['_', '-']).map(capitalised).collect::<String>())
}

/// A number without a type suffix.
pub fn number(value: impl Into<i64>) -> Literal {
    Literal::i64_unsuffixed(value.into())
}

/// The private `Tag` enum. A node stores `tag as u8`, and `Tag::of` gives the tag back.
pub fn tag_enum<'n>(names: impl IntoIterator<Item = &'n str>) -> TokenStream {
    let names: Vec<&str> = names.into_iter().collect();
    let variants: Vec<Ident> = names.iter().map(|name| variant(name)).collect();
    let indices = (0..names.len()).map(Literal::usize_unsuffixed);
    let first = &variants.first();
    quote! {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub(crate) enum Tag { #(#variants),* }

        impl Tag {
            #[inline]
            pub(crate) const fn of(node: crate::wire::Node) -> Self {
                match node.tag {
                    #(#indices => Self::#variants,)*
                    _ => Self::#first,
                }
            }

            /// The name that the spec gives the tag.
            pub(crate) const fn name(self) -> &'static str {
                match self { #(Self::#variants => #names),* }
            }

            #[cfg(feature = "json")]
            pub(crate) fn from_name(name: &str) -> Option<Self> {
                match name {
                    #(#names => Some(Self::#variants),)*
                    _ => None,
                }
            }
        }
    }
}

/// A public enum that can grow, with the spec's names as `name` and `Display`. `members` are names and docs.
pub fn named_enum<'n>(name: &str, doc: &str, members: impl IntoIterator<Item = (&'n str, &'n str)>) -> TokenStream {
    let name = format_ident!("{name}");
    let (names, docs): (Vec<&str>, Vec<&str>) = members.into_iter().unzip();
    let variants: Vec<Ident> = names.iter().map(|name| variant(name)).collect();
    quote! {
        #[doc = #doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum #name { #(#[doc = #docs] #variants),* }

        impl #name {
            /// The name in the spec, in messages and in JSON.
            pub const fn name(self) -> &'static str {
                match self { #(Self::#variants => #names),* }
            }

            /// The member of that [name](Self::name).
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    #(#names => Some(Self::#variants),)*
                    _ => None,
                }
            }
        }

        impl core::fmt::Display for #name {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.pad(self.name())
            }
        }
    }
}
