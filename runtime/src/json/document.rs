//! Whole files: reading, writing, dumping and detecting them.

use std::borrow::Cow;
use std::io::Write;

use super::print::{Follow, print};
use super::read::Subject;
use super::scan::{Depth, Ends, Scanner};
use super::{Data, Presence, Schema, Value, View};
use crate::encoding::decode_text;
use crate::{Bytes, Error, ErrorKind, Limits, Options, Parsed, Result};

/// The key that a dump adds to a document.
pub(super) const FORMAT_KEY: &str = "$format";

pub(super) fn first(errors: Vec<Error>) -> Error {
    errors.into_iter().next().unwrap_or_else(|| Error::invalid("the document does not read"))
}

impl Schema<'_> {
    /// Whether `bytes` are a JSON object that states a version where this format does. For a format with no versions,
    /// whether they have every key that the root requires, if it requires any.
    pub fn detect(&self, bytes: &[u8]) -> bool {
        let padding = |byte: &&u8| byte.is_ascii_whitespace() || matches!(byte, 0 | 0xEF | 0xBB | 0xBF | 0xFE | 0xFF);
        if !bytes.iter().take(4096).filter(|byte| !padding(byte)).take(2).eq(b"{\"") {
            return false;
        }
        let text = decode_text(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes));
        let ends = &mut Ends::default();
        if self.version.is_some() {
            return self.stated_version(&text, ends).is_some();
        }
        let properties = self.object(self.root).properties.iter();
        let mut required = properties.filter(|property| property.presence == Presence::Required).peekable();
        required.peek().is_some() && required.all(|property| Scanner::new(&text, 0).find(property.key, ends).is_some())
    }

    /// Checks a file, and gives its warnings.
    ///
    /// # Errors
    /// Every mistake up to the first one of syntax.
    pub fn validate(&self, bytes: &Bytes, options: &Options) -> Result<Vec<Error>, Vec<Error>> {
        self.read_file(bytes, &mut (), options)
    }

    /// Reads a file into the root type.
    ///
    /// # Errors
    /// The first mistake in the file.
    pub fn parse<T: Data + Default>(&self, bytes: &Bytes, options: &Options) -> Result<Parsed<T>> {
        let mut root = T::default();
        let warnings = self.read_file(bytes, &mut root, options).map_err(first)?;
        Ok(Parsed::new(root, warnings))
    }

    fn read_file(&self, bytes: &Bytes, root: &mut dyn Data, options: &Options) -> Result<Vec<Error>, Vec<Error>> {
        if bytes.starts_with(&[0x1F, 0x8B]) {
            return Err(vec![Error::invalid("the file is compressed with gzip, and this format is plain JSON")]);
        }
        let text = decode_text(bytes).map_err(|error| vec![error])?;
        // Offsets count from the start of the file, which a byte-order mark moves and UTF-16 makes meaningless.
        let mark = matches!(text, Cow::Borrowed(_)).then(|| (bytes.len() - text.len()) as u64);
        let in_file = |findings: Vec<Error>| -> Vec<Error> {
            let moved = |finding: Error| (finding.offset().zip(mark).map(|(at, mark)| at + mark), finding);
            findings.into_iter().map(moved).map(|(at, finding)| finding.moved_to(at)).collect()
        };
        let warnings = self.read(&text, Subject::File, root, &options.limits).map_err(in_file)?;
        if let Some(wire) = root.wire_mut() {
            wire.set_source(match text {
                Cow::Borrowed(text) => bytes.slice_ref(text.as_bytes()),
                Cow::Owned(text) => text.into(),
            });
        }
        Ok(in_file(warnings))
    }

    /// The bytes of the file that `root` stands for.
    ///
    /// # Errors
    /// A value has no JSON form, or is one that the reader would refuse.
    pub fn encode(&self, root: &dyn Data, options: &Options) -> Result<Vec<u8>> {
        self.encode_untyped(&self.write(self.root, root, &options.limits)?, source(root), options)
    }

    /// Checks a file and gives its JSON value, with no generated types.
    ///
    /// # Errors
    /// The first mistake in the file.
    pub fn parse_untyped(&self, bytes: &Bytes, options: &Options) -> Result<Parsed<Value>> {
        let warnings = self.validate(bytes, options).map_err(first)?;
        Ok(Parsed::new(parse_value(&decode_text(bytes)?, &options.limits)?, warnings))
    }

    /// The text of `document`, which is not checked. What is unchanged since it was `source` keeps its text.
    ///
    /// # Errors
    /// The text would pass the limits.
    pub fn print_untyped(&self, document: &Value, source: &str, options: &Options) -> Result<String> {
        print(document, self.layout, source, Follow::Everything, &options.limits)
    }

    /// The same text as the bytes of a file.
    ///
    /// # Errors
    /// A value is one that the reader would refuse.
    pub fn encode_untyped(&self, document: &Value, source: &str, options: &Options) -> Result<Vec<u8>> {
        let text = self.print_untyped(document, source, options)?;
        if text != source {
            self.read(&text, Subject::File, &mut (), &options.limits).map_err(|errors| unwritable(first(errors)))?;
        }
        Ok(text.into_bytes())
    }

    /// Writes the dump of `root`.
    ///
    /// # Errors
    /// A value has no JSON form, or `out` fails.
    pub fn write_dump(&self, root: &dyn Data, out: &mut dyn Write) -> Result<()> {
        let mut options = Options::default();
        // Whatever was read under a raised limit can be dumped.
        options.limits.max_depth = options.limits.max_depth.max(nesting(source(root)));
        self.print_dump(self.write(self.root, root, &options.limits)?, source(root), &options.limits, out)
    }

    /// Checks a file and writes its dump, with no generated types. Gives the warnings.
    ///
    /// # Errors
    /// The first mistake in the file, or `out` fails.
    pub fn dump(&self, bytes: &Bytes, options: &Options, out: &mut dyn Write) -> Result<Vec<Error>> {
        let Parsed { value, warnings } = self.parse_untyped(bytes, options)?;
        self.print_dump(value, &decode_text(bytes)?, &options.limits, out)?;
        Ok(warnings)
    }

    fn print_dump(&self, mut document: Value, source: &str, limits: &Limits, out: &mut dyn Write) -> Result<()> {
        if let Some(members) = document.as_object_mut()
            && members.insert(FORMAT_KEY.into(), self.name.into()).is_some()
        {
            return Err(Error::invalid(format!("the document has a {FORMAT_KEY:?} key: it is a dump already")));
        }
        Ok(out.write_all(print(&document, self.layout, source, Follow::Content, limits)?.as_bytes())?)
    }

    /// Turns a dump into the bytes of a file, in the format's own spacing whatever the dump's is.
    ///
    /// # Errors
    /// The first mistake in the dump.
    pub fn build(&self, dump: &str, options: &Options) -> Result<Vec<u8>> {
        self.read(dump, Subject::Dump, &mut (), &options.limits).map_err(first)?;
        let mut document = parse_value(dump, &options.limits)?;
        if let Some(members) = document.as_object_mut() {
            members.shift_remove(FORMAT_KEY);
        }
        Ok(print(&document, self.layout, dump, Follow::Content, &options.limits)?.into_bytes())
    }

    /// Reads a dump into the root type.
    ///
    /// # Errors
    /// The first mistake in the dump.
    pub fn from_dump<T: Data + Default>(&self, dump: &str, options: &Options) -> Result<T> {
        Ok(self.parse(&self.build(dump, options)?.into(), options)?.value)
    }
}

/// The JSON value that is all of `text`, read as strictly as a file is.
///
/// # Errors
/// It is no JSON, repeats a key or nests too deeply.
pub fn parse_value(text: &str, limits: &Limits) -> Result<Value> {
    let mut scanner = Scanner::new(text, 0);
    let value = scanner.value(Depth::default(), limits)?;
    scanner.peek();
    if scanner.at < text.len() { Err(scanner.unexpected("the end of the value")) } else { Ok(value) }
}

/// The text that `root` was read from, or nothing.
fn source(root: &dyn Data) -> &str {
    match root.view() {
        View::Object(members) => members.wire.source().unwrap_or_default(),
        _ => "",
    }
}

/// How deeply the brackets of `text` nest.
fn nesting(text: &str) -> u32 {
    let mut scanner = Scanner::new(text, 0);
    let (mut depth, mut deepest) = (0u32, 0);
    loop {
        match scanner.peek() {
            0 => return deepest,
            b'"' if scanner.string().is_ok() => continue,
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
        scanner.at += 1;
    }
}

/// A reader's error about text that no user has seen, so with its path but no line.
pub(super) fn without_line(error: &Error, kind: ErrorKind) -> Error {
    let mut bare = Error::new(kind, error.message());
    if let Some((expected, found)) = error.expected().zip(error.found()) {
        bare = bare.expecting(expected, found);
    }
    if error.path().is_empty() { bare } else { bare.in_field(error.path()) }
}

fn unwritable(error: Error) -> Error {
    without_line(&error, if error.kind() == ErrorKind::Invalid { ErrorKind::Unwritable } else { error.kind() })
}
