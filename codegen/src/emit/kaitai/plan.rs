//! The name and the form of everything that an expression can reach, settled before anything is written.

use std::collections::HashSet;

use super::checks::evaluated;
use super::names::Names;
use super::support::{Coding, alternatives, codecs};
use crate::model::binary::tags::chooses;
use crate::model::binary::*;

const LONGEST_BARE_TEST: usize = 16;

/// A member of a declaration's type, or of a type nested in it.
#[derive(Debug, Clone, Default)]
pub(super) struct Member {
    /// The members that lead to the nested type.
    pub path: Vec<String>,
    pub name: String,
}

/// A value, which is stored in one of several ways if its type has an `if` or a choice of codecs.
#[derive(Debug)]
pub(super) struct Slot<'m> {
    pub name: String,
    pub shape: &'m Shape,
    pub cases: Vec<Case<'m>>,
}

#[derive(Debug)]
pub(super) struct Case<'m> {
    pub name: String,
    pub test: Expr,
    /// The instance that holds `test`, if there are other cases.
    pub flag: String,
    /// Never a [`Type::If`].
    pub ty: &'m Type,
    pub coding: Coding,
    /// The attribute that is read, if `name` is an instance that is worked out from it.
    pub raw: Option<String>,
    /// The instance that says whether an array has items, if Kaitai leaves it out when it has none.
    pub filled: Option<String>,
    /// The item of an array or a table, or the content of a block.
    pub inner: Option<Box<Inner<'m>>>,
}

#[derive(Debug)]
pub(super) struct Inner<'m> {
    pub slot: Slot<'m>,
    /// The names in the type that is made to hold it, unless it needs none.
    pub wrapper: Option<Names>,
}

/// A field or a variant.
#[derive(Debug)]
pub(super) struct Part<'m> {
    pub path: Vec<String>,
    pub slot: Option<Slot<'m>>,
    /// The instance that says whether a variant or a field with a default is there, with a variant's test.
    pub flag: Option<(String, Expr)>,
}

#[derive(Debug, Default)]
pub(super) struct DeclPlan<'m> {
    pub name: String,
    pub names: Names,
    pub params: Vec<String>,
    /// The parameter for the end of the enclosing region, if it reads up to there.
    pub limit: Option<String>,
    /// The length of the prefix that its first parameter should be without, in bytes and in characters.
    pub skipped: usize,
    pub skipped_characters: usize,
    pub parts: Vec<Part<'m>>,
    pub blocks: Vec<String>,
    /// The member of the type of a footer or of a `later` block that says where it ends.
    pub block_end: String,
    pub conditions: Vec<Member>,
    pub marks: Vec<Member>,
    /// The names of an enum's values. Empty for flags, and for an enum that Kaitai cannot hold.
    pub values: Vec<String>,
}

pub(super) struct Plan<'m> {
    pub format: &'m Format,
    pub id: String,
    pub decls: Vec<DeclPlan<'m>>,
    pub types: Names,
    /// The root is one of the types, because the top level can have no parameter and no other use.
    pub has_inner_root: bool,
}

/// The fields and variants that some expression looks at or into, each by its index.
type Touched = HashSet<(DeclId, usize)>;

impl<'m> Plan<'m> {
    pub fn new(format: &'m Format) -> Self {
        let (mut types, touched) = (Names::default(), touched(format));
        let (id, has_inner_root) = (types.ty(&format.header.name), format.contains_its_root());
        let mut decls: Vec<_> = format.decls.iter().map(|_| DeclPlan::default()).collect();
        for id in format.in_source_order() {
            let (decl, plan) = (&format[id], &mut decls[id.0]);
            plan.name = types.ty(&decl.name);
            match &decl.kind {
                DeclKind::Struct(record) => plan.record(format, record, |index| touched.contains(&(id, index))),
                DeclKind::Union(union) => plan.union(format, union, |index| touched.contains(&(id, index))),
                DeclKind::Enum(values) => plan.enumeration(values),
            }
            let holds_tag = matches!(decl.fields().first(), Some(Field { role: Role::Tag, .. }));
            for (index, param) in decl.params().iter().enumerate() {
                plan.params.push(plan.names.member(if holds_tag && index == 0 { "whole_tag" } else { &param.name }));
            }
            if decl.facts.open_ended && (id != format.root || has_inner_root) {
                plan.limit = Some(plan.names.member("limit"));
            }
        }
        for variant in format.decls.iter().flat_map(Decl::variants).filter(|variant| variant.holds_tag) {
            if let (Some(Body { ty: Type::Named(id, _), .. }), [Pattern::Prefix(prefix)]) =
                (&variant.body, &*variant.patterns)
            {
                decls[id.0].skipped = prefix.len();
                decls[id.0].skipped_characters = String::from_utf8_lossy(prefix).chars().count();
            }
        }
        Self { format, id, decls, types, has_inner_root }
    }

    /// The enum that a number of this shape is read as.
    pub fn enum_of(&self, shape: &Shape) -> Option<&DeclPlan<'m>> {
        if let Shape::Named(id) = shape { Some(&self.decls[id.0]).filter(|plan| !plan.values.is_empty()) } else { None }
    }
}

fn touched(format: &Format) -> Touched {
    let mut touched = Touched::new();
    for (index, decl) in format.decls.iter().enumerate() {
        let bodies = decl.variants().iter().filter_map(|variant| variant.body.as_ref());
        let mut exprs: Vec<_> = bodies.flat_map(|body| body.ty.exprs()).cloned().collect();
        if let Some(record) = decl.as_struct() {
            exprs.extend(record.steps.iter().flat_map(|step| evaluated(record, step)));
        }
        for place in exprs.iter().flat_map(Expr::nodes).filter_map(Expr::place) {
            if let Root::Field(field) = place.root {
                touched.insert((DeclId(index), field.0));
            }
            touched.extend(place.path.iter().filter_map(|access| match access {
                Access::Field(decl, FieldId(index)) | Access::Variant(decl, index) => Some((*decl, *index)),
                Access::Index(_) => None,
            }));
        }
    }
    touched
}

impl<'m> DeclPlan<'m> {
    fn enumeration(&mut self, values: &Enum) {
        if values.style != EnumStyle::Flags && values.values.iter().all(|value| i64::try_from(value.number).is_ok()) {
            self.values = values.values.iter().map(|value| self.names.member(&value.name)).collect();
        }
    }

    fn record(&mut self, format: &'m Format, record: &'m Struct, is_touched: impl Fn(usize) -> bool) {
        let names = &mut self.names;
        // The fields choose first, so that they keep their own names.
        let own: Vec<_> = record.fields.iter().map(|field| names.member(&field.name)).collect();
        for (index, (field, name)) in record.fields.iter().zip(own).enumerate() {
            let is_optional = matches!(field.role, Role::Trailing { .. }) && is_touched(index);
            let flag = is_optional.then(|| (names.member(&format!("has_{name}")), Expr::Bool(true)));
            let slot = Slotter { format, names, is_touched: is_touched(index) }.slot(name, &field.ty, &field.shape);
            self.parts.push(Part { path: Vec::new(), slot: Some(slot), flag });
        }
        self.block_end = names.member("block_end");
        let block = |block: &Block| match block.kind {
            BlockKind::Region(..) => String::new(),
            BlockKind::Footer(_) | BlockKind::FoundFooter { .. } => names.member("footer"),
            BlockKind::At { .. } => names.member("piece"),
            BlockKind::Later => names.member("payload"),
        };
        self.blocks = record.blocks.iter().map(block).collect();
        self.conditions = vec![Member::default(); record.conditions.len()];
        self.marks = vec![Member::default(); record.marks.len()];
        let mut path = Vec::new();
        for step in &record.steps {
            match step.kind {
                StepKind::Open(id) if !self.blocks[id.0].is_empty() => path.push(self.blocks[id.0].clone()),
                StepKind::Close(id) if !self.blocks[id.0].is_empty() => _ = path.pop(),
                StepKind::Field(id) => self.parts[id.0].path = path.clone(),
                StepKind::Mark(id) => {
                    self.marks[id.0] = Member { path: path.clone(), name: names.member(&record.marks[id.0].name) };
                }
                StepKind::Condition(id) => {
                    let is_under = |field: &&Field| record.conditions_of(field.when).any(|own| own == id);
                    let first = record.fields.iter().find(is_under).map_or("part", |field| &field.name);
                    self.conditions[id.0] = Member { path: path.clone(), name: names.member(&format!("has_{first}")) };
                }
                StepKind::Open(_)
                | StepKind::Close(_)
                | StepKind::PassFooter(_)
                | StepKind::Verify(_)
                | StepKind::Rule(_) => {}
                StepKind::Word(_) | StepKind::Pad(..) | StepKind::Align { .. } => {}
                StepKind::OpenHeap | StepKind::Heap(_) | StepKind::CloseHeap(_) => {}
            }
        }
    }

    fn union(&mut self, format: &'m Format, union: &'m Union, is_touched: impl Fn(usize) -> bool) {
        let names = &mut self.names;
        let tests = match union.first_fit {
            true => alternatives(format, union),
            false => (0..union.variants.len()).map(|index| chooses(union, index)).collect(),
        };
        let own: Vec<_> = union.variants.iter().map(|variant| names.member(&variant.name)).collect();
        for (index, ((variant, name), test)) in union.variants.iter().zip(own).zip(tests).enumerate() {
            let flag = Some((names.member(&format!("is_{}", variant.name)), test));
            let mut slotter = Slotter { format, names, is_touched: is_touched(index) };
            let slot = variant.body.as_ref().map(|body| slotter.slot(name, &body.ty, &body.shape));
            self.parts.push(Part { path: Vec::new(), slot, flag });
        }
    }
}

struct Slotter<'m, 'n> {
    format: &'m Format,
    names: &'n mut Names,
    /// An expression needs the bytes of its strings.
    is_touched: bool,
}

impl<'m> Slotter<'m, '_> {
    fn slot(&mut self, name: String, ty: &'m Type, shape: &'m Shape) -> Slot<'m> {
        let mut ways = Vec::new();
        self.ways(ty, Expr::Bool(true), &mut ways);
        let is_alone = ways.len() == 1;
        let case = |(index, (test, ty, coding)): (usize, (Expr, &'m Type, Coding))| {
            let mut derive = |suffix: &str| self.names.member(&format!("{name}_{suffix}"));
            let name = match (coding, ty) {
                _ if is_alone => name.clone(),
                (Coding::Stored, _) => derive("stored"),
                (Coding::Zlib, _) => derive("inflated"),
                (_, Type::Packed(_)) => derive("plain"),
                _ => derive(&(index + 1).to_string()),
            };
            let flag = if is_alone { String::new() } else { self.names.member(&format!("is_{name}")) };
            let raw = self.is_converted(ty, shape).then(|| self.names.member(&format!("{name}_raw")));
            let filled = self.may_be_left_out(ty).then(|| self.names.member(&format!("{name}_has_items")));
            let inner = ty.children().pop().filter(|_| coding != Coding::Stored);
            let inner = inner.zip(shape.inner()).map(|(inner, shape)| Box::new(self.inner(ty, inner, shape)));
            Case { name, test, flag, ty, coding, raw, filled, inner }
        };
        let cases = ways.into_iter().enumerate().map(case).collect();
        Slot { name, shape, cases }
    }

    fn ways(&self, ty: &'m Type, test: Expr, ways: &mut Vec<(Expr, &'m Type, Coding)>) {
        let and = |more: Expr| Expr::binary(Op::And, test.clone(), more);
        match ty {
            // The branches may differ only in their error codes.
            Type::If(_, then, otherwise, _) if then == otherwise => self.ways(then, test, ways),
            Type::If(own, then, otherwise, _) => {
                self.ways(then, and(own.clone()), ways);
                self.ways(otherwise, and(own.clone().negated()), ways);
            }
            Type::Packed(packed) => {
                let mut codings: Vec<_> = codecs(self.format, &packed.codec).into_iter().map(Coding::of).collect();
                codings.sort();
                codings.dedup();
                let own =
                    |coding: Coding| if codings.len() == 1 { Expr::Bool(true) } else { coding.test(&packed.codec) };
                ways.extend(codings.iter().map(|&coding| (and(own(coding)), ty, coding)));
            }
            Type::Int(_)
            | Type::Special(_)
            | Type::Varint(_)
            | Type::Float { .. }
            | Type::Bool
            | Type::Bits { .. }
            | Type::Run(_)
            | Type::Array(..)
            | Type::Shared { .. }
            | Type::Named(..) => ways.push((test, ty, Coding::Plain)),
        }
    }

    /// Whether Kaitai has no type for it, so that it is read as something else and converted.
    fn is_converted(&self, ty: &Type, shape: &Shape) -> bool {
        match ty {
            Type::Run(_) => *shape == Shape::Text || (*shape == Shape::Str && self.is_touched),
            Type::Varint(_) => true,
            Type::Float { bits, .. } => *bits == 16,
            Type::Int(_) | Type::Bool | Type::Named(..) => {
                ty.stored_int(self.format).is_some_and(|int| int.signed && !int.is_native())
            }
            Type::Bits { .. }
            | Type::Array(..)
            | Type::Shared { .. }
            | Type::Packed(_)
            | Type::If(..)
            | Type::Special(_) => false,
        }
    }

    /// Kaitai tests for the end of an array only after an item.
    fn may_be_left_out(&self, ty: &Type) -> bool {
        let Type::Array(item, repeat) = ty else { return false };
        match repeat {
            Repeat::Bytes(_) => item_size(self.format, item).is_none(),
            Repeat::Before(_) => true,
            Repeat::Count(_) | Repeat::Until(_) => false,
        }
    }

    fn inner(&self, outer: &Type, ty: &'m Type, shape: &'m Shape) -> Inner<'m> {
        let is_one_attribute = match ty {
            Type::Run(Run::Terminated(end)) => end.len() == 1,
            Type::Run(run) => !matches!(run, Run::Sized(Length::Prefix(_))),
            Type::Int(_) | Type::Float { .. } | Type::Bool | Type::Named(..) => true,
            Type::Varint(_)
            | Type::Bits { .. }
            | Type::Array(..)
            | Type::Shared { .. }
            | Type::Packed(_)
            | Type::If(..)
            | Type::Special(_) => false,
        };
        let is_bare = if let Type::Array(_, Repeat::Until(test)) = outer {
            // A call, a fold or a long test needs members of its own, which cannot see the item of a `repeat-until`.
            let nodes = test.nodes();
            nodes.len() <= LONGEST_BARE_TEST
                && !nodes.iter().any(|node| matches!(node, Expr::Call(..) | Expr::Over(..)))
        } else {
            matches!(outer, Type::Array(_, Repeat::Count(_) | Repeat::Bytes(_)) | Type::Shared { .. })
        };
        let mut names = Names::default();
        let name = names.member("value");
        let slot = Slotter { names: &mut names, ..*self }.slot(name, ty, shape);
        Inner { slot, wrapper: (!is_bare || !is_one_attribute || self.is_converted(ty, shape)).then_some(names) }
    }
}

/// The size of an item, if the number of items follows from their size in all.
pub(super) fn item_size(format: &Format, item: &Type) -> Option<u64> {
    Some(item.size(&format.decls)).filter(|size| size.fixed && size.least > 0).map(|size| size.least)
}
