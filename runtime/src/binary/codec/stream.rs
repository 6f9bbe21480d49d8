//! Finds the end of a stream that has none of its own, from the size that it decodes to.

use super::{Codec, Fault, damaged, packbits};

/// Gives the size of the run at the front of some bytes, and how many it stands for, when so many are yet to be made.
type Run = fn(&[u8], usize) -> Option<(usize, usize)>;

impl Codec {
    /// Whether a stream says where it ends, with no decoded size to go by.
    #[doc(hidden)]
    pub fn ends_by_itself(self) -> bool {
        matches!(self, Self::Zlib | Self::Deflate | Self::Lzw(_) | Self::LzwTiff)
    }

    /// Whether no stream can begin with these bytes, whatever follows them.
    #[cfg_attr(not(feature = "zlib"), allow(unused_variables))]
    pub(in crate::binary) fn refuses_start(self, stored: &[u8]) -> bool {
        #[cfg(feature = "zlib")]
        if self == Self::Zlib {
            return stored.len() >= 2 && super::zlib::after_header(stored).is_err();
        }
        false
    }

    /// Whether the stream that decodes to `size` bytes would be found to end just where `stored` does.
    pub(in crate::binary) fn is_one_stream(self, stored: &[u8], size: u64) -> bool {
        let found = self.stream_size(stored, size.try_into().unwrap_or(usize::MAX));
        found.is_ok_and(|end| end.is_none_or(|end| end == stored.len()))
    }

    /// How many of the `stored` bytes decode to `size`, unless decoding them finds that out.
    pub(super) fn stream_size(self, stored: &[u8], size: usize) -> Result<Option<usize>, Fault> {
        let run: Run = match self {
            Self::None => |stored, left| Some((left, left)).filter(|_| !stored.is_empty()),
            #[cfg(feature = "lzw")]
            Self::Lzw(_) | Self::LzwTiff => return super::lzw::stream_size(self, stored, size).map(Some),
            Self::PackBits => |stored, _| packbits::run(stored),
            Self::QmkRle => |stored, _| match usize::from(*stored.first()?) {
                marker @ ..128 => Some((2, marker)),
                marker => Some((marker - 126, marker - 127)),
            },
            Self::Lz4 => lz4_sequence,
            _ => return Ok(None),
        };
        // An empty LZ4 block still has its one sequence.
        let (mut used, mut made) = (0, 0);
        while made < size || (used == 0 && self == Self::Lz4) {
            let Some((length, count)) = stored.get(used..).and_then(|rest| run(rest, size - made)) else { break };
            (used, made) = (used + length, made + count);
        }
        if used > stored.len() || made < size { damaged("the stream is cut short") } else { Ok(Some(used)) }
    }
}

/// The size of the sequence at the front of `stored`, and how many bytes it stands for. The last has only literals.
fn lz4_sequence(stored: &[u8], left: usize) -> Option<(usize, usize)> {
    let length = |nibble: u8, at: usize| match nibble {
        15 => {
            let full = stored.get(at..)?.iter().take_while(|byte| **byte == 255).count();
            Some((15 + 255 * full + usize::from(*stored.get(at + full)?), at + full + 1))
        }
        short => Some((short.into(), at)),
    };
    let token = *stored.first()?;
    let (literals, at) = length(token >> 4, 1)?;
    if literals >= left {
        return Some((at + literals, literals));
    }
    let (matched, end) = length(token & 15, at + literals + 2)?;
    Some((end, literals + matched + 4))
}
