//! Puts a file together from what was written out of order.

use std::ops::Range;

use crate::{Bytes, Error, ErrorKind, Result};

/// Bytes that follow one another in the file. A pass only ever appends to its log, and begins a part when it moves.
pub(in crate::binary) struct Part {
    /// Where its bytes begin in the log. They end where those of the next part begin.
    pub start: usize,
    /// Where they go in the file.
    pub offset: usize,
}

#[derive(Default)]
pub(in crate::binary) struct Parts {
    /// All but the first, which is at the start of both.
    pub list: Vec<Part>,
    /// Long runs that are copied only once, each with the index of the part that it stands just before.
    pub runs: Vec<(usize, Bytes)>,
}

impl Parts {
    /// The bytes of some parts and of the runs among them, each with its offset in the file.
    pub fn placed<'a>(&'a self, log: &'a [u8], parts: Range<usize>) -> impl Iterator<Item = (usize, &'a [u8])> {
        let [first, last] = [parts.start, parts.end].map(|part| self.runs.partition_point(|(index, _)| *index < part));
        let end = |index: usize| self.list.get(index + 1).map_or(log.len(), |next| next.start);
        let part = move |index: usize| (self.list[index].offset, &log[self.list[index].start..end(index)]);
        let run = |(index, run): &'a (usize, Bytes)| (self.list[*index].offset.wrapping_sub(run.len()), &run[..]);
        parts.map(part).chain(self.runs[first..last].iter().map(run))
    }

    /// The file of `size` bytes. What no part covers is zero.
    pub fn assemble(&self, log: Vec<u8>, size: usize) -> Result<Vec<u8>> {
        let Some(second) = self.list.first() else { return Ok(log) };
        if Vec::<u8>::new().try_reserve_exact(size).is_err() {
            return Err(Error::new(ErrorKind::Io, format!("there is not enough memory for {size} bytes")));
        }
        let mut file = vec![0; size];
        let mut place = |offset: usize, bytes: &[u8]| {
            if !bytes.is_empty() {
                let room = file.get_mut(offset..).and_then(|room| room.get_mut(..bytes.len()));
                room.ok_or_else(|| Error::unwritable("some data lies outside the file"))?.copy_from_slice(bytes);
            }
            Ok::<_, Error>(())
        };
        place(0, &log[..second.start])?;
        self.placed(&log, 0..self.list.len()).try_for_each(|(offset, bytes)| place(offset, bytes))?;
        Ok(file)
    }
}
