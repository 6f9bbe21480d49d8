//! The Rust module of a JSON format: plain types, the macros that let the runtime reach them, and the table.

mod items;

mod table;
mod values;

use formwork_runtime::json as rt;

use crate::emit::NOTICE;
use crate::emit::code::Code;
use crate::model::json::names::{Named, names};
use crate::model::json::table::{LONGEST_NAME, RowKind};
use crate::model::json::{Format, Int, Type};

const WIDTH: usize = 120;

struct Emitter<'a> {
    format: &'a Format,
    names: Vec<Named>,
}

pub(crate) fn module(format: &Format) -> String {
    let emitter = Emitter { format, names: names(format) };
    let mut code = Code::new("    ");
    code.line(format!("// {NOTICE}\n\nuse formwork_runtime::json;\n"));
    code.line(format!("formwork_runtime::requires!({:?}: json);\n", format.header.name));
    for id in 0..format.decls.len() {
        emitter.item(&mut code, id);
    }
    code.gap();
    let (header, root) = (&format.header, &emitter.names[format.root].own);
    let mime = header.mime.as_ref().map(|mime| format!(", {mime:?}")).unwrap_or_default();
    code.line(format!("json::format!({root}, SCHEMA, {:?}, {:?}{mime});\n", header.name, header.extensions));
    listed(&mut code, "json::typed!(SCHEMA {", emitter.typed(), "});");
    code.gap();
    table::table(&mut code, format);
    code.finish()
}

/// Adds `items` between `open` and `close`: on one line if they fit, or else on as few as it takes.
fn listed(code: &mut Code, open: &str, items: impl IntoIterator<Item = String>, close: &str) {
    let items: Vec<_> = items.into_iter().collect();
    let pad = if open.ends_with(" {") && !items.is_empty() { " " } else { "" };
    let line = format!("{open}{pad}{}{pad}{close}", items.join(", "));
    if code.margin() + line.len() <= WIDTH {
        return code.line(line);
    }
    code.line(open);
    code.indented(|code| {
        let mut line = String::new();
        for item in items {
            if !line.is_empty() && code.margin() + line.len() + item.len() >= WIDTH {
                code.line(std::mem::take(&mut line).trim_end());
            }
            line += &item;
            // The rest of a struct or of an enum comes last, and takes no comma.
            line += if item.starts_with("..") { "" } else { ", " };
        }
        code.line(line.trim_end());
    });
    code.line(close);
}

impl Emitter<'_> {
    /// The Rust type for `ty`, inside a declaration with these parameters.
    fn ty(&self, ty: &Type, parameters: &[String]) -> String {
        let parts = ty.parts().iter().map(|part| self.ty(part, parameters)).collect::<Vec<_>>().join(", ");
        match ty {
            Type::Any => "json::Value".into(),
            Type::Bool => "bool".into(),
            Type::Int(int) => int.name.into(),
            Type::Float(_) => "f64".into(),
            Type::Text | Type::Matching { .. } => "String".into(),
            Type::Uuid => "json::Uuid".into(),
            Type::Bytes => "formwork_runtime::Bytes".into(),
            Type::Bounded { .. } => parts,
            Type::List(..) => format!("Vec<{parts}>"),
            Type::Map(_) => format!("json::Map<{parts}>"),
            Type::Nullable(_) => format!("Option<{parts}>"),
            Type::Ref(target) => {
                let (name, id) = (self.names[*target].as_type(), self.format.unaliased(self.format.id_type(*target)));
                if id == Type::Uuid {
                    format!("json::Ref<{name}>")
                } else {
                    format!("json::Ref<{name}, {}>", self.ty(&id, &[]))
                }
            }
            Type::Named { decl, boxed, .. } => {
                let name = self.names[*decl].as_type();
                let name = if parts.is_empty() { name.to_owned() } else { format!("{name}<{parts}>") };
                if *boxed { format!("Box<{name}>") } else { name }
            }
            Type::Parameter(index) => parameters[*index].clone(),
        }
    }

    /// The Rust type of a row of the table, with no aliases, so that equal types are spelled the same.
    fn row_type(&self, id: rt::TypeId) -> String {
        let row = &self.format.table.rows[id];
        match &row.kind {
            RowKind::Matching { .. } => "String".into(),
            RowKind::Family(decl) => self.names[*decl].as_type().into(),
            RowKind::Instance(decl, arguments) if arguments.is_empty() => self.names[*decl].own.clone(),
            RowKind::Instance(decl, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|&argument| self.row_type(argument)).collect();
                format!("{}<{}>", self.names[*decl].own, arguments.join(", "))
            }
            RowKind::Plain(plain) => match *plain {
                rt::Type::Bounded { of, .. } => self.row_type(of),
                rt::Type::List(item, _) => format!("Vec<{}>", self.row_type(item)),
                rt::Type::Map(item) => format!("json::Map<{}>", self.row_type(item)),
                rt::Type::Nullable(of) => format!("Option<{}>", self.row_type(of)),
                rt::Type::Ref { target, .. } => self.ty(&Type::Ref(self.format.table.origin(target)), &[]),
                rt::Type::Int(..) => self.ty(&Int::named(&row.name).map_or(Type::Any, Type::Int), &[]),
                rt::Type::Bool => self.ty(&Type::Bool, &[]),
                rt::Type::Float => self.ty(&Type::Float("f64"), &[]),
                rt::Type::Uuid => self.ty(&Type::Uuid, &[]),
                rt::Type::Bytes => self.ty(&Type::Bytes, &[]),
                rt::Type::Text | rt::Type::Matching { .. } => self.ty(&Type::Text, &[]),
                // A declared type has a row of another kind.
                rt::Type::Any
                | rt::Type::Enum { .. }
                | rt::Type::Object(_)
                | rt::Type::Family { .. }
                | rt::Type::OneOf(..)
                | rt::Type::Union(..) => self.ty(&Type::Any, &[]),
            },
        }
    }

    /// `row: Type` for each generated type. Of rows that differ only in their ranges or patterns, the plainest.
    fn typed(&self) -> Vec<String> {
        let rows = &self.format.table.rows;
        let mut ids: Vec<_> = (0..rows.len())
            .filter(|&id| match &rows[id].kind {
                RowKind::Instance(decl, arguments) => {
                    self.has_struct(*decl) && (arguments.is_empty() || rows[id].name.len() < LONGEST_NAME)
                }
                RowKind::Family(_) => true,
                RowKind::Plain(_) | RowKind::Matching { .. } => false,
            })
            .collect();
        ids.sort_by_key(|&id| rows[id].name.matches(' ').count());
        let mut seen = std::collections::HashSet::new();
        ids.retain(|&id| seen.insert(self.row_type(id)));
        ids.sort_unstable();
        ids.into_iter().map(|id| format!("{id}: {}", self.row_type(id))).collect()
    }

    /// An abstract object has a struct only to take in the unknown tags of its family.
    fn has_struct(&self, id: usize) -> bool {
        self.format.decls[id].object().is_none_or(|object| !object.is_abstract || self.names[id].family.is_some())
    }
}
