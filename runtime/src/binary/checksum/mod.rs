//! Checksums, and filling them in once everything else is written.

#[cfg(feature = "checksums")]
mod algorithms;

use std::ops::Range;

use super::{AsInt, Int, IntForm, Let, Reader, Writer, int};
use crate::{Error, Result};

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
    fn new(range: Range<Int>, own: Range<usize>, zeroed: &[Range<Int>]) -> Self {
        let offsets = |range: &Range<Int>| range.start.index()..range.end.index();
        let range = offsets(&range);
        let mut zeroed: Vec<_> = zeroed.iter().map(offsets).chain([own]).collect();
        zeroed.retain(|hole| hole.start < range.end && hole.end > range.start);
        zeroed.sort_by_key(|hole| hole.start);
        Self { range, zeroed }
    }

    fn checksum(&self, algorithm: Checksum, data: &[u8], error: fn(String) -> Error) -> Result<u32> {
        static ZEROS: [u8; 256] = [0; 256];
        let Range { start: mut next, end } = self.range;
        if data.get(next..end).is_none() {
            return Err(error("the checksum covers bytes outside the data".into()));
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

impl Reader {
    /// The checksum of a range, or `None` if checksums are being skipped. `field` and `zeroed` count as zeros.
    pub fn checksum<T>(
        &self,
        field: &Let<T>,
        algorithm: Checksum,
        range: Range<Int>,
        zeroed: &[Range<Int>],
    ) -> Result<Option<Int>> {
        let checksum = || Coverage::new(range, field.range(), zeroed).checksum(algorithm, self.data(), Error::invalid);
        let checksum = self.options.checksums.then(checksum).transpose();
        checksum.map(|checksum| checksum.map(int)).map_err(|error| error.at(field.range().start as u64))
    }
}

/// A checksum whose field is still zero.
pub(super) struct PendingChecksum {
    pos: usize,
    form: IntForm,
    algorithm: Checksum,
    coverage: Coverage,
}

impl Writer {
    /// Has a field that was written as zero filled in at the end.
    pub fn checksum<T: AsInt>(
        &self,
        field: &Let<T>,
        form: IntForm,
        algorithm: Checksum,
        range: Range<Int>,
        zeroed: &[Range<Int>],
    ) {
        if !self.is_dry() {
            let coverage = Coverage::new(range, field.range(), zeroed);
            self.checksums.borrow_mut().push(PendingChecksum { pos: field.range().start, form, algorithm, coverage });
        }
    }
}

impl PendingChecksum {
    /// Writes each checksum after those that it covers.
    pub(super) fn fill_in(mut all: Vec<Self>, bytes: &mut [u8]) -> Result<()> {
        all.sort_by_key(|checksum| checksum.pos);
        let (mut begun, mut done) = (vec![false; all.len()], vec![false; all.len()]);
        let mut stack: Vec<usize> = (0..all.len()).collect();
        while let Some(&index) = stack.last() {
            let Self { pos, form, algorithm, coverage } = &all[index];
            if done[index] {
                stack.pop();
            } else if !std::mem::replace(&mut begun[index], true) {
                let first = all.partition_point(|other| other.pos + other.form.size() <= coverage.range.start);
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
                bytes[*pos..pos + form.size()].copy_from_slice(&stored[..form.size()]);
                done[index] = true;
            }
        }
        Ok(())
    }
}
