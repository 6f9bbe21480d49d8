//! A reader and a writer for each schema in this folder.

include!(concat!(env!("OUT_DIR"), "/formwork.rs"));
