//! How long each piece of work takes beside its peer, and beside itself at a larger size.

mod by_hand;
mod direct;
mod glaxnimate;
mod pixquare;
mod qgf;

use std::path::Path;

use formwork_bench::work::{self, Work};
use formwork_bench::{GROWTH, Goal, LARGE, ROOT, Report, Sides, timing};
use formwork_codegen::{Schemas, Target};

fn main() {
    let Some(mut report) = Report::start("speed", "ms") else { return };
    pixquare::rows(&mut report);
    direct::rows(&mut report);
    qgf::rows(&mut report);
    glaxnimate::rows(&mut report);
    report.row("regenerate", "one second", Goal::AtMost(1.0), regenerate);
    for work in work::ALL {
        report.row(&format!("ten-times/{}", work.name()), "the usual size", GROWTH, || growth(*work));
    }
    report.save(env!("CARGO_TARGET_TMPDIR"));
}

/// Times `work` beside `peer`, once `agree` has found that they get the same answer.
fn compare<I, O, P>(work: &Work<I, O>, input: &I, peer: impl Fn() -> P, agree: impl FnOnce(O, P) -> bool) -> Sides {
    let ours = || (work.run)(input).unwrap();
    assert!(agree(ours(), peer()), "{}: the two sides got different answers", work.name);
    timing::race(ours, peer)
}

/// The usual size is timed as the mean of ten runs whose results are all held. One run alone would reuse memory that
/// the process already has, which the large run cannot.
fn growth(work: &dyn work::AnyWork) -> Sides {
    let (large, usual) = (work.prepare(LARGE), work.prepare(1));
    let times = timing::race(large, || [(); LARGE].map(|()| usual()));
    Sides { other: times.other / LARGE as f64, ..times }
}

/// Reads and checks every schema, and writes every target to an empty folder.
fn regenerate() -> Sides {
    let root = Path::new(ROOT);
    let emit = || Schemas::load(&[root.join("schemas")]).unwrap().emit(Target::ALL);
    assert_eq!(emit().changes(&root.join("generated")).unwrap(), [], "run `cargo regen`");
    let run = || {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        timing::once(|| emit().write(folder.path()).unwrap())
    };
    Sides { ours: timing::fastest_of(5, run), other: 1000.0 }
}
