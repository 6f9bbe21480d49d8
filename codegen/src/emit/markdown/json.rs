//! The reference page of a JSON format.

use formwork_runtime::json::{Presence, Value, Versions};

use crate::emit::NOTICE;
use crate::emit::code::Code;
use crate::emit::markdown::{anchors, code_span, inline, paragraphs, sentence, table};
use crate::model::json::prose::short;
use crate::model::json::{Case, Decl, DeclId, DeclKind, Enum, Format, Object, Property, Type};

struct Page<'a> {
    format: &'a Format,
    /// What each declaration's heading is linked to by.
    anchors: Vec<String>,
}

pub(crate) fn page(format: &Format) -> String {
    let page = Page { format, anchors: anchors(&format.header.name, format.decls.iter().map(|decl| &*decl.name)) };
    let mut code = Code::new("  ");
    code.line(format!("<!-- {NOTICE} -->\n\n# {}", format.header.name));
    paragraphs(&mut code, &format.header.docs);
    page.overview(&mut code);
    page.history(&mut code);
    code.gap();
    code.line("## The types\n");
    code.line((0..format.decls.len()).map(|id| page.link(id)).collect::<Vec<_>>().join(" ·\n"));
    (0..format.decls.len()).for_each(|id| page.section(&mut code, id));
    code.finish()
}

fn versions_cell(versions: Versions) -> String {
    match (versions.since, versions.until) {
        (0, u32::MAX) => String::new(),
        (since, u32::MAX) => format!("from {since}"),
        (0, until) => format!("to {until}"),
        (since, until) if since == until => since.to_string(),
        (since, until) => format!("{since} to {until}"),
    }
}

fn quoted(text: &str) -> String {
    code_span(&Value::from(text).to_string())
}

impl Page<'_> {
    fn link(&self, id: DeclId) -> String {
        format!("[{}](#{})", self.format.decls[id].name.replace('_', "\\_"), self.anchors[id])
    }

    fn links(&self, ids: impl IntoIterator<Item = DeclId>) -> String {
        ids.into_iter().map(|id| self.link(id)).collect::<Vec<_>>().join(", ")
    }

    /// A type in words.
    fn ty(&self, ty: &Type, owner: &Decl) -> String {
        let parts = ty.parts().iter().map(|part| self.ty(part, owner)).collect::<Vec<_>>().join(", ");
        match ty {
            Type::Any => "any value".into(),
            Type::Bool => "boolean".into(),
            Type::Int(int) => format!("integer ({})", int.name),
            Type::Float("f64") => "number".into(),
            Type::Float(name) => format!("number ({name})"),
            Type::Text | Type::Matching { .. } => "string".into(),
            Type::Uuid => "UUID string".into(),
            Type::Bytes => "base64 string".into(),
            Type::Bounded { .. } => parts,
            Type::List(..) => format!("array of {parts}"),
            Type::Map(_) => format!("map of {parts}"),
            Type::Nullable(_) => format!("{parts} or null"),
            Type::Ref(target) => format!("id of {}", self.link(*target)),
            Type::Named { decl, .. } if parts.is_empty() => self.link(*decl),
            Type::Named { decl, .. } => format!("{} of {parts}", self.link(*decl)),
            Type::Parameter(index) => code_span(&owner.parameters[*index]),
        }
    }

    fn description(&self, docs: &str, ty: &Type) -> String {
        let notes = self.format.type_notes(ty).into_iter().filter(|note| !note.starts_with("The id of"));
        inline(&std::iter::once(docs.to_owned()).chain(notes).collect::<Vec<_>>().join(" "))
    }

    fn overview(&self, code: &mut Code) {
        let Format { header, settings, root, .. } = self.format;
        let extensions: Vec<_> =
            header.extensions.iter().map(|extension| code_span(&format!(".{extension}"))).collect();
        let version = settings.version.as_ref().map(|version| {
            format!(
                "{} to {}, stated in {}",
                version.known.since,
                version.known.until,
                code_span(&version.path.join("."))
            )
        });
        let indent = match settings.indent.as_str() {
            "" => "One line with no spaces".into(),
            "\t" => "A tab for each level".into(),
            spaces => format!("{} spaces for each level", spaces.len()),
        };
        let order = if settings.sorted { "sorted by UTF-16 code unit" } else { "in the order of this page" };
        let empty = if settings.split_empty { "; an empty object or array takes two lines" } else { "" };
        let rows = [
            ("Content", Some(format!("One JSON object in UTF-8: {}", self.link(*root)))),
            ("Extensions", (!extensions.is_empty()).then(|| extensions.join(", "))),
            ("MIME type", header.mime.as_deref().map(code_span)),
            ("Versions", version),
            ("Layout", Some(format!("{indent}; keys {order}{empty}"))),
            ("Unknown keys and tags", Some(if settings.closed { "An error" } else { "Kept, with a warning" }.into())),
            ("NaN and infinity", settings.null_is_nan.then(|| "Written as `null`".into())),
        ];
        sentence(code, "## The file");
        table(code, ["Matter", "Rule"], rows.into_iter().filter_map(|(name, rule)| Some([name.into(), rule?])));
    }

    /// What each version adds and drops.
    fn history(&self, code: &mut Code) {
        let mut marked = Vec::new();
        for (id, decl) in self.format.decls.iter().enumerate() {
            let member = |name: &str, versions| (format!("{} of {}", code_span(name), self.link(id)), versions);
            match &decl.kind {
                DeclKind::Alias(_) => {}
                DeclKind::Enum(choices) => {
                    marked.extend(choices.variants.iter().map(|v| member(&v.value.to_string(), v.versions)))
                }
                DeclKind::OneOf(cases) | DeclKind::Union(cases) => {
                    marked.extend(cases.iter().map(|c| member(&c.key, c.versions)))
                }
                DeclKind::Object(object) => {
                    marked.extend((!object.is_abstract).then(|| (self.link(id), object.versions)));
                    let own = object.properties.iter().filter(|property| property.owner == id);
                    marked.extend(own.map(|property| member(&property.key, property.versions)));
                }
            }
        }
        let names = |such: &dyn Fn(Versions) -> bool| {
            marked
                .iter()
                .filter(|(_, versions)| such(*versions))
                .map(|(name, _)| name.as_str())
                .collect::<Vec<_>>()
                .join(", ")
        };
        let row =
            |version: u32| [version.to_string(), names(&|v| v.since == version), names(&|v| v.until == version - 1)];
        let rows: Vec<_> = self.format.versions().skip(1).map(row).collect();
        if !rows.is_empty() {
            sentence(code, "## What each version changes");
            table(code, ["Version", "Adds", "Drops"], rows);
        }
    }

    fn section(&self, code: &mut Code, id: DeclId) {
        let decl = &self.format.decls[id];
        sentence(code, format!("### {}", decl.name.replace('_', "\\_")));
        paragraphs(code, &decl.docs);
        if !decl.parameters.is_empty() {
            let parameters: Vec<_> = decl.parameters.iter().map(|name| code_span(name)).collect();
            sentence(code, format!("Each use gives a type for {}.", parameters.join(" and ")));
        }
        match &decl.kind {
            DeclKind::Alias(ty) => {
                sentence(code, format!("Type: {}. {}", self.ty(ty, decl), self.description("", ty)).trim_end())
            }
            DeclKind::Enum(choices) => self.enumeration(code, choices),
            DeclKind::Object(object) => self.object(code, id, object),
            DeclKind::OneOf(cases) => {
                sentence(code, "An object with one of these keys. If it has several, the first in this table counts.");
                self.cases(code, decl, "Key", cases);
            }
            DeclKind::Union(cases) => {
                sentence(code, "One of these, told apart by the kind of JSON value.");
                self.cases(code, decl, "Name", cases);
            }
        }
    }

    fn enumeration(&self, code: &mut Code, choices: &Enum) {
        let kind = if choices.int.is_some() { "An integer" } else { "A string" };
        sentence(
            code,
            format!("{kind}. Any other value is {}.", if choices.open { "kept, with a warning" } else { "an error" }),
        );
        let rows = choices.variants.iter().map(|variant| {
            let name = if variant.value == *variant.name { String::new() } else { code_span(&variant.name) };
            [code_span(&variant.value.to_string()), name, versions_cell(variant.versions), inline(&variant.docs)]
        });
        table(code, ["Value", "Name", "Versions", "Description"], rows);
    }

    fn cases(&self, code: &mut Code, decl: &Decl, label: &str, cases: &[Case]) {
        let row = |case: &Case| {
            [
                code_span(&case.key),
                self.ty(&case.ty, decl),
                versions_cell(case.versions),
                self.description(&case.docs, &case.ty),
            ]
        };
        table(code, [label, "Type", "Versions", "Description"], cases.iter().map(row));
    }

    fn object(&self, code: &mut Code, id: DeclId, object: &Object) {
        let decl = &self.format.decls[id];
        let descendants = self.links(self.format.descendants(id));
        let facts = [
            object
                .tag_key
                .as_ref()
                .zip(object.tag.as_ref())
                .map(|(key, tag)| format!("Its {} is {}.", code_span(key), quoted(tag))),
            object.is_abstract.then(|| "It is abstract: a file has only its descendants.".into()),
            crate::model::json::prose::version_note(object.versions),
            (!descendants.is_empty()).then(|| format!("Descendants: {descendants}.")),
        ];
        if facts.iter().any(Option::is_some) {
            sentence(code, facts.into_iter().flatten().collect::<Vec<_>>().join(" "));
        }
        let row = |property: &Property| {
            let absent = match (&property.default, property.presence) {
                (Some(default), _) => code_span(&short(default)),
                (None, Presence::Optional) => "optional".into(),
                (None, _) => "required".into(),
            };
            let ty = self.ty(&property.ty, decl) + if property.is_id { ", the id" } else { "" };
            [
                code_span(&property.key),
                ty,
                absent,
                versions_cell(property.versions),
                self.description(&property.docs, &property.ty),
            ]
        };
        let own = object.properties.iter().filter(|property| property.owner == id);
        table(code, ["Key", "Type", "Default", "Versions", "Description"], own.map(row));
        let inherited =
            object.properties.chunk_by(|a, b| a.owner == b.owner).filter(|group| group[0].owner != id).map(|group| {
                let keys: Vec<_> = group.iter().map(|property| code_span(&property.key)).collect();
                format!("{} from {}", keys.join(", "), self.link(group[0].owner))
            });
        let inherited: Vec<_> = inherited.collect();
        if !inherited.is_empty() {
            sentence(code, format!("Inherited: {}.", inherited.join("; ")));
        }
    }
}
