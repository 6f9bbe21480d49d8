//! The firmware's HSV palette entries, and the way back to them.

use crate::Rgb;
use crate::pictures::quantize::distance;

/// The colour that QMK's firmware shows for a hue, saturation and value.
pub fn hsv_to_rgb([hue, saturation, value]: [u8; 3]) -> Rgb {
    if saturation == 0 {
        return [value; 3];
    }
    let (sector, within) = (6 * u32::from(hue) / 255, 6 * u32::from(hue) % 255);
    let saturation = u32::from(saturation);
    let dimmed = |by: u32| (u32::from(value) * (255 - by) / 256) as u8;
    let (low, fall, rise) =
        (dimmed(saturation), dimmed(saturation * within / 256), dimmed(saturation * (255 - within) / 256));
    match sector {
        1 => [fall, value, low],
        2 => [low, value, rise],
        3 => [low, fall, value],
        4 => [rise, low, value],
        5 => [value, low, fall],
        _ => [value, rise, low],
    }
}

/// The palette entry that shows as `color`, or else as the nearest colour that can be shown.
///
/// The firmware has only 256 hues, so many bright colours have no entry: pure yellow shows as (255, 252, 0).
pub fn rgb_to_hsv(color: Rgb) -> [u8; 3] {
    exact_hsv(color).unwrap_or_else(|| nearest_hsv(color))
}

/// A palette entry that shows as exactly `color`, if there is one.
pub(super) fn exact_hsv(color: Rgb) -> Option<[u8; 3]> {
    let (low, value) = extremes(color);
    if low == value {
        return Some([0, 0, value]);
    }
    // The greatest channel is the value and the least leaves a few saturations, so only the hue is searched for.
    let paleness = |channel: u8| (u32::from(channel) * 256).div_ceil(value.into()).min(255) as u8;
    let hue = ideal_hue(color);
    // The paler a colour, the further rounding can take its hue from the ideal.
    let reach = (2 + 128 / u16::from(value - low)).min(43) as i8;
    (paleness(low)..paleness(low + 1))
        .flat_map(|paleness| outwards(reach).map(move |step| [hue.wrapping_add_signed(step), 255 - paleness, value]))
        .find(|&hsv| hsv_to_rgb(hsv) == color)
}

fn nearest_hsv(color: Rgb) -> [u8; 3] {
    let (low, high) = extremes(color);
    let hue = ideal_hue(color);
    let mut best = (u32::MAX, [0; 3]);
    for value in outwards(1).map(|step| high.saturating_add_signed(step).max(1)) {
        let saturation = 255 - ((u32::from(low) * 256 + 128) / u32::from(value)).min(255) as u8;
        for saturation in outwards(2).map(|step| saturation.saturating_add_signed(step)) {
            for hsv in outwards(2).map(|step| [hue.wrapping_add_signed(step), saturation, value]) {
                let error = distance(hsv_to_rgb(hsv), color);
                if error < best.0 {
                    best = (error, hsv);
                }
            }
        }
    }
    best.1
}

/// 0, 1, -1, 2, -2 and so on, as far as `reach`.
fn outwards(reach: i8) -> impl Iterator<Item = i8> {
    (1..=2 * reach + 1).map(|i| if i % 2 == 0 { i / 2 } else { -(i / 2) })
}

fn extremes([red, green, blue]: Rgb) -> (u8, u8) {
    (red.min(green).min(blue), red.max(green).max(blue))
}

/// The hue of a colour that is not grey, with 255 for a full turn.
fn ideal_hue(color: Rgb) -> u8 {
    let (low, high) = extremes(color);
    let ([red, green, blue], range) = (color.map(i32::from), i32::from(high - low));
    let sixths = match color.iter().position(|&channel| channel == high) {
        Some(0) => (green - blue).rem_euclid(6 * range),
        Some(1) => 2 * range + blue - red,
        _ => 4 * range + red - green,
    };
    ((sixths * 255 + 3 * range) / (6 * range)) as u8
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pictures::quantize::channel_error;

    fn some_triples() -> impl Iterator<Item = [u8; 3]> {
        (0..1u32 << 24).step_by(251).map(|n| [(n >> 16) as u8, (n >> 8) as u8, n as u8])
    }

    #[test]
    fn entries_show_as_on_the_keyboard() {
        let entries = [[42, 255, 255], [128, 128, 128], [200, 1, 255], [255, 255, 255], [77, 0, 9]];
        assert_eq!(entries.map(hsv_to_rgb), [[255, 252, 0], [63, 127, 128], [254, 253, 255], [255, 0, 0], [9, 9, 9]]);
    }

    #[test]
    fn a_colour_that_can_be_shown_is_found_exactly() {
        for color in some_triples().map(hsv_to_rgb) {
            assert_eq!(exact_hsv(color).map(hsv_to_rgb), Some(color));
        }
    }

    #[test]
    fn any_other_colour_is_close() {
        for color in some_triples().step_by(5).chain([[255, 255, 0], [0, 255, 255], [1, 1, 0]]) {
            assert!(channel_error(hsv_to_rgb(rgb_to_hsv(color)), color) <= 3, "{color:?}");
        }
    }
}
