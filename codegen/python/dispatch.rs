//! Emits the reader's and the writer's `match` over tags, and over the fields of each code layout.

use super::model::{Layout, Shape, Slot, Spec, Tag};
use super::names::constant;
use crate::codegen::emit::{number, variant};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// A stretch of a layout: integer fields, which stand inline, and then fields that are values with a tag.
struct Run {
    start: usize,
    ints: usize,
    values: usize,
}

fn runs(spec: &Spec, layout: &Layout) -> Vec<Run> {
    let mut runs = Vec::new();
    let mut start = 0;
    while start < layout.fields.len() {
        let ints = layout.fields[start..].iter().take_while(|name| spec.is_int_field(name)).count();
        let values = layout.fields[start + ints..].iter().take_while(|name| !spec.is_int_field(name)).count();
        runs.push(Run { start, ints, values });
        start += ints + values;
    }
    runs
}

/// An arm of a `match` for each run of each layout, under a comment that names the run's fields.
fn layout_arms(spec: &Spec, arm: impl Fn(TokenStream, &Layout, Run) -> TokenStream) -> TokenStream {
    let mut arms = TokenStream::new();
    for layout in &spec.layouts {
        let index = constant("IN", &layout.name);
        for run in runs(spec, layout) {
            let (ints, values) = layout.fields[run.start..][..run.ints + run.values].split_at(run.ints);
            let lists = [("Integers", ints), ("Values", values)].into_iter().filter(|(_, names)| !names.is_empty());
            let comments = lists.map(|(what, names)| format!(" {what}: {}", names.join(", ")));
            arms.extend(quote!(#(#[doc = #comments])*));
            arms.extend(arm(quote!(layout::#index), layout, run));
        }
    }
    arms
}

/// Whether two tags can take one arm of the dispatch. Such tags alternate in no order, as `True` and `False` do, and
/// then the processor need not guess which comes next.
fn are_read_alike(one: &Tag, other: &Tag) -> bool {
    let is_string = matches!(one.shape, Shape::Bytes(_) | Shape::Utf8(_) | Shape::Latin1(_));
    let is_same_string = is_string && one.shape == other.shape && one.slot == other.slot;
    is_same_string || one.shape.is_constant() && other.shape.is_constant()
}

/// For each arm of the dispatch, the pattern of its tags and the call that reads their payload. The reader and serde's
/// scanner share these.
fn payload_calls(spec: &Spec) -> (Vec<TokenStream>, Vec<TokenStream>) {
    let mut groups: Vec<Vec<&Tag>> = Vec::new();
    for tag in &spec.tags {
        match groups.iter_mut().find(|group| are_read_alike(group[0], tag)) {
            Some(group) => group.push(tag),
            None => groups.push(vec![tag]),
        }
    }
    let calls = groups.iter().map(|group| {
        let (tag, names) = (group[0], group.iter().map(|tag| variant(&tag.name)));
        let tags = quote!(#(Tag::#names)|*);
        let (pattern, name) =
            if group.len() == 1 { (tags.clone(), tags) } else { (quote!(tag @ (#tags)), quote!(tag)) };
        let width = tag.shape.width().map(number);
        let marks = if tag.slot == Slot::Always { quote!(marks_of(byte) | mark::SLOT) } else { quote!(marks_of(byte)) };
        let head = quote!(#name, #marks);
        let read = match &tag.shape {
            Shape::End => quote!(self.end(#marks)),
            Shape::Reference => quote!(self.reference(#marks)),
            Shape::None | Shape::Bool(_) | Shape::Constant(_) => quote!(self.constant(#head)),
            Shape::Int(_) => quote!(self.int::<#width>(#head)),
            Shape::Digits => quote!(self.digits(#head)),
            Shape::TextFloats(count) => quote!(self.text_floats(#head, #count)),
            Shape::BinaryFloats(1) => quote!(self.float(#head)),
            Shape::BinaryFloats(_) => quote!(self.complex(#head)),
            Shape::Bytes(_) => quote!(self.bytes::<#width>(#head)),
            Shape::Utf8(_) => quote!(self.utf8::<#width>(#head)),
            Shape::Latin1(_) => quote!(self.latin1::<#width>(#head)),
            Shape::Items(_) => quote!(self.items::<#width>(#head)),
            Shape::Pairs => quote!(self.pairs(#head)),
            Shape::Fields(names) => {
                let count = number(names.len() as u32);
                quote!(self.fields(#head, #count))
            }
            Shape::Code => quote!(self.code(#head)),
        };
        (pattern, read)
    });
    calls.unzip()
}

pub fn scanner(spec: &Spec) -> TokenStream {
    let (tags, calls) = payload_calls(spec);
    quote! {
        impl<'de> Payload<'_, 'de> {
            /// Reads what follows a tag.
            #[inline(always)]
            fn read(&mut self, tag: Tag, byte: u8) -> Option<Token<'de>> {
                match tag { #(#tags => #calls,)* }
            }
        }
    }
}

pub fn reader(spec: &Spec) -> TokenStream {
    let (tags, calls) = payload_calls(spec);
    let field_arms = layout_arms(spec, |index, layout, run| {
        let width = number(layout.int as u8);
        let [start, ints, values] = [run.start, run.ints, run.values].map(Literal::usize_unsuffixed);
        quote!((#index, #start) => self.int_fields::<#width>(#ints).map(|()| #values),)
    });
    quote! {
        impl<I: Input, T: Trace> Reader<'_, I, T> {
            /// Reads what follows a tag.
            #[inline(always)]
            fn payload(&mut self, tag: Option<Tag>, byte: u8) -> Result<Step> {
                match tag { #(Some(#tags) => #calls,)* None => Err(report::unknown_tag(byte, self.options)) }
            }

            /// Reads the integer fields from `position` on, and tells how many values follow them.
            #[inline(always)]
            #[allow(unused_doc_comments)]
            fn code_fields(&mut self, position: usize) -> Result<usize> {
                match (self.release.layout.index, position) { #field_arms _ => Ok(0) }
            }
        }
    }
}

/// A row of the table that drives the writer's inner loop, if the loop writes that tag by itself.
fn form(tag: &Tag) -> Option<TokenStream> {
    let (payload, width) = match &tag.shape {
        Shape::None | Shape::Bool(_) | Shape::Constant(_) | Shape::Int(_) => (quote!(Bits), tag.shape.width()),
        Shape::BinaryFloats(1) => (quote!(Bits), Some(size_of::<f64>() as u8)),
        Shape::Bytes(_) | Shape::Utf8(_) | Shape::Latin1(_) => (quote!(String), tag.shape.width()),
        Shape::Items(_) | Shape::Fields(_) => (quote!(Items), tag.shape.width()),
        Shape::Pairs => (quote!(Pairs), None),
        _ => return None,
    };
    let (name, width) = (variant(&tag.name), number(width.unwrap_or(0)));
    Some(quote!((Tag::#name, Payload::#payload, #width)))
}

pub fn writer(spec: &Spec) -> TokenStream {
    let forms = spec.tags.iter().filter_map(form);
    let tag_arms = spec.tags.iter().filter_map(|tag| {
        let name = variant(&tag.name);
        let (byte, width) = (Literal::byte_character(tag.byte.0), tag.shape.width().map(number));
        let write = match &tag.shape {
            Shape::Digits => quote!(self.digits(#byte, node)),
            Shape::TextFloats(_) | Shape::BinaryFloats(2) => quote!(self.floats(#byte, node)),
            Shape::Bytes(_) | Shape::Utf8(_) => quote!(self.string::<#width>(#byte, node)),
            Shape::Latin1(_) => quote!(self.latin1::<#width>(#byte, node)),
            Shape::Code => quote!(self.code(#byte, node)),
            _ => return None,
        };
        Some(quote!(Tag::#name => Ok(#write),))
    });
    let field_arms = layout_arms(spec, |index, layout, run| {
        let width = number(layout.int as u8);
        let [left, ints, values] = [layout.count - run.start, run.ints, run.values].map(Literal::usize_unsuffixed);
        quote!((#index, #left) => self.int_fields::<#width>(fields, #ints, #values),)
    });
    quote! {
        /// Each tag that the inner loop writes, its payload, and the width of the number that follows the tag.
        pub(super) const FORMS: &[Form; 256] = &Form::table(&[#(#forms),*]);

        impl<'d> Shapes<'d, '_> {
            /// Writes a node that the inner loop stopped at.
            #[inline(always)]
            fn node(&mut self, node: Node) -> Result<Rest<'d>> {
                match Tag::of(node) { #(#tag_arms)* _ => Err(self.not_a_value()) }
            }

            /// Goes on with `fields`, the rest of a code object. Their number tells which come next.
            #[inline(always)]
            #[allow(unused_doc_comments)]
            fn code_fields(&mut self, fields: &'d [u32]) -> (&'d [u32], &'d [u32]) {
                match (self.release.layout.index, fields.len()) { #field_arms _ => (fields, &[]) }
            }
        }
    }
}
