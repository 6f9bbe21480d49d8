//! A checksum that is the last step of its record, covers only that record and is its only one. The bytes that it covers
//! are then usually final, so it need not wait for the end of the file.

use std::ops::Range;

use super::Checksum;
use crate::Result;
use crate::binary::work::BYTES_A_STEP;
use crate::binary::{AsInt, Input, Int, IntForm, Let, Output, Tolerated, int};

impl Input<'_> {
    /// [`checksum`](Self::checksum), for one that counts no other field as zeros.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn last_checksum<T>(&self, field: &Let<T>, algorithm: Checksum, range: Range<Int>) -> Result<Option<Int>> {
        let (reader, own, Range { start, end }) = (self.reader, field.range(), range);
        let is_apart = end <= own.start || start >= own.end;
        let Some(bytes) = self
            .data()
            .get(start.index()..end.index())
            .filter(|_| is_apart && reader.checksums.get() && reader.tap.is_none())
        else {
            return self.seldom(move |cx| cx.checksum(&Let::new((), own), algorithm, start..end, &[]));
        };
        self.seal(own.clone());
        let spent = reader.work.spend(bytes.len() as u64 / BYTES_A_STEP, &reader.options.limits);
        match spent.and_then(|()| algorithm.of_parts(&[bytes])) {
            Ok(checksum) => Ok(Some(int(checksum))),
            Err(error) => Err(error.at(own.start as u64)),
        }
    }
}

impl Output<'_> {
    /// Fills in a field that holds zeros, or leaves that to [`checksum`](Self::checksum) if its bytes may yet change.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn last_checksum<T: AsInt>(&mut self, field: &Let<T>, form: IntForm, algorithm: Checksum, range: Range<Int>) {
        let (own, Range { start, end }) = (field.range(), range);
        if !self.writer.is_guessing()
            && self.writer.checksums.borrow().is_empty()
            && let (Some(covered), Some(room)) = (self.logged(start.index()..end.index()), self.logged(own.clone()))
            && let Ok(checksum) = algorithm.of_parts(&[&self.log[covered]])
        {
            return form.put_in(&checksum, &mut self.log[room]);
        }
        self.seldom(move |cx| cx.checksum(&Let::new(0, own), form, algorithm, start..end, &[], Tolerated::NONE));
    }
}
