//! Objects: their tags, their properties, and the keys that the schema does not know.

use std::borrow::Cow;

use super::{Reader, Subject};
use crate::encoding::closest;
use crate::json::document::FORMAT_KEY;
use crate::json::scan::{Depth, Scanner, quoted, repeated};
use crate::json::wire::{Seen, Step, Stray};
use crate::json::{Case, Data, Kind, Object, Presence, Property, TypeId, Unknown};
use crate::{Error, Result};

/// What has been met so far in one object.
#[derive(Default)]
struct Progress<'t> {
    seen: Seen,
    /// Whether the tag, and a dump's `"$format"`, have been passed.
    passed: [bool; 2],
    unknown_tag: Option<Cow<'t, str>>,
    unknown: Option<Box<Unknown>>,
}

/// Equality for short keys, which mostly differ in length or at once, without a call to `memcmp`.
#[inline]
fn is_same(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().zip(b.bytes()).all(|(a, b)| a == b)
}

fn advice<'k>(word: &str, known: impl Iterator<Item = &'k str>) -> String {
    closest(word, known).map(|near| format!("; did you mean {}?", quoted(near))).unwrap_or_default()
}

impl<'t> Reader<'_, 't> {
    /// Reads one of `members`. With `choice`, `data` is the enum of them all.
    pub(super) fn tagged(&mut self, members: &[TypeId], choice: bool, data: &mut dyn Data, depth: Depth) -> Result<()> {
        let mut progress = Progress::default();
        match self.choose(members, &mut progress) {
            Some(index) => self.object(members[index], if choice { data.open(index) } else { data }, progress, depth),
            None => self.refuse_tag(members, depth),
        }
    }

    /// A scanner at the value of the tag of the object that begins here.
    fn find_tag(&mut self, key: &str) -> Option<Scanner<'t>> {
        self.scanner.find(key, &mut self.ends)
    }

    /// Which of `members` the object here is read as. An unknown tag gives the last.
    fn choose(&mut self, members: &[TypeId], progress: &mut Progress<'t>) -> Option<usize> {
        let schema = self.schema;
        let base = schema.object(*members.last()?);
        let Some(key) = base.tag_key else { return Some(0) };
        let mut scanner = self.find_tag(key).filter(|tag| tag.text[tag.at..].starts_with('"'))?;
        let (at, tag) = (scanner.at, scanner.string().ok()?);
        if let Some(index) = members.iter().position(|&member| schema.object(member).tag == Some(&tag)) {
            return Some(index);
        }
        if schema.tags(key).any(|known| known == tag) {
            return None;
        }
        let advice = || advice(&tag, members.iter().filter_map(|&member| schema.object(member).tag));
        self.report(!schema.closed, at, || Error::invalid(format!("unknown type {}{}", quoted(&tag), advice())));
        progress.unknown_tag = Some(tag);
        Some(members.len() - 1)
    }

    #[cold]
    fn refuse_tag(&mut self, members: &[TypeId], depth: Depth) -> Result<()> {
        let (start, base) = (self.scanner.at, self.schema.object(members[members.len() - 1]));
        let key = base.tag_key.unwrap_or_default();
        let tag = self.find_tag(key);
        self.discard(depth)?;
        let error = match tag.map(|mut tag| (tag.kind(), tag)) {
            None => Error::invalid(format!(
                "the key {} is missing, which names the type of this {}",
                quoted(key),
                base.name
            )),
            Some((Ok(Kind::String), mut tag)) => {
                Error::invalid("this type cannot be here").expecting(base.name, quoted(&tag.string()?))
            }
            Some((kind, _)) => Error::invalid("wrong type").expecting("the name of a type in a string", kind?),
        };
        self.errors.add(tag.map_or(start, |tag| tag.at), error);
        Ok(())
    }

    fn object(&mut self, id: TypeId, data: &mut dyn Data, mut progress: Progress<'t>, depth: Depth) -> Result<()> {
        let object = self.schema.object(id);
        self.note_type(id);
        let (start, inside) = (self.scanner.at, depth.enter(Kind::Object, self.limits, &self.scanner)?);
        let first_stray = self.strays.len();
        let mut first = true;
        while let Some((key, at)) = self.scanner.key(std::mem::take(&mut first))? {
            let Some(index) = object.properties.iter().position(|property| is_same(property.key, &key)) else {
                self.other_member(object, (&key, at), start, &mut progress, inside)?;
                continue;
            };
            if progress.seen.contains(index) {
                return Err(repeated(&key, at));
            }
            progress.seen.insert(index);
            let (property, strays) = (&object.properties[index], self.strays.len());
            self.check_version(property.versions, at, || format!("the key {}", quoted(&key)));
            if object.id.is_some_and(|(id_index, _)| id_index == index) {
                self.note_id(id, property, &progress);
            }
            self.value(property.ty, place(data, index, property), inside)?;
            self.lead_out(strays, || Step::Key(key.to_string()));
        }
        self.finish(object, data, progress, start, first_stray);
        Ok(())
    }

    fn note_id(&mut self, object: TypeId, property: &Property<'_>, progress: &Progress<'_>) {
        self.scanner.peek();
        let link = self.link(property.ty, object, self.scanner.at);
        self.links.ids.extend(link.map(|link| (link, progress.unknown_tag.is_none())));
    }

    /// Reads a member that is no property of the object at `start`.
    fn other_member(
        &mut self,
        object: &Object<'_>,
        (key, at): (&str, usize),
        start: usize,
        progress: &mut Progress<'_>,
        depth: Depth,
    ) -> Result<()> {
        let is_tag = object.tag_key == Some(key);
        let in_dump_root = || self.subject == Subject::Dump && self.scanner.text[..start].trim_end().is_empty();
        if is_tag || (key == FORMAT_KEY && in_dump_root()) {
            if std::mem::replace(&mut progress.passed[usize::from(is_tag)], true) {
                return Err(repeated(key, at));
            }
            return if self.scanner.peek() == b'"' { self.scanner.string().map(drop) } else { self.discard(depth) };
        }
        // The keys of an unknown type are no news.
        if progress.unknown_tag.is_none() {
            self.unknown_key(key, at, object.properties.iter().map(|property| property.key));
        }
        self.keep(progress.unknown.get_or_insert_default(), key, at, depth)
    }

    #[cold]
    fn unknown_key<'k>(&mut self, key: &str, at: usize, known: impl Iterator<Item = &'k str>) {
        self.report(!self.schema.closed, at, || Error::invalid(format!("unknown key{}", advice(key, known))));
    }

    fn keep(&mut self, members: &mut Unknown, key: &str, at: usize, depth: Depth) -> Result<()> {
        members.insert(key.to_owned(), self.free_value(depth)?).map_or(Ok(()), |_| Err(repeated(key, at)))
    }

    fn finish(&mut self, object: &Object<'_>, data: &mut dyn Data, progress: Progress<'_>, at: usize, strays: usize) {
        if progress.unknown_tag.is_none() {
            self.check_version(object.versions, at, || format!("the type {}", object.name));
        }
        if progress.seen.count() < object.properties.len() {
            for (index, property) in object.properties.iter().enumerate() {
                let required = match property.presence {
                    Presence::Required => true,
                    Presence::Versioned => self.version.is_some_and(|version| property.versions.contains(version)),
                    Presence::Optional | Presence::Defaulted => false,
                };
                if required && !progress.seen.contains(index) {
                    self.errors.add(at, Error::invalid(format!("the key {} is missing", quoted(property.key))));
                }
            }
        }
        let strays = (self.strays.len() > strays).then(|| self.strays.split_off(strays));
        let Some(wire) = data.wire_mut() else { return };
        wire.set_seen(progress.seen);
        if let Some(tag) = progress.unknown_tag {
            wire.set_unknown_tag(tag);
        }
        if let Some(unknown) = progress.unknown {
            *wire.unknown_mut() = *unknown;
        }
        if let Some(strays) = strays {
            wire.set_strays(strays);
        }
    }

    pub(super) fn one_of(&mut self, id: TypeId, cases: &[Case<'_>], data: &mut dyn Data, depth: Depth) -> Result<()> {
        let (start, inside) = (self.scanner, depth.enter(Kind::Object, self.limits, &self.scanner)?);
        let first_stray = self.strays.len();
        let (mut chosen, mut count) = (None::<usize>, 0);
        while let Some((key, at)) = self.scanner.key(count == 0)? {
            count += 1;
            let Some(index) = cases.iter().position(|case| is_same(case.key, &key)) else {
                self.unknown_key(&key, at, cases.iter().map(|case| case.key));
                self.discard(inside)?;
                continue;
            };
            self.check_version(cases[index].versions, at, || format!("the key {}", quoted(&key)));
            if chosen.is_some_and(|earlier| earlier <= index) {
                let strays = self.strays.len();
                self.value(cases[index].ty, &mut (), inside)?;
                self.strays.truncate(strays);
            } else {
                self.strays.truncate(first_stray);
                self.value(cases[index].ty, data.open(index), inside)?;
                self.lead_out(first_stray, || Step::Key(key.to_string()));
                chosen = Some(index);
            }
        }
        match chosen {
            Some(_) if count == 1 => Ok(()),
            Some(index) => self.keep_others(start, cases, cases[index].key, inside),
            None => {
                let error = Error::invalid(format!("a key is missing: this must be {}", self.schema.expectation(id)));
                self.errors.add(start.at, error);
                Ok(())
            }
        }
    }

    /// Goes over a one-of object again, to keep what it holds beside the key that counts.
    #[cold]
    fn keep_others(&mut self, start: Scanner<'t>, cases: &[Case<'_>], chosen: &str, depth: Depth) -> Result<()> {
        let mut members = Unknown::new();
        let (mut first, mut passed) = (true, false);
        self.scanner = start;
        while let Some((key, at)) = self.scanner.key(std::mem::take(&mut first))? {
            if key == chosen {
                if std::mem::replace(&mut passed, true) {
                    return Err(repeated(&key, at));
                }
                self.scanner.skip(&mut self.ends);
                continue;
            }
            if cases.iter().any(|case| case.key == key) {
                self.warnings.add(at, Error::invalid(format!("this has no effect beside {}", quoted(chosen))));
            }
            self.keep(&mut members, &key, at, depth)?;
        }
        self.strays.push(Stray { path: Vec::new(), beside: chosen.to_owned(), members });
        Ok(())
    }
}

/// Where a property that is in the file is read to, at its type's default.
fn place<'d>(object: &'d mut dyn Data, index: usize, property: &Property<'_>) -> &'d mut dyn Data {
    let member = object.open(index);
    match property.presence {
        Presence::Required => member,
        Presence::Optional | Presence::Versioned => member.open(0),
        Presence::Defaulted => {
            member.reset();
            member
        }
    }
}
