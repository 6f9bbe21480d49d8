//! A typed Python module over the `formwork` package. It holds its schema, so it needs no other file.

pub(super) mod binary;
pub(super) mod json;

use std::collections::BTreeSet;

use formwork_runtime::encoding::{is_unprintable, printable};

use super::NOTICE;
use super::code::Code;
use crate::Header;

const KEYWORDS: &[&str] = &[
    "False", "None", "True", "and", "as", "assert", "async", "await", "break", "class", "continue", "def", "del",
    "elif", "else", "except", "finally", "for", "from", "global", "if", "import", "in", "is", "lambda", "nonlocal",
    "not", "or", "pass", "raise", "return", "try", "while", "with", "yield",
];
/// What every record has. A field of such a name takes its place.
const METHODS: &[&str] = &["get", "items", "keys", "values"];
const WIDTH: usize = 120;

enum Item {
    /// `declared` is its name in the schema.
    Class { name: String, declared: String, parameters: Vec<String>, fields: Vec<Field> },
    /// One of these types.
    Alias { name: String, choices: Vec<Ty> },
}

struct Field {
    name: String,
    ty: Ty,
    docs: String,
}

#[derive(Clone)]
enum Ty {
    /// A builtin, a type of the module, or `module.Type`, with its arguments.
    Named(String, Vec<Ty>),
    /// One of these literals.
    Literal(Vec<String>),
    Either(Vec<Ty>),
}

impl Ty {
    fn of(name: impl Into<String>, arguments: impl IntoIterator<Item = Ty>) -> Self {
        Self::Named(name.into(), arguments.into_iter().collect())
    }

    fn plain(name: impl Into<String>) -> Self {
        Self::of(name, [])
    }

    fn or_none(self) -> Self {
        match self {
            Self::Either(choices) if matches!(choices.last(), Some(Self::Named(name, _)) if name == "None") => {
                Self::Either(choices)
            }
            Self::Named(..) | Self::Literal(_) | Self::Either(_) => Self::Either(vec![self, Self::plain("None")]),
        }
    }

    /// `rename` gives the spelling of each name that is looked up.
    fn spelled(&self, rename: &mut impl FnMut(&str) -> String) -> String {
        let (name, arguments) = match self {
            Self::Either(choices) if choices.is_empty() => ("typing.Never", Vec::new()),
            Self::Literal(values) if values.is_empty() => ("typing.Never", Vec::new()),
            Self::Either(choices) => {
                return choices.iter().map(|ty| ty.spelled(rename)).collect::<Vec<_>>().join(" | ");
            }
            Self::Literal(values) => ("typing.Literal", values.clone()),
            Self::Named(name, arguments) => (&**name, arguments.iter().map(|ty| ty.spelled(rename)).collect()),
        };
        let head = name.split('.').next().unwrap_or(name);
        let name = rename(head) + &name[head.len()..];
        if arguments.is_empty() { name } else { format!("{name}[{}]", arguments.join(", ")) }
    }
}

/// `name`, with a final `_` if it is a keyword.
fn identifier(name: &str) -> String {
    if KEYWORDS.contains(&name) { format!("{name}_") } else { name.to_owned() }
}

/// `text` as it stands between quotes, with its line ends as they are.
fn escaped(text: &str, quote: impl Fn(&str) -> bool) -> String {
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        match c {
            '\\' => escaped.push_str("\\\\"),
            '"' if quote(&text[at + 1..]) => escaped.push_str("\\\""),
            _ if c != '\n' && is_unprintable(c) => escaped += &format!("\\U{:08x}", u32::from(c)),
            _ => escaped.push(c),
        }
    }
    escaped
}

fn string(text: &str) -> String {
    format!("\"{}\"", escaped(text, |_| true).replace('\n', "\\n"))
}

fn long_string(text: &str) -> String {
    format!("\"\"\"{}\"\"\"", escaped(text, |after| matches!(after, "" | "\"") || after.starts_with("\"\"")))
}

fn docstring(code: &mut Code, docs: &str) {
    let lines: Vec<_> = docs.trim().lines().map(|line| printable(line.trim_end()).into_owned()).collect();
    match lines.len() {
        0 => {}
        1 => code.line(long_string(&lines[0])),
        _ => code.line(long_string(&(lines.join("\n") + "\n"))),
    }
}

/// `items` are each with their docs. `schema` is the text of the schema, with all that it imports.
fn module(header: &Header, root: &str, items: &[(Item, &str)], schema: &str) -> String {
    let mut code = Code::new("    ");
    code.line(format!("# {NOTICE}"));
    docstring(&mut code, &header.docs);
    code.line("\nfrom __future__ import annotations\n\nimport typing\n\nimport formwork\n");
    code.line(format!("_SCHEMA = {}\n", long_string(schema)));
    let file = string(&format!("{}.form", header.name));
    code.line(format!("FORMAT: formwork.Format[{root}] = formwork.loads(_SCHEMA, {file}, warn=False)"));
    for function in ["open", "from_bytes", "to_bytes", "save"] {
        code.line(format!("{function} = FORMAT.{function}"));
    }
    code.line("\n# A field that a constructor is not given is that of a new value.\n_new: typing.Any = ...");
    let parameters =
        items.iter().flat_map(|(item, _)| if let Item::Class { parameters, .. } = item { &**parameters } else { &[] });
    let in_aliases =
        items.iter().flat_map(|(item, _)| if let Item::Alias { choices, .. } = item { &**choices } else { &[] });
    let mut variables: BTreeSet<_> = parameters.cloned().collect();
    for ty in in_aliases {
        ty.spelled(&mut |name| {
            variables.extend(name.starts_with('_').then(|| name.to_owned()));
            String::new()
        });
    }
    variables.iter().for_each(|name| code.line(format!("{name} = typing.TypeVar({})", string(name))));
    let mut hidden = BTreeSet::new();
    for (item, docs) in items {
        code.line("\n");
        match item {
            Item::Class { name, declared, parameters, fields } => {
                let generic = if parameters.is_empty() {
                    String::new()
                } else {
                    format!("typing.Generic[{}], ", parameters.join(", "))
                };
                code.line(format!("class {name}(formwork.Typed, {generic}format=FORMAT, name={}):", string(declared)));
                code.indented(|code| class_body(code, docs, fields, &mut hidden));
            }
            Item::Alias { name, choices } => {
                alias(&mut code, name, choices);
                docstring(&mut code, docs);
            }
        }
    }
    if !hidden.is_empty() {
        code.line("\n\n# Inside a class, a field hides whatever has its name.");
        hidden.iter().for_each(|name| code.line(format!("_{name}_ = {name}")));
    }
    code.finish()
}

/// `hidden` collects the names that a field hides, and that are therefore reached by another.
fn class_body(code: &mut Code, docs: &str, fields: &[Field], hidden: &mut BTreeSet<String>) {
    docstring(code, docs);
    match (docs.trim().is_empty(), fields.is_empty()) {
        (true, true) => code.line("pass"),
        (false, false) => code.line(""),
        _ => {}
    }
    let mut rename = |name: &str| {
        if fields.iter().all(|field| field.name != name) {
            return name.to_owned();
        }
        hidden.insert(name.to_owned());
        format!("_{name}_")
    };
    for Field { name, ty, docs } in fields {
        let note = if METHODS.contains(&&**name) { "  # type: ignore[assignment, unused-ignore]" } else { "" };
        code.line(format!("{name}: {} = _new{note}", ty.spelled(&mut rename)));
        docstring(code, docs);
    }
}

/// An alias is evaluated where it stands, so it is in quotes if it names a type that may come later.
fn alias(code: &mut Code, name: &str, choices: &[Ty]) {
    let mut looks_ahead = false;
    let mut spell = |ty: &Ty| {
        ty.spelled(&mut |name| {
            looks_ahead |= name.starts_with(|c: char| c.is_ascii_uppercase());
            name.to_owned()
        })
    };
    let (whole, parts) = (spell(&Ty::Either(choices.to_vec())), choices.iter().map(&mut spell).collect::<Vec<_>>());
    let head = format!("{name}: typing.TypeAlias = ");
    let quoted = |text: &str| {
        if text.contains('"') { format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'")) } else { string(text) }
    };
    match (looks_ahead, head.len() + whole.len() + 2 > WIDTH && parts.len() > 1) {
        (false, _) => code.line(head + &whole),
        (true, false) => code.line(head + &quoted(&whole)),
        (true, true) => {
            code.line(head + "(");
            for (index, part) in parts.iter().enumerate() {
                code.indented(|code| code.line(quoted(&format!("{}{part}", if index == 0 { "" } else { " | " }))));
            }
            code.line(")");
        }
    }
}
