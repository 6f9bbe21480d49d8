//! Text encodings.

/// The characters of the bytes from 128 up.
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒ\
    áíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀\
    αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
const CP1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ\
    \u{a0}¡¢£¤¥¦§¨©ª«¬\u{ad}®¯°±²³´µ¶·¸¹º»¼½¾¿\
    ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖ×ØÙÚÛÜÝÞß\
    àáâãäåæçèéêëìíîïðñòóôõö÷øùúûüýþÿ";
const MAC_ROMAN: &str = "ÄÅÇÉÑÖÜáàâäãåçéèêëíìîïñóòôöõúùûü\
    †°¢£§•¶ß®©™´¨≠ÆØ∞±≤≥¥µ∂∑∏π∫ªºΩæø\
    ¿¡¬√ƒ≈∆«»…\u{a0}ÀÃÕŒœ–—“”‘’÷◊ÿŸ⁄€‹›ﬁﬂ\
    ‡·‚„‰ÂÊÁËÈÍÎÏÌÓÔ\u{f8ff}ÒÚÛÙıˆ˜¯˘˙˚¸˝˛ˇ";
const ORDER_MARK: u16 = 0xFEFF;

/// A way of storing text other than UTF-8.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Charset {
    /// ISO 8859-1.
    Latin1,
    /// The code page of the IBM PC.
    Cp437,
    /// The Western code page of Windows.
    Cp1252,
    /// That of the classic Mac OS.
    MacRoman,
    /// UTF-16 after a byte order mark. It is little-endian if it is new or has no mark.
    Utf16,
    /// Little-endian UTF-16.
    Utf16Le,
    /// Big-endian UTF-16.
    Utf16Be,
    /// Java's modified UTF-8, which stores each unit of UTF-16 by itself, and NUL in two bytes.
    Mutf8,
}

impl Charset {
    /// Every one.
    pub const ALL: &[Self] = &[
        Self::Latin1,
        Self::Cp437,
        Self::Cp1252,
        Self::MacRoman,
        Self::Utf16,
        Self::Utf16Le,
        Self::Utf16Be,
        Self::Mutf8,
    ];

    /// Its name in a schema.
    pub fn name(self) -> &'static str {
        match self {
            Self::Latin1 => "latin1",
            Self::Cp437 => "cp437",
            Self::Cp1252 => "cp1252",
            Self::MacRoman => "mac_roman",
            Self::Utf16 => "utf16",
            Self::Utf16Le => "utf16le",
            Self::Utf16Be => "utf16be",
            Self::Mutf8 => "mutf8",
        }
    }

    /// Whether it has two bytes to a unit.
    pub fn is_wide(self) -> bool {
        matches!(self, Self::Utf16 | Self::Utf16Le | Self::Utf16Be)
    }

    /// Whether different bytes can show as the same text.
    pub fn has_spellings(self) -> bool {
        self.is_wide() || self == Self::Mutf8
    }

    fn upper_half(self) -> Option<&'static str> {
        [(Self::Cp437, CP437), (Self::Cp1252, CP1252), (Self::MacRoman, MAC_ROMAN)]
            .into_iter()
            .find_map(|(charset, half)| (charset == self).then_some(half))
    }

    /// The text, with U+FFFD for whatever is no character, and whether there was nothing of that kind.
    pub(super) fn decode(self, bytes: &[u8]) -> (String, bool) {
        let (units, is_whole) = match self {
            Self::Mutf8 => modified_units(bytes),
            _ if self.is_wide() => {
                let (pairs, odd) = bytes.as_chunks();
                let is_big = self == Self::Utf16Be || (self == Self::Utf16 && bytes.starts_with(&[0xFE, 0xFF]));
                let unit = |pair: &[u8; 2]| if is_big { u16::from_be_bytes(*pair) } else { u16::from_le_bytes(*pair) };
                let has_mark = self == Self::Utf16 && pairs.first().map(unit) == Some(ORDER_MARK);
                (
                    pairs.iter().skip(has_mark.into()).map(unit).chain(odd.first().map(|_| 0xFFFD)).collect(),
                    odd.is_empty(),
                )
            }
            _ => {
                let upper = |byte: u8| self.upper_half()?.chars().nth(usize::from(byte.checked_sub(128)?));
                return (bytes.iter().map(|&byte| upper(byte).unwrap_or(byte.into())).collect(), true);
            }
        };
        String::from_utf16(&units).map_or_else(|_| (String::from_utf16_lossy(&units), false), |text| (text, is_whole))
    }

    /// The usual bytes of a text.
    ///
    /// # Errors
    /// The first character that it lacks.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, char> {
        let units = text.encode_utf16();
        Ok(match self {
            Self::Utf16 => [ORDER_MARK].into_iter().chain(units).flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Le => units.flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Be => units.flat_map(u16::to_be_bytes).collect(),
            Self::Mutf8 => {
                let tail = |bits: u16| 0x80 | (bits & 0x3F) as u8;
                let bytes = |unit: u16| match unit {
                    1..0x80 => [unit as u8, 0, 0].into_iter().take(1),
                    0 | 0x80..0x800 => [0xC0 | (unit >> 6) as u8, tail(unit), 0].into_iter().take(2),
                    _ => [0xE0 | (unit >> 12) as u8, tail(unit >> 6), tail(unit)].into_iter().take(3),
                };
                units.flat_map(bytes).collect()
            }
            _ => {
                let byte = |letter: char| match self.upper_half().filter(|_| !letter.is_ascii()) {
                    Some(half) => half.chars().position(|other| other == letter).map(|index| 128 + index as u8),
                    None => letter.try_into().ok(),
                };
                return text.chars().map(|letter| byte(letter).ok_or(letter)).collect();
            }
        })
    }
}

fn modified_units(mut bytes: &[u8]) -> (Vec<u16>, bool) {
    let (mut units, mut is_sound) = (Vec::with_capacity(bytes.len()), true);
    let low = |byte: u8| u16::from(byte & 0x3F);
    loop {
        let (unit, size) = match *bytes {
            [] => return (units, is_sound),
            [first @ ..0x80, ..] => (first.into(), 1),
            [first @ 0xC0..0xE0, second @ 0x80..0xC0, ..] => (low(first) << 6 | low(second), 2),
            [first @ 0xE0..0xF0, second @ 0x80..0xC0, third @ 0x80..0xC0, ..] => {
                (low(first) << 12 | low(second) << 6 | low(third), 3)
            }
            _ => {
                is_sound = false;
                (0xFFFD, 1)
            }
        };
        units.push(unit);
        bytes = &bytes[size..];
    }
}
