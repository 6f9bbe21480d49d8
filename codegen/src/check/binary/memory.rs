//! Keeps values small enough for the stack.

use super::Checker;
use crate::model::binary::*;

/// Past this many bytes in one Rust value, a debug build's copies of it overflow the stack.
const LARGEST: u64 = 256 << 10;
/// About what a value takes up whose content is elsewhere.
const HANDLE: u64 = 32;

impl Checker<'_> {
    /// Makes a `Vec` of each Rust array that is too large, or that makes its struct so.
    pub(super) fn shrink_large_arrays(&mut self) {
        let mut sizes = vec![0; self.decls.len()];
        for id in self.bottom_up() {
            let size = |shape: &mut Shape, boxed: bool| Some(fit(shape, &sizes)).filter(|_| !boxed).unwrap_or(HANDLE);
            sizes[id.0] = match &mut self.decls[id.0].kind {
                DeclKind::Enum(values) => (values.int.bits / 8).into(),
                DeclKind::Union(union) => {
                    let bodies = union.variants.iter_mut().filter_map(|variant| variant.body.as_mut());
                    bodies.map(|body| size(&mut body.shape, body.boxed)).max().unwrap_or(0)
                }
                DeclKind::Struct(record) => record.fields.iter_mut().fold(0, |total: u64, field| {
                    match (total.saturating_add(size(&mut field.shape, field.boxed)), &mut field.shape) {
                        (LARGEST.., Shape::Array(item, count))
                            if matches!(**item, Shape::Array(..) | Shape::Named(_)) =>
                        {
                            *count = None;
                            total.saturating_add(HANDLE)
                        }
                        (total, _) => total,
                    }
                }),
            };
        }
    }
}

/// The size of a value in memory, once the arrays in it that are too large have become `Vec`s.
fn fit(shape: &mut Shape, sizes: &[u64]) -> u64 {
    match shape {
        Shape::Int { bits, .. } | Shape::Float { bits } => (bits.next_power_of_two().max(8) / 8).into(),
        Shape::Bool => 1,
        Shape::Bytes | Shape::Str | Shape::Text => HANDLE,
        Shape::Named(decl) => sizes[decl.0],
        Shape::Array(item, count) => {
            let item = fit(item, sizes);
            count.take_if(|count| item.saturating_mul(*count as u64) >= LARGEST);
            count.map_or(HANDLE, |count| item * count as u64)
        }
        Shape::Shared(inner) | Shape::Packed(inner) => {
            fit(inner, sizes);
            HANDLE
        }
    }
}
