//! Offsets that lead into a field of bytes.

use crate::binary::form::no_such_value;
use crate::binary::spelling::{listed, unlisted};
use crate::binary::{AsInt, Form, FromInt, Heap, Input, Int, IntForm, Kept, Output, int};
use crate::{Bytes, Error, Result};

/// See [`pointer()`].
#[derive(Debug, Clone, Copy)]
pub struct Pointer<'a>(IntForm, &'a str, Int);

/// An offset in the file, as a position in the bytes of the [`target`]s with this name.
pub fn pointer(form: IntForm, name: &str) -> Pointer<'_> {
    Pointer(form, name, Int::ZERO)
}

impl Pointer<'_> {
    /// The same for an offset that counts from `base`.
    pub fn from(self, base: impl AsInt) -> Self {
        Self(self.0, self.1, base.int())
    }
}

impl<T: AsInt + FromInt> Form<T> for Pointer<'_> {
    fn load(&self, cx: &mut Input<'_>) -> Result<T> {
        let (start, name) = (cx.pos(), self.1);
        let stored: Int = self.0.load(cx)?;
        let offset = (self.2 + stored).to().unwrap_or(usize::MAX);
        let mut spaces = cx.reader.spaces.borrow_mut();
        spaces.pointers.push(offset);
        let position = spaces.space(name, None).and_then(|space| {
            let after = space.by_offset.partition_point(|(_, range)| range.start <= offset);
            let (before, range) = space.by_offset[..after].last().filter(|(_, range)| offset < range.end).or(
                // Only the very end is a position too, because the end of another stretch is the start of the next.
                space.by_position.last().filter(|(_, range)| offset == range.end),
            )?;
            Some(before + offset - range.start)
        });
        drop(spaces);
        if position.is_none() {
            cx.miss(start, || format!("the offset {stored} does not lead into `{name}`"))?;
        }
        let position = int(position.unwrap_or(0));
        position.to().ok_or_else(|| no_such_value::<T>(position).at(start as u64))
    }

    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        let (name, position) = (self.1, value.int());
        cx.writer.begin_guessing();
        let mut spaces = cx.writer.spaces.borrow_mut();
        let space = spaces.space(name, None);
        let (size, offset) = (space.map_or(0, |space| space.size), space.zip(position.to::<usize>()));
        let offset = offset.filter(|(_, position)| *position <= size).and_then(|(space, position)| {
            let after = space.by_position.partition_point(|(before, _)| *before <= position);
            space.by_position[..after].last().map(|(before, range)| range.start + position - before)
        });
        drop(spaces);
        if offset.is_none() {
            cx.refuse(|| Error::unwritable(format!("this leads to byte {position} of `{name}`, which has {size}")))?;
        }
        self.0.store(&offset.map_or(Int::ZERO, |offset| int(offset) - self.2), cx)
    }

    fn least_size(&self) -> u64 {
        self.0.size() as u64
    }
}

/// See [`target`].
#[derive(Debug, Clone, Copy)]
pub struct Target<'a, F>(&'a str, F);

/// Bytes that pointers lead into. They are the last that `form` stores.
pub fn target<F>(name: &str, form: F) -> Target<'_, F> {
    Target(name, form)
}

impl<F: Form<Bytes>> Form<Bytes> for Target<'_, F> {
    fn load(&self, cx: &mut Input<'_>) -> Result<Bytes> {
        let bytes = self.1.load(cx)?;
        let range = cx.pos().saturating_sub(bytes.len())..cx.pos();
        cx.seal(range.clone());
        cx.reader.spaces.borrow_mut().note(self.0, None, range);
        Ok(bytes)
    }

    fn store(&self, value: &Bytes, cx: &mut Output<'_>) -> Result<()> {
        self.1.store(value, cx)?;
        cx.note_target(self.0, value.len());
        Ok(())
    }
}

impl Output<'_> {
    fn note_target(&self, name: &str, size: usize) {
        self.writer.observe();
        let range = self.pos().saturating_sub(size)..self.pos();
        self.seal(range.clone());
        self.writer.spaces.borrow_mut().note(name, None, range);
    }
}

/// See [`Heap::unclaimed`].
#[derive(Debug, Clone, Copy)]
pub struct Unclaimed<'a>(Heap, &'a str);

impl Heap {
    /// The bytes of this heap that no piece takes up but a pointer leads into, as the [`target`] `name`.
    pub fn unclaimed(self, name: &str) -> Unclaimed<'_> {
        Unclaimed(self, name)
    }
}

/// Each stretch becomes a piece of the heap. Their offsets and sizes are the value's spelling.
impl Form<Bytes> for Unclaimed<'_> {
    fn load(&self, cx: &mut Input<'_>) -> Result<Bytes> {
        let mut pointers = cx.reader.spaces.borrow().pointers.clone();
        pointers.sort_unstable();
        cx.look().spend(pointers.len())?;
        let mut stretches = cx.survey(self.0)?.gaps;
        stretches.retain_mut(|gap| {
            gap.start = pointers.get(pointers.partition_point(|offset| *offset < gap.start)).map_or(gap.end, |at| *at);
            gap.start < gap.end
        });
        for stretch in &stretches {
            cx.reader.claims.borrow_mut().claim(stretch.clone());
            cx.reader.spaces.borrow_mut().note(self.1, None, stretch.clone());
        }
        cx.confirm("", 0, String::new);
        let places = stretches.iter().flat_map(|stretch| [stretch.start, stretch.len()]);
        cx.reader.speller()((!stretches.is_empty()).then(|| listed(places)));
        Ok(match &*stretches {
            [only] => cx.data().slice(only.clone()),
            _ => stretches.iter().map(|stretch| &cx.data()[stretch.clone()]).collect::<Vec<_>>().concat().into(),
        })
    }

    fn store(&self, value: &Bytes, cx: &mut Output<'_>) -> Result<()> {
        let old = cx.spelling().map_or_else(Vec::new, |old| unlisted(&old));
        let mut places: Vec<_> = old.as_chunks().0.iter().map(|[start, size]| (Some(*start as u64), *size)).collect();
        if places.iter().try_fold(value.len(), |left, (_, size)| left.checked_sub(*size)) != Some(0) {
            places = vec![(places.first().and_then(|(start, _)| *start), value.len())];
        }
        // A reader finds these bytes only through the pointers, so the file is read back even if it has none.
        cx.choose(0);
        let mut left = value.clone();
        for (start, size) in places.into_iter().filter(|(_, size)| *size > 0) {
            let jump = cx.jump(None, start);
            cx.append_shared(&left.split_to(size));
            cx.note_target(self.1, size);
            cx.jump_back(jump, start.map(|start| Kept::Int(int(start))).as_ref());
        }
        Ok(())
    }
}
