//! `libpxnt`, the C library of the PXNT specification. `include/pxnt.h` is its interface.

#![allow(unsafe_code, reason = "C calls these functions by name, with raw pointers")]

mod last_error;
#[cfg(test)]
mod tests;

use std::ffi::{CStr, c_char, c_int};
use std::path::Path;
use std::ptr::{self, NonNull};

use formwork_formats::pxnt::Page;
use formwork_media::{Rect, pxnt};
use formwork_runtime::{Decode, Limits, Options};

use last_error::{Failure, guarded};

// The flags of `pxnt_open_with`, as in `pxnt.h`.
const CHECK_PLANES: u32 = 1;
const SKIP_CHECKSUMS: u32 = 2;
const MAP: u32 = 4;

/// An open page, which C knows as `pxnt_file_t`.
pub struct File {
    page: Page,
    limits: Limits,
}

// The header lets threads share a page.
const _: fn(&File) -> &(dyn Send + Sync) = |file| file;

fn path_of(name: &CStr) -> Result<&Path, Failure> {
    #[cfg(unix)]
    let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name.to_bytes());
    #[cfg(not(unix))]
    let name = name.to_str().map_err(|_| Failure::new(last_error::ARGUMENT, "`filename` is not UTF-8"))?;
    Ok(Path::new(name))
}

fn non_null<T>(pointer: *mut T, parameter: &str) -> Result<NonNull<T>, Failure> {
    NonNull::new(pointer).ok_or_else(|| Failure::null(parameter))
}

/// The page behind a handle.
///
/// # Safety
/// `file` is null, or is from [`pxnt_open_with`] and stays open for `'a`.
unsafe fn opened<'a>(file: *mut File) -> Result<&'a File, Failure> {
    // SAFETY: the caller says that it points to a `File`, and nothing ever borrows one mutably.
    Ok(unsafe { non_null(file, "file")?.as_ref() })
}

/// Reads and checks a whole file, under the usual limits. Gives null on an error.
///
/// # Safety
/// `filename` is null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pxnt_open(filename: *const c_char) -> *mut File {
    // SAFETY: the caller promises the same, and the file is not mapped.
    unsafe { pxnt_open_with(filename, 0, 0, CHECK_PLANES) }
}

/// Opens a file without decoding its planes. A limit of 0 is the usual one. Gives null on an error.
///
/// # Safety
/// `filename` is null or a C string. A file that is mapped is not changed in place while it is open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pxnt_open_with(
    filename: *const c_char,
    max_plane: u64,
    max_total: u64,
    flags: u32,
) -> *mut File {
    let mut file = ptr::null_mut();
    guarded(|| {
        // SAFETY: the caller says that it is a C string, since it is not null.
        let name = unsafe { CStr::from_ptr(non_null(filename.cast_mut(), "filename")?.as_ptr()) };
        let options = options(max_plane, max_total, flags)?;
        let page = Page::open_with(path_of(name)?, &options)?.value;
        file = Box::into_raw(Box::new(File { page, limits: options.limits }));
        Ok(())
    });
    file
}

fn options(max_plane: u64, max_total: u64, flags: u32) -> Result<Options, Failure> {
    if flags & !(CHECK_PLANES | SKIP_CHECKSUMS | MAP) != 0 {
        return Err(Failure::new(last_error::ARGUMENT, &format!("`flags` has an unknown bit: {flags:#x}")));
    }
    let mut options = Options::default().decoding(if flags & CHECK_PLANES == 0 { Decode::Lazy } else { Decode::Check });
    (options.checksums, options.map) = (flags & SKIP_CHECKSUMS == 0, flags & MAP != 0);
    let given = |limit: u64, usual: u64| if limit == 0 { usual } else { limit };
    options.limits.max_block = given(max_plane, options.limits.max_block);
    options.limits.max_total = given(max_total, options.limits.max_total);
    Ok(options)
}

/// Gives the size in pixels.
///
/// # Safety
/// Each pointer is null or valid: `file` is open, and the others can be written to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pxnt_get_dimensions(file: *mut File, width: *mut u16, height: *mut u16) -> c_int {
    guarded(|| {
        // SAFETY: the caller says that it is null or open.
        let page = &unsafe { opened(file) }?.page;
        let (width, height) = (non_null(width, "width")?, non_null(height, "height")?);
        // SAFETY: the caller says that both can be written to. No reference is made, so they may be the same.
        unsafe {
            width.write(page.width);
            height.write(page.height);
        }
        Ok(())
    })
}

/// Fills `buffer` with the pixels as 8-bit RGBA.
///
/// # Safety
/// `file` is null or open, and `buffer` is null or has room for four bytes for each pixel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pxnt_get_pixels(file: *mut File, buffer: *mut u8) -> c_int {
    // SAFETY: the caller promises the same, and a picture has four bytes for each pixel.
    unsafe { fill(file, buffer, |page, limits| Ok(pxnt::picture(page, limits)?.into_bytes())) }
}

/// Fills `buffer` with the ID of each pixel's category.
///
/// # Safety
/// `file` is null or open, and `buffer` is null or has room for one number for each pixel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pxnt_get_categories(file: *mut File, buffer: *mut u16) -> c_int {
    let ids = |page: &Page, limits: &Limits| {
        let whole = Rect { x: 0, y: 0, width: page.width.into(), height: page.height.into() };
        pxnt::category_ids(page, whole, limits)
    };
    // SAFETY: the caller promises the same, and there is one ID for each pixel.
    unsafe { fill(file, buffer, ids) }
}

/// Decodes a plane of a page, and copies it to C.
///
/// # Safety
/// `file` is null or open, and `buffer` is null or has room for what `plane` gives.
unsafe fn fill<T: Copy>(
    file: *mut File,
    buffer: *mut T,
    plane: impl FnOnce(&Page, &Limits) -> formwork_runtime::Result<Vec<T>>,
) -> c_int {
    guarded(|| {
        // SAFETY: the caller says that it is null or open.
        let (file, buffer) = (unsafe { opened(file) }?, non_null(buffer, "buffer")?);
        let values = plane(&file.page, &file.limits)?;
        // SAFETY: the caller says that there is room, and `values` is new, so the two are apart. No slice is made of
        // the buffer, which may be uninitialised.
        unsafe { buffer.as_ptr().copy_from_nonoverlapping(values.as_ptr(), values.len()) };
        Ok(())
    })
}

/// Frees a page. It does nothing with null.
///
/// # Safety
/// `file` is null or open, and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pxnt_close(file: *mut File) {
    if !file.is_null() {
        // SAFETY: `pxnt_open_with` made it with `Box::into_raw`, and the caller gives it up. Dropping a page only frees
        // memory, so it cannot panic.
        drop(unsafe { Box::from_raw(file) });
    }
}

/// The code of this thread's last call that could fail, or 0 if it did not.
#[unsafe(no_mangle)]
pub extern "C" fn pxnt_last_error_code() -> c_int {
    last_error::code()
}

/// What went wrong in that call, or an empty string. It lasts until this thread's next such call.
#[unsafe(no_mangle)]
pub extern "C" fn pxnt_last_error_message() -> *const c_char {
    last_error::message()
}
