//! A [`Schema`] as JSON Schema, draft 2020-12. The exported files and the `schemars` impls both come from here.

use std::collections::HashSet;
use std::ops::Bound;

use serde_json::json;

use super::constraints::anchored;
use super::document::FORMAT_KEY;
use super::{Bounds, Case, Object, Presence, Schema, Type, TypeId, Unknown, Value, Variant, Versions};

/// Adds what the table does not hold, such as `description` and `default`, to the JSON Schema of a type, or of its
/// property or alternative at an index.
pub type Annotate<'a> = &'a dyn Fn(TypeId, Option<usize>, &mut serde_json::Map<String, Value>);

/// Padded base64 with no stray bits in its last digit.
const BASE64: &str = "^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/][AQgw]==|[A-Za-z0-9+/]{2}[AEIMQUYcgkosw048]=)?$";

struct Describer<'s> {
    schema: &'s Schema<'s>,
    /// The one version that is allowed, with nothing unknown.
    version: Option<u32>,
    annotate: Annotate<'s>,
    /// What comes before a definition's name in a `$ref`.
    prefix: String,
    definitions: Unknown,
    pending: Vec<TypeId>,
    known: HashSet<TypeId>,
}

impl Schema<'_> {
    /// The JSON Schema of a whole file. With a `version`, it allows only what that version has; with none, it allows
    /// what the reader does.
    pub fn json_schema(&self, version: Option<u32>, annotate: Annotate<'_>) -> serde_json::Map<String, Value> {
        let mut describer = Describer::new(self, version, annotate, "#/$defs/".into());
        let mut root = describer.root();
        root.insert("$defs".into(), describer.finish().into());
        root
    }

    /// The schema of one type, for `schemars`. What it refers to is added to the generator's definitions.
    #[cfg(feature = "schemars")]
    pub fn schemars(&self, id: TypeId, generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        let path = generator.settings().definitions_path.trim_matches(['#', '/']);
        let mut describer = Describer::new(self, None, &|_, _, _| {}, format!("#/{path}/{}.", self.name));
        let schema = if id == self.root { describer.root().into() } else { describer.of(id) };
        let definitions = describer.finish().into_iter();
        generator.definitions_mut().extend(definitions.map(|(name, value)| (format!("{}.{name}", self.name), value)));
        schema.try_into().unwrap_or_default()
    }

    /// The name of a type's definition in the JSON Schema, if it has one.
    pub fn name_of(&self, id: TypeId) -> Option<String> {
        match self.types[id] {
            Type::Family { name, .. } => Some(format!("{name}.any")),
            Type::Matching { name: "", .. } => None,
            Type::Object(Object { name, .. })
            | Type::Enum { name, .. }
            | Type::Matching { name, .. }
            | Type::OneOf(name, _)
            | Type::Union(name, _) => Some(definition_name(name)),
            _ => None,
        }
    }
}

/// A type's name with nothing in it that a `$ref` would have to escape: `Pair<f64, str>` gives `Pair-f64-str`.
pub fn definition_name(name: &str) -> String {
    let words = name.split(|c: char| !(c.is_ascii_alphanumeric() || c == '_'));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-")
}

fn members(value: Value) -> Unknown {
    match value {
        Value::Object(members) => members,
        _ => Unknown::from_iter([("not".into(), json!({}))]),
    }
}

/// A schema that asks `inner` of the value at `path`.
fn at_path(path: &[&str], inner: Value) -> Value {
    path.iter().rev().fold(inner, |inner, key| json!({ "properties": { *key: inner } }))
}

fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() <= super::EXACT { (value as i64).into() } else { value.into() }
}

impl<'s> Describer<'s> {
    fn new(schema: &'s Schema<'s>, version: Option<u32>, annotate: Annotate<'s>, prefix: String) -> Self {
        let (definitions, pending, known) = Default::default();
        Self { schema, version, annotate, prefix, definitions, pending, known }
    }

    fn has(&self, versions: Versions) -> bool {
        self.version.is_none_or(|version| versions.contains(version))
    }

    fn strict(&self) -> bool {
        self.version.is_some() || self.schema.closed
    }

    fn root(&mut self) -> Unknown {
        let mut root = members(self.body(self.schema.root));
        (self.annotate)(self.schema.root, None, &mut root);
        if let Some(properties) = root.get_mut("properties") {
            properties[FORMAT_KEY] = json!({ "description": "Only in a dump.", "const": self.schema.name });
        }
        let Some(version) = self.schema.version else { return root };
        let mut rules: Vec<_> =
            self.version.iter().map(|only| at_path(version.path, json!({ "const": only }))).collect();
        for property in self.schema.object(self.schema.root).properties {
            if self.version.is_none() && property.presence == Presence::Versioned {
                // A version that is not known is read as the nearest one that is.
                let (versions, mut range) = (property.versions, Unknown::new());
                range.extend((versions.since > version.known.since).then(|| ("minimum".into(), versions.since.into())));
                range.extend((versions.until < version.known.until).then(|| ("maximum".into(), versions.until.into())));
                let mut condition = Value::from(range);
                for key in version.path.iter().rev() {
                    condition = at_path(&[key], condition);
                    if !versions.contains(version.default) {
                        condition["required"] = json!([key]);
                    }
                }
                rules.push(json!({ "if": condition, "then": { "required": [property.key] } }));
            }
        }
        root.extend((!rules.is_empty()).then(|| ("allOf".into(), rules.into())));
        root
    }

    fn finish(mut self) -> Unknown {
        while let Some(id) = self.pending.pop() {
            let mut body = members(self.body(id));
            (self.annotate)(id, None, &mut body);
            self.definitions.insert(self.schema.name_of(id).unwrap_or_default(), body.into());
        }
        self.definitions.sort_keys();
        self.definitions
    }

    fn reference(&self, name: &str) -> Value {
        json!({ "$ref": format!("{}{name}", self.prefix) })
    }

    fn of(&mut self, id: TypeId) -> Value {
        let Some(name) = self.schema.name_of(id) else { return self.body(id) };
        if self.known.insert(id) {
            self.pending.push(id);
        }
        self.reference(&name)
    }

    fn body(&mut self, id: TypeId) -> Value {
        match self.schema.types[id] {
            Type::Any => json!({}),
            Type::Bool => json!({ "type": "boolean" }),
            Type::Int(least, greatest) => json!({ "type": "integer", "minimum": least, "maximum": greatest }),
            Type::Float if self.schema.null_is_nan => json!({ "type": ["number", "null"] }),
            Type::Float => json!({ "type": "number" }),
            Type::Text | Type::Uuid | Type::Matching { warn: true, .. } => json!({ "type": "string" }),
            Type::Bytes => {
                json!({ "type": "string", "contentEncoding": "base64", "pattern": BASE64 })
            }
            Type::Matching { pattern, .. } => {
                json!({ "type": "string", "pattern": anchored(self.schema.patterns.text(pattern)) })
            }
            Type::Bounded { of, warn: true, .. } | Type::Ref { id: of, .. } => self.of(of),
            Type::Bounded { of, bounds, .. } => {
                limited(self.of(of), bounds, ["minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum"])
            }
            Type::List(item, length) => {
                limited(json!({ "type": "array", "items": self.of(item) }), length, ["minItems", "", "maxItems", ""])
            }
            Type::Map(item) => json!({ "type": "object", "additionalProperties": self.of(item) }),
            Type::Nullable(of) => json!({ "anyOf": [self.of(of), { "type": "null" }] }),
            Type::Enum { of, open, variants, .. } => self.enumeration(of, open, variants),
            Type::Object(ref object) if self.has(object.versions) => self.object(id, object),
            Type::Object(_) => false.into(),
            Type::Family { members, .. } => self.family(members),
            Type::OneOf(_, cases) => self.one_of(id, cases),
            Type::Union(_, cases) => any_of(self.cases(id, cases).into_iter().map(|(_, case)| case).collect()),
        }
    }

    fn part(&mut self, owner: TypeId, index: usize, ty: TypeId) -> Value {
        let mut part = members(self.of(ty));
        (self.annotate)(owner, Some(index), &mut part);
        part.into()
    }

    fn enumeration(&mut self, of: TypeId, open: bool, variants: &[Variant<'_>]) -> Value {
        let known: Vec<Value> = variants.iter().filter(|v| self.has(v.versions)).map(|v| v.value.into()).collect();
        match open && self.version.is_none() {
            true => json!({ "anyOf": [{ "enum": known }, self.of(of)] }),
            false => json!({ "enum": known }),
        }
    }

    /// The values that a tag may have where the `known` ones belong.
    fn tag(&mut self, key: &'s str, known: &[&str]) -> Value {
        let schema = json!({ "enum": known });
        if self.strict() {
            return schema;
        }
        let first = |ty: &Type<'_>| matches!(ty, Type::Object(object) if object.tag_key == Some(key));
        let name = format!("unknown-tag-{}", self.schema.types.iter().position(first).unwrap_or_default());
        let taken: Vec<_> = self.schema.tags(key).collect();
        let description = "A type that the schema does not know. It is kept, with a warning.";
        self.definitions
            .insert(name.clone(), json!({ "description": description, "type": "string", "not": { "enum": taken } }));
        if known.is_empty() { self.reference(&name) } else { json!({ "anyOf": [schema, self.reference(&name)] }) }
    }

    fn object(&mut self, id: TypeId, object: &Object<'s>) -> Value {
        let (mut properties, mut required) = (Unknown::new(), Vec::new());
        if let Some(key) = object.tag_key {
            properties.insert(key.into(), self.tag(key, object.tag.as_slice()));
            required.push(key);
        }
        for (index, property) in object.properties.iter().enumerate() {
            if self.has(property.versions) {
                properties.insert(property.key.into(), self.part(id, index, property.ty));
                let by_version = property.presence == Presence::Versioned && self.version.is_some();
                required.extend((by_version || property.presence == Presence::Required).then_some(property.key));
            }
        }
        let mut schema = self.with_properties(properties);
        if !required.is_empty() {
            schema["required"] = required.into();
        }
        schema
    }

    fn with_properties(&self, properties: Unknown) -> Value {
        let mut schema = json!({ "type": "object", "properties": properties });
        if self.strict() {
            schema["additionalProperties"] = false.into();
        }
        schema
    }

    /// Chooses by the tag, so that a validator descends into one member only.
    fn family(&mut self, members: &[TypeId]) -> Value {
        let base = members[members.len() - 1];
        let key = self.schema.object(base).tag_key.unwrap_or_default();
        let when =
            |tag: Value, then: Value| json!({ "if": { "properties": { key: tag }, "required": [key] }, "then": then });
        let (mut known, mut rules) = (Vec::new(), Vec::new());
        for &member in members {
            let object = self.schema.object(member);
            if let Some(tag) = object.tag.filter(|_| self.has(object.versions)) {
                rules.push(when(json!({ "const": tag }), self.of(member)));
                known.push(tag);
            }
        }
        if !self.strict() {
            rules.push(when(self.tag(key, &[]), self.of(base)));
        }
        let mut schema = json!({ "type": "object", "properties": { key: self.tag(key, &known) }, "required": [key] });
        if !rules.is_empty() {
            schema["allOf"] = rules.into();
        }
        schema
    }

    fn cases(&mut self, id: TypeId, cases: &[Case<'_>]) -> Unknown {
        let cases: Vec<_> = cases.iter().enumerate().filter(|(_, case)| self.has(case.versions)).collect();
        cases.into_iter().map(|(index, case)| (case.key.into(), self.part(id, index, case.ty))).collect()
    }

    fn one_of(&mut self, id: TypeId, cases: &[Case<'_>]) -> Value {
        let properties = self.cases(id, cases);
        let one = any_of(properties.keys().map(|key| json!({ "required": [key] })).collect());
        let mut schema = members(self.with_properties(properties));
        schema.extend(members(one));
        schema.into()
    }
}

fn any_of(schemas: Vec<Value>) -> Value {
    if schemas.is_empty() { false.into() } else { json!({ "anyOf": schemas }) }
}

/// Adds the ends of a range under these keywords: the inclusive and exclusive least, then greatest.
fn limited(mut schema: Value, Bounds(low, high): Bounds, keywords: [&str; 4]) -> Value {
    for (bound, keywords) in [low, high].into_iter().zip(keywords.chunks(2)) {
        match bound {
            Bound::Included(end) => schema[keywords[0]] = number(end),
            Bound::Excluded(end) => schema[keywords[1]] = number(end),
            Bound::Unbounded => {}
        }
    }
    schema
}
