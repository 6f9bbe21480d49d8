//! Uses a format with none of the runtime's features, and prints what it says of those that are off.

use formwork_runtime::{Codec, Format};

include!(concat!(env!("OUT_DIR"), "/formwork.rs"));

fn main() -> formwork_runtime::Result<()> {
    note::Note::from_bytes(b"\x01\x02hi")?.save("note.bin")?;
    let note = note::Note::open("note.bin")?;
    println!("{} {}", note.kind, note.text);
    println!("{}", note.write_dump(&mut Vec::new()).unwrap_err());
    println!("{}", Codec::Lz4.encode(b"hi").unwrap_err());
    Ok(())
}
