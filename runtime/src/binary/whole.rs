//! Reading and writing a whole file.

use std::rc::Rc;

use super::packed::Session;
use super::write::Written;
use super::{Form, Reader, Writer};
use crate::{Bytes, Decode, ErrorKind, Options, Parsed, Result};

/// Reads a whole file, with nothing left over.
///
/// # Errors
/// The first fault in the file.
pub fn parse<T>(bytes: Bytes, form: &impl Form<T>, options: &Options) -> Result<Parsed<T>> {
    let cx = Reader::new(bytes, options);
    match cx.read_whole(form) {
        Ok(value) => Ok(Parsed::new(value, cx.take_warnings())),
        // A damaged block that was passed over may be the first fault, and the cause of this one.
        Err(error) if cx.skipped_block.get() => {
            let first = Reader::new(cx.data().clone(), &options.decoding(Decode::Check)).read_whole(form).err();
            Err(first.filter(|first| first.kind() == ErrorKind::Codec).unwrap_or(error))
        }
        Err(error) => Err(error),
    }
}

/// The bytes of a whole file.
///
/// # Errors
/// A value cannot be stored, or would read back as something else.
pub fn serialize<T>(value: &T, form: &impl Form<T>, options: &Options) -> Result<Vec<u8>> {
    serialize_inside(value, form, options, 0, &Rc::default())
}

/// The bytes of a file or of a packed block. Wherever a reader must guess, they are read back to see that it would.
pub(super) fn serialize_inside<T>(
    value: &T,
    form: &(impl Form<T> + ?Sized),
    options: &Options,
    depth: u32,
    session: &Rc<Session>,
) -> Result<Vec<u8>> {
    let Written { bytes, choices } = Writer::run(options, depth, session, &|cx| form.store(value, cx))?;
    if choices.is_empty() {
        return Ok(bytes);
    }
    let bytes = Bytes::from(bytes);
    let mut cx = Reader::new(bytes.clone(), &Options { checksums: true, decode: Decode::Lazy, ..*options });
    cx.choices = Some(choices);
    cx.checksums.set(false);
    cx.depth.set(depth);
    let failure = cx.read_whole(form).err().map(|error| match error.kind() {
        ErrorKind::Limit(_) => error,
        _ => error.context("the bytes would not read back"),
    });
    let refusal = cx.take_warnings().into_iter().next().or(failure);
    drop(cx);
    refusal.map_or_else(|| Ok(bytes.into()), Err)
}

impl Reader {
    pub(super) fn read_whole<T>(&self, form: &(impl Form<T> + ?Sized)) -> Result<T> {
        self.input(|cx| {
            let value = form.load(cx)?;
            cx.expect_end()?;
            Ok(value)
        })
    }
}
