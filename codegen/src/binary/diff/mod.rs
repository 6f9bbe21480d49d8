//! What a change to a binary format's schema breaks.

use super::Format;
use crate::Sources;
use crate::diff::{Breaks, Difference, Files};

/// What differs between two schemas of one format.
pub(crate) fn diff(old: (&Format, &Sources), new: (&Format, &Sources)) -> Vec<Difference> {
    let code = |(format, sources): (&Format, &Sources)| {
        let mut output = crate::Output::new(&[crate::Target::Rust]);
        super::emit(format, sources, crate::Target::Rust, &mut output);
        output.get(&format!("src/{}.rs", format.header.name)).map(str::to_owned)
    };
    let difference = Difference {
        subject: "format".into(),
        message: "its generated code changes".into(),
        old: Some(old.0.header.span),
        new: Some(new.0.header.span),
        breaks: Breaks::NAMES | Files::Unknown,
    };
    Vec::from_iter((code(old) != code(new)).then_some(difference))
}
