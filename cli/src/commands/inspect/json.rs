//! An inspection as JSON, with one line for each field.

use std::io::{self, Write};

use formwork_codegen::Sources;
use formwork_codegen::inspect::{Fault, Inspection, Label, Node, Path, View};
use formwork_runtime::encoding::is_unprintable;
use formwork_runtime::serde_json::{Value, json};
use formwork_runtime::{Error, ErrorKind};

/// `size` is the length of the file.
pub fn write(
    format: &str,
    size: usize,
    inspection: &Inspection,
    view: &View,
    sources: &Sources,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (valid, complete) = (inspection.faults.is_empty(), !inspection.is_cut_short);
    write!(out, "{{\n  \"format\": {},\n  \"size\": {size},\n  \"valid\": {valid},\n", text(&format.into()))?;
    write!(out, "  \"complete\": {complete}")?;
    let (mut path, top) = (view.path.clone(), view.path.0.len().saturating_sub(1));
    let fields = inspection.nodes.iter().map(|node| {
        path.0.truncate(top + node.depth);
        path.0.push(node.label.clone());
        field(node, &path)
    });
    list("fields", fields, out)?;
    list("warnings", inspection.warnings.iter().map(finding), out)?;
    list("errors", inspection.faults.iter().map(|found| fault(found, sources)), out)?;
    writeln!(out, "\n}}")
}

fn list(key: &str, items: impl Iterator<Item = Value>, out: &mut dyn Write) -> io::Result<()> {
    write!(out, ",\n  \"{key}\": [")?;
    let mut is_empty = true;
    for item in items {
        write!(out, "{}\n    {}", if std::mem::take(&mut is_empty) { "" } else { "," }, text(&item))?;
    }
    write!(out, "{}]", if is_empty { "" } else { "\n  " })
}

/// JSON in which nothing is left that a terminal would act on.
fn text(value: &Value) -> String {
    let mut safe = String::new();
    for c in value.to_string().chars() {
        if is_unprintable(c) { safe += &format!("\\u{:04x}", u32::from(c)) } else { safe.push(c) }
    }
    safe
}

/// An object without its null members.
fn present(mut object: Value) -> Value {
    object.as_object_mut().into_iter().for_each(|members| members.retain(|_, value| !value.is_null()));
    object
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn field(node: &Node, path: &Path) -> Value {
    let mut field = json!({
        "path": path.to_string(),
        "name": match &node.label { Label::Field(name) => name.clone(), item => item.to_string() },
        "depth": node.depth,
        "kind": node.origin.name(),
        "type": Some(&node.type_name).filter(|name| !name.is_empty()),
        "offset": node.offset,
        "size": node.size,
        "value": node.value,
    });
    let seldom = present(json!({
        "summary": Some(&node.summary).filter(|summary| !summary.is_empty()),
        "bytes": hex(&node.bytes),
        "bits": node.bits.as_ref().map(|bits| json!({ "shift": bits.start, "width": bits.len() })),
        "decoded": node.decoded.then_some(true),
        "omitted": Some(node.omitted).filter(|omitted| *omitted > 0),
    }));
    if let (Some(field), Value::Object(seldom)) = (field.as_object_mut(), seldom) {
        field.extend(seldom);
    }
    field
}

fn finding(error: &Error) -> Value {
    let kind = match error.kind() {
        ErrorKind::Truncated => "truncated",
        ErrorKind::Checksum => "checksum",
        ErrorKind::Codec => "codec",
        ErrorKind::Limit(_) => "limit",
        _ => "invalid",
    };
    present(json!({
        "kind": kind,
        "code": error.code(),
        "path": error.path(),
        "offset": error.offset(),
        "message": error.message(),
        "expected": error.expected(),
        "found": error.found(),
    }))
}

fn fault(fault: &Fault, sources: &Sources) -> Value {
    let mut object = finding(&fault.error);
    object["schema"] = json!(fault.span.map(|span| {
        let (line, column) = sources.line_column(span);
        json!({ "file": sources.path(span.file).to_string_lossy(), "line": line, "column": column })
    }));
    object["around"] = json!(fault.excerpt.as_ref().map(|excerpt| {
        let (offset, fault, decoded) = (excerpt.offset, excerpt.fault, excerpt.decoded);
        json!({ "offset": offset, "bytes": hex(&excerpt.bytes), "fault": fault, "decoded": decoded })
    }));
    present(object)
}
