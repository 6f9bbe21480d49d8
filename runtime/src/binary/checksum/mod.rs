//! Checksums, and filling them in once everything else is written.

#[cfg(feature = "checksums")]
mod algorithms;
mod last;
mod streamed;
mod sum;

use std::ops::Range;

use super::work::{BYTES_A_STEP, Work};
use super::{AsInt, Input, Int, IntForm, Let, Output};
use super::{Digits, Kept, Tolerated, Varint};
use crate::{Bytes, Error, Limits, Result};
pub use sum::{Sum, Then};

macro_rules! checksums {
    ($($(#[$doc:meta])* $variant:ident $name:literal $bits:literal,)*) => {
        /// A checksum algorithm.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Checksum {
            $($(#[$doc])* $variant,)*
            /// A CRC by its parameters.
            Crc {
                /// Its width, from 1 to 32.
                bits: u8,
                /// Its polynomial, without the highest bit.
                poly: u32,
                /// The value that it starts with.
                init: u32,
                /// The bits that are flipped at the end.
                xor: u32,
                /// Whether each byte goes in from its lowest bit, and the result comes out reversed.
                reflected: bool,
            },
            /// The sum of words, modulo their size.
            Words {
                /// Whether they have four bytes, and not two.
                wide: bool,
                /// Whether they are big-endian.
                big: bool,
            },
        }

        impl Checksum {
            /// Every algorithm that has no parameters.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in a schema.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Crc { .. } => "crc",
                    Self::Words { wide, .. } => if wide { "sum32_words" } else { "sum16_words" },
                }
            }

            /// How many bits its result has.
            pub fn bits(self) -> u32 {
                match self {
                    $(Self::$variant => $bits,)*
                    Self::Crc { bits, .. } => bits.clamp(1, 32).into(),
                    Self::Words { wide, .. } => if wide { 32 } else { 16 },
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

const OUTSIDE: &str = "the checksum covers bytes outside the data";

/// The bytes that a checksum covers.
struct Coverage {
    range: Range<usize>,
    /// Count as zeros: the checksum itself, and others that the schema names. In order of offset.
    zeroed: Vec<Range<usize>>,
    /// Where the checksum itself begins.
    own: usize,
}

impl Coverage {
    #[inline]
    fn new(range: Range<Int>, own: Range<usize>, zeroed: &[Range<Int>]) -> Self {
        let offsets = |range: &Range<Int>| range.start.index()..range.end.index();
        let range = offsets(&range);
        let is_inside = |hole: &Range<usize>| hole.start < range.end && hole.end > range.start;
        let mut zeroed: Vec<_> = zeroed.iter().map(offsets).chain([own.clone()]).filter(is_inside).collect();
        zeroed.sort_by_key(|hole| hole.start);
        Self { range, zeroed, own: own.start }
    }

    /// The work of going through the bytes, unless they are not all in `data`.
    fn steps(&self, data: &[u8]) -> u64 {
        data.get(self.range.clone()).map_or(0, |bytes| bytes.len() as u64 / BYTES_A_STEP)
    }

    #[inline]
    fn checksum(&self, sum: Sum, data: &[u8], error: fn(String) -> Error) -> Result<Int> {
        self.digest(sum.algorithm, sum.own, data, error).map(|checksum| sum.finish(checksum))
    }

    fn digest(&self, algorithm: Checksum, own: u8, data: &[u8], error: fn(String) -> Error) -> Result<u32> {
        static ZEROS: [u8; 256] = [0; 256];
        let Range { start: mut next, end } = self.range;
        if data.get(next..end).is_none() {
            return Err(error(OUTSIDE.into()));
        }
        if self.zeroed.is_empty() {
            return algorithm.of_parts(&[&data[next..end]]);
        }
        let (mut parts, own) = (Vec::new(), [own; 256]);
        for hole in &self.zeroed {
            let start = hole.start.clamp(next, end);
            parts.push(&data[next..start]);
            next = hole.end.clamp(start, end);
            let filler = if hole.start == self.own { &own } else { &ZEROS };
            parts.extend(data[start..next].chunks(filler.len()).map(|chunk| &filler[..chunk.len()]));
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
        algorithm: impl Into<Sum>,
        range: Range<Int>,
        zeroed: &[Range<Int>],
    ) -> Result<Option<Int>> {
        self.seal(field.range());
        if self.reader.tap.is_some() {
            return self.seldom(|cx| cx.streamed_checksum(field.range(), algorithm.into(), range, zeroed));
        }
        if !self.reader.checksums.get() {
            return Ok(None);
        }
        let coverage = Coverage::new(range, field.range(), zeroed);
        let spent = self.reader.work.spend(coverage.steps(self.data()), &self.reader.options.limits);
        let checksum = spent.and_then(|()| coverage.checksum(algorithm.into(), self.data(), Error::invalid));
        checksum.map(Some).map_err(|error| error.at(field.range().start as u64))
    }
}

/// How a checksum is stored: in binary, or as text of a fixed size.
#[derive(Debug, Clone)]
pub struct Slotted(IntForm, Option<Box<(Digits, Option<Bytes>)>>);

impl From<IntForm> for Slotted {
    #[inline(always)]
    fn from(form: IntForm) -> Self {
        Self(form, None)
    }
}

impl From<Varint> for Slotted {
    fn from(form: Varint) -> Self {
        Self(IntForm::default(), if let Varint::Digits(digits) = form { Some((digits, None).into()) } else { None })
    }
}

impl Slotted {
    fn fill(&self, checksum: Int, field: &mut [u8]) -> Option<()> {
        match self.1.as_deref() {
            Some((digits, old)) => field.copy_from_slice(&digits.spell(checksum.to()?, old.as_deref())?),
            None => field.copy_from_slice(&self.0.encode(checksum)?[..field.len()]),
        }
        Some(())
    }
}

/// A checksum whose field is yet to be filled in.
pub(super) struct PendingChecksum {
    pos: usize,
    size: usize,
    form: Slotted,
    algorithm: Sum,
    coverage: Coverage,
    /// If the checksum comes out as this, the field keeps the other value that it has.
    expected: Option<Int>,
    /// The field keeps its value whatever the checksum is. A reader still works that out, so it must be possible.
    stays: bool,
}

impl Output<'_> {
    /// Has a field filled in at the end, unless the value that was `kept` for it still stands.
    #[inline]
    pub fn checksum<T: AsInt>(
        &self,
        field: &Let<T>,
        form: impl Into<Slotted>,
        algorithm: impl Into<Sum>,
        range: Range<Int>,
        zeroed: &[Range<Int>],
        kept: Tolerated<'_>,
    ) {
        self.seal(field.range());
        if !kept.is_listed {
            let (pos, coverage) = (field.range().start, Coverage::new(range, field.range(), zeroed));
            let expected = kept.found.and(kept.expected).and_then(Kept::int);
            let (size, mut form, algorithm) = (field.range().len(), form.into(), algorithm.into());
            let stays = kept.found.is_some() && kept.expected.is_none();
            if let Some(text) = form.1.as_mut().filter(|_| !stays) {
                text.1 = self.writer.spellings.borrow_mut().used.remove(&pos);
            }
            self.writer.observe();
            let pending = PendingChecksum { pos, size, form, algorithm, coverage, expected, stays };
            self.writer.checksums.borrow_mut().push(pending);
        }
    }
}

impl PendingChecksum {
    /// Writes each checksum after those that it covers. Where two cover each other, one must keep the value that it has.
    pub(super) fn fill_in(mut all: Vec<Self>, bytes: &mut [u8], limits: &Limits) -> Result<()> {
        let work = Work::new(bytes.len());
        if all.iter().any(|checksum| checksum.stays && bytes.get(checksum.coverage.range.clone()).is_none()) {
            return Err(Error::unwritable(OUTSIDE));
        }
        all.retain(|checksum| !checksum.stays);
        all.sort_by_key(|checksum| checksum.pos);
        let (mut begun, mut done) = (vec![false; all.len()], vec![false; all.len()]);
        let mut must_stay = vec![false; all.len()];
        let mut stack: Vec<usize> = (0..all.len()).rev().collect();
        while let Some(&index) = stack.last() {
            let Self { pos, size, form, algorithm, coverage, expected, .. } = &all[index];
            if done[index] {
                stack.pop();
            } else if !std::mem::replace(&mut begun[index], true) {
                work.spend(coverage.steps(bytes), limits)?;
                // Most checksums cover no other, which their neighbours are enough to tell.
                let is_before = |other: &Self| other.pos + other.size <= coverage.range.start;
                let first = if (index == 0 || is_before(&all[index - 1])) && !is_before(&all[index]) {
                    index
                } else {
                    all.partition_point(is_before)
                };
                for other in (first..all.len()).take_while(|&other| all[other].pos < coverage.range.end) {
                    if done[other] || coverage.zeroed.iter().any(|hole| hole.contains(&all[other].pos)) {
                        continue;
                    }
                    if begun[other] { must_stay[other] = true } else { stack.push(other) }
                }
            } else {
                let checksum = coverage.checksum(*algorithm, bytes, Error::unwritable)?;
                if *expected != Some(checksum) && must_stay[index] {
                    return Err(Error::unwritable("two checksums cover each other").at(*pos as u64));
                }
                if *expected != Some(checksum) && form.fill(checksum, &mut bytes[*pos..pos + size]).is_none() {
                    return Err(
                        Error::unwritable(format!("the checksum {checksum} does not fit its field")).at(*pos as u64)
                    );
                }
                done[index] = true;
            }
        }
        Ok(())
    }
}
