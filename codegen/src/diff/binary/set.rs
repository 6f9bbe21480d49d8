//! Sets of the numbers that an expression can give.

/// Stands for the result of an overflow or a division by zero, as it does in [`formwork_runtime::Int`].
pub(super) const UNDEFINED: i128 = i128::MIN;

/// Ranges with both ends included, in order and apart.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Set(Vec<(i128, i128)>);

impl Set {
    /// Every number, and [`UNDEFINED`].
    pub fn all() -> Self {
        Self::range(UNDEFINED, i128::MAX)
    }

    pub fn range(low: i128, high: i128) -> Self {
        Self::from_iter([(low, high)])
    }

    pub fn one(number: i128) -> Self {
        Self::range(number, number)
    }

    pub fn ranges(&self) -> impl Iterator<Item = (i128, i128)> {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, number: i128) -> bool {
        self.ranges().any(|(low, high)| (low..=high).contains(&number))
    }

    /// How many numbers it has, up to `u128::MAX`.
    pub fn count(&self) -> u128 {
        self.ranges().fold(0, |count, (low, high)| count.saturating_add(high.abs_diff(low)).saturating_add(1))
    }

    /// Its number, if it has just one.
    pub fn single(&self) -> Option<i128> {
        (self.count() == 1).then(|| self.0[0].0)
    }

    /// The least and the greatest, unless it is empty or has [`UNDEFINED`].
    pub fn bounds(&self) -> Option<(i128, i128)> {
        Some((self.0.first()?.0, self.0.last()?.1)).filter(|(low, _)| *low != UNDEFINED)
    }

    pub fn complement(&self) -> Self {
        let (mut gaps, mut next) = (Vec::new(), Some(UNDEFINED));
        for (low, high) in self.ranges() {
            gaps.extend(next.zip(low.checked_sub(1)));
            next = high.checked_add(1);
        }
        gaps.into_iter().chain(next.map(|low| (low, i128::MAX))).collect()
    }

    pub fn or(&self, other: &Self) -> Self {
        self.ranges().chain(other.ranges()).collect()
    }

    pub fn and(&self, other: &Self) -> Self {
        self.complement().or(&other.complement()).complement()
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.and(other) == *self
    }

    /// The set after adding a number to each member, or negating it, unless that overflows.
    pub fn moved(&self, to: impl Fn(i128) -> Option<i128>) -> Option<Self> {
        let range = |(low, high)| to(low).zip(to(high)).map(|(a, b)| (a.min(b), a.max(b)));
        self.ranges().map(range).collect()
    }
}

impl FromIterator<(i128, i128)> for Set {
    fn from_iter<I: IntoIterator<Item = (i128, i128)>>(ranges: I) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|(low, high)| low <= high).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, last| {
            let joins = next.0 <= last.1.saturating_add(1);
            if joins {
                last.1 = last.1.max(next.1);
            }
            joins
        });
        Self(ranges)
    }
}
