//! Emits the public `Data` enum, with a variant for each kind, and the way from a value to its variant.

use super::model::{Kind, Shape, Spec};
use crate::codegen::emit::variant;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// What follows a variant's name: in the enum, and in the expression that makes it of `self`, a `Value`.
fn payload(spec: &Spec, kind: &Kind) -> Option<(TokenStream, TokenStream)> {
    // The tags of one kind differ only in spelling, so the first tells what the kind holds.
    Some(match &spec.tags_of(kind).next()?.shape {
        Shape::End | Shape::Reference => return None,
        Shape::None | Shape::Constant(_) => (quote!(), quote!()),
        Shape::Bool(_) => (quote!((bool)), quote!((self.as_bool()?))),
        Shape::Int(_) | Shape::Digits => (quote!((i64)), quote!((self.as_i64()?))),
        Shape::TextFloats(1) | Shape::BinaryFloats(1) => (quote!((f64)), quote!((self.as_f64()?))),
        Shape::TextFloats(_) | Shape::BinaryFloats(_) => {
            (quote!((f64, f64)), quote!((self.as_complex()?.0, self.as_complex()?.1)))
        }
        Shape::Bytes(_) => (quote!((&'d [u8])), quote!((self.payload()))),
        Shape::Utf8(_) | Shape::Latin1(_) => (quote!((&'d str)), quote!((str::from_utf8(self.payload()).ok()?))),
        Shape::Items(_) => (quote!((Items<'d>)), quote!((self.items()?))),
        Shape::Pairs => (quote!((Entries<'d>)), quote!((self.entries()?))),
        Shape::Code => (quote!((Code<'d>)), quote!((Code(self)))),
        Shape::Fields(names) => {
            let docs = names.iter().map(|name| format!("Its `{name}`."));
            let fields: Vec<_> = names.iter().map(|name| format_ident!("{name}")).collect();
            let positions = (0..names.len()).map(proc_macro2::Literal::usize_unsuffixed);
            (quote!({ #(#[doc = #docs] #fields: Value<'d>),* }), quote!({ #(#fields: self.at(#positions)?),* }))
        }
    })
}

pub fn data(spec: &Spec) -> TokenStream {
    let (mut variants, mut arms) = (Vec::new(), Vec::new());
    for kind in &spec.kinds {
        let Some((declared, made)) = payload(spec, kind) else { continue };
        let (name, doc) = (variant(&kind.name), &kind.doc);
        let overflow = match spec.tags_of(kind).next().map(|tag| &tag.shape) {
            Some(Shape::Int(_) | Shape::Digits) => Some("One that does not fit is a [`BigInt`](Self::BigInt)."),
            Some(Shape::Utf8(_) | Shape::Latin1(_)) => Some("One with any is [`Surrogates`](Self::Surrogates)."),
            _ => None,
        };
        let overflow = overflow.into_iter();
        variants.push(quote!(#[doc = #doc] #(#[doc = #overflow])* #name #declared));
        arms.push(quote!(Kind::#name => Data::#name #made));
    }
    quote! {
        /// What a value holds, to `match` on. [`Value::data`] gives it, and has an example.
        ///
        /// There is a variant for each [`Kind`], and two more for what Rust's `i64` and `str` cannot hold.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub enum Data<'d> {
            #(#variants,)*
            /// An integer that does not fit an `i64`.
            BigInt(BigInt),
            /// Text with lone surrogates, as `encode("utf-8", "surrogatepass")` gives it.
            Surrogates(&'d [u8]),
        }

        impl<'d> Value<'d> {
            /// The variant that has the name of the value's kind, if that can hold the value.
            #[inline]
            fn data_of_kind(self) -> Option<Data<'d>> {
                Some(match self.kind() { #(#arms),* })
            }
        }
    }
}
