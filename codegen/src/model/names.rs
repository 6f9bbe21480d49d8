//! The Rust names of what a schema declares. The checker refuses two that would be the same.

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};

const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "do", "dyn", "else", "enum",
    "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop", "macro", "match", "mod", "move",
    "mut", "override", "priv", "pub", "ref", "return", "static", "struct", "trait", "true", "try", "type", "typeof",
    "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

/// Names that generated code or a derive macro uses without a path.
const RESERVED_TYPES: &[&str] = &[
    "AsRef",
    "Box",
    "Clone",
    "Copy",
    "Debug",
    "Default",
    "Eq",
    "Err",
    "From",
    "Hash",
    "Into",
    "Iterator",
    "None",
    "Ok",
    "Option",
    "PartialEq",
    "R",
    "Result",
    "Self",
    "Some",
    "String",
    "TryFrom",
    "Vec",
    "W",
];

/// An identifier cannot be empty or begin with a digit, as `_1` would after a change of case.
fn lettered(name: String, letter: char) -> String {
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("{letter}{name}") }
}

/// The name of a field, a parameter, a function or a module.
pub(crate) fn value_name(name: &str) -> String {
    let name = lettered(name.to_snake_case(), 'n');
    match name.as_str() {
        "self" | "super" | "crate" => name + "_",
        keyword if KEYWORDS.contains(&keyword) => format!("r#{name}"),
        _ => name,
    }
}

/// The name of an enum variant.
pub(crate) fn variant_name(name: &str) -> String {
    let mut camel = lettered(name.to_upper_camel_case(), 'N');
    // `a_b_c` gives `ABC`, which clippy takes for a shouted acronym.
    if camel.len() > 2 && camel.bytes().all(|b| b.is_ascii_uppercase()) {
        camel[1..].make_ascii_lowercase();
    }
    // As a variant, `Args` would clash with the associated type of binrw's traits.
    if matches!(&*camel, "Self" | "Args") { camel + "_" } else { camel }
}

/// The name of a type.
pub(crate) fn type_name(name: &str) -> String {
    let name = variant_name(name);
    if RESERVED_TYPES.contains(&name.as_str()) { name + "_" } else { name }
}

/// The name of a constant.
pub(crate) fn const_name(name: &str) -> String {
    lettered(name.to_shouty_snake_case(), 'N')
}
