//! Regions, and the blocks that lie elsewhere: footers, pieces of a heap and payloads. Each of those is an instance.

use serde_json::json;

use super::plan::Member;
use super::records::Steps;
use super::term::Term;
use crate::model::binary::*;

/// A block that has been opened.
#[derive(Clone)]
pub(super) struct Opened {
    /// The end of the enclosing region.
    limit: Member,
    when: Option<ConditionId>,
    /// Where it begins, unless it is a region.
    start: Option<Member>,
}

impl Steps<'_, '_, '_> {
    pub fn open(&mut self, id: BlockId, when: Option<ConditionId>) {
        let (builder, block) = (&mut *self.builder, &self.record.blocks[id.0]);
        let (limit, name) = (builder.limit.clone(), &builder.own.blocks[id.0]);
        let start = match &block.kind {
            BlockKind::Region(length, _) => {
                if *length != Length::Rest {
                    let size = builder.length(length, "len_region");
                    let start = builder.mark("region_start");
                    let end = builder.get(&start).op("+", &size);
                    builder.limit = builder.instance_new("region_end", json!({ "value": end.to_string() }));
                }
                self.blocks[id.0] = Some(Opened { limit, when, start: None });
                return;
            }
            BlockKind::Footer(size) => builder.get(&limit).op("-", &builder.needed(size)),
            BlockKind::FoundFooter { signature, within } => self.find(signature, *within),
            BlockKind::At { offset, .. } => builder.needed(offset),
            BlockKind::Later => {
                let param = builder.frame.names.member("payload_offset");
                builder.frame.params.push(json!({ "id": param, "type": "s8" }));
                Term::atom(param)
            }
        };
        let builder = &mut *self.builder;
        // Where a footer is not there, the fields that follow have the whole region.
        let start =
            builder.frame.guard.as_ref().map_or(start.clone(), |guard| guard.choose(&start, &builder.get(&limit)));
        let start_name = builder.frame.names.member(&format!("{name}_start"));
        builder.frame.instances.insert(start_name.clone(), json!({ "value": start.to_string() }));
        self.blocks[id.0] = Some(Opened { limit, when, start: Some(builder.member(start_name)) });
        builder.enter(name, "", builder.own.names.clone());
        self.entered.push(when);
    }

    /// The offset of the last `signature` in the final `within` bytes of the region.
    fn find(&mut self, signature: &[u8], within: u64) -> Term {
        let builder = &mut *self.builder;
        let (limit, signature_term) = (builder.get(&builder.limit), Term::bytes(signature));
        let offset = limit.op("-", &Term::number(signature.len() as i128)).op("-", &Term::atom("_index"));
        let is_last =
            Term::atom("_.offset").op("<=", &limit.op("-", &Term::number(within.min(i64::MAX as u64).into())));
        let until = format!("_.found == {signature_term} or {is_last} or _.offset <= _io.pos");
        let search =
            json!({ "type": builder.peek_type(offset, signature.len()), "repeat": "until", "repeat-until": until });
        let last = builder.read_new("footer_search", search).dot("last");
        builder.require(&last.dot("found").op("==", &signature_term), "The footer is missing.");
        last.dot("offset")
    }

    pub fn close(&mut self, id: BlockId) {
        let Some(Opened { limit, when, start }) = self.blocks[id.0].clone() else { return };
        self.guard(when);
        let (builder, kind) = (&mut *self.builder, &self.record.blocks[id.0].kind);
        let Some(start) = start else {
            let BlockKind::Region(_, leftover) = kind else { return };
            match leftover {
                Leftover::Padding(name) | Leftover::Tail(name) | Leftover::Pool(name, ..) => {
                    self.skip(&Length::Rest, name)
                }
                Leftover::Refused => builder.require(&Term::position().op("==", &builder.get(&builder.limit)), ""),
            }
            self.builder.limit = limit;
            return;
        };
        if !matches!(kind, BlockKind::At { .. }) {
            builder.mark_as(&builder.own.block_end);
        }
        let instance = json!({ "pos": start.name, "type": builder.leave() });
        builder.instance(&builder.own.blocks[id.0], instance);
        if matches!(kind, BlockKind::Footer(_) | BlockKind::FoundFooter { .. }) {
            builder.limit = start;
        }
        self.entered.pop();
    }

    pub fn pass_footer(&mut self, id: BlockId) {
        let Some(Opened { limit, when, .. }) = self.blocks[id.0].clone() else { return };
        self.guard(when);
        let builder = &mut *self.builder;
        let name = &builder.own.blocks[id.0];
        // Asking where the footer ends also has it read, which an instance otherwise is only on demand.
        let is_whole = Term::atom(name).dot(&builder.own.block_end).dot("value").op("==", &builder.get(&limit));
        builder.require(
            &Term::position().op("==", &builder.get(&builder.limit)).and(&is_whole),
            "The footer must come next.",
        );
        builder.limit = limit;
        self.skip(&Length::Rest, &format!("{name}_bytes"));
    }
}
