//! What the checker knows of a declaration while it is still working on it.

use std::collections::HashSet;
use std::rc::Rc;

use super::scope::Scope;
use crate::Span;
use crate::model::binary::*;
use crate::syntax::Name;
use crate::syntax::binary::ast::{self, ItemKind, Placement};

/// What a declaration was made from.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Decl(&'a ast::Decl),
    /// The fields of a variant of this union. Its parameters are declared along with the union.
    Variant(&'a ast::Arm),
}

/// What the checker knows of a declaration besides its model.
pub(super) struct Draft<'a> {
    pub source: Source<'a>,
    pub scope: Rc<Scope<'a>>,
    /// It has a mistake, so conclusions about it would only be more of the same.
    pub damaged: bool,
    /// Some of it did not parse, so a name that is missing may only have been lost.
    pub incomplete: bool,
    /// The fields and variants that were left out, because their types have mistakes.
    pub lost: Vec<&'a str>,
    /// A position is an index into these, and stands for the point just before that step.
    pub steps: Vec<DraftStep<'a>>,
    /// The position of each field's step.
    pub field_positions: Vec<usize>,
    /// The positions between which each field's bytes lie, and each block's.
    pub field_extents: Vec<(usize, usize)>,
    pub block_extents: Vec<(usize, usize)>,
    pub mark_positions: Vec<usize>,
    /// The `let` fields that have a `derive` statement, with its position.
    pub derived_at: Vec<(FieldId, usize)>,
    /// The `let` fields that have a formula.
    pub stated: HashSet<FieldId>,
    /// The fields whose names may be changed to keep them apart.
    pub renamable: Vec<FieldId>,
    /// The step that each draft step resolved to, if it has one of its own.
    pub resolved: Vec<Option<StepKind>>,
    /// The structs that its values are cut into, which no shape of it shows.
    pub pieces: Vec<DeclId>,
    /// A struct or a union has the byte order as its last parameter. An enum has that of each place where it is used.
    pub inherits_order: bool,
    /// How an enum is stored, if not in plain binary.
    pub varint: Option<formwork_runtime::Varint>,
}

impl<'a> Draft<'a> {
    /// Whether nothing is missing from it.
    pub fn is_whole(&self) -> bool {
        !self.incomplete && self.lost.is_empty()
    }

    pub fn new(source: Source<'a>, scope: Rc<Scope<'a>>, damaged: bool) -> Self {
        Self {
            source,
            scope,
            damaged,
            incomplete: damaged,
            lost: Vec::new(),
            steps: Vec::new(),
            field_positions: Vec::new(),
            field_extents: Vec::new(),
            block_extents: Vec::new(),
            mark_positions: Vec::new(),
            derived_at: Vec::new(),
            stated: HashSet::new(),
            renamable: Vec::new(),
            resolved: Vec::new(),
            pieces: Vec::new(),
            inherits_order: false,
            varint: None,
        }
    }
}

#[derive(Clone)]
pub(super) struct DraftStep<'a> {
    pub kind: DraftKind<'a>,
    pub when: Option<ConditionId>,
    pub span: Span,
    pub scope: Rc<Scope<'a>>,
}

#[derive(Clone)]
pub(super) enum DraftKind<'a> {
    /// In a `bits` block, the field's type is already set.
    Field(FieldId, &'a ItemKind),
    Condition(ConditionId, &'a ast::Expr),
    Open(BlockId, Option<&'a Name>, &'a Placement),
    Statement(&'a ast::Item),
    Done(Box<StepKind>),
}
