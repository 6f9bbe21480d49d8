//! The tests on a union's tag, as expressions.

use super::*;

/// Whether the tag matches one of the patterns.
pub(crate) fn matches<'m>(tag: &Param, patterns: impl Iterator<Item = &'m Pattern>) -> Expr {
    let tag = || Expr::Get(Place::new(Root::Param(0), tag.shape.clone()));
    let test = |pattern: &Pattern| match pattern {
        Pattern::Int(number) => Expr::binary(Op::Eq, tag(), Expr::Int(*number)),
        Pattern::Range(low, high) => Expr::Within(tag().into(), *low, *high),
        Pattern::Bytes(bytes) => Expr::binary(Op::Same, tag(), Expr::Bytes(bytes.clone())),
        Pattern::Prefix(bytes) => Expr::binary(Op::StartsWith, tag(), Expr::Bytes(bytes.clone())),
        Pattern::Any => Expr::Bool(true),
    };
    let mut tests: Vec<_> = patterns.map(test).collect();
    // In pairs, so that a union with a great many variants does not make a deep tree.
    while tests.len() > 1 {
        let mut rest = tests.into_iter();
        tests =
            std::iter::from_fn(|| Some(Expr::binary(Op::Or, rest.next()?, rest.next().unwrap_or(Expr::Bool(false)))))
                .collect();
    }
    tests.pop().unwrap_or(Expr::Bool(false))
}

/// Whether the tag chooses this variant and no earlier one.
pub(crate) fn chooses(union: &Union, index: usize) -> Expr {
    let own = &union.variants[index].patterns;
    let earlier = union.variants[..index].iter().flat_map(|variant| &variant.patterns);
    let rivals = earlier.filter(|other| own.iter().any(|pattern| pattern.overlaps(other)));
    Expr::binary(Op::And, matches(&union.params[0], own.iter()), matches(&union.params[0], rivals).negated())
}
