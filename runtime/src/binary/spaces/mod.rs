//! Stretches of a file that numbers elsewhere in it lead into: the targets of pointers, and pools of strings.
//!
//! They may come after those numbers. So a read or a write that asks for one is made again with the stretches that it
//! found, until it finds those that it was given.

mod pointer;
mod pool;

use std::collections::HashMap;
use std::ops::Range;

pub use pointer::{Pointer, Target, Unclaimed, pointer, target};
pub use pool::{Pooled, pooled};

use super::{Form, Input, Int, Reader};
use crate::{Error, Result};

/// One more is needed for each pool that is found only through a string in another.
const MOST_READS: usize = 9;

/// The name of a target or of a pool, with the number that tells pools of one name apart.
type Name = (Box<str>, Option<i128>);

#[derive(Clone, PartialEq)]
struct Stretch {
    name: Name,
    range: Range<usize>,
}

/// The stretches of one name, each with the number of bytes in those that were met before it.
#[derive(Default)]
struct Space {
    by_position: Vec<(usize, Range<usize>)>,
    by_offset: Vec<(usize, Range<usize>)>,
    size: usize,
}

/// What a read makes of a number that leads nowhere. It moves down this list each time that it finds nothing new.
#[derive(Clone, Copy, Default, PartialEq)]
enum Misses {
    #[default]
    StandIn,
    /// Checks are passed over after a stand-in, since one of them may have kept the read from reaching the stretch.
    Unchecked,
    Refused,
}

/// What one read or write knows of them.
#[derive(Default)]
pub(super) struct Spaces {
    given: Vec<Stretch>,
    /// The same by name, and then by number.
    index: HashMap<Box<str>, HashMap<Option<i128>, Space>>,
    found: Vec<Stretch>,
    /// Reading: the offsets that pointers hold.
    pointers: Vec<usize>,
    was_asked: bool,
    /// Reading: a number has led nowhere, and has been given a stand-in.
    has_missed: bool,
    misses: Misses,
    /// Writing: the pools as the pass before left them, and as this one has them.
    old_pools: HashMap<Name, pool::Pool>,
    pools: HashMap<Name, pool::Pool>,
    /// Writing: what is written now is to be taken out of the log again.
    pub is_capturing: bool,
}

impl Spaces {
    fn space(&mut self, name: &str, number: Option<i128>) -> Option<&Space> {
        self.was_asked = true;
        self.index.get(name)?.get(&number)
    }

    fn note(&mut self, name: &str, number: Option<Int>, range: Range<usize>) {
        self.found.push(Stretch { name: (name.into(), number.and_then(Int::get)), range });
    }

    /// Whether what was asked of the stretches has had the right answers.
    pub fn is_settled(&self) -> bool {
        !self.was_asked || (self.found == self.given && self.pools == self.old_pools)
    }

    /// Whether anything leads into a stretch.
    pub fn is_used(&self) -> bool {
        self.was_asked
    }

    /// Whether a check that fails now may have been given a stand-in, and is left to a later read.
    pub fn defers(&self) -> bool {
        self.has_missed && self.misses == Misses::Unchecked
    }

    /// What the next pass begins with.
    pub fn handed_on(self) -> Self {
        let mut index = HashMap::<_, HashMap<_, Space>>::new();
        for Stretch { name: (name, number), range } in self.found.iter().cloned() {
            let space = index.entry(name).or_default().entry(number).or_default();
            space.by_position.push((space.size, range.clone()));
            space.size += range.len();
        }
        for space in index.values_mut().flat_map(HashMap::values_mut) {
            space.by_offset = space.by_position.clone();
            space.by_offset.sort_by_key(|(_, range)| (range.start, range.end));
        }
        Self { given: self.found, index, misses: self.misses, old_pools: self.pools, ..Self::default() }
    }

    pub fn checkpoint(&self) -> (usize, usize) {
        (self.found.len(), self.pointers.len())
    }

    pub fn rewind(&mut self, (found, pointers): (usize, usize)) {
        self.found.truncate(found);
        self.pointers.truncate(pointers);
    }
}

impl Input<'_> {
    /// Fails because a number leads nowhere, unless what it leads into may not have been found yet.
    fn miss(&self, offset: usize, message: impl FnOnce() -> String) -> Result<()> {
        self.reader.expect_whole("it leads into another part of the file")?;
        let mut spaces = self.reader.spaces.borrow_mut();
        spaces.has_missed = true;
        if spaces.misses == Misses::Refused { Err(Error::invalid(message()).at(offset as u64)) } else { Ok(()) }
    }
}

impl Reader {
    /// Reads all the data, as often as its pointers and pools need.
    pub(super) fn read_whole<T>(&self, form: &(impl Form<T> + ?Sized)) -> Result<T> {
        self.input(|cx| {
            for _ in 0..MOST_READS {
                let start = cx.checkpoint();
                let value = form.load(cx).and_then(|value| cx.expect_end().map(|()| value));
                let mut spaces = self.spaces.take();
                // A read that stops early says nothing against the stretches further on.
                if value.is_err() && spaces.given.starts_with(&spaces.found) {
                    spaces.found.clone_from(&spaces.given);
                }
                if spaces.is_settled() && (spaces.misses == Misses::Refused || !spaces.has_missed) {
                    return value;
                }
                spaces.misses = match spaces.misses {
                    misses if !spaces.is_settled() => misses,
                    Misses::StandIn if value.is_err() => Misses::Unchecked,
                    _ => Misses::Refused,
                };
                cx.rewind(start, value.as_ref().err())?;
                self.spaces.replace(spaces.handed_on());
            }
            Err(Error::invalid("the pointers and pools depend on one another and never settle").at(0))
        })
    }
}
