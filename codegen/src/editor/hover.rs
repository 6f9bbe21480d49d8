//! What there is to say about a name, in Markdown.

use super::{Analysis, Symbol};
use crate::diagnostic::Diagnostics;
use crate::emit::comments::markdown_lines;
use crate::emit::markdown::binary::{bytes, field_facts};
use crate::emit::markdown::inline;
use crate::model::binary::{self, FieldId, Role, Size, Type};
use crate::model::json;
use crate::syntax::{Cursor, lex};
use crate::{Schema, Span};

/// A longer declaration is shown without its body.
const MOST_LINES: usize = 6;

impl Analysis {
    /// The declaration of a name, its doc comment, and what the checker has worked out. The last needs a schema
    /// with no mistakes.
    pub fn hover(&self, name: Span) -> Option<String> {
        let symbol = *self.definitions(name).first()?;
        let (docs, source) = self.declaration(symbol);
        let fence = "`".repeat(source.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
        let mut parts = vec![format!("{fence}form\n{source}\n{fence}")];
        parts.push(markdown_lines(&docs).join("\n"));
        let mut instances: Vec<Vec<String>> = Vec::new();
        for schema in &self.formats {
            match schema {
                Schema::Binary(format) => instances.extend(binary_facts(format, symbol.span)),
                Schema::Json(format) => instances.extend(json_facts(format, symbol.span)),
            }
        }
        // Of a layout or a generic, only what holds wherever it is used.
        let facts = instances.first().into_iter().flatten();
        let facts = facts.filter(|fact| !fact.is_empty() && instances.iter().all(|other| other.contains(fact)));
        parts.push(facts.map(String::as_str).collect::<Vec<_>>().join(" "));
        parts.retain(|part| !part.is_empty());
        Some(parts.join("\n\n"))
    }

    /// A symbol's doc comment, and its source.
    pub(super) fn declaration(&self, symbol: &Symbol) -> (String, String) {
        let (text, mut ignored) = (self.sources.snippet(symbol.extent), Diagnostics::default());
        let tokens = lex(symbol.extent.file, text, &mut ignored);
        let mut cursor = Cursor::new(&tokens, &mut ignored);
        let (docs, start) = (cursor.docs(), cursor.span().start);
        let mut end = text.len();
        if text[start..].lines().count() > MOST_LINES {
            while !(cursor.at_end() || cursor.eat("{")) {
                cursor.bump();
            }
            end = cursor.since(Span { start, end: start, ..symbol.extent }).end;
        }
        let before = &self.sources.text(symbol.extent.file)[..symbol.extent.start + start];
        let indent = &before[before.trim_end_matches([' ', '\t']).len()..];
        let source = text[start..end].replace(&format!("\n{indent}"), "\n");
        (docs, if end < text.len() { source + " … }" } else { source })
    }
}

fn size_fact(size: Size) -> String {
    match size {
        Size { least, fixed: true } => format!("Size: {}.", bytes(least)),
        Size { least: 0, .. } => String::new(),
        Size { least, .. } => format!("Size: at least {}.", bytes(least)),
    }
}

/// From the offset as the reference page has it, where `+4` counts from something whose size varies.
fn offset_fact(offset: &str) -> String {
    match offset.split_once('+') {
        _ if offset.is_empty() || offset.starts_with('+') => String::new(),
        Some((block, _)) => format!("Offset: {} in the {block}.", offset.replace(&format!("{block}+"), "")),
        None if offset.starts_with("bit") => format!("Place: {offset}."),
        None => format!("Offset: {offset}."),
    }
}

/// The facts about each part of the model that the name at `span` declares.
fn binary_facts(format: &binary::Format, span: Span) -> Vec<Vec<String>> {
    let mut instances = Vec::new();
    for decl in &format.decls {
        instances.extend((decl.span == span).then(|| match decl.as_enum().map(|values| values.int.bits) {
            Some(bits) if !bits.is_multiple_of(8) => vec![format!("Size: {bits} bits.")],
            Some(bits) => vec![size_fact(Size::exactly((bits / 8).into()))],
            None => vec![size_fact(decl.facts.size)],
        }));
        for value in decl.values().iter().filter(|value| value.span == span) {
            let hex = if value.number > 9 { format!(" ({:#X})", value.number) } else { String::new() };
            instances.push(vec![format!("Value: {}{hex}.", value.number)]);
        }
        let Some(record) = decl.as_struct() else { continue };
        for (index, field) in record.fields.iter().enumerate().filter(|(_, field)| field.span == span) {
            let [offset, role] = field_facts(format, decl, record, FieldId(index));
            let size = match (&field.role, &field.ty) {
                (Role::Quirk { .. } | Role::Tag, _) => "It takes up no bytes.".into(),
                (_, Type::Bits { .. }) => String::new(),
                (_, ty) => size_fact(ty.size(&format.decls)),
            };
            let when = field.when.map(|id| format!("Present when {}.", inline(&record.conditions[id.0].text)));
            let derived = field.formula().map(|_| "Derived when writing.".to_owned());
            instances.push(vec![
                offset_fact(&offset),
                size,
                when.unwrap_or_default(),
                derived.unwrap_or_default(),
                role,
            ]);
        }
    }
    instances
}

fn json_facts(format: &json::Format, span: Span) -> Option<Vec<String>> {
    let mut properties = format.decls.iter().filter_map(json::Decl::object).flat_map(|object| &object.properties);
    let property = properties.find(|property| property.span == span)?;
    let notes = format.type_notes(&property.ty).into_iter().chain(json::prose::version_note(property.versions));
    Some(notes.map(|note| inline(&note)).collect())
}
