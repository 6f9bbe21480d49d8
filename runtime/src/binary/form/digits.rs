//! Numbers that are written as text.

use std::fmt;

/// A number as text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Digits {
    radix: u8,
    size: u8,
    ending: [u8; 2],
    ending_size: u8,
}

fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | 0)
}

impl Digits {
    /// The most bytes in one that has no size of its own.
    pub(super) const LONGEST: usize = 64;

    /// `size` bytes in base 8, 10 or 16, or with a `size` of 0 as many as it needs. The `ending` has at most two bytes.
    pub const fn new(radix: u8, size: u8, ending: &[u8]) -> Self {
        let (ending, ending_size) = match *ending {
            [] => ([0, 0], 0),
            [only] => ([only, 0], 1),
            [first, second, ..] => ([first, second], 2),
        };
        Self { radix: if radix == 8 || radix == 16 { radix } else { 10 }, size, ending, ending_size }
    }

    /// 8, 10 or 16.
    pub fn radix(self) -> u8 {
        self.radix
    }

    /// What follows the digits.
    pub fn ending(&self) -> &[u8] {
        &self.ending[..self.ending_size.into()]
    }

    pub(super) fn size(self) -> Option<usize> {
        (self.size > 0).then_some(self.size.into())
    }

    pub(super) fn name(self) -> &'static str {
        match self.radix {
            8 => "octal",
            16 => "hex",
            _ => "decimal",
        }
    }

    /// Where the digits are in a spelling.
    fn span(self, bytes: &[u8]) -> std::ops::Range<usize> {
        let bytes = bytes.strip_suffix(self.ending()).unwrap_or(bytes);
        let end = bytes.iter().rposition(|byte| !is_blank(byte)).map_or(0, |last| last + 1);
        bytes[..end].iter().take_while(|byte| is_blank(byte)).count()..end
    }

    /// The number that `bytes` spell. Blanks alone are zero.
    pub(super) fn parse(self, bytes: &[u8]) -> Option<u64> {
        bytes[self.span(bytes)].iter().try_fold(0u64, |number, &byte| {
            number.checked_mul(self.radix.into())?.checked_add(char::from(byte).to_digit(self.radix.into())?.into())
        })
    }

    /// The bytes of `number`, in the manner of `old` if it fits that.
    pub(in crate::binary) fn spell(self, number: u64, old: Option<&[u8]>) -> Option<Vec<u8>> {
        let digits = match self.radix {
            8 => format!("{number:o}"),
            16 => format!("{number:X}"),
            _ => number.to_string(),
        };
        let is_whole = |old: &&[u8]| match self.size() {
            Some(size) => old.len() == size,
            None => self.ends_after(old) == Some(old.len()),
        };
        let kept = old.filter(is_whole).and_then(|old| match self.parse(old)? == number {
            true => Some(old.to_vec()),
            false => self.in_manner(&digits, old).filter(|new| is_whole(&&new[..]) && self.parse(new) == Some(number)),
        });
        let width = self.size().map_or(Some(digits.len()), |size| size.checked_sub(self.ending().len()))?;
        kept.or_else(|| {
            (digits.len() <= width).then(|| [format!("{digits:0>width$}").as_bytes(), self.ending()].concat())
        })
    }

    fn in_manner(self, digits: &str, old: &[u8]) -> Option<Vec<u8>> {
        let span = self.span(old);
        let is_filled = span.start == 0 || (span.len() > 1 && old[span.start] == b'0');
        let (start, fill) = if is_filled { (span.start, b'0') } else { (0, old[0]) };
        let (mut new, first) = (old.to_vec(), span.end.checked_sub(digits.len()).filter(|first| *first >= start)?);
        new[start..first].fill(fill);
        new[first..span.end].copy_from_slice(digits.as_bytes());
        if old.iter().any(u8::is_ascii_lowercase) {
            new[first..span.end].make_ascii_lowercase();
        }
        Some(new)
    }

    /// The size of one at the start of `bytes` that has no size of its own.
    pub(super) fn ends_after(self, bytes: &[u8]) -> Option<usize> {
        let (ending, near) = (self.ending(), &bytes[..bytes.len().min(Self::LONGEST)]);
        Some(near.windows(ending.len().max(1)).position(|window| window == ending)? + ending.len())
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ending = format!("\"{}\"", self.ending().escape_ascii()).replace("\\x00", "\\0");
        match (self.size(), self.ending()) {
            (Some(size), []) => write!(f, "{}({size})", self.name()),
            (Some(size), _) => write!(f, "{}({size}, {ending})", self.name()),
            (None, _) => write!(f, "{}({ending})", self.name()),
        }
    }
}
