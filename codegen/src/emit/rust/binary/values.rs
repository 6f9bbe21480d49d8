//! Constant values, and the values of a new struct.

use super::{enums, rust_type};
use crate::emit::rust::text::byte_string;
use crate::model::binary::*;
use crate::model::names::{value_name, variant_name};

pub(super) const DEFAULT: &str = "Default::default()";

/// Puts a field's value in the `Box` and the `Option` that its type has.
pub(super) fn wrap(field: &Field, value: String) -> String {
    let value = boxed(field.boxed, value);
    if field.when.is_some() { format!("Some({value})") } else { value }
}

fn boxed(boxed: bool, value: String) -> String {
    if boxed && value != DEFAULT { format!("Box::new({value})") } else { value }
}

/// A field's value in a new struct, unless Rust's default is that.
pub(super) fn initial(format: &Format, record: &Struct, field: &Field) -> Option<String> {
    let own = bare_initial(format, field);
    match field.when {
        Some(condition) if record.conditions[condition.0].initially => Some(wrap(field, own.unwrap_or(DEFAULT.into()))),
        Some(_) => None,
        None => own,
    }
}

fn bare_initial(format: &Format, field: &Field) -> Option<String> {
    match &field.initial {
        Some(value) => (!is_default(format, value, &field.shape)).then(|| constant(format, value, &field.shape)),
        None => filled(&field.ty, &field.shape),
    }
}

/// Zeros for something whose length is a constant, which Rust's empty default would not have.
pub(super) fn filled(ty: &Type, shape: &Shape) -> Option<String> {
    let count = |length: &Length| length.constant().filter(|count| *count > 0);
    match (ty, shape) {
        (Type::Run(Run::Sized(length)), Shape::Bytes) => Some(format!("vec![0; {}].into()", count(length)?)),
        (Type::Run(Run::Sized(length)), _) if count(length) == Some(1) => Some("\"\\0\".into()".into()),
        (Type::Run(Run::Sized(length)), _) => Some(format!("\"\\0\".repeat({}){}", count(length)?, into_text(shape))),
        (Type::Array(item, _), Shape::Array(inner, Some(_))) => {
            Some(format!("::core::array::from_fn(|_| {})", filled(item, inner)?))
        }
        (Type::Array(item, Repeat::Count(length)), Shape::Array(inner, None)) => {
            Some(format!("vec![{}; {}]", filled(item, inner).unwrap_or(DEFAULT.into()), count(length)?))
        }
        (Type::Packed(packed), Shape::Packed(content)) if **content == Shape::Bytes => {
            Some(format!("vec![0_u8; {}].into()", count(packed.size.as_ref()?)?))
        }
        _ => None,
    }
}

fn into_text(shape: &Shape) -> &'static str {
    if *shape == Shape::Text { ".into()" } else { "" }
}

fn is_default(format: &Format, value: &Const, shape: &Shape) -> bool {
    match (value, shape) {
        (_, Shape::Packed(content)) => is_default(format, value, content),
        (Const::Int(number), Shape::Named(decl)) => *number == enums::default_number(&format[*decl]),
        (Const::Int(number), _) => *number == 0,
        (Const::Float(number), _) => number.to_bits() == 0,
        (Const::Bool(truth), _) => !truth,
        (Const::Bytes(bytes), _) => bytes.is_empty(),
        (Const::Array(items), Shape::Array(item, Some(_))) => items.iter().all(|value| is_default(format, value, item)),
        (Const::Array(items), _) => items.is_empty(),
        (Const::Record(members), _) => members.is_empty(),
        (Const::Variant(index, body), _) => {
            body.is_none() && shape.decl().is_some_and(|decl| format[decl].facts.default_variant == *index)
        }
    }
}

pub(super) fn constant(format: &Format, value: &Const, shape: &Shape) -> String {
    let name = rust_type(format, shape);
    match (value, shape) {
        (_, Shape::Packed(content)) => format!("rt::Packed::new({})", constant(format, value, content)),
        (Const::Int(number), Shape::Named(decl)) => enums::numbered(&format[*decl], *number),
        (Const::Int(number), Shape::Bool) => (*number != 0).to_string(),
        (Const::Int(number), _) => format.spelled(*number, None),
        (Const::Float(number), Shape::Float { bits: 16 }) => format!("rt::f16::from_f32({})", float(*number, 32)),
        (Const::Float(number), _) => float(*number, if name == "f32" { 32 } else { 64 }),
        (Const::Bool(truth), _) => truth.to_string(),
        (Const::Bytes(bytes), Shape::Bytes) => format!("rt::Bytes::from_static({})", byte_string(bytes)),
        (Const::Bytes(bytes), _) => format!("{name}::from({:?})", String::from_utf8_lossy(bytes)),
        (Const::Array(items), Shape::Array(item, _) | Shape::Shared(item)) => {
            let items = items.iter().map(|value| constant(format, value, item)).collect::<Vec<_>>().join(", ");
            let Shape::Array(_, length) = shape else { return format!("vec![{items}].into()") };
            if length.is_some() { format!("[{items}]") } else { format!("vec![{items}]") }
        }
        (Const::Record(members), Shape::Named(decl)) if !members.is_empty() => {
            let fields = format[*decl].fields();
            let member = |(id, value): &(FieldId, Const)| {
                let field = &fields[id.0];
                format!("{}: {}", value_name(&field.name), wrap(field, constant(format, value, &field.shape)))
            };
            let complete = format[*decl]
                .as_struct()
                .is_some_and(|record| !record.has_wire() && record.stored().count() == members.len());
            let members = members.iter().map(member).chain((!complete).then(|| format!("..{DEFAULT}")));
            format!("{name} {{ {} }}", members.collect::<Vec<_>>().join(", "))
        }
        (Const::Variant(index, given), Shape::Named(decl)) => {
            variant(format, &name, &format[*decl].variants()[*index], given.as_deref())
        }
        _ => DEFAULT.into(),
    }
}

/// A field's default for a person to read, unless it is empty.
pub(super) fn described(format: &Format, field: &Field) -> Option<String> {
    match field.initial.as_ref()? {
        Const::Bytes(bytes) if bytes.is_empty() => None,
        Const::Array(items) if items.is_empty() => None,
        Const::Record(members) if members.is_empty() => Some(format!("{}::default()", rust_type(format, &field.shape))),
        Const::Float(number) => Some(format!("{number:?}")),
        value @ (Const::Int(_)
        | Const::Bool(_)
        | Const::Bytes(_)
        | Const::Array(_)
        | Const::Record(_)
        | Const::Variant(..)) => Some(constant(format, value, &field.shape).replace("rt::", "").replace('`', "'")),
    }
}

/// A variant of the union `owner`, with the given body or a new one.
pub(super) fn variant(format: &Format, owner: &str, variant: &Variant, given: Option<&Const>) -> String {
    let body = variant.body.as_ref().map(|body| {
        let value = given.map(|value| constant(format, value, &body.shape)).or_else(|| filled(&body.ty, &body.shape));
        format!("({})", boxed(body.boxed, value.unwrap_or(DEFAULT.into())))
    });
    format!("{owner}::{}{}", variant_name(&variant.name), body.unwrap_or_default())
}

fn float(number: f64, bits: u32) -> String {
    use std::f64::consts::*;
    // clippy takes a literal near one of these for a mistake.
    let famous = [E, FRAC_1_PI, FRAC_1_SQRT_2, FRAC_2_PI, FRAC_2_SQRT_PI, FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6];
    let also = [FRAC_PI_8, LN_2, LN_10, LOG2_E, LOG2_10, LOG10_2, LOG10_E, PI, SQRT_2, TAU];
    let text = if bits == 32 { format!("{:?}", number as f32) } else { format!("{number:?}") };
    match text.len() > 3 && famous.iter().chain(&also).any(|famous| (number.abs() - famous).abs() < 0.005) {
        true if bits == 32 => format!("f32::from_bits({:#x})", (number as f32).to_bits()),
        true => format!("f64::from_bits({:#x})", number.to_bits()),
        false => text,
    }
}
