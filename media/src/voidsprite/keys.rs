//! Every key of the extended data that voidsprite writes, with its type and its default. Any key may be absent.
//!
//! Read and write them with [`ExtendedData`].

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_PAD_INDIFFERENT};
use formwork_runtime::{Error, Result};

use super::extended::{ExtendedData, Key};
use super::values::{self, BrushMode, Comment, CommentDisplay, Guideline, GuidelineDisplay, Symmetry, Text};
use crate::{Rgb, Rgba};

const REFERENCE: &str = "reference.data.";
const TOOL_PROPERTY: &str = "tool.property:";

/// Declares the keys. One that names no functions after `as` has the usual text of its type.
macro_rules! keys {
    ($($(#[$doc:meta])* $key:ident: $type:ty = $name:literal or $default:expr $(, as $parse:expr, $print:expr)?;)+) => {
        $(
            $(#[$doc])*
            #[doc = concat!("\n\n`", $name, "`. Default: `", stringify!($default), "`.")]
            pub const $key: Key<$type> = keys!(@key $name, $default $(, $parse, $print)?);
        )+

        /// What is wrong with the text of each known key.
        pub fn faults(data: &impl ExtendedData) -> Vec<Error> {
            [$(data.get($key).err()),+].into_iter().flatten().collect()
        }
    };
    (@key $name:literal, $default:expr) => { keys!(@key $name, $default, Text::parse, Text::print) };
    (@key $name:literal, $default:expr, $parse:expr, $print:expr) => {
        Key { name: Cow::Borrowed($name), default: || $default, parse: $parse, print: $print }
    };
}

keys! {
    /// The brush colour.
    ACTIVE_COLOR: Rgb = "activecolor" or [255; 3];
    /// The brush's alpha.
    ACTIVE_ALPHA: u8 = "activecolor.alpha" or 255, as values::parse_hex_byte, |alpha| Ok(format!("{alpha:02X}"));
    /// How the brush mixes with what is there.
    BRUSH_MODE: BrushMode = "blendmode.index" or BrushMode::Replace;
    /// The comments on a frame or, in the session, on its first frame.
    COMMENTS: Vec<Comment> = "comments" or vec![];
    /// When comments show.
    COMMENT_DISPLAY: CommentDisplay = "comments.displaymode" or CommentDisplay::OnHover;
    /// The seconds spent editing.
    EDIT_TIME: u64 = "edit.time" or 0;
    /// Whether the editor shows its other backdrop.
    ALTERNATE_BACKDROP: bool = "editor.altbg" or false;
    /// The frame being edited, from 0.
    ACTIVE_FRAME: i32 = "frame.active" or 0;
    /// How many earlier frames show as onion skins.
    ONION_SKINS_BEFORE: i32 = "frame.backtrace" or 0;
    /// How many later frames show as onion skins.
    ONION_SKINS_AFTER: i32 = "frame.fwdtrace" or 0;
    /// The milliseconds that every frame lasts.
    FRAME_MS: i32 = "frame.ms" or 200;
    /// The guidelines.
    GUIDELINES: Vec<Guideline> = "guidelines" or vec![], as values::parse_counted, |list| values::print_counted(list);
    /// How guidelines show.
    GUIDELINE_DISPLAY: GuidelineDisplay = "guidelines.displaymode" or GuidelineDisplay::Colored;
    /// The opacity of each layer of the first frame. [`set_opacity`](super::set_opacity) works in every version.
    LAYER_OPACITY: Vec<u8> = "layer.opacity" or vec![], as values::parse_opacities, |list| values::print_list(list);
    /// The selected layer of a frame or, in the session, of the active frame.
    SELECTED_LAYER: i32 = "layer.selected" or 0;
    /// Whether each layer of the first frame shows. [`set_hidden`](super::set_hidden) works in every version.
    LAYER_VISIBILITY: Vec<bool> = "layer.visibility" or vec![];
    /// Swatches, which have nothing to do with indexed pixels.
    SWATCHES: Vec<Rgba> = "palette.colorlist" or vec![], as values::parse_list, |list| values::print_list(list);
    /// The colours of an indexed session.
    PALETTE_COLORS: Vec<Rgba> = "palette.colors" or vec![], as values::parse_counted, |list| values::print_counted(list);
    /// Whether pixels are positions in the palette.
    PALETTE_ENABLED: bool = "palette.enabled" or false;
    /// The selected colour of the palette, or -1 for the clear one.
    PALETTE_INDEX: i32 = "palette.index" or 0;
    /// Whether brush patterns add up.
    PATTERN_ADDITIVE: bool = "pattern.additive" or false;
    /// Which mirror lines are on.
    SYMMETRY: Symmetry = "sym.enabled" or Symmetry::default();
    /// Where the first mirror line is, in half pixels from the left.
    SYMMETRY_X: i32 = "sym.x" or 0;
    /// Where the second mirror line is, in half pixels from the top.
    SYMMETRY_Y: i32 = "sym.y" or 0;
    /// The description of a template. The app wants it together with the name.
    TEMPLATE_DESCRIPTION: String = "template.desc" or String::new();
    /// The name of a template.
    TEMPLATE_NAME: String = "template.name" or String::new();
    /// The padding below each tile.
    TILE_PADDING_BOTTOM: i32 = "tile.dim.padby" or 0;
    /// The padding to the right of each tile.
    TILE_PADDING_RIGHT: i32 = "tile.dim.padrx" or 0;
    /// The width of the tile grid, or 0 for none.
    TILE_WIDTH: i32 = "tile.dim.x" or 0;
    /// The height of the tile grid, or 0 for none.
    TILE_HEIGHT: i32 = "tile.dim.y" or 0;
    /// The alpha of the tile grid.
    GRID_ALPHA: u8 = "tile.gridalpha" or 64;
    /// The colour of the tile grid.
    GRID_COLOR: Rgb = "tile.gridcolor" or [255; 3];
    /// Whether the tile grid uses that colour.
    GRID_COLOR_OVERRIDE: bool = "tile.gridcolor.override" or false;
}

/// The PNG file of a reference picture, counted from 0: `reference.data.N`.
pub fn reference(number: usize) -> Key<Vec<u8>> {
    let parse = |text: &str| -> Result<Vec<u8>> {
        STANDARD_PAD_INDIFFERENT
            .decode(text.trim())
            .map_err(|error| Error::invalid(format!("the text is not base64: {error}")))
    };
    Key { name: format!("{REFERENCE}{number}").into(), default: Vec::new, parse, print: |png| Ok(STANDARD.encode(png)) }
}

/// The numbers that [`reference()`] finds a picture for, in order.
pub fn reference_numbers(data: &impl ExtendedData) -> Vec<usize> {
    let number = |suffix: &str| suffix.parse::<usize>().ok().filter(|number| number.to_string() == suffix);
    let mut numbers: Vec<_> =
        data.pairs().iter().filter_map(|pair| number(pair.key.strip_prefix(REFERENCE)?)).collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}

/// A setting of one of the editor's tools, such as `brush.squarepixel.size`: `tool.property:NAME`. It is stored with six
/// decimal places.
pub fn tool_property(name: &str) -> Key<f64> {
    Key { name: format!("{TOOL_PROPERTY}{name}").into(), default: || 0.0, parse: Text::parse, print: Text::print }
}

/// The names that [`tool_property`] finds a value for.
pub fn tool_property_names(data: &impl ExtendedData) -> Vec<&str> {
    data.pairs().iter().filter_map(|pair| pair.key.strip_prefix(TOOL_PROPERTY)).collect()
}
