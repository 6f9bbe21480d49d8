//! The code that each schema in `schemas/` generates.

include!(concat!(env!("OUT_DIR"), "/src/modules.rs"));
