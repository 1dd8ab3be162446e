//! Ordinary Rust. It stays as written, but for holes where it names a variable or jumps out.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Pat, Stmt};

use super::assignments::is_compound_assignment;
use super::flow::AccessKind;
use super::types::{bare, name_of, root_of};
use super::{Checker, is_disabled, races};
use crate::program::{Code, Hole, HoleId, Use, Variable, VariableId};
use crate::syntax::placeholder_index;
use crate::syntax::tokens::for_each_ident;

/// What an expression's surroundings do with it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Read,
    Write,
    Move,
    /// Types decide whether it is moved or borrowed.
    Unknown {
        writes: bool,
    },
}

const UNKNOWN: Mode = Mode::Unknown { writes: false };

/// The piece of code that is being read.
#[derive(Default)]
pub struct Piece {
    pub number: usize,
    /// The closures around the current expression, each with what it moves in if it is `move`.
    pub closures: Vec<Option<Vec<(Ident, VariableId)>>>,
    /// Variables that the call being read borrows, so that another argument cannot take them.
    pub borrowed: Vec<VariableId>,
    /// In the arguments of a macro that may have loops of its own, how many targets are outside it.
    pub outside_macro: usize,
    /// Holes without a marker, which only need their variables in reach.
    pub unmarked: Vec<HoleId>,
    /// Every variable mentioned so far.
    pub mentioned: Vec<VariableId>,
}

impl Checker<'_> {
    /// Makes one piece of code of the tokens that `read` gives, after it has visited them.
    pub(super) fn piece(&mut self, read: impl FnOnce(&mut Self) -> TokenStream) -> Code {
        self.flow.assume_reachable();
        let tokens = read(self);
        self.code.number += 1;
        let mut holes = std::mem::take(&mut self.code.unmarked);
        for_each_ident(tokens.clone(), &mut |ident| match HoleId::of_marker(ident) {
            Some(hole) if hole.0 < self.holes.len() => holes.push(hole),
            _ => self.items.note_mention(ident),
        });
        Code { tokens, holes, diverges: !self.flow.is_reachable() }
    }

    pub(super) fn code(&mut self, mut expr: Expr, mode: Mode) -> Code {
        self.piece(|this| {
            this.visit(&mut expr, mode);
            expr.into_token_stream()
        })
    }

    /// The marker of a new hole, with its operand if it has one.
    pub(super) fn hole(&mut self, hole: Hole, span: Span, operand: Option<TokenStream>) -> Expr {
        let marker = self.holes.push(hole).marker(span);
        let operand = operand.map(|operand| quote!((#operand)));
        Expr::Verbatim(quote!(#marker #operand))
    }

    /// Notes a mention of `name`, and gives its use if it needs a hole. That is the next to be
    /// made.
    pub(super) fn mention(&mut self, name: &Ident, mode: Mode, index: usize) -> Option<Use> {
        let variable = self.reach(name, mode)?;
        let can_take = mode == Mode::Move
            && self.code.closures.is_empty()
            && !self.variables[variable].copies
            && !self.code.borrowed.contains(&variable)
            && !self.pinned.contains(&variable);
        let take = AccessKind::Move(self.holes.next_id(), index);
        self.flow.access(variable, if can_take { take } else { AccessKind::Read }, name.span());
        // What it borrows from has to stay where it is as well.
        let Variable { captures, borrows, .. } = &self.variables[variable];
        for source in captures.iter().copied().chain(borrows.map(|it| it.0)) {
            self.flow.access(source, AccessKind::Read, name.span());
        }
        let may_move = matches!(mode, Mode::Move | Mode::Unknown { .. });
        Some(Use { variable, name: name.clone(), takes: false, may_move, splits: false })
    }

    /// The variable that `name` stands for, if this code has to reach out for it.
    pub(super) fn reach(&mut self, name: &Ident, mode: Mode) -> Option<VariableId> {
        let local = self.resolve(name);
        self.note_sharing(name, local.map(|local| local.variable), mode);
        let (variable, declared_in) = (local?.variable?, local?.code);
        self.variables[variable].used = true;
        if declared_in == self.code.number {
            return None;
        }
        self.code.mentioned.push(variable);
        self.finalizing.iter_mut().for_each(|needed| needed.push(variable));
        if let Some(captured) = self.code.closures.iter_mut().flatten().next() {
            if captured.iter().all(|(_, other)| *other != variable) {
                captured.push((name.clone(), variable));
            }
            return None;
        }
        Some(variable)
    }

    pub(super) fn visit(&mut self, expr: &mut Expr, mode: Mode) {
        match expr {
            Expr::Path(path) => {
                let Some(name) = path.path.get_ident().filter(|_| path.qself.is_none()) else {
                    return;
                };
                if let Some(index) = placeholder_index(name) {
                    self.misplaced(index, name.span());
                } else if let Some(mention) = self.mention(name, mode, 0) {
                    *expr = self.hole(Hole::Use(mention), name.span(), None);
                }
            }
            Expr::Paren(inner) => self.visit(&mut inner.expr, mode),
            Expr::Group(inner) => self.visit(&mut inner.expr, mode),
            Expr::Field(field) => {
                self.visit(&mut field.base, if mode == Mode::Move { UNKNOWN } else { mode });
            }
            Expr::Index(index) => {
                let writes = matches!(mode, Mode::Write | Mode::Unknown { writes: true });
                self.visit(&mut index.expr, if writes { Mode::Write } else { Mode::Read });
                self.visit(&mut index.index, Mode::Read);
            }
            Expr::Unary(unary) => {
                self.visit(&mut unary.expr, if mode == Mode::Move { UNKNOWN } else { mode });
            }
            Expr::Reference(reference) => {
                let mode = if reference.mutability.is_some() { Mode::Write } else { Mode::Read };
                self.visit(&mut reference.expr, mode);
            }
            Expr::Binary(binary) => self.visit_binary(binary),
            Expr::Assign(_) => self.visit_assignment(expr),
            Expr::Call(call) => {
                let writes = name_of(&call.func).is_some_and(|it| self.resolve(it).is_some());
                self.visit(&mut call.func, Mode::Unknown { writes });
                self.visit_operands(None, call.args.iter_mut().collect());
            }
            Expr::MethodCall(call) => {
                let receiver = root_of(&call.receiver).cloned();
                let mode = receiver_mode(&call.method);
                self.visit(&mut call.receiver, mode);
                self.visit_operands(receiver.as_ref(), call.args.iter_mut().collect());
            }
            Expr::Tuple(tuple) => self.visit_operands(None, tuple.elems.iter_mut().collect()),
            Expr::Array(array) => self.visit_operands(None, array.elems.iter_mut().collect()),
            Expr::Struct(record) => self.visit_struct(record),
            Expr::Closure(_) | Expr::Async(_) => self.visit_closure(expr),
            Expr::Macro(call) => {
                if let Some(replacement) = self.visit_macro_call(&mut call.mac) {
                    *expr = replacement;
                }
            }
            Expr::Const(_) | Expr::Verbatim(_) => {}
            _ => {
                if !self.visit_control(expr) {
                    visit_mut::visit_expr_mut(&mut Operands(self), expr);
                }
            }
        }
    }

    /// Visits values that are moved into one call or constructor.
    pub(super) fn visit_operands(&mut self, receiver: Option<&Ident>, operands: Vec<&mut Expr>) {
        let mark = self.code.borrowed.len();
        let lent = operands.iter().filter_map(|operand| match bare(operand) {
            Expr::Reference(reference) => root_of(&reference.expr),
            _ => None,
        });
        let lent: Vec<_> = lent.chain(receiver).filter_map(|n| self.resolve(n)?.variable).collect();
        self.code.borrowed.extend(lent);
        for operand in operands {
            self.visit(operand, Mode::Move);
        }
        self.code.borrowed.truncate(mark);
    }

    fn visit_binary(&mut self, binary: &mut syn::ExprBinary) {
        use BinOp::{And, Eq, Ge, Gt, Le, Lt, Ne, Or};
        match binary.op {
            And(_) | Or(_) => {
                self.visit(&mut binary.left, Mode::Read);
                let skipped = self.flow.current;
                self.visit(&mut binary.right, Mode::Read);
                let join = self.flow.step();
                self.flow.edge(skipped, join);
            }
            Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) => {
                self.visit(&mut binary.left, Mode::Read);
                self.visit(&mut binary.right, Mode::Read);
            }
            _ if is_compound_assignment(binary.op) => {
                self.refuse_immutable(&binary.left);
                self.visit(&mut binary.right, Mode::Move);
                self.visit(&mut binary.left, Mode::Write);
            }
            _ => self.visit_operands(None, vec![&mut *binary.left, &mut *binary.right]),
        }
    }

    fn visit_struct(&mut self, record: &mut syn::ExprStruct) {
        for field in record.fields.iter_mut().filter(|field| !is_disabled(&field.attrs)) {
            match name_of(&field.expr).filter(|_| field.colon_token.is_none()).cloned() {
                Some(name) => {
                    if let Some(mention) = self.mention(&name, Mode::Move, 0) {
                        let marker = self.holes.push(Hole::Shorthand(mention)).marker(name.span());
                        field.member = syn::Member::Named(marker);
                    }
                }
                None => self.visit(&mut field.expr, Mode::Move),
            }
        }
        if let Some(rest) = &mut record.rest {
            self.visit(rest, UNKNOWN);
        }
    }

    fn visit_closure(&mut self, expr: &mut Expr) {
        let (mark, start) = (self.locals.mark(), self.flow.current);
        let moves = matches!(expr, Expr::Closure(it) if it.capture.is_some())
            || matches!(expr, Expr::Async(it) if it.capture.is_some());
        self.code.closures.push(moves.then(Vec::new));
        let targets = std::mem::take(&mut self.targets);
        let outside_macro = std::mem::take(&mut self.code.outside_macro);
        match expr {
            Expr::Closure(closure) => {
                for input in &mut closure.inputs {
                    self.bind(input, None, false);
                }
                self.visit(&mut closure.body, UNKNOWN);
            }
            Expr::Async(block) => self.visit_block(&mut block.block),
            _ => {}
        }
        (self.targets, self.code.outside_macro) = (targets, outside_macro);
        self.locals.release(mark);
        // However the body ends, the code round it goes on.
        let end = self.flow.step();
        self.flow.edge(start, end);
        let captured = self.code.closures.pop().flatten().unwrap_or_default();
        let mut uses = Vec::new();
        for (name, _) in captured {
            uses.extend(self.mention(&name, Mode::Move, uses.len()));
        }
        if !uses.is_empty() {
            *expr = self.hole(Hole::Capture(uses), expr.span(), Some(expr.to_token_stream()));
        }
    }

    pub(super) fn visit_block(&mut self, block: &mut syn::Block) {
        let mark = self.locals.mark();
        block.stmts.iter_mut().for_each(|statement| self.visit_statement(statement));
        self.locals.release(mark);
    }

    pub(super) fn visit_statement(&mut self, statement: &mut Stmt) {
        if is_disabled(&super::attributes_of(statement)) {
            return;
        }
        match statement {
            Stmt::Local(local) => {
                self.visit_initializer(local);
                self.bind(&mut local.pat, None, false);
            }
            Stmt::Expr(expr, _) => self.visit(expr, Mode::Move),
            Stmt::Macro(call) => {
                if let Some(replacement) = self.visit_macro_call(&mut call.mac) {
                    let attributes = &call.attrs;
                    let expr = Expr::Verbatim(quote!(#(#attributes)* #replacement));
                    *statement = Stmt::Expr(expr, call.semi_token);
                }
            }
            Stmt::Item(item) => self.visit_item(item),
        }
    }

    pub(super) fn visit_initializer(&mut self, local: &mut syn::Local) {
        let Some(initializer) = &mut local.init else { return };
        let splits = name_of(&initializer.expr).is_some() && !is_name(&local.pat);
        let hole = self.holes.next_id();
        self.visit(&mut initializer.expr, initializer_mode(&local.pat));
        if splits && hole != self.holes.next_id() {
            self.holes[hole].uses_mut()[0].splits = true;
        }
        if let Some((_, otherwise)) = &mut initializer.diverge {
            let matched = self.flow.current;
            self.visit(otherwise, Mode::Move);
            self.flow.current = matched;
        }
    }
}

/// Visits the operands of an expression that needs no treatment of its own.
struct Operands<'c, 'd>(&'c mut Checker<'d>);

impl VisitMut for Operands<'_, '_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        self.0.visit(expr, UNKNOWN);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.0.visit_block(block);
    }

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}
}

fn is_name(pattern: &Pat) -> bool {
    match pattern {
        Pat::Type(typed) => is_name(&typed.pat),
        other => matches!(other, Pat::Ident(_)),
    }
}

fn initializer_mode(pattern: &Pat) -> Mode {
    let mut borrows = false;
    for_each_ident(pattern.to_token_stream(), &mut |word| borrows |= word == "ref");
    match pattern {
        Pat::Type(typed) => initializer_mode(&typed.pat),
        Pat::Wild(_) => Mode::Read,
        _ if borrows => scrutinee_mode([pattern]),
        _ => Mode::Move,
    }
}

/// What these patterns may do with the value that they match.
pub fn scrutinee_mode<'p>(patterns: impl IntoIterator<Item = &'p Pat>) -> Mode {
    let (mut writes, mut after_ref) = (false, false);
    for pattern in patterns {
        for_each_ident(pattern.to_token_stream(), &mut |word| {
            writes |= after_ref && word == "mut";
            after_ref = word == "ref";
        });
    }
    Mode::Unknown { writes }
}

/// By convention these methods take `self`, so calling one is a move.
fn receiver_mode(method: &Ident) -> Mode {
    let name = method.to_string();
    if ["into", "unwrap", "expect"].contains(&name.split('_').next().unwrap_or_default()) {
        Mode::Move
    } else {
        Mode::Unknown { writes: !races::only_reads(&name) }
    }
}
