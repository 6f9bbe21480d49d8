//! The checksum of bytes of which some are no longer held, because the file is read as it arrives.

use std::ops::Range;

use super::{Checksum, Coverage, Sum};
use crate::binary::{Input, Int};
use crate::{Error, ErrorKind, Result};

impl Input<'_> {
    pub(super) fn streamed_checksum(
        self,
        own: Range<usize>,
        sum: Sum,
        range: Range<Int>,
        zeroed: &[Range<Int>],
    ) -> Result<Option<Int>> {
        let (reader, at) = (self.reader, own.start as u64);
        let Some(cuts) = reader.cuts_in(&range, self.depth == 1).filter(|_| reader.checksums.get()) else {
            return Ok(None);
        };
        let held = |range: &Range<Int>| reader.held_at(range.start)..reader.held_at(range.end);
        let mut coverage = Coverage::new(held(&range), own, &zeroed.iter().map(held).collect::<Vec<_>>());
        if coverage.range.end > self.data().len() {
            reader.notice_end();
        }
        reader.work.spend(coverage.steps(self.data()), &reader.options.limits).map_err(|error| error.at(at))?;
        if cuts.is_empty() {
            return coverage.checksum(sum, self.data(), Error::invalid).map(Some).map_err(|error| error.at(at));
        }
        let covered = coverage.range.len() + cuts.iter().map(|(_, size, _)| size).sum::<usize>();
        if sum.algorithm != Checksum::Crc32 || range.end - range.start != covered {
            let message = "only a `crc32` can be compared once bytes that it covers have been handed over";
            return Err(Error::new(ErrorKind::Unsupported, message).at(at));
        }
        let (end, mut whole) = (coverage.range.end, 0);
        for (start, size, crc32) in cuts.into_iter().chain([(end, 0, 0)]) {
            coverage.range.end = start;
            let before =
                coverage.digest(sum.algorithm, sum.own, self.data(), Error::invalid).map_err(|error| error.at(at))?;
            whole = joined(joined(whole, before, coverage.range.len()), crc32, size);
            coverage.range.start = start;
        }
        Ok(Some(sum.finish(whole)))
    }
}

/// The CRC-32 of two runs of bytes, from that of each and the size of the second.
#[cfg(feature = "checksums")]
fn joined(first: u32, second: u32, size: usize) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(first);
    hasher.combine(&crc32fast::Hasher::new_with_initial_len(second, size as u64));
    hasher.finalize()
}

/// Without the feature no checksum is worked out, so there are never two to join.
#[cfg(not(feature = "checksums"))]
fn joined(first: u32, _: u32, _: usize) -> u32 {
    first
}
