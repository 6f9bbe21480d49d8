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

mod animation;
mod blocks;
mod budget;
mod convert;
mod document;
mod extract;
pub mod gif;
pub mod glaxnimate;
mod glaxnimate_tools;
mod loss;
mod names;
mod picture;
pub mod pixquare;
pub mod png;
pub mod pxnt;
pub mod qgf;
mod quantize;
pub mod sheet;
mod summary;
pub mod voidsprite;

pub use animation::{Animation, Direction, Tag};
pub use convert::{Conversion, Converted};
pub use document::{Document, FileFormat};
pub use extract::Extraction;
pub use loss::{Loss, LossKind, Losses};
pub use picture::{Picture, Rect, Rgb, Rgba};
pub use summary::Summary;
