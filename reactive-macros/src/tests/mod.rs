//! Tests of the stages, without rustc.

mod limits;
mod mutation;
mod snapshots;
mod stages;
mod typing;

use proc_macro2::TokenStream;
use quote::quote;

use crate::compile::Caller;

fn tokens(source: &str) -> TokenStream {
    source.parse().expect("the test's source is made of tokens")
}

fn expand(source: &TokenStream) -> TokenStream {
    crate::compile::compile(quote!(reactive_core [] #source), Caller::Compiler)
}

fn expand_for_editor(source: &TokenStream) -> TokenStream {
    crate::compile::compile(quote!(reactive_core [] #source), Caller::Editor)
}
