//! The codecs that a `packed` field can name.

// Which arms and arguments are used depends on which codecs are compiled in.
#![cfg_attr(not(all(feature = "lz4", feature = "qmk_rle", feature = "zlib")), allow(dead_code, unused_variables))]

#[cfg(feature = "deflate")]
mod deflate;
#[cfg(feature = "lz4")]
mod lz4;
#[cfg(feature = "lzw")]
mod lzw;
mod packbits;
#[cfg(feature = "qmk_rle")]
mod qmk_rle;
mod stream;
#[cfg(feature = "zlib")]
mod zlib;

use crate::{Error, ErrorKind, Limit, Limits, Result};

/// A way of compressing bytes. A built-in one needs the cargo feature of its name, or `zlib` for `ZlibNoAdler`
/// and `lzw` for `LzwTiff`. `PackBits` needs none.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Codec {
    /// The bytes are stored as they are.
    None,
    /// RFC 1950: a header, a deflate stream and its Adler-32.
    Zlib,
    /// zlib that is written without the Adler-32, and read with or without it.
    ZlibNoAdler,
    /// RFC 1951: a bare deflate stream.
    Deflate,
    /// One LZ4 block, with no frame and no size of its own.
    Lz4,
    /// The run-length encoding of QMK's Quantum Painter.
    QmkRle,
    /// A codec of the user's own.
    Custom(&'static CustomCodec),
    /// The LZW of GIF, for values of this many bits, from 2 to 11.
    Lzw(u8),
    /// The LZW of TIFF.
    LzwTiff,
    /// Apple's run-length encoding.
    PackBits,
}

/// A codec of your own, which a schema names with `codec name = "path::to::STATIC";`.
#[derive(Debug)]
pub struct CustomCodec {
    /// Its name, for messages. Codecs with the same name are taken to be the same.
    pub name: &'static str,
    /// Decodes the stored bytes. It must fail instead of making more than the given number of bytes.
    pub decode: fn(&[u8], usize) -> Result<Vec<u8>, String>,
    /// Encodes bytes.
    pub encode: fn(&[u8]) -> Result<Vec<u8>, String>,
}

impl PartialEq for CustomCodec {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

/// What is known of a block's decoded size before decoding it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bounds {
    /// The size that it must have.
    pub size: Option<u64>,
    /// The size that it probably has.
    pub hint: Option<u64>,
    /// The most that may be decoded.
    pub most: u64,
}

/// Why decoding stopped.
pub(super) enum Fault {
    TooLarge,
    Damaged(String),
}

fn damaged<T>(why: impl Into<String>) -> Result<T, Fault> {
    Err(Fault::Damaged(why.into()))
}

impl Codec {
    /// The built-in codecs that have no parameter.
    #[doc(hidden)]
    pub const ALL: &[Self] = &[
        Self::None,
        Self::Zlib,
        Self::ZlibNoAdler,
        Self::Deflate,
        Self::Lz4,
        Self::QmkRle,
        Self::LzwTiff,
        Self::PackBits,
    ];

    /// Its name in a schema.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Zlib => "zlib",
            Self::ZlibNoAdler => "zlib_no_adler",
            Self::Deflate => "deflate",
            Self::Lz4 => "lz4",
            Self::QmkRle => "qmk_rle",
            Self::Custom(custom) => custom.name,
            Self::Lzw(_) => "lzw",
            Self::LzwTiff => "lzw_tiff",
            Self::PackBits => "packbits",
        }
    }

    /// The cargo feature that it needs.
    #[doc(hidden)]
    pub fn feature(self) -> Option<&'static str> {
        match self {
            Self::None | Self::Custom(_) | Self::PackBits => None,
            Self::Lzw(_) | Self::LzwTiff => Some("lzw"),
            Self::ZlibNoAdler => Some("zlib"),
            Self::Zlib | Self::Deflate | Self::Lz4 | Self::QmkRle => Some(self.name()),
        }
    }

    /// The most that `stored` bytes can decode to.
    pub(super) fn most_from(self, stored: usize) -> u64 {
        let ratio = match self {
            Self::None => 1,
            Self::Zlib | Self::ZlibNoAdler | Self::Deflate => 1032,
            Self::Lz4 => 255,
            Self::QmkRle | Self::PackBits => 64,
            Self::Lzw(_) | Self::LzwTiff => 4096,
            Self::Custom(_) => return u64::MAX,
        };
        (stored as u64).saturating_mul(ratio)
    }

    /// Compresses `bytes`.
    ///
    /// # Errors
    /// The codec's feature is off, or a custom codec fails.
    pub fn encode(self, bytes: &[u8]) -> Result<Vec<u8>> {
        self.encode_at(bytes, false)
    }

    /// Compresses `bytes` as tightly as the codec can, which takes longer.
    ///
    /// # Errors
    /// The codec's feature is off, or a custom codec fails.
    pub fn encode_best(self, bytes: &[u8]) -> Result<Vec<u8>> {
        self.encode_at(bytes, true)
    }

    fn encode_at(self, bytes: &[u8], best: bool) -> Result<Vec<u8>> {
        match self {
            Self::None => Ok(bytes.to_vec()),
            #[cfg(feature = "zlib")]
            Self::Zlib | Self::ZlibNoAdler => zlib::encode(self, bytes, best),
            #[cfg(feature = "deflate")]
            Self::Deflate => deflate::encode(bytes, best),
            #[cfg(feature = "lz4")]
            Self::Lz4 => Ok(lz4_flex::block::compress(bytes)),
            #[cfg(feature = "qmk_rle")]
            Self::QmkRle => Ok(if best { qmk_rle::encode_shortest(bytes) } else { qmk_rle::encode(bytes) }),
            #[cfg(feature = "lzw")]
            Self::Lzw(_) | Self::LzwTiff => lzw::encode(self, bytes),
            Self::PackBits => Ok(packbits::encode(bytes)),
            Self::Custom(custom) => (custom.encode)(bytes)
                .map_err(|why| Error::unwritable(format!("the {} codec cannot encode this: {why}", custom.name))),
            #[allow(unreachable_patterns)]
            _ => Err(self.missing()),
        }
    }

    /// Decodes `stored`, all of which must be used. LZ4 needs the `size`.
    ///
    /// # Errors
    /// The data is damaged, or decodes to another size than `size` or to more than the limit for one block.
    pub fn decode(self, stored: &[u8], size: Option<u64>, limits: &Limits) -> Result<Vec<u8>> {
        let bounds = Bounds { size, hint: None, most: limits.max_block };
        let (bytes, used) = self.decode_front(stored, bounds, &|what| limits.exceeded(Limit::Block, what))?;
        self.expect_used(stored, used)?;
        Ok(bytes)
    }

    /// Decodes the stream at the front of `stored`, and says how many bytes it took up.
    pub(super) fn decode_front(
        self,
        stored: &[u8],
        bounds: Bounds,
        exceeded: &dyn Fn(String) -> Error,
    ) -> Result<(Vec<u8>, usize)> {
        if let Some(size) = bounds.size {
            self.expect_possible(stored.len(), size)?;
            // What is no zlib stream at all is refused as that, so that `fits` can rule it out whatever its size.
            let has_header = match self {
                #[cfg(feature = "zlib")]
                Self::Zlib | Self::ZlibNoAdler => zlib::after_header(stored).is_ok(),
                _ => true,
            };
            if size > bounds.most && has_header {
                return Err(exceeded(format!("the block decodes to {size} bytes")));
            }
        }
        let most = bounds.size.unwrap_or(bounds.most).min(self.most_from(stored.len()));
        let most = usize::try_from(most).unwrap_or(usize::MAX).min(isize::MAX as usize - 1);
        let likely = bounds.size.or(bounds.hint).map(|likely| likely.min(most as u64) as usize);
        let whole = |bytes| (bytes, stored.len());
        let decoded = match self {
            Self::None if stored.len() > most => Err(Fault::TooLarge),
            Self::None => Ok(whole(stored.to_vec())),
            #[cfg(feature = "zlib")]
            Self::Zlib | Self::ZlibNoAdler => zlib::decode(self, stored, likely, most),
            #[cfg(feature = "deflate")]
            Self::Deflate => deflate::decode(stored, likely, most),
            Self::Lz4 if bounds.size.is_none() => damaged("its decoded size is not known"),
            #[cfg(feature = "lz4")]
            Self::Lz4 => lz4::decode(stored, most).map(whole),
            #[cfg(feature = "qmk_rle")]
            Self::QmkRle => qmk_rle::decode(stored, likely, most).map(whole),
            #[cfg(feature = "lzw")]
            Self::Lzw(_) | Self::LzwTiff => lzw::decode(self, stored, most).map(|(bytes, _)| whole(bytes)),
            Self::PackBits => packbits::decode(stored, most).map(whole),
            Self::Custom(custom) => match (custom.decode)(stored, most) {
                Ok(bytes) if bytes.len() > most => Err(Fault::TooLarge),
                other => other.map(whole).map_err(Fault::Damaged),
            },
            #[allow(unreachable_patterns)]
            _ => return Err(self.missing()),
        };
        match (decoded, bounds.size) {
            (Ok((bytes, _)), Some(size)) if bytes.len() as u64 != size => Err(wrong_size(size, bytes.len())),
            (Ok(decoded), _) => Ok(decoded),
            (Err(Fault::TooLarge), Some(size)) => Err(wrong_size(size, "more")),
            (Err(Fault::TooLarge), None) => Err(exceeded(format!("the block decodes to more than {most} bytes"))),
            (Err(Fault::Damaged(why)), _) => Err(self.fault(why)),
        }
    }

    /// How many of the `stored` bytes a stream of `size` bytes takes up, unless decoding it finds that out.
    pub(super) fn stream_end(
        self,
        stored: &[u8],
        size: u64,
        too_large: impl FnOnce() -> Error,
    ) -> Result<Option<usize>> {
        self.stream_size(stored, size.try_into().unwrap_or(usize::MAX)).map_err(|fault| match fault {
            Fault::TooLarge => too_large(),
            Fault::Damaged(why) => self.fault(why),
        })
    }

    /// The decoded size, if that can be found without decoding.
    pub(super) fn measure(self, stored: &[u8]) -> Option<u64> {
        match self {
            Self::None => Some(stored.len() as u64),
            #[cfg(feature = "qmk_rle")]
            Self::QmkRle => qmk_rle::measure(stored).ok().map(|size| size as u64),
            _ => None,
        }
    }

    /// Refuses a declared size that is more than the codec can yield.
    #[inline]
    pub(super) fn expect_possible(self, stored: usize, size: u64) -> Result<()> {
        match self {
            Self::None if size != stored as u64 => Err(wrong_size(size, stored)),
            _ if size > self.most_from(stored) => Err(self.fault(format!("{stored} bytes cannot decode to {size}"))),
            _ => Ok(()),
        }
    }

    pub(super) fn expect_used(self, stored: &[u8], used: usize) -> Result<()> {
        match stored.len() - used {
            0 => Ok(()),
            spare => Err(self.fault(format!("{} after the end of the stream", super::read::byte_count(spare as u64)))),
        }
    }

    #[cold]
    fn missing(self) -> Error {
        crate::feature::missing(&format!("the {} codec", self.name()), self.feature().unwrap_or_default())
    }

    #[cold]
    fn fault(self, why: String) -> Error {
        Error::new(ErrorKind::Codec, format!("bad {} data: {why}", self.name()))
    }
}

#[cold]
pub(super) fn wrong_size(expected: u64, found: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Codec, "the data has the wrong decoded size").expecting(format!("{expected} bytes"), found)
}

#[cfg(all(test, feature = "zlib"))]
mod tests {
    use super::*;

    #[test]
    fn only_a_zlib_stream_can_be_too_large_to_inflate() {
        let limits = Limits { max_block: 10, ..Limits::default() };
        let kind = |stored: &[u8]| Codec::Zlib.decode(stored, Some(100), &limits).unwrap_err().kind();
        assert_eq!(kind(&Codec::Zlib.encode(&[0; 100]).unwrap()), ErrorKind::Limit(Limit::Block));
        assert_eq!(kind(b"no header"), ErrorKind::Codec);
    }
}
