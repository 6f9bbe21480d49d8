//! Chunks with a checksum each, as in PNG. Every side uses crc32fast.

use binrw::binrw;
use formwork_bench::inputs::Random;
use formwork_runtime::Bytes;

use crate::sides::{Result, array, fit, rows, take, write_bytes};

macro_rules! content {
    ($types:ident) => {
        |stream| stream.chunks.iter().map(|it| (it.kind, it.data.to_vec())).collect::<Vec<_>>()
    };
}
rows!(chunks::Stream, content);

#[binrw]
#[brw(big)]
struct Stream {
    #[br(parse_with = binrw::helpers::until_eof)]
    chunks: Vec<Chunk>,
}

#[binrw]
struct Chunk {
    #[br(temp)]
    #[bw(try_calc = fit(data.len()))]
    length: u32,
    kind: u32,
    #[br(count = length, map = |bytes: Vec<u8>| bytes.into())]
    #[bw(write_with = write_bytes)]
    data: Bytes,
    #[br(temp, assert(crc == checksum(kind, &data)))]
    #[bw(calc = checksum(*kind, data))]
    crc: u32,
}

fn checksum(kind: u32, data: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&kind.to_be_bytes());
    hasher.update(data);
    hasher.finalize()
}

fn input() -> Stream {
    let random = &mut Random::default();
    let chunk = |_| {
        let length = random.below(256);
        Chunk { kind: random.below(1 << 30) as u32, data: random.bytes(length).into() }
    };
    Stream { chunks: (0..15_000).map(chunk).collect() }
}

fn read(file: &Bytes) -> Result<Stream> {
    let (mut left, mut chunks) = (&file[..], Vec::new());
    while !left.is_empty() {
        let length = u32::from_be_bytes(array(&mut left)?) as usize;
        let mut body = take(&mut left, 4 + length)?;
        if crc32fast::hash(body) != u32::from_be_bytes(array(&mut left)?) {
            return Err("wrong checksum");
        }
        chunks.push(Chunk { kind: u32::from_be_bytes(array(&mut body)?), data: file.slice_ref(body) });
    }
    Ok(Stream { chunks })
}

fn write(stream: &Stream) -> Result<Vec<u8>> {
    let mut out = Vec::with_capacity(stream.chunks.iter().map(|chunk| 12 + chunk.data.len()).sum());
    for chunk in &stream.chunks {
        out.extend_from_slice(&fit::<u32>(chunk.data.len())?.to_be_bytes());
        let start = out.len();
        out.extend_from_slice(&chunk.kind.to_be_bytes());
        out.extend_from_slice(&chunk.data);
        out.extend_from_slice(&crc32fast::hash(&out[start..]).to_be_bytes());
    }
    Ok(out)
}

mod with_deku {
    use std::io::{Read, Seek};

    use deku::ctx::Endian;
    use deku::prelude::*;

    use super::checksum;
    use crate::sides::deku_error;

    #[derive(DekuRead, DekuWrite)]
    pub struct Stream {
        #[deku(read_all)]
        pub chunks: Vec<Chunk>,
    }

    #[deku_derive(DekuRead, DekuWrite)]
    pub struct Chunk {
        #[deku(temp, temp_value = "self.data.len() as u32", endian = "big")]
        length: u32,
        #[deku(endian = "big")]
        pub kind: u32,
        #[deku(count = "length", writer = "deku::writer.write_bytes(data)")]
        pub data: Vec<u8>,
        #[deku(temp, temp_value = "checksum(self.kind, &self.data)", endian = "big")]
        #[deku(reader = "expect(deku::reader, checksum(*kind, data))")]
        _crc: u32,
    }

    fn expect<R: Read + Seek>(reader: &mut Reader<R>, crc: u32) -> Result<u32, DekuError> {
        if u32::from_reader_with_ctx(reader, Endian::Big)? == crc { Ok(crc) } else { Err(deku_error("wrong checksum")) }
    }
}
