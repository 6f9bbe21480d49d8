//! Expressions as Rust.

use formwork_runtime::Checksum;

use super::layout::{binding, can_fail};
use super::scope::{Scope, Side};
use super::{enums, rust_type};
use crate::emit::rust::text::byte_string;
use crate::model::binary::*;
use crate::model::names::{type_name, value_name};

/// How tightly a method call binds, and how loosely an `if` does. Operators are between the two.
const POSTFIX: u8 = 20;
pub(super) const PREFIX: u8 = 10;
const LOOSE: u8 = 0;

const ZERO: &str = "rt::Int::ZERO";

pub(super) struct Rust {
    pub text: String,
    pub power: u8,
}

pub(super) fn call(text: String) -> Rust {
    Rust { text, power: POSTFIX }
}

impl Rust {
    /// The text, in parentheses unless it binds at least this tightly.
    pub fn at(self, power: u8) -> String {
        if self.power < power { format!("({})", self.text) } else { self.text }
    }

    pub fn receiver(self) -> String {
        self.at(POSTFIX)
    }

    /// As the body of a closure that gives a `Result`.
    pub fn result(self) -> String {
        match self.text.strip_suffix('?') {
            Some(fallible) if self.power == POSTFIX => fallible.into(),
            _ => format!("Ok({})", self.text),
        }
    }

    /// As an operand of `&&`.
    pub fn conjunct(self) -> String {
        self.at(2)
    }
}

pub(super) fn checksum_path(algorithm: Checksum) -> String {
    if let Checksum::Crc { bits, poly, init, xor, reflected } = algorithm {
        let numbers = format!("bits: {bits}, poly: {poly:#X}, init: {init:#X}, xor: {xor:#X}");
        return format!("rt::Checksum::Crc {{ {numbers}, reflected: {reflected} }}");
    }
    format!("rt::Checksum::{algorithm:?}")
}

/// The variable for the number that is kept under `key`. No other ends in an underscore after such a name.
pub(super) fn was_variable(key: &str) -> String {
    value_name(key) + "_"
}

impl<'m> Scope<'m> {
    /// A number as the schema spells it.
    pub fn spelled(&self, number: i128) -> String {
        self.format.spelled(number, self.near.get())
    }

    /// The same where nothing else gives it a type.
    fn literal(&self, number: i128) -> String {
        let suffix = if i32::try_from(number).is_ok() {
            ""
        } else if i64::try_from(number).is_ok() {
            "_i64"
        } else {
            "_i128"
        };
        self.spelled(number) + suffix
    }

    /// The pattern for a new loop item, and what `body` gives with that item in scope.
    pub fn with_item(&self, body: impl FnOnce() -> String) -> (String, String) {
        let depth = self.items.replace(self.items.get() + 1);
        let body = body();
        self.items.set(depth);
        (binding(&self.item(depth), &body), body)
    }

    /// What a place begins with, and whether that is an `Option`.
    pub fn root(&self, root: Root) -> (String, bool) {
        match root {
            Root::Param(index) => (self.param(index), false),
            Root::Item(depth) => (self.item(depth), false),
            Root::Field(id) => match self.field(id) {
                Field { role: Role::Derived(Formula::Magic(bytes), _), .. } => (byte_string(bytes), false),
                field => (value_name(&field.name), field.when.is_some() && field.is_stored()),
            },
        }
    }

    /// What `leaf` makes of a place, or `absent` if the place is not there. With `optional_leaf`, it may be given an
    /// `Option`.
    fn reach(&self, place: &Place, absent: &str, optional_leaf: bool, leaf: &dyn Fn(String) -> Rust) -> Rust {
        let (code, optional) = self.root(place.root);
        let mut options = Vec::new();
        let it = self.free("it");
        let mut open = |option: String| {
            options.push(option);
            it.clone()
        };
        let (mut code, mut optional) = (code, optional);
        for access in &place.path {
            if optional {
                code = open(format!("{code}.as_ref()"));
            }
            (code, optional) = match access {
                Access::Field(decl, id) => {
                    let field = &self.format[*decl].fields()[id.0];
                    (format!("{code}.{}", value_name(&field.name)), field.when.is_some())
                }
                Access::Variant(decl, index) => (
                    open(format!("{code}.{}()", super::unions::accessor(&self.format[*decl].variants()[*index]))),
                    false,
                ),
                Access::Index(Expr::Int(0)) => (open(format!("{code}.first()")), false),
                Access::Index(index) => (open(format!("{code}.get({}.index())", self.number(index).receiver())), false),
            };
        }
        if optional && !optional_leaf {
            code = open(format!("{code}.as_ref()"));
        }
        // A function is given a reference to a field already.
        let is_lent = |code: &str| self.side.get() == Side::Apart && !code.contains('.');
        options.into_iter().rfold(leaf(code), |inner, option| {
            let (it, can_fail) = (binding(&it, &inner.text), can_fail(&inner.text));
            match (absent, &*inner.text) {
                ("false", "true") => call(format!("{option}.is_some()").replace(".as_ref().is_some()", ".is_some()")),
                (_, text) if can_fail => Rust {
                    text: format!("if let Some({it}) = {option} {{ {text} }} else {{ {absent} }}"),
                    power: LOOSE,
                },
                ("false", text) => call(format!("{option}.is_some_and(|{it}| {text})")),
                (ZERO, text) if option.strip_suffix(".as_ref()").is_some_and(|own| !is_lent(own)) => {
                    call(format!("rt::or_zero(&{}, |{it}| {text})", option.trim_end_matches(".as_ref()")))
                }
                (_, text) => call(format!("{option}.map_or({absent}, |{it}| {text})")),
            }
        })
    }

    /// The last field on the way to a place, for the path of an error.
    fn label(&self, place: &Place) -> &'m str {
        let named = |access: &Access| {
            if let Access::Field(decl, id) = access { Some(&self.format[*decl].fields()[id.0]) } else { None }
        };
        let root = if let Root::Field(id) = place.root { Some(self.field(id)) } else { None };
        place.path.iter().rev().find_map(named).or(root).map_or("", |field| &field.name)
    }

    fn branches(&self, test: &Expr, then: &Expr, otherwise: &Expr, branch: &dyn Fn(&Expr) -> Rust) -> Rust {
        let otherwise = match (otherwise, branch(otherwise).text) {
            (Expr::If(..), chained) if chained.starts_with("if ") => chained,
            (_, last) => format!("{{ {last} }}"),
        };
        Rust {
            text: format!("if {} {{ {} }} else {otherwise}", self.truth(test).at(1), branch(then).text),
            power: LOOSE,
        }
    }

    fn own_call(&self, function: usize, arguments: &[Expr]) -> Rust {
        let arguments: Vec<_> = arguments.iter().map(|argument| self.operand(argument).text).collect();
        call(format!("self::{}({})", value_name(&self.format.functions[function].name), arguments.join(", ")))
    }

    fn fold(&self, fold: Fold, place: &Place, body: &Expr) -> Rust {
        let (item, body) =
            self.with_item(|| if fold == Fold::Sum { self.number(body) } else { self.truth(body) }.result());
        let (name, absent) = match fold {
            Fold::All => ("all", "true"),
            Fold::Any => ("any", "false"),
            Fold::Sum => ("sum", "rt::Int::ZERO"),
        };
        self.reach(place, absent, false, &|array| {
            call(format!("rt::{name}({}, |{item}| {body})?", self.counted(place, &array)))
        })
    }

    /// The items of an array. Going through them counts as work inside a loop, or if every record may be lent them.
    fn counted(&self, place: &Place, array: &str) -> String {
        // A function of its own is given an array as a slice.
        let is_slice = self.side.get() == Side::Apart
            && matches!(place.shape, Shape::Array(..))
            && array == self.root(place.root).0;
        let items =
            if is_slice && !matches!(place.root, Root::Item(_)) { array.into() } else { format!("&{array}[..]") };
        match (self.items.get(), place.root) {
            (0, Root::Field(_) | Root::Item(_)) => items,
            (0, Root::Param(_)) => format!("{}.look().counted({items})?", self.cx),
            _ if self.is_while.get() => format!("{}.look().counted({items})?", self.cx),
            _ => format!("{}.counted({items})?", self.state()),
        }
    }

    /// An array as an argument.
    pub fn lent(&self, argument: &Expr) -> String {
        let Expr::Get(place) = argument else { unreachable!("the checker gives an array here") };
        if matches!(place.root, Root::Param(_)) && place.path.is_empty() {
            return format!("rt::Items::clone({})", self.root(place.root).0);
        }
        self.reach(place, "rt::lend(&[])", false, &|array| call(format!("rt::lend({})", self.counted(place, &array))))
            .text
    }

    /// Anything that implements `AsInt`, so that a constant can stay bare.
    pub fn operand(&self, expr: &Expr) -> Rust {
        if let Expr::Int(number) = expr {
            return Rust { text: self.literal(*number), power: PREFIX };
        }
        if let Expr::Value(decl, index) = expr {
            return call(enums::value_path(&self.format[*decl], *index));
        }
        if let Expr::Mark(id) = expr {
            return call(self.mark(*id).into());
        }
        let direct = if let Expr::Get(place) = expr { self.direct(place) } else { None };
        direct.or_else(|| self.arithmetic(expr)).or_else(|| self.complement(expr)).unwrap_or_else(|| self.number(expr))
    }

    /// An `rt::Int`.
    pub fn number(&self, expr: &Expr) -> Rust {
        let (cx, state) = (&self.cx, self.state());
        if let Some(native) = self.arithmetic(expr).or_else(|| self.complement(expr)) {
            return call(format!("rt::int({})", native.text));
        }
        match expr {
            Expr::Get(Place { root: Root::Param(index), path, shape })
                if path.is_empty() && self.side.get() != Side::Function && *shape != Shape::Bool =>
            {
                call(self.param(*index))
            }
            Expr::Get(place) => self.reach(place, ZERO, true, &|value| call(format!("{value}.int()"))),
            _ if self.format.is_bool(expr) => call(format!("rt::int({})", self.truth(expr).text)),
            Expr::Int(_) | Expr::Value(..) => call(format!("rt::int({})", self.operand(expr).text)),
            Expr::Len(place)
                if place.path.is_empty() && self.streamed.writable.map(Root::Field) == Some(place.root) =>
            {
                call(format!("{cx}.total({}.len())", self.root(place.root).0))
            }
            Expr::Len(place) => self.reach(place, ZERO, false, &|value| match place.shape {
                Shape::Packed(_) => call(format!("{value}.length({:?})?", self.label(place))),
                Shape::Array(..) | Shape::Shared(_) => call(format!("rt::int({value}.len())")),
                Shape::Bytes | Shape::Str | Shape::Text => call(format!("rt::int({value}.stored().len())")),
                Shape::Int { .. } | Shape::Float { .. } | Shape::Bool | Shape::Named(_) => {
                    unreachable!("these have no length")
                }
            }),
            Expr::Width(string) => call(format!("rt::int({}.stored().len())", self.string(string).receiver())),
            Expr::Tag(place) => self.reach(place, ZERO, false, &|value| call(format!("{value}.tag().int()"))),
            Expr::Digest(algorithm, place) => self.reach(place, ZERO, false, &|value| {
                let algorithm = checksum_path(*algorithm);
                call(match place.shape.is_string() {
                    true => format!("{state}.look().digest({value}.stored(), {algorithm})?"),
                    false => format!("{value}.digest({:?}, {algorithm})?", self.label(place)),
                })
            }),
            Expr::Was(key, _) => call(was_variable(key)),
            Expr::Binary(op, left, right) => self.binary(*op, left, right),
            Expr::If(test, then, otherwise) => self.branches(test, then, otherwise, &|branch| self.number(branch)),
            Expr::Call(function, arguments) => self.own_call(*function, arguments),
            Expr::Over(fold, place, body) => self.fold(*fold, place, body),
            Expr::Here => call(format!("{state}.here()")),
            Expr::Mark(id) => call(format!("{}.int()", self.mark(*id))),
            Expr::FileSize => call(format!("{state}.file_size()")),
            Expr::Peek(int, offset) => {
                call(format!("{cx}.peek({}, {})", self.int_form(*int), self.number(offset).text))
            }
            Expr::Bool(_)
            | Expr::Has(_)
            | Expr::Is(..)
            | Expr::Not(_)
            | Expr::Within(..)
            | Expr::PeekIs(..)
            | Expr::Fits(..)
            | Expr::Reads
            | Expr::Bytes(_)
            | Expr::After(..)
            | Expr::Codec(_)
            | Expr::CustomCodec(_) => unreachable!("the checker gives a number here"),
        }
    }

    fn binary(&self, op: Op, left: &Expr, right: &Expr) -> Rust {
        let Some((symbol, power)) = op.infix() else {
            let method = [(Op::Min, "min"), (Op::Max, "max"), (Op::Doublings, "doublings"), (Op::Changed, "changed")]
                .into_iter()
                .find(|(other, _)| *other == op)
                .map_or("has", |(_, name)| name);
            return call(format!("{}.{method}({})", self.number(left).receiver(), self.operand(right).text));
        };
        // Nobody remembers how the bit operators rank, so they always get parentheses.
        let is_bitwise = |power| (4..=7).contains(&power);
        let side = |side: Rust, least: u8| match side.power {
            inner if inner != power && inner < PREFIX && (is_bitwise(inner) || is_bitwise(power)) => side.at(PREFIX),
            _ => side.at(least),
        };
        let left = side(self.number(left), power + u8::from(op.gives_bool()));
        Rust { text: format!("{left} {symbol} {}", side(self.operand(right), power + 1)), power }
    }

    /// A `bool`.
    pub fn truth(&self, expr: &Expr) -> Rust {
        let cx = &self.cx;
        let stored = |string: &Expr| format!("{}.stored()", self.string(string).receiver());
        let compared =
            |string: &Expr| if let Expr::Bytes(bytes) = string { byte_string(bytes) } else { stored(string) };
        match expr {
            Expr::Bool(truth) => call(truth.to_string()),
            Expr::Get(place) => self
                .direct(place)
                .filter(|_| place.shape == Shape::Bool)
                .unwrap_or_else(|| self.reach(place, "false", true, &|value| call(format!("{value}.is_true()")))),
            Expr::Tag(_) => call(format!("{}.is_true()", self.number(expr).receiver())),
            Expr::Has(place) => self.reach(place, "false", false, &|_| call("true".into())),
            Expr::Is(place, index) => self.reach(place, "false", false, &|value| {
                let variant =
                    place.shape.decl().map(|decl| super::unions::tester(&self.format[decl].variants()[*index]));
                call(format!("{value}.{}()", variant.unwrap_or_default()))
            }),
            Expr::Not(inner) => match self.truth(inner) {
                inner if inner.power == POSTFIX && !inner.text.contains(".is_some") => {
                    Rust { text: format!("!{}", inner.text), power: PREFIX }
                }
                inner
                    if inner.power == POSTFIX
                        && inner.text.ends_with(".is_some()")
                        && inner.text.matches('(').count() == 1 =>
                {
                    call(inner.text.replace(".is_some()", ".is_none()"))
                }
                inner => call(format!("rt::not({})", inner.text)),
            },
            Expr::Binary(op @ (Op::And | Op::Or), left, right) => {
                let (symbol, power) = op.infix().unwrap_or_default();
                // Lints would rewrite two native comparisons of one field, or call them redundant.
                let is_pair = compared_place(left).is_some() && compared_place(left) == compared_place(right);
                let side = |side: &Expr| {
                    if let Expr::Binary(op, left, right) = side
                        && is_pair
                        && !matches!(op, Op::Eq | Op::Ne)
                    {
                        return self.binary(*op, left, right);
                    }
                    self.truth(side)
                };
                Rust { text: format!("{} {symbol} {}", side(left).at(power), side(right).at(power)), power }
            }
            Expr::Binary(Op::Same, left, right) => {
                Rust { text: format!("{} == {}", stored(left), compared(right)), power: 3 }
            }
            Expr::Binary(Op::StartsWith, left, right) => {
                call(format!("{}.starts_with({})", stored(left), compared(right)))
            }
            Expr::Binary(op, left, right) => {
                self.comparison(*op, left, right).unwrap_or_else(|| self.binary(*op, left, right))
            }
            Expr::If(test, then, otherwise) => self.branches(test, then, otherwise, &|branch| self.truth(branch)),
            Expr::Within(number, low, high) => self.in_range(number, *low, *high).unwrap_or_else(|| {
                call(format!(
                    "{}.within({}, {})",
                    self.number(number).receiver(),
                    self.literal(*low),
                    self.literal(*high)
                ))
            }),
            Expr::Call(function, arguments) => self.own_call(*function, arguments),
            Expr::Over(fold, place, body) => self.fold(*fold, place, body),
            Expr::PeekIs(bytes, offset) => {
                call(format!("{cx}.peek_is({}, {})", byte_string(bytes), self.number(offset).text))
            }
            Expr::Fits(ty, shape) => {
                call(format!("{cx}.fits::<{}>({})?", rust_type(self.format, shape), self.form(ty, shape)))
            }
            Expr::Reads => {
                call(format!("rt::reads_cleanly::<{}>({cx})", type_name(&self.format[self.format.root].name)))
            }
            Expr::Int(_)
            | Expr::Value(..)
            | Expr::Len(_)
            | Expr::Digest(..)
            | Expr::Width(_)
            | Expr::Was(..)
            | Expr::Here
            | Expr::Mark(_)
            | Expr::FileSize
            | Expr::Peek(..)
            | Expr::Bytes(_)
            | Expr::After(..)
            | Expr::Codec(_)
            | Expr::CustomCodec(_) => unreachable!("the checker gives a bool here"),
        }
    }

    /// Anything that implements `AsBytes`.
    #[expect(clippy::wildcard_enum_match_arm, reason = "the checker gives one of a few kinds here")]
    pub fn string(&self, expr: &Expr) -> Rust {
        match expr {
            Expr::Bytes(bytes) => call(byte_string(bytes)),
            Expr::Get(place) => match self.reach(place, "rt::Bytes::new()", true, &call) {
                direct if !direct.text.contains('|') => direct,
                _ => self.owned_string(expr),
            },
            Expr::After(string, skipped) => {
                call(format!("{}.stored().get({skipped}..).unwrap_or_default()", self.string(string).receiver()))
            }
            _ => self.owned_string(expr),
        }
    }

    /// An `rt::Bytes`.
    #[expect(clippy::wildcard_enum_match_arm, reason = "the checker gives one of a few kinds here")]
    pub fn owned_string(&self, expr: &Expr) -> Rust {
        const EMPTY: &str = "rt::Bytes::new()";
        match expr {
            Expr::Get(place) => self.reach(place, EMPTY, true, &|value| call(format!("{value}.to_stored()"))),
            Expr::Tag(place) => self.reach(place, EMPTY, false, &|value| call(format!("{value}.tag()"))),
            Expr::If(test, then, otherwise) => {
                self.branches(test, then, otherwise, &|branch| self.owned_string(branch))
            }
            _ => call(format!("{}.to_stored()", self.string(expr).receiver())),
        }
    }

    /// An `rt::Codec`.
    #[expect(clippy::wildcard_enum_match_arm, reason = "the checker gives one of a few kinds here")]
    pub fn codec(&self, expr: &Expr) -> Rust {
        match expr {
            Expr::Codec(codec) => call(format!("rt::Codec::{codec:?}")),
            Expr::CustomCodec(index) => call(format!("rt::Codec::Custom(&{})", self.format.codecs[*index].path)),
            Expr::If(test, then, otherwise) => self.branches(test, then, otherwise, &|branch| self.codec(branch)),
            Expr::Call(function, arguments) => self.own_call(*function, arguments),
            _ => unreachable!("the checker gives a codec here"),
        }
    }
}

/// The field that a comparison has on its left.
fn compared_place(expr: &Expr) -> Option<&Place> {
    let Expr::Binary(Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, left, _) = expr else { return None };
    left.place()
}
