//! Field paths from binrw's backtraces.
//!
//! binrw says which field it was reading, and which number no variant of an enum has, only in sentences, which it is
//! free to reword. So none of its words are written here. It is made to fail on types whose names are known, and a
//! real message is laid over that sample to see what stands in the place of the name.

use std::fmt;
use std::io::Cursor;
use std::sync::LazyLock;

use binrw::error::BacktraceFrame;
use binrw::{BinRead, Endian};

use crate::Error;

/// What the number of a closed enum must be.
pub const LISTED: &str = "one that the schema lists";

/// The `err_context` of a field whose name in the schema is not its name in Rust.
#[derive(Debug)]
pub struct Named(pub &'static str);

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "in the field `{}`", self.0)
    }
}

/// binrw's message for a fault in `sample_field` of `SampleType`.
static IN_FIELD: LazyLock<String> = LazyLock::new(|| {
    #[derive(BinRead)]
    struct SampleType {
        #[allow(dead_code)]
        sample_field: u8,
    }
    sample::<SampleType>(&[])
});

/// binrw's message for a fault in the one field of a tuple.
static IN_TUPLE: LazyLock<String> = LazyLock::new(|| {
    #[derive(BinRead)]
    struct SampleType(#[allow(dead_code)] u8);
    sample::<SampleType>(&[])
});

/// binrw's message for the number 213, which `SampleType` does not have.
static UNLISTED: LazyLock<String> = LazyLock::new(|| {
    #[derive(BinRead)]
    #[br(repr = u8)]
    enum SampleType {
        Zero,
    }
    sample::<SampleType>(&[213])
});

/// The message that binrw adds when `T` fails to read from `bytes`.
fn sample<T: for<'a> BinRead<Args<'a> = ()>>(bytes: &[u8]) -> String {
    let error = T::read_options(&mut Cursor::new(bytes), Endian::Little, ()).err();
    error.as_ref().and_then(outermost_message).unwrap_or_default().into()
}

fn message(frame: &BacktraceFrame) -> Option<&str> {
    match frame {
        BacktraceFrame::Full { message, .. } | BacktraceFrame::Message(message) => Some(message),
        BacktraceFrame::Custom(_) => None,
    }
}

fn outermost_message(error: &binrw::Error) -> Option<&str> {
    let binrw::Error::Backtrace(trace) = error else { return None };
    message(trace.frames.last()?)
}

/// What `message` has where `sample` has `known`, if they are otherwise the same but for the name of the type.
fn in_place_of<'a>(known: &str, sample: &str, message: &'a str) -> Option<&'a str> {
    let (before, after) = sample.split_once(known)?;
    let rest = match before.split_once("SampleType") {
        Some((start, between)) => message.strip_prefix(start)?.rsplit_once(between)?.1,
        None => message.strip_prefix(before)?,
    };
    match after.split_once("SampleType") {
        Some((between, end)) => Some(rest.strip_suffix(end)?.split_once(between)?.0),
        None => rest.strip_suffix(after),
    }
}

fn field(message: &str) -> Option<&str> {
    in_place_of("sample_field", &IN_FIELD, message)
}

/// Whether this is binrw's name for the one field of a union's variant, or for the integer inside some flags.
fn is_unnamed(name: &str) -> bool {
    field(&IN_TUPLE) == Some(name)
}

/// Whether the outermost place of `error` is a field that has no name.
pub(super) fn is_in_unnamed_field(error: &binrw::Error) -> bool {
    outermost_message(error).and_then(field).is_some_and(is_unnamed)
}

/// Adds what one frame says to `error`.
pub(super) fn add_frame(error: Error, frame: &BacktraceFrame) -> Error {
    if let BacktraceFrame::Custom(context) = frame {
        return error.in_field(context.downcast_ref::<Named>().map_or("", |name| name.0));
    }
    let message = message(frame).unwrap_or_default();
    match (field(message), in_place_of("213", &UNLISTED, message)) {
        (Some(name), _) if !is_unnamed(name) => error.in_field(name.trim_start_matches("r#")),
        (None, Some(number)) => error.expecting(LISTED, number),
        _ => error,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_is_found_in_any_wording() {
        for wording in ["at field 'F' in T", "couldn't read `F` of `T`.", "T: can't read F", "T::F", "in F", "F"] {
            let say = |field, owner| wording.replace('F', field).replace('T', owner);
            let sample = say("sample_field", "SampleType");
            assert_eq!(in_place_of("sample_field", &sample, &say("width", "Shape::Box")), Some("width"), "{wording}");
        }
        assert_eq!(in_place_of("sample_field", "in 'sample_field'", "a user's own words"), None);
    }

    #[test]
    fn a_path_names_fields_and_variants_but_not_the_inside_of_flags() {
        #[derive(Debug, BinRead)]
        #[br(repr = u8)]
        enum Closed {
            Zero,
        }
        #[derive(Debug, BinRead)]
        struct Flags(#[allow(dead_code)] Closed);
        #[derive(Debug, BinRead)]
        enum Union {
            Only(#[allow(dead_code)] Flags),
        }
        #[derive(Debug, BinRead)]
        struct Root {
            #[allow(dead_code)]
            r#type: Union,
        }
        let error = Error::from(Root::read_le(&mut Cursor::new([7])).unwrap_err());
        assert_eq!((&*error.path(), error.expected(), error.found()), ("type.value", Some(LISTED), Some("7")));
    }
}
