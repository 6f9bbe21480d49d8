//! Turns offsets into JSON paths, lines and columns, so that the reader need not track them.

use super::scan::{Scanner, brief, quoted};
use crate::Error;

enum Open {
    /// Where the key of the current member begins.
    Object(Option<usize>),
    Array(usize),
}

/// Sorts `findings` by offset, and gives each its path, line and column, in one pass over `text`.
pub(super) fn locate(text: &str, mut findings: Vec<Error>) -> Vec<Error> {
    findings.sort_by_key(|finding| finding.offset().unwrap_or(u64::MAX));
    let mut scanner = Scanner::new(text, 0);
    let mut open = Vec::new();
    let (mut counted, mut line, mut column) = (0, 1, 1);
    let place = |finding: Error| {
        let Some(offset) = finding.offset().map(|offset| text.len().min(offset as usize)) else { return finding };
        advance(&mut scanner, &mut open, offset);
        for byte in &text.as_bytes()[counted..offset] {
            match byte {
                b'\n' => (line, column) = (line + 1, 1),
                0x80..0xC0 => {}
                _ => column += 1,
            }
        }
        counted = offset;
        open.iter().rev().fold(finding.at_line(line, column), |finding, step| match *step {
            Open::Array(index) => finding.in_item(index),
            Open::Object(key) => match key.map(|at| Scanner::new(text, at).string()) {
                Some(Ok(key)) if key.is_empty() || key.contains(['.', '[', ' ']) => finding.in_field(quoted(&key)),
                Some(Ok(key)) => finding.in_field(brief(&key)),
                _ => finding,
            },
        })
    };
    findings.into_iter().map(place).collect()
}

/// Follows the brackets up to `offset`. A key that begins there is a part of the path.
fn advance(scanner: &mut Scanner<'_>, open: &mut Vec<Open>, offset: usize) {
    loop {
        let byte = scanner.peek();
        if let (b'"', Some(Open::Object(key @ None)), true) = (byte, open.last_mut(), scanner.at <= offset) {
            *key = Some(scanner.at);
        }
        if scanner.at >= offset {
            return;
        }
        match (byte, open.last_mut()) {
            (b'"', _) => {
                _ = scanner.string();
                continue;
            }
            (b'{', _) => open.push(Open::Object(None)),
            (b'[', _) => open.push(Open::Array(0)),
            (b'}' | b']', _) => _ = open.pop(),
            (b',', Some(Open::Object(key))) => *key = None,
            (b',', Some(Open::Array(index))) => *index += 1,
            _ => {}
        }
        scanner.at += 1;
    }
}
