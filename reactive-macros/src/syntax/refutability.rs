//! Whether a pattern can fail, as far as its looks tell.

use proc_macro2::Span;
use quote::ToTokens;
use syn::Pat;
use syn::spanned::Spanned;

use super::exprs::{is_capitalised, is_prelude_variant};
use super::patterns::{bare_pattern, looks_constant, names_in, subpatterns};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Refutable {
    No,
    /// It names a struct, a variant or a constant, and only rustc knows which.
    Maybe,
    Yes,
}

pub fn refutable(pattern: &Pat) -> Refutable {
    let own = match pattern {
        Pat::Lit(_) | Pat::Range(_) | Pat::Or(_) => Refutable::Yes,
        Pat::Ident(name) if name.ident == "None" => Refutable::Yes,
        Pat::Ident(name) if !looks_constant(name) => Refutable::No,
        Pat::Paren(_) | Pat::Reference(_) | Pat::Rest(_) => Refutable::No,
        Pat::Tuple(_) | Pat::Type(_) | Pat::Wild(_) => Refutable::No,
        other if path_of(other).is_some_and(is_prelude_variant) => Refutable::Yes,
        _ => Refutable::Maybe,
    };
    subpatterns(&mut pattern.clone()).into_iter().map(|it| refutable(it)).fold(own, Ord::max)
}

/// Whether the pattern can fail, if an enum is taken to have several variants.
pub fn plainly_refutable(pattern: &Pat) -> bool {
    let owner = path_of(bare_pattern(pattern)).and_then(|path| path.segments.iter().nth_back(1));
    refutable(pattern) == Refutable::Yes || owner.is_some_and(|it| is_capitalised(&it.ident))
}

fn path_of(pattern: &Pat) -> Option<&syn::Path> {
    match pattern {
        Pat::Path(it) => Some(&it.path),
        Pat::Struct(it) => Some(&it.path),
        Pat::TupleStruct(it) => Some(&it.path),
        _ => None,
    }
}

/// A case of an `a | b` with names in it that a value could match together with an earlier one.
pub fn overlapping_cases(pattern: &Pat) -> Option<Span> {
    if let Pat::Or(or) = pattern
        && names_in(pattern).iter().any(|name| !looks_constant(name))
    {
        let overlaps = |&(index, case): &(usize, &Pat)| {
            or.cases.iter().take(index).any(|earlier| !are_disjoint(earlier, case))
        };
        if let Some((_, case)) = or.cases.iter().enumerate().find(overlaps) {
            return Some(case.span());
        }
    }
    subpatterns(&mut pattern.clone()).into_iter().find_map(|it| overlapping_cases(it))
}

fn are_disjoint(left: &Pat, right: &Pat) -> bool {
    let [mut left, mut right] = [left, right].map(|it| bare_pattern(it).clone());
    let constructor = |pattern: &Pat| match pattern {
        Pat::Lit(literal) => Some(literal.to_token_stream().to_string()),
        Pat::Ident(name) => looks_constant(name).then(|| name.ident.to_string()),
        other => Some(path_of(other)?.segments.last()?.ident.to_string()),
    };
    if constructor(&left).zip(constructor(&right)).is_some_and(|(left, right)| left != right) {
        return true;
    }
    let is_in_order = |it: &Pat| matches!(it, Pat::Tuple(_) | Pat::TupleStruct(_) | Pat::Slice(_));
    let is_placed = |it: &&mut Pat| {
        !matches!(it, Pat::Rest(_) | Pat::Ident(syn::PatIdent { subpat: Some(_), .. }))
    };
    is_in_order(&left) && is_in_order(&right) && {
        let [left, right] =
            [&mut left, &mut right].map(|it| subpatterns(it).into_iter().take_while(is_placed));
        left.zip(right).any(|(left, right)| are_disjoint(left, right))
    }
}

#[cfg(test)]
mod tests {
    use syn::parse_quote;

    use super::*;

    #[test]
    fn a_pattern_can_fail_if_any_part_of_it_can() {
        assert_eq!(refutable(&parse_quote!((a, mut b, _))), Refutable::No);
        assert_eq!(refutable(&parse_quote!((a, Point { x, .. }))), Refutable::Maybe);
        assert_eq!(refutable(&parse_quote!(Point { x: 0, .. })), Refutable::Yes);
    }

    #[test]
    fn cases_overlap_unless_a_constructor_or_a_literal_tells_them_apart() {
        assert!(overlapping_cases(&parse_quote!((Ok(n) | Err(n)))).is_none());
        assert!(overlapping_cases(&parse_quote!(((1, n) | (2, n)))).is_none());
        assert!(overlapping_cases(&parse_quote!(Some((n, _) | (_, n)))).is_some());
    }
}
