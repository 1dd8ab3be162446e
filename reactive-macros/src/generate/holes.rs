//! The user's code, with its holes filled in.

use std::collections::HashSet;

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};

use super::code::Writer;
use crate::lower::ops::{Destination, Rust};
use crate::program::{Code, Hole, HoleId, Use, Variable, VariableId};
use crate::syntax::tokens::{for_each_ident, generated_at, group, regroup};

/// One piece of code while its holes are filled.
struct Filling<'f> {
    rust: &'f Rust,
    /// The variables that it empties or fills, and so has to reach through their slots.
    direct: &'f HashSet<VariableId>,
}

impl Writer<'_> {
    /// The variables that `code` has to reach through their slots.
    pub(super) fn direct_uses(&self, code: &Code) -> impl Iterator<Item = VariableId> {
        let (program, is_definition) = (self.program, code.is_macro_definition());
        let direct = move |&hole: &HoleId| {
            let hole = &program.holes[hole];
            let lent = if let Hole::Macro { lent, .. } = hole { &lent[..] } else { &[] };
            let refills = is_definition || matches!(hole, Hole::Assign(_));
            let empties = move |it: &&Use| {
                it.takes || refills && program.variables[it.variable].can_be_empty()
            };
            hole.uses().filter(empties).chain(lent).map(|mention| mention.variable)
        };
        code.holes.iter().flat_map(direct)
    }

    /// The pieces of one statement, and the statements that bind what they name.
    pub(super) fn statement(&mut self, pieces: &[&Rust]) -> (TokenStream, Vec<TokenStream>) {
        let program = self.program;
        let direct: HashSet<VariableId> =
            pieces.iter().flat_map(|it| self.direct_uses(&it.code)).collect();
        let mut bind = TokenStream::new();
        for hole in pieces.iter().flat_map(|it| &it.code.holes).map(|&hole| &program.holes[hole]) {
            if let Hole::Value(value) = hole {
                bind.extend(self.take(*value).0);
            }
            for mention in hole.uses() {
                bind.extend(self.reach(mention.variable, direct.contains(&mention.variable)));
            }
        }
        let fill = |rust: &&Rust| {
            self.fill_holes(rust.code.tokens.clone(), &Filling { rust, direct: &direct })
        };
        (bind, pieces.iter().map(fill).collect())
    }

    pub(super) fn piece(&mut self, rust: &Rust) -> (TokenStream, TokenStream) {
        let (bind, code) = self.statement(&[rust]);
        (bind, code.into_iter().collect())
    }

    /// Binds the frame of a kept variable and, unless it is reached directly, a reference to it.
    fn reach(&mut self, id: VariableId, is_direct: bool) -> TokenStream {
        if self.slot(id).is_none() || !is_direct && self.bound.handles.contains(&id) {
            return TokenStream::new();
        }
        let (bind, place) = self.place(id, true);
        if is_direct {
            return bind;
        }
        let variable = &self.program.variables[id];
        let (name, span) = (&variable.name, generated_at(variable.name.span()));
        self.shadow(name);
        self.bound.handles.insert(id);
        let borrow = if needs_unique_access(variable) {
            quote_spanned!(span=> let #name = &mut *#place;)
        } else {
            // With `&`, rustc would suggest a reference type where the user's `mut` is missing.
            quote_spanned!(span=> #[allow(clippy::toplevel_ref_arg)] let ref #name = *#place;)
        };
        quote_spanned!(span=> #bind #[allow(unused_variables, non_snake_case)] #borrow)
    }

    /// Notes that `name` no longer stands for any kept variable.
    pub(super) fn shadow(&mut self, name: &Ident) {
        let variables = &self.generator.program.variables;
        self.bound.handles.retain(|&other| variables[other].name != *name);
    }

    fn fill_holes(&mut self, tokens: TokenStream, filling: &Filling<'_>) -> TokenStream {
        let (mut output, mut trees) = (TokenStream::new(), tokens.into_iter());
        while let Some(tree) = trees.next() {
            match &tree {
                TokenTree::Group(inner) => {
                    output.extend([regroup(inner, self.fill_holes(inner.stream(), filling))])
                }
                TokenTree::Ident(name) => {
                    let Some(id) =
                        HoleId::of_marker(name).filter(|id| id.0 < self.program.holes.len())
                    else {
                        output.extend([tree]);
                        continue;
                    };
                    let operand =
                        self.program.holes[id].has_operand().then(|| trees.next()).flatten();
                    let operand =
                        group(operand.as_ref(), Delimiter::Parenthesis).map(|it| it.stream());
                    output.extend(self.hole(id, name.span(), operand.unwrap_or_default(), filling));
                }
                _ => output.extend([tree]),
            }
        }
        output
    }

    fn hole(
        &mut self,
        id: HoleId,
        at: Span,
        operand: TokenStream,
        filling: &Filling<'_>,
    ) -> TokenStream {
        let (hole, span) = (&self.generator.program.holes[id], generated_at(at));
        match hole {
            Hole::Use(mention) => self.mention(mention, filling),
            Hole::Shorthand(mention @ Use { name, .. })
                if self.slot(mention.variable).is_some() =>
            {
                let value = self.mention(mention, filling);
                quote_spanned!(span=> #name: #value)
            }
            Hole::Shorthand(mention) => mention.name.to_token_stream(),
            Hole::Assign(target) => {
                let value = self.fill_holes(operand, filling);
                self.assign(target, &value, filling)
            }
            Hole::Binding { variable, name, .. } if self.slot(*variable).is_some() => {
                name.to_token_stream()
            }
            Hole::Binding { mutability, name, .. } => quote_spanned!(*mutability=> mut #name),
            Hole::Value(value) => {
                // The block makes a temporary of it, even where a pattern moves nothing.
                let value = respanned(self.take(*value).1, at);
                quote_spanned!(span=> ({ #value }))
            }
            Hole::Jump(_) => {
                let value = self.fill_holes(operand, filling);
                let exit = self.exit(id, (!value.is_empty()).then_some(value), span, filling);
                quote_spanned!(span=> ({ #exit }))
            }
            Hole::Try(_) => {
                let tried = self.fill_holes(operand, filling);
                let residual = quote_spanned!(span=> __rt::FromResidual::from_residual(__residual));
                let exit = self.exit(id, Some(residual), span, filling);
                quote_spanned! {span=>
                    (match __rt::Try::branch(#tried) {
                        __rt::Ok(__output) => __output,
                        __rt::Err(__residual) => { #exit }
                    })
                }
            }
            Hole::Capture(uses) => self.capture(uses, operand, span, filling),
            Hole::Macro { formatted, lent, .. } => {
                self.macro_call(formatted, lent, operand, span, filling)
            }
        }
    }

    fn mention(&mut self, mention: &Use, filling: &Filling<'_>) -> TokenStream {
        let Use { variable, name, takes, .. } = mention;
        let span = generated_at(name.span());
        if self.slot(*variable).is_none() {
            return name.to_token_stream();
        }
        if !filling.direct.contains(variable) {
            return quote_spanned!(span=> (*#name));
        }
        let place = respanned(self.place(*variable, true).1, span);
        if *takes {
            respanned(self.taken(*variable, &place), span)
        } else {
            quote_spanned!(span=> (*#place))
        }
    }

    fn assign(&mut self, target: &Use, value: &TokenStream, filling: &Filling<'_>) -> TokenStream {
        let (name, variable) = (&target.name, &self.generator.program.variables[target.variable]);
        let is_kept = self.slot(target.variable).is_some();
        let (place, value) = match is_kept && variable.can_be_empty() {
            true => (self.place(target.variable, true).1, self.filled_slot(target.variable, value)),
            false => (self.mention(target, filling), value.clone()),
        };
        quote_spanned!(name.span()=> #place = #value)
    }

    fn exit(
        &mut self,
        id: HoleId,
        value: Option<TokenStream>,
        span: Span,
        filling: &Filling<'_>,
    ) -> TokenStream {
        let exit = filling.rust.exits.iter().find(|exit| exit.0 == id);
        let Some(&(_, label, destination)) = exit else { return quote!(__rt::empty()) };
        let store = match (value, destination) {
            (None, Destination::Unit | Destination::Discard) => TokenStream::new(),
            (value, _) => {
                let value = value.unwrap_or_else(|| quote_spanned!(span=> ()));
                self.scoped(|this| this.store(destination, &value, span))
            }
        };
        let jump = self.goto(label);
        quote!(#store #jump)
    }

    /// A `move` closure, with what it captures moved or copied out of the machine first.
    fn capture(
        &mut self,
        uses: &[Use],
        closure: TokenStream,
        span: Span,
        filling: &Filling<'_>,
    ) -> TokenStream {
        let mut copies = TokenStream::new();
        for mention in uses {
            if self.slot(mention.variable).is_some() {
                let value = self.mention(mention, filling);
                copies.extend(self.ordinary(mention.variable, &value));
            }
        }
        let closure = self.fill_holes(closure, filling);
        if copies.is_empty() { closure } else { quote_spanned!(span=> ({ #copies #closure })) }
    }

    /// Declares an ordinary variable in the name of a kept one.
    pub(super) fn ordinary(&self, variable: VariableId, value: &TokenStream) -> TokenStream {
        let Variable { name, mutable, .. } = &self.program.variables[variable];
        let mutability = mutable.then(|| quote!(mut));
        quote! {
            #[allow(unused_mut, unused_variables, unused_assignments, non_snake_case)]
            let #mutability #name = #value;
        }
    }

    fn macro_call(
        &mut self,
        formatted: &[Use],
        lent: &[Use],
        call: TokenStream,
        span: Span,
        filling: &Filling<'_>,
    ) -> TokenStream {
        let (mut before, mut after, mut taken) =
            (TokenStream::new(), TokenStream::new(), Vec::new());
        for &Use { variable, ref name, .. } in lent {
            if self.slot(variable).is_some() {
                let place = self.place(variable, true).1;
                before.extend(self.ordinary(variable, &self.taken(variable, &place)));
                let slot = self.filled_slot(variable, &quote!(#name));
                after.extend(quote!(#place = #slot;));
                taken.push(variable);
            }
        }
        self.bound.localized.extend(&taken);
        for Use { variable, name, .. } in
            formatted.iter().filter(|it| filling.direct.contains(&it.variable))
        {
            if self.slot(*variable).is_some() {
                let place = self.place(*variable, true).1;
                before.extend(quote!(let #name = &*#place;));
            }
        }
        let call = self.fill_holes(call, filling);
        self.bound.localized.retain(|variable| !taken.contains(variable));
        if before.is_empty() {
            return call;
        }
        quote_spanned! {span=>
            match () {
                () => {
                    #before
                    let __output = #call;
                    #[allow(unreachable_code)] { #after __output }
                }
            }
        }
    }
}

/// Whether the variable is mutable, or may hold a `&mut` that can be used although it is not.
fn needs_unique_access(variable: &Variable) -> bool {
    let Some(ty) = &variable.ty else {
        return variable.mutable || !(variable.copies || variable.is_collection);
    };
    let mut may_borrow = ty.to_token_stream().to_string().contains('\'');
    for_each_ident(ty.to_token_stream(), &mut |word| may_borrow |= word == "mut" || word == "_");
    variable.mutable || may_borrow && !variable.copies
}

/// Generated tokens, shown at `at`.
pub fn respanned(tokens: TokenStream, at: Span) -> TokenStream {
    let respan = |mut tree: TokenTree| {
        tree.set_span(tree.span().located_at(at));
        tree
    };
    tokens.into_iter().map(respan).collect()
}
