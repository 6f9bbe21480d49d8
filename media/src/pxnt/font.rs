//! A tiny capital-letter font for legends.

use crate::{Picture, Rect, Rgba};

/// The pixels in a side of one dot.
const DOT: u32 = 2;
pub(super) const GLYPH_HEIGHT: u32 = 5 * DOT;
const ADVANCE: u32 = 4 * DOT;

/// Glyphs are three dots by five. Each octal digit is a row, from the top.
const DIGITS: [u16; 10] = [0o75557, 0o26227, 0o61247, 0o61216, 0o55711, 0o74616, 0o34757, 0o71222, 0o75757, 0o75716];
const LETTERS: [u16; 26] = [
    0o25755, 0o65656, 0o34443, 0o65556, 0o74647, 0o74644, 0o34553, 0o55755, 0o72227, 0o11152, 0o55655, 0o44447,
    0o57755, 0o65555, 0o25552, 0o65644, 0o25563, 0o65655, 0o34216, 0o72222, 0o55557, 0o55552, 0o55775, 0o55255,
    0o55222, 0o71247,
];

fn glyph(character: char) -> u16 {
    match character.to_ascii_uppercase() {
        digit @ '0'..='9' => DIGITS[digit as usize - '0' as usize],
        letter @ 'A'..='Z' => LETTERS[letter as usize - 'A' as usize],
        ' ' => 0,
        '-' => 0o00700,
        '_' => 0o00007,
        '.' => 0o00002,
        ',' => 0o00024,
        ':' => 0o02020,
        '/' => 0o11244,
        '(' => 0o12221,
        ')' => 0o42224,
        _ => 0o61202,
    }
}

/// The pixels across that `text` takes.
pub(super) fn width(text: &str) -> u32 {
    text.chars().count() as u32 * ADVANCE
}

/// Draws `text`, which fits, from (`left`, `top`). A character that the font lacks is a question mark.
pub(super) fn write(picture: &mut Picture, text: &str, left: u32, top: u32, color: Rgba) {
    for (character, left) in text.chars().zip((left..).step_by(ADVANCE as usize)) {
        for dot in (0..15).filter(|dot| glyph(character) >> (14 - dot) & 1 == 1) {
            picture.fill(Rect { x: left + dot % 3 * DOT, y: top + dot / 3 * DOT, width: DOT, height: DOT }, color);
        }
    }
}
