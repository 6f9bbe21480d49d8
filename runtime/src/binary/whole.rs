//! Reading and writing a whole file.

use std::rc::Rc;

use super::derived::QUIRK;
use super::packed::Session;
use super::write::Written;
use super::{Form, Output, Reader, Writer};
use crate::{Bytes, Decode, Error, ErrorKind, Options, Parsed, Result};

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

/// The bytes of a file or of a packed block. A quirk that a reader would no longer find is dropped.
pub(super) fn serialize_inside<T>(
    value: &T,
    form: &(impl Form<T> + ?Sized),
    options: &Options,
    depth: u32,
    session: &Rc<Session>,
) -> Result<Vec<u8>> {
    /// Each takes a write of its own.
    const MOST_DROPPED: usize = 16;
    let (mut dropped, mut first_refusal, mut reached) = (Vec::new(), None, None);
    loop {
        let write = |cx: &mut Output<'_>| {
            cx.writer.dropped_quirks.replace(dropped.clone());
            form.store(value, cx)
        };
        let written =
            Writer::run(options, depth, session, &write).map_err(|error| first_refusal.take().unwrap_or(error))?;
        let (refusal, choice) = match read_back(written, form, options, depth) {
            Ok(bytes) => return Ok(bytes),
            Err(failure) => failure,
        };
        let refusal = first_refusal.take().unwrap_or(refusal);
        let Some((wrong, quirk)) = choice.filter(|(wrong, _)| dropped.len() < MOST_DROPPED && Some(*wrong) > reached)
        else {
            return Err(refusal);
        };
        dropped.push(quirk);
        (first_refusal, reached) = (Some(refusal), Some(wrong));
    }
}

/// A refusal, with the index of the choice that went wrong and that of the first quirk from there on, which may be the cause.
type Misread = (Error, Option<(usize, usize)>);

/// The bytes, if a reader would guess as the writer chose.
fn read_back<T>(
    Written { bytes, choices, is_indirect }: Written,
    form: &(impl Form<T> + ?Sized),
    options: &Options,
    depth: u32,
) -> Result<Vec<u8>, Misread> {
    if choices.is_empty() && !is_indirect {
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
    // A piece is passed over if an empty one has the same offset.
    let is_short = cx.choices.as_ref().is_some_and(|choices| cx.next_choice.get() < choices.len());
    let failure =
        failure.or_else(|| is_short.then(|| Error::unwritable("a part of this value would not be read back")));
    let mut later = cx.choices.iter().flatten().enumerate().skip(cx.wrong_choice.get());
    let choice = later.find(|(_, choice)| **choice == QUIRK).map(|(quirk, _)| (cx.wrong_choice.get(), quirk));
    let refusal = cx.take_warnings().into_iter().next().map(|warning| (warning, choice));
    let refusal = refusal.or(failure.map(|failure| (failure, None)));
    drop(cx);
    refusal.map_or_else(|| Ok(bytes.into()), Err)
}
