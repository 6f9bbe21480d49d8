//! How voidsprite flattens layers, which is not the usual source-over.

use crate::Rgba;

fn faded(alpha: u8, opacity: u8) -> u8 {
    (u16::from(alpha) * u16::from(opacity) / 255) as u8
}

/// Makes the lowest visible layer the canvas. Its transparent pixels keep their colour, which tints what is drawn
/// over them.
pub(super) fn start(layer: &mut [Rgba], opacity: u8) {
    layer.iter_mut().for_each(|pixel| pixel[3] = faded(pixel[3], opacity));
}

/// Draws a further layer of an RGB file.
pub(super) fn draw(layer: &[Rgba], opacity: u8, canvas: &mut [Rgba]) {
    for (source, pixel) in layer.iter().zip(canvas) {
        match faded(source[3], opacity) {
            0 => {}
            255 => *pixel = *source,
            alpha => {
                let old = |i: usize| u32::from(pixel[i]) * (256 - u32::from(alpha));
                let new = |i: usize| u32::from(source[i]) * u32::from(alpha);
                let mixed = |i: usize| ((old(i) + new(i)) / 256) as u8;
                // The application rounds blue's two terms apart.
                *pixel = [mixed(0), mixed(1), (old(2) / 256 + new(2) / 256) as u8, pixel[3].saturating_add(alpha)];
            }
        }
    }
}

/// Draws a layer of an indexed file: whatever is not fully transparent replaces what was there.
pub(super) fn cover(layer: &[Rgba], canvas: &mut [Rgba]) {
    layer.iter().zip(canvas).filter(|(source, _)| source[3] != 0).for_each(|(source, pixel)| *pixel = *source);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blue_rounds_lower_and_alphas_add() {
        let mut canvas = [[255, 255, 255, 100], [1, 2, 3, 0]];
        draw(&[[255, 255, 255, 200], [9, 9, 9, 1]], 128, &mut canvas);
        assert_eq!(canvas, [[255, 255, 254, 200], [1, 2, 3, 0]]);
    }
}
