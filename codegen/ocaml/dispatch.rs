//! Emits the tags, the reader's and the writer's `match`, and the choice of a tag for a new value.

use super::super::emit::{named_enum, number, tag_enum, variant};
use super::model::{Operand, Order, Shape, Spec, Tag};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

/// A byte as the spec writes it.
pub fn hex(byte: u8) -> Literal {
    format!("{byte:#04x}").parse().expect("a byte in hex is a literal")
}

/// A bound of an operand, by its name where it is that of a 64-bit integer.
fn bound(value: i64) -> TokenStream {
    match value {
        i64::MIN => quote!(i64::MIN),
        i64::MAX => quote!(i64::MAX),
        _ => number(value).into_token_stream(),
    }
}

/// A `match self` with one arm for all the tags that have the same result.
fn match_tags(spec: &Spec, result: impl Fn(&Tag) -> TokenStream) -> TokenStream {
    let mut groups: Vec<(Vec<Ident>, TokenStream)> = Vec::new();
    for tag in &spec.tags {
        let (name, result) = (variant(&tag.name), result(tag));
        match groups.iter_mut().find(|(_, other)| other.to_string() == result.to_string()) {
            Some((names, _)) => names.push(name),
            None => groups.push((vec![name], result)),
        }
    }
    let arms = groups.iter().map(|(names, result)| quote!(#(Self::#names)|* => #result));
    quote!(match self { #(#arms),* })
}

fn rust_type(operand: Operand) -> Ident {
    format_ident!("{}", format!("{operand:?}").to_lowercase())
}

fn shape(shape: Shape) -> TokenStream {
    let order = |order| if order == Order::Big { quote!(Order::Big) } else { quote!(Order::Little) };
    let name = variant(shape.name());
    match shape {
        Shape::Int | Shape::Shared | Shape::String | Shape::Infix => quote!(Shape::#name),
        Shape::Block { tag_bits, colour_bits } => {
            let (tag_bits, colour_bits) = (number(tag_bits), number(colour_bits));
            quote!(Shape::#name { tag_bits: #tag_bits, colour_bits: #colour_bits })
        }
        Shape::Float(bytes) | Shape::Floats(bytes) => {
            let order = order(bytes);
            quote!(Shape::#name(#order))
        }
        Shape::CodePointer { digest } => quote!(Shape::#name { digest: #digest }),
        Shape::Custom(framing) => {
            let framing = format_ident!("{framing:?}");
            quote!(Shape::#name(Framing::#framing))
        }
    }
}

/// A chain of `if` that gives the first of the tags whose test holds, and else the last.
fn first_fit<'s>(tags: impl Iterator<Item = &'s Tag>, test: impl Fn(&Tag, i64, i64) -> TokenStream) -> TokenStream {
    let tags: Vec<&Tag> = tags.collect();
    let arms = tags.iter().enumerate().map(|(index, tag)| {
        let name = variant(&tag.name);
        let (least, most) = tag.range.unwrap_or(tag.capacity());
        let test = test(tag, least, most);
        if index + 1 < tags.len() { quote!(if #test { Self::#name } else) } else { quote!({ Self::#name }) }
    });
    if let [only] = tags[..] {
        let name = variant(&only.name);
        return quote!(Self::#name);
    }
    quote!(#(#arms)*)
}

/// The tag that a new value gets: the first in the spec that can hold it.
fn choices(spec: &Spec) -> TokenStream {
    let of = |shape| spec.tags.iter().filter(move |tag| tag.shape == shape);
    let named = |name| spec.tags.iter().filter(move |tag| tag.shape.name() == name);
    let by_size = |_: &Tag, _, most: i64| {
        let most = number(most);
        quote!(size as u64 <= #most)
    };
    let int = first_fit(of(Shape::Int), |_, least, most| {
        let (least, most) = (number(least), number(most));
        quote!(matches!(value, #least..=#most))
    });
    let block = first_fit(named("block"), |tag, _, _| {
        let name = variant(&tag.name);
        quote!(Self::#name.holds_block(block_tag, size))
    });
    let shared = first_fit(of(Shape::Shared), by_size);
    let string = first_fit(of(Shape::String), by_size);
    let floats = first_fit(of(Shape::Floats(Order::Little)), by_size);
    let only = |tags: &mut dyn Iterator<Item = &Tag>| tags.next().map(|tag| variant(&tag.name));
    let float = only(&mut of(Shape::Float(Order::Little)));
    let (code_pointer, infix) = (only(&mut named("code_pointer")), only(&mut named("infix")));
    let sized = only(&mut of(Shape::Custom(super::model::Framing::Sized)));
    let fixed = only(&mut of(Shape::Custom(super::model::Framing::Fixed)));
    quote! {
        pub(crate) const FOR_FLOAT: Self = Self::#float;
        pub(crate) const FOR_CODE_POINTER: Self = Self::#code_pointer;
        pub(crate) const FOR_INFIX: Self = Self::#infix;
        pub(crate) const FOR_SIZED_CUSTOM: Self = Self::#sized;
        pub(crate) const FOR_FIXED_CUSTOM: Self = Self::#fixed;
        /// This and the following give the tag that OCaml writes a value with.
        #[inline]
        pub(crate) const fn for_int(value: i64) -> Self { #int }
        #[inline]
        pub(crate) const fn for_shared(size: usize) -> Self { #shared }
        #[inline]
        pub(crate) const fn for_string(size: usize) -> Self { #string }
        #[inline]
        pub(crate) const fn for_floats(size: usize) -> Self { #floats }
        #[inline]
        pub(crate) const fn for_block(block_tag: u8, size: usize) -> Self { #block }
    }
}

pub fn tags(spec: &Spec) -> TokenStream {
    let tag_enum = tag_enum(spec.tags.iter().map(|tag| &*tag.name));
    let kind_enum = named_enum("Kind", "What a value is.", spec.kinds.iter().map(|kind| (&*kind.name, &*kind.doc)));
    let shapes = match_tags(spec, |tag| shape(tag.shape));
    let kinds = match_tags(spec, |tag| match tag.kind.as_deref().map(variant) {
        Some(kind) => quote!(Some(Kind::#kind)),
        None => quote!(None),
    });
    let capacities = match_tags(spec, |tag| {
        let (least, most) = tag.capacity();
        let (least, most) = (bound(least), bound(most));
        quote!((#least, #most))
    });
    let heads = match_tags(spec, |tag| {
        let byte = hex(tag.byte.0);
        match tag.operand {
            Some(operand) => {
                let low_bytes = (0..operand.bits() / 8).rev().map(|index| format_ident!("b{index}"));
                quote!(out.put_array([#byte, #(#low_bytes),*]))
            }
            None if tag.last.is_some() => quote!(out.put_byte(b0.wrapping_add(#byte))),
            None => quote!(out.put_byte(#byte)),
        }
    });
    let choices = choices(spec);
    quote! {
        #tag_enum
        #kind_enum

        impl Tag {
            #[inline(always)]
            pub(crate) const fn shape(self) -> Shape {
                #shapes
            }

            /// None for a shared reference.
            #[inline]
            pub(crate) const fn kind(self) -> Option<Kind> {
                #kinds
            }

            /// The least and the greatest operand that fits.
            #[inline(always)]
            pub(crate) const fn capacity(self) -> (i64, i64) {
                #capacities
            }

            /// Appends the tag and its operand.
            #[inline(always)]
            pub(crate) fn put(self, operand: u64, out: &mut crate::wire::output::Output) {
                let [b7, b6, b5, b4, b3, b2, b1, b0] = operand.to_be_bytes();
                #heads
            }

            #choices
        }
    }
}

pub fn reader(spec: &Spec) -> TokenStream {
    let arms = spec.tags.iter().map(|tag| {
        let (name, method) = (variant(&tag.name), format_ident!("{}", tag.shape.name()));
        let (first, last) = (hex(*tag.bytes().start()), hex(*tag.bytes().end()));
        match tag.operand {
            Some(operand) => {
                let narrow = rust_type(operand);
                let widened = if operand.bits() < 64 { quote!(operand.into()) } else { quote!(operand) };
                quote!(#first => {
                    let operand = #narrow::from_be_bytes(self.input.array()?);
                    self.#method(Tag::#name, #widened)
                })
            }
            None if tag.last.is_some() => {
                quote!(#first..=#last => self.#method(Tag::#name, (byte - #first).into()))
            }
            None => quote!(#first => self.#method(Tag::#name)),
        }
    });
    quote! {
        impl<const TRACKED: bool> Reader<'_, TRACKED> {
            /// Reads what a tag starts, up to its first field, and gives the value's index.
            #[inline(always)]
            fn value(&mut self, byte: u8) -> Result<u32> {
                match byte {
                    #(#arms,)*
                    _ => Err(unknown_tag(byte)),
                }
            }
        }
    }
}

pub fn writer(spec: &Spec) -> TokenStream {
    let arms = spec.tags.iter().map(|tag| {
        let (name, method) = (variant(&tag.name), format_ident!("{}", tag.shape.name()));
        quote!(Tag::#name => self.#method(Tag::#name, index, node))
    });
    quote! {
        impl Writer<'_> {
            /// Writes a value up to its first field.
            #[inline(always)]
            fn value(&mut self, index: u32, node: Node) {
                match Tag::of(node) { #(#arms),* }
            }
        }
    }
}
