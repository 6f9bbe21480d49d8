//! The layer tree, with every ID resolved.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use formwork_formats::pixquare::{Artwork, BlendMode, Effect, Entry, EntryKind, Frame, Fx};
use formwork_runtime::{Error, Limit, Limits, Result, f16};

/// What a node draws.
pub(super) enum Kind<'a> {
    Layer,
    Magic,
    /// The ID of the tileset.
    Tilemap(&'a str),
    Group,
    Reference,
}

impl Kind<'_> {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Layer => "layer",
            Self::Magic => "magic",
            Self::Tilemap(_) => "tilemap",
            Self::Group => "group",
            Self::Reference => "reference",
        }
    }
}

/// A layer of any kind, or a group. Lists are bottom first.
pub(super) struct Node<'a> {
    pub kind: Kind<'a>,
    pub name: &'a str,
    pub visible: bool,
    pub opacity: f16,
    pub blend_mode: BlendMode,
    pub frames: &'a [Frame],
    /// The names of the enabled effects and magics.
    pub effects: Vec<&'static str>,
    pub children: Vec<Arc<Node<'a>>>,
    pub cropping_masks: Vec<Arc<Node<'a>>>,
    pub clipping_masks: Vec<Arc<Node<'a>>>,
}

impl<'a> Node<'a> {
    fn new(kind: Kind<'a>, name: &'a str, visible: bool, opacity: f16) -> Self {
        Self {
            kind,
            name,
            visible,
            opacity,
            blend_mode: BlendMode::Normal,
            frames: &[],
            effects: Vec::new(),
            children: Vec::new(),
            cropping_masks: Vec::new(),
            clipping_masks: Vec::new(),
        }
    }

    /// The children and the masks.
    pub fn inner(&self) -> impl Iterator<Item = &Arc<Self>> {
        self.children.iter().chain(&self.cropping_masks).chain(&self.clipping_masks)
    }
}

/// An artwork that is ready to draw.
pub(super) struct Scene<'a> {
    pub artwork: &'a Artwork,
    pub roots: Vec<Arc<Node<'a>>>,
    /// How many nodes the longest chain of groups and masks has.
    pub depth: u32,
    /// The IDs of entries that lead nowhere, or to a kind of layer that we do not know.
    pub unresolved: Vec<&'a str>,
    pub cels: HashMap<&'a str, usize>,
    pub tilemap_cels: HashMap<&'a str, usize>,
    pub tilesets: HashMap<&'a str, usize>,
}

impl<'a> Scene<'a> {
    /// Fails if the entries are not a tree. Allowing a node in two places would let a small file loop for ever, or
    /// double its work at each level.
    pub fn of(artwork: &'a Artwork, limits: &Limits) -> Result<Self> {
        let ids = [
            positions(&artwork.layers, |layer| &layer.id),
            positions(&artwork.groups, |group| &group.id),
            positions(&artwork.reference_layers, |layer| &layer.id),
            positions(&artwork.tilemap_layers, |layer| &layer.id),
            positions(&artwork.magic_layers, |layer| &layer.id),
        ];
        let mut builder = Builder { artwork, limits, ids, placed: HashSet::new(), unresolved: Vec::new(), depth: 0 };
        Ok(Self {
            artwork,
            roots: builder.nodes(&artwork.entries, 1)?,
            depth: builder.depth,
            unresolved: builder.unresolved,
            cels: positions(&artwork.frame_contents, |content| &content.id),
            tilemap_cels: positions(&artwork.tilemap_frame_contents, |content| &content.id),
            tilesets: positions(&artwork.tilesets, |tileset| &tileset.id),
        })
    }

    /// The nodes that `wanted` accepts and that lie only within such nodes, each before what it holds.
    pub fn nodes(&self, wanted: impl Fn(&Node) -> bool) -> Vec<&Arc<Node<'a>>> {
        let (mut nodes, mut pending) = (Vec::new(), self.roots.iter().rev().collect::<Vec<_>>());
        while let Some(node) = pending.pop() {
            if wanted(node) {
                nodes.push(node);
                let first = pending.len();
                pending.extend(node.inner());
                pending[first..].reverse();
            }
        }
        nodes
    }
}

/// The frames of each layer that has any kind of cels, in the order that decides the animation's timing.
pub(super) fn timelines(artwork: &Artwork) -> impl Iterator<Item = &Vec<Frame>> {
    let layers = artwork.layers.iter().map(|layer| &layer.frames);
    layers.chain(artwork.tilemap_layers.iter().map(|l| &l.frames)).chain(artwork.magic_layers.iter().map(|l| &l.frames))
}

/// How long each frame lasts, in milliseconds.
pub(super) fn durations(artwork: &Artwork) -> Vec<u32> {
    timelines(artwork).find(|frames| !frames.is_empty()).into_iter().flatten().map(|frame| frame.duration).collect()
}

/// Where each ID is first found.
fn positions<'a, T>(items: &'a [T], id: impl Fn(&'a T) -> &'a String) -> HashMap<&'a str, usize> {
    items.iter().enumerate().rev().map(|(position, item)| (id(item).as_str(), position)).collect()
}

struct Builder<'a, 'l> {
    artwork: &'a Artwork,
    limits: &'l Limits,
    /// The positions of each kind of node, by the kind's number.
    ids: [HashMap<&'a str, usize>; 5],
    placed: HashSet<(EntryKind, usize)>,
    unresolved: Vec<&'a str>,
    depth: u32,
}

impl<'a> Builder<'a, '_> {
    fn nodes(&mut self, entries: &'a [Entry], depth: u32) -> Result<Vec<Arc<Node<'a>>>> {
        let mut nodes = Vec::new();
        for entry in entries {
            let position = self.ids.get(usize::from(entry.kind.raw())).and_then(|ids| ids.get(entry.id.as_str()));
            let Some(&position) = position else {
                self.unresolved.push(&entry.id);
                continue;
            };
            if depth > self.limits.max_depth {
                return Err(self.limits.exceeded(Limit::Depth, format!("groups and masks nest {depth} deep")));
            }
            self.depth = self.depth.max(depth);
            let (mut node, [children, cropping, clipping]) = bare_node(self.artwork, entry.kind, position);
            if !self.placed.insert((entry.kind, position)) {
                let (kind, name) = (node.kind.name(), node.name);
                return Err(Error::invalid(format!(
                    "the {kind} {name:?} is in the layer tree twice, or inside itself"
                )));
            }
            node.children = self.nodes(children, depth + 1)?;
            node.cropping_masks = self.nodes(cropping, depth + 1)?;
            node.clipping_masks = self.nodes(clipping, depth + 1)?;
            nodes.push(Arc::new(node));
        }
        Ok(nodes)
    }
}

/// A node with nothing inside it yet, and the entries of its children, cropping masks and clipping masks.
fn bare_node(artwork: &Artwork, kind: EntryKind, position: usize) -> (Node<'_>, [&[Entry]; 3]) {
    macro_rules! with_cels {
        ($kind:expr, $layer:expr, $effects:expr) => {{
            let node = Node::new($kind, &$layer.name, $layer.visible, $layer.opacity);
            Node { blend_mode: $layer.blend_mode, frames: &$layer.frames, effects: $effects, ..node }
        }};
    }
    match kind {
        EntryKind::Layer => {
            let layer = &artwork.layers[position];
            (with_cels!(Kind::Layer, layer, enabled(&layer.fx)), [&[], &layer.cropping_masks, &layer.clipping_masks])
        }
        EntryKind::MagicLayer => {
            let layer = &artwork.magic_layers[position];
            let mut effects = enabled(&layer.fx);
            effects.extend(layer.magics.iter().any(|magic| magic.enabled).then_some("magic"));
            (with_cels!(Kind::Magic, layer, effects), [&[], &layer.cropping_masks, &layer.clipping_masks])
        }
        EntryKind::TilemapLayer => {
            let layer = &artwork.tilemap_layers[position];
            (with_cels!(Kind::Tilemap(&layer.tileset_id), layer, Vec::new()), [&[]; 3])
        }
        EntryKind::Group => {
            let group = &artwork.groups[position];
            let node = Node::new(Kind::Group, &group.name, group.visible, group.opacity);
            (node, [&group.children, &group.cropping_masks, &group.clipping_masks])
        }
        _ => {
            let layer = &artwork.reference_layers[position];
            (Node::new(Kind::Reference, &layer.name, layer.visible, layer.opacity), [&[]; 3])
        }
    }
}

fn enabled(fx: &[Fx]) -> Vec<&'static str> {
    let name = |fx: &Fx| match &fx.effect {
        Effect::ColorOverlay(effect) => effect.enabled.then_some("colour overlay"),
        Effect::Outline(effect) => effect.enabled.then_some("outline"),
        Effect::AntiAliasing(effect) => effect.enabled.then_some("anti-aliasing"),
        Effect::PatternOverlay(effect) => effect.enabled.then_some("pattern overlay"),
        _ => Some("unknown effect"),
    };
    fx.iter().filter_map(name).collect()
}
