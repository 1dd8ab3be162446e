//! A machine that looks the same from outside as another, and does nothing.

use std::collections::HashSet;

use proc_macro2::{Delimiter, Group, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Type, parse_quote};

use crate::generate::spell;
use crate::program::Program;
use crate::sketch::result_name;
use crate::syntax::tokens::plain_name;
use crate::syntax::{Declared, Header, Shown, shown};

pub enum Purpose<'p> {
    /// To keep this mistake from causing errors in the machine's users.
    Silence(syn::Error),
    /// To show an editor what the machine offers. The program is there if it has no mistakes.
    Show(Option<&'p Program>),
}

impl Purpose<'_> {
    /// A type of which nothing is said, however it is used.
    fn unknown(&self) -> Type {
        match self {
            // rustc prints the same error only once. In place of a type it would leave `()`, but in
            // place of a number it spoils each type that depends on that.
            Self::Silence(error) => {
                let error = error.to_compile_error();
                parse_quote!(<[(); #error] as ::core::iter::IntoIterator>::Item)
            }
            // There is no such type, which rust-analyzer does not hold against anyone.
            Self::Show(_) => parse_quote!(__rt::Unknown),
        }
    }
}

/// Stand-ins to try in turn. The second has none of the machine's types, as the mistake may be one.
pub fn candidates(machine: &Declared, purpose: &Purpose<'_>) -> impl Iterator<Item = Declared> {
    [true, false].into_iter().map(move |keeps_types| {
        let retype = |ty: &mut Type| match (&*ty, purpose) {
            (Type::Verbatim(tokens), Purpose::Show(_)) if keeps_types => {
                *ty = syn::parse2(tokens.clone()).unwrap_or_else(|_| purpose.unknown());
            }
            (Type::Verbatim(_), _) => *ty = purpose.unknown(),
            _ if !keeps_types => *ty = purpose.unknown(),
            _ => {}
        };
        let mut header = header(&machine.header, purpose, retype);
        let exports = exports(&mut header, machine, purpose, keeps_types);
        let tail = match (purpose, result_name(&header)) {
            (Purpose::Show(_), Some(result)) => result.into_token_stream(),
            // A body that ended at once would break the loop rule in a machine that runs this one.
            _ => quote!(loop {
                pause;
            }),
        };
        Declared { header, statements: Group::new(Delimiter::Brace, quote!(#exports #tail)) }
    })
}

fn header(header: &Header, purpose: &Purpose<'_>, retype: impl Fn(&mut Type)) -> Header {
    let (mut header, mut names) = (header.clone(), HashSet::new());
    let (is_item, nothing): (bool, syn::Expr) = (header.is_item(), parse_quote!(__rt::empty()));
    header.tokens = TokenStream::new();
    header.ports.retain(|port| names.insert(port.variant()));
    for port in &mut header.ports {
        port.payload.iter_mut().for_each(&retype);
        port.rest = (port.is_level && port.payload.is_some()).then(|| nothing.clone());
        port.combine = None;
        port.is_level &= !(port.is_input() && port.is_output());
    }
    header.context.take_if(|it| header.parameters.iter().any(|other| other.name == it.name));
    header.context.iter_mut().for_each(|context| retype(&mut context.ty));
    header.parameters.retain(|_| is_item);
    for parameter in &mut header.parameters {
        parameter.value = None;
        if parameter.export.is_none() {
            // An editor is to find only the sketch's variable there.
            parameter.name.set_span(Span::call_site());
        }
    }
    header
        .parameters
        .iter_mut()
        .flat_map(|it| &mut it.ty)
        .chain(&mut header.result)
        .for_each(retype);
    if !is_item && matches!(purpose, Purpose::Silence(_)) {
        header.result.get_or_insert_with(|| purpose.unknown());
    }
    header.options.is_for_editor = matches!(purpose, Purpose::Show(_));
    header.attributes.push(parse_quote!(#[allow(unused)]));
    header
}

/// Declarations that give the stand-in the methods of the machine's `pub` variables and pools.
fn exports(
    header: &mut Header,
    machine: &Declared,
    purpose: &Purpose<'_>,
    keeps_types: bool,
) -> TokenStream {
    let mut methods = HashSet::from(["new".to_owned()]);
    for parameter in &mut header.parameters {
        parameter.export.take_if(|_| !methods.insert(plain_name(&parameter.name)));
    }
    let mut shown = shown(machine.statements.stream());
    shown.retain(|it| header.is_item() && methods.insert(plain_name(&it.name)));
    let declare = |Shown { export, name, ty, is_pool }| {
        let (docs, visibility) = (export.docs, export.visibility);
        let inferred = |program: &Program| {
            let exported = program.exports.iter().find(|it| it.name == name)?;
            Some(spell(header, program.variables[exported.variable].ty.as_ref()?))
        };
        // rustc would not find a type that the body declares.
        let ty = match purpose {
            Purpose::Show(program) if keeps_types => ty.or_else(|| program.and_then(inferred)),
            _ => None,
        };
        match ty {
            Some(ty) if is_pool => quote!(#(#docs)* #visibility pool #name: #ty { .. };),
            _ => {
                let ty = ty.unwrap_or_else(|| purpose.unknown());
                quote!(#(#docs)* #visibility let #name: #ty = __rt::empty();)
            }
        }
    };
    shown.into_iter().map(declare).collect()
}
