//! Python types for the values of a JSON format.

use formwork_runtime::json::Presence;

use super::{Field, Item, Ty, identifier, string};
use crate::model::json::names::{Named, names};
use crate::model::json::{Case, DeclId, DeclKind, Format, Object, Type, Variant};

struct Emitter<'a> {
    format: &'a Format,
    names: Vec<Named>,
}

pub(crate) fn module(format: &Format, schema: &str) -> String {
    let emitter = Emitter { format, names: names(format) };
    let with_docs = |id: DeclId| emitter.items(id).into_iter().map(move |item| (item, &*format.decls[id].docs));
    let items: Vec<_> = (0..format.decls.len()).flat_map(with_docs).collect();
    super::module(&format.header, &identifier(&emitter.names[format.root].own), &items, schema)
}

impl Emitter<'_> {
    /// Type variables are private to the module.
    fn parameters(&self, id: DeclId) -> Vec<String> {
        self.names[id].parameters.iter().map(|name| format!("_{name}")).collect()
    }

    /// `ty`, as the declaration `owner` states it.
    fn ty(&self, ty: &Type, owner: DeclId) -> Ty {
        let mut parts = ty.parts().iter().map(|part| self.ty(part, owner));
        match ty {
            Type::Any => Ty::plain("typing.Any"),
            Type::Bool => Ty::plain("bool"),
            Type::Int(_) => Ty::plain("int"),
            Type::Float(_) => Ty::plain("float"),
            Type::Text | Type::Uuid | Type::Matching { .. } => Ty::plain("str"),
            Type::Bytes => Ty::plain("bytes"),
            Type::Bounded { of, .. } => self.ty(of, owner),
            Type::List(..) => Ty::of("list", parts),
            Type::Map(_) => Ty::of("formwork.Map", parts),
            Type::Nullable(_) => Ty::Either(parts.next().into_iter().collect()).or_none(),
            Type::Ref(target) => self.ty(self.format.id_type(*target), *target),
            Type::Named { decl, arguments, .. } => {
                let parts: Vec<_> = parts.collect();
                let arguments = self.order(*decl).into_iter().filter(|index| *index < arguments.len());
                Ty::of(identifier(self.names[*decl].as_type()), arguments.map(|index| parts[index].clone()))
            }
            Type::Parameter(index) => Ty::plain(self.parameters(owner).swap_remove(*index)),
        }
    }

    /// The parameters that Python gives a declaration. An alias has those that it uses, in the order of their use.
    fn order(&self, id: DeclId) -> Vec<usize> {
        let decl = &self.format.decls[id];
        if matches!(decl.kind, DeclKind::Object(_) | DeclKind::OneOf(_)) {
            return (0..decl.parameters.len()).collect();
        }
        let mut order = Vec::new();
        for ty in decl.types().into_iter().flat_map(Type::all) {
            order.extend(
                if let Type::Parameter(index) = *ty { Some(index) } else { None }.filter(|own| !order.contains(own)),
            );
        }
        order
    }

    fn items(&self, id: DeclId) -> Vec<Item> {
        let (decl, name) = (&self.format.decls[id], identifier(&self.names[id].own));
        let class =
            |name, fields| Item::Class { name, declared: decl.name.clone(), parameters: self.parameters(id), fields };
        let choices = match &decl.kind {
            DeclKind::Object(object) => {
                let own = (!object.is_abstract).then(|| class(name, self.fields(id, object)));
                return own.into_iter().chain(self.family(id, object)).collect();
            }
            DeclKind::OneOf(cases) => {
                let field = |case: &Case| Field {
                    name: identifier(&case.name),
                    ty: self.ty(&case.ty, id).or_none(),
                    docs: case.docs.clone(),
                };
                return vec![class(name, cases.iter().map(field).collect())];
            }
            DeclKind::Alias(ty) => vec![self.ty(ty, id)],
            DeclKind::Union(cases) => cases.iter().map(|case| self.ty(&case.ty, id)).collect(),
            DeclKind::Enum(choices) => {
                let value =
                    |variant: &Variant| variant.value.as_str().map_or_else(|| variant.value.to_string(), string);
                let other = choices.open.then(|| Ty::plain(if choices.int.is_some() { "int" } else { "str" }));
                [Ty::Literal(choices.variants.iter().map(value).collect())].into_iter().chain(other).collect()
            }
        };
        vec![Item::Alias { name, choices }]
    }

    fn family(&self, id: DeclId, object: &Object) -> Option<Item> {
        let members = self.format.descendants(id).chain((!object.is_abstract).then_some(id));
        let choices = members.map(|member| Ty::plain(identifier(&self.names[member].own))).collect();
        Some(Item::Alias { name: identifier(self.names[id].family.as_ref()?), choices })
    }

    fn fields(&self, id: DeclId, object: &Object) -> Vec<Field> {
        let is_attribute = |key: &str| {
            let is_private = key.starts_with("__") && !key.ends_with("__");
            key.starts_with(|c: char| !c.is_ascii_digit())
                && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
                && !is_private
                && object.properties.iter().all(|property| property.name != key)
        };
        let tag = object.tag_key.as_deref().filter(|key| is_attribute(key)).zip(object.tag.as_deref());
        let tag = tag.map(|(key, tag)| Field {
            name: identifier(key),
            ty: Ty::Literal(vec![string(tag)]),
            docs: String::new(),
        });
        let properties = object.properties.iter().map(|property| {
            let (ty, docs) = (self.ty(&property.ty, id), self.format.property_docs(property, true));
            let may_lack = matches!(property.presence, Presence::Optional | Presence::Versioned);
            Field { name: identifier(&property.name), ty: if may_lack { ty.or_none() } else { ty }, docs }
        });
        tag.into_iter().chain(properties).collect()
    }
}
