//! What the interpreter reads a file into, and writes one from.

use std::fmt::Debug;
use std::sync::{Arc, OnceLock, PoisonError, RwLock, RwLockReadGuard};

use formwork_runtime as rt;
use rt::{AsBytes, AsInt, Bytes, Error, FromInt, Int, Kept, Packed, Result, SharedList, Text, f16};

use super::Pass;
use super::items::Items;
use super::plan::Plan;
use crate::model::binary::*;

/// A value of any shape. It is cheap to clone.
#[derive(Clone, Default)]
pub(crate) enum Value<'m> {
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
    Text(Arc<Text>),
    Array(Arc<Items<'m>>),
    Shared(Arc<SharedList<Value<'m>>>),
    Block(Arc<Block<'m>>),
    Record(Arc<Record<'m>>),
    Variant(Arc<Choice<'m>>),
    /// While writing, a `let` field that is yet to be patched.
    Slot(rt::Slot),
}

/// The value of a struct.
#[derive(Clone)]
pub(crate) struct Record<'m> {
    pub model: &'m Struct,
    /// One for each of the model's fields.
    pub fields: Vec<Value<'m>>,
    pub wire: Wire<'m>,
}

/// What a struct keeps only for an exact rewrite.
#[derive(Clone, Default)]
pub(crate) struct Wire<'m> {
    /// One bit for each trailing field, set if the file lacked it.
    pub absent: u64,
    pub kept: Vec<(&'m str, Kept)>,
}

impl Wire<'_> {
    pub fn get(&self, key: &str) -> Option<&Kept> {
        self.kept.iter().find(|(own, _)| *own == key).map(|(_, kept)| kept)
    }
}

impl<'m> From<(u64, Vec<(&'m str, Kept)>)> for Wire<'m> {
    fn from((absent, kept): (u64, Vec<(&'m str, Kept)>)) -> Self {
        Self { absent, kept }
    }
}

/// The value of a union.
pub(crate) struct Choice<'m> {
    pub variant: &'m Variant,
    pub index: usize,
    pub body: Value<'m>,
}

/// The value of a `packed` field.
pub(crate) struct Block<'m> {
    /// A `size` rule changes it.
    pub packed: RwLock<Packed>,
    /// The struct or union in the decoded bytes, once it has been read or set.
    pub content: OnceLock<Value<'m>>,
    /// How to read that, for as long as the stored bytes stand for it.
    pub(super) plan: Option<Arc<Plan<'m>>>,
    /// If it is set, `packed` holds the stored bytes as they are.
    pub opaque: Option<Opaque<'m>>,
}

impl<'m> Block<'m> {
    /// A block that is new or has changed. `content` is absent if it holds bytes.
    pub fn holding(packed: Packed, content: Value<'m>) -> Value<'m> {
        Value::Block(Arc::new(Self { packed: packed.into(), content: content.into(), plan: None, opaque: None }))
    }

    pub fn packed(&self) -> RwLockReadGuard<'_, Packed> {
        self.packed.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn holds_bytes(&self) -> bool {
        self.plan.is_none() && self.content.get().is_none_or(Value::is_absent)
    }

    /// The decoded bytes.
    pub fn data(&self) -> Result<Bytes> {
        match self.opaque {
            Some(Opaque { codec, .. }) => {
                Err(Error::new(rt::ErrorKind::Codec, format!("the codec `{codec}` cannot be run")))
            }
            None => self.packed().get().cloned(),
        }
    }

    /// The block with other bytes or another record in it. Its stored bytes are still used if they decode to that.
    pub fn with_data(&self, data: Value<'m>) -> Value<'m> {
        let (mut packed, is_bytes) = (self.packed().clone(), matches!(data, Value::Bytes(_)));
        packed.set(data.to_stored());
        Self::holding(packed, if is_bytes { Value::Absent } else { data })
    }
}

/// What is known of a block whose codec cannot be run.
#[derive(Clone, Copy)]
pub(crate) struct Opaque<'m> {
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
        Self::Text(Arc::new(text.into()))
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }

    /// How many items it has, if it is an array or a table.
    pub fn count(&self) -> Option<usize> {
        if let Self::Array(items) = self {
            return Some(items.len());
        }
        if let Self::Shared(entries) = self { Some(entries.len()) } else { None }
    }

    /// Whether two values of one shape have the same content. Floats are the same if their bits are.
    pub fn is_same(&self, other: &Self, pass: &Pass<'m>) -> bool {
        let same = |a: Result<Self>, b: Result<Self>| matches!((a, b), (Ok(a), Ok(b)) if a.is_same(&b, pass));
        match (self, other) {
            (Self::Absent, _) | (_, Self::Absent) => self.is_absent() && other.is_absent(),
            (Self::Block(a), Self::Block(b)) if Arc::ptr_eq(a, b) => true,
            (Self::Array(a), Self::Array(b)) if Arc::ptr_eq(a, b) => true,
            (Self::Record(a), Self::Record(b)) if Arc::ptr_eq(a, b) => true,
            (Self::F16(a), Self::F16(b)) => a.to_bits() == b.to_bits(),
            (Self::F32(a), Self::F32(b)) => a.to_bits() == b.to_bits(),
            (Self::F64(a), Self::F64(b)) => a.to_bits() == b.to_bits(),
            (Self::Text(a), Self::Text(b)) => a.as_str() == b.as_str(),
            (Self::Record(a), Self::Record(b)) => {
                a.model.stored().all(|(id, _)| a.fields[id.0].is_same(&b.fields[id.0], pass))
            }
            (Self::Variant(a), Self::Variant(b)) => a.index == b.index && a.body.is_same(&b.body, pass),
            (Self::Block(a), Self::Block(b)) if a.holds_bytes() => {
                same(a.data().map(Self::Bytes), b.data().map(Self::Bytes))
            }
            (Self::Block(a), Self::Block(b)) => same(a.content(pass).cloned(), b.content(pass).cloned()),
            (Self::Array(_) | Self::Shared(_), _) => {
                self.count() == other.count() && self.items(pass, 0).zip(other.items(pass, 0)).all(|(a, b)| same(a, b))
            }
            _ => self.int() == other.int() && self.stored() == other.stored(),
        }
    }

    /// Passes a union's tag to `show`, as generated code has it in a message.
    pub fn shown_as_tag<T>(&self, union: &Union, show: impl FnOnce(&dyn Debug) -> T) -> T {
        match &union.params[0].shape {
            Shape::Bool => show(&self.is_true()),
            shape if shape.is_string() => show(&self.to_stored()),
            _ => show(&self.int()),
        }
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

/// The index of the variant that a tag chooses.
pub(super) fn variant_for(union: &Union, tag: &Value<'_>) -> Option<usize> {
    union.variants.iter().position(|variant| variant.patterns.iter().any(|pattern| fits(pattern, tag)))
}

fn fits(pattern: &Pattern, tag: &Value<'_>) -> bool {
    match pattern {
        Pattern::Int(number) => tag.int() == number,
        Pattern::Range(low, high) => tag.int().within(low, high),
        Pattern::Bytes(bytes) => tag.stored() == bytes,
        Pattern::Prefix(bytes) => tag.stored().starts_with(bytes),
        Pattern::Any => true,
    }
}
