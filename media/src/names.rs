//! File names made from text that a file holds.

use std::collections::HashMap;

/// The most bytes taken from one name in a file. A file name joins a few, and file systems allow 255.
const LONGEST_PART: usize = 64;

/// `text` with only its letters, digits and underscores, and a hyphen for each run of anything else.
pub(crate) fn slug(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let mut slug = String::new();
    for c in words.flat_map(|word| word.chars().chain(['-'])) {
        if slug.len() + c.len_utf8() > LONGEST_PART {
            break;
        }
        slug.push(c);
    }
    slug.trim_end_matches('-').to_owned()
}

/// `kind-07-name` for item 7 of `count`. The number is padded so that the names sort.
pub(crate) fn numbered(kind: &str, index: usize, count: usize, name: &str) -> String {
    let digits = count.saturating_sub(1).max(1).ilog10() as usize + 1;
    let name = slug(name);
    let gap = if name.is_empty() { "" } else { "-" };
    format!("{kind}-{index:0digits$}{gap}{name}")
}

/// Hands out names for one folder, no two alike even where letter case is ignored.
#[derive(Debug, Default)]
pub(crate) struct Names {
    /// Each name in lower case, with how many times it was asked for.
    taken: HashMap<String, usize>,
}

impl Names {
    /// Keeps `name` from being handed out.
    pub fn reserve(&mut self, name: &str) {
        self.taken.insert(name.to_lowercase(), 1);
    }

    /// `stem.extension`, with a number after the stem if that is taken.
    pub fn unique(&mut self, stem: &str, extension: &str) -> String {
        let plain = format!("{stem}.{extension}");
        loop {
            let asked = self.taken.entry(plain.to_lowercase()).or_default();
            *asked += 1;
            if *asked == 1 {
                return plain;
            }
            let name = format!("{stem}-{asked}.{extension}");
            if !self.taken.contains_key(&name.to_lowercase()) {
                self.reserve(&name);
                return name;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_leave_its_folder_or_reach_the_terminal() {
        assert_eq!(slug("../../etc/passwd"), "etc-passwd");
        assert_eq!(slug("C:\\a\0b\x1b[2J\u{202e}.exe "), "C-a-b-2J-exe");
        assert_eq!(slug("背景 é_1"), "背景-é_1");
        assert_eq!(slug(&"é".repeat(200)), "é".repeat(32));
        assert_eq!(numbered("layer", 7, 101, ".."), "layer-007");
    }

    #[test]
    fn names_differ_whatever_their_case() {
        let mut names = Names::default();
        names.reserve("a-2.png");
        let given = ["a", "A", "a", "a-3"].map(|stem| names.unique(stem, "png"));
        assert_eq!(given, ["a.png", "A-3.png", "a-4.png", "a-3-2.png"]);
    }
}
