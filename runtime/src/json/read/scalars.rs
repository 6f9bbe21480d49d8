//! Values that have no parts.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::Reader;
use crate::encoding::closest;
use crate::json::links::Link;
use crate::json::reference::Key;
use crate::json::scan::{Scanner, brief, quoted};
use crate::json::{Data, Kind, Literal, Scalar, Type, TypeId, Variant};
use crate::{Error, Result};

impl<'t> Reader<'_, 't> {
    /// Reads a value of the type `id`, or says that such a value cannot be of this kind.
    pub(super) fn scalar(&mut self, id: TypeId, kind: Kind, data: &mut dyn Data) -> Result<bool> {
        let scalar = self.checked(id, kind)?;
        Ok(scalar.map(|scalar| data.set(scalar)).is_some())
    }

    fn checked(&mut self, id: TypeId, kind: Kind) -> Result<Option<Scalar<'t>>> {
        let at = self.scanner.at;
        Ok(Some(match (&self.schema.types[id], kind) {
            (Type::Float, Kind::Number) => Scalar::Float(self.scanner.number()?.float),
            (Type::Bool, Kind::Bool) => Scalar::Bool(self.scanner.word_value()?),
            (Type::Text, Kind::String) => Scalar::Text(self.scanner.string()?),
            (&Type::Int(least, greatest), Kind::Number) => self.whole(least.into(), greatest.into())?,
            (Type::Float, Kind::Null) if self.schema.null_is_nan => {
                self.scanner.word_value()?;
                self.warnings.add(at, Error::invalid("null stands for a number that is not finite"));
                Scalar::Float(f64::NAN)
            }
            (Type::Uuid, Kind::String) => {
                let text = self.scanner.string()?;
                if let Key::Text(text) = Key::uuid(text.as_ref().into()) {
                    self.warnings.add(at, Error::invalid(format!("{} is not a UUID", quoted(&text))));
                }
                Scalar::Text(text)
            }
            (Type::Bytes, Kind::String) => {
                Scalar::Bytes(STANDARD.decode(self.scanner.string()?.as_bytes()).unwrap_or_else(|error| {
                    self.errors.add(at, Error::invalid(error.to_string()).context("this is not padded base64"));
                    Vec::new()
                }))
            }
            (&Type::Matching { name, pattern, warn }, Kind::String) => {
                let text = self.scanner.string()?;
                if !self.schema.patterns.matches(pattern, &text) {
                    let named = if name.is_empty() { String::new() } else { format!("is not a valid {name}: it ") };
                    let pattern = self.schema.patterns.text(pattern);
                    self.report(warn, at, || {
                        Error::invalid(format!("{} {named}does not match {pattern}", quoted(&text)))
                    });
                }
                Scalar::Text(text)
            }
            (&(Type::Bounded { of, .. } | Type::Enum { of, .. } | Type::Ref { id: of, .. }), _) => {
                let errors = self.errors.kept.len();
                let Some(scalar) = self.checked(of, kind)? else { return Ok(None) };
                if self.errors.kept.len() == errors {
                    self.refine(id, &scalar, at);
                }
                scalar
            }
            _ => return Ok(None),
        }))
    }

    fn whole(&mut self, least: i128, greatest: i128) -> Result<Scalar<'t>> {
        let (at, number) = (self.scanner.at, self.scanner.number()?);
        let whole = number.whole().filter(|whole| (least..=greatest).contains(whole));
        if whole.is_none() {
            let expected = format!("a whole number from {least} to {greatest}");
            self.errors.add(at, Error::invalid("the number does not fit").expecting(expected, brief(number.text)));
        }
        Ok(Scalar::Int(whole.unwrap_or(0)))
    }

    /// Checks what the type `id` asks of a value beyond the type that it is made from.
    fn refine(&mut self, id: TypeId, scalar: &Scalar<'t>, at: usize) {
        match (&self.schema.types[id], scalar) {
            (&Type::Bounded { bounds, warn, .. }, _) => {
                let number = match *scalar {
                    Scalar::Int(number) => number as f64,
                    Scalar::Float(number) if !number.is_nan() => number,
                    _ => return,
                };
                if !bounds.contains(number) {
                    let found = brief(&self.scanner.text[at..self.scanner.at]);
                    self.report(warn, at, || Error::invalid("out of range").expecting(bounds, found));
                }
            }
            (&Type::Enum { name, open, variants, .. }, Scalar::Text(text)) => {
                self.variant(name, open, variants, Literal::Text(text), at);
            }
            (&Type::Enum { name, open, variants, .. }, &Scalar::Int(number)) => {
                self.variant(name, open, variants, Literal::Int(number), at);
            }
            (&Type::Ref { id, target }, _) => self.links.references.extend(self.link(id, target, at)),
            _ => {}
        }
    }

    fn variant(&mut self, name: &str, open: bool, variants: &[Variant<'_>], found: Literal<'_>, at: usize) {
        if let Some(variant) = variants.iter().find(|variant| variant.value == found) {
            return self.check_version(variant.versions, at, || format!("the {name} {found}"));
        }
        self.report(open, at, || {
            let known: Vec<_> = variants.iter().map(|variant| variant.value.to_string()).collect();
            let advice = match (found, closest(&found.to_string(), &known)) {
                (Literal::Text(_), Some(near)) => format!("did you mean {near}?"),
                _ => format!("the known values are {}", known.join(", ")),
            };
            Error::invalid(format!("unknown {name} {found}; {advice}"))
        });
    }

    /// The id of the type `id` that is at `at`.
    pub(super) fn link(&self, id: TypeId, object: TypeId, at: usize) -> Option<Link<'t>> {
        let mut scanner = Scanner::new(self.scanner.text, at);
        let key = match (scanner.kind().ok()?, &self.schema.types[id]) {
            (Kind::String, Type::Uuid) => Key::uuid(scanner.string().ok()?),
            (Kind::String, _) => Key::Text(scanner.string().ok()?),
            _ => Key::Int(scanner.number().ok()?.whole()?),
        };
        Some(Link { key, at, object })
    }
}
