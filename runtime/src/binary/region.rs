//! Sized regions, padding and footers.

use super::form::Extent;
use super::length::wrong_length;
use super::read::byte_count;
use super::write::{Label, Meaning};
use super::{Input, Int, Kept, Length, Output, REST, exactly, int};
use crate::{Bytes, Error, ErrorKind, Result};

/// An open region.
#[derive(Debug, Clone, Copy)]
pub struct Region {
    start: usize,
    /// Reading: where the enclosing region ends.
    outer_end: usize,
    /// Reading: the size that the file states.
    size: u64,
    /// Writing: where the size goes.
    length: Length,
}

impl Default for Region {
    fn default() -> Self {
        Self { start: 0, outer_end: 0, size: 0, length: REST }
    }
}

/// A block that is read first but stored at the end of its region.
#[derive(Debug, Clone, Copy, Default)]
pub struct Footer {
    start: usize,
    /// Where the fields after the footer's declaration begin.
    resume: usize,
    /// Reading: where the footer ends. Writing: its size.
    extent: usize,
    /// Writing: the size that it must have.
    size: Option<Int>,
    label: Label,
    /// Reading: whether the end of the data had mattered before it.
    saw_end: bool,
}

impl Footer {
    /// How far it was from where it is declared.
    pub fn distance(&self) -> Int {
        int(self.start) - self.resume
    }
}

/// Padding is kept only if it is not all zeros.
#[inline(always)]
fn nonzero(cx: &Input<'_>, bytes: &[u8]) -> Option<Kept> {
    if is_zero(bytes) { None } else { Some(kept(cx.data(), bytes)) }
}

/// A word at a time, the last of which overlaps the others.
#[inline]
fn is_zero(bytes: &[u8]) -> bool {
    match bytes.last_chunk::<8>() {
        Some(last) => *last == [0; 8] && bytes.as_chunks::<8>().0.iter().all(|word| *word == [0; 8]),
        None => bytes.iter().all(|&byte| byte == 0),
    }
}

#[inline(always)]
fn nonempty(cx: &Input<'_>, bytes: &[u8]) -> Option<Kept> {
    if bytes.is_empty() { None } else { Some(kept(cx.data(), bytes)) }
}

#[cold]
fn kept(data: &Bytes, part: &[u8]) -> Kept {
    Kept::Bytes(data.slice_ref(part))
}

impl<'a> Input<'a> {
    /// Begins a region. `name` stands for it in the path of an error.
    #[inline(always)]
    pub fn open(&mut self, name: &str, length: Length) -> Result<Region> {
        let size = length.size(self).map_err(|error| error.in_field(name))?;
        let region = Region { start: self.pos(), outer_end: self.end(), size, length: REST };
        // In a file that is cut short, reading goes on, so that the error can name the field that was cut.
        if !self.narrow(size) {
            if self.end() < self.data().len() {
                return Err(self.truncated(size).in_field(name));
            }
            self.reader.enclose();
        }
        Ok(region)
    }

    /// Goes to the end of a region and gives what was left of it, unless the file was cut short inside it.
    #[inline(always)]
    fn close(&mut self, name: &str, region: Region) -> Result<&'a [u8]> {
        if region.size > (self.end() - region.start) as u64 {
            self.seek(region.start);
            return Err(self.truncated(region.size).in_field(name));
        }
        let left = self.left();
        self.enter(self.end()..region.outer_end);
        Ok(left)
    }

    /// Ends a region of a given size. What is left over is padding.
    #[inline(always)]
    pub fn close_padded(&mut self, name: &str, region: Region) -> Result<Option<Kept>> {
        let padding = self.close(name, region)?;
        Ok(nonzero(self, padding))
    }

    /// Ends a region whose size follows its content. What is left over is an unknown tail.
    #[inline(always)]
    pub fn close_tail(&mut self, name: &str, region: Region) -> Result<Option<Kept>> {
        let tail = self.close(name, region)?;
        Ok(nonempty(self, tail))
    }

    /// Ends a region in which nothing may be left over.
    #[inline(always)]
    pub fn close_exact(&mut self, name: &str, region: Region) -> Result<()> {
        let inside = *self;
        match self.close(name, region)? {
            [] => Ok(()),
            _ => inside.seldom(|cx| cx.expect_end().map_err(|error| error.in_field(name))),
        }
    }

    /// Moves past padding of a given size.
    #[inline(always)]
    pub fn pad(&mut self, name: &str, length: Length) -> Result<Option<Kept>> {
        length.content(self).map(|(_, bytes)| nonzero(self, bytes)).map_err(|error| error.in_field(name))
    }

    /// Moves past bytes of no known meaning, whose number follows from what is kept.
    #[inline(always)]
    pub fn gap(&mut self, name: &str, length: Length) -> Result<Option<Kept>> {
        length.content(self).map(|(_, bytes)| nonempty(self, bytes)).map_err(|error| error.in_field(name))
    }

    /// Moves past the padding up to the next multiple of `to` bytes after `from`.
    #[inline(always)]
    pub fn align(&mut self, name: &str, to: Int, from: Int) -> Result<Option<Kept>> {
        self.pad(name, alignment(self.here(), to, from))
    }

    /// Goes to a footer of `size` bytes.
    pub fn open_footer(&mut self, name: &str, size: Int) -> Result<Footer> {
        let size = exactly(size).size(self).map_err(|error| error.in_field(name))?;
        let is_yet_to_come = self.at_footer(Some(size.try_into().unwrap_or(usize::MAX)));
        match (if is_yet_to_come { self.left().len() } else { self.rest() } as u64).checked_sub(size) {
            Some(before) => Ok(self.go_to_footer(self.pos() + before as usize)),
            None => Err(self.truncated(size).in_field(name)),
        }
    }

    /// Goes to the last `signature` in the final `within` bytes of the region.
    pub fn find_footer(&mut self, name: &str, signature: &[u8], within: u64) -> Result<Footer> {
        if self.end() == self.data().len() {
            self.reader.expect_whole("its footer is found from the end").map_err(|error| error.in_field(name))?;
        }
        let from = self.end() - (self.rest() as u64).min(within) as usize;
        let mut windows = self.data()[from..self.end()].windows(signature.len().max(1));
        let found = windows.rposition(|window| window == signature).ok_or_else(|| {
            let message = format!("there is no \"{}\" in the last {}", signature.escape_ascii(), byte_count(within));
            Error::new(ErrorKind::Truncated, message).at(from as u64)
        });
        let start = from + found.map_err(|error| error.in_field(name))?;
        self.confirm(name, start as u64, || "from a later signature".into());
        Ok(self.go_to_footer(start))
    }

    fn go_to_footer(&mut self, start: usize) -> Footer {
        let saw_end = self.reader.saw_end();
        let footer = Footer { start, resume: self.pos(), extent: self.end(), saw_end, ..Footer::default() };
        self.seek(start);
        footer
    }

    /// Comes back from a footer. The fields that follow must stop short of it.
    pub fn close_footer(&mut self, name: &str, footer: Footer) -> Result<Footer> {
        self.expect_end().map_err(|error| error.in_field(name))?;
        let is_yet_to_come = self.at_footer(None);
        self.reader.saw_end.set(if is_yet_to_come { footer.saw_end } else { self.reader.saw_end() });
        self.enter(footer.resume..if is_yet_to_come { self.end() } else { footer.start });
        Ok(footer)
    }

    /// Steps over the footer, which the other fields must have reached.
    pub fn pass_footer(&mut self, footer: Footer) -> Result<()> {
        self.expect_end()?;
        self.enter(footer.extent..footer.extent);
        Ok(())
    }
}

#[inline(always)]
fn alignment(here: Int, to: Int, from: Int) -> Length {
    match (to.to::<u64>(), (here - from).to::<u64>()) {
        (Some(to @ 1..), Some(distance)) => exactly((to - distance % to) % to),
        _ => exactly((to - (here - from) % to) % to),
    }
}

impl Output<'_> {
    /// Begins a region.
    #[inline(always)]
    pub fn open(&mut self, length: Length) -> Region {
        let length = length.begin(self);
        Region { start: self.pos(), outer_end: 0, size: 0, length }
    }

    #[inline(always)]
    fn written(&self, region: Region) -> u64 {
        // As a signed difference, this folds to a constant where the fields have a fixed size.
        (self.pos().wrapping_sub(region.start) as isize).max(0) as u64
    }

    /// Ends a region of a given size with padding.
    #[inline(always)]
    pub fn close_padded(&mut self, name: &str, region: Region, kept: Option<&Kept>) -> Result<()> {
        let place = |error: Error| error.in_field(name);
        let (size, written) = (region.length.given(self).map_err(place)?.unwrap_or(0), self.written(region));
        let open_ended = self.take_open_end();
        match size.checked_sub(written) {
            Some(spare) if spare == 0 || !open_ended => self.fill(spare, kept).map_err(place),
            _ => {
                if open_ended {
                    self.seldom(move |cx| cx.stretch_heap(size, written));
                }
                self.refuse(move || wrong_length(int(size), written, "bytes")).map_err(place)
            }
        }
    }

    /// Ends a region with its unknown tail, unless that would now read as part of the last field.
    #[inline(always)]
    pub fn close_tail(&mut self, name: &str, region: Region, kept: Option<&Kept>) -> Result<()> {
        if let Some(kept) = kept {
            self.seldom(move |cx| cx.put_tail(kept));
        }
        self.close_exact(name, region)
    }

    fn put_tail(&mut self, tail: &Kept) {
        if !self.take_open_end() {
            self.append(tail.bytes());
        }
    }

    /// Ends a region with nothing left over.
    #[inline(always)]
    pub fn close_exact(&mut self, name: &str, region: Region) -> Result<()> {
        let written = self.written(region);
        self.take_open_end();
        region.length.finish(self, written, "bytes").map_err(|error| error.in_field(name))
    }

    /// Writes `size` bytes of padding: the kept ones as far as they go, then zeros.
    #[inline(always)]
    fn fill(&mut self, size: u64, kept: Option<&Kept>) -> Result<()> {
        match kept {
            Some(kept) => self.seldom(move |cx| cx.fill_with(size, kept)),
            None => self.skip(size),
        }
    }

    fn fill_with(&mut self, size: u64, kept: &Kept) -> Result<()> {
        let kept = &kept.bytes()[..(kept.bytes().len() as u64).min(size) as usize];
        self.append(kept);
        self.skip(size - kept.len() as u64)
    }

    /// Writes padding of a given size.
    #[inline(always)]
    pub fn pad(&mut self, name: &str, length: Length, kept: Option<&Kept>) -> Result<()> {
        length.given(self).and_then(|size| self.fill(size.unwrap_or(0), kept)).map_err(|error| error.in_field(name))
    }

    /// Writes the kept bytes of a gap, if there are any.
    #[inline]
    pub fn gap(&mut self, name: &str, length: Length, kept: Option<&Kept>) -> Result<()> {
        let bytes = kept.map_or(&[][..], Kept::bytes);
        length.frame(bytes, self, |cx| cx.append(bytes)).map_err(|error| error.in_field(name))
    }

    /// Writes padding up to the next multiple of `to` bytes after `from`.
    #[inline(always)]
    pub fn align(&mut self, name: &str, to: Int, from: Int, kept: Option<&Kept>) -> Result<()> {
        self.pad(name, alignment(self.here(), to, from), kept)
    }

    /// Goes to where the footer will be. It has a given `size`, or else is found by its signature.
    pub fn open_footer(&mut self, size: Option<Int>) -> Footer {
        let distance = self.writer.extent_recalled.take().map_or(0, u64::from);
        let (label, start) = self.label(Meaning::Offset, self.pos() as u64 + distance);
        let footer = Footer { start: start as usize, resume: self.pos(), extent: 0, size, label, saw_end: false };
        if size.is_none() {
            self.choose(start);
        }
        self.seek(footer.start);
        footer
    }

    /// Comes back from a footer.
    pub fn close_footer(&mut self, name: &str, footer: Footer) -> Result<Footer> {
        let extent = self.pos().saturating_sub(footer.start);
        if let Some(size) = footer.size {
            exactly(size).finish(self, extent as u64, "bytes").map_err(|error| error.in_field(name))?;
        }
        self.seek(footer.resume);
        Ok(Footer { extent, ..footer })
    }

    /// Steps over the footer, which is stored here.
    pub fn pass_footer(&mut self, footer: Footer) {
        self.writer.set(footer.label, self.pos() as u64);
        self.seek(self.pos() + footer.extent);
        self.end_open();
    }
}
