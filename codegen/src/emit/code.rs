//! An indenting text buffer for every emitter.

/// Builds source text line by line.
pub(crate) struct Code {
    text: String,
    unit: &'static str,
    depth: usize,
}

impl Code {
    /// `unit` is one level of indentation.
    pub fn new(unit: &'static str) -> Self {
        Self { text: String::new(), unit, depth: 0 }
    }

    /// Adds each line of `lines` at the current depth.
    pub fn line(&mut self, lines: impl AsRef<str>) {
        for line in lines.as_ref().split('\n') {
            if !line.is_empty() {
                self.text.extend(std::iter::repeat_n(self.unit, self.depth));
            }
            self.text.push_str(line);
            self.text.push('\n');
        }
    }

    /// Adds an empty line, unless one is there or a block has just opened.
    pub fn gap(&mut self) {
        if !(self.text.is_empty() || self.text.ends_with("\n\n") || self.text.ends_with("{\n")) {
            self.text.push('\n');
        }
    }

    /// Adds what `body` adds one level deeper.
    pub fn indented(&mut self, body: impl FnOnce(&mut Self)) {
        self.depth += 1;
        body(self);
        self.depth -= 1;
    }

    /// Goes so many levels deeper, or back if that is negative.
    pub fn indent(&mut self, levels: isize) {
        self.depth = self.depth.saturating_add_signed(levels);
    }

    /// Adds `head {`, the body and `}`.
    pub fn block(&mut self, head: impl AsRef<str>, body: impl FnOnce(&mut Self)) {
        self.line(format!("{} {{", head.as_ref()));
        self.indented(body);
        if self.text.ends_with("\n\n") {
            self.text.pop();
        }
        self.line("}");
    }

    /// The columns that the current depth takes up.
    pub fn margin(&self) -> usize {
        self.unit.len() * self.depth
    }

    pub fn finish(self) -> String {
        self.text
    }
}
