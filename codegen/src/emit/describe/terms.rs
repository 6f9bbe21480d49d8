//! The terms that a reference page has to explain.

use std::cell::RefCell;
use std::collections::BTreeSet;

use formwork_runtime::Codec;

/// In the order in which they are explained.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Term {
    Offset,
    Number,
    Bool,
    String,
    Region,
    Rest,
    Default,
    Here,
    Peek,
    Fits,
    Reads,
    Len,
    Was,
    ZlibNoAdler,
    Lz4,
    QmkRle,
}

impl Term {
    /// The term for a codec whose name does not say enough.
    #[expect(clippy::wildcard_enum_match_arm, reason = "`Codec` is non-exhaustive")]
    pub fn of_codec(codec: Codec) -> Option<Self> {
        match codec {
            Codec::ZlibNoAdler => Some(Self::ZlibNoAdler),
            Codec::Lz4 => Some(Self::Lz4),
            Codec::QmkRle => Some(Self::QmkRle),
            _ => None,
        }
    }

    /// Its name and its meaning, in Markdown.
    fn explained(self) -> [&'static str; 2] {
        match self {
            Self::Offset => [
                "Offset",
                "Bytes from the start of the type. After something whose size varies, the count begins again at `+0`.",
            ],
            Self::Number => [
                "u16, i32, f32",
                "An unsigned integer, a signed one and an IEEE 754 float of that many bits. `be` or `le` after it overrides the byte order.",
            ],
            Self::Bool => ["bool", "0 or 1. Any other value is an error."],
            Self::String => ["string, text", "UTF-8. Other bytes are an error in a string, and are kept in text."],
            Self::Region => ["*region*", "The rows under it take up exactly its size, and none reads past its end."],
            Self::Rest => ["rest", "Up to the end of the enclosing region, or of the file."],
            Self::Default => ["Default", "The region may end before this field, which then has this value."],
            Self::Here => ["`here`", "The offset of that point from the start of the file."],
            Self::Peek => [
                "`peek(x, offset)`",
                "The integer of that type at an offset in the file, or whether that string is there.",
            ],
            Self::Fits => ["`fits(type)`", "Whether that type could be read and decoded at that point."],
            Self::Reads => ["`reads`", "Whether the whole file reads with no error and no warning."],
            Self::Len => ["`len(x)`", "The items of an array, the bytes of a string, or the decoded bytes of a block."],
            Self::Was => [
                "`was(x)`, `changed(x)`",
                "What a number was in the file that is being edited, and whether it is now another. These limit edits, not files.",
            ],
            Self::ZlibNoAdler => ["`zlib_no_adler`", "zlib (RFC 1950) that is written without its final Adler-32."],
            Self::Lz4 => ["`lz4`", "One LZ4 block, with no frame."],
            Self::QmkRle => [
                "`qmk_rle`",
                "A byte n below 128 is followed by a byte to repeat n times, and any other by n − 127 literal bytes.",
            ],
        }
    }
}

/// The terms that a page has used so far.
pub(crate) struct Terms(RefCell<BTreeSet<Term>>);

impl Terms {
    /// Those that every page uses.
    pub fn new() -> Self {
        Self(RefCell::new([Term::Offset, Term::Number].into()))
    }

    pub fn note(&self, term: Term) {
        self.0.borrow_mut().insert(term);
    }

    /// A name and a meaning for each.
    pub fn legend(&self) -> Vec<[String; 2]> {
        self.0.borrow().iter().map(|term| term.explained().map(String::from)).collect()
    }
}
