//! Every value of a file with its place and its type, as far as the file reads.

use super::read::Subject;
use super::scan::Scanner;
use super::{Kind, Schema, TypeId};
use crate::encoding::decode_text;
use crate::{Error, Options};

/// What [`Schema::inspect`] found.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Inspection {
    /// Each value, followed by those inside it. After a mistake of syntax there are no more.
    pub fields: Vec<Field>,
    /// What is odd about the file.
    pub warnings: Vec<Error>,
    /// What is wrong with it.
    pub errors: Vec<Error>,
}

/// One value of a file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// How many values it is inside.
    pub depth: usize,
    /// Its key, if it is in an object.
    pub key: Option<String>,
    /// How many values come before it in its object or array.
    pub index: usize,
    /// Where it begins in the file. For UTF-16, where it would in UTF-8.
    pub offset: u64,
    /// How many bytes it takes, or took up to a mistake of syntax.
    pub size: u64,
    /// What kind of JSON value it is.
    pub kind: Kind,
    /// What it was read as, unless it is a tag, unknown, or inside a free-form value.
    pub ty: Option<TypeId>,
    /// Its text, unless it is an object or an array.
    pub text: Option<String>,
}

impl Schema<'_> {
    /// Reads a file and lists its values.
    pub fn inspect(&self, bytes: &[u8], options: &Options) -> Inspection {
        let text = match decode_text(bytes) {
            Ok(text) => text,
            Err(error) => return Inspection { errors: vec![error], ..Inspection::default() },
        };
        let mark = if bytes.starts_with("\u{FEFF}".as_bytes()) { 3 } else { 0 };
        let mut trace = Trace::default();
        let outcome = self.read_tracing(&text, Subject::File, &mut (), &options.limits, Some(&mut trace));
        let mut fields = outline(&text[..trace.end]);
        // Both are in the order of the text. Of the types at one offset, the last is the most exact.
        let mut types = trace.types.into_iter().peekable();
        for field in &mut fields {
            while let Some((at, ty)) = types.next_if(|(at, _)| *at as u64 <= field.offset) {
                field.ty = (at as u64 == field.offset).then_some(ty);
            }
            field.offset += mark;
        }
        let moved = |findings: Vec<Error>| {
            findings.into_iter().map(|finding| finding.clone().moved_to(finding.offset().map(|at| at + mark))).collect()
        };
        match outcome {
            Ok(warnings) => Inspection { fields, warnings: moved(warnings), errors: Vec::new() },
            Err(errors) => Inspection { fields, warnings: Vec::new(), errors: moved(errors) },
        }
    }
}

/// What the reader notes for an inspection.
#[derive(Default)]
pub(super) struct Trace {
    /// Where each value begins, and what it is read as.
    pub types: Vec<(usize, TypeId)>,
    /// Where reading ended.
    pub end: usize,
}

/// The values of `text`, which may break off anywhere.
fn outline(text: &str) -> Vec<Field> {
    let mut scanner = Scanner::new(text, 0);
    let mut fields: Vec<Field> = Vec::new();
    // Each container that is open, with how many values it has had.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut next = Some(None);
    while let Some((key, kind)) = next.take().zip(scanner.kind().ok()) {
        let (start, index) = (scanner.at, open.last().map_or(0, |(_, count)| count - 1));
        let nested = matches!(kind, Kind::Object | Kind::Array);
        if !nested && scanner.scalar(kind).is_err() {
            break;
        }
        let (offset, size) = (start as u64, (if nested { text.len() } else { scanner.at } - start) as u64);
        let spelled = (!nested).then(|| text[start..scanner.at].to_owned());
        fields.push(Field { depth: open.len(), key, index, offset, size, kind, ty: None, text: spelled });
        open.extend(nested.then_some((fields.len() - 1, 0)));
        while let (None, Some((container, count))) = (&next, open.last_mut()) {
            let container = &mut fields[*container];
            let step = match container.kind {
                Kind::Object => scanner.key(*count == 0).map(|key| key.map(|(key, _)| Some(key.into_owned()))),
                _ => scanner.item(*count == 0).map(|more| more.then_some(None)),
            };
            let Ok(step) = step else { return fields };
            *count += 1;
            next = step;
            if next.is_none() {
                container.size = scanner.at as u64 - container.offset;
                open.pop();
            }
        }
    }
    fields
}
