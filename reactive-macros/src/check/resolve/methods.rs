//! What the name of a method suggests. A macro sees no signatures.
//!
//! A wrong guess can cost a warning or an error, but never changes what a program does.

use proc_macro2::Ident;

use crate::program::Method;
use crate::syntax::exprs::{bare, contains};

/// The standard library's methods of these names take `&self`.
const SHARED: &str = "as_bytes as_path as_slice as_str borrow borrow_mut capacity chars clone \
                      contains contains_key ends_with fetch_add fetch_sub first get is_empty \
                      is_err is_none is_ok is_some iter keys len load lock recv send starts_with \
                      store to_owned to_string to_vec trim try_borrow try_borrow_mut try_lock \
                      try_recv try_send upgrade values";

/// Their results cannot borrow the receiver.
const DETACHED: &str = "capacity clear clone contains contains_key ends_with expect fetch_add \
                        fetch_sub into is_empty is_err is_none is_ok is_some len load pop push \
                        push_str recv send starts_with store to_owned to_string to_vec try_recv \
                        try_send unwrap upgrade";

/// Nor can those of these, which take `self` and a closure.
const CONSUMING: &str = "and_then filter filter_map flat_map fold for_each inspect is_none_or \
                         is_ok_and is_some_and map map_err map_or map_or_else ok_or_else or_else";

/// By convention these leave the receiver as it is.
const READING: &str = "abs as_ref as_slice as_str clone cmp contains eq first get iter last len \
                       max min ne peek pow";
const READING_PREFIXES: &str = "checked_ has_ is_ saturating_ to_ wrapping_";

const BORROWING: &str = "as_mut as_ref as_slice as_str chars chunks iter iter_mut windows";

const VIEWING: &str = "as_bytes as_deref borrow bytes first get keys last lines lock split \
                       split_whitespace trim trim_end trim_start values";

fn is_among(name: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

pub fn method(call: &syn::ExprMethodCall, is_statement: bool, replaces: bool) -> Method {
    let name = call.method.to_string();
    let reads = is_among(&name, READING)
        || READING_PREFIXES.split(' ').any(|prefix| name.starts_with(prefix));
    Method {
        writes: !reads && !reads_as_a_move(&call.method),
        lends: !is_among(&name, DETACHED) && !is_among(&name, CONSUMING),
        is_shared: is_among(&name, SHARED),
        has_arguments: !call.args.is_empty(),
        has_closure: call.args.iter().any(is_closure),
        is_statement,
        replaces,
    }
}

/// Whether it is a closure, or wraps one that needs the type which is expected of it.
pub fn is_closure(argument: &syn::Expr) -> bool {
    let is_literal: fn(&syn::Expr) -> bool = |it| matches!(it, syn::Expr::Closure(_));
    match bare(argument) {
        syn::Expr::MethodCall(_) | syn::Expr::Binary(_) => false,
        other => contains(other, is_literal),
    }
}

/// By convention these take `self`.
pub fn reads_as_a_move(method: &Ident) -> bool {
    is_among(method.to_string().split('_').next().unwrap_or_default(), "expect into unwrap")
}

/// Whether its result plainly borrows the receiver.
pub fn plainly_borrows(method: &Ident) -> bool {
    is_among(&method.to_string(), BORROWING)
}

/// Whether its result is likely to.
pub fn gives_a_view(method: &Ident) -> bool {
    plainly_borrows(method) || is_among(&method.to_string(), VIEWING)
}

/// A call of a variable that holds a closure or a function.
pub fn invocation(call: &syn::ExprCall, is_statement: bool) -> Method {
    let (has_arguments, has_closure) = (!call.args.is_empty(), call.args.iter().any(is_closure));
    Method {
        writes: true,
        lends: false,
        is_shared: false,
        has_arguments,
        has_closure,
        is_statement,
        replaces: false,
    }
}
