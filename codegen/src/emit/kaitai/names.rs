//! Identifiers and comments that the Kaitai compiler can copy into any of its languages, which it does unescaped.

use std::collections::HashSet;

use formwork_runtime::encoding::printable;
use heck::ToSnakeCase;

/// Words of Kaitai's expressions, Python, JavaScript, Java, C++ and Ruby, and members of Kaitai's runtimes.
const KEYWORDS: &str = "abstract alias and arguments as assert async auto await begin bitsizeof bool boolean break byte \
    case catch char class close const constructor continue debugger def default del delete do double elif else elsif end \
    ensure enum eval except explicit export extends extern false final finally float for friend from from_bytes \
    from_file from_io function global goto if implements import in inline instanceof int interface is lambda let long \
    module mro mutable namespace native new next nil none nonlocal not null operator or package pass private property \
    protected public raise redo register rescue retry return self short signed sizeof static struct super switch \
    synchronized template then this throw throws transient true try typedef typename typeof undef union unless unsigned \
    until using var virtual void volatile when while with xor yield";

/// Kaitai's own types, and classes that its output uses.
const TYPES: &str = "any array array_list bytes exception hash_map int_enum integer io kaitai_stream kaitai_struct list \
    map math object str string strz";

/// The names that are in use in one type, or among the types.
#[derive(Debug, Clone, Default)]
pub(super) struct Names {
    /// Without underscores, as a change to camel case would leave them.
    taken: HashSet<String>,
}

fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|word| word == name)
}

fn snake_case(wanted: &str) -> String {
    let name = wanted.to_snake_case().replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "x");
    if name.starts_with(|c: char| c.is_ascii_lowercase()) { name } else { format!("n{name}") }
}

impl Names {
    /// A new name for a field, an instance, a parameter or the value of an enum.
    pub fn member(&mut self, wanted: &str) -> String {
        let name = snake_case(wanted);
        // In lower case, `none` is a keyword nowhere.
        self.unique(if name != "none" && is_listed(KEYWORDS, &name) { name + "_value" } else { name })
    }

    /// A new name for a type or an enum.
    pub fn ty(&mut self, wanted: &str) -> String {
        let name = snake_case(wanted);
        let digits =
            name.strip_suffix("le").or(name.strip_suffix("be")).unwrap_or(&name).strip_prefix(['u', 's', 'f', 'b']);
        let is_number = digits.is_some_and(|digits| digits.parse::<u32>().is_ok());
        self.unique(if is_number || is_listed(KEYWORDS, &name) || is_listed(TYPES, &name) {
            name + "_type"
        } else {
            name
        })
    }

    fn unique(&mut self, name: String) -> String {
        let numbered = (2..).map(|number| format!("{name}_{number}"));
        let mut candidates = std::iter::once(name.clone()).chain(numbered);
        candidates.find(|candidate| self.taken.insert(candidate.replace('_', ""))).unwrap_or_default()
    }
}

/// `docs` with nothing that ends a comment or a docstring, begins an escape or a tag in one, or is a link, HTML or a
/// heading to Markdown or Javadoc.
///
/// No escape works in all of Kaitai's languages, so signs are parted by a space or give way to ones that look like them.
pub(super) fn comment(docs: &str) -> String {
    let line = |line: &str| {
        let line = printable(line.replace('\t', "    ").trim_end()).into_owned();
        let is_underline = line.chars().all(|c| "-=> ".contains(c));
        let words = line.find(char::is_alphabetic).unwrap_or(line.len());
        let mut safe = String::new();
        for (at, c) in line.char_indices() {
            let is_parted = match (line[..at].chars().next_back(), c) {
                (Some('*'), '/') | (Some('/'), '*') | (Some('"'), '"') | (Some(']'), '(' | ':' | '#') => true,
                (Some('<'), '/' | '!' | '?') | (Some('#'), '[') => true,
                (Some('<' | '@'), c) => c.is_ascii_alphabetic(),
                _ => false,
            };
            safe.extend(is_parted.then_some(' '));
            safe.push(match c {
                '\\' => '\u{29f5}',
                '#' if at < words => '\u{ff03}',
                '-' if is_underline => '\u{2212}',
                '=' if is_underline => '\u{ff1d}',
                _ => c,
            });
        }
        safe
    };
    docs.trim().lines().map(line).collect::<Vec<_>>().join("\n")
}
