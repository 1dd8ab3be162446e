//! Declaring variables and finding them again.

use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::{Pat, Type};

use super::Checker;
use super::code::Mode;
use super::flow::AccessKind;
use super::names::Hygiene;
use super::types::{bare_type, is_copy, may_borrow};
use crate::diagnostics::Lint;
use crate::program::{Hole, Role, Variable, VariableId};
use crate::syntax::tokens::{generated_at, plain_name};

/// What a name in an expression stands for.
#[derive(Clone, Copy)]
pub struct Local {
    hygiene: Hygiene,
    /// `None` if it lives and dies within one piece of code.
    pub variable: Option<VariableId>,
    /// The number of the piece of code that declares it.
    pub code: usize,
}

/// How the names of one pattern are declared.
pub struct Binder {
    /// Whether they outlive the piece of code, and so become variables of the machine.
    outlives: bool,
    /// The start of the pattern's own names, so that the cases of `a | b` share theirs.
    mark: usize,
    pub variables: Vec<VariableId>,
}

impl Checker<'_> {
    pub(super) fn resolve(&self, name: &Ident) -> Option<Local> {
        let text = plain_name(name);
        let mut candidates = self.locals.lookup(&text).peekable();
        let hygiene = candidates.peek().map(|_| Hygiene::of(name.span()))?;
        candidates.find(|local| local.hygiene == hygiene).copied()
    }

    pub(super) fn resolve_text(&self, name: &str, span: Span) -> Option<(Ident, Local)> {
        let hygiene = Hygiene::of(span);
        let local = *self.locals.lookup(name).find(|local| local.hygiene == hygiene)?;
        let mut ident = self.variables[local.variable?].name.clone();
        ident.set_span(span);
        Some((ident, local))
    }

    pub(super) fn declare_name(&mut self, name: &Ident, variable: Option<VariableId>) {
        let local = Local { hygiene: Hygiene::of(name.span()), variable, code: self.code.number };
        self.locals.declare(plain_name(name), local);
    }

    pub(super) fn declare(&mut self, variable: Variable) -> VariableId {
        let name = variable.name.clone();
        let copies = variable.ty.as_ref().is_some_and(is_copy);
        let owns = variable.ty.as_ref().is_some_and(|ty| !may_borrow(ty));
        let id = self.variables.push(Variable { copies, owns, ..variable });
        self.declare_name(&name, Some(id));
        self.flow.access(id, AccessKind::Declare, name.span());
        id
    }

    /// A variable that the source does not name.
    pub(super) fn hidden(
        &mut self,
        name: &str,
        span: Span,
        role: Role,
        ty: Option<Type>,
    ) -> VariableId {
        let name = Ident::new(name, generated_at(span));
        self.variables.push(Variable { mutable: true, used: true, ..Variable::new(name, role, ty) })
    }

    /// Declares the names of `pattern`, which matches a value of type `ty`.
    pub(super) fn bind(
        &mut self,
        pattern: &mut Pat,
        ty: Option<&Type>,
        outlives: bool,
    ) -> Vec<VariableId> {
        let mut binder = Binder { outlives, mark: self.locals.mark(), variables: Vec::new() };
        self.bind_in(&mut binder, pattern, ty, false);
        binder.variables
    }

    fn bind_in(&mut self, binder: &mut Binder, pattern: &mut Pat, ty: Option<&Type>, typed: bool) {
        let ty = ty.map(bare_type);
        let parts: Vec<&mut Pat> = match pattern {
            Pat::Ident(_) => return self.bind_name(binder, pattern, ty, typed),
            Pat::Type(inner) => {
                return self.bind_in(binder, &mut inner.pat, Some(&self.spelled(&inner.ty)), true);
            }
            Pat::Paren(inner) => return self.bind_in(binder, &mut inner.pat, ty, typed),
            Pat::Guard(guarded) => {
                self.bind_in(binder, &mut guarded.pat, ty, typed);
                return self.visit(&mut guarded.guard, Mode::Read);
            }
            Pat::Tuple(tuple) => {
                let has_rest = tuple.elems.iter().any(|part| matches!(part, Pat::Rest(_)));
                for (index, part) in tuple.elems.iter_mut().enumerate() {
                    let ty = match ty {
                        Some(Type::Tuple(types)) if !has_rest => types.elems.iter().nth(index),
                        _ => None,
                    };
                    self.bind_in(binder, part, ty, typed);
                }
                return;
            }
            Pat::Slice(slice) => {
                for part in &mut slice.elems {
                    let is_rest = matches!(part, Pat::Ident(name) if name.subpat.is_some());
                    let ty = match ty {
                        Some(Type::Array(array)) if !is_rest => Some(&*array.elem),
                        _ => None,
                    };
                    self.bind_in(binder, part, ty, typed);
                }
                return;
            }
            Pat::TupleStruct(variant) if variant.elems.len() == 1 => {
                let ty = ty.and_then(|ty| wrapped_type(&variant.path, ty));
                return self.bind_in(binder, &mut variant.elems[0], ty, false);
            }
            Pat::TupleStruct(variant) => variant.elems.iter_mut().collect(),
            Pat::Struct(record) => record.fields.iter_mut().map(|field| &mut *field.pat).collect(),
            Pat::Or(cases) => cases.cases.iter_mut().collect(),
            Pat::Reference(reference) => vec![&mut *reference.pat],
            _ => return,
        };
        for part in parts {
            self.bind_in(binder, part, None, false);
        }
    }

    fn bind_name(
        &mut self,
        binder: &mut Binder,
        pattern: &mut Pat,
        ty: Option<&Type>,
        typed: bool,
    ) {
        let Pat::Ident(binding) = pattern else { return };
        let (name, by_value) = (binding.ident.clone(), binding.by_ref.is_none());
        let is_plain = by_value && binding.mutability.is_none() && binding.subpat.is_none();
        if is_plain && plain_name(&name).starts_with(char::is_uppercase) {
            // A constant or a unit variant.
            return;
        }
        if let Some((_, inner)) = &mut binding.subpat {
            self.bind_in(binder, inner, None, false);
        }
        if !binder.outlives {
            return self.declare_name(&name, None);
        }
        let is_repeated = self.locals.is_declared_since(&plain_name(&name), binder.mark);
        let repeated = self.resolve(&name).and_then(|local| local.variable);
        let repeated = repeated.filter(|id| is_repeated && binder.variables.contains(id));
        let variable = repeated.unwrap_or_else(|| {
            let ty = ty.filter(|_| by_value).cloned();
            let variable = self.declare(Variable {
                annotated: typed,
                mutable: by_value && binding.mutability.is_some(),
                watched: by_value && !self.allowed.contains(&Lint::DroppedAtWait),
                ..Variable::new(name.clone(), Role::Named, ty)
            });
            binder.variables.push(variable);
            variable
        });
        if by_value && let Some(mutability) = binding.mutability.take() {
            let hole = Hole::Binding { variable, mutability: mutability.span, name };
            binding.ident = self.holes.push(hole).marker(binding.ident.span());
            *pattern = Pat::Verbatim(binding.to_token_stream());
        }
    }
}

/// The `T` that a variant of `Option`, `Result` or `Freeze` finds in a value of type `ty`.
fn wrapped_type<'t>(variant: &syn::Path, ty: &'t Type) -> Option<&'t Type> {
    let Type::Path(path) = ty else { return None };
    let last = path.path.segments.last()?;
    let syn::PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    let index = match (
        variant.segments.last()?.ident.to_string().as_str(),
        last.ident.to_string().as_str(),
    ) {
        ("Some", "Option") | ("Ok", "Result") | ("Done", "Freeze") => 0,
        ("Err", "Result") | ("Frozen", "Freeze") => 1,
        _ => return None,
    };
    match arguments.args.iter().nth(index)? {
        syn::GenericArgument::Type(ty) => Some(ty),
        _ => None,
    }
}
