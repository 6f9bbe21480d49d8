//! Reads a list of changes to a schema.
//!
//! A case begins with `== NAME: VERDICT`, and goes on like a patch: `-` for a line of the old schema, `+` for one of
//! the new, and a space for one of both. The verdict is `same`, `safe`, or what breaks. A line `~ OLD NEW` says that
//! a key or a value of a dump has another name.

pub struct Case {
    pub name: &'static str,
    pub verdict: &'static str,
    /// The old schema and the new.
    pub schemas: [String; 2],
    pub renames: Vec<(&'static str, &'static str)>,
}

pub const WITH_CODECS: &str = include_str!("with_codecs.txt");

pub fn cases(text: &'static str) -> Vec<Case> {
    let case = |text: &'static str| {
        let (name, verdict) = text.lines().next().unwrap().rsplit_once(": ").unwrap();
        let schema = |sign| {
            let own = text.lines().skip(1).filter_map(|line| line.strip_prefix([' ', sign]));
            let schema = own.collect::<Vec<_>>().join("\n");
            if schema.starts_with("format") { schema } else { schema + "\nformat f { endian: little, root: Root }" }
        };
        let renames = text.lines().filter_map(|line| line.strip_prefix("~ ")?.split_once(' ')).collect();
        Case { name, verdict, schemas: ['-', '+'].map(schema), renames }
    };
    text.split("\n== ").skip(1).map(case).collect()
}
