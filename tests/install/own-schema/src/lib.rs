//! The generated code as a library's public interface.

include!(concat!(env!("OUT_DIR"), "/formwork.rs"));
