//! Expressions over what has been read.

use super::{Draft, Feature, Kind, Place};

type Expr = fn(&mut Draft) -> Option<String>;

const NUMBERS: &[Feature<Expr>] = &[
    (12, int_field),
    (3, length),
    (4, arithmetic),
    (1, choice),
    (1, matching),
    (1, builtin),
    (2, position),
    (1, sum),
    (1, constant),
    (1, function),
    (1, enum_number),
];

const CONDITIONS: &[Feature<Expr>] = &[
    (8, comparison),
    (5, bool_field),
    (3, flag),
    (3, enum_value),
    (3, variant),
    (2, string),
    (1, pattern),
    (2, logic),
    (1, presence),
    (2, quantifier),
    (1, bytes_left),
];

/// The place, and all that can be reached from it.
fn reach((name, kind): Place, found: &mut Vec<Place>) {
    match &kind {
        Kind::Array(item) => reach((format!("{name}[{}]", name.len() % 2), (**item).clone()), found),
        Kind::Struct(members) | Kind::Union(members) => {
            members.iter().for_each(|(member, kind)| reach((format!("{name}.{member}"), kind.clone()), found));
        }
        _ => {}
    }
    found.push((name, kind));
}

impl Draft {
    /// A value of a kind that is `wanted`, more often a recent one.
    pub(super) fn place(&mut self, wanted: impl Fn(&Kind) -> bool) -> Option<Place> {
        let mut found = Vec::new();
        self.record.places.iter().for_each(|place| reach(place.clone(), &mut found));
        found.retain(|(_, kind)| wanted(kind));
        let last = found.len().checked_sub(1)?;
        Some(found.swap_remove(self.rng.usize(..=last).max(self.rng.usize(..=last))))
    }

    pub(super) fn span(&mut self) -> Option<String> {
        self.rng.choice(&self.record.spans).cloned()
    }

    pub(super) fn small(&mut self) -> String {
        self.pick(&["0", "1", "1", "2", "2", "3"]).into()
    }

    /// One of `features`, unless it does not apply here or the expression is deep enough.
    fn expr(&mut self, features: &[Feature<Expr>]) -> Option<String> {
        self.nesting += 1;
        let expr = if self.nesting <= 3 { self.feature(features)(self) } else { None };
        self.nesting -= 1;
        expr
    }

    pub(super) fn number(&mut self) -> String {
        (0..2).find_map(|_| self.expr(NUMBERS)).unwrap_or_else(|| self.small())
    }

    pub(super) fn condition(&mut self) -> String {
        (0..8).find_map(|_| self.expr(CONDITIONS)).unwrap_or_else(|| "file_size % 2 == 0".into())
    }

    /// What `write` gives when it can also use an item, which is then the likeliest value.
    pub(super) fn with_item(&mut self, item: Place, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.record.places.clone();
        if !self.one_in(3) {
            self.record.places.clear();
        }
        self.record.places.push(item);
        let text = write(self);
        self.record.places = outer;
        text
    }

    /// `x in array`, and the item `x`.
    pub(super) fn each(&mut self) -> Option<(String, Place)> {
        let (array, Kind::Array(item)) = self.place(|kind| matches!(kind, Kind::Array(_)))? else { return None };
        let name = self.name("x");
        Some((format!("{name} in {array}"), (name, *item)))
    }
}

fn int_field(draft: &mut Draft) -> Option<String> {
    Some(draft.place(|kind| *kind == Kind::Int)?.0)
}

fn length(draft: &mut Draft) -> Option<String> {
    Some(format!("len({})", draft.place(|kind| matches!(kind, Kind::Run | Kind::Array(_) | Kind::Packed))?.0))
}

fn arithmetic(draft: &mut Draft) -> Option<String> {
    let (left, op) = (draft.number(), draft.pick(&["+", "+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"]));
    let right = if draft.one_in(3) { draft.number() } else { draft.pick(&["1", "2", "3"]).into() };
    Some(format!("({left} {op} {right})"))
}

fn choice(draft: &mut Draft) -> Option<String> {
    Some(format!("(if {} {{ {} }} else {{ {} }})", draft.condition(), draft.number(), draft.small()))
}

fn matching(draft: &mut Draft) -> Option<String> {
    Some(format!("(match {} {{ 0 => {}, 1 | 3..=5 => 2, _ => {} }})", int_field(draft)?, draft.number(), draft.small()))
}

fn builtin(draft: &mut Draft) -> Option<String> {
    let (number, other) = (draft.number(), draft.small());
    Some(draft.pick(&[
        format!("min({number}, 3)"),
        format!("max({number}, {other})"),
        format!("abs({other} - {number})"),
    ]))
}

fn position(draft: &mut Draft) -> Option<String> {
    Some(match draft.rng.u8(..6) {
        0 => draft.pick(&["(here % 3)", "(file_size % 3)", "(file_size - here)"]).into(),
        1 => draft.pick(&["here", "file_size"]).into(),
        2 => format!("({}({}) % 4)", draft.pick(&["start", "end"]), draft.span()?),
        _ => format!("sizeof({})", draft.span()?),
    })
}

fn sum(draft: &mut Draft) -> Option<String> {
    let (each, item) = draft.each()?;
    let term = if draft.is_harder && draft.one_in(3) { Draft::condition } else { Draft::number };
    Some(format!("sum({each}: {})", draft.with_item(item, term)))
}

fn constant(draft: &mut Draft) -> Option<String> {
    let (name, value) = (draft.name("C"), draft.small());
    draft.declare(format!("const {name} = {value};"));
    Some(name)
}

fn function(draft: &mut Draft) -> Option<String> {
    let (name, body) = (draft.name("g"), draft.pick(&["(n + 1) / 2", "n % 3", "if n > 1 { 2 } else { n }"]));
    draft.declare(format!("fn {name}(n: u32) = {body};"));
    Some(format!("{name}({})", draft.number()))
}

fn enum_number(draft: &mut Draft) -> Option<String> {
    Some(format!("({} & 3)", draft.place(|kind| matches!(kind, Kind::Enum(_) | Kind::Flags(_)))?.0))
}

fn comparison(draft: &mut Draft) -> Option<String> {
    let left = int_field(draft).filter(|_| !draft.one_in(4)).or_else(|| draft.expr(NUMBERS))?;
    let right = if draft.one_in(5) { draft.number() } else { draft.small() };
    Some(format!("{left} {} {right}", draft.pick(&["==", "!=", "!=", "<", "<=", ">", ">="])))
}

fn bool_field(draft: &mut Draft) -> Option<String> {
    Some(draft.place(|kind| *kind == Kind::Bool)?.0)
}

fn flag(draft: &mut Draft) -> Option<String> {
    let (name, Kind::Flags(flags)) = draft.place(|kind| matches!(kind, Kind::Flags(_)))? else { return None };
    Some(format!("{name}.{}", draft.pick(&flags)))
}

fn enum_value(draft: &mut Draft) -> Option<String> {
    let (name, Kind::Enum(values)) = draft.place(|kind| matches!(kind, Kind::Enum(_)))? else { return None };
    Some(format!("{name} {} {}", draft.pick(&["==", "!="]), draft.pick(&values)))
}

fn variant(draft: &mut Draft) -> Option<String> {
    let (name, Kind::Union(variants)) = draft.place(|kind| matches!(kind, Kind::Union(_)))? else { return None };
    Some(format!("{name} is {}", draft.rng.choice(variants)?.0))
}

fn string(draft: &mut Draft) -> Option<String> {
    let name = draft.place(|kind| *kind == Kind::Run)?.0;
    Some(format!("{name} {}", draft.pick(&["== \"A\"", "!= \"\"", "in \"A\"..", "!= \"B\""])))
}

fn pattern(draft: &mut Draft) -> Option<String> {
    Some(format!("{} in {}", int_field(draft)?, draft.pick(&["1..=2", "0 | 2", "0..=1 | 3"])))
}

fn logic(draft: &mut Draft) -> Option<String> {
    let (left, op) = (draft.condition(), draft.pick(&["&&", "||", "!"]));
    Some(if op == "!" { format!("!({left})") } else { format!("({left} {op} {})", draft.condition()) })
}

fn presence(draft: &mut Draft) -> Option<String> {
    let name = draft.span()?;
    draft.record.places.iter().any(|(field, _)| *field == name).then(|| format!("has({name})"))
}

fn quantifier(draft: &mut Draft) -> Option<String> {
    let (each, item) = draft.each()?;
    Some(format!("{}({each}: {})", draft.pick(&["all", "any"]), draft.with_item(item, Draft::condition)))
}

fn bytes_left(draft: &mut Draft) -> Option<String> {
    draft.one_in(2).then(|| draft.pick(&["here < file_size", "here + 2 <= file_size", "here % 2 == 0"]).into())
}
