//! Syntax to model.
//!
//! 1. **Declare** ([`declare`], [`unions`], [`enums`]): expand layouts and generics, and find the shape of each field.
//! 2. **Resolve** ([`steps`], [`types`], [`expr`]): with every shape known, resolve types and expressions.
//! 3. **Derive** ([`derive`], [`assemble`]): find how each `let` is written, and put the steps in their final order.
//! 4. **Relate** ([`facts`], [`writable`]): sizes, recursion, and whatever could be read but not written back.
//!    [`circular`] finds what must be kept for that, and [`doubts`] warns where nothing would do.
//!
//! After a mistake a placeholder stands in, so that one run finds the others too.

mod arrays;
mod assemble;
mod bits;
mod calls;
mod checksums;
mod circular;
mod consts;
mod declare;
mod derive;
mod doubts;
mod draft;
mod enums;
mod expr;
mod facts;
mod joined;
mod memory;
mod names;
mod order;
mod places;
mod rules;
mod scope;
mod shapes;
mod special;
mod steps;
mod types;
mod unions;
mod writable;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::binary::*;
use crate::syntax::binary::{self as parse, ast};
use crate::syntax::{TokenKind, Unit};
use crate::{Sources, Span};
use draft::Draft;
use scope::{Context, Mode};

/// How many parts a schema may have once its aliases, layouts and generics are expanded.
const FUEL: usize = 200_000;
/// How deeply those may nest.
const MAX_DEPTH: usize = 96;
const MAX_DECLS: usize = 2000;

/// The unit's format, if it has one. The model is sound only if no mistake was reported.
pub(super) fn check(unit: &Unit, sources: &Sources, diagnostics: &mut Diagnostics) -> Option<Format> {
    let files: Vec<_> = unit.files.iter().map(|tokens| parse::file(tokens, diagnostics)).collect();
    let mut format = format(&files, sources, diagnostics)?;
    for token in unit.files.iter().flat_map(|tokens| tokens.iter()) {
        if let TokenKind::Int(number) = token.kind {
            let digits =
                sources.snippet(token.span).strip_prefix("0x").map_or(0, |digits| digits.replace('_', "").len());
            format.spellings.entry(number.into()).or_default().push((token.span, digits));
        }
    }
    let spans = unit.files.iter().flat_map(|tokens| tokens.iter()).map(|token| token.span);
    let is_word = |text: &str| !matches!(text, "" | ",") && !text.starts_with("//");
    format.words = spans.filter(|span| is_word(sources.snippet(*span))).collect();
    format.words.sort();
    Some(Format { fingerprint: fingerprint(&files, &format.words, sources), ..format })
}

/// The sum of a hash of each declaration, so that their order and the files that they are in make no difference.
fn fingerprint(files: &[Vec<ast::Decl>], words: &[Span], sources: &Sources) -> u64 {
    let imported = files[1..].iter().flatten().filter(|decl| !matches!(decl.kind, ast::DeclKind::Format(_)));
    let hash = |ast::Decl { span, .. }: &ast::Decl| {
        let rank = |start| words.partition_point(|word| (word.file, word.start) < (span.file, start));
        let mut hasher = DefaultHasher::new();
        words[rank(span.start)..rank(span.end)].iter().for_each(|word| sources.snippet(*word).hash(&mut hasher));
        hasher.finish()
    };
    files[0].iter().chain(imported).map(hash).fold(0, u64::wrapping_add)
}

struct Checker<'a> {
    sources: &'a Sources,
    diagnostics: &'a mut Diagnostics,
    endian: Endian,
    names: BTreeMap<&'a str, &'a ast::Decl>,
    /// The names in Rust that a made-up one must avoid.
    rust_names: HashSet<String>,
    decls: Vec<Decl>,
    /// What is known of each declaration that is not in its model.
    drafts: Vec<Draft<'a>>,
    /// How many of them have been declared.
    declared: usize,
    /// By name and type arguments.
    instances: HashMap<String, DeclId>,
    functions: Vec<Function>,
    /// With `None` while the function's own body is being resolved, or if that failed.
    function_ids: HashMap<&'a str, Option<(usize, expr::Kind)>>,
    /// The functions whose bodies are being resolved.
    open_functions: Vec<&'a str>,
    codecs: Vec<CustomCodec>,
    features: BTreeSet<&'static str>,
    harder: Option<&'static str>,
    links: special::Links,
    cx: Context,
    fuel: usize,
    depth: usize,
}

fn format<'a>(files: &'a [Vec<ast::Decl>], sources: &'a Sources, diagnostics: &'a mut Diagnostics) -> Option<Format> {
    let mut lines = files[0].iter().filter_map(|decl| match &decl.kind {
        ast::DeclKind::Format(line) => Some((decl, &**line)),
        _ => None,
    });
    let line = lines.next();
    for (extra, _) in lines {
        diagnostics.error(extra.name.span, "a file can declare only one format");
    }
    let mut checker = Checker {
        sources,
        diagnostics,
        endian: line.and_then(|(_, line)| line.endian).unwrap_or_default(),
        names: BTreeMap::new(),
        rust_names: HashSet::new(),
        decls: Vec::new(),
        drafts: Vec::new(),
        declared: 0,
        instances: HashMap::new(),
        functions: Vec::new(),
        function_ids: HashMap::new(),
        open_functions: Vec::new(),
        codecs: Vec::new(),
        features: BTreeSet::new(),
        harder: None,
        links: special::Links::default(),
        cx: Context::default(),
        fuel: FUEL,
        depth: 0,
    };
    checker.collect_names(files.iter().flatten());
    checker.declare_all(files.iter().flatten());
    let head = line.map(|(decl, line)| checker.format_line(decl, line));
    checker.spread_order(head.as_ref().and_then(|(root, _)| *root));
    checker.resolve_all();
    checker.link();
    if checker.fuel == 0 {
        return None;
    }
    for id in (0..checker.decls.len()).map(DeclId) {
        checker.finish_struct(id);
    }
    let root = head.as_ref().and_then(|(root, _)| *root);
    checker.relate(root);
    checker.check_writable(root);
    checker.check_type_names();
    checker.keep_circular_values();
    checker.warn_of_checksum_cycles(root);
    checker.warn_of_imported_orders(files[1..].iter().flatten());

    let ((_, line), (root, signature)) = line.zip(head)?;
    let (root, mut header) = (root?, line.header.clone());
    header.root.clone_from(&checker.decls[root.0].name);
    Some(Format {
        header,
        endian: checker.endian,
        root,
        root_shape: Shape::Named(root),
        signature: signature.or_else(|| leading_magic(&checker.decls[root.0])),
        default_code: line.default_code,
        decls: checker.decls,
        functions: checker.functions,
        codecs: checker.codecs,
        features: checker.features,
        derives: Derives::default(),
        harder: checker.harder,
        fingerprint: 0,
        spellings: BTreeMap::new(),
        words: Vec::new(),
        shorthands: files.iter().flatten().filter(|decl| is_shorthand(decl)).map(|decl| decl.name.span).collect(),
    })
}

fn is_shorthand(decl: &ast::Decl) -> bool {
    use ast::DeclKind::*;
    matches!(decl.kind, Alias(_) | Const(_) | Function(_) | Codec(_))
}

/// The signature of a format that gives none: the constant bytes that it begins with.
fn leading_magic(root: &Decl) -> Option<Expr> {
    Some(Expr::PeekIs(root.as_struct()?.leading_magic()?.to_vec(), Expr::Int(0).into()))
}

impl<'a> Checker<'a> {
    fn error(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.taint();
        self.diagnostics.error(span, message)
    }

    /// Notes that the declaration in hand has a placeholder in it, which later checks must not draw conclusions from.
    fn taint(&mut self) {
        if let Some(decl) = self.cx.decl {
            self.drafts[decl.0].damaged = true;
        }
    }

    /// Runs `expand`, unless the schema has already expanded too far.
    fn deeper<T>(&mut self, span: Span, expand: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.fuel == 0 {
            return None;
        }
        if self.fuel == 1 || self.depth == MAX_DEPTH {
            self.give_up(span);
            return None;
        }
        self.fuel -= 1;
        self.depth += 1;
        let result = expand(self);
        self.depth -= 1;
        result
    }

    fn give_up(&mut self, span: Span) {
        if std::mem::take(&mut self.fuel) == 0 {
            return;
        }
        self.error(span, "this expands without end, or past all reason").help(
            "an alias, a layout or a constant cannot use itself, and a generic can use itself only with the same types",
        );
    }

    /// Runs `resolve` in another context.
    fn within<T>(&mut self, cx: Context, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.cx, cx);
        let result = resolve(self);
        self.cx = outer;
        result
    }

    /// The source of `span` on one line.
    fn text(&self, span: Span) -> String {
        self.sources.snippet(span).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn record(&mut self, id: DeclId) -> &mut Struct {
        match &mut self.decls[id.0].kind {
            DeclKind::Struct(record) => record,
            _ => unreachable!("only structs have fields and steps"),
        }
    }

    /// Declares everything that is not generic, whether or not the root uses it.
    fn declare_all(&mut self, decls: impl Iterator<Item = &'a ast::Decl>) {
        let decls: Vec<_> = decls.filter(|decl| self.is_named(decl) && decl.generics.is_empty()).collect();
        for decl in &decls {
            match &decl.kind {
                ast::DeclKind::Struct(_) | ast::DeclKind::Union { .. } | ast::DeclKind::Enum { .. } => {
                    self.instantiate(decl, &[], &Rc::default(), decl.name.span);
                }
                ast::DeclKind::Alias(ty) => _ = self.shape(ty, &Rc::default()),
                ast::DeclKind::Codec(path) => self.custom_codec(decl, path),
                _ => {}
            }
        }
        self.declare_pending();
        for decl in decls {
            match &decl.kind {
                ast::DeclKind::Function(_) => _ = self.function(decl, decl.name.span),
                ast::DeclKind::Const(value) => {
                    _ = self.within(Context::default(), |c| c.expr(value, &Rc::default(), None))
                }
                _ => {}
            }
        }
    }

    fn declare_pending(&mut self) {
        while self.declared < self.decls.len() {
            let id = DeclId(self.declared);
            self.declared += 1;
            self.within(Context::of(id), |checker| checker.declare(id));
        }
    }

    /// Resolving can name further instances, which are then resolved in their turn.
    fn resolve_all(&mut self) {
        let mut next = 0;
        while next < self.decls.len() {
            let id = DeclId(next);
            self.within(Context::of(id), |checker| match checker.decls[id.0].kind {
                DeclKind::Struct(_) => checker.resolve_struct(id),
                DeclKind::Union(_) => checker.resolve_union(id),
                DeclKind::Enum(_) => {}
            });
            self.declare_pending();
            next += 1;
        }
    }

    /// The root and the signature.
    fn format_line(&mut self, decl: &ast::Decl, line: &'a ast::FormatLine) -> (Option<DeclId>, Option<Expr>) {
        if line.endian.is_none() && !decl.damaged {
            self.error(decl.name.span, "the format has no `endian`").help("add `endian: little` or `endian: big`");
        }
        let signature = line.signature.as_ref().map(|signature| {
            let cx = Context { mode: Mode::Signature, ..Context::default() };
            self.within(cx, |checker| checker.condition(signature, &Rc::default()))
        });
        let root = line.root.as_ref().and_then(|name| {
            let found = self.lookup(name, "type")?;
            let id = self.instances.get(&name.text).copied();
            let id = id.filter(|id| self.decls[id.0].as_struct().is_some() && found.params.is_empty());
            if id.is_none() {
                self.error(name.span, "the root must be a struct with no parameters");
            }
            id
        });
        (root, signature)
    }
}
