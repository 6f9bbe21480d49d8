//! Resolves how a field is stored.

use std::rc::Rc;
use std::sync::LazyLock;

use formwork_runtime::Codec;

use super::Checker;
use super::expr::Kind;
use super::scope::{Binding, Scope};
use super::shapes::Head;
use crate::Span;
use crate::model::binary::*;
use crate::syntax::Name;
use crate::syntax::binary::ast::{self, ExtentKind, TypeKind};

/// What `until` calls the item. It is declared nowhere.
pub(super) static IT: LazyLock<Name> = LazyLock::new(|| Name { text: "it".into(), span: Span::default() });

impl<'a> Checker<'a> {
    pub(super) fn ty(&mut self, ty: &'a ast::Type, scope: &Rc<Scope<'a>>) -> Type {
        let resolved = self.head(ty, scope).and_then(|(head, scope)| {
            self.deeper(ty.span, |checker| match head {
                Head::Scalar(Type::Int(int)) => checker.whole_bytes(int, ty.span).map(Type::Int),
                Head::Scalar(scalar) => Some(scalar),
                Head::Decl(id, reference) => checker.named(id, reference, &scope),
                Head::Built(kind) => checker.built(kind, ty.span, &scope),
            })
        });
        resolved.unwrap_or_else(|| {
            self.taint();
            Type::Int(IntType::U8)
        })
    }

    fn whole_bytes(&mut self, int: IntType, span: Span) -> Option<IntType> {
        if !int.bits.is_multiple_of(8) {
            self.error(span, format!("this has {} bits, which is not a whole number of bytes", int.bits))
                .help("put it in a block such as `bits u8 { ... }`");
            return None;
        }
        Some(int)
    }

    pub(super) fn int_type(&mut self, ty: &'a ast::Type, scope: &Rc<Scope<'a>>) -> IntType {
        match self.ty(ty, scope) {
            Type::Int(int) => int,
            Type::Varint(_) => {
                self.error(ty.span, "this must be an integer type in plain binary");
                IntType::U8
            }
            _ => {
                self.error(ty.span, "this must be an integer type");
                IntType::U8
            }
        }
    }

    fn named(&mut self, id: DeclId, reference: &'a ast::Reference, scope: &Rc<Scope<'a>>) -> Option<Type> {
        if let Some(values) = self.decls[id.0].as_enum() {
            let int = self.whole_bytes(values.int, reference.name.span)?;
            if let Some(varint) = self.drafts[id.0].varint {
                return Some(Type::Varint(varint));
            }
            if self.drafts[id.0].inherits_order && self.order() != int.endian {
                return Some(Type::Int(IntType { endian: self.order(), ..int }));
            }
            return Some(Type::Named(id, Vec::new()));
        }
        let params = self.decls[id.0].params().to_vec();
        let sound = !self.drafts[id.0].incomplete;
        let argument = |(param, value): (&Param, &'a ast::Expr)| {
            if let Shape::Array(item, _) = &param.shape {
                return self.array_argument(value, item, scope).map_or(Expr::Int(0), Expr::Get);
            }
            let kind = self.kind_of(&param.shape).filter(|_| sound).unwrap_or(Kind::Unknown);
            self.typed(value, scope, kind)
        };
        let mut arguments: Vec<_> = params.iter().zip(&reference.arguments).map(argument).collect();
        arguments.extend(self.drafts[id.0].inherits_order.then(|| self.order_argument()));
        Some(Type::Named(id, arguments))
    }

    /// The argument for a parameter that is an array of `item`s.
    pub(super) fn array_argument(
        &mut self,
        value: &'a ast::Expr,
        item: &Shape,
        scope: &Rc<Scope<'a>>,
    ) -> Option<Place> {
        let place = self.place(value, scope)?;
        if !matches!(&place.shape, Shape::Array(own, _) if **own == *item) {
            self.error(value.span, "this must be an array of the items that the parameter names");
            return None;
        }
        Some(place)
    }

    /// Where an array ends, if it is in one of the usual ways.
    pub(super) fn repeat(
        &mut self,
        item: &'a ast::Type,
        extent: &'a ast::Extent,
        scope: &Rc<Scope<'a>>,
    ) -> Option<Repeat> {
        Some(match &extent.kind {
            ExtentKind::Rest => Repeat::Bytes(Length::Rest),
            ExtentKind::Bytes(size) => Repeat::Bytes(self.length(size, scope, "the size of an array")),
            ExtentKind::Before(terminator) => Repeat::Before(terminator.clone()),
            ExtentKind::Until(test) => {
                let shape = self.shape(item, scope)?;
                let outer = std::mem::replace(&mut self.cx.is_until, true);
                let test = self.with_item(&IT, shape, scope, |checker, scope| checker.condition(test, scope));
                self.cx.is_until = outer;
                Repeat::Until(test)
            }
            _ => Repeat::Count(self.length(extent, scope, "an array")),
        })
    }

    fn built(&mut self, kind: &'a TypeKind, span: Span, scope: &Rc<Scope<'a>>) -> Option<Type> {
        Some(match kind {
            TypeKind::Named(_) => return None,
            TypeKind::Run(_, None) => {
                let name = self.text(span);
                self.error(span, format!("`{name}` needs a length"))
                    .help(format!("write `{name}[length]`, `{name}[prefix u16]`, `{name}[nul]` or `{name}[rest]`"));
                return None;
            }
            TypeKind::Run(_, Some(ast::Extent { kind: ExtentKind::Upto(mark), .. })) => {
                self.harder("a terminator that is only looked at");
                Special::Upto(mark.clone()).into()
            }
            TypeKind::Run(_, Some(extent)) => Type::Run(match &extent.kind {
                ExtentKind::Padded(size) => Run::Padded(self.amount(size, scope)),
                ExtentKind::Before(terminator) => Run::Terminated(terminator.clone()),
                _ => Run::Sized(self.length(extent, scope, "a string")),
            }),
            TypeKind::Array(item, extent) => self.array(item, extent, None, scope)?,
            TypeKind::Indirect(indirect) => self.indirect(indirect, scope)?,
            TypeKind::Shared { target, offset, base, count } => {
                let length = self.length(count, scope, "an offset table");
                if length == Length::Rest {
                    self.error(count.span, "an offset table needs a count");
                } else if let Length::Varint(varint) = length {
                    self.error(count.span, "the prefix of an offset table must be in plain binary")
                        .help(format!("the count can be a field of its own, as in `let count: {varint}`"));
                }
                Type::Shared {
                    target: self.ty(target, scope).into(),
                    count: length,
                    offset: self.int_type(offset, scope),
                    base: base.as_ref().map_or(Expr::Int(0), |base| self.number(base, scope)),
                }
            }
            TypeKind::Packed { content, codec, size, hint, stored } => {
                let mut given = |value: &'a Option<ast::Expr>| Some(Length::Given(self.amount(value.as_ref()?, scope)));
                let (size, hint) = (given(size), given(hint));
                let stored = match stored.kind {
                    ExtentKind::Stream => None,
                    _ => Some(self.length(stored, scope, "a packed block")),
                };
                let content = content.as_ref().map(|content| self.ty(content, scope));
                let packed = Packed { codec: self.typed(codec, scope, Kind::Codec), stored, size, hint, content };
                self.check_codecs(&packed, codec.span);
                Type::Packed(packed.into())
            }
            TypeKind::As(_, int) => match self.ty(int, scope) {
                Type::Varint(varint) => {
                    self.harder("a variable-length integer that is no plain number");
                    Type::Varint(varint)
                }
                int => int,
            },
            TypeKind::If(test, then, otherwise, codes) => Type::If(
                self.condition(test, scope),
                self.ty(then, scope).into(),
                self.ty(otherwise, scope).into(),
                *codes,
            ),
        })
    }

    /// Runs `resolve` with `name` standing for an item of an array.
    pub(super) fn with_item<T>(
        &mut self,
        name: &'a Name,
        shape: Shape,
        scope: &Rc<Scope<'a>>,
        resolve: impl FnOnce(&mut Self, &Rc<Scope<'a>>) -> T,
    ) -> T {
        let scope = scope.with(name, Binding::Item(self.cx.items, shape));
        self.cx.items += 1;
        let result = resolve(self, &scope);
        self.cx.items -= 1;
        result
    }

    fn check_codecs(&mut self, packed: &Packed, span: Span) {
        let mut codecs = Vec::new();
        let mut exprs = vec![&packed.codec];
        while let Some(expr) = exprs.pop() {
            match expr {
                Expr::If(_, then, otherwise) => exprs.extend([&**then, otherwise]),
                Expr::Call(function, _) => exprs.push(&self.functions[*function].body),
                Expr::Codec(codec) => codecs.push(Some(*codec)),
                Expr::CustomCodec(_) => codecs.push(None),
                _ => {}
            }
        }
        let can_end = |codec: &Option<Codec>| match codec {
            None | Some(Codec::ZlibNoAdler) => false,
            Some(codec) => codec.ends_by_itself() || packed.size.is_some(),
        };
        if packed.stored.is_none() && !codecs.iter().all(can_end) {
            self.error(span, "a stream of this codec does not say where it ends")
                .help("give the stored size in brackets or, for a built-in codec, the decoded `size:`");
        } else if packed.stored.is_none()
            && !codecs.iter().all(|codec| matches!(codec, Some(Codec::Zlib | Codec::Deflate)))
        {
            self.harder("a stream that ends at its decoded size");
        }
        if packed.size.is_none() && codecs.contains(&Some(Codec::Lz4)) {
            self.error(span, "`lz4` needs the decoded size").help("give it, as in `packed(lz4, size: n)`");
        }
    }

    /// A number that cannot be negative.
    pub(super) fn amount(&mut self, written: &'a ast::Expr, scope: &Rc<Scope<'a>>) -> Expr {
        let amount = self.number(written, scope);
        if matches!(amount, Expr::Int(number) if u32::try_from(number).is_err()) {
            self.error(written.span, "a constant length must be from 0 to 4294967295");
            return Expr::Int(0);
        }
        amount
    }

    /// An extent that must be a plain length. `of` says of what.
    pub(super) fn length(&mut self, extent: &'a ast::Extent, scope: &Rc<Scope<'a>>, of: &str) -> Length {
        match &extent.kind {
            ExtentKind::Given(length) => Length::Given(self.amount(length, scope)),
            ExtentKind::Prefix(int) => match self.head(int, scope) {
                Some((Head::Scalar(Type::Varint(varint)), _)) => {
                    self.harder("a variable-length prefix");
                    Length::Varint(varint)
                }
                Some(_) => Length::Prefix(self.int_type(int, scope)),
                None => {
                    self.taint();
                    Length::Prefix(IntType::U8)
                }
            },
            ExtentKind::Unsaid => {
                self.error(extent.span, "expected `;`, found `]`")
                    .help("say where the array ends, as in `[Item; count]`, `[Item; prefix u32]` or `[Item; rest]`");
                Length::Given(Expr::Int(1))
            }
            ExtentKind::Rest => Length::Rest,
            _ => {
                self.error(extent.span, format!("{of} cannot end in this way"))
                    .help("give a length, `prefix TYPE` or `rest`");
                Length::Given(Expr::Int(1))
            }
        }
    }
}
