//! What a conversion could not carry over.

use std::fmt;

/// The kinds of thing that a conversion can lose.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LossKind {
    /// Layers or variants are flattened or left out.
    Layers,
    /// Frames are left out.
    Frames,
    /// Transparency is dropped or coarsened.
    Alpha,
    /// Colours change.
    Colors,
    /// Durations or the number of plays change.
    Timing,
    /// Named runs of frames are left out.
    Tags,
    /// An effect that the application would draw is not drawn.
    Effects,
    /// Something other than the picture is left out: text, sound, settings.
    Data,
}

impl fmt::Display for LossKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Layers => "layers",
            Self::Frames => "frames",
            Self::Alpha => "alpha",
            Self::Colors => "colours",
            Self::Timing => "timing",
            Self::Tags => "tags",
            Self::Effects => "effects",
            Self::Data => "data",
        })
    }
}

/// One kind of loss, with what happened.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// What is lost.
    pub kind: LossKind,
    /// How, as a sentence. It may hold text from the file.
    pub detail: String,
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "loses {}: {}", self.kind, formwork_runtime::encoding::printable(&self.detail))
    }
}

/// Everything that a conversion lost, with at most one entry of each kind.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Losses(Vec<Loss>);

impl Losses {
    /// The losses, in the order they were met.
    pub fn iter(&self) -> impl Iterator<Item = &Loss> {
        self.0.iter()
    }

    /// Their kinds, in the same order.
    pub fn kinds(&self) -> Vec<LossKind> {
        self.0.iter().map(|loss| loss.kind).collect()
    }

    /// Whether nothing was lost.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn add(&mut self, kind: LossKind, detail: impl Into<String>) {
        let detail = detail.into();
        match self.0.iter_mut().find(|loss| loss.kind == kind) {
            Some(loss) if loss.detail.contains(&detail) => {}
            Some(loss) => loss.detail = format!("{}; {detail}", loss.detail),
            None => self.0.push(Loss { kind, detail }),
        }
    }

    /// Records as left out each kind of thing, given by its count and noun, of which there are any.
    pub(crate) fn left_out(&mut self, kind: LossKind, things: &[(usize, &str)]) {
        let things: Vec<_> = things.iter().filter(|(n, _)| *n > 0).map(|&(n, noun)| count(n, noun)).collect();
        if !things.is_empty() {
            self.add(kind, format!("{} left out", things.join(", ")));
        }
    }

    /// Takes back the loss of one kind, for a target that avoids it.
    pub(crate) fn forget(&mut self, kind: LossKind) {
        self.0.retain(|loss| loss.kind != kind);
    }

    pub(crate) fn merge(&mut self, others: Self) {
        others.0.into_iter().for_each(|loss| self.add(loss.kind, loss.detail));
    }
}

/// `1 frame` or `2 frames`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    match (number, noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o']))) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{number} {stem}ies"),
        (_, None) => format!("{number} {noun}s"),
    }
}
