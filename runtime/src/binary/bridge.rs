//! Where binrw and the runtime meet: the arguments of generated types, their errors, and a caller's own streams.

use std::fmt;
use std::io::{Read, Seek, SeekFrom, Write};

use binrw::{BinRead, BinResult, BinWrite, Endian};

use super::backtrace::{add_frame, is_in_unnamed_field};
use super::serialize;
use super::{AsInt, Binary, Form, Reader, Writer, first_fit, nested};
use crate::{Error, ErrorKind, Options};

/// The first argument of a generated type's `BinRead` and `BinWrite`. In binrw code of your own, pass the default.
#[derive(Clone, Copy, Default)]
pub struct Cx<'a>(Option<&'a Reader>, Option<&'a Writer>);

/// The same as [`Cx`].
pub type ReadCx<'a> = Cx<'a>;
/// The same as [`Cx`].
pub type WriteCx<'a> = Cx<'a>;

impl<'a> From<&'a Reader> for Cx<'a> {
    #[inline(always)]
    fn from(reader: &'a Reader) -> Self {
        Self(Some(reader), None)
    }
}

impl<'a> From<&'a Writer> for Cx<'a> {
    #[inline(always)]
    fn from(writer: &'a Writer) -> Self {
        Self(None, Some(writer))
    }
}

impl<'a> Cx<'a> {
    /// The `map` for reading a record, from the read that is under way or else from a caller's own stream.
    pub fn read<T: Binary, R: Read + Seek>(
        self,
        stream: &mut R,
        args: T::Args,
    ) -> BinResult<impl FnOnce(()) -> T + use<T, R>> {
        let value = match self.0 {
            Some(reader) => reader.input(|cx| T::read(cx, &args))?,
            None => read_detached(stream, nested(args))?,
        };
        Ok(move |()| value)
    }

    /// The `map` for writing one, to the write that is under way or else to a caller's own stream.
    pub fn write<'v, T: Binary + 'v>(self, args: T::Args) -> impl FnOnce(&'v T) -> Writing<'a, 'v, T> {
        move |value| Writing(self.1, value, args)
    }
}

/// See [`Cx::write`].
pub struct Writing<'a, 'v, T: Binary>(Option<&'a Writer>, &'v T, T::Args);

impl<T: Binary<Args: Clone>> BinWrite for Writing<'_, '_, T> {
    type Args<'a> = ();

    fn write_options<W: Write + Seek>(&self, stream: &mut W, _: Endian, (): ()) -> BinResult<()> {
        let Self(writer, value, args) = self;
        match writer {
            Some(writer) => Ok(writer.output(|cx| T::write(value, cx, args))?),
            None => write_detached(*value, stream, nested(args.clone())),
        }
    }
}

/// A way to the [`Reader`] or [`Writer`]. There is none when the stream is a caller's own.
pub trait Source<'a, S> {
    /// The state, if a read or write by this runtime is under way.
    fn state(self) -> Option<&'a S>;
}

impl<'a, S> Source<'a, S> for &'a S {
    #[inline(always)]
    fn state(self) -> Option<&'a S> {
        Some(self)
    }
}

impl<'a> Source<'a, Reader> for ReadCx<'a> {
    #[inline(always)]
    fn state(self) -> Option<&'a Reader> {
        self.0
    }
}

impl<'a> Source<'a, Writer> for WriteCx<'a> {
    #[inline(always)]
    fn state(self) -> Option<&'a Writer> {
        self.1
    }
}

/// The `parse_with` of a field that has a [`Form`].
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn read<'a, T, R: Read + Seek>(
    stream: &mut R,
    _: Endian,
    (cx, name, form): (impl Source<'a, Reader>, &str, impl Form<T>),
) -> BinResult<T> {
    let Some(cx) = cx.state() else { return read_detached(stream, form) };
    let before = cx.warning_count();
    let value = form.read(cx);
    // binrw adds the name to an error, but knows nothing of warnings.
    cx.place_warnings_since(before, move |warning| warning.in_field(name));
    Ok(value?)
}

/// Called in place of `?`, which would not tell the optimiser that failing is unlikely.
#[cold]
#[inline(never)]
fn raise(error: impl Into<binrw::Error>) -> binrw::Error {
    error.into()
}

/// The `write_with` of a field that has a [`Form`].
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn write<'a, T, W: Write + Seek>(
    value: &T,
    stream: &mut W,
    _: Endian,
    (cx, name, form): (impl Source<'a, Writer>, &str, impl Form<T>),
) -> BinResult<()> {
    match cx.state() {
        Some(cx) => Ok(form.write(value, cx).map_err(|error| error.in_field(name))?),
        None => write_detached(value, stream, form),
    }
}

/// Reads from a caller's own stream, through a window that doubles until its end makes no difference.
#[cold]
pub fn read_detached<T, R: Read + Seek>(stream: &mut R, form: impl Form<T>) -> BinResult<T> {
    let start = stream.stream_position()?;
    for size in (8..63).map(|power| 1u64 << power) {
        let mut window = Vec::new();
        stream.take(size).read_to_end(&mut window)?;
        let whole = (window.len() as u64) < size;
        let cx = Reader::new(window.into(), &Options::default());
        let value = form.read(&cx);
        let decided = whole || !cx.saw_end();
        stream.seek(SeekFrom::Start(start + if decided && value.is_ok() { cx.pos() as u64 } else { 0 }))?;
        if decided {
            return Ok(value.map_err(|error| {
                let offset = error.offset().map(|offset| start + offset);
                error.moved_to(offset)
            })?);
        }
    }
    Err(Error::invalid("the stream never ends").into())
}

/// Writes to a caller's own stream.
#[cold]
pub fn write_detached<T, W: Write + Seek>(value: &T, stream: &mut W, form: impl Form<T>) -> BinResult<()> {
    Ok(stream.write_all(&serialize(value, &form, &Options::default())?)?)
}

/// Gives a generated struct its [`Reader`]. On a caller's own stream, it starts a read and returns from there.
#[doc(hidden)]
#[macro_export]
macro_rules! reader {
    ($cx:ident, $stream:ident $(, $argument:ident)*) => {
        match $crate::Source::<$crate::Reader>::state($cx) {
            ::core::option::Option::Some(reader) => reader,
            ::core::option::Option::None => return $crate::read_detached($stream, $crate::record(($($argument,)*))),
        }
    };
}

/// Gives a generated struct its [`Writer`]. On a caller's own stream, it starts a write and returns from there.
#[doc(hidden)]
#[macro_export]
macro_rules! writer {
    ($value:expr, $cx:ident, $stream:ident $(, $argument:ident)*) => {
        match $crate::Source::<$crate::Writer>::state($cx) {
            ::core::option::Option::Some(writer) => writer,
            ::core::option::Option::None => {
                return $crate::write_detached($value, $stream, $crate::record(($($argument,)*)));
            }
        }
    };
}

/// Hides `self` from binrw, which renames it in an `assert` to something that it declares only for structs.
#[doc(hidden)]
#[macro_export]
macro_rules! this {
    ($value:expr) => {
        $value
    };
}

/// The `map` for writing an `f16`.
#[cfg(feature = "f16")]
#[inline(always)]
pub fn f16_bits(value: &half::f16) -> u16 {
    value.to_bits()
}

/// The `parse_with` of a `bool`. binrw would not name the field in an error from a `try_map`.
#[inline(always)]
pub fn read_bool<R: Read + Seek>(stream: &mut R, endian: Endian, (): ()) -> BinResult<bool> {
    match u8::read_options(stream, endian, ()) {
        Ok(byte @ (0 | 1)) => Ok(byte == 1),
        Ok(other) => Err(super::form::no_such_value::<bool>(other.int()).at(stream.stream_position()? - 1).into()),
        Err(error) => Err(raise(error)),
    }
}

/// The error of a union's variant that is for another tag.
#[derive(Debug)]
pub struct Skip;

impl fmt::Display for Skip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("this variant is for another tag")
    }
}

impl From<Error> for binrw::Error {
    /// Only the box is made out of line. A call that was given the result's address would keep the result in memory.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn from(error: Error) -> Self {
        #[cold]
        #[inline(never)]
        fn boxed(error: Error) -> Box<Raised> {
            Box::new(Raised(error))
        }
        let err = boxed(error);
        Self::Custom { pos: err.0.offset().unwrap_or(0), err }
    }
}

/// An error that has its offset if it has one at all, unlike one that binrw wrapped for an `assert`.
#[derive(Debug)]
struct Raised(Error);

impl fmt::Display for Raised {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl From<binrw::Error> for Error {
    /// The field path comes from binrw's backtrace.
    #[cold]
    fn from(error: binrw::Error) -> Self {
        match error {
            binrw::Error::Backtrace(trace) => trace.frames.iter().fold((*trace.error).into(), add_frame),
            binrw::Error::NoVariantMatch { pos } => Self::invalid("unknown value").at(pos),
            binrw::Error::Io(error) => match error.downcast() {
                Ok(error) => error,
                Err(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
                    Self::new(ErrorKind::Truncated, "the data ends too early")
                }
                Err(error) => error.into(),
            },
            binrw::Error::Custom { pos, err } => match err.downcast::<Raised>().map_err(|err| err.downcast::<Self>()) {
                Ok(raised) => raised.0,
                Err(Ok(error)) if error.kind() == ErrorKind::Unwritable => *error,
                Err(Ok(error)) => error.at(pos),
                Err(Err(other)) => Self::invalid(other.to_string()).at(pos),
            },
            binrw::Error::EnumErrors { variant_errors, .. } => {
                let count = variant_errors.len();
                let tried = variant_errors.into_iter().filter(|(_, error)| !is_skip(error));
                let mut errors: Vec<(_, Self)> = tried.map(|(name, error)| (name, of_variant(error))).collect();
                match errors.len() {
                    1 if count == 1 || errors.len() < count => errors.remove(0).1,
                    _ => first_fit(errors),
                }
            }
            other => Self::invalid(other.to_string()),
        }
    }
}

/// Paths follow the dump, in which a union's variant holds its `value`.
fn of_variant(error: binrw::Error) -> Error {
    let name = if is_in_unnamed_field(&error) { "value" } else { "" };
    Error::from(error).in_field(name)
}

fn is_skip(error: &binrw::Error) -> bool {
    matches!(error, binrw::Error::Custom { err, .. } if err.is::<Skip>())
}
