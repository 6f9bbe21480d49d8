//! A struct as the list of things that lie in a file, with any inner struct spelled out on request.

use std::collections::HashMap;

use crate::model::binary::*;

/// One step of a struct.
#[derive(Clone, Copy)]
pub(super) struct Part<'m> {
    pub step: &'m Step,
    pub record: &'m Struct,
    pub frame: usize,
    /// It is a field whose struct's steps follow it, in this frame.
    pub inlined: Option<usize>,
}

/// What a step is the step of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Field(FieldId),
    Condition(ConditionId),
    Mark(MarkId),
    Close(BlockId),
}

/// What decides the size of the region around something.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Room {
    /// The writer works it out.
    Grows,
    /// Stored fields do, or a constant that must be met exactly.
    Given,
    /// The schema does, and what is left over is padding. With the bytes that are left, if that is known.
    Padded(Option<u64>),
}

pub(super) struct Parts<'m> {
    pub format: &'m Format,
    /// For each struct whose steps are in the list, the part that is its field. The outermost has none.
    pub frames: Vec<Option<usize>>,
    pub list: Vec<Part<'m>>,
    index: HashMap<(usize, Key), usize>,
}

impl<'m> Part<'m> {
    pub fn field(&self) -> Option<&'m Field> {
        if let StepKind::Field(id) = self.step.kind { Some(&self.record[id]) } else { None }
    }

    /// Its field, if that is in the Rust struct and in the dump.
    pub fn stored(&self) -> Option<&'m Field> {
        self.field().filter(|field| field.is_stored())
    }

    /// The block that it opens.
    pub fn block(&self) -> Option<&'m BlockKind> {
        if let StepKind::Open(id) = self.step.kind { Some(&self.record.blocks[id.0].kind) } else { None }
    }

    /// Whether it is to be paired with a part of the other schema.
    pub fn is_layout(&self) -> bool {
        use StepKind::*;
        match self.step.kind {
            Verify(_) | Condition(_) | Mark(_) | OpenHeap | CloseHeap(_) | Rule(_) => false,
            Field(_) | Open(_) | Close(_) | PassFooter(_) | Word(_) | Pad(..) | Align { .. } | Heap(_) => {
                self.inlined.is_none()
            }
        }
    }

    /// Whether reading it can move the reader.
    pub fn takes_bytes(&self) -> bool {
        let is_empty = |field: &Field| matches!(field.role, Role::Tag | Role::Quirk { .. }) || self.is_bits();
        self.is_layout() && !self.field().is_some_and(is_empty)
    }

    pub fn is_bits(&self) -> bool {
        self.field().is_some_and(|field| matches!(field.ty, Type::Bits { .. }))
    }

    pub fn is_trailing(&self) -> bool {
        self.field().is_some_and(|field| matches!(field.role, Role::Trailing { .. }))
    }

    /// Whether it only ends a block, whose opening speaks for it.
    pub fn is_end(&self) -> bool {
        matches!(self.step.kind, StepKind::Close(_) | StepKind::PassFooter(_))
    }

    /// How many bits it always has, when it is there.
    pub fn bits(&self, format: &Format) -> Option<u64> {
        let size = match (&self.step.kind, self.field().map(|field| &field.ty)) {
            (_, Some(Type::Bits { width, .. })) => return Some((*width).into()),
            (_, Some(ty)) if self.takes_bytes() => ty.size(&format.decls),
            (StepKind::Pad(length, _), _) => length.size(),
            _ => return None,
        };
        size.least.checked_mul(8).filter(|_| size.fixed)
    }

    /// The length that is read first, and so could be a prefix.
    pub fn length(&self) -> Option<&'m Length> {
        match (&self.step.kind, self.block()) {
            (StepKind::Pad(length, _) | StepKind::Heap(length), _) | (_, Some(BlockKind::Region(length, _))) => {
                Some(length)
            }
            _ => self.field()?.ty.length(),
        }
    }

    /// The key under which `_wire` may keep something for it.
    pub fn wire_key(&self) -> Option<&'m str> {
        let leftover = |leftover: &'m Leftover| match leftover {
            Leftover::Padding(key) | Leftover::Tail(key) | Leftover::Pool(key, ..) => Some(&**key),
            Leftover::Refused => None,
        };
        match &self.step.kind {
            StepKind::Pad(_, kept) => leftover(kept),
            StepKind::Align { key, .. } => Some(key),
            StepKind::Heap(_) => Some(self.record.gaps_key()),
            StepKind::Open(_) => match self.block()? {
                BlockKind::Region(_, kept) => leftover(kept),
                BlockKind::At { key, .. } => Some(key),
                BlockKind::Footer(_) | BlockKind::FoundFooter { .. } | BlockKind::Later => None,
            },
            StepKind::Field(id) => match &self.record[*id].role {
                Role::Quirk { .. } | Role::Derived(Formula::LaterOffset, _) => Some(&self.record[*id].name),
                Role::Derived(_, verdict) => verdict.tolerates().then_some(&self.record[*id].name),
                Role::Stored | Role::Trailing { .. } | Role::Tag => None,
            },
            StepKind::Verify(_)
            | StepKind::Condition(_)
            | StepKind::Mark(_)
            | StepKind::Rule(_)
            | StepKind::Word(_) => None,
            StepKind::Close(_) | StepKind::PassFooter(_) | StepKind::OpenHeap | StepKind::CloseHeap(_) => None,
        }
    }

    /// What a message calls it, if it is no field.
    pub fn noun(&self) -> &'static str {
        let block = match self.step.kind {
            StepKind::Open(id) | StepKind::Close(id) | StepKind::PassFooter(id) => &self.record.blocks[id.0].kind,
            StepKind::Word(_) => return "the `bits` block",
            StepKind::Pad(..) => return "the padding",
            StepKind::Align { .. } => return "the alignment",
            StepKind::Heap(_) => return "the heap",
            StepKind::Field(_) | StepKind::Verify(_) | StepKind::Condition(_) | StepKind::Mark(_) => return "it",
            StepKind::OpenHeap | StepKind::CloseHeap(_) | StepKind::Rule(_) => return "it",
        };
        match block {
            BlockKind::Region(..) => "the region",
            BlockKind::Footer(_) | BlockKind::FoundFooter { .. } => "the footer",
            BlockKind::At { .. } => "the `at` block",
            BlockKind::Later => "the `later` block",
        }
    }
}

impl<'m> std::ops::Index<usize> for Parts<'m> {
    type Output = Part<'m>;

    fn index(&self, index: usize) -> &Part<'m> {
        &self.list[index]
    }
}

impl<'m> Parts<'m> {
    /// `inlined` has the paths of the fields to spell out.
    pub fn new(format: &'m Format, record: &'m Struct, inlined: &[String]) -> Self {
        let mut parts = Self { format, frames: Vec::new(), list: Vec::new(), index: HashMap::new() };
        parts.add(record, None, inlined);
        parts
    }

    fn add(&mut self, record: &'m Struct, holder: Option<usize>, inlined: &[String]) {
        let frame = self.frames.len();
        self.frames.push(holder);
        for step in &record.steps {
            let index = self.list.len();
            self.list.push(Part { step, record, frame, inlined: None });
            let key = match step.kind {
                StepKind::Field(id) => Key::Field(id),
                StepKind::Condition(id) => Key::Condition(id),
                StepKind::Mark(id) => Key::Mark(id),
                StepKind::Close(id) => Key::Close(id),
                StepKind::Verify(_) | StepKind::Rule(_) | StepKind::Open(_) | StepKind::PassFooter(_) => continue,
                StepKind::Word(_) | StepKind::Pad(..) | StepKind::Align { .. } => continue,
                StepKind::OpenHeap | StepKind::Heap(_) | StepKind::CloseHeap(_) => continue,
            };
            self.index.insert((frame, key), index);
            if let Some(inner) = self.inner_struct(index).filter(|_| inlined.contains(&self.path(index))) {
                self.list[index].inlined = Some(self.frames.len());
                self.add(inner, Some(index), inlined);
            }
        }
    }

    /// The struct of a field, if its steps would do the same in the field's place.
    pub fn inner_struct(&self, index: usize) -> Option<&'m Struct> {
        let Field { ty: Type::Named(id, _), role: Role::Stored, .. } = self[index].field()? else { return None };
        let is_enclosed = |step: &Step| matches!(step.kind, StepKind::OpenHeap | StepKind::PassFooter(_));
        let decl = &self.format[*id];
        decl.as_struct().filter(|inner| decl.facts.head_size.is_none() && !inner.steps.iter().any(is_enclosed))
    }

    pub fn find(&self, frame: usize, key: Key) -> usize {
        self.index[&(frame, key)]
    }

    /// The part that closes the block which this one opens.
    pub fn close_of(&self, index: usize) -> Option<usize> {
        let StepKind::Open(id) = self[index].step.kind else { return None };
        Some(self.find(self[index].frame, Key::Close(id)))
    }

    /// A field's name after those of the fields that hold it.
    pub fn path(&self, index: usize) -> String {
        let holders = std::iter::successors(Some(index), |&index| self.frames[self[index].frame]);
        let mut names: Vec<_> = holders.filter_map(|index| self[index].field()).map(|field| &*field.name).collect();
        names.reverse();
        names.join(".")
    }

    /// The parts that are the conditions around this one, outermost first.
    pub fn conditions(&self, index: usize) -> Vec<usize> {
        let Part { step, record, frame, .. } = self[index];
        let mut own: Vec<_> = record.conditions_of(step.when).map(|id| self.find(frame, Key::Condition(id))).collect();
        own.extend(self.frames[frame].into_iter().flat_map(|holder| self.conditions(holder).into_iter().rev()));
        own.reverse();
        own
    }

    /// The part that opens the innermost block around this one.
    pub fn enclosing(&self, index: usize) -> Option<usize> {
        (0..index).rev().find(|&open| self.close_of(open).is_some_and(|close| close > index))
    }

    /// The room where a part begins. `outer` is that of the whole struct.
    pub fn room(&self, index: usize, outer: Room) -> Room {
        let Some(open) = self.enclosing(index) else { return outer };
        let uses = |size: &Expr, test: fn(&Field) -> bool| {
            size.nodes().into_iter().filter_map(Expr::field).any(|id| test(&self[open].record[id]))
        };
        let is_derived = |field: &Field| match field.formula() {
            Some(Formula::Stated { read: Expr::Int(_), .. }) | None => false,
            Some(_) => true,
        };
        match self[open].block() {
            Some(BlockKind::Region(Length::Rest, _)) => self.room(open, outer).inside(),
            Some(BlockKind::Region(length @ Length::Given(size), Leftover::Padding(_)))
                if !uses(size, Field::is_stored) =>
            {
                Room::Padded(self.bytes_between(open, index).and_then(|used| length.constant()?.checked_sub(used)))
            }
            Some(BlockKind::Region(_, Leftover::Padding(_))) => Room::Given,
            Some(BlockKind::Region(Length::Given(size), Leftover::Refused) | BlockKind::Footer(size))
                if !uses(size, is_derived) =>
            {
                Room::Given
            }
            Some(
                BlockKind::Region(_, Leftover::Tail(_) | Leftover::Pool(..) | Leftover::Refused) | BlockKind::Footer(_),
            ) => Room::Grows,
            Some(BlockKind::FoundFooter { .. } | BlockKind::At { .. } | BlockKind::Later) | None => Room::Grows,
        }
    }

    fn bytes_between(&self, start: usize, end: usize) -> Option<u64> {
        let outside = self.conditions(start).len();
        let bits = |index: usize| {
            let own = if let StepKind::Word(int) = self[index].step.kind {
                Some(int.bits.into())
            } else {
                self[index].bits(self.format)
            };
            own.filter(|_| self.conditions(index).len() <= outside)
        };
        let mut between = (start + 1..end).filter(|&index| self[index].takes_bytes());
        Some(between.try_fold(0_u64, |sum, index| sum.checked_add(bits(index)?))? / 8)
    }
}

impl Room {
    /// The room as something inside a part sees it.
    pub fn inside(self) -> Self {
        if let Self::Padded(_) = self { Self::Padded(None) } else { self }
    }
}
