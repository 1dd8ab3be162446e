//! Tests of the stages, without rustc.

mod limits;
mod mutation;
mod snapshots;
mod stages;

use proc_macro2::TokenStream;
use quote::quote;

fn tokens(source: &str) -> TokenStream {
    source.parse().expect("the test's source is made of tokens")
}

fn expand(source: &TokenStream) -> TokenStream {
    crate::compile::compile(quote!(reactive_core [] #source))
}
