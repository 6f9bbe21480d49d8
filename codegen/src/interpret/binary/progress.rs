//! How far the steps of a struct have got, which is the same when reading and when writing.

use formwork_runtime as rt;
use rt::{Int, Kept};

use super::eval::Scope;
use super::value::Value;
use crate::model::binary::*;

/// What the runtime gave for opening a block.
#[derive(Clone, Copy)]
pub(super) enum Handle {
    Region(rt::Region),
    Footer(rt::Footer),
    Jump(rt::Jump),
    Later(Int),
}

/// What the steps so far have found.
pub(super) struct Progress {
    pub conditions: Vec<bool>,
    pub marks: Vec<Int>,
    pub blocks: Vec<Option<Handle>>,
    pub heap: rt::Heap,
    pub word: rt::Word,
}

impl Progress {
    pub fn new(model: &Struct, marks: Vec<Int>) -> Self {
        let (conditions, blocks) = (vec![false; model.conditions.len()], vec![None; model.blocks.len()]);
        Self { conditions, marks, blocks, heap: rt::Heap::default(), word: rt::Word::default() }
    }

    pub fn holds(&self, when: Option<ConditionId>) -> bool {
        when.is_none_or(|id| self.conditions[id.0])
    }

    /// What the next step can see. `outer` has the struct's arguments.
    pub fn scope<'a, 'm, C>(
        &'a self,
        outer: &Scope<'a, 'm, C>,
        model: &'m Struct,
        fields: &'a [Value<'m>],
        kept: &'a [(&'m str, Kept)],
    ) -> Scope<'a, 'm, C> {
        let (fields, order) = ((&*model.fields, fields), model.order.as_ref());
        Scope { fields, marks: &self.marks, word: self.word, order, heap: Some(&self.heap), kept, ..*outer }
    }
}
