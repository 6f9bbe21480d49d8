//! The frames of a file, as its application shows them.

use formwork_media::{Document, FileFormat};
use formwork_runtime::{Error, Options};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::context::{changed, deep};
use crate::errors::Outcome;
use crate::schema::{Schema, content};
use crate::whole::bytes_object;

/// A width, a height, a duration in milliseconds and RGBA bytes.
type Frame<'py> = (u32, u32, Option<u32>, Bound<'py, PyBytes>);

#[pyfunction]
pub fn frames<'py>(
    schema: &Schema,
    data: &Bound<'py, PyAny>,
    options: &Bound<'py, PyDict>,
) -> Outcome<Vec<Frame<'py>>> {
    let (py, bytes, options) = (data.py(), content(data)?, changed(Options::default(), options)?);
    let format = FileFormat::named(schema.name())
        .ok_or_else(|| Error::invalid(format!("Formwork does not draw {} files", schema.name())))?;
    let draw = || {
        let (document, mut pictures) = (Document::from_bytes(bytes, format, &options)?, Vec::new());
        let animation = document.animation()?;
        animation.for_each_frame(|index, picture| {
            pictures.push((picture.clone(), animation.durations().and_then(|durations| durations.get(index).copied())));
            Ok(())
        })?;
        Ok::<_, Error>(pictures)
    };
    let pictures = py.detach(|| deep(&options, draw))?.into_iter();
    pictures
        .map(|(picture, duration)| {
            Ok((picture.width(), picture.height(), duration, bytes_object(py, picture.as_bytes())?))
        })
        .collect()
}
