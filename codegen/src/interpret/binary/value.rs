//! What the interpreter reads a file into.

use std::cell::RefCell;
use std::rc::Rc;

use formwork_runtime as rt;
use rt::{AsBytes, AsInt, Bytes, Error, FromInt, Int, Kept, Packed, Result, SharedList, Text, f16};

use super::items::Items;
use crate::model::binary::*;

/// A value of any shape. It is cheap to clone.
#[derive(Clone, Default)]
pub(super) enum Value<'m> {
    /// Not there, or not read yet. It counts as zero, false or empty.
    #[default]
    Absent,
    Int(Int),
    Bool(bool),
    /// A value of an enum, or some flags.
    Named(&'m Enum, Int),
    F16(f16),
    F32(f32),
    F64(f64),
    Bytes(Bytes),
    Text(Rc<Text>),
    Array(Rc<Items<'m>>),
    Shared(Rc<SharedList<Value<'m>>>),
    Block(Rc<Block<'m>>),
    Record(Rc<Record<'m>>),
    Variant(Rc<Choice<'m>>),
}

/// The value of a struct.
pub(super) struct Record<'m> {
    pub model: &'m Struct,
    /// One for each of the model's fields.
    pub fields: Vec<Value<'m>>,
    pub wire: Wire<'m>,
}

/// What a struct keeps only for an exact rewrite.
#[derive(Default)]
pub(super) struct Wire<'m> {
    /// The trailing fields that the file lacked.
    pub absent: Vec<&'m str>,
    pub kept: Vec<(&'m str, Kept)>,
}

/// The value of a union.
pub(super) struct Choice<'m> {
    pub variant: &'m Variant,
    pub index: usize,
    pub body: Value<'m>,
}

/// The value of a `packed` field.
pub(super) struct Block<'m> {
    /// A `size` rule changes it.
    pub packed: RefCell<Packed>,
    /// The struct or union in the decoded bytes, if they hold one.
    pub content: Value<'m>,
    /// If it is set, `packed` holds the stored bytes as they are.
    pub opaque: Option<Opaque<'m>>,
}

/// What is known of a block whose codec cannot be run.
#[derive(Clone, Copy)]
pub(super) struct Opaque<'m> {
    pub codec: &'m str,
    pub size: Option<Int>,
}

impl<'m> Value<'m> {
    /// `number` as a value of an integer, a bool, an enum or flags.
    ///
    /// # Errors
    /// The shape has no such value.
    pub fn numbered(format: &'m Format, shape: &Shape, number: Int) -> Result<Self> {
        let (value, expected) = match shape {
            Shape::Bool => (Self::Bool(number.is_true()), refusal::<bool>(number)),
            Shape::Int { bits, signed } => (Self::Int(number), overflow(*bits, *signed, number)),
            _ => match shape.decl().and_then(|decl| format[decl].as_enum()) {
                Some(model) if model.style == EnumStyle::Closed => {
                    let is_listed = model.values.iter().any(|value| number == value.number);
                    (Self::Named(model, number), (!is_listed).then_some(rt::LISTED))
                }
                Some(model) => (Self::Named(model, number), overflow(model.int.bits, model.int.signed, number)),
                None => (Self::Int(number), None),
            },
        };
        expected.map_or(Ok(value), |expected| Err(Error::invalid("unknown value").expecting(expected, number)))
    }

    pub fn text(text: impl Into<Text>) -> Self {
        Self::Text(Rc::new(text.into()))
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }
}

/// What the number should have been, if it is no `T`.
fn refusal<T: FromInt>(number: Int) -> Option<&'static str> {
    number.to::<T>().is_none().then_some(T::EXPECTED)
}

/// The same for the Rust integer that holds this many bits.
fn overflow(bits: u32, signed: bool, number: Int) -> Option<&'static str> {
    match (bits, signed) {
        (..=8, false) => refusal::<u8>(number),
        (..=16, false) => refusal::<u16>(number),
        (..=32, false) => refusal::<u32>(number),
        (_, false) => refusal::<u64>(number),
        (..=8, true) => refusal::<i8>(number),
        (..=16, true) => refusal::<i16>(number),
        (..=32, true) => refusal::<i32>(number),
        (_, true) => refusal::<i64>(number),
    }
}

impl AsInt for Value<'_> {
    fn int(&self) -> Int {
        match self {
            Self::Int(number) | Self::Named(_, number) => *number,
            Self::Bool(truth) => truth.int(),
            _ => Int::ZERO,
        }
    }
}

impl AsBytes for Value<'_> {
    fn stored(&self) -> &[u8] {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::Text(text) => text.stored_bytes(),
            _ => &[],
        }
    }

    fn to_stored(&self) -> Bytes {
        if let Self::Bytes(bytes) = self { bytes.clone() } else { Bytes::copy_from_slice(self.stored()) }
    }
}

impl<'m> Choice<'m> {
    /// The tag that it is stored under, in a union that knows that.
    pub fn tag(&self) -> Value<'m> {
        let held = match &self.body {
            Value::Record(body) if self.variant.holds_tag => body.fields.first(),
            _ => None,
        };
        match (held, &*self.variant.patterns) {
            (Some(rest), [Pattern::Prefix(prefix)]) => Value::Bytes([prefix, rest.stored()].concat().into()),
            (Some(whole), _) => whole.clone(),
            (None, [Pattern::Bytes(bytes)]) => Value::Bytes(bytes.clone().into()),
            (None, [Pattern::Int(number)]) => Value::Int(number.int()),
            (None, _) => Value::Absent,
        }
    }
}

/// Calls `work` with the runtime's view of an enum or flags.
pub(super) fn with_names<T>(model: &Enum, work: impl FnOnce(rt::dump::Names<'_>) -> T) -> T {
    let names: Vec<_> = model.values.iter().map(|value| (&*value.name, value.number)).collect();
    work(match model.style {
        EnumStyle::Flags => rt::dump::Names::flags(&names),
        style => rt::dump::Names::enumeration(style == EnumStyle::Open, &names),
    })
}
