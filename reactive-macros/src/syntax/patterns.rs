//! Small questions about Rust's patterns.

use syn::visit::{self, Visit};
use syn::{Expr, Pat, Type};

use super::exprs::{is_capitalised, is_prelude_variant};

/// The annotation on a whole pattern.
pub fn annotation(pattern: &Pat) -> Option<&Type> {
    match pattern {
        Pat::Type(typed) => Some(&typed.ty),
        _ => None,
    }
}

/// The pattern without its annotation, guard or parentheses.
pub fn bare_pattern(pattern: &Pat) -> &Pat {
    match pattern {
        Pat::Type(syn::PatType { pat, .. })
        | Pat::Guard(syn::PatGuard { pat, .. })
        | Pat::Paren(syn::PatParen { pat, .. }) => bare_pattern(pat),
        other => other,
    }
}

/// The patterns directly inside `pattern`.
pub fn subpatterns(pattern: &mut Pat) -> Vec<&mut Pat> {
    match pattern {
        Pat::Type(syn::PatType { pat, .. })
        | Pat::Guard(syn::PatGuard { pat, .. })
        | Pat::Paren(syn::PatParen { pat, .. })
        | Pat::Reference(syn::PatReference { pat, .. })
        | Pat::Ident(syn::PatIdent { subpat: Some((_, pat)), .. }) => vec![pat],
        Pat::Tuple(syn::PatTuple { elems, .. })
        | Pat::Slice(syn::PatSlice { elems, .. })
        | Pat::TupleStruct(syn::PatTupleStruct { elems, .. }) => elems.iter_mut().collect(),
        Pat::Struct(record) => record.fields.iter_mut().map(|field| &mut *field.pat).collect(),
        Pat::Or(or) => or.cases.iter_mut().collect(),
        _ => Vec::new(),
    }
}

/// The names in a pattern, be they variables or constants.
pub fn names_in(pattern: &Pat) -> Vec<&syn::PatIdent> {
    struct Names<'p>(Vec<&'p syn::PatIdent>);
    impl<'p> Visit<'p> for Names<'p> {
        fn visit_pat_ident(&mut self, name: &'p syn::PatIdent) {
            self.0.push(name);
            visit::visit_pat_ident(self, name);
        }

        fn visit_expr(&mut self, _: &Expr) {}
    }
    let mut names = Names(Vec::new());
    names.visit_pat(pattern);
    names.0
}

/// Whether the name in a pattern reads as a constant or a unit variant.
pub fn looks_constant(name: &syn::PatIdent) -> bool {
    let is_plain = name.by_ref.is_none() && name.mutability.is_none() && name.subpat.is_none();
    is_plain && is_capitalised(&name.ident)
}

pub fn binds_by_value(pattern: &Pat) -> bool {
    names_in(pattern).iter().any(|name| name.by_ref.is_none() && !looks_constant(name))
}

pub fn binds_by_reference(pattern: &Pat) -> bool {
    names_in(pattern).iter().any(|name| name.by_ref.is_some())
}

/// The same pattern, but binding nothing.
pub fn without_names(pattern: &Pat) -> Pat {
    fn strip(pattern: &mut Pat) {
        if let Pat::Struct(record) = pattern {
            record.fields.iter_mut().for_each(|it| it.colon_token = Some(Default::default()));
        }
        subpatterns(pattern).into_iter().for_each(strip);
        if let Pat::Ident(name) = pattern
            && !looks_constant(name)
        {
            *pattern = name.subpat.take().map_or_else(|| syn::parse_quote!(_), |(_, inner)| *inner);
        }
    }
    let mut pattern = pattern.clone();
    strip(&mut pattern);
    pattern
}

/// A part of a value that a pattern leaves where it is.
#[derive(Clone)]
pub struct Leftover {
    /// A pattern that binds that part alone, as [`Leftover::NAME`].
    pub pattern: Pat,
    /// Whether it is left only if its type has a `Drop` of its own.
    pub if_indivisible: bool,
}

impl Leftover {
    pub const NAME: &str = "__leftover";

    fn whole(if_indivisible: bool) -> Self {
        let name = proc_macro2::Ident::new(Self::NAME, proc_macro2::Span::call_site());
        Self { pattern: syn::parse_quote!(#name), if_indivisible }
    }
}

/// What `pattern` leaves of a value. Behind a `..`, that is taken to be all that it stands in.
pub fn leftovers(pattern: &Pat) -> Vec<Leftover> {
    let mut pattern = bare_pattern(pattern).clone();
    let is_rest = |part: &&mut Pat| matches!(part, Pat::Rest(_));
    let has_rest = matches!(&pattern, Pat::Struct(it) if it.rest.is_some())
        || subpatterns(&mut pattern).iter().any(is_rest);
    let own = match &pattern {
        Pat::Wild(_) | Pat::Ident(syn::PatIdent { by_ref: Some(_), .. }) => {
            return vec![Leftover::whole(false)];
        }
        _ if has_rest => return vec![Leftover::whole(false)],
        Pat::Or(or) => return or.cases.iter().flat_map(leftovers).collect(),
        Pat::Ident(name) if looks_constant(name) && name.ident != "None" => {
            Some(Leftover::whole(true))
        }
        Pat::Ident(_) | Pat::Reference(_) => return Vec::new(),
        Pat::TupleStruct(variant) if is_prelude_variant(&variant.path) => None,
        Pat::TupleStruct(_) | Pat::Struct(_) | Pat::Path(_) => Some(Leftover::whole(true)),
        _ => None,
    };
    let (outline, mut found) = (without_names(&pattern), Vec::from_iter(own));
    for (index, part) in subpatterns(&mut pattern).into_iter().enumerate() {
        found.extend(leftovers(part).into_iter().map(|inner| {
            let mut pattern = outline.clone();
            *subpatterns(&mut pattern).swap_remove(index) = inner.pattern;
            Leftover { pattern, ..inner }
        }));
    }
    found
}

/// What is left of a value that `pattern` does not match.
pub fn unmatched(pattern: &Pat) -> Vec<Leftover> {
    let whole = Leftover::whole(false);
    let Pat::TupleStruct(variant) = bare_pattern(pattern) else { return vec![whole] };
    let mut other = variant.clone();
    let is_certain = |part: &Pat| {
        matches!(part, Pat::Wild(_))
            || matches!(part, Pat::Ident(it) if it.subpat.is_none() && !looks_constant(it))
    };
    let Some(last) =
        other.path.segments.last_mut().filter(|_| variant.elems.iter().all(is_certain))
    else {
        return vec![whole];
    };
    let name = match last.ident.to_string().as_str() {
        "Some" if is_prelude_variant(&variant.path) => return Vec::new(),
        "Ok" if is_prelude_variant(&variant.path) => "Err",
        "Err" if is_prelude_variant(&variant.path) => "Ok",
        "Frozen" if variant.path.segments.iter().any(|it| it.ident == "Freeze") => "Done",
        _ => return vec![whole],
    };
    last.ident = proc_macro2::Ident::new(name, last.ident.span());
    other.elems = [whole.pattern].into_iter().collect();
    vec![Leftover { pattern: Pat::TupleStruct(other), if_indivisible: false }]
}

#[cfg(test)]
mod tests {
    use quote::ToTokens;

    use super::*;

    fn left_by(pattern: &Pat) -> Vec<String> {
        leftovers(pattern).iter().map(|it| it.pattern.to_token_stream().to_string()).collect()
    }

    #[test]
    fn a_pattern_leaves_what_it_does_not_bind_by_value() {
        assert!(left_by(&syn::parse_quote!((a, Some(mut b), 1))).is_empty());
        assert_eq!(left_by(&syn::parse_quote!((a, Err(_)))), ["(_ , Err (__leftover))"]);
        assert_eq!(left_by(&syn::parse_quote!(Some(S { a, .. }))), ["Some (__leftover)"]);
    }
}
