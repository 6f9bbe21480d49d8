//! Adds a file to a ZIP: `cargo run --example zip -- IN.zip OUT.zip FILE`

use formwork_gallery::zip::{Archive, Entry};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [input, output, file] = &arguments[..] else { return Err("usage: zip IN.zip OUT.zip FILE".into()) };

    let mut archive = Archive::open(input)?;
    let name = std::path::Path::new(file).file_name().ok_or("FILE has no name")?.to_string_lossy();
    archive.entries.retain(|entry| entry.name != name);
    archive.entries.push(Entry::new(&*name, std::fs::read(file)?));
    archive.save(output)?;

    for entry in &archive.entries {
        println!("{:>10} {}", entry.data.size()?, entry.name.escape_debug());
    }
    Ok(())
}
