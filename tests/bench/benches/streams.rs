//! Files of 1 GB from a pipe, read as they arrive beside being read whole.

use std::io::{PipeReader, Read, Write};

use formwork_bench::timing::{fastest_of, once};
use formwork_bench::{Goal, MEGABYTE, Report, Sides};
use formwork_formats::pxnt::{Page, Plane};
use formwork_runtime::{Event, Options, Stream, Streamed};
use peak_alloc::PeakAlloc;

#[allow(dead_code)]
mod readings {
    include!(concat!(env!("OUT_DIR"), "/formwork/src/readings.rs"));
}

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const SIZE: usize = 1_000_000_000;
const MOST_MEGABYTES: f64 = 64.0;

fn main() {
    let Some(mut report) = Report::start("streams", "ms or MB") else { return };
    rows::<Page>(&mut report, "pxnt", page, |event, _| if let Event::Data(_, data) = event { data.len() } else { 0 });
    let reading = [&[7; 8][..], &[0x81, 1], &[0; 8]].concat();
    let take = |_: Event<'_>, list: &mut readings::Readings| list.readings.drain(..).count() * reading.len();
    rows(&mut report, "list", || reading.repeat(SIZE / reading.len()), take);
    report.save(env!("CARGO_TARGET_TMPDIR"));
}

fn page() -> Vec<u8> {
    const SIDE: u16 = 13_056;
    let plane = |depth: usize| Plane::new(vec![1; usize::from(SIDE).pow(2) * depth]);
    Page::new(SIDE, SIDE, plane(4), plane(2)).to_bytes().unwrap()
}

fn through_pipe<T>(file: &[u8], read: impl FnOnce(PipeReader) -> T) -> T {
    let (source, mut sink) = std::io::pipe().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || sink.write_all(file).unwrap());
        read(source)
    })
}

/// `take` empties what an event brings, and says how many bytes of the file that was.
fn rows<F: Streamed>(
    report: &mut Report,
    name: &str,
    file: impl Fn() -> Vec<u8>,
    take: impl Fn(Event<'_>, &mut F) -> usize,
) {
    let [time, memory] = ["time", "memory"].map(|what| format!("{name}/{what}"));
    if !report.wants(&time) && !report.wants(&memory) {
        return;
    }
    let (file, options) = (file(), Options::default());
    let streamed = |source| {
        let mut taken = 0;
        Stream::new(&options).dropping_blocks().read(source, |event, root| taken += take(event, root)).unwrap();
        assert!(taken > file.len() / 100 * 99, "only {taken} bytes were handed over");
    };
    let whole = |mut source: PipeReader| {
        let mut bytes = Vec::new();
        source.read_to_end(&mut bytes).unwrap();
        F::parse(bytes.into(), &options).unwrap()
    };
    report.row(&time, "reading it whole", Goal::AtMost(1.5), || Sides {
        ours: fastest_of(2, || once(|| through_pipe(&file, streamed))),
        other: fastest_of(2, || once(|| through_pipe(&file, whole))),
    });
    report.row(&memory, "the most that it may take", Goal::AtMost(1.0), || {
        HEAP.reset_peak_usage();
        let before = HEAP.current_usage();
        through_pipe(&file, streamed);
        Sides { ours: (HEAP.peak_usage() - before) as f64 / MEGABYTE, other: MOST_MEGABYTES }
    });
}
