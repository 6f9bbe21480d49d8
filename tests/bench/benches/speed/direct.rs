//! Planes and cels beside a plain copy, or beside their decompressor called directly.

use flate2::{Decompress, FlushDecompress, Status};
use formwork_bench::work::{self, Work, cels, layers, page_planes};
use formwork_bench::{Goal, Report};
use formwork_formats::pixquare::Artwork;
use formwork_formats::pxnt::Page;
use formwork_formats::voidsprite::Session;
use formwork_runtime::{Bytes, Packed};

use crate::compare;

/// A block as it is stored, found before the clock starts.
struct Block {
    stored: Bytes,
    size: usize,
}

type Find = fn(&Bytes) -> Vec<Block>;
type Decode = fn(&[Block]) -> Vec<Vec<u8>>;

const IN_ARTWORK: Find = |file| blocks(cels(&Artwork::from_bytes(file.clone()).unwrap()));
const IN_SESSION: Find = |file| blocks(layers(&Session::from_bytes(file.clone()).unwrap()));
const IN_PAGE: Find = |file| blocks(page_planes(&Page::from_bytes(file.clone()).unwrap()));

const COPYING: &str = "copying the bytes";

pub fn rows(report: &mut Report) {
    decoding(report, &work::READ_RAW_SESSION, IN_SESSION, (COPYING, 1.5), copy);
    writing(report, &work::WRITE_RAW_SESSION, IN_SESSION, |session| plain(layers(session)));
    decoding(report, &work::READ_RAW_PAGE, IN_PAGE, (COPYING, 1.5), copy);
    writing(report, &work::WRITE_RAW_PAGE, IN_PAGE, |page| plain(page_planes(page)));
    decoding(report, &work::INFLATE_CELS, IN_ARTWORK, ("flate2", 1.1), inflate_unchecked);
    decoding(report, &work::INFLATE_SESSION, IN_SESSION, ("flate2", 1.1), inflate);
    decoding(report, &work::INFLATE_PAGE, IN_PAGE, ("flate2", 1.1), inflate);
    decoding(report, &work::DECODE_LZ4_PAGE, IN_PAGE, ("lz4_flex", 1.1), lz4);

    report.row("pixquare/zlib-cels-on-all-cores", "flate2 on one thread", Goal::Faster(1.5), || {
        let file = (work::OPEN_AND_DECODE.input)(1);
        let blocks = IN_ARTWORK(&file);
        let agree = |ours: Artwork, theirs| plain(cels(&ours)) == theirs;
        compare(&work::OPEN_AND_DECODE, &file, || inflate_unchecked(&blocks), agree)
    });
}

fn decoding<B: PartialEq<Vec<u8>>>(
    report: &mut Report,
    work: &Work<Bytes, Vec<B>>,
    find: Find,
    (beside, most): (&str, f64),
    decode: Decode,
) {
    report.row(work.name, beside, Goal::AtMost(most), || {
        let file = (work.input)(1);
        let blocks = find(&file);
        compare(work, &file, || decode(&blocks), |ours, theirs| !ours.is_empty() && ours == theirs)
    });
}

fn writing<T>(report: &mut Report, work: &Work<T, Vec<u8>>, find: Find, planes: fn(&T) -> Vec<&[u8]>) {
    report.row(work.name, COPYING, Goal::AtMost(1.5), || {
        let value = (work.input)(1);
        let planes = planes(&value);
        compare(work, &value, || planes.concat(), |file, joined| copy(&find(&file.into())).concat() == joined)
    });
}

fn blocks<'a>(packed: impl Iterator<Item = &'a Packed>) -> Vec<Block> {
    let block = |it: &Packed| Block { stored: it.stored().unwrap().1.clone(), size: it.size().unwrap() as usize };
    packed.map(block).collect()
}

fn plain<'a>(packed: impl Iterator<Item = &'a Packed>) -> Vec<&'a [u8]> {
    packed.map(|block| &block.get().unwrap()[..]).collect()
}

fn copy(blocks: &[Block]) -> Vec<Vec<u8>> {
    blocks.iter().map(|block| block.stored.to_vec()).collect()
}

fn lz4(blocks: &[Block]) -> Vec<Vec<u8>> {
    blocks.iter().map(|block| lz4_flex::block::decompress(&block.stored, block.size).unwrap()).collect()
}

fn inflate(blocks: &[Block]) -> Vec<Vec<u8>> {
    let mut inflater = Decompress::new(true);
    blocks.iter().map(|block| inflate_one(&mut inflater, true, &block.stored, block.size)).collect()
}

/// For streams that have a zlib header but no Adler-32.
fn inflate_unchecked(blocks: &[Block]) -> Vec<Vec<u8>> {
    let mut inflater = Decompress::new(false);
    blocks.iter().map(|block| inflate_one(&mut inflater, false, &block.stored[2..], block.size)).collect()
}

fn inflate_one(inflater: &mut Decompress, wrapped: bool, stream: &[u8], size: usize) -> Vec<u8> {
    /// With room for a longest match to spare, the inflater stays in its fast loop to the end.
    const SLACK: usize = 320;
    let mut bytes = Vec::with_capacity(size + SLACK);
    inflater.reset(wrapped);
    assert_eq!(inflater.decompress_vec(stream, &mut bytes, FlushDecompress::Finish).unwrap(), Status::StreamEnd);
    bytes
}
