//! Where the value of a derived field comes from, in words.

use formwork_runtime::{Checksum, Sum, Then};

use super::joined;
use super::types::amount;
use crate::emit::describe::spell::{Speller, quoted};
use crate::emit::markdown::code_span;
use crate::model::binary::*;

/// `error 3`, `an error` or `a warning`.
pub(super) fn outcome(verdict: &Verdict) -> String {
    match (verdict.severity, verdict.code) {
        (Severity::Error, Some(code)) => format!("error {code}"),
        (Severity::Error, None) => "an error".into(),
        (Severity::Warning, Some(code)) => format!("warning {code}"),
        (Severity::Warning, None) => "a warning".into(),
        (Severity::Silent, _) => "kept".into(),
    }
}

/// What the table calls a region: it is numbered if the struct has others.
pub(super) fn region_name(record: &Struct, id: BlockId) -> String {
    let count = |blocks: &[Block]| blocks.iter().filter(|block| matches!(block.kind, BlockKind::Region(..))).count();
    if count(&record.blocks) == 1 { "the region".into() } else { format!("region {}", count(&record.blocks[..=id.0])) }
}

pub(super) struct Roles<'m> {
    pub speller: Speller<'m>,
    pub record: &'m Struct,
}

impl Roles<'_> {
    fn code(&self, expr: &Expr) -> String {
        code_span(&self.speller.expr(expr))
    }

    /// Where a field's value comes from, unless it is free.
    pub fn role(&self, id: FieldId) -> String {
        let field = &self.record[id];
        let (formula, verdict) = match &field.role {
            Role::Derived(formula, verdict) => (formula, verdict),
            Role::Quirk { found, .. } => return format!("True when {}.", self.code(found)),
            Role::Tag | Role::Stored | Role::Trailing { .. } => return String::new(),
        };
        let usually = if verdict.tolerates() { "Normally" } else { "Always" };
        let value = match formula {
            Formula::Patched | Formula::Implied(_) => return self.purpose(id, formula),
            Formula::Magic(bytes) => format!("Always {}.", code_span(&quoted(bytes))),
            Formula::Stated { read, .. } => {
                format!("{usually} {}.", code_span(&self.speller.typed(read, &field.shape)))
            }
            Formula::LaterOffset => "The offset of the payload, counted on from whatever the first item has.".into(),
            Formula::Checksum { sum, start, end, zeroed, .. } => {
                let zeroed: String =
                    zeroed.iter().map(|(start, end)| format!(" and {}", self.range(start, end))).collect();
                let covered = self.range(start, end);
                let counted = match (sum.own, zeroed.strip_prefix(" and ")) {
                    (0, _) => format!("this field{zeroed} would count as zeros"),
                    (own, others) => {
                        let others = others.map(|others| format!(", and {others} as zeros")).unwrap_or_default();
                        format!("this field would count as bytes of {own:#04x}{others}")
                    }
                };
                format!("The `{}` of {covered}, in which {counted}.{}", sum.algorithm.name(), details(*sum))
            }
        };
        let literals: Vec<_> = verdict.literals.iter().map(i128::to_string).collect();
        let literals = (!literals.is_empty()).then(|| format!("It may also be {}.", literals.join(" or ")));
        let is_usual = verdict.severity == Severity::Error && verdict.code.is_none();
        let otherwise = (!is_usual).then(|| format!("Any other value is {}.", outcome(verdict)));
        joined([Some(value), literals, otherwise].into_iter().flatten())
    }

    /// Some bytes, by the name of a field if they are just its own.
    fn range(&self, start: &Expr, end: &Expr) -> String {
        let [first, last] = [start, end].map(|edge| self.speller.expr(edge));
        match first.strip_prefix("start(").filter(|name| last.strip_prefix("end(") == Some(name)) {
            Some(name) => code_span(name.trim_end_matches(')')),
            None => format!("the bytes from {} up to {}", amount(self.speller, start), amount(self.speller, end)),
        }
    }

    /// What a `let` field with no formula measures or chooses.
    fn purpose(&self, id: FieldId, formula: &Formula) -> String {
        let is_it = |expr: &Expr| matches!(expr, Expr::Get(place) if place.root == Root::Field(id));
        let of = |length: Option<&Length>| match length {
            Some(Length::Patched(own, more)) => (*own == id).then_some(*more == 0),
            Some(Length::Given(expr)) => expr.nodes().into_iter().any(is_it).then(|| is_it(expr)),
            Some(Length::Prefix(_) | Length::Varint(_) | Length::Rest) | None => None,
        };
        let says = |length: Option<&Length>, what: String| {
            of(length).map(|exactly| format!("{} {what}.", if exactly { "The" } else { "Gives the" }))
        };
        let in_type = |field: &Field| {
            let (name, mut found) = (code_span(&field.name), None);
            field.ty.walk(&mut |ty| {
                found = found.take().or_else(|| match ty {
                    Type::Run(Run::Sized(size)) | Type::Array(_, Repeat::Bytes(size)) => {
                        says(Some(size), format!("size of {name}"))
                    }
                    Type::Array(_, Repeat::Count(count)) | Type::Shared { count, .. } => {
                        says(Some(count), format!("number of items in {name}"))
                    }
                    Type::Packed(packed) => says(packed.stored.as_ref(), format!("stored size of {name}"))
                        .or_else(|| says(packed.size.as_ref(), format!("decoded size of {name}")))
                        .or_else(|| {
                            says(packed.hint.as_ref(), format!("decoded size of {name}, which is not trusted"))
                        }),
                    Type::Named(decl, arguments) if !self.speller.format[*decl].variants().is_empty() => {
                        arguments.first().is_some_and(is_it).then(|| format!("The tag of {name}."))
                    }
                    Type::Run(Run::Padded(_) | Run::Terminated(_)) | Type::Special(_) => None,
                    Type::Array(_, Repeat::Until(_) | Repeat::Before(_)) => None,
                    Type::Int(_) | Type::Varint(_) | Type::Float { .. } | Type::Bool | Type::Bits { .. } => None,
                    Type::Named(..) | Type::If(..) => None,
                });
            });
            found
        };
        let purpose = self.record.steps.iter().find_map(|step| match &step.kind {
            StepKind::Field(other) => in_type(&self.record[*other]),
            StepKind::Pad(length, _) => says(Some(length), "size of the padding".into()),
            StepKind::Heap(length) => says(Some(length), "size of the heap".into()),
            StepKind::Open(block) => match &self.record.blocks[block.0].kind {
                BlockKind::Region(length, _) => {
                    says(Some(length), format!("size of {}", region_name(self.record, *block)))
                }
                BlockKind::At { offset, .. } => {
                    says(Some(&Length::Given(offset.clone())), "offset of the piece below".into())
                }
                BlockKind::Footer(_) | BlockKind::FoundFooter { .. } | BlockKind::Later => None,
            },
            StepKind::Verify(_)
            | StepKind::Condition(_)
            | StepKind::Mark(_)
            | StepKind::Rule(_)
            | StepKind::Word(_) => None,
            StepKind::Close(_) | StepKind::PassFooter(_) | StepKind::Align { .. } => None,
            StepKind::OpenHeap | StepKind::CloseHeap(_) => None,
        });
        match (purpose, formula) {
            (Some(purpose), _) => purpose,
            (None, Formula::Implied(value)) => format!("Always {}.", self.code(value)),
            _ => String::new(),
        }
    }
}

/// The parameters of a checksum and the arithmetic round it, if it has any.
fn details(sum: Sum) -> String {
    let mut text = String::new();
    if let Checksum::Crc { bits, poly, init, xor, reflected } = sum.algorithm {
        let not = if reflected { "" } else { " not" };
        text += &format!(
            " It has {bits} bits and the polynomial {poly:#x}, starts at {init:#x}, is{not} reflected and ends with an XOR of {xor:#x}."
        );
    }
    let signs = [
        (Then::Add, "+"),
        (Then::Mul, "*"),
        (Then::Rem, "%"),
        (Then::Shr, ">>"),
        (Then::And, "&"),
        (Then::Or, "|"),
        (Then::Xor, "^"),
    ];
    let stored = sum.steps.into_iter().flatten().fold(String::new(), |inner, (then, constant)| {
        let inner = if inner.is_empty() { "checksum".into() } else { format!("({inner})") };
        let constant = if constant > 9 { format!("{constant:#x}") } else { constant.to_string() };
        let sign = signs.iter().find(|(other, _)| *other == then);
        sign.map_or(format!("{constant} - {inner}"), |(_, sign)| format!("{inner} {sign} {constant}"))
    });
    if stored.is_empty() { text } else { format!("{text} What is stored is {}.", code_span(&stored)) }
}
