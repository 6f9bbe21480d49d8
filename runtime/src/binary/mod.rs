//! What the code generated for a binary format calls.
//!
//! A record is read through an [`Input`], which knows where the innermost region ends, so every read is bounded at no
//! extra cost. binrw reads the values of a fixed size. Every other field names a [`Form`], because binrw's own
//! directives would trust the file or could not write it. Writing mirrors this with an [`Output`].

mod backtrace;
mod bits;
mod bridge;
mod charset;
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
mod look;
mod macros;
mod names;
mod packed;
mod read;
mod region;
mod released;
mod shared;
mod spaces;
mod spelling;
mod steps;
mod stream;
mod text;
mod trailing;
mod verdict;
mod whole;
mod wire;
mod work;
mod write;

pub use backtrace::{LISTED, Named};
pub use bits::{BitField, Word};
#[cfg(feature = "f16")]
pub use bridge::f16_bits;
pub use bridge::{Cx, ReadCx, Skip, Source, WriteCx, Writing, read, read_bool, read_detached, write, write_detached};
pub use charset::Charset;
pub use checksum::{Checksum, Slotted, Sum, Then};
pub use codec::{Codec, CustomCodec};
pub use derived::Let;
pub use expr::{AsBytes, Items, all, any, lend, not, or_zero, reads_cleanly, sum};
pub use form::*;
pub use heap::{Heap, Jump, Offset};
pub use int::{AsInt, FromInt, Int, int};
pub use length::{Length, REST, Slot, exactly, prefix};
pub use look::Look;
pub use names::Names;
pub use packed::{Content, Holding, Packed, PackedForm, decode_all, packed};
pub use read::{Input, Reader};
pub use region::{Footer, Region};
pub use released::{Done, Run};
pub use shared::{Shared, SharedForm, SharedList, shared};
pub use spaces::{Pointer, Pooled, Target, Unclaimed, pointer, pooled, target};
pub use spelling::Spelled;
pub use steps::{bit_of, forms, like};
pub use stream::{CutShort, Event, Itemwise, Stream, Streamed, itemwise, read_beginning, write_items};
pub use text::Text;
pub use trailing::{differs, differs_exactly, written};
pub use verdict::{Odd, Tolerated, Verdict, refuse, tolerate, warn};
pub use whole::{parse, serialize};
pub use wire::{Kept, KeptKeys, KeptKind, Keys, Layout, Wire};
pub use write::{Mark, Output, Writer, cannot_hold};
