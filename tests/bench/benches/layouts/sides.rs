//! What the layouts share: the rows of each, and the small parts of the other sides.

use std::fmt::Debug;
use std::io::Cursor;

use binrw::meta::{ReadEndian, WriteEndian};
use binrw::{BinRead, BinResult, BinWrite};
use deku::{DekuContainerRead, DekuContainerWrite};
use formwork_bench::{Goal, Report, timing};
use formwork_runtime::{Bytes, Format, Options};

pub type Result<T> = std::result::Result<T, &'static str>;

/// One way to read and write a layout. `content` lists a value in a form that all sides share.
pub struct Side<T, C> {
    pub read: fn(&Bytes) -> T,
    pub write: fn(&T) -> Vec<u8>,
    pub content: fn(&T) -> C,
}

impl<T, C: PartialEq + Debug> Side<T, C> {
    pub fn formwork(content: fn(&T) -> C) -> Self
    where
        T: Format,
    {
        let read = |file: &Bytes| T::parse(file.clone(), &Options::default()).unwrap().value;
        Self { read, write: |value| value.encode(&Options::default()).unwrap(), content }
    }

    pub fn binrw(content: fn(&T) -> C) -> Self
    where
        T: for<'a> BinRead<Args<'a> = ()> + for<'a> BinWrite<Args<'a> = ()> + ReadEndian + WriteEndian,
    {
        let write = |value: &T| {
            let mut out = Cursor::new(Vec::new());
            value.write(&mut out).unwrap();
            out.into_inner()
        };
        Self { read: |file| T::read(&mut Cursor::new(&file[..])).unwrap(), write, content }
    }

    pub fn deku(content: fn(&T) -> C) -> Self
    where
        T: for<'a> DekuContainerRead<'a> + DekuContainerWrite,
    {
        Self { read: |file| T::from_bytes((file, 0)).unwrap().1, write: |value| value.to_bytes().unwrap(), content }
    }

    /// Adds the rows for reading and writing `file` beside `other`, which must get the same answers.
    pub fn beside<U>(&self, report: &mut Report, layout: &str, file: &Bytes, name: &str, goal: f64, other: Side<U, C>) {
        let values = || {
            let (ours, theirs) = ((self.read)(file), (other.read)(file));
            assert!((self.content)(&ours) == (other.content)(&theirs), "{layout}: {name} read something else");
            assert!((self.write)(&ours) == *file && (other.write)(&theirs) == *file, "{layout}: the bytes differ");
            (ours, theirs)
        };
        report.row(&format!("{layout}/read/{name}"), name, Goal::AtMost(goal), || {
            drop(values());
            timing::race(|| (self.read)(file), || (other.read)(file))
        });
        report.row(&format!("{layout}/write/{name}"), name, Goal::AtMost(goal), || {
            let (ours, theirs) = values();
            timing::race(|| (self.write)(&ours), || (other.write)(&theirs))
        });
    }
}

/// Defines `rows` for a module that has `input`, `read` and `write`. `content` is compiled once for each side's types.
macro_rules! rows {
    ($layout:ident::$root:ident, $content:ident) => {
        pub fn rows(report: &mut formwork_bench::Report) {
            use crate::generated::$layout as ours;
            use crate::sides::Side;
            let (layout, file) = (stringify!($layout), formwork_runtime::Bytes::from(write(&input()).unwrap()));
            assert!((1_000_000..3_000_000).contains(&file.len()), "{layout} has {} bytes", file.len());
            let ours = Side::<ours::$root, _>::formwork($content!(ours));
            let by_hand = Side::<$root, _> {
                read: |file| read(file).unwrap(),
                write: |value| write(value).unwrap(),
                content: $content!(self),
            };
            ours.beside(report, layout, &file, "by-hand", 1.5, by_hand);
            ours.beside(report, layout, &file, "binrw", 1.0, Side::<$root, _>::binrw($content!(self)));
            ours.beside(report, layout, &file, "deku", 1.0, Side::<with_deku::$root, _>::deku($content!(with_deku)));
        }
    };
}
pub(crate) use rows;

pub const SHORT: &str = "the data ends too early";

#[inline]
pub fn take<'a>(left: &mut &'a [u8], length: usize) -> Result<&'a [u8]> {
    left.split_off(..length).ok_or(SHORT)
}

#[inline]
pub fn array<const N: usize>(left: &mut &[u8]) -> Result<[u8; N]> {
    let (first, rest) = left.split_first_chunk().ok_or(SHORT)?;
    *left = rest;
    Ok(*first)
}

#[inline]
pub fn finished<T>(left: &[u8], value: T) -> Result<T> {
    if left.is_empty() { Ok(value) } else { Err("bytes are left over") }
}

#[inline]
pub fn fit<T: TryFrom<usize>>(length: usize) -> Result<T> {
    length.try_into().map_err(|_| "a length does not fit in its field")
}

#[binrw::writer(writer)]
pub fn write_bytes(bytes: &Bytes) -> BinResult<()> {
    Ok(writer.write_all(bytes)?)
}

pub fn deku_error(message: &'static str) -> deku::DekuError {
    deku::DekuError::Parse(message.into())
}
