//! Pixels, conversions and the other tools, through the library.

mod arriving;
mod convert;
mod corpus;
mod dither;
mod flat;
mod mutation;
mod pixquare;
mod pxnt;
mod qgf;
mod support;
mod voidsprite;
