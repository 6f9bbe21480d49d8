//! A type with its expressions evaluated, which is what a form is in generated code.

use std::sync::Arc;

use formwork_runtime as rt;
use rt::{AsBytes, AsInt, BitField, Codec, Int, IntForm, Kept, Result};

use super::eval::{Scope, Side};
use super::special::Indirect;
use super::value::{Opaque, Value};
use crate::model::binary::*;

pub(super) enum Plan<'m> {
    Number(IntForm, &'m Shape),
    Varint(rt::Varint, &'m Shape),
    Bits(BitField, &'m Shape),
    Float(u32, Endian),
    Sized(rt::Length, &'m Shape),
    Padded(rt::Padded, &'m Shape),
    Terminated(&'m [u8], &'m Shape),
    Array(Box<Array<'m>>),
    Table(Box<Table<'m>>),
    Compressed(Box<Compressed<'m>>),
    /// A struct or a union with its arguments.
    Named(&'m Decl, Vec<Value<'m>>),
    Coded(u32, Box<Plan<'m>>),
    Indirect(Box<Indirect<'m>>),
}

impl Plan<'_> {
    pub fn coded(self, code: Option<u32>) -> Self {
        match code {
            Some(code) => Self::Coded(code, self.into()),
            None => self,
        }
    }

    /// What the same form says in generated code. It decides whether a count is refused at once.
    pub fn least_size(&self, format: &Format) -> u64 {
        match self {
            Self::Number(form, _) => form.size() as u64,
            Self::Varint(form, _) => form.size().unwrap_or(1) as u64,
            Self::Indirect(indirect) => indirect.least_size(format),
            Self::Float(bits, _) => (bits / 8).into(),
            Self::Named(decl, _) => decl.facts.size.least,
            Self::Coded(_, inner) => inner.least_size(format),
            _ => 0,
        }
    }

    /// The form of a field that the checker has found to be an integer of a fixed size.
    pub fn int_form(&self) -> IntForm {
        if let Self::Number(form, _) = self { *form } else { IntForm::default() }
    }

    /// The arguments of a struct or a union, as the runtime compares them.
    pub fn arguments(&self) -> Vec<Kept> {
        let Self::Named(decl, arguments) = self else { return Vec::new() };
        let comparable = |(param, value): (&Param, &Value<'_>)| match param.shape.is_string() {
            true => Kept::Bytes(value.to_stored()),
            false => value.int().get().map_or(Kept::Flag, |_| Kept::Int(value.int())),
        };
        decl.params().iter().zip(arguments).map(comparable).collect()
    }

    /// Whether it has an `until` condition, which is evaluated as it is read.
    pub fn needs_scope(&self) -> bool {
        match self {
            Self::Array(array) => array.needs_scope(),
            Self::Coded(_, inner) => inner.needs_scope(),
            Self::Indirect(indirect) => matches!(**indirect, Indirect::Running(..)),
            _ => false,
        }
    }
}

impl<'m, C: Side> Scope<'_, 'm, C> {
    pub fn plan(&self, ty: &'m Type, shape: &'m Shape) -> Result<Plan<'m>> {
        self.plan_with(ty, shape, shape.inner().unwrap_or(shape))
    }

    /// The plan of a stored field.
    pub fn field_plan(&self, field: &'m Field) -> Result<Plan<'m>> {
        match (&field.target, &field.ty) {
            (Some(name), Type::Run(Run::Sized(length))) => Ok(Indirect::Target(name, self.length(length)?).into()),
            _ => self.plan(&field.ty, &field.shape),
        }
    }

    /// `inner` is the shape of the items of an array, or of what a block holds.
    pub fn plan_with(&self, ty: &'m Type, shape: &'m Shape, inner: &'m Shape) -> Result<Plan<'m>> {
        Ok(match ty {
            Type::Int(int) => Plan::Number(self.int_form(*int)?, shape),
            Type::Special(special) => self.special(special, shape, inner)?,
            Type::Varint(varint) => Plan::Varint(*varint, shape),
            Type::Bool => Plan::Number(rt::U8, shape),
            Type::Float { bits, endian } => {
                Plan::Float(*bits, if self.is_big(*endian)? { Endian::Big } else { Endian::Little })
            }
            Type::Bits { shift, width, signed: true } => Plan::Bits(self.word.signed(*shift, *width), shape),
            Type::Bits { shift, width, .. } => Plan::Bits(self.word.unsigned(*shift, *width), shape),
            Type::Run(Run::Sized(length)) => Plan::Sized(self.length(length)?, shape),
            Type::Run(Run::Padded(size)) => Plan::Padded(rt::padded(self.number(size)?), shape),
            Type::Run(Run::Terminated(terminator)) => Plan::Terminated(terminator, shape),
            Type::Array(item, repeat) => Plan::Array(Array::new(self, item, inner, repeat)?.into()),
            Type::Shared { target, count, offset, base } => {
                Plan::Table(Table::new(self, (target, inner), count, *offset, base)?.into())
            }
            Type::Packed(packed) => Plan::Compressed(Compressed::new(self, packed, inner)?.into()),
            Type::Named(decl, arguments) => match &self.pass.format[*decl] {
                Decl { kind: DeclKind::Enum(values), .. } => Plan::Number(values.int.form(), shape),
                decl => Plan::Named(decl, self.arguments(arguments)?),
            },
            Type::If(test, then, otherwise, codes) => match self.truth(test)? {
                true => self.plan(then, shape)?.coded(codes[0]),
                false => self.plan(otherwise, shape)?.coded(codes[1]),
            },
        })
    }
}

pub(super) struct Array<'m> {
    pub item: Arc<Plan<'m>>,
    pub ty: &'m Type,
    pub shape: &'m Shape,
    pub end: End<'m>,
}

pub(super) enum End<'m> {
    Count(rt::Length),
    /// A count of heads of this size, which their `later` blocks follow.
    Indexed(rt::Length, u64),
    Bytes(rt::Length),
    Until(&'m Expr),
    Before(&'m [u8]),
    While(&'m Expr),
    /// With the table of the sizes.
    Sizes(rt::Listed, Box<Plan<'m>>),
    /// With the form of the offsets, and the alignment.
    Linked(IntForm, Int),
}

impl<'m> Array<'m> {
    /// An array of items of this type and shape.
    pub fn new(scope: &Scope<'_, 'm, impl Side>, ty: &'m Type, shape: &'m Shape, repeat: &'m Repeat) -> Result<Self> {
        let end = match (repeat, ty.head_size(&scope.pass.format.decls)) {
            (Repeat::Count(count), None) => End::Count(scope.length(count)?),
            (Repeat::Count(count), Some(size)) => End::Indexed(scope.length(count)?, size),
            (Repeat::Bytes(size), _) => End::Bytes(scope.length(size)?),
            (Repeat::Until(test), _) => End::Until(test),
            (Repeat::Before(terminator), _) => End::Before(terminator),
        };
        Self::ending(scope, ty, shape, end)
    }

    pub fn ending(scope: &Scope<'_, 'm, impl Side>, ty: &'m Type, shape: &'m Shape, end: End<'m>) -> Result<Self> {
        Ok(Self { item: scope.plan(ty, shape)?.into(), ty, shape, end })
    }

    pub fn needs_scope(&self) -> bool {
        matches!(self.end, End::Until(_) | End::While(_) | End::Sizes(..)) || self.item.needs_scope()
    }
}

/// The plan of a `packed` field.
pub(super) struct Compressed<'m> {
    pub form: rt::PackedForm,
    pub content: Option<Arc<Plan<'m>>>,
    pub shape: &'m Shape,
    pub opaque: Option<Opaque<'m>>,
}

impl<'m> Compressed<'m> {
    /// `shape` is that of the decoded data.
    pub fn new(scope: &Scope<'_, 'm, impl Side>, packed: &'m Packed, shape: &'m Shape) -> Result<Self> {
        let length = |length: &'m Option<Length>| length.as_ref().map(|length| scope.length(length)).transpose();
        let codec = match scope.codec(&packed.codec)? {
            Ok(codec) => codec,
            Err(codec) => {
                let size = packed.size.as_ref().map_or(Ok(None), |size| scope.stated(size))?;
                let form = rt::packed(Codec::None, length(&packed.stored)?);
                return Ok(Self { form, content: None, shape, opaque: Some(Opaque { codec, size }) });
            }
        };
        let mut form = rt::packed(codec, length(&packed.stored)?);
        if let Some(size) = length(&packed.size)? {
            form = form.size(size);
        }
        if let Some(hint) = length(&packed.hint)? {
            form = form.hint(hint);
        }
        let content = packed.content.as_ref().map(|ty| scope.plan(ty, shape).map(Arc::new)).transpose()?;
        Ok(Self { form, content, shape, opaque: None })
    }
}

/// The plan of an offset table.
pub(super) struct Table<'m> {
    pub count: rt::Length,
    /// The size of the count, if that is stored before the table.
    pub prefix: usize,
    pub offset: IntForm,
    pub base: Int,
    pub target: Plan<'m>,
    pub shape: &'m Shape,
}

impl<'m> Table<'m> {
    pub fn new(
        scope: &Scope<'_, 'm, impl Side>,
        (target, shape): (&'m Type, &'m Shape),
        count: &'m Length,
        offset: IntType,
        base: &'m Expr,
    ) -> Result<Self> {
        Ok(Self {
            prefix: if let Length::Prefix(int) = count { int.form().size() } else { 0 },
            count: scope.length(count)?,
            offset: scope.int_form(offset)?,
            base: scope.number(base)?,
            target: scope.plan(target, shape)?,
            shape,
        })
    }
}
