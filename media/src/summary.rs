//! What a file holds, at a glance.

use std::fmt;

use formwork_runtime::encoding::printable;
use serde_json::{Map, Value};

use crate::loss::count;
use crate::{Animation, FileFormat, Rgba};

/// The most lines of one list in the text. The JSON has them all.
const LONGEST_LIST: usize = 200;

/// The facts about a file. Displaying it gives a table for people, without control characters.
#[derive(Debug, Clone)]
pub struct Summary {
    facts: Map<String, Value>,
    rows: Vec<(&'static str, Vec<String>)>,
    warnings: Vec<String>,
}

impl Summary {
    /// A summary with the facts that every format has.
    pub(crate) fn new(
        format: &str,
        version: impl Into<Value>,
        width: impl Into<Value>,
        height: impl Into<Value>,
    ) -> Self {
        let (version, width, height) = (version.into(), width.into(), height.into());
        let mut summary = Self { facts: Map::new(), rows: Vec::new(), warnings: Vec::new() };
        summary.row("Format", if version.is_null() { format.into() } else { format!("{format}, version {version}") });
        summary.row("Size", format!("{width} x {height}"));
        summary.fact("format", format).fact("version", version).fact("width", width).fact("height", height);
        summary
    }

    /// The same facts as a JSON object. It always has `format`, `version`, `width`, `height` and `warnings`.
    pub fn to_json(&self) -> Value {
        let mut facts = self.facts.clone();
        facts.insert("warnings".into(), self.warnings.clone().into());
        facts.into()
    }

    /// The summary of a common picture file.
    pub(crate) fn of_flat(format: FileFormat, animation: &Animation) -> Self {
        let mut summary = Self::new(format.name(), Value::Null, animation.width(), animation.height());
        summary.fact("frame_count", animation.frame_count());
        if let Some(durations) = animation.durations() {
            summary.timing(durations);
            animation.timing_note().into_iter().for_each(|note| summary.warn(note));
            let plays = if animation.plays == 0 { "for ever".into() } else { count(animation.plays as usize, "time") };
            summary.fact("plays", animation.plays).row("Plays", plays);
        }
        summary
    }

    pub(crate) fn warn(&mut self, warning: impl fmt::Display) {
        self.warnings.push(warning.to_string());
    }

    /// Adds to the JSON only.
    pub(crate) fn fact(&mut self, key: &str, value: impl Into<Value>) -> &mut Self {
        self.facts.insert(key.into(), value.into());
        self
    }

    /// Adds a line to the table, unless it is empty.
    pub(crate) fn row(&mut self, label: &'static str, text: impl Into<String>) {
        self.list(label, Some(text.into()).filter(|text| !text.is_empty()));
    }

    /// Adds lines to the table under one label.
    pub(crate) fn list(&mut self, label: &'static str, lines: impl IntoIterator<Item = String>) {
        self.rows.push((label, lines.into_iter().collect()));
    }

    /// Adds the frame count and the durations in milliseconds.
    pub(crate) fn timing(&mut self, durations: &[u32]) {
        let total: u64 = durations.iter().copied().map(u64::from).sum();
        let frames = durations.len();
        let text = match (durations.iter().min(), durations.iter().max()) {
            (Some(each), _) if frames == 1 => format!("1 of {each} ms"),
            (Some(least), Some(most)) if least == most => format!("{frames} of {least} ms, {total} ms in all"),
            (Some(least), Some(most)) => format!("{frames} of {least} to {most} ms, {total} ms in all"),
            _ => "none".into(),
        };
        self.fact("frame_count", frames).fact("durations_ms", durations).row("Frames", text);
    }

    /// Adds a palette.
    pub(crate) fn palette(&mut self, colors: impl IntoIterator<Item = Rgba>) {
        const SHOWN: usize = 8;
        let colors: Vec<_> = colors.into_iter().map(hex_color).collect();
        if !colors.is_empty() {
            let more = if colors.len() > SHOWN { " …" } else { "" };
            let shown = colors[..colors.len().min(SHOWN)].join(" ");
            self.row("Palette", format!("{}: {shown}{more}", count(colors.len(), "colour")));
        }
        self.fact("palette", colors);
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.rows.iter().map(|(label, lines)| (*label, lines)).chain([("Warnings", &self.warnings)]);
        let rows = rows.filter(|(_, lines)| !lines.is_empty());
        let width = rows.clone().map(|(label, _)| label.len()).max().unwrap_or(0);
        for (label, lines) in rows {
            for (index, line) in lines.iter().take(LONGEST_LIST).enumerate() {
                writeln!(f, "{:width$}  {}", if index == 0 { label } else { "" }, printable(line))?;
            }
            if lines.len() > LONGEST_LIST {
                writeln!(f, "{:width$}  and {} more", "", lines.len() - LONGEST_LIST)?;
            }
        }
        Ok(())
    }
}

/// `#rrggbb`, or `#rrggbbaa` for a colour that is not opaque.
pub(crate) fn hex_color(color: Rgba) -> String {
    let rgba = u32::from_be_bytes(color);
    if color[3] == 255 { format!("#{:06x}", rgba >> 8) } else { format!("#{rgba:08x}") }
}

/// `name (a, b)`, with those of `remarks` that apply.
pub(crate) fn remarked(name: &str, remarks: impl IntoIterator<Item = Option<String>>) -> String {
    let name = if name.is_empty() { "(no name)" } else { name };
    let remarks: Vec<_> = remarks.into_iter().flatten().collect();
    if remarks.is_empty() { name.into() } else { format!("{name} ({})", remarks.join(", ")) }
}

/// `ColorDodge` as `color_dodge`: the name of an enum's value, for JSON and for people.
pub(crate) fn name_of(value: impl fmt::Display) -> String {
    let mut name = String::new();
    for character in value.to_string().chars() {
        if character.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(character.to_ascii_lowercase());
    }
    name
}
