//! Types that refer to themselves: which are refused, and where Rust needs a `Box`.

use formwork_runtime::json::{self as rt, Kind, Presence, Schema, TypeId, Value};

use super::{Checker, MAX_CHAIN};
use crate::model::json::table::Table;
use crate::model::json::{Decl, DeclId, DeclKind, Format, Type};

/// How many types one alias may stand for, and how many values one default may be made of.
const MOST_PARTS: usize = 10_000;

/// The nodes of a graph, each after those that it has edges to, and the edges that close a cycle and so were ignored.
pub(super) fn dependency_order(edges: &[Vec<usize>]) -> (Vec<usize>, Vec<(usize, usize)>) {
    let (mut order, mut cycles) = (Vec::new(), Vec::new());
    let (mut entered, mut done) = (vec![false; edges.len()], vec![false; edges.len()]);
    for start in 0..edges.len() {
        let mut open = Vec::new();
        if !std::mem::replace(&mut entered[start], true) {
            open.push((start, edges[start].iter()));
        }
        while let Some((node, targets)) = open.last_mut() {
            match targets.next() {
                Some(&next) if !std::mem::replace(&mut entered[next], true) => open.push((next, edges[next].iter())),
                Some(&next) if !done[next] => cycles.push((*node, next)),
                Some(_) => {}
                None => {
                    done[*node] = true;
                    order.push(*node);
                    open.pop();
                }
            }
        }
    }
    (order, cycles)
}

/// Calls `visit` on each named type that Rust would hold inline in `ty`, or might by way of a type argument.
fn inline_uses(ty: &mut Type, visit: &mut impl FnMut(DeclId, &mut bool)) {
    match ty {
        Type::List(..) | Type::Map(_) => return,
        Type::Named { decl, boxed, .. } => visit(*decl, boxed),
        _ => {}
    }
    ty.parts_mut().iter_mut().for_each(|part| inline_uses(part, visit));
}

impl Checker<'_> {
    /// An alias that names itself, or that stands for too much, becomes `any`.
    pub(super) fn break_alias_cycles(&mut self) {
        /// How deep and how large `ty` can be with its aliases written out.
        fn measure(ty: &Type, aliases: &[(usize, usize)]) -> (usize, usize) {
            let parts = ty.parts().iter().map(|part| measure(part, aliases));
            let (depth, size) = parts.fold((0, 1), |(depth, size), part| (part.0.max(depth), part.1 + size));
            let own = if let Type::Named { decl, .. } = ty { aliases[*decl] } else { (0, 1) };
            (depth + own.0 + 1, size.saturating_mul(own.1).min(MOST_PARTS + 1))
        }
        let named = |ty: &Type| if let Type::Named { decl, .. } = ty { Some(*decl) } else { None };
        let uses = |decl: &Decl| match &decl.kind {
            DeclKind::Alias(ty) => ty.all().filter_map(named).collect(),
            _ => Vec::new(),
        };
        let (order, cycles) = dependency_order(&self.format.decls.iter().map(uses).collect::<Vec<_>>());
        for (id, _) in cycles {
            let decl = &mut self.format.decls[id];
            self.diagnostics
                .error(decl.span, format!("the alias `{}` stands for itself", decl.name))
                .help("a type that contains itself must be a `struct`, an `object`, a `oneof` or a `union`");
            decl.kind = DeclKind::Alias(Type::Any);
        }
        let mut aliases = vec![(0, 1); order.len()];
        for id in order {
            let decl = &mut self.format.decls[id];
            let mut measures = decl.types().into_iter().map(|ty| measure(ty, &aliases));
            if measures.clone().any(|(depth, size)| depth > MAX_CHAIN || size > MOST_PARTS) {
                self.diagnostics
                    .error(decl.span, format!("a type in `{}` is too large or nests too deeply", decl.name));
                decl.types_mut().into_iter().for_each(|ty| *ty = Type::Any);
            } else if let DeclKind::Alias(_) = decl.kind {
                aliases[id] = measures.next().unwrap_or_default();
            }
        }
    }

    pub(super) fn box_recursion(&mut self) {
        // The enum of a family has boxes already.
        let is_family: Vec<_> = (0..self.format.decls.len()).map(|id| self.format.family(id).is_some()).collect();
        let mut edges = vec![Vec::new(); is_family.len()];
        for (decl, edges) in self.format.decls.iter_mut().zip(&mut edges) {
            for ty in decl.types_mut() {
                inline_uses(ty, &mut |used, _| edges.extend((!is_family[used]).then_some(used)));
            }
        }
        let reaches = |from: DeclId, to: DeclId| {
            let (mut pending, mut seen) = (vec![from], vec![false; edges.len()]);
            while let Some(id) = pending.pop() {
                if !std::mem::replace(&mut seen[id], true) {
                    pending.extend(&edges[id]);
                }
            }
            seen[to]
        };
        for (id, decl) in self.format.decls.iter_mut().enumerate() {
            // Every cycle passes through something other than an alias.
            if !matches!(decl.kind, DeclKind::Alias(_)) {
                for ty in decl.types_mut() {
                    inline_uses(ty, &mut |used, boxed| *boxed = !is_family[used] && reaches(used, id));
                }
            }
        }
    }

    /// Spells out the generics, and makes the checks that need their arguments.
    pub(super) fn tabulate(&mut self) {
        match Table::new(&self.format, true) {
            Ok(table) => self.format.table = table,
            Err(id) => {
                let Decl { name, span, .. } = &self.format.decls[id];
                self.diagnostics
                    .error(*span, format!("`{name}` expands without end"))
                    .help("where a generic type contains itself, pass its parameters on unchanged");
                return;
            }
        }
        let (format, sound) = (&self.format, self.is_sound());
        let diagnostics = &mut *self.diagnostics;
        format.with_schema(|schema| {
            let mut refuse = |id: TypeId, problem: &str, help: &str| {
                let decl = &format.decls[format.table.origin(id)];
                diagnostics.error(decl.span, format!("`{}` {problem}", decl.name)).help(help);
            };
            if sound {
                check_choices(schema, &mut refuse);
            }
            check_finite(format, schema, &mut refuse);
        });
        self.format.table = Table::new(&self.format, false).unwrap_or_default();
    }
}

fn is_choice(schema: &Schema<'_>, id: TypeId) -> bool {
    matches!(schema.types[id], rt::Type::Union(_, [_, ..]) | rt::Type::Nullable(_))
}

/// The reader picks an alternative by the first character of a value.
fn check_choices(schema: &Schema<'_>, refuse: &mut impl FnMut(TypeId, &str, &str)) {
    let is_choice = |id: TypeId| is_choice(schema, id);
    for (id, ty) in schema.types.iter().enumerate() {
        match *ty {
            rt::Type::Nullable(of) if matches!(schema.types[of], rt::Type::Nullable(_)) => {
                refuse(id, "has `| null` on a type that has it already", "leave one of them out");
            }
            rt::Type::Union(_, cases) if cases.iter().any(|case| is_choice(case.ty)) => {
                refuse(
                    id,
                    "has an alternative that is a choice itself",
                    "list each type here, and put `| null` after the union",
                );
            }
            rt::Type::Union(_, cases) => {
                // A number that stands for `null` can share that kind: the first alternative gets it.
                for kind in Kind::ALL.into_iter().filter(|kind| *kind != Kind::Null) {
                    let mut takers = cases.iter().filter(|case| !is_choice(case.ty) && schema.takes(case.ty, kind));
                    if let Some((first, second)) = takers.next().zip(takers.next()) {
                        let problem = format!("cannot tell `{}` from `{}`: both can be {kind}", first.key, second.key);
                        refuse(
                            id,
                            &problem,
                            "objects are told apart by a tag, under an abstract base, or by a `oneof`",
                        );
                    }
                }
            }
            _ => {}
        }
    }
}

/// Every type has a Rust default, so making one must come to an end.
fn check_finite(format: &Format, schema: &Schema<'_>, refuse: &mut impl FnMut(TypeId, &str, &str)) {
    let needs = |(id, ty): (TypeId, &rt::Type<'_>)| match *ty {
        rt::Type::Family { members, .. } => members[members.len() - 1..].to_vec(),
        rt::Type::OneOf(_, [first, ..]) | rt::Type::Union(_, [first, ..]) => vec![first.ty],
        rt::Type::Object(object) => {
            let declared = format.decls[format.table.origin(id)].object().map_or(&[][..], |object| &object.properties);
            let mut needed = Vec::new();
            for (property, declared) in object.properties.iter().zip(declared) {
                match &declared.default {
                    Some(default) => objects_in(schema, property.ty, default, &mut needed),
                    None => needed.extend((property.presence == Presence::Required).then_some(property.ty)),
                }
            }
            needed
        }
        _ => Vec::new(),
    };
    let edges: Vec<_> = schema.types.iter().enumerate().map(needs).collect();
    let (order, cycles) = dependency_order(&edges);
    for (_, id) in cycles {
        let help = "make a property on the way optional or a list, or begin a choice with an alternative that ends";
        refuse(id, "always contains itself", help);
    }
    let mut measures = vec![(0, 0); edges.len()];
    for id in order {
        let parts = edges[id].iter().map(|&part| measures[part]);
        let (depth, size) =
            parts.fold((1, 1), |(depth, size), part: (usize, usize)| (depth.max(part.0 + 1), size + part.1));
        if depth > MAX_CHAIN || size > MOST_PARTS {
            refuse(id, "always contains too many values, or nests them too deeply", "make some properties optional");
        } else {
            measures[id] = (depth, size);
        }
    }
}

/// Adds the type of each object that `value`, which is of the type `id`, holds.
fn objects_in(schema: &Schema<'_>, id: TypeId, value: &Value, found: &mut Vec<TypeId>) {
    let mut by_key =
        |key: &str, ty: TypeId| value.get(key).into_iter().for_each(|part| objects_in(schema, ty, part, found));
    match (schema.types[id], value) {
        (rt::Type::Object(object), Value::Object(_)) => {
            object.properties.iter().for_each(|property| by_key(property.key, property.ty));
            found.push(id);
        }
        (rt::Type::OneOf(_, cases), _) => cases.iter().for_each(|case| by_key(case.key, case.ty)),
        (rt::Type::Map(item), Value::Object(members)) => members.keys().for_each(|key| by_key(key, item)),
        (rt::Type::List(item, _), Value::Array(items)) => {
            items.iter().for_each(|part| objects_in(schema, item, part, found))
        }
        (rt::Type::Nullable(of), _) => objects_in(schema, of, value, found),
        (rt::Type::Union(_, cases), _) => {
            // A union directly inside another has been refused, and could lead back here.

            cases
                .iter()
                .filter(|case| !is_choice(schema, case.ty))
                .for_each(|case| objects_in(schema, case.ty, value, found));
        }
        _ => {}
    }
}
