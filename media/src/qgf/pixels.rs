//! The ten pixel formats: packed bytes to colours, and colours to packed bytes.

use formwork_formats::qgf::PixelFormat::{self, *};

use super::color::hsv_to_rgb;
use crate::pictures::picture::widen_888;
use crate::{Rgb, Rgba};

/// Every pixel format, smallest first. Greys come before palettes of the same depth, which have entries to store.
pub const PIXEL_FORMATS: [PixelFormat; 10] = [Mono2, Pal2, Mono4, Pal4, Mono16, Pal16, Mono256, Pal256, Rgb565, Rgb888];

/// What a pixel's bits are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// A level of grey.
    Grey,
    /// A position in the frame's palette.
    Palette,
    /// A colour, which goes to the panel untouched.
    Native,
}

/// Facts about a [`PixelFormat`].
pub trait PixelFacts: Copy {
    /// The name that QMK's converter uses, such as `pal16`.
    fn name(self) -> &'static str;

    /// What a pixel's bits are.
    fn family(self) -> Family;

    /// The bits in a pixel.
    fn bits(self) -> usize;

    /// How many greys or colours a frame can have.
    fn colors(self) -> usize {
        1 << self.bits()
    }

    /// What the firmware needs to draw this format, beyond its defaults.
    fn requirement(self) -> Option<&'static str> {
        match self.bits() {
            8 => Some("the build option QUANTUM_PAINTER_SUPPORTS_256_PALETTE"),
            16 => Some("the build option QUANTUM_PAINTER_SUPPORTS_NATIVE_COLORS and a 16-bit (RGB565) panel"),
            24 => Some("the build option QUANTUM_PAINTER_SUPPORTS_NATIVE_COLORS and a 24-bit (RGB888) panel"),
            _ => None,
        }
    }
}

#[inline]
fn facts(format: PixelFormat) -> (&'static str, Family, usize) {
    match format {
        Mono2 => ("mono2", Family::Grey, 1),
        Mono4 => ("mono4", Family::Grey, 2),
        Mono16 => ("mono16", Family::Grey, 4),
        Mono256 => ("mono256", Family::Grey, 8),
        Pal2 => ("pal2", Family::Palette, 1),
        Pal4 => ("pal4", Family::Palette, 2),
        Pal16 => ("pal16", Family::Palette, 4),
        Pal256 => ("pal256", Family::Palette, 8),
        Rgb565 => ("rgb565", Family::Native, 16),
        Rgb888 => ("rgb888", Family::Native, 24),
    }
}

impl PixelFacts for PixelFormat {
    fn name(self) -> &'static str {
        facts(self).0
    }

    fn family(self) -> Family {
        facts(self).1
    }

    fn bits(self) -> usize {
        facts(self).2
    }
}

/// The bytes that hold this many pixels. Rows are not padded.
pub(super) fn packed_length(format: PixelFormat, pixels: u64) -> u64 {
    (pixels * format.bits() as u64).div_ceil(8)
}

/// The grey that a level stands for.
fn grey(format: PixelFormat, level: u8) -> Rgb {
    [level * (255 / (format.colors() - 1)) as u8; 3]
}

/// The grey level nearest to a colour's luma, by the weights of ITU-R BT.601.
pub(super) fn grey_level(format: PixelFormat, [red, green, blue]: Rgb) -> u8 {
    let luma = (19595 * u32::from(red) + 38470 * u32::from(green) + 7471 * u32::from(blue) + 32768) >> 16;
    ((luma * (format.colors() as u32 - 1) + 127) / 255) as u8
}

/// What a grey or native format makes of a colour. A palette is chosen for a whole frame, so it leaves it alone.
#[inline]
pub(super) fn nearest(format: PixelFormat, color: Rgb) -> Rgb {
    match format {
        Rgb565 => from_565(to_565(color)),
        Mono2 | Mono4 | Mono16 | Mono256 => grey(format, grey_level(format, color)),
        _ => color,
    }
}

pub(super) fn to_565([red, green, blue]: Rgb) -> u16 {
    let nearest = |channel: u8, most: u16| (u16::from(channel) * most + 127) / 255;
    nearest(red, 31) << 11 | nearest(green, 63) << 5 | nearest(blue, 31)
}

fn from_565(pixel: u16) -> Rgb {
    let [red, green, blue, _] = widen_565(pixel);
    [red, green, blue]
}

/// Moves each channel to the top of its byte and repeats its top bits below, all three at once.
fn widen_565(pixel: u16) -> Rgba {
    let pixel = u32::from(pixel);
    let (red_blue, green) = ((pixel >> 8 & 0xF8) | (pixel << 19 & 0xF8_0000), pixel << 5 & 0xFC00);
    (red_blue | (red_blue >> 5 & 0x07_0007) | green | (green >> 6 & 0x0300) | 0xFF00_0000).to_le_bytes()
}

/// Fills `pixels` from `packed`, which has the [`packed_length`] of them.
pub(super) fn unpack(format: PixelFormat, palette: impl Iterator<Item = [u8; 3]>, packed: &[u8], pixels: &mut [Rgba]) {
    let opaque = |[red, green, blue]: Rgb| [red, green, blue, 255];
    let mut colors = [opaque([0; 3]); 256];
    match format.family() {
        Family::Grey => (0..=255).zip(&mut colors[..format.colors()]).for_each(|(level, color)| {
            *color = opaque(grey(format, level));
        }),
        Family::Palette => colors.iter_mut().zip(palette).for_each(|(color, hsv)| *color = opaque(hsv_to_rgb(hsv))),
        Family::Native => {}
    }
    match format.bits() {
        1 => look_up::<8>(&colors, packed, pixels),
        2 => look_up::<4>(&colors, packed, pixels),
        4 => look_up::<2>(&colors, packed, pixels),
        8 => pixels.iter_mut().zip(packed).for_each(|(pixel, &index)| *pixel = colors[usize::from(index)]),
        16 => pixels
            .iter_mut()
            .zip(packed.as_chunks().0)
            .for_each(|(to, &from)| *to = widen_565(u16::from_be_bytes(from))),
        _ => widen_888(packed, pixels),
    }
}

/// Unpacks `N` pixels a byte, by a table of what each byte stands for where there are enough bytes to repay it.
fn look_up<const N: usize>(colors: &[Rgba; 256], packed: &[u8], pixels: &mut [Rgba]) {
    let spread =
        |byte: usize| -> [Rgba; N] { std::array::from_fn(|i| colors[byte >> (i * 8 / N) & ((1 << (8 / N)) - 1)]) };
    let (groups, rest) = pixels.as_chunks_mut::<N>();
    if groups.len() > 512 {
        let table: [_; 256] = std::array::from_fn(spread);
        groups.iter_mut().zip(packed).for_each(|(group, &byte)| *group = table[usize::from(byte)]);
    } else {
        groups.iter_mut().zip(packed).for_each(|(group, &byte)| *group = spread(byte.into()));
    }
    if let Some(&last) = packed.get(groups.len()) {
        rest.copy_from_slice(&spread(last.into())[..rest.len()]);
    }
}

/// Packs grey levels or palette positions of `bits` bits, the first in a byte's lowest bits.
pub(super) fn pack(values: Vec<u8>, bits: usize) -> Vec<u8> {
    if bits == 8 {
        return values;
    }
    values.chunks(8 / bits).map(|group| group.iter().rfold(0, |byte, value| byte << bits | value)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reds(format: PixelFormat, packed: &[u8], count: usize) -> Vec<u8> {
        let mut pixels = vec![[0; 4]; count];
        unpack(format, [[0, 0, 7], [0, 0, 9]].into_iter(), packed, &mut pixels);
        pixels.iter().map(|pixel| pixel[0]).collect()
    }

    #[test]
    fn the_first_pixel_is_in_the_lowest_bits() {
        assert_eq!(pack(vec![1, 2, 3, 0, 2], 2), [0b0011_1001, 0b10]);
        assert_eq!(reds(PixelFormat::Mono4, &[0b0011_1001, 0b10], 5), [85, 170, 255, 0, 170]);
        assert_eq!(reds(PixelFormat::Pal2, &[0b101], 3), [9, 7, 9]);
        assert_eq!(reds(PixelFormat::Mono16, &[0xF1; 600], 1199)[1196..], [17, 255, 17]);
    }

    #[test]
    fn every_565_colour_survives_widening() {
        assert_eq!(widen_565(0b10001 << 11 | 0b100001 << 5 | 0b00011), [0b1000_1100, 0b1000_0110, 0b0001_1000, 255]);
        assert!((0..=u16::MAX).all(|pixel| to_565(from_565(pixel)) == pixel));
    }
}
