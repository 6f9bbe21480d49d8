//! GIF, sound and video, on the files of `fixtures/gallery/make_sound.py`.

use std::fmt::Debug;

use formwork_gallery::{gif, midi, mp3, mp4, ogg, wav};
use formwork_runtime::{Format, FormatInfo};
use formwork_tests::fixture;

use crate::{read_exactly, the_interpreter_agrees};

fn read<F: Format + PartialEq + Debug>(name: &str) -> F {
    let bytes = fixture(&format!("gallery/{name}"));
    the_interpreter_agrees(&FormatInfo::of::<F>(), &bytes);
    read_exactly(&bytes)
}

#[test]
fn a_wav_gets_its_last_pad_byte_when_a_chunk_follows() {
    let mut wave: wav::Wave = read("odd.wav");
    wave.chunks.push(wav::Chunk::new(wav::Content::Xml("<a/>".into())));
    assert!(wave.to_bytes().unwrap().ends_with(b"data\x03\0\0\0\x80\xFF\x80\0iXML\x04\0\0\0<a/>"));
}

#[test]
fn a_gif_has_its_comment_and_its_pixels() {
    let gif: gif::Gif = read("comment.gif");
    let [_, gif::Block::Comment(comment), _, gif::Block::Image(image)] = &gif.blocks[..] else { panic!("{gif:?}") };
    assert_eq!(comment.text, "Old");
    assert_eq!(**image.pixels.get().unwrap(), [0, 1, 2, 3, 2, 1]);
}

#[test]
fn an_mp3_has_both_tags() {
    let song: mp3::Mp3 = read("tags.mp3");
    let frames = song.id3v2.unwrap().frames.unwrap();
    let mp3::Id3Content::Text(title) = &frames[0].content else { panic!("{frames:?}") };
    assert_eq!([&title.text, &title.more[0].text], ["Old", "Žofie"]);
    assert_eq!(song.id3v1.unwrap().title, "Old");
}

#[test]
fn an_ogg_has_its_comments() {
    let ogg: ogg::Ogg = read("opus.ogg");
    let ogg::Part::Headers(headers) = &ogg.parts[1] else { panic!("{ogg:?}") };
    let [ogg::Packet::OpusComments(tags)] = &headers.packets[..] else { panic!("{headers:?}") };
    assert_eq!(tags.comments, [ogg::Comment::new("title", "Old")]);
}

#[test]
fn the_offsets_of_an_mp4_follow_its_media() {
    let mut film: mp4::Mp4 = read("index-first.mp4");
    film.boxes.insert(1, mp4::Atom::new(mp4::Body::Unlisted(mp4::BodyUnlisted::new("free", "room"))));
    let bytes = film.to_bytes().unwrap();
    let after = |name: &[u8]| bytes.windows(4).position(|window| window == name).unwrap() + 4;
    assert_eq!(bytes[after(b"stco") + 8..][..4], (after(b"mdat") as u32).to_be_bytes());
}

#[test]
fn a_midi_event_gets_its_status_back_when_the_one_before_it_goes() {
    let mut song: midi::Midi = read("running.mid");
    assert!(song.to_bytes().unwrap().ends_with(b"\x90\x3C\x40\x81\x48\x40\x40\0\xFF\x2F\0"));
    song.tracks[0].events.remove(1);
    assert!(song.to_bytes().unwrap().ends_with(b"Caf\xE9\x81\x48\x90\x40\x40\0\xFF\x2F\0"));
}
