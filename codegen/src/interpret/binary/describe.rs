//! What was read, as the nodes of an inspection.

use formwork_runtime::{AsBytes, Bytes, Codec};

use super::Pass;
use super::dump::Dumped;
use super::trace::Seen;
use super::value::{Block, Value, with_names};
use crate::interpret::{Node, Origin, counted, quoted};
use crate::model::binary::{EnumStyle, Format, Shape};

impl<'m> Pass<'m> {
    /// Fills in `node`, with at most `most_bytes` of the value's bytes.
    pub(super) fn describe(&self, seen: Seen<'m>, most_bytes: usize, node: &mut Node) {
        (node.span, node.target, node.data) = (seen.field.map(|field| field.span), seen.target, seen.data);
        let (bytes, value) = match (seen.bytes, seen.value) {
            (None, Value::Block(block)) => {
                let data = block.packed().decode().ok();
                node.data.clone_from(&data);
                (data.clone(), data.map_or(Value::Absent, Value::Bytes))
            }
            other => other,
        };
        node.origin = seen.origin;
        // A `let` reads any string as bytes, whatever the schema calls it.
        let shape = seen.shape.filter(|shape| !(seen.origin == Origin::Derived && shape.is_string()));
        node.type_name = shape.map(|shape| type_name(self.format, shape)).unwrap_or_default();
        (node.offset, node.bits, node.decoded) = (seen.offset as u64, seen.bits, seen.decoded);
        node.size = bytes.as_ref().map(|bytes| bytes.len() as u64);
        node.bytes = bytes.as_deref().map(|bytes| bytes[..bytes.len().min(most_bytes)].to_vec()).unwrap_or_default();
        node.summary = summary(&value, seen.origin, bytes.unwrap_or_default());
        node.value = match &value {
            Value::Absent | Value::Array(_) | Value::Shared(_) | Value::Block(_) | Value::Record(_) => None,
            Value::Variant(choice) => Some(choice.variant.name.clone().into()),
            Value::Bytes(bytes) if bytes.len() > most_bytes => None,
            single => serde_json::to_value(Dumped(self, single)).ok(),
        };
    }
}

fn type_name(format: &Format, shape: &Shape) -> String {
    match shape {
        Shape::Array(item, _) | Shape::Shared(item) => format!("[{}]", type_name(format, item)),
        Shape::Packed(content) if **content != Shape::Bytes => format!("packed<{}>", type_name(format, content)),
        _ => shape.word(format),
    }
}

/// The value in a few words. `stored` are the bytes that it takes up.
fn summary(value: &Value<'_>, origin: Origin, stored: Bytes) -> String {
    match value {
        Value::Absent if origin == Origin::Layout && !stored.is_empty() => match stored.iter().all(|byte| *byte == 0) {
            true => counted(stored.len(), "zero"),
            false => counted(stored.len(), "byte"),
        },
        Value::Absent | Value::Record(_) | Value::Slot(_) => String::new(),
        Value::Int(number) => number.to_string(),
        Value::Bool(truth) => truth.to_string(),
        Value::Named(model, number) => {
            let is_listed = model.style == EnumStyle::Flags || model.values.iter().any(|value| *number == value.number);
            if is_listed { with_names(model, |names| names.show(*number)) } else { format!("{number} (unlisted)") }
        }
        Value::F16(number) => format!("{:?}", number.to_f32()),
        Value::F32(number) => format!("{number:?}"),
        Value::F64(number) => format!("{number:?}"),
        Value::Bytes(bytes) => match std::str::from_utf8(bytes) {
            Ok(text) if (origin == Origin::Derived && !text.contains(char::is_control)) || is_word(text) => {
                quoted(text)
            }
            _ if origin == Origin::Derived && bytes.len() <= 16 => format!("\"{}\"", bytes.escape_ascii()),
            _ => counted(bytes.len(), "byte"),
        },
        Value::Text(text) if text.stored() == text.as_bytes() => quoted(text),
        Value::Text(text) => format!("{} (stored as other bytes)", quoted(text)),
        Value::Array(items) => counted(items.len(), "item"),
        Value::Shared(entries) => counted(entries.len(), "offset"),
        Value::Block(block) => block_summary(block),
        Value::Variant(choice) => choice.variant.name.clone(),
    }
}

/// Whether some bytes look like the name of a chunk.
fn is_word(text: &str) -> bool {
    (3..=8).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b' ')
}

fn block_summary(block: &Block<'_>) -> String {
    let packed = block.packed();
    match (block.opaque, packed.stored()) {
        (Some(opaque), _) => format!("{}, not decoded: only generated code can run it", opaque.codec),
        (_, Some((Codec::None, _)) | None) => "not compressed".into(),
        (_, Some((codec, stored))) => format!("{}, {}", codec.name(), counted(stored.len(), "stored byte")),
    }
}
