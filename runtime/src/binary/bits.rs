//! Fields narrower than a byte.

use super::form::{low_bits, no_such_value};
use super::{AsInt, Form, FromInt, IntForm, Reader, Writer, int};
use crate::{Error, Result};

/// The integer that holds some bit fields.
#[derive(Debug, Clone, Copy, Default)]
pub struct Word {
    pos: usize,
    form: IntForm,
}

/// Some bits of a [`Word`]. Reading or writing it does not move on.
#[derive(Debug, Clone, Copy)]
pub struct BitField {
    word: Word,
    shift: u32,
    width: u32,
    signed: bool,
}

impl Reader {
    /// Moves past a word. `name` is its first field.
    #[inline]
    pub fn word(&self, name: &str, form: IntForm) -> Result<Word> {
        let range = self.advance(form.size() as u64).map_err(|error| error.in_field(name))?;
        Ok(Word { pos: range.start, form })
    }
}

impl Writer {
    /// Leaves room for a word.
    #[inline]
    pub fn word(&self, form: IntForm) -> Word {
        let pos = self.pos();
        self.seek(pos + form.size());
        Word { pos, form }
    }
}

impl Word {
    /// The bytes that it takes up.
    pub fn range(self) -> std::ops::Range<usize> {
        self.pos..self.pos + self.form.size()
    }

    /// The `width` bits that are `shift` bits up from the lowest.
    #[inline]
    pub fn unsigned(self, shift: u32, width: u32) -> BitField {
        BitField { word: self, shift, width, signed: false }
    }

    /// The same bits in two's complement.
    #[inline]
    pub fn signed(self, shift: u32, width: u32) -> BitField {
        BitField { word: self, shift, width, signed: true }
    }
}

impl<T: AsInt + FromInt> Form<T> for BitField {
    #[inline]
    fn read(&self, cx: &Reader) -> Result<T> {
        let word: u64 = cx.peek(self.word.form, int(self.word.pos)).to().unwrap_or(0);
        let high = word << (64 - self.shift - self.width);
        let number = if self.signed { int(high as i64 >> (64 - self.width)) } else { int(high >> (64 - self.width)) };
        number.to().ok_or_else(|| no_such_value::<T>(number).at(self.word.pos as u64))
    }

    #[inline]
    fn write(&self, value: &T, cx: &Writer) -> Result<()> {
        let Word { pos, form } = self.word;
        let bits = low_bits(value.int(), self.width, self.signed);
        let Some(mask) = bits.and_then(|bits| form.encode(int(bits << self.shift))) else {
            return cx.refuse(Error::unwritable(format!("{} does not fit in {} bits", value.int(), self.width)));
        };
        cx.edit(pos, form.size(), |word| word.iter_mut().zip(mask).for_each(|(byte, bits)| *byte |= bits));
        Ok(())
    }
}
