//! How much memory each piece of work needs.

use formwork_bench::work::{self, Job};
use formwork_bench::{GROWTH, LARGE, MEGABYTE, Report, Sides};
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

fn main() {
    let Some(mut report) = Report::start("memory", "MB") else { return };
    for work in work::ALL {
        report.row(&format!("ten-times/{}", work.name()), "the usual size", GROWTH, || Sides {
            ours: peak(&work.prepare(LARGE)),
            other: peak(&work.prepare(1)),
        });
    }
    report.save(env!("CARGO_TARGET_TMPDIR"));
}

/// The most that is allocated at once during the job, beyond its input.
fn peak(job: &Job) -> f64 {
    HEAP.reset_peak_usage();
    let before = HEAP.current_usage();
    job();
    (HEAP.peak_usage() - before) as f64 / MEGABYTE
}
