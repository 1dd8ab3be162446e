//! The variables that a pattern declares.

use proc_macro2::Ident;
use quote::ToTokens;
use syn::Pat;

use super::context::Resolver;
use super::infer::spelled;
use crate::check::desugar::marks::role_of;
use crate::program::{Hole, Role, Ty, Variable, VariableId};
use crate::syntax::patterns::{looks_constant, subpatterns};
use crate::syntax::tokens::plain_name;

/// Where a pattern stands.
#[derive(Clone, Copy)]
pub struct Site {
    /// Whether its names outlive the piece of code, and so become variables of the machine.
    pub outlives: bool,
    pub is_refutable: bool,
}

/// The sites within a piece of code.
pub const CERTAIN: Site = Site { outlives: false, is_refutable: false };
pub const REFUTABLE: Site = Site { outlives: false, is_refutable: true };

struct Binder<'b, 'r> {
    resolver: &'b mut Resolver<'r>,
    site: Site,
    /// The start of the pattern's own names, so that the cases of `a | b` share theirs.
    mark: usize,
    variables: Vec<VariableId>,
}

/// Declares the names of `pattern`, which matches a value of type `ty`. A guard is left alone.
pub fn bind(
    resolver: &mut Resolver<'_>,
    pattern: &mut Pat,
    ty: Option<Ty>,
    site: Site,
) -> Vec<VariableId> {
    let mark = resolver.locals.names.mark();
    let mut binder = Binder { resolver, site, mark, variables: Vec::new() };
    binder.pattern(pattern, ty, false);
    binder.variables
}

/// The types of the patterns directly inside `pattern`, as far as they are known.
fn inner_types(pattern: &Pat, ty: Ty) -> Option<Vec<Option<Ty>>> {
    Some(match pattern {
        Pat::Paren(_) | Pat::Guard(_) => vec![Some(ty)],
        Pat::Tuple(tuple) if !tuple.elems.iter().any(|part| matches!(part, Pat::Rest(_))) => {
            ty.tuple()?.into_iter().map(Some).collect()
        }
        Pat::Slice(slice) => {
            let is_rest = |part: &Pat| matches!(part, Pat::Ident(name) if name.subpat.is_some());
            let element = ty.array()?.0;
            slice.elems.iter().map(|part| (!is_rest(part)).then(|| element.clone())).collect()
        }
        Pat::TupleStruct(variant) if variant.elems.len() == 1 => {
            vec![ty.held_by(&variant.path.segments.last()?.ident.to_string())]
        }
        _ => return None,
    })
}

impl Binder<'_, '_> {
    /// `typed` says that the type is written in the pattern.
    fn pattern(&mut self, pattern: &mut Pat, ty: Option<Ty>, typed: bool) {
        match pattern {
            Pat::Ident(_) => self.name(pattern, ty, typed),
            Pat::Type(inner) => {
                let ty = Ty::Written(spelled(self.resolver.header, &inner.ty));
                self.pattern(&mut inner.pat, Some(ty), true);
            }
            _ => {
                let keeps = matches!(pattern, Pat::Paren(_) | Pat::Tuple(_) | Pat::Slice(_));
                let mut types = ty.and_then(|ty| inner_types(pattern, ty)).into_iter().flatten();
                for part in subpatterns(pattern) {
                    self.pattern(part, types.next().flatten(), typed && keeps);
                }
            }
        }
    }

    fn name(&mut self, pattern: &mut Pat, ty: Option<Ty>, typed: bool) {
        let Pat::Ident(binding) = pattern else { return };
        let (name, by_value) = (binding.ident.clone(), binding.by_ref.is_none());
        // No variable can have the name of a constant.
        let is_variable = !self.site.is_refutable || self.resolver.locals.find(&name).is_some();
        if looks_constant(binding) && !is_variable {
            return;
        }
        if let Some((_, inner)) = &mut binding.subpat {
            self.pattern(inner, None, false);
        }
        if !self.site.outlives {
            return self.resolver.locals.declare(&name, None, self.resolver.piece.number);
        }
        let is_bare = by_value && binding.mutability.is_none() && binding.subpat.is_none();
        let variable = self.repeated(&name).unwrap_or_else(|| {
            let role = role_of(&name);
            let variable = self.resolver.declare(Variable {
                annotated: typed,
                mutable: by_value && binding.mutability.is_some() || role != Role::Named,
                is_refutable: is_bare && !is_variable && role == Role::Named,
                ..Variable::new(name.clone(), role, ty.filter(|_| by_value))
            });
            self.variables.push(variable);
            variable
        });
        if self.site.is_refutable && role_of(&name) == Role::Temporary {
            *pattern = Pat::Verbatim(
                self.resolver
                    .tables
                    .hole(Hole::Wildcard(variable), name.span())
                    .into_token_stream(),
            );
        } else if by_value && let Some(mutability) = binding.mutability.take() {
            let hole = Hole::Binding { variable, mutability: mutability.span, name };
            binding.ident = self.resolver.tables.holes.push(hole).marker(binding.ident.span());
            *pattern = Pat::Verbatim(binding.to_token_stream());
        }
    }

    /// The variable that an earlier case of the pattern has declared under this name.
    fn repeated(&self, name: &Ident) -> Option<VariableId> {
        let locals = &self.resolver.locals;
        let is_repeated = locals.names.is_declared_since(&plain_name(name), self.mark);
        locals.variable(name).filter(|id| is_repeated && self.variables.contains(id))
    }
}
