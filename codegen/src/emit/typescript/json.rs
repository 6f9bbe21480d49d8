//! TypeScript types for a file of a JSON format, which are also those of its dump.

use std::ops::Bound::Included;

use formwork_runtime::json::{Bounds, Presence};

use crate::emit::NOTICE;
use crate::emit::code::Code;
use crate::emit::typescript::{alternatives, doc_comment, key, string};
use crate::model::json::names::{Named, names};
use crate::model::json::prose::{version_note, with_notes};
use crate::model::json::{Case, DeclId, DeclKind, Format, Object, Type};

/// A longer array of fixed length is left as a plain array.
const LONGEST_TUPLE: f64 = 16.0;

struct Emitter<'a> {
    format: &'a Format,
    names: Vec<Named>,
}

pub(crate) fn module(format: &Format) -> String {
    let emitter = Emitter { format, names: names(format) };
    let mut code = Code::new("  ");
    code.line(format!("// {NOTICE}\n"));
    let scope = format!(
        "A file is a `{}`. These types hold what the schema knows: a file with other keys, tags or enum\n\
         values can still be read, but is not a value of them.",
        emitter.names[format.root].own
    );
    doc_comment(&mut code, &with_notes(&format.header.docs, [scope]));
    (0..format.decls.len()).for_each(|id| emitter.item(&mut code, id));
    code.finish()
}

impl Emitter<'_> {
    fn ty(&self, ty: &Type, parameters: &[String]) -> String {
        let parts = ty.parts().iter().map(|part| self.ty(part, parameters)).collect::<Vec<_>>().join(", ");
        match ty {
            Type::Any => "unknown".into(),
            Type::Bool => "boolean".into(),
            Type::Int(_) | Type::Float(_) | Type::Bounded { .. } => "number".into(),
            Type::Text | Type::Uuid | Type::Bytes | Type::Matching { .. } => "string".into(),
            Type::List(_, Bounds(Included(low), Included(high))) if low == high && *low <= LONGEST_TUPLE => {
                format!("[{}]", vec![parts; *low as usize].join(", "))
            }
            Type::List(item, _) if matches!(**item, Type::Nullable(_)) => format!("({parts})[]"),
            Type::List(..) => format!("{parts}[]"),
            Type::Map(_) => format!("{{ [key: string]: {parts} }}"),
            Type::Nullable(_) => format!("{parts} | null"),
            Type::Ref(target) => self.ty(self.format.id_type(*target), &[]),
            Type::Named { decl, .. } if parts.is_empty() => self.names[*decl].as_type().into(),
            Type::Named { decl, .. } => format!("{}<{parts}>", self.names[*decl].as_type()),
            Type::Parameter(index) => parameters[*index].clone(),
        }
    }

    fn item(&self, code: &mut Code, id: DeclId) {
        let (decl, named) = (&self.format.decls[id], &self.names[id]);
        let name = format!("{}{}", named.own, named.generics());
        let case_docs = |case: &Case| with_notes(&case.docs, version_note(case.versions));
        let (notes, choices) = match &decl.kind {
            DeclKind::Object(object) => return self.object(code, id, object),
            DeclKind::Alias(ty) => (self.format.type_notes(ty), vec![(String::new(), self.ty(ty, &named.parameters))]),
            DeclKind::Enum(choices) => {
                let variants = choices.variants.iter().map(|variant| {
                    let value = variant.value.as_str().map_or_else(|| variant.value.to_string(), string);
                    let docs = if choices.int.is_some() {
                        format!("`{}` {}", variant.name, variant.docs)
                    } else {
                        variant.docs.clone()
                    };
                    (with_notes(docs.trim_end(), version_note(variant.versions)), value)
                });
                (Vec::new(), variants.collect())
            }
            DeclKind::Union(cases) => {
                (Vec::new(), cases.iter().map(|case| (case_docs(case), self.ty(&case.ty, &named.parameters))).collect())
            }
            DeclKind::OneOf(cases) => {
                let chosen = |(index, case)| (case_docs(case), self.one_key(cases, index, &named.parameters));
                (Vec::new(), cases.iter().enumerate().map(chosen).collect())
            }
        };
        code.gap();
        doc_comment(code, &with_notes(&decl.docs, notes));
        alternatives(code, &name, choices);
    }

    /// The object in which the key at `chosen` counts: the earlier ones are absent, and the later ones have no effect.
    fn one_key(&self, cases: &[Case], chosen: usize, parameters: &[String]) -> String {
        let member = |(index, case): (usize, &Case)| match index.cmp(&chosen) {
            std::cmp::Ordering::Less => format!("{}?: undefined", key(&case.key)),
            std::cmp::Ordering::Equal => format!("{}: {}", key(&case.key), self.ty(&case.ty, parameters)),
            std::cmp::Ordering::Greater => format!("{}?: {}", key(&case.key), self.ty(&case.ty, parameters)),
        };
        format!("{{ {} }}", cases.iter().enumerate().map(member).collect::<Vec<_>>().join("; "))
    }

    fn object(&self, code: &mut Code, id: DeclId, object: &Object) {
        let (decl, named) = (&self.format.decls[id], &self.names[id]);
        let docs = with_notes(&decl.docs, version_note(object.versions));
        if let Some(family) = &named.family {
            let members = self.format.descendants(id).chain((!object.is_abstract).then_some(id));
            code.gap();
            doc_comment(code, &docs);
            alternatives(code, family, members.map(|member| (String::new(), self.names[member].own.clone())).collect());
        }
        if object.is_abstract {
            return;
        }
        code.gap();
        doc_comment(code, &docs);
        code.block(format!("export interface {}{}", named.own, named.generics()), |code| {
            if id == self.format.root {
                code.line(format!("/** Only in a dump. */\n$format?: {};", string(&self.format.header.name)));
            }
            if let Some((tag_key, tag)) = object.tag_key.as_ref().zip(object.tag.as_ref()) {
                code.line(format!("{}: {};", key(tag_key), string(tag)));
            }
            for property in &object.properties {
                let mark = if property.presence == Presence::Required { "" } else { "?" };
                doc_comment(code, &self.format.property_docs(property, true));
                code.line(format!("{}{mark}: {};", key(&property.key), self.ty(&property.ty, &named.parameters)));
            }
        });
    }
}
