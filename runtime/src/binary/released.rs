//! The steps of a record, for callers that share one [`Reader`] or [`Writer`] instead of holding the place themselves:
//! the interpreter, and Rust that was generated with each step as one of binrw's temporary fields.

use std::io::{Read, Seek, Write};
use std::ops::Range;

use binrw::{BinRead, BinResult, BinWrite, Endian};

use super::form::Extent;
use super::*;
use crate::{Bytes, Error, Result};

/// Each method does what the one of the same name does on an [`Input`] or an [`Output`].
macro_rules! forward {
    ($state:ty, $enter:ident: $($name:ident $([$($generics:tt)*])? ($($arg:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(missing_docs)]
        impl $state {$(
            #[inline]
            pub fn $name $(<$($generics)*>)? (&self, $($arg: $type),*) $(-> $result)? {
                self.$enter(|cx| cx.$name($($arg),*))
            }
        )*}
    };
}

forward! { Reader, input:
    here() -> Int;
    mark() -> Mark;
    has_more() -> bool;
    invalid(message: impl Into<String>) -> Error;
    fits[T](form: impl Form<T>) -> Result<bool>;
    slot(form: IntForm) -> Result<Slot>;
    word(name: &str, form: IntForm) -> Result<Word>;
    derived[T](name: &str, form: impl Form<T>) -> Result<Let<T>>;
    expect[T: AsInt](name: &str, form: impl Form<T>, expected: Int, verdict: Verdict<'_>) -> Result<Let<T>>;
    magic(name: &str, expected: &[u8], verdict: Verdict<'_>) -> Result<Let<()>>;
    later_offset[T: AsInt](name: &str, field: &Let<T>, verdict: Verdict<'_>) -> Result<Option<Kept>>;
    checksum[T](field: &Let<T>, algorithm: Checksum, range: Range<Int>, zeroed: &[Range<Int>]) -> Result<Option<Int>>;
    quirk(name: &str, found: bool) -> Result<Option<Kept>>;
    tag[T: FromInt](name: &str, tag: Int) -> Result<T>;
    tag_string(name: &str, tag: &[u8]) -> Result<String>;
    open(name: &str, length: Length) -> Result<Region>;
    close_padded(name: &str, region: Region) -> Result<Option<Kept>>;
    close_tail(name: &str, region: Region) -> Result<Option<Kept>>;
    close_exact(name: &str, region: Region) -> Result<()>;
    pad(name: &str, length: Length) -> Result<Option<Kept>>;
    gap(name: &str, length: Length) -> Result<Option<Kept>>;
    align(name: &str, to: Int, from: Int) -> Result<Option<Kept>>;
    open_footer(name: &str, size: Int) -> Result<Footer>;
    find_footer(name: &str, signature: &[u8], within: u64) -> Result<Footer>;
    close_footer(name: &str, footer: Footer) -> Result<Footer>;
    pass_footer(footer: Footer) -> Result<()>;
    open_later() -> Int;
    close_later(resume: Int);
    open_heap() -> Heap;
    heap(heap: Heap, length: Length) -> Result<Heap>;
    close_heap(heap: Heap) -> Result<Option<Kept>>;
    jump_to(name: &str, offset: Int) -> Result<Jump>;
    jump_back(jump: Jump) -> Result<Option<Kept>>;
}

forward! { Writer, output:
    here() -> Int;
    mark() -> Mark;
    plan() -> Mark;
    reach(planned: Mark) -> Mark;
    slot(form: IntForm) -> Slot;
    word(form: IntForm) -> Word;
    derived[T: FromInt + Default](name: &str, measured: &str, form: impl Form<T>, number: Int) -> Result<Let<T>>;
    later_offset(base: Option<&Kept>) -> Int;
    writes(written: usize, index: usize) -> bool;
    open(length: Length) -> Region;
    close_padded(name: &str, region: Region, kept: Option<&Kept>) -> Result<()>;
    close_tail(name: &str, region: Region, kept: Option<&Kept>) -> Result<()>;
    close_exact(name: &str, region: Region) -> Result<()>;
    pad(name: &str, length: Length, kept: Option<&Kept>) -> Result<()>;
    gap(name: &str, length: Length, kept: Option<&Kept>) -> Result<()>;
    align(name: &str, to: Int, from: Int, kept: Option<&Kept>) -> Result<()>;
    open_footer(size: Option<Int>) -> Footer;
    close_footer(name: &str, footer: Footer) -> Result<Footer>;
    pass_footer(footer: Footer);
    open_later() -> Int;
    close_later(resume: impl AsInt);
    open_heap() -> Heap;
    close_heap(heap: Heap, kept: Option<&Kept>);
    jump_back(jump: Jump, kept: Option<&Kept>);
}

#[allow(missing_docs)]
impl Reader {
    #[inline]
    pub fn deeper<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        self.input(|cx| cx.deeper(0, |cx| cx.shared(|_| read())))
    }

    #[inline]
    pub fn verify<T: AsInt>(
        &self,
        name: &str,
        field: &Let<T>,
        expected: impl FnOnce() -> Result<Option<Int>>,
        verdict: Verdict<'_>,
    ) -> Result<Option<Kept>> {
        Ok(self.input(|cx| cx.verify(name, field, expected, verdict))?.found)
    }

    pub fn verify_bytes(
        &self,
        name: &str,
        field: &Let<Bytes>,
        expected: &[u8],
        verdict: Verdict<'_>,
    ) -> Result<Option<Kept>> {
        Ok(self.input(|cx| cx.verify_bytes(name, field, expected, verdict))?.found)
    }

    #[inline(always)]
    pub fn check(
        &self,
        holds: bool,
        field: &str,
        at: impl AsInt,
        values: &[(&str, Int)],
        verdict: Verdict<'_>,
    ) -> Result<()> {
        self.look().check(holds, field, at, values, verdict)
    }

    pub fn each<I: Iterator>(&self, name: &str, items: I, rules: impl Fn(I::Item) -> Result<()>) -> Result<()> {
        self.look().each(name, items, rules)
    }
}

#[allow(missing_docs)]
impl Writer {
    #[inline]
    pub fn deeper(&self, write: impl FnOnce() -> Result<()>) -> Result<()> {
        self.output(|cx| cx.deeper(|cx| cx.shared(|_| write())))
    }

    pub fn refuse(&self, error: Error) -> Result<()> {
        self.refuse_with(|| error)
    }

    pub fn derived_bytes(
        &self,
        name: &str,
        form: impl Form<Bytes>,
        bytes: Bytes,
        kept: Option<&Kept>,
    ) -> Result<Let<Bytes>> {
        self.output(|cx| cx.derived_bytes(name, form, tolerate().kept(kept, None).or_bytes(bytes)))
    }

    pub fn magic(&self, bytes: &[u8]) -> Let<()> {
        self.output(|cx| {
            cx.append(bytes);
            Let::new((), cx.pos() - bytes.len()..cx.pos())
        })
    }

    pub fn checksum<T: AsInt>(
        &self,
        field: &Let<T>,
        form: IntForm,
        algorithm: Checksum,
        range: Range<Int>,
        zeroed: &[Range<Int>],
    ) {
        self.output(|cx| cx.checksum(field, form, algorithm, range, zeroed, Tolerated::NONE));
    }

    #[inline(always)]
    pub fn check(&self, holds: bool, field: &str, values: &[(&str, Int)], message: &str) -> Result<()> {
        if holds { Ok(()) } else { self.look().check(false, field, 0, values, refuse(message)) }
    }

    pub fn each<I: Iterator>(&self, name: &str, items: I, rules: impl Fn(I::Item) -> Result<()>) -> Result<()> {
        self.look().each(name, items, rules)
    }

    pub fn quirk(&self, _name: &str, kept: Option<&Kept>, possible: bool) -> bool {
        self.output(|cx| cx.quirk(kept.is_some() && possible))
    }

    pub fn heap(&self, heap: Heap, length: Length) -> Result<Heap> {
        self.output(|cx| cx.heap(heap, length, None))
    }

    pub fn jump_to(&self, name: &str, offset: Int) -> Result<Jump> {
        self.output(|cx| cx.jump_to(name, offset, None))
    }
}

#[allow(missing_docs)]
impl<T> Wire<T> {
    #[doc(hidden)]
    #[inline]
    pub fn expect<V: AsInt>(
        &mut self,
        cx: &Reader,
        name: &'static str,
        form: impl Form<V>,
        expected: Int,
        verdict: Verdict<'_>,
    ) -> Result<Let<V>> {
        cx.input(|cx| self.check(cx, name, form, expected, verdict))
    }

    #[doc(hidden)]
    #[inline]
    pub fn reads(&mut self, cx: &Reader, index: usize) -> bool {
        let is_there = cx.has_more();
        self.absent |= u64::from(!is_there) << index;
        is_there
    }
}

#[allow(missing_docs)]
impl Packed {
    #[doc(hidden)]
    #[inline]
    pub fn note_size(&mut self, cx: &Reader, name: &str, size: Int) -> Result<()> {
        cx.look().note_size(name, self, size)
    }

    #[doc(hidden)]
    #[inline]
    pub fn require_size(&self, cx: &Writer, name: &str, size: Int) -> Result<()> {
        cx.look().require_size(name, self, size)
    }
}

/// A way of marking where a run of bytes ends.
pub trait Run {
    /// Moves past the run and gives the range of its content.
    fn take(&self, cx: &Reader) -> Result<Range<usize>>;

    /// Writes the run.
    fn put(&self, content: &[u8], cx: &Writer) -> Result<()>;

    /// Whether a text in this run ends at its first NUL.
    fn stops_at_nul(&self) -> bool {
        false
    }
}

macro_rules! runs {
    ($($run:ty),*) => {$(
        impl Run for $run {
            fn take(&self, cx: &Reader) -> Result<Range<usize>> {
                cx.input(|cx| self.find(cx))
            }

            fn put(&self, content: &[u8], cx: &Writer) -> Result<()> {
                cx.output(|cx| self.frame(content, cx, |cx| cx.append(content)))
            }

            fn stops_at_nul(&self) -> bool {
                Self::STOPS_AT_NUL
            }
        }
    )*};
}

runs!(Length, Terminated<'_>, Padded);

impl BinRead for Slot {
    type Args<'a> = (IntForm,);

    #[inline(always)]
    fn read_options<R: Read + Seek>(stream: &mut R, _: Endian, (form,): (IntForm,)) -> BinResult<Self> {
        let bytes = &mut [0; 8][..form.size()];
        stream.read_exact(bytes)?;
        Ok(Self::holding(form.decode(bytes), form))
    }
}

/// A value that generated code works with, and that is not itself written.
#[derive(Debug, Clone, Copy, Default)]
pub struct Done<T>(pub T);

impl<T: AsInt> AsInt for Done<T> {
    #[inline(always)]
    fn int(&self) -> Int {
        self.0.int()
    }
}

macro_rules! not_written {
    ($($(@$generic:ident)? $type:ty),*) => {$(
        impl<$($generic)?> BinWrite for $type {
            type Args<'a> = ();

            #[inline(always)]
            fn write_options<W: Write + Seek>(&self, _: &mut W, _: Endian, (): ()) -> BinResult<()> {
                Ok(())
            }
        }
    )*};
}

not_written!(@T Done<T>, @T Let<T>, Footer, Heap, Int, Jump, Mark, Region, Slot, Word, &Writer);
