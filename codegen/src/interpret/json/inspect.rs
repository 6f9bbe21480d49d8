//! The inspection of a JSON format, from the runtime's list of a document's values.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use formwork_runtime::encoding::decode_text;
use formwork_runtime::json::{Field, Kind};
use formwork_runtime::{Bytes, Error, Options};

use crate::Span;
use crate::interpret::{Fault, Inspection, Label, Node, Outline, View, counted, quoted};
use crate::model::json::Format;

pub(in crate::interpret) fn inspect(format: &Format, bytes: &Bytes, options: &Options, view: &View) -> Inspection {
    let (found, outcome) =
        format.with_schema(|schema| (schema.inspect(bytes, options).fields, schema.validate(bytes, options)));
    let (warnings, errors) = outcome.map_or_else(|errors| (Vec::new(), errors), |warnings| (warnings, Vec::new()));
    // The offsets in a UTF-16 file are those that it would have in UTF-8.
    let is_utf8 = !bytes.iter().take(4).any(|byte| matches!(byte, 0 | 0xFE | 0xFF));
    let data = if is_utf8 { &bytes[..] } else { &[] };

    let mut faulty: Vec<_> = errors.iter().filter_map(Error::offset).collect();
    faulty.sort_unstable();
    let has_fault = |field: &Field| {
        let next = faulty.get(faulty.partition_point(|offset| *offset < field.offset));
        next.is_some_and(|offset| *offset <= field.offset + field.size)
    };
    let mut outline = Outline::new(view);
    // Each value that is open, by its index in `found`. The document itself is the first, and has no row.
    let (mut open, mut lengths) = (Vec::<usize>::new(), vec![0; found.len()]);
    for index in 1..=found.len() {
        let depth = found.get(index).map_or(1, |field| field.depth);
        for done in open.drain(depth.saturating_sub(1).min(open.len())..).rev() {
            if has_fault(&found[done]) { outline.end_at_fault() } else { _ = outline.end() }
        }
        if let Some(field) = found.get(index) {
            lengths[open.last().copied().unwrap_or(0)] += 1;
            let parent = open.last().copied().unwrap_or(0);
            outline.begin(field.key.as_deref().map_or(Label::Item(field.index), Label::Field), (index, parent));
            open.push(index);
        }
    }
    let mut inspection = outline.finish(|(index, parent), node| {
        let field = &found[index];
        let holder = found[parent].ty.filter(|_| field.key.is_some() && field.ty.is_some());
        node.span = holder.and_then(|holder| format.member_at(holder, field.key.as_deref()));
        let stored = data.get(field.offset as usize..(field.offset + field.size) as usize).unwrap_or_default();
        node.bytes = stored[..stored.len().min(view.most_bytes())].to_vec();
        node.type_name = field.ty.map(|ty| format.type_name(ty).into()).unwrap_or_default();
        describe(field, lengths[index], node);
    });
    inspection.warnings = warnings;
    inspection.data = (!is_utf8).then(|| Some(decode_text(bytes).ok()?.into_owned().into())).flatten();
    let fault = |error: Error| {
        let offset = error.offset().filter(|_| is_utf8);
        Fault::new(error, offset.and_then(|offset| declaration(format, &found, offset)), data, offset, false)
    };
    inspection.faults = errors.into_iter().map(fault).collect();
    inspection
}

/// `length` is how many values are directly inside it.
fn describe(field: &Field, length: usize, node: &mut Node) {
    (node.offset, node.size) = (field.offset, Some(field.size));
    node.value = field.text.as_deref().and_then(|text| serde_json::from_str(text).ok());
    node.summary = match (field.kind, &node.value, field.text.as_deref().unwrap_or_default()) {
        (Kind::Array, ..) => counted(length, "item"),
        (_, Some(serde_json::Value::String(text)), _) => quoted(text),
        (kind, _, spelled) if kind == Kind::String || spelled.len() > 60 => quoted(spelled),
        (.., spelled) => spelled.into(),
    };
}

/// Where the schema declares the innermost value at `offset` that it knows.
fn declaration(format: &Format, found: &[Field], offset: u64) -> Option<Span> {
    let before = &found[..found.partition_point(|field| field.offset <= offset)];
    let mut key = None;
    let mut depth = usize::MAX;
    for field in before.iter().rev().filter(|field| offset <= field.offset + field.size) {
        if field.depth >= depth {
            continue;
        }
        depth = field.depth;
        match field.ty.filter(|_| field.kind == Kind::Object && (key.is_some() || field.offset < offset || depth == 0))
        {
            Some(ty) => return Some(format.declared_at(ty, key)),
            None => key = field.key.as_deref().or(key),
        }
    }
    None
}
