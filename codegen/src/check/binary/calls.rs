//! Built-in functions, and the schema's own.

use std::rc::Rc;

use formwork_runtime::{Checksum, Codec};

use super::Checker;
use super::expr::{Kind, NUMBER};
use super::scope::{Binding, Context, Mode, Scope};
use super::shapes::is_builtin_type;
use crate::Span;
use crate::model::binary::*;
use crate::syntax::Name;
use crate::syntax::binary::ast::{self, Argument, ExprKind};

const BUILTIN: &[&str] = &[
    "len", "has", "tag", "start", "end", "sizeof", "min", "max", "abs", "all", "any", "sum", "peek", "fits", "decoded",
];

/// Calls can double the work at each level, so the parts of a function are counted with its calls spelled out.
const MAX_FUNCTION_SIZE: usize = 10_000;

pub(super) fn checksum_named(name: &str) -> Option<Checksum> {
    Checksum::ALL.iter().copied().find(|algorithm| algorithm.name() == name)
}

pub(super) fn is_builtin_function(name: &str) -> bool {
    BUILTIN.contains(&name) || checksum_named(name).is_some()
}

/// The block in `crc32(decoded(block))`.
pub(super) fn decoded_argument(arguments: &[Argument]) -> Option<&ast::Expr> {
    let Argument { label: None, value, end: None } = arguments.first()? else { return None };
    let ExprKind::Call(name, inner) = &*value.kind else { return None };
    if let ("decoded", [block]) = (&*name.text, &**inner) { Some(&block.value) } else { None }
}

impl<'a> Checker<'a> {
    /// Exactly `count` arguments, with no labels and no ranges.
    fn plain_arguments(&mut self, name: &Name, arguments: &'a [Argument], count: usize) -> Option<Vec<&'a ast::Expr>> {
        if let Some(odd) = arguments.iter().find(|argument| argument.label.is_some() || argument.end.is_some()) {
            self.error(odd.value.span, "only a checksum takes a range or a label");
            return None;
        }
        if arguments.len() != count {
            let plural = if count == 1 { "" } else { "s" };
            self.error(
                name.span,
                format!("`{}` takes {count} argument{plural}, but is given {}", name.text, arguments.len()),
            );
            return None;
        }
        Some(arguments.iter().map(|argument| &argument.value).collect())
    }

    pub(super) fn call(
        &mut self,
        name: &Name,
        arguments: &'a [Argument],
        span: Span,
        scope: &Rc<Scope<'a>>,
    ) -> Option<(Expr, Kind)> {
        Some(match &*name.text {
            "len" | "has" | "tag" => {
                let argument = self.plain_arguments(name, arguments, 1)?[0];
                let place = self.place(argument, scope)?;
                let (value, kind) = self.about_place(&name.text, place, argument.span)?;
                if kind == NUMBER {
                    self.note_number(&value, span);
                }
                (value, kind)
            }
            "start" | "end" | "sizeof" => {
                let argument = self.plain_arguments(name, arguments, 1)?[0];
                let mut edge = |end| self.edge(argument, end, scope);
                let value = match &*name.text {
                    "sizeof" => Expr::binary(Op::Sub, edge(true)?, edge(false)?),
                    which => edge(which == "end")?,
                };
                (value, NUMBER)
            }
            "min" | "max" => {
                let both = self.plain_arguments(name, arguments, 2)?;
                let op = if name.text == "min" { Op::Min } else { Op::Max };
                (Expr::binary(op, self.number(both[0], scope), self.number(both[1], scope)), NUMBER)
            }
            "abs" => {
                let argument = self.plain_arguments(name, arguments, 1)?[0];
                let negated = Expr::binary(Op::Sub, Expr::Int(0), self.number(argument, scope));
                (Expr::binary(Op::Max, self.number(argument, scope), negated), NUMBER)
            }
            "peek" => {
                let both = self.plain_arguments(name, arguments, 2)?;
                self.peek_string(both[0], both[1], span, scope)?
            }
            "lzw" if !self.names.contains_key("lzw") => {
                let bits = self.plain_arguments(name, arguments, 1)?[0];
                let bits = self.number(bits, scope);
                (self.lzw(bits, span), Kind::Codec)
            }
            "was" | "changed" if !self.names.contains_key(&*name.text) => {
                let argument = self.plain_arguments(name, arguments, 1)?[0];
                match self.remember(name, argument, scope)? {
                    [was, _] if name.text == "was" => (was, NUMBER),
                    [was, now] => (Expr::binary(Op::Changed, was, now), Kind::Bool),
                }
            }
            _ if self.is_algorithm(name) => (self.digest(name, arguments, span, scope)?, NUMBER),
            _ => self.own_call(name, arguments, scope)?,
        })
    }

    /// GIF's LZW for values of so many bits. Unless that is a constant, a made-up function chooses.
    fn lzw(&mut self, bits: Expr, span: Span) -> Expr {
        const NAME: &str = "lzw";
        self.features.insert(NAME);
        if let Expr::Int(bits @ 2..=11) = bits {
            return Expr::Codec(Codec::Lzw(bits as u8));
        }
        let known = self.functions.iter().position(|function| function.name == NAME);
        let index = known.unwrap_or_else(|| {
            let param = Param { name: "bits".into(), shape: IntType::U8.shape() };
            let given = Expr::Get(Place::new(Root::Param(0), param.shape.clone()));
            let body = (2..=11u8).rfold(Expr::Codec(Codec::Lzw(0)), |others, bits| {
                let test = Expr::binary(Op::Eq, given.clone(), Expr::Int(bits.into()));
                Expr::choice(test, Expr::Codec(Codec::Lzw(bits)), others)
            });
            let (name, docs) = (NAME.into(), "The LZW of GIF, for values of 2 to 11 bits.".into());
            self.functions.push(Function { name, docs, span, params: vec![param], result: Outcome::Codec, body });
            self.functions.len() - 1
        });
        Expr::Call(index, vec![bits])
    }

    fn about_place(&mut self, function: &str, place: Place, span: Span) -> Option<(Expr, Kind)> {
        let union = if let Shape::Named(decl) = place.shape { self.decls[decl.0].as_union() } else { None };
        let mistake = match (function, &place.shape) {
            ("has", _) if matches!(place.root, Root::Field(id) if self.cx.decl.is_some_and(|decl| !self.decls[decl.0].fields()[id.0].is_stored())) => {
                "`has` needs a stored field"
            }
            ("has", _) => return Some((Expr::Has(place), Kind::Bool)),
            ("len", Shape::Packed(content)) if **content != Shape::Bytes => "`len` cannot measure a packed struct",
            (
                "len",
                Shape::Bytes | Shape::Str | Shape::Text | Shape::Array(..) | Shape::Shared(_) | Shape::Packed(_),
            ) => {
                return Some((Expr::Len(place), NUMBER));
            }
            ("len", _) => "`len` needs an array, a string or a packed block; `sizeof` gives the bytes of any field",
            _ => match union.filter(|union| !union.first_fit) {
                Some(union) => {
                    let kind = self.kind_of(&union.params.first()?.shape)?;
                    return Some((Expr::Tag(place), kind));
                }
                None => "`tag` needs a union that has a tag",
            },
        };
        self.error(span, mistake);
        None
    }

    /// The offset where a field or a block of this struct starts or ends.
    pub(super) fn edge(&mut self, written: &'a ast::Expr, end: bool, scope: &Rc<Scope<'a>>) -> Option<Expr> {
        let name = if let ExprKind::Name(name) = &*written.kind { name } else { "" };
        let in_struct = matches!(self.cx.mode, Mode::Layout | Mode::Formula | Mode::Quirk);
        let (decl, extent) = match self.cx.decl.filter(|_| in_struct).zip(self.find(name, written.span, scope)) {
            Some((decl, Binding::Field(id))) => (decl, self.drafts[decl.0].field_extents[id.0]),
            Some((decl, Binding::Block(id))) => (decl, self.drafts[decl.0].block_extents[id.0]),
            Some((_, Binding::Broken)) => return None,
            None if self.cx.decl.is_some_and(|decl| self.may_be_lost(decl, name)) => return None,
            _ => {
                self.error(written.span, "this must name a field or a block of this struct")
                    .suggest(name, scope.visible().into_iter().filter(|n| *n != name));
                return None;
            }
        };
        let (position, edge) = if end { (extent.1, "end") } else { (extent.0, "start") };
        if self.cx.mode != Mode::Formula && position > self.cx.position {
            self.error(written.span, format!("the {edge} of `{name}` has not been reached yet"));
            return None;
        }
        Some(self.mark(decl, position, &format!("{name}_{edge}")))
    }

    fn peek_string(
        &mut self,
        string: &'a ast::Expr,
        offset: &'a ast::Expr,
        span: Span,
        scope: &Rc<Scope<'a>>,
    ) -> Option<(Expr, Kind)> {
        self.expect_lookahead(span, "peek")?;
        let Expr::Bytes(bytes) = self.typed(string, scope, Kind::Bytes) else { return self.not_constant(string.span) };
        Some((Expr::PeekIs(bytes, self.number(offset, scope).into()), Kind::Bool))
    }

    /// Whether this is the name of a value, and of no type.
    fn names_only_a_value(&self, written: &ast::Expr, scope: &Scope<'a>) -> bool {
        let ExprKind::Name(name) = &*written.kind else { return false };
        let is_value = match self.names.get(&**name) {
            Some(decl) => matches!(decl.kind, ast::DeclKind::Const(_)),
            None => scope.find(name).is_some(),
        };
        is_value && !is_builtin_type(name) && scope.find_type(name).is_none()
    }

    fn expect_lookahead(&mut self, span: Span, function: &str) -> Option<()> {
        let (allowed, places) = match function {
            "fits" => (self.cx.mode == Mode::Quirk, "a `quirk` or a `while`"),
            _ => (
                matches!(self.cx.mode, Mode::Quirk | Mode::Signature),
                "a `quirk`, a `while` or a format's `signature`",
            ),
        };
        if !allowed {
            self.error(span, format!("`{function}` can be used only in {places}"))
                .help("the writer has nothing to look ahead at, so the answer must be kept, as a quirk's is");
        }
        allowed.then_some(())
    }

    /// What looks like a call or an operator, but takes a type or a name.
    pub(super) fn special_form(&mut self, expr: &'a ast::Expr, scope: &Rc<Scope<'a>>) -> Option<(Expr, Kind)> {
        Some(match &*expr.kind {
            ExprKind::Peek(_, offset, Some(string)) if self.names_only_a_value(string, scope) => {
                self.peek_string(string, offset, expr.span, scope)?
            }
            ExprKind::Peek(int, offset, _) => {
                self.expect_lookahead(expr.span, "peek")?;
                let int = self.int_type(int, scope);
                (Expr::Peek(int, self.number(offset, scope).into()), Kind::Int(Some((int.bits, int.signed))))
            }
            ExprKind::Fits(ty) => {
                self.expect_lookahead(expr.span, "fits")?;
                let shape = self.shape(ty, scope)?;
                self.declare_pending();
                (Expr::Fits(self.ty(ty, scope).into(), shape), Kind::Bool)
            }
            ExprKind::Is(value, name) => {
                let place = self.place(value, scope)?;
                let Some(decl) = place
                    .shape
                    .decl()
                    .filter(|d| place.shape == Shape::Named(*d) && self.decls[d.0].as_union().is_some())
                else {
                    self.error(value.span, "`is` needs a union").help("compare an enum with `==`");
                    return None;
                };
                (Expr::Is(place, self.variant(decl, name)?), Kind::Bool)
            }
            ExprKind::Over(fold, name, array, body) => {
                let place = self.place(array, scope)?;
                let (item, kind) =
                    (self.item_shape(&place, array.span)?, if *fold == Fold::Sum { NUMBER } else { Kind::Bool });
                let body = self.with_item(name, item, scope, |checker, scope| match fold {
                    Fold::Sum => checker.number_or_bool(body, scope),
                    Fold::All | Fold::Any => checker.condition(body, scope),
                });
                (Expr::Over(*fold, place, body.into()), kind)
            }
            _ => return None,
        })
    }

    fn own_call(&mut self, name: &Name, arguments: &'a [Argument], scope: &Rc<Scope<'a>>) -> Option<(Expr, Kind)> {
        let is_function = |decl: &&ast::Decl| matches!(decl.kind, ast::DeclKind::Function(_) | ast::DeclKind::Broken);
        let Some(decl) = self.names.get(&*name.text).copied().filter(is_function) else {
            let own = self.names.iter().filter(|(_, decl)| is_function(decl)).map(|(name, _)| *name);
            let known: Vec<_> = own
                .chain(BUILTIN.iter().copied())
                .chain(["was", "changed"])
                .chain(Checksum::ALL.iter().map(|c| c.name()))
                .collect();
            self.error(name.span, format!("there is no function named `{}`", name.text))
                .suggest(&name.text, known.into_iter().filter(|known| *known != name.text));
            return None;
        };
        self.refer(name.span, decl.name.span);
        let (index, kind) = self.function(decl, name.span)?;
        let params = self.functions[index].params.clone();
        let written = self.plain_arguments(name, arguments, params.len())?;
        let resolve = |(param, value): (&Param, &'a ast::Expr)| {
            self.typed(value, scope, self.kind_of(&param.shape).unwrap_or(Kind::Unknown))
        };
        Some((Expr::Call(index, params.iter().zip(written).map(resolve).collect()), kind))
    }

    /// A function's index and the kind of its result. It is resolved when it is first needed.
    pub(super) fn function(&mut self, decl: &'a ast::Decl, used: Span) -> Option<(usize, Kind)> {
        let (ast::DeclKind::Function(body), name) = (&decl.kind, &*decl.name.text) else { return None };
        if let Some(known) = self.function_ids.get(name).copied() {
            if self.open_functions.contains(&name) {
                self.error(used, format!("`{name}` calls itself")).help("a function cannot be recursive");
            }
            return known;
        }
        self.function_ids.insert(name, None);
        self.open_functions.push(name);
        let (scope, mistakes) = (Rc::default(), self.diagnostics.count());
        let (params, (body, kind)) =
            self.within(Context::default(), |c| (c.params(&decl.params, &scope), c.expr(body, &scope, None)));
        self.open_functions.pop();
        let size = self.expanded_size(&body);
        if kind == Kind::Bytes || params.iter().any(|param| param.shape.is_string()) {
            self.error(decl.name.span, "a function cannot take or give a string");
        } else if params.iter().any(|param| matches!(param.shape, Shape::Array(..))) {
            self.error(decl.name.span, "a function cannot take an array");
        } else if size > MAX_FUNCTION_SIZE {
            self.error(decl.name.span, "this function is too large once its calls are spelled out");
        }
        if self.diagnostics.count() > mistakes || decl.damaged || kind == Kind::Unknown {
            return None;
        }
        let result = match kind {
            Kind::Bool => Outcome::Bool,
            Kind::Codec => Outcome::Codec,
            _ => Outcome::Number,
        };
        self.functions.push(Function {
            name: name.into(),
            docs: decl.docs.clone(),
            span: decl.name.span,
            params,
            result,
            body,
        });
        let found = Some((self.functions.len() - 1, kind));
        self.function_ids.insert(name, found);
        found
    }

    fn expanded_size(&self, expr: &Expr) -> usize {
        let size = |node: &&Expr| {
            if let Expr::Call(index, _) = node { self.expanded_size(&self.functions[*index].body) } else { 1 }
        };
        expr.nodes()
            .iter()
            .map(size)
            .scan(0, |total, size| (*total <= MAX_FUNCTION_SIZE).then(|| *total += size).map(|()| *total))
            .last()
            .unwrap_or(0)
    }
}
