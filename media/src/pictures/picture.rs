//! One still picture.

use std::fmt;

use formwork_runtime::{Error, Limits, Result};

use crate::budget::picture_bytes;

/// Red, green, blue and alpha.
pub type Rgba = [u8; 4];

/// Red, green and blue.
pub type Rgb = [u8; 3];

/// A rectangle of pixels, placed from the top left.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rect {
    /// The first column.
    pub x: u32,
    /// The first row.
    pub y: u32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Rect {
    /// The whole of a picture of this size.
    pub const fn of_size(width: u32, height: u32) -> Self {
        Self { x: 0, y: 0, width, height }
    }

    /// The number of pixels.
    pub const fn area(self) -> u64 {
        self.width as u64 * self.height as u64
    }

    /// Whether the rectangle has pixels, all of them inside a picture of this size.
    pub fn lies_within(self, width: u32, height: u32) -> bool {
        let fits = |start: u32, length: u32, room: u32| length > 0 && length <= room.saturating_sub(start);
        fits(self.x, self.width, width) && fits(self.y, self.height, height)
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} x {} at ({}, {})", self.width, self.height, self.x, self.y)
    }
}

/// 8-bit RGBA pixels with straight alpha, in rows from the top. It is never empty.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    width: u32,
    height: u32,
    bytes: Vec<u8>,
}

impl Picture {
    pub(crate) const PIXEL_BYTES: usize = size_of::<Rgba>();

    /// A transparent picture.
    ///
    /// # Errors
    /// A side is 0, or the picture is larger than [`Limits::max_block`].
    pub fn new(width: u32, height: u32, limits: &Limits) -> Result<Self> {
        Ok(Self { width, height, bytes: vec![0; picture_bytes(width, height, limits)? as usize] })
    }

    /// A picture of the given red, green, blue and alpha bytes.
    ///
    /// # Errors
    /// A side is 0, or there are not four bytes for each pixel.
    pub fn from_rgba(width: u32, height: u32, bytes: Vec<u8>) -> Result<Self> {
        let mut unlimited = Limits::default();
        unlimited.max_block = u64::MAX;
        let needed = picture_bytes(width, height, &unlimited)?;
        if bytes.len() as u64 != needed {
            let message = format!("the wrong number of bytes for a picture of {width} x {height}");
            return Err(Error::invalid(message).expecting(needed, bytes.len()));
        }
        Ok(Self { width, height, bytes })
    }

    /// An opaque picture of the given red, green and blue bytes.
    pub(crate) fn from_rgb(width: u32, height: u32, rgb: &[u8]) -> Result<Self> {
        let mut picture = Self::from_rgba(width, height, vec![0; rgb.len() / 3 * Self::PIXEL_BYTES])?;
        widen_888(rgb, picture.pixels_mut());
        Ok(picture)
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The whole picture as a rectangle.
    pub fn bounds(&self) -> Rect {
        Rect::of_size(self.width, self.height)
    }

    /// The pixels, row after row.
    pub fn pixels(&self) -> &[Rgba] {
        self.bytes.as_chunks().0
    }

    /// The pixels, to change.
    pub fn pixels_mut(&mut self) -> &mut [Rgba] {
        self.bytes.as_chunks_mut().0
    }

    /// The pixels as bytes.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Gives up the pixels as bytes.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// Whether every pixel has full alpha.
    pub fn is_opaque(&self) -> bool {
        self.pixels().iter().fold(u8::MAX, |all, pixel| all & pixel[3]) == u8::MAX
    }

    /// The picture with each pixel made `across` wide and `down` high.
    ///
    /// # Errors
    /// A factor is 0, or the result is larger than [`Limits::max_block`].
    pub fn scaled(&self, across: u32, down: u32, limits: &Limits) -> Result<Self> {
        let mut large = Self::new(self.width.saturating_mul(across), self.height.saturating_mul(down), limits)?;
        enlarge(
            &self.bytes,
            self.width as usize,
            Self::PIXEL_BYTES,
            (across as usize, down as usize),
            &mut large.bytes,
        );
        Ok(large)
    }

    /// The rows of `area`, which lies within the picture.
    pub(crate) fn rows(&self, area: Rect) -> impl Iterator<Item = &[Rgba]> + Clone {
        let rows = self.pixels().chunks_exact(self.width as usize).skip(area.y as usize).take(area.height as usize);
        rows.map(move |row| &row[area.x as usize..][..area.width as usize])
    }

    /// The rows of `area`, which lies within the picture, to change.
    pub(crate) fn rows_mut(&mut self, area: Rect) -> impl Iterator<Item = &mut [Rgba]> {
        let width = self.width as usize;
        let rows = self.pixels_mut().chunks_exact_mut(width).skip(area.y as usize).take(area.height as usize);
        rows.map(move |row| &mut row[area.x as usize..][..area.width as usize])
    }

    /// A copy of `area`, which lies within the picture.
    pub(crate) fn crop(&self, area: Rect) -> Self {
        let mut bytes = Vec::with_capacity(area.area() as usize * Self::PIXEL_BYTES);
        self.rows(area).for_each(|row| bytes.extend_from_slice(row.as_flattened()));
        Self { width: area.width, height: area.height, bytes }
    }

    /// Replaces the pixels from (`x`, `y`) on with those of `part`, which fits there.
    pub(crate) fn paste(&mut self, part: &Self, x: u32, y: u32) {
        for (to, from) in self.rows_mut(Rect { x, y, ..part.bounds() }).zip(part.rows(part.bounds())) {
            to.copy_from_slice(from);
        }
    }

    /// Gives every pixel of `area`, which lies within the picture, one colour.
    pub(crate) fn fill(&mut self, area: Rect, color: Rgba) {
        self.rows_mut(area).for_each(|row| row.fill(color));
    }

    /// The smallest rectangle outside which this picture equals `before`, which has the same size. Formats have no
    /// empty frames, so equal pictures give the first pixel.
    pub(crate) fn changed_since(&self, before: &Self) -> Rect {
        let (mut left, mut right, mut rows) = (self.width as usize, 0, None);
        for (y, (new, old)) in (0..).zip(self.rows(self.bounds()).zip(before.rows(self.bounds()))) {
            if new != old {
                let differs = |&x: &usize| new[x] != old[x];
                left = (0..left).find(differs).unwrap_or(left);
                right = (right..new.len()).rfind(differs).map_or(right, |x| x + 1);
                rows = Some((rows.map_or(y, |(top, _)| top), y));
            }
        }
        rows.map_or(Rect::of_size(1, 1), |(top, bottom)| Rect {
            x: left as u32,
            y: top,
            width: (right - left) as u32,
            height: bottom - top + 1,
        })
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 64;
        let more = if self.pixels().len() > SHOWN { "…" } else { "" };
        let shown = &self.pixels()[..self.pixels().len().min(SHOWN)];
        write!(f, "Picture({} x {}, {shown:?}{more})", self.width, self.height)
    }
}

/// Fills `large` with the rows of `small`, each `width` cells of `cell` bytes, with every cell repeated across and down.
pub(crate) fn enlarge(small: &[u8], width: usize, cell: usize, (across, down): (usize, usize), large: &mut [u8]) {
    let large_row = width * cell * across;
    for (row, band) in small.chunks_exact(width * cell).zip(large.chunks_exact_mut(large_row * down)) {
        for (from, run) in row.chunks_exact(cell).zip(band.chunks_exact_mut(cell * across)) {
            run.chunks_exact_mut(cell).for_each(|to| to.copy_from_slice(from));
        }
        (1..down).for_each(|copy| band.copy_within(..large_row, copy * large_row));
    }
}

/// `color * alpha / 255`, to the nearest.
pub(crate) fn multiply(color: u8, alpha: u8) -> u8 {
    ((u16::from(color) * u16::from(alpha) + 127) / 255) as u8
}

/// `top` drawn on `bottom` in the usual way, both with straight alpha.
pub(crate) fn over(top: Rgba, bottom: Rgba) -> Rgba {
    match top[3] {
        0 => bottom,
        255 => top,
        alpha => {
            let (upper, lower) = (u32::from(alpha) * 255, u32::from(bottom[3]) * u32::from(255 - alpha));
            let both = upper + lower;
            let mix = |i: usize| ((u32::from(top[i]) * upper + u32::from(bottom[i]) * lower + both / 2) / both) as u8;
            [mix(0), mix(1), mix(2), ((both + 127) / 255) as u8]
        }
    }
}

/// The nearest 8-bit value to a 16-bit one.
pub(crate) fn narrow(value: u16) -> u8 {
    ((u32::from(value) + 128) / 257) as u8
}

/// Fills `pixels` from red, green and blue bytes, making them opaque.
pub(crate) fn widen_888(rgb: &[u8], pixels: &mut [Rgba]) {
    // Four pixels are three whole words, which is much faster than moving them byte by byte.
    let (groups, rest) = pixels.as_chunks_mut::<4>();
    for (group, bytes) in groups.iter_mut().zip(rgb.as_chunks::<12>().0) {
        let word = |at: usize| u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]);
        *group = [word(0), word(3), word(6), word(8) >> 8].map(|word| (word | 0xFF00_0000).to_le_bytes());
    }
    for (pixel, &[red, green, blue]) in rest.iter_mut().zip(rgb.as_chunks().0.iter().skip(groups.len() * 4)) {
        *pixel = [red, green, blue, 255];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn greys(width: u32, levels: &[u8]) -> Picture {
        let bytes = levels.iter().flat_map(|&level| [level; 4]).collect();
        Picture::from_rgba(width, levels.len() as u32 / width, bytes).unwrap()
    }

    #[test]
    fn scaling_repeats_pixels() {
        let large = greys(2, &[1, 2]).scaled(2, 3, &Limits::default()).unwrap();
        assert_eq!(large, greys(4, &[1, 1, 2, 2, 1, 1, 2, 2, 1, 1, 2, 2]));
    }

    #[test]
    fn a_huge_picture_is_refused_before_it_is_made() {
        let error = greys(2, &[1, 2]).scaled(u32::MAX, u32::MAX, &Limits::default()).unwrap_err();
        assert!(error.to_string().contains("--max-block"), "{error}");
    }

    #[test]
    fn the_changed_rectangle_is_tight() {
        let before = greys(4, &[0; 16]);
        let after = greys(4, &[0, 0, 0, 0, 0, 0, 9, 0, 0, 9, 0, 0, 0, 0, 0, 0]);
        assert_eq!(after.changed_since(&before), Rect { x: 1, y: 1, width: 2, height: 2 });
        assert_eq!(after.changed_since(&after), Rect::of_size(1, 1));
    }

    #[test]
    fn a_clear_bottom_gives_no_colour() {
        assert_eq!(over([200, 100, 0, 128], [9, 9, 9, 0]), [200, 100, 0, 128]);
        assert_eq!(over([255, 0, 0, 51], [0, 0, 255, 255]), [51, 0, 204, 255]);
    }
}
