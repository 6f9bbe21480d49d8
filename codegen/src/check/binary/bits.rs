//! Declares the fields of a `bits` block.

use super::Checker;
use super::declare::Site;
use super::draft::DraftKind;
use super::shapes::Head;
use crate::Span;
use crate::model::binary::*;
use crate::syntax::binary::ast::{self, ItemKind};

impl<'a> Checker<'a> {
    pub(super) fn bits(
        &mut self,
        word: &'a ast::Type,
        high_first: Option<bool>,
        items: &'a [ast::Item],
        span: Span,
        site: &Site<'a>,
    ) {
        let named = if let ast::TypeKind::Named(reference) = &*word.kind { &*reference.name.text } else { "" };
        let is_free = matches!(named, "msb" | "lsb") && high_first.is_none() && !self.names.contains_key(named);
        let mut int = match is_free {
            true => {
                IntType { bits: 64, signed: false, endian: if named == "msb" { Endian::Big } else { Endian::Little } }
            }
            false => IntType { signed: false, ..self.with_open_order(|checker| checker.int_type(word, &site.scope)) },
        };
        let order = if int.bits > 8 && int.endian.is_fixed() { int.endian } else { self.endian };
        let (high_first, mistakes) = (high_first.unwrap_or(order == Endian::Big), self.diagnostics.count());
        let (mut position, mut fields) = (None, Vec::new());
        for item in items {
            position.get_or_insert_with(|| self.push(site, span, DraftKind::Done(StepKind::Word(int).into())));
            let id = match &item.kind {
                ItemKind::Field { .. } | ItemKind::Let { .. } => self.field(item, site),
                _ => {
                    self.error(item.span, "a `bits` block can hold only fields")
                        .help("name spare bits, as in `let _: u3 = 0 or any`");
                    None
                }
            };
            let Some(id) = id else { continue };
            let stored_as = match &item.kind {
                ItemKind::Field { ty, .. } | ItemKind::Let { ty: Some(ty), .. } => match self.head(ty, &site.scope) {
                    Some((Head::Built(ast::TypeKind::As(value, int)), scope)) => self.stored_as(value, int, &scope),
                    Some((
                        Head::Built(ast::TypeKind::If(..) | ast::TypeKind::Indirect(_)) | Head::Scalar(Type::Varint(_)),
                        _,
                    )) => {
                        self.error(ty.span, "a bit field has one width");
                        None
                    }
                    _ => None,
                },
                _ => None,
            };
            let shape =
                stored_as.map_or_else(|| self.decls[site.decl.0].fields()[id.0].shape.clone(), |(_, int)| int.shape());
            let Some((width, signed)) = self.bit_width(&shape) else {
                self.error(item.span, "a bit field must be an integer such as `u3`, a bool, an enum or flags");
                continue;
            };
            fields.push((id, width, signed));
            // With no integer named, each word ends at the first field that ends on a byte.
            let used: u32 = fields.iter().map(|(_, width, _)| width).sum();
            if is_free && used.is_multiple_of(8) && used <= 64 {
                let word = IntType { bits: used, endian: if used > 8 { int.endian } else { Endian::Little }, ..int };
                self.fill_word(site.decl, position.take(), word, high_first, &std::mem::take(&mut fields));
            }
        }
        let used: u32 = fields.iter().map(|(_, width, _)| width).sum();
        int.bits = if is_free { 0 } else { int.bits };
        self.fill_word(site.decl, position, int, high_first, &fields);
        if used != int.bits && self.diagnostics.count() == mistakes && !self.drafts[site.decl.0].incomplete {
            let message = match is_free {
                true => format!("the last {used} bits of these fields do not end on a byte within 64 bits"),
                false => format!("these fields have {used} bits, but the word has {}", int.bits),
            };
            self.error(span, message).help("every bit must belong to a field, or it could not be written back");
        }
    }

    /// Gives the word at `position` its integer and its fields, each with its width and whether it is signed.
    fn fill_word(
        &mut self,
        decl: DeclId,
        position: Option<usize>,
        int: IntType,
        high_first: bool,
        fields: &[(FieldId, u32, bool)],
    ) {
        let Some(position) = position else { return };
        self.drafts[decl.0].steps[position].kind = DraftKind::Done(StepKind::Word(int).into());
        let mut used = 0;
        for &(id, width, signed) in fields {
            let shift = if high_first { int.bits.saturating_sub(used + width) } else { used };
            self.record(decl).fields[id.0].ty = Type::Bits { shift, width, signed };
            self.drafts[decl.0].field_extents[id.0] = (position, position + 1);
            used += width;
        }
    }

    /// How many bits a value has, and whether it is signed.
    pub(super) fn bit_width(&self, shape: &Shape) -> Option<(u32, bool)> {
        match *shape {
            Shape::Bool => Some((1, false)),
            Shape::Int { bits, signed } => Some((bits, signed)),
            Shape::Named(decl) => self.decls[decl.0].as_enum().map(|values| (values.int.bits, values.int.signed)),
            _ => None,
        }
    }
}
