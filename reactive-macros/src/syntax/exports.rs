//! `pub` on a parameter, a `let` or a pool. `pub let` is not Rust, so it becomes an attribute.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Attribute, Pat, Stmt, Token, Type, Visibility};

use super::exprs::remove_attributes;
use super::patterns::names_in;
use super::scanner::{Cursor, Scanner, is_operand_word};
use super::tokens::{self, is_punct, is_word, trees};

const MARK: &str = "__reactive_pub";

pub(super) const ONLY_ITEMS: &str = "only an item machine has methods for `pub`; \
                                     remove it, and capture a variable that the host can read";

/// How the method that shows a variable or a pool is declared.
#[derive(Clone)]
pub struct Export {
    pub visibility: Visibility,
    pub docs: Vec<Attribute>,
}

impl Export {
    /// Nothing, unless there is a `pub`.
    pub(super) fn new(visibility: Visibility, attributes: &[Attribute]) -> Option<Self> {
        let docs = attributes.iter().filter(|it| is_doc(it)).cloned().collect();
        (!matches!(visibility, Visibility::Inherited)).then_some(Self { visibility, docs })
    }

    pub fn span(&self) -> Span {
        self.visibility.span()
    }
}

/// A variable or a pool that is declared `pub`.
pub struct Shown {
    pub export: Export,
    pub name: Ident,
    pub ty: Option<Type>,
    pub is_pool: bool,
}

/// What the statements of a machine show, whether or not they parse as a whole.
pub fn shown(statements: TokenStream) -> Vec<Shown> {
    let (trees, mut found) = (trees(statements), Vec::new());
    for statement in trees.split(|it| is_punct(Some(it), ';')) {
        for at in (0..statement.len()).filter(|&at| is_word(statement.get(at), "pub")) {
            let attributes = statement[..at].rchunks(2).take_while(|it| is_punct(it.first(), '#'));
            let declaration = tokens::stream(&statement[at - 2 * attributes.count()..]);
            found.extend(shown_by.parse2(declaration).unwrap_or_default());
        }
    }
    found
}

fn shown_by(input: ParseStream<'_>) -> syn::Result<Vec<Shown>> {
    let attributes = Attribute::parse_outer(input)?;
    let export = Export::new(input.parse()?, &attributes);
    let is_pool = input.parse::<Option<Token![let]>>()?.is_none();
    if is_pool && input.parse::<Ident>()? != "pool" || super::cfg::is_disabled(&attributes) {
        return Err(input.error("nothing is shown"));
    }
    let pattern = Pat::parse_single(input)?;
    let is_typed = input.parse::<Option<Token![:]>>()?.is_some();
    let ty = input.fork().parse().ok().filter(|_| is_typed && matches!(pattern, Pat::Ident(_)));
    input.parse::<TokenStream>()?;
    let show = |it: &syn::PatIdent| {
        Some(Shown { export: export.clone()?, name: it.ident.clone(), ty: ty.clone(), is_pool })
    };
    Ok(names_in(&pattern).into_iter().filter_map(show).collect())
}

/// Whether `ident` names the attribute that stands for a `pub`.
pub fn is_export_mark(ident: &Ident) -> bool {
    ident == MARK
}

fn is_doc(attribute: &Attribute) -> bool {
    attribute.path().is_ident("doc")
}

impl Scanner<'_> {
    /// Takes a visibility that stands before `let` or `pool`, and gives what to put in its place.
    pub(super) fn export(&mut self, cursor: &mut Cursor<'_>) -> Option<TokenStream> {
        let declares = |at: usize| {
            is_word(cursor.ahead(at), "let")
                || is_word(cursor.ahead(at), "pool") && is_operand_word(cursor.ahead(at + 1))
        };
        let length = [1, 2].into_iter().find(|&length| declares(length))?;
        let visibility: Visibility = syn::parse2(tokens::stream(&cursor.rest[..length])).ok()?;
        let span = cursor.take(length)[0].span();
        let advice = match visibility {
            // An empty `$vis` of a macro.
            Visibility::Inherited => return Some(TokenStream::new()),
            _ if !self.is_item => ONLY_ITEMS,
            _ if self.depth > 1 => {
                "`pub` works only in the outermost block of a machine; move this declaration there"
            }
            _ => {
                let mark = Ident::new(MARK, span);
                return Some(quote!(#[#mark(#visibility)]));
            }
        };
        self.diagnostics.error(span, advice);
        Some(TokenStream::new())
    }
}

/// Takes the `pub` off a statement, together with the doc comments, which are those of the method.
pub fn take_export(statement: &mut Stmt, attributes: &[Attribute]) -> Option<Export> {
    let is_mark = |attribute: &Attribute| attribute.path().is_ident(MARK);
    let visibility = attributes.iter().find(|it| is_mark(it))?.parse_args().ok()?;
    remove_attributes(statement, |it| is_mark(it) || is_doc(it));
    Export::new(visibility, attributes)
}
