//! What is whole in a file that is cut short.

use super::tap::{Arrival, Tap};
use super::{Root, Streamed};
use crate::binary::{Form, Reader};
use crate::{Bytes, ErrorKind, Options, Result};

/// What can be had of a file that ends too early.
#[derive(Debug)]
#[non_exhaustive]
pub struct CutShort<F> {
    /// The root. A field that is not whole has its default, or the items that are.
    pub value: F,
    /// The fields that are whole, by their names in the schema.
    pub whole: Vec<&'static str>,
}

/// The size of the root's footer, if the data ends too early or has no footer where one should be.
fn is_cut<T>(bytes: &Bytes, form: &impl Form<T>, options: &Options, tap: &mut Tap) -> Option<usize> {
    let cx = tap.lend(bytes.clone(), options, Arrival::Whole);
    let error = cx.read_whole(form).err();
    let saw_end = cx.saw_end();
    tap.take_back(cx);
    error.filter(|error| tap.is_in_footer || (saw_end && error.kind() == ErrorKind::Truncated)).map(|_| tap.footer_size)
}

impl<F: Streamed> CutShort<F> {
    /// The beginning of a file. There is none if the file is whole, has another fault, or lacks even its first field.
    pub fn read(bytes: &Bytes, options: &Options) -> Option<Self> {
        let read = |bytes: Bytes, arrival| {
            let mut tap = Tap::new(F::default());
            let cx = tap.lend(bytes, options, arrival);
            let value = cx.input(F::load);
            tap.take_back(cx);
            (value, tap)
        };
        let footer_size = is_cut(bytes, &Root::<F>::FORM, options, &mut Tap::new(F::default()))?;
        let (_, mut tap) = read(bytes.clone(), Arrival::Open);
        if footer_size > 0 && tap.block.is_none() {
            let padded = Bytes::from([&bytes[..], &vec![0; footer_size]].concat());
            let completed = |missing| match read(padded.slice(..bytes.len() + missing), Arrival::Padded) {
                (Ok(value), tap) => Some(Self { value, whole: tap.whole }),
                (Err(_), _) => None,
            };
            /// Each guess at how much of the footer is missing takes a read.
            const MOST_GUESSES: usize = 64;
            if let Some(whole) = (1..footer_size.min(MOST_GUESSES)).find_map(completed) {
                return Some(whole);
            }
        }
        (!tap.notes.is_empty()).then(|| Self { value: std::mem::take(tap.root()), whole: tap.whole })
    }
}

/// Reads a file that lacks its footer as far as it goes. Does nothing for any other, and says which it was.
pub fn read_beginning<T>(
    bytes: &Bytes,
    form: &impl Form<T>,
    options: &Options,
    read: impl FnOnce(&Reader) -> Result<T>,
) -> bool {
    let mut tap = Tap::default();
    let lacks_footer = is_cut(bytes, form, options, &mut tap).is_some() && tap.is_in_footer;
    if lacks_footer {
        _ = read(&tap.lend(bytes.clone(), options, Arrival::Open));
    }
    lacks_footer
}
