//! Draws a PXNT page in the terminal while it arrives on standard input.
//!
//! ```sh
//! pv --quiet --rate-limit 2k page.pxnt | cargo run --example slow_page
//! ```

use formwork_media::pxnt::{Part, categories, read_arriving};
use formwork_runtime::encoding::printable;
use formwork_runtime::{Options, Result};

/// A wider page is drawn with fewer pixels. Each takes two columns.
const MOST_ACROSS: usize = 40;

fn main() -> Result<()> {
    let page = read_arriving(std::io::stdin(), &Options::default(), |part| match part {
        Part::Header(page) => println!("{} ({} x {})", printable(&page.text.title), page.width, page.height),
        Part::Pixels(y, row) => {
            let step = row.len().div_ceil(MOST_ACROSS);
            if (y as usize).is_multiple_of(step) {
                let cell = |[red, green, blue, _]: &[u8; 4]| format!("\x1b[48;2;{red};{green};{blue}m  ");
                println!("{}\x1b[0m", row.iter().step_by(step).map(cell).collect::<String>());
            }
        }
        Part::Categories(page) => println!("{} categories", categories(page).len()),
        _ => {}
    })?;
    page.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}
