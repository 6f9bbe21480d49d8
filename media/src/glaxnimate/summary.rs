//! What a document holds, in the same terms for every version.

use formwork_formats::glaxnimate::{
    AnimationContainer, Bitmap, Composition, Document, EmbeddedFont, Gradient, LegacyLayer, MainComposition,
    NamedColor, Precomposition, ShapeElement,
};
use formwork_runtime::json::{Typed, Walk};
use formwork_runtime::{Error, Result};
use serde::Serialize;

/// What a document holds. The size and the times are those of its main composition.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of the format.
    pub version: i32,
    /// The width in pixels.
    pub width: f64,
    /// The height in pixels.
    pub height: f64,
    /// Frames per second.
    pub fps: f64,
    /// The first frame that is played.
    pub first_frame: f64,
    /// The first frame that is no longer played. Some files have -1.
    pub last_frame: f64,
    /// Every composition, the main one first.
    pub compositions: Vec<CompositionSummary>,
    /// How many assets of each kind there are.
    pub assets: AssetCounts,
}

/// One composition of a [`Summary`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CompositionSummary {
    /// Its name.
    pub name: String,
    /// Its layers and shapes from back to front, each followed by what it holds.
    pub layers: Vec<TreeEntry>,
}

/// One layer or shape of a [`CompositionSummary`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TreeEntry {
    /// How many groups or layers it is inside.
    pub depth: usize,
    /// Its `__type__`.
    pub kind: String,
    /// Its name.
    pub name: String,
    /// Whether it is drawn.
    pub visible: bool,
}

/// How many assets of each kind a document has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct AssetCounts {
    /// Named colours.
    pub colors: usize,
    /// Gradients.
    pub gradients: usize,
    /// Pictures, embedded or linked.
    pub images: usize,
    /// Fonts.
    pub fonts: usize,
}

/// Describes a document of any version.
///
/// # Errors
/// The document has no composition, so the application would not open it either.
pub fn summary(document: &Document) -> Result<Summary> {
    let version = document.format.format_version;
    let old_main = document.animation.as_ref();
    let listed = || document.assets.iter().flat_map(|assets| &assets.compositions.values);
    let (width, height, fps, (first_frame, last_frame)) = match (old_main, listed().next()) {
        (_, Some(main)) if version >= 8 || old_main.is_none() => {
            (main.width, main.height, main.fps, span(&main.animation))
        }
        (Some(main), _) => (main.width, main.height, main.fps, old_span(main, version)),
        (None, _) => return Err(Error::invalid("the document has no composition")),
    };
    let inner = document.defs.iter().flat_map(|defs| &defs.precompositions);
    let inner = inner.chain(document.assets.iter().flat_map(|assets| &assets.precompositions.values));
    let compositions = (old_main.map(main_composition).into_iter())
        .chain(listed().map(|Composition { name, shapes, .. }| composition(name, shapes)))
        .chain(inner.map(|Precomposition { name, shapes, .. }| composition(name, shapes)))
        .collect();
    let assets = AssetCounts {
        colors: document.each::<NamedColor>().count(),
        gradients: document.each::<Gradient>().count(),
        images: document.each::<Bitmap>().count(),
        fonts: document.each::<EmbeddedFont>().count(),
    };
    Ok(Summary { version, width, height, fps, first_frame, last_frame, compositions, assets })
}

fn span(animation: &AnimationContainer) -> (f64, f64) {
    (animation.first_frame, animation.last_frame)
}

fn old_span(main: &MainComposition, version: i32) -> (f64, f64) {
    let (first, last) = span(&main.animation);
    let stated = || {
        let written = main.animation.to_value().unwrap_or_default();
        last != -1.0 || (main.animation.wire.was_read() && written.get("last_frame").is_some())
    };
    match version {
        ..=1 => (main.first_frame.into(), main.last_frame.into()),
        2..=6 if !stated() => (first, 180.0),
        _ => (first, last),
    }
}

fn main_composition(main: &MainComposition) -> CompositionSummary {
    let mut summary = composition(&main.name, &main.shapes);
    for layer in &main.layers {
        let (kind, name) = (layer.tag().to_owned(), layer.name().clone());
        summary.layers.push(TreeEntry { depth: 0, kind, name, visible: *layer.visible() });
        if let LegacyLayer::ShapeLayer(layer) = layer {
            add_tree(&mut summary.layers, &layer.shapes, 1);
        }
    }
    summary
}

fn composition(name: &str, shapes: &[ShapeElement]) -> CompositionSummary {
    let mut layers = Vec::new();
    add_tree(&mut layers, shapes, 0);
    CompositionSummary { name: name.to_owned(), layers }
}

fn add_tree(tree: &mut Vec<TreeEntry>, shapes: &[ShapeElement], depth: usize) {
    for shape in shapes {
        tree.push(TreeEntry {
            depth,
            kind: shape.tag().to_owned(),
            name: shape.name().clone(),
            visible: *shape.visible(),
        });
        match shape {
            ShapeElement::Group(group) => add_tree(tree, &group.shapes, depth + 1),
            ShapeElement::Layer(layer) => add_tree(tree, &layer.shapes, depth + 1),
            _ => {}
        }
    }
}
