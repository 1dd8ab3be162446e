//! Patterns that are tried on a variable or a temporary. They may move all, part or none of it.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{Expr, Pat};

use super::context::Resolver;
use super::mentions::{BORROW, MOVE, READ, Usage, ask};
use crate::program::{Case, Hole, How, MatchId, Matching, Outlives, Step, UseId};
use crate::syntax::patterns::{
    bare_pattern, binds_by_reference, binds_by_value, leftovers, names_in, unmatched,
};

/// What these patterns do with the value that they match.
pub fn usage_of(patterns: &[&Pat]) -> Usage {
    let mut names = patterns.iter().flat_map(|pattern| names_in(pattern));
    let writes = names.any(|name| name.by_ref.is_some() && name.mutability.is_some());
    let any = |test: fn(&Pat) -> bool| patterns.iter().any(|pattern| test(pattern));
    match (any(binds_by_value), any(binds_by_reference)) {
        (true, true) => Usage::of(How::Unknown { writes }),
        (true, false) => Usage::of(How::Match),
        (false, true) if writes => Usage::of(How::BorrowMut),
        (false, true) => BORROW,
        (false, false) => READ,
    }
}

/// The same for the pattern of a `let`.
pub fn usage_of_let(pattern: &Pat) -> Usage {
    match bare_pattern(pattern) {
        Pat::Wild(_) => READ,
        Pat::Ident(syn::PatIdent { by_ref: None, subpat: None, .. }) => MOVE,
        _ => Usage { is_plain: !binds_by_reference(pattern), ..usage_of(&[pattern]) },
    }
}

/// Makes a hole of `scrutinee`, which has been visited, if the patterns may move from `mention`.
pub fn matching(
    resolver: &mut Resolver<'_>,
    scrutinee: &mut Expr,
    mention: Option<UseId>,
    patterns: &[&Pat],
    can_fail: bool,
) -> Option<MatchId> {
    let mention = mention.filter(|&it| resolver.tables.uses[it].how == How::Match)?;
    let case = |pattern: &&Pat| Case {
        binds: binds_by_value(pattern).then(|| bare_pattern(pattern).clone()),
        leftovers: leftovers(pattern),
        outlives: Outlives::default(),
    };
    let failure = Case {
        binds: None,
        leftovers: patterns.iter().flat_map(|it| unmatched(it)).collect(),
        outlives: Outlives::default(),
    };
    let cases = patterns.iter().map(case).chain(can_fail.then_some(failure)).collect();
    ask(resolver, mention).then(|| {
        let id = resolver.tables.matches.push(Matching { mention, cases });
        let hole = Hole::Scrutinee(id, scrutinee.to_token_stream());
        *scrutinee = resolver.tables.hole(hole, scrutinee.span());
        id
    })
}

/// What goes before the patterns: a statement, or else the start of `expr`.
pub fn unpack(resolver: &mut Resolver<'_>, id: MatchId, expr: TokenStream) -> Expr {
    let span = span_of(resolver, id);
    resolver.tables.hole(Hole::Unpack(id, expr), span)
}

/// The statement that starts the case of this number.
pub fn matched(resolver: &mut Resolver<'_>, id: MatchId, case: usize) -> Expr {
    resolver.piece.step(Step::Matched(id, case));
    let span = span_of(resolver, id);
    resolver.tables.hole(Hole::Matched(id, case, TokenStream::new()), span)
}

pub fn span_of(resolver: &Resolver<'_>, id: MatchId) -> Span {
    resolver.tables.uses[resolver.tables.matches[id].mention].name.span()
}
