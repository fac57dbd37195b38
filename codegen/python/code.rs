//! Emits the code object's fields, layouts and accessors.

use super::model::{FieldType, Spec};
use super::tags::namesake;
use crate::codegen::emit::{named_enum, number, variant};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

pub fn tables(spec: &Spec) -> TokenStream {
    let members = spec.fields.iter().map(|field| (field.name.as_str(), field.doc.as_str()));
    let field_enum = named_enum("Field", "A field of a code object, in any release.", members);
    let types = spec.fields.iter().map(|field| namesake(field.r#type));
    let layouts = spec.layouts.iter().enumerate().map(|(index, layout)| {
        let fields = layout.fields.iter().map(|name| variant(name));
        let positions = spec.fields.iter().map(|field| {
            number(layout.fields.iter().position(|name| *name == field.name).map_or(u8::MAX, |found| found as u8))
        });
        let (index, int_width, lists) = (number(index as u8), number(layout.int as u8), layout.lists);
        quote! {
            Layout {
                index: #index, fields: &[#(Field::#fields),*], positions: [#(#positions),*], int_width: #int_width,
                lists: #lists,
            }
        }
    });
    let (field_count, layout_count) = (spec.fields.len(), spec.layouts.len());
    let local_bit = spec.fields.iter().find(|field| field.name == "varnames").and_then(|field| field.locals_bit);
    let local_bit = number(local_bit.unwrap_or(0));
    quote! {
        #field_enum
        pub(crate) const LOCAL_BIT: u8 = #local_bit;
        const FIELD_COUNT: usize = #field_count;
        const FIELD_TYPES: [FieldType; FIELD_COUNT] = [#(FieldType::#types),*];
        static LAYOUTS: [Layout; #layout_count] = [#(#layouts),*];
    }
}

pub fn accessors(spec: &Spec) -> TokenStream {
    let methods = spec.fields.iter().map(|field| {
        let (method, name, doc) = (format_ident!("{}", field.name), variant(&field.name), &field.doc);
        let (result, body) = match (field.r#type, field.locals_bit) {
            (FieldType::Int | FieldType::Count, _) => (quote!(i32), quote!(self.int(Field::#name))),
            (FieldType::Bytes, _) => (quote!(&'d [u8]), quote!(self.get(Field::#name)?.as_bytes())),
            (FieldType::Name, _) => (quote!(Value<'d>), quote!(self.get(Field::#name))),
            (_, Some(bit)) => (quote!(Vec<Value<'d>>), quote!(self.variables(Field::#name, #bit))),
            (FieldType::Names | FieldType::Tuple, None) => (quote!(Items<'d>), quote!(self.get(Field::#name)?.items())),
        };
        quote!(#[doc = #doc] #[inline] pub fn #method(self) -> Option<#result> { #body })
    });
    quote!(impl<'d> Code<'d> { #(#methods)* })
}
