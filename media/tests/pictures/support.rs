//! What the tests share.

use std::collections::BTreeMap;
use std::sync::Mutex;

use formwork_media::qgf::c_source;
use formwork_media::{Animation, Conversion, Converted, Document, FileFormat, Picture, Rgba};
use formwork_runtime::{Bytes, Options};

/// Opens a file by its content.
pub fn open(bytes: &[u8]) -> Document {
    let mut bytes = Bytes::copy_from_slice(bytes);
    if c_source::detect(&bytes) {
        bytes = c_source::read(&bytes).unwrap().remove(0).bytes.into();
    }
    let format = FileFormat::of_content(&bytes).expect("a known format");
    Document::from_bytes(bytes, format, &Options::default()).unwrap()
}

/// A picture with the colour of its clear pixels, which no viewer shows, made black.
pub fn visible(mut picture: Picture) -> Picture {
    picture.pixels_mut().iter_mut().filter(|pixel| pixel[3] == 0).for_each(|pixel| *pixel = [0; 4]);
    picture
}

pub fn frames(animation: &Animation) -> Vec<Picture> {
    let mut frames = Vec::new();
    let keep = |_, picture: &Picture| {
        frames.push(visible(picture.clone()));
        Ok(())
    };
    animation.for_each_frame(keep).unwrap();
    frames
}

/// The frames of a document and their durations.
pub fn shown(document: &Document) -> (Vec<Picture>, Option<Vec<u32>>) {
    let animation = document.animation().unwrap();
    (frames(&animation), animation.durations().map(<[u32]>::to_vec))
}

pub fn convert(document: &Document, to: FileFormat, change: impl FnOnce(&mut Conversion)) -> (Document, Converted) {
    let (mut conversion, mut bytes) = (Conversion::default(), Vec::new());
    change(&mut conversion);
    let converted = document.convert(to, &conversion, &mut bytes, |_, _| {}).unwrap();
    (open(&bytes), converted)
}

/// What `extract` would write, by name.
pub fn extracted(document: &Document) -> BTreeMap<String, Vec<u8>> {
    let (extraction, files) = (document.extraction().unwrap(), Mutex::new(BTreeMap::new()));
    let take = |name: &str, bytes: &[u8]| {
        assert!(files.lock().unwrap().insert(name.to_owned(), bytes.to_vec()).is_none(), "{name} twice");
        Ok(())
    };
    extraction.for_each(take).unwrap();
    let files = files.into_inner().unwrap();
    assert_eq!(files.len(), extraction.file_count());
    files
}

/// The pixels of a PNG that must be 8-bit RGBA, read without our own reader.
pub fn rgba_png(bytes: &[u8]) -> Picture {
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes)).read_info().unwrap();
    assert_eq!(reader.output_color_type(), (png::ColorType::Rgba, png::BitDepth::Eight));
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    visible(Picture::from_rgba(frame.width, frame.height, pixels).unwrap())
}

pub const RED: Rgba = [255, 0, 0, 255];
pub const GREEN: Rgba = [0, 255, 0, 255];
pub const BLUE: Rgba = [0, 0, 255, 255];
pub const CLEAR: Rgba = [0; 4];

pub fn picture(width: u32, pixels: &[Rgba]) -> Picture {
    Picture::from_rgba(width, pixels.len() as u32 / width, pixels.as_flattened().to_vec()).unwrap()
}

pub fn painted(width: u32, height: u32, paint: impl Fn(u32, u32) -> Rgba) -> Picture {
    picture(width, &(0..width * height).map(|i| paint(i % width, i / width)).collect::<Vec<_>>())
}

/// Pictures with their durations, as an open APNG.
pub fn apng(frames: Vec<(Picture, u32)>) -> Document {
    let mut bytes = Vec::new();
    formwork_media::png::write(&Animation::from_frames(frames).unwrap(), &mut bytes).unwrap();
    open(&bytes)
}

pub fn open_fixture(name: &str) -> Document {
    open(&formwork_tests::fixture(name))
}
