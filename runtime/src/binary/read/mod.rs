//! One read: its state, the position in it, and the work that it may do.

mod input;
mod reader;
mod retry;

pub use input::Input;
pub(super) use input::byte_count;
pub use reader::Reader;
pub(super) use reader::Stream;
