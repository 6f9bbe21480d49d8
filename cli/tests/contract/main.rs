//! What scripts rely on from the commands that work on any format: the streams and the exit status.

mod editing;
mod files;
mod known;
mod schemas;

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

struct Run {
    status: i32,
    stdout: Vec<u8>,
    stderr: String,
}

impl Run {
    fn text(&self) -> &str {
        std::str::from_utf8(&self.stdout).unwrap()
    }
}

fn formwork(folder: &Path, arguments: &str, stdin: &[u8]) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_formwork"));
    command.args(arguments.split_whitespace()).current_dir(folder);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(stdin).unwrap();
    let output = child.wait_with_output().unwrap();
    Run {
        status: output.status.code().unwrap(),
        stdout: output.stdout,
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

#[test]
fn wrong_usage_is_status_2() {
    for arguments in [
        "",
        "frobnicate",
        "validate",
        "build x.json",
        "validate x --format cobol",
        "build x -o y --format cobol",
        "info x --format cobol",
        "formats cobol",
        "get x",
        "get x a[",
        "set x",
        "set x name",
        "set x =1",
        "set - a=@-",
        "generate --target cobol",
        "dump x --max-block lots",
    ] {
        let run = formwork(Path::new("."), arguments, b"");
        assert_eq!((run.status, run.text()), (2, ""), "{arguments}: {}", run.stderr);
    }
}
