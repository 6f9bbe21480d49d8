//! The body of a struct. Each step that is no stored field becomes a temporary one, which binrw leaves out of the
//! struct that it declares.

use std::collections::{HashMap, HashSet};

use super::exprs::Scope;
use super::forms::int_form;
use super::wrap::Wrapped;
use crate::emit::code::Code;
use crate::emit::rust::text::byte_string;
use crate::model::binary::*;
use crate::model::names::value_name;

/// Where reading collects what goes into the `wire` member.
pub(super) const KEPT: &str = "_wire";

pub(super) struct Body<'c, 'm> {
    pub code: &'c mut Code,
    pub scope: Scope<'m>,
    pub record: &'m Struct,
    /// The struct's name in Rust.
    pub owner: &'c str,
    wire: Option<String>,
    temporaries: HashSet<String>,
    conditions: HashMap<ConditionId, String>,
    /// The temporary that holds each open block, or the heap under `None`.
    handles: HashMap<Option<BlockId>, String>,
    /// The temporary that says how many of the current trailing fields to write.
    pub written: String,
}

/// What a temporary is when reading and when writing. A side with nothing has no such temporary.
pub(super) struct Sides(pub Option<String>, pub Option<String>);

pub(super) fn both(read: String, write: String) -> Sides {
    Sides(Some(read), Some(write))
}

fn same(code: String) -> Sides {
    both(code.clone(), code)
}

/// Does `action` if `test` holds. One `if` straight inside another would draw a lint whose fix needs edition 2024.
fn guarded(test: &str, action: &str) -> String {
    format!("if {test} {{ {}{action}; }}", if action.starts_with("if ") { "() = " } else { "" })
}

impl<'c, 'm> Body<'c, 'm> {
    pub fn new(code: &'c mut Code, scope: Scope<'m>, owner: &'c str, wire: Option<String>) -> Self {
        let record = scope.record.expect("a body is a struct's");
        let marks = (0..record.marks.len()).map(|id| scope.mark(MarkId(id)));
        let temporaries = marks.chain([KEPT, "_stream", "_tag"].map(String::from)).collect();
        Self {
            code,
            scope,
            record,
            owner,
            wire,
            temporaries,
            conditions: HashMap::new(),
            handles: HashMap::new(),
            written: String::new(),
        }
    }

    pub fn emit(&mut self, is_plain: bool) {
        if !is_plain {
            self.preamble();
        }
        for step in &self.record.steps {
            self.step(step);
        }
        if let Some(wire) = &self.wire {
            self.code.gap();
            self.code.line("/// What only an exact rewrite needs. It can be ignored.");
            self.code.line(format!("#[br(calc = {KEPT})]\n#[bw(ignore)]"));
            let settings = "rename = \"_wire\", default, skip_serializing_if = \"rt::Wire::is_empty\"";
            super::serde_attribute(self.code, self.scope.format, settings);
            self.code.line(format!("pub {wire}: rt::Wire<{}>,", self.owner));
        }
    }

    fn preamble(&mut self) {
        let cx = self.scope.cx.clone();
        let params: String =
            (0..self.record.params.len()).map(|index| format!(", {}", self.scope.param(index))).collect();
        let sides =
            both(format!("rt::reader!({cx}, _stream{params})"), format!("rt::writer!(self, {cx}, _stream{params})"));
        self.named_temporary(&cx, "_", None, sides);
        if self.wire.is_some() {
            self.named_temporary(
                KEPT,
                &format!("rt::Wire<{}>", self.owner),
                None,
                Sides(Some("rt::Wire::default()".into()), None),
            );
        }
        for id in (0..self.record.marks.len()).filter(|id| self.record.marks[*id].planned).map(MarkId) {
            self.named_temporary(&self.scope.mark(id), "rt::Mark", None, Sides(None, Some(format!("{cx}.plan()"))));
        }
    }

    /// A name for a temporary that nothing else has.
    pub fn fresh(&mut self, hint: &str) -> String {
        let base = format!("_{}", value_name(hint).trim_start_matches("r#"));
        let names = std::iter::once(base.clone()).chain((2..).map(|number| format!("{base}{number}")));
        let name = names.into_iter().find(|name| !self.temporaries.contains(name)).unwrap_or(base);
        self.temporaries.insert(name.clone());
        name
    }

    pub fn temporary(&mut self, hint: &str, ty: &str, when: Option<ConditionId>, sides: Sides) -> String {
        let name = self.fresh(hint);
        self.named_temporary(&name, ty, when, sides);
        name
    }

    pub fn named_temporary(&mut self, name: &str, ty: &str, when: Option<ConditionId>, Sides(read, write): Sides) {
        let directive = |value: Option<String>| {
            value.map_or("ignore".into(), |value| format!("calc = {}", self.under(when, ty, value)))
        };
        let (read, write) = (directive(read), directive(write));
        if read == write {
            self.code.wrapped(format!("#[brw({read})]"));
        } else {
            self.code.wrapped(format!("#[br(temp, {read})]"));
            self.code.wrapped(format!("#[bw({write})]"));
        }
        self.code.line(format!("{name}: {ty},"));
    }

    /// `value` if the condition holds, and else the default of its type.
    pub fn under(&self, when: Option<ConditionId>, ty: &str, value: String) -> String {
        match when.map(|id| self.condition(id)) {
            Some(holds) if ty == "()" => guarded(&holds, &value),
            Some(holds) => format!("if {holds} {{ {value} }} else {{ Default::default() }}"),
            None => value,
        }
    }

    /// The `bool` for a condition that has been evaluated.
    pub fn condition(&self, id: ConditionId) -> String {
        format!("{}.0", self.conditions[&id])
    }

    /// What the writer finds kept under `key`.
    pub fn kept(&self, key: &str) -> String {
        format!("{}.get({key:?})", self.wire())
    }

    pub fn wire(&self) -> &str {
        self.wire.as_deref().unwrap_or("wire")
    }

    /// A call that gives something to keep when reading, and takes it when writing.
    fn keeping(&self, key: &str, method: &str, arguments: &str) -> Sides {
        let cx = &self.scope.cx;
        both(
            format!("{KEPT}.keep({key:?}, {cx}.{method}({arguments})?)"),
            format!("{cx}.{method}({arguments}, {})?", self.kept(key)),
        )
    }

    fn step(&mut self, step: &'m Step) {
        let (cx, when) = (self.scope.cx.clone(), step.when);
        let (hint, sides) = match &step.kind {
            StepKind::Field(id) => return self.field(*id),
            StepKind::Verify(id) if self.expected_at_once(*id).is_some() => return,
            StepKind::Verify(id) => (format!("verify_{}", self.record[*id].name), self.verify(&self.record[*id])),
            StepKind::Open(id) => return self.open(*id, when),
            StepKind::Close(id) => return self.close(*id, when),
            StepKind::Condition(id) => {
                let test = self.scope.truth(&self.record.conditions[id.0].test);
                let test = match when {
                    Some(outer) => format!("{} && {}", self.condition(outer), test.conjunct()),
                    None => test.text,
                };
                let hint = if self.record.conditions[id.0].otherwise_of.is_some() { "else" } else { "if" };
                let name = self.temporary(hint, "rt::Done<bool>", None, same(format!("rt::Done({test})")));
                self.conditions.insert(*id, name);
                return;
            }
            StepKind::Mark(id) => {
                let (name, here) = (self.scope.mark(*id), format!("{cx}.mark()"));
                let write = if self.record.marks[id.0].planned { format!("{cx}.reach({name})") } else { here.clone() };
                return self.named_temporary(&name, "rt::Mark", None, both(here, write));
            }
            StepKind::Word(int) => {
                let first =
                    self.record.steps.iter().skip_while(|other| !std::ptr::eq(*other, step)).find_map(
                        |step| match step.kind {
                            StepKind::Field(id) => Some(&*self.record[id].name),
                            _ => None,
                        },
                    );
                let form = int_form(*int);
                let sides =
                    both(format!("{cx}.word({:?}, {form})?", first.unwrap_or_default()), format!("{cx}.word({form})"));
                self.scope.word = self.temporary("bits", "rt::Word", when, sides);
                return;
            }
            StepKind::OpenHeap | StepKind::Heap(_) => {
                let call = match &step.kind {
                    StepKind::Heap(size) => format!("{cx}.heap({}, {})?", self.handles[&None], self.scope.length(size)),
                    _ => format!("{cx}.open_heap()"),
                };
                let name = self.temporary("heap", "rt::Heap", None, same(call));
                self.handles.insert(None, name);
                return;
            }
            StepKind::CloseHeap(key) => {
                let Sides(read, write) = self.keeping(key, "close_heap", &self.handles[&None]);
                (key.clone(), Sides(read, write.map(|call| call.trim_end_matches('?').into())))
            }
            StepKind::PassFooter(id) => {
                let call = format!("{cx}.pass_footer({})", self.handles[&Some(*id)]);
                ("pass_footer".into(), both(format!("{call}?"), call))
            }
            StepKind::Pad(size, leftover) => {
                let (key, method) = match leftover {
                    Leftover::Tail(key) => (&**key, "gap"),
                    Leftover::Padding(key) => (&**key, "pad"),
                    Leftover::Refused => ("", "pad"),
                };
                (key.into(), self.keeping(key, method, &format!("{key:?}, {}", self.scope.length(size))))
            }
            StepKind::Align { to, from, key } => {
                let (to, from) = (self.scope.number(to).text, self.scope.number(from).text);
                ("align".into(), self.keeping(key, "align", &format!("{key:?}, {to}, {from}")))
            }
            StepKind::Rule(rule) => ("rule".into(), Sides(self.rule(rule, true), self.rule(rule, false))),
        };
        self.temporary(&hint, "()", when, sides);
    }

    fn open(&mut self, id: BlockId, when: Option<ConditionId>) {
        let (cx, Block { subject: label, kind, .. }) = (&self.scope.cx, &self.record.blocks[id.0]);
        let (hint, ty, sides) = match kind {
            BlockKind::Region(size, leftover) => {
                let size = self.scope.length(size);
                let hint = if matches!(leftover, Leftover::Padding(_)) { "padded" } else { "region" };
                (hint, "rt::Region", both(format!("{cx}.open({label:?}, {size})?"), format!("{cx}.open({size})")))
            }
            BlockKind::Footer(size) => {
                let size = self.scope.number(size).text;
                let sides =
                    both(format!("{cx}.open_footer({label:?}, {size})?"), format!("{cx}.open_footer(Some({size}))"));
                ("footer", "rt::Footer", sides)
            }
            BlockKind::FoundFooter { signature, within } => {
                let read = format!("{cx}.find_footer({label:?}, {}, {within})?", byte_string(signature));
                ("footer", "rt::Footer", both(read, format!("{cx}.open_footer(None)")))
            }
            BlockKind::At { offset, .. } => {
                ("jump", "rt::Jump", same(format!("{cx}.jump_to({label:?}, {})?", self.scope.number(offset).text)))
            }
            BlockKind::Later => ("later", "rt::Int", same(format!("{cx}.open_later()"))),
        };
        let name = self.temporary(hint, ty, when, sides);
        self.handles.insert(Some(id), name);
    }

    fn close(&mut self, id: BlockId, when: Option<ConditionId>) {
        let (cx, Block { subject: label, kind, .. }) = (self.scope.cx.clone(), &self.record.blocks[id.0]);
        let handle = self.handles[&Some(id)].clone();
        let (hint, labelled) = (format!("end{handle}"), format!("{label:?}, {handle}"));
        let sides = match kind {
            BlockKind::Region(_, Leftover::Padding(key)) => self.keeping(key, "close_padded", &labelled),
            BlockKind::Region(_, Leftover::Tail(key)) => self.keeping(key, "close_tail", &labelled),
            BlockKind::Region(_, Leftover::Refused) => same(format!("{cx}.close_exact({labelled})?")),
            BlockKind::Footer(_) | BlockKind::FoundFooter { .. } => {
                let name = self.temporary(&hint, "rt::Footer", when, same(format!("{cx}.close_footer({labelled})?")));
                self.handles.insert(Some(id), name);
                return;
            }
            BlockKind::At { key, .. } => {
                let Sides(read, write) = self.keeping(key, "jump_back", &handle);
                Sides(read, write.map(|call| call.trim_end_matches('?').into()))
            }
            BlockKind::Later => same(format!("{cx}.close_later({handle})")),
        };
        self.temporary(&hint, "()", when, sides);
    }

    /// A rule as an expression of type `()`, unless this side has nothing to do.
    fn rule(&self, rule: &Rule, reading: bool) -> Option<String> {
        let (scope, cx) = (&self.scope, &self.scope.cx);
        let changes = reading && rule.sets_sizes();
        match rule {
            Rule::Check(check) => {
                let value = |(text, value): &(String, Expr)| format!("({text:?}, {})", scope.number(value).text);
                let values = check.values.iter().map(value).collect::<Vec<_>>().join(", ");
                let (test, field) = (scope.truth(&check.test).text, &check.field);
                if reading {
                    let (at, verdict) = (scope.number(&check.at).text, super::fields::verdict(&check.verdict));
                    return Some(format!("{cx}.check({test}, {field:?}, {at}, &[{values}], {verdict})?"));
                }
                let message = &check.verdict.message;
                (check.verdict.severity == Severity::Error)
                    .then(|| format!("{cx}.check({test}, {field:?}, &[{values}], {message:?})?"))
            }
            Rule::Size(place, path, size) => {
                let (size, method) = (scope.number(size).text, if reading { "note_size" } else { "require_size" });
                Some(self.at_place(place, changes, |block| format!("{block}.{method}({cx}, {path:?}, {size})?")))
            }
            Rule::For(place, path, rules) => {
                let (item, body) = scope
                    .with_item(|| rules.iter().filter_map(|rule| Some(self.rule(rule, reading)? + "; ")).collect());
                let method = if changes { "iter_mut" } else { "iter" };
                let each = |array| format!("{cx}.each({path:?}, {array}.{method}(), |{item}| {{ {body}Ok(()) }})?");
                (!body.is_empty()).then(|| self.at_place(place, changes, each))
            }
        }
    }

    /// What `action` does with a place that is reached by fields alone, if it is there.
    fn at_place(&self, place: &Place, mutably: bool, action: impl Fn(String) -> String) -> String {
        let (mut code, mut optional) = self.scope.root(place.root);
        let (it, borrow) = (self.scope.free("part"), if mutably { "as_mut" } else { "as_ref" });
        let mut options = Vec::new();
        for access in place.path.iter().map(Some).chain([None]) {
            if optional {
                options.push(format!("let Some({it}) = {}.{borrow}()", std::mem::replace(&mut code, it.clone())));
            }
            if let Some(Access::Field(decl, id)) = access {
                let field = &self.scope.format[*decl].fields()[id.0];
                (code, optional) = (format!("{code}.{}", value_name(&field.name)), field.when.is_some());
            }
        }
        options.into_iter().rfold(action(code), |inner, option| guarded(&option, &inner))
    }
}
