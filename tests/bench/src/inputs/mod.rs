//! Inputs, the same on every run. Each is `scale` times its usual size.

pub mod animations;
pub mod glaxnimate;
pub mod pixquare;
pub mod planes;
mod random;

pub use random::Random;
