//! Resolves an array: where it ends, and what its items see of it.

use std::rc::Rc;
use std::sync::LazyLock;

use super::Checker;
use super::expr::Kind;
use super::scope::{Mode, Scope};
use crate::Span;
use crate::model::binary::*;
use crate::syntax::Name;
use crate::syntax::binary::ast::{self, ExtentKind};

/// What an item calls its place in its array, and a name for a running value that nothing can use.
static INDEX: LazyLock<Name> = LazyLock::new(|| Name { text: "index".into(), span: Span::default() });
static NAMELESS: LazyLock<Name> = LazyLock::new(|| Name { text: String::new(), span: Span::default() });
const NUMBER: Shape = Shape::Int { bits: 64, signed: true };

/// The name and the next value of what runs through an array.
type With<'a> = Option<(&'a Name, &'a ast::Expr)>;

impl<'a> Checker<'a> {
    pub(super) fn array(
        &mut self,
        item: &'a ast::Type,
        extent: &'a ast::Extent,
        with: With<'a>,
        scope: &Rc<Scope<'a>>,
    ) -> Option<Type> {
        let special = match &extent.kind {
            ExtentKind::While(test) => {
                self.harder("an array that looks ahead for its end");
                if self.cx.items > 0 {
                    self.error(test.span, "`while` cannot be used inside an array that has `with` or `index`");
                }
                let sees_array =
                    with.is_some() || self.uses_index(item.span, scope) || self.uses_index(test.span, scope);
                let test = self.in_array(sees_array, with, scope, |checker, scope| checker.goes_on(test, scope));
                Special::While(self.seeing_item(sees_array, item, with, scope)?, test)
            }
            ExtentKind::Sizes(written) | ExtentKind::Ends(written, _) => {
                self.harder("a table of sizes");
                let table = self.ty(written, scope);
                let is_number = |ty: &Type| {
                    matches!(ty, Type::Int(int) if !int.signed) || matches!(ty, Type::Varint(v) if !v.is_signed())
                };
                if !matches!(&table, Type::Array(size, Repeat::Count(_) | Repeat::Bytes(_) | Repeat::Before(_)) if is_number(size))
                {
                    self.error(
                        written.span,
                        "the table must be an array of unsigned integers, with a length or a terminator",
                    );
                }
                let listed = match &extent.kind {
                    ExtentKind::Ends(_, Some(base)) => Listed::EndsFrom(self.number(base, scope)),
                    ExtentKind::Ends(_, None) => Listed::Ends,
                    _ => Listed::Sizes,
                };
                Special::Sizes { item: self.item(item, with, scope)?, table, listed }
            }
            ExtentKind::Linked(offset, align) => {
                self.harder("a linked list");
                let (offset, align) = (self.int_type(offset, scope), align.as_ref().map(|to| self.amount(to, scope)));
                Special::Linked { item: self.item(item, with, scope)?, offset, align: align.unwrap_or(Expr::Int(1)) }
            }
            _ => {
                let repeat = self.repeat(item, extent, scope)?;
                return Some(Type::Array(self.item(item, with, scope)?.into(), repeat));
            }
        };
        Some(special.into())
    }

    fn item(&mut self, item: &'a ast::Type, with: With<'a>, scope: &Rc<Scope<'a>>) -> Option<Type> {
        self.seeing_item(with.is_some() || self.uses_index(item.span, scope), item, with, scope)
    }

    fn seeing_item(
        &mut self,
        sees_array: bool,
        item: &'a ast::Type,
        with: With<'a>,
        scope: &Rc<Scope<'a>>,
    ) -> Option<Type> {
        if !sees_array {
            return Some(self.ty(item, scope));
        }
        self.harder("items that see their array");
        let shape = self.shape(item, scope)?;
        self.in_array(true, with, scope, |checker, scope| {
            let next = with.map_or(Expr::Int(0), |(_, next)| {
                checker.with_item(&super::types::IT, shape, scope, |checker, scope| checker.number(next, scope))
            });
            Some(Special::Running { item: checker.ty(item, scope), next }.into())
        })
    }

    /// The condition of a `while`.
    fn goes_on(&mut self, test: &'a ast::Expr, scope: &Rc<Scope<'a>>) -> Expr {
        let (mode, is_while) = (self.cx.mode, std::mem::replace(&mut self.cx.is_while, true));
        if matches!(mode, Mode::Layout | Mode::Pure) && self.cx.decl.is_some() {
            self.cx.mode = Mode::Quirk;
        }
        let test = self.typed(test, scope, Kind::Bool);
        (self.cx.mode, self.cx.is_while) = (mode, is_while);
        test
    }

    fn is_index_taken(&self, scope: &Scope<'a>) -> bool {
        scope.find(&INDEX.text).is_some() || self.names.contains_key(&*INDEX.text)
    }

    fn uses_index(&self, span: Span, scope: &Scope<'a>) -> bool {
        let is_between_names = |letter: char| !letter.is_alphanumeric() && letter != '_' && letter != '.';
        !self.is_index_taken(scope) && self.text(span).split(is_between_names).any(|word| word == INDEX.text)
    }

    /// Runs `resolve` with an item's index and running value in scope, if it `sees_array`.
    fn in_array<T>(
        &mut self,
        sees_array: bool,
        with: With<'a>,
        scope: &Rc<Scope<'a>>,
        resolve: impl FnOnce(&mut Self, &Rc<Scope<'a>>) -> T,
    ) -> T {
        if !sees_array {
            return resolve(self, scope);
        }
        self.with_item(if self.is_index_taken(scope) { &NAMELESS } else { &INDEX }, NUMBER, scope, |checker, scope| {
            checker.with_item(with.map_or(&NAMELESS, |(name, _)| name), NUMBER, scope, resolve)
        })
    }
}
