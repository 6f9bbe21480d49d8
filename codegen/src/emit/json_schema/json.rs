//! The JSON Schema files: the runtime's description of the table, with the schema's words and defaults added.

use formwork_runtime::json::{TypeId, Value};
use serde_json::Map;

use crate::emit::NOTICE;
use crate::model::json::prose::{version_note, with_notes};
use crate::model::json::{DeclKind, Format};

pub(crate) fn document(format: &Format, version: Option<u32>) -> String {
    let name = &format.header.name;
    let (title, scope) = match version {
        Some(version) => (format!("{name}, version {version}"), "Nothing is allowed that this version does not have."),
        None if format.settings.closed => (name.clone(), ""),
        None => (name.clone(), "Unknown keys and types are allowed, as the reader keeps them."),
    };
    let mut document = Map::new();
    document.insert("$schema".into(), "https://json-schema.org/draft/2020-12/schema".into());
    document.insert("$comment".into(), NOTICE.into());
    document.insert("title".into(), title.into());
    document.insert("description".into(), with_notes(&format.header.docs, [scope.to_owned()]).into());
    let body =
        format.with_schema(|schema| schema.json_schema(version, &|id, part, out| annotate(format, id, part, out)));
    document.extend(body.into_iter().filter(|(key, _)| key != "description"));
    format!("{:#}\n", Value::from(document))
}

fn annotate(format: &Format, id: TypeId, part: Option<usize>, schema: &mut Map<String, Value>) {
    let decl = &format.decls[format.table.origin(id)];
    let docs = match (&decl.kind, part) {
        (DeclKind::Object(object), Some(index)) => {
            let property = &object.properties[index];
            schema.extend(property.default.clone().map(|default| ("default".into(), default)));
            format.property_docs(property, false)
        }
        (DeclKind::OneOf(cases) | DeclKind::Union(cases), Some(index)) => {
            with_notes(&cases[index].docs, version_note(cases[index].versions))
        }
        (DeclKind::Object(object), None) => with_notes(&decl.docs, version_note(object.versions)),
        (DeclKind::Enum(choices), _) => {
            let described = choices.variants.iter().filter(|variant| !variant.docs.is_empty());
            with_notes(&decl.docs, described.map(|variant| format!("{}: {}", variant.value, variant.docs)))
        }
        _ => decl.docs.clone(),
    };
    if !docs.is_empty() {
        schema.shift_insert(0, "description".into(), docs.into());
    }
}
