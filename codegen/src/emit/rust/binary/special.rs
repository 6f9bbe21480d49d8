//! The types of harder layouts as the runtime's forms.

use super::layout::binding;
use super::rust_type;
use super::scope::Scope;
use crate::emit::rust::text::byte_string;
use crate::model::binary::*;
use crate::model::names::value_name;

impl Scope<'_> {
    pub fn special(&self, special: &Special, shape: &Shape) -> String {
        let item_shape = shape.inner().unwrap_or(shape);
        match special {
            Special::Upto(mark) => format!("rt::upto({})", byte_string(mark)),
            Special::Encoded(charset, run) => {
                let run = match (run, charset.is_wide()) {
                    (Type::Run(Run::Terminated(mark)), true) => {
                        format!("rt::upto({}).wide().consumed()", byte_string(mark))
                    }
                    (Type::Special(_), true) => self.form(run, shape) + ".wide()",
                    _ => self.form(run, shape),
                };
                format!("rt::encoded(rt::Charset::{charset:?}, {run})")
            }
            Special::While(item, test) if item.sees_array() => {
                let test = self.in_array(|names| {
                    let test = self.goes_on(test);
                    format!("|{}, {}| {test}", binding(&self.cx, &test), names(&test))
                });
                format!("{}.during({test})", self.form(item, item_shape))
            }
            Special::While(item, test) => {
                let test = self.goes_on(test);
                format!("rt::during(|{}| {test}, {})", binding(&self.cx, &test), self.form(item, item_shape))
            }
            Special::Sizes { item, table, listed } => {
                let table = self.form(table, &Shape::Array(Special::SIZE.into(), None));
                let listed = match listed {
                    Listed::Sizes => "Sizes".into(),
                    Listed::Ends => "Ends(None)".into(),
                    Listed::EndsFrom(base) => format!("Ends(Some(rt::int({})))", self.operand(base).text),
                };
                format!("rt::by_sizes(rt::Listed::{listed}, {table}, {})", self.form(item, item_shape))
            }
            Special::Running { item, next } => self.running(item, next, shape),
            Special::Linked { item, offset, align } => {
                let (offset, align) = (self.int_form(*offset), self.operand(align).text);
                format!("rt::linked({offset}, {align}, {})", self.form(item, item_shape))
            }
            Special::Joined { cut, pieces, shape: array, most } => {
                let pieces = self.pieces(pieces, array, *most);
                match cut {
                    Cut::Value(content) => format!("rt::across({}, {pieces})", self.form(content, shape)),
                    Cut::EachItem(item) => format!("rt::each_across({}, {pieces})", self.form(item, item_shape)),
                    Cut::Array => format!("rt::gathered({pieces})"),
                }
            }
            Special::Counter(int, key) => format!("rt::counting({}, {})", self.int_form(*int), self.operand(key).text),
            Special::Pointer(int, target, base) => {
                let base = (*base != Expr::Int(0)).then(|| format!(".from({})", self.operand(base).text));
                format!("rt::pointer({}, {target:?}){}", self.int_form(*int), base.unwrap_or_default())
            }
            Special::Pooled { content, offset, pool, number } => {
                let (content, number) = (self.form(content, shape), self.operand(number).text);
                format!("rt::pooled({content}, {}, {pool:?}, {number})", self.int_form(*offset))
            }
            Special::Unclaimed(name) => format!("{}.unclaimed({name:?})", self.heap),
        }
    }

    fn goes_on(&self, test: &Expr) -> String {
        let outer = self.is_while.replace(true);
        let test = self.truth(test).result();
        self.is_while.set(outer);
        test
    }

    fn pieces(&self, array: &Type, shape: &Shape, most: u32) -> String {
        let piece = shape.inner().unwrap_or(shape);
        let record = if let Shape::Named(id) = piece { self.format[*id].as_struct() } else { None };
        let ty = rust_type(self.format, piece);
        let (held, make) = match record.and_then(|record| record.stored().next()).map(|(_, own)| value_name(&own.name))
        {
            Some(name) if name == "data" => ("piece.data".into(), format!("{ty} {{ data }}")),
            Some(name) => (format!("piece.{name}"), format!("{ty} {{ {name}: data }}")),
            None => ("piece".into(), "data".into()),
        };
        format!("rt::pieces({}, {most}, |piece: {ty}| {held}, |data| {make})", self.form(array, shape))
    }

    fn running(&self, item: &Type, next: &Expr, shape: &Shape) -> String {
        self.in_array(|names| {
            let (form, (it, next)) = (self.form(item, shape), self.with_item(|| self.number(next).result()));
            let (least, ty) = (item.size(&self.format.decls).least, rust_type(self.format, shape));
            format!("rt::running({least}, |{}| Ok({form}), |{}, {it}: &{ty}| {next})", names(&form), names(&next))
        })
    }

    /// Runs `emit` with an item's index and running value in scope. It is given their bindings for a closure's body.
    fn in_array(&self, emit: impl FnOnce(&dyn Fn(&str) -> String) -> String) -> String {
        self.running_from.set(Some(self.items.get()));
        let depth = self.items.replace(self.items.get() + 2);
        let text = emit(&|body| [depth, depth + 1].map(|depth| binding(&self.item(depth), body)).join(", "));
        self.items.set(depth);
        self.running_from.set(None);
        text
    }
}
