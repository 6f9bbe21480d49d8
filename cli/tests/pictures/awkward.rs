//! Pictures as people bring them.

use formwork_formats::qgf::Image;
use formwork_media::{Rgba, png};

use crate::*;

pub const RED: Rgba = [255, 0, 0, 255];
pub const GREEN: Rgba = [0, 255, 0, 255];
const BLUE: Rgba = [0, 0, 255, 255];

#[test]
fn a_clear_pixel_keeps_its_palette_colour() {
    let folder = Folder::awkward();
    folder.run(0, "convert clear-white.gif -o again.gif --scale 1");
    for name in ["clear-white.gif", "again.gif"] {
        folder.run(0, &format!("convert {name} -o x.qgf --pixel-format mono2"));
        let whites = |frame| folder.frame("x.qgf", frame).pixels().iter().filter(|pixel| **pixel == [255; 4]).count();
        assert_eq!([whites(0), whites(1)], [12, 15], "{name}");
    }
}

#[test]
fn stray_bytes_between_the_blocks_of_a_gif_are_skipped() {
    let folder = Folder::awkward();
    folder.run(0, "convert stray-bytes.gif -o x.png");
    assert_eq!(folder.info("x.png")["frame_count"], 2);
    assert_eq!([0, 1].map(|frame| folder.frame("x.png", frame).pixels()[15]), [RED, BLUE]);
}

#[test]
fn the_sound_frames_of_a_cut_animation_are_extracted() {
    let folder = Folder::awkward();
    let png = folder.read("fast.png");
    folder.write("in-pixels.png", &png[..png.len() - 20]);
    for (name, sound, last) in [("cut.gif", 2, BLUE), ("cut.png", 2, BLUE), ("in-pixels.png", 5, GREEN)] {
        folder.says(1, &format!("extract {name} -o {name}.d"), &format!("frame {sound}: the "));
        assert_eq!(folder.names(&format!("{name}.d")).len(), sound, "{name}");
        assert_eq!(folder.frame(&format!("{name}.d/frame-{}.png", sound - 1), 0).pixels()[0], last);
        folder.says(1, &format!("convert {name} -o x.px"), "ends too soon");
    }
}

#[test]
fn delays_are_read_as_browsers_play_them() {
    let folder = Folder::awkward();
    folder.says(0, "convert no-delay.gif -o x.px", "as 100 ms, so that is given to 2 frames; --duration");
    assert_eq!(folder.info("x.px")["durations_ms"], json!([100, 100, 20]));
    folder.says(0, "convert no-delay.gif -o x.json", "--duration");
    assert_eq!(folder.run(0, "convert no-delay.gif -o x.px --duration 30").1, "");
}

#[test]
fn a_gif_gets_no_delay_that_browsers_would_slow_down() {
    let folder = Folder::awkward();
    folder.says(0, "convert fast.png -o x.gif", "warning: fast.png: loses timing: browsers play");
    assert_eq!(folder.info("x.gif")["durations_ms"], json!(vec![20; 6]));
}

#[test]
fn every_frame_of_a_gif_with_clear_pixels_has_a_clear_index() {
    let folder = Folder::awkward();
    folder.run(0, "convert opaque-then-clear.png -o x.gif");
    let flags =
        folder.read("x.gif").windows(4).filter(|w| w.starts_with(b"!\xF9\x04")).map(|w| w[3]).collect::<Vec<_>>();
    // Clear the frame afterwards, and use the index.
    assert_eq!(flags, [2 << 2 | 1; 2]);
    assert_eq!(folder.frame("x.gif", 0).pixels(), [RED, RED]);
    assert_eq!(folder.frame("x.gif", 1).pixels(), [[0; 4], BLUE]);
}

#[test]
fn the_first_frame_of_a_gif_is_cut_to_the_canvas() {
    let folder = Folder::awkward();
    folder.run(0, "convert past-the-edge.gif -o x.png");
    let frame = folder.frame("x.png", 0);
    let reds: Vec<_> = (0..16).filter(|&at| frame.pixels()[at] == RED).collect();
    assert_eq!((frame.width(), frame.height(), reds), (4, 4, vec![10, 11, 14, 15]));
}

#[test]
fn a_last_frame_without_a_delay_does_not_stop_the_firmware() {
    let folder = Folder::awkward();
    let delays =
        |name| Image::from_bytes(folder.read(name)).unwrap().frames.iter().map(|f| f.delay).collect::<Vec<_>>();
    for name in ["last-no-delay.gif", "last-no-delay.png"] {
        folder.run(0, &format!("convert {name} -o x.qgf"));
        assert_eq!(delays("x.qgf"), [100, 100], "{name}");
    }
    // An image that is meant to stop there still does.
    folder.run(0, "set x.qgf frames[1].value.delay=0");
    assert!(!folder.run(0, "convert x.qgf -o once.qgf --pixel-format rgb565").1.contains("warning"));
    assert_eq!(delays("once.qgf"), [100, 0]);
    folder.run(0, "convert once.qgf -o x.px");
    folder.says(0, "convert x.px -o y.qgf", "frame 1 lasts 0 ms, which makes the firmware stop there");
}

#[test]
fn choosing_rgb888_is_a_warning_with_the_size_of_the_alternative() {
    let folder = Folder::awkward();
    folder.write(
        "shade.png",
        png::encode(&Picture::from_rgba(2, 1, vec![255, 250, 1, 255, 0, 0, 9, 255]).unwrap()).unwrap(),
    );
    let (_, err) = folder.run(0, "convert shade.png -o x.qgf");
    assert!(!folder.run(0, "convert shade.png -o y.qgf --pixel-format rgb888").1.contains("warning"));
    folder.run(0, "convert shade.png -o y.qgf --pixel-format pal2");
    let [ours, other] = ["x.qgf", "y.qgf"].map(|name| folder.read(name).len());
    let expected =
        format!("few of QMK's panels can draw it; it takes {ours} bytes, and --pixel-format pal2 would take {other}");
    assert!(err.starts_with("warning: ") && err.contains(&expected), "{err}");
    assert_eq!(folder.frame("x.qgf", 0), folder.frame("shade.png", 0));
}

#[test]
fn a_narrow_frame_of_an_interlaced_apng_has_its_rows_in_place() {
    let folder = Folder::awkward();
    folder.run(0, "convert interlaced.png -o x.gif");
    let row = |red: u8| [[red, 0, 0, 255], [red + 1, 0, 0, 255], BLUE, BLUE, BLUE];
    assert_eq!(folder.frame("x.gif", 1).pixels(), [row(1), row(3), row(5)].concat());
}

#[test]
fn jpeg_bmp_and_webp_are_read_and_not_written() {
    let folder = Folder::awkward();
    let converted = |name: &str, frame| {
        folder.run(0, &format!("convert {name} -o x.png"));
        folder.frame("x.png", frame).pixels().to_vec()
    };
    assert_eq!(converted("greys.jpg", 0)[63..65], [[200, 200, 200, 255], [100, 100, 100, 255]]);
    assert_eq!(converted("corners.bmp", 0), [RED, GREEN, BLUE, [255, 255, 0, 255]]);
    assert_eq!(converted("still.webp", 0), [[16, 32, 48, 128]; 4]);
    assert_eq!(converted("animation.webp", 1), [BLUE; 4]);
    let info = folder.info("animation.webp");
    assert_eq!(
        [&info["format"], &info["durations_ms"], &info["plays"]],
        [&json!("webp"), &json!([70, 100]), &json!(3)]
    );
    for (name, cut) in [("greys.jpg", 40), ("corners.bmp", 6), ("still.webp", 6)] {
        let bytes = folder.read(name);
        folder.write("cut", &bytes[..bytes.len() - cut]);
        folder.says(1, "convert cut -o x.png", "error: cut: the ");
        folder.says(2, &format!("convert deep.png -o {name}"), "read but not written");
    }
}

#[test]
fn a_frame_that_is_too_large_for_qgf_says_what_to_do() {
    Folder::awkward().says(
        1,
        "convert corners.bmp -o x.qgf --scale 1200 --pixel-format rgb888 --no-rle",
        "frame 0: its pixels take 17280000 bytes in rgb888, and a QGF frame holds 16 MiB; make the picture smaller, \
         or use fewer bits, as with --pixel-format rgb565",
    );
}

#[test]
fn habits_from_qmk_get_a_pointer() {
    let folder = Folder::awkward();
    folder.says(2, "convert deep.png -o x.qgf --format pal4", "use --pixel-format pal4");
    folder.write("font.qff", [b"\0\xFF\x14\0\0QFF\x01".as_slice(), &[0; 16]].concat());
    for line in ["info font.qff.c", "validate font.qff.c", "convert font.qff -o x.png"] {
        folder.says(1, line, "this is a QMK font");
    }
}

#[test]
fn dithering_is_for_targets_that_lack_colours() {
    let folder = Folder::awkward();
    folder.run(0, "convert greys.jpg -o x.qgf --pixel-format mono2 --dither");
    let whites = folder.frame("x.qgf", 0).pixels().iter().filter(|pixel| pixel[0] == 255).count();
    // The mean grey is 150 of 255, over 5,120 pixels.
    assert!(whites.abs_diff(3012) < 100, "{whites}");
    folder.says(2, "convert greys.jpg -o x.png --dither", "--dither is for writing GIF or QGF");
}
