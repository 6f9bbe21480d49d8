//! Syntax to the checked model. A mistake leaves `any` in its place, so that checking goes on and finds the rest.

mod decls;
mod defaults;
mod inherit;
mod recursion;
mod types;

use std::collections::HashMap;

use formwork_runtime::json::{Presence, Versions};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::json::table::Table;
use crate::model::json::{DeclId, Format, MAX_CHAIN, Object, Type, Version};
use crate::syntax::json::{self as parse, ast};
use crate::syntax::{Cursor, Name, Unit};
use crate::{Sources, Span};

struct Checker<'a> {
    line: &'a ast::FormatLine,
    syntax: &'a [ast::Decl],
    names: HashMap<&'a str, DeclId>,
    format: Format,
    diagnostics: &'a mut Diagnostics,
    /// How many mistakes there were before this format.
    earlier: usize,
}

pub(crate) fn check(unit: &Unit, _: &Sources, diagnostics: &mut Diagnostics) -> Option<Format> {
    let earlier = diagnostics.count();
    let (mut line, mut syntax) = (None::<Box<ast::FormatLine>>, Vec::new());
    for (index, tokens) in unit.files.iter().enumerate() {
        for item in parse::items(&mut Cursor::new(tokens, diagnostics)) {
            match (item, &line) {
                (ast::Item::Decl(decl), _) => syntax.push(*decl),
                // An imported format lends its types only.
                (ast::Item::Format(_), _) if index > 0 => {}
                (ast::Item::Format(first), None) => line = Some(first),
                (ast::Item::Format(second), Some(first)) => {
                    let mistake = diagnostics.error(second.header.span, "a file has one `format` line");
                    mistake.related(first.header.span, "the first");
                }
            }
        }
    }
    let line = line?;
    let (header, settings) = (line.header.clone(), line.settings.clone());
    let format = Format { header, settings, decls: Vec::new(), root: 0, table: Table::default() };
    let mut checker = Checker { line: &line, syntax: &syntax, names: HashMap::new(), format, diagnostics, earlier };
    checker.declare();
    checker.break_alias_cycles();
    checker.inherit();
    checker.check_uses();
    checker.check_parameters();
    checker.evaluate_defaults();
    checker.find_root();
    checker.box_recursion();
    checker.tabulate();
    checker.is_sound().then_some(checker.format)
}

impl Checker<'_> {
    fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.error(span, message)
    }

    /// Whether there has been no mistake. After one, a check that `any` would mislead is left out.
    fn is_sound(&self) -> bool {
        self.diagnostics.count() == self.earlier
    }

    /// Reports each of `names` that an earlier one has.
    fn unique<S: AsRef<str>>(&mut self, what: &str, names: impl IntoIterator<Item = (S, Span)>) {
        let mut seen: HashMap<String, Span> = HashMap::new();
        for (name, span) in names {
            let name = name.as_ref();
            if let Some(&first) = seen.get(name) {
                self.error(span, format!("the {what} `{name}` is given twice")).related(first, "first here");
            }
            seen.entry(name.to_owned()).or_insert(span);
        }
    }

    fn versions(&mut self, marks: &ast::Marks) -> Versions {
        let known = self.line.version.as_ref().map(|(_, known)| *known);
        for (number, span) in marks.since.into_iter().chain(marks.until) {
            if !self.line.versioned {
                self.error(span, "this format has no versions")
                    .help("say in the `format` line where a file states its version: `version: meta.version in 1..=3`");
            } else if let Some(known) = known.filter(|known| !known.contains(number)) {
                self.error(span, format!("there is no version {number}"))
                    .help(format!("the `format` line gives `{}..={}`", known.since, known.until));
            }
        }
        if let Some(((since, start), (until, end))) = marks.since.zip(marks.until).filter(|((a, _), (b, _))| a > b) {
            self.error(start.to(end), format!("no version is both since {since} and until {until}"));
            return Versions::ALL;
        }
        let end = |mark: Option<(u32, Span)>, or| mark.map_or(or, |(number, _)| number);
        Versions { since: end(marks.since, 0), until: end(marks.until, u32::MAX) }
    }

    /// The object that `name` names, for a use that `role` describes.
    fn object_named(&mut self, name: &Name, role: &str) -> Option<DeclId> {
        let Some(&id) = self.names.get(name.text.as_str()) else {
            let known = self.syntax.iter().map(|decl| &decl.name.text);
            self.error(name.span, format!("unknown type `{}`", name.text)).suggest(&name.text, known);
            return None;
        };
        let decl = &self.syntax[id];
        self.diagnostics.notes.refer(name.span, decl.name.span);
        match decl.kind {
            ast::DeclKind::Object(_) if decl.parameters.is_empty() => return Some(id),
            ast::DeclKind::Broken => {}
            _ => {
                self.error(name.span, format!("`{}` cannot be {role}", name.text))
                    .related(decl.name.span, "declared here")
                    .help("name an `object` or a `struct` that has no type parameters");
            }
        }
        None
    }

    fn find_root(&mut self) {
        let Some(name) = &self.line.root else { return };
        let Some(root) = self.object_named(name, "the root") else { return };
        self.format.root = root;
        let object = self.format.decls[root].object();
        let reserved = object.and_then(|object| object.properties.iter().find(|property| property.key == "$format"));
        if let Some(property) = reserved {
            self.diagnostics
                .error(property.span, "the root cannot have the key `$format`")
                .help("a dump adds that key");
        }
        if object.is_some_and(|object| object.is_abstract) || self.format.family(root).is_some() {
            self.error(name.span, format!("`{}` cannot be the root", name.text))
                .help("a whole file is of one type: it cannot be abstract, nor a tagged object with descendants");
        } else if let Some((path, known)) = &self.line.version {
            self.format.settings.version = self.find_version(root, path, *known);
        }
    }

    fn find_version(&mut self, root: DeclId, path: &[Name], known: Versions) -> Option<Version> {
        let mut ty = Type::Named { decl: root, arguments: Vec::new(), boxed: false };
        let (mut keys, mut last) = (Vec::new(), None);
        for name in path {
            let holder = match &ty {
                Type::Named { decl, .. } if self.format.family(*decl).is_none() => self.format.decls[*decl].object(),
                _ => None,
            };
            let properties = holder.map_or(&[][..], |Object { properties, .. }| properties);
            let Some(property) = properties.iter().find(|property| property.name == name.text).cloned() else {
                if self.is_sound() || holder.is_some() {
                    let mistake =
                        self.diagnostics.error(name.span, format!("there is no property `{}` here", name.text));
                    mistake.suggest(&name.text, properties.iter().map(|property| &property.name));
                }
                return None;
            };
            self.diagnostics.notes.refer(name.span, property.span);
            if property.presence == Presence::Optional || property.versions != Versions::ALL {
                self.error(name.span, "every file must have a version")
                    .related(property.span, "this can be absent")
                    .help("make the property required, or give it a `default`");
                return None;
            }
            let arguments = ty.parts().to_vec();
            ty = self.format.unaliased(&property.ty.with(&arguments));
            keys.push(property.key.clone());
            last = Some((property, name.span));
        }
        let (property, span) = last?;
        if !matches!(self.format.unaliased(&property.ty), Type::Int(int) if int.holds(known.until.into())) {
            self.error(span, "a version must be an integer that can hold every version, with no range of its own")
                .related(property.span, "declared here");
        }
        let stated = property.default.as_ref().and_then(|default| u32::try_from(default.as_u64()?).ok());
        let default = stated.map_or(known.until, |number| number.clamp(known.since, known.until));
        Some(Version { path: keys, known, default, property: (property.owner, property.name) })
    }
}
