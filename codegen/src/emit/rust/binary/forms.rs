//! Types as the runtime's forms.

use super::scope::Scope;
use super::{rust_type, tuple};
use crate::emit::rust::text::byte_string;
use crate::model::binary::*;
use crate::model::names::value_name;

pub(super) fn int_form(int: IntType) -> String {
    let order = match int.endian {
        _ if int.bits == 8 => "",
        Endian::Little => "LE",
        Endian::Big => "BE",
    };
    format!("rt::{}{}{order}", if int.signed { 'I' } else { 'U' }, int.bits)
}

/// The form of a value that binrw reads unaided.
pub(super) fn plain_form(endian: Endian) -> String {
    if endian == Endian::Big { "rt::BE" } else { "rt::LE" }.into()
}

pub(super) fn coded(code: Option<u32>, form: String) -> String {
    match code {
        Some(code) => format!("rt::coded({code}, {form})"),
        None => form,
    }
}

pub(super) fn boxed(boxed: bool, form: String) -> String {
    if boxed { format!("rt::boxed({form})") } else { form }
}

impl Scope<'_> {
    pub fn length(&self, length: &Length) -> String {
        match length {
            Length::Given(length) => format!("rt::exactly({})", self.operand(length).text),
            Length::Patched(id, 0) => format!("{}.length()", value_name(&self.field(*id).name)),
            Length::Patched(id, bias) => format!("{}.plus({bias})", value_name(&self.field(*id).name)),
            Length::Prefix(int) => format!("rt::prefix({})", int_form(*int)),
            Length::Rest => "rt::REST".into(),
        }
    }

    pub fn form(&self, ty: &Type, shape: &Shape) -> String {
        let inner = shape.inner().unwrap_or(shape);
        match ty {
            Type::Int(int) => int_form(*int),
            Type::Varint(varint) => format!("rt::Varint::{varint:?}"),
            Type::Float { endian, .. } => plain_form(*endian),
            Type::Bool => int_form(IntType::U8),
            Type::Bits { shift, width, signed } => {
                format!("{}.{}({shift}, {width})", self.word.borrow(), if *signed { "signed" } else { "unsigned" })
            }
            Type::Run(Run::Sized(length)) => self.length(length),
            Type::Run(Run::Padded(size)) => format!("rt::padded({})", self.operand(size).text),
            Type::Run(Run::Terminated(terminator)) => format!("rt::terminated({})", byte_string(terminator)),
            Type::Array(item, repeat) => self.array(item, repeat, inner, matches!(shape, Shape::Array(_, Some(_)))),
            Type::Shared { target, count, offset, base } => {
                let (count, base) = (self.length(count), self.operand(base).text);
                format!("rt::shared({count}, {}, {base}, {})", int_form(*offset), self.form(target, inner))
            }
            Type::Packed(packed) => self.packed(packed, inner),
            Type::Named(decl, arguments) => self.named(&self.format[*decl], arguments),
            Type::If(test, then, otherwise, codes) => {
                let (then, otherwise) =
                    (coded(codes[0], self.form(then, shape)), coded(codes[1], self.form(otherwise, shape)));
                format!("rt::either({}, {then}, {otherwise})", self.truth(test).text)
            }
        }
    }

    fn named(&self, decl: &Decl, arguments: &[Expr]) -> String {
        if let Some(values) = decl.as_enum() {
            return int_form(values.int);
        }
        if decl.facts.plain {
            return plain_form(self.format.endian);
        }
        let argument = |(value, param): (&Expr, &Param)| match &param.shape {
            Shape::Bool => self.truth(value).text,
            shape if shape.is_string() => self.owned_string(value).text,
            _ => self.number(value).text,
        };
        format!("rt::nested({})", tuple(arguments.iter().zip(decl.params()).map(argument)))
    }

    fn array(&self, item: &Type, repeat: &Repeat, shape: &Shape, is_rust_array: bool) -> String {
        let decl = if let Type::Named(decl, _) = item { Some(&self.format[*decl]) } else { None };
        let form = match item {
            // These take the bulk path.
            Type::Int(int) if int.is_native() && int.shape() == *shape => plain_form(int.endian),
            other => self.form(other, shape),
        };
        match (repeat, decl.and_then(|decl| decl.facts.head_size)) {
            (Repeat::Count(count), head) => {
                let count = self.length(count);
                let list = head.map_or(format!("rt::list({count}, {form})"), |head| {
                    format!("rt::indexed({count}, {head}, {form})")
                });
                if is_rust_array { format!("rt::array({list})") } else { list }
            }
            (Repeat::Bytes(size), _) => format!("rt::sized({}, {form})", self.length(size)),
            (Repeat::Before(terminator), _) => format!("rt::before({}, {form})", byte_string(terminator)),
            (Repeat::Until(test), _) => {
                let (item, test) = self.with_item(|| self.truth(test).result());
                format!("rt::until(|{item}: &{}| {test}, {form})", rust_type(self.format, shape))
            }
        }
    }

    fn packed(&self, packed: &Packed, content: &Shape) -> String {
        let stored = packed.stored.as_ref().map_or("None".into(), |stored| self.length(stored));
        let mut form = format!("rt::packed({}, {stored})", self.codec(&packed.codec).text);
        for (method, length) in [("size", &packed.size), ("hint", &packed.hint)] {
            form.extend(length.as_ref().map(|length| format!(".{method}({})", self.length(length))));
        }
        if let Some(ty) = &packed.content {
            form += &format!(".holding({}, {})", self.form(ty, content), !ty.exprs().is_empty());
        }
        form
    }
}
