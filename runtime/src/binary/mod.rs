//! What the code generated for a binary format calls.
//!
//! A generated struct is a `#[binrw]` struct: binrw walks its fields and reads the plain ones. The stream that it
//! reads is a view of a [`Reader`], which knows where the current region ends, so every read is bounded at no extra
//! cost. Fields that binrw cannot describe safely name a [`Form`]. Writing mirrors this with a [`Writer`].

mod backtrace;
mod bits;
mod bridge;
mod checksum;
mod codec;
mod derived;
#[cfg(feature = "dump")]
pub mod dump;
mod expr;
mod form;
mod heap;
mod int;
mod length;
mod macros;
mod names;
mod packed;
mod reader;
mod region;
mod shared;
mod text;
mod wire;
mod writer;

pub use backtrace::{LISTED, Named};
pub use bits::{BitField, Word};
#[cfg(feature = "f16")]
pub use bridge::f16_bits;
pub use bridge::{
    Done, ReadCx, Skip, Source, WriteCx, parse, read, read_bool, read_detached, serialize, unlisted, write,
    write_detached, wrong_variant,
};
pub use checksum::Checksum;
pub use codec::{Codec, CustomCodec};
pub use derived::{Let, Verdict, refuse, tolerate, warn};
pub use expr::{AsBytes, all, any, not, reads_cleanly, sum};
pub use form::*;
pub use heap::{Heap, Jump};
pub use int::{AsInt, FromInt, Int, int};
pub use length::{Length, REST, Slot, exactly, prefix};
pub use names::Names;
pub use packed::{Content, Holding, Packed, PackedForm, decode_all, packed};
pub use reader::Reader;
pub use region::{Footer, Region};
pub use shared::{Shared, SharedForm, SharedList, shared};
pub use text::Text;
pub use wire::{Kept, KeptKeys, KeptKind, Keys, Layout, Wire, differs};
pub use writer::{Mark, Writer};
