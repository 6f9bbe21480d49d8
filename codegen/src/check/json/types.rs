//! Types: their names, their constraints and their uses.

use std::ops::Bound::{Excluded, Included};

use formwork_runtime::json::{Bounds, Patterns};

use super::Checker;
use crate::Span;
use crate::model::json::{DeclKind, Int, Type};
use crate::syntax::Name;
use crate::syntax::json::ast::{self, TypeKind};

const BUILT_IN: &[&str] = &["any", "bool", "f32", "f64", "str", "uuid", "bytes", "map", "ref"];

pub(super) fn is_built_in(name: &str) -> bool {
    BUILT_IN.contains(&name) || Int::named(name).is_some() || name == "null"
}

/// What people who know Rust, TypeScript or JSON Schema would write.
fn spelling_here(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "string" | "text" => "str",
        "number" | "float" | "double" => "f64",
        "int" | "integer" => "i64",
        "boolean" => "bool",
        "vec" | "list" | "array" => "[T]",
        "option" | "null" => "T | null",
        "hashmap" | "btreemap" | "record" | "object" => "map<T>",
        "value" | "json" | "unknown" => "any",
        _ => return None,
    })
}

impl Checker<'_> {
    /// The type that `ty` names inside `owner`.
    pub(super) fn resolve(&mut self, ty: &ast::Type, owner: &ast::Decl) -> Type {
        match &ty.kind {
            TypeKind::Named(name, arguments) => self.named(name, arguments, owner).unwrap_or(Type::Any),
            TypeKind::List(item, length) => Type::List(self.resolve(item, owner).into(), *length),
            TypeKind::Nullable(of) => Type::Nullable(self.resolve(of, owner).into()),
            TypeKind::Bounded { of, bounds, warn } => {
                let number = self.resolve(of, owner);
                match &number {
                    Type::Int(int) => self.check_whole(*int, *bounds, ty.span),
                    Type::Float(_) => {}
                    _ => return self.cannot_constrain(&number, of.span, "a range goes directly after a number type"),
                }
                Type::Bounded { of: number.into(), bounds: *bounds, warn: *warn }
            }
            TypeKind::Matching { of, pattern, warn } => match self.resolve(of, owner) {
                Type::Text if self.check_pattern(pattern) => {
                    Type::Matching { pattern: pattern.text.clone(), warn: *warn }
                }
                Type::Text => Type::Text,
                other => self.cannot_constrain(&other, of.span, "`matches` goes directly after `str`"),
            },
        }
    }

    fn cannot_constrain(&mut self, ty: &Type, span: Span, message: &str) -> Type {
        if *ty != Type::Any || self.is_sound() {
            self.error(span, message).help("inside a list or a wrapper, put it on the item: `[f64 in 0..=1]`");
        }
        Type::Any
    }

    fn check_whole(&mut self, int: Int, Bounds(low, high): Bounds, span: Span) {
        let fits = |end: f64| end.fract() == 0.0 && int.holds(end as i128);
        if [low, high].iter().any(|end| matches!(end, Included(end) | Excluded(end) if !fits(*end))) {
            self.error(span, format!("each end of this range must be a `{}`", int.name));
        }
    }

    /// A pattern must mean the same to Rust's `regex` and to the JavaScript dialect of JSON Schema.
    fn check_pattern(&mut self, pattern: &Name) -> bool {
        let mut characters = pattern.text.chars();
        let mut plain = String::new();
        while let Some(c) = characters.next() {
            match (c == '\\').then(|| characters.next()).flatten() {
                Some(class) if !"^$\\.*+?()[]{}|/-nrtx".contains(class) => {
                    self.error(pattern.span, format!("`\\{class}` means different things to different validators"))
                        .help("spell out a class, as in `[0-9]` or `[A-Za-z0-9_]`");
                    return false;
                }
                Some(_) => plain.push('_'),
                None => plain.push(c),
            }
        }
        let dialect =
            ["(?", "[[", "[:", "&&", "--", "~~"].into_iter().find(|form| plain.replace("(?:", "(").contains(form));
        let dialect = dialect.map(|form| format!("`{form}` means different things to different validators"));
        let fault = dialect.or_else(|| Patterns::fault(&pattern.text));
        fault.map(|fault| _ = self.error(pattern.span, format!("this pattern cannot be used: {fault}"))).is_none()
    }

    fn named(&mut self, name: &Name, syntax: &[ast::Type], owner: &ast::Decl) -> Option<Type> {
        let text = name.text.as_str();
        if text == "ref" {
            return self.reference(name, syntax, owner);
        }
        let mut arguments: Vec<_> = syntax.iter().map(|argument| self.resolve(argument, owner)).collect();
        let parameter = owner.parameters.iter().position(|parameter| parameter.text == text);
        let declared = parameter.map(|index| &owner.parameters[index]);
        let declared = declared.or(self.names.get(text).map(|&decl| &self.syntax[decl].name));
        self.diagnostics.notes.refer(name.span, declared.map(|declared| declared.span));
        let (ty, wanted) = match (text, parameter, self.names.get(text), Int::named(text)) {
            ("any", ..) => (Type::Any, 0),
            ("bool", ..) => (Type::Bool, 0),
            ("f32", ..) => (Type::Float("f32"), 0),
            ("f64", ..) => (Type::Float("f64"), 0),
            ("str", ..) => (Type::Text, 0),
            ("uuid", ..) => (Type::Uuid, 0),
            ("bytes", ..) => (Type::Bytes, 0),
            ("map", ..) => (Type::Map(arguments.pop().unwrap_or(Type::Any).into()), 1),
            (.., Some(int)) => (Type::Int(int), 0),
            (_, Some(index), ..) => (Type::Parameter(index), 0),
            (_, _, Some(&decl), _) if matches!(self.syntax[decl].kind, ast::DeclKind::Broken) => return None,
            (_, _, Some(&decl), _) => {
                (Type::Named { decl, arguments, boxed: false }, self.syntax[decl].parameters.len())
            }
            _ => {
                let declared = self.syntax.iter().map(|decl| &decl.name).chain(&owner.parameters);
                let known = declared.map(|name| name.text.as_str()).chain(BUILT_IN.iter().copied());
                let mistake = self.error(name.span, format!("unknown type `{text}`"));
                match spelling_here(text) {
                    Some(spelling) => mistake.help(format!("did you mean `{spelling}`?")),
                    None => mistake.suggest(text, known.chain(Int::ALL.map(|int| int.name))),
                };
                return None;
            }
        };
        if syntax.len() != wanted {
            let plural = if wanted == 1 { "" } else { "s" };
            self.error(name.span, format!("`{text}` takes {wanted} type argument{plural}, not {}", syntax.len()));
            return None;
        }
        Some(ty)
    }

    fn reference(&mut self, name: &Name, arguments: &[ast::Type], owner: &ast::Decl) -> Option<Type> {
        if let [ast::Type { kind: TypeKind::Named(target, arguments), .. }] = arguments
            && arguments.is_empty()
            && !is_built_in(&target.text)
            && !owner.parameters.iter().any(|parameter| parameter.text == target.text)
        {
            return self.object_named(target, "the target of a reference").map(Type::Ref);
        }
        self.error(name.span, "`ref` takes the name of one object, as in `ref<Layer>`");
        None
    }

    /// What can be told about a use of an object only once its bases and descendants are known.
    pub(super) fn check_uses(&mut self) {
        const NEEDS_TAG: &str = "declare them as `object`, with `tag: \"type\"` in the `format` line";
        let mut uses = Vec::new();
        for (id, decl) in self.format.decls.iter().enumerate() {
            match &decl.kind {
                DeclKind::Alias(ty) => uses.push((ty, decl.span)),
                DeclKind::Enum(_) => {}
                DeclKind::OneOf(cases) | DeclKind::Union(cases) => uses.extend(cases.iter().map(|c| (&c.ty, c.span))),
                DeclKind::Object(object) => {
                    for property in object.properties.iter().filter(|property| property.owner == id) {
                        uses.push((&property.ty, property.span));
                        let can_be_id = match self.format.unaliased(&property.ty) {
                            Type::Text | Type::Uuid | Type::Matching { .. } | Type::Int(_) => true,
                            Type::Bounded { of, .. } => matches!(*of, Type::Int(_)),
                            other => other == Type::Any && !self.is_sound(),
                        };
                        if property.is_id && !can_be_id {
                            self.diagnostics.error(property.span, "an id must be a `str`, a `uuid` or an integer");
                        }
                    }
                }
            }
        }
        for (ty, span) in uses.into_iter().flat_map(|(ty, span)| ty.all().map(move |ty| (ty, span))) {
            let (&Type::Named { decl: id, .. } | &Type::Ref(id)) = ty else { continue };
            let decl = &self.format.decls[id];
            let Some(object) = decl.object() else { continue };
            let is_ref = matches!(ty, Type::Ref(_));
            if is_ref && object.id().is_none() {
                self.diagnostics
                    .error(span, format!("`{}` has no id to refer to it by", decl.name))
                    .related(decl.span, "declared here")
                    .help("put `id` before one of its properties, as in `id name: str`");
            }
            if object.tag_key.is_none()
                && (object.is_abstract || (is_ref && self.format.descendants(id).next().is_some()))
            {
                self.diagnostics
                    .error(span, format!("the descendants of `{}` have no tag to tell them apart", decl.name))
                    .help(NEEDS_TAG);
            }
        }
    }

    /// Rust refuses a parameter that is never used, or only passed on to where it is not used.
    pub(super) fn check_parameters(&mut self) {
        fn holds(ty: &Type, parameter: usize, used: &[Vec<bool>]) -> bool {
            match ty {
                Type::Parameter(index) => *index == parameter,
                Type::Named { decl, arguments, .. } => arguments
                    .iter()
                    .zip(&used[*decl])
                    .any(|(argument, is_used)| *is_used && holds(argument, parameter, used)),
                _ => ty.parts().iter().any(|part| holds(part, parameter, used)),
            }
        }
        if !self.is_sound() {
            return;
        }
        let decls = &self.format.decls;
        let mut used: Vec<_> = decls.iter().map(|decl| vec![false; decl.parameters.len()]).collect();
        let mut unused: Vec<_> = (0..decls.len()).flat_map(|id| (0..used[id].len()).map(move |at| (id, at))).collect();
        loop {
            let before = unused.len();
            unused.retain(|&(id, at)| {
                used[id][at] = decls[id].types().iter().any(|ty| holds(ty, at, &used));
                !used[id][at]
            });
            if unused.len() == before {
                break;
            }
        }
        for (id, at) in unused {
            let name = &self.syntax[id].parameters[at];
            self.error(name.span, format!("the parameter `{}` is never the type of a value", name.text));
        }
    }
}
