//! What the writer needs to know of a struct, in generated code and in the interpreter alike.

use super::*;

impl Struct {
    fn is_there(&self, id: FieldId) -> Expr {
        Expr::Has(Place::new(Root::Field(id), self[id].shape.clone()))
    }

    /// Whether a condition holds, as the fields directly under it or under its other branch show.
    pub fn shown_by_fields(&self, id: ConditionId) -> Option<Expr> {
        let first = |id| self.stored().find(|(_, field)| field.when == Some(id)).map(|(id, _)| self.is_there(id));
        first(id).or_else(|| first(self.other_branch(id)?).map(Expr::negated))
    }

    /// The `else` of an `if`, or the `if` of an `else`.
    pub fn other_branch(&self, id: ConditionId) -> Option<ConditionId> {
        let otherwise = || self.conditions.iter().position(|other| other.otherwise_of == Some(id)).map(ConditionId);
        self.conditions[id.0].otherwise_of.or_else(otherwise)
    }

    /// What the writer goes by in place of a condition that may rest on a wrong guess of some size or offset.
    pub fn stand_in(&self, id: ConditionId) -> Option<Expr> {
        let test = Some(&self.conditions[id.0].test).filter(|test| self.may_be_guessed(test))?;
        self.shown_by_fields(id).or_else(|| {
            // A field under a further `if` shows only that its own branch is taken.
            let (own, other) = (self.has_any(Some(id)), self.has_any(self.other_branch(id)));
            let shown = Expr::binary(Op::Or, own, Expr::binary(Op::And, other.negated(), test.clone()));
            Some(shown).filter(|shown| shown != test)
        })
    }

    /// Whether any stored field is there that is under this condition, however far inside.
    fn has_any(&self, id: Option<ConditionId>) -> Expr {
        let mut seen = std::collections::HashSet::new();
        let inside = self.stored().filter(|(_, field)| self.conditions_of(field.when).any(|own| Some(own) == id));
        let firsts = inside.filter(|(_, field)| seen.insert(field.when)).map(|(id, _)| self.is_there(id));
        firsts.fold(Expr::Bool(false), |any, next| Expr::binary(Op::Or, any, next))
    }

    fn may_be_guessed(&self, expr: &Expr) -> bool {
        let (mut stack, mut seen) = (vec![expr], Vec::new());
        while let Some(expr) = stack.pop() {
            for node in expr.nodes() {
                let is_param = node.place().is_some_and(|place| matches!(place.root, Root::Param(_)));
                if is_param || matches!(node, Expr::Here | Expr::Mark(_) | Expr::FileSize) {
                    return true;
                }
                if let Some(id) = node.field().filter(|id| !seen.contains(id)) {
                    seen.push(id);
                    stack.extend(self[id].written());
                }
            }
        }
        false
    }

    /// A quirk's value as a stored field shows it, by being under an `if` whose whole condition is the quirk.
    pub fn quirk_shown(&self, quirk: FieldId) -> Option<Expr> {
        let is_set = Expr::Get(Place::new(Root::Field(quirk), Shape::Bool));
        self.stored().find_map(|(id, field)| {
            let condition = Some(&self.conditions[field.when?.0]).filter(|own| own.within == self[quirk].when)?;
            match condition.test == is_set {
                true => Some(self.is_there(id)),
                false => (condition.test == is_set.clone().negated()).then(|| self.is_there(id).negated()),
            }
        })
    }

    /// The field to blame if the `let` field `id` overflows: the first stored one that it is worked out from.
    pub fn measured(&self, id: FieldId) -> &str {
        let nodes = self[id].written().map(Expr::nodes).unwrap_or_default();
        &self[nodes.into_iter().filter_map(Expr::field).find(|other| self[*other].is_stored()).unwrap_or(id)].label
    }

    /// The trailing fields of the region in which the first has the index `first`.
    pub fn trailing_from(&self, first: usize) -> impl Iterator<Item = (FieldId, &Field)> {
        self.stored().filter(move |(_, field)| matches!(field.role, Role::Trailing { first: own, .. } if own == first))
    }

    /// The first field of the word at step `index`, which stands for the word in the path of an error.
    pub fn word_label(&self, index: usize) -> &str {
        let label = |step: &Step| if let StepKind::Field(id) = step.kind { Some(&*self[id].label) } else { None };
        self.steps[index..].iter().find_map(label).unwrap_or_default()
    }

    /// The key under which the distance to a footer is kept, if it is.
    pub fn footer_key(&self, id: BlockId) -> Option<&str> {
        self.footer_keys.iter().find(|(own, _)| *own == id).map(|(_, key)| &**key)
    }

    /// The keys of the numbers that the writer starts its search from.
    pub fn recall_keys(&self) -> impl Iterator<Item = &String> {
        let own = self.fields.iter().map(|field| &field.recall_key).chain([&self.size_key, &self.heap_key]);
        own.flatten().chain(self.footer_keys.iter().map(|(_, key)| key))
    }

    /// The key under which the gaps of its heap are kept.
    pub fn gaps_key(&self) -> &str {
        if let Some(Step { kind: StepKind::CloseHeap(key), .. }) = self.steps.last() { key } else { "" }
    }
}

impl Field {
    /// What the writer evaluates for a `let` field, if anything.
    pub fn written(&self) -> Option<&Expr> {
        let (Formula::Implied(value) | Formula::Stated { write: value, .. }) = self.formula()? else { return None };
        Some(value)
    }
}
