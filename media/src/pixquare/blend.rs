//! Arithmetic on premultiplied pixels, rounded to 8 bits after each step as Pixquare's is.

use crate::Rgba;
use crate::pictures::picture::multiply;

/// Red, green and blue from 0 to 1.
type Color = [f64; 3];

/// How a source colour mixes with the backdrop: one of the W3C compositing functions.
#[derive(Clone, Copy)]
pub(super) enum Mix {
    /// The source covers the backdrop.
    Normal,
    /// A function of the backdrop and the source, channel by channel.
    Channels(fn(f64, f64) -> f64),
    /// A function of the whole backdrop and source.
    Colors(fn(Color, Color) -> Color),
}

impl Mix {
    /// The function of a stored blend mode. One that we do not know draws as Normal.
    pub fn of(mode: u16) -> Self {
        match mode {
            1 => Self::Channels(|b, s| b * s),
            2 => Self::Channels(|b, s| b + s - b * s),
            3 => Self::Channels(|b, s| hard_light(s, b)),
            4 => Self::Channels(f64::min),
            5 => Self::Channels(f64::max),
            6 => Self::Channels(color_dodge),
            7 => Self::Channels(color_burn),
            8 => Self::Channels(hard_light),
            9 => Self::Channels(soft_light),
            10 => Self::Channels(|b, s| (b - s).abs()),
            11 => Self::Channels(|b, s| b + s - 2.0 * b * s),
            12 => Self::Colors(|b, s| with_luminosity_of(with_saturation_of(s, b), b)),
            13 => Self::Colors(|b, s| with_luminosity_of(with_saturation_of(b, s), b)),
            14 => Self::Colors(|b, s| with_luminosity_of(s, b)),
            15 => Self::Colors(with_luminosity_of),
            _ => Self::Normal,
        }
    }

    /// Draws `source` on `backdrop`.
    pub fn draw(self, source: &[Rgba], backdrop: &mut [Rgba]) {
        let pairs = source.iter().zip(backdrop).filter(|(source, _)| **source != [0; 4]);
        match self {
            Self::Normal => pairs.for_each(|(s, b)| *b = if s[3] == 255 { *s } else { normal(*s, *b) }),
            Self::Channels(mix) => {
                pairs.for_each(|(s, b)| *b = mixed(*s, *b, |b, s| [0, 1, 2].map(|i| mix(b[i], s[i]))));
            }
            Self::Colors(mix) => pairs.for_each(|(s, b)| *b = mixed(*s, *b, mix)),
        }
    }
}

fn normal(source: Rgba, backdrop: Rgba) -> Rgba {
    [0, 1, 2, 3].map(|i| source[i].saturating_add(multiply(backdrop[i], 255 - source[3])))
}

fn mixed(source: Rgba, backdrop: Rgba, mix: impl Fn(Color, Color) -> Color) -> Rgba {
    let mut result = normal(source, backdrop);
    if source[3] != 0 && backdrop[3] != 0 {
        let (s, b) = (source.map(|c| f64::from(c) / 255.0), backdrop.map(|c| f64::from(c) / 255.0));
        let straight = |pixel: [f64; 4]| [0, 1, 2].map(|i| (pixel[i] / pixel[3]).min(1.0));
        for (i, both) in mix(straight(b), straight(s)).into_iter().enumerate() {
            result[i] = ((s[i] * (1.0 - b[3]) + b[i] * (1.0 - s[3]) + s[3] * b[3] * both) * 255.0 + 0.5) as u8;
        }
    }
    result
}

fn color_dodge(b: f64, s: f64) -> f64 {
    match (b, s) {
        (0.0, _) => 0.0,
        (_, 1.0) => 1.0,
        _ => (b / (1.0 - s)).min(1.0),
    }
}

fn color_burn(b: f64, s: f64) -> f64 {
    match (b, s) {
        (1.0, _) => 1.0,
        (_, 0.0) => 0.0,
        _ => 1.0 - ((1.0 - b) / s).min(1.0),
    }
}

fn hard_light(b: f64, s: f64) -> f64 {
    if s <= 0.5 { 2.0 * b * s } else { 1.0 - 2.0 * (1.0 - b) * (1.0 - s) }
}

fn soft_light(b: f64, s: f64) -> f64 {
    if s <= 0.5 {
        return b - (1.0 - 2.0 * s) * b * (1.0 - b);
    }
    let lifted = if b <= 0.25 { ((16.0 * b - 12.0) * b + 4.0) * b } else { b.sqrt() };
    b + (2.0 * s - 1.0) * (lifted - b)
}

fn extremes([red, green, blue]: Color) -> (f64, f64) {
    (red.min(green).min(blue), red.max(green).max(blue))
}

fn with_saturation_of(color: Color, model: Color) -> Color {
    let ((low, high), (model_low, model_high)) = (extremes(color), extremes(model));
    color.map(|c| if high > low { (c - low) * (model_high - model_low) / (high - low) } else { 0.0 })
}

fn with_luminosity_of(color: Color, model: Color) -> Color {
    let luminosity = |[red, green, blue]: Color| 0.3 * red + 0.59 * green + 0.11 * blue;
    let (wanted, own) = (luminosity(model), luminosity(color));
    let moved = color.map(|c| c + (wanted - own));
    match extremes(moved) {
        (low, _) if low < 0.0 => moved.map(|c| wanted + (c - wanted) * wanted / (wanted - low)),
        (_, high) if high > 1.0 => moved.map(|c| wanted + (c - wanted) * (1.0 - wanted) / (high - wanted)),
        _ => moved,
    }
}

/// Scales pixels by an opacity from 0 to 1.
pub(super) fn fade(pixels: &mut [Rgba], opacity: f64) {
    if opacity < 1.0 {
        let faded: [u8; 256] = std::array::from_fn(|channel| (channel as f64 * opacity + 0.5) as u8);
        pixels.as_flattened_mut().iter_mut().for_each(|channel| *channel = faded[usize::from(*channel)]);
    }
}

/// Scales pixels by the alpha of a mask.
pub(super) fn mask(pixels: &mut [Rgba], mask: &[Rgba]) {
    pixels.iter_mut().zip(mask).for_each(|(pixel, mask)| *pixel = pixel.map(|channel| multiply(channel, mask[3])));
}

/// A stored colour, which is premultiplied, with straight alpha.
pub fn to_straight(pixel: Rgba) -> Rgba {
    let [red, green, blue, alpha] = pixel;
    let divided = |channel: u8| ((u32::from(channel) * 255 + u32::from(alpha) / 2) / u32::from(alpha)).min(255) as u8;
    match alpha {
        0 => [0; 4],
        255 => pixel,
        _ => [divided(red), divided(green), divided(blue), alpha],
    }
}

/// A colour with straight alpha as Pixquare stores it.
pub fn to_premultiplied([red, green, blue, alpha]: Rgba) -> Rgba {
    [multiply(red, alpha), multiply(green, alpha), multiply(blue, alpha), alpha]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drawn(mode: u16, source: Rgba, backdrop: Rgba) -> Rgba {
        let mut backdrop = [backdrop];
        Mix::of(mode).draw(&[source], &mut backdrop);
        backdrop[0]
    }

    /// The W3C formulas for a backdrop of (0.2, 0.4, 0.8) and a source of (1, 0.6, 0.2).
    #[test]
    fn every_mode_mixes_opaque_colours() {
        let expected = [
            [255, 153, 51],
            [51, 61, 41],
            [255, 194, 214],
            [102, 122, 173],
            [51, 102, 51],
            [255, 153, 204],
            [255, 255, 255],
            [51, 0, 0],
            [255, 133, 82],
            [114, 114, 180],
            [204, 51, 153],
            [204, 133, 173],
            [160, 83, 7],
            [35, 103, 239],
            [165, 82, 0],
            [136, 176, 255],
        ];
        for (mode, [red, green, blue]) in (0..).zip(expected) {
            assert_eq!(drawn(mode, [255, 153, 51, 255], [51, 102, 204, 255]), [red, green, blue, 255], "mode {mode}");
        }
    }

    #[test]
    fn a_clear_backdrop_takes_the_source_in_any_mode() {
        for mode in 0..=16 {
            assert_eq!(drawn(mode, [10, 20, 30, 128], [0; 4]), [10, 20, 30, 128]);
        }
    }

    #[test]
    fn a_colour_brighter_than_its_alpha_does_not_overflow() {
        assert_eq!(drawn(0, [255, 0, 0, 1], [255; 4]), [255, 254, 254, 255]);
        assert_eq!(to_straight([255, 1, 0, 2]), [255, 128, 0, 2]);
    }
}
