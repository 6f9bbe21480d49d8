//! Checksums, and filling them in once everything else is written.

#[cfg(feature = "checksums")]
mod algorithms;

use std::ops::Range;

use super::work::{BYTES_A_STEP, Work};
use super::{AsInt, Input, Int, IntForm, Let, Output, int};
use super::{Kept, Tolerated};
use crate::{Error, Limits, Result};

macro_rules! checksums {
    ($($(#[$doc:meta])* $variant:ident $name:literal $bits:literal,)*) => {
        /// A checksum algorithm.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Checksum {
            $($(#[$doc])* $variant,)*
        }

        impl Checksum {
            /// Every algorithm.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in a schema.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// How many bits its result has.
            pub fn bits(self) -> u32 {
                match self {
                    $(Self::$variant => $bits,)*
                }
            }
        }
    };
}

checksums! {
    /// CRC-32 as in zlib, PNG and ZIP.
    Crc32 "crc32" 32,
    /// CRC-32C (Castagnoli).
    Crc32c "crc32c" 32,
    /// CRC-16/ARC.
    Crc16Arc "crc16_arc" 16,
    /// CRC-16/IBM-3740, often called CCITT-FALSE.
    Crc16Ccitt "crc16_ccitt" 16,
    /// CRC-16/MODBUS.
    Crc16Modbus "crc16_modbus" 16,
    /// CRC-16/XMODEM.
    Crc16Xmodem "crc16_xmodem" 16,
    /// CRC-8/SMBUS.
    Crc8 "crc8" 8,
    /// Adler-32.
    Adler32 "adler32" 32,
    /// The sum of the bytes, modulo 2^8.
    Sum8 "sum8" 8,
    /// The sum of the bytes, modulo 2^16.
    Sum16 "sum16" 16,
    /// The sum of the bytes, modulo 2^32.
    Sum32 "sum32" 32,
    /// The exclusive or of the bytes.
    Xor8 "xor8" 8,
}

#[cfg(not(feature = "checksums"))]
impl Checksum {
    pub(super) fn of_parts(self, _: &[&[u8]]) -> Result<u32> {
        Err(crate::feature::missing(self.name(), "checksums"))
    }
}

/// The bytes that a checksum covers.
struct Coverage {
    range: Range<usize>,
    /// Count as zeros: the checksum itself, and others that the schema names. In order of offset.
    zeroed: Vec<Range<usize>>,
}

impl Coverage {
    #[inline]
    fn new(range: Range<Int>, own: Range<usize>, zeroed: &[Range<Int>]) -> Self {
        let offsets = |range: &Range<Int>| range.start.index()..range.end.index();
        let range = offsets(&range);
        let is_inside = |hole: &Range<usize>| hole.start < range.end && hole.end > range.start;
        let mut zeroed: Vec<_> = zeroed.iter().map(offsets).chain([own]).filter(is_inside).collect();
        zeroed.sort_by_key(|hole| hole.start);
        Self { range, zeroed }
    }

    /// The work of going through the bytes, unless they are not all in `data`.
    fn steps(&self, data: &[u8]) -> u64 {
        data.get(self.range.clone()).map_or(0, |bytes| bytes.len() as u64 / BYTES_A_STEP)
    }

    fn checksum(&self, algorithm: Checksum, data: &[u8], error: fn(String) -> Error) -> Result<u32> {
        static ZEROS: [u8; 256] = [0; 256];
        let Range { start: mut next, end } = self.range;
        if data.get(next..end).is_none() {
            return Err(error("the checksum covers bytes outside the data".into()));
        }
        if self.zeroed.is_empty() {
            return algorithm.of_parts(&[&data[next..end]]);
        }
        let mut parts = Vec::new();
        for hole in &self.zeroed {
            let start = hole.start.clamp(next, end);
            parts.push(&data[next..start]);
            next = hole.end.clamp(start, end);
            parts.extend(data[start..next].chunks(ZEROS.len()).map(|chunk| &ZEROS[..chunk.len()]));
        }
        parts.push(&data[next..end]);
        algorithm.of_parts(&parts)
    }
}

impl Input<'_> {
    /// The checksum of a range, or `None` if checksums are being skipped. `field` and `zeroed` count as zeros.
    pub fn checksum<T>(
        &self,
        field: &Let<T>,
        algorithm: Checksum,
        range: Range<Int>,
        zeroed: &[Range<Int>],
    ) -> Result<Option<Int>> {
        if !self.reader.checksums.get() {
            return Ok(None);
        }
        let coverage = Coverage::new(range, field.range(), zeroed);
        let spent = self.reader.work.spend(coverage.steps(self.data()), &self.reader.options.limits);
        let checksum = spent.and_then(|()| coverage.checksum(algorithm, self.data(), Error::invalid));
        checksum.map(|checksum| Some(int(checksum))).map_err(|error| error.at(field.range().start as u64))
    }
}

/// A checksum whose field is yet to be filled in.
pub(super) struct PendingChecksum {
    pos: usize,
    form: IntForm,
    algorithm: Checksum,
    coverage: Coverage,
    /// If the checksum comes out as this, the field keeps the other value that it has.
    expected: Option<u32>,
}

impl Output<'_> {
    /// Has a field filled in at the end, unless the value that was `kept` for it still stands.
    #[inline]
    pub fn checksum<T: AsInt>(
        &self,
        field: &Let<T>,
        form: IntForm,
        algorithm: Checksum,
        range: Range<Int>,
        zeroed: &[Range<Int>],
        kept: Tolerated<'_>,
    ) {
        if kept.found.is_none() || kept.expected.is_some() {
            let (pos, coverage) = (field.range().start, Coverage::new(range, field.range(), zeroed));
            let expected = kept.found.and(kept.expected).and_then(Kept::int).and_then(Int::to);
            self.writer.observe();
            self.writer.checksums.borrow_mut().push(PendingChecksum { pos, form, algorithm, coverage, expected });
        }
    }
}

impl PendingChecksum {
    /// Writes each checksum after those that it covers.
    pub(super) fn fill_in(mut all: Vec<Self>, bytes: &mut [u8], limits: &Limits) -> Result<()> {
        let work = Work::new(bytes.len());
        all.sort_by_key(|checksum| checksum.pos);
        let (mut begun, mut done) = (vec![false; all.len()], vec![false; all.len()]);
        let mut stack: Vec<usize> = (0..all.len()).rev().collect();
        while let Some(&index) = stack.last() {
            let Self { pos, form, algorithm, coverage, expected } = &all[index];
            if done[index] {
                stack.pop();
            } else if !std::mem::replace(&mut begun[index], true) {
                work.spend(coverage.steps(bytes), limits)?;
                // Most checksums cover no other, which their neighbours are enough to tell.
                let is_before = |other: &Self| other.pos + other.form.size() <= coverage.range.start;
                let first = if (index == 0 || is_before(&all[index - 1])) && !is_before(&all[index]) {
                    index
                } else {
                    all.partition_point(is_before)
                };
                for other in (first..all.len()).take_while(|&other| all[other].pos < coverage.range.end) {
                    if done[other] || coverage.zeroed.iter().any(|hole| hole.contains(&all[other].pos)) {
                        continue;
                    }
                    if begun[other] {
                        return Err(Error::unwritable("two checksums cover each other").at(*pos as u64));
                    }
                    stack.push(other);
                }
            } else {
                let checksum = coverage.checksum(*algorithm, bytes, Error::unwritable)?;
                let stored = form.encode(int(checksum)).unwrap_or_default();
                if *expected != Some(checksum) {
                    bytes[*pos..pos + form.size()].copy_from_slice(&stored[..form.size()]);
                }
                done[index] = true;
            }
        }
        Ok(())
    }
}
