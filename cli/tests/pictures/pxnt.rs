//! Writing pages, and their sound and animation.

use formwork_formats::pxnt::{Compression, PixelFormat};
use formwork_media::png;

use crate::awkward::RED;
use crate::*;

fn page(folder: &Folder, name: &str) -> Page {
    Page::from_bytes(folder.read(name)).unwrap()
}

#[test]
fn a_page_is_written_in_every_pixel_format_and_compression() {
    let folder = Folder::with(&["awkward/corners.bmp", "pxnt/inline.pxnt"]);
    let formats = [("rgb8", PixelFormat::Rgb8), ("rgba8", PixelFormat::Rgba8), ("rgba16", PixelFormat::Rgba16)];
    let compressions = [("raw", Compression::None), ("zlib", Compression::Zlib), ("lz4", Compression::Lz4)];
    for ((pixels, format), (codec, compression)) in formats.into_iter().flat_map(|f| compressions.map(|c| (f, c))) {
        let flags = format!("--pixel-format {pixels} --compression {codec}");
        let (_, err) = folder.run(0, &format!("convert corners.bmp -o new.pxnt {flags}"));
        assert_eq!(err.contains("the PIXNET server does not read LZ4"), codec == "lz4");
        assert_eq!(folder.frame("new.pxnt", 0), folder.frame("corners.bmp", 0));
        let (_, err) = folder.run(0, &format!("convert inline.pxnt -o changed.pxnt {flags}"));
        assert_eq!(err.contains("loses alpha"), pixels == "rgb8");
        assert_eq!(folder.frame("changed.pxnt", 0).pixels()[2], [0, 0, 255, if pixels == "rgb8" { 255 } else { 128 }]);
        assert_eq!(page(&folder, "changed.pxnt").tail, page(&folder, "inline.pxnt").tail);
        for name in ["new.pxnt", "changed.pxnt"] {
            assert_eq!((page(&folder, name).pixel_format, page(&folder, name).compression), (format, compression));
            assert_eq!(folder.info(name)["map_compression"], codec.replace("raw", "none"));
        }
    }
    folder.says(2, "convert corners.bmp -o x.pxnt --pixel-format pal4", "PXNT has rgb8, rgba8 and rgba16");
    folder.says(2, "convert corners.bmp -o x.qgf --compression lz4", "--compression is for writing PXNT");
}

#[test]
fn sixteen_bits_a_channel_are_kept() {
    let folder = Folder::awkward();
    let plane = |name| page(&folder, name).pixels.content.decode().unwrap();
    let pixels = [[2, 1, 0x81, 0x80, 0xFE, 0xFF, 0x34, 0x12], [1, 0, 2, 0, 3, 0, 0xFF, 0xFF]];
    assert_eq!(folder.run(0, "convert deep.png -o x.pxnt").1, "");
    assert_eq!(plane("x.pxnt"), pixels.concat());
    folder.run(0, "convert deep.png -o large.pxnt --scale 2");
    assert_eq!(plane("large.pxnt"), [0, 0, 1, 1, 0, 0, 1, 1].map(|at| pixels[at]).concat());
    for name in ["deep.png", "x.pxnt"] {
        folder.says(0, &format!("convert {name} -o y.pxnt --pixel-format rgba8"), "rounded to 8");
    }
}

#[test]
fn a_thumbnail_is_a_small_png_that_replaces_the_last() {
    let folder = Folder::with(&["pxnt/indexed.pxnt"]);
    let stripes = [RED, [0, 255, 0, 0]].repeat(4 * 4).into_flattened();
    folder.write("stripes.png", png::encode(&Picture::from_rgba(8, 4, stripes).unwrap()).unwrap());
    folder.run(0, "convert stripes.png -o x.pxnt --thumbnail");
    folder.run(0, "convert x.pxnt -o y.pxnt --thumbnail 4");
    folder.run(0, "extract x.pxnt -o x");
    folder.run(0, "extract y.pxnt -o y");
    assert_eq!(folder.frame("x/metadata-0-thumbnail.png", 0).width(), 8);
    let expected = Picture::from_rgba(4, 2, [255, 0, 0, 128].repeat(8)).unwrap();
    assert_eq!(folder.frame("y/metadata-0-thumbnail.png", 0), expected);
    assert_eq!(folder.info("y.pxnt")["metadata"].as_array().unwrap().len(), 1);
    folder.run(0, "convert indexed.pxnt -o z.pxnt --thumbnail");
    let info = folder.info("z.pxnt");
    assert_eq!([&info["metadata"][0]["type"], &info["metadata"][1]["size"]], [&json!("thumbnail"), &json!(2)]);
}

#[test]
fn pcm_is_extracted_as_a_wav() {
    let folder = Folder::awkward();
    folder.run(0, "extract sound.pxnt -o x");
    let samples = b"\xFF\xD8\xFF\0\xE8\x03\x18\xFC".as_slice();
    let header = b"RIFF\x2C\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x40\x1F\0\0\0\x7D\0\0\x04\0\x10\0data\x08\0\0\0";
    assert_eq!(folder.read("x/audio-0.wav"), [header, samples].concat());
    assert_eq!(folder.read("x/audio-0.pcm"), samples);
    folder.says(0, "set sound.pxnt tail.value.audio.bit_depth=0", "tail.value.audio: PCM with 2 channels of 0 bits");
    folder.says(0, "extract sound.pxnt -o y", "not saved as a WAV");
}

#[test]
fn info_shows_how_the_animation_and_sound_play() {
    let folder = Folder::with(&["awkward/sound.pxnt", "pxnt/indexed.pxnt"]);
    let (table, _) = folder.run(0, "info sound.pxnt");
    let expected = "\
Frame rate   25 a second
Loop         for ever
Audio        pcm (8000 Hz, 2 channels, 16 bits, 8 bytes, trigger click)
Samples      2, with a loop from 0 to 2
";
    assert!(table.contains(expected), "{table}");
    let info = folder.info("indexed.pxnt");
    assert_eq!(info["mime_type"], "application/vnd.pixnet.pxnt");
    assert_eq!(json!([info["fps"], info["loop"], info["loop_count"]]), json!([10, "count", 3]));
    assert_eq!(json!([info["audio"][0]["bit_depth"], info["audio"][0]["trigger"]]), json!([8, "hover"]));
}

#[test]
fn what_is_whole_in_a_cut_page_is_shown_and_saved() {
    let (folder, file) = (Folder::with(&[]), fixture("pxnt/inline.pxnt"));
    let whole = Page::from_bytes(file.clone()).unwrap();
    folder.write("short.pxnt", &file[..file.len() - 1]);
    let (out, err) = folder.run(1, "info short.pxnt");
    assert!(out.contains(&whole.text.title) && out.contains("Categories") && out.contains("Cut short"), "{out}");
    assert!(err.contains(&format!("cut short after {} bytes", file.len() - 1)) && err.contains("1004"), "{err}");
    folder.run(1, "extract short.pxnt -o short");
    folder.write("whole.pxnt", &file);
    folder.run(0, "extract whole.pxnt -o whole");
    assert_eq!(folder.names("short"), folder.names("whole"));
    assert_eq!(folder.read("short/page.png"), folder.read("whole/page.png"));

    let text_end = file.windows(whole.text.title.len()).position(|text| text == whole.text.title.as_bytes()).unwrap();
    folder.write("early.pxnt", &file[..text_end + 20]);
    let (out, _) = folder.run(1, "info early.pxnt");
    assert!(out.contains("Size") && !out.contains("Title"), "{out}");
    let (out, _) = folder.run(1, "inspect short.pxnt");
    assert!(out.contains(&whole.text.title) && out.contains("category_map"), "{out}");
    folder.run(1, "convert short.pxnt -o short.png");
}
