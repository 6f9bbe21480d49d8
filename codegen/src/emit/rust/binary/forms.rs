//! Types as the runtime's forms.

use formwork_runtime::{Checksum, Sum, Varint};

use super::exprs::checksum_path;
use super::scope::Scope;
use super::{rust_type, tuple};
use crate::emit::rust::text::byte_string;
use crate::model::binary::*;
use crate::model::names::value_name;

fn varint_form(varint: Varint) -> String {
    let Varint::Digits(digits) = varint else { return format!("rt::Varint::{varint:?}") };
    let (size, ending) = (varint.size().unwrap_or(0), byte_string(digits.ending()));
    format!("rt::Varint::Digits(rt::Digits::new({}, {size}, {ending}))", digits.radix())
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
    /// Whether a byte order is big-endian here.
    fn is_big(&self, endian: Endian) -> String {
        self.truth(&endian.is_big(self.params, self.record)).text
    }

    pub fn int_form(&self, int: IntType) -> String {
        let order = match int.endian {
            _ if int.bits == 8 => String::new(),
            Endian::Little => "LE".into(),
            Endian::Big => "BE".into(),
            Endian::Inherited | Endian::Chosen => format!("LE.big_if({})", self.is_big(int.endian)),
        };
        format!("rt::{}{}{order}", if int.signed { 'I' } else { 'U' }, int.bits)
    }

    pub fn sum(&self, sum: Sum, endian: Endian) -> String {
        let mut text = checksum_path(sum.algorithm);
        if let Checksum::Words { wide, .. } = sum.algorithm {
            text = format!("rt::Checksum::Words {{ wide: {wide}, big: {} }}", self.is_big(endian));
        }
        text.extend((sum.own != 0).then(|| format!(".own({:#04X})", sum.own)));
        let steps = sum.steps.into_iter().flatten();
        steps.fold(text, |text, (then, constant)| {
            format!("{text}.then(rt::Then::{then:?}, {})", self.spelled(constant.into()))
        })
    }

    pub fn length(&self, length: &Length) -> String {
        match length {
            Length::Given(length) => format!("rt::exactly({})", self.operand(length).text),
            Length::Patched(id, 0) => format!("{}.length()", value_name(&self.field(*id).name)),
            Length::Patched(id, bias) => format!("{}.plus({bias})", value_name(&self.field(*id).name)),
            Length::Prefix(int) => format!("rt::prefix({})", self.int_form(*int)),
            Length::Varint(varint) => format!("{}.prefix()", varint_form(*varint)),
            Length::Rest => "rt::REST".into(),
        }
    }

    pub fn form(&self, ty: &Type, shape: &Shape) -> String {
        let inner = shape.inner().unwrap_or(shape);
        match ty {
            Type::Int(int) => self.int_form(*int),
            Type::Varint(varint) => varint_form(*varint),
            Type::Special(special) => self.special(special, shape),
            Type::Float { endian, .. } if endian.is_fixed() => plain_form(*endian),
            Type::Float { endian, .. } => format!("rt::either({}, rt::BE, rt::LE)", self.is_big(*endian)),
            Type::Bool => self.int_form(IntType::U8),
            Type::Bits { shift, width, signed } => {
                format!("{}.{}({shift}, {width})", self.word.borrow(), if *signed { "signed" } else { "unsigned" })
            }
            Type::Run(Run::Sized(length)) => self.length(length),
            Type::Run(Run::Padded(size)) => format!("rt::padded({})", self.operand(size).text),
            Type::Run(Run::Terminated(terminator)) => format!("rt::terminated({})", byte_string(terminator)),
            Type::Array(item, repeat) => self.array(item, repeat, inner, matches!(shape, Shape::Array(_, Some(_)))),
            Type::Shared { target, count, offset, base } => {
                let (count, base) = (self.length(count), self.operand(base).text);
                format!("rt::shared({count}, {}, {base}, {})", self.int_form(*offset), self.form(target, inner))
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
            return self.int_form(values.int);
        }
        if decl.facts.plain {
            return plain_form(self.format.endian);
        }
        let argument = |(value, param): (&Expr, &Param)| match &param.shape {
            Shape::Bool => self.truth(value).text,
            Shape::Array(..) => self.lent(value),
            Shape::Bytes | Shape::Str | Shape::Text => self.owned_string(value).text,
            Shape::Int { .. } | Shape::Float { .. } | Shape::Shared(_) | Shape::Packed(_) | Shape::Named(_) => {
                self.number(value).text
            }
        };
        format!("rt::nested({})", tuple(arguments.iter().zip(decl.params()).map(argument)))
    }

    pub fn item_form(&self, item: &Type, shape: &Shape) -> String {
        // These take the bulk path.
        if let Type::Int(int) = item
            && int.is_plain()
            && int.shape() == *shape
        {
            return plain_form(int.endian);
        }
        self.form(item, shape)
    }

    fn array(&self, item: &Type, repeat: &Repeat, shape: &Shape, is_rust_array: bool) -> String {
        let form = self.item_form(item, shape);
        match (repeat, item.head_size(&self.format.decls)) {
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
