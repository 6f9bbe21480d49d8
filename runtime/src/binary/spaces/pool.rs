//! Tables of strings that may be shared or overlap. A pool only ever grows, so each old offset into it stays right.

use std::collections::HashMap;

use super::Name;
use crate::binary::form::Extent;
use crate::binary::spelling::{listed, unlisted};
use crate::binary::{AsInt, Form, Input, Int, IntForm, Kept, Length, Output, int};
use crate::{Bytes, Error, Result};

/// A pool as one pass of the writer has it.
#[derive(Default, PartialEq)]
pub(super) struct Pool {
    /// What it held in the file that was read. There is none until it is written.
    kept: Option<Bytes>,
    added: Vec<u8>,
    /// Where each added string begins in `added`.
    starts: HashMap<Vec<u8>, usize>,
}

fn described((name, number): &Name) -> String {
    number.filter(|number| *number != 0).map_or(format!("`{name}`"), |number| format!("`{name}({number})`"))
}

impl Input<'_> {
    /// Moves past the pool `name(number)`, and gives its bytes to keep under `key`.
    pub fn pool(&mut self, key: &str, length: Length, name: &str, number: Int) -> Result<Option<Kept>> {
        let range = length.find(self).map_err(|error| error.in_field(key))?;
        let mut spaces = self.reader.spaces.borrow_mut();
        spaces.note(name, Some(number), range.clone());
        let is_repeated = spaces.space(name, number.get()).is_some_and(|space| space.by_position.len() > 1);
        drop(spaces);
        if is_repeated {
            let message = || format!("there are two pools {}", described(&(name.into(), number.get())));
            self.miss(range.start, message).map_err(|error| error.in_field(key))?;
        }
        Ok((!range.is_empty()).then(|| Kept::Bytes(self.data().slice(range))))
    }
}

impl Output<'_> {
    /// Writes the pool `name(number)`: the bytes that were `kept`, and then the strings that are not among them.
    pub fn pool(&mut self, key: &str, length: Length, name: &str, number: Int, kept: Option<&Kept>) -> Result<()> {
        let (name, kept): (Name, _) = (
            (name.into(), number.get()),
            if let Some(Kept::Bytes(bytes)) = kept { bytes.clone() } else { Bytes::new() },
        );
        self.writer.begin_guessing();
        let mut spaces = self.writer.spaces.borrow_mut();
        spaces.was_asked = true;
        let bytes = match spaces.old_pools.get(&name).filter(|old| !old.added.is_empty()) {
            Some(old) => [&kept[..], &old.added].concat().into(),
            None => kept.clone(),
        };
        let is_repeated = spaces.pools.entry(name.clone()).or_default().kept.replace(kept).is_some();
        drop(spaces);
        if is_repeated {
            self.refuse(|| Error::unwritable(format!("there are two pools {}", described(&name))).in_field(key))?;
        }
        length.frame(&bytes, self, |cx| cx.append_shared(&bytes)).map_err(|error| error.in_field(key))
    }
}

/// See [`pooled`].
#[derive(Debug, Clone, Copy)]
pub struct Pooled<'a, F> {
    content: F,
    offset: IntForm,
    name: &'a str,
    number: Int,
}

/// An `offset` into the pool `name(number)`, as the string that it leads to.
pub fn pooled<F>(content: F, offset: IntForm, name: &str, number: impl AsInt) -> Pooled<'_, F> {
    Pooled { content, offset, name, number: number.int() }
}

impl<F> Pooled<'_, F> {
    fn full_name(&self) -> Name {
        (self.name.into(), self.number.get())
    }
}

impl<T: Default, F: Form<T>> Form<T> for Pooled<'_, F> {
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        let (start, keep) = (cx.pos(), cx.reader.speller());
        let stored: Int = self.offset.load(cx)?;
        let mut spaces = cx.reader.spaces.borrow_mut();
        let pool =
            spaces.space(self.name, self.number.get()).and_then(|space| Some(space.by_position.first()?.1.clone()));
        drop(spaces);
        let Some((pool, offset)) =
            pool.clone().zip(stored.to::<usize>()).filter(|(pool, offset)| *offset <= pool.len())
        else {
            let (name, size) = (|| described(&self.full_name()), pool.map(|pool| pool.len()));
            return cx
                .miss(start, || match size {
                    Some(size) => format!("the offset {stored} is past the {size} bytes of the pool {}", name()),
                    None => format!("the file has no pool {}", name()),
                })
                .map(|()| T::default());
        };
        keep(Some(listed([offset])));
        let mut inside = *cx;
        inside.enter(pool.start + offset..pool.end);
        let value = self.content.load(&mut inside)?;
        cx.look().spend(inside.pos() - pool.start - offset).map(|()| value)
    }

    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        let (name, old) = (self.full_name(), cx.spelling().and_then(|old| unlisted(&old).pop()));
        cx.writer.begin_guessing();
        cx.writer.spaces.borrow_mut().is_capturing = true;
        let start = cx.log.len();
        self.content.store(value, cx)?;
        let bytes = cx.log.split_off(start);

        let mut spaces = cx.writer.spaces.borrow_mut();
        (spaces.is_capturing, spaces.was_asked) = (false, true);
        let kept = [&spaces.pools, &spaces.old_pools].into_iter().find_map(|pools| pools.get(&name)?.kept.clone());
        let is_there =
            |offset: &usize| Some(&bytes[..]) == kept.as_ref().and_then(|kept| kept.get(*offset..)?.get(..bytes.len()));
        let offset = old.filter(is_there).or_else(|| {
            let (size, Pool { added, starts, .. }) =
                (kept.as_ref()?.len(), spaces.pools.entry(name.clone()).or_default());
            let start = starts.entry(bytes).or_insert_with_key(|bytes| {
                added.extend(bytes);
                added.len() - bytes.len()
            });
            Some(size + *start)
        });
        drop(spaces);
        if offset.is_none() {
            cx.refuse(|| Error::unwritable(format!("there is no pool {} to store this in", described(&name))))?;
        }
        self.offset.store(&int(offset.unwrap_or(0)), cx)
    }

    fn least_size(&self) -> u64 {
        self.offset.size() as u64
    }
}
