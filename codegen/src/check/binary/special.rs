//! Resolves the types of harder layouts, and refuses them where they could not be written back.

use std::rc::Rc;

use formwork_runtime::{Charset, Digits, Varint};

use super::Checker;
use super::scope::Scope;
use crate::Span;
use crate::model::binary::*;
use crate::syntax::Name;
use crate::syntax::binary::ast::{self, ExprKind, Indirect};

/// The built-in types that a declaration of the same name hides.
pub(super) const YIELDING_TYPES: &[&str] = &[
    "zigzag",
    "leb128_padded",
    "sleb128_padded",
    "vlq_padded",
    "lacing",
    "syncsafe",
    "octal",
    "decimal",
    "hex",
    "unclaimed",
];

/// What must be looked at once every declaration is resolved.
#[derive(Default)]
pub(super) struct Links {
    /// The fields that pointers lead into, each with a pointer's place.
    targets: Vec<(DeclId, FieldId, Span)>,
    pub pools: Vec<Name>,
    pooled: Vec<Name>,
}

impl<'a> Checker<'a> {
    /// Notes that the format uses something that the Kaitai export and `diff` cannot follow.
    pub(super) fn harder(&mut self, what: &'static str) {
        self.harder.get_or_insert(what);
    }

    /// One of [`YIELDING_TYPES`].
    pub(super) fn yielding_type(&mut self, reference: &'a ast::Reference, scope: &Rc<Scope<'a>>) -> Option<Type> {
        let (name, arguments) = (&reference.name, &*reference.arguments);
        self.harder("integers that are not in plain binary");
        let radix = [("octal", 8), ("decimal", 10), ("hex", 16)].into_iter().find(|(word, _)| *word == name.text);
        let Some(most) = radix.map(|_| u8::MAX).or((name.text == "syncsafe").then_some(9)) else {
            self.check_counts(reference, 0, 0)?;
            let varint = Varint::ALL.iter().find(|varint| varint.name() == name.text);
            return Some(varint.map_or(Special::Unclaimed(String::new()).into(), |varint| Type::Varint(*varint)));
        };
        let (size, ending) = match arguments.split_last().map(|(last, rest)| (&*last.kind, rest)) {
            Some((ExprKind::Str(ending), rest)) => (rest, &ending[..]),
            _ => (arguments, &[][..]),
        };
        let size = match size {
            [size] => self.constant(size, scope, None)?.try_into().ok().filter(|size| (1..=most).contains(size)),
            [] => Some(0),
            _ => None,
        };
        let is_sound = |size: &u8| match (radix, usize::from(*size)) {
            _ if !reference.types.is_empty() || ending.len() > 2 || ending.iter().any(u8::is_ascii_hexdigit) => false,
            (None, size) => size > 0 && ending.is_empty(),
            (Some(_), 0) => !ending.is_empty(),
            (Some(_), size) => size > ending.len(),
        };
        let Some(size) = size.filter(is_sound) else {
            let help = match radix {
                Some(_) => format!(
                    "write `{0}(8)`, `{0}(8, \"\\0\")` or `{0}(\" \")`; an ending has one or two bytes",
                    name.text
                ),
                None => "write `syncsafe(4)`, with 1 to 9 bytes".into(),
            };
            self.error(name.span, format!("`{}` needs to know where it ends", name.text)).help(help);
            return None;
        };
        let digits = radix.map(|(_, radix)| Varint::Digits(Digits::new(radix, size, ending)));
        Some(Type::Varint(digits.unwrap_or(Varint::Syncsafe(size))))
    }

    pub(super) fn indirect_shape(&mut self, indirect: &'a Indirect, scope: &Rc<Scope<'a>>) -> Option<Shape> {
        match indirect {
            Indirect::Encoded(_, inner) | Indirect::With(inner, ..) => self.shape(inner, scope),
            Indirect::Pointer(int, ..) | Indirect::Counter(int, _) => self.shape(int, scope),
            Indirect::Pooled { content, .. } => self.shape(content, scope),
            Indirect::Joined { content, pieces, .. } => {
                let piece = self.shape(pieces, scope)?.decl();
                self.cx.decl.zip(piece).into_iter().for_each(|(decl, piece)| self.drafts[decl.0].pieces.push(piece));
                self.shape(content, scope)
            }
        }
    }

    pub(super) fn indirect(&mut self, indirect: &'a Indirect, scope: &Rc<Scope<'a>>) -> Option<Type> {
        Some(match indirect {
            Indirect::Encoded(name, inner) => self.encoded(name, inner, scope)?,
            Indirect::With(array, name, next) => {
                let ast::TypeKind::Array(item, extent) = &*array.kind else { return None };
                self.array(item, extent, Some((name, next)), scope)?
            }
            Indirect::Joined { content, pieces, most } => self.joined(content, pieces, most, scope)?.into(),
            Indirect::Counter(written, key) => {
                self.harder("sequence numbers");
                let int = self.int_type(written, scope);
                if int.signed {
                    self.error(written.span, "a sequence number must be unsigned");
                }
                Special::Counter(int, self.number(key, scope)).into()
            }
            Indirect::Pointer(int, owner, field, base) => {
                self.harder("pointers");
                let (int, decl) = (self.int_type(int, scope), self.lookup(owner, "type")?);
                let is_struct = matches!(decl.kind, ast::DeclKind::Struct(_)) && decl.generics.is_empty();
                let Some(id) = self.instances.get(&owner.text).copied().filter(|_| is_struct) else {
                    self.error(owner.span, "a pointer must lead into a field of a struct that is not generic");
                    return None;
                };
                let target = self.stored_field(id, field)?;
                self.links.targets.push((id, target, field.span));
                let base = base.as_ref().map_or(Expr::Int(0), |base| self.number(base, scope));
                Special::Pointer(int, format!("{}.{}", owner.text, field.text), base).into()
            }
            Indirect::Pooled { content: written, offset, pool, number } => {
                self.links.pooled.push(pool.clone());
                let (content, offset) = (self.ty(written, scope), self.int_type(offset, scope));
                if !is_poolable(&content) {
                    self.error(written.span, "only a string with a length or a terminator can be in a pool");
                }
                let number = number.as_ref().map_or(Expr::Int(0), |number| self.number(number, scope));
                Special::Pooled { content, offset, pool: pool.text.clone(), number }.into()
            }
        })
    }

    fn encoded(&mut self, name: &Name, inner: &'a ast::Type, scope: &Rc<Scope<'a>>) -> Option<Type> {
        let mut run = self.ty(inner, scope);
        let Some(charset) = Charset::ALL.iter().copied().find(|charset| charset.name() == name.text) else {
            if name.text != "utf8" {
                self.error(name.span, format!("there is no encoding named `{}`", name.text))
                    .help("there are utf8, latin1, cp437, cp1252, mac_roman, utf16, utf16le, utf16be and mutf8");
            }
            return Some(run);
        };
        self.harder("text encodings");
        let mark = match &mut run {
            Type::Run(Run::Terminated(mark)) => Some(mark),
            Type::Special(special) => {
                if let Special::Upto(mark) = &mut **special {
                    Some(mark)
                } else {
                    None
                }
            }
            _ => None,
        };
        match mark.filter(|_| charset.is_wide()) {
            Some(mark) if *mark == [0] => mark.push(0),
            Some(mark) if mark.len() % 2 == 1 => {
                _ = self.error(inner.span, "a terminator in UTF-16 must be pairs of bytes")
            }
            _ => {}
        }
        Some(Special::Encoded(charset, run).into())
    }

    /// Names the targets of pointers, and makes sure that each pool is there.
    pub(super) fn link(&mut self) {
        let Links { targets, pools, pooled } = std::mem::take(&mut self.links);
        for (decl, id, span) in targets {
            let name = format!("{}.{}", self.decls[decl.0].name, self.decls[decl.0].fields()[id.0].name);
            let field = &mut self.record(decl).fields[id.0];
            match (&field.ty, &field.shape, &field.role) {
                (Type::Run(Run::Sized(_)), Shape::Bytes, Role::Stored) => field.target = Some(name),
                (Type::Special(special), ..) if matches!(**special, Special::Unclaimed(_)) => {}
                _ => _ = self.error(span, "a pointer must lead into `bytes` with a length, or into `unclaimed`"),
            }
        }
        for name in &pooled {
            pools.iter().filter(|pool| pool.text == name.text).for_each(|pool| self.refer(name.span, pool.span));
        }
        let pools: Vec<_> = pools.into_iter().map(|pool| pool.text).collect();
        for name in pooled.iter().filter(|name| !pools.contains(&name.text)) {
            self.error(name.span, format!("there is no pool named `{}`", name.text))
                .help(format!("say where it is, with `pool {}[size]`", name.text))
                .suggest(&name.text, &pools);
        }
    }

    /// Refuses the special types of a declaration that stand where they cannot work.
    pub(super) fn check_specials(&mut self, id: DeclId, decl: &Decl) {
        for variant in decl.variants() {
            let Some(Body { ty, .. }) = &variant.body else { continue };
            if ty.has_spellings() {
                self.error(variant.span, "this can be stored in several ways, and only a struct can keep which")
                    .help(format!("make it a field, as in `{} {{ value: ... }}`", variant.name));
            }
            self.check_special(id, ty, variant.span, false);
        }
        let Some(record) = decl.as_struct() else { return };
        for (index, field) in record.fields.iter().enumerate() {
            let has_heap = record.steps.iter().any(|step| matches!(step.kind, StepKind::Heap(_)));
            let is_last =
                |step: &&Step| matches!(step.kind, StepKind::Field(_) | StepKind::Close(_) | StepKind::Heap(_));
            let is_last = matches!(record.steps.iter().rfind(is_last), Some(Step { kind: StepKind::Field(last), .. }) if last.0 == index);
            match field.ty.special() {
                Some(way) if field.formula().is_some_and(|formula| !suits_let(way, formula)) => {
                    self.error(field.span, "a `let` field cannot be stored in this way").help("leave out `let`");
                }
                Some(Special::Unclaimed(_))
                    if has_heap && is_last && matches!(field.role, Role::Stored) && field.when.is_none() => {}
                _ => self.check_special(id, &field.ty, field.span, false),
            }
        }
    }

    /// `is_repeated` says that one form would serve several values.
    fn check_special(&mut self, owner: DeclId, ty: &Type, span: Span, is_repeated: bool) {
        let holds_array = |arguments: &[Expr]| {
            arguments.iter().any(|value| matches!(value, Expr::Get(Place { shape: Shape::Array(..), .. })))
        };
        let item = match (ty, ty.special()) {
            (Type::Array(item, _), _) => Some(&**item),
            (_, Some(Special::While(item, _) | Special::Sizes { item, .. } | Special::Linked { item, .. })) => {
                Some(item)
            }
            _ => None,
        };
        let mistake = match (ty, ty.special()) {
            _ if is_repeated && item.is_some_and(Type::sees_array) => Some(
                "an array inside another, or in pieces, cannot have `with` or `index`; give it a struct of its own",
            ),
            (Type::Packed(packed), _) if matches!(&packed.content, Some(Type::Named(_, given)) if holds_array(given)) => {
                Some("what is inside a packed block cannot take an array")
            }
            (_, Some(Special::Unclaimed(_))) => {
                Some("`unclaimed` must be the last field of a struct with a `heap`, in no block and under no `if`")
            }
            (_, Some(Special::Joined { cut, shape, .. })) => self.mistake_in_pieces(owner, cut, shape),
            _ => None,
        };
        if let Some(mistake) = mistake {
            self.error(span, mistake);
        }
        let repeats = |child: &Type| {
            item.is_some()
                || matches!(ty, Type::Shared { .. })
                || ty.joined().is_some_and(|own| std::ptr::eq(own, child))
        };
        ty.children()
            .into_iter()
            .for_each(|child| self.check_special(owner, child, span, is_repeated || repeats(child)));
    }
}

fn suits_let(way: &Special, formula: &Formula) -> bool {
    matches!(
        (way, formula),
        (Special::Upto(_) | Special::Encoded(..), _) | (Special::Counter(..), Formula::Stated { .. })
    )
}

fn is_poolable(ty: &Type) -> bool {
    match (ty, ty.special()) {
        (Type::Run(Run::Sized(length)), _) => *length != Length::Rest && !matches!(length, Length::Varint(_)),
        (Type::Run(Run::Terminated(_)), _) => true,
        (Type::If(_, then, otherwise, _), _) => is_poolable(then) && is_poolable(otherwise),
        (_, Some(Special::Encoded(_, inner))) => is_poolable(inner),
        _ => false,
    }
}
