//! What every generated root type can do.

use std::io::Write;

use crate::{Bytes, Decode, Error, Options, Result};

/// A value that was read, with the oddities that were tolerated on the way.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Parsed<T> {
    /// The file's content.
    pub value: T,
    /// What is odd about the file, in the order it was met.
    pub warnings: Vec<Error>,
}

impl<T> Parsed<T> {
    /// Pairs a value with its warnings.
    #[doc(hidden)]
    pub fn new(value: T, warnings: Vec<Error>) -> Self {
        Self { value, warnings }
    }
}

/// The root type of a format, for code that works with any format.
///
/// Root types also have `open`, `from_bytes`, `to_bytes` and `save` of their own, which need no import.
pub trait Format: Sized {
    /// The name in the schema's `format` line.
    const NAME: &'static str;
    /// The file extensions, in lower case and without the dot.
    const EXTENSIONS: &'static [&'static str];
    /// The MIME type, if the schema states one.
    const MIME_TYPE: Option<&'static str> = None;

    /// Whether the content has this format's signature.
    fn detect(bytes: &Bytes) -> bool;

    /// Reads a whole file.
    ///
    /// # Errors
    /// The first fault in the file.
    fn parse(bytes: Bytes, options: &Options) -> Result<Parsed<Self>>;

    /// The bytes of the file.
    ///
    /// # Errors
    /// A value cannot be stored, or would read back as something else.
    fn encode(&self, options: &Options) -> Result<Vec<u8>>;

    /// Writes the whole file as a JSON dump.
    ///
    /// # Errors
    /// A compressed block does not decode, or `out` fails.
    fn write_dump(&self, out: &mut dyn Write) -> Result<()>;

    /// Reads a JSON dump.
    ///
    /// # Errors
    /// The first mistake in the dump, with its JSON path.
    fn from_dump(json: &str, options: &Options) -> Result<Self>;

    /// Reads and decodes everything, and gives the warnings.
    ///
    /// # Errors
    /// Every fault that was found. A binary format stops at the first.
    fn validate(bytes: Bytes, options: &Options) -> Result<Vec<Error>, Vec<Error>> {
        match Self::parse(bytes, &options.decoding(Decode::Check)) {
            Ok(parsed) => Ok(parsed.warnings),
            Err(error) => Err(vec![error]),
        }
    }
}

type Validate = fn(Bytes, &Options) -> Result<Vec<Error>, Vec<Error>>;
type Dump = fn(Bytes, &Options, &mut dyn Write) -> Result<Vec<Error>>;

/// A [`Format`] as a value, for choosing one at run time.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct FormatInfo {
    /// [`Format::NAME`].
    pub name: &'static str,
    /// [`Format::EXTENSIONS`].
    pub extensions: &'static [&'static str],
    /// [`Format::MIME_TYPE`].
    pub mime_type: Option<&'static str>,
    /// [`Format::detect`].
    pub detect: fn(&Bytes) -> bool,
    /// [`Format::validate`].
    pub validate: Validate,
    /// Reads a file, writes its dump and gives the warnings. Nothing is written for a faulty file.
    pub dump: Dump,
    /// Turns a dump into the bytes of a file.
    pub build: fn(&str, &Options) -> Result<Vec<u8>>,
    /// Reads a file and writes it again.
    pub rewrite: fn(Bytes, &Options) -> Result<Vec<u8>>,
}

impl FormatInfo {
    /// Describes the format whose root type is `F`.
    pub const fn of<F: Format>() -> Self {
        Self {
            name: F::NAME,
            extensions: F::EXTENSIONS,
            mime_type: F::MIME_TYPE,
            detect: F::detect,
            validate: F::validate,
            dump: |bytes, options, out| {
                let parsed = F::parse(bytes, &options.decoding(Decode::Keep))?;
                parsed.value.write_dump(out)?;
                Ok(parsed.warnings)
            },
            build: |json, options| F::from_dump(json, options)?.encode(options),
            rewrite: |bytes, options| F::parse(bytes, options)?.value.encode(options),
        }
    }
}

/// Gives a type that implements [`Format`] its everyday methods.
#[doc(hidden)]
#[macro_export]
macro_rules! entry_points {
    ($root:ty) => {
        impl $root {
            /// Reads the file at `path`.
            ///
            /// # Errors
            /// The file cannot be read, or has a fault.
            pub fn open(path: impl ::core::convert::AsRef<::std::path::Path>) -> $crate::Result<Self> {
                Self::open_with(path, &$crate::Options::default()).map(|parsed| parsed.value)
            }

            /// Reads the file at `path` with other options, and also gives the warnings.
            ///
            /// # Errors
            /// The file cannot be read, or has a fault.
            pub fn open_with(
                path: impl ::core::convert::AsRef<::std::path::Path>,
                options: &$crate::Options,
            ) -> $crate::Result<$crate::Parsed<Self>> {
                <Self as $crate::Format>::parse($crate::file::load(path, options)?, options)
            }

            /// Reads a file from memory. A `Vec<u8>` or `Bytes` is shared; a slice is copied.
            ///
            /// # Errors
            /// The first fault in the file.
            pub fn from_bytes(bytes: impl $crate::IntoBytes) -> $crate::Result<Self> {
                Self::from_bytes_with(bytes, &$crate::Options::default()).map(|parsed| parsed.value)
            }

            /// Reads a file from memory with other options, and also gives the warnings.
            ///
            /// # Errors
            /// The first fault in the file.
            pub fn from_bytes_with(
                bytes: impl $crate::IntoBytes,
                options: &$crate::Options,
            ) -> $crate::Result<$crate::Parsed<Self>> {
                <Self as $crate::Format>::parse(bytes.into_bytes(), options)
            }

            /// The bytes of the file.
            ///
            /// # Errors
            /// A value cannot be stored, or would read back as something else.
            pub fn to_bytes(&self) -> $crate::Result<::std::vec::Vec<u8>> {
                self.to_bytes_with(&$crate::Options::default())
            }

            /// The bytes of the file, under other limits.
            ///
            /// # Errors
            /// A value cannot be stored, or would read back as something else.
            pub fn to_bytes_with(&self, options: &$crate::Options) -> $crate::Result<::std::vec::Vec<u8>> {
                <Self as $crate::Format>::encode(self, options)
            }

            /// Writes the file to a temporary name, then renames it to `path`.
            ///
            /// # Errors
            /// A value cannot be stored or the file cannot be written. An old file is then left whole.
            pub fn save(&self, path: impl ::core::convert::AsRef<::std::path::Path>) -> $crate::Result<()> {
                $crate::file::save(path, &self.to_bytes()?)
            }
        }
    };
}

/// Bytes in any of their usual forms. Owned ones are shared and borrowed ones are copied.
pub trait IntoBytes {
    /// The same bytes as a [`Bytes`].
    fn into_bytes(self) -> Bytes;
}

impl IntoBytes for Bytes {
    fn into_bytes(self) -> Bytes {
        self
    }
}

impl IntoBytes for Vec<u8> {
    fn into_bytes(self) -> Bytes {
        self.into()
    }
}

impl<T: AsRef<[u8]> + ?Sized> IntoBytes for &T {
    fn into_bytes(self) -> Bytes {
        Bytes::copy_from_slice(self.as_ref())
    }
}
