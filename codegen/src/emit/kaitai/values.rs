//! The attributes that read one value.

use serde_json::{Value as Json, json};

use super::builder::{Builder, Helper, merged, stream_end};
use super::plan::{Case, Inner, Slot};
use super::support::{Coding, codecs};
use super::term::{Term, applied};
use crate::emit::describe::spell::{order, patched};
use crate::model::binary::*;

impl<'p, 'm> Builder<'p, 'm> {
    pub fn read_slot(&mut self, slot: &'p Slot<'m>) {
        if let [case] = &*slot.cases {
            return self.read_case(case, slot.shape);
        }
        let is_mixed = slot.cases.iter().any(|case| case.coding != Coding::Stored);
        let (mut value, mut is_left_out) = (None::<Term>, Term::truth(false));
        for case in &slot.cases {
            let test = self.needed(&case.test);
            self.flag(&case.flag, &test);
            let guard = self.frame.guard.replace(Term::atom(&case.flag));
            self.read_case(case, slot.shape);
            self.frame.guard = guard;
        }
        // Bytes that are still compressed never stand under a name that may also hold decoded ones.
        for case in slot.cases.iter().rev() {
            let (flag, own) = (Term::atom(&case.flag), Term::atom(&case.name));
            if is_mixed && case.coding == Coding::Stored {
                is_left_out = flag.or(&is_left_out);
            } else {
                value = Some(value.map_or(own.clone(), |rest| flag.choose(&own, &rest)));
            }
        }
        let value = json!({ "value": value.map(|value| value.to_string()) });
        self.under(&is_left_out.not(), |builder| builder.instance(&slot.name, value));
    }

    fn read_case(&mut self, case: &'p Case<'m>, shape: &Shape) {
        let name = case.raw.as_ref().unwrap_or(&case.name);
        match (case.ty, &case.inner) {
            (Type::Array(item, repeat), Some(inner)) => self.read_array(case, item, repeat, inner),
            (Type::Shared { count, offset, base, .. }, Some(inner)) => {
                self.read_table(name, count, *offset, base, inner)
            }
            (Type::Packed(packed), _) => self.read_packed(case, packed),
            (ty, _) => {
                let attribute = self.attribute(name, ty, shape, case.raw.is_some());
                self.read(name, attribute);
                if let Type::Run(Run::Terminated(end)) = ty
                    && end.len() != 1
                {
                    self.read_new(&format!("{}_terminator", case.name), json!({ "contents": end }));
                }
            }
        }
        let Some(raw) = case.raw.as_ref().map(Term::atom) else { return };
        match case.ty.stored_int(self.plan.format) {
            Some(int) => self.computed(&case.name, raw.sign_extended(int.bits), shape),
            None if shape.is_string() => {
                self.instance(&case.name, json!({ "value": format!("{raw}.to_s(\"UTF-8\")") }))
            }
            None => self.instance(&case.name, json!({ "value": format!("{raw}.value") })),
        }
    }

    /// Adds an instance for a number that is worked out, and refuses one that its shape does not have.
    pub fn computed(&mut self, name: &str, number: Term, shape: &Shape) {
        let named = self.plan.enum_of(shape).map_or(json!({}), |plan| json!({ "enum": plan.name }));
        self.instance(name, merged(json!({ "value": number.to_string() }), named));
        let test = self.is_valid(&number, shape);
        self.require(&test, "");
    }

    fn is_valid(&self, number: &Term, shape: &Shape) -> Term {
        let numbers = match shape {
            Shape::Bool => vec![0, 1],
            Shape::Named(id)
                if self.plan.format[*id].as_enum().is_some_and(|values| values.style == EnumStyle::Closed) =>
            {
                self.plan.format[*id].values().iter().map(|value| value.number).collect()
            }
            Shape::Int { .. }
            | Shape::Named(_)
            | Shape::Float { .. }
            | Shape::Bytes
            | Shape::Str
            | Shape::Text
            | Shape::Array(..)
            | Shape::Shared(_)
            | Shape::Packed(_) => return Term::truth(true),
        };
        numbers.into_iter().fold(Term::truth(false), |any, own| any.or(&number.op("==", &Term::number(own))))
    }

    /// An integer that is signed and of an odd width is read as unsigned.
    pub fn int_type(&self, int: IntType) -> String {
        match int.is_native() {
            true => format!(
                "{}{}{}",
                if int.signed { 's' } else { 'u' },
                int.bits / 8,
                order(self.plan.format, int.bits, int.endian)
            ),
            false => format!("b{}{}", int.bits, if int.endian == Endian::Big { "be" } else { "le" }),
        }
    }

    /// A length, after reading its prefix if it has one. Kaitai's custom is `len_` for a size and `num_` for a count.
    pub fn length(&mut self, length: &Length, prefix_name: &str) -> Term {
        match length {
            Length::Given(expr) => self.needed(expr),
            Length::Patched(id, more) => self.needed(&patched(self.speller.record, *id, *more)),
            Length::Rest => self.rest(),
            Length::Varint(_) => unreachable!("such a format is given as its bytes"),
            Length::Prefix(int) => {
                let prefix = self.read_new(prefix_name, json!({ "type": self.int_type(*int) }));
                if int.signed && !int.is_native() {
                    prefix.sign_extended(int.bits)
                } else {
                    prefix.natural_if(!int.signed)
                }
            }
        }
    }

    /// The attribute for a value that has no other inside it. A `raw` one is converted afterwards.
    pub fn attribute(&mut self, name: &str, ty: &Type, shape: &Shape, is_raw: bool) -> Json {
        let format = self.plan.format;
        match (ty, ty.stored_int(format)) {
            (_, Some(int)) if is_raw => json!({ "type": self.int_type(int) }),
            (_, Some(int)) => merged(json!({ "type": self.int_type(int) }), self.meaning(shape)),
            (Type::Special(_), _) => unreachable!("such a format is given as its bytes"),
            (Type::Varint(varint), _) => json!({ "type": self.helper(Helper::Varint(*varint)) }),
            (Type::Float { bits: 16, endian }, _) => {
                json!({ "type": self.helper(Helper::Half(*endian == Endian::Big)) })
            }
            (Type::Float { bits, endian }, _) => {
                json!({ "type": format!("f{}{}", bits / 8, order(format, *bits, *endian)) })
            }
            (Type::Run(run), _) => {
                let extent = self.extent(name, run, shape);
                match *shape == Shape::Str {
                    true if is_raw => {
                        merged(extent, json!({ "valid": { "expr": "_.to_s(\"UTF-8\").length <= _.length" } }))
                    }
                    true => merged(json!({ "type": "str" }), extent),
                    false => extent,
                }
            }
            (Type::Named(id, arguments), _) => json!({ "type": self.named(*id, arguments, None) }),
            // An integer has been seen to, and the others are read through attributes of their own.
            (Type::Int(_) | Type::Bool | Type::Bits { .. }, None)
            | (Type::Array(..) | Type::Shared { .. } | Type::Packed(_) | Type::If(..), None) => json!({ "size": 0 }),
        }
    }

    /// What makes an integer a bool or an enum.
    fn meaning(&mut self, shape: &Shape) -> Json {
        let values = shape.decl().and_then(|id| self.plan.format[id].as_enum());
        match (self.plan.enum_of(shape), values.map(|values| values.style)) {
            (Some(plan), Some(EnumStyle::Closed)) => json!({ "enum": plan.name, "valid": { "in-enum": true } }),
            (Some(plan), _) => json!({ "enum": plan.name }),
            (None, Some(EnumStyle::Closed)) => {
                json!({ "valid": { "expr": self.is_valid(&Term::atom("_"), shape).to_string() } })
            }
            _ if *shape == Shape::Bool => json!({ "valid": { "any-of": [0, 1] } }),
            _ => json!({}),
        }
    }

    /// A struct or a union with its arguments, and with the offset of its `later` block if it has one.
    pub fn named(&mut self, id: DeclId, arguments: &[Expr], payload: Option<Term>) -> String {
        let plan = &self.plan.decls[id.0];
        let argument =
            |expr: &Expr| self.attempt(|builder| builder.whole(expr)).unwrap_or_else(|| self.cannot_say(expr));
        let mut arguments: Vec<_> = arguments.iter().map(argument).collect();
        arguments.extend(plan.limit.as_ref().map(|_| self.get(&self.limit)).into_iter().chain(payload));
        applied(&plan.name, &arguments)
    }

    fn extent(&mut self, name: &str, run: &Run, shape: &Shape) -> Json {
        match run {
            Run::Sized(length) => json!({ "size": Json::from(self.length(length, &format!("len_{name}"))) }),
            Run::Padded(size) if *shape == Shape::Bytes => {
                json!({ "size": Json::from(self.needed(size)), "pad-right": 0 })
            }
            Run::Padded(size) => json!({ "size": Json::from(self.needed(size)), "terminator": 0 }),
            Run::Terminated(end) if end.len() == 1 => json!({ "terminator": end[0] }),
            Run::Terminated(end) => {
                let start = self.mark(&format!("{name}_start"));
                let ty = self.peek_type(self.get(&start).op("+", &Term::atom("_index")), end.len());
                let until = format!("_.found.length == 0 or _.found == {}", Term::bytes(end));
                let search = json!({ "type": ty, "repeat": "until", "repeat-until": until });
                json!({ "size": format!("{}.size - 1", self.read_new(&format!("{name}_search"), search)) })
            }
        }
    }

    fn read_packed(&mut self, case: &'p Case<'m>, packed: &Packed) {
        let stored = match (&packed.stored, self.bytes_after) {
            (Some(length), _) => self.length(length, &format!("len_{}", case.name)),
            (None, Some(after)) => self.rest().op("-", &Term::number(after.into())),
            (None, None) => {
                self.refuse("Kaitai cannot tell where a compressed stream with no stored size ends");
                Term::number(0)
            }
        };
        let mut attribute = json!({ "size": Json::from(stored) });
        if case.coding == Coding::Stored {
            let lacking =
                codecs(self.plan.format, &packed.codec).into_iter().filter(|codec| Coding::of(codec) == Coding::Stored);
            let lacking: Vec<_> = lacking.map(|codec| format!("`{}`", self.speller.expr(codec))).collect();
            let note = format!(
                "Exception: Kaitai cannot decode {}, so `{}` is the stored bytes, still compressed.",
                lacking.join(" or "),
                case.name
            );
            attribute["doc"] = note.clone().into();
            self.notes.push(note);
            return self.read(&case.name, attribute);
        }
        if case.coding == Coding::Zlib {
            attribute["process"] = "zlib".into();
        }
        let size = |builder: &mut Self| packed.size.as_ref().map(|size| builder.length(size, ""));
        if let Some(inner) = &case.inner {
            attribute["type"] = self
                .wrapper(&case.name, "content", inner, |builder| {
                    let limit = std::mem::replace(&mut builder.limit, stream_end(builder.frame.path.clone()));
                    builder.read_slot(&inner.slot);
                    let is_right =
                        size(builder).map_or(Term::truth(true), |size| Term::atom("_io.size").op("==", &size));
                    builder.require(&Term::atom("_io.eof").and(&is_right), "");
                    builder.limit = limit;
                })
                .into();
        } else if let Some(size) = size(self) {
            attribute["valid"] = json!({ "expr": Term::atom("_.length").op("==", &size).to_string() });
        }
        self.read(&case.name, attribute);
    }

    /// The name of a new type that holds `inner`, which `body` fills.
    pub fn wrapper(&mut self, name: &str, suffix: &str, inner: &Inner<'m>, body: impl FnOnce(&mut Self)) -> String {
        self.enter(name, suffix, inner.wrapper.clone().unwrap_or_default());
        let bytes_after = self.bytes_after.take();
        body(self);
        self.bytes_after = bytes_after;
        self.leave()
    }
}
