//! What the names of a schema are called in one Rust function.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;

use crate::Span;
use crate::model::binary::*;
use crate::model::names::value_name;

/// The kind of function that code is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    /// A `read` or a `write`.
    Steps,
    /// A check or a formula that those call. It is given what it uses, numbers by value and the rest by reference.
    Apart,
    /// A function of the schema, whose parameters are anything with a number.
    Function,
}

/// The names in scope in one struct, union or function.
pub(super) struct Scope<'m> {
    pub format: &'m Format,
    pub record: Option<&'m Struct>,
    pub params: &'m [Param],
    pub side: Cell<Side>,
    /// The input or the output, and a view of it that a closure can hold.
    pub cx: String,
    pub look: String,
    /// How many loop items are in scope.
    pub items: Cell<usize>,
    /// How many stand outside the index and the running value of an array, if those are in scope.
    pub running_from: Cell<Option<usize>>,
    /// In the condition of a `while`, which is given the input as it is before each item.
    pub is_while: Cell<bool>,
    pub heap: String,
    pub streamed: super::streamed::Streamed,
    /// The word that bit fields are in.
    pub word: RefCell<String>,
    /// The part of the schema in hand, whose spelling of numbers is kept.
    pub near: Cell<Option<Span>>,
    marks: Vec<String>,
    taken: RefCell<HashSet<String>>,
}

impl<'m> Scope<'m> {
    pub fn new(format: &'m Format, record: Option<&'m Struct>, params: &'m [Param], side: Side) -> Self {
        let fields = record.into_iter().flat_map(|record| &record.fields).map(|field| &field.name);
        let taken = fields.chain(params.iter().map(|param| &param.name)).map(|name| value_name(name)).collect();
        let (cx, look, items, running_from, is_while, heap, streamed, word, near, marks) = Default::default();
        let mut scope = Self {
            format,
            record,
            params,
            side: side.into(),
            cx,
            look,
            items,
            running_from,
            is_while,
            heap,
            streamed,
            word,
            near,
            marks,
            taken: RefCell::new(taken),
        };
        (scope.cx, scope.look) = (scope.free("cx"), scope.free("look"));
        scope.heap = scope.fresh("heap");
        scope.marks = record.into_iter().flat_map(|record| &record.marks).map(|mark| scope.fresh(&mark.name)).collect();
        scope
    }

    /// `name`, changed if a field or a parameter has it.
    pub fn free(&self, name: &str) -> String {
        // No name from a schema ends in an underscore once it is in snake case.
        format!("{name}{}", if self.taken.borrow().contains(name) { "_" } else { "" })
    }

    /// A name for a variable that nothing else has.
    pub fn fresh(&self, hint: &str) -> String {
        let names =
            std::iter::once(value_name(hint)).chain((2..).map(|number| value_name(&format!("{hint}_{number}"))));
        names.into_iter().find(|name| self.taken.borrow_mut().insert(name.clone())).unwrap_or_default()
    }

    pub fn param(&self, index: usize) -> String {
        let is_held =
            |record: &Struct| index == 0 && record.fields.first().is_some_and(|field| matches!(field.role, Role::Tag));
        if self.record.is_some_and(is_held) { "tag__".into() } else { value_name(&self.params[index].name) }
    }

    pub fn field(&self, id: FieldId) -> &'m Field {
        &self.record.expect("only a struct's expressions name fields")[id]
    }

    pub fn mark(&self, id: MarkId) -> &str {
        &self.marks[id.0]
    }

    pub fn item(&self, depth: usize) -> String {
        self.free(&match self.running_from.get().and_then(|first| depth.checked_sub(first)) {
            Some(0) => "index".into(),
            Some(1) => "running".into(),
            Some(2) => "item".into(),
            _ if depth == 0 => "item".into(),
            _ => format!("item{}", depth + 1),
        })
    }

    /// What answers for the offset and the size of the file. A closure cannot hold the input or the output itself.
    pub fn state(&self) -> &str {
        let is_in_closure = self.items.get() > 0 && self.side.get() != Side::Apart && !self.is_while.get();
        if is_in_closure { &self.look } else { &self.cx }
    }

    /// Whether the writer has a copy of a stored field, as the reader has, and not a reference to it.
    pub fn is_copied(&self, field: &Field) -> bool {
        let is_enum = matches!(field.shape, Shape::Named(id) if self.format[id].as_enum().is_some());
        is_enum || matches!(field.shape, Shape::Int { .. } | Shape::Bool) || field.is_plain(&self.format.decls)
    }

    /// Whether a `let` field is an `rt::Let`, which knows its place and whether it is there, and not a bare value.
    pub fn is_wrapped(&self, id: FieldId) -> bool {
        let (field, record) = (self.field(id), self.record.expect("only a struct has fields"));
        match field.formula() {
            None | Some(Formula::Patched | Formula::Magic(_)) => false,
            Some(Formula::Checksum { .. } | Formula::LaterOffset) => true,
            Some(Formula::Stated { .. }) if expected_at_once(record, id).is_none() => true,
            Some(Formula::Implied(_) | Formula::Stated { .. }) => {
                field.shape == Shape::Bytes || (field.when.is_some() && matches!(field.shape, Shape::Named(_)))
            }
        }
    }
}

/// The formula of a `let` field that is a number and is verified as soon as it is read, which one call then does.
pub(super) fn expected_at_once(record: &Struct, id: FieldId) -> Option<&Expr> {
    let is_pair = |steps: &[Step]| matches!((&steps[0].kind, &steps[1].kind), (StepKind::Field(a), StepKind::Verify(b)) if [*a, *b] == [id; 2]);
    let field = &record[id];
    let Formula::Stated { read, .. } = field.formula()? else { return None };
    let is_simple = field.shape != Shape::Bytes && field.expected_key.is_none() && field.recall_key.is_none();
    // What is kept goes under the field's name, and errors under its label.
    let has_one_name =
        field.name == field.label || !matches!(&field.role, Role::Derived(_, verdict) if verdict.tolerates());
    (is_simple && has_one_name && record.steps.windows(2).any(is_pair)).then_some(read)
}
