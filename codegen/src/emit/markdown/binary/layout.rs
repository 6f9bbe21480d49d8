//! The tables of a struct: its rows in the order of the bytes, and its rules.

use super::cursor::Cursor;
use super::roles::{Roles, outcome, region_name};
use super::types::{amount, extent, prefixed};
use super::{Page, bytes, error_note, joined};
use crate::emit::code::Code;
use crate::emit::describe::defaults::default;
use crate::emit::describe::spell::{Speller, int_name, quoted};
use crate::emit::describe::terms::Term;
use crate::emit::markdown::{code_span, inline, sentence, table};
use crate::model::binary::*;
use crate::model::prose::short;

#[derive(Default)]
struct Row {
    offset: String,
    size: String,
    name: String,
    ty: String,
    default: String,
    when: Option<ConditionId>,
    description: String,
    field: Option<FieldId>,
}

struct Layout<'p, 'm> {
    page: &'p Page<'m>,
    speller: Speller<'m>,
    record: &'m Struct,
    rows: Vec<Row>,
    rules: Vec<[String; 3]>,
    cursor: Cursor,
    /// For each open block, where it began, and the index of its first row.
    open: Vec<(Cursor, usize)>,
    /// The rows of footers, which are held back until the place where they are stored.
    footers: Vec<(BlockId, Vec<Row>)>,
}

fn lay_out<'p, 'm>(page: &'p Page<'m>, decl: &'m Decl, record: &'m Struct) -> Layout<'p, 'm> {
    let mut layout = Layout {
        page,
        speller: Speller::of(page.format, decl).noting(page.terms),
        record,
        rows: Vec::new(),
        rules: Vec::new(),
        cursor: Cursor::new(""),
        open: Vec::new(),
        footers: Vec::new(),
    };
    record.steps.iter().for_each(|step| layout.step(step));
    layout
}

/// A field's offset as the table gives it, and where its value comes from.
pub(super) fn field_facts<'m>(page: &Page<'m>, decl: &'m Decl, record: &'m Struct, id: FieldId) -> [String; 2] {
    let Layout { rows, speller, .. } = lay_out(page, decl, record);
    let offset = rows.into_iter().find(|row| row.field == Some(id)).map(|row| row.offset);
    [offset.unwrap_or_default(), Roles { speller, record }.role(id)]
}

pub(super) fn tables<'m>(code: &mut Code, page: &Page<'m>, decl: &'m Decl, record: &'m Struct) {
    let layout = lay_out(page, decl, record);
    // A condition is shown as the schema has it. Spelling it only notes its terms.
    record.conditions.iter().for_each(|condition| _ = layout.speller.expr(&condition.test));
    let cells =
        |row: Row| [row.offset, row.size, row.name, row.ty, row.default, condition(record, row.when), row.description];
    let head = ["Offset", "Size", "Field", "Type", "Default", "Present when", "Description"];
    table(code, head, layout.rows.into_iter().map(cells));
    if !layout.rules.is_empty() {
        sentence(code, "Rules:");
        table(code, ["Must hold", "When", "Otherwise"], layout.rules);
    }
}

fn condition(record: &Struct, when: Option<ConditionId>) -> String {
    when.map(|id| inline(&record.conditions[id.0].text)).unwrap_or_default()
}

impl Layout<'_, '_> {
    /// The tests that something is under, outermost first.
    fn tests(&self, when: Option<ConditionId>) -> Vec<Expr> {
        let mut tests: Vec<_> =
            self.record.conditions_of(when).map(|id| self.record.conditions[id.0].test.clone()).collect();
        tests.reverse();
        tests
    }

    /// Adds a row, which takes up `size` bytes at the cursor, or is not there.
    fn add(&mut self, size: Option<Size>, mut row: Row) {
        if let Some(size) = size {
            let tests = self.tests(row.when);
            row.offset = self.cursor.show(&tests);
            self.cursor.advance(&tests, size);
        }
        row.name.insert_str(0, &"↳ ".repeat(self.open.len()));
        self.rows.push(row);
    }

    fn step(&mut self, step: &Step) {
        let (format, speller) = (self.page.format, self.speller);
        let row = Row { when: step.when, ..Row::default() };
        let run = |length: &Length, name: &str, description: &str| Row {
            size: extent(speller, length, 1),
            name: name.into(),
            ty: prefixed(format, length, "size", "bytes".into()),
            description: description.into(),
            when: step.when,
            ..Row::default()
        };
        match &step.kind {
            StepKind::Field(id) => self.field(*id),
            StepKind::Open(id) => self.open(*id, step.when),
            StepKind::Close(id) => self.close(*id, row),
            StepKind::PassFooter(id) => {
                self.rows.extend(self.footers.extract_if(.., |(own, _)| own == id).flat_map(|(_, rows)| rows));
                self.cursor.advance(&self.tests(step.when), Size::ANY);
            }
            StepKind::Word(int) => {
                let (size, ty) = (u64::from(int.bits / 8), int_name(format, *int));
                let description = "Holds the bit fields below. Bit 0 is the lowest.".into();
                let row = Row { size: size.to_string(), name: "*bits*".into(), ty, description, ..row };
                self.add(Some(Size::exactly(size)), row);
            }
            StepKind::Pad(length, Leftover::Padding(_)) => {
                self.add(Some(length.size()), run(length, "*padding*", "Zeros in a new file."));
            }
            StepKind::Pad(length, Leftover::Pool(_, name, number)) => {
                let pool = code_span(&format!("{name}({})", self.speller.expr(number)));
                self.add(
                    Some(length.size()),
                    run(length, "*pool*", &format!("The strings that offsets in {pool} lead to.")),
                );
            }
            StepKind::Pad(length, Leftover::Tail(_) | Leftover::Refused) => {
                self.add(Some(length.size()), run(length, "*unused*", "Kept as they are."))
            }
            StepKind::Heap(length) => {
                self.add(Some(length.size()), run(length, "*heap*", "Holds what the offsets lead to, in any order."));
            }
            StepKind::Align { to, from, .. } => {
                let from = if *from == Expr::Int(0) { "the start of the file".into() } else { amount(speller, from) };
                let description = format!("Up to a multiple of {} bytes from {from}.", amount(speller, to));
                let row =
                    Row { size: "varies".into(), name: "*padding*".into(), ty: "bytes".into(), description, ..row };
                self.add(Some(Size::ANY), row);
            }
            StepKind::Rule(rule) => self.rule(speller, rule, &condition(self.record, step.when)),
            StepKind::Verify(_) | StepKind::Condition(_) | StepKind::Mark(_) => {}
            StepKind::OpenHeap | StepKind::CloseHeap(_) => {}
        }
    }

    fn open(&mut self, id: BlockId, when: Option<ConditionId>) {
        let (format, speller, first) = (self.page.format, self.speller, self.rows.len());
        let elsewhere =
            |name: &str, description: String| Row { name: name.into(), description, when, ..Row::default() };
        let (row, inside) = match &self.record.blocks[id.0].kind {
            BlockKind::Region(length, leftover) => {
                self.page.terms.note(Term::Region);
                let description = if *leftover == Leftover::Refused { "The fields must fill it." } else { "" };
                let ty = if matches!(length, Length::Prefix(_)) {
                    prefixed(format, length, "size", "the fields".into())
                } else {
                    String::new()
                };
                let row = Row {
                    size: extent(speller, length, 1),
                    ty,
                    ..elsewhere(
                        &format!("*{}*", region_name(self.record, id).trim_start_matches("the ")),
                        description.into(),
                    )
                };
                self.add(Some(Size::exactly(0)), row);
                self.open.push((self.cursor.clone(), first));
                if let Length::Prefix(int) = length {
                    self.cursor.advance(&self.tests(when), Size::exactly((int.bits / 8).into()));
                }
                return;
            }
            BlockKind::Footer(size) => {
                let row = elsewhere("*footer*", "The last bytes of the enclosing region or file.".into());
                (Row { size: amount(speller, size), ..row }, "footer+")
            }
            BlockKind::FoundFooter { signature, within } => {
                let (signature, within) = (code_span(&quoted(signature)), bytes(*within));
                let description =
                    format!("From the last {signature} in the final {within} of the enclosing region or file.");
                (elsewhere("*footer*", description), "footer+")
            }
            BlockKind::At { offset, .. } if self.record.blocks[id.0].is_piece.is_some() => {
                let offset = amount(speller, offset);
                (
                    elsewhere(
                        "*piece*",
                        format!("In the heap at offset {offset} of the file, or here if that is absent."),
                    ),
                    "piece+",
                )
            }
            BlockKind::At { offset, .. } => (
                elsewhere("*piece*", format!("In the heap, at offset {} of the file.", amount(speller, offset))),
                "piece+",
            ),
            BlockKind::Later => {
                let description = "After the other fields of all the items in the array, in the order of the items.";
                (elsewhere("*payload*", description.into()), "payload+")
            }
        };
        self.add(None, row);
        self.open.push((std::mem::replace(&mut self.cursor, Cursor::new(inside)), first));
    }

    fn close(&mut self, id: BlockId, row: Row) {
        let Some((start, first)) = self.open.last().cloned() else { return };
        match &self.record.blocks[id.0].kind {
            BlockKind::Region(length, leftover) => {
                let (tests, size, inside) = (self.tests(row.when), length.size(), &self.rows[first + 1..]);
                let used =
                    self.cursor.since(&start, &tests).filter(|_| inside.iter().all(|row| row.default.is_empty()));
                let left = used.filter(|_| size.fixed).map(|used| size.least.saturating_sub(used));
                let is_filled =
                    left == Some(0) || inside.last().is_some_and(|last| last.size == "rest" && last.when == row.when);
                let (name, description) = match leftover {
                    Leftover::Padding(_) => ("*padding*", "Zeros in a new file."),
                    Leftover::Tail(_) | Leftover::Pool(..) | Leftover::Refused => {
                        ("*unknown*", "Whatever the fields leave over, which is kept.")
                    }
                };
                if *leftover != Leftover::Refused && !is_filled {
                    let size = left.map_or_else(|| self.speller.using(Term::Rest, "rest"), |left| left.to_string());
                    let row =
                        Row { size, name: name.into(), ty: "bytes".into(), description: description.into(), ..row };
                    self.add(Some(Size::ANY), row);
                }
                self.cursor.leave(
                    start,
                    &tests,
                    used.filter(|_| *leftover == Leftover::Refused).map_or(size, Size::exactly),
                );
            }
            BlockKind::Footer(_) | BlockKind::FoundFooter { .. } => {
                self.footers.push((id, self.rows.split_off(first)));
                self.cursor = start;
            }
            BlockKind::At { .. } if self.record.blocks[id.0].is_piece.is_some() => {
                self.cursor.leave(start, &self.tests(row.when), Size::ANY);
            }
            BlockKind::At { .. } | BlockKind::Later => self.cursor = start,
        }
        self.open.pop();
    }

    fn field(&mut self, id: FieldId) {
        let (field, speller, format) = (&self.record[id], self.speller, self.page.format);
        let description =
            joined([inline(&field.docs), Roles { speller, record: self.record }.role(id), error_note(field.code)]);
        let mut row =
            Row { name: code_span(&field.name), when: field.when, description, field: Some(id), ..Row::default() };
        if matches!(field.role, Role::Trailing { .. }) {
            self.page.terms.note(Term::Default);
            let value =
                default(format, field).filter(|value| value.is_object()).map(|value| short(&value).replace('"', ""));
            row.default = code_span(&value.filter(|value| value.len() <= 40).unwrap_or(field.initial_text.clone()));
        }
        let size = match (&field.role, &field.ty) {
            (Role::Quirk { .. } | Role::Tag, _) => {
                row.ty = "not stored".into();
                return self.add(None, row);
            }
            (_, Type::Bits { shift, width, .. }) => {
                let last = shift + width - 1;
                row.offset = if *width == 1 { format!("bit {shift}") } else { format!("bits {shift} to {last}") };
                row.name.insert_str(0, "↳ ");
                None
            }
            (Role::Stored | Role::Trailing { .. } | Role::Derived(..), ty) => {
                row.size = self.page.size(speller, ty);
                Some(ty.size(&format.decls))
            }
        };
        row.ty = self.page.ty(speller, &field.ty, &field.shape);
        self.add(size, row);
    }

    fn rule(&mut self, speller: Speller<'_>, rule: &Rule, when: &str) {
        let (test, otherwise) = match rule {
            Rule::Check(Check { test, verdict, .. }) => {
                // A check with no message of its own has one that only repeats it.
                let message = Some(&verdict.message).filter(|message| !message.is_empty() && !message.contains('`'));
                let message = message.map(|message| format!(": {}", inline(message))).unwrap_or_default();
                (code_span(&speller.expr(test)), outcome(verdict) + &message)
            }
            Rule::Size(place, _, size) => (
                format!("{} decodes to {} bytes", code_span(&speller.place(place)), amount(speller, size)),
                "an error".into(),
            ),
            Rule::For(place, _, rules) => {
                let (item, inside) = speller.enter_loop();
                let each = format!("for each `{item}` in {}", code_span(&speller.place(place)));
                let when = if when.is_empty() { each } else { format!("{when}, {each}") };
                return rules.iter().for_each(|rule| self.rule(inside, rule, &when));
            }
        };
        self.rules.push([test, when.into(), otherwise]);
    }
}
