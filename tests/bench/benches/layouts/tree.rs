//! Nested tagged values with strings, as in NBT.

use binrw::{BinRead, BinResult, binrw};
use formwork_bench::inputs::Random;

use crate::sides::{Result, array, finished, fit, rows, take};

macro_rules! content {
    ($types:ident) => {
        |root| {
            let (mut lines, mut stack) = (Vec::new(), vec![root]);
            while let Some(entry) = stack.pop() {
                let value = match &entry.value {
                    $types::Value::Byte(it) => format!("byte {it}"),
                    $types::Value::Int(it) => format!("int {it}"),
                    $types::Value::Double(it) => format!("double {it}"),
                    $types::Value::Text(it) => format!("text {it}"),
                    $types::Value::Ints(it) => format!("ints {it:?}"),
                    $types::Value::Compound(entries) => {
                        stack.extend(entries);
                        format!("compound {}", entries.len())
                    }
                };
                lines.push((entry.name.clone(), value));
            }
            lines
        }
    };
}
rows!(tree::Entry, content);

const MOST_DEPTH: u32 = 64;

#[binrw]
#[brw(big)]
struct Entry {
    #[br(temp)]
    #[bw(calc = value.kind())]
    kind: u8,
    #[br(parse_with = read_text)]
    #[bw(write_with = write_text)]
    name: String,
    #[br(args(kind))]
    value: Value,
}

#[binrw]
#[br(import(kind: u8), return_unexpected_error)]
enum Value {
    #[br(pre_assert(kind == 1))]
    Byte(i8),
    #[br(pre_assert(kind == 3))]
    Int(i32),
    #[br(pre_assert(kind == 6))]
    Double(f64),
    #[br(pre_assert(kind == 8))]
    Text(
        #[br(parse_with = read_text)]
        #[bw(write_with = write_text)]
        String,
    ),
    #[br(pre_assert(kind == 10))]
    Compound(
        #[br(parse_with = read_entries)]
        #[bw(pad_after = 1)]
        Vec<Entry>,
    ),
    #[br(pre_assert(kind == 11))]
    Ints(
        #[br(temp)]
        #[bw(try_calc = fit(self_1.len()))]
        u32,
        #[br(count = self_0)] Vec<i32>,
    ),
}

impl Value {
    fn kind(&self) -> u8 {
        match self {
            Self::Byte(_) => 1,
            Self::Int(_) => 3,
            Self::Double(_) => 6,
            Self::Text(_) => 8,
            Self::Compound(_) => 10,
            Self::Ints(_) => 11,
        }
    }
}

#[binrw::parser(reader)]
fn read_text() -> BinResult<String> {
    let mut bytes = vec![0; u16::read_be(reader)?.into()];
    reader.read_exact(&mut bytes)?;
    Ok(String::from_utf8(bytes).map_err(std::io::Error::other)?)
}

#[binrw::writer(writer)]
#[allow(clippy::ptr_arg)]
fn write_text(text: &String) -> BinResult<()> {
    writer.write_all(&fit::<u16>(text.len()).map_err(std::io::Error::other)?.to_be_bytes())?;
    Ok(writer.write_all(text.as_bytes())?)
}

#[binrw::parser(reader)]
fn read_entries() -> BinResult<Vec<Entry>> {
    let mut entries = Vec::new();
    while u8::read(reader)? != 0 {
        reader.seek_relative(-1)?;
        entries.push(Entry::read(reader)?);
    }
    Ok(entries)
}

fn input() -> Entry {
    fn word(random: &mut Random, most: usize) -> String {
        (0..3 + random.below(most)).map(|_| char::from(b'a' + random.below(26) as u8)).collect()
    }
    fn compound(random: &mut Random, count: usize, depth: u32) -> Value {
        let entry = |_| {
            let value = match random.below(8) {
                kind if depth == 0 || (kind == 0 && depth < 4) => {
                    let count = 3 + random.below(8);
                    compound(random, count, depth + 1)
                }
                0 | 1 => Value::Byte(random.below(256) as i8),
                2 | 3 => Value::Int(random.below(1 << 30) as i32),
                4 => Value::Double(random.below(1 << 30) as f64 / 7.0),
                5 | 6 => Value::Text(word(random, 24)),
                _ => Value::Ints((0..random.below(12)).map(|_| random.below(1 << 30) as i32).collect()),
            };
            Entry { name: word(random, 10), value }
        };
        Value::Compound((0..count).map(entry).collect())
    }
    Entry { name: "root".into(), value: compound(&mut Random::default(), 4000, 0) }
}

fn read(mut left: &[u8]) -> Result<Entry> {
    #[inline]
    fn text(left: &mut &[u8]) -> Result<String> {
        let length = u16::from_be_bytes(array(left)?);
        str::from_utf8(take(left, length.into())?).map(str::to_owned).map_err(|_| "the text is not UTF-8")
    }
    fn entry(kind: u8, left: &mut &[u8], depth: u32) -> Result<Entry> {
        let name = text(left)?;
        let value = match kind {
            1 => Value::Byte(i8::from_be_bytes(array(left)?)),
            3 => Value::Int(i32::from_be_bytes(array(left)?)),
            6 => Value::Double(f64::from_be_bytes(array(left)?)),
            8 => Value::Text(text(left)?),
            10 if depth < MOST_DEPTH => {
                let mut entries = Vec::new();
                while let [kind @ 1..=255] = array(left)? {
                    entries.push(entry(kind, left, depth + 1)?);
                }
                Value::Compound(entries)
            }
            11 => {
                let count = u32::from_be_bytes(array(left)?) as usize;
                Value::Ints(take(left, 4 * count)?.as_chunks().0.iter().map(|it| i32::from_be_bytes(*it)).collect())
            }
            _ => return Err("unknown tag, or nested too deeply"),
        };
        Ok(Entry { name, value })
    }
    let [kind] = array(&mut left)?;
    let root = entry(kind, &mut left, 0)?;
    finished(left, root)
}

fn write(root: &Entry) -> Result<Vec<u8>> {
    #[inline]
    fn text(text: &str, out: &mut Vec<u8>) -> Result<()> {
        out.extend_from_slice(&fit::<u16>(text.len())?.to_be_bytes());
        out.extend_from_slice(text.as_bytes());
        Ok(())
    }
    fn entry(Entry { name, value }: &Entry, out: &mut Vec<u8>) -> Result<()> {
        out.push(value.kind());
        text(name, out)?;
        match value {
            Value::Byte(it) => out.push(*it as u8),
            Value::Int(it) => out.extend_from_slice(&it.to_be_bytes()),
            Value::Double(it) => out.extend_from_slice(&it.to_be_bytes()),
            Value::Text(it) => text(it, out)?,
            Value::Compound(entries) => {
                entries.iter().try_for_each(|it| entry(it, out))?;
                out.push(0);
            }
            Value::Ints(ints) => {
                out.extend_from_slice(&fit::<u32>(ints.len())?.to_be_bytes());
                out.extend(ints.iter().flat_map(|it| it.to_be_bytes()));
            }
        }
        Ok(())
    }
    let mut out = Vec::new();
    entry(root, &mut out).map(|()| out)
}

mod with_deku {
    use std::io::{Read, Seek, Write};

    use deku::ctx::{Endian, ReadExact};
    use deku::prelude::*;

    use crate::sides::{deku_error, fit};

    #[deku_derive(DekuRead, DekuWrite)]
    pub struct Entry {
        #[deku(temp, temp_value = "self.value.deku_id()?")]
        kind: u8,
        #[deku(reader = "read_text(deku::reader)", writer = "write_text(deku::writer, name)")]
        pub name: String,
        #[deku(ctx = "*kind")]
        pub value: Value,
    }

    #[derive(DekuRead, DekuWrite)]
    #[deku(ctx = "kind: u8", id = "kind")]
    pub enum Value {
        #[deku(id = 1)]
        Byte(i8),
        #[deku(id = 3)]
        Int(#[deku(endian = "big")] i32),
        #[deku(id = 6)]
        Double(#[deku(endian = "big")] f64),
        #[deku(id = 8)]
        Text(#[deku(reader = "read_text(deku::reader)", writer = "write_text(deku::writer, field_0)")] String),
        #[deku(id = 10)]
        Compound(
            #[deku(reader = "read_entries(deku::reader)", writer = "write_entries(deku::writer, field_0)")] Vec<Entry>,
        ),
        #[deku(id = 11)]
        Ints(#[deku(reader = "read_ints(deku::reader)", writer = "write_ints(deku::writer, field_0)")] Vec<i32>),
    }

    fn read_text<R: Read + Seek>(reader: &mut Reader<R>) -> Result<String, DekuError> {
        let length = u16::from_reader_with_ctx(reader, Endian::Big)?;
        String::from_utf8(Vec::from_reader_with_ctx(reader, ReadExact(length.into()))?)
            .map_err(|_| deku_error("the text is not UTF-8"))
    }

    fn write_text<W: Write + Seek>(writer: &mut Writer<W>, text: &str) -> Result<(), DekuError> {
        fit::<u16>(text.len()).map_err(deku_error)?.to_writer(writer, Endian::Big)?;
        writer.write_bytes(text.as_bytes())
    }

    fn read_entries<R: Read + Seek>(reader: &mut Reader<R>) -> Result<Vec<Entry>, DekuError> {
        let mut entries = Vec::new();
        while let kind @ 1..=255 = u8::from_reader_with_ctx(reader, ())? {
            entries.push(Entry { name: read_text(reader)?, value: Value::from_reader_with_ctx(reader, kind)? });
        }
        Ok(entries)
    }

    fn write_entries<W: Write + Seek>(writer: &mut Writer<W>, entries: &[Entry]) -> Result<(), DekuError> {
        entries.to_writer(writer, ())?;
        writer.write_bytes(&[0])
    }

    fn read_ints<R: Read + Seek>(reader: &mut Reader<R>) -> Result<Vec<i32>, DekuError> {
        let count = u32::from_reader_with_ctx(reader, Endian::Big)? as usize;
        Vec::from_reader_with_ctx(reader, (count.into(), Endian::Big))
    }

    fn write_ints<W: Write + Seek>(writer: &mut Writer<W>, ints: &[i32]) -> Result<(), DekuError> {
        fit::<u32>(ints.len()).map_err(deku_error)?.to_writer(writer, Endian::Big)?;
        ints.to_writer(writer, Endian::Big)
    }
}
