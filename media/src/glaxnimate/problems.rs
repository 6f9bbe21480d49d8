//! What the application would refuse, drop or never draw in a document that reads.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use formwork_formats::glaxnimate::Document;
use formwork_runtime::json::{Typed, Uuid, Value};
use formwork_runtime::{Error, Options};

use super::colors::is_color;

pub(crate) fn problems(document: &Document, options: &Options) -> Vec<Error> {
    let version = document.format.format_version;
    let mut survey = Survey { version, ..Survey::default() };
    if let Err(error) = super::summary(document) {
        let place = if version >= 8 { "assets.compositions" } else { "animation" };
        survey.problems.push(error.context("there is nothing to show").in_field(place));
    }
    // Plain JSON has the keys for a path, and is the same for every type and version.
    match document.to_value_with(options) {
        Ok(root) => {
            for key in ["animation", "defs", "assets"] {
                survey.path = key.into();
                survey.visit(&root[key], Within::default());
            }
        }
        Err(error) => survey.problems.push(error),
    }
    survey.finish()
}

/// What a value lies in.
#[derive(Clone, Copy, Default)]
struct Within {
    /// The number of its composition.
    composition: usize,
    /// Whether there is a layer or a group between the two.
    nested: bool,
    /// Whether a string here is a colour.
    color: bool,
}

/// A reference from one object to another, by the UUIDs of both.
struct Link {
    from: Option<u128>,
    to: u128,
    composition: usize,
    path: String,
}

#[derive(Default)]
struct Survey {
    version: i32,
    path: String,
    problems: Vec<Error>,
    /// The UUID of each composition so far. They are numbered from 1.
    compositions: Vec<Option<u128>>,
    /// The number of each object's composition.
    homes: HashMap<u128, usize>,
    parents: Vec<Link>,
    /// From a composition to one that a layer of it shows.
    shown: Vec<Link>,
    text_paths: Vec<Link>,
}

fn uuid(value: &Value) -> Option<u128> {
    Uuid::from(value.as_str()?).to_u128().filter(|&bits| bits != 0)
}

impl Survey {
    /// The depth is bounded by the limit under which the document was read.
    fn visit(&mut self, value: &Value, mut within: Within) {
        let length = self.path.len();
        match value {
            Value::String(text) if within.color && !is_color(text) => {
                self.report("", format!("{text:?} is no colour, so the application uses its default"));
            }
            Value::Array(items) => {
                for (index, item) in items.iter().enumerate() {
                    _ = write!(self.path, "[{index}]");
                    self.visit(item, within);
                    self.path.truncate(length);
                }
            }
            Value::Object(members) => {
                if let Some(tag) = value["__type__"].as_str() {
                    within = self.enter(tag, value, within);
                }
                for (key, member) in members {
                    let color = matches!(&**key, "color" | "group_color")
                        || (within.color && matches!(&**key, "value" | "keyframes"));
                    _ = write!(self.path, ".{key}");
                    self.visit(member, Within { color, ..within });
                    self.path.truncate(length);
                }
            }
            _ => {}
        }
    }

    /// Looks at an object itself, and says what its members lie in.
    fn enter(&mut self, tag: &str, object: &Value, within: Within) -> Within {
        let id = uuid(&object["uuid"]);
        if matches!(tag, "MainComposition" | "Precomposition" | "Composition") {
            self.compositions.push(id);
            return Within { composition: self.compositions.len(), ..Within::default() };
        }
        self.homes.extend(id.map(|id| (id, within.composition)));
        let link = |from, key: &str| {
            let to = uuid(&object[key])?;
            Some(Link { from, to, composition: within.composition, path: format!("{}.{key}", self.path) })
        };
        match tag {
            "Layer" if within.nested && link(id, "parent").is_some() => {
                self.report(".parent", "only a layer directly in a composition can have a parent, so it is dropped");
            }
            "Layer" | "ShapeLayer" | "EmptyLayer" | "SolidColorLayer" => self.parents.extend(link(id, "parent")),
            "TextShape" => self.text_paths.extend(link(id, "path")),
            "PreCompLayer" => {
                let own = within.composition.checked_sub(1).and_then(|index| self.compositions[index]);
                self.shown.extend(link(own, "composition"));
            }
            _ => {}
        }
        if tag == "Layer" && self.version >= 7 && object["animation"]["last_frame"].is_null() {
            self.report(".animation", "the layer has no `last_frame`, so the application never draws it");
        }
        Within { nested: true, ..within }
    }

    fn report(&mut self, member: &str, message: impl Into<String>) {
        self.problems.push(Error::invalid(message).in_field(format!("{}{member}", self.path)));
    }

    fn finish(mut self) -> Vec<Error> {
        let is_stray = |link: &&Link| {
            link.from == Some(link.to) || self.homes.get(&link.to).is_some_and(|&home| home != link.composition)
        };
        let refused = [
            (closing_cycles(&self.parents), "the layer is its own parent or ancestor"),
            (closing_cycles(&self.shown), "the composition would contain itself"),
            (
                self.text_paths.iter().filter(is_stray).collect(),
                "the path is the text itself or in another composition",
            ),
        ];
        for (links, why) in refused {
            let problem = |link: &Link| {
                Error::invalid(format!("{why}, so the application drops the reference")).in_field(&link.path)
            };
            self.problems.extend(links.into_iter().map(problem));
        }
        self.problems
    }
}

/// The links that lead back to an object from which a depth-first search reached them: one for each cycle.
fn closing_cycles(links: &[Link]) -> Vec<&Link> {
    let mut unfollowed: HashMap<u128, Vec<&Link>> = HashMap::new();
    links.iter().rev().filter_map(|link| Some((link.from?, link))).for_each(|(from, link)| {
        unfollowed.entry(from).or_default().push(link);
    });
    let (mut closing, mut on_the_way) = (Vec::new(), HashSet::new());
    for start in links.iter().filter_map(|link| link.from) {
        let mut way = vec![start];
        while let Some(&object) = way.last() {
            on_the_way.insert(object);
            match unfollowed.get_mut(&object).and_then(Vec::pop) {
                Some(link) if on_the_way.contains(&link.to) => closing.push(link),
                Some(link) => way.push(link.to),
                None => {
                    on_the_way.remove(&object);
                    way.pop();
                }
            }
        }
    }
    closing
}
