//! What names mean at some point in a schema.

use std::cell::RefCell;
use std::rc::Rc;

use crate::Span;
use crate::model::binary::*;
use crate::syntax::Name;
use crate::syntax::binary::ast;

/// The names of a struct, or of one use of an alias or a layout, or of a loop's item.
#[derive(Default)]
pub(super) struct Scope<'a> {
    /// Looked in for a name that is not here, in this order.
    pub outer: Vec<Rc<Scope<'a>>>,
    /// For a layout, the scope that uses it, where its stored fields can be named too.
    pub user: Option<Rc<Scope<'a>>>,
    /// For what a layout's `..` stands for, the scope where those fields are declared.
    pub home: Option<Rc<Scope<'a>>>,
    pub types: Vec<(&'a Name, &'a ast::Type, Rc<Scope<'a>>)>,
    pub names: RefCell<Vec<(&'a Name, Binding<'a>)>>,
}

#[derive(Clone)]
pub(super) enum Binding<'a> {
    Param(usize, Shape),
    Field(FieldId),
    Block(BlockId),
    Item(usize, Shape),
    /// The argument of an alias or a layout, which is resolved wherever the parameter is used.
    Argument(&'a ast::Param, &'a ast::Expr, Rc<Scope<'a>>),
    /// Its mistake has been reported.
    Broken,
}

impl<'a> Scope<'a> {
    /// A scope inside this one with one more name.
    pub fn with(self: &Rc<Self>, name: &'a Name, binding: Binding<'a>) -> Rc<Self> {
        Rc::new(Self { outer: vec![self.clone()], names: vec![(name, binding)].into(), ..Self::default() })
    }

    pub fn find(&self, name: &str) -> Option<Binding<'a>> {
        self.find_declared(name).map(|(_, binding)| binding)
    }

    /// The same, with the place of its declaration.
    pub fn find_declared(&self, name: &str) -> Option<(Span, Binding<'a>)> {
        let own = self.names.borrow().iter().find(|(own, _)| own.text == name).map(|(own, to)| (own.span, to.clone()));
        own.or_else(|| self.outer.iter().find_map(|outer| outer.find_declared(name)))
    }

    /// Type parameters are lexical: the content of a layout does not see the layout's.
    pub fn find_type(&self, name: &str) -> Option<(&'a Name, &'a ast::Type, Rc<Self>)> {
        let own = self.types.iter().find(|(own, ..)| own.text == name).cloned();
        own.or_else(|| self.outer.first()?.find_type(name))
    }

    /// The same types, and no values.
    pub fn only_types(&self) -> Rc<Self> {
        let outer = self.outer.first().map(|outer| outer.only_types());
        let types = self.types.iter().map(|(name, ty, scope)| (*name, *ty, scope.only_types()));
        Rc::new(Self { outer: outer.into_iter().collect(), types: types.collect(), ..Self::default() })
    }

    pub fn visible(&self) -> Vec<&'a str> {
        let own: Vec<_> = self.names.borrow().iter().map(|(name, _)| &*name.text).collect();
        own.into_iter().chain(self.outer.iter().flat_map(|outer| outer.visible())).collect()
    }

    /// Declares a name, and gives what already had it. A `shared` one is also declared where a layout is used.
    pub fn declare(&self, name: &'a Name, binding: Binding<'a>, shared: bool) -> Option<Binding<'a>> {
        if let Some(home) = &self.home {
            return home.declare(name, binding, shared);
        }
        let clash =
            self.names.borrow().iter().find(|(own, _)| own.text == name.text).map(|(_, binding)| binding.clone());
        self.names.borrow_mut().push((name, binding.clone()));
        clash.or_else(|| self.user.as_ref().filter(|_| shared)?.declare(name, binding, shared))
    }
}

/// Where an expression stands, which decides what it may use.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Mode {
    /// Only constants and parameters.
    #[default]
    Pure,
    /// What has been read so far.
    Layout,
    /// Anything in the struct.
    Formula,
    /// What has been read so far, and a look ahead.
    Quirk,
    /// Any stored field: the `while` of a quirk.
    Stored,
    Signature,
}

#[derive(Clone, Default)]
pub(super) struct Context {
    pub decl: Option<DeclId>,
    pub mode: Mode,
    /// The index of the draft step in hand.
    pub position: usize,
    /// How many loop items are in scope.
    pub items: usize,
    /// Whether this is the condition of an array's `until`, or of its `while`.
    pub is_until: bool,
    pub is_while: bool,
    /// In the condition of a `check`, and outside any `was`, what those have kept so far.
    pub remembered: Option<Vec<(String, Expr)>>,
    /// See [`Checker::with_open_order`](super::Checker::with_open_order).
    pub order_is_open: bool,
    /// The numbers that the expression has named, each with its source text and its loop depth.
    pub seen: Vec<(String, Expr, usize)>,
}

impl Context {
    pub fn of(decl: DeclId) -> Self {
        Self { decl: Some(decl), ..Self::default() }
    }
}
