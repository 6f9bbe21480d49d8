//! The steps of a struct.

use std::collections::HashSet;

use serde_json::{Value as Json, json};

use super::blocks::Opened;
use super::builder::Builder;
use super::checks::evaluated;
use super::support::{bytes_after, guess};
use super::term::Term;
use crate::emit::describe::defaults::default;
use crate::model::binary::*;
use crate::model::prose::short;

pub(super) struct Steps<'b, 'p, 'm> {
    pub builder: &'b mut Builder<'p, 'm>,
    pub record: &'m Struct,
    pub blocks: Vec<Option<Opened>>,
    /// The marks that are used.
    marks: HashSet<MarkId>,
    /// The conditions of the enclosing blocks that have types of their own.
    pub entered: Vec<Option<ConditionId>>,
    /// The integer that the next bit fields are in, and its width.
    word: (Term, u32),
}

impl<'b, 'p, 'm> Steps<'b, 'p, 'm> {
    pub fn build(builder: &'b mut Builder<'p, 'm>, id: DeclId, record: &'m Struct) {
        let blocks = vec![None; record.blocks.len()];
        let exprs: Vec<_> = record.steps.iter().flat_map(|step| evaluated(record, step)).collect();
        let mark = |node: &Expr| if let Expr::Mark(id) = node { Some(*id) } else { None };
        let marks = exprs.iter().flat_map(Expr::nodes).filter_map(mark).collect();
        let mut steps = Self { builder, record, blocks, marks, entered: Vec::new(), word: (Term::number(0), 0) };
        for (index, step) in record.steps.iter().enumerate() {
            let is_stream = |ty: &Type| matches!(ty, Type::Packed(packed) if packed.stored.is_none());
            let mut has_stream = false;
            if let StepKind::Field(field) = step.kind {
                record[field].ty.walk(&mut |ty| has_stream |= is_stream(ty));
            }
            steps.builder.bytes_after =
                has_stream.then(|| bytes_after(steps.builder.plan.format, id, record, index)).flatten();
            steps.step(step);
            steps.builder.notes.clear();
        }
    }

    pub fn guard(&mut self, when: Option<ConditionId>) {
        let builder = &mut *self.builder;
        let own = when.filter(|_| !self.entered.contains(&when));
        (builder.when, builder.frame.guard) = (when, own.map(|id| builder.get(&builder.own.conditions[id.0])));
    }

    fn step(&mut self, step: &'m Step) {
        self.guard(step.when);
        let asks = |node: &Expr| matches!(node, Expr::Here | Expr::Fits(..));
        if evaluated(self.record, step).iter().flat_map(Expr::nodes).any(asks) {
            self.builder.here = self.builder.mark("here");
        }
        let builder = &mut *self.builder;
        match &step.kind {
            StepKind::Field(id) => self.field(*id),
            StepKind::Verify(id) => self.verify(*id),
            StepKind::Condition(id) => {
                let condition = &self.record.conditions[id.0];
                let test = match condition.otherwise_of {
                    Some(other) => builder.get(&builder.own.conditions[other.0]).not(),
                    None => builder.needed(&condition.test),
                };
                builder.flag(&builder.own.conditions[id.0].name, &test);
            }
            StepKind::Mark(id) if !self.marks.contains(id) => {}
            StepKind::Mark(id) => _ = builder.mark_as(&builder.own.marks[id.0].name),
            StepKind::Open(id) => self.open(*id, step.when),
            StepKind::Close(id) => self.close(*id),
            StepKind::PassFooter(id) => self.pass_footer(*id),
            StepKind::Word(int) => {
                let ty = builder.int_type(IntType { signed: false, ..*int });
                self.word = (builder.read_new("bits", json!({ "type": ty })).natural_if(true), int.bits);
            }
            StepKind::Pad(length, Leftover::Padding(name) | Leftover::Tail(name) | Leftover::Pool(name, ..)) => {
                self.skip(length, name)
            }
            StepKind::Heap(length) => self.skip(length, "heap"),
            StepKind::Align { to, from, key } => {
                let size = builder.needed(from).op("-", &Term::position()).op("%", &builder.needed(to));
                builder.read_new(key, json!({ "size": size.to_string() }));
            }
            StepKind::Rule(rule) => self.rule(rule),
            StepKind::Pad(_, Leftover::Refused) | StepKind::OpenHeap | StepKind::CloseHeap(_) => {}
        }
    }

    pub fn skip(&mut self, length: &Length, name: &str) {
        let size = self.builder.length(length, &format!("len_{name}"));
        self.builder.read_new(name, json!({ "size": Json::from(size) }));
    }

    fn field(&mut self, id: FieldId) {
        let (builder, field) = (&mut *self.builder, &self.record[id]);
        let (format, part) = (builder.plan.format, &builder.own.parts[id.0]);
        let Some(slot) = &part.slot else { return };
        match (&field.role, &field.ty) {
            (Role::Derived(Formula::Magic(bytes), _), _) => {
                let text =
                    std::str::from_utf8(bytes).ok().filter(|text| text.bytes().all(|byte| byte.is_ascii_alphabetic()));
                builder.read(&slot.name, json!({ "contents": text.map_or(json!(bytes), Json::from) }));
            }
            (Role::Quirk { found, .. }, _) => {
                let guess = guess(format, self.record, id, found);
                let test = builder.needed(&guess.test);
                builder.flag(&slot.name, &test);
                if guess.is_unsure {
                    builder.under(&Term::atom(&slot.name), |builder| {
                        builder.refuse("Kaitai cannot try whether something fits")
                    });
                } else if guess.test != *found {
                    builder.notes.push(format!(
                        "Exception: Kaitai cannot try whether something fits, so this is not `{}`. A file for which that matters fails to read.",
                        builder.speller.expr(found)
                    ));
                }
            }
            (Role::Tag, _) => self.tag(&slot.name, &field.shape),
            (_, &Type::Bits { shift, width, signed }) => {
                let (word, bits) = &self.word;
                // JavaScript shifts only 32 bits.
                let number = match *bits < 32 {
                    true => word.op(">>", &Term::number(shift.into())).op("&", &Term::number((1 << width) - 1)),
                    false if width == *bits => word.clone(),
                    false => word.op("/", &Term::number(1 << shift)).op("%", &Term::number(1 << width)),
                };
                builder.computed(&slot.name, if signed { number.sign_extended(width) } else { number }, &field.shape);
            }
            (Role::Trailing { .. }, _) => {
                // Only a guard that is tested once, before anything is read, can use the stream's own position.
                let is_one_attribute =
                    matches!(field.ty, Type::Int(_) | Type::Float { .. } | Type::Bool | Type::Named(..))
                        && field.ty.exprs().is_empty()
                        && slot.cases.iter().all(|case| case.raw.is_none());
                let here =
                    (part.flag.is_some() || !is_one_attribute).then(|| builder.mark(&format!("{}_start", slot.name)));
                let is_there =
                    here.map_or(Term::position(), |here| builder.get(&here)).op("<", &builder.get(&builder.limit));
                part.flag.iter().for_each(|(flag, _)| builder.flag(flag, &is_there));
                builder.under(&is_there, |builder| builder.read_slot(slot));
                let value = default(format, field).map_or(field.initial_text.clone(), |value| short(&value));
                builder.notes.insert(0, format!("A file may end before this, which then stands for `{value}`."));
            }
            (Role::Stored | Role::Derived(..), _) => builder.read_slot(slot),
        }
        let builder = &mut *self.builder;
        if let Some(Formula::Checksum { sum, .. }) = field.formula() {
            builder.notes.push(format!("Exception: this `{}` is not verified.", sum.algorithm.name()));
        }
        if let Some(values) = field
            .shape
            .decl()
            .filter(|id| builder.plan.decls[id.0].values.is_empty())
            .and_then(|id| format[id].as_enum())
        {
            let values: Vec<_> =
                values.values.iter().map(|value| format!("{:#x} {}", value.number, value.name)).collect();
            builder.notes.insert(0, format!("{}.", values.join(", ")));
        }
        builder.notes.extend(field.shape.decl().and_then(|id| super::unions::exception(builder.plan, id)));
        builder.describe(&slot.name, &field.name, &field.docs);
    }

    fn tag(&mut self, name: &str, shape: &Shape) {
        let builder = &mut *self.builder;
        let (tag, skipped) = (&builder.own.params[0], builder.own.skipped);
        let value = match shape {
            Shape::Bool => format!("{tag}.to_i"),
            Shape::Bytes if skipped > 0 => {
                builder
                    .notes
                    .push(format!("Exception: Kaitai cannot slice bytes, so the prefix of {skipped} is still there."));
                tag.clone()
            }
            Shape::Bytes => tag.clone(),
            Shape::Str | Shape::Text => {
                let text = format!("{tag}.to_s(\"UTF-8\")");
                match builder.own.skipped_characters {
                    0 => text,
                    characters => format!("{text}.substring({characters}, {text}.length)"),
                }
            }
            Shape::Int { .. }
            | Shape::Named(_)
            | Shape::Float { .. }
            | Shape::Array(..)
            | Shape::Shared(_)
            | Shape::Packed(_) => return builder.computed(name, Term::atom(tag), shape),
        };
        builder.instance(name, json!({ "value": value }));
    }
}
