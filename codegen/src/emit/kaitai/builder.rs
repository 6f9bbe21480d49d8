//! Builds the Kaitai type of one declaration, and the types that are nested in it.
//!
//! Everything is read from the one stream of the file, and a region is only the offset at which it ends. So a
//! struct's fields stay side by side, and an offset means the same everywhere. A field that overruns its region is
//! caught where the region closes.

use std::collections::BTreeMap;

use serde_json::{Map, Value as Json, json};

use super::names::{Names, comment};
use super::places::Item;
use super::plan::{DeclPlan, Member, Plan};
use super::term::{Term, applied};
use crate::emit::describe::spell::Speller;
use crate::model::binary::*;
use crate::model::prose::with_notes;

/// A type that any declaration may use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Helper {
    Function(usize),
    Offset,
    Peek,
    Half(bool),
    Varint(formwork_runtime::Varint),
}

/// What the builders of all the declarations share.
pub(super) struct Shared {
    pub types: Names,
    pub helpers: BTreeMap<Helper, String>,
}

/// A type under construction.
#[derive(Default)]
pub(super) struct Frame {
    pub name: String,
    pub path: Vec<String>,
    pub names: Names,
    pub docs: String,
    pub params: Vec<Json>,
    pub seq: Vec<Json>,
    pub instances: Map<String, Json>,
    /// What is added is read only if this holds.
    pub guard: Option<Term>,
}

pub(super) struct Builder<'p, 'm> {
    pub plan: &'p Plan<'m>,
    pub own: &'p DeclPlan<'m>,
    pub shared: &'p mut Shared,
    pub speller: Speller<'m>,
    pub decl: Option<DeclId>,
    pub frame: Frame,
    outer: Vec<Frame>,
    nested: Vec<(String, Json)>,
    /// The end of the innermost region.
    pub limit: Member,
    /// Where the current step began, if it has an expression that asks.
    pub here: Member,
    /// The condition of the current step.
    pub when: Option<ConditionId>,
    pub items: Vec<Item<'p, 'm>>,
    /// For each `peek` in the current comparison, whether it lies inside the file.
    pub peeks: Vec<Term>,
    /// What follows the current field in its region, if that is a fixed number of bytes.
    pub bytes_after: Option<u64>,
    /// An expression needed something that Kaitai does not have.
    pub is_lost: bool,
    /// Sentences for the `doc` of the current field.
    pub notes: Vec<String>,
}

/// The end of the stream that the type at `path` reads.
pub(super) fn stream_end(path: Vec<String>) -> Member {
    Member { path, name: "_io.size".into() }
}

/// `first` with the members of `second` after its own.
pub(super) fn merged(mut first: Json, second: Json) -> Json {
    if let (Some(first), Json::Object(second)) = (first.as_object_mut(), second) {
        first.extend(second);
    }
    first
}

impl Frame {
    fn finish(self) -> (String, Json) {
        let parts = [
            ("doc", Json::from(comment(&self.docs))),
            ("params", self.params.into()),
            ("seq", self.seq.into()),
            ("instances", self.instances.into()),
        ];
        let is_empty = |part: &Json| *part == json!("") || *part == json!([]) || *part == json!({});
        (self.name, parts.into_iter().filter(|(_, part)| !is_empty(part)).collect())
    }
}

impl<'p, 'm> Builder<'p, 'm> {
    pub fn new(
        plan: &'p Plan<'m>,
        own: &'p DeclPlan<'m>,
        shared: &'p mut Shared,
        speller: Speller<'m>,
        docs: &str,
    ) -> Self {
        let mut frame =
            Frame { name: own.name.clone(), names: own.names.clone(), docs: docs.into(), ..Frame::default() };
        for (name, param) in own.params.iter().zip(speller.params) {
            let ty = match param.shape {
                Shape::Bool => "bool",
                Shape::Int { bits: 64, signed: false } => "u8",
                Shape::Bytes | Shape::Str | Shape::Text => "bytes",
                Shape::Int { .. }
                | Shape::Named(_)
                | Shape::Float { .. }
                | Shape::Array(..)
                | Shape::Shared(_)
                | Shape::Packed(_) => "s8",
            };
            frame.params.push(json!({ "id": name, "type": ty }));
        }
        let doc = "Where the enclosing region ends.";
        frame.params.extend(own.limit.iter().map(|name| json!({ "id": name, "type": "s8", "doc": doc })));
        Self {
            plan,
            own,
            shared,
            speller,
            decl: None,
            frame,
            outer: Vec::new(),
            nested: Vec::new(),
            limit: own.limit.clone().map_or(stream_end(Vec::new()), |name| Member { path: Vec::new(), name }),
            here: Member::default(),
            when: None,
            items: Vec::new(),
            peeks: Vec::new(),
            bytes_after: None,
            is_lost: false,
            notes: Vec::new(),
        }
    }

    /// The declaration's own type, and then those nested in it.
    pub fn finish(self) -> Vec<(String, Json)> {
        std::iter::once(self.frame.finish()).chain(self.nested).collect()
    }

    pub fn helper(&mut self, helper: Helper) -> String {
        let Shared { types, helpers } = &mut *self.shared;
        let wanted = match helper {
            Helper::Function(index) => &self.plan.format.functions[index].name,
            Helper::Offset => "offset",
            Helper::Peek => "peek",
            Helper::Half(true) => "half_be",
            Helper::Half(false) => "half_le",
            Helper::Varint(varint) => varint.name(),
        };
        helpers.entry(helper).or_insert_with(|| types.ty(wanted)).clone()
    }

    /// Begins a type for the member `name`, which sees this one as its `_parent`.
    pub fn enter(&mut self, name: &str, suffix: &str, names: Names) {
        let path = self.frame.path.iter().cloned().chain([name.into()]).collect();
        let name = self.shared.types.ty(&format!("{}_{name}_{suffix}", self.frame.name));
        self.outer.push(std::mem::replace(&mut self.frame, Frame { name, path, names, ..Frame::default() }));
    }

    /// Ends the nested type, and gives its name.
    pub fn leave(&mut self) -> String {
        let (name, ty) = std::mem::replace(&mut self.frame, self.outer.pop().unwrap_or_default()).finish();
        self.nested.push((name.clone(), ty));
        name
    }

    /// What stands before a member of the type at `path`, seen from the current one.
    pub fn way_to(&self, path: &[String]) -> String {
        let common = self.frame.path.iter().zip(path).take_while(|(own, other)| own == other).count();
        let down = path[common..].iter().map(|name| format!("{name}."));
        std::iter::repeat_n("_parent.".to_owned(), self.frame.path.len() - common).chain(down).collect()
    }

    pub fn get(&self, member: &Member) -> Term {
        Term::atom(self.way_to(&member.path) + &member.name).natural_if(true)
    }

    pub fn member(&self, name: String) -> Member {
        Member { path: self.frame.path.clone(), name }
    }

    /// The bytes that are left in the region.
    pub fn rest(&self) -> Term {
        self.get(&self.limit).op("-", &Term::position())
    }

    /// Runs `body` with `test` added to the guard.
    pub fn under<T>(&mut self, test: &Term, body: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.frame.guard.clone();
        self.frame.guard =
            Some(before.as_ref().map_or(test.clone(), |guard| guard.and(test))).filter(|all| !all.is(true));
        let result = body(self);
        self.frame.guard = before;
        result
    }

    fn guarded(&self, attribute: Json) -> Json {
        let Some(guard) = &self.frame.guard else { return attribute };
        merged(attribute, json!({ "if": guard.to_string() }))
    }

    pub fn read(&mut self, name: &str, attribute: Json) {
        self.frame.seq.push(self.guarded(merged(json!({ "id": name }), attribute)));
    }

    /// Adds an attribute under a new name.
    pub fn read_new(&mut self, wanted: &str, attribute: Json) -> Term {
        let name = self.frame.names.member(wanted);
        self.read(&name, attribute);
        Term::atom(name)
    }

    pub fn instance(&mut self, name: &str, instance: Json) {
        self.frame.instances.insert(name.into(), self.guarded(instance));
    }

    /// Adds an instance under a new name.
    pub fn instance_new(&mut self, wanted: &str, instance: Json) -> Member {
        let name = self.frame.names.member(wanted);
        self.instance(&name, instance);
        self.member(name)
    }

    /// Adds an instance that says whether the guard and `test` hold.
    pub fn flag(&mut self, name: &str, test: &Term) {
        let test = self.frame.guard.as_ref().map_or(test.clone(), |guard| guard.and(test));
        self.frame.instances.insert(name.into(), json!({ "value": test.to_string() }));
    }

    /// Keeps the current offset under `name`, whatever the guard says.
    pub fn mark_as(&mut self, name: &str) -> Member {
        let ty = applied(&self.helper(Helper::Offset), &[Term::position()]);
        self.frame.seq.push(json!({ "id": name, "type": ty }));
        self.member(format!("{name}.value"))
    }

    pub fn mark(&mut self, wanted: &str) -> Member {
        let name = self.frame.names.member(wanted);
        self.mark_as(&name)
    }

    /// Makes reading fail here unless `test` holds.
    pub fn require(&mut self, test: &Term, doc: &str) {
        if test.is(true) {
            return;
        }
        let check = json!({ "size": 0, "valid": { "expr": test.to_string() } });
        let doc = if doc.is_empty() { json!({}) } else { json!({ "doc": comment(doc) }) };
        self.read_new("check", merged(check, doc));
    }

    /// Makes reading fail here, and says why in the current field's `doc`.
    pub fn refuse(&mut self, reason: &str) {
        let doc = format!("Exception: {reason}, so a file that needs this fails to read.");
        self.require(&Term::truth(false), &doc);
        self.notes.push(doc);
    }

    /// What `body` gives, unless Kaitai cannot say it, in which case nothing is added.
    pub fn attempt<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let (seq, instances, nested) = (self.frame.seq.len(), self.frame.instances.len(), self.nested.len());
        let was_lost = std::mem::take(&mut self.is_lost);
        let result = body(self);
        if !std::mem::replace(&mut self.is_lost, was_lost) {
            return Some(result);
        }
        self.frame.seq.truncate(seq);
        self.frame.instances = std::mem::take(&mut self.frame.instances).into_iter().take(instances).collect();
        self.nested.truncate(nested);
        None
    }

    /// The attribute or instance with this name in the current type.
    pub fn entry(&mut self, name: &str) -> Option<&mut Json> {
        self.frame.instances.get_mut(name).or(self.frame.seq.iter_mut().rfind(|attribute| attribute["id"] == name))
    }

    /// Gives a member its `doc`, with the notes that have gathered, and its name in the schema if that differs.
    pub fn describe(&mut self, name: &str, original: &str, docs: &str) {
        let mut notes = std::mem::take(&mut self.notes);
        notes.dedup();
        let Some(entry) = self.entry(name) else { return };
        if name != original {
            entry["-orig-id"] = original.into();
        }
        let docs = comment(&with_notes(docs, notes));
        if !docs.is_empty() {
            entry["doc"] = docs.into();
        }
    }
}
