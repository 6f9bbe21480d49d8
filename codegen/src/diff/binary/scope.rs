//! Turns the expressions of both schemas into terms in which a field and its counterpart are the same atom.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use super::pairing::Pairing;
use super::parts::Key;
use super::set::Set;
use super::term::{Known, Term};
use super::{Models, NEW, OLD, Side, unions};
use crate::model::binary::*;

/// A function's result with more nodes than this is known only by its digest.
const MOST_NODES: usize = 2000;

/// One struct or union of an old file, as both schemas see it.
pub(super) struct Scope<'m> {
    pub models: Rc<Models<'m>>,
    pub pairing: Option<Rc<Pairing<'m>>>,
    /// What its fields are members of.
    pub this: Term,
    pub arguments: [Vec<Term>; 2],
    /// The number that a new slot has in every old file.
    pub settled: HashMap<usize, i128>,
}

/// A value, with its shape in each schema that has it.
#[derive(Clone)]
pub(super) struct Found {
    pub term: Term,
    shapes: [Option<Shape>; 2],
}

/// Where an expression stands.
#[derive(Clone)]
pub(super) struct At<'s, 'm> {
    pub scope: &'s Scope<'m>,
    pub side: Side,
    /// The step, if this is in a struct.
    part: usize,
    items: Vec<Found>,
    /// The arguments, if this is in a function.
    call: Option<Vec<Term>>,
    /// The type of each `fits` that has been met. Their terms are only numbered.
    pub fits: Rc<RefCell<Vec<(Type, Shape)>>>,
}

/// The numbers that a value of this shape can be.
pub(super) fn numbers(format: &Format, shape: &Shape) -> Set {
    let (low, high) = match (shape, shape.decl().and_then(|id| format[id].as_enum())) {
        (Shape::Int { bits, signed }, _) => int_range(*bits, *signed),
        (Shape::Bool, _) => (0, 1),
        (Shape::Named(_), Some(Enum { style: EnumStyle::Closed, values, .. })) => {
            return values.iter().map(|value| (value.number, value.number)).collect();
        }
        (Shape::Named(_), Some(open)) => open.int.range(),
        _ => return Set::all(),
    };
    Set::range(low, high)
}

fn sizes() -> Set {
    Set::range(0, u64::MAX.into())
}

pub(super) fn length_of(value: Term) -> Term {
    if let Term::Bytes(bytes) = &value {
        Term::Int(bytes.len() as i128)
    } else if value == Term::Int(0) {
        value
    } else {
        Term::variable("length", vec![value], sizes())
    }
}

impl<'m> Scope<'m> {
    pub fn new(models: &Rc<Models<'m>>, pairing: Option<Rc<Pairing<'m>>>, arguments: [Vec<Term>; 2]) -> Self {
        let this = Term::variable("this", Vec::new(), Set::all());
        Self { models: models.clone(), pairing, this, arguments, settled: HashMap::new() }
    }

    pub fn at(&self, side: Side, part: usize) -> At<'_, 'm> {
        At { scope: self, side, part, items: Vec::new(), call: None, fits: Rc::default() }
    }

    /// The field in a slot.
    pub fn value(&self, slot: usize) -> Term {
        self.own(slot).term
    }

    fn own(&self, slot: usize) -> Found {
        let pairing = self.pairing.as_ref().expect("only a struct has slots");
        let mut found = self.member(pairing, &self.this, slot);
        let is_tag = |side: &Side| {
            pairing.parts(slot)[*side]
                .and_then(|part| part.field())
                .is_some_and(|field| matches!(field.role, Role::Tag))
        };
        if let Some(side) = [OLD, NEW].into_iter().find(is_tag) {
            found.term = self.arguments[side][0].clone();
        } else if let Some(number) = self.settled.get(&slot) {
            found.term = Term::Int(*number);
        }
        found
    }

    fn member(&self, pairing: &Pairing<'m>, owner: &Term, slot: usize) -> Found {
        let shapes = pairing.parts(slot).map(|part| Some(part?.field()?.shape.clone()));
        self.found(format!("field {slot}"), vec![owner.clone()], shapes)
    }

    /// What an old file holds has a value that the old schema allows, or zero if it is absent.
    fn found(&self, label: String, of: Vec<Term>, shapes: [Option<Shape>; 2]) -> Found {
        let first =
            shapes.iter().zip(self.models.formats).find_map(|(shape, format)| Some(numbers(format, shape.as_ref()?)));
        Found { term: Term::variable(label, of, first.unwrap_or_else(Set::all).or(&Set::one(0))), shapes }
    }
}

impl Found {
    fn unpaired(term: Term) -> Self {
        Self { term, shapes: [None, None] }
    }

    /// Its declaration in each schema, or that of what it holds.
    fn decls(&self) -> Option<[DeclId; 2]> {
        Some([self.shapes[OLD].as_ref()?.decl()?, self.shapes[NEW].as_ref()?.decl()?])
    }

    fn item_shapes(&self) -> [Option<Shape>; 2] {
        self.shapes
            .clone()
            .map(|shape| if let Shape::Array(item, _) | Shape::Shared(item) = shape? { Some(*item) } else { None })
    }
}

impl<'m> At<'_, 'm> {
    fn pairing(&self) -> &Pairing<'m> {
        self.scope.pairing.as_ref().expect("only a struct has fields and marks")
    }

    fn find(&self, key: Key) -> usize {
        let parts = &self.pairing().sides[self.side];
        parts.find(parts[self.part].frame, key)
    }

    /// Whether the step is taken.
    pub fn guard(&self) -> Term {
        let parts = &self.pairing().sides[self.side];
        Term::all(parts.conditions(self.part).into_iter().map(|part| self.scope.at(self.side, part).test()))
    }

    /// The test of the condition that this step is.
    pub fn test(&self) -> Term {
        let part = self.pairing().sides[self.side][self.part];
        Term::all(part.record.exprs(&part.step.kind).iter().map(|test| self.term(test)))
    }

    /// The same place inside a loop over an array.
    pub fn inside(&self, array: &Found) -> Self {
        let item =
            self.scope.found(format!("item {}", self.items.len()), vec![array.term.clone()], array.item_shapes());
        Self { items: self.items.iter().cloned().chain([item]).collect(), ..self.clone() }
    }

    /// The same place in the condition that ends an array of such items.
    pub fn until(&self, items: [&Shape; 2]) -> Self {
        let shapes = items.map(|item| Some(Shape::Array(item.clone().into(), None)));
        self.inside(&Found { term: self.scope.this.clone(), shapes })
    }

    fn position(&self, part: usize) -> Term {
        let slot = self.scope.pairing.as_ref().and_then(|pairing| pairing.position(self.side, part));
        Term::opaque(format!("after {slot:?}"), vec![self.scope.this.clone()], sizes())
    }

    pub fn length(&self, length: &Length) -> Option<Term> {
        match length {
            Length::Given(expr) => Some(self.term(expr)),
            Length::Patched(id, bias) => Some(Term::binary(Op::Add, self.field(*id), Term::Int((*bias).into()))),
            Length::Prefix(_) | Length::Varint(_) | Length::Rest => None,
        }
    }

    pub fn field(&self, id: FieldId) -> Term {
        self.place(&Place::new(Root::Field(id), Shape::Bool)).term
    }

    pub fn term(&self, expr: &Expr) -> Term {
        let format = self.scope.models.formats[self.side];
        let truths = || Set::range(0, 1);
        let term = |expr| self.term(expr);
        match expr {
            Expr::Int(number) => Term::Int(*number),
            Expr::Bool(truth) => (*truth).into(),
            Expr::Bytes(bytes) => Term::Bytes(bytes.clone()),
            Expr::Value(decl, index) => Term::Int(format[*decl].values()[*index].number),
            Expr::Codec(codec) => Term::Bytes(format!("{codec:?}").into()),
            Expr::CustomCodec(index) => Term::Bytes(format!("custom {}", format.codecs[*index].path).into()),
            Expr::Get(place) => {
                let value = self.place(place).term;
                if value == Term::Int(0) && place.shape.is_string() { Term::Bytes(Vec::new()) } else { value }
            }
            Expr::Has(place) => Term::variable("has", self.identity(place), truths()),
            Expr::Len(place) => length_of(self.place(place).term),
            Expr::Width(string) => length_of(term(string)),
            Expr::Tag(place) => Term::opaque("tag", self.identity(place), Set::all()),
            Expr::Is(place, variant) => {
                let union = self.place(place);
                let index = self.variant(&union, *variant).0;
                Term::variable(format!("is {index}"), vec![union.term], truths())
            }
            Expr::Digest(algorithm, place) => Term::variable(format!("{algorithm:?}"), self.identity(place), sizes()),
            Expr::Not(inner) => !term(inner),
            Expr::Binary(op, a, b) => Term::binary(*op, term(a), term(b)),
            Expr::If(test, then, otherwise) => Term::choice(term(test), term(then), term(otherwise)),
            Expr::Within(inner, low, high) => term(inner).within(&Set::range(*low, *high)),
            Expr::After(string, skipped) => Term::opaque(format!("from {skipped}"), vec![term(string)], Set::all()),
            Expr::Call(function, arguments) => {
                let call = Some(arguments.iter().map(term).collect());
                bounded(Self { call, ..self.clone() }.term(&format.functions[*function].body))
            }
            Expr::Over(fold, place, body) => {
                let array = self.place(place);
                let values = if *fold == Fold::Sum { Set::all() } else { truths() };
                Term::opaque(format!("{fold:?}"), vec![self.inside(&array).term(body), array.term], values)
            }
            Expr::Here => self.position(self.part),
            Expr::Mark(id) => self.position(self.find(Key::Mark(*id))),
            Expr::FileSize => Term::variable("file size", Vec::new(), sizes()),
            Expr::Peek(int, offset) => Term::opaque(format!("peek {int:?}"), vec![term(offset)], Set::all()),
            Expr::PeekIs(bytes, offset) => {
                Term::opaque("peek", vec![Term::Bytes(bytes.clone()), term(offset)], truths())
            }
            Expr::Fits(ty, shape) => {
                self.fits.borrow_mut().push(((**ty).clone(), shape.clone()));
                Term::opaque(format!("fits {}", self.fits.borrow().len()), vec![self.position(self.part)], truths())
            }
            Expr::Was(_, value) => Term::opaque("was", vec![term(value)], Set::all()),
            Expr::Reads => Term::opaque("reads", Vec::new(), truths()),
        }
    }

    /// Tells a place from every other, even if its value is settled.
    fn identity(&self, place: &Place) -> Vec<Term> {
        let slot = if let Root::Field(id) = place.root {
            self.pairing().slot(self.side, self.find(Key::Field(id)))
        } else {
            None
        };
        vec![
            self.place(place).term,
            Term::Int(slot.filter(|slot| self.scope.settled.contains_key(slot)).map_or(-1, |slot| slot as i128)),
        ]
    }

    pub fn place(&self, place: &Place) -> Found {
        let mut path = &place.path[..];
        let mut found = match place.root {
            Root::Item(depth) => self.items[depth].clone(),
            Root::Param(index) => Found::unpaired(self.parameter(index)),
            Root::Field(id) => match self.slot(self.pairing(), self.find(Key::Field(id)), &mut path) {
                Some(slot) => self.scope.own(slot),
                None => self.apart(&self.scope.this, place),
            },
        };
        while let Some((access, rest)) = path.split_first() {
            path = rest;
            found = match access {
                Access::Index(index) => {
                    self.scope.found("at".into(), vec![found.term.clone(), self.term(index)], found.item_shapes())
                }
                Access::Variant(_, variant) => {
                    let (index, shapes) = self.variant(&found, *variant);
                    self.scope.found(format!("variant {index}"), vec![found.term], shapes)
                }
                Access::Field(_, id) => {
                    let member = found.decls().and_then(|decls| self.scope.models.pairing(decls)).and_then(|pairing| {
                        let slot = self.slot(&pairing, pairing.sides[self.side].find(0, Key::Field(*id)), &mut path)?;
                        Some(self.scope.member(&pairing, &found.term, slot))
                    });
                    member.unwrap_or_else(|| self.apart(&found.term, id))
                }
            };
        }
        found
    }

    /// Something that only this schema has.
    fn apart(&self, owner: &Term, what: impl std::fmt::Debug) -> Found {
        Found::unpaired(Term::opaque(format!("{} {what:?}", self.side), vec![owner.clone()], Set::all()))
    }

    /// The slot of a field, following the path into any struct that is spelled out.
    fn slot(&self, pairing: &Pairing<'m>, mut part: usize, path: &mut &[Access]) -> Option<usize> {
        let parts = &pairing.sides[self.side];
        while let (Some(frame), [Access::Field(_, id), rest @ ..]) = (parts[part].inlined, *path) {
            (part, *path) = (parts.find(frame, Key::Field(*id)), rest);
        }
        pairing.slot(self.side, part)
    }

    fn parameter(&self, index: usize) -> Term {
        if let Some(arguments) = &self.call {
            return arguments[index].clone();
        }
        let parts = self.scope.pairing.as_ref().map(|pairing| &pairing.sides[self.side]);
        let holder = parts.and_then(|parts| parts.frames[parts[self.part].frame].map(|at| (at, parts[at].field())));
        match holder {
            Some((at, Some(Field { ty: Type::Named(_, arguments), .. }))) => {
                self.scope.at(self.side, at).term(&arguments[index])
            }
            _ => self.scope.arguments[self.side][index].clone(),
        }
    }

    /// What both schemas call a variant, and the shapes of its body.
    fn variant(&self, union: &Found, index: usize) -> (String, [Option<Shape>; 2]) {
        let formats = self.scope.models.formats;
        let variants =
            union.decls().map(|decls| [formats[OLD][decls[OLD]].variants(), formats[NEW][decls[NEW]].variants()]);
        let pair =
            variants.and_then(|variants| unions::pairs(variants).into_iter().find(|pair| pair[self.side] == index));
        match variants.zip(pair) {
            Some((variants, pair)) => (
                pair[OLD].to_string(),
                [OLD, NEW].map(|side| Some(variants[side][pair[side]].body.as_ref()?.shape.clone())),
            ),
            None => (format!("{index} of {}", self.side), [None, None]),
        }
    }
}

/// Functions that call one another can double in size at each level.
fn bounded(term: Term) -> Term {
    if term.nodes().len() <= MOST_NODES {
        return term;
    }
    let mut digest = DefaultHasher::new();
    term.hash(&mut digest);
    Term::opaque(format!("{:x}", digest.finish()), Vec::new(), term.values(&Known::new()))
}
