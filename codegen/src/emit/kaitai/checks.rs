//! The checks and formulas that refuse a file. Those that only warn are left out.

use serde_json::json;

use super::records::Steps;
use crate::model::binary::*;
use crate::model::prose::with_notes;

impl Steps<'_, '_, '_> {
    pub fn verify(&mut self, id: FieldId) {
        let field = &self.record[id];
        let Some(test) = formula_test(self.record, id) else { return };
        let builder = &mut *self.builder;
        let name = builder.own.parts[id.0].slot.as_ref().map_or("", |slot| &slot.name);
        let Some(test) = builder.attempt(|builder| builder.term(&test)) else {
            let note = format!("Exception: `{}` is not verified.", builder.speller.expr(&test));
            let docs = builder.entry(name).and_then(|entry| Some(entry["doc"].as_str()?.to_owned()));
            return builder.describe(name, &field.name, &with_notes(&docs.unwrap_or_default(), [note]));
        };
        match builder.frame.seq.last_mut().filter(|last| last["id"] == name && last.get("valid").is_none()) {
            Some(last) => last["valid"] = json!({ "expr": test.to_string() }),
            None => builder.require(&test, ""),
        }
    }

    pub fn rule(&mut self, rule: &Rule) {
        let Some(test) = test_of(rule) else { return };
        let builder = &mut *self.builder;
        match (builder.attempt(|builder| builder.term(&test)), rule) {
            (Some(test), Rule::Check(check)) => builder.require(&test, &check.verdict.message),
            (Some(test), _) => builder.require(&test, ""),
            (None, _) => {
                let note = format!("Exception: `{}` is not verified.", builder.speller.expr(&test));
                builder.frame.docs = with_notes(&builder.frame.docs, [note]);
            }
        }
    }
}

/// The expressions of a step that the description evaluates.
pub(super) fn evaluated(record: &Struct, step: &Step) -> Vec<Expr> {
    if let StepKind::Rule(rule) = &step.kind {
        test_of(rule).into_iter().collect()
    } else if let StepKind::Verify(id) = step.kind {
        formula_test(record, id).into_iter().collect()
    } else {
        record.exprs(&step.kind)
    }
}

/// What a `let` field or a quirk must satisfy, if anything. Kaitai has no checksums.
fn formula_test(record: &Struct, id: FieldId) -> Option<Expr> {
    let field = &record[id];
    let own = || Expr::Get(Place::new(Root::Field(id), field.shape.clone()));
    let test = match &field.role {
        Role::Quirk { possible, .. } => Expr::binary(Op::Or, own().negated(), possible.clone()),
        Role::Derived(Formula::Stated { read, .. }, verdict) if verdict.severity == Severity::Error => {
            let op = if field.shape.is_string() { Op::Same } else { Op::Eq };
            let literal =
                |&number| if field.shape == Shape::Bool { Expr::Bool(number != 0) } else { Expr::Int(number) };
            let tests = verdict.literals.iter().map(|number| Expr::binary(op, own(), literal(number)));
            tests.fold(Expr::binary(op, own(), read.clone()), |any, test| Expr::binary(Op::Or, any, test))
        }
        Role::Derived(Formula::Stated { .. } | Formula::Checksum { .. } | Formula::LaterOffset, _) => return None,
        Role::Derived(Formula::Patched | Formula::Implied(_) | Formula::Magic(_), _) => return None,
        Role::Stored | Role::Trailing { .. } | Role::Tag => return None,
    };
    Some(test)
}

/// What a rule refuses a file for, if anything. Sizes that are known only later are left to whoever decodes.
fn test_of(rule: &Rule) -> Option<Expr> {
    match rule {
        Rule::Check(check) => (check.verdict.severity == Severity::Error).then(|| check.test.clone()),
        Rule::Size(..) => None,
        Rule::For(place, _, rules) => {
            let each = rules.iter().filter_map(test_of).reduce(|all, test| Expr::binary(Op::And, all, test))?;
            Some(Expr::Over(Fold::All, place.clone(), each.into()))
        }
    }
}
