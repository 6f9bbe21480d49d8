//! Fields narrower than a byte.

use super::form::{low_bits, no_such_value};
use super::{AsInt, Form, FromInt, Input, IntForm, Output, int};
use crate::{Error, Result};

/// The integer that holds some bit fields.
#[derive(Debug, Clone, Copy, Default)]
pub struct Word {
    pos: usize,
    form: IntForm,
    /// When reading, its value; when writing, its place in the log.
    number: u64,
}

/// Some bits of a [`Word`]. Reading or writing it does not move on.
#[derive(Debug, Clone, Copy)]
pub struct BitField {
    word: Word,
    shift: u32,
    width: u32,
    signed: bool,
}

impl Input<'_> {
    /// Moves past a word. `name` is its first field.
    #[inline(always)]
    pub fn word(&mut self, name: &str, form: IntForm) -> Result<Word> {
        let pos = self.pos();
        Ok(Word {
            pos,
            form,
            number: form.decode(self.take(form.size() as u64).map_err(|error| error.in_field(name))?).to().unwrap_or(0),
        })
    }
}

impl Output<'_> {
    /// Leaves room for a word.
    #[inline(always)]
    pub fn word(&mut self, form: IntForm) -> Word {
        let word = Word { pos: self.pos(), form, number: self.log.len() as u64 };
        self.append(&[0; 8][..form.size()]);
        word
    }
}

impl Word {
    /// The bytes that it takes up.
    pub fn range(self) -> std::ops::Range<usize> {
        self.pos..self.pos + self.form.size()
    }

    /// The `width` bits that are `shift` bits up from the lowest.
    #[inline(always)]
    pub fn unsigned(self, shift: u32, width: u32) -> BitField {
        BitField { word: self, shift, width, signed: false }
    }

    /// The same bits in two's complement.
    #[inline(always)]
    pub fn signed(self, shift: u32, width: u32) -> BitField {
        BitField { word: self, shift, width, signed: true }
    }
}

impl<T: AsInt + FromInt> Form<T> for BitField {
    #[inline(always)]
    fn load(&self, _: &mut Input<'_>) -> Result<T> {
        let high = self.word.number << (64 - self.shift - self.width);
        let number = if self.signed { int(high as i64 >> (64 - self.width)) } else { int(high >> (64 - self.width)) };
        number.to().ok_or_else(|| no_such_value::<T>(number).at(self.word.pos as u64))
    }

    #[inline(always)]
    fn store(&self, value: &T, cx: &mut Output<'_>) -> Result<()> {
        let (Word { form, number: start, .. }, number, width) = (self.word, value.int(), self.width);
        let Some(mask) = low_bits(number, width, self.signed).and_then(|bits| form.encode(int(bits << self.shift)))
        else {
            return cx.refuse(move || Error::unwritable(format!("{number} does not fit in {width} bits")));
        };
        let (word, mut joined) = (&mut cx.log[start as usize..][..form.size()], [0; 8]);
        joined[..word.len()].copy_from_slice(word);
        word.copy_from_slice(&(u64::from_le_bytes(joined) | u64::from_le_bytes(mask)).to_le_bytes()[..form.size()]);
        Ok(())
    }

    #[inline(always)]
    fn can_warn(&self) -> bool {
        false
    }
}
