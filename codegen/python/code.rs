//! Emits the code object's fields, layouts and accessors.

use super::model::{FieldType, Spec};
use super::names::{constant, method, namesake};
use crate::codegen::emit::{named_enum, number, variant};
use proc_macro2::TokenStream;
use quote::quote;

pub fn tables(spec: &Spec) -> TokenStream {
    let members = spec.fields.iter().map(|field| (field.name.as_str(), field.doc.as_str()));
    let field_enum = named_enum("Field", "A field of a code object, in any release.", members);
    let types = spec.fields.iter().map(|field| {
        let (name, field_type) = (variant(&field.name), namesake(field.r#type));
        quote!(Self::#name => FieldType::#field_type)
    });
    let layouts = spec.layouts.iter().enumerate().map(|(index, layout)| {
        let (name, index_name) = (constant("LAYOUT", &layout.name), constant("IN", &layout.name));
        let fields = layout.fields.iter().map(|name| variant(name));
        let (index, int_width, lists) = (number(index as u8), number(layout.int as u8), layout.lists);
        let index = quote!(pub(crate) const #index_name: u8 = #index;);
        let row = quote! {
            static #name: Layout = Layout {
                index: layout::#index_name, int_width: #int_width, lists: #lists, ..Layout::of(&[#(Field::#fields),*])
            };
        };
        (index, row)
    });
    let (indices, rows): (Vec<_>, Vec<_>) = layouts.unzip();
    let field_count = spec.fields.len();
    let local_bit = spec.fields.iter().find(|field| field.name == "varnames").and_then(|field| field.locals_bit);
    let local_bit = number(local_bit.unwrap_or(0));
    quote! {
        #field_enum
        pub(crate) const LOCAL_BIT: u8 = #local_bit;
        const FIELD_COUNT: usize = #field_count;
        impl Field {
            pub(crate) const fn field_type(self) -> FieldType {
                match self { #(#types),* }
            }
        }
        /// The index of each layout, for the reader and the writer to match on.
        pub(crate) mod layout { #(#indices)* }
        #(#rows)*
    }
}

pub fn accessors(spec: &Spec) -> TokenStream {
    let methods = spec.fields.iter().map(|field| {
        let (method, name, doc) = (method(&field.name), variant(&field.name), &field.doc);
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
