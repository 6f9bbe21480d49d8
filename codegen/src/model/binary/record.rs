//! A struct: its fields, and the flat list of steps that reads or writes them.

use formwork_runtime::{KeptKind, Sum};

use super::{BlockId, ConditionId, Const, Endian, Expr, FieldId, IntType, Length, MarkId, Param, Place, Shape, Type};
use crate::Span;

/// clippy's limit for a function.
pub(crate) const MOST_ARGUMENTS: usize = 7;

#[derive(Debug, Clone, Default)]
pub(crate) struct Struct {
    pub params: Vec<Param>,
    /// In the order of their steps.
    pub fields: Vec<Field>,
    pub blocks: Vec<Block>,
    pub conditions: Vec<Condition>,
    pub marks: Vec<Mark>,
    /// Reading and writing both run these in order.
    pub steps: Vec<Step>,
    /// What the `wire` member can hold besides the absent fields, in the order in which reading fills it.
    pub kept: Vec<(String, KeptKind)>,
    /// Where the size of the file is kept, if that decides the layout which it measures.
    pub size_key: Option<String>,
    /// The same for the size of its heap.
    pub heap_key: Option<String>,
    /// The same for the distance to each footer.
    pub footer_keys: Vec<(BlockId, String)>,
    /// The size of its heap is given, and does not follow the pieces.
    pub heap_is_fixed: bool,
    /// If its heap is stable, where the bytes are kept that several pieces share.
    pub shared_key: Option<String>,
    /// Whether what follows its `endian` is big-endian.
    pub order: Option<Expr>,
    /// Where the spellings of its values are kept, if any of them has several.
    pub spellings_key: Option<String>,
}

impl Struct {
    /// The fields that are in the Rust struct and in the dump.
    pub fn stored(&self) -> impl Iterator<Item = (FieldId, &Field)> {
        let fields = self.fields.iter().enumerate().map(|(id, field)| (FieldId(id), field));
        fields.filter(|(_, field)| field.is_stored())
    }

    /// The fields that a file may lack.
    pub fn trailing(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| matches!(field.role, Role::Trailing { .. }))
    }

    /// The fields that `new` takes in Rust. With none or too many, there is no `new`.
    pub fn constructor(&self) -> impl Iterator<Item = &Field> {
        let required = || self.fields.iter().filter(|field| field.is_required());
        required().take(if required().nth(MOST_ARGUMENTS).is_none() { MOST_ARGUMENTS } else { 0 })
    }

    /// The constant bytes that it begins with.
    pub fn leading_magic(&self) -> Option<&[u8]> {
        let first = self.steps.iter().find(|step| !matches!(step.kind, StepKind::Mark(_) | StepKind::OpenHeap))?;
        let StepKind::Field(field) = first.kind else { return None };
        if let Formula::Magic(bytes) = self[field].formula()? { Some(bytes) } else { None }
    }

    pub fn has_wire(&self) -> bool {
        !self.kept.is_empty() || self.trailing().next().is_some()
    }

    /// A condition and those around it, innermost first.
    pub fn conditions_of(&self, when: Option<ConditionId>) -> impl Iterator<Item = ConditionId> {
        std::iter::successors(when, |id| self.conditions[id.0].within)
    }
}

impl std::ops::Index<FieldId> for Struct {
    type Output = Field;

    fn index(&self, id: FieldId) -> &Field {
        &self.fields[id.0]
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Field {
    /// Unique in the struct.
    pub name: String,
    /// The name as the schema spells it, for errors. The `let` fields of a layout that is used twice share theirs.
    pub label: String,
    pub docs: String,
    /// The name's place.
    pub span: Span,
    pub ty: Type,
    pub shape: Shape,
    pub role: Role,
    /// A stored field with a condition is an `Option`, and has no key in a dump when it is absent.
    pub when: Option<ConditionId>,
    /// The value in a new struct, if the schema gives one. For a trailing field, also the value when it is absent.
    pub initial: Option<Const>,
    /// That value as the schema spells it.
    pub initial_text: String,
    /// The code of any error inside it that has no other.
    pub code: Option<u32>,
    /// In Rust it is in a `Box`, because it can contain its own struct.
    pub boxed: bool,
    /// For a `let` that can keep another value than its formula's, where what the formula gave is kept beside it.
    pub expected_key: Option<String>,
    /// For a `let` that decides the layout which it measures, where its value is kept.
    pub recall_key: Option<String>,
    /// For a quirk, its value as a stored field shows it, if one does.
    pub shown: Option<Expr>,
    /// For bytes that pointers lead into, the name that those know them by.
    pub target: Option<String>,
}

impl Field {
    pub fn is_stored(&self) -> bool {
        match self.role {
            Role::Stored | Role::Trailing { .. } | Role::Tag => true,
            Role::Derived(..) | Role::Quirk { .. } => false,
        }
    }

    /// Whether a new struct has no value for it.
    pub fn is_required(&self) -> bool {
        self.is_stored() && self.initial.is_none() && self.when.is_none()
    }

    /// Whether it is always there in the same few bytes, so that binrw reads it with no help.
    pub fn is_plain(&self, decls: &[super::Decl]) -> bool {
        let is_native = |ty: &Type, shape: &Shape| {
            matches!(ty, Type::Int(int) if int.is_plain() && int.shape() == *shape)
                || matches!(ty, Type::Float { bits: 32 | 64, endian } if endian.is_fixed())
        };
        let plain = match (&self.ty, &self.shape) {
            (Type::Array(item, _), Shape::Array(shape, Some(_))) => is_native(item, shape),
            (Type::Named(decl, _), _) => decls[decl.0].facts.plain,
            (ty, shape) => {
                is_native(ty, shape)
                    || matches!(ty, Type::Bool | Type::Float { endian: Endian::Little | Endian::Big, .. })
            }
        };
        plain && self.when.is_none() && self.code.is_none()
    }

    pub fn formula(&self) -> Option<&Formula> {
        if let Role::Derived(formula, _) = &self.role { Some(formula) } else { None }
    }

    /// The values that it may have in place of its formula's, as in `or 0`.
    pub fn listed(&self) -> &[i128] {
        if let Role::Derived(_, verdict) = &self.role { &verdict.literals } else { &[] }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Role {
    Stored,
    /// Read if the region has any bytes left. `index` counts the struct's trailing fields, and `first` is the index
    /// of the first one in the same region.
    Trailing {
        index: usize,
        first: usize,
    },
    /// Holds the first parameter, which is a union's tag, and takes up no bytes.
    Tag,
    /// A `let`: in the file, but not in the struct.
    Derived(Formula, Verdict),
    /// A bool that takes up no bytes. Reading finds it out and keeps it under its name; writing takes what was kept
    /// for as long as `possible` holds. Its [`StepKind::Verify`] makes sure that this is so in the file.
    Quirk {
        found: Expr,
        possible: Expr,
    },
}

/// How the writer finds a `let` field's value.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Formula {
    /// It is the one [`Length::Patched`] that names it, filled in afterwards.
    Patched,
    /// From what it measures or chooses. Reading has nothing to verify.
    Implied(Expr),
    /// The schema says. `read` is what is verified; `write` is the same with later `let` fields spelled out.
    Stated { read: Expr, write: Expr },
    /// Constant bytes, compared as they are read, with no [`StepKind::Verify`].
    Magic(Vec<u8>),
    /// Of the offsets `start..end`, in which the field itself and the `zeroed` ranges count as zeros. A sum of words
    /// reads them in the order `endian`.
    Checksum { sum: Sum, endian: Endian, start: Expr, end: Expr, zeroed: Vec<(Expr, Expr)> },
    /// The offset of the struct's `later` block, from whatever base the array's first item has. The base is kept
    /// under the field's name.
    LaterOffset,
}

/// What becomes of a failed check, or of a `let` field that differs from its formula. A value that is tolerated is
/// kept under the field's name.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Verdict {
    pub severity: Severity,
    pub code: Option<u32>,
    pub message: String,
    /// Values that are tolerated in silence.
    pub literals: Vec<i128>,
    /// Even the right value is kept, because this is a checksum that may be stored twice, with each covering the other.
    pub is_always_kept: bool,
}

impl Verdict {
    /// Whether some other value than the formula's can be kept.
    pub fn tolerates(&self) -> bool {
        self.severity != Severity::Error || !self.literals.is_empty()
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Severity {
    #[default]
    Error,
    Warning,
    Silent,
}

#[derive(Debug, Clone)]
pub(crate) struct Condition {
    /// It is false without being evaluated if `within` is.
    pub test: Expr,
    pub within: Option<ConditionId>,
    /// The `if` that this is the `else` of. `test` is then that one's, negated.
    pub otherwise_of: Option<ConditionId>,
    /// For messages, with the conditions around it: "`version >= 3`".
    pub text: String,
    /// It holds for the values of a new struct, so its fields are there in one.
    pub initially: bool,
    /// What the writer goes by while `test` may rest on a wrong guess of some size or offset.
    pub stand_in: Option<Expr>,
}

/// An offset that some expression uses.
#[derive(Debug, Clone)]
pub(crate) struct Mark {
    /// Such as `data_start`. Unique among the struct's marks.
    pub name: String,
    /// The writer needs it before it gets there.
    pub planned: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Block {
    /// What exports and marks name it after.
    pub label: String,
    /// Stands for it in the path of an error.
    pub subject: String,
    pub kind: BlockKind,
    /// For a piece, what its offset is a multiple of if it is moved, and whether it may not be.
    pub restriction: Option<(Expr, Expr)>,
    /// For `at … or here`, whether it is a piece. If it is not, its fields are stored in sequence.
    pub is_piece: Option<Expr>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum BlockKind {
    Region(Length, Leftover),
    /// The last so many bytes of the enclosing region.
    Footer(Expr),
    /// From the last `signature` in the final `within` bytes of the enclosing region.
    FoundFooter {
        signature: Vec<u8>,
        within: u64,
    },
    /// In the heap, at this offset, which is kept under `key`.
    At {
        offset: Expr,
        key: String,
    },
    /// After the heads of all the items in the enclosing array.
    Later,
}

/// What the bytes are that no field accounts for, and the key that they are kept under.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Leftover {
    /// The size is given. They are kept unless they are all zeros.
    Padding(String),
    /// The size follows the content. They are kept unless there are none.
    Tail(String),
    /// They are a pool of strings, with its name and its number. Only in a [`StepKind::Pad`].
    Pool(String, String, Expr),
    Refused,
}

#[derive(Debug, Clone)]
pub(crate) struct Step {
    pub kind: StepKind,
    /// The step is skipped unless this holds.
    pub when: Option<ConditionId>,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub(crate) enum StepKind {
    Field(FieldId),
    /// Compares a `let` field with its formula. When writing, only a checksum has anything to do here.
    Verify(FieldId),
    /// Evaluates a condition. The step's own `when` is the condition's `within`.
    Condition(ConditionId),
    Mark(MarkId),
    Open(BlockId),
    Close(BlockId),
    /// The end of the region or struct that declared this footer, which is where it is stored.
    PassFooter(BlockId),
    /// The integer that holds the [`Type::Bits`] fields which follow.
    Word(IntType),
    /// Never [`Leftover::Refused`].
    Pad(Length, Leftover),
    /// Padding up to a multiple of `to` bytes after the offset `from`.
    Align {
        to: Expr,
        from: Expr,
        key: String,
    },
    /// The first step of a struct that has a heap.
    OpenHeap,
    Heap(Length),
    /// The last step of a struct that has a heap. The gaps are kept under this key.
    CloseHeap(String),
    Rule(Rule),
}

#[derive(Debug, Clone)]
pub(crate) enum Rule {
    Check(Check),
    /// The decoded size of a block of bytes, with the path that stands for the block in errors. Reading only notes
    /// it, unless the block has been decoded. The place has no index and no variant in it.
    Size(Place, String, Expr),
    /// Rules for each item of an array, with the path that stands for the array in errors. The item is the innermost
    /// [`Root::Item`](super::Root::Item). The place has no index and no variant in it.
    For(Place, String, Vec<Rule>),
}

#[derive(Debug, Clone)]
pub(crate) struct Check {
    pub test: Expr,
    /// Writing makes only those checks whose failure is an error.
    pub verdict: Verdict,
    /// The field that the error's path names, or nothing.
    pub field: String,
    /// The error's offset.
    pub at: Expr,
    /// Numbers for the message, each with its source text.
    pub values: Vec<(String, Expr)>,
    /// The key and the number of each [`Expr::Was`] in the test, which reading keeps first.
    pub remembered: Vec<(String, Expr)>,
}

impl Rule {
    /// Whether the writer has anything to do for it.
    pub fn binds_writer(&self) -> bool {
        match self {
            Self::Check(check) => check.verdict.severity == Severity::Error,
            Self::Size(..) => true,
            Self::For(_, _, rules) => rules.iter().any(Self::binds_writer),
        }
    }

    /// Whether it is a `size` rule or holds one.
    pub fn sets_sizes(&self) -> bool {
        match self {
            Self::Check(_) => false,
            Self::Size(..) => true,
            Self::For(_, _, rules) => rules.iter().any(Self::sets_sizes),
        }
    }

    /// Every expression in it. A place comes as [`Expr::Has`].
    pub fn exprs(&self) -> Vec<Expr> {
        match self {
            Self::Check(check) => {
                [&check.test].into_iter().chain(check.values.iter().map(|(_, value)| value)).cloned().collect()
            }
            Self::Size(place, _, size) => vec![Expr::Has(place.clone()), size.clone()],
            Self::For(place, _, rules) => {
                rules.iter().flat_map(Self::exprs).chain([Expr::Has(place.clone())]).collect()
            }
        }
    }
}

impl Struct {
    /// Every expression that reading this step evaluates.
    pub fn exprs(&self, step: &StepKind) -> Vec<Expr> {
        let exprs = match step {
            StepKind::Field(id) => match &self[*id].role {
                Role::Quirk { found, .. } => vec![found],
                Role::Stored | Role::Trailing { .. } | Role::Tag | Role::Derived(..) => self[*id].ty.exprs(),
            },
            StepKind::Verify(id) => match &self[*id].role {
                Role::Derived(Formula::Stated { read, .. }, _) | Role::Quirk { possible: read, .. } => vec![read],
                Role::Derived(Formula::Checksum { start, end, zeroed, .. }, _) => {
                    [start, end].into_iter().chain(zeroed.iter().flat_map(|(start, end)| [start, end])).collect()
                }
                Role::Derived(Formula::Patched | Formula::Implied(_) | Formula::Magic(_) | Formula::LaterOffset, _)
                | Role::Stored
                | Role::Trailing { .. }
                | Role::Tag => Vec::new(),
            },
            StepKind::Condition(id) => vec![&self.conditions[id.0].test],
            StepKind::Open(id) => match &self.blocks[id.0].kind {
                BlockKind::Region(length, _) => length.expr().into_iter().collect(),
                BlockKind::Footer(expr) | BlockKind::At { offset: expr, .. } => {
                    let restriction = self.blocks[id.0].restriction.iter().flat_map(|(align, pinned)| [align, pinned]);
                    [expr].into_iter().chain(restriction).chain(&self.blocks[id.0].is_piece).collect()
                }
                BlockKind::FoundFooter { .. } | BlockKind::Later => Vec::new(),
            },
            StepKind::Pad(length, Leftover::Pool(.., number)) => length.expr().into_iter().chain([number]).collect(),
            StepKind::Pad(length, _) | StepKind::Heap(length) => length.expr().into_iter().collect(),
            StepKind::Align { to, from, .. } => vec![to, from],
            StepKind::Rule(rule) => return rule.exprs(),
            StepKind::Mark(_) | StepKind::Close(_) | StepKind::PassFooter(_) | StepKind::Word(_) => Vec::new(),
            StepKind::OpenHeap | StepKind::CloseHeap(_) => Vec::new(),
        };
        exprs.into_iter().cloned().collect()
    }
}
