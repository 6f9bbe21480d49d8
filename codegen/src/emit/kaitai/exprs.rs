//! Expressions. What Kaitai's own cannot say is added to the current type as a member.

use serde_json::json;

use super::builder::{Builder, Helper, stream_end};
use super::names::Names;
use super::places::{Ask, Item, zero};
use super::plan::Member;
use super::support::Coding;
use super::term::{Term, applied};
use crate::model::binary::*;

const LONGEST_REPEATED: usize = 80;

impl Builder<'_, '_> {
    /// A term that decides the layout. Reading fails here if Kaitai cannot work it out.
    pub fn needed(&mut self, expr: &Expr) -> Term {
        self.attempt(|builder| builder.term(expr)).unwrap_or_else(|| self.cannot_say(expr))
    }

    pub fn cannot_say(&mut self, expr: &Expr) -> Term {
        self.refuse(&format!("Kaitai cannot work out `{}`", self.speller.expr(expr)));
        if let Expr::Get(place) = expr {
            zero(&place.shape)
        } else if self.plan.format.is_bool(expr) {
            Term::truth(false)
        } else {
            Term::number(0)
        }
    }

    /// Notes that Kaitai cannot say the current expression, and gives a stand-in.
    pub fn lost(&mut self) -> Term {
        self.is_lost = true;
        Term::number(0)
    }

    /// A term that is not the end of a string, unless it is lost.
    pub fn whole(&mut self, expr: &Expr) -> Term {
        let term = self.term(expr);
        if term.skipped > 0 { self.lost() } else { term }
    }

    /// A long term becomes an instance, so that nested terms which each repeat a part do not grow without bound.
    pub fn repeatable(&mut self, term: Term) -> Term {
        let uses_last_item =
            self.items.iter().any(|item| matches!(item, Item::Last(inner, _) if inner.wrapper.is_none()));
        if uses_last_item || term.to_string().len() <= LONGEST_REPEATED {
            return term;
        }
        Term::atom(self.instance_new("operand", json!({ "value": term.to_string() })).name).natural_if(term.natural)
    }

    pub fn term(&mut self, expr: &Expr) -> Term {
        let before = self.peeks.len();
        let term = self.unguarded(expr);
        if !self.plan.format.is_bool(expr) {
            return term;
        }
        // A `peek` past the end is undefined, which fails every comparison but `!=`.
        let defined = self.peeks.drain(before..).fold(Term::truth(true), |all, test| all.and(&test));
        if matches!(expr, Expr::Binary(Op::Ne, ..)) { defined.not().or(&term) } else { defined.and(&term) }
    }

    fn unguarded(&mut self, expr: &Expr) -> Term {
        match expr {
            Expr::Int(number) if *number < i64::MIN.into() || *number > u64::MAX.into() => self.lost(),
            Expr::Int(number) => Term::number(*number),
            Expr::Bool(truth) => Term::truth(*truth),
            Expr::Bytes(bytes) => Term::bytes(bytes),
            Expr::Value(id, index) => Term::number(self.plan.format[*id].values()[*index].number),
            Expr::Codec(_) | Expr::CustomCodec(_) => Term::number(Coding::of(expr) as i128),
            Expr::Get(place) => self.place(place, Ask::Get),
            Expr::Has(place) => self.place(place, Ask::Has),
            Expr::Len(place) => self.place(place, Ask::Len),
            Expr::Tag(place) => self.place(place, Ask::Tag),
            Expr::Is(place, index) => self.place(place, Ask::Is(*index)),
            Expr::Not(inner) => self.term(inner).not(),
            Expr::Binary(op, left, right) => self.binary(*op, left, right),
            Expr::If(test, then, otherwise) => self.term(test).choose(&self.whole(then), &self.whole(otherwise)),
            Expr::Within(number, low, high) => {
                let number = self.term(number);
                let number = self.repeatable(number);
                let above =
                    if number.natural && *low <= 0 { Term::truth(true) } else { number.op(">=", &Term::number(*low)) };
                above.and(&number.op("<=", &self.term(&Expr::Int(*high))))
            }
            Expr::Width(string) => self.term(string).length(),
            // Only a variant's struct is given this, and it knows how much to skip.
            Expr::After(string, _) => self.whole(string),
            Expr::Call(index, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|argument| self.term(argument)).collect();
                let function = self.helper(Helper::Function(*index));
                let call = json!({ "pos": 0, "type": applied(&function, &arguments) });
                Term::atom(self.instance_new(&format!("call_{function}"), call).name).dot("result")
            }
            Expr::Over(fold, place, body) => self.fold(*fold, place, |builder| builder.term(body)),
            Expr::Here => self.get(&self.here),
            Expr::Mark(id) => self.get(&self.own.marks[id.0]).dot("value").natural_if(true),
            Expr::FileSize => self.get(&stream_end(Vec::new())),
            Expr::Peek(int, offset) => self.peek(*int, offset),
            Expr::PeekIs(bytes, offset) => {
                let offset = self.term(offset);
                self.stands_at(bytes, offset)
            }
            Expr::Digest(..) | Expr::Fits(..) | Expr::Reads | Expr::Was(..) => self.lost(),
        }
    }

    fn binary(&mut self, op: Op, left: &Expr, right: &Expr) -> Term {
        if let (Op::Same | Op::StartsWith, Expr::Bytes(bytes)) = (op, right) {
            let (string, length) = (self.term(left), Term::number(bytes.len() as i128));
            return match op == Op::Same && string.skipped == 0 && !bytes.is_empty() {
                true => string.op("==", &Term::bytes(bytes)),
                false => string
                    .length()
                    .op(if op == Op::Same { "==" } else { ">=" }, &length)
                    .and(&string.begins_with(bytes)),
            };
        }
        let (mut a, mut b) = (self.whole(left), self.whole(right));
        match (op, right) {
            // A union on a bool has numbers for patterns.
            (Op::Eq, Expr::Int(number)) if self.plan.format.is_bool(left) => {
                return if *number == 0 { a.not() } else { a };
            }
            (Op::Min | Op::Max | Op::Div | Op::Rem | Op::HasBits, _) => {
                (a, b) = (self.repeatable(a), self.repeatable(b))
            }
            _ => {}
        }
        if let (Op::Eq | Op::Ne, Expr::Get(place), Expr::Value(id, index)) = (op, left, right)
            && let Some((value, plan)) = a.as_enum().zip(self.plan.enum_of(&place.shape))
            && place.shape == Shape::Named(*id)
        {
            return value.op(
                if op == Op::Eq { "==" } else { "!=" },
                &Term::atom(format!("{}::{}", plan.name, plan.values[*index])),
            );
        }
        match (op, op.infix()) {
            (Op::And, _) => a.and(&b),
            (Op::Or, _) => a.or(&b),
            (Op::Min, _) => a.op("<", &b).choose(&a, &b),
            (Op::Max, _) => a.op(">", &b).choose(&a, &b),
            (Op::HasBits, _) => a.op("&", &b).op("==", &b),
            (Op::Div | Op::Rem, Some((sign, _))) if !(a.natural && b.natural) => self.towards_zero(a, sign, b),
            (_, Some((sign, _))) => a.op(sign, &b),
            (_, None) => self.lost(),
        }
    }

    /// Kaitai's division rounds down, so it is given magnitudes, and the sign is put back.
    fn towards_zero(&mut self, a: Term, sign: &str, b: Term) -> Term {
        let zero = Term::number(0);
        let is_negative = |term: &Term| if term.natural { Term::truth(false) } else { term.op("<", &zero) };
        let magnitude = |term: &Term| is_negative(term).choose(&zero.op("-", term), term);
        let result = magnitude(&a).op(sign, &magnitude(&b));
        let flips = match sign == "%" || b.natural {
            true => is_negative(&a),
            false => is_negative(&a).choose(&is_negative(&b).not(), &is_negative(&b)),
        };
        flips.choose(&zero.op("-", &result), &result).natural_if(false)
    }

    /// A fold is an array of steps that take up no bytes, each of which is given the result of the one before.
    pub fn fold(&mut self, fold: Fold, array: &Place, body: impl FnOnce(&mut Self) -> Term) -> Term {
        let (count, name) = (self.place(array, Ask::Len), self.frame.names.member(&format!("{fold:?}_steps")));
        let mut names = Names::default();
        let [index, before, result] = ["index", "before", "result"].map(|name| names.member(name));
        self.enter(&name, "", names);
        let ty = if fold == Fold::Sum { "s8" } else { "bool" };
        self.frame.params = vec![json!({ "id": index, "type": "s4" }), json!({ "id": before, "type": ty })];
        self.items.push(Item::Of(array.clone(), Member { path: self.frame.path.clone(), name: index }));
        let (own, before) = (body(self), Term::atom(before));
        self.items.pop();
        let (first, value) = match fold {
            Fold::All => (Term::truth(true), before.and(&own)),
            Fold::Any => (Term::truth(false), before.or(&own)),
            Fold::Sum => (Term::number(0), before.op("+", &own)),
        };
        self.flag(&result, &value);
        let up_to = |count: &Term| {
            let last = Term::atom(&name).index(&count.op("-", &Term::number(1))).dot(&result);
            count.op("==", &Term::number(0)).choose(&first, &last)
        };
        let ty = applied(&self.leave(), &[Term::atom("_index"), up_to(&Term::atom("_index"))]);
        self.read(&name, json!({ "type": ty, "repeat": "expr", "repeat-expr": count.to_string() }));
        up_to(&count)
    }

    fn peek(&mut self, int: IntType, offset: &Expr) -> Term {
        let before = self.peeks.len();
        let (offset, size) = (self.term(offset), Term::number((int.bits / 8).into()));
        let above = if offset.natural { Term::truth(true) } else { offset.op(">=", &Term::number(0)) };
        self.peeks.push(above.and(&offset.op("+", &size).op("<=", &Term::atom("_io.size"))));
        let defined = self.peeks[before..].iter().fold(Term::truth(true), |all, test| all.and(test));
        let instance = json!({ "pos": offset.to_string(), "type": self.int_type(int) });
        let value = Term::atom(self.under(&defined, |builder| builder.instance_new("ahead", instance)).name);
        if int.signed && !int.is_native() { value.sign_extended(int.bits) } else { value.natural_if(!int.signed) }
    }

    /// The type whose `found` is the `length` bytes at an offset, or is empty if they lie outside the file.
    pub fn peek_type(&mut self, offset: Term, length: usize) -> String {
        applied(&self.helper(Helper::Peek), &[offset, Term::number(length as i128)])
    }

    /// Whether these bytes are at an offset.
    pub fn stands_at(&mut self, bytes: &[u8], offset: Term) -> Term {
        let instance = json!({ "pos": 0, "type": self.peek_type(offset, bytes.len()) });
        Term::atom(self.instance_new("ahead", instance).name).dot("found").op("==", &Term::bytes(bytes))
    }
}
