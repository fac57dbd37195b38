//! Emits the `Tag` and `Kind` enums, their tables, and the builder's constructors.

use super::model::{Kind, Notation, Shape, Spec, Tag};
use super::names::{method, namesake};
use crate::codegen::emit::{named_enum, number, tag_enum, variant};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::cmp::Reverse;

fn shape(shape: &Shape) -> TokenStream {
    match shape {
        Shape::End | Shape::Reference => quote!(Shape::Marker),
        Shape::None => quote!(Shape::None),
        Shape::Bool(value) => quote!(Shape::Bool(#value)),
        Shape::Constant(name) => quote!(Shape::Constant(#name)),
        Shape::Int(_) => quote!(Shape::Int),
        Shape::Digits => quote!(Shape::Digits),
        Shape::TextFloats(1) => quote!(Shape::TextFloat),
        Shape::TextFloats(_) => quote!(Shape::TextComplex),
        Shape::BinaryFloats(1) => quote!(Shape::Float),
        Shape::BinaryFloats(_) => quote!(Shape::Complex),
        Shape::Bytes(_) => quote!(Shape::Bytes),
        Shape::Utf8(_) => quote!(Shape::Utf8),
        Shape::Latin1(_) => quote!(Shape::Latin1),
        Shape::Items(_) => quote!(Shape::Items),
        Shape::Pairs => quote!(Shape::Pairs),
        Shape::Fields(names) => quote!(Shape::Fields(&[#(#names),*])),
        Shape::Code => quote!(Shape::Code),
    }
}

fn tag_row(spec: &Spec, tag: &Tag) -> TokenStream {
    // No node has a tag without a kind, so any kind will do there.
    let kind = variant(tag.kind.as_ref().unwrap_or(&spec.kinds[0].name));
    let (shape, slot, interned) = (shape(&tag.shape), namesake(tag.slot), tag.interned);
    let (byte, since, width) =
        (Literal::byte_character(tag.byte.0), number(tag.since), number(tag.shape.width().unwrap_or(0)));
    let name = format!(" {}", tag.name);
    quote! {
        #[doc = #name]
        TagSpec {
            byte: #byte, kind: Kind::#kind, shape: #shape, width: #width, slot: Slot::#slot, since: #since,
            interned: #interned,
        }
    }
}

fn kind_row(spec: &Spec, kind: &Kind) -> TokenStream {
    // CPython takes the most special tag that fits: interned, then narrow, then new.
    let mut tags: Vec<&Tag> = spec.tags_of(kind).collect();
    tags.sort_by_key(|tag| (!tag.interned, tag.shape.width().unwrap_or(u8::MAX), Reverse(tag.since)));
    let tags = tags.iter().map(|tag| variant(&tag.name));
    let (hashable, unordered, none) = (namesake(kind.hashable), kind.unordered, Notation::default());
    let Notation { open, close, empty, marks_single } = kind.notation.as_ref().unwrap_or(&none);
    let empty = empty.clone().unwrap_or(format!("{open}{close}"));
    let name = format!(" {}", kind.name);
    quote! {
        #[doc = #name]
        KindSpec {
            tags: &[#(Tag::#tags),*], hashable: Hashable::#hashable, unordered: #unordered,
            open: #open, close: #close, empty: #empty, marks_single: #marks_single,
        }
    }
}

pub fn tables(spec: &Spec) -> TokenStream {
    let tag_enum = tag_enum(spec.tags.iter().map(|tag| tag.name.as_str()));
    let kinds = spec.kinds.iter().map(|kind| (kind.name.as_str(), kind.doc.as_str()));
    let kind_enum = named_enum("Kind", "The type of a value, whichever tag spells it.", kinds);
    let tag_rows = spec.tags.iter().map(|tag| tag_row(spec, tag));
    let kind_rows = spec.kinds.iter().map(|kind| kind_row(spec, kind));
    let (tag_count, kind_count) = (spec.tags.len(), spec.kinds.len());
    let constants = spec.tags.iter().filter(|tag| tag.shape.is_constant()).map(|tag| variant(&tag.name));
    let (flag_bit, flag_since) = (number(spec.flag.bit), number(spec.flag.since));
    quote! {
        #tag_enum
        #kind_enum
        #[allow(unused_doc_comments)]
        const TAGS: &[TagSpec; #tag_count] = &[#(#tag_rows),*];
        #[allow(unused_doc_comments)]
        const KINDS: &[KindSpec; #kind_count] = &[#(#kind_rows),*];
        pub(crate) const FLAG_BIT: u8 = #flag_bit;
        pub(crate) const FLAG_SINCE: u8 = #flag_since;
        /// Every document starts with a plain and a flagged node for each constant.
        pub(crate) const CONSTANTS: &[Node] = &[
            #(Node::scalar(Tag::#constants as u8, 0), Node::scalar(Tag::#constants as u8, 0).marked(mark::FLAG)),*
        ];
    }
}

/// A builder method for each constant and container, so that a new kind can be built without new Rust.
pub fn constructors(spec: &Spec) -> TokenStream {
    let methods = spec.kinds.iter().filter_map(|kind| {
        let tag = spec.tags_of(kind).next()?;
        let index = |tag: &Tag| {
            let name = variant(&tag.name);
            quote!(const { Tag::#name.constant_index() })
        };
        let (constructor, variant) = (method(&kind.name), variant(&kind.name));
        let signature_and_body = match &tag.shape {
            Shape::None | Shape::Constant(_) => {
                let index = index(tag);
                quote!((&mut self) -> Id { self.id(#index) })
            }
            Shape::Bool(_) => {
                let of = |value| spec.tags_of(kind).find(|tag| tag.shape == Shape::Bool(value)).map(index);
                let (yes, no) = (of(true), of(false));
                quote!((&mut self, value: bool) -> Id { self.id(if value { #yes } else { #no }) })
            }
            Shape::Items(_) => quote! {
                (&mut self, items: impl IntoIterator<Item = Id>) -> Result<Id> { self.container(Kind::#variant, items) }
            },
            Shape::Pairs => quote! {
                (&mut self, entries: impl IntoIterator<Item = (Id, Id)>) -> Result<Id> {
                    self.container(Kind::#variant, entries.into_iter().flat_map(|(key, value)| [key, value]))
                }
            },
            Shape::Fields(names) => {
                let names: Vec<_> = names.iter().map(|name| method(name)).collect();
                quote!((&mut self, #(#names: Id),*) -> Result<Id> { self.container(Kind::#variant, [#(#names),*]) })
            }
            _ => return None,
        };
        let mut doc = vec![kind.doc.as_str()];
        if tag.shape.is_container() {
            doc.extend(["", "# Errors", "", "[`ErrorKind::ForeignId`] if an id is of another document."]);
        }
        Some(quote!(#(#[doc = #doc])* pub fn #constructor #signature_and_body))
    });
    quote!(impl Builder<'_, '_> { #(#methods)* })
}
