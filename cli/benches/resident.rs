//! How much of a huge file `formwork info` makes resident. It is here because only this package's benchmarks can
//! find the binary.

use std::env;
use std::fs::{self, File};
use std::process::Command;

use formwork_bench::inputs::planes;
use formwork_bench::{Goal, MEGABYTE, Report, Sides};
use formwork_runtime::serde_json::{self, Value};
use wait4::Wait4;

const SIDE: usize = 13_056;

/// Names the file to write, when this program runs itself. A child's peak counts from its parent's, so the parent
/// must never hold the page.
const WRITE_PAGE: &str = "FORMWORK_BENCH_WRITE_PAGE";

fn main() {
    if let Some(path) = env::var_os(WRITE_PAGE) {
        return fs::write(path, planes::page_of(SIDE, SIDE).to_bytes().unwrap()).unwrap();
    }
    let Some(mut report) = Report::start("resident", "MB") else { return };
    report.row("info-on-1-GB", "64 MB", Goal::AtMost(1.0), || Sides { ours: info() / MEGABYTE, other: 64.0 });
    report.save(env!("CARGO_TARGET_TMPDIR"));
}

/// The peak resident bytes of the command.
fn info() -> f64 {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let (page, printed) = (folder.path().join("huge.pxnt"), folder.path().join("info.json"));
    assert!(Command::new(env::current_exe().unwrap()).env(WRITE_PAGE, &page).status().unwrap().success());
    assert!(fs::metadata(&page).unwrap().len() >= 1_000_000_000);

    let mut command = Command::new(env!("CARGO_BIN_EXE_formwork"));
    command.args(["info", "--json"]).arg(page).stdout(File::create(&printed).unwrap());
    let ended = command.spawn().unwrap().wait4().unwrap();
    assert!(ended.status.success());
    let info: Value = serde_json::from_slice(&fs::read(printed).unwrap()).unwrap();
    assert!(info["width"] == SIDE && info["checksums"] == "skipped", "{info}");
    ended.rusage.maxrss as f64
}
