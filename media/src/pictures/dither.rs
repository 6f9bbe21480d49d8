//! Dithering, by the error diffusion of Floyd and Steinberg.

use crate::{Rgb, Rgba};

/// Gives each pixel that `shows` the colour that `nearest` picks, and passes the difference on to those still to come.
/// Rows have `width` pixels, and are taken in both directions by turns, which avoids slanting streaks.
pub(crate) fn dither(pixels: &mut [Rgba], width: usize, shows: impl Fn(&Rgba) -> bool, nearest: impl Fn(Rgb) -> Rgb) {
    // In sixteenths, with a spare column at each end.
    let (mut owed, mut owed_below) = (vec![[0i32; 3]; width + 2], vec![[0i32; 3]; width + 2]);
    for (y, row) in pixels.chunks_exact_mut(width).enumerate() {
        for step in 0..width {
            let x = if y % 2 == 0 { step } else { width - 1 - step };
            let (behind, here, ahead) = if y % 2 == 0 { (x, x + 1, x + 2) } else { (x + 2, x + 1, x) };
            if !shows(&row[x]) {
                continue;
            }
            let wanted = [0, 1, 2].map(|i| (i32::from(row[x][i]) + ((owed[here][i] + 8) >> 4)).clamp(0, 255) as u8);
            let given = nearest(wanted);
            row[x][..3].copy_from_slice(&given);
            for i in 0..3 {
                let error = i32::from(wanted[i]) - i32::from(given[i]);
                owed[ahead][i] += 7 * error;
                owed_below[behind][i] += 3 * error;
                owed_below[here][i] += 5 * error;
                owed_below[ahead][i] += error;
            }
        }
        std::mem::swap(&mut owed, &mut owed_below);
        owed_below.fill([0; 3]);
    }
}
