//! What the source alone says about types. An item machine's state has to be spelled out.

use quote::ToTokens;
use syn::visit::Visit;
use syn::visit_mut::VisitMut;
use syn::{Expr, Type, parse_quote};

pub const PRIMITIVES: [&str; 16] = [
    "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize", "f32",
    "f64", "bool", "char",
];

#[derive(Clone)]
pub enum Ty {
    Written(Type),
    /// A primitive type, whatever the user has called by that name.
    Primitive(&'static str),
    Tuple(Vec<Ty>),
    Array(Box<Ty>, Expr),
    Derived(Derivation, Box<Ty>),
    /// The iterator over a value of one type, with that of its items if it is written.
    Iterator {
        source: Box<Ty>,
        item: Option<Box<Ty>>,
    },
    /// The iterator over an array of this many elements.
    ArrayIterator(Box<Ty>, usize),
    /// What is left of an array with this element and length, as a plain value.
    ArrayItems(Box<Ty>, Expr),
    /// The same for a collection and its element.
    SliceItems(Box<Ty>, Box<Ty>),
    /// The value of a future, without its type.
    Erased,
    /// A pool of this machine, which grows unless it has a length.
    Pool(Type, Option<Expr>),
}

/// A way to make one type from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivation {
    Range,
    RangeFrom,
    RangeInclusive,
    /// What is left of an inclusive range.
    Inclusive,
    Rev,
    StepBy,
    Item,
    /// What `?` gives.
    Tried,
    FutureOutput,
    BoxedFuture,
    /// The rest are made from a machine.
    Result,
    Freeze,
    /// The value of a `spawn`.
    Spawned,
    Nested,
}

impl Ty {
    pub fn unit() -> Self {
        Self::Written(parse_quote!(()))
    }

    pub fn derive(self, how: Derivation) -> Self {
        Self::Derived(how, Box::new(self))
    }

    pub fn written(&self) -> Option<&Type> {
        if let Self::Written(ty) = self { Some(bare_type(ty)) } else { None }
    }

    /// Whether `test` holds for any of the written types in it.
    fn any_written(&self, test: &impl Fn(&Type) -> bool) -> bool {
        match self {
            Self::Written(ty) | Self::Pool(ty, _) => test(ty),
            Self::Primitive(_) | Self::Erased => false,
            Self::Tuple(parts) => parts.iter().any(|part| part.any_written(test)),
            Self::Array(inner, _)
            | Self::Derived(_, inner)
            | Self::Iterator { source: inner, .. }
            | Self::ArrayIterator(inner, _)
            | Self::ArrayItems(inner, _)
            | Self::SliceItems(inner, _) => inner.any_written(test),
        }
    }

    /// Its name, if it is a number, `bool` or `char`.
    pub fn primitive(&self) -> Option<&'static str> {
        if let Self::Primitive(name) = self {
            return Some(name);
        }
        let Type::Path(path) = self.written()? else { return None };
        PRIMITIVES.into_iter().find(|name| path.path.is_ident(name))
    }

    pub fn is_reference(&self) -> bool {
        matches!(self.written(), Some(Type::Reference(_)))
    }

    pub fn is_copy(&self) -> bool {
        match self.written() {
            Some(Type::Reference(reference)) => reference.mutability.is_none(),
            Some(Type::FnPtr(_) | Type::Ptr(_)) => true,
            _ => match (self.array(), self.tuple()) {
                (Some((element, _)), _) => element.is_copy(),
                (_, Some(parts)) => parts.iter().all(Self::is_copy),
                _ => self.primitive().is_some(),
            },
        }
    }

    pub fn is_text(&self) -> bool {
        matches!(self.written(), Some(Type::Path(it)) if it.path.is_ident("String"))
    }

    pub fn has_reference(&self) -> bool {
        self.any_written(&|ty| ty.to_token_stream().to_string().contains('&'))
    }

    /// Whether nobody can tell when a value of it is dropped.
    pub fn is_harmless(&self) -> bool {
        let is_buffer = self.argument_of("Vec", 0).is_some_and(|element| element.is_copy());
        self.is_copy() || self.is_reference() || self.is_text() || is_buffer
    }

    /// Whether it has a lifetime in it, written or elided.
    pub fn may_borrow(&self) -> bool {
        self.any_written(&|ty| ty.to_token_stream().to_string().contains(['&', '\'']))
    }

    pub fn has_elided_lifetime(&self) -> bool {
        let text = |ty: &Type| ty.to_token_stream().to_string();
        self.any_written(&|ty| text(ty) != text(&with_lifetime(ty, &parse_quote!('static))))
    }

    /// Whether a value of it could hold a `&mut`.
    pub fn may_hold_unique(&self) -> bool {
        self.any_written(&|ty| {
            let text = ty.to_token_stream().to_string();
            let mut words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
            text.contains('\'') || words.any(|word| word == "mut" || word == "_")
        })
    }

    /// Whether part of it is left to inference.
    pub fn is_partial(&self) -> bool {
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
        self.any_written(&|ty| {
            let mut finder = Finder(false);
            finder.visit_type(ty);
            finder.0
        })
    }

    pub fn tuple(&self) -> Option<Vec<Self>> {
        match (self, self.written()) {
            (Self::Tuple(parts), _) => Some(parts.clone()),
            (_, Some(Type::Tuple(it))) => {
                Some(it.elems.iter().cloned().map(Self::Written).collect())
            }
            _ => None,
        }
    }

    /// The element and length of an array.
    pub fn array(&self) -> Option<(Self, &Expr)> {
        match (self, self.written()) {
            (Self::Array(element, length), _) => Some(((**element).clone(), length)),
            (_, Some(Type::Array(it))) => Some((Self::Written((*it.elem).clone()), &it.len)),
            _ => None,
        }
    }

    /// The element of a shared reference to an array or a slice.
    pub fn borrowed_element(&self) -> Option<Self> {
        let Type::Reference(reference) = self.written()? else { return None };
        let (Type::Array(syn::TypeArray { elem, .. }) | Type::Slice(syn::TypeSlice { elem, .. })) =
            bare_type(&reference.elem)
        else {
            return None;
        };
        reference.mutability.is_none().then(|| Self::Written((**elem).clone()))
    }

    /// The type argument at `index`, if the type is written with this name.
    pub fn argument_of(&self, name: &str, index: usize) -> Option<Self> {
        let Type::Path(path) = self.written()? else { return None };
        let last = path.path.segments.last().filter(|last| last.ident == name)?;
        let syn::PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
        match arguments.args.iter().nth(index)? {
            syn::GenericArgument::Type(ty) => Some(Self::Written(ty.clone())),
            _ => None,
        }
    }

    /// What a variant of `Option`, `Result` or `Freeze` holds.
    pub fn held_by(&self, variant: &str) -> Option<Self> {
        match (variant, self) {
            ("Done", Self::Derived(Derivation::Freeze, machine)) => {
                Some(Self::Derived(Derivation::Result, machine.clone()))
            }
            ("Frozen", Self::Derived(Derivation::Freeze, machine))
            | ("Err", Self::Derived(Derivation::Spawned, machine)) => Some((**machine).clone()),
            ("Ok", Self::Derived(Derivation::Spawned, _)) => Some(Self::unit()),
            ("Some", _) => self.argument_of("Option", 0),
            ("Ok", _) => self.argument_of("Result", 0),
            ("Err", _) => self.argument_of("Result", 1),
            ("Done", _) => self.argument_of("Freeze", 0),
            ("Frozen", _) => self.argument_of("Freeze", 1),
            _ => None,
        }
    }
}

pub fn bare_type(mut ty: &Type) -> &Type {
    while let Type::Paren(syn::TypeParen { elem, .. }) | Type::Group(syn::TypeGroup { elem, .. }) =
        ty
    {
        ty = elem;
    }
    ty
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
