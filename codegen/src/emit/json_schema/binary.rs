//! The JSON Schema of a dump. Single values are described by the runtime, which also reads them.

use formwork_runtime::dump::{As, Repr, integer_schema};
use formwork_runtime::schemars::generate::SchemaSettings;
use formwork_runtime::schemars::{JsonSchema, SchemaGenerator};
use formwork_runtime::{Bytes, Int, KeptKind, Packed as Block, SharedList, Text, f16};
use serde_json::{Map, Value as Json, json};

use crate::emit::NOTICE;
use crate::emit::describe::defaults::{constant_length, default, with_names};
use crate::emit::describe::prose;
use crate::model::binary::*;
use crate::model::prose::with_notes;

pub(crate) fn document(format: &Format) -> String {
    let generator = SchemaSettings::draft2020_12().into_generator();
    let mut emitter = Emitter { format, generator, shared: Map::new() };
    let contained = prose::contained(format);
    let mut definitions: Map<_, _> = contained.iter().map(|&id| (format[id].name.clone(), emitter.decl(id))).collect();

    // The top level is the root with one more key. The root stays a definition only if something refers to it.
    let (header, name) = (&format.header, &format[format.root].name);
    let mut root = definitions[name].clone();
    if !format.contains_its_root() {
        definitions.shift_remove(name);
    }
    if let Some(properties) = root["properties"].as_object_mut() {
        properties.shift_insert(0, "$format".into(), json!({ "const": header.name }));
    }
    if let Some(required) = root["required"].as_array_mut() {
        required.insert(0, "$format".into());
    }
    definitions.append(&mut emitter.shared);
    let document = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$comment": NOTICE,
        "title": header.name,
        "description": with_notes(&header.docs, ["This describes what `formwork dump` writes and `formwork build` reads.".into()]),
        "type": "object",
        "properties": root["properties"],
        "required": root["required"],
        "additionalProperties": false,
        "$defs": definitions,
    });
    format!("{document:#}\n")
}

fn described(docs: &str, mut schema: Json) -> Json {
    if let Some(members) = schema.as_object_mut().filter(|_| !docs.is_empty()) {
        members.shift_insert(0, "description".into(), docs.into());
    }
    schema
}

fn reference(name: &str) -> Json {
    json!({ "$ref": format!("#/$defs/{name}") })
}

fn object(properties: impl Into<Json>, required: &[&str]) -> Json {
    json!({ "type": "object", "properties": properties.into(), "required": required, "additionalProperties": false })
}

struct Emitter<'m> {
    format: &'m Format,
    generator: SchemaGenerator,
    /// The definitions of the language's own types, whose names have a dot so that no declaration has them.
    shared: Map<String, Json>,
}

impl Emitter<'_> {
    fn decl(&mut self, id: DeclId) -> Json {
        let decl = &self.format[id];
        match &decl.kind {
            DeclKind::Struct(record) => described(&decl.docs, self.record(record)),
            DeclKind::Union(union) => {
                let variants: Vec<_> = union.variants.iter().map(|variant| self.variant(variant)).collect();
                described(&decl.docs, json!({ "oneOf": variants }))
            }
            DeclKind::Enum(values) => {
                let note =
                    |value: &Value| format!("`{}` is {}. {}", value.name, value.number, value.docs).trim_end().into();
                let docs = with_notes(&decl.docs, values.values.iter().map(note));
                described(&docs, with_names(values, |names| names.schema()).into())
            }
        }
    }

    fn record(&mut self, record: &Struct) -> Json {
        let mut properties = Map::new();
        for (_, field) in record.stored() {
            let mut schema = self.value(&field.shape, Some(&field.ty));
            if field.when.is_some() {
                schema = json!({ "anyOf": [schema, { "type": "null" }] });
            } else if let Some(default) = default(self.format, field) {
                schema["default"] = default;
            }
            let docs = with_notes(&field.docs, prose::presence(record, field));
            properties.insert(field.name.clone(), described(&docs, schema));
        }
        if record.has_wire() {
            properties.insert("_wire".into(), described(prose::WIRE, self.wire(record)));
        }
        let required = record.stored().filter(|(_, field)| prose::is_required(field));
        object(properties, &required.map(|(_, field)| &*field.name).collect::<Vec<_>>())
    }

    #[expect(clippy::wildcard_enum_match_arm, reason = "`KeptKind` is non-exhaustive, and describes itself")]
    fn wire(&mut self, record: &Struct) -> Json {
        let mut properties = Map::new();
        let trailing: Vec<_> = record.trailing().map(|field| &field.name).collect();
        if !trailing.is_empty() {
            let names = json!({ "type": "array", "items": { "enum": trailing } });
            properties.insert("absent".into(), described(prose::ABSENT, names));
        }
        for (key, kind) in &record.kept {
            let schema = match kind {
                KeptKind::Bytes => self.value(&Shape::Bytes, None),
                KeptKind::Int => self.shared::<As<Int>>("integer", prose::WIDE),
                _ => kind.schema(&mut self.generator).into(),
            };
            properties.insert(key.clone(), described(&prose::kept(record, key, *kind), schema));
        }
        json!({ "type": "object", "properties": properties, "additionalProperties": false })
    }

    fn variant(&mut self, variant: &Variant) -> Json {
        let kind = json!({ "const": variant.name });
        let schema = match &variant.body {
            Some(body) => {
                object(json!({ "kind": kind, "value": self.value(&body.shape, Some(&body.ty)) }), &["kind", "value"])
            }
            None => object(json!({ "kind": kind }), &["kind"]),
        };
        described(&variant.docs, schema)
    }

    /// The runtime's description of `T`, as a definition that every use refers to.
    fn shared<T: JsonSchema>(&mut self, name: &str, docs: &str) -> Json {
        let name = format!("formwork.{name}");
        self.shared.entry(&name).or_insert_with(|| described(docs, T::json_schema(&mut self.generator).into()));
        reference(&name)
    }

    fn float<T: Repr>(&mut self, name: &str) -> Json {
        self.shared::<As<T>>(name, prose::FLOAT)
    }

    fn value(&mut self, shape: &Shape, ty: Option<&Type>) -> Json {
        let inner = ty.filter(|ty| !matches!(ty, Type::If(..))).and_then(|ty| ty.children().pop());
        match shape {
            Shape::Int { bits: 64, signed: false } => self.shared::<As<u64>>("u64", prose::WIDE),
            Shape::Int { bits: 64, signed: true } => self.shared::<As<i64>>("i64", prose::WIDE),
            Shape::Int { bits, signed } => {
                let (least, most) = int_range(*bits, *signed);
                integer_schema(least, most).into()
            }
            Shape::Float { bits: 16 } => self.float::<f16>("f16"),
            Shape::Float { bits: 32 } => self.float::<f32>("f32"),
            Shape::Float { .. } => self.float::<f64>("f64"),
            Shape::Bool => json!({ "type": "boolean" }),
            Shape::Bytes => self.shared::<As<Bytes>>("bytes", prose::BYTES),
            Shape::Str => json!({ "type": "string" }),
            Shape::Text => self.shared::<Text>("text", prose::TEXT),
            Shape::Array(item, count) => {
                let mut schema = json!({ "type": "array", "items": self.value(item, inner) });
                if let Some(count) = count.map(|count| count as u64).or(ty.and_then(constant_length)) {
                    (schema["minItems"], schema["maxItems"]) = (count.into(), count.into());
                }
                schema
            }
            Shape::Packed(content) if **content == Shape::Bytes => self.shared::<Block>("packed", prose::PACKED),
            // These two are the runtime's description of a container of bytes, with the real content put in.
            Shape::Packed(content) => {
                let mut schema: Json = <Block>::json_schema(&mut self.generator).into();
                schema["properties"]["data"] = self.value(content, inner);
                described(prose::PACKED, schema)
            }
            Shape::Shared(item) => {
                let mut schema: Json = SharedList::<Bytes>::json_schema(&mut self.generator).into();
                schema["items"]["properties"]["value"] = self.value(item, inner);
                schema["items"] = described(prose::ENTRY, schema["items"].take());
                schema
            }
            Shape::Named(id) => reference(&self.format[*id].name),
        }
    }
}
