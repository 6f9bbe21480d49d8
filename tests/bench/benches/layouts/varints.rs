//! Records of `leb128`. Every side refuses a number that is too large or not in its shortest spelling.

use binrw::{BinRead, BinResult, binrw};
use formwork_bench::inputs::Random;

use crate::sides::{Result, SHORT, array, finished, fit, rows};

macro_rules! content {
    ($types:ident) => {
        |log| log.samples.iter().map(|it| [it.id, it.time, it.value, it.count]).collect::<Vec<_>>()
    };
}
rows!(varints::Log, content);

#[binrw]
#[brw(little)]
struct Log {
    #[br(temp)]
    #[bw(try_calc = fit(samples.len()))]
    count: u32,
    #[br(count = count)]
    samples: Vec<Sample>,
}

#[binrw]
struct Sample {
    #[br(parse_with = read_number)]
    #[bw(write_with = write_number)]
    id: u64,
    #[br(parse_with = read_number)]
    #[bw(write_with = write_number)]
    time: u64,
    #[br(parse_with = read_number)]
    #[bw(write_with = write_number)]
    value: u64,
    #[br(parse_with = read_number)]
    #[bw(write_with = write_number)]
    count: u64,
}

#[inline]
fn decode<E>(
    mut next: impl FnMut() -> std::result::Result<u8, E>,
    fault: fn(&'static str) -> E,
) -> std::result::Result<u64, E> {
    let (mut number, mut shift) = (0, 0);
    loop {
        let byte = next()?;
        if shift == 63 && byte > 1 {
            return Err(fault("the number has more than 64 bits"));
        }
        number |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return if byte == 0 && shift > 0 { Err(fault("the spelling is not the shortest")) } else { Ok(number) };
        }
        shift += 7;
    }
}

#[inline]
fn encode<T>(mut number: u64, mut put: impl FnMut(u8) -> std::result::Result<(), T>) -> std::result::Result<(), T> {
    while number >= 0x80 {
        put(number as u8 | 0x80)?;
        number >>= 7;
    }
    put(number as u8)
}

#[binrw::parser(reader)]
fn read_number() -> BinResult<u64> {
    decode(|| u8::read(reader), |message| std::io::Error::other(message).into())
}

#[binrw::writer(writer)]
fn write_number(number: &u64) -> BinResult<()> {
    Ok(encode(*number, |byte| writer.write_all(&[byte]))?)
}

fn input() -> Log {
    let random = &mut Random::default();
    let sample = |id| {
        let (time, bits) = (1_700_000_000 + 3 * id, 1 + random.below(24));
        Sample { id, time, value: random.below(1 << bits) as u64, count: random.below(100) as u64 }
    };
    Log { samples: (0..150_000).map(sample).collect() }
}

fn read(mut left: &[u8]) -> Result<Log> {
    #[inline(always)]
    fn number(left: &mut &[u8]) -> Result<u64> {
        decode(|| left.split_off_first().copied().ok_or(SHORT), |message| message)
    }
    let left = &mut left;
    let count = u32::from_le_bytes(array(left)?) as usize;
    let mut samples = Vec::with_capacity(count.min(left.len() / 4));
    for _ in 0..count {
        samples.push(Sample { id: number(left)?, time: number(left)?, value: number(left)?, count: number(left)? });
    }
    finished(left, Log { samples })
}

fn write(log: &Log) -> Result<Vec<u8>> {
    let mut out = Vec::with_capacity(4 + 16 * log.samples.len());
    out.extend_from_slice(&fit::<u32>(log.samples.len())?.to_le_bytes());
    for sample in &log.samples {
        for number in [sample.id, sample.time, sample.value, sample.count] {
            encode(number, |byte| {
                out.push(byte);
                Result::Ok(())
            })?;
        }
    }
    Ok(out)
}

mod with_deku {
    use std::io::{Read, Seek, Write};

    use deku::prelude::*;

    #[deku_derive(DekuRead, DekuWrite)]
    pub struct Log {
        #[deku(temp, temp_value = "self.samples.len() as u32", endian = "little")]
        count: u32,
        #[deku(count = "count")]
        pub samples: Vec<Sample>,
    }

    #[derive(DekuRead, DekuWrite)]
    pub struct Sample {
        #[deku(reader = "read(deku::reader)", writer = "write(deku::writer, *id)")]
        pub id: u64,
        #[deku(reader = "read(deku::reader)", writer = "write(deku::writer, *time)")]
        pub time: u64,
        #[deku(reader = "read(deku::reader)", writer = "write(deku::writer, *value)")]
        pub value: u64,
        #[deku(reader = "read(deku::reader)", writer = "write(deku::writer, *count)")]
        pub count: u64,
    }

    fn read<R: Read + Seek>(reader: &mut Reader<R>) -> Result<u64, DekuError> {
        super::decode(|| u8::from_reader_with_ctx(reader, ()), crate::sides::deku_error)
    }

    fn write<W: Write + Seek>(writer: &mut Writer<W>, number: u64) -> Result<(), DekuError> {
        super::encode(number, |byte| writer.write_bytes(&[byte]))
    }
}
