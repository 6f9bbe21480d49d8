//! Names, members and indices in expressions.

use std::rc::Rc;

use formwork_runtime::Codec;
use formwork_runtime::encoding::closest;

use super::Checker;
use super::expr::{Kind, NUMBER};
use super::names::unique;
use super::scope::{Binding, Mode, Scope};
use crate::Span;
use crate::model::binary::*;
use crate::model::names::value_name;
use crate::syntax::Name;
use crate::syntax::binary::ast::{self, ExprKind};

enum Operand {
    Place(Place),
    Value(Expr, Kind),
}

impl<'a> Checker<'a> {
    /// A name, a member or an index as a value.
    pub(super) fn value(
        &mut self,
        expr: &'a ast::Expr,
        scope: &Rc<Scope<'a>>,
        hint: Option<Kind>,
    ) -> Option<(Expr, Kind)> {
        let operand = self.operand(expr, scope, hint)?;
        self.as_value(operand, expr.span)
    }

    fn as_value(&mut self, operand: Operand, span: Span) -> Option<(Expr, Kind)> {
        let place = match operand {
            Operand::Value(value, kind) => return Some((value, kind)),
            Operand::Place(place) => place,
        };
        let Some(kind) = self.kind_of(&place.shape) else {
            let help = match &place.shape {
                Shape::Float { .. } => "expressions work on integers".into(),
                Shape::Named(decl) if self.decls[decl.0].as_union().is_some() => {
                    "use `tag(...)` or `... is Variant`".into()
                }
                Shape::Named(_) => "name one of its fields".into(),
                _ => format!("its length is `len({})`", self.text(span)),
            };
            self.error(span, "an expression cannot use this as a whole").help(help);
            return None;
        };
        let value = Expr::Get(place);
        if kind != Kind::Bytes {
            self.note_number(&value, span);
        }
        Some((value, kind))
    }

    /// Remembers a number for the message of a check.
    pub(super) fn note_number(&mut self, value: &Expr, span: Span) {
        self.cx.seen.push((self.text(span), value.clone(), self.cx.items));
    }

    pub(super) fn place(&mut self, expr: &'a ast::Expr, scope: &Rc<Scope<'a>>) -> Option<Place> {
        match self.operand(expr, scope, None)? {
            Operand::Place(place) => Some(place),
            Operand::Value(Expr::Get(place), _) => Some(place),
            Operand::Value(_, Kind::Unknown) => None,
            Operand::Value(..) => {
                self.error(expr.span, "this must be a field");
                None
            }
        }
    }

    fn operand(&mut self, expr: &'a ast::Expr, scope: &Rc<Scope<'a>>, hint: Option<Kind>) -> Option<Operand> {
        let operand = self.deeper(expr.span, |checker| match &*expr.kind {
            ExprKind::Name(name) => match checker.find(name, expr.span, scope) {
                Some(binding) => checker.bound(binding, name, expr.span),
                None => checker.unbound(name, expr.span, scope, hint),
            },
            ExprKind::Path(owner, name) => {
                let decl = checker.lookup(owner, "type")?;
                let id = checker
                    .instantiate(decl, &[], scope, owner.span)
                    .filter(|_| matches!(decl.kind, ast::DeclKind::Enum { .. }));
                let Some(id) = id else {
                    checker.error(owner.span, format!("`{}` is not an enum or flags", owner.text));
                    return None;
                };
                Some(Operand::Value(checker.enum_value(id, name)?, Kind::Enum(id)))
            }
            ExprKind::Member(base, name) => {
                let operand = checker.operand(base, scope, None)?;
                checker.member(operand, base.span, name)
            }
            ExprKind::Index(base, index) => {
                let (mut place, index) = (checker.place(base, scope)?, checker.number(index, scope));
                place.shape = checker.item_shape(&place, base.span)?;
                place.path.push(Access::Index(index));
                Some(Operand::Place(place))
            }
            _ => {
                let (value, kind) = checker.expr(expr, scope, hint);
                Some(Operand::Value(value, kind))
            }
        });
        if operand.is_none() {
            self.taint();
        }
        operand
    }

    pub(super) fn item_shape(&mut self, place: &Place, span: Span) -> Option<Shape> {
        if let Shape::Array(item, _) | Shape::Shared(item) = &place.shape {
            return Some((**item).clone());
        }
        self.error(span, "this is not an array");
        None
    }

    fn bound(&mut self, binding: Binding<'a>, name: &str, span: Span) -> Option<Operand> {
        match binding {
            Binding::Param(index, shape) => Some(Operand::Place(Place::new(Root::Param(index), shape))),
            Binding::Item(depth, shape) => Some(Operand::Place(Place::new(Root::Item(depth), shape))),
            Binding::Field(id) => self.own_field(id, span).map(Operand::Place),
            Binding::Argument(param, value, scope) => {
                let shape = self.param_shape(param, &Rc::default())?;
                if let Shape::Array(item, _) = &shape {
                    return self.array_argument(value, item, &scope).map(Operand::Place);
                }
                let kind = self.kind_of(&shape)?;
                Some(Operand::Value(self.typed(value, &scope, kind), kind))
            }
            Binding::Block(_) => {
                self.error(span, format!("`{name}` is a block, not a value"))
                    .help(format!("its size is `sizeof({name})`"));
                None
            }
            Binding::Broken => None,
        }
    }

    fn own_field(&mut self, id: FieldId, span: Span) -> Option<Place> {
        let Some(decl) = self.cx.decl.filter(|_| self.cx.mode != Mode::Pure) else { return self.not_constant(span) };
        let field = &self.decls[decl.0].fields()[id.0];
        let (name, declared, shape) = (field.name.clone(), field.span, field.shape.clone());
        if self.cx.mode == Mode::Stored && !field.is_stored() {
            self.error(span, format!("`{name}` is not kept in the struct")).help("`while` can use only stored fields");
            return None;
        }
        if matches!(self.cx.mode, Mode::Layout | Mode::Quirk)
            && self.drafts[decl.0].field_positions[id.0] >= self.cx.position
        {
            self.error(span, format!("`{name}` has not been read yet")).related(declared, "it is read here");
            return None;
        }
        Some(Place::new(Root::Field(id), shape))
    }

    fn unbound(&mut self, name: &str, span: Span, scope: &Scope<'a>, hint: Option<Kind>) -> Option<Operand> {
        let hinted = if let Some(Kind::Enum(decl)) = hint { Some(decl) } else { None };
        let values = hinted.map_or(&[][..], |decl| self.decls[decl.0].values());
        if let Some((decl, index)) = hinted.zip(values.iter().position(|value| value.name == name)) {
            self.refer(span, values[index].span);
            return Some(Operand::Value(Expr::Value(decl, index), Kind::Enum(decl)));
        }
        let mut known: Vec<String> = values.iter().map(|value| value.name.clone()).collect();
        let is_value = |decl: &ast::Decl| matches!(decl.kind, ast::DeclKind::Const(_) | ast::DeclKind::Codec(_));
        self.refer(span, self.names.get(name).filter(|decl| is_value(decl)).map(|decl| decl.name.span));
        let (value, kind) = match (name, self.names.get(name).map(|decl| &decl.kind)) {
            (_, Some(ast::DeclKind::Const(value))) => {
                let cx = super::Context { decl: self.cx.decl, ..Default::default() };
                self.within(cx, |checker| checker.expr(value, &Rc::default(), hint))
            }
            (_, Some(ast::DeclKind::Codec(_))) => {
                (Expr::CustomCodec(self.codecs.iter().position(|codec| codec.name == name).unwrap_or(0)), Kind::Codec)
            }
            (_, Some(ast::DeclKind::Broken)) => return None,
            ("true" | "false", _) => (Expr::Bool(name == "true"), Kind::Bool),
            ("here" | "file_size" | "reads", _) => self.position_word(name, span)?,
            _ => match Codec::ALL.iter().find(|codec| codec.name() == name) {
                Some(codec) => {
                    self.features.extend(codec.feature());
                    (Expr::Codec(*codec), Kind::Codec)
                }

                None => {
                    let declared = self.names.iter().filter(|(_, decl)| is_value(decl)).map(|(name, _)| *name);
                    let codecs = Codec::ALL.iter().map(|codec| codec.name()).filter(|_| hint == Some(Kind::Codec));
                    let words = ["true", "false", "here", "file_size", "rest"];
                    known.extend(
                        scope.visible().into_iter().chain(declared).chain(codecs).chain(words).map(String::from),
                    );
                    known.retain(|known| known != name);
                    let may_be_lost = self.cx.decl.is_some_and(|decl| self.may_be_lost(decl, name));
                    if (may_be_lost || hint == Some(Kind::Unknown)) && closest(name, &known).is_none() {
                        return None;
                    }
                    let owner = self.decls.iter().find(|decl| decl.values().iter().any(|value| value.name == name));
                    let owner = owner.map(|decl| format!("write `{}::{name}`", decl.name));
                    let mistake = self.error(span, format!("there is no value named `{name}` here"));
                    mistake.help = owner;
                    mistake.suggest(name, known);
                    return None;
                }
            },
        };
        Some(Operand::Value(value, kind))
    }

    fn position_word(&mut self, word: &str, span: Span) -> Option<(Expr, Kind)> {
        let is_in_struct = self.cx.decl.is_some_and(|decl| self.decls[decl.0].as_union().is_none());
        Some(match (word, self.cx.mode) {
            ("reads", Mode::Signature) => (Expr::Reads, Kind::Bool),
            ("file_size", Mode::Layout | Mode::Formula | Mode::Quirk | Mode::Signature) => {
                self.note_number(&Expr::FileSize, span);
                (Expr::FileSize, NUMBER)
            }
            // Inside `until` or `for`, the reader has moved on from where the step began.
            ("here", Mode::Layout | Mode::Quirk) if self.cx.items == 0 || self.cx.is_while => (Expr::Here, NUMBER),
            ("here" | "file_size", Mode::Stored) => {
                self.error(span, format!("a quirk's `while` cannot use `{word}`"))
                    .help("the writer asks it before it knows where anything is, so it can use only plain fields");
                return None;
            }
            ("here", Mode::Layout | Mode::Quirk | Mode::Formula) if is_in_struct => {
                if self.cx.is_until {
                    self.diagnostics
                        .warning(span, "in `until`, `here` is where the array begins, and not where the item is")
                        .help("if that is meant, write `end(field)` of the field before");
                }
                (self.mark(self.cx.decl?, self.cx.position, "here"), NUMBER)
            }
            ("here" | "file_size", Mode::Pure) if is_in_struct => return self.not_constant(span),
            _ => {
                let place = if word == "reads" { "a format's `signature`" } else { "a struct" };
                self.error(span, format!("`{word}` can be used only in {place}"));
                return None;
            }
        })
    }

    /// The offset at a position in a struct.
    pub(super) fn mark(&mut self, decl: DeclId, position: usize, name: &str) -> Expr {
        let positions = &mut self.drafts[decl.0].mark_positions;
        if let Some(index) = positions.iter().position(|&other| other == position) {
            return Expr::Mark(MarkId(index));
        }
        positions.push(position);
        let marks = &mut self.record(decl).marks;
        let name = unique(value_name(name).trim_start_matches("r#"), |name| marks.iter().any(|mark| mark.name == name));
        marks.push(Mark { name, planned: false });
        Expr::Mark(MarkId(marks.len() - 1))
    }

    pub(super) fn enum_value(&mut self, decl: DeclId, name: &Name) -> Option<Expr> {
        let names: Vec<_> = self.decls[decl.0].values().iter().map(|value| (value.name.clone(), value.span)).collect();
        self.find_member(decl, "value", names, name).map(|index| Expr::Value(decl, index))
    }

    pub(super) fn variant(&mut self, decl: DeclId, name: &Name) -> Option<usize> {
        let names: Vec<_> =
            self.decls[decl.0].variants().iter().map(|variant| (variant.name.clone(), variant.span)).collect();
        self.find_member(decl, "variant", names, name)
    }

    pub(super) fn stored_field(&mut self, decl: DeclId, name: &Name) -> Option<FieldId> {
        let names: Vec<_> = self.decls[decl.0].fields().iter().map(|field| (field.name.clone(), field.span)).collect();
        let index = self.find_member(decl, "field", names, name)?;
        if !self.decls[decl.0].fields()[index].is_stored() {
            let message = format!("`{}` is not kept in `{}`", name.text, self.decls[decl.0].name);
            self.error(name.span, message).help("a `let` field can be used only inside its own struct");
            return None;
        }
        Some(FieldId(index))
    }

    fn find_member(&mut self, decl: DeclId, what: &str, names: Vec<(String, Span)>, name: &Name) -> Option<usize> {
        let index = names.iter().position(|(other, _)| *other == name.text);
        if let Some(index) = index {
            self.refer(name.span, names[index].1);
        } else if !self.may_be_lost(decl, &name.text) && !self.drafts[decl.0].lost.contains(&&*name.text) {
            let message = format!("`{}` has no {what} named `{}`", self.decls[decl.0].name, name.text);
            self.error(name.span, message).suggest(&name.text, names.iter().map(|(other, _)| other));
        }
        index
    }

    fn member(&mut self, base: Operand, span: Span, name: &Name) -> Option<Operand> {
        let decl = match base {
            Operand::Place(Place { shape: Shape::Named(decl), .. }) | Operand::Value(_, Kind::Enum(decl)) => Some(decl),
            Operand::Value(_, Kind::Unknown) => return None,
            _ => None,
        };
        match (decl.map(|decl| (decl, &self.decls[decl.0].kind)), base) {
            (Some((decl, DeclKind::Enum(Enum { style: EnumStyle::Flags, .. }))), base) => {
                let (flag, (flags, _)) = (self.enum_value(decl, name)?, self.as_value(base, span)?);
                Some(Operand::Value(Expr::binary(Op::HasBits, flags, flag), Kind::Bool))
            }
            (Some((decl, DeclKind::Struct(_))), Operand::Place(mut place)) => {
                let field = self.stored_field(decl, name)?;
                place.shape = self.decls[decl.0].fields()[field.0].shape.clone();
                place.path.push(Access::Field(decl, field));
                Some(Operand::Place(place))
            }
            (Some((decl, DeclKind::Union(_))), Operand::Place(mut place)) => {
                let index = self.variant(decl, name)?;
                let Some(body) = &self.decls[decl.0].variants()[index].body else {
                    if self.drafts[decl.0].lost.contains(&&*name.text) {
                        return None;
                    }
                    self.error(name.span, format!("`{}` holds nothing", name.text))
                        .help(format!("test for it with `is {}`", name.text));
                    return None;
                };
                place.shape = body.shape.clone();
                place.path.push(Access::Variant(decl, index));
                Some(Operand::Place(place))
            }
            _ => {
                self.error(span, "this has no members");
                None
            }
        }
    }
}
