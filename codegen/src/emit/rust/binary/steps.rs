//! The steps of a struct, in the runtime's `steps!`, which makes both a `read` and a `write` of them.

use std::collections::{HashMap, HashSet};

use super::fields::{default_function, named};
use super::layout::{Wrapped, identifiers, without_paths};
use super::scope::{Scope, Side};
use super::streamed::Streamed;
use super::{holds_floats, param_type};
use crate::emit::code::Code;
use crate::emit::rust::text::byte_string;
use crate::model::binary::*;
use crate::model::names::{type_name, value_name};

pub(super) struct Body<'c, 'm> {
    code: &'c mut Code,
    pub scope: Scope<'m>,
    pub record: &'m Struct,
    pub wire: String,
    /// The index of the next step.
    pub next: usize,
    /// The checks and formulas that are too long to stand in a step, each with its name.
    pub functions: Vec<(String, String)>,
    /// The variables of the conditions that are needed outside their own blocks, and of the footers.
    conditions: HashMap<ConditionId, String>,
    handles: HashMap<BlockId, String>,
    /// The offsets that writing looks at. Looking costs the writer something, so it does not take the others.
    written_marks: HashSet<MarkId>,
}

/// Adds the steps of a struct, and gives the functions that they call.
pub(super) fn declare(code: &mut Code, format: &Format, decl: &Decl, record: &Struct) -> Vec<String> {
    let mut scope = Scope::new(format, Some(record), &record.params, Side::Steps);
    scope.streamed = Streamed::of(format, decl, record);
    let (wire, (functions, conditions, handles, written_marks)) = (scope.free("wire"), Default::default());
    let mut body = Body { code, scope, record, wire, next: 0, functions, conditions, handles, written_marks };
    body.find_written_marks();
    body.code.gap();
    body.code.line("rt::steps! {");
    body.code.indent(1);
    body.header(decl);
    body.block("", None, record.steps.len(), |body| {
        if let Some(key) = &body.record.size_key {
            let (cx, wire) = (&body.scope.cx, &body.wire);
            body.step(format!(
                "reading({wire}.note({key:?}, {cx}.file_size())); writing({cx}.recall_size({wire}.get({key:?})))"
            ));
        }
        if let Some(key) = &body.record.spellings_key {
            body.block(&format!("spellings({key:?})"), None, body.record.steps.len(), |_| ());
        }
    });
    body.code.indent(-1);
    body.code.line("}");
    body.functions.into_iter().map(|(_, text)| text).collect()
}

impl<'m> Body<'_, 'm> {
    fn header(&mut self, decl: &Decl) {
        /// A struct with no more steps than this and no other record in it is worth inlining, whoever calls it.
        const FEW: usize = 12;
        let (format, record, scope) = (self.scope.format, self.record, &self.scope);
        let is_leaf = record
            .fields
            .iter()
            .all(|field| field.shape.decl().is_none_or(|id| format[id].facts.plain || format[id].as_enum().is_some()));
        let params: String = record
            .params
            .iter()
            .enumerate()
            .map(|(index, param)| format!(", {}: {}", scope.param(index), param_type(format, param)))
            .collect();
        let small = if is_leaf && record.steps.len() <= FEW { "small " } else { "" };
        let head = format!(
            "{small}{}({}{}) at least {};",
            type_name(&decl.name),
            scope.cx,
            params.replace("rt::", ""),
            decl.facts.size.least
        );
        self.code.wrapped(head);
        let fields = |by_value: bool| {
            let fields = record.stored().filter(|(_, field)| scope.is_copied(field) == by_value);
            fields.map(|(_, field)| value_name(&field.name)).collect::<Vec<_>>().join(", ")
        };
        self.code.filled(format!("fields [{}] [{}];", fields(true), fields(false)));
        if record.has_wire() {
            let kept: Vec<_> = record.kept.iter().map(|(key, kind)| format!("{key:?}: {kind:?}")).collect();
            self.code.filled(format!("wire {} [{}];", self.wire, kept.join(", ")));
        }
        let entry = |(_, field): (_, &Field)| {
            let default = default_function(format, record, field).map(|function| format!(" = {function}"));
            format!(
                "{}{}{}",
                named(field),
                default.unwrap_or_default(),
                if holds_floats(format, &field.shape) { " by differs_exactly" } else { "" }
            )
        };
        let runs = (0..record.trailing().count())
            .map(|first| record.trailing_from(first).map(entry).collect::<Vec<_>>().join(", "));
        let runs: String = runs.filter(|run| !run.is_empty()).map(|run| format!(" [{run}]")).collect();
        let ahead = (0..record.marks.len())
            .map(MarkId)
            .filter(|id| record.marks[id.0].planned && self.written_marks.contains(id));
        let ahead = ahead.map(|id| scope.mark(id)).collect::<Vec<_>>().join(", ");
        if !runs.is_empty() {
            self.code.filled(format!("trailing{runs};"));
        }
        if !ahead.is_empty() {
            self.code.filled(format!("ahead [{ahead}];"));
        }
    }

    fn find_written_marks(&mut self) {
        let record = self.record;
        let is_written = |step: &&Step| match &step.kind {
            StepKind::Verify(id) => matches!(record[*id].formula(), Some(Formula::Checksum { .. })),
            StepKind::Rule(rule) => rule.binds_writer(),
            StepKind::Field(_)
            | StepKind::Condition(_)
            | StepKind::Mark(_)
            | StepKind::Open(_)
            | StepKind::Close(_)
            | StepKind::PassFooter(_)
            | StepKind::Word(_)
            | StepKind::Pad(..)
            | StepKind::Align { .. }
            | StepKind::OpenHeap
            | StepKind::Heap(_)
            | StepKind::CloseHeap(_) => true,
        };
        let formula = |(id, field): (usize, &Field)| {
            self.as_offset(FieldId(id)).map(|(_, base)| base).or(field.written().cloned())
        };
        let exprs = record.steps.iter().filter(is_written).flat_map(|step| record.exprs(&step.kind));
        let exprs: Vec<_> = exprs.chain(record.fields.iter().enumerate().filter_map(formula)).collect();
        self.written_marks = exprs
            .iter()
            .flat_map(Expr::nodes)
            .filter_map(|node| if let Expr::Mark(id) = node { Some(*id) } else { None })
            .collect();
    }

    /// Adds a step that has no block.
    pub fn step(&mut self, text: String) {
        self.line(text + ";");
    }

    fn line(&mut self, text: String) {
        if identifiers(&text).any(|name| name == self.scope.look) {
            self.code.line(format!("look({});", self.scope.look));
        }
        self.code.wrapped(without_paths(&text, |name| self.scope.free(name) == name && name != "running"));
    }

    /// Adds `head {`, what `first` adds, the steps up to the one at `end`, and `}`. They are inside the `if` `when`.
    fn block(&mut self, head: &str, when: Option<ConditionId>, end: usize, first: fn(&mut Self)) {
        self.line(if head.is_empty() { "{".into() } else { format!("{head} {{") });
        self.code.indent(1);
        first(self);
        while self.next < end {
            let step = &self.record.steps[self.next];
            self.scope.near.set(Some(step.span));
            if step.when == when || matches!(step.kind, StepKind::Mark(_)) {
                self.next += 1;
                self.any_step(step, end);
            } else {
                // A formula is verified as soon as it can be, which may be inside another `if` than its field.
                let holds = step.when.map_or("true", |id| &self.conditions[&id]);
                self.block(&format!("under({holds})"), step.when, self.next + 1, |_| ());
            }
        }
        self.code.indent(-1);
        self.code.line("}");
    }

    /// The step before `self.next`, with any that go with it, up to `end`.
    fn any_step(&mut self, step: &'m Step, end: usize) {
        let scope = &self.scope;
        let text = match &step.kind {
            StepKind::Field(id) => {
                let first = self.next - 1;
                self.field(*id, end);
                return self.ready(first);
            }
            StepKind::Verify(id) => return self.verify(*id),
            StepKind::Rule(rule) => return self.rule(rule),
            StepKind::Condition(id) => return self.condition(*id),
            StepKind::Open(id) => return self.open(*id, step.when),
            StepKind::Close(_) => unreachable!("a block is closed by the step that opens it"),
            StepKind::Mark(id) if !self.written_marks.contains(id) && !self.is_read(*id) => return,
            StepKind::Mark(id) if !self.written_marks.contains(id) => format!("spot({})", scope.mark(*id)),
            StepKind::Mark(id) => {
                format!("{}({})", if self.record.marks[id.0].planned { "reach" } else { "mark" }, scope.mark(*id))
            }
            StepKind::Word(int) => {
                scope.word.replace(scope.fresh("word"));
                format!(
                    "bits({}, {:?}, {})",
                    scope.word.borrow(),
                    self.record.word_label(self.next - 1),
                    scope.int_form(*int)
                )
            }
            StepKind::OpenHeap => {
                format!("open_heap({}{})", scope.heap, if self.record.shared_key.is_some() { ", stable" } else { "" })
            }
            StepKind::Heap(size) => {
                let fixed = if self.record.heap_is_fixed { ", fixed" } else { "" };
                let (heap, cx, wire) = (&scope.heap, &scope.cx, &self.wire);
                let step = format!("heap({heap}, {}, {:?}{fixed})", scope.length(size), self.record.gaps_key());
                self.record.heap_key.as_ref().map_or(step.clone(), |key| {
                    let recall = format!("writing({cx}.recall_extent({wire}.get({key:?})))");
                    format!("{recall}; {step}; reading({wire}.note({key:?}, {heap}.size()))")
                })
            }
            StepKind::CloseHeap(key) => {
                let shared = self.record.shared_key.as_ref().map(|key| format!(", {key:?}"));
                format!("close_heap({}, {key:?}{})", scope.heap, shared.unwrap_or_default())
            }
            StepKind::PassFooter(id) => {
                let (footer, wire) = (&self.handles[id], &self.wire);
                let note = |key| format!("; reading({wire}.note({key:?}, {footer}.distance()))");
                format!("pass({footer}){}", self.record.footer_key(*id).map(note).unwrap_or_default())
            }
            StepKind::Pad(size, Leftover::Tail(key)) => format!("skip(gap, {key:?}, {})", scope.length(size)),
            StepKind::Pad(size, Leftover::Padding(key)) => format!("skip(pad, {key:?}, {})", scope.length(size)),
            StepKind::Pad(size, Leftover::Pool(key, name, number)) => {
                format!("skip(pool, {key:?}, {}, {name:?}, {})", scope.length(size), scope.number(number).text)
            }
            StepKind::Pad(_, Leftover::Refused) => unreachable!("padding is never refused"),
            StepKind::Align { to, from, key } => {
                format!("skip(align, {key:?}, {}, {})", scope.number(to).text, scope.number(from).text)
            }
        };
        self.step(text);
    }

    /// Has the root hand over the stored fields from the step at `first` on, when it is read as its bytes arrive.
    fn ready(&mut self, first: usize) {
        let field = |step: &Step| if let StepKind::Field(id) = step.kind { Some(&self.record[id]) } else { None };
        let fields = self.record.steps[first..self.next].iter().filter_map(field).filter(|field| field.is_stored());
        let names: Vec<_> = fields.map(named).collect();
        if self.scope.streamed.is_root && !names.is_empty() {
            self.step(format!("ready({})", names.join(", ")));
        }
    }

    /// Whether reading looks at an offset.
    fn is_read(&self, id: MarkId) -> bool {
        let mark = Expr::Mark(id);
        self.record.steps.iter().any(|step| {
            matches!(&step.kind, StepKind::Rule(Rule::Check(check)) if check.at == mark)
                || self.record.exprs(&step.kind).iter().any(|expr| expr.nodes().contains(&&mark))
        })
    }

    fn condition(&mut self, id: ConditionId) {
        let (record, condition) = (self.record, &self.record.conditions[id.0]);
        let is_inside = |step: &Step| record.conditions_of(step.when).any(|own| own == id);
        let floats = |step: &Step| matches!(step.kind, StepKind::Verify(_) | StepKind::PassFooter(_));
        let last =
            record.steps.iter().rposition(|step| is_inside(step) && !floats(step)).map_or(self.next, |last| last + 1);
        let is_own = |step: &&Step| is_inside(step) && matches!(step.kind, StepKind::Verify(_));
        let end = last + record.steps[last..].iter().take_while(is_own).count();
        let field = record.stored().find(|(_, field)| field.when == Some(id));
        let hint = field.map_or("holds".into(), |(_, field)| format!("has_{}", field.name));
        let test = match condition.otherwise_of {
            Some(first) => format!("!{}", self.conditions[&first]),
            None => self.truth(&hint, &condition.test),
        };
        let has_else = condition.otherwise_of.is_none() && record.other_branch(id).is_some();
        let has_inner = record.conditions.iter().any(|other| other.within == Some(id));
        let strays =
            |(index, step): (usize, &Step)| step.when == Some(id) && floats(step) && (index >= end || has_inner);
        let name = match has_else || record.steps.iter().enumerate().any(strays) {
            true => format!("{} = ", self.conditions.entry(id).or_insert(self.scope.fresh(&hint))),
            false => String::new(),
        };
        let has = condition.stand_in.as_ref().map(|has| format!(", {}", self.scope.truth(has).text));
        self.block(
            &format!("if({name}{:?}, {test}{})", condition.text, has.unwrap_or_default()),
            Some(id),
            end,
            |_| (),
        );
    }

    fn open(&mut self, id: BlockId, when: Option<ConditionId>) {
        let (scope, Block { subject, kind, .. }) = (&self.scope, &self.record.blocks[id.0]);
        let head = match kind {
            BlockKind::Region(size, leftover) => {
                let prefix = self.next.checked_sub(2).and_then(|index| self.as_prefix(index)).map(Length::Prefix);
                let size = scope.length(prefix.as_ref().unwrap_or(size));
                match leftover {
                    Leftover::Padding(key) => format!("padded({subject:?}, {size}, {key:?})"),
                    Leftover::Tail(key) => format!("region({subject:?}, {size}, {key:?})"),
                    Leftover::Refused | Leftover::Pool(..) => format!("exact({subject:?}, {size})"),
                }
            }
            BlockKind::Footer(size) => {
                format!(
                    "footer({}, {subject:?}, {})",
                    self.handles.entry(id).or_insert(scope.fresh("footer")),
                    scope.number(size).text
                )
            }
            BlockKind::FoundFooter { signature, within } => {
                let handle = self.handles.entry(id).or_insert(scope.fresh("footer"));
                format!("footer({handle}, {subject:?}, {}, {within})", byte_string(signature))
            }
            BlockKind::At { offset, key } => {
                let patched =
                    offset.nodes().into_iter().filter_map(Expr::field).find(|id| self.as_offset(*id).is_some());
                let field = patched.map(|id| format!(", {}", value_name(&self.record[id].name)));
                let arguments =
                    format!("{subject:?}, {}, {key:?}{}", scope.operand(offset).text, field.unwrap_or_default());
                match &self.record.blocks[id.0].is_piece {
                    Some(test) => format!("at_if({}, {arguments})", scope.truth(test).text),
                    None => format!("at({arguments})"),
                }
            }
            BlockKind::Later => "later()".into(),
        };
        if let Some(key) = self.record.footer_key(id) {
            self.step(format!("writing({}.recall_extent({}.get({key:?})))", self.scope.cx, self.wire));
        }
        let is_close = |step: &Step| matches!(step.kind, StepKind::Close(own) if own == id);
        let close = self.next + self.record.steps[self.next..].iter().position(is_close).unwrap_or_default();
        let is_footer = matches!(kind, BlockKind::Footer(_)) && self.scope.streamed.is_root;
        let is_needed = is_footer && Streamed::needs_footer(self.record, self.next, close);
        self.block(&head, when, close, |_| ());
        self.next += 1;
        if is_needed {
            self.step(format!("reading({}.needs_footer()?)", self.scope.cx));
        }
        if let Some((align, pinned)) = &self.record.blocks[id.0].restriction {
            let (cx, align, pinned) = (&self.scope.cx, self.scope.number(align).text, self.scope.truth(pinned).text);
            let restrict = format!("{cx}.restrict({subject:?}, {align}, {pinned})?");
            self.step(match &self.record.blocks[id.0].is_piece {
                Some(test) => format!("writing(if {} {{ {restrict} }})", self.scope.truth(test).text),
                None => format!("writing({restrict})"),
            });
        }
    }

    /// The integer of the step at `index`, if it is nothing but the size of the region that opens next.
    pub fn as_prefix(&self, index: usize) -> Option<IntType> {
        let [Step { kind: StepKind::Field(id), when, .. }, next, ..] = self.record.steps.get(index..)? else {
            return None;
        };
        let (StepKind::Open(block), Type::Int(int)) = (&next.kind, &self.record[*id].ty) else { return None };
        let Block { subject, kind, .. } = &self.record.blocks[block.0];
        let is_size = matches!(kind, BlockKind::Region(Length::Patched(own, 0), _) if own == id);
        (is_size && *when == next.when && *subject == self.record[*id].label).then_some(*int)
    }

    /// The integer and the base of a `let` field that is nothing but the offset of a piece, and so can be patched in.
    pub fn as_offset(&self, id: FieldId) -> Option<(IntType, Expr)> {
        let (record, field) = (self.record, &self.record[id]);
        let (Some(Formula::Implied(value)), Type::Int(int), None) = (field.formula(), &field.ty, &field.recall_key)
        else {
            return None;
        };
        let (start, base) = if let Expr::Binary(Op::Sub, start, base) = value {
            (&**start, (**base).clone())
        } else {
            (value, Expr::Int(0))
        };
        let is_known =
            |node: &&Expr| node.field().is_none() && !matches!(node, Expr::Mark(mark) if record.marks[mark.0].planned);
        let mentions = |expr: &Expr| expr.nodes().iter().any(|node| node.field() == Some(id));
        let mut users = record.steps.iter().filter(|step| record.exprs(&step.kind).iter().any(mentions));
        let (Expr::Mark(_), Some(user @ Step { kind: StepKind::Open(block), .. }), None) =
            (start, users.next(), users.next())
        else {
            return None;
        };
        let is_piece = matches!(record.blocks[block.0].kind, BlockKind::At { .. }) && user.when == field.when;
        let restrictions = record.blocks.iter().flat_map(|block| &block.restriction).flat_map(|(a, b)| [a, b]);
        let is_alone = !record.fields.iter().filter_map(Field::written).chain(restrictions).any(mentions);
        (is_piece && is_alone && int.shape() == field.shape && base.nodes().iter().all(is_known))
            .then_some((*int, base))
    }
}
