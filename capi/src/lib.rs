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

/// An open page, which C knows as `pxnt_file_t`.
pub struct File(Page);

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
/// `file` is null, or is from [`pxnt_open`] and stays open for `'a`.
unsafe fn page<'a>(file: *mut File) -> Result<&'a Page, Failure> {
    // SAFETY: the caller says that it points to a `File`, and nothing ever borrows one mutably.
    Ok(&unsafe { non_null(file, "file")?.as_ref() }.0)
}

/// Reads, checks and decodes a whole file. Gives null on an error.
///
/// # Safety
/// `filename` is null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pxnt_open(filename: *const c_char) -> *mut File {
    let mut file = ptr::null_mut();
    guarded(|| {
        // SAFETY: the caller says that it is a C string, since it is not null.
        let name = unsafe { CStr::from_ptr(non_null(filename.cast_mut(), "filename")?.as_ptr()) };
        // Decoding now makes a damaged plane an error of this call.
        let options = Options::default().decoding(Decode::Keep);
        file = Box::into_raw(Box::new(File(Page::open_with(path_of(name)?, &options)?.value)));
        Ok(())
    });
    file
}

/// Gives the size in pixels.
///
/// # Safety
/// Each pointer is null or valid: `file` is open, and the others can be written to.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pxnt_get_dimensions(file: *mut File, width: *mut u16, height: *mut u16) -> c_int {
    guarded(|| {
        // SAFETY: the caller says that it is null or open.
        let page = unsafe { page(file) }?;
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
    unsafe { fill(file, buffer, |page| Ok(pxnt::picture(page, &Limits::default())?.into_bytes())) }
}

/// Fills `buffer` with the ID of each pixel's category.
///
/// # Safety
/// `file` is null or open, and `buffer` is null or has room for one number for each pixel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pxnt_get_categories(file: *mut File, buffer: *mut u16) -> c_int {
    let ids = |page: &Page| {
        let whole = Rect { x: 0, y: 0, width: page.width.into(), height: page.height.into() };
        pxnt::category_ids(page, whole, &Limits::default())
    };
    // SAFETY: the caller promises the same, and there is one ID for each pixel.
    unsafe { fill(file, buffer, ids) }
}

/// Copies a plane of a page to C.
///
/// # Safety
/// `file` is null or open, and `buffer` is null or has room for what `plane` gives.
unsafe fn fill<T: Copy>(
    file: *mut File,
    buffer: *mut T,
    plane: impl FnOnce(&Page) -> formwork_runtime::Result<Vec<T>>,
) -> c_int {
    guarded(|| {
        // SAFETY: the caller says that it is null or open.
        let (page, buffer) = (unsafe { page(file) }?, non_null(buffer, "buffer")?);
        let values = plane(page)?;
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
        // SAFETY: `pxnt_open` made it with `Box::into_raw`, and the caller gives it up. Dropping a page only frees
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
