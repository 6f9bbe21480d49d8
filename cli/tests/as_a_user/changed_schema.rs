//! The exit status and the streams of `formwork diff`.

use std::process::Command;

/// Compares a struct of these fields with one of `a: u8`, and gives the status, the results and the errors.
fn diff(fields: &str, options: &[&str]) -> (Option<i32>, String, String) {
    let folder = tempfile::tempdir().unwrap();
    for (name, fields) in [("old.form", "a: u8"), ("new.form", fields)] {
        let text = format!("format f {{ endian: little, root: Root }}\nstruct Root {{ {fields} }}\n");
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_formwork"));
    let done = command.current_dir(&folder).args(["diff", "old.form", "new.form"]).args(options).output().unwrap();
    (done.status.code(), String::from_utf8(done.stdout).unwrap(), String::from_utf8(done.stderr).unwrap())
}

#[test]
fn the_level_says_which_breaks_count() {
    for (fields, all, wire) in [("a: u8, b: u8 default 0", 0, 0), ("b: u8", 1, 0), ("a: u16", 1, 1)] {
        assert_eq!(diff(fields, &[]).0, Some(all), "{fields}");
        assert_eq!(diff(fields, &["--level", "wire", "--json"]).0, Some(wire), "{fields}");
    }
    assert_eq!(diff("a: u8", &["--level", "high"]).0, Some(2));
}

#[test]
fn a_break_is_a_result_and_a_mistake_is_an_error() {
    let (_, results, errors) = diff("a: u16", &[]);
    assert!(results.starts_with("new.form:2:15: breaking: Root.a: ") && errors.is_empty(), "{results}{errors}");
    let (status, results, errors) = diff("a: u17x", &[]);
    assert!(status == Some(1) && results.is_empty() && errors.contains("new.form:2:18"), "{results}{errors}");
}
