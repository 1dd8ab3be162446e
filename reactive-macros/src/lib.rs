mod check; mod lower; mod diagnostics; mod program; mod syntax; mod table;
#[proc_macro]
pub fn compile(_: proc_macro::TokenStream) -> proc_macro::TokenStream {
    proc_macro::TokenStream::new()
}
