//! A table of offsets. Only Formwork checks that the pieces lie apart, and keeps their order and the bytes between them.

use std::io::SeekFrom;

use binrw::{BinResult, BinWrite, binread, binrw};
use formwork_bench::inputs::Random;
use formwork_runtime::Bytes;

use crate::sides::{Result, SHORT, array, fit, rows, take};

macro_rules! content {
    ($types:ident) => {
        |archive| archive.members.iter().map(|it| (it.id, it.data.to_vec())).collect::<Vec<_>>()
    };
}
rows!(offsets::Archive, content);

#[binrw]
#[brw(little)]
struct Archive {
    #[br(temp)]
    #[bw(try_calc = fit(members.len()))]
    count: u32,
    #[br(count = count)]
    #[bw(write_with = write_members)]
    members: Vec<Member>,
}

#[binread]
struct Member {
    id: u32,
    #[br(temp)]
    offset: u32,
    #[br(temp)]
    size: u32,
    #[br(seek_before = SeekFrom::Start(offset.into()), restore_position)]
    #[br(count = size, map = |bytes: Vec<u8>| bytes.into())]
    data: Bytes,
}

/// binrw has no directive that writes an offset.
#[binrw::writer(writer)]
#[allow(clippy::ptr_arg)]
fn write_members(members: &Vec<Member>) -> BinResult<()> {
    let (mut offset, fit) = (4 + 12 * members.len(), |number| fit::<u32>(number).map_err(std::io::Error::other));
    for member in members {
        (member.id, fit(offset)?, fit(member.data.len())?).write_le(writer)?;
        offset += member.data.len();
    }
    Ok(members.iter().try_for_each(|member| writer.write_all(&member.data))?)
}

fn input() -> Archive {
    let random = &mut Random::default();
    let member = |id| {
        let length = 16 + random.below(160);
        Member { id, data: random.bytes(length).into() }
    };
    Archive { members: (0..20_000).map(member).collect() }
}

fn read(file: &Bytes) -> Result<Archive> {
    let mut left = &file[..];
    let count = u32::from_le_bytes(array(&mut left)?) as usize;
    let (table, mut members) = (take(&mut left, 12 * count)?, Vec::with_capacity(count));
    for entry in table.as_chunks::<4>().0.as_chunks::<3>().0 {
        let [id, offset, size] = entry.map(u32::from_le_bytes);
        let data = file.get(offset as usize..offset as usize + size as usize).ok_or(SHORT)?;
        members.push(Member { id, data: file.slice_ref(data) });
    }
    Ok(Archive { members })
}

fn write(Archive { members }: &Archive) -> Result<Vec<u8>> {
    let mut offset = 4 + 12 * members.len();
    let mut out = Vec::with_capacity(offset + members.iter().map(|member| member.data.len()).sum::<usize>());
    out.extend_from_slice(&fit::<u32>(members.len())?.to_le_bytes());
    for member in members {
        out.extend_from_slice([member.id, fit(offset)?, fit(member.data.len())?].map(u32::to_le_bytes).as_flattened());
        offset += member.data.len();
    }
    members.iter().for_each(|member| out.extend_from_slice(&member.data));
    Ok(out)
}

mod with_deku {
    use std::io::{Read, Seek, SeekFrom, Write};

    use deku::ctx::{Endian, ReadExact};
    use deku::prelude::*;

    #[deku_derive(DekuRead, DekuWrite)]
    pub struct Archive {
        #[deku(temp, temp_value = "self.members.len() as u32", endian = "little")]
        count: u32,
        #[deku(count = "count", writer = "write_members(deku::writer, members)")]
        pub members: Vec<Member>,
    }

    #[deku_derive(DekuRead)]
    pub struct Member {
        #[deku(endian = "little")]
        pub id: u32,
        #[deku(temp, endian = "little")]
        offset: u32,
        #[deku(temp, endian = "little")]
        size: u32,
        #[deku(reader = "read_at(deku::reader, *offset, *size)")]
        pub data: Vec<u8>,
    }

    fn read_at<R: Read + Seek>(reader: &mut Reader<R>, offset: u32, size: u32) -> Result<Vec<u8>, DekuError> {
        let resume = reader.stream_position()?;
        reader.seek(SeekFrom::Start(offset.into()))?;
        let data = Vec::from_reader_with_ctx(reader, ReadExact(size as usize))?;
        reader.seek(SeekFrom::Start(resume))?;
        Ok(data)
    }

    fn write_members<W: Write + Seek>(writer: &mut Writer<W>, members: &[Member]) -> Result<(), DekuError> {
        let mut offset = 4 + 12 * members.len();
        for member in members {
            [member.id, offset.try_into()?, member.data.len().try_into()?].to_writer(writer, Endian::Little)?;
            offset += member.data.len();
        }
        members.iter().try_for_each(|member| writer.write_bytes(&member.data))
    }
}
