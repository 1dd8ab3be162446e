//! What an expression shows of its type. An item machine's state has to be spelled out.

use proc_macro2::Ident;
use syn::visit_mut::VisitMut;
use syn::{BinOp, Expr, Lit, RangeLimits, Type, UnOp, parse_quote};

use super::context::Resolver;
use super::methods::{gives_a_view, plainly_borrows};
use crate::check::desugar::marks::{Mark, mark_of};
use crate::program::types::{Derivation, PRIMITIVES, with_lifetime};
use crate::program::{Header, Ty, Wrapper};
use crate::syntax::exprs::{
    bare, is_comparison, is_compound_assignment, is_lazy, name_of, root_of,
};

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

/// A type that is written in the body, as it has to be spelled outside it. If the machine has one
/// lifetime, that is the one which is elided.
pub fn spelled(header: &Header, ty: &Type) -> Type {
    let mut ty = match Vec::from_iter(header.generics.lifetimes())[..] {
        [only] => with_lifetime(ty, &only.lifetime),
        _ => ty.clone(),
    };
    if header.is_item() {
        let (name, arguments) = (&header.name, header.generics.split_for_impl().1);
        let arguments = arguments.as_turbofish();
        NameSelf(parse_quote!(#name #arguments)).visit_type_mut(&mut ty);
    }
    ty
}

fn literal_type(literal: &Lit) -> Option<Ty> {
    Some(match literal {
        Lit::Bool(_) => Ty::Primitive("bool"),
        Lit::Char(_) => Ty::Primitive("char"),
        Lit::Byte(_) => Ty::Primitive("u8"),
        Lit::Str(_) => Ty::Written(parse_quote!(&'static str)),
        _ => Ty::Primitive(PRIMITIVES.into_iter().find(|name| *name == literal.suffix())?),
    })
}

/// The type of `expr`, if it is plain to see.
pub fn infer(resolver: &Resolver<'_>, expr: &Expr) -> Option<Ty> {
    let infer = |expr: &Expr| infer(resolver, expr);
    let primitive = |expr: &Expr| infer(expr).filter(|ty| ty.primitive().is_some());
    match mark_of(expr) {
        Some((Mark::Unerase(_), _)) => return None,
        Some((Mark::Count, _)) => return Some(Ty::Primitive("u32")),
        Some((Mark::Next, Expr::Tuple(pair))) => return item_of(&infer(&pair.elems[0])?),
        Some((mark @ (Mark::Iterate(_) | Mark::IterateUntyped), source)) => {
            return iterator(resolver, source, written_item(&mark)).1;
        }
        _ => {}
    }
    match bare(expr) {
        Expr::Lit(literal) => literal_type(&literal.lit),
        Expr::Cast(cast) => Some(Ty::Written((*cast.ty).clone())),
        Expr::Block(block) => match &block.block.stmts[..] {
            [syn::Stmt::Expr(only, None)] => infer(only),
            _ => None,
        },
        Expr::Unary(unary) if !matches!(unary.op, UnOp::Deref(_)) => primitive(&unary.expr),
        Expr::Unary(unary) => {
            let name = name_of(&unary.expr).filter(|name| resolver.locals.find(name).is_none())?;
            let context = resolver.header.context.as_ref().filter(|it| it.name == *name)?;
            Some(Ty::Written(context.ty.clone())).filter(|ty| ty.primitive().is_some())
        }
        Expr::Binary(it) if is_comparison(it.op) || is_lazy(it.op) => Some(Ty::Primitive("bool")),
        Expr::Binary(it) if !is_compound_assignment(it.op) => {
            let (left, right) = (primitive(&it.left), primitive(&it.right));
            let is_number = |it: &Expr| matches!(bare(it), Expr::Lit(_));
            match (left, right) {
                (Some(left), right) if right.is_some() || is_number(&it.right) => Some(left),
                _ if matches!(it.op, BinOp::Shl(_) | BinOp::Shr(_)) => None,
                (_, right) => right.filter(|_| is_number(&it.left)),
            }
        }
        Expr::Repeat(syn::ExprRepeat { expr, len, .. }) => {
            let outline = Ty::Written(spelled(resolver.header, &parse_quote!([(); #len])));
            Some(Ty::Array(Box::new(infer(expr)?), outline.array()?.1.clone()))
        }
        Expr::Array(array) => {
            let length = syn::Index::from(array.elems.len());
            Some(Ty::Array(Box::new(primitive(array.elems.first()?)?), parse_quote!(#length)))
        }
        Expr::Tuple(tuple) => tuple.elems.iter().map(infer).collect::<Option<_>>().map(Ty::Tuple),
        Expr::Try(tried) => Some(infer(&tried.expr)?.derive(Derivation::Tried)),
        other => resolver.tables.variables[resolver.locals.variable(name_of(other)?)?].ty.clone(),
    }
}

/// The type of the items, if the head of a `for` with this mark gives it.
pub fn written_item(mark: &Mark) -> Option<Ty> {
    match mark {
        Mark::Iterate(item) => item.clone().map(Ty::Written),
        _ => Some(Ty::Primitive("i32")),
    }
}

/// How a `for` keeps its iterator over `source`, and the type of that.
pub fn iterator(resolver: &Resolver<'_>, source: &Expr, item: Option<Ty>) -> (Wrapper, Option<Ty>) {
    let ty = own_iterator(resolver, source, item);
    if matches!(bare(source), Expr::Range(syn::ExprRange { limits: RangeLimits::Closed(_), .. })) {
        let item = ty.and_then(|ty| item_of(&ty));
        return (Wrapper::Inclusive, item.map(|item| item.derive(Derivation::Inclusive)));
    }
    let plain = ty.as_ref().filter(|_| resolver.header.is_plain_value()).and_then(as_plain_value);
    plain.map_or((Wrapper::None, ty), |(wrapper, ty)| (wrapper, Some(ty)))
}

/// What stands in for the iterator of an array, a `Vec` or a slice.
fn as_plain_value(iterator: &Ty) -> Option<(Wrapper, Ty)> {
    let source = match iterator {
        Ty::ArrayIterator(element, length) => {
            let length = syn::Index::from(*length);
            return Some((Wrapper::Array, Ty::ArrayItems(element.clone(), parse_quote!(#length))));
        }
        Ty::Iterator { source, .. } => source,
        _ => return None,
    };
    if let Some((element, length)) = source.array() {
        return Some((Wrapper::Array, Ty::ArrayItems(Box::new(element), length.clone())));
    }
    let element = source.argument_of("Vec", 0).or_else(|| source.borrowed_element())?;
    Some((Wrapper::Slice, Ty::SliceItems(source.clone(), Box::new(element))))
}

fn own_iterator(resolver: &Resolver<'_>, source: &Expr, item: Option<Ty>) -> Option<Ty> {
    match bare(source) {
        Expr::Range(range) => {
            let mut ends = [&range.start, &range.end].into_iter().flatten();
            let item = item.or_else(|| ends.find_map(|end| infer(resolver, end)))?;
            Some(item.derive(match (&range.end, range.limits) {
                (None, _) => Derivation::RangeFrom,
                (_, RangeLimits::HalfOpen(_)) => Derivation::Range,
                (_, RangeLimits::Closed(_)) => Derivation::RangeInclusive,
            }))
        }
        Expr::MethodCall(call) => {
            let inner = own_iterator(resolver, &call.receiver, item);
            match call.method.to_string().as_str() {
                "clone" | "into_iter" => inner,
                "rev" => Some(inner?.derive(Derivation::Rev)),
                "step_by" => Some(inner?.derive(Derivation::StepBy)),
                _ => None,
            }
        }
        Expr::Array(array) if item.is_some() => {
            Some(Ty::ArrayIterator(Box::new(item?), array.elems.len()))
        }
        Expr::Macro(call) if call.mac.path.is_ident("vec") => {
            let element = item.and_then(|item| item.written().cloned())?;
            Some(Ty::Iterator {
                source: Box::new(Ty::Written(parse_quote!(Vec<#element>))),
                item: Some(Box::new(Ty::Written(element))),
            })
        }
        other => {
            let source = Box::new(infer(resolver, other)?);
            Some(Ty::Iterator { source, item: item.map(Box::new) })
        }
    }
}

fn item_of(iterator: &Ty) -> Option<Ty> {
    match iterator {
        Ty::Derived(Derivation::Rev | Derivation::StepBy, inner) => item_of(inner),
        Ty::Derived(_, item)
        | Ty::ArrayIterator(item, _)
        | Ty::ArrayItems(item, _)
        | Ty::Iterator { item: Some(item), .. } => Some((**item).clone()),
        Ty::Iterator { source, .. } | Ty::SliceItems(source, _) => {
            Some((**source).clone().derive(Derivation::Item))
        }
        _ => None,
    }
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

/// The variable that `source` plainly borrows from.
pub fn borrowed_name(source: &Expr) -> Option<&Ident> {
    match bare(source) {
        Expr::Reference(reference) => root_of(&reference.expr),
        Expr::MethodCall(call) if plainly_borrows(&call.method) => root_of(&call.receiver),
        Expr::MethodCall(call) if call.method == "enumerate" || call.method == "rev" => {
            borrowed_name(&call.receiver)
        }
        _ => None,
    }
}

/// The same, going by more names of methods than an error could be based on.
pub fn viewed_name(source: &Expr) -> Option<&Ident> {
    match bare(source) {
        Expr::MethodCall(call) if gives_a_view(&call.method) => {
            root_of(&call.receiver).or_else(|| viewed_name(&call.receiver))
        }
        Expr::MethodCall(call) if call.method == "unwrap" => viewed_name(&call.receiver),
        other => borrowed_name(other),
    }
}
