//! Runs of bytes: the forms of `bytes`, `str` and `text`.

use std::ops::Range;

use super::Form;
use crate::binary::length::wrong_length;
use crate::binary::{AsInt, Int, Length, Reader, Text, Writer, exactly};
use crate::{Bytes, Error, Result};

/// A way of marking where a run of bytes ends.
pub trait Run {
    /// Moves past the run and gives the range of its content.
    fn take(&self, cx: &Reader) -> Result<Range<usize>>;

    /// Writes the run.
    fn put(&self, content: &[u8], cx: &Writer) -> Result<()>;

    /// Whether a text in this run ends at its first NUL.
    fn stops_at_nul(&self) -> bool {
        false
    }
}

impl Run for Length {
    #[inline(always)]
    fn take(&self, cx: &Reader) -> Result<Range<usize>> {
        cx.advance(self.size(cx)?)
    }

    #[inline(always)]
    fn put(&self, content: &[u8], cx: &Writer) -> Result<()> {
        let length = self.begin(cx);
        cx.put(content);
        length.finish(cx, content.len() as u64, "bytes")
    }
}

/// See [`terminated`].
#[derive(Debug, Clone, Copy)]
pub struct Terminated<'a>(&'a [u8]);

/// A run that ends at the first `terminator`, which is no part of it.
pub fn terminated(terminator: &[u8]) -> Terminated<'_> {
    Terminated(terminator)
}

impl Terminated<'_> {
    fn find(self, bytes: &[u8]) -> Option<usize> {
        bytes.windows(self.0.len().max(1)).position(|window| window == self.0)
    }
}

impl Run for Terminated<'_> {
    fn take(&self, cx: &Reader) -> Result<Range<usize>> {
        let start = cx.pos();
        let Some(length) = self.find(&cx.data()[start..start + cx.left()]) else {
            let expected = format!("\"{}\"", self.0.escape_ascii());
            return Err(cx.ends_early().expecting(expected, format!("none in {} bytes", cx.rest())));
        };
        cx.seek(start + length + self.0.len());
        Ok(start..start + length)
    }

    fn put(&self, content: &[u8], cx: &Writer) -> Result<()> {
        let whole = [content, self.0].concat();
        if self.find(&whole) != Some(content.len()) {
            return Err(Error::unwritable(format!("this holds its own terminator, \"{}\"", self.0.escape_ascii())));
        }
        cx.put(&whole);
        Ok(())
    }
}

/// See [`padded`].
#[derive(Debug, Clone, Copy)]
pub struct Padded(Int);

/// A run of `size` bytes that is filled up with NULs.
pub fn padded(size: impl AsInt) -> Padded {
    Padded(size.int())
}

impl Run for Padded {
    fn take(&self, cx: &Reader) -> Result<Range<usize>> {
        let all = exactly(self.0).take(cx)?;
        let used = cx.data()[all.clone()].iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        Ok(all.start..all.start + used)
    }

    fn put(&self, content: &[u8], cx: &Writer) -> Result<()> {
        let size = exactly(self.0).given(cx)?.unwrap_or(0);
        cx.put(content);
        match size.checked_sub(content.len() as u64) {
            Some(_) if content.ends_with(&[0]) => Err(Error::unwritable("a final NUL would read back as padding")),
            Some(spare) => cx.skip(spare),
            None => cx.refuse(wrong_length(self.0, content.len() as u64, "bytes at most")),
        }
    }

    fn stops_at_nul(&self) -> bool {
        true
    }
}

#[cold]
pub(in crate::binary) fn not_utf8(bytes: &[u8], error: std::str::Utf8Error) -> Error {
    Error::invalid(format!("the text is not UTF-8: it has the byte {:#04x}", bytes[error.valid_up_to()]))
}

macro_rules! run_forms {
    ($($run:ty),*) => {$(
        impl Form<Bytes> for $run {
            #[inline]
            fn read(&self, cx: &Reader) -> Result<Bytes> {
                Ok(cx.data().slice(self.take(cx)?))
            }

            #[inline]
            fn write(&self, value: &Bytes, cx: &Writer) -> Result<()> {
                self.put(value, cx)
            }
        }

        impl Form<String> for $run {
            #[inline(always)]
            fn read(&self, cx: &Reader) -> Result<String> {
                let range = self.take(cx)?;
                let (start, bytes) = (range.start, &cx.data()[range]);
                // The copy is aligned, so it is checked a word at a time. Unlike `to_vec`, this makes no call to `RawVec`.
                match String::from_utf8(Box::<[u8]>::from(bytes).into_vec()).map_err(|error| error.utf8_error()) {
                    Ok(text) => Ok(text),
                    Err(error) => Err(not_utf8(bytes, error).at((start + error.valid_up_to()) as u64)),
                }
            }

            #[inline(always)]
            fn write(&self, value: &String, cx: &Writer) -> Result<()> {
                self.put(value.as_bytes(), cx)
            }
        }

        impl Form<Text> for $run {
            #[inline]
            fn read(&self, cx: &Reader) -> Result<Text> {
                Ok(Text::from_stored(&cx.data()[self.take(cx)?], self.stops_at_nul()))
            }

            #[inline]
            fn write(&self, value: &Text, cx: &Writer) -> Result<()> {
                self.put(value.bytes_for(self.stops_at_nul())?, cx)
            }
        }
    )*};
}

run_forms!(Length, Terminated<'_>, Padded);
