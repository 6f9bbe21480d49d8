//! What a type stands for once aliases and type parameters are seen through, and the shape of its value.

use std::rc::Rc;

use formwork_runtime::Varint;

use super::draft::{Draft, Source};
use super::scope::{Binding, Scope};
use super::special::YIELDING_TYPES;
use super::{Checker, MAX_DECLS};
use crate::Span;
use crate::model::binary::*;
use crate::model::names::variant_name;
use crate::syntax::binary::ast::{self, ExtentKind, RunKind, TypeKind};

/// For suggestions. Integers of every width up to 64 exist, each also with `le` or `be` after it.
pub(super) const BUILTIN_TYPES: &[&str] = &[
    "u8", "u16", "u32", "u64", "u24", "i8", "i16", "i32", "i64", "f16", "f32", "f64", "bool", "bytes", "str", "text",
    "leb128", "sleb128", "vlq",
];

/// The longest array that serde and `Default` support.
const LONGEST_RUST_ARRAY: u64 = 32;
pub(super) const MAX_PARAMS: usize = 12;

fn scalar(name: &str, default: Endian) -> Option<Type> {
    if name == "bool" {
        return Some(Type::Bool);
    }
    if let Some(varint) =
        [Varint::Leb128, Varint::Sleb128, Varint::Vlq].into_iter().find(|varint| varint.name() == name)
    {
        return Some(Type::Varint(varint));
    }
    let suffixed = |suffix, endian| Some((name.strip_suffix(suffix)?, endian));
    let (name, endian) = suffixed("le", Endian::Little).or(suffixed("be", Endian::Big)).unwrap_or((name, default));
    let (letter, digits) = name.split_at_checked(1).filter(|(_, digits)| !digits.starts_with('0'))?;
    match (letter, digits.parse().ok()?) {
        ("f", bits @ (16 | 32 | 64)) => Some(Type::Float { bits, endian }),
        ("u" | "i", bits @ 1..=64) => Some(Type::Int(IntType {
            bits,
            signed: letter == "i",
            endian: if bits > 8 { endian } else { Endian::Little },
        })),
        _ => None,
    }
}

pub(super) fn is_builtin_type(name: &str) -> bool {
    scalar(name, Endian::Little).is_some() || matches!(name, "bytes" | "str" | "text" | "packed" | "if")
}

/// A type that is no alias and no type parameter.
pub(super) enum Head<'a> {
    Scalar(Type),
    Decl(DeclId, &'a ast::Reference),
    Built(&'a TypeKind),
}

impl<'a> Checker<'a> {
    /// The head of a type, with the scope of its expressions.
    pub(super) fn head(&mut self, ty: &'a ast::Type, scope: &Rc<Scope<'a>>) -> Option<(Head<'a>, Rc<Scope<'a>>)> {
        let TypeKind::Named(reference) = &*ty.kind else { return Some((Head::Built(&ty.kind), scope.clone())) };
        let name = &reference.name;
        self.deeper(ty.span, |checker| {
            if let Some((generic, bound, bound_scope)) = scope.find_type(&name.text) {
                checker.refer(name.span, generic.span);
                checker.check_counts(reference, 0, 0)?;
                return checker.head(bound, &bound_scope);
            }
            if let Some(scalar) = scalar(&name.text, checker.order()) {
                checker.refer(name.span, None);
                checker.check_counts(reference, 0, 0)?;
                return Some((Head::Scalar(scalar), scope.clone()));
            }
            if YIELDING_TYPES.contains(&&*name.text) && !checker.names.contains_key(&*name.text) {
                checker.refer(name.span, None);
                return Some((Head::Scalar(checker.yielding_type(reference, scope)?), scope.clone()));
            }
            let decl = checker.lookup(name, "type")?;
            if let ast::DeclKind::Alias(target) = &decl.kind {
                let inner = checker.bind(decl, reference, scope)?;
                return checker.head(target, &Rc::new(inner));
            }
            checker.check_counts_of(decl, reference)?;
            let id = checker.instantiate(decl, &reference.types, scope, ty.span)?;
            Some((Head::Decl(id, reference), scope.clone()))
        })
    }

    pub(super) fn check_counts(&mut self, reference: &ast::Reference, types: usize, arguments: usize) -> Option<()> {
        let counts = [("type", types, reference.types.len()), ("argument", arguments, reference.arguments.len())];
        let Some((noun, wanted, given)) = counts.into_iter().find(|(_, wanted, given)| wanted != given) else {
            return Some(());
        };
        let (name, plural) = (&reference.name, if wanted == 1 { "" } else { "s" });
        self.error(name.span, format!("`{}` takes {wanted} {noun}{plural}, but is given {given}", name.text));
        None
    }

    fn check_counts_of(&mut self, decl: &ast::Decl, reference: &ast::Reference) -> Option<()> {
        let counts = (decl.generics.len(), decl.params.len());
        if decl.damaged && counts != (reference.types.len(), reference.arguments.len()) {
            self.taint();
            return None;
        }
        self.check_counts(reference, counts.0, counts.1)
    }

    /// The scope of one use of an alias or a layout.
    pub(super) fn bind(
        &mut self,
        decl: &'a ast::Decl,
        reference: &'a ast::Reference,
        scope: &Rc<Scope<'a>>,
    ) -> Option<Scope<'a>> {
        self.check_counts_of(decl, reference)?;
        let types = decl.generics.iter().zip(&reference.types).map(|(name, ty)| (name, ty, scope.clone()));
        let arguments = decl.params.iter().zip(&reference.arguments);
        let names = arguments.map(|(param, value)| (&param.name, Binding::Argument(param, value, scope.clone())));
        Some(Scope { types: types.collect(), names: names.collect::<Vec<_>>().into(), ..Scope::default() })
    }

    /// The declaration for a struct, a union or an enum with these type arguments.
    pub(super) fn instantiate(
        &mut self,
        decl: &'a ast::Decl,
        types: &'a [ast::Type],
        scope: &Rc<Scope<'a>>,
        span: Span,
    ) -> Option<DeclId> {
        const LONGEST_KEY: usize = 400;
        let spelled: Vec<_> = types.iter().map(|ty| self.spell(ty, scope, LONGEST_KEY)).collect();
        let key = if types.is_empty() {
            decl.name.text.clone()
        } else {
            format!("{}<{}>", decl.name.text, spelled.join(", "))
        };
        if let Some(id) = self.instances.get(&key) {
            return Some(*id);
        }
        if (key.len() > LONGEST_KEY && !types.is_empty()) || self.decls.len() >= MAX_DECLS {
            self.give_up(span);
            return None;
        }
        let words = key.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let capital = |word: &str| if word.starts_with(char::is_alphabetic) { variant_name(word) } else { word.into() };
        let name =
            if types.is_empty() { key.clone() } else { self.made_up_name(&words.map(capital).collect::<String>()) };
        // An instance is a type of its own, so its type arguments cannot look at the fields around one use.
        let closed = if types.is_empty() { Rc::default() } else { scope.only_types() };
        let types = decl.generics.iter().zip(types).map(|(name, ty)| (name, ty, closed.clone()));
        let scope = Rc::new(Scope { types: types.collect(), ..Scope::default() });
        let id =
            self.add_decl(name, decl.docs.clone(), decl.name.span, Draft::new(Source::Decl(decl), scope, decl.damaged));
        self.instances.insert(key, id);
        match &decl.kind {
            ast::DeclKind::Enum { int, style, values } => self.declare_enum(id, int, *style, values),
            ast::DeclKind::Union { .. } => self.decls[id.0].kind = DeclKind::Union(Union::default()),
            _ => {}
        }
        Some(id)
    }

    /// Adds a declaration, as an empty struct.
    pub(super) fn add_decl(&mut self, name: String, docs: String, span: Span, draft: Draft<'a>) -> DeclId {
        self.decls.push(Decl { name, docs, span, kind: DeclKind::Struct(Struct::default()), facts: Facts::default() });
        self.drafts.push(draft);
        DeclId(self.decls.len() - 1)
    }

    /// A type's source with its type parameters filled in, cut off soon after `room` bytes.
    fn spell(&self, ty: &ast::Type, scope: &Scope<'a>, room: usize) -> String {
        let text = self.text(ty.span);
        let mut spelled = String::new();
        for part in text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_') {
            let word = part.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
            match scope.find_type(word) {
                _ if spelled.len() > room => break,
                Some((_, bound, scope)) => {
                    spelled += &(self.spell(bound, &scope, room - spelled.len()) + &part[word.len()..])
                }
                None => spelled += part,
            }
        }
        spelled
    }

    pub(super) fn shape(&mut self, ty: &'a ast::Type, scope: &Rc<Scope<'a>>) -> Option<Shape> {
        let (head, scope) = self.head(ty, scope)?;
        self.deeper(ty.span, |checker| {
            Some(match head {
                Head::Scalar(Type::Int(int)) => int.shape(),
                Head::Scalar(Type::Varint(varint)) => Shape::Int { bits: 64, signed: varint.is_signed() },
                Head::Scalar(Type::Float { bits, .. }) => {
                    checker.features.extend((bits == 16).then_some("f16"));
                    Shape::Float { bits }
                }
                Head::Scalar(Type::Special(_)) => Shape::Bytes,
                Head::Built(TypeKind::Indirect(indirect)) => checker.indirect_shape(indirect, &scope)?,
                Head::Scalar(_) | Head::Built(TypeKind::Named(_)) => Shape::Bool,
                Head::Decl(id, _) => Shape::Named(id),
                Head::Built(TypeKind::Run(RunKind::Bytes, _)) => Shape::Bytes,
                Head::Built(TypeKind::Run(RunKind::Text, _)) => Shape::Text,
                Head::Built(TypeKind::Run(_, Some(ast::Extent { kind: ExtentKind::Padded(_), .. }))) => Shape::Text,
                Head::Built(TypeKind::Run(RunKind::Str, _)) => Shape::Str,
                Head::Built(TypeKind::Array(item, ast::Extent { kind: ExtentKind::Unsaid, .. })) => {
                    Shape::Array(checker.passed_item_shape(item, &scope)?.into(), None)
                }
                Head::Built(TypeKind::Array(item, extent)) => {
                    Shape::Array(checker.shape(item, &scope)?.into(), checker.rust_array_length(extent, &scope))
                }
                Head::Built(TypeKind::Shared { target, .. }) => {
                    Shape::Shared(checker.record_shape(target, &scope)?.into())
                }
                Head::Built(TypeKind::Packed { content: None, .. }) => Shape::Packed(Shape::Bytes.into()),
                Head::Built(TypeKind::Packed { content: Some(content), .. }) => {
                    Shape::Packed(checker.record_shape(content, &scope)?.into())
                }
                Head::Built(TypeKind::As(value, int)) => checker.stored_as(value, int, &scope)?.0,
                Head::Built(TypeKind::If(_, then, otherwise, _)) => {
                    let shapes = (checker.shape(then, &scope), checker.shape(otherwise, &scope));
                    checker.common_shape(shapes.0?, shapes.1?, then.span, otherwise.span)?
                }
            })
        })
    }

    /// The shape and the integer of `value as int`.
    pub(super) fn stored_as(
        &mut self,
        value: &'a ast::Type,
        int: &'a ast::Type,
        scope: &Rc<Scope<'a>>,
    ) -> Option<(Shape, IntType)> {
        let shape = self.shape(value, scope)?;
        let stored = match self.head(int, scope)?.0 {
            Head::Scalar(Type::Int(stored)) => stored,
            Head::Scalar(Type::Varint(varint)) => IntType { bits: 64, signed: varint.is_signed(), ..IntType::U8 },
            _ => {
                self.error(int.span, "this must be an integer type");
                return None;
            }
        };
        let own =
            shape.decl().filter(|decl| shape == Shape::Named(*decl)).and_then(|decl| self.decls[decl.0].as_enum());
        let (least, most) = stored.range();
        let mistake = match own {
            None if shape != Shape::Bool => "only an enum, flags or a bool can be stored as another integer",
            Some(own) if own.style != EnumStyle::Closed && (least < own.int.range().0 || most > own.int.range().1) => {
                "this could be read but not written back: its own integer is too narrow to keep every number"
            }
            _ => return Some((shape, stored)),
        };
        self.error(value.span, mistake);
        None
    }

    fn record_shape(&mut self, ty: &'a ast::Type, scope: &Rc<Scope<'a>>) -> Option<Shape> {
        match self.head(ty, scope)?.0 {
            Head::Decl(id, _) if self.decls[id.0].as_enum().is_none() => Some(Shape::Named(id)),
            _ => {
                self.error(ty.span, "this must be a struct or a union").help("declare a struct with this as its field");
                None
            }
        }
    }

    fn common_shape(&mut self, a: Shape, b: Shape, first: Span, second: Span) -> Option<Shape> {
        match (&a, &b) {
            _ if a == b => Some(a),
            (Shape::Int { bits, signed }, Shape::Int { bits: other, signed: also }) if signed == also => {
                Some(Shape::Int { bits: *bits.max(other), signed: *signed })
            }
            (Shape::Int { bits, signed: true }, Shape::Int { bits: unsigned @ ..64, .. })
            | (Shape::Int { bits: unsigned @ ..64, .. }, Shape::Int { bits, signed: true }) => {
                Some(Shape::Int { bits: (unsigned + 1).next_multiple_of(8).max(*bits), signed: true })
            }
            _ => {
                self.error(second, "the branches give different kinds of value")
                    .related(first, "the other branch")
                    .help("they may differ only in how the value is stored; for different values, use a union");
                None
            }
        }
    }

    /// The count of an array, if it is a small literal or a constant that is one.
    fn rust_array_length(&self, extent: &ast::Extent, scope: &Scope<'a>) -> Option<usize> {
        let ExtentKind::Given(count) = &extent.kind else { return None };
        let count = match &*count.kind {
            ast::ExprKind::Name(name) if scope.find(name).is_none() => match &self.names.get(&**name)?.kind {
                ast::DeclKind::Const(value) => value,
                _ => return None,
            },
            _ => count,
        };
        if let ast::ExprKind::Int(count @ 1..=LONGEST_RUST_ARRAY) = *count.kind { Some(count as usize) } else { None }
    }

    /// The shape of the items of an array parameter. They have been read already, so their type needs no arguments.
    fn passed_item_shape(&mut self, item: &'a ast::Type, scope: &Rc<Scope<'a>>) -> Option<Shape> {
        let is_record = |decl: &&ast::Decl| !decl.params.is_empty() && !matches!(decl.kind, ast::DeclKind::Alias(_));
        if let TypeKind::Named(reference) = &*item.kind
            && reference.arguments.is_empty()
            && scope.find_type(&reference.name.text).is_none()
            && self.names.get(&*reference.name.text).is_some_and(is_record)
        {
            let decl = self.lookup(&reference.name, "type")?;
            self.check_counts(reference, decl.generics.len(), 0)?;
            return self.instantiate(decl, &reference.types, scope, item.span).map(Shape::Named);
        }
        self.shape(item, scope)
    }

    /// The shape of a parameter, which is a number, a bool, a string or an array.
    pub(super) fn param_shape(&mut self, param: &'a ast::Param, scope: &Rc<Scope<'a>>) -> Option<Shape> {
        let shape = self.shape(&param.ty, scope)?;
        if matches!(&*param.ty.kind, TypeKind::Array(_, ast::Extent { kind: ExtentKind::Unsaid, .. })) {
            self.harder("an array as a parameter");
        } else if self.kind_of(&shape).is_none() {
            self.error(param.ty.span, "a parameter must be an integer, a bool, an enum, flags, a string or `[Item]`")
                .help("pass the parts of a struct one by one");
            return None;
        }
        Some(shape)
    }

    /// Declares parameters in `scope`.
    pub(super) fn params(&mut self, params: &'a [ast::Param], scope: &Rc<Scope<'a>>) -> Vec<Param> {
        if let Some(extra) = params.get(MAX_PARAMS) {
            self.error(extra.name.span, format!("there can be at most {MAX_PARAMS} parameters"));
        }
        let declare = |(index, param): (usize, &'a ast::Param)| {
            let shape = self.param_shape(param, scope);
            scope.declare(&param.name, shape.clone().map_or(Binding::Broken, |s| Binding::Param(index, s)), false);
            Param { name: param.name.text.clone(), shape: shape.unwrap_or(IntType::U8.shape()) }
        };
        let declared = params.iter().enumerate().map(declare).collect();
        let names = params.iter().map(|param| (param.name.text.clone(), param.name.span));
        self.check_distinct(names, crate::model::names::value_name);
        declared
    }
}
