//! How much of a format Kaitai can say: which codecs it has, and which guesses it can make without trying.

use std::collections::HashSet;

use formwork_runtime::Codec;

use crate::model::binary::*;

/// What Kaitai does with a packed block. In an expression, a codec is the number of its coding.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Coding {
    Plain,
    Zlib,
    /// It lacks the codec, and gives the stored bytes.
    Stored,
}

impl Coding {
    pub fn of(codec: &Expr) -> Self {
        if *codec == Expr::Codec(Codec::None) {
            Self::Plain
        } else if *codec == Expr::Codec(Codec::Zlib) {
            Self::Zlib
        } else {
            Self::Stored
        }
    }

    /// Whether `codec` gives one with this coding.
    pub fn test(self, codec: &Expr) -> Expr {
        if let Expr::If(test, then, otherwise) = codec {
            Expr::choice((**test).clone(), self.test(then), self.test(otherwise))
        } else if let Expr::Codec(_) | Expr::CustomCodec(_) = codec {
            Expr::Bool(Self::of(codec) == self)
        } else {
            Expr::binary(Op::Eq, codec.clone(), Expr::Int(self as i128))
        }
    }
}

/// The codecs that an expression can give.
pub(super) fn codecs<'m>(format: &'m Format, codec: &'m Expr) -> Vec<&'m Expr> {
    let (mut found, mut stack, mut called) = (Vec::new(), vec![codec], HashSet::new());
    while let Some(expr) = stack.pop() {
        if let Expr::If(_, then, otherwise) = expr {
            stack.extend([&**otherwise, then]);
        } else if let Expr::Call(index, _) = expr {
            stack.extend(called.insert(*index).then_some(&format.functions[*index].body));
        } else if !found.contains(&expr) {
            found.push(expr);
        }
    }
    found
}

/// The bytes that every value of this type begins with. It may be none.
fn signature(format: &Format, ty: &Type) -> Vec<u8> {
    let Type::Named(id, _) = ty else { return Vec::new() };
    let Some(record) = format[*id].as_struct() else { return Vec::new() };
    let is_silent = |step: &&Step| match &step.kind {
        StepKind::Open(id) => {
            matches!(&record.blocks[id.0].kind, BlockKind::Region(length, _) if !matches!(length, Length::Prefix(_)))
        }
        StepKind::Mark(_) | StepKind::Rule(_) | StepKind::Condition(_) | StepKind::OpenHeap => true,
        StepKind::Field(_) | StepKind::Verify(_) | StepKind::Word(_) | StepKind::Pad(..) | StepKind::Align { .. } => {
            false
        }
        StepKind::Close(_) | StepKind::PassFooter(_) | StepKind::Heap(_) | StepKind::CloseHeap(_) => false,
    };
    let Some(Step { kind: StepKind::Field(id), when: None, .. }) = record.steps.iter().find(|step| !is_silent(step))
    else {
        return Vec::new();
    };
    match (&record[*id].role, &record[*id].ty) {
        (Role::Derived(Formula::Magic(bytes), _), _) => bytes.clone(),
        (Role::Derived(Formula::Stated { read: Expr::Int(number), .. }, verdict), Type::Int(int))
            if !verdict.tolerates() =>
        {
            let bytes = number.to_le_bytes().into_iter().take(int.bits as usize / 8);
            if int.endian == Endian::Big { bytes.rev().collect() } else { bytes.collect() }
        }
        (Role::Stored, ty) => signature(format, ty),
        _ => Vec::new(),
    }
}

fn begins_with(signature: Vec<u8>) -> Expr {
    if signature.is_empty() { Expr::Bool(true) } else { Expr::PeekIs(signature, Expr::Here.into()) }
}

/// Whether Kaitai refuses all that Formwork refuses as this type, so that reading it proves that it fits.
fn is_decisive(format: &Format, ty: &Type) -> bool {
    let (mut stack, mut seen) = (vec![ty], HashSet::new());
    while let Some(ty) = stack.pop() {
        stack.extend(ty.children());
        let lacks_codec = |codec| codecs(format, codec).into_iter().any(|codec| Coding::of(codec) == Coding::Stored);
        match ty {
            Type::Packed(packed) if packed.stored.is_none() || lacks_codec(&packed.codec) => return false,
            Type::Shared { .. } | Type::Varint(_) | Type::Special(_) => return false,
            Type::Named(id, _) if seen.insert(*id) => {
                if format[*id].as_struct().is_some_and(|record| !is_verified(record)) {
                    return false;
                }
                stack.extend(format[*id].types());
            }
            Type::Int(_) | Type::Float { .. } | Type::Bool | Type::Bits { .. } | Type::Run(_) => {}
            Type::Array(..) | Type::Packed(_) | Type::Named(..) | Type::If(..) => {}
        }
    }
    true
}

fn is_verified(record: &Struct) -> bool {
    let is_checked = |step: &Step| match &step.kind {
        StepKind::Open(id) => match record.blocks[id.0].kind {
            BlockKind::At { .. } => false,
            BlockKind::Region(..) | BlockKind::Footer(_) | BlockKind::FoundFooter { .. } | BlockKind::Later => true,
        },
        StepKind::Rule(rule) => !rule.sets_sizes(),
        StepKind::Verify(id) => match record[*id].formula() {
            Some(Formula::Checksum { .. } | Formula::LaterOffset) => false,
            Some(Formula::Patched | Formula::Implied(_) | Formula::Stated { .. } | Formula::Magic(_)) | None => true,
        },
        StepKind::Field(_) | StepKind::Condition(_) | StepKind::Mark(_) | StepKind::Word(_) | StepKind::Pad(..) => true,
        StepKind::Align { .. } | StepKind::Close(_) | StepKind::PassFooter(_) => true,
        StepKind::OpenHeap | StepKind::Heap(_) | StepKind::CloseHeap(_) => true,
    };
    let has_digest = |step: &Step| {
        record.exprs(&step.kind).iter().flat_map(Expr::nodes).any(|node| matches!(node, Expr::Digest(..)))
    };
    record.steps.iter().all(|step| is_checked(step) && !has_digest(step))
}

/// For the first variants of a first-fit union, the test that selects each one where no earlier test holds. A file in
/// any other variant passes no test, or fails while it is read as the selected one.
pub(super) fn alternatives(format: &Format, union: &Union) -> Vec<Expr> {
    let types: Vec<_> = union.variants.iter().filter_map(|variant| Some(&variant.body.as_ref()?.ty)).collect();
    let signatures: Vec<_> = types.iter().map(|ty| signature(format, ty)).collect();
    let mut tests = Vec::new();
    for (index, own) in signatures.iter().enumerate() {
        let has_rival = signatures[index + 1..].iter().any(|other| own.starts_with(other) || other.starts_with(own));
        let is_hidden = signatures[..index].iter().any(|earlier| own.starts_with(earlier));
        if is_hidden || (has_rival && !is_decisive(format, types[index])) {
            break;
        }
        tests.push(begins_with(own.clone()));
    }
    tests
}

/// How Kaitai finds a quirk, which it must do with no `fits`.
pub(super) struct Guess {
    pub test: Expr,
    /// Where the test holds, the quirk is only possible, and the file must be refused.
    pub is_unsure: bool,
}

/// A `fits` is taken to hold if that type is read next, as the reading then fails where it does not.
pub(super) fn guess(format: &Format, record: &Struct, quirk: FieldId, found: &Expr) -> Guess {
    let later = record.fields[quirk.0 + 1..].iter().filter(|field| !matches!(field.role, Role::Quirk { .. }));
    let count = later.clone().position(|field| field.when == record[quirk].when).map_or(usize::MAX, |index| index + 1);
    let mut next = Vec::new();
    later.take(count).for_each(|field| field.ty.walk(&mut |ty| next.push(ty)));
    let is_proved = |ty: &Type| next.contains(&ty) && is_decisive_alone(format, ty);

    let mut is_unsure = false;
    let test = upper_bound(found, true, &mut |ty, is_wanted| match ty {
        Some(ty) if is_wanted || is_proved(ty) => {
            is_unsure |= !is_proved(ty);
            begins_with(signature(format, ty))
        }
        _ => {
            is_unsure = true;
            Expr::Bool(is_wanted)
        }
    });
    Guess { is_unsure: is_unsure && test != Expr::Bool(false), test }
}

/// A block in a codec that Kaitai lacks is given as it is stored, so it has no content that could be misread.
fn is_decisive_alone(format: &Format, ty: &Type) -> bool {
    matches!(ty, Type::Packed(packed) if packed.stored.is_some() && packed.content.is_none()) || is_decisive(format, ty)
}

/// Replaces each `fits`, and each other test that has one inside, knowing whether it helps the whole to hold.
#[expect(clippy::wildcard_enum_match_arm, reason = "any other expression is searched through `nodes`")]
fn upper_bound(expr: &Expr, is_wanted: bool, replace: &mut impl FnMut(Option<&Type>, bool) -> Expr) -> Expr {
    match expr {
        Expr::Fits(ty, _) => replace(Some(ty), is_wanted),
        Expr::Not(inner) => upper_bound(inner, !is_wanted, replace).negated(),
        Expr::Binary(op @ (Op::And | Op::Or), left, right) => {
            let [left, right] = [left, right].map(|side| upper_bound(side, is_wanted, replace));
            if right == Expr::Bool(*op == Op::Or) { right } else { Expr::binary(*op, left, right) }
        }
        _ if expr.nodes().iter().any(|node| matches!(node, Expr::Fits(..))) => replace(None, is_wanted),
        _ => expr.clone(),
    }
}

/// The bytes between the end of the step at `index` and the end of its region, if that number is fixed. Only then can
/// Kaitai tell where a compressed stream ends.
pub(super) fn bytes_after(format: &Format, id: DeclId, record: &Struct, index: usize) -> Option<u64> {
    let mut total = 0_u64;
    for step in &record.steps[index + 1..] {
        let size = match &step.kind {
            StepKind::Field(id) => match record[*id].role {
                Role::Quirk { .. } => continue,
                Role::Trailing { .. } => return None,
                Role::Stored | Role::Tag | Role::Derived(..) => record[*id].ty.size(&format.decls),
            },
            StepKind::Word(int) => Size::exactly((int.bits / 8).into()),
            StepKind::Pad(length, _) | StepKind::Heap(length) => length.size(),
            StepKind::Open(_) | StepKind::Align { .. } => return None,
            StepKind::PassFooter(_) => return Some(total),
            StepKind::Close(id) => {
                return match &record.blocks[id.0].kind {
                    BlockKind::Region(_, leftover) if total > 0 && *leftover != Leftover::Refused => None,
                    BlockKind::At { .. } | BlockKind::Later => None,
                    BlockKind::Region(..) | BlockKind::Footer(_) | BlockKind::FoundFooter { .. } => Some(total),
                };
            }
            StepKind::Verify(_) | StepKind::Condition(_) | StepKind::Mark(_) | StepKind::Rule(_) => continue,
            StepKind::OpenHeap | StepKind::CloseHeap(_) => continue,
        };
        total = total.checked_add(size.least).filter(|_| size.fixed && step.when.is_none())?;
    }
    (id == format.root && !format.contains_its_root()).then_some(total)
}
