//! Unions. Each variant is an attribute that is read if its `is_` instance holds.

use serde_json::json;

use super::builder::Builder;
use super::plan::Plan;
use super::term::Term;
use crate::model::binary::*;
use crate::model::prose::with_notes;

/// Whether the extent of a union is known without its variant.
fn has_known_end(format: &Format, decl: &Decl) -> bool {
    let is_open = |variant: &Variant| match variant.body.as_ref().map(|body| &body.ty) {
        Some(Type::Named(id, _)) => format[*id].facts.open_ended,
        Some(Type::Run(Run::Sized(length)) | Type::Array(_, Repeat::Bytes(length))) => *length == Length::Rest,
        _ => false,
    };
    decl.facts.size.fixed || decl.variants().iter().all(is_open)
}

/// What Kaitai cannot say of this declaration, if it is a first-fit union.
pub(super) fn exception(plan: &Plan<'_>, id: DeclId) -> Option<String> {
    let (decl, count) = (&plan.format[id], plan.decls[id.0].parts.len());
    let union = decl.as_union().filter(|union| union.first_fit)?;
    let names = |variants: &[Variant]| variants.iter().map(|variant| format!("`{}`", variant.name)).collect::<Vec<_>>();
    let outcome = match union.variants.split_at(count) {
        ([], _) if has_known_end(plan.format, decl) => "so `stored` is the bytes of whichever is there".into(),
        ([], _) => "so a file that has this fails to read".into(),
        (_, []) => "so it goes by the first bytes, and a file that only begins like one of them fails to read".into(),
        (_, rest) => format!("so a file that has {} fails to read", names(rest).join(" or ")),
    };
    Some(format!("Exception: Kaitai cannot try alternatives in turn, {outcome}."))
}

pub(super) fn build<'m>(builder: &mut Builder<'_, 'm>, id: DeclId, union: &'m Union) {
    let (decl, own) = (&builder.plan.format[id], builder.own);
    builder.frame.docs = with_notes(&decl.docs, exception(builder.plan, id));
    if own.parts.is_empty() && has_known_end(builder.plan.format, decl) {
        let size = if decl.facts.size.fixed { Term::number(decl.facts.size.least.into()) } else { builder.rest() };
        builder.read_new("stored", json!({ "size": size.to_string() }));
        return;
    }
    let bodies = union.variants.iter().filter_map(|variant| variant.body.as_ref()).flat_map(|body| body.ty.exprs());
    let tests = own.parts.iter().filter_map(|part| Some(&part.flag.as_ref()?.1));
    if bodies.chain(tests).flat_map(Expr::nodes).any(|node| *node == Expr::Here) {
        builder.here = builder.mark("here");
    }
    let mut is_known = Term::truth(false);
    for (flag, test) in own.parts.iter().filter_map(|part| part.flag.as_ref()) {
        let test = builder.needed(test);
        builder.flag(flag, &if union.first_fit { is_known.not().and(&test) } else { test });
        is_known = is_known.or(&Term::atom(flag));
    }
    let is_total = match own.parts.last().and_then(|part| part.flag.as_ref()) {
        Some((_, Expr::Bool(true))) => true,
        _ => union.variants.iter().any(|variant| variant.patterns.contains(&Pattern::Any)),
    };
    if !is_total {
        builder.require(&is_known, "It must be one of the variants below.");
    }
    for (variant, part) in union.variants.iter().zip(&own.parts) {
        if let (Some(slot), Some((flag, _))) = (&part.slot, &part.flag) {
            builder.under(&Term::atom(flag), |builder| builder.read_slot(slot));
            builder.describe(&slot.name, &variant.name, &variant.docs);
        }
    }
}
