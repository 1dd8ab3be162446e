//! What the source alone says about types. An item machine's state has to be spelled out.

use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::visit_mut::VisitMut;
use syn::{Expr, Lit, Pat, RangeLimits, Type, UnOp, parse_quote};

use super::Checker;
use crate::program::{Hole, HoleId};

const PRIMITIVES: [&str; 16] = [
    "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize", "f32",
    "f64", "bool", "char",
];

/// The expression inside any parentheses.
pub fn bare(mut expr: &Expr) -> &Expr {
    while let Expr::Paren(syn::ExprParen { expr: inner, .. })
    | Expr::Group(syn::ExprGroup { expr: inner, .. }) = expr
    {
        expr = inner;
    }
    expr
}

pub fn bare_type(mut ty: &Type) -> &Type {
    while let Type::Paren(syn::TypeParen { elem, .. }) | Type::Group(syn::TypeGroup { elem, .. }) =
        ty
    {
        ty = elem;
    }
    ty
}

/// The name that is the whole of `expr`.
pub fn name_of(expr: &Expr) -> Option<&syn::Ident> {
    match bare(expr) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// The variable that a place such as `a.b[0]` is part of.
pub fn root_of(expr: &Expr) -> Option<&syn::Ident> {
    match bare(expr) {
        Expr::Field(field) => root_of(&field.base),
        Expr::Index(index) => root_of(&index.expr),
        other => name_of(other),
    }
}

pub fn is_primitive(ty: &Type) -> bool {
    let Type::Path(path) = bare_type(ty) else { return false };
    let mut names =
        path.path.segments.iter().map(|it| &it.ident).skip_while(|name| *name == "__rt");
    names.next().is_some_and(|name| PRIMITIVES.iter().any(|it| name == it))
        && names.next().is_none()
}

/// Whether the type has a lifetime in it, written or elided.
pub fn may_borrow(ty: &Type) -> bool {
    ty.to_token_stream().to_string().contains(['&', '\''])
}

/// Whether the value is plainly no reference, even if its type is left to inference.
pub fn is_owned(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Array(_) | Expr::Repeat(_) => true,
        Expr::Lit(literal) => matches!(literal.lit, Lit::Int(_) | Lit::Float(_)),
        other => is_collection(other),
    }
}

/// Whether the value is plainly a `Vec` or a `String`.
pub fn is_collection(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Macro(call) => call.mac.path.is_ident("vec") || call.mac.path.is_ident("format"),
        Expr::Call(call) => {
            let Expr::Path(function) = &*call.func else { return false };
            let [owner, method] = Vec::from_iter(&function.path.segments)[..] else { return false };
            (owner.ident == "Vec" || owner.ident == "String")
                && ["new", "from", "from_iter", "with_capacity"].iter().any(|it| method.ident == it)
        }
        _ => false,
    }
}

pub fn is_reference(ty: &Type) -> bool {
    matches!(bare_type(ty), Type::Reference(_))
}

pub fn is_copy(ty: &Type) -> bool {
    match bare_type(ty) {
        Type::Reference(reference) => reference.mutability.is_none(),
        Type::Array(array) => is_copy(&array.elem),
        Type::Tuple(tuple) => tuple.elems.iter().all(is_copy),
        Type::FnPtr(_) | Type::Ptr(_) => true,
        other => is_primitive(other),
    }
}

/// Whether the value is `Copy`, even if its type is left to inference.
pub fn is_copy_literal(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Lit(_) | Expr::Cast(_) => true,
        Expr::Unary(unary) => is_copy_literal(&unary.expr),
        Expr::Repeat(repeat) => is_copy_literal(&repeat.expr),
        Expr::Array(array) => array.elems.iter().all(is_copy_literal),
        Expr::Tuple(tuple) => tuple.elems.iter().all(is_copy_literal),
        _ => false,
    }
}

/// Whether it is a range of integer literals without suffixes.
pub fn is_untyped_range(expr: &Expr) -> bool {
    let Expr::Range(range) = bare(expr) else { return false };
    [&range.start, &range.end].into_iter().flatten().all(|end| match bare(end) {
        Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => number.suffix().is_empty(),
        _ => false,
    })
}

/// Whether part of the type is left to inference.
pub fn is_partial(ty: &Type) -> bool {
    struct Finder(bool);
    impl Visit<'_> for Finder {
        fn visit_type(&mut self, ty: &Type) {
            self.0 |= matches!(ty, Type::Infer(_) | Type::ImplTrait(_));
            syn::visit::visit_type(self, ty);
        }

        fn visit_expr(&mut self, expr: &Expr) {
            self.0 |= matches!(expr, Expr::Infer(_));
        }
    }
    let mut finder = Finder(false);
    finder.visit_type(ty);
    finder.0
}

/// The type with `lifetime` wherever one is elided.
pub fn with_lifetime(ty: &Type, lifetime: &syn::Lifetime) -> Type {
    struct Filler<'a>(&'a syn::Lifetime);
    impl VisitMut for Filler<'_> {
        fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
            reference.lifetime.get_or_insert_with(|| self.0.clone());
            syn::visit_mut::visit_type_reference_mut(self, reference);
        }

        fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
            if lifetime.ident == "_" {
                lifetime.clone_from(self.0);
            }
        }

        // Elision means something else in the signature of a function.
        fn visit_type_fn_ptr_mut(&mut self, _: &mut syn::TypeFnPtr) {}

        fn visit_parenthesized_generic_arguments_mut(
            &mut self,
            _: &mut syn::ParenthesizedGenericArguments,
        ) {
        }
    }
    let mut ty = ty.clone();
    Filler(lifetime).visit_type_mut(&mut ty);
    ty
}

/// Replaces `Self` with the machine's type.
struct NameSelf(syn::PathSegment);

impl VisitMut for NameSelf {
    fn visit_path_segment_mut(&mut self, segment: &mut syn::PathSegment) {
        if segment.ident == "Self" {
            segment.clone_from(&self.0);
        }
        syn::visit_mut::visit_path_segment_mut(self, segment);
    }
}

/// The annotation on a whole pattern.
pub fn annotation(pattern: &Pat) -> Option<&Type> {
    match pattern {
        Pat::Type(typed) => Some(&typed.ty),
        _ => None,
    }
}

fn literal_type(literal: &Lit) -> Option<Type> {
    Some(match literal {
        Lit::Bool(_) => parse_quote!(bool),
        Lit::Char(_) => parse_quote!(char),
        Lit::Byte(_) => parse_quote!(u8),
        Lit::Str(_) => parse_quote!(&'static str),
        _ if PRIMITIVES.contains(&literal.suffix()) => syn::parse_str(literal.suffix()).ok()?,
        _ => return None,
    })
}

impl Checker<'_> {
    /// A type that is written in the body, as it has to be spelled outside it. If the machine has
    /// one lifetime, that is the one which is elided.
    pub(super) fn spelled(&self, ty: &Type) -> Type {
        let mut ty = match Vec::from_iter(self.header.generics.lifetimes())[..] {
            [only] => with_lifetime(ty, &only.lifetime),
            _ => ty.clone(),
        };
        if self.header.is_item() {
            let (name, arguments) = (&self.header.name, self.header.generics.split_for_impl().1);
            let arguments = arguments.as_turbofish();
            NameSelf(parse_quote!(#name #arguments)).visit_type_mut(&mut ty);
        }
        ty
    }

    /// The type of `expr`, if it is plain to see.
    pub(super) fn infer(&self, expr: &Expr) -> Option<Type> {
        match bare(expr) {
            Expr::Lit(literal) => literal_type(&literal.lit),
            Expr::Cast(cast) => Some((*cast.ty).clone()),
            Expr::Block(block) => match &block.block.stmts[..] {
                [syn::Stmt::Expr(only, None)] => self.infer(only),
                _ => None,
            },
            Expr::Unary(unary) if !matches!(unary.op, UnOp::Deref(_)) => {
                self.infer(&unary.expr).filter(is_primitive)
            }
            Expr::Repeat(repeat) => {
                let (element, length) = (self.infer(&repeat.expr)?, &repeat.len);
                Some(self.spelled(&parse_quote!([#element; #length])))
            }
            Expr::Array(array) => {
                let element = self.infer(array.elems.first()?).filter(is_primitive)?;
                let length = syn::Index::from(array.elems.len());
                Some(parse_quote!([#element; #length]))
            }
            Expr::Tuple(tuple) => {
                let parts: Option<Vec<Type>> = tuple.elems.iter().map(|e| self.infer(e)).collect();
                let parts = parts?;
                Some(parse_quote!((#(#parts,)*)))
            }
            Expr::Try(tried) => {
                let operand = self.infer(&tried.expr)?;
                Some(parse_quote!(<#operand as __rt::Try>::Output))
            }
            Expr::Verbatim(tokens) => {
                let hole = HoleId::of_marker(&syn::parse2(tokens.clone()).ok()?)?;
                let Hole::Value(value) = self.holes[hole] else { return None };
                self.variables[value].ty.clone()
            }
            other => self.variables[self.resolve(name_of(other)?)?.variable?].ty.clone(),
        }
    }

    /// The type of the iterator that a `for` makes of `expr`, and of its items.
    pub(super) fn iteration(&self, expr: &Expr, item: Option<Type>) -> Option<(Type, Type)> {
        match bare(expr) {
            Expr::Range(range) => {
                let mut ends = [&range.start, &range.end].into_iter().flatten();
                let item = item.or_else(|| ends.find_map(|end| self.infer(end)))?;
                let name = match (&range.end, range.limits) {
                    (None, _) => quote!(RangeFrom),
                    (_, RangeLimits::HalfOpen(_)) => quote!(Range),
                    (_, RangeLimits::Closed(_)) => quote!(RangeInclusive),
                };
                Some((parse_quote!(__rt::core::ops::#name<#item>), item))
            }
            Expr::MethodCall(call) => match call.method.to_string().as_str() {
                "clone" | "into_iter" => self.iteration(&call.receiver, item),
                method @ ("rev" | "step_by") => {
                    let (inner, item) = self.iteration(&call.receiver, item)?;
                    let adapter = if method == "rev" { quote!(Rev) } else { quote!(StepBy) };
                    Some((parse_quote!(__rt::core::iter::#adapter<#inner>), item))
                }
                _ => None,
            },
            Expr::Array(array) if item.is_some() => {
                let length = syn::Index::from(array.elems.len());
                Some((parse_quote!(__rt::core::array::IntoIter<#item, #length>), item?))
            }
            other => {
                let source = self.infer(other)?.into_token_stream();
                let projected = quote!(<#source as __rt::IntoIterator>);
                let item = item.unwrap_or_else(|| parse_quote!(#projected::Item));
                Some((parse_quote!(#projected::IntoIter), item))
            }
        }
    }
}
