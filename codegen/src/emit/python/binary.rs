//! Python types for the values of a binary format.

use super::{Field, Item, Ty, identifier, string};
use crate::emit::describe::prose;
use crate::model::binary::{Decl, DeclKind, EnumStyle, Format, Shape, Variant};
use crate::model::names::type_name;
use crate::model::prose::with_notes;

pub(crate) fn module(format: &Format, schema: &str) -> String {
    let ids = [format.root].into_iter().chain(format.in_source_order().into_iter().filter(|id| *id != format.root));
    let items: Vec<_> = ids.map(|id| (item(format, &format[id]), &*format[id].docs)).collect();
    super::module(&format.header, &name(&format[format.root]), &items, schema)
}

fn name(decl: &Decl) -> String {
    identifier(&type_name(&decl.name))
}

fn ty(format: &Format, shape: &Shape) -> Ty {
    match shape {
        Shape::Int { .. } => Ty::plain("int"),
        Shape::Float { .. } => Ty::plain("float"),
        Shape::Bool => Ty::plain("bool"),
        Shape::Bytes => Ty::plain("bytes"),
        Shape::Str | Shape::Text => Ty::plain("str"),
        Shape::Array(item, _) => Ty::of("list", [ty(format, item)]),
        Shape::Shared(item) => Ty::of("list", [Ty::of("formwork.TableEntry", [ty(format, item)])]),
        Shape::Packed(content) => Ty::of("formwork.Packed", [ty(format, content)]),
        Shape::Named(id) => Ty::plain(name(&format[*id])),
    }
}

fn item(format: &Format, decl: &Decl) -> Item {
    let choices = match &decl.kind {
        DeclKind::Struct(record) => {
            let fields = record.stored().map(|(_, field)| {
                let number = matches!(field.shape, Shape::Int { .. } | Shape::Float { .. });
                let notes =
                    [number.then(|| format!("`{}`.", field.shape.word(format))), prose::presence(record, field)];
                let (ty, docs) = (ty(format, &field.shape), with_notes(&field.docs, notes.into_iter().flatten()));
                Field { name: identifier(&field.name), ty: if field.when.is_some() { ty.or_none() } else { ty }, docs }
            });
            return Item::Class {
                name: name(decl),
                declared: decl.name.clone(),
                parameters: Vec::new(),
                fields: fields.collect(),
            };
        }
        DeclKind::Union(union) => {
            let choice = |variant: &Variant| {
                let kind = Ty::Literal(vec![string(&variant.name)]);
                match &variant.body {
                    Some(body) => Ty::of("formwork.Variant", [kind, ty(format, &body.shape)]),
                    None => Ty::of("formwork.EmptyVariant", [kind]),
                }
            };
            union.variants.iter().map(choice).collect()
        }
        DeclKind::Enum(values) => {
            let names = Ty::Literal(values.values.iter().map(|value| string(&value.name)).collect());
            match values.style {
                EnumStyle::Closed => vec![names],
                EnumStyle::Open => vec![names, Ty::plain("int")],
                EnumStyle::Flags => vec![Ty::of("list", [Ty::Either(vec![names, Ty::plain("int")])])],
            }
        }
    };
    Item::Alias { name: name(decl), choices }
}
