//! The table, as a `static`. It has a module of its own, where the runtime's names cannot meet the schema's.

use std::collections::BTreeSet;

use formwork_runtime::json::{Bounds, Case, Object, Schema, Type, Versions};

use super::listed;
use super::values::looks_like_constant;
use crate::emit::code::Code;
use crate::model::json::Format;

pub(super) fn table(code: &mut Code, format: &Format) {
    format.with_schema(|schema| {
        let mut rows = Rows { imports: BTreeSet::from(["Layout", "Patterns", "Schema", "Type"]), precise: false };
        let mut body = Code::new("    ");
        // Written at its final depth, so that its lines are broken at the right place.
        body.indented(|body| rows.schema(body, schema, format.patterns()));
        code.line("use table::SCHEMA;\n\n/// What the reader and the writer follow. A type is named by its index.");
        code.line("mod table {");
        code.indented(|code| {
            listed(code, "use formwork_runtime::json::{", rows.imports.iter().map(|name| name.to_string()), "};");
            code.line(if rows.precise { "\n#[allow(clippy::approx_constant)]" } else { "" });
        });
        code.line(body.finish() + "}");
    });
}

struct Rows {
    imports: BTreeSet<&'static str>,
    /// Whether a range has a number that clippy could take for a constant.
    precise: bool,
}

fn marks(versions: Versions) -> String {
    let since = if versions.since > 0 { format!(".since({})", versions.since) } else { String::new() };
    if versions.until < u32::MAX { format!("{since}.until({})", versions.until) } else { since }
}

impl Rows {
    fn import(&mut self, name: &'static str) -> &'static str {
        self.imports.insert(name);
        name
    }

    fn versions(&mut self, versions: Versions) -> String {
        format!("{}::ALL{}", self.import("Versions"), marks(versions))
    }

    fn bounds(&mut self, bounds: Bounds) -> String {
        let name = self.import("Bounds");
        if bounds == Bounds::ANY {
            return format!("{name}::ANY");
        }
        let Bounds(low, high) = bounds;
        let text = format!("{name}({0}::{low:?}, {0}::{high:?})", self.import("Bound"));
        self.precise |= looks_like_constant(&text);
        text
    }

    fn schema(&mut self, code: &mut Code, schema: &Schema<'_>, patterns: &[String]) {
        code.line("pub(super) static SCHEMA: Schema<'static> = Schema {");
        code.indented(|code| {
            code.line(format!("name: {:?},\nroot: {},", schema.name, schema.root));
            let version = schema.version.map(|version| {
                let (name, known) = (self.import("Version"), self.versions(version.known));
                format!(
                    "Some({name} {{\n    path: &{:?},\n    known: {known},\n    default: {},\n}})",
                    version.path, version.default
                )
            });
            code.line(format!("version: {},", version.as_deref().unwrap_or("None")));
            code.line(format!("layout: {:?},", schema.layout));
            code.line(format!("closed: {},\nnull_is_nan: {},", schema.closed, schema.null_is_nan));
            listed(code, "patterns: Patterns::new(&[", patterns.iter().map(|pattern| format!("{pattern:?}")), "]),");
            code.line("types: &[");
            code.indented(|code| schema.types.iter().enumerate().for_each(|(id, ty)| self.row(code, id, ty)));
            code.line("],");
        });
        code.line("};");
    }

    fn row(&mut self, code: &mut Code, id: usize, ty: &Type<'_>) {
        let start = format!("/* {id} */ Type::");
        match *ty {
            Type::Bounded { of, bounds, warn } => {
                code.line(format!("{start}Bounded {{ of: {of}, bounds: {}, warn: {warn} }},", self.bounds(bounds)));
            }
            Type::List(item, length) => code.line(format!("{start}List({item}, {}),", self.bounds(length))),
            Type::Family { name, members } => {
                listed(
                    code,
                    &format!("{start}Family {{ name: {name:?}, members: &["),
                    members.iter().map(usize::to_string),
                    "] },",
                );
            }
            Type::Enum { name, of, open, variants } => {
                let (variant, literal) = (self.import("Variant"), self.import("Literal"));
                let variants =
                    variants.iter().map(|v| format!("{variant}::new({literal}::{:?}){}", v.value, marks(v.versions)));
                listed(
                    code,
                    &format!("{start}Enum {{ name: {name:?}, of: {of}, open: {open}, variants: &["),
                    variants,
                    "] },",
                );
            }
            Type::OneOf(name, cases) => self.cases(code, &format!("{start}OneOf({name:?}, &["), cases),
            Type::Union(name, cases) => self.cases(code, &format!("{start}Union({name:?}, &["), cases),
            Type::Object(object) => {
                code.line(format!("{start}Object({} {{", self.import("Object")));
                code.indented(|code| self.object(code, &object));
                code.line("}),");
            }
            // What is left holds only numbers and strings, which `Debug` spells as Rust does.
            Type::Any | Type::Bool | Type::Int(..) | Type::Float | Type::Text | Type::Uuid | Type::Bytes => {
                code.line(format!("{start}{ty:?},"))
            }
            Type::Matching { .. } | Type::Map(_) | Type::Nullable(_) | Type::Ref { .. } => {
                code.line(format!("{start}{ty:?},"))
            }
        }
    }

    fn cases(&mut self, code: &mut Code, open: &str, cases: &[Case<'_>]) {
        let name = self.import("Case");
        listed(
            code,
            open,
            cases.iter().map(|case| format!("{name}::new({:?}, {}){}", case.key, case.ty, marks(case.versions))),
            "]),",
        );
    }

    fn object(&mut self, code: &mut Code, object: &Object<'_>) {
        let Object { name, tag_key, tag, bases, id, .. } = object;
        code.line(format!("name: {name:?}, tag_key: {tag_key:?}, tag: {tag:?},"));
        code.line(format!("versions: {}, bases: &{bases:?}, id: {id:?},", self.versions(object.versions)));
        let mut properties = Vec::new();
        for property in object.properties {
            let (key, ty, presence) = (property.key, property.ty, format!("{:?}", property.presence).to_lowercase());
            properties.push(format!(
                "{}::{presence}({key:?}, {ty}){}",
                self.import("Property"),
                marks(property.versions)
            ));
        }
        listed(code, "properties: &[", properties, "],");
    }
}
