//! Everyday layouts, each read and written beside hand-written code, plain binrw and deku.
//!
//! A layout's module has the types that the hand-written code and binrw share, and deku's in `with_deku`.

mod chunks;
mod mesh;
mod offsets;
mod packets;
mod sides;
mod tree;
mod varints;

#[allow(dead_code)]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/formwork.rs"));
}

use formwork_bench::Report;

fn main() {
    let Some(mut report) = Report::start("layouts", "ms") else { return };
    mesh::rows(&mut report);
    packets::rows(&mut report);
    tree::rows(&mut report);
    varints::rows(&mut report);
    offsets::rows(&mut report);
    chunks::rows(&mut report);
    summarise(&report);
    report.save(env!("CARGO_TARGET_TMPDIR"));
}

/// Prints the table of `docs/performance.md`, with a line for each layout whose rows were all measured.
fn summarise(report: &Report) {
    let line = |layout| {
        let rows =
            ["read", "write"].map(|work| ["by-hand", "binrw", "deku"].map(|side| format!("{layout}/{work}/{side}")));
        let cell = |row: &String| Some(format!(" {:.2} |", report.ratio(row)?));
        Some(format!("\n| `{layout}` |{}", rows.as_flattened().iter().map(cell).collect::<Option<String>>()?))
    };
    let lines: String =
        ["mesh", "packets", "tree", "varints", "offsets", "chunks"].into_iter().filter_map(line).collect();
    if !lines.is_empty() {
        println!("\n| Layout | Read, by hand | binrw | deku | Write, by hand | binrw | deku |");
        println!("|---|--:|--:|--:|--:|--:|--:|{lines}");
    }
}
