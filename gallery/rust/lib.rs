//! A reader and a writer for each schema of the gallery.

include!(concat!(env!("OUT_DIR"), "/formwork.rs"));
