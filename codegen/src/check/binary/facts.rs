//! What follows from how declarations contain one another: recursion, sizes and the values of a new struct.

use super::Checker;
use crate::model::binary::*;

/// Every type that a declaration stores.
pub(super) fn types_in(decl: &Decl) -> impl Iterator<Item = &Type> {
    let fields = decl.fields().iter().filter(|field| !matches!(field.role, Role::Tag | Role::Quirk { .. }));
    fields.map(|field| &field.ty).chain(decl.variants().iter().filter_map(|variant| Some(&variant.body.as_ref()?.ty)))
}

fn shapes_in(decl: &Decl) -> impl Iterator<Item = &Shape> {
    let fields = decl.fields().iter().map(|field| &field.shape);
    fields.chain(decl.variants().iter().filter_map(|variant| Some(&variant.body.as_ref()?.shape)))
}

/// The declaration that a value holds within its own memory.
fn held_inline(shape: &Shape) -> Option<DeclId> {
    match shape {
        Shape::Named(decl) => Some(*decl),
        Shape::Array(item, Some(_)) => held_inline(item),
        _ => None,
    }
}

/// The declaration that even a new value of this type must hold.
fn always_held(ty: &Type) -> Option<DeclId> {
    match ty {
        Type::Named(decl, _) => Some(*decl),
        Type::Array(item, Repeat::Count(count)) if count.constant() > Some(0) => always_held(item),
        Type::Packed(packed) => always_held(packed.content.as_ref()?),
        Type::If(_, then, otherwise, _) => always_held(then).or(always_held(otherwise)),
        Type::Special(special) => match &**special {
            Special::Running { item: inner, .. } | Special::Joined { cut: Cut::Value(inner), .. } => always_held(inner),
            _ => None,
        },
        _ => None,
    }
}

/// Which declarations each one holds directly.
struct Graph(Vec<Vec<DeclId>>);

impl Graph {
    /// What can be reached from `starts`, themselves included, each after those that it holds.
    fn below(&self, starts: impl IntoIterator<Item = DeclId>) -> Vec<DeclId> {
        let (mut seen, mut order) = (vec![false; self.0.len()], Vec::new());
        let mut stack: Vec<_> = starts.into_iter().map(|id| (id, false)).collect();
        while let Some((id, finished)) = stack.pop() {
            if finished {
                order.push(id);
            } else if !std::mem::replace(&mut seen[id.0], true) {
                stack.push((id, true));
                stack.extend(self.0[id.0].iter().map(|held| (*held, false)));
            }
        }
        order
    }

    fn leads(&self, from: Option<DeclId>, to: usize) -> bool {
        self.below(from).contains(&DeclId(to))
    }
}

impl Checker<'_> {
    fn graph(&self, held: fn(&Shape) -> Option<DeclId>) -> Graph {
        Graph(self.decls.iter().map(|decl| shapes_in(decl).filter_map(held).collect()).collect())
    }

    /// What each declaration contains, with the pieces that its values are cut into.
    fn whole_graph(&self) -> Graph {
        let Graph(mut held) = self.graph(Shape::decl);
        held.iter_mut().zip(&self.drafts).for_each(|(held, draft)| held.extend(&draft.pieces));
        Graph(held)
    }

    /// These declarations, and all that they contain.
    pub(super) fn contained_in(&self, starts: Vec<DeclId>) -> Vec<DeclId> {
        self.whole_graph().below(starts)
    }

    /// Whether a value of this type can contain `decl`.
    pub(super) fn holds(&self, ty: &Type, decl: DeclId) -> bool {
        let mut named = Vec::new();
        ty.walk(&mut |ty| named.extend(if let Type::Named(id, _) = ty { Some(*id) } else { None }));
        self.contained_in(named).contains(&decl)
    }

    /// Every declaration, each after those that it holds unless they hold it too.
    pub(super) fn bottom_up(&self) -> Vec<DeclId> {
        self.whole_graph().below((0..self.decls.len()).map(DeclId))
    }

    /// Applies `update` to each declaration until it changes none.
    pub(super) fn settle(&mut self, mut update: impl FnMut(&mut Self, DeclId) -> bool) {
        let order = self.bottom_up();
        while order.iter().fold(false, |changed, id| update(self, *id) | changed) {}
    }

    pub(super) fn relate(&mut self, root: Option<DeclId>) {
        let (all, inline) = (self.whole_graph(), self.graph(held_inline));
        for id in all.below(root) {
            self.decls[id.0].facts.reachable = true;
        }
        self.check_finite();
        for index in 0..self.decls.len() {
            self.box_recursion(index, &inline);
            self.find_initial_conditions(index, &all);
            self.check_initial_values(index, &all);
        }
        self.shrink_large_arrays();
        // One pass is exact without recursion, and gives a lower bound with it.
        for id in self.bottom_up() {
            let (size, head_size) = self.size_of(&self.decls[id.0]);
            let plain = self.is_plain(&self.decls[id.0]);
            let facts = &mut self.decls[id.0].facts;
            (facts.size, facts.head_size, facts.plain) = (size, head_size, plain);
        }
    }

    /// Refuses a declaration that always contains itself, and finds the variant that ends each union's recursion.
    fn check_finite(&mut self) {
        let mut finite = vec![false; self.decls.len()];
        self.settle(|checker, id| {
            let (decl, ends) = (&checker.decls[id.0], |ty: &Type| always_held(ty).is_none_or(|held| finite[held.0]));
            let variant =
                decl.variants().iter().position(|variant| variant.body.as_ref().is_none_or(|body| ends(&body.ty)));
            let is_finite = decl.fields().iter().all(|field| field.when.is_some() || ends(&field.ty))
                && (variant.is_some() || decl.variants().is_empty());
            let changed = is_finite && !std::mem::replace(&mut finite[id.0], true);
            if changed {
                checker.decls[id.0].facts.default_variant = variant.unwrap_or(0);
            }
            changed
        });
        let always = Graph(
            self.decls
                .iter()
                .map(|decl| types_in(decl).filter_map(always_held).filter(|held| !finite[held.0]).collect())
                .collect(),
        );
        for index in (0..self.decls.len()).filter(|&index| !finite[index]) {
            if always.below(always.0[index].iter().copied()).contains(&DeclId(index)) {
                let (name, span) = (self.decls[index].name.clone(), self.decls[index].span);
                self.error(span, format!("`{name}` always contains itself, so no file could hold one"))
                    .help("put the inner one under an `if`, in an array, or in one variant of a union");
            }
        }
    }

    fn box_recursion(&mut self, index: usize, inline: &Graph) {
        let holds_owner = |shape: &Shape| inline.leads(held_inline(shape), index);
        match &mut self.decls[index].kind {
            DeclKind::Struct(record) => {
                record.fields.iter_mut().for_each(|f| f.boxed = f.when.is_some() && holds_owner(&f.shape))
            }
            DeclKind::Union(union) => {
                union
                    .variants
                    .iter_mut()
                    .filter_map(|variant| variant.body.as_mut())
                    .for_each(|b| b.boxed = holds_owner(&b.shape));
            }
            DeclKind::Enum(_) => {}
        }
    }

    /// Finds the conditions that hold for a new struct, so that `Default` gives one that can be written.
    fn find_initial_conditions(&mut self, index: usize, all: &Graph) {
        let Some(record) = self.decls[index].as_struct() else { return };
        let initial = |expr: &Expr| {
            let Expr::Get(place) = expr else { return None };
            let field = match (place.root, place.path.last()) {
                (Root::Field(id), None) => &record[id],
                (Root::Field(id), Some(Access::Field(decl, field))) if record[id].initial.is_none() => {
                    &self.decls[decl.0].fields()[field.0]
                }
                _ => return None,
            };
            let first_value =
                || self.decls[field.shape.decl()?.0].as_enum().filter(|e| e.style != EnumStyle::Flags)?.values.first();
            match (&field.role, &field.initial) {
                (Role::Derived(Formula::Stated { read, .. }, _), _) => self.evaluate(read, &|_| None),
                (_, Some(Const::Int(number))) => Some(*number),
                (_, Some(Const::Bool(truth))) => Some((*truth).into()),
                _ => Some(first_value().map_or(0, |value| value.number)),
            }
        };
        let mut holds = Vec::new();
        for (id, condition) in record.conditions.iter().enumerate() {
            let recursive =
                record.fields.iter().any(|f| f.when == Some(ConditionId(id)) && all.leads(always_held(&f.ty), index));
            let outer = condition.within.is_none_or(|outer| holds[outer.0]);
            holds.push(outer && !recursive && self.evaluate(&condition.test, &initial) == Some(1));
        }
        for (condition, holds) in self.record(DeclId(index)).conditions.iter_mut().zip(holds) {
            condition.initially = holds;
        }
    }

    /// Refuses a value whose making would need a new value of its own struct.
    fn check_initial_values(&mut self, index: usize, all: &Graph) {
        let is_endless = |field: &&Field| {
            let made = match (&field.initial, field.shape.decl()) {
                (Some(Const::Array(items)), _) if items.is_empty() => None,
                (Some(Const::Variant(variant, _)), Some(union)) => {
                    self.decls[union.0].variants()[*variant].body.as_ref().and_then(|body| body.shape.decl())
                }
                (initial, decl) => initial.as_ref().and(decl),
            };
            all.leads(made, index)
        };
        if let Some(span) = self.decls[index].fields().iter().find(is_endless).map(|field| field.span) {
            self.error(span, "this value would contain a new value of its own struct, without end");
        }
    }

    /// The size, and the size of the head if there is a `later` block and the rest is fixed.
    fn size_of(&self, decl: &Decl) -> (Size, Option<u64>) {
        let record = match &decl.kind {
            DeclKind::Enum(values) => return (Size::exactly((values.int.bits / 8).into()), None),
            DeclKind::Union(union) => {
                let size = |variant: &Variant| {
                    variant.body.as_ref().map_or(Size::exactly(0), |body| body.ty.size(&self.decls))
                };
                return (union.variants.iter().map(size).reduce(Size::or).unwrap_or_default(), None);
            }
            DeclKind::Struct(record) => record,
        };
        let (mut size, mut outer, mut has_later) = (Size::exactly(0), Vec::new(), false);
        for step in &record.steps {
            let own = match &step.kind {
                StepKind::Field(id) => match record[*id].role {
                    Role::Tag | Role::Quirk { .. } => continue,
                    Role::Trailing { .. } => Size::ANY,
                    _ => record[*id].ty.size(&self.decls),
                },
                StepKind::Word(int) => Size::exactly((int.bits / 8).into()),
                StepKind::Pad(length, _) | StepKind::Heap(length) => length.size(),
                StepKind::Align { .. } => Size::ANY,
                StepKind::Open(_) => {
                    outer.push(std::mem::replace(&mut size, Size::exactly(0)));
                    continue;
                }
                StepKind::Close(id) => {
                    let inner = std::mem::replace(&mut size, outer.pop().unwrap_or_default());
                    match &record.blocks[id.0].kind {
                        BlockKind::Region(length, _) if length.constant().is_some() => length.size(),
                        BlockKind::Region(length, _) => length.size().then(inner),
                        BlockKind::Footer(_) | BlockKind::FoundFooter { .. } => Size::at_least(inner.least),
                        BlockKind::At { .. } if record.blocks[id.0].is_piece.is_some() => inner.or(Size::exactly(0)),
                        BlockKind::At { .. } => continue,
                        BlockKind::Later => {
                            has_later = true;
                            continue;
                        }
                    }
                }
                _ => continue,
            };
            size = size.then(if step.when.is_some() { own.or(Size::exactly(0)) } else { own });
        }
        if has_later { (Size::at_least(size.least), size.fixed.then_some(size.least)) } else { (size, None) }
    }

    fn is_plain(&self, decl: &Decl) -> bool {
        /// Larger ones gain nothing from the bulk path, and their size could overflow.
        const LARGEST: u64 = 4096;
        match &decl.kind {
            DeclKind::Enum(values) => values.int.is_native(),
            DeclKind::Union(_) => false,
            DeclKind::Struct(record) => {
                let is_plain = |step: &Step| matches!(step.kind, StepKind::Field(id) if matches!(record[id].role, Role::Stored) && record[id].is_plain(&self.decls));
                let size = self.size_of(decl).0;
                record.params.is_empty()
                    && record.order.is_none()
                    && (1..=LARGEST).contains(&size.least)
                    && record.steps.iter().all(is_plain)
            }
        }
    }
}
