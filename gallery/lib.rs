//! Readers and writers for PNG, BMP and ZIP, generated from the three files in `schemas/`.

include!(concat!(env!("OUT_DIR"), "/formwork.rs"));
