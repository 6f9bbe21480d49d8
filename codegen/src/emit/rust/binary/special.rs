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
            Special::While(item, test) => {
                let test = self.truth(test).result();
                format!("rt::during(|{}| {test}, {})", binding(&self.cx, &test), self.form(item, item_shape))
            }
            Special::Sizes { item, table } => {
                let table = self.form(table, &Shape::Array(Special::SIZE.into(), None));
                format!("rt::by_sizes({table}, {})", self.form(item, item_shape))
            }
            Special::Running { item, next } => self.running(item, next, shape),
            Special::Joined { content, pieces, piece, most } => {
                let field = piece.decl().and_then(|id| self.format[id].as_struct()?.stored().next());
                let ty = rust_type(self.format, piece);
                let (data, make) =
                    field.map_or(("piece".into(), "data".into()), |(_, field)| match value_name(&field.name) {
                        name if name == "data" => ("piece.data".into(), format!("{ty} {{ data }}")),
                        name => (format!("piece.{name}"), format!("{ty} {{ {name}: data }}")),
                    });
                let (content, pieces) =
                    (self.form(content, shape), self.form(pieces, &Shape::Array(piece.clone().into(), None)));
                format!("rt::across({content}, {pieces}, {most}, |piece: {ty}| {data}, |data| {make})")
            }
            Special::Pointer(int, target) => format!("rt::pointer({}, {target:?})", self.int_form(*int)),
            Special::Pooled { content, offset, pool, number } => {
                let (content, number) = (self.form(content, shape), self.operand(number).text);
                format!("rt::pooled({content}, {}, {pool:?}, {number})", self.int_form(*offset))
            }
            Special::Unclaimed(name) => format!("{}.unclaimed({name:?})", self.heap),
        }
    }

    fn running(&self, item: &Type, next: &Expr, shape: &Shape) -> String {
        self.running_from.set(Some(self.items.get()));
        let depth = self.items.replace(self.items.get() + 2);
        let (form, (it, next)) = (self.form(item, shape), self.with_item(|| self.number(next).result()));
        let names = |body: &str| [depth, depth + 1].map(|depth| binding(&self.item(depth), body)).join(", ");
        let (least, ty) = (item.size(&self.format.decls).least, rust_type(self.format, shape));
        let text =
            format!("rt::running({least}, |{}| Ok({form}), |{}, {it}: &{ty}| {next})", names(&form), names(&next));
        self.items.set(depth);
        self.running_from.set(None);
        text
    }
}
