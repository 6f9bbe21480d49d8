//! Top-level names, and keeping all names apart once they are spelled the Rust way.

use std::collections::HashMap;

use formwork_runtime::Codec;

use super::Checker;
use super::calls::is_builtin_function;
use super::scope::{Binding, Scope};
use super::shapes::{BUILTIN_TYPES, is_builtin_type};
use crate::Span;
use crate::model::binary::*;
use crate::model::names::{type_name, value_name};
use crate::notes::PROBE;
use crate::syntax::Name;
use crate::syntax::binary::ast;

/// `base`, or the first of `base_2`, `base_3` and so on that is not taken.
pub(super) fn unique(base: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{base}_{number}"));
    std::iter::once(base.to_owned()).chain(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

impl<'a> Checker<'a> {
    pub(super) fn collect_names(&mut self, decls: impl Iterator<Item = &'a ast::Decl>) {
        for decl in decls {
            let Name { text, span } = &decl.name;
            self.rust_names.extend((!matches!(decl.kind, ast::DeclKind::Format(_))).then(|| type_name(text)));
            let is_builtin = match decl.kind {
                ast::DeclKind::Format(_) => continue,
                ast::DeclKind::Broken => {
                    self.names.entry(text).or_insert(decl);
                    continue;
                }
                ast::DeclKind::Function(_) => is_builtin_function(text),
                ast::DeclKind::Codec(_) => Codec::ALL.iter().any(|codec| codec.name() == text),
                _ => is_builtin_type(text),
            };
            match self.names.get(&**text).filter(|first| !matches!(first.kind, ast::DeclKind::Broken)) {
                _ if is_builtin => _ = self.error(*span, format!("`{text}` is built in")).help("choose another name"),
                Some(first) => {
                    let first = first.name.span;
                    self.error(*span, format!("`{text}` is declared twice")).related(first, "first here");
                }
                None => _ = self.names.insert(text, decl),
            }
        }
    }

    /// Whether this is the declaration that its name stands for.
    pub(super) fn is_named(&self, decl: &ast::Decl) -> bool {
        self.names.get(&*decl.name.text).is_some_and(|named| std::ptr::eq(*named, decl))
    }

    /// Notes for editors that a name at `used` stands for the one at `declared`, or for something built in.
    pub(super) fn refer(&mut self, used: Span, declared: impl Into<Option<Span>>) {
        self.diagnostics.notes.refer(used, declared);
    }

    /// What the name at `span` means in `scope`.
    pub(super) fn find(&mut self, name: &str, span: Span, scope: &Scope<'a>) -> Option<Binding<'a>> {
        let (declared, binding) = scope.find_declared(name)?;
        self.refer(span, declared);
        Some(binding)
    }

    /// Whether a name that `decl` lacks may only have been lost to a mistake of syntax.
    pub(super) fn may_be_lost(&self, decl: DeclId, name: &str) -> bool {
        self.drafts[decl.0].incomplete && name != PROBE
    }

    /// The declaration of a `what`, which is "type" or "layout".
    pub(super) fn lookup(&mut self, name: &Name, what: &str) -> Option<&'a ast::Decl> {
        let describe = |decl: &ast::Decl| match decl.kind {
            ast::DeclKind::Layout(_) => "layout",
            ast::DeclKind::Function(_) => "function",
            ast::DeclKind::Const(_) => "constant",
            ast::DeclKind::Codec(_) => "codec",
            _ => "type",
        };
        let Name { text, span } = name;
        let found = self.names.get(&**text).copied();
        self.refer(*span, found.map(|decl| decl.name.span));
        match found {
            Some(ast::Decl { kind: ast::DeclKind::Broken, .. }) => self.taint(),
            Some(decl) if describe(decl) == what => return Some(decl),
            Some(decl) => {
                let mistake = self.error(*span, format!("`{text}` is a {}, not a {what}", describe(decl)));
                if describe(decl) == "layout" {
                    mistake.help(format!("put its fields here with `use {text}`"));
                }
            }
            None => {
                let declared = self.names.iter().filter(|(_, decl)| describe(decl) == what).map(|(name, _)| *name);
                let known: Vec<_> = declared.chain(BUILTIN_TYPES.iter().copied().filter(|_| what == "type")).collect();
                let mistake = self.error(*span, format!("there is no {what} named `{text}`")).suggest(text, known);
                if text.eq_ignore_ascii_case("string") {
                    mistake.help("say how it is stored, as in `str[prefix u16]`, `str[length]` or `str[nul]`");
                }
            }
        }
        None
    }

    /// A name for a type that the schema does not name.
    pub(super) fn made_up_name(&mut self, base: &str) -> String {
        let name = unique(base, |name| self.rust_names.contains(&type_name(&name.replace('_', "")))).replace('_', "");
        self.rust_names.insert(type_name(&name));
        name
    }

    /// Reports names that are the same, or that `spell` makes the same.
    pub(super) fn check_distinct(
        &mut self,
        names: impl IntoIterator<Item = (String, Span)>,
        spell: fn(&str) -> String,
    ) {
        let mut seen = HashMap::new();
        for (name, span) in names {
            match seen.insert(spell(&name), (name.clone(), span)) {
                Some((other, first)) if other == name => {
                    self.error(span, format!("`{name}` is declared twice")).related(first, "first here");
                }
                Some((other, first)) => {
                    self.error(span, format!("`{name}` and `{other}` would both be `{}` in Rust", spell(&name)))
                        .related(first, "the other one");
                }
                None => {}
            }
        }
    }

    pub(super) fn check_type_names(&mut self) {
        let types: Vec<_> = self.decls.iter().map(|decl| (decl.name.clone(), decl.span)).collect();
        self.check_distinct(types, type_name);
        let functions: Vec<_> = self.functions.iter().map(|function| (function.name.clone(), function.span)).collect();
        self.check_distinct(functions, value_name);
    }

    pub(super) fn custom_codec(&mut self, decl: &ast::Decl, path: &Name) {
        let is_segment = |(index, segment): (usize, &str)| {
            let is_name = segment.starts_with(|c: char| c.is_ascii_alphabetic())
                && segment.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            let is_keyword = segment == "Self"
                || (segment.chars().all(|c| c.is_ascii_lowercase()) && value_name(segment) != segment);
            is_name && (!is_keyword || segment == "super" || (index == 0 && matches!(segment, "crate" | "self")))
        };
        if !path.text.split("::").enumerate().all(is_segment) {
            self.error(path.span, "this is not a Rust path")
                .help("name a `static` of type `formwork_runtime::CustomCodec`, as in \"crate::codecs::MY_CODEC\"");
        }
        self.codecs.push(CustomCodec { name: decl.name.text.clone(), path: path.text.clone() });
    }
}
