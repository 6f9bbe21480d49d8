//! Pixels, conversions and the other tools, through the library.

mod corpus;
mod support;
