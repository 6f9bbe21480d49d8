//! Reads a Glaxnimate animation, lists what it paints with, doubles its strokes and saves it as version 8.
//!
//! ```sh
//! cargo run --example glaxnimate -- fixtures/glaxnimate/v2.rawr bold.rawr
//! ```

use formwork_formats::glaxnimate::{Animated, BrushStyleRef, Document, Fill, Stroke};
use formwork_formats::runtime::json::Walk;
use formwork_media::glaxnimate::upgrade;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let (input, output) = arguments.next().zip(arguments.next()).ok_or("usage: glaxnimate IN.rawr OUT.rawr")?;
    let mut document = Document::open(input)?;

    let index = document.index();
    for fill in document.each::<Fill>() {
        match fill.r#use.as_ref().and_then(|brush| index.get(brush)) {
            Some(BrushStyleRef::NamedColor(color)) => println!("{:?} uses the colour {:?}", fill.name, color.name),
            Some(BrushStyleRef::Gradient(gradient)) => println!("{:?} uses a {} gradient", fill.name, gradient.r#type),
            _ => println!("{:?} has its own colour", fill.name),
        }
    }

    document.each_mut(|stroke: &mut Stroke| match &mut stroke.width {
        Animated::Value(width) => *width *= 2.0,
        Animated::Keyframes(keyframes) => keyframes.iter_mut().for_each(|keyframe| keyframe.value *= 2.0),
    });

    let (document, warnings) = upgrade(document, 8)?;
    warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(document.save(output)?)
}
