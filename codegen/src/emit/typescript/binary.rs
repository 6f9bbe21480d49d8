//! TypeScript types for a dump.

use std::collections::BTreeSet;

use formwork_runtime::KeptKind;

use crate::emit::NOTICE;
use crate::emit::code::Code;
use crate::emit::describe::defaults::default;
use crate::emit::describe::prose;
use crate::emit::typescript::{alternatives, doc_comment, key, string};
use crate::model::binary::*;
use crate::model::names::type_name;
use crate::model::prose::{short, with_notes};

/// A longer array of fixed length is left as a plain array.
const LONGEST_TUPLE: usize = 16;
/// A JavaScript number holds every integer of up to this many bits.
const EXACT_BITS: u32 = 53;

/// A type of the language's own. It is declared in each module that uses it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Builtin {
    Packed,
    TableEntry,
    Text,
    Base64,
    Float,
    Wide,
}

struct Emitter<'m> {
    format: &'m Format,
    used: BTreeSet<Builtin>,
}

pub(crate) fn module(format: &Format) -> String {
    let mut emitter = Emitter { format, used: BTreeSet::new() };
    let mut code = Code::new("  ");
    code.line(format!("// {NOTICE}\n"));
    let scope = format!("What `formwork dump` writes has the type `{}`.", type_name(&format[format.root].name));
    doc_comment(&mut code, &with_notes(&format.header.docs, [scope]));
    prose::contained(format).into_iter().for_each(|id| emitter.decl(&mut code, id));
    // One of them uses only those after it, so none is declared twice.
    while let Some(builtin) = emitter.used.pop_first() {
        emitter.declare(&mut code, builtin);
    }
    code.finish()
}

fn array_of(item: &str) -> String {
    if item.contains(" | ") { format!("({item})[]") } else { format!("{item}[]") }
}

impl Emitter<'_> {
    fn name(&self, builtin: Builtin) -> String {
        let name = format!("{builtin:?}");
        if self.format.decls.iter().any(|decl| type_name(&decl.name) == name) { name + "$" } else { name }
    }

    fn builtin(&mut self, builtin: Builtin) -> String {
        self.used.insert(builtin);
        self.name(builtin)
    }

    fn declare(&mut self, code: &mut Code, builtin: Builtin) {
        let (docs, parameters, choices) = match builtin {
            Builtin::Packed => {
                let (bytes, wide) = (self.builtin(Builtin::Base64), self.builtin(Builtin::Wide));
                (prose::PACKED, "<T>", vec![format!("{{ data: T; _wire?: {{ stored?: {bytes}; hint?: {wide} }} }}")])
            }
            Builtin::TableEntry => {
                let wire = format!("_wire?: {{ offset: {} }}", self.builtin(Builtin::Wide));
                let own = format!("{{ id?: number; value: T; same_as?: undefined; {wire} }}");
                (prose::ENTRY, "<T>", vec![own, "{ same_as: number; id?: undefined; value?: undefined }".into()])
            }
            Builtin::Text => {
                let odd = format!("{{ text: string; _wire?: {{ stored?: {} }} }}", self.builtin(Builtin::Base64));
                (prose::TEXT, "", vec!["string".into(), odd])
            }
            Builtin::Base64 => (prose::BYTES, "", vec!["string".into()]),
            Builtin::Float => (
                prose::FLOAT,
                "",
                vec![r#"number | "NaN" | "Infinity" | "-Infinity" | "-0" | `NaN:0x${string}`"#.into()],
            ),
            Builtin::Wide => (prose::WIDE, "", vec!["number | `${bigint}`".into()]),
        };
        code.gap();
        doc_comment(code, docs);
        let choices = choices.into_iter().map(|choice| (String::new(), choice)).collect();
        alternatives(code, &(self.name(builtin) + parameters), choices);
    }

    fn integer(&mut self, bits: u32) -> String {
        if bits > EXACT_BITS { self.builtin(Builtin::Wide) } else { "number".into() }
    }

    fn ty(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::Int { bits, .. } => self.integer(*bits),
            Shape::Float { .. } => self.builtin(Builtin::Float),
            Shape::Bool => "boolean".into(),
            Shape::Bytes => self.builtin(Builtin::Base64),
            Shape::Str => "string".into(),
            Shape::Text => self.builtin(Builtin::Text),
            Shape::Array(item, Some(count @ ..=LONGEST_TUPLE)) if !matches!(**item, Shape::Array(..)) => {
                format!("[{}]", vec![self.ty(item); *count].join(", "))
            }
            Shape::Array(item, _) => array_of(&self.ty(item)),
            Shape::Shared(item) => format!("{}<{}>[]", self.builtin(Builtin::TableEntry), self.ty(item)),
            Shape::Packed(content) => format!("{}<{}>", self.builtin(Builtin::Packed), self.ty(content)),
            Shape::Named(id) => type_name(&self.format[*id].name),
        }
    }

    fn decl(&mut self, code: &mut Code, id: DeclId) {
        let decl = &self.format[id];
        let name = type_name(&decl.name);
        code.gap();
        doc_comment(code, &decl.docs);
        match &decl.kind {
            DeclKind::Struct(record) => {
                code.block(format!("export interface {name}"), |code| self.members(code, id, record));
            }
            DeclKind::Union(union) => {
                let choice = |variant: &Variant| {
                    let value = variant.body.as_ref().map(|body| format!("; value: {}", self.ty(&body.shape)));
                    let choice = format!("{{ kind: {}{} }}", string(&variant.name), value.unwrap_or_default());
                    (variant.docs.clone(), choice)
                };
                alternatives(code, &name, union.variants.iter().map(choice).collect());
            }
            DeclKind::Enum(values) => {
                let mut choices: Vec<_> =
                    values.values.iter().map(|value| (value.docs.clone(), string(&value.name))).collect();
                if values.style != EnumStyle::Closed {
                    choices.push((String::new(), self.integer(values.int.bits)));
                }
                if values.style != EnumStyle::Flags {
                    return alternatives(code, &name, choices);
                }
                code.line(format!("export type {name} = ("));
                code.indented(|code| {
                    for (docs, choice) in choices {
                        doc_comment(code, &docs);
                        code.line(format!("| {choice}"));
                    }
                });
                code.line(")[];");
            }
        }
    }

    fn members(&mut self, code: &mut Code, id: DeclId, record: &Struct) {
        if id == self.format.root {
            let mark = if self.format.contains_its_root() { "?" } else { "" };
            code.line(format!("$format{mark}: {};", string(&self.format.header.name)));
        } else if record.stored().next().is_none() && !record.has_wire() {
            // An interface with no members would take any value.
            code.line("[key: string]: never;");
        }
        for (_, field) in record.stored() {
            let range =
                matches!(field.shape, Shape::Int { .. }).then(|| format!("`{}`.", field.shape.word(self.format)));
            let default = default(self.format, field).map(|value| format!("Default: `{}`.", short(&value)));
            let notes = [range, prose::presence(record, field), default];
            doc_comment(code, &with_notes(&field.docs, notes.into_iter().flatten()));
            let mark = if prose::is_required(field) { "" } else { "?" };
            code.line(format!("{}{mark}: {};", key(&field.name), self.ty(&field.shape)));
        }
        if record.has_wire() {
            doc_comment(code, prose::WIRE);
            code.line("_wire?: {");
            code.indented(|code| self.wire(code, record));
            code.line("};");
        }
    }

    #[expect(clippy::wildcard_enum_match_arm, reason = "`KeptKind` is non-exhaustive")]
    fn wire(&mut self, code: &mut Code, record: &Struct) {
        let trailing: Vec<_> = record.trailing().map(|field| string(&field.name)).collect();
        if !trailing.is_empty() {
            doc_comment(code, prose::ABSENT);
            code.line(format!("absent?: {};", array_of(&trailing.join(" | "))));
        }
        for (name, kind) in &record.kept {
            let ty = match kind {
                KeptKind::Flag => "boolean".into(),
                KeptKind::Int => self.builtin(Builtin::Wide),
                KeptKind::Gaps => {
                    format!("{{ offset: {}; data: {} }}[]", self.builtin(Builtin::Wide), self.builtin(Builtin::Base64))
                }
                _ => self.builtin(Builtin::Base64),
            };
            doc_comment(code, &prose::kept(record, name, *kind));
            code.line(format!("{}?: {ty};", key(name)));
        }
    }
}
