//! `across`: a value that is stored in several pieces.

use std::rc::Rc;

use super::Checker;
use super::scope::Scope;
use super::shapes::Head;
use crate::model::binary::*;
use crate::syntax::binary::ast::{self, ExtentKind, TypeKind};

impl<'a> Checker<'a> {
    pub(super) fn joined(
        &mut self,
        content: &'a ast::Type,
        pieces: &'a ast::Type,
        most: &'a ast::Expr,
        scope: &Rc<Scope<'a>>,
    ) -> Option<Special> {
        self.harder("a value in several pieces");
        let Shape::Array(piece, _) = self.shape(pieces, scope)? else {
            self.error(pieces.span, "the pieces must be an array");
            return None;
        };
        let size = self.constant(most, scope, None)?.try_into().ok().filter(|size| *size > 0);
        if size.is_none() {
            self.error(most.span, "a piece must have from 1 to 4294967295 bytes or items");
        }
        self.declare_pending();
        let held = self.held_by(&piece).cloned();
        let cut = match self.head(content, scope)? {
            (Head::Built(TypeKind::Array(item, ast::Extent { kind: ExtentKind::Unsaid, .. })), own) => match held {
                Some(Shape::Bytes) => Cut::EachItem(self.ty(item, &own)),
                _ => Cut::Array,
            },
            _ => Cut::Value(self.ty(content, scope)),
        };
        let wanted = if cut == Cut::Array { self.shape(content, scope)? } else { Shape::Bytes };
        if held != Some(wanted) {
            let what =
                if cut == Cut::Array { "`bytes` or an array of these items with no constant count" } else { "`bytes`" };
            self.error(pieces.span, format!("a piece must be {what}, or a struct with that as its only plain field"));
        }
        Some(Special::Joined { cut, pieces: self.ty(pieces, scope), shape: Shape::Array(piece, None), most: size? })
    }

    /// A piece's part of the value.
    fn held_by<'s>(&'s self, piece: &'s Shape) -> Option<&'s Shape> {
        let Shape::Named(id) = piece else { return Some(piece) };
        let mut stored = self.decls[id.0].as_struct()?.stored().map(|(_, field)| field);
        stored.next().filter(|only| only.when.is_none() && stored.next().is_none()).map(|only| &only.shape)
    }

    /// What is wrong with a value in pieces, once every declaration is finished.
    pub(super) fn mistake_in_pieces(&self, owner: DeclId, cut: &Cut, pieces: &Shape) -> Option<&'static str> {
        let record = if let Shape::Named(id) = pieces.inner()? { self.decls[id.0].as_struct() } else { None };
        if record.is_some_and(Struct::has_wire) {
            Some("a piece cannot keep anything in `wire`, because the pieces are made anew for each write")
        } else if cut.content()?.has_spellings() {
            Some("what the pieces hold can be stored in several ways, so it must be the field of a struct")
        } else {
            self.holds(cut.content()?, owner).then_some("what the pieces hold cannot contain these pieces again")
        }
    }
}
