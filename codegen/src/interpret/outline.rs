//! Collects the values that a view asks for, and those on the way to a fault, while all of a file's go by.

use formwork_runtime::Error;
use formwork_runtime::encoding::closest;

use super::{Inspection, Label, Node, Path, View, counted};

/// Bounds the memory of an inspection, whatever the file holds.
const MOST_ROWS: usize = 250_000;

pub(crate) struct Outline<'a, T> {
    view: &'a View,
    rows: Rows<'a, T>,
    /// The values that have begun and not ended, outermost first.
    open: Vec<Open>,
    /// Of the outermost level.
    omitted: usize,
    is_cut_short: bool,
}

pub(crate) type Rows<'a, T> = Vec<Row<'a, T>>;

pub(crate) struct Row<'a, T> {
    level: usize,
    label: Label<&'a str>,
    omitted: usize,
    omitted_before: usize,
    item: T,
}

struct Open {
    row: usize,
    /// It is on the way to the view's path, or inside what that names.
    is_on_path: bool,
    is_wanted: bool,
}

impl<'a, T> Outline<'a, T> {
    pub fn new(view: &'a View) -> Self {
        Self { view, rows: Vec::new(), open: Vec::new(), omitted: 0, is_cut_short: false }
    }

    pub fn view(&self) -> &'a View {
        self.view
    }

    /// Whether the values inside the innermost open one can be wanted.
    fn looks_inside(&self) -> bool {
        let below = self.open.len().checked_sub(self.view.path.0.len());
        self.open.last().is_none_or(|parent| parent.is_on_path)
            && below.zip(self.view.depth).is_none_or(|(below, depth)| below < depth)
    }

    /// Begins a value inside the innermost open one. It is held until it ends, because a fault may be inside it.
    pub fn begin(&mut self, label: Label<&'a str>, item: T) {
        let level = self.open.len();
        let step = self.view.path.0.get(level).map(|step| step.as_deref() == label);
        let is_on_path = self.open.last().is_none_or(|parent| parent.is_on_path) && step != Some(false);
        // The values beside the path are kept too, to say what there is if it leads nowhere.
        let is_early = !matches!(label, Label::Item(index) if index >= self.view.items);
        let mut is_wanted = self.looks_inside() && (step == Some(true) || is_early);
        if is_wanted && step != Some(true) && self.rows.len() >= MOST_ROWS {
            (is_wanted, self.is_cut_short) = (false, true);
        }
        let omitted_before = *self.omitted_here();
        self.open.push(Open { row: self.rows.len(), is_on_path, is_wanted });
        self.rows.push(Row { level, label, omitted: 0, omitted_before, item });
    }

    /// Ends the innermost open value, and gives its item if it is kept.
    pub fn end(&mut self) -> Option<&mut T> {
        let Open { row, is_wanted, .. } = self.open.pop()?;
        if is_wanted {
            return Some(&mut self.rows[row].item);
        }
        self.rows.truncate(row);
        self.omit(1);
        None
    }

    /// Ends the innermost open value, which has a fault in it and so is kept.
    pub fn end_at_fault(&mut self) {
        self.open.pop();
    }

    /// Counts values inside the innermost open one that are not listed.
    pub fn omit(&mut self, count: usize) {
        *self.omitted_here() += count;
    }

    fn omitted_here(&mut self) -> &mut usize {
        self.open.last().map_or(&mut self.omitted, |parent| &mut self.rows[parent.row].omitted)
    }

    /// The first item from `index` on that is wanted of the innermost open value.
    pub fn next_shown(&self, index: usize) -> Option<usize> {
        match self.view.path.0.get(self.open.len()) {
            _ if !self.looks_inside() => None,
            Some(Label::Item(wanted)) => Some(*wanted).filter(|wanted| *wanted >= index),
            _ => Some(index).filter(|_| index < self.view.items && !self.is_cut_short),
        }
    }

    /// The items of the kept values directly inside the innermost open one, the latest first.
    pub fn siblings(&mut self) -> impl Iterator<Item = &mut T> {
        let level = self.open.len();
        let inside = self.rows.iter_mut().rev().take_while(move |row| row.level >= level);
        inside.filter(move |row| row.level == level).map(|row| &mut row.item)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Takes back the values that began after there were `len`, all of which have ended.
    pub fn take_from(&mut self, len: usize) -> Rows<'a, T> {
        self.rows.split_off(len)
    }

    pub fn put_back(&mut self, rows: Rows<'a, T>) {
        self.rows.extend(rows);
    }

    /// The values at the view's path. `describe` fills in the node of each.
    pub fn finish(mut self, mut describe: impl FnMut(T, &mut Node)) -> Inspection {
        let mut inspection = Inspection { is_cut_short: self.is_cut_short, ..Inspection::default() };
        let top = self.view.path.0.len().saturating_sub(1);
        match self.selection() {
            Ok(rows) => {
                let node = |row: Row<'a, T>| {
                    let mut node = Node::new(row.level - top, row.label.into());
                    node.omitted = row.omitted;
                    node.omitted_before = if row.level < self.view.path.0.len() { 0 } else { row.omitted_before };
                    describe(row.item, &mut node);
                    node
                };
                inspection.nodes = self.rows.drain(rows).map(node).collect();
            }
            Err(error) => inspection.bad_path = Some(error),
        }
        inspection.omitted = if self.view.path.0.is_empty() { self.omitted } else { 0 };
        inspection
    }

    /// The rows of the value at the view's path, and of those inside it.
    fn selection(&self) -> Result<std::ops::Range<usize>, Error> {
        let (mut found, mut omitted) = (0..self.rows.len(), self.omitted);
        for (level, step) in self.view.path.0.iter().enumerate() {
            let children = found.clone().filter(|row| self.rows[*row].level == level);
            let Some(start) = children.clone().find(|row| self.rows[*row].label == step.as_deref()) else {
                let labels: Vec<_> = children.map(|row| self.rows[row].label).collect();
                return Err(no_such_value(&self.view.path.0[..=level], &labels, omitted));
            };
            let end = (start + 1..found.end).find(|row| self.rows[*row].level <= level).unwrap_or(found.end);
            (found, omitted) = (start..end, self.rows[start].omitted);
        }
        Ok(found)
    }
}

/// The error for a path whose last label is not among `labels`, nor among the `omitted` ones.
pub(super) fn no_such_value(path: &[Label], labels: &[Label<&str>], omitted: usize) -> Error {
    const MOST_LISTED: usize = 30;
    let names = labels.iter().filter_map(|label| if let Label::Field(name) = label { Some(*name) } else { None });
    let near = if let Some(Label::Field(name)) = path.last() { closest(name, names.clone()) } else { None };
    let names: Vec<_> = names.collect();
    let hint = match (near, labels.len() + omitted) {
        (Some(near), _) => format!("did you mean `{near}`?"),
        (_, 0) => "nothing is inside what comes before it".into(),
        (_, count) if names.is_empty() => format!("the array has {}", counted(count, "item")),
        _ if names.len() > MOST_LISTED => format!("the fields there are {}, …", names[..MOST_LISTED].join(", ")),
        _ => format!("the fields there are {}", names.join(", ")),
    };
    Error::invalid(format!("there is no `{}`; {hint}", Path(path.to_vec())))
}
