//! The table that the runtime's reader follows: every type, with each generic spelled out for its arguments.

use std::collections::{HashMap, HashSet};

use formwork_runtime::json::{self as rt, Schema, TypeId};

use super::MAX_CHAIN;
use super::prose::range;
use super::{DeclId, DeclKind, Format, Type};
use crate::Span;

/// More types than this come only from generics that multiply.
const MOST_TYPES: usize = 20_000;

/// The names of types with very long arguments are cut off here.
pub(crate) const LONGEST_NAME: usize = 100;

#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    pub rows: Vec<Row>,
    patterns: Vec<String>,
    /// The row of each declaration that has no parameters and is no alias.
    declared: HashMap<DeclId, TypeId>,
}

#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub kind: RowKind,
    /// Unique among rows that have a definition in the JSON Schema.
    pub name: String,
    /// The declaration that the row is an instance of, or was first needed by.
    pub origin: DeclId,
    /// How deeply its arguments nest.
    depth: usize,
    /// The type of each property or alternative, the members of a family, or what an enum is made of.
    parts: Vec<TypeId>,
}

#[derive(Debug, Clone)]
pub(crate) enum RowKind {
    /// A type that the runtime describes without borrowing.
    Plain(rt::Type<'static>),
    /// With `named`, the row's origin is an alias that is just this.
    Matching {
        pattern: usize,
        warn: bool,
        named: bool,
    },
    /// A declaration with these arguments.
    Instance(DeclId, Vec<TypeId>),
    Family(DeclId),
}

struct Builder<'a> {
    format: &'a Format,
    table: Table,
    ids: HashMap<String, TypeId>,
    names: HashSet<String>,
    /// The declaration whose types are being added.
    origin: DeclId,
}

impl Table {
    /// With `probe`, each generic is also given arguments that stand for no value, so that one which is never used
    /// can be checked.
    ///
    /// # Errors
    /// The generic that expands without end.
    pub fn new(format: &Format, probe: bool) -> Result<Self, DeclId> {
        let (table, ids, names) = Default::default();
        let mut builder = Builder { format, table, ids, names, origin: 0 };
        for (id, decl) in format.decls.iter().enumerate() {
            match (&decl.kind, decl.parameters.len()) {
                (DeclKind::Alias(_), _) => {}
                (_, 0) => {
                    let row = builder.instance(id, Vec::new());
                    builder.table.declared.insert(id, row);
                }
                (_, count) if probe => {
                    let nothing = builder.plain(rt::Type::Union("", &[]), "nothing", &[]);
                    builder.instance(id, vec![nothing; count]);
                }
                _ => {}
            }
        }
        for id in (0..format.decls.len()).filter(|&id| format.used_family(id).is_some()) {
            builder.family(id);
        }
        let mut next = 0;
        while let Some(row) = builder.table.rows.get(next).cloned() {
            builder.origin = row.origin;
            if row.depth > 2 * MAX_CHAIN || next > MOST_TYPES {
                return Err(row.origin);
            }
            builder.table.rows[next].parts = builder.parts(&row.kind);
            next += 1;
        }
        Ok(builder.table)
    }

    pub fn origin(&self, id: TypeId) -> DeclId {
        self.rows[id].origin
    }

    /// The row of an object that can be named without arguments. After a mistake there may be none.
    fn declared(&self, decl: DeclId) -> TypeId {
        self.declared.get(&decl).copied().unwrap_or_default()
    }
}

impl Builder<'_> {
    fn add(&mut self, kind: RowKind, origin: DeclId, name: &str, arguments: &[TypeId]) -> TypeId {
        let identity =
            if let RowKind::Matching { named: true, .. } = kind { name.to_owned() } else { format!("{kind:?}") };
        if let Some(&id) = self.ids.get(&identity) {
            return id;
        }
        let rows = &self.table.rows;
        let names: Vec<_> = arguments.iter().map(|&argument| rows[argument].name.as_str()).collect();
        let mut name = if names.is_empty() { name.to_owned() } else { format!("{name}<{}>", names.join(", ")) };
        if !arguments.is_empty() {
            name = name.chars().take(LONGEST_NAME).collect();
            if matches!(kind, RowKind::Instance(..)) && !self.names.insert(rt::definition_name(&name)) {
                name = format!("{name} #{}", rows.len());
            }
        }
        let depth = arguments.iter().map(|&argument| rows[argument].depth + 1).max().unwrap_or(0);
        self.ids.insert(identity, rows.len());
        self.table.rows.push(Row { kind, name, origin, depth, parts: Vec::new() });
        self.table.rows.len() - 1
    }

    fn plain(&mut self, ty: rt::Type<'static>, name: &str, arguments: &[TypeId]) -> TypeId {
        self.add(RowKind::Plain(ty), self.origin, name, arguments)
    }

    fn instance(&mut self, decl: DeclId, arguments: Vec<TypeId>) -> TypeId {
        self.add(RowKind::Instance(decl, arguments.clone()), decl, &self.format.decls[decl].name, &arguments)
    }

    fn family(&mut self, decl: DeclId) -> TypeId {
        self.add(RowKind::Family(decl), decl, &self.format.decls[decl].name, &[])
    }

    fn matching(&mut self, text: &str, warn: bool, alias: Option<DeclId>) -> TypeId {
        let patterns = &mut self.table.patterns;
        let pattern = patterns.iter().position(|other| other == text).unwrap_or_else(|| {
            patterns.push(text.to_owned());
            patterns.len() - 1
        });
        let name = alias.map_or("str", |alias| &self.format.decls[alias].name);
        self.add(RowKind::Matching { pattern, warn, named: alias.is_some() }, alias.unwrap_or(self.origin), name, &[])
    }

    fn row(&mut self, ty: &Type, arguments: &[TypeId]) -> TypeId {
        let parts: Vec<_> = ty.parts().iter().map(|part| self.row(part, arguments)).collect();
        match *ty {
            Type::Any => self.plain(rt::Type::Any, "any", &[]),
            Type::Bool => self.plain(rt::Type::Bool, "bool", &[]),
            Type::Int(int) => self.plain(rt::Type::Int(int.least, int.greatest), int.name, &[]),
            Type::Float(_) => self.plain(rt::Type::Float, "f64", &[]),
            Type::Text => self.plain(rt::Type::Text, "str", &[]),
            Type::Uuid => self.plain(rt::Type::Uuid, "uuid", &[]),
            Type::Bytes => self.plain(rt::Type::Bytes, "bytes", &[]),
            Type::Bounded { bounds, warn, .. } => {
                let name = format!("{} {}", self.table.rows[parts[0]].name, range(bounds));
                self.plain(rt::Type::Bounded { of: parts[0], bounds, warn }, &name, &[])
            }
            Type::Matching { ref pattern, warn } => self.matching(pattern, warn, None),
            Type::List(_, length) => self.plain(rt::Type::List(parts[0], length), "list", &parts),
            Type::Map(_) => self.plain(rt::Type::Map(parts[0]), "map", &parts),
            Type::Nullable(_) => self.plain(rt::Type::Nullable(parts[0]), "nullable", &parts),
            Type::Ref(target) => {
                // Any other type of id has been refused, and could lead back here.
                let id = self.format.unaliased(self.format.id_type(target));
                let is_id = matches!(id, Type::Uuid | Type::Int(_) | Type::Bounded { .. } | Type::Matching { .. });
                let id = self.row(if is_id { &id } else { &Type::Text }, &[]);
                let target = self.table.declared(target);
                self.plain(rt::Type::Ref { id, target }, "ref", &[target])
            }
            Type::Parameter(index) => arguments[index],
            Type::Named { decl, .. } => match &self.format.decls[decl].kind {
                DeclKind::Alias(Type::Matching { pattern, warn }) => self.matching(pattern, *warn, Some(decl)),
                DeclKind::Alias(body) => self.row(body, &parts),
                _ if self.format.family(decl).is_some() => self.family(decl),
                DeclKind::Enum(_) | DeclKind::Object(_) | DeclKind::OneOf(_) | DeclKind::Union(_) => {
                    self.instance(decl, parts)
                }
            },
        }
    }

    fn parts(&mut self, kind: &RowKind) -> Vec<TypeId> {
        match kind {
            RowKind::Instance(decl, arguments) => match &self.format.decls[*decl].kind {
                DeclKind::Enum(choices) => vec![self.row(&choices.int.map_or(Type::Text, Type::Int), &[])],
                DeclKind::Alias(_) | DeclKind::Object(_) | DeclKind::OneOf(_) | DeclKind::Union(_) => {
                    self.format.decls[*decl].types().into_iter().map(|ty| self.row(ty, arguments)).collect()
                }
            },
            RowKind::Family(decl) => {
                self.format.family(*decl).into_iter().flatten().map(|member| self.table.declared(member)).collect()
            }
            RowKind::Plain(_) | RowKind::Matching { .. } => Vec::new(),
        }
    }
}

/// The lists that one row of a [`Schema`] borrows.
#[derive(Default)]
struct Lists<'a> {
    bases: Vec<TypeId>,
    properties: Vec<rt::Property<'a>>,
    cases: Vec<rt::Case<'a>>,
    variants: Vec<rt::Variant<'a>>,
}

impl Format {
    /// Calls `work` with the table that the runtime follows. It is the one that generated Rust holds, so this reads,
    /// checks and dumps files of the format with no compile step.
    pub fn with_schema<T>(&self, work: impl FnOnce(&Schema<'_>) -> T) -> T {
        let Self { table, settings, .. } = self;
        let lists: Vec<_> = table.rows.iter().map(|row| self.lists(row)).collect();
        let types: Vec<_> = table.rows.iter().zip(&lists).map(|(row, lists)| self.described(row, lists)).collect();
        let patterns: Vec<_> = table.patterns.iter().map(String::as_str).collect();
        let path: Vec<_> = settings.version.iter().flat_map(|version| &version.path).map(String::as_str).collect();
        work(&Schema {
            name: &self.header.name,
            root: table.declared(self.root),
            version: settings.version.as_ref().map(|v| rt::Version { path: &path, known: v.known, default: v.default }),
            layout: rt::Layout { indent: &settings.indent, sorted: settings.sorted, split_empty: settings.split_empty },
            closed: settings.closed,
            null_is_nan: settings.null_is_nan,
            patterns: rt::Patterns::new(&patterns),
            types: &types,
        })
    }

    /// The name of a type of that table, such as `Pair<f64, str>`.
    pub fn type_name(&self, id: TypeId) -> &str {
        self.table.rows[id].name.split(" #").next().unwrap_or_default()
    }

    /// Where the schema declares a type of that table or, if it has one with this key, its property or alternative.
    pub fn declared_at(&self, id: TypeId, key: Option<&str>) -> Span {
        self.member_at(id, key).unwrap_or(self.decls[self.table.origin(id)].span)
    }

    /// Where the schema declares the member of a row's type that has this key.
    pub(crate) fn member_at(&self, id: TypeId, key: Option<&str>) -> Option<Span> {
        match &self.decls[self.table.origin(id)].kind {
            DeclKind::Object(object) => object.properties.iter().find(|p| Some(&*p.key) == key).map(|p| p.span),
            DeclKind::OneOf(cases) => cases.iter().find(|case| Some(&*case.key) == key).map(|case| case.span),
            DeclKind::Alias(_) | DeclKind::Enum(_) | DeclKind::Union(_) => None,
        }
    }

    pub(crate) fn patterns(&self) -> &[String] {
        &self.table.patterns
    }

    fn lists(&self, row: &Row) -> Lists<'_> {
        let mut lists = Lists::default();
        let RowKind::Instance(decl, _) = row.kind else { return lists };
        match &self.decls[decl].kind {
            DeclKind::Alias(_) => {}
            DeclKind::Enum(choices) => {
                for variant in &choices.variants {
                    let number = variant.value.as_number().and_then(|number| number.as_i128());
                    let text = rt::Literal::Text(variant.value.as_str().unwrap_or_default());
                    lists
                        .variants
                        .push(rt::Variant { value: number.map_or(text, rt::Literal::Int), versions: variant.versions });
                }
            }
            DeclKind::Object(object) => {
                lists.bases.extend(object.ancestors.iter().map(|&base| self.table.declared(base)));
                for (super::Property { key, presence, versions, .. }, &ty) in object.properties.iter().zip(&row.parts) {
                    lists.properties.push(rt::Property { key, ty, presence: *presence, versions: *versions });
                }
            }
            DeclKind::OneOf(cases) | DeclKind::Union(cases) => {
                let typed = cases.iter().zip(&row.parts);
                lists.cases.extend(typed.map(|(case, &ty)| rt::Case { key: &case.key, ty, versions: case.versions }));
            }
        }
        lists
    }

    fn described<'a>(&'a self, row: &'a Row, lists: &'a Lists<'a>) -> rt::Type<'a> {
        let name = row.name.as_str();
        match row.kind {
            RowKind::Plain(ty) => ty,
            RowKind::Matching { pattern, warn, named } => {
                rt::Type::Matching { name: if named { name } else { "" }, pattern, warn }
            }
            RowKind::Family(_) => rt::Type::Family { name, members: &row.parts },
            RowKind::Instance(decl, _) => match &self.decls[decl].kind {
                DeclKind::Alias(_) => unreachable!("an alias has no row"),
                DeclKind::Enum(choices) => {
                    rt::Type::Enum { name, of: row.parts[0], open: choices.open, variants: &lists.variants }
                }
                DeclKind::OneOf(_) => rt::Type::OneOf(name, &lists.cases),
                DeclKind::Union(_) => rt::Type::Union(name, &lists.cases),
                DeclKind::Object(object) => rt::Type::Object(rt::Object {
                    name,
                    tag_key: object.tag_key.as_deref(),
                    tag: object.tag.as_deref(),
                    versions: object.versions,
                    bases: &lists.bases,
                    id: object.id().map(|(index, property)| (index, property.owner)),
                    properties: &lists.properties,
                }),
            },
        }
    }
}
