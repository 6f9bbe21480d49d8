//! The types that need no declaration.

use super::{Draft, Feature, Kind, decls, harder};

/// Where a type stands.
#[derive(Clone, Copy, Default)]
pub struct Spot {
    /// It is the type of a field, so that a `let` before it can be derived from it.
    pub is_field: bool,
    /// It may read to the end of its region.
    pub is_open: bool,
}

pub struct Type {
    pub text: String,
    pub kind: Kind,
    /// What may follow `default` or `initial`.
    pub value: Option<String>,
}

impl Type {
    pub fn new(text: impl Into<String>, kind: Kind) -> Self {
        Self { text: text.into(), kind, value: None }
    }

    pub fn with(self, value: impl Into<String>) -> Self {
        Self { value: Some(value.into()), ..self }
    }
}

pub type Write = fn(&mut Draft, Spot) -> Type;

const PLAIN: &[Feature<Write>] = &[(8, integer), (2, boolean), (3, run)];

pub const TYPES: &[Feature<Write>] = &[
    (6, integer),
    (2, varint),
    (2, float),
    (2, boolean),
    (8, run),
    (9, array),
    (3, conditional),
    (5, packed),
    (2, offset_table),
    (2, decls::enumeration),
    (2, decls::flags),
    (7, decls::structure),
    (5, decls::tagged_union),
    (3, decls::first_fit_union),
    (1, decls::alias),
    (1, decls::generic),
    (1, decls::recursion),
    (2, decls::index_and_payloads),
];

impl Draft {
    pub(super) fn ty(&mut self, spot: Spot) -> Type {
        let features = if self.is_harder && self.one_in(4) { harder::TYPES } else { TYPES };
        let features = if self.spend() { features } else { PLAIN };
        self.feature(features)(self, spot)
    }

    /// A type that uses no field.
    pub(super) fn lone_type(&mut self) -> Type {
        let outer = std::mem::take(&mut self.record);
        let ty = self.ty(Spot::default());
        self.record = outer;
        ty
    }

    pub(super) fn unsigned(&mut self) -> &'static str {
        self.pick(&["u8", "u8", "u8", "u8", "u8", "u8", "u16", "u16be", "u24", "u32le", "u64"])
    }

    /// Declares a `let` field with no formula, and gives its name.
    pub(super) fn derived(&mut self) -> String {
        let name = self.name("f");
        let ty = if self.one_in(5) { self.pick(&["leb128", "vlq", "sleb128", "i8"]) } else { self.unsigned() };
        match self.rng.u8(..10) {
            0 => self.line(format!("bits u8 {{ let {name}: u6, let _: u2 = 0 or any }}")),
            1..=3 => self.line_anywhere(format!("let {name}: {ty},")),
            _ => self.line(format!("let {name}: {ty},")),
        }
        if self.one_in(3) {
            self.know(&name, Kind::Int);
        }
        name
    }

    /// A length that a new `let` field is derived from.
    pub(super) fn derived_length(&mut self) -> String {
        let (other, name) = (self.number(), self.derived());
        match self.rng.u8(..16) {
            0 => format!("{name} - 1"),
            1 => format!("{name} + 1"),
            2 => format!("{name} * 2"),
            3 => format!("{name} - {other}"),
            4 => format!("1 << {name}"),
            5 => format!("{name} - here"),
            _ => name,
        }
    }

    /// An expression or a prefix.
    pub(super) fn count(&mut self, spot: Spot) -> String {
        match self.rng.u8(..10) {
            0..=2 if spot.is_field => self.derived_length(),
            3 | 4 => self.pick(&["1", "2", "2", "3"]).into(),
            5 => self.number(),
            _ => format!("prefix {}", self.unsigned()),
        }
    }

    /// The same, or `rest`.
    pub(super) fn size(&mut self, spot: Spot) -> String {
        if spot.is_open && self.one_in(2) { "rest".into() } else { self.count(spot) }
    }

    fn terminator(&mut self) -> &'static str {
        self.pick(&["nul", "nul", "before \"\\x01\"", "before \"AA\"", "before \"\\0\\x01\""])
    }
}

pub fn integer(draft: &mut Draft, _: Spot) -> Type {
    let text =
        if draft.one_in(5) { draft.pick(&["i8", "i16", "i24be", "i32", "u40", "i64"]) } else { draft.unsigned() };
    Type::new(text, Kind::Int).with(draft.small())
}

fn varint(draft: &mut Draft, _: Spot) -> Type {
    Type::new(draft.pick(&["leb128", "sleb128", "vlq"]), Kind::Int).with(draft.small())
}

fn float(draft: &mut Draft, _: Spot) -> Type {
    Type::new(draft.pick(&["f16", "f32", "f32be", "f64"]), Kind::Opaque).with(draft.pick(&["0.0", "1.5"]))
}

fn boolean(draft: &mut Draft, _: Spot) -> Type {
    Type::new(draft.pick(&["bool", "bool", "bool as u16"]), Kind::Bool).with(draft.pick(&["true", "false"]))
}

fn run(draft: &mut Draft, spot: Spot) -> Type {
    let extent = match draft.rng.u8(..8) {
        0 => draft.terminator().into(),
        1 => format!("padded {}", if draft.one_in(2) { draft.number() } else { "3".into() }),
        _ => draft.size(spot),
    };
    let has_value = extent.starts_with("prefix") || extent == "nul";
    let ty = Type::new(format!("{}[{extent}]", draft.pick(&["bytes", "str", "text"])), Kind::Run);
    if has_value { ty.with(draft.pick(&["\"\"", "\"A\""])) } else { ty }
}

fn array(draft: &mut Draft, spot: Spot) -> Type {
    let item = draft.ty(Spot::default());
    let end = match draft.rng.u8(..10) {
        0 => draft.terminator().into(),
        1 => format!("until {}", draft.with_item(("it".into(), item.kind.clone()), Draft::condition)),
        2 | 3 => format!("bytes {}", draft.count(spot)),
        4 if draft.one_in(4) => draft.pick(&["0", "17", "33"]).into(),
        _ => draft.size(spot),
    };
    let ty = Type::new(format!("[{}; {end}]", item.text), Kind::Array(item.kind.into()));
    if end.starts_with("prefix") { ty.with("[]") } else { ty }
}

fn conditional(draft: &mut Draft, _: Spot) -> Type {
    let pairs = [
        ("u8", "u16", Kind::Int),
        ("i8", "u32", Kind::Int),
        ("leb128", "u8", Kind::Int),
        ("u16le", "u16be", Kind::Int),
        ("str[nul]", "str[prefix u8]", Kind::Run),
        ("bytes[1]", "bytes[2]", Kind::Run),
        ("[u8; prefix u8]", "[u8; nul]", Kind::Array(Kind::Int.into())),
    ];
    let (then, otherwise, kind) = draft.pick(&pairs);
    Type::new(format!("if {} {{ {then} }} else {{ {otherwise} }}", draft.condition()), kind)
}

fn packed(draft: &mut Draft, spot: Spot) -> Type {
    let (content, kind) = match draft.one_in(2) {
        true => (format!("<{}>", decls::content(draft).text), Kind::Opaque),
        false => (String::new(), Kind::Packed),
    };
    let codec = match draft.rng.u8(..12) {
        0 => format!("if {} {{ qmk_rle }} else {{ none }}", draft.condition()),
        1 => decls::custom_codec(draft),
        2..=6 => draft.pick(&["zlib", "deflate", "zlib_no_adler", "lz4", "qmk_rle"]).into(),
        _ => "none".into(),
    };
    let decoded = match draft.rng.u8(..if codec == "lz4" { 2 } else { 8 }) {
        0 | 1 if spot.is_field => format!(", size: {}", draft.derived()),
        0 => format!(", size: {}", draft.number()),
        1 if codec == "lz4" => ", size: 2".into(),
        2 if spot.is_field => {
            let name = draft.name("f");
            draft.line(format!("let {name}: u8,"));
            format!(", hint: {name}")
        }
        _ => String::new(),
    };
    let stored = match &*codec {
        "zlib" | "deflate" if draft.one_in(2) => "stream".into(),
        _ if draft.one_in(2) => "prefix u8".into(),
        _ => draft.size(spot),
    };
    Type::new(format!("packed{content}({codec}{decoded})[{stored}]"), kind)
}

fn offset_table(draft: &mut Draft, spot: Spot) -> Type {
    let (item, int) = (decls::structure(draft, Spot::default()), draft.unsigned());
    let base = draft.pick(&["", "", "", " from 1", " from here"]);
    draft.needs_heap = true;
    Type::new(format!("[{} at {int}{base}; {}]", item.text, draft.count(spot)), Kind::Array(item.kind.into()))
}
