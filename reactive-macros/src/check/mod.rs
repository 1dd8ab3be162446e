//! Stage 2: a syntax tree to a checked program.
//!
//! One walk resolves names, turns the derived statements into simpler ones and records the flow of
//! control. The rules that need the whole program are checked after it.

mod assignments;
mod blocks;
mod code;
mod constructs;
mod control;
mod flow;
mod items;
mod jumps;
mod least_wait;
mod loops;
mod macros;
mod names;
mod parts;
mod patterns;
mod races;
mod triggers;
pub mod types;
mod warnings;

use std::collections::HashMap;
use std::fmt::Display;

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Stmt, Type};

use self::flow::Flow;
use self::jumps::{Target, TargetKind};
use self::names::Names;
use self::triggers::{Meaning, Traffic};
use crate::diagnostics::{Diagnostics, Lint, Warning};
use crate::program::{
    Channel, ChannelId, Header, Hole, HoleId, LoopRule, MACHINE, NodeId, Part, PartId, Program,
    Role, TargetId, Variable, VariableId,
};
use crate::syntax::cfg::is_disabled;
use crate::syntax::tokens::plain_name;
use crate::syntax::{Construct, Machine};
use crate::table::Table;

/// The most trails that one machine may have.
const MAX_TRAILS: usize = 10_000;

struct Checker<'d> {
    header: &'d Header,
    diagnostics: &'d mut Diagnostics,
    constructs: Vec<Option<Construct>>,

    channels: Table<ChannelId, Channel>,
    variables: Table<VariableId, Variable>,
    parts: Table<PartId, Part>,
    holes: Table<HoleId, Hole>,
    items: items::ItemTable,
    lint_attributes: Vec<Attribute>,
    target_count: usize,
    trail_count: usize,

    locals: Names<patterns::Local>,
    names: Names<Meaning>,
    /// Where the names of the current block start.
    block_names: usize,
    targets: Vec<Target>,
    code: code::Piece,
    allowed: Vec<Lint>,
    /// Why the current statement cannot wait.
    no_waits: Option<&'static str>,
    /// Whether a `when` is around the current statement.
    is_guarded: bool,

    flow: Flow,
    /// The ends of the pending finalizers, and the aborts of the constructs around.
    leaving: Vec<NodeId>,
    /// The abort of the innermost parallel construct.
    abort: Option<NodeId>,
    /// The variables that a pending finalizer or a pool still needs.
    pinned: Vec<VariableId>,
    /// The variables that each finalizer being read has used so far.
    finalizing: Vec<Vec<VariableId>>,
    traffic: Table<ChannelId, Traffic>,
    sharing: Vec<races::Sharing>,
}

/// What a construct's surroundings want of its value.
#[derive(Clone, Default)]
struct Want {
    value: bool,
    /// Whether a pattern is to hold the value, so that there has to be one.
    bound: bool,
    ty: Option<Type>,
}

impl Want {
    fn value(ty: Option<Type>) -> Self {
        Self { value: true, bound: false, ty }
    }
}

pub fn check(machine: Machine, diagnostics: &mut Diagnostics) -> Program {
    let Machine { header, body, constructs } = machine;
    let mut checker = Checker::new(&header, constructs, diagnostics);
    checker.allow(&header.attributes);
    let parameters = checker.declare_header();
    let wanted = header.result.is_some() || !header.is_item();
    let result = wanted.then(|| checker.value(header.name.span(), header.result.clone(), true));
    checker.open_target(TargetKind::Machine, None, Some(MACHINE), header.result.clone());
    let want = if wanted { Want::value(header.result.clone()) } else { Want::default() };
    let body = checker.block_from(0, body, &want);
    checker.flow.settle(&mut checker.variables, &mut checker.holes);
    if header.options.deny_races {
        checker.refuse_races();
    }
    let Checker { channels, variables, parts, holes, items, lint_attributes, .. } = checker;
    let mut program = Program {
        items: items.finish(),
        loop_rule: LoopRule::default(),
        header,
        body,
        parameters,
        channels,
        variables,
        parts,
        holes,
        lint_attributes,
        result,
    };
    program.loop_rule = loops::check(&program, diagnostics);
    program
}

impl<'d> Checker<'d> {
    fn new(
        header: &'d Header,
        constructs: Vec<Option<Construct>>,
        diagnostics: &'d mut Diagnostics,
    ) -> Self {
        Self {
            header,
            diagnostics,
            constructs,
            channels: Table::default(),
            variables: Table::default(),
            parts: Table::default(),
            holes: Table::default(),
            items: items::ItemTable::default(),
            lint_attributes: Vec::new(),
            target_count: 1,
            trail_count: 1,
            locals: Names::default(),
            names: Names::default(),
            block_names: 0,
            targets: Vec::new(),
            code: code::Piece::default(),
            allowed: header.options.allowed.clone(),
            no_waits: None,
            is_guarded: false,
            flow: Flow::new(),
            leaving: Vec::new(),
            abort: None,
            pinned: Vec::new(),
            finalizing: Vec::new(),
            traffic: Table::default(),
            sharing: Vec::new(),
        }
    }

    fn declare_header(&mut self) -> Vec<VariableId> {
        let header = self.header;
        let mut variants = HashMap::new();
        for port in &header.ports {
            self.declare_channel(port.clone());
            let (name, variant) = (&port.name, port.variant());
            if let Some(other) = variants.insert(plain_name(&variant), name)
                && plain_name(other) != plain_name(name)
            {
                let advice = format!("`{other}` and `{name}` both become `{variant}`; rename one");
                self.diagnostics.error(name.span(), advice);
            }
        }
        let mut parameters = Vec::new();
        for parameter in &header.parameters {
            let ty = parameter.ty.clone().or_else(|| self.infer(parameter.value.as_ref()?));
            let name = parameter.name.clone();
            if header.context.as_ref().is_some_and(|context| context.name == name) {
                let advice = format!("the context is called `{name}` too; rename one");
                self.diagnostics.error(name.span(), advice);
            }
            let variable = Variable::new(name, Role::Parameter, ty);
            parameters.push(Variable { mutable: parameter.mutable, annotated: true, ..variable });
        }
        let parameters = parameters.into_iter().map(|it| self.declare(it)).collect();
        self.code.number += 1;
        parameters
    }

    fn new_target(&mut self) -> TargetId {
        self.target_count += 1;
        TargetId(self.target_count - 1)
    }

    /// A variable for the value of a construct.
    fn value(&mut self, span: Span, ty: Option<Type>, annotated: bool) -> VariableId {
        let annotated = annotated && ty.is_some();
        let value = self.hidden("value", span, Role::Value, ty);
        self.variables[value].annotated = annotated;
        value
    }

    fn count_trails(&mut self, more: usize, span: Span) {
        let before = self.trail_count;
        self.trail_count += more;
        if before <= MAX_TRAILS && self.trail_count > MAX_TRAILS {
            let advice = "a machine can have at most 10,000 trails; \
                          move some into a machine of their own, and `run` it or use a `pool`";
            self.diagnostics.error(span, advice);
        }
    }

    fn warn(&mut self, lint: Lint, span: Span, message: impl Display) {
        if !self.allowed.contains(&lint) {
            self.diagnostics.warnings.push(Warning { lint, span, message: message.to_string() });
        }
    }

    /// Turns off the warnings that `attributes` allow, in the compiler's words or in rustc's.
    fn allow(&mut self, attributes: &[Attribute]) {
        for attribute in attributes {
            if attribute.path().is_ident("reactive") {
                let mut options = crate::syntax::Options::default();
                self.diagnostics.keep(options.read(attribute));
                self.allowed.extend(options.allowed);
            } else if attribute.path().is_ident("allow") {
                crate::syntax::tokens::for_each_ident(attribute.to_token_stream(), &mut |name| {
                    self.allowed.extend(Lint::covered_by(&name.to_string()));
                });
            }
        }
    }
}

/// The attributes in front of a statement. syn hangs them on whichever node comes first.
fn attributes_of(statement: &Stmt) -> Vec<Attribute> {
    match statement {
        Stmt::Local(local) => local.attrs.clone(),
        Stmt::Macro(call) => call.attrs.clone(),
        Stmt::Expr(syn::Expr::Block(syn::ExprBlock { attrs, .. }), _)
        | Stmt::Expr(syn::Expr::Loop(syn::ExprLoop { attrs, .. }), _)
        | Stmt::Expr(syn::Expr::While(syn::ExprWhile { attrs, .. }), _)
        | Stmt::Expr(syn::Expr::ForLoop(syn::ExprForLoop { attrs, .. }), _)
        | Stmt::Expr(syn::Expr::If(syn::ExprIf { attrs, .. }), _)
        | Stmt::Expr(syn::Expr::Match(syn::ExprMatch { attrs, .. }), _) => attrs.clone(),
        _ => {
            let leading = |input: ParseStream<'_>| {
                let attributes = Attribute::parse_outer(input)?;
                input.parse().map(|_: TokenStream| attributes)
            };
            leading.parse2(statement.to_token_stream()).unwrap_or_default()
        }
    }
}
