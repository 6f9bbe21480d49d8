//! Enums and flags.

use super::scope::{Scope, Side};
use super::{documented, endian_word, int_name};
use crate::emit::code::Code;
use crate::emit::rust::text::doc_comment;
use crate::model::binary::*;
use crate::model::names::{const_name, type_name, variant_name};

fn is_flags(decl: &Decl) -> bool {
    decl.as_enum().is_some_and(|values| values.style == EnumStyle::Flags)
}

pub(super) fn value_path(decl: &Decl, index: usize) -> String {
    let name = &decl.values()[index].name;
    format!("{}::{}", type_name(&decl.name), if is_flags(decl) { const_name(name) } else { variant_name(name) })
}

/// The value with this number.
pub(super) fn numbered(decl: &Decl, number: i128) -> String {
    match decl.values().iter().position(|value| value.number == number) {
        Some(index) => value_path(decl, index),
        None if is_flags(decl) && number == 0 => format!("{}::empty()", type_name(&decl.name)),
        None if is_flags(decl) => format!("{}::from_bits_retain({number:#x})", type_name(&decl.name)),
        None => format!("{}::Unlisted({number})", type_name(&decl.name)),
    }
}

/// The number of Rust's default: the first value, or no flags.
pub(super) fn default_number(decl: &Decl) -> i128 {
    decl.values().first().filter(|_| !is_flags(decl)).map_or(0, |value| value.number)
}

pub(super) fn declare(code: &mut Code, format: &Format, id: DeclId, values: &Enum) {
    let decl = &format[id];
    let (name, raw) = (type_name(&decl.name), int_name(values.int.bits, values.int.signed));
    documented(
        code,
        decl,
        values.style == EnumStyle::Flags || values.values.iter().all(|value| !value.docs.is_empty()),
    );
    // binrw has no integer of other widths, so only a field's form can store those.
    if decl.facts.plain {
        code.line(format!(
            "#[binrw]\n#[brw({})]",
            endian_word(if values.int.bits > 8 { values.int.endian } else { format.endian })
        ));
    }
    match values.style {
        EnumStyle::Flags => flags(code, &name, &raw, values),
        EnumStyle::Closed | EnumStyle::Open => enumeration(code, format, &name, &raw, values, decl.facts.plain),
    }
    if decl.facts.plain {
        let form = Scope::new(format, None, &[], Side::Steps).int_form(values.int);
        code.line(format!("rt::fixed_size!({name}: {});", form.replace("rt::", "")));
    }
}

fn enumeration(code: &mut Code, format: &Format, name: &str, raw: &str, values: &Enum, is_plain: bool) {
    let number = |value: &Value| format.spelled(value.number, Some(value.span));
    let open = values.style == EnumStyle::Open;
    if is_plain && open {
        code.line("#[br(map = Self::from_raw)]\n#[bw(map = Self::raw)]");
    } else if is_plain {
        code.line(format!("#[brw(repr = {raw})]"));
    }
    if !open {
        code.line(format!("#[repr({raw})]"));
    }
    code.line("#[derive(Debug, Clone, Copy, Default)]\n#[allow(clippy::enum_variant_names)]");
    if open {
        code.line("#[non_exhaustive]");
    }
    code.block(format!("pub enum {name}"), |code| {
        for (index, value) in values.values.iter().enumerate() {
            doc_comment(code, &value.docs, "");
            if index == 0 {
                code.line("#[default]");
            }
            let number = if open { String::new() } else { format!(" = {}", number(value)) };
            code.line(format!("{}{number},", variant_name(&value.name)));
        }
        if open {
            code.line(format!("/// A number that the schema has no name for.\nUnlisted({raw}),"));
        }
    });
    code.gap();
    code.line(format!("rt::enumeration!({name}: {raw} {{"));
    code.indented(|code| {
        for value in &values.values {
            code.line(format!("{} = {} {:?},", variant_name(&value.name), number(value), value.name));
        }
        if open {
            code.line("..");
        }
    });
    code.line("});");
}

fn flags(code: &mut Code, name: &str, raw: &str, values: &Enum) {
    code.line(format!("#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]\npub struct {name}({raw});"));
    code.gap();
    code.line(format!("rt::flags!({name}: {raw} {{"));
    code.indented(|code| {
        for value in &values.values {
            doc_comment(code, &value.docs, "");
            code.line(format!("{} = {:#04x} {:?},", const_name(&value.name), value.number, value.name));
        }
    });
    code.line("});");
}
