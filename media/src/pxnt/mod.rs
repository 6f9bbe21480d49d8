//! PXNT pages as pictures, and pictures as pages.

mod font;
mod legend;
