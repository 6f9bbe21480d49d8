//! Expressions and rules, which mean the same when reading and when writing.

use std::ops::Range;
use std::sync::PoisonError;

use formwork_runtime as rt;
use rt::{AsBytes, AsInt, Bytes, Codec, Decode, Error, ErrorKind, Int, Kept, Look, Reader, Result, Word, Writer, int};

use super::value::{Opaque, Value};
use super::{Pass, reading};
use crate::model::binary::*;

/// A read or a write.
pub(super) trait Side: Sized {
    fn look(&self) -> Look<'_>;

    /// The scope, if it is that of a read.
    fn reading<'s, 'a, 'm>(scope: &'s Scope<'a, 'm, Self>) -> Option<&'s Scope<'a, 'm>>;
}

impl Side for Reader {
    fn look(&self) -> Look<'_> {
        self.look()
    }

    fn reading<'s, 'a, 'm>(scope: &'s Scope<'a, 'm>) -> Option<&'s Scope<'a, 'm>> {
        Some(scope)
    }
}

impl Side for Writer {
    fn look(&self) -> Look<'_> {
        self.look()
    }

    fn reading<'s, 'a, 'm>(_: &'s Scope<'a, 'm, Self>) -> Option<&'s Scope<'a, 'm>> {
        None
    }
}

pub(super) fn verdict(model: &Verdict) -> rt::Verdict<'_> {
    let verdict = match model.severity {
        Severity::Error => rt::refuse(&model.message),
        Severity::Warning => rt::warn(&model.message),
        Severity::Silent => rt::tolerate(),
    };
    let verdict = if model.is_always_kept { verdict.always_kept() } else { verdict };
    model.code.map_or(verdict, |code| verdict.code(code)).or(&model.literals)
}

/// What an expression can see.
pub(super) struct Scope<'a, 'm, C = Reader> {
    pub pass: &'a Pass<'m>,
    pub cx: &'a C,
    pub params: &'a [Value<'m>],
    /// The enclosing struct's fields, each with its value so far.
    pub fields: (&'m [Field], &'a [Value<'m>]),
    pub marks: &'a [Int],
    /// The items of the enclosing loops, outermost first.
    pub items: &'a [Value<'m>],
    /// The word that bit fields are in.
    pub word: Word,
    /// What the struct's `endian` says.
    pub order: Option<&'m Expr>,
    pub heap: Option<&'a rt::Heap>,
    /// What the struct's `wire` holds.
    pub kept: &'a [(&'m str, Kept)],
}

impl<'a, 'm, C: Side> Scope<'a, 'm, C> {
    /// A scope with no names in it.
    pub fn new(pass: &'a Pass<'m>, cx: &'a C) -> Self {
        Self {
            pass,
            cx,
            params: &[],
            fields: (&[], &[]),
            marks: &[],
            items: &[],
            word: Word::default(),
            order: None,
            heap: None,
            kept: &[],
        }
    }

    /// Calls `work` with one more loop item in scope.
    pub fn with_item<T>(&self, item: Value<'m>, work: impl FnOnce(&Scope<'_, 'm, C>) -> T) -> T {
        self.pass.spend(1);
        match self.items {
            [] => work(&Scope { items: &[item], ..*self }),
            outer => work(&Scope { items: &[outer, &[item]].concat(), ..*self }),
        }
    }

    pub fn number(&self, expr: &'m Expr) -> Result<Int> {
        Ok(self.value(expr)?.int())
    }

    pub fn truth(&self, expr: &'m Expr) -> Result<bool> {
        Ok(self.value(expr)?.is_true())
    }

    /// Whether this is an `at … or here` block that has no offset.
    pub fn stays(&self, block: &'m Block) -> Result<bool> {
        block.is_piece.as_ref().map_or(Ok(false), |test| Ok(!self.truth(test)?))
    }

    /// A number, a bool or a string.
    pub fn value(&self, expr: &'m Expr) -> Result<Value<'m>> {
        let (format, cx) = (self.pass.format, self.cx);
        Ok(match expr {
            Expr::Int(number) => Value::Int(int(number)),
            Expr::Bool(truth) => Value::Bool(*truth),
            Expr::Bytes(bytes) => Value::Bytes(Bytes::copy_from_slice(bytes)),
            Expr::Value(decl, index) => Value::Int(int(format[*decl].values()[*index].number)),
            Expr::Get(place) => self.reach(place)?,
            Expr::Has(place) => Value::Bool(!self.reach(place)?.is_absent()),
            Expr::Len(place) => Value::Int(self.length_of(place)?),
            Expr::Tag(place) => match self.reach(place)? {
                Value::Variant(choice) => choice.tag(),
                _ => Value::Absent,
            },
            Expr::Is(place, index) => {
                Value::Bool(matches!(self.reach(place)?, Value::Variant(choice) if choice.index == *index))
            }
            Expr::Digest(algorithm, place) => Value::Int(self.digest(*algorithm, place)?),
            Expr::Not(inner) => Value::Bool(!self.truth(inner)?),
            Expr::Binary(op, left, right) => self.binary(*op, left, right)?,
            Expr::If(test, then, otherwise) => self.value(if self.truth(test)? { then } else { otherwise })?,
            Expr::Within(number, low, high) => Value::Bool(self.number(number)?.within(low, high)),
            Expr::Width(string) => Value::Int(int(self.value(string)?.stored().len())),
            Expr::After(string, skipped) => {
                Value::Bytes(self.value(string)?.stored().get(*skipped..).unwrap_or_default().to_stored())
            }
            Expr::Call(function, arguments) => self.call(*function, arguments, |scope, body| scope.value(body))?,
            Expr::Over(fold, place, body) => self.fold(*fold, place, body)?,
            Expr::Was(key, _) => {
                Value::Int(Kept::was(self.kept.iter().find(|(own, _)| own == key).map(|(_, kept)| kept)))
            }
            Expr::Here => Value::Int(cx.look().here()),
            Expr::Mark(id) => Value::Int(self.marks[id.0]),
            Expr::FileSize => Value::Int(cx.look().file_size()),
            Expr::Peek(int, offset) => Value::Int(self.ahead().cx.peek(self.int_form(*int)?, self.number(offset)?)),
            Expr::PeekIs(bytes, offset) => Value::Bool(self.ahead().cx.peek_is(bytes, self.number(offset)?)),
            Expr::Fits(ty, shape) => {
                let (scope, plan) = (self.ahead(), self.plan(ty, shape)?);
                Value::Bool(self.pass.untraced(|| scope.cx.fits(reading(0, |_| scope.read(&plan))))?)
            }
            Expr::Reads => {
                let parsed = self.pass.parse(self.ahead().cx.data(), Decode::Lazy);
                Value::Bool(parsed.is_ok_and(|parsed| parsed.warnings.is_empty()))
            }
            Expr::Codec(_) | Expr::CustomCodec(_) => unreachable!("the checker allows a codec only in `packed`"),
        })
    }

    /// A codec, or the name of a custom one that cannot be run.
    pub fn codec(&self, expr: &'m Expr) -> Result<Result<Codec, &'m str>> {
        match expr {
            Expr::Codec(codec) => Ok(Ok(*codec)),
            Expr::CustomCodec(index) => {
                let name = &*self.pass.format.codecs[*index].name;
                let given = self.pass.codecs.iter().find(|codec| codec.name == name);
                Ok(given.map(|codec| Codec::Custom(codec)).ok_or(name))
            }
            Expr::If(test, then, otherwise) => self.codec(if self.truth(test)? { then } else { otherwise }),
            Expr::Call(function, arguments) => self.call(*function, arguments, |scope, body| scope.codec(body)),
            _ => unreachable!("the checker gives a codec here"),
        }
    }

    /// Whether a byte order is big-endian here.
    pub fn is_big(&self, endian: Endian) -> Result<bool> {
        match endian {
            Endian::Little | Endian::Big => Ok(endian == Endian::Big),
            Endian::Inherited => Ok(self.params.last().is_some_and(AsInt::is_true)),
            Endian::Chosen => self.order.map_or(Ok(false), |order| self.truth(order)),
        }
    }

    pub fn int_form(&self, int: IntType) -> Result<rt::IntForm> {
        Ok(int.form().big_if(self.is_big(int.endian)?))
    }

    /// A checksum, with its words in the byte order `endian`.
    pub fn sum(&self, mut sum: rt::Sum, endian: Endian) -> Result<rt::Sum> {
        if let rt::Checksum::Words { big, .. } = &mut sum.algorithm {
            *big = self.is_big(endian)?;
        }
        Ok(sum)
    }

    /// The arguments of a struct or a union. Generated code copies an array to lend it, which counts as work.
    pub fn arguments(&self, exprs: &'m [Expr]) -> Result<Vec<Value<'m>>> {
        let is_lent = |place: &Place| {
            matches!(place.shape, Shape::Array(..)) && !(matches!(place.root, Root::Param(_)) && place.path.is_empty())
        };
        let argument = |expr: &'m Expr| match expr {
            Expr::Get(place) if is_lent(place) => self.looped(place),
            other => self.value(other),
        };
        exprs.iter().map(argument).collect()
    }

    pub fn length(&self, length: &'m Length) -> Result<rt::Length> {
        Ok(match length {
            Length::Given(length) => rt::exactly(self.number(length)?),
            Length::Patched(id, bias) => match &self.fields.1[id.0] {
                Value::Slot(slot) => slot.plus(*bias),
                read => rt::exactly(read.int() + bias),
            },
            Length::Prefix(int) => rt::prefix(self.int_form(*int)?),
            Length::Varint(varint) => varint.prefix(),
            Length::Rest => rt::REST,
        })
    }

    /// A length that is known without reading anything.
    pub fn stated(&self, length: &'m Length) -> Result<Option<Int>> {
        Ok(match length {
            Length::Given(length) => Some(self.number(length)?),
            Length::Patched(id, bias) => Some(self.fields.1[id.0].int() + bias),
            Length::Prefix(_) | Length::Varint(_) | Length::Rest => None,
        })
    }

    pub fn values(&self, exprs: &'m [Expr]) -> Result<Vec<Value<'m>>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// The value at a place.
    pub fn reach(&self, place: &'m Place) -> Result<Value<'m>> {
        let mut value = match place.root {
            Root::Param(index) => self.params[index].clone(),
            Root::Item(depth) => self.items[depth].clone(),
            Root::Field(id) => match self.fields.0[id.0].formula() {
                Some(Formula::Magic(bytes)) => Value::Bytes(Bytes::copy_from_slice(bytes)),
                _ => self.fields.1[id.0].clone(),
            },
        };
        for access in &place.path {
            value = match (access, &value) {
                (Access::Field(_, id), Value::Record(record)) => record.fields[id.0].clone(),
                (Access::Variant(_, index), Value::Variant(choice)) if choice.index == *index => choice.body.clone(),
                (Access::Index(index), array) => {
                    array.items(self.pass, self.number(index)?.index()).next().transpose()?.unwrap_or_default()
                }
                _ => Value::Absent,
            };
        }
        Ok(value)
    }

    fn binary(&self, op: Op, left: &'m Expr, right: &'m Expr) -> Result<Value<'m>> {
        Ok(match op {
            Op::And => Value::Bool(self.truth(left)? && self.truth(right)?),
            Op::Or => Value::Bool(self.truth(left)? || self.truth(right)?),
            Op::Same => Value::Bool(self.value(left)?.stored() == self.value(right)?.stored()),
            Op::StartsWith => Value::Bool(self.value(left)?.stored().starts_with(self.value(right)?.stored())),
            _ => Value::Int(op.apply(self.number(left)?, self.number(right)?)),
        })
    }

    fn call<T>(
        &self,
        function: usize,
        arguments: &'m [Expr],
        evaluate: impl FnOnce(&Scope<'_, 'm, C>, &'m Expr) -> Result<T>,
    ) -> Result<T> {
        let params = &self.values(arguments)?;
        evaluate(&Scope { params, ..Scope::new(self.pass, self.cx) }, &self.pass.format.functions[function].body)
    }

    fn fold(&self, fold: Fold, place: &'m Place, body: &'m Expr) -> Result<Value<'m>> {
        let (array, mut sum) = (self.looped(place)?, Int::ZERO);
        for item in array.items(self.pass, 0) {
            let term = self.with_item(item?, |scope| scope.number(body))?;
            match fold {
                Fold::Sum => sum = sum + term,
                _ if term.is_true() == (fold == Fold::Any) => return Ok(Value::Bool(term.is_true())),
                _ => {}
            }
        }
        Ok(if fold == Fold::Sum { Value::Int(sum) } else { Value::Bool(fold == Fold::All) })
    }

    fn ahead(&self) -> &Scope<'a, 'm> {
        C::reading(self).expect("the checker lets only a signature and a quirk look ahead")
    }

    /// The array that a loop goes through. Inside another loop or from a parameter, its items count as work.
    fn looped(&self, place: &'m Place) -> Result<Value<'m>> {
        let array = self.reach(place)?;
        if !self.items.is_empty() || matches!(place.root, Root::Param(_)) {
            self.cx.look().spend(array.count().unwrap_or(0))?;
        }
        Ok(array)
    }

    /// The offsets that a checksum covers, and those that it counts as zeros.
    pub fn coverage(
        &self,
        start: &'m Expr,
        end: &'m Expr,
        zeroed: &'m [(Expr, Expr)],
    ) -> Result<(Range<Int>, Vec<Range<Int>>)> {
        let range = |start, end| Ok(self.number(start)?..self.number(end)?);
        Ok((range(start, end)?, zeroed.iter().map(|(start, end)| range(start, end)).collect::<Result<_>>()?))
    }

    pub fn rule(&self, rule: &'m Rule) -> Result<()> {
        let (look, is_read) = (self.cx.look(), C::reading(self).is_some());
        match rule {
            _ if !is_read && !rule.binds_writer() => Ok(()),
            Rule::Check(check) => self.if_checkable(|| {
                if self.truth(&check.test)? {
                    return Ok(());
                }
                let values = check.values.iter().map(|(text, value)| Ok((&**text, self.number(value)?)));
                let (values, verdict) = (values.collect::<Result<Vec<_>>>()?, verdict(&check.verdict));
                look.check(false, &check.field, self.number(&check.at)?, &values, verdict)
            }),
            Rule::Size(place, path, size) => self.if_checkable(|| {
                let Value::Block(block) = self.reach(place)? else { return Ok(()) };
                match self.number(size)? {
                    _ if block.opaque.is_some() => Ok(()),
                    size if is_read => {
                        look.note_size(path, &mut block.packed.write().unwrap_or_else(PoisonError::into_inner), size)
                    }
                    size => look.require_size(path, &block.packed(), size),
                }
            }),
            Rule::For(place, path, rules) => look.each(path, self.looped(place)?.items(self.pass, 0), |item| {
                self.with_item(item?, |scope| rules.iter().try_for_each(|rule| scope.rule(rule)))
            }),
        }
    }

    fn length_of(&self, place: &'m Place) -> Result<Int> {
        match self.reach(place)? {
            Value::Array(items) => Ok(int(items.len())),
            Value::Shared(entries) => Ok(int(entries.len())),
            Value::Block(block) => match block.opaque {
                Some(opaque) => opaque.size.ok_or_else(|| self.undecoded(opaque, place)),
                None => block.packed().length(self.label(place)),
            },
            string => Ok(int(string.stored().len())),
        }
    }

    fn digest(&self, algorithm: rt::Checksum, place: &'m Place) -> Result<Int> {
        let block = match self.reach(place)? {
            Value::Block(block) => block,
            Value::Absent => return Ok(Int::ZERO),
            string => return self.cx.look().digest(string.stored(), algorithm),
        };
        self.pass.pin();
        match block.opaque {
            Some(opaque) => Err(self.undecoded(opaque, place)),
            None => block.packed().digest(self.label(place), algorithm),
        }
    }

    /// The error for needing the data of a block whose codec cannot be run.
    fn undecoded(&self, Opaque { codec, .. }: Opaque<'_>, place: &'m Place) -> Error {
        self.pass.lacks_codec.set(true);
        let message = format!("the layout depends on this data, and only generated code can run the codec `{codec}`");
        let offset = C::reading(self).map(|scope| scope.cx.pos() as u64);
        Error::new(ErrorKind::Codec, message).moved_to(offset).in_field(self.label(place))
    }

    /// What `check` gives, or nothing if it needs a codec that cannot be run. The block has had its warning.
    pub fn if_checkable<T: Default>(&self, check: impl FnOnce() -> Result<T>) -> Result<T> {
        self.pass.lacks_codec.set(false);
        check().or_else(|error| if self.pass.lacks_codec.take() { Ok(T::default()) } else { Err(error) })
    }

    /// The last field on the way to a place, for the path of an error.
    fn label(&self, place: &'m Place) -> &'m str {
        let inner = place.path.iter().rev().find_map(|access| match access {
            Access::Field(decl, id) => Some(&self.pass.format[*decl].fields()[id.0]),
            _ => None,
        });
        match (inner, place.root) {
            (Some(field), _) => &field.name,
            (None, Root::Field(id)) => &self.fields.0[id.0].name,
            (None, _) => "",
        }
    }
}
