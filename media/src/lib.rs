//! What a layout cannot say: pixels, compositing, typed text keys and version upgrades.
//!
//! [`Document`] opens a file of any format and does what the `info`, `extract`, `convert` and `optimize` commands do.
//! Each format's module works on its generated types, and turns them into an [`Animation`] and back.
//!
//! ```no_run
//! use formwork_media::{Conversion, Document, FileFormat};
//!
//! let hero = Document::open("hero.px")?;
//! println!("{}", hero.summary()?);
//! hero.extraction()?.save_in("hero", |_done, _total| {})?;
//!
//! let mut conversion = Conversion::default();
//! conversion.scale = Some(4);
//! let mut gif = Vec::new();
//! let converted = hero.convert(FileFormat::Gif, &conversion, &mut gif, |_done, _total| {})?;
//! converted.losses.iter().for_each(|loss| eprintln!("{loss}"));
//! # Ok::<(), formwork_runtime::Error>(())
//! ```
//!
//! Without the default feature, `full`, only the reading of PXNT pixels is compiled.

#![cfg_attr(not(feature = "full"), allow(dead_code, reason = "the shared helpers also serve the other formats"))]

#[cfg(feature = "full")]
mod blocks;
mod budget;
#[cfg(feature = "full")]
mod convert;
#[cfg(feature = "full")]
mod document;
#[cfg(feature = "full")]
mod extract;
#[cfg(feature = "full")]
mod file_format;
#[cfg(feature = "full")]
pub mod glaxnimate;
mod loss;
#[cfg(feature = "full")]
mod names;
mod pictures;
#[cfg(feature = "full")]
pub mod pixquare;
pub mod pxnt;
#[cfg(feature = "full")]
pub mod qgf;
#[cfg(feature = "full")]
mod summary;
#[cfg(feature = "full")]
pub mod voidsprite;

#[cfg(feature = "full")]
pub use convert::{Conversion, Converted};
#[cfg(feature = "full")]
pub use document::Document;
#[cfg(feature = "full")]
pub use extract::Extraction;
#[cfg(feature = "full")]
pub use file_format::FileFormat;
pub use loss::{Loss, LossKind, Losses};
pub use pictures::animation::{Animation, Direction, Tag};
pub use pictures::picture::{Picture, Rect, Rgb, Rgba};
#[cfg(feature = "full")]
pub use pictures::{gif, png, sheet};
#[cfg(feature = "full")]
pub use summary::Summary;
