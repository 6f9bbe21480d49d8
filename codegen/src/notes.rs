//! What parsing and checking find out on the way, for the formatter and the language server.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use crate::source::Span;

/// The word that completion puts where the cursor is. The parser notes each keyword that it would have taken in its
/// place, and the checker's suggestion for it lists every name that would have done.
pub(crate) const PROBE: &str = "formwork_completion_probe";

/// What a name is declared as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameKind {
    /// The name in the `format` line.
    Format,
    /// A struct, an object or a layout.
    Struct,
    /// An enum, flags, a union or a `oneof`.
    Choice,
    /// A type alias.
    Alias,
    /// A function.
    Function,
    /// A constant or a codec.
    Constant,
    /// A field, a property, a quirk or a named block.
    Field,
    /// A variant, or a value of an enum.
    Variant,
    /// A type parameter.
    Generic,
    /// A parameter, or the item of a loop.
    Parameter,
}

impl NameKind {
    /// What a top-level declaration with this keyword declares.
    pub(crate) fn of(keyword: &str) -> Self {
        match keyword {
            "enum" | "flags" | "union" | "oneof" => Self::Choice,
            "type" => Self::Alias,
            "fn" => Self::Function,
            "const" | "codec" => Self::Constant,
            _ => Self::Struct,
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Notes {
    /// The words that are names and not keywords, each with what it declares, if it does.
    pub names: BTreeMap<Span, Option<NameKind>>,
    /// Each use of a name, with its declaration. Something built in has none. A use in a layout can have several.
    pub uses: BTreeSet<(Span, Option<Span>)>,
    /// The top-level declarations and the items of lists, with their doc comments.
    pub items: BTreeSet<Span>,
    /// The opening brackets of the lists whose items are separated by commas.
    pub lists: BTreeSet<Span>,
    /// The operators that stand between two operands.
    pub operators: BTreeSet<Span>,
    /// The opening parentheses that only group an expression.
    pub groups: BTreeSet<Span>,
    /// The keywords that could stand where [`PROBE`] does.
    pub keywords: RefCell<BTreeSet<String>>,
}

impl Notes {
    pub fn refer(&mut self, used: Span, declared: impl Into<Option<Span>>) {
        self.uses.insert((used, declared.into()));
    }
}
