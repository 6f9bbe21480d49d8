//! Short packets in sized regions, with bit fields.

use binrw::binrw;
use formwork_bench::inputs::Random;
use formwork_runtime::Bytes;

use crate::sides::{Result, array, fit, rows, take, write_bytes};

macro_rules! content {
    ($types:ident) => {
        |capture| {
            let fields = |it: &$types::Packet| {
                (it.version, it.kind as u8, it.urgent, it.channel, it.sequence, it.time, it.payload.to_vec())
            };
            capture.packets.iter().map(fields).collect::<Vec<_>>()
        }
    };
}
rows!(packets::Capture, content);

/// The bytes of a packet between its size and its payload.
const HEAD: usize = 10;

#[binrw]
#[brw(big)]
struct Capture {
    #[br(parse_with = binrw::helpers::until_eof)]
    packets: Vec<Packet>,
}

#[binrw]
struct Packet {
    #[br(temp, assert(usize::from(size) >= HEAD))]
    #[bw(try_calc = fit(HEAD + payload.len()))]
    size: u16,
    #[br(temp)]
    #[bw(try_calc = self.word())]
    word: u16,
    #[br(calc = (word >> 13) as u8)]
    #[bw(ignore)]
    version: u8,
    #[br(try_calc = Kind::of(word >> 9 & 15))]
    #[bw(ignore)]
    kind: Kind,
    #[br(calc = word & 0x100 != 0)]
    #[bw(ignore)]
    urgent: bool,
    #[br(calc = word as u8)]
    #[bw(ignore)]
    channel: u8,
    sequence: u32,
    time: u32,
    #[br(count = usize::from(size) - HEAD, map = |bytes: Vec<u8>| bytes.into())]
    #[bw(write_with = write_bytes)]
    payload: Bytes,
}

#[derive(Clone, Copy)]
enum Kind {
    Data,
    Ack,
    Ping,
    Close,
}

impl Kind {
    fn of(number: u16) -> Result<Self> {
        Ok(match number {
            0 => Self::Data,
            1 => Self::Ack,
            2 => Self::Ping,
            3 => Self::Close,
            _ => return Err("unknown kind"),
        })
    }
}

impl Packet {
    #[inline]
    fn new(word: u16, sequence: u32, time: u32, payload: Bytes) -> Result<Self> {
        let (version, kind, urgent) = ((word >> 13) as u8, Kind::of(word >> 9 & 15)?, word & 0x100 != 0);
        Ok(Self { version, kind, urgent, channel: word as u8, sequence, time, payload })
    }

    #[inline]
    fn word(&self) -> Result<u16> {
        let high = self.version << 5 | (self.kind as u8) << 1 | u8::from(self.urgent);
        if self.version < 8 { Ok(u16::from_be_bytes([high, self.channel])) } else { Err("the version is too large") }
    }
}

fn input() -> Capture {
    let random = &mut Random::default();
    let packet = |sequence| {
        let (word, length) = (random.below(1 << 16) as u16 & !0x1800, random.below(24));
        Packet::new(word, sequence, random.below(1 << 30) as u32, random.bytes(length).into()).unwrap()
    };
    Capture { packets: (0..80_000).map(packet).collect() }
}

fn read(file: &Bytes) -> Result<Capture> {
    let (mut left, mut packets) = (&file[..], Vec::new());
    while !left.is_empty() {
        let size = u16::from_be_bytes(array(&mut left)?);
        let mut body = take(&mut left, size.into())?;
        let word = u16::from_be_bytes(array(&mut body)?);
        let (sequence, time) = (u32::from_be_bytes(array(&mut body)?), u32::from_be_bytes(array(&mut body)?));
        packets.push(Packet::new(word, sequence, time, file.slice_ref(body))?);
    }
    Ok(Capture { packets })
}

fn write(capture: &Capture) -> Result<Vec<u8>> {
    let mut out = Vec::with_capacity(capture.packets.iter().map(|it| 2 + HEAD + it.payload.len()).sum());
    for packet in &capture.packets {
        out.extend_from_slice(&fit::<u16>(HEAD + packet.payload.len())?.to_be_bytes());
        out.extend_from_slice(&packet.word()?.to_be_bytes());
        out.extend_from_slice(&packet.sequence.to_be_bytes());
        out.extend_from_slice(&packet.time.to_be_bytes());
        out.extend_from_slice(&packet.payload);
    }
    Ok(out)
}

mod with_deku {
    use deku::prelude::*;

    use super::HEAD;

    #[derive(DekuRead, DekuWrite)]
    pub struct Capture {
        #[deku(read_all)]
        pub packets: Vec<Packet>,
    }

    #[deku_derive(DekuRead, DekuWrite)]
    pub struct Packet {
        #[deku(temp, temp_value = "(HEAD + self.payload.len()) as u16", endian = "big")]
        size: u16,
        #[deku(bits = 3)]
        pub version: u8,
        pub kind: Kind,
        #[deku(bits = 1)]
        pub urgent: bool,
        pub channel: u8,
        #[deku(endian = "big")]
        pub sequence: u32,
        #[deku(endian = "big")]
        pub time: u32,
        #[deku(count = "usize::from(*size).saturating_sub(HEAD)")]
        pub payload: Vec<u8>,
    }

    #[derive(Clone, Copy, DekuRead, DekuWrite)]
    #[deku(id_type = "u8", bits = 4)]
    #[repr(u8)]
    pub enum Kind {
        Data = 0,
        Ack = 1,
        Ping = 2,
        Close = 3,
    }
}
