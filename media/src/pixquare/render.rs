//! Compositing the layer tree. Pictures here are premultiplied, and `None` stands for a clear one.

use std::sync::Arc;

use formwork_formats::pixquare::{BlendMode, Frame};
use formwork_runtime::{Error, Limits, Result};

use super::blend::{Mix, fade, mask};
use super::cels::{stored_cel, stored_tilemap, straightened};
use super::scene::{Kind, Node, Scene};
use crate::Picture;
use crate::budget::{Budget, check_total, picture_bytes};

/// Draws frames of one scene, within one budget.
pub(super) struct Renderer<'a> {
    scene: &'a Scene<'a>,
    limits: &'a Limits,
    budget: &'a Budget,
    frame: usize,
}

/// The most memory that drawing one frame takes: a node and its masks' canvas for each level of the tree.
pub(super) fn memory_needed(scene: &Scene, limits: &Limits) -> Result<u64> {
    let canvas = picture_bytes(scene.artwork.canvas.width, scene.artwork.canvas.height, limits)?;
    let bytes = canvas.saturating_mul(u64::from(scene.depth) * 2);
    check_total(bytes, limits).map(|()| bytes.max(canvas))
}

impl<'a> Renderer<'a> {
    pub fn new(scene: &'a Scene<'a>, frame: usize, limits: &'a Limits, budget: &'a Budget) -> Self {
        Self { scene, limits, budget, frame }
    }

    /// The whole frame, with straight alpha.
    pub fn composite(&self) -> Result<Picture> {
        self.finished(self.stack(&self.scene.roots)?)
    }

    /// One node as if it were alone and visible, with straight alpha.
    pub fn alone(&self, node: &Node) -> Result<Picture> {
        self.finished(self.node(node)?)
    }

    fn finished(&self, picture: Option<Picture>) -> Result<Picture> {
        let canvas = &self.scene.artwork.canvas;
        picture.map_or_else(|| Picture::new(canvas.width, canvas.height, self.limits), |drawn| Ok(straightened(drawn)))
    }

    fn frame_of<'n>(&self, node: &Node<'n>) -> Option<&'n Frame> {
        node.frames.get(self.frame)
    }

    /// The visible ones of some siblings, in the order they are drawn.
    fn in_order<'n>(&self, nodes: &'n [Arc<Node<'n>>]) -> Result<Vec<&'n Arc<Node<'n>>>> {
        self.budget.spend((size_of::<Node>() * nodes.len()) as u64)?;
        let mut visible: Vec<_> = nodes.iter().filter(|node| node.visible).collect();
        visible.sort_by_key(|node| self.frame_of(node).map_or(0, |frame| frame.z_index));
        Ok(visible)
    }

    /// Siblings, drawn on a clear canvas.
    fn stack(&self, nodes: &[Arc<Node>]) -> Result<Option<Picture>> {
        let mut canvas: Option<Picture> = None;
        for node in self.in_order(nodes)? {
            let has_masks = !node.cropping_masks.is_empty() || !node.clipping_masks.is_empty();
            match (self.node(node)?, &mut canvas) {
                (None, _) => {}
                // On a clear backdrop every mode gives the source.
                (picture, None) => canvas = picture,
                (Some(picture), Some(canvas)) => {
                    self.draw(&picture, if has_masks { BlendMode::Normal } else { node.blend_mode }, canvas)?;
                }
            }
        }
        Ok(canvas)
    }

    fn draw(&self, source: &Picture, mode: BlendMode, backdrop: &mut Picture) -> Result<()> {
        /// What a pixel of floating-point blending counts for, beside the one that a plain pixel does.
        const SLOW: u64 = 8;
        let mix = Mix::of(mode.raw());
        if !matches!(mix, Mix::Normal) {
            self.budget.spend(SLOW * source.pixels().iter().filter(|pixel| pixel[3] != 0).count() as u64)?;
        }
        mix.draw(source.pixels(), backdrop.pixels_mut());
        Ok(())
    }

    /// A node with its opacity and masks applied.
    fn node(&self, node: &Node) -> Result<Option<Picture>> {
        let Some(mut picture) = self.content(node)? else { return Ok(None) };
        let own = self.frame_of(node).map(|frame| frame.opacity.to_f64()).filter(|opacity| *opacity <= 1.0);
        let opacity = own.unwrap_or(node.opacity.to_f64());
        // A group fades before its masks are applied and a layer after, which rounds differently.
        let (before, after) = if matches!(node.kind, Kind::Group) { (opacity, 1.0) } else { (1.0, opacity) };
        fade(picture.pixels_mut(), before);
        if node.cropping_masks.is_empty() {
            for clipping in self.in_order(&node.clipping_masks)? {
                if let Some(mut clipped) = self.node(clipping)? {
                    mask(clipped.pixels_mut(), picture.pixels());
                    self.draw(&clipped, clipping.blend_mode, &mut picture)?;
                }
            }
        } else {
            let Some(cropping) = self.stack(&node.cropping_masks)? else { return Ok(None) };
            mask(picture.pixels_mut(), cropping.pixels());
        }
        fade(picture.pixels_mut(), after);
        Ok(Some(picture))
    }

    fn content(&self, node: &Node) -> Result<Option<Picture>> {
        let (scene, artwork) = (self.scene, self.scene.artwork);
        let id = self.frame_of(node).map(|frame| frame.content_id.as_str());
        let picture = match node.kind {
            Kind::Group => self.stack(&node.children)?,
            Kind::Reference => None,
            Kind::Layer | Kind::Magic => {
                id.and_then(|id| scene.cels.get(id)).map(|&cel| stored_cel(artwork, cel, self.limits)).transpose()?
            }
            Kind::Tilemap(tileset) => {
                let Some(&cel) = id.and_then(|id| scene.tilemap_cels.get(id)) else { return Ok(None) };
                let missing =
                    || Error::invalid(format!("the tilemap layer {:?} has no tileset {tileset:?}", node.name));
                let tileset = *scene.tilesets.get(tileset).ok_or_else(missing)?;
                self.budget.spend(16 * artwork.tilemap_frame_contents[cel].cells.len() as u64)?;
                Some(stored_tilemap(artwork, cel, tileset, self.limits)?)
            }
        };
        // A layer is gone once it is drawn, so it counts for one byte a pixel, and not for the four of a kept picture.
        picture.iter().try_for_each(|picture| self.budget.spend(picture.bounds().area().max(1024)))?;
        Ok(picture)
    }
}
