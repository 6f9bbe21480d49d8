//! Remembers the bytes of the records inside packed blocks, so that each pass of a write does not make them again.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use crate::binary::whole::serialize_inside;
use crate::binary::work::Work;
use crate::binary::{Form, Kept, Output};
use crate::{Bytes, Result};

/// What making a record's bytes again costs besides the bytes.
const AGAIN: u64 = 4096;

/// What a block's record came to with each set of arguments.
type Outcomes = Vec<(Vec<Kept>, Result<Bytes>)>;

#[derive(Default)]
pub(in crate::binary) struct Session {
    /// By the address of the block, which cannot change or move while it is being written.
    known: RefCell<HashMap<usize, Outcomes>>,
    work: Work,
}

/// The bytes of the record inside the block at `address`.
pub(super) fn content_bytes<T>(
    address: usize,
    value: &T,
    form: &dyn Form<T>,
    arguments: Option<Vec<Kept>>,
    cx: &Output<'_>,
) -> Result<Bytes> {
    let (session, options) = (&cx.writer.session, &cx.writer.options);
    let make = |session| {
        serialize_inside(value, form, options, cx.depth(), session)
            .map(Bytes::from)
            .map_err(|error| error.in_field("data"))
    };
    let Some(arguments) = arguments else { return make(session) };
    let (mut found, mut tries) = (None, 0);
    if let Some(outcomes) = session.known.borrow().get(&address) {
        (found, tries) =
            (outcomes.iter().find(|(old, _)| *old == arguments).map(|(_, bytes)| bytes.clone()), outcomes.len());
    }
    if let Some(outcome) = found {
        return outcome;
    }
    // With no arguments this is made only once, so nothing inside it needs to be remembered afterwards.
    let own = Rc::default();
    let outcome = make(if arguments.is_empty() { &own } else { session });
    let cost = AGAIN + outcome.as_ref().map_or(0, |bytes| bytes.len() as u64);
    match tries {
        0 => session.work.size.set(session.work.size.get() + cost),
        _ => session.work.spend(cost + tries as u64, &options.limits)?,
    }
    session.known.borrow_mut().entry(address).or_default().push((arguments, outcome.clone()));
    outcome
}
