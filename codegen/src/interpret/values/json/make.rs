//! New values of a JSON format, and values from what another language offers.

use std::ops::Bound::Included;
use std::sync::Arc;

use formwork_runtime::encoding::closest;
use formwork_runtime::json::{Bounds, Map, Presence, Value};
use formwork_runtime::{Error, Result};

use super::{Datum, Kind, Node};
use crate::interpret::values::{self, Half, Offer, Offered, mismatch, unknown};
use crate::model::json::{DeclKind, Enum, Type};

/// A new list has as many items as it must, but no more than this.
const MOST_NEW_ITEMS: f64 = 16.0;

impl<'m> Kind<'m> {
    /// It is of the latest version, and leaves defaults unsaid.
    pub fn new_value(&self) -> Datum<'m> {
        self.holding(self.new_node(&mut 10_000))
    }

    /// A short schema can describe a value of any size, so only `budget` values are filled in.
    fn new_node(&self, budget: &mut usize) -> Node {
        let Some(left) = budget.checked_sub(1) else { return Node::Null };
        *budget = left;
        match (&*self.ty, self.decl()) {
            (Type::Bool, _) => Node::Bool(false),
            (Type::Int(_) | Type::Float(_), _) => Node::float(0.0),
            (Type::Text | Type::Uuid | Type::Bytes | Type::Matching { .. }, _) => Node::Text("".into()),
            (Type::List(item, Bounds(least, _)), _) => {
                let count = if let Included(least) = least { least.min(MOST_NEW_ITEMS) as usize } else { 0 };
                Node::List(Arc::new((0..count).map(|_| self.of(item).new_node(budget)).collect()))
            }
            (_, Some((_, DeclKind::Enum(choices), _))) => {
                choices.variants.first().map_or(Node::Null, |first| first.value.clone().into())
            }
            (_, Some((_, DeclKind::Union(_), _))) => {
                self.alternatives().first().map_or(Node::Null, |first| first.new_node(budget))
            }
            (Type::Map(_) | Type::Named { .. }, _) => self.completed(Map::new(), budget),
            _ => Node::Null,
        }
    }

    /// An object with `members`, and with whatever else it must have.
    fn completed(&self, mut members: Map<Node>, budget: &mut usize) -> Node {
        let version = self.format.settings.version.as_ref();
        if let Some((key, Some(tag))) = self.tag().filter(|(key, _)| !members.contains_key(*key)) {
            members.shift_insert(0, key.into(), Node::Text(tag.into()));
        }
        let is_root = self.decl().is_some_and(|(id, ..)| id == self.format.root);
        let unversioned =
            version.filter(|version| is_root && version.path.first().is_some_and(|key| !members.contains_key(key)));
        let needed: Vec<_> = match self.decl() {
            Some((_, DeclKind::Object(object), _)) => {
                let is_needed = |property: &&crate::json::Property| match property.presence {
                    Presence::Required => true,
                    Presence::Versioned => {
                        members.len() <= 1 && version.is_some_and(|v| property.versions.contains(v.known.until))
                    }
                    Presence::Optional | Presence::Defaulted => false,
                };
                object.properties.iter().filter(is_needed).map(|property| &property.key).collect()
            }
            Some((_, DeclKind::OneOf(cases), _)) if members.is_empty() => {
                cases.iter().take(1).map(|case| &case.key).collect()
            }
            _ => Vec::new(),
        };
        for key in needed {
            if let Some(member) = self.member(key).filter(|_| !members.contains_key(key)) {
                members.insert(key.clone(), member.kind.new_node(budget));
            }
        }
        let mut object = Node::Object(members.into());
        if let Some(version) = unversioned {
            state(&mut object, &version.path, version.known.until);
        }
        object
    }

    pub fn make(&self, offer: &impl Offer<'m>) -> Result<Datum<'m>> {
        offer.open(self.takes_bytes(), |offered| match offered {
            Offered::Made(values::Datum(Half::Json(datum))) if self.admits(&datum) => {
                Ok(Datum { stated: self.clone(), ..datum })
            }
            offered => self.made(offered).map(|node| self.holding(node)),
        })
    }

    /// What an object of this type gets under `key`. It is `None` if nothing is offered and the key may be left out.
    pub(super) fn make_member(&self, key: &str, offer: &impl Offer<'m>) -> Result<Option<Node>> {
        let member = self.member(key);
        let is_optional =
            member.as_ref().is_some_and(|own| matches!(own.presence, Presence::Optional | Presence::Versioned));
        let kind = member.map_or_else(|| self.free(), |member| member.kind);
        let made = offer.open(kind.takes_bytes(), |offered| match offered {
            Offered::Nothing if is_optional && !matches!(*kind.ty, Type::Nullable(_) | Type::Any) => Ok(None),
            offered => kind.made(offered).map(Some),
        });
        made.map_err(|error| error.in_field(key))
    }

    /// Refuses a key that the schema does not name if the format is closed, or if it is close to one that is missing.
    pub(super) fn allow_unknown(&self, key: &str, present: &[&str]) -> Result<()> {
        let keys = || self.keys().into_iter().map(|(key, _)| key);
        let is_misspelt = || closest(key, keys().filter(|own| !present.contains(own))).is_some();
        if self.decl().is_some() && (self.format.settings.closed || is_misspelt()) {
            return Err(unknown(key, keys()));
        }
        Ok(())
    }

    fn takes_bytes(&self) -> bool {
        self.alternatives().iter().any(|kind| *kind.ty == Type::Bytes)
    }

    /// Whether an object that has its type already may stand here.
    fn admits(&self, datum: &Datum<'m>) -> bool {
        let own = datum.kind().decl().map(|(id, ..)| id);
        let admits = |kind: &Self| match (kind.decl(), own) {
            (Some((wanted, ..)), Some(own)) => {
                let is_heir = || self.format.decls[own].object().is_some_and(|own| own.ancestors.contains(&wanted));
                std::ptr::eq(self.format, datum.stated.format) && (own == wanted || is_heir())
            }
            _ => kind.takes(&datum.node),
        };
        self.alternatives().iter().any(admits)
    }

    fn made<O: Offer<'m>>(&self, offered: Offered<'_, 'm, O>) -> Result<Node> {
        let alternatives = self.alternatives();
        let sample = match &offered {
            Offered::Made(values::Datum(Half::Json(datum))) if self.admits(datum) => return Ok(datum.node.clone()),
            Offered::Nothing if matches!(*self.ty, Type::Any | Type::Nullable(_)) => return Ok(Node::Null),
            Offered::Nothing | Offered::Made(_) | Offered::Other(_) => None,
            Offered::Bool(truth) => Some(Node::Bool(*truth)),
            Offered::Int(_) | Offered::Float(_) => Some(Node::float(0.0)),
            Offered::Text(_) | Offered::Bytes(_) => Some(Node::Text("".into())),
            Offered::List(_) => Some(Node::List(Arc::default())),
            Offered::Object(_) => Some(Node::Object(Arc::default())),
        };
        match alternatives.iter().find(|kind| sample.as_ref().is_some_and(|sample| kind.takes(sample))) {
            Some(kind) => kind.made_alone(offered),
            None => {
                Err(mismatch(&alternatives.iter().map(Self::expectation).collect::<Vec<_>>().join(" or "), &offered))
            }
        }
    }

    /// The same for a type that has no alternatives, and takes this sort of JSON value.
    fn made_alone<O: Offer<'m>>(&self, offered: Offered<'_, 'm, O>) -> Result<Node> {
        let choices = if let Some((_, DeclKind::Enum(choices), _)) = self.decl() { Some(choices) } else { None };
        let node = match (&*self.ty, offered) {
            (_, Offered::Bool(truth)) => Node::Bool(truth),
            (Type::Int(int), Offered::Int(number)) if !int.holds(number) => {
                return Err(Error::unwritable(format!("{number} does not fit in {}", int.name)));
            }
            (_, Offered::Int(number)) => {
                serde_json::Number::from_i128(number).map_or_else(|| Node::float(number as f64), Node::Number)
            }
            (Type::Float(_), Offered::Float(number)) if number.is_finite() || self.format.settings.null_is_nan => {
                Node::float(number)
            }
            (Type::Any, Offered::Float(number)) if number.is_finite() => Value::from(number).into(),
            (Type::Float(_) | Type::Any, Offered::Float(number)) => {
                return Err(Error::unwritable(format!("JSON has no way to write {number}")));
            }
            (Type::Bytes, Offered::Bytes(bytes)) => Node::base64(&bytes),
            (ty, Offered::Text(text)) if *ty != Type::Bytes => Node::Text(text.into()),
            (_, Offered::List(offers)) => {
                let kind = self.item().unwrap_or_else(|| self.clone());
                let item =
                    |(index, offer)| kind.make(offer).map(|datum| datum.node).map_err(|error| error.in_item(index));
                Node::List(Arc::new(offers.iter().enumerate().map(item).collect::<Result<_>>()?))
            }
            (_, Offered::Object(members)) => self.object(&members)?,
            (_, offered) => return Err(mismatch(&self.expectation(), &offered)),
        };
        choices.map_or(Ok(()), |choices| listed(choices, &node)).map(|()| node)
    }

    fn object<O: Offer<'m>>(&self, offers: &[(O::Key, O)]) -> Result<Node> {
        let tag = self.tag().and_then(|(key, _)| offers.iter().find(|(own, _)| **own == *key));
        let kind = match tag.map(|(key, offer)| self.make_member(key, offer)).transpose()?.flatten() {
            Some(Node::Text(tag)) => self.tagged(Some(&tag)),
            _ => self.clone(),
        };
        let present: Vec<_> = offers.iter().map(|(key, _)| &**key).collect();
        if let Some((key, None)) = kind.tag().filter(|(key, _)| !present.contains(key)) {
            return Err(Error::invalid(format!("a {} needs the key {key:?}, which says what it is", kind.name())));
        }
        let mut members = Map::with_capacity(offers.len());
        for (key, offer) in offers {
            // An object with an unknown tag has keys of its own.
            if kind.member(key).is_none() && !matches!(kind.tag(), Some((_, None))) {
                kind.allow_unknown(key, &present)?;
            }
            members.extend(kind.make_member(key, offer)?.map(|node| ((**key).to_owned(), node)));
        }
        Ok(kind.completed(members, &mut 10_000))
    }

    /// What a value of a type that has no alternatives is, to follow "expected".
    fn expectation(&self) -> String {
        let words = match (&*self.ty, self.decl()) {
            (Type::Bool, _) => "true or false",
            (Type::Int(_), _) | (_, Some((_, DeclKind::Enum(Enum { int: Some(_), .. }), _))) => "a whole number",
            (Type::Float(_), _) => "a number",
            (Type::Bytes, _) => "bytes",
            (Type::Text | Type::Uuid | Type::Matching { .. }, _) | (_, Some((_, DeclKind::Enum(_), _))) => "a string",
            (Type::List(..), _) => "a list",
            (Type::Map(_), _) => "an object",
            (_, Some(_)) => return format!("an object ({})", self.name()),
            (_, None) => "a JSON value",
        };
        words.into()
    }
}

fn listed(choices: &Enum, node: &Node) -> Result<()> {
    let value = Value::from(node);
    if choices.open || choices.variants.iter().any(|variant| variant.value == value) {
        return Ok(());
    }
    let known: Vec<_> = choices.variants.iter().map(|variant| variant.value.to_string()).collect();
    Err(Error::invalid("unknown value").expecting(format!("one of {}", known.join(", ")), value))
}

/// Puts a version at the end of `path`.
fn state(node: &mut Node, path: &[String], version: u32) {
    match (node, path) {
        (Node::Object(members), [key, rest @ ..]) => {
            state(Arc::make_mut(members).entry(key.clone()).or_insert(Node::Object(Arc::default())), rest, version);
        }
        (node, _) => *node = Value::from(version).into(),
    }
}
