//! Small changes to the text of a schema, many of which are safe or nearly so.

use fastrand::Rng;

/// Each is made in either direction.
const SWAPS: &[(&str, &str)] = &[
    ("u8", "i8"),
    ("u8", "u16"),
    ("u8", "bool"),
    ("u8", "leb128"),
    ("u16", "u16be"),
    ("u32", "u64"),
    ("little", "big"),
    ("str[", "text["),
    ("str[", "bytes["),
    ("[nul]", "[before \"\\0\"]"),
    ("; prefix", "; bytes prefix"),
    ("let ", ""),
    (",\n", " or any,\n"),
    (",\n", " or 0,\n"),
    (",\n", " else warning,\n"),
    (",\n", " default 0,\n"),
    (" or 0", " or any"),
    ("] {", "] exact {"),
    (" }\n", ", .. }\n"),
    (" }\n", ", D }\n"),
    ("\n}", "\n    added: u8 default 0,\n}"),
    ("\n}", "\n    pad[rest],\n}"),
    ("\n    }", "\n        added: u8 default 0,\n    }"),
    ("\n}", "\n    5 => Added(u8),\n}"),
    ("\n}", "\n    Added(u8),\n}"),
    (" 0", " 1"),
    (" 1", " 2"),
    (" 2", " 3"),
    ("[2", "[3"),
    (" < ", " <= "),
    (" > ", " >= "),
    (" == ", " != "),
    (" && ", " || "),
    (" + ", " - "),
    ("\"A\"", "\"B\""),
    ("\"B\"..", "\"\".."),
    ("all(", "any("),
    ("size: ", "hint: "),
    ("zlib", "zlib_no_adler"),
    ("sum8", "xor8"),
    (" msb", " lsb"),
];

/// `schema` with a word changed, or with a line taken out or moved. It may no longer pass `check`.
pub fn changed(schema: &str, rng: &mut Rng) -> String {
    if rng.u8(..4) == 0 {
        let mut lines: Vec<_> = schema.lines().collect();
        let at = rng.usize(2..lines.len());
        if rng.bool() {
            _ = lines.remove(at)
        } else {
            lines.swap(at - 1, at)
        }
        return lines.join("\n");
    }
    loop {
        let (one, other) = SWAPS[rng.usize(..SWAPS.len())];
        let (from, to) = if rng.bool() { (one, other) } else { (other, one) };
        if let Some((at, _)) = rng.choice(schema.match_indices(from).filter(|_| !from.is_empty()).collect::<Vec<_>>()) {
            return [&schema[..at], to, &schema[at + from.len()..]].concat();
        }
    }
}
