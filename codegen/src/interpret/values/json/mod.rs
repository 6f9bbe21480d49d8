//! The values of a JSON format. What is checked here is each value's type; the writer checks the rest.

mod make;
mod node;

use std::sync::Arc;

use formwork_runtime::encoding::decode_text;
use formwork_runtime::json::{Presence, Value};
use formwork_runtime::{Bytes, Error, Options, Parsed, Result};

use super::{Content, Number, Offer};
use crate::model::json::{DeclId, DeclKind, Format, Type};
use node::Node;

#[derive(Clone)]
pub(in crate::interpret) struct Kind<'m> {
    format: &'m Format,
    ty: Arc<Type>,
}

#[derive(Clone)]
pub(in crate::interpret) struct Datum<'m> {
    /// As the schema states it, so possibly one of several.
    stated: Kind<'m>,
    node: Node,
    /// For the root of a file, the text whose layout it keeps.
    source: Option<Arc<str>>,
}

/// A key that the schema gives an object.
struct Member<'m> {
    kind: Kind<'m>,
    presence: Presence,
    default: Option<&'m Value>,
}

pub(super) fn read<'m>(format: &'m Format, bytes: &Bytes, options: &Options) -> Result<Parsed<super::Datum<'m>>> {
    let Parsed { value, warnings, .. } = format.with_schema(|schema| schema.parse_untyped(bytes, options))?;
    let root =
        Datum { source: Some(decode_text(bytes)?.into()), ..Kind::named(format, format.root).holding(value.into()) };
    Ok(Parsed::new(root.into(), warnings))
}

impl<'m> Kind<'m> {
    /// The root, and then every object and `oneof`. The arguments of a generic can be anything.
    pub fn declared(format: &'m Format) -> impl Iterator<Item = Self> {
        let has_keys = |id: &DeclId| matches!(format.decls[*id].kind, DeclKind::Object(_) | DeclKind::OneOf(_));
        [format.root].into_iter().chain((0..format.decls.len()).filter(has_keys)).map(|id| Self::named(format, id))
    }

    fn named(format: &'m Format, decl: DeclId) -> Self {
        let arguments = vec![Type::Any; format.decls[decl].parameters.len()];
        Self { format, ty: Type::Named { decl, arguments, boxed: false }.into() }
    }

    /// The type `ty`, without its aliases and ranges.
    fn of(&self, ty: &Type) -> Self {
        match self.format.unaliased(ty) {
            Type::Bounded { of, .. } => self.of(&of),
            Type::Ref(target) => self.of(self.format.id_type(target)),
            ty => Self { format: self.format, ty: ty.into() },
        }
    }

    fn holding(&self, node: Node) -> Datum<'m> {
        Datum { stated: self.clone(), node, source: None }
    }

    fn decl(&self) -> Option<(DeclId, &'m DeclKind, &[Type])> {
        let Type::Named { decl, arguments, .. } = &*self.ty else { return None };
        Some((*decl, &self.format.decls[*decl].kind, arguments))
    }

    pub fn name(&self) -> String {
        match &*self.ty {
            Type::Named { decl, .. } => self.format.decls[*decl].name.clone(),
            Type::List(..) => "array".into(),
            _ => "Object".into(),
        }
    }

    pub fn item(&self) -> Option<Self> {
        match &*self.ty {
            Type::List(item, _) => Some(self.of(item)),
            ty => (*ty == Type::Any).then(|| self.clone()),
        }
    }

    pub fn number(&self) -> Option<Number> {
        match *self.ty {
            Type::Int(int) if int.least == 0 => Some(Number::Unsigned(int.greatest.count_ones())),
            Type::Int(int) => Some(Number::Signed(int.greatest.count_ones() + 1)),
            Type::Float(_) => Some(Number::Float(64)),
            _ => None,
        }
    }

    /// The types that a nullable type or a union can be, or else the type itself.
    fn alternatives(&self) -> Vec<Self> {
        match (&*self.ty, self.decl()) {
            (Type::Nullable(of), _) => self.of(of).alternatives(),
            (_, Some((_, DeclKind::Union(cases), arguments))) => {
                cases.iter().flat_map(|case| self.of(&case.ty.with(arguments)).alternatives()).collect()
            }
            _ => vec![self.clone()],
        }
    }

    /// Whether a type that has no alternatives is stored as the same sort of JSON value as `node`.
    fn takes(&self, node: &Node) -> bool {
        match (&*self.ty, self.decl().map(|(_, kind, _)| kind), node) {
            (Type::Any, ..) | (Type::List(..), _, Node::List(_)) | (Type::Map(_), _, Node::Object(_)) => true,
            (_, Some(DeclKind::Object(_) | DeclKind::OneOf(_)), Node::Object(_)) => true,
            (_, Some(DeclKind::Enum(choices)), Node::Number(_) | Node::Text(_)) => {
                choices.int.is_some() == matches!(node, Node::Number(_))
            }
            (Type::Bool, _, Node::Bool(_)) | (Type::Int(_) | Type::Float(_), _, Node::Number(_)) => true,
            (Type::Text | Type::Uuid | Type::Bytes | Type::Matching { .. }, _, Node::Text(_)) => true,
            _ => false,
        }
    }

    /// The key of an object's tag, and the value that it has in this very object.
    fn tag(&self) -> Option<(&'m str, Option<&'m str>)> {
        let Some((_, DeclKind::Object(object), _)) = self.decl() else { return None };
        Some((object.tag_key.as_deref()?, object.tag.as_deref()))
    }

    /// The descendant that has this tag, or else the type itself.
    fn tagged(&self, tag: Option<&str>) -> Self {
        let has_it = |id: &DeclId| self.format.decls[*id].object().is_some_and(|object| object.tag.as_deref() == tag);
        let found = self.decl().and_then(|(base, ..)| self.format.descendants(base).find(has_it));
        found.map_or_else(|| self.clone(), |id| Self::named(self.format, id))
    }

    /// The key and the name of each member, with the tag first.
    fn keys(&self) -> Vec<(&'m str, &'m str)> {
        let own: Vec<_> = match self.decl() {
            Some((_, DeclKind::Object(object), _)) => object.properties.iter().map(|p| (&*p.key, &*p.name)).collect(),
            Some((_, DeclKind::OneOf(cases), _)) => cases.iter().map(|case| (&*case.key, &*case.name)).collect(),
            _ => Vec::new(),
        };
        self.tag().map(|(key, _)| (key, key)).into_iter().chain(own).collect()
    }

    fn member(&self, key: &str) -> Option<Member<'m>> {
        let member = |ty: &Type, presence, default| Member { kind: self.of(ty), presence, default };
        match (self.decl()?, self.tag()) {
            (_, Some((own, _))) if own == key => Some(member(&Type::Text, Presence::Required, None)),
            ((_, DeclKind::Object(object), arguments), _) => {
                let own = object.properties.iter().find(|property| property.key == key)?;
                Some(member(&own.ty.with(arguments), own.presence, own.default.as_ref()))
            }
            ((_, DeclKind::OneOf(cases), arguments), _) => {
                let own = cases.iter().find(|case| case.key == key)?;
                Some(member(&own.ty.with(arguments), Presence::Optional, None))
            }
            _ => None,
        }
    }

    /// The type of what is under a key that the schema does not name.
    fn free(&self) -> Self {
        self.of(if let Type::Map(value) = &*self.ty { value } else { &Type::Any })
    }
}

impl<'m> Datum<'m> {
    pub fn kind(&self) -> Kind<'m> {
        let taking = self.stated.alternatives().into_iter().find(|kind| kind.takes(&self.node));
        let kind = taking.unwrap_or_else(|| self.stated.clone());
        match kind.tag().map(|(key, _)| self.node.get(key)) {
            Some(Some(Node::Text(tag))) => kind.tagged(Some(tag)),
            _ => kind,
        }
    }

    pub fn content(&self) -> Content<'_> {
        match &self.node {
            Node::Null if matches!(*self.stated.ty, Type::Float(_)) && self.stated.format.settings.null_is_nan => {
                Content::Float(f64::NAN)
            }
            Node::Null => Content::Nothing,
            Node::Bool(truth) => Content::Bool(*truth),
            Node::Number(number) => match (&*self.kind().ty, number.as_i128(), number.as_f64().unwrap_or_default()) {
                (Type::Float(_), _, float) | (Type::Any, None, float) => Content::Float(float),
                (_, whole, float) => Content::Int(whole.unwrap_or(float as i128)),
            },
            Node::Text(text) if *self.kind().ty == Type::Bytes => {
                node::from_base64(text).map_or(Content::Text(text), Content::Bytes)
            }
            Node::Text(text) => Content::Text(text),
            Node::List(items) => Content::List(items.len()),
            Node::Object(_) => Content::Object,
        }
    }

    pub fn keys(&self) -> Vec<&str> {
        if let Node::Object(members) = &self.node { members.keys().map(String::as_str).collect() } else { Vec::new() }
    }

    pub fn declared(&self) -> Vec<(&'m str, &'m str)> {
        self.kind().keys()
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.kind().name() == other.kind().name() && self.node == other.node
    }

    /// A property that the file leaves out has its default.
    pub fn get(&self, key: &str) -> Option<Self> {
        let kind = self.kind();
        match (self.node.get(key), kind.member(key)) {
            (Some(node), member) => {
                Some(member.map_or_else(|| kind.free(), |member| member.kind).holding(node.clone()))
            }
            (None, Some(Member { kind, default: Some(default), .. })) => Some(kind.holding(default.clone().into())),
            (None, member) => member.map(|_| kind.of(&Type::Any).holding(Node::Null)),
        }
    }

    pub fn items(&self) -> impl Iterator<Item = Self> {
        let items = if let Node::List(items) = &self.node { &***items } else { &[] };
        self.kind().item().into_iter().flat_map(|kind| items.iter().map(move |item| kind.holding(item.clone())))
    }

    pub fn set(&mut self, key: &str, offer: &impl Offer<'m>) -> Result<bool> {
        let (kind, is_new) = (self.kind(), self.node.get(key).is_none());
        let member = kind.member(key);
        if member.is_none() && is_new {
            kind.allow_unknown(key, &self.keys())?;
        }
        let node = kind.make_member(key, offer)?;
        let Node::Object(members) = &mut self.node else { return Ok(false) };
        let default = member.as_ref().and_then(|member| member.default).filter(|_| is_new);
        match node {
            // As in generated code, a default that the file leaves unsaid stays unsaid.
            Some(node) if default.is_some_and(|default| node == default.clone().into()) => Ok(false),
            Some(node) => {
                let members = Arc::make_mut(members);
                // Only one key of a `oneof` counts.
                let is_choice = is_new && member.is_some() && matches!(kind.decl(), Some((_, DeclKind::OneOf(_), _)));
                members.retain(|other, _| !is_choice || kind.member(other).is_none());
                members.insert(key.to_owned(), node);
                Ok(is_choice)
            }
            None => self.remove(key).map(|()| false),
        }
    }

    pub fn remove(&mut self, key: &str) -> Result<()> {
        match (self.kind().member(key), &mut self.node) {
            (Some(Member { presence: Presence::Required, .. }), _) => {
                Err(Error::invalid("the object cannot do without this").in_field(key))
            }
            (member, Node::Object(members)) if member.is_some() || members.contains_key(key) => {
                Arc::make_mut(members).shift_remove(key);
                Ok(())
            }
            _ => Err(super::Datum::from(self.clone()).unknown(key)),
        }
    }

    pub fn write(&self, options: &Options) -> Result<Vec<u8>> {
        let (format, kind) = (self.stated.format, self.kind());
        if kind.decl().is_none_or(|(id, ..)| id != format.root) {
            return Err(
                Error::unwritable("this is no whole file").expecting(&format.decls[format.root].name, kind.name())
            );
        }
        let source = self.source.as_deref().unwrap_or_default();
        format.with_schema(|schema| schema.encode_untyped(&Value::from(&self.node), source, options))
    }
}
