//! Runs of bytes that end at a mark which is only looked at, or which stands on a whole unit.

use super::Extent;
use crate::binary::{Input, Output};
use crate::{Error, Result};

/// See [`upto`].
#[derive(Debug, Clone, Copy)]
pub struct Marked<'a> {
    mark: &'a [u8],
    unit: usize,
    is_consumed: bool,
}

/// A run that ends just before `mark`, or at the end of its region.
pub fn upto(mark: &[u8]) -> Marked<'_> {
    Marked { mark, unit: 1, is_consumed: false }
}

impl Marked<'_> {
    /// With the mark counting only at an even distance from the start.
    #[must_use]
    pub fn wide(self) -> Self {
        Self { unit: 2, ..self }
    }

    /// With the mark as a terminator, which must be there and is moved past.
    #[must_use]
    pub fn consumed(self) -> Self {
        Self { is_consumed: true, ..self }
    }

    fn position(self, bytes: &[u8]) -> Option<usize> {
        let found = bytes.windows(self.mark.len().max(1)).step_by(self.unit).position(|window| window == self.mark);
        found.map(|units| units * self.unit)
    }
}

impl Extent for Marked<'_> {
    const IS_GUESSED: bool = true;

    fn content<'a>(&self, cx: &mut Input<'a>) -> Result<(usize, &'a [u8])> {
        let (start, found) = (cx.pos(), self.position(cx.left()));
        if !self.is_consumed {
            let length = found.unwrap_or_else(|| cx.rest());
            cx.confirm("", length as u64, || format!("as {length} bytes"));
            return Ok((start, cx.take(length as u64)?));
        }
        let Some(length) = found else {
            cx.look().spend(cx.left().len())?;
            let expected = format!("\"{}\"", self.mark.escape_ascii());
            return Err(cx.ends_early().expecting(expected, format!("none in {} bytes", cx.rest())));
        };
        Ok((start, &cx.take((length + self.mark.len()) as u64)?[..length]))
    }

    fn frame(&self, content: &[u8], cx: &mut Output<'_>, append: impl FnOnce(&mut Output<'_>)) -> Result<()> {
        let is_sound = match self.is_consumed {
            true => self.position(&[content, self.mark].concat()) == Some(content.len()),
            false => self.position(content).is_none(),
        };
        if !is_sound {
            cx.refuse(|| {
                Error::unwritable(format!("this holds its own terminator, \"{}\"", self.mark.escape_ascii()))
            })?;
        }
        append(cx);
        if self.is_consumed {
            cx.append(self.mark)
        } else {
            cx.choose(content.len() as u64)
        }
        Ok(())
    }
}
