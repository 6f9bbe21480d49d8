//! An inspection as a table for a person to read.

use std::io::{self, Write};

use formwork_codegen::inspect::{Inspection, Label, Node, Origin, View};
use formwork_runtime::encoding::printable;

use super::fault::hex_rows;

/// The bytes in one line.
const MOST_BYTES: usize = 8;
/// Deeper levels are indented no further, so that the output stays in proportion to the file.
const DEEPEST: usize = 64;

pub fn write(inspection: &Inspection, view: &View, out: &mut dyn Write) -> io::Result<()> {
    let nodes = &inspection.nodes;
    if nodes.is_empty() && inspection.omitted == 0 {
        return Ok(());
    }
    let digits = |number: u64| number.to_string().len();
    let offsets = nodes.iter().map(|node| digits(node.offset) + usize::from(node.decoded)).fold(6, usize::max);
    let sizes = nodes.iter().filter_map(|node| node.size).map(digits).fold(4, usize::max);
    let mut line = |offset: &str, size: &str, bytes: &str, depth: usize, text: &str| {
        let (width, indent) = (3 * MOST_BYTES, 2 * depth.min(DEEPEST));
        writeln!(out, "{offset:>offsets$}  {size:>sizes$}  {bytes:width$}  {:indent$}{}", "", printable(text))
    };
    line("offset", "size", "bytes", 0, "field")?;

    // For each value that is open, how many of those inside it are omitted, and how many of these a line has counted.
    let mut open = vec![(inspection.omitted, 0)];
    let mut next = 0;
    loop {
        let node = nodes.get(next);
        while open.len() > node.map_or(0, |node| node.depth + 1) {
            if let Some((omitted, counted)) = open.pop().filter(|(omitted, counted)| omitted > counted) {
                line("", "", "", open.len(), &format!("… {} more", omitted - counted))?;
            }
        }
        let (Some(node), Some((_, counted))) = (node, open.last_mut()) else { break };
        if node.omitted_before > *counted {
            line("", "", "", node.depth, &format!("… {} more", node.omitted_before - *counted))?;
            *counted = node.omitted_before;
        }
        next += 1;
        let inside = &nodes[next..];
        let has_rows = inside.first().is_some_and(|first| first.depth > node.depth);
        let mut text = heading(node);
        let is_target = next == 1 && !view.path.0.is_empty();
        let inline = numbers(node, inside).filter(|_| !is_target);
        if let Some(numbers) = &inline {
            text += &format!(": {}{}", numbers.join(", "), if node.omitted > 0 { ", …" } else { "" });
            next += numbers.len();
        }
        // The bytes of a value that holds others are in their lines.
        let holds_rows = has_rows && inline.is_none();
        let has_own_bytes = node.origin == Origin::Offset || node.type_name.starts_with("packed");
        let bytes = if holds_rows && !has_own_bytes { String::new() } else { first_bytes(node) };
        let offset = format!("{}{}", if node.decoded { "+" } else { "" }, node.offset);
        line(&offset, &node.size.map_or("?".into(), |size| size.to_string()), &bytes, node.depth, &text)?;
        open.push((if holds_rows { node.omitted } else { 0 }, 0));
    }
    match &**nodes {
        [only] if !view.path.0.is_empty() && only.bytes.len() > MOST_BYTES => whole_run(only, out),
        _ => Ok(()),
    }
}

/// The name, the type and the value.
fn heading(node: &Node) -> String {
    let name = match &node.label {
        Label::Field(name) if node.origin == Origin::Layout => format!("({name})"),
        label => label.to_string(),
    };
    let (before, after) = match node.origin {
        Origin::Derived => ("let ", ""),
        Origin::Quirk => ("quirk ", ""),
        Origin::Default => ("", " (the default: not in the file)"),
        Origin::Tag => ("", " (from the tag)"),
        Origin::RepeatedOffset => ("", " (the same as an earlier entry)"),
        _ => ("", ""),
    };
    let bits = node.bits.as_ref().map_or(String::new(), |bits| match bits.len() {
        1 => format!(" (bit {})", bits.start),
        _ => format!(" (bits {} to {})", bits.start, bits.end - 1),
    });
    let joined = |joint: &str, text: &str| if text.is_empty() { String::new() } else { format!("{joint}{text}") };
    let is_offset = matches!(node.origin, Origin::Offset | Origin::RepeatedOffset);
    let value = joined(if is_offset { " at " } else { " = " }, &node.summary);
    format!("{before}{name}{}{value}{bits}{after}", joined(": ", &node.type_name))
}

/// The items of an array of numbers, which fit in its own line. `later` are the nodes after it.
fn numbers<'a>(array: &Node, later: &'a [Node]) -> Option<Vec<&'a str>> {
    let items = later.iter().take_while(|node| node.depth > array.depth).enumerate();
    let number = |(index, node): (usize, &'a Node)| {
        let is_number = node.origin == Origin::Stored && node.summary.parse::<f64>().is_ok();
        (is_number && node.label == Label::Item(index) && index < 16).then_some(&*node.summary)
    };
    items.map(number).collect::<Option<Vec<_>>>().filter(|numbers| !numbers.is_empty() && array.size.is_some())
}

fn first_bytes(node: &Node) -> String {
    let shown = &node.bytes[..node.bytes.len().min(MOST_BYTES)];
    let more = if !shown.is_empty() && node.size > Some(shown.len() as u64) { "…" } else { "" };
    shown.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ") + more
}

fn whole_run(node: &Node, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out)?;
    hex_rows(node.offset, &node.bytes).try_for_each(|(_, row)| writeln!(out, "{row}"))?;
    match node.size.unwrap_or(0).saturating_sub(node.bytes.len() as u64) {
        0 => Ok(()),
        more => writeln!(out, "… {more} more"),
    }
}
