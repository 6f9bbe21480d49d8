//! The commonest fields, which are read and written with no scope and no plan. The runtime gets the same calls.

use formwork_runtime as rt;
use rt::{AsInt, Form, IntForm, Reader, Result, Writer};

use super::value::Value;
use super::{read, write};
use crate::model::binary::*;

/// How a field is stored, if its type has no expression in it and its errors have no code.
#[derive(Clone, Copy)]
pub(super) enum Simple {
    /// An integer whose shape takes any number that it can hold.
    Int(IntForm),
    /// A bool, an enum, flags, or an integer that is stored as another.
    Numbered(IntForm),
    Float(u32, Endian),
    Prefixed(IntForm),
}

impl Simple {
    #[inline(always)]
    pub fn of(format: &Format, field: &Field) -> Option<Self> {
        let simple = match field.ty {
            Type::Int(IntType { endian, .. })
            | Type::Float { endian, .. }
            | Type::Run(Run::Sized(Length::Prefix(IntType { endian, .. })))
                if !endian.is_fixed() =>
            {
                return None;
            }
            Type::Int(int) if matches!(field.shape, Shape::Int { bits, signed } if (bits, signed) == (int.bits, int.signed)) => {
                Self::Int(int.form())
            }
            Type::Float { bits, endian } => Self::Float(bits, endian),
            Type::Run(Run::Sized(Length::Prefix(int))) => Self::Prefixed(int.form()),
            _ => Self::Numbered(field.ty.stored_int(format)?.form()),
        };
        (field.code.is_none() && field.target.is_none()).then_some(simple)
    }

    #[inline(always)]
    pub fn read<'m>(self, format: &'m Format, shape: &Shape, cx: &Reader) -> Result<Value<'m>> {
        match self {
            Self::Int(form) => cx.input(|cx| form.load(cx)).map(Value::Int),
            Self::Numbered(form) => read::numbered(form, format, shape, cx),
            Self::Float(bits, endian) => read::float(bits, endian, cx),
            Self::Prefixed(form) => read::string(&rt::prefix(form), shape, cx),
        }
    }

    #[inline(always)]
    pub fn write(self, shape: &Shape, value: &Value<'_>, cx: &Writer) -> Result<()> {
        match self {
            Self::Int(form) | Self::Numbered(form) => cx.output(|cx| form.store(&value.int(), cx)),
            Self::Float(_, endian) => write::float(value, endian, cx),
            Self::Prefixed(form) => write::string(&rt::prefix(form), shape, value, cx),
        }
    }
}
