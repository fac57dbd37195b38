//! The Rust that a checked `spec/ruby.toml` becomes.

use super::super::emit::{named_enum, tag_enum, variant};
use super::model::{Shape, Spec, Tag};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

/// `ClassFields` with the prefix `read` becomes `read_class_fields`.
fn method(prefix: &str, shape: Shape) -> Ident {
    let shape = format!("{shape:?}");
    let words = shape.chars().flat_map(|c| c.is_uppercase().then_some('_').into_iter().chain(c.to_lowercase()));
    format_ident!("{prefix}{}", words.collect::<String>())
}

fn variants(spec: &Spec) -> Vec<Ident> {
    spec.tags.iter().map(|tag| variant(&tag.name)).collect()
}

fn bytes(spec: &Spec) -> Vec<Literal> {
    spec.tags.iter().map(|tag| Literal::byte_character(tag.byte.0)).collect()
}

pub fn tables(spec: &Spec) -> TokenStream {
    let tags = tag_enum(spec.tags.iter().map(|tag| tag.name.as_str()).chain(["WRAPPED"]));
    let members = spec.kinds.iter().map(|kind| (kind.name.as_str(), kind.doc.as_str()));
    let kinds = named_enum("Kind", "What a [`Value`](super::Value) is, however it is spelled.", members);
    let (properties, constants) = (properties(spec), constants(spec));
    quote! { #tags #kinds #properties #constants }
}

fn properties(spec: &Spec) -> TokenStream {
    let (tags, bytes) = (variants(spec), bytes(spec));
    let optional = |value: Option<TokenStream>| value.map_or(quote!(None), |value| quote!(Some(#value)));
    let shapes = spec.tags.iter().map(|tag| format_ident!("{}", format!("{:?}", tag.shape)));
    let kinds = spec.tags.iter().map(|tag| optional(tag.kind.as_deref().map(variant).map(|kind| quote!(Kind::#kind))));
    let moments = spec.tags.iter().map(|tag| {
        optional(tag.index.map(|index| format_ident!("{}", format!("{index:?}"))).map(|index| quote!(Index::#index)))
    });
    let all_kinds = spec.kinds.iter().map(|kind| variant(&kind.name));
    let first_tags = spec.kinds.iter().flat_map(|kind| spec.tags_of(kind).next()).map(|tag| variant(&tag.name));
    quote! {
        impl Tag {
            pub(crate) const fn is_known(byte: u8) -> bool {
                matches!(byte, #(#bytes)|*)
            }

            #[inline(always)]
            pub(crate) const fn byte(self) -> u8 {
                match self { #(Self::#tags => #bytes,)* Self::Wrapped => 0 }
            }

            #[inline(always)]
            pub(crate) const fn shape(self) -> Shape {
                match self { #(Self::#tags => Shape::#shapes,)* Self::Wrapped => Shape::Wrapped }
            }

            #[inline(always)]
            pub(crate) const fn kind(self) -> Option<Kind> {
                match self { #(Self::#tags => #kinds,)* Self::Wrapped => None }
            }

            #[inline(always)]
            pub(crate) const fn index(self) -> Option<Index> {
                match self { #(Self::#tags => #moments,)* Self::Wrapped => None }
            }
        }

        impl Kind {
            /// The tag of a new value of this kind.
            pub(crate) const fn tag(self) -> Tag {
                match self { #(Self::#all_kinds => Tag::#first_tags),* }
            }
        }
    }
}

fn constants(spec: &Spec) -> TokenStream {
    let (major, minor) = (spec.version.major, spec.version.minor);
    let (fixnum_bits, immediate_bits) = (spec.integer.fixnum_bits, spec.integer.immediate_bits);
    let [plus, minus] = [spec.integer.plus, spec.integer.minus].map(|sign| Literal::byte_character(sign.0));
    let names = spec.names.iter().map(|(key, name)| {
        let key = format_ident!("{}", key.to_uppercase().replace('-', "_"));
        quote! { pub(crate) const #key: &str = #name; }
    });
    let letters = spec.regexp.iter().map(|(letter, bit)| quote!((#letter, #bit)));
    let encodings = spec.encodings.iter().map(|(name, label)| quote!((#name, #label)));
    let swaps = spec.swaps.values().flat_map(|swaps| {
        swaps.encodings.iter().map(|name| {
            let [characters, fallbacks] =
                [&swaps.characters, &swaps.fallbacks].map(|pairs| pairs.iter().map(|(from, to)| quote!((#from, #to))));
            quote!((#name, Swaps { characters: &[#(#characters),*], fallbacks: &[#(#fallbacks),*] }))
        })
    });
    let is_constant = |tag: &&Tag| tag.shape == Shape::Constant;
    let constants: Vec<Ident> = spec.tags.iter().filter(is_constant).map(|tag| variant(&tag.name)).collect();
    let places = (0..constants.len()).map(Literal::usize_unsuffixed);
    quote! {
        pub(crate) const MAJOR: u8 = #major;
        pub(crate) const MINOR: u8 = #minor;
        pub(crate) const FIXNUM_BITS: u32 = #fixnum_bits;
        pub(crate) const IMMEDIATE_BITS: u32 = #immediate_bits;
        pub(crate) const PLUS: u8 = #plus;
        pub(crate) const MINUS: u8 = #minus;
        pub(crate) const REGEXP_LETTERS: &[(char, u8)] = &[#(#letters),*];
        #[cfg(feature = "json")]
        pub(crate) const FIRST_RELEASE_LABELS: &[(&str, &str)] = &[#(#encodings),*];
        #[cfg(feature = "json")]
        pub(crate) const FIRST_RELEASE_SWAPS: &[(&str, Swaps)] = &[#(#swaps),*];
        #(#names)*

        /// Every document starts with one node for each of these.
        pub(crate) const CONSTANTS: &[Tag] = &[#(Tag::#constants),*];

        impl Tag {
            /// The node of one of the [`CONSTANTS`].
            #[inline(always)]
            pub(crate) const fn constant(self) -> u32 {
                match self { #(Self::#constants => #places,)* _ => 0 }
            }
        }
    }
}

/// For each tag's byte, the call that reads its payload. The reader and serde's scanner share these.
fn payload_arms(spec: &Spec) -> TokenStream {
    let (tags, bytes) = (variants(spec), bytes(spec));
    let methods = spec.tags.iter().map(|tag| method("read", tag.shape));
    quote!(#(#bytes => self.#methods(Tag::#tags),)*)
}

pub fn scanner(spec: &Spec) -> TokenStream {
    let arms = payload_arms(spec);
    quote! {
        impl<'de> Payload<'_, 'de> {
            #[inline(always)]
            fn dispatch(&mut self, byte: u8) -> Option<Token<'de>> {
                match byte { #arms _ => None }
            }
        }
    }
}

pub fn reader(spec: &Spec) -> TokenStream {
    let arms = payload_arms(spec);
    quote! {
        impl<I: Input, T: Trace> Reader<'_, '_, I, T> {
            #[inline(always)]
            pub(super) fn dispatch(&mut self, byte: u8) -> Result<()> {
                match byte {
                    #arms
                    _ => Err(unknown_tag(byte)),
                }
            }
        }
    }
}

pub fn writer(spec: &Spec) -> TokenStream {
    let tags = variants(spec);
    let methods = spec.tags.iter().map(|tag| method("write", tag.shape));
    quote! {
        impl Writer<'_> {
            #[inline(always)]
            pub(super) fn dispatch(&mut self, owner: u32, node: Node) -> Result<()> {
                match Tag::of(node) {
                    #(Tag::#tags => self.#methods(Tag::#tags, owner, node),)*
                    Tag::Wrapped => self.write_wrapped(owner, node),
                }
            }
        }
    }
}
