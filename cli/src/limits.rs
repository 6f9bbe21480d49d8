//! The flags that raise or lower the limits.

use formwork_runtime::{Limits, Options};

/// More would overflow the stack that commands run on.
const DEEPEST: i64 = 10_000;

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// The most bytes in one decoded block or picture; K, M and G are understood [default: 1G]
    #[arg(long, value_name = "BYTES", value_parser = byte_count)]
    max_block: Option<u64>,
    /// The most bytes in all decoded blocks of a file [default: 2G]
    #[arg(long, value_name = "BYTES", value_parser = byte_count)]
    max_total: Option<u64>,
    /// How deeply records or objects may nest
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_depth)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=DEEPEST))]
    max_depth: u32,
    /// How many array items may take up no bytes at all
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_empty_items)]
    max_empty_items: u64,
    /// How many steps of repeated work each byte of a file allows
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_work)]
    max_work: u64,
}

impl LimitArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        // Saving renames a new file over the old one, so no command changes what is mapped.
        options.map = true;
        let limits = &mut options.limits;
        limits.max_block = self.max_block.unwrap_or(limits.max_block);
        limits.max_total = self.max_total.unwrap_or(limits.max_total);
        limits.max_depth = self.max_depth;
        limits.max_empty_items = self.max_empty_items;
        limits.max_work = self.max_work;
        options
    }
}

fn byte_count(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.trim().to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        _ => None,
    };
    let count = shift.and_then(|shift| digits.parse::<u64>().ok()?.checked_mul(1 << shift));
    count.ok_or("expected a whole number of bytes, such as 4096, 64M or 2G")
}
