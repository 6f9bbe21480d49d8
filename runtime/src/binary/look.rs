//! What a check or a formula can ask of a read or a write, so that one function serves both.

use super::derived::explain;
use super::length::{impossible, wrong_length};
use super::work::BYTES_A_STEP;
use super::{AsInt, Checksum, Input, Int, Output, Packed, Reader, Verdict, Writer, int};
use crate::{Error, Result};

/// A read or a write, as it stands at one offset.
#[derive(Clone, Copy)]
pub struct Look<'a> {
    pos: usize,
    side: Side<'a>,
}

#[derive(Clone, Copy)]
enum Side<'a> {
    Read(&'a Reader),
    Write(&'a Writer),
}

impl<'a> Input<'a> {
    /// The read as it stands here.
    #[inline(always)]
    pub fn look(&self) -> Look<'a> {
        Look { pos: self.pos(), side: Side::Read(self.reader) }
    }
}

impl<'a> Output<'a> {
    /// The write as it stands here.
    #[inline(always)]
    pub fn look(&self) -> Look<'a> {
        Look { pos: self.pos(), side: Side::Write(self.writer) }
    }
}

impl Reader {
    /// The read as it stands.
    #[inline(always)]
    pub fn look(&self) -> Look<'_> {
        Look { pos: self.pos(), side: Side::Read(self) }
    }
}

impl Writer {
    /// The write as it stands.
    #[inline(always)]
    pub fn look(&self) -> Look<'_> {
        Look { pos: self.output(|cx| cx.pos()), side: Side::Write(self) }
    }
}

impl Look<'_> {
    /// Itself, so that code can ask this of an input, an output or a look alike.
    #[inline(always)]
    pub fn look(self) -> Self {
        self
    }

    /// The offset of the next byte.
    #[inline(always)]
    pub fn here(self) -> Int {
        match self.side {
            Side::Read(reader) => int(self.pos + reader.hidden.get()),
            Side::Write(writer) => {
                writer.observe();
                int(self.pos)
            }
        }
    }

    /// The length of the file.
    #[inline(always)]
    pub fn file_size(self) -> Int {
        match self.side {
            Side::Read(reader) => reader.file_size(),
            Side::Write(writer) => writer.file_size(),
        }
    }

    /// A `check` about `field`, which is at offset `at`. `values` go into the message. Only an error binds the writer.
    #[inline(always)]
    pub fn check(
        self,
        holds: bool,
        field: &str,
        at: impl AsInt,
        values: &[(&str, Int)],
        verdict: Verdict<'_>,
    ) -> Result<()> {
        match self.side {
            _ if holds => Ok(()),
            Side::Read(reader) => {
                let error =
                    |message| Error::invalid(message).with_code(verdict.code).moved_to(reader.held_at(at.int()).to());
                verdict.pass(reader, |_| explain(verdict.message, field, values, error))
            }
            Side::Write(_) if !verdict.refuses() => Ok(()),
            Side::Write(writer) => writer.refuse_with(|| explain(verdict.message, field, values, Error::unwritable)),
        }
    }

    /// Applies `rules` to each item of the array `name`.
    #[inline]
    pub fn each<I: Iterator>(self, name: &str, items: I, rules: impl Fn(I::Item) -> Result<()>) -> Result<()> {
        items.enumerate().try_for_each(|(index, item)| {
            let place = move |error: Error| error.in_item(index).in_field(name);
            match self.side {
                Side::Read(reader) => reader.placing_warnings(|| rules(item), place).map_err(place),
                Side::Write(_) => rules(item).map_err(place),
            }
        })
    }

    /// Counts the steps of a loop that is inside another, which could otherwise take the square of the file's size.
    #[inline]
    pub fn spend(self, steps: usize) -> Result<()> {
        match self.side {
            Side::Read(reader) => {
                reader.work.spend(steps as u64, &reader.options.limits).map_err(|error| error.at(self.pos as u64))
            }
            Side::Write(writer) => {
                writer.work.size.set(writer.work.size.get().max(self.pos as u64));
                writer.work.spend(steps as u64, &writer.options.limits)
            }
        }
    }

    /// The items of such a loop, once they are counted.
    #[inline]
    pub fn counted<T>(self, items: &[T]) -> Result<&[T]> {
        self.spend(items.len()).map(|()| items)
    }

    /// The checksum of a string or of bytes.
    pub fn digest(self, bytes: &[u8], algorithm: Checksum) -> Result<Int> {
        self.spend(bytes.len() / BYTES_A_STEP as usize).and_then(|()| algorithm.of_parts(&[bytes])).map(int)
    }

    /// A `size` rule when reading: notes the size that the block must decode to.
    #[inline(always)]
    pub fn note_size(self, name: &str, block: &mut Packed, size: Int) -> Result<()> {
        let size = size.to().ok_or_else(|| impossible(size, Error::invalid).at(self.pos as u64));
        size.and_then(|size| block.expect_size(size)).map_err(|error| error.in_field(name))
    }

    /// A `size` rule when writing: refuses a block of another size.
    #[inline(always)]
    pub fn require_size(self, name: &str, block: &Packed, size: Int) -> Result<()> {
        let require = |actual| match self.side {
            Side::Write(writer) if size != actual => {
                writer.refuse_with(move || wrong_length(size, actual, "bytes when decoded"))
            }
            _ => Ok(()),
        };
        block.size().and_then(require).map_err(|error| error.in_field(name))
    }
}
