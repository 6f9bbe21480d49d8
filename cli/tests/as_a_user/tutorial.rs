//! Follows `docs/tutorial.md`: saves its files, runs its commands and compares what they print.
//!
//! The steps that compile a crate are taken only if `FORMWORK` holds the URL of a repository, as in the tutorial.
//! `tests/install/run` sets it, and builds this file alone against an installed binary, so it uses nothing but `std`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

const TUTORIAL: &str = include_str!("../../../docs/tutorial.md");

struct Terminal {
    home: PathBuf,
    folder: PathBuf,
}

impl Terminal {
    fn new() -> Self {
        let home = env::temp_dir().join(format!("formwork-tutorial-{}", std::process::id()));
        fs::create_dir(&home).unwrap();
        Self { folder: home.clone(), home }
    }

    fn run(&mut self, command: &str, expected: &str) {
        if let Some(folder) = command.strip_prefix("cd ") {
            return self.folder.push(folder);
        }
        let binaries = Path::new(env!("CARGO_BIN_EXE_formwork")).parent().unwrap();
        let output = Command::new("sh")
            .args(["-c", &format!("exec 2>&1; {command}")])
            .env("PATH", format!("{}:{}", binaries.display(), env::var("PATH").unwrap()))
            .current_dir(&self.folder)
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(printed == expected, "`{command}` printed\n{printed}\nbut the tutorial shows\n{expected}");
        let shows_an_error = expected.lines().any(|line| line.starts_with("error: "));
        assert_eq!(output.status.code(), Some(shows_an_error.into()), "{command}");
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.home);
    }
}

#[test]
fn the_tutorial_can_be_followed() {
    let compiles = env::var_os("FORMWORK").is_some();
    let (mut terminal, mut commands) = (Terminal::new(), 0);
    let parts: Vec<&str> = TUTORIAL.split("\n```").collect();
    for [prose, block] in parts.as_chunks().0 {
        let (language, text) = block.split_once('\n').unwrap();
        let file = prose.trim_end().strip_suffix("`:").and_then(|prose| prose.rsplit_once("Save this as `"));
        match (language, file) {
            (_, Some((_, name))) => fs::write(terminal.folder.join(name), format!("{text}\n")).unwrap(),
            ("console", _) if !compiles && (text.contains("$ cargo add") || text.contains("$ cargo run")) => {}
            ("console", _) => {
                for step in format!("\n{text}").split("\n$ ").skip(1).map(|step| format!("{step}\n")) {
                    let (command, expected) = step.split_once('\n').unwrap();
                    terminal.run(command, expected);
                    commands += 1;
                }
            }
            _ => assert!(text.contains("cargo install"), "nothing tests this block:\n{text}"),
        }
    }
    assert!(commands >= 8, "only {commands} commands were found");
}
