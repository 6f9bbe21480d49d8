//! Arrays and offset tables.

use serde_json::{Value as Json, json};

use super::builder::{Builder, merged};
use super::places::Item;
use super::plan::{Case, Inner, item_size};
use super::term::Term;
use crate::model::binary::*;

/// The member of an entry in an offset table that its offset leads to.
pub(super) const TARGET: &str = "target";

fn counted(count: Term) -> Json {
    json!({ "repeat": "expr", "repeat-expr": Json::from(count) })
}

fn until(test: &Term) -> Json {
    json!({ "repeat": "until", "repeat-until": test.to_string() })
}

impl<'p, 'm> Builder<'p, 'm> {
    pub fn read_array(&mut self, case: &'p Case<'m>, item: &Type, repeat: &Repeat, inner: &'p Inner<'m>) {
        let name = &case.name;
        match repeat {
            Repeat::Count(count) => {
                let count = self.length(count, &format!("num_{name}"));
                if let Type::Named(id, arguments) = item
                    && let Some(head_size) = self.plan.format[*id].facts.head_size
                {
                    return self.read_index(name, count, head_size, *id, arguments);
                }
                let item = self.item_attribute(name, inner);
                self.read(name, merged(item, counted(count)));
            }
            Repeat::Bytes(size) => self.read_sized(case, item, size, inner),
            Repeat::Until(test) if inner.wrapper.is_none() => {
                let item = self.item_attribute(name, inner);
                let test = self.last_item_test(inner, test);
                self.read(name, merged(item, until(&test)));
            }
            Repeat::Until(test) => {
                let attribute = self.with_last_flag(name, inner, |builder| builder.last_item_test(inner, test));
                self.read(name, attribute);
            }
            Repeat::Before(end) => {
                let ends_here = |builder: &mut Self, wanted: &str| {
                    let here = builder.mark(wanted);
                    builder.stands_at(end, builder.get(&here))
                };
                let is_empty = ends_here(self, &format!("{name}_start"));
                let attribute = self.with_last_flag(name, inner, |builder| ends_here(builder, "value_end"));
                self.read_unless_empty(case, &is_empty.not(), attribute);
                self.read_new(&format!("{name}_terminator"), json!({ "contents": end }));
            }
        }
    }

    fn item_attribute(&mut self, name: &str, inner: &'p Inner<'m>) -> Json {
        match (&inner.wrapper, &*inner.slot.cases) {
            (None, [case]) => self.attribute(name, case.ty, inner.slot.shape, false),
            _ => json!({ "type": self.wrapper(name, "item", inner, |builder| builder.read_slot(&inner.slot)) }),
        }
    }

    fn last_item_test(&mut self, inner: &'p Inner<'m>, test: &Expr) -> Term {
        self.items.push(Item::Last(inner, self.frame.path.clone()));
        let test = self.needed(test);
        self.items.pop();
        test
    }

    /// An array whose items each say whether they are the last.
    fn with_last_flag(&mut self, name: &str, inner: &'p Inner<'m>, test: impl FnOnce(&mut Self) -> Term) -> Json {
        let mut flag = String::new();
        let ty = self.wrapper(name, "item", inner, |builder| {
            builder.read_slot(&inner.slot);
            let value = json!({ "value": test(builder).to_string() });
            flag = builder.instance_new("is_last", value).name;
        });
        merged(json!({ "type": ty }), until(&Term::atom("_").dot(&flag)))
    }

    fn read_unless_empty(&mut self, case: &Case<'m>, has_items: &Term, attribute: Json) {
        let flag = case.filled.as_deref().unwrap_or_default();
        self.flag(flag, has_items);
        let guard = self.frame.guard.replace(Term::atom(flag));
        self.read(&case.name, attribute);
        self.frame.guard = guard;
        self.notes.push("An array with no items is left out.".into());
    }

    fn read_sized(&mut self, case: &'p Case<'m>, item: &Type, size: &Length, inner: &'p Inner<'m>) {
        let name = &case.name;
        let given = (*size != Length::Rest).then(|| self.length(size, &format!("len_{name}")));
        let start = self.mark(&format!("{name}_start"));
        let (start, limit) = (self.get(&start), self.get(&self.limit));
        let (size, end) = given.map_or((limit.op("-", &start), limit), |size| (size.clone(), start.op("+", &size)));
        let attribute = self.item_attribute(name, inner);
        match item_size(self.plan.format, item) {
            Some(unit) => self.read(name, merged(attribute, counted(size.op("/", &Term::number(unit.into()))))),
            None => {
                let attribute = merged(attribute, until(&Term::position().op(">=", &end)));
                self.read_unless_empty(case, &size.op(">", &Term::number(0)), attribute);
            }
        }
        self.require(&Term::position().op("==", &end), "");
    }

    /// An array of heads, each of which is told where the payload before its own ended.
    fn read_index(&mut self, name: &str, count: Term, head_size: u64, id: DeclId, arguments: &[Expr]) {
        let (plan, blocks) =
            (&self.plan.decls[id.0], self.plan.format[id].as_struct().map_or(&[][..], |record| &record.blocks));
        let payload =
            blocks.iter().position(|block| block.kind == BlockKind::Later).map_or("", |index| &plan.blocks[index]);
        let start = self.mark(&format!("{name}_start"));
        let first = self.get(&start).op("+", &count.op("*", &Term::number(head_size.into())));
        let end_of = |count: &Term| {
            let last = Term::atom(name).index(&count.op("-", &Term::number(1)));
            count.op("==", &Term::number(0)).choose(&first, &last.dot(payload).dot(&plan.block_end).dot("value"))
        };
        let ty = self.named(id, arguments, Some(end_of(&Term::atom("_index"))));
        self.read(name, merged(json!({ "type": ty }), counted(count.clone())));
        let size = end_of(&count).op("-", &Term::position());
        self.read_new(&format!("{name}_payloads"), json!({ "size": size.to_string() }));
    }

    /// An entry has its `offset`, and its target as an instance.
    pub fn read_table(&mut self, name: &str, count: &Length, offset: IntType, base: &Expr, inner: &'p Inner<'m>) {
        let count = self.length(count, &format!("num_{name}"));
        self.enter(name, "entry", Default::default());
        let offset = self.length(&Length::Prefix(offset), "offset");
        let target = self.frame.names.member(TARGET);
        let place = json!({ "pos": self.needed(base).op("+", &offset).to_string() });
        let attribute = self.item_attribute(&target, inner);
        self.instance(&target, merged(place, attribute));
        let ty = self.leave();
        self.read(name, merged(json!({ "type": ty }), counted(count)));
    }
}
