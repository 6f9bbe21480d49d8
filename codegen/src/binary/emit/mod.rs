//! The emitters for binary formats.

mod rust;

use super::Format;
use crate::{Output, Sources, Target};

pub(crate) fn emit(format: &Format, _: &Sources, target: Target, output: &mut Output) {
    let name = &format.header.name;
    if target == Target::Rust {
        output.add(target, &format!("{name}.rs"), rust::module(format));
    }
}
