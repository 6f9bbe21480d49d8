//! An inspection as one HTML page. Whatever comes from the file or the schema is JSON or base64 in it, and the
//! script shows it only as text. `data.d.ts` describes that JSON.

use std::collections::HashMap;
use std::hash::Hash;
use std::io::{self, Write};

use base64::prelude::BASE64_STANDARD;
use base64::write::EncoderWriter;
use formwork_codegen::inspect::{Inspection, Interpreter, Label, Node, Origin, Path, View};
use formwork_codegen::{Sources, Span};
use formwork_runtime::Error;
use formwork_runtime::encoding::printable;
use formwork_runtime::serde_json::{Value, json};

/// A page holds so many bytes of the file, and as many again of decoded blocks.
const MOST_BYTES: usize = 64 << 20;
/// And so many characters of one text.
const MOST_CHARACTERS: usize = 1000;
/// And so many warnings, and as many faults.
const MOST_FINDINGS: usize = 200;

const SCRIPTS: [&str; 8] = [
    include_str!("model.js"),
    include_str!("rows.js"),
    include_str!("tree.js"),
    include_str!("bytes.js"),
    include_str!("strip.js"),
    include_str!("details.js"),
    include_str!("search.js"),
    include_str!("main.js"),
];

/// Inspects for a page. Unless the user `has_chosen` how many items to show, long arrays are cut until all that
/// comes after them fits.
pub fn inspect(mut view: View, has_chosen: bool, inspect: impl Fn(&View) -> Inspection) -> Inspection {
    (view.value_bytes, view.block_bytes) = (0, MOST_BYTES);
    let mut limits = [100_000, 10_000, 1000, 100, 8].into_iter().filter(|_| !has_chosen);
    view.items = if has_chosen { view.items } else { usize::MAX };
    loop {
        let inspection = inspect(&view);
        let longest =
            || inspection.nodes.iter().map(|node| if let Label::Item(index) = node.label { index } else { 0 });
        let longest = longest().max().unwrap_or(0);
        match limits.find(|limit| inspection.is_cut_short && *limit <= longest) {
            Some(limit) => view.items = limit,
            None => return inspection,
        }
    }
}

pub struct Page<'a> {
    pub name: &'a str,
    pub bytes: &'a [u8],
    pub interpreter: &'a Interpreter<'a>,
    pub sources: &'a Sources,
    /// What `--path` names.
    pub path: &'a Path,
}

/// Numbers each distinct value, so that the page has it once.
struct Table<T>(HashMap<T, usize>);

impl<T: Hash + Eq> Table<T> {
    fn number(&mut self, value: T) -> usize {
        let next = self.0.len();
        *self.0.entry(value).or_insert(next)
    }

    fn into_values(self) -> impl Iterator<Item = T> {
        let mut values: Vec<_> = self.0.into_iter().collect();
        values.sort_unstable_by_key(|(_, number)| *number);
        values.into_iter().map(|(value, _)| value)
    }
}

impl Page<'_> {
    pub fn write(&self, inspection: &Inspection, out: &mut dyn Write) -> io::Result<()> {
        let file = inspection.data.as_deref().unwrap_or(self.bytes);
        let blocks = inspection.nodes.iter().filter_map(|node| node.data.as_deref());
        let (head, body) = include_str!("page.html").split_once("</head>").unwrap_or_default();
        write!(out, "{head}<style>\n{}</style>\n</head>{body}", include_str!("page.css"))?;
        // With no `<` in it, nothing in the JSON can end its element.
        let data = self.data(inspection, file.len()).to_string().replace('<', "\\u003c");
        write!(
            out,
            "<script id=\"data\" type=\"application/json\">{data}</script>\n<script id=\"base64\" type=\"text/plain\">"
        )?;
        let mut encoder = EncoderWriter::new(&mut *out, &BASE64_STANDARD);
        [&file[..file.len().min(MOST_BYTES)]]
            .into_iter()
            .chain(blocks)
            .try_for_each(|bytes| encoder.write_all(bytes))?;
        encoder.finish()?;
        drop(encoder);
        write!(out, "</script>\n<script>\n\"use strict\";\n{}</script>\n", SCRIPTS.join("\n"))
    }

    fn data(&self, inspection: &Inspection, size: usize) -> Value {
        let (mut texts, mut spans) = (Table(HashMap::new()), Table(HashMap::new()));
        let (mut nodes, mut extras) = (Vec::<i64>::new(), Vec::new());
        for (index, node) in inspection.nodes.iter().enumerate() {
            let label = match &node.label {
                Label::Item(item) => -1 - *item as i64,
                name => texts.number(printable(&name.to_string()).into_owned()) as i64,
            };
            let [kind, ty, value] =
                [kind(node).into(), node.type_name.clone(), value(node)].map(|text| texts.number(text) as i64);
            let (size, span) =
                (node.size.map_or(-1, |size| size as i64), node.span.map_or(-1, |span| spans.number(span) as i64));
            nodes.extend([node.depth as i64, label, kind, ty, value, node.offset as i64, size, span]);
            if node.omitted > 0 || node.bits.is_some() || node.target.is_some() || node.data.is_some() {
                let (bits, held) =
                    (node.bits.as_ref().map(|bits| [bits.start, bits.end]), node.data.as_ref().map(|data| data.len()));
                extras.push(
                    json!([index, { "omitted": node.omitted, "bits": bits, "target": node.target, "held": held }]),
                );
            }
        }
        // The content of a block is the one value directly inside it.
        let is_content =
            |pair: &[Node]| pair[0].type_name.starts_with("packed") && pair[1].depth > pair[0].depth && pair[1].decoded;
        let contents =
            inspection.nodes.windows(2).enumerate().filter(|(_, pair)| is_content(pair)).map(|(index, _)| index + 1);
        let contents: Vec<_> =
            inspection.nodes.first().filter(|first| first.decoded).map(|_| 0).into_iter().chain(contents).collect();
        let faults = inspection.faults.iter().take(MOST_FINDINGS).map(|fault| {
            let place =
                fault.excerpt.as_ref().map(|excerpt| json!({ "offset": excerpt.fault, "decoded": excerpt.decoded }));
            finding(&fault.error, place, fault.span.map(|span| self.line(span)))
        });
        let warnings = inspection.warnings.iter().take(MOST_FINDINGS).map(|warning| finding(warning, None, None));
        json!({
            "name": printable(self.name),
            "format": self.interpreter.name(),
            "size": size,
            "held": size.min(MOST_BYTES),
            "mostBytes": MOST_BYTES,
            "isRecoded": inspection.data.is_some(),
            "isCutShort": inspection.is_cut_short,
            "omitted": inspection.omitted,
            "above": Path(self.path.0[..self.path.0.len().saturating_sub(1)].to_vec()).to_string(),
            "moreFindings": inspection.faults.len() + inspection.warnings.len() - faults.len() - warnings.len(),
            "faults": faults.collect::<Vec<_>>(),
            "warnings": warnings.collect::<Vec<_>>(),
            "lines": spans.into_values().map(|span| self.line(span)).collect::<Vec<_>>(),
            "texts": texts.into_values().collect::<Vec<_>>(),
            "nodes": nodes,
            "extras": extras,
            "contents": contents,
        })
    }

    fn line(&self, span: Span) -> Value {
        let (number, _) = self.sources.line_column(span);
        let text = self.sources.text(span.file).lines().nth(number - 1).unwrap_or_default().trim();
        let docs: Vec<_> = self
            .interpreter
            .docs(span)
            .split("\n\n")
            .map(|part| printable(&part.replace('\n', " ")).into_owned())
            .collect();
        json!({
            "file": printable(&self.sources.path(span.file).file_name().unwrap_or_default().to_string_lossy()),
            "number": number,
            "text": shortened(text),
            "docs": docs.join("\n"),
        })
    }
}

fn finding(error: &Error, place: Option<Value>, line: Option<Value>) -> Value {
    json!({ "message": printable(&error.to_string()), "path": error.path(), "place": place, "line": line })
}

/// The size of a region is part of the layout too, but unlike padding it is accounted for.
fn kind(node: &Node) -> &'static str {
    match node.origin {
        Origin::Layout if node.value.is_some() => "derived",
        Origin::Layout if node.label == Label::Field("heap".into()) => "heap",
        Origin::Layout => "unaccounted",
        origin => origin.name(),
    }
}

/// The summary, with more of a long text.
fn value(node: &Node) -> String {
    match &node.value {
        Some(Value::String(text)) if node.summary.starts_with('"') && node.summary.contains("\"… (") => {
            format!("\"{}\"", shortened(text))
        }
        _ => node.summary.clone(),
    }
}

fn shortened(text: &str) -> String {
    let (start, rest) = text.split_at(text.char_indices().nth(MOST_CHARACTERS).map_or(text.len(), |(at, _)| at));
    format!("{}{}", printable(start), if rest.is_empty() { "" } else { "…" })
}
