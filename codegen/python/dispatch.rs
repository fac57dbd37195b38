//! Emits the reader's and the writer's `match` over tags, and over the fields of each code layout.

use super::model::{Layout, Shape, Slot, Spec, Tag};
use super::tags::constant_index;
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

fn layout_arms(spec: &Spec, arm: impl Fn(Literal, &Layout, Run) -> TokenStream) -> TokenStream {
    let mut arms = TokenStream::new();
    for (index, layout) in spec.layouts.iter().enumerate() {
        arms.extend(runs(spec, layout).into_iter().map(|run| arm(number(index as u8), layout, run)));
    }
    arms
}

pub fn reader(spec: &Spec) -> TokenStream {
    let tag_arms = spec.tags.iter().map(|tag| {
        let name = variant(&tag.name);
        let width = tag.shape.width().map(number);
        let marks = if tag.slot == Slot::Always { quote!(marks_of(byte) | mark::SLOT) } else { quote!(marks_of(byte)) };
        let head = quote!(Tag::#name, #marks);
        let read = match &tag.shape {
            Shape::End => quote!(self.end(#marks)),
            Shape::Reference => quote!(self.reference(#marks)),
            Shape::None | Shape::Bool(_) | Shape::Constant(_) => {
                let index = number(constant_index(spec, tag));
                quote!(Ok(Step::constant(#index, #marks)))
            }
            Shape::Int(_) => quote!(self.int::<#width>(#head)),
            Shape::Digits => quote!(self.digits(#head)),
            Shape::TextFloats(count) => quote!(self.text_floats(#head, #count)),
            Shape::BinaryFloats(1) => quote!(self.float(#head)),
            Shape::BinaryFloats(_) => quote!(self.complex(#head)),
            Shape::Bytes(_) => quote!(self.bytes::<#width>(#head)),
            Shape::Utf8(_) => quote!(self.utf8::<#width>(#head)),
            Shape::Latin1(_) => quote!(self.latin1::<#width>(#head)),
            Shape::Items(_) => quote!(self.items::<#width>(#head)),
            Shape::Pairs => quote!(self.open(#head, UNTIL_END)),
            Shape::Fields(names) => {
                let count = number(names.len() as u32);
                quote!(self.open(#head, #count))
            }
            Shape::Code => quote!(self.code(#head)),
        };
        quote!(Some(Tag::#name) => #read,)
    });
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
                match tag { #(#tag_arms)* None => Err(report::unknown_tag(byte, self.options)) }
            }

            /// Reads the integer fields from `position` on, and tells how many values follow them.
            #[inline(always)]
            fn code_fields(&mut self, position: usize) -> Result<usize> {
                match (self.release.layout.index, position) { #field_arms _ => Ok(0) }
            }
        }
    }
}

/// A row of the table that drives the writer's inner loop.
fn form(tag: Option<&Tag>) -> TokenStream {
    let shape = tag.map(|tag| &tag.shape);
    let (payload, width) = match shape {
        Some(Shape::None | Shape::Bool(_) | Shape::Constant(_) | Shape::Int(_)) => (quote!(Bits), None),
        Some(Shape::BinaryFloats(1)) => (quote!(Bits), Some(size_of::<f64>() as u8)),
        Some(Shape::Bytes(_) | Shape::Utf8(_) | Shape::Latin1(_)) => (quote!(String), None),
        Some(Shape::Items(_) | Shape::Fields(_)) => (quote!(Items), None),
        Some(Shape::Pairs) => (quote!(Pairs), None),
        _ => (quote!(Other), None),
    };
    let width = width.or_else(|| shape?.width()).unwrap_or(0);
    let [byte, width] = [tag.map_or(0, |tag| tag.byte.0), width].map(number);
    quote!(Form { payload: Payload::#payload, byte: #byte, width: #width })
}

pub fn writer(spec: &Spec) -> TokenStream {
    // A row for every byte spares a bounds check.
    let forms = (0..=usize::from(u8::MAX)).map(|index| form(spec.tags.get(index)));
    let tag_arms = spec.tags.iter().filter_map(|tag| {
        let name = variant(&tag.name);
        let (byte, width) = (number(tag.byte.0), tag.shape.width().map(number));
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
        pub(super) const FORMS: &[Form; 256] = &[#(#forms),*];

        impl<'d> Shapes<'d, '_> {
            /// Writes a node that the inner loop stopped at.
            #[inline(always)]
            fn node(&mut self, node: Node) -> Result<Rest<'d>> {
                match Tag::of(node) { #(#tag_arms)* _ => Err(self.not_a_value()) }
            }

            /// Goes on with `fields`, the rest of a code object.
            #[inline(always)]
            fn code_fields(&mut self, fields: &'d [u32]) -> (&'d [u32], &'d [u32]) {
                match (self.release.layout.index, fields.len()) { #field_arms _ => (fields, &[]) }
            }
        }
    }
}
