//! The names of enums and flags.

use super::Int;

/// The names of an enum's values or of some flags.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(not(feature = "dump"), allow(dead_code))]
pub struct Names<'a> {
    pub(super) names: &'a [(&'a str, i128)],
    pub(super) is_flags: bool,
    pub(super) open: bool,
    pub(super) least: i128,
    pub(super) most: i128,
}

impl<'a> Names<'a> {
    /// An enum, which stands as a name or, if it is `open`, as a number.
    pub const fn enumeration(open: bool, names: &'a [(&'a str, i128)]) -> Self {
        Self { names, is_flags: false, open, least: i64::MIN as i128, most: u64::MAX as i128 }
    }

    /// Flags, which stand as an array of names, and then a number for the bits that have none.
    pub const fn flags(names: &'a [(&'a str, i128)]) -> Self {
        Self { is_flags: true, ..Self::enumeration(true, names) }
    }

    /// With the range of the numbers.
    #[must_use]
    pub const fn within(self, least: i128, most: i128) -> Self {
        Self { least, most, ..self }
    }

    /// The names in `number`, and what is left of it.
    pub(super) fn split(self, number: Int) -> (Vec<&'a str>, Option<Int>) {
        let is_in = |mask: i128| if self.is_flags { number.has(mask) } else { number == mask };
        let found = || self.names.iter().filter(|(_, mask)| is_in(*mask));
        let rest = number ^ found().fold(0, |bits, (_, mask)| bits | mask);
        let unnamed = if self.is_flags { rest != 0 } else { found().next().is_none() };
        (found().map(|(name, _)| *name).collect(), unnamed.then_some(rest))
    }

    /// `number` for a person to read.
    pub fn show(self, number: Int) -> String {
        let (names, rest) = self.split(number);
        let rest =
            rest.and_then(Int::get).map(|rest| if self.is_flags { format!("{rest:#x}") } else { rest.to_string() });
        let parts: Vec<_> = names.into_iter().chain(rest.as_deref()).collect();
        if parts.is_empty() { "none".into() } else { parts.join(" | ") }
    }
}
