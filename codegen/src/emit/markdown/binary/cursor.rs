//! Works out the offset of each row, through whatever conditions allow it to be known.

use crate::model::binary::{Expr, Size};

/// A row that can be at more offsets than this is at none that is worth giving.
const MOST_OFFSETS: usize = 2;
const MOST_WORLDS: usize = 32;

/// One way in which the conditions so far can have gone.
#[derive(Clone)]
struct World {
    facts: Vec<Expr>,
    /// Unknown after something whose size varies.
    offset: Option<u64>,
}

/// Where the next row begins.
#[derive(Clone)]
pub(super) struct Cursor {
    /// What stands before each number. Empty for the start of the struct.
    origin: &'static str,
    worlds: Vec<World>,
    /// How often the count has begun again.
    restarts: usize,
}

/// Whether a comparison of `subject` with constants holds for `value`. Any other fact may.
fn admits(fact: &Expr, subject: &Expr, value: i128) -> bool {
    let mut fact = fact.clone();
    fact.replace(&mut |node| (node == subject).then_some(Expr::Int(value)));
    fn decided(fact: &Expr) -> Option<bool> {
        if let Expr::Not(inner) = fact {
            return decided(inner).map(|truth| !truth);
        }
        let Expr::Binary(op, left, right) = fact else { return None };
        if let Expr::Bool(truth) = Expr::binary(*op, (**left).clone(), (**right).clone()) { Some(truth) } else { None }
    }
    decided(&fact).unwrap_or(true)
}

impl World {
    /// This world with one more fact, unless they contradict each other, as `version == 2` and `version >= 6` do.
    fn with(&self, fact: &Expr) -> Option<Self> {
        let facts = [&self.facts[..], std::slice::from_ref(fact)].concat();
        let near = |node: &Expr| {
            if let Expr::Int(number) = node { Some([-1, 0, 1].map(|step| number.saturating_add(step))) } else { None }
        };
        let values: Vec<_> = facts.iter().flat_map(Expr::nodes).filter_map(near).flatten().chain([0]).collect();
        let is_possible = match fact.nodes().into_iter().find(|node| matches!(node, Expr::Get(_))) {
            Some(subject) => values.iter().any(|&value| facts.iter().all(|fact| admits(fact, subject, value))),
            None => true,
        };
        (is_possible && !self.facts.contains(&fact.clone().negated())).then_some(Self { facts, offset: self.offset })
    }

    fn has(&self, conditions: &[Expr]) -> bool {
        conditions.iter().all(|condition| self.facts.contains(condition))
    }
}

impl Cursor {
    pub fn new(origin: &'static str) -> Self {
        Self { origin, worlds: vec![World { facts: Vec::new(), offset: Some(0) }], restarts: 0 }
    }

    /// Splits the worlds so that each has decided these conditions, which come outermost first.
    fn decide(&mut self, conditions: &[Expr]) {
        for (depth, condition) in conditions.iter().enumerate() {
            let opposite = condition.clone().negated();
            let mut others = Vec::new();
            for world in self.worlds.iter_mut().filter(|world| {
                world.has(&conditions[..depth]) && !world.facts.contains(condition) && !world.facts.contains(&opposite)
            }) {
                let [then, otherwise] = [condition, &opposite].map(|fact| world.with(fact));
                others.extend(otherwise.clone().filter(|_| then.is_some()));
                *world = then.or(otherwise).unwrap_or(world.clone());
            }
            self.worlds.append(&mut others);
        }
    }

    /// The offsets that a row under these conditions can have, if they are known and few.
    fn offsets(&self, conditions: &[Expr]) -> Option<Vec<u64>> {
        let offsets = self.worlds.iter().filter(|world| world.has(conditions)).map(|world| world.offset);
        let mut offsets = offsets.collect::<Option<Vec<_>>>()?;
        offsets.sort_unstable();
        offsets.dedup();
        (offsets.len() <= MOST_OFFSETS && self.worlds.len() <= MOST_WORLDS).then_some(offsets)
    }

    /// The offset of a row, as the table gives it.
    pub fn show(&mut self, conditions: &[Expr]) -> String {
        self.decide(conditions);
        let offsets = self.offsets(conditions).unwrap_or_else(|| {
            *self = Self { restarts: self.restarts + 1, ..Self::new("+") };
            vec![0]
        });
        offsets.iter().map(|offset| format!("{}{offset}", self.origin)).collect::<Vec<_>>().join(" or ")
    }

    pub fn advance(&mut self, conditions: &[Expr], size: Size) {
        self.decide(conditions);
        for world in self.worlds.iter_mut().filter(|world| world.has(conditions)) {
            world.offset = world.offset.filter(|_| size.fixed).and_then(|offset| offset.checked_add(size.least));
        }
    }

    /// The bytes from `start` to here, if that is always the same.
    pub fn since(&self, start: &Self, conditions: &[Expr]) -> Option<u64> {
        match (&*self.offsets(conditions)?, &*start.offsets(conditions)?) {
            ([here], [there]) if self.restarts == start.restarts => here.checked_sub(*there),
            _ => None,
        }
    }

    /// Goes to the end of a region that began at `start`.
    pub fn leave(&mut self, start: Self, conditions: &[Expr], size: Size) {
        // An offset after a plus counts from the last restart, which may have been inside the region.
        let size = if self.restarts == start.restarts || start.origin != "+" { size } else { Size::ANY };
        *self = Self { restarts: self.restarts, ..start };
        self.advance(conditions, size);
    }
}
