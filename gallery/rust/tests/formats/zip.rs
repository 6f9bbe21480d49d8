use std::io::{Cursor, Read, Seek, Write};

use formwork_gallery::zip::*;
use formwork_runtime::ErrorKind;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::{damage_is_refused_or_kept, noise, read_exactly};

type Files = Vec<(String, Vec<u8>)>;

fn files() -> Files {
    let files = [("notes/ré.txt", b"again ".repeat(40)), ("noise.bin", noise(20)), ("empty", Vec::new())];
    files.map(|(name, data)| (name.into(), data)).into()
}

fn fill<W: Write + Seek>(mut writer: ZipWriter<W>, large: bool) -> W {
    let methods = [CompressionMethod::Deflated, CompressionMethod::Stored].into_iter().cycle();
    for ((name, data), method) in files().into_iter().zip(methods) {
        writer.start_file(name, SimpleFileOptions::default().compression_method(method).large_file(large)).unwrap();
        writer.write_all(&data).unwrap();
    }
    writer.set_comment("a comment").unwrap();
    writer.finish().unwrap()
}

/// The same files written with seeking, as a stream, and after a program.
fn samples() -> [Vec<u8>; 3] {
    let mut program = Cursor::new(b"PK\x03\x04 only looks like a header".to_vec());
    program.seek(std::io::SeekFrom::End(0)).unwrap();
    [
        fill(ZipWriter::new(Cursor::new(Vec::new())), false).into_inner(),
        fill(ZipWriter::new_stream(Vec::new()), false).into_inner(),
        fill(ZipWriter::new(program), false).into_inner(),
    ]
}

/// What the `zip` crate finds through the directory. It verifies each checksum.
fn unzip(file: &[u8]) -> Files {
    let mut archive = ZipArchive::new(Cursor::new(file)).unwrap();
    let read = |index| {
        let (mut entry, mut data) = (archive.by_index(index).unwrap(), Vec::new());
        entry.read_to_end(&mut data).unwrap();
        (entry.name().to_owned(), data)
    };
    (0..ZipArchive::new(Cursor::new(file)).unwrap().len()).map(read).collect()
}

/// What it finds through the local headers alone.
fn unzip_stream(mut file: &[u8]) -> Files {
    let mut files = Vec::new();
    while let Some(mut entry) = zip::read::read_zipfile_from_stream(&mut file).unwrap() {
        let mut data = Vec::new();
        entry.read_to_end(&mut data).unwrap();
        files.push((entry.name().to_owned(), data));
    }
    files
}

fn content(archive: &Archive) -> Files {
    archive.entries.iter().map(|entry| (entry.name.to_string(), entry.data.get().unwrap().to_vec())).collect()
}

fn edit(archive: &mut Archive) -> Vec<u8> {
    archive.entries[0].name = "a/much/longer/name.txt".into();
    archive.entries[0].data.set(noise(300));
    archive.entries.remove(1);
    archive.entries[1].method = Method::Stored;
    archive.entries.push(Entry::new("new.txt", "new"));
    archive.comment = "".into();
    archive.to_bytes().unwrap()
}

#[test]
fn archives_read_as_what_was_written() {
    for (index, file) in samples().iter().enumerate() {
        let archive: Archive = read_exactly(file);
        assert_eq!((content(&archive), &*archive.comment), (files(), "a comment"));
        assert_eq!(archive.entries[0].flags.contains(EntryFlags::DESCRIPTOR), index == 1);
    }
    let empty = ZipWriter::new(Cursor::new(Vec::new())).finish().unwrap().into_inner();
    assert_eq!(read_exactly::<Archive>(&empty).entries, []);
}

#[test]
fn edits_that_change_lengths_are_read_by_the_zip_crate() {
    for file in samples() {
        let mut archive = Archive::from_bytes(file).unwrap();
        let edited = edit(&mut archive);
        assert_eq!(unzip(&edited), content(&archive));
        assert_eq!(read_exactly::<Archive>(&edited), archive);
    }
}

#[test]
fn the_local_headers_follow_an_edit_too() {
    let mut archive = Archive::from_bytes(&samples()[0]).unwrap();
    assert_eq!(unzip_stream(&edit(&mut archive)), content(&archive));
}

#[test]
fn sizes_in_64_bits_follow_an_edit() {
    let local_extra = vec![Extra::new(ExtraBody::Zip64(ExtraBodyZip64::default()))];
    let mut file = Archive::new(vec![Entry { local_extra, ..Entry::new("a", "short") }]).to_bytes().unwrap();
    // Now the local header has its sizes only in the extra field.
    file[18..26].fill(0xFF);
    let mut archive: Archive = read_exactly(&file);
    archive.entries[0].data.set(noise(300));
    let edited = archive.to_bytes().unwrap();
    assert_eq!(edited[18..26], [0xFF; 8]);
    assert_eq!(unzip_stream(&edited), [("a".into(), noise(300))]);
}

#[test]
fn a_directory_that_needs_zip64_is_refused() {
    let error = Archive::from_bytes(fill(ZipWriter::new(Cursor::new(Vec::new())), true).into_inner()).unwrap_err();
    assert!(error.message().contains("only through ZIP64"), "{error}");
}

#[test]
fn an_entry_of_another_method_is_carried_along() {
    let stored = Entry { method: Method::Stored, ..Entry::new("a", "BZh9") };
    let mut file = Archive::new(vec![stored]).to_bytes().unwrap();
    // The method, the checksum and the size, in the local header and in the directory.
    for method in [8, 35 + 10] {
        file[method] = 12;
        file[method + 6..][..4].copy_from_slice(&0x1234_5678_u32.to_le_bytes());
        file[method + 14] = 99;
    }
    let mut archive = Archive::from_bytes(file).unwrap();
    archive.entries[0].name = "opaque".into();
    let file = archive.to_bytes().unwrap();
    archive.entries[0].data.set(noise(4));
    assert!(archive.to_bytes().unwrap_err().message().contains("cannot be decoded"));

    let mut archive = ZipArchive::new(Cursor::new(file)).unwrap();
    let entry = archive.by_index_raw(0).unwrap();
    assert_eq!((entry.crc32(), entry.size(), entry.compressed_size()), (0x1234_5678, 99, 4));
}

#[test]
fn the_two_names_must_agree() {
    let [mut file, ..] = samples();
    file[30] = b'N';
    let error = Archive::from_bytes(file).unwrap_err();
    assert_eq!((error.path().to_string(), error.offset()), ("entries[0].local_name".into(), Some(30)));
}

#[test]
fn a_comment_that_would_pass_for_the_end_is_refused() {
    let end = ZipWriter::new(Cursor::new(Vec::new())).finish().unwrap().into_inner();
    let archive = Archive { comment: String::from_utf8(end).unwrap().into(), ..Archive::default() };
    assert_eq!(archive.to_bytes().unwrap_err().kind(), ErrorKind::Unwritable);
}

#[test]
fn damage_is_found() {
    samples().iter().for_each(|file| damage_is_refused_or_kept::<Archive>(file));
}
