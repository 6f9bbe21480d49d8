//! Writes random schemas. It needs only `fastrand`, so that a build script can include it.
//!
//! Each feature of the language is one small function in [`types::TYPES`], [`items::ITEMS`] or [`exprs`]. A function
//! need not avoid every mistake, because a schema that fails `check` is passed over. Numbers and lengths are kept small,
//! so that random values often meet them. Each statement has a line of its own, and each field a name of its own.

mod blocks;
mod decls;
mod exprs;
mod harder;
mod items;
mod types;

use fastrand::Rng;

/// Field names that Rust, or the generated code, has another use for.
const AWKWARD: &[&str] =
    &["type", "self", "wire", "cx", "value", "item", "Option", "fn", "offset", "padding", "rt", "new", "camelCase"];

/// The schema of this seed. Its format is named `random`, and its root `Root`. Most pass `check`.
pub fn schema(seed: u64) -> String {
    drafted(seed, false)
}

/// Like [`schema`], with the features of harder layouts among the others.
pub fn harder_schema(seed: u64) -> String {
    drafted(seed, true)
}

fn drafted(seed: u64, is_harder: bool) -> String {
    let mut rng = Rng::with_seed(seed);
    let (muted, budget) = (rng.u64(..) & rng.u64(..), rng.usize(2..14));
    let favoured = rng.u64(..) & rng.u64(..);
    let mut draft = Draft { rng, muted, favoured, budget, is_harder, ..Draft::default() };
    let (body, _) = draft.record("Root", Vec::new(), true, true);
    let (endian, options) = (draft.pick(&["little", "big"]), draft.format_options());
    let decls = draft.decls.concat();
    format!("format random {{ endian: {endian}, root: Root{options} }}\nstruct Root {body}\n{decls}")
}

/// The seeds that an environment variable gives as `START..END`, or else `usual`.
pub fn seeds(variable: &str, usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let Ok(text) = std::env::var(variable) else { return usual };
    let range = text.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
    range.unwrap_or_else(|| panic!("{variable} must be a range such as 0..5000, and is `{text}`"))
}

/// What an expression can do with a value.
#[derive(Clone, PartialEq)]
enum Kind {
    Int,
    Bool,
    /// A string or bytes.
    Run,
    Packed,
    /// With the full names of its values.
    Enum(Vec<String>),
    Flags(Vec<String>),
    Array(Box<Kind>),
    Struct(Vec<Place>),
    Union(Vec<Place>),
    Opaque,
}

/// An expression that names a value.
type Place = (String, Kind);

/// A way to write something, and how often it is chosen.
type Feature<F> = (u32, F);

/// A schema in the making.
#[derive(Default)]
struct Draft {
    rng: Rng,
    /// A bit for each feature that this schema goes without, which makes the others meet more often.
    muted: u64,
    /// A bit for each feature that it has far more often than others do.
    favoured: u64,
    /// How many more statements and types may be other than plain.
    budget: usize,
    /// How many expressions are being written, one inside the other.
    nesting: usize,
    decls: Vec<String>,
    names: Vec<String>,
    /// The structs that are being written, each with how many parameters it has.
    enclosing: Vec<(String, usize)>,
    /// Whether an offset is waiting for a heap.
    needs_heap: bool,
    is_harder: bool,
    record: Record,
}

/// The struct in hand.
#[derive(Default)]
struct Record {
    /// What an expression can use.
    places: Vec<Place>,
    /// The fields and regions that `start` and a checksum can name.
    spans: Vec<String>,
    /// The statements of the innermost block.
    lines: Vec<String>,
    /// Whether the statement in hand may read to the end of its region.
    is_last: bool,
    is_conditional: bool,
}

impl Draft {
    fn one_in(&mut self, times: u32) -> bool {
        self.rng.u32(..times) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    /// One of `features`, by weight. The first is never muted.
    fn feature<F: Copy>(&mut self, features: &[Feature<F>]) -> F {
        let weight = |index: usize| match [self.muted, self.favoured].map(|bits| bits >> (index % 64) & 1 == 1) {
            [true, _] if index > 0 => 0,
            [_, true] => features[index].0 + 12,
            _ => features[index].0,
        };
        let lots: Vec<_> = (0..features.len()).flat_map(|index| (0..weight(index)).map(move |_| index)).collect();
        features[self.pick(&lots)].1
    }

    /// Takes one from the budget, if any is left.
    fn spend(&mut self) -> bool {
        self.budget.checked_sub(1).map(|left| self.budget = left).is_some()
    }

    /// A name that nothing else has.
    fn name(&mut self, stem: &str) -> String {
        let awkward = self.pick(AWKWARD).to_owned();
        let is_awkward = stem == "f" && self.one_in(12) && !self.names.contains(&awkward);
        let name = if is_awkward { awkward } else { format!("{stem}{}", self.names.len()) };
        self.names.push(name.clone());
        name
    }

    fn declare(&mut self, decl: String) {
        self.decls.push(decl + "\n");
    }

    fn line(&mut self, line: String) {
        self.record.lines.push(line);
    }

    /// Puts a statement anywhere among those of the block so far.
    fn line_anywhere(&mut self, line: String) {
        let at = self.rng.usize(..=self.record.lines.len());
        self.record.lines.insert(at, line);
    }

    /// Lets expressions use a field from now on.
    fn know(&mut self, name: &str, kind: Kind) {
        self.record.places.push((name.into(), kind));
        self.record.spans.push(name.into());
    }

    /// The braces, and the statements that `fill` adds.
    fn braces(&mut self, fill: impl FnOnce(&mut Self)) -> String {
        let (outer, is_last) = (std::mem::take(&mut self.record.lines), self.record.is_last);
        fill(self);
        self.record.is_last = is_last;
        let lines = std::mem::replace(&mut self.record.lines, outer);
        let indented: String = lines.iter().flat_map(|line| line.lines()).map(|line| format!("    {line}\n")).collect();
        format!("{{\n{indented}}}")
    }

    /// Adds up to `most` statements. With `is_open`, the last may read to the end of the region.
    fn statements(&mut self, most: usize, is_open: bool) {
        for left in (0..self.rng.usize(1..=most)).rev() {
            self.record.is_last = is_open && left == 0;
            let features = if self.is_harder && self.one_in(2) { harder::ITEMS } else { items::ITEMS };
            if self.spend() { self.feature(features)(self) } else { items::field(self) }
        }
    }

    fn block(&mut self, is_open: bool) -> String {
        self.braces(|draft| draft.statements(2, is_open))
    }

    /// The body of a struct, and its fields. One that `is_whole` is a file or the content of a packed block.
    fn record(&mut self, name: &str, params: Vec<Place>, is_open: bool, is_whole: bool) -> (String, Kind) {
        let (count, needed_heap) = (params.len(), std::mem::take(&mut self.needs_heap));
        let outer = std::mem::replace(&mut self.record, Record { places: params, ..Record::default() });
        let is_closed = self.one_in(3);
        self.enclosing.extend((!name.is_empty()).then(|| (name.into(), count)));
        let body = self.braces(|draft| {
            draft.statements(if name == "Root" { 5 } else { 3 }, is_open && !is_closed);
            if draft.needs_heap && (is_whole || draft.one_in(3)) {
                blocks::heap(draft, is_open && is_closed);
            }
        });
        self.enclosing.pop_if(|_| !name.is_empty());
        self.needs_heap |= needed_heap;
        let mut fields = std::mem::replace(&mut self.record, outer).places.split_off(count);
        fields.retain(|(name, _)| !body.contains(&format!("let {name}")) && !body.contains(&format!("quirk {name}")));
        (body, Kind::Struct(fields))
    }

    fn format_options(&mut self) -> &'static str {
        match self.rng.u8(..16) {
            0 => ", default_code: 1",
            1 => ", extensions: [\"rnd\"], signature: reads",
            2 => ", signature: peek(u8, 0) < 2 || peek(\"A\", file_size - 1)",
            _ => "",
        }
    }
}
