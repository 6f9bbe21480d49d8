//! The reference page of a binary format.

mod cursor;
mod layout;
mod roles;
mod types;

use crate::emit::NOTICE;
use crate::emit::code::Code;
use crate::emit::describe::prose::contained;
use crate::emit::describe::spell::{Speller, int_name, quoted};
use crate::emit::describe::terms::Terms;
use crate::emit::markdown::{anchors, code_span, inline, paragraphs, sentence, table};
use crate::model::binary::*;

struct Page<'m> {
    format: &'m Format,
    /// What each declaration's heading is linked to by. One that no file can contain has no heading.
    anchors: Vec<Option<String>>,
    terms: &'m Terms,
}

pub(crate) fn page(format: &Format) -> String {
    let (ids, terms) = (contained(format), Terms::new());
    let mut page = Page { format, anchors: vec![None; format.decls.len()], terms: &terms };
    for (id, anchor) in ids.iter().zip(anchors(&format.header.name, ids.iter().map(|&id| &*format[id].name))) {
        page.anchors[id.0] = Some(anchor);
    }
    let mut code = Code::new("  ");
    code.line(format!("<!-- {NOTICE} -->\n\n# {}", escaped(&format.header.name)));
    paragraphs(&mut code, &format.header.docs);
    page.overview(&mut code);
    sentence(&mut code, "## The types");
    sentence(&mut code, ids.iter().map(|&id| page.link(id)).collect::<Vec<_>>().join(" ·\n"));
    ids.iter().for_each(|&id| page.section(&mut code, id));
    page.functions(&mut code);
    sentence(&mut code, "## How to read this page");
    table(&mut code, ["Term", "Means"], terms.legend());
    code.finish()
}

/// What the page says of a field: its offset, and where its value comes from. Either may be empty.
pub(crate) fn field_facts(format: &Format, decl: &Decl, record: &Struct, id: FieldId) -> [String; 2] {
    layout::field_facts(
        &Page { format, anchors: vec![None; format.decls.len()], terms: &Terms::new() },
        decl,
        record,
        id,
    )
}

fn escaped(name: &str) -> String {
    name.replace('_', "\\_")
}

/// `1 byte`, `2 bytes` and so on.
pub(crate) fn bytes(count: u64) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}

/// Sentences on one line, without those that are empty.
fn joined(sentences: impl IntoIterator<Item = String>) -> String {
    sentences.into_iter().filter(|sentence| !sentence.is_empty()).collect::<Vec<_>>().join(" ")
}

fn error_note(code: Option<u32>) -> String {
    code.map(|code| format!("A fault in it is error {code}.")).unwrap_or_default()
}

impl<'m> Page<'m> {
    fn link(&self, id: DeclId) -> String {
        let name = escaped(&self.format[id].name);
        self.anchors[id.0].as_ref().map_or(name.clone(), |anchor| format!("[{name}](#{anchor})"))
    }

    fn overview(&self, code: &mut Code) {
        let Format { header, endian, root, signature, default_code, .. } = self.format;
        let extensions: Vec<_> = header.extensions.iter().map(|name| code_span(&format!(".{name}"))).collect();
        let speller = Speller::outside(self.format, &[]).noting(self.terms);
        let signature = signature.as_ref().map(|test| {
            if let Expr::PeekIs(bytes, offset) = test
                && **offset == Expr::Int(0)
            {
                format!("It begins with {}", code_span(&quoted(bytes)))
            } else {
                code_span(&speller.expr(test))
            }
        });
        let rows = [
            ("Content", Some(format!("One {}", self.link(*root)))),
            ("Extensions", (!extensions.is_empty()).then(|| extensions.join(", "))),
            ("MIME type", header.mime.as_deref().map(code_span)),
            ("Byte order", Some(format!("{endian:?}-endian"))),
            ("Recognised by", signature),
            ("Error code", default_code.map(|code| format!("{code}, where no other is given"))),
        ];
        sentence(code, "## The file");
        table(code, ["Matter", "Rule"], rows.into_iter().filter_map(|(name, rule)| Some([name.into(), rule?])));
    }

    /// The type of a parameter.
    fn shape(&self, shape: &Shape) -> String {
        match shape {
            Shape::Int { .. }
            | Shape::Float { .. }
            | Shape::Bool
            | Shape::Array(..)
            | Shape::Shared(_)
            | Shape::Packed(_) => shape.word(self.format),
            Shape::Named(id) => self.link(*id),
            Shape::Bytes | Shape::Str | Shape::Text => "string".into(),
        }
    }

    fn section(&self, code: &mut Code, id: DeclId) {
        let decl = &self.format[id];
        sentence(code, format!("### {}", escaped(&decl.name)));
        paragraphs(code, &decl.docs);
        let param = |param: &Param| format!("{} ({})", code_span(&param.name), self.shape(&param.shape));
        let params: Vec<_> = decl.params().iter().map(param).collect();
        let facts = joined([
            match decl.facts.size {
                _ if decl.as_enum().is_some() => String::new(),
                Size { least, fixed: true } => format!("Size: {}.", bytes(least)),
                Size { least: 0, .. } => String::new(),
                Size { least, .. } => format!("Size: at least {}.", bytes(least)),
            },
            if params.is_empty() { String::new() } else { format!("Parameters: {}.", params.join(", ")) },
        ]);
        if !facts.is_empty() {
            sentence(code, facts);
        }
        match &decl.kind {
            DeclKind::Struct(record) => layout::tables(code, self, decl, record),
            DeclKind::Union(union) => self.union(code, decl, union),
            DeclKind::Enum(values) => self.enumeration(code, values),
        }
    }

    fn union(&self, code: &mut Code, decl: &'m Decl, union: &Union) {
        let speller = Speller::of(self.format, decl).noting(self.terms);
        let is_open = union.variants.iter().any(|variant| variant.patterns.contains(&Pattern::Any));
        let rule = match union.params.first().filter(|_| !union.first_fit) {
            Some(tag) if is_open => format!("One of these, chosen by {}.", code_span(&tag.name)),
            Some(tag) => format!("One of these, chosen by {}. Any other value is an error.", code_span(&tag.name)),
            None => "The first of these that reads without an error. Nothing in the file says which it is.".into(),
        };
        sentence(code, rule);
        let number = |number: &i128| code_span(&speller.typed(&Expr::Int(*number), &union.params[0].shape));
        let pattern = |pattern: &Pattern| match pattern {
            Pattern::Int(tag) => number(tag),
            Pattern::Range(low, high) => format!("{} to {}", number(low), number(high)),
            Pattern::Bytes(tag) => code_span(&quoted(tag)),
            Pattern::Prefix(prefix) => format!("begins with {}", code_span(&quoted(prefix))),
            Pattern::Any => "any other".into(),
        };
        let row = |variant: &Variant| {
            let body = variant.body.as_ref();
            [
                variant.patterns.iter().map(pattern).collect::<Vec<_>>().join(", "),
                code_span(&variant.name),
                body.map_or("0".into(), |body| self.size(speller, &body.ty)),
                body.map_or("nothing".into(), |body| self.ty(speller, &body.ty, &body.shape)),
                joined([inline(&variant.docs), error_note(body.and_then(|body| body.code))]),
            ]
        };
        table(code, ["Tag", "Name", "Size", "Type", "Description"], union.variants.iter().map(row));
    }

    fn enumeration(&self, code: &mut Code, values: &Enum) {
        let int = int_name(self.format, values.int);
        let (rule, head) = match values.style {
            EnumStyle::Closed => (format!("One {int}. Any other value is an error."), "Value"),
            EnumStyle::Open => (format!("One {int}. Any other value is kept."), "Value"),
            EnumStyle::Flags => (format!("The bits of one {int}. Any other bits are kept."), "Mask"),
        };
        sentence(code, rule);
        let digits = values.int.bits.div_ceil(4) as usize;
        let row = |value: &Value| {
            let number = match values.style {
                EnumStyle::Flags => format!("0x{:0digits$X}", value.number),
                EnumStyle::Closed | EnumStyle::Open => value.number.to_string(),
            };
            [number, code_span(&value.name), inline(&value.docs)]
        };
        table(code, [head, "Name", "Description"], values.values.iter().map(row));
    }

    fn functions(&self, code: &mut Code) {
        let row = |function: &Function| {
            let speller = Speller::outside(self.format, &function.params).noting(self.terms);
            let params: Vec<_> = function.params.iter().map(|param| &*param.name).collect();
            let head = format!("{}({})", function.name, params.join(", "));
            [code_span(&head), code_span(&speller.expr(&function.body)), inline(&function.docs)]
        };
        if !self.format.functions.is_empty() {
            sentence(code, "## The functions");
            table(code, ["Function", "Is", "Description"], self.format.functions.iter().map(row));
        }
    }
}
