//! What the descriptions of a dump say about its parts, in JSON Schema and in TypeScript alike.

use formwork_runtime::KeptKind;

use crate::model::binary::*;

pub(crate) const WIRE: &str = "What only an exact rewrite needs. It may be deleted.";
pub(crate) const ABSENT: &str = "The fields with a default that the file lacked.";
pub(crate) const WIDE: &str = "An integer. Past 2^53 it is a decimal string, which no JSON parser rounds.";
pub(crate) const FLOAT: &str = "A number, or a string for what JSON has no number for. An unusual NaN has its bits.";
pub(crate) const BYTES: &str = "Bytes, as base64.";
pub(crate) const TEXT: &str = "Text. It is an object if the stored bytes are not its UTF-8.";
pub(crate) const PACKED: &str = "A block that may be compressed in the file. `data` is what it decodes to.";
pub(crate) const ENTRY: &str =
    "An entry of an offset table: a `value`, or the `same_as` the entry with that `id`, whose offset it repeats.";

/// The declarations that a file can contain, the root first.
pub(crate) fn contained(format: &Format) -> Vec<DeclId> {
    let others = format.in_source_order().into_iter().filter(|&id| id != format.root && format[id].facts.reachable);
    std::iter::once(format.root).chain(others).collect()
}

/// Whether a dump must have this field's key.
pub(crate) fn is_required(field: &Field) -> bool {
    field.when.is_none() && !matches!(field.role, Role::Trailing { .. })
}

/// A sentence that says when a field is there, unless it always is.
pub(crate) fn presence(record: &Struct, field: &Field) -> Option<String> {
    field.when.map(|when| format!("Present when {}.", record.conditions[when.0].text))
}

/// What a key of `_wire` holds.
pub(crate) fn kept(record: &Struct, key: &str, kind: KeptKind) -> String {
    let with_key =
        |of: fn(&Field) -> &Option<String>| record.fields.iter().find(|field| of(field).as_deref() == Some(key));
    if let Some(field) = with_key(|field| &field.expected_key) {
        return format!("What the formula of `{}` gave. Once it gives something else, that is written.", field.name);
    }
    let size = (record.size_key.as_deref() == Some(key)).then_some("file_size");
    if let Some(name) = with_key(|field| &field.recall_key).map(|field| &*field.name).or(size) {
        return format!("What `{name}` was, because more than one value could be right.");
    }
    if record.recall_keys().any(|own| own == key) {
        return "The size of the heap or the distance to a footer, because more than one could be right.".into();
    }
    let field = record.fields.iter().find(|field| field.name == key && !field.is_stored());
    match (kind, field.and_then(Field::formula)) {
        (KeptKind::Flag, _) => match field {
            Some(field) if !field.docs.is_empty() => field.docs.clone(),
            _ => "Whether the file has this quirk.".into(),
        },
        (KeptKind::Gaps, _) => "The bytes of the heap that no offset leads to.".into(),
        (_, Some(Formula::LaterOffset)) => "What the offsets of the payloads count from.".into(),
        (_, Some(_)) => format!("What the file had in `{key}`, in place of the value that is worked out."),
        (KeptKind::Int, None) => "Where the piece was, which fixes its order in the heap.".into(),
        _ => "Bytes that no field accounts for.".into(),
    }
}
