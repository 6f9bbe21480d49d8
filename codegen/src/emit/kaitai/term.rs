//! Pieces of Kaitai's expression language.

use std::fmt;

/// How tightly each kind of term binds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Choice,
    Or,
    And,
    Not,
    Comparison,
    Bitwise,
    Sum,
    Product,
    Atom,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Term {
    text: String,
    rank: Rank,
    /// It is a number that cannot be negative.
    pub natural: bool,
    /// It is a string that begins after this many of these bytes. Kaitai cannot slice them.
    pub skipped: usize,
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl From<Term> for serde_json::Value {
    fn from(term: Term) -> Self {
        term.text.parse::<i32>().map_or_else(|_| term.text.into(), Self::from)
    }
}

impl Term {
    fn new(text: String, rank: Rank) -> Self {
        Self { text, rank, natural: false, skipped: 0 }
    }

    /// A name, or a path of them.
    pub fn atom(text: impl Into<String>) -> Self {
        Self::new(text.into(), Rank::Atom)
    }

    pub fn number(number: i128) -> Self {
        Self::new(number.to_string(), if number < 0 { Rank::Choice } else { Rank::Atom }).natural_if(number >= 0)
    }

    pub fn truth(truth: bool) -> Self {
        Self::atom(truth.to_string())
    }

    pub fn bytes(bytes: &[u8]) -> Self {
        Self::atom(if bytes.is_empty() { "[].as<bytes>".into() } else { format!("{bytes:?}") })
    }

    /// Where the stream has been read up to.
    pub fn position() -> Self {
        Self::atom("_io.pos").natural_if(true)
    }

    pub fn natural_if(self, natural: bool) -> Self {
        Self { natural, ..self }
    }

    pub fn is(&self, truth: bool) -> bool {
        self.text == truth.to_string()
    }

    fn within(&self, least: Rank) -> String {
        if self.rank < least { format!("({self})") } else { self.text.clone() }
    }

    pub fn dot(&self, member: &str) -> Self {
        Self::atom(format!("{}.{member}", self.within(Rank::Atom)))
    }

    pub fn index(&self, index: &Self) -> Self {
        Self::atom(format!("{}[{index}]", self.within(Rank::Atom)))
    }

    /// The enum of which this is the number, if it is spelled so.
    pub fn as_enum(&self) -> Option<Self> {
        self.text.strip_suffix(".to_i").filter(|_| self.rank == Rank::Atom).map(Self::atom)
    }

    /// An arithmetic, bitwise or comparing operator. `/` and `%` round down, as Kaitai's do.
    pub fn op(&self, sign: &str, right: &Self) -> Self {
        let (rank, least) = match sign {
            "+" | "-" if right.text == "0" => return self.clone(),
            "+" if self.text == "0" => return right.clone(),
            "*" | "/" if right.text == "1" => return self.clone(),
            ">>" if right.text == "0" => return self.clone(),
            "+" | "-" => (Rank::Sum, [Rank::Sum, Rank::Product]),
            "*" | "/" | "%" => (Rank::Product, [Rank::Product, Rank::Atom]),
            "&" | "|" | "^" | "<<" | ">>" => (Rank::Bitwise, [Rank::Atom; 2]),
            _ => (Rank::Comparison, [Rank::Sum; 2]),
        };
        let text = format!("{} {sign} {}", self.within(least[0]), right.within(least[1]));
        Self::new(text, rank).natural_if(self.natural && right.natural && sign != "-")
    }

    pub fn not(&self) -> Self {
        match self.text.strip_prefix("not ") {
            _ if self.is(true) || self.is(false) => Self::truth(self.is(false)),
            Some(inner) if self.rank == Rank::Not => Self::atom(inner),
            _ => Self::new(format!("not {}", self.within(Rank::Atom)), Rank::Not),
        }
    }

    pub fn and(&self, right: &Self) -> Self {
        self.joined(right, "and", Rank::And, true)
    }

    pub fn or(&self, right: &Self) -> Self {
        self.joined(right, "or", Rank::Or, false)
    }

    fn joined(&self, right: &Self, word: &str, rank: Rank, neutral: bool) -> Self {
        if self.is(neutral) || right.is(!neutral) {
            right.clone()
        } else if right.is(neutral) || self.is(!neutral) {
            self.clone()
        } else {
            Self::new(format!("{} {word} {}", self.within(rank), right.within(rank)), rank)
        }
    }

    /// `then` if this holds, and else `otherwise`.
    pub fn choose(&self, then: &Self, otherwise: &Self) -> Self {
        match () {
            () if self.is(true) || then == otherwise => then.clone(),
            () if self.is(false) => otherwise.clone(),
            () if otherwise.is(false) => self.and(then),
            () if then.is(false) => self.not().and(otherwise),
            () if then.is(true) => self.or(otherwise),
            () => Self {
                text: format!("{} ? {} : {otherwise}", self.within(Rank::Or), then.within(Rank::Or)),
                rank: Rank::Choice,
                natural: then.natural && otherwise.natural,
                skipped: then.skipped,
            },
        }
    }

    /// The value of these `bits` in two's complement.
    pub fn sign_extended(&self, bits: u32) -> Self {
        self.op("<", &Self::number(1 << (bits - 1))).choose(self, &self.op("-", &Self::number(1 << bits)))
    }

    /// The number of bytes in a string.
    pub fn length(&self) -> Self {
        self.dot("length").op("-", &Self::number(self.skipped as i128)).natural_if(true)
    }

    /// Whether a string begins with `prefix`, given that it is long enough.
    pub fn begins_with(&self, prefix: &[u8]) -> Self {
        let test = |(index, byte): (usize, &u8)| {
            self.index(&Self::number((self.skipped + index) as i128)).op("==", &Self::number((*byte).into()))
        };
        prefix.iter().enumerate().map(test).fold(Self::truth(true), |all, test| all.and(&test))
    }
}

/// A type with its arguments.
pub(super) fn applied(ty: &str, arguments: &[Term]) -> String {
    let arguments: Vec<_> = arguments.iter().map(Term::to_string).collect();
    if arguments.is_empty() { ty.into() } else { format!("{ty}({})", arguments.join(", ")) }
}
