//! Each construct as plain Rust with the same type and the same scopes.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{Block, Expr, GenericArgument, Pat, PathArguments, Type};

use super::channels::Choice;
use super::{Sketcher, readable};
use crate::syntax::exprs::name_of;
use crate::syntax::{Channel, ConstructKind, Future, Head, Join, Run, Trigger, Wiring};

/// A `match` with one arm, which gives the value or drops it.
///
/// Both are equally long, because the same construct counts as wanted in a block that does not parse.
fn giving(first: &TokenStream, value: &TokenStream, is_wanted: bool) -> TokenStream {
    let arm = if is_wanted { quote!({ #value },) } else { quote!({ #value; }) };
    quote!(match (#first) { _ => #arm })
}

impl Sketcher<'_> {
    pub(super) fn construct(&mut self, number: usize) -> TokenStream {
        use ConstructKind as C;
        let Some(Some(construct)) = self.constructs.get(number) else {
            let unknown = self.value(&quote!(_));
            return quote!(#unknown;);
        };
        let (rt, is_wanted) = (self.rt.clone(), !self.discarded.contains(&number));
        let operand = |code: TokenStream| {
            let code = giving(&quote!(), &code, is_wanted);
            quote!(#rt::core::convert::identity(#code))
        };
        match &construct.kind {
            C::Pause => operand(quote!(())),
            C::Halt => quote!(loop {}),
            C::Declare(channels) => {
                self.channels.declare(channels);
                let code: TokenStream = channels.iter().map(|it| self.code_of(it)).collect();
                quote!(if true { #code })
            }
            C::Emit { name, value } => self.emit(name, value.as_ref()),
            C::Sustain { name, value } => {
                giving(&self.emit(name, value.as_ref()), &quote!(loop {}), true)
            }
            C::Await(head @ Head { binding: Some(_), .. }) => self.binding(head),
            C::Await(head) => {
                let value = self.trigger(&head.trigger);
                let test = self.test(head);
                operand(quote!(match #value { _ #test => loop {}, value => value }))
            }
            C::Extern(future) => operand(self.future(future)),
            C::Every { head, body } => {
                let (binding, body) = (self.binding(head), self.branch(body, false));
                quote!(loop { #binding; #body })
            }
            C::Par { join, branches } => {
                // `par { … }` with nothing after it yet is an `and`, so the two look alike.
                let is_wanted = is_wanted && *join == Join::Or;
                let branches = Vec::from_iter(branches.iter().map(|it| self.branch(it, is_wanted)));
                quote!(match () { #(_ if true => #branches,)* _ => loop {} })
            }
            C::Present { condition, then: body, otherwise }
            | C::Until { condition, body, otherwise } => {
                let value = self.trigger(condition);
                self.preemption(
                    &quote!(match #value),
                    &quote!(_),
                    body,
                    otherwise.as_ref(),
                    is_wanted,
                )
            }
            C::Watching { head, body, otherwise } => {
                let (value, pattern) = (self.trigger(&head.trigger), pattern(head));
                let test = self.test(head);
                let (start, arm) = (quote!(match #value), quote!(#pattern #test));
                self.preemption(&start, &arm, body, otherwise.as_ref(), is_wanted)
            }
            C::When { signal: condition, body } | C::Suspend { condition, body } => {
                giving(&self.trigger(condition), &self.block(body, is_wanted), is_wanted)
            }
            C::Timed(body) => {
                let body = self.block(body, true);
                giving(&quote!(), &quote!((#body, #rt::Duration::ZERO)), is_wanted)
            }
            C::Repeat { count, body } => {
                let count = self.expr(count);
                let (count, body) =
                    (self.typed(&quote!(#rt::u32), &count), self.branch(body, false));
                quote!(for _ in 0..#count { #body })
            }
            C::Finalize(body) => {
                let body = self.branch(body, false);
                quote!(if true { #body })
            }
            C::Run(run) => operand(self.run(run)),
            C::Pool { name, ty, wiring } => {
                let machine = machine_of(ty);
                let context = self.wiring(&machine, wiring);
                self.channels.declare_pool(name, ty, machine);
                quote!(if true { #context })
            }
            C::Spawn { pool, machine } => {
                let (ty, machine) =
                    (self.channels.mention(Choice::Pools, pool), self.expr(machine));
                let machine = self.typed(&ty, &machine);
                operand(quote!(#rt::Err::<(), _>(#machine)))
            }
        }
    }

    fn branch(&mut self, block: &Block, is_wanted: bool) -> TokenStream {
        giving(&quote!(), &self.block(block, is_wanted), is_wanted)
    }

    /// The `combine` of a signal, and the value that a level starts with.
    pub(super) fn code_of(&self, channel: &Channel) -> TokenStream {
        let ty = channel.payload.as_ref().map_or(quote!(_), readable);
        let (rt, value) = (&self.rt, self.value(&ty));
        let rest = channel.rest.iter().map(|it| self.typed(&ty, &it.to_token_stream()));
        let combine = channel.combine.iter();
        quote!(#(#rest;)* #(#rt::Iterator::reduce([#value].into_iter(), #combine);)*)
    }

    fn emit(&mut self, name: &Ident, value: Option<&Expr>) -> TokenStream {
        let (rt, ty) = (self.rt.clone(), self.channels.mention(Choice::Sent, name));
        match value.map(|it| self.expr(it)) {
            Some(value) => quote!(#rt::core::mem::drop::<#ty>(#value)),
            None => quote!(#rt::core::mem::drop(())),
        }
    }

    /// An expression for the value that the trigger gives.
    fn trigger(&mut self, trigger: &Trigger) -> TokenStream {
        let rt = self.rt.clone();
        let terms = match trigger {
            Trigger::Name(name) | Trigger::Final(_, name) => {
                let ty = self.channels.mention(Choice::Awaited, name);
                return self.value(&ty);
            }
            Trigger::Future(future) => return self.future(future),
            Trigger::Empty(_, pool) => {
                self.channels.mention(Choice::Pools, pool);
                Vec::new()
            }
            Trigger::Duration(..) => Vec::new(),
            Trigger::Timer(_, duration) => {
                let duration = self.expr(duration);
                vec![self.typed(&quote!(#rt::Duration), &duration)]
            }
            Trigger::Not(_, inner) => vec![self.trigger(inner)],
            Trigger::All(terms) | Trigger::Any(terms) => {
                terms.iter().map(|it| self.trigger(it)).collect()
            }
        };
        quote!(#rt::core::mem::drop((#(#terms,)*)))
    }

    fn future(&mut self, Future { ty, expr, .. }: &Future) -> TokenStream {
        let (expr, ty) = (self.expr(expr), ty.as_ref().map_or(quote!(_), Type::to_token_stream));
        let (rt, future) = (&self.rt, self.typed(&ty, &expr));
        let future = quote!(#rt::core::pin::Pin::new(&mut #rt::core::future::IntoFuture::into_future(#future)));
        let task = self.value(&quote!(_));
        quote! {
            (match #rt::core::future::Future::poll(#future, #task) {
                #rt::core::task::Poll::Ready(output) => output,
                _ => loop {},
            })
        }
    }

    fn test(&mut self, head: &Head) -> TokenStream {
        let (rt, test) = (self.rt.clone(), head.test.as_ref().map(|it| self.expr(it)));
        let test = test.map_or(quote!(true), |it| self.typed(&quote!(#rt::bool), &it));
        quote!(if #test)
    }

    /// Statements that bring the names of the head's pattern into scope.
    fn binding(&mut self, head: &Head) -> TokenStream {
        let pattern = head.binding.as_ref().map_or(quote!(_), Pat::to_token_stream);
        let (value, test) = (self.trigger(&head.trigger), self.test(head));
        quote!(let #pattern = #value else { loop {} }; #test {})
    }

    fn preemption(
        &mut self,
        start: &TokenStream,
        arm: &TokenStream,
        body: &Block,
        otherwise: Option<&Block>,
        is_wanted: bool,
    ) -> TokenStream {
        let body = self.branch(body, is_wanted);
        let otherwise = otherwise.map_or(quote!(()), |it| self.branch(it, is_wanted));
        quote!(#start { _ if true => #body, #arm => #otherwise, _ => loop {} })
    }

    fn run(&mut self, Run { freeze, resumes, machine, arguments, wiring }: &Run) -> TokenStream {
        let (rt, machine) = (self.rt.clone(), machine.to_token_stream());
        let condition = freeze.as_ref().map(|it| self.trigger(it)).into_iter();
        let arguments = Vec::from_iter(arguments.iter().map(|it| self.expr(it)));
        let (context, ty) = (self.wiring(&machine, wiring), readable(&machine));
        let made = match &arguments[..] {
            [] => quote!(),
            [frozen] if *resumes => self.typed(&ty, frozen),
            _ => quote!(<#ty>::new(#(#arguments),*)),
        };
        let result = quote!(<#ty as #rt::AsyncMachine>::Result);
        let result = if freeze.is_some() { quote!(#rt::Freeze<#result, #ty>) } else { result };
        let value = self.value(&result);
        quote!({ #(#condition;)* #made; #context #value })
    }

    /// Notes the names in a wiring, and gives a statement for what it lends as a context.
    fn wiring(&mut self, machine: &TokenStream, wiring: &Wiring) -> TokenStream {
        let ports = Vec::from_iter(wiring.wires.iter().map(|it| &it.0));
        self.channels.mention_ports(&self.rt, machine, &ports);
        let mut context = TokenStream::new();
        for (_, source) in &wiring.wires {
            let is_context =
                |name| self.header.is_context(name) && self.channels.type_of(name).is_none();
            match name_of(source).filter(|&name| !is_context(name)) {
                Some(name) => drop(self.channels.mention(Choice::Awaited, name)),
                None => context.extend(quote!(let _ = &(#source);)),
            }
        }
        context
    }
}

/// The pattern of a head, without its type.
fn pattern(head: &Head) -> TokenStream {
    match &head.binding {
        Some(Pat::Type(typed)) => typed.pat.to_token_stream(),
        other => other.as_ref().map_or(quote!(_), Pat::to_token_stream),
    }
}

/// The machine in the type of a pool.
fn machine_of(pool: &Type) -> TokenStream {
    let argument = |path: &syn::Path| match &path.segments.last()?.arguments {
        PathArguments::AngleBracketed(it) => it.args.first().map(GenericArgument::to_token_stream),
        _ => None,
    };
    match pool {
        Type::Array(syn::TypeArray { elem, .. })
        | Type::Slice(syn::TypeSlice { elem, .. })
        | Type::Group(syn::TypeGroup { elem, .. }) => elem.to_token_stream(),
        Type::Path(it) => argument(&it.path).unwrap_or_else(|| pool.to_token_stream()),
        _ => pool.to_token_stream(),
    }
}
