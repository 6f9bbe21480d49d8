//! The statements of a struct that hold others.

use super::types::Spot;
use super::{Draft, Kind};

impl Draft {
    /// The body of an `if` or an `else`.
    fn branch(&mut self) -> String {
        let (was, is_last) = (std::mem::replace(&mut self.record.is_conditional, true), self.record.is_last);
        let body = self.block(is_last);
        self.record.is_conditional = was;
        body
    }

    /// `body` with a plain field of its own, by which the writer can tell that it is there.
    fn shown(&mut self, body: &str) -> String {
        body.replacen('{', &format!("{{\n    {}: u8,", self.name("f")), 1)
    }

    /// A size that is large enough for a few fields.
    fn room(&mut self, is_open: bool) -> String {
        match self.rng.u8(..8) {
            0 => self.pick(&["4", "8", "16"]).into(),
            1 => format!("{} + 6", self.number()),
            2..=4 => self.derived_length(),
            5 | 6 if is_open => "rest".into(),
            _ => format!("prefix {}", self.unsigned()),
        }
    }
}

pub fn condition(draft: &mut Draft) {
    let (condition, then) = (draft.condition(), draft.branch());
    let otherwise = if draft.one_in(3) { format!(" else {}", draft.branch()) } else { String::new() };
    draft.line(format!("if {condition} {then}{otherwise}"));
}

/// A `let` field that says whether others are there.
pub fn presence(draft: &mut Draft) {
    if draft.one_in(2) {
        let (length, name) = (draft.derived(), draft.name("f"));
        let ty = draft.pick(&["bytes[", "[u16; bytes ", "[u8; "]);
        return draft.line(format!("if {length} != 0 {{ {name}: {ty}{length}] }}"));
    }
    let (name, body) = (draft.name("f"), draft.branch());
    let body = draft.shown(&body);
    draft.line_anywhere(format!("let {name}: bool,"));
    draft.line(format!("if {name} {body}"));
    draft.know(&name, Kind::Bool);
}

pub fn length_in_both_branches(draft: &mut Draft) {
    let (condition, length, then, otherwise) = (draft.condition(), draft.derived(), draft.name("f"), draft.name("f"));
    draft.line(format!("if {condition} {{ {then}: bytes[{length}] }} else {{ {otherwise}: [u16; {length}] }}"));
}

pub fn region(draft: &mut Draft) {
    let (size, exact) = (draft.room(draft.record.is_last), draft.pick(&["", "", " exact"]));
    let (name, body) = (draft.one_in(3).then(|| draft.name("r")), draft.block(true));
    draft.line(format!(
        "region{}[{size}]{exact} {body}",
        name.as_ref().map_or(String::new(), |name| format!(" {name}"))
    ));
    draft.record.spans.extend(name);
}

pub fn piece(draft: &mut Draft) {
    let base = match (draft.rng.u8(..8), draft.span()) {
        (0, _) => "1 + ".into(),
        (1, Some(span)) => format!("start({span}) + "),
        _ => String::new(),
    };
    let (offset, is_optional) = (draft.derived(), draft.one_in(4));
    let was = draft.record.is_conditional;
    draft.record.is_conditional |= is_optional;
    let body = draft.block(false);
    (draft.record.is_conditional, draft.needs_heap) = (was, true);
    let line = match is_optional {
        true => format!("if {offset} != 0 {{ at {base}{offset} {} }}", draft.shown(&body)),
        false => format!("at {base}{offset} {body}"),
    };
    draft.line(line);
}

/// A heap for the offsets so far. With `is_open` it may come last, and take the rest.
pub fn heap(draft: &mut Draft, is_open: bool) {
    draft.needs_heap = false;
    if is_open {
        let stable = if draft.is_harder && draft.one_in(2) { " stable" } else { "" };
        return draft.line(format!("heap[rest]{stable},"));
    }
    let size = draft.name("f");
    let heap = match draft.rng.u8(..6) {
        0 => "heap[12],".into(),
        1 => "region[12] { heap[rest] }".into(),
        2 => format!("let {size}: {},\nheap[{size}],", draft.pick(&["u8", "leb128"])),
        _ => "heap[prefix u8],".into(),
    };
    let at = draft.rng.usize(..draft.record.lines.len());
    draft.record.lines.insert(at, heap);
}

pub fn footer(draft: &mut Draft) {
    let (name, last) = (draft.name("f"), draft.name("f"));
    let footer = match draft.rng.u8(..4) {
        0 => format!("footer find \"E\" within 12 {}", draft.block(false).replacen('{', "{\n    let _ = \"E\",", 1)),
        1 => format!("footer[{}] {}", draft.derived(), draft.block(true)),
        _ => {
            draft.know(&name, Kind::Int);
            format!("footer[2] {{ {name}: u8, {last}: u8 }}")
        }
    };
    let is_last = draft.record.is_last;
    if is_last && draft.one_in(2) {
        draft.line(footer);
        return draft.statements(2, true);
    }
    let body = draft.braces(|draft| {
        draft.line(footer);
        draft.statements(2, true);
    });
    draft.line(format!("region[prefix u8] {body}"));
}

pub fn quirk(draft: &mut Draft) {
    let (name, field) = (draft.name("f"), draft.name("f"));
    let (test, body) = match draft.rng.u8(..5) {
        0 => ("peek(u8, here) == 3".into(), "{ let _: u8 = 3 }".into()),
        1 => ("peek(\"A\", here)".into(), format!("{{ let _ = \"A\", {field}: u8 }}")),
        2 => {
            let ty = draft.lone_type().text;
            (format!("fits({ty})"), format!("{{ {field}: {ty} }}"))
        }
        _ => (
            draft.pick(&["peek(u8, here) < 2", "peek(u8, file_size - 1) == 0", "here < file_size"]).into(),
            draft.branch(),
        ),
    };
    let possible = draft.place(|kind| *kind == Kind::Int).filter(|_| draft.one_in(3));
    let possible = possible.map_or(String::new(), |(number, _)| format!(" while {number} < 2"));
    draft.line(format!("quirk {name} = {test}{possible},\nif {name} {body}"));
    draft.record.places.push((name, Kind::Bool));
}

pub fn layout(draft: &mut Draft) {
    let (name, id, size, int) = (draft.name("L"), draft.name("f"), draft.name("f"), draft.unsigned());
    draft.declare(format!("layout {name}<T>(n: u8) {{ let {id}: u8 = n, let {size}: T, region[{size}] {{ .. }} }}"));
    let argument = draft.small();
    let body = draft.braces(|draft| {
        if draft.one_in(3) {
            let (field, ty) = (draft.name("f"), draft.ty(Spot::default()));
            draft.line(format!("if {size} > 1 {{ {field}: {} }}", ty.text));
        }
        draft.statements(2, true);
    });
    draft.line(format!("use {name}<{int}>({argument}) {body}"));
}
