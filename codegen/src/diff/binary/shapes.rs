//! Values as Rust code and dumps see them.

use std::collections::HashSet;

use super::calls::is_same_kind;
use super::findings::{Aspect, Subject};
use super::scope::numbers;
use super::sizes::decls_in;
use super::{Comparison, Models, NEW, OLD, SIDES, Side, unions};
use crate::diff::breaks::Breaks;
use crate::model::binary::*;

impl Comparison<'_> {
    /// Reports a change of shape, if it breaks anything.
    pub(super) fn retyped(&mut self, subject: &Subject, shapes: [&Shape; 2], breaks: Breaks) {
        if breaks.anything() {
            let [was, is] = SIDES.map(|side| spelled(self.models.formats[side], shapes[side]));
            self.add(subject, Aspect::Type, breaks, format!("its type changes from `{was}` to `{is}`"));
        }
    }

    /// What going from one shape to the other breaks, apart from what is inside a declaration.
    pub(super) fn shapes(&self, shapes: [&Shape; 2]) -> Breaks {
        let formats = self.models.formats;
        let takes_all = || numbers(formats[OLD], shapes[OLD]).is_within(&numbers(formats[NEW], shapes[NEW]));
        let native = |bits: &u32| bits.next_power_of_two().max(8);
        match shapes {
            [Shape::Int { bits: a, signed: was }, Shape::Int { bits: b, signed: is }] => {
                Breaks::CODE.when(native(a) != native(b) || was != is) | Breaks::DUMPS.when(!takes_all())
            }
            [Shape::Float { bits: was }, Shape::Float { bits: is }] => Breaks::NAMES.when(was != is),
            [Shape::Array(was, a), Shape::Array(is, b)] => self.shapes([was, is]) | Breaks::CODE.when(a != b),
            [Shape::Shared(was), Shape::Shared(is)] | [Shape::Packed(was), Shape::Packed(is)] => self.shapes([was, is]),
            [Shape::Named(was), Shape::Named(is)] => Breaks::NAMES.when(!is_same_kind(self.models.decls([*was, *is]))),
            // An open enum takes a number in a dump too.
            [Shape::Int { .. }, Shape::Named(is)]
                if formats[NEW][*is].as_enum().is_some_and(|is| is.style == EnumStyle::Open) =>
            {
                Breaks::CODE | Breaks::DUMPS.when(!takes_all())
            }
            [Shape::Str, Shape::Text] => Breaks::CODE,
            [was, is] => Breaks::NAMES.when(was != is),
        }
    }
}

/// A shape for a message.
pub(super) fn spelled(format: &Format, shape: &Shape) -> String {
    match shape {
        Shape::Array(item, None) => format!("[{}]", spelled(format, item)),
        Shape::Array(item, Some(count)) => format!("[{}; {count}]", spelled(format, item)),
        Shape::Shared(item) => format!("[{} at offsets]", spelled(format, item)),
        Shape::Packed(content) => format!("packed<{}>", spelled(format, content)),
        Shape::Int { .. }
        | Shape::Float { .. }
        | Shape::Bool
        | Shape::Bytes
        | Shape::Str
        | Shape::Text
        | Shape::Named(_) => shape.word(format),
    }
}

/// Whether any bytes of its size read as it.
pub(super) fn reads_anything(format: &Format, ty: &Type, shape: &Shape) -> bool {
    reads(format, ty, shape, &|shape| match shape {
        Shape::Named(id) => format[*id].as_enum().is_some_and(|values| values.style != EnumStyle::Closed),
        Shape::Int { .. } | Shape::Float { .. } | Shape::Bytes | Shape::Text => true,
        Shape::Bool | Shape::Str | Shape::Array(..) | Shape::Shared(_) | Shape::Packed(_) => false,
    })
}

/// Whether zeros read as it.
pub(super) fn reads_zeros(format: &Format, ty: &Type, shape: &Shape) -> bool {
    reads(format, ty, shape, &|shape| numbers(format, shape).contains(0))
}

fn reads(format: &Format, ty: &Type, shape: &Shape, single: &dyn Fn(&Shape) -> bool) -> bool {
    match (ty, shape) {
        (Type::Bits { width: 1, .. }, Shape::Bool) => true,
        (Type::Array(item, Repeat::Count(_)), Shape::Array(inner, _)) => reads(format, item, inner, single),
        (Type::Named(id, _), _) if format[*id].as_enum().is_none() => {
            format[*id].facts.plain
                && format[*id].fields().iter().all(|field| reads(format, &field.ty, &field.shape, single))
        }
        (Type::Int(_) | Type::Float { .. } | Type::Bool | Type::Bits { .. } | Type::Run(_) | Type::Named(..), _) => {
            single(shape)
        }
        _ => false,
    }
}

/// Whether the writer is sure to take a field's default: no check, and no other value, has a say in it.
pub(super) fn is_writable(format: &Format, field: &Field) -> bool {
    let is_free = |ty: &Type, fields: &[Field]| {
        let is_given = |place: &Place| !matches!(place.root, Root::Field(id) if fields.get(id.0).is_some_and(|own| !own.is_stored()));
        let mut is_free = !ty.exprs().into_iter().flat_map(Expr::nodes).filter_map(Expr::place).any(is_given);
        ty.walk(&mut |ty| is_free &= !matches!(ty, Type::Array(_, Repeat::Until(_))));
        is_free
    };
    if field.initial == Some(Const::Array(Vec::new())) && matches!(field.ty.length(), Some(Length::Prefix(_))) {
        return true;
    }
    let (mut open, mut seen) = (decls_in(&field.ty), HashSet::new());
    while let Some(id) = open.pop() {
        let decl = &format[id];
        let is_open = |record: &Struct| {
            let mut steps =
                record.steps.iter().filter(|step| !matches!(step.kind, StepKind::Field(_) | StepKind::Verify(_)));
            steps.all(|step| record.exprs(&step.kind).iter().flat_map(Expr::nodes).all(|node| node.place().is_none()))
        };
        if !decl.as_struct().is_none_or(is_open) || !decl.types().all(|ty| is_free(ty, decl.fields())) {
            return false;
        }
        open.extend(decl.types().flat_map(decls_in).filter(|inner| seen.insert(*inner)));
    }
    is_free(&field.ty, &[])
}

/// Whether zeros read as this value.
pub(super) fn is_zero(format: &Format, value: &Const, shape: &Shape) -> bool {
    match (value, shape) {
        (Const::Int(0) | Const::Bool(false), _) => true,
        (Const::Float(number), _) => number.to_bits() == 0,
        (Const::Bytes(bytes), _) => bytes.iter().all(|byte| *byte == 0),
        (Const::Array(items), Shape::Array(item, _)) => items.iter().all(|value| is_zero(format, value, item)),
        (Const::Record(given), Shape::Named(id)) => format[*id]
            .fields()
            .iter()
            .enumerate()
            .all(|(index, field)| is_zero(format, &member(format, given, FieldId(index), field), &field.shape)),
        _ => false,
    }
}

/// The value of something that the schema gives none for.
fn unstated(format: &Format, shape: &Shape) -> Const {
    match shape {
        Shape::Int { .. } | Shape::Bool => Const::Int(0),
        Shape::Float { .. } => Const::Float(0.0),
        Shape::Bytes | Shape::Str | Shape::Text => Const::Bytes(Vec::new()),
        Shape::Array(item, Some(count)) => Const::Array(vec![unstated(format, item); *count]),
        Shape::Array(..) | Shape::Shared(_) => Const::Array(Vec::new()),
        Shape::Packed(content) => unstated(format, content),
        Shape::Named(id) => match &format[*id].kind {
            DeclKind::Struct(_) => Const::Record(Vec::new()),
            DeclKind::Union(_) => Const::Variant(format[*id].facts.default_variant, None),
            DeclKind::Enum(own) => {
                Const::Int(own.values.first().filter(|_| own.style != EnumStyle::Flags).map_or(0, |first| first.number))
            }
        },
    }
}

/// A field's value in a struct of which some are given.
fn member(format: &Format, given: &[(FieldId, Const)], id: FieldId, field: &Field) -> Const {
    let own = given.iter().find(|(own, _)| *own == id).map(|(_, value)| value).or(field.initial.as_ref());
    own.cloned().unwrap_or_else(|| unstated(format, &field.shape))
}

/// Whether two defaults or initial values are the same, in all that both schemas have.
pub(super) fn same_value(models: &Models<'_>, shapes: [&Shape; 2], values: [Option<&Const>; 2]) -> bool {
    let formats = models.formats;
    let values = SIDES.map(|side| {
        let value = values[side].cloned().unwrap_or_else(|| unstated(formats[side], shapes[side]));
        value.number().map_or(value, Const::Int)
    });
    match (values.each_ref(), shapes) {
        ([was, is], [Shape::Packed(a), Shape::Packed(b)]) => same_value(models, [a, b], [Some(was), Some(is)]),
        ([Const::Float(was), Const::Float(is)], _) => was.to_bits() == is.to_bits(),
        (
            [Const::Array(was), Const::Array(is)],
            [Shape::Array(a, _) | Shape::Shared(a), Shape::Array(b, _) | Shape::Shared(b)],
        ) => {
            was.len() == is.len()
                && was.iter().zip(is).all(|(was, is)| same_value(models, [a, b], [Some(was), Some(is)]))
        }
        ([Const::Record(was), Const::Record(is)], [Shape::Named(a), Shape::Named(b)]) => {
            let Some(pairing) = models.pairing([*a, *b]) else { return false };
            let value = |slot: usize, side: Side| {
                let part = pairing.parts(slot)[side]?;
                let (StepKind::Field(id), field, given) = (&part.step.kind, part.stored()?, [was, is][side]) else {
                    return None;
                };
                let is_there = field.when.is_none_or(|when| part.record.conditions[when.0].initially)
                    || given.iter().any(|(own, _)| own == id);
                Some(is_there.then(|| (&field.shape, member(formats[side], given, *id, field))))
            };
            let is_flat = pairing.sides.iter().all(|parts| parts.frames.len() == 1);
            is_flat
                && (0..pairing.slots.len()).all(|slot| match SIDES.map(|side| value(slot, side)) {
                    [Some(Some(was)), Some(Some(is))] => same_value(models, [was.0, is.0], [Some(&was.1), Some(&is.1)]),
                    [Some(was), Some(is)] => was.is_none() && is.is_none(),
                    _ => true,
                })
        }
        ([Const::Variant(a, was), Const::Variant(b, is)], [Shape::Named(old), Shape::Named(new)]) => {
            let variants = models.decls([*old, *new]).map(Decl::variants);
            let bodies = variants[OLD][*a].body.as_ref().zip(variants[NEW][*b].body.as_ref());
            unions::pairs(variants).contains(&[*a, *b])
                && bodies.is_none_or(|(a, b)| same_value(models, [&a.shape, &b.shape], [was.as_deref(), is.as_deref()]))
        }
        ([was, is], _) => was == is,
    }
}
