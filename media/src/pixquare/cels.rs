//! Cels, tiles and tilemaps as pictures. Inside this module's siblings, pictures are premultiplied.

use formwork_formats::pixquare::{Artwork, Color, ColorDepth, Size, TilemapFrameContent, Tileset};
use formwork_runtime::{Error, Limits, Packed, Result};

use super::blend::to_straight;
use crate::budget::picture_bytes;
use crate::{Picture, Rgba};

/// The palette position of a clear pixel.
const CLEAR: u8 = 255;

/// The cell of a tilemap that has no tile.
const NO_TILE: u16 = u16::MAX;

/// One of [`Artwork::frame_contents`], with straight alpha.
///
/// # Errors
/// There is no such cel, it is damaged, or it passes the limits.
pub fn cel(artwork: &Artwork, index: usize, limits: &Limits) -> Result<Picture> {
    stored_cel(artwork, index, limits).map(straightened)
}

/// One tile of one of [`Artwork::tilesets`], with straight alpha.
///
/// # Errors
/// There is no such tile, it is damaged, or it passes the limits.
pub fn tile(artwork: &Artwork, tileset: usize, index: usize, limits: &Limits) -> Result<Picture> {
    stored_tile(artwork, tileset, index, limits).map(straightened)
}

pub(super) fn rgba(color: &Color) -> Rgba {
    [color.r, color.g, color.b, color.a]
}

pub(super) fn straightened(mut picture: Picture) -> Picture {
    picture.pixels_mut().iter_mut().for_each(|pixel| *pixel = to_straight(*pixel));
    picture
}

pub(super) fn stored_cel(artwork: &Artwork, index: usize, limits: &Limits) -> Result<Picture> {
    let content = artwork.frame_contents.get(index).ok_or_else(|| Error::invalid("there is no such cel"));
    content
        .and_then(|content| {
            picture(artwork, &content.pixels, &artwork.canvas, limits).map_err(|e| e.in_field("pixels"))
        })
        .map_err(|error| error.in_item(index).in_field("frame_contents"))
}

pub(super) fn stored_tile(artwork: &Artwork, tileset: usize, index: usize, limits: &Limits) -> Result<Picture> {
    let found = artwork.tilesets.get(tileset).and_then(|set| Some((set.tiles.get(index)?, &set.tile_size)));
    found
        .ok_or_else(|| Error::invalid("there is no such tile"))
        .and_then(|(pixels, size)| picture(artwork, pixels, size, limits))
        .map_err(|error| error.in_item(index).in_field("tiles").in_item(tileset).in_field("tilesets"))
}

fn picture(artwork: &Artwork, pixels: &Packed, size: &Size, limits: &Limits) -> Result<Picture> {
    picture_bytes(size.width, size.height, limits)?;
    let stored = pixels.decode()?;
    let bytes = match artwork.color_depth {
        ColorDepth::Rgb => stored.into(),
        ColorDepth::Indexed => looked_up(&stored, &artwork.palette)?,
        other => return Err(Error::invalid(format!("colour depth {other} is not known"))),
    };
    Picture::from_rgba(size.width, size.height, bytes)
}

fn looked_up(indices: &[u8], palette: &[Color]) -> Result<Vec<u8>> {
    if let Some(index) =
        indices.iter().filter(|&&index| index != CLEAR).max().filter(|&&i| usize::from(i) >= palette.len())
    {
        return Err(Error::invalid(format!("a pixel has colour {index}, and the palette has only {}", palette.len())));
    }
    let mut colors = [[0; 4]; 256];
    colors[..CLEAR.into()].iter_mut().zip(palette).for_each(|(to, from)| *to = rgba(from));
    Ok(indices.iter().map(|&index| colors[usize::from(index)]).collect::<Vec<_>>().into_flattened())
}

/// One of [`Artwork::tilemap_frame_contents`], laid out with the tiles of one tileset. What is left of the canvas after
/// the last whole tile is clear.
pub(super) fn stored_tilemap(artwork: &Artwork, index: usize, tileset: usize, limits: &Limits) -> Result<Picture> {
    let (content, set) = (&artwork.tilemap_frame_contents[index], &artwork.tilesets[tileset]);
    let (columns, mut cells) = placed_cells(content, set, &artwork.canvas)
        .map_err(|error| error.in_item(index).in_field("tilemap_frame_contents"))?;
    let mut canvas = Picture::new(artwork.canvas.width, artwork.canvas.height, limits)?;
    // In this order each tile is decoded once, and only one is held.
    cells.sort_unstable();
    for same in cells.chunk_by(|a, b| a.0 == b.0) {
        let tile = stored_tile(artwork, tileset, same[0].0.into(), limits)?;
        for &(_, cell) in same {
            canvas.paste(&tile, (cell % columns) as u32 * tile.width(), (cell / columns) as u32 * tile.height());
        }
    }
    Ok(canvas)
}

/// The number of columns, and the tile and position of each cell that has one.
pub(super) fn placed_cells(
    content: &TilemapFrameContent,
    set: &Tileset,
    canvas: &Size,
) -> Result<(usize, Vec<(u16, usize)>)> {
    let cells: Vec<_> = content.cells.iter().copied().zip(0..).filter(|&(tile, _)| tile != NO_TILE).collect();
    let whole = |length: u32, tile: u32| u64::from(length.checked_div(tile).unwrap_or(0));
    let (columns, rows) = (whole(canvas.width, set.tile_size.width), whole(canvas.height, set.tile_size.height));
    if !cells.is_empty() && content.cells.len() as u64 != columns * rows {
        let error =
            Error::invalid(format!("the cells do not make the grid of {columns} x {rows} tiles that fits the canvas"));
        return Err(error.expecting(columns * rows, content.cells.len()).in_field("cells"));
    }
    if let Some(&(tile, cell)) = cells.iter().find(|(tile, _)| usize::from(*tile) >= set.tiles.len()) {
        let error = Error::invalid(format!("there is no tile {tile} among the tileset's {}", set.tiles.len()));
        return Err(error.in_item(cell).in_field("cells"));
    }
    Ok((columns as usize, cells))
}
