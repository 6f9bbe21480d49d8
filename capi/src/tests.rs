//! The functions as C would call them. `tests/run` does so from C.
//!
//! SAFETY: each pointer here is null, an open page, or a local of the right size.

use std::ffi::CString;
use std::ptr::{null, null_mut};

use super::last_error::{ARGUMENT, INTERNAL, IO, LIMIT, OK};
use super::*;

fn path(fixture: &str) -> CString {
    CString::new(format!("{}/../fixtures/pxnt/{fixture}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn open(fixture: &str) -> *mut File {
    unsafe { pxnt_open(path(fixture).as_ptr()) }
}

fn open_with(fixture: &str, max_plane: u64, max_total: u64, flags: u32) -> *mut File {
    unsafe { pxnt_open_with(path(fixture).as_ptr(), max_plane, max_total, flags) }
}

fn last_error() -> (c_int, String) {
    (pxnt_last_error_code(), unsafe { CStr::from_ptr(pxnt_last_error_message()) }.to_str().unwrap().into())
}

#[test]
fn a_page_gives_its_size_pixels_and_categories() {
    let (file, mut size, mut pixels, mut ids) = (open("indexed.pxnt"), (0, 0), [9; 17], [9; 5]);
    unsafe {
        assert_eq!(pxnt_get_dimensions(file, &raw mut size.0, &raw mut size.1), OK);
        assert_eq!(pxnt_get_pixels(file, pixels.as_mut_ptr()), OK);
        assert_eq!(pxnt_get_categories(file, ids.as_mut_ptr()), OK);
        pxnt_close(file);
    }
    assert_eq!(size, (2, 2));
    // The file has RGB. The last item of each buffer is past the page.
    assert_eq!(pixels, [0, 1, 2, 255, 3, 4, 5, 255, 6, 7, 8, 255, 9, 10, 11, 255, 9]);
    assert_eq!(ids, [0, 1, 1, 0, 9]);
}

#[test]
fn an_invalid_file_has_its_code_and_the_next_success_clears_it() {
    for code in 1000..=1006 {
        assert!(open(&format!("invalid/{code}.pxnt")).is_null());
        assert_eq!(last_error().0, code, "{}", last_error().1);
    }
    assert!(open("missing.pxnt").is_null());
    assert!(matches!(last_error(), (IO, message) if message.contains("missing.pxnt")));
    unsafe { pxnt_close(open("plain.pxnt")) };
    assert_eq!(last_error(), (OK, String::new()));
}

#[test]
fn a_plane_is_decoded_only_when_it_is_asked_for() {
    let (file, mut pixels, mut ids) = (open_with("invalid/1005.pxnt", 0, 0, MAP), [9; 16], [9; 4]);
    unsafe {
        assert_eq!(pxnt_get_categories(file, ids.as_mut_ptr()), OK);
        assert_eq!(pxnt_get_pixels(file, pixels.as_mut_ptr()), 1005);
        pxnt_close(file);
    }
    assert_eq!((ids, pixels), ([0, 1, 1, 0], [9; 16]));
}

#[test]
fn the_limits_are_those_that_are_given() {
    // The plane decodes to 12 bytes, which are 16 as RGBA.
    for (max_plane, max_total, code) in [(16, 12, OK), (15, 12, LIMIT), (16, 11, LIMIT), (u64::MAX, u64::MAX, OK)] {
        let (file, mut pixels) = (open_with("indexed.pxnt", max_plane, max_total, 0), [0; 16]);
        for _ in 0..3 {
            assert_eq!(unsafe { pxnt_get_pixels(file, pixels.as_mut_ptr()) }, code, "{max_plane} and {max_total}");
        }
        assert_eq!(last_error().1.ends_with("pxnt_open_with takes other limits"), code == LIMIT);
        unsafe { pxnt_close(file) };
    }
    assert_eq!(options(5 << 30, 0, 0).ok().map(|o| (o.limits.max_block, o.limits.max_total)), Some((5 << 30, 2 << 30)));
}

#[test]
fn checksums_can_be_skipped_and_an_unknown_flag_is_refused() {
    assert_eq!((open_with("invalid/1002.pxnt", 0, 0, 0), last_error().0), (null_mut(), 1002));
    unsafe { pxnt_close(open_with("invalid/1002.pxnt", 0, 0, SKIP_CHECKSUMS)) };
    assert_eq!(last_error().0, OK);
    assert_eq!((open_with("plain.pxnt", 0, 0, 8), last_error().0), (null_mut(), ARGUMENT));
}

#[test]
fn a_null_pointer_is_an_error_that_names_it() {
    let (file, mut number) = (open("plain.pxnt"), 7);
    let refused = |code, name| assert_eq!((code, last_error().1), (ARGUMENT, format!("`{name}` is a null pointer")));
    unsafe {
        assert!(pxnt_open(null()).is_null());
        refused(pxnt_last_error_code(), "filename");
        refused(pxnt_get_dimensions(null_mut(), &raw mut number, &raw mut number), "file");
        refused(pxnt_get_dimensions(file, null_mut(), &raw mut number), "width");
        refused(pxnt_get_dimensions(file, &raw mut number, null_mut()), "height");
        refused(pxnt_get_pixels(file, null_mut()), "buffer");
        refused(pxnt_get_categories(null_mut(), &raw mut number), "file");
        pxnt_close(null_mut());
        pxnt_close(file);
    }
    assert_eq!((number, last_error().0), (7, ARGUMENT));
}

#[test]
fn each_thread_has_its_own_last_error() {
    assert!(open("invalid/1000.pxnt").is_null());
    assert_eq!(std::thread::spawn(last_error).join().unwrap(), (OK, String::new()));
    assert_eq!(last_error().0, 1000);
}

#[test]
fn a_panic_becomes_an_error() {
    assert_eq!(guarded(|| panic!("a NUL \0 in it")), INTERNAL);
    assert!(last_error().1.starts_with("a fault in libpxnt: a NUL "), "{}", last_error().1);
}

#[test]
fn the_header_has_the_same_codes() {
    for (name, code) in [("OK", OK), ("ARGUMENT", ARGUMENT), ("IO", IO), ("LIMIT", LIMIT), ("INTERNAL", INTERNAL)] {
        assert!(include_str!("../include/pxnt.h").contains(&format!("_{name} = {code},")), "{name}");
    }
}
