//! The checked model of a JSON format.
//!
//! A [`Format`] holds the declarations as they were written, which the Rust, TypeScript and Markdown emitters read, and
//! a table with every generic spelled out, which is what the runtime's reader follows. Generated Rust carries a copy of
//! the table, and the interpreter uses it as it is.

pub(crate) mod names;
pub(crate) mod prose;
pub(crate) mod table;

use formwork_runtime::json::{Bounds, Presence, Value, Versions};

use self::table::Table;
pub use crate::syntax::json::settings::{DeclId, Settings, Version};
use crate::{Header, Span};

/// How long a chain of bases, aliases or type arguments may be, which bounds the recursion of everything downstream.
pub(crate) const MAX_CHAIN: usize = 32;

/// The checked model of a format.
#[derive(Debug, Clone)]
pub struct Format {
    /// What the `format` line says.
    pub header: Header,
    /// What it says that only a JSON format has.
    pub settings: Settings,
    /// The declarations, in the order of the text.
    pub decls: Vec<Decl>,
    /// The object that a whole file is.
    pub root: DeclId,
    pub(crate) table: Table,
}

/// A named type.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Decl {
    /// Its name.
    pub name: String,
    /// Its doc comment.
    pub docs: String,
    /// Where its name is.
    pub span: Span,
    /// The names of its type parameters.
    pub parameters: Vec<String>,
    /// What it is.
    pub kind: DeclKind,
}

/// What a [`Decl`] is.
#[derive(Debug, Clone)]
pub enum DeclKind {
    /// Another name for a type.
    Alias(Type),
    /// One of some strings or numbers.
    Enum(Enum),
    /// An `object` or a `struct`.
    Object(Object),
    /// An object with one of these keys.
    OneOf(Vec<Case>),
    /// One of these types, told apart by the kind of JSON value.
    Union(Vec<Case>),
}

/// One of some strings or numbers.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Enum {
    /// The type of its numbers, unless it is made of strings.
    pub int: Option<Int>,
    /// Whether other values are kept.
    pub open: bool,
    /// The known values. The first is the Rust default.
    pub variants: Vec<Variant>,
}

/// One value of an [`Enum`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Variant {
    /// Its name.
    pub name: String,
    /// Its doc comment.
    pub docs: String,
    /// Where its name is.
    pub span: Span,
    /// What a file holds.
    pub value: Value,
    /// The versions that have it.
    pub versions: Versions,
}

/// An `object` or a `struct`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Object {
    /// Whether only its descendants appear in files.
    pub is_abstract: bool,
    /// The key of its tag, if it has one.
    pub tag_key: Option<String>,
    /// The value of its tag. An abstract object has none.
    pub tag: Option<String>,
    /// The versions that have it and all of its bases.
    pub versions: Versions,
    /// The objects that it names as its bases.
    pub bases: Vec<DeclId>,
    /// Every object that it descends from.
    pub ancestors: Vec<DeclId>,
    /// Its properties, the inherited ones first.
    pub properties: Vec<Property>,
}

/// One property of an [`Object`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Property {
    /// Its name.
    pub name: String,
    /// Its doc comment.
    pub docs: String,
    /// Where its name is.
    pub span: Span,
    /// Its key in a file.
    pub key: String,
    /// The object that declares it.
    pub owner: DeclId,
    /// Its type.
    pub ty: Type,
    /// What happens if it is absent.
    pub presence: Presence,
    /// Its default, as a file would hold it.
    pub default: Option<Value>,
    /// The versions that have it.
    pub versions: Versions,
    /// Whether references name its object by it.
    pub is_id: bool,
}

/// One alternative of a `oneof` or a `union`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Case {
    /// Its name.
    pub name: String,
    /// Its doc comment.
    pub docs: String,
    /// Where its name is.
    pub span: Span,
    /// Its key in a file, or in a union its name.
    pub key: String,
    /// Its type.
    pub ty: Type,
    /// The versions that have it.
    pub versions: Versions,
}

/// A type of whole numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Int {
    /// Its name, in the schema and in Rust.
    pub name: &'static str,
    /// Its least value.
    pub least: i64,
    /// Its greatest value.
    pub greatest: u64,
}

impl Int {
    pub(crate) const ALL: [Self; 8] = [
        Self { name: "u8", least: 0, greatest: u8::MAX as u64 },
        Self { name: "u16", least: 0, greatest: u16::MAX as u64 },
        Self { name: "u32", least: 0, greatest: u32::MAX as u64 },
        Self { name: "u64", least: 0, greatest: u64::MAX },
        Self { name: "i8", least: i8::MIN as i64, greatest: i8::MAX as u64 },
        Self { name: "i16", least: i16::MIN as i64, greatest: i16::MAX as u64 },
        Self { name: "i32", least: i32::MIN as i64, greatest: i32::MAX as u64 },
        Self { name: "i64", least: i64::MIN, greatest: i64::MAX as u64 },
    ];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|int| int.name == name)
    }

    pub(crate) fn holds(self, number: i128) -> bool {
        (self.least.into()..=self.greatest.into()).contains(&number)
    }
}

/// A type, as a property or an alternative states it.
#[derive(Debug, Clone, PartialEq)]
pub enum Type {
    /// `any`.
    Any,
    /// `bool`.
    Bool,
    /// `u8` to `i64`.
    Int(Int),
    /// `f32` or `f64`, by that name. Both are held as `f64`.
    Float(&'static str),
    /// `str`.
    Text,
    /// `uuid`.
    Uuid,
    /// `bytes`.
    Bytes,
    /// A number in a range.
    Bounded {
        /// The kind of number.
        of: Box<Type>,
        /// The range.
        bounds: Bounds,
        /// Whether a number outside it is only a warning.
        warn: bool,
    },
    /// `str matches "..."`.
    Matching {
        /// The regular expression.
        pattern: String,
        /// Whether another string is only a warning.
        warn: bool,
    },
    /// `[T]`, with the range of its length.
    List(Box<Type>, Bounds),
    /// `map<T>`.
    Map(Box<Type>),
    /// `T | null`.
    Nullable(Box<Type>),
    /// `ref<T>`.
    Ref(DeclId),
    /// A declared type.
    Named {
        /// Its declaration.
        decl: DeclId,
        /// Its type arguments.
        arguments: Vec<Type>,
        /// Whether Rust needs a `Box` here, because the type contains itself.
        boxed: bool,
    },
    /// The enclosing declaration's type parameter at this index.
    Parameter(usize),
}

impl Type {
    /// The types directly inside this one.
    pub fn parts(&self) -> &[Type] {
        match self {
            Self::Bounded { of, .. } | Self::List(of, _) | Self::Map(of) | Self::Nullable(of) => {
                std::slice::from_ref(of)
            }
            Self::Named { arguments, .. } => arguments,
            Self::Any | Self::Bool | Self::Int(_) | Self::Float(_) | Self::Text | Self::Uuid | Self::Bytes => &[],
            Self::Matching { .. } | Self::Ref(_) | Self::Parameter(_) => &[],
        }
    }

    pub(crate) fn parts_mut(&mut self) -> &mut [Type] {
        match self {
            Self::Bounded { of, .. } | Self::List(of, _) | Self::Map(of) | Self::Nullable(of) => {
                std::slice::from_mut(of)
            }
            Self::Named { arguments, .. } => arguments,
            Self::Any | Self::Bool | Self::Int(_) | Self::Float(_) | Self::Text | Self::Uuid | Self::Bytes => &mut [],
            Self::Matching { .. } | Self::Ref(_) | Self::Parameter(_) => &mut [],
        }
    }

    /// This type and every type inside it.
    pub fn all(&self) -> impl Iterator<Item = &Type> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|ty| pending.extend(ty.parts().iter().rev())))
    }

    /// This type with `arguments` in place of its parameters.
    #[must_use]
    pub fn with(&self, arguments: &[Type]) -> Type {
        fn replace(ty: &mut Type, arguments: &[Type]) {
            if let Type::Parameter(index) = ty {
                *ty = arguments[*index].clone();
            } else {
                ty.parts_mut().iter_mut().for_each(|part| replace(part, arguments));
            }
        }
        let mut ty = self.clone();
        replace(&mut ty, arguments);
        ty
    }
}

impl Decl {
    /// The object, if this is one.
    pub fn object(&self) -> Option<&Object> {
        if let DeclKind::Object(object) = &self.kind { Some(object) } else { None }
    }

    /// The type of each property or alternative, or the type that an alias names.
    pub fn types(&self) -> Vec<&Type> {
        match &self.kind {
            DeclKind::Alias(ty) => vec![ty],
            DeclKind::Enum(_) => Vec::new(),
            DeclKind::Object(object) => object.properties.iter().map(|property| &property.ty).collect(),
            DeclKind::OneOf(cases) | DeclKind::Union(cases) => cases.iter().map(|case| &case.ty).collect(),
        }
    }

    pub(crate) fn types_mut(&mut self) -> Vec<&mut Type> {
        match &mut self.kind {
            DeclKind::Alias(ty) => vec![ty],
            DeclKind::Enum(_) => Vec::new(),
            DeclKind::Object(object) => object.properties.iter_mut().map(|property| &mut property.ty).collect(),
            DeclKind::OneOf(cases) | DeclKind::Union(cases) => cases.iter_mut().map(|case| &mut case.ty).collect(),
        }
    }
}

impl Object {
    /// The property that is its id, with its index.
    pub fn id(&self) -> Option<(usize, &Property)> {
        self.properties.iter().enumerate().find(|(_, property)| property.is_id)
    }
}

impl Format {
    /// The versions that the schema describes.
    pub fn versions(&self) -> impl Iterator<Item = u32> {
        self.settings.version.iter().flat_map(|version| version.known.since..=version.known.until)
    }

    /// The objects that descend from `base` and are not abstract.
    pub fn descendants(&self, base: DeclId) -> impl Iterator<Item = DeclId> {
        let descends = move |object: &Object| !object.is_abstract && object.ancestors.contains(&base);
        (0..self.decls.len()).filter(move |&id| self.decls[id].object().is_some_and(descends))
    }

    /// If a value of the type `base` can be one of several objects: those, with `base` itself last.
    pub fn family(&self, base: DeclId) -> Option<Vec<DeclId>> {
        let object = self.decls[base].object().filter(|object| object.tag_key.is_some())?;
        let members: Vec<_> = self.descendants(base).chain([base]).collect();
        (object.is_abstract || members.len() > 1).then_some(members)
    }

    /// Whether any type in the schema is such.
    pub(crate) fn uses(&self, such: impl Fn(&Type) -> bool) -> bool {
        self.decls.iter().flat_map(Decl::types).flat_map(Type::all).any(such)
    }

    /// The [`family`](Self::family) of `base`, if the schema names `base` as a type or as the target of a reference.
    pub(crate) fn used_family(&self, base: DeclId) -> Option<Vec<DeclId>> {
        let names_it = |ty: &Type| matches!(ty, Type::Named { decl, .. } | Type::Ref(decl) if *decl == base);
        self.family(base).filter(|_| self.uses(names_it))
    }

    /// The type that `ty` stands for, if it is an alias.
    pub fn unaliased(&self, ty: &Type) -> Type {
        let mut ty = ty.clone();
        while let Type::Named { decl, arguments, .. } = &ty
            && let DeclKind::Alias(body) = &self.decls[*decl].kind
        {
            ty = body.with(arguments);
        }
        ty
    }

    /// The type of the id by which a reference names a `target`.
    pub fn id_type(&self, target: DeclId) -> &Type {
        self.decls[target].object().and_then(Object::id).map_or(&Type::Text, |(_, property)| &property.ty)
    }
}
