//! Gives the first frame of a QGF file a delay of 1234 milliseconds, and prints the dump of the result.

use formwork_formats::runtime::{Format, schemars, serde_json};
use formwork_formats::{FORMATS, qgf};

fn main() -> formwork_formats::Result<()> {
    assert_eq!(FORMATS.len(), 1);
    let mut image = qgf::Image::open("in.qgf")?;
    image.frames[0].delay = 1234;
    image.save("out.qgf")?;

    assert_eq!(serde_json::json!({ "b": 1, "a": 2 }).to_string(), r#"{"a":2,"b":1}"#, "`preserve_order` is on");
    assert!(schemars::schema_for!(qgf::Image).get("properties").is_some());
    qgf::Image::open("out.qgf")?.write_dump(&mut std::io::stdout())
}
