//! Error codes, and the last error of each thread.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use formwork_runtime::encoding::printable;
use formwork_runtime::{Error, ErrorKind};

// As in `pxnt.h`. The format's own codes come from its schema.
pub(crate) const OK: c_int = 0;
pub(crate) const ARGUMENT: c_int = 1;
pub(crate) const IO: c_int = 2;
pub(crate) const LIMIT: c_int = 3;
pub(crate) const INTERNAL: c_int = 4;

pub(crate) struct Failure {
    code: c_int,
    message: CString,
}

thread_local! {
    static LAST: RefCell<Option<Failure>> = const { RefCell::new(None) };
}

impl Failure {
    pub fn new(code: c_int, message: &str) -> Self {
        // `printable` escapes any NUL.
        Self { code, message: CString::new(&*printable(message)).unwrap_or_default() }
    }

    pub fn null(parameter: &str) -> Self {
        Self::new(ARGUMENT, &format!("`{parameter}` is a null pointer"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match error.kind() {
            ErrorKind::Io => IO,
            ErrorKind::Limit(_) => LIMIT,
            _ => error.code().and_then(|code| code.try_into().ok()).unwrap_or(INTERNAL),
        };
        let message = error.to_string();
        // The library's own advice names a flag of the command.
        match message.split_once("; raise it with").filter(|_| code == LIMIT) {
            Some((cause, _)) => Self::new(code, &format!("{cause}; pxnt_open_with takes other limits")),
            None => Self::new(code, &message),
        }
    }
}

/// Runs the body of a C function: stops any panic, notes how it ended, and gives its code.
pub(crate) fn guarded(body: impl FnOnce() -> Result<(), Failure>) -> c_int {
    // No body changes a page, so a panic leaves nothing half done.
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
        Err(Failure::new(INTERNAL, &format!("a fault in libpxnt: {}", cause.unwrap_or("unknown"))))
    });
    let code = outcome.as_ref().map_or_else(|failure| failure.code, |()| OK);
    // A call from an exit handler may find the thread's storage gone. It still gets its code.
    _ = LAST.try_with(|last| last.replace(outcome.err()));
    code
}

fn last<T>(part: impl FnOnce(&Failure) -> T) -> Option<T> {
    LAST.try_with(|last| last.borrow().as_ref().map(part)).ok().flatten()
}

pub(crate) fn code() -> c_int {
    last(|failure| failure.code).unwrap_or(OK)
}

/// Valid until this thread next calls [`guarded`].
pub(crate) fn message() -> *const c_char {
    last(|failure| failure.message.as_ptr()).unwrap_or(c"".as_ptr())
}
