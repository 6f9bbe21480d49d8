//! Runs of bytes: the forms of `bytes`, `str` and `text`.

use std::ops::Range;

use super::Form;
use crate::binary::length::wrong_length;
use crate::binary::{AsInt, Input, Int, Length, Output, Text, exactly};
use crate::{Bytes, Error, Result};

/// A way of marking where a run of bytes ends.
pub(in crate::binary) trait Extent {
    /// Whether a text in this run ends at its first NUL.
    const STOPS_AT_NUL: bool = false;
    /// Whether a reader must guess its end, which a read-back then confirms.
    const IS_GUESSED: bool = false;

    /// Moves past the run and gives its content, with the offset of that.
    fn content<'a>(&self, cx: &mut Input<'a>) -> Result<(usize, &'a [u8])>;

    /// Writes the run, with `append` for the content itself.
    fn frame(&self, content: &[u8], cx: &mut Output<'_>, append: impl FnOnce(&mut Output<'_>)) -> Result<()>;

    /// Moves past the run and gives the range of its content.
    #[inline(always)]
    fn find(&self, cx: &mut Input<'_>) -> Result<Range<usize>> {
        self.content(cx).map(|(start, bytes)| start..start + bytes.len())
    }
}

impl Extent for Length {
    #[inline(always)]
    fn content<'a>(&self, cx: &mut Input<'a>) -> Result<(usize, &'a [u8])> {
        let size = self.size(cx)?;
        Ok((cx.pos(), cx.take(size)?))
    }

    #[inline(always)]
    fn frame(&self, content: &[u8], cx: &mut Output<'_>, append: impl FnOnce(&mut Output<'_>)) -> Result<()> {
        self.state(cx, content.len() as u64, "bytes")?;
        append(cx);
        if self.is_rest() {
            cx.end_open();
        }
        Ok(())
    }
}

/// See [`terminated`].
#[derive(Debug, Clone, Copy)]
pub struct Terminated<'a>(&'a [u8]);

/// A run that ends at the first `terminator`, which is no part of it.
#[inline(always)]
pub fn terminated(terminator: &[u8]) -> Terminated<'_> {
    Terminated(terminator)
}

/// A stretch that a terminator is known not to be in, so that alternatives which fail do not search it again.
pub(in crate::binary) struct Missing(Box<[u8]>, Range<usize>);

impl Terminated<'_> {
    /// Further than this, it is worth asking whether the search has been made before.
    const NEAR: usize = 256;

    #[inline(always)]
    fn position(self, bytes: &[u8]) -> Option<usize> {
        match *self.0 {
            [only] => bytes.iter().position(|&byte| byte == only),
            _ => bytes.windows(self.0.len().max(1)).position(|window| window == self.0),
        }
    }

    fn search_far(self, cx: Input<'_>) -> Result<usize> {
        let mut missing = cx.reader.missing.borrow_mut();
        let covers = |known: &Missing| *known.0 == *self.0 && known.1.start <= cx.pos() && cx.end() <= known.1.end;
        if !missing.iter().any(covers) {
            if let Some(length) = self.position(cx.left()) {
                return Ok(length);
            }
            missing.retain(|known| *known.0 != *self.0);
            missing.push(Missing(self.0.into(), cx.pos()..cx.end()));
            cx.look().spend(cx.left().len())?;
        }
        Err(cx.ends_early().expecting(format!("\"{}\"", self.0.escape_ascii()), format!("none in {} bytes", cx.rest())))
    }
}

impl Extent for Terminated<'_> {
    #[inline(always)]
    fn content<'a>(&self, cx: &mut Input<'a>) -> Result<(usize, &'a [u8])> {
        let length = match self.position(&cx.left()[..cx.left().len().min(Self::NEAR)]) {
            Some(length) => length,
            None => cx.seldom(|cx| self.search_far(cx))?,
        };
        Ok((cx.pos(), &cx.take((length + self.0.len()) as u64)?[..length]))
    }

    #[inline(always)]
    fn frame(&self, content: &[u8], cx: &mut Output<'_>, append: impl FnOnce(&mut Output<'_>)) -> Result<()> {
        let holds_it = match *self.0 {
            [only] => content.contains(&only),
            _ => self.position(&[content, self.0].concat()) != Some(content.len()),
        };
        if holds_it {
            cx.refuse(|| Error::unwritable(format!("this holds its own terminator, \"{}\"", self.0.escape_ascii())))?;
        }
        append(cx);
        cx.append(self.0);
        Ok(())
    }
}

/// See [`padded`].
#[derive(Debug, Clone, Copy)]
pub struct Padded(Int);

/// A run of `size` bytes that is filled up with NULs.
#[inline(always)]
pub fn padded(size: impl AsInt) -> Padded {
    Padded(size.int())
}

impl Extent for Padded {
    const STOPS_AT_NUL: bool = true;

    #[inline(always)]
    fn content<'a>(&self, cx: &mut Input<'a>) -> Result<(usize, &'a [u8])> {
        let (start, all) = exactly(self.0).content(cx)?;
        Ok((start, &all[..all.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]))
    }

    #[inline(always)]
    fn frame(&self, content: &[u8], cx: &mut Output<'_>, append: impl FnOnce(&mut Output<'_>)) -> Result<()> {
        let size = exactly(self.0).given(cx)?.unwrap_or(0);
        append(cx);
        let Some(spare) = size.checked_sub(content.len() as u64) else {
            return cx.refuse(|| wrong_length(self.0, content.len() as u64, "bytes at most"));
        };
        if content.ends_with(&[0]) {
            cx.refuse(|| Error::unwritable("a final NUL would read back as padding"))?;
        }
        cx.skip(spare)
    }
}

#[cold]
pub(in crate::binary) fn not_utf8(bytes: &[u8], error: std::str::Utf8Error) -> Error {
    Error::invalid(format!("the text is not UTF-8: it has the byte {:#04x}", bytes[error.valid_up_to()]))
}

macro_rules! run_forms {
    ($($run:ty),*) => {$(
        impl Form<Bytes> for $run {
            #[inline(always)]
            fn load(&self, cx: &mut Input<'_>) -> Result<Bytes> {
                Ok(cx.data().slice(self.find(cx)?))
            }

            #[inline(always)]
            fn store(&self, value: &Bytes, cx: &mut Output<'_>) -> Result<()> {
                self.frame(value, cx, |cx| cx.append_shared(value))
            }

            #[inline(always)]
            fn can_warn(&self) -> bool {
                Self::IS_GUESSED
            }
        }

        impl Form<String> for $run {
            #[inline(always)]
            fn load(&self, cx: &mut Input<'_>) -> Result<String> {
                let (start, bytes) = self.content(cx)?;
                // The copy is aligned, so it is checked a word at a time. Unlike `to_vec`, this makes no call to `RawVec`.
                match String::from_utf8(Box::<[u8]>::from(bytes).into_vec()).map_err(|error| error.utf8_error()) {
                    Ok(text) => Ok(text),
                    Err(error) => Err(not_utf8(bytes, error).at((start + error.valid_up_to()) as u64)),
                }
            }

            #[inline(always)]
            fn store(&self, value: &String, cx: &mut Output<'_>) -> Result<()> {
                self.frame(value.as_bytes(), cx, |cx| cx.append(value.as_bytes()))
            }

            #[inline(always)]
            fn can_warn(&self) -> bool {
                Self::IS_GUESSED
            }
        }

        impl Form<Text> for $run {
            #[inline(always)]
            fn load(&self, cx: &mut Input<'_>) -> Result<Text> {
                Ok(Text::from_stored(self.content(cx)?.1, Self::STOPS_AT_NUL))
            }

            #[inline(always)]
            fn store(&self, value: &Text, cx: &mut Output<'_>) -> Result<()> {
                let bytes = match value.bytes_for(Self::STOPS_AT_NUL) {
                    Ok(bytes) => bytes,
                    Err(error) => cx.refuse(|| error).map(|()| value.as_bytes())?,
                };
                self.frame(bytes, cx, |cx| cx.append(bytes))
            }

            #[inline(always)]
            fn can_warn(&self) -> bool {
                Self::IS_GUESSED
            }
        }
    )*};
}

run_forms!(Length, Terminated<'_>, Padded, super::Marked<'_>);
