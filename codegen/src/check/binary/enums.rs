//! Enums and flags.

use std::rc::Rc;

use super::Checker;
use super::scope::Context;
use super::shapes::Head;
use crate::model::binary::*;
use crate::model::names::{const_name, variant_name};
use crate::syntax::binary::ast;

impl<'a> Checker<'a> {
    pub(super) fn declare_enum(
        &mut self,
        id: DeclId,
        int: &'a ast::Type,
        style: EnumStyle,
        values: &'a [ast::EnumValue],
    ) {
        self.decls[id.0].kind = DeclKind::Enum(Enum { int: IntType::U8, style, values: Vec::new() });
        self.within(Context::of(id), |checker| {
            let head = match checker.with_open_order(|checker| checker.head(int, &Rc::default())) {
                Some((Head::Scalar(Type::Varint(varint)), _)) => {
                    checker.harder("a variable-length integer that is no plain number");
                    checker.drafts[id.0].varint = Some(varint);
                    Some(Head::Scalar(Type::Int(IntType { bits: 64, signed: varint.is_signed(), ..IntType::U8 })))
                }
                Some((Head::Scalar(Type::Int(int @ IntType { endian: Endian::Inherited, .. })), _)) => {
                    checker.drafts[id.0].inherits_order = true;
                    Some(Head::Scalar(Type::Int(IntType { endian: checker.endian, ..int })))
                }
                other => other.map(|(head, _)| head),
            };
            let int = match head {
                Some(Head::Scalar(Type::Int(int))) if !(int.signed && style == EnumStyle::Flags) => Some(int),
                Some(_) => {
                    let needed = if style == EnumStyle::Flags { "an unsigned integer" } else { "an integer" };
                    checker.error(int.span, format!("this must be {needed} type"));
                    None
                }
                None => None,
            };
            let values = checker.enum_values(int, style, values);
            if values.is_empty() && !checker.drafts[id.0].damaged {
                checker.error(checker.decls[id.0].span, "this has no values");
            }
            checker.decls[id.0].kind = DeclKind::Enum(Enum { int: int.unwrap_or(IntType::U8), style, values });
        });
    }

    /// A string stands for the integer that is stored as its bytes.
    fn enum_number(&mut self, written: &'a ast::Expr, int: Option<IntType>) -> Option<i128> {
        let ast::ExprKind::Str(bytes) = &*written.kind else { return self.constant(written, &Rc::default(), None) };
        let int = int?;
        if bytes.len() * 8 != int.bits as usize {
            self.error(written.span, format!("this has {} bits, but the integer has {}", bytes.len() * 8, int.bits))
                .help("a string must fill the integer, as four letters fill a `u32`");
            return None;
        }
        let append = |number: i128, byte: &u8| number << 8 | i128::from(*byte);
        let number =
            if int.endian == Endian::Big { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
        Some(if number > int.range().1 { number - (1 << int.bits) } else { number })
    }

    fn enum_values(&mut self, int: Option<IntType>, style: EnumStyle, written: &'a [ast::EnumValue]) -> Vec<Value> {
        let is_flags = style == EnumStyle::Flags;
        let mut values: Vec<Value> = Vec::new();
        for value in written {
            let (name, span) = (value.name.text.clone(), value.name.span);
            let next = match (values.last(), is_flags) {
                (None, _) => is_flags.into(),
                (Some(last), false) => last.number.saturating_add(1),
                (Some(last), true) => (last.number.clamp(0, 1 << 64) as u128 + 1).next_power_of_two() as i128,
            };
            let number = value.number.as_ref().map_or(Some(next), |number| self.enum_number(number, int));
            let (least, most) = int.map_or((i128::MIN, i128::MAX), IntType::range);
            match number {
                Some(number) if !(least..=most).contains(&number) => {
                    self.error(span, format!("`{name}` is {number}, which does not fit in {least}..={most}"));
                }
                Some(0) if is_flags => {
                    self.error(span, "a flag must have a bit").help("flags are masks, as in `1 << 0` or `0x01`");
                }
                Some(number) => {
                    if let Some(twin) = values.iter().find(|other| other.number == number) {
                        self.error(span, format!("`{name}` has the same number as `{}`", twin.name))
                            .related(twin.span, "the other one")
                            .help("a reader could not tell which one was meant");
                    }
                }
                None => {}
            }
            if style == EnumStyle::Open && variant_name(&name) == "Unlisted" {
                self.error(span, "`Unlisted` is the variant that an open enum keeps other numbers in");
            }
            values.push(Value { name, docs: value.docs.clone(), span, number: number.unwrap_or(next) });
        }
        let names: Vec<_> = values.iter().map(|value| (value.name.clone(), value.span)).collect();
        self.check_distinct(names, if is_flags { const_name } else { variant_name });
        values
    }
}
