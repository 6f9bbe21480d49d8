//! Reading the start of a block without decoding the rest.

use super::Packed;
use crate::{Error, Result};

impl Packed {
    /// Gives `visit` each of the first `count` records of `size` bytes, such as the top rows of a picture.
    ///
    /// Uncompressed data is not copied. zlib data that goes on after these records is inflated only as far as they
    /// reach and never held, so it may be larger than the limit for one block, and damage further on is not noticed.
    /// Anything else is decoded whole.
    ///
    /// # Errors
    /// The data is shorter than the records, is damaged or is past a limit.
    pub fn visit_front(&self, size: usize, count: usize, mut visit: impl FnMut(&[u8])) -> Result<()> {
        let wanted = (size as u64).saturating_mul(count as u64);
        #[cfg(feature = "zlib")]
        if let Some(streamed) = self.stream_front(size, count, wanted, &mut visit) {
            return streamed;
        }
        let bytes = self.decode()?;
        if (bytes.len() as u64) < wanted {
            return Err(Error::invalid("the data is too short").expecting(format!("{wanted} bytes"), bytes.len()));
        }
        (0..count).for_each(|index| visit(&bytes[index * size..][..size]));
        Ok(())
    }

    /// Inflates only the `wanted` bytes, if this is zlib data that goes on after them.
    #[cfg(feature = "zlib")]
    fn stream_front(&self, size: usize, count: usize, wanted: u64, mut visit: impl FnMut(&[u8])) -> Option<Result<()>> {
        use std::io::Read;

        use crate::{Codec, ErrorKind, Limit};

        let (origin, stored) = self.pristine().filter(|(origin, _)| {
            let is_zlib = matches!(origin.codec(), Codec::Zlib | Codec::ZlibNoAdler);
            is_zlib && self.value().is_none() && origin.size.is_some_and(|whole| wanted < whole)
        })?;
        let limits = &origin.options().limits;
        if size as u64 > limits.max_block || wanted > limits.max_total {
            let limit = if wanted > limits.max_total { Limit::Total } else { Limit::Block };
            return Some(Err(limits.exceeded(limit, format!("{count} records of {size} bytes are to be decoded"))));
        }
        let (mut inflater, mut record) = (flate2::bufread::ZlibDecoder::new(&stored[..]), vec![0; size]);
        let fault =
            |why| origin.place(Error::new(ErrorKind::Codec, format!("bad {} data: {why}", origin.codec().name())));
        Some((0..count).try_for_each(|_| inflater.read_exact(&mut record).map(|()| visit(&record))).map_err(fault))
    }
}

#[cfg(all(test, feature = "zlib"))]
mod tests {
    use super::*;
    use crate::{Codec, ErrorKind, Limit, Options};

    fn front(block: &Packed, size: usize, count: usize) -> Result<Vec<Vec<u8>>> {
        let mut records = Vec::new();
        block.visit_front(size, count, |record| records.push(record.to_vec())).map(|()| records)
    }

    #[test]
    fn the_front_of_zlib_data_needs_neither_its_end_nor_room_for_all_of_it() {
        let bytes: Vec<u8> = (0..=255).collect();
        let mut stored = Codec::Zlib.encode(&bytes).unwrap();
        stored.truncate(100);
        let mut options = Options::default();
        options.limits.max_block = 16;
        let block = Packed::from_stored(Codec::Zlib, stored.into(), Some(256), &options);
        assert_eq!(front(&block, 3, 2).unwrap(), [[0, 1, 2], [3, 4, 5]]);
        assert_eq!(front(&block, 10, 20).unwrap_err().kind(), ErrorKind::Codec);
        assert_eq!(front(&block, 17, 1).unwrap_err().kind(), ErrorKind::Limit(Limit::Block));
    }

    #[test]
    fn plain_data_must_be_long_enough() {
        let block = Packed::from(&[1, 2, 3]);
        assert_eq!(front(&block, 1, 2).unwrap(), [[1], [2]]);
        assert_eq!(front(&block, 2, 2).unwrap_err().expected(), Some("4 bytes"));
    }
}
