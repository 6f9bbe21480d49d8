//! Taking a file apart into pictures and payloads.

use std::fs::{self, File};
use std::io::{ErrorKind as IoKind, Write};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use formwork_runtime::{Bytes, Error, ErrorKind, Limits, Result, file};
use rayon::prelude::*;

use crate::budget::{Budget, batch_size, check_total, picture_bytes};
use crate::names::{Names, numbered, slug};
use crate::pictures::{bmp, flat};
use crate::{Animation, FileFormat, Losses, Picture, png};

/// What even the smallest file counts for against `max_total`, so that a file cannot ask for millions.
const LEAST_COST: u64 = 16 << 10;

type Make<'a> = Box<dyn Fn() -> Result<Bytes> + Sync + 'a>;

struct Part<'a> {
    stem: String,
    extension: String,
    make: Make<'a>,
}

/// The files that can be taken out of a document. Nothing is drawn until they are saved.
///
/// Every picture is an 8-bit RGBA PNG with straight alpha. A name has only letters, digits, `-` and `_` before its
/// extension, and no two differ only in letter case.
pub struct Extraction<'a> {
    frames: Option<Animation<'a>>,
    parts: Vec<Part<'a>>,
    /// The positions of the parts that are drawn from embedded files.
    embedded_pictures: Vec<usize>,
    /// Why some files are not among these.
    fault: Option<Error>,
    prefix: String,
    reserved: Vec<String>,
    limits: Limits,
    budget: Budget,
    /// The most memory that making one part takes.
    largest: u64,
    /// What the pictures do not show.
    pub losses: Losses,
}

impl<'a> Extraction<'a> {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self {
            frames: None,
            parts: Vec::new(),
            embedded_pictures: Vec::new(),
            fault: None,
            prefix: String::new(),
            reserved: Vec::new(),
            limits: *limits,
            budget: Budget::new(limits),
            largest: 0,
            losses: Losses::default(),
        }
    }

    /// An extraction that begins with each frame of `animation`.
    pub(crate) fn of_frames(animation: Animation<'a>) -> Result<Self> {
        let extraction = Self::new(animation.limits());
        extraction.budget.spend(LEAST_COST.saturating_mul(animation.frame_count() as u64))?;
        check_total(animation.total_bytes(), animation.limits())?;
        Ok(Self { frames: Some(animation), ..extraction })
    }

    /// Adds a picture of this size that `draw` makes from one block of the file. Decoding counts that against the limits.
    pub(crate) fn stored_picture(
        &mut self,
        stem: String,
        (width, height): (u32, u32),
        draw: impl Fn() -> Result<Picture> + Sync + 'a,
    ) -> Result<()> {
        self.needs_memory(picture_bytes(width, height, &self.limits)?);
        self.file(stem, "png", move || Ok(png::encode(&draw()?)?.into()))
    }

    /// Adds any other picture of this size that `draw` makes.
    pub(crate) fn picture(
        &mut self,
        stem: String,
        size: (u32, u32),
        draw: impl Fn() -> Result<Picture> + Sync + 'a,
    ) -> Result<()> {
        self.budget.spend_pictures(size.0, size.1, 1)?;
        self.stored_picture(stem, size, draw)
    }

    /// Adds the file that `make` makes.
    pub(crate) fn file(
        &mut self,
        stem: String,
        extension: &str,
        make: impl Fn() -> Result<Bytes> + Sync + 'a,
    ) -> Result<()> {
        self.budget.spend(LEAST_COST)?;
        self.parts.push(Part { stem, extension: slug(extension), make: Box::new(make) });
        Ok(())
    }

    /// Adds embedded data as it is. A picture that is not an 8-bit RGBA PNG is also added as such.
    pub(crate) fn embedded(&mut self, stem: String, extension: &str, bytes: Bytes) -> Result<()> {
        let (limits, original) = (self.limits, bytes.clone());
        let format = FileFormat::known().find(|format| format.is_flat() && format.fits(&bytes));
        let size = format.and_then(|format| flat::read(format, &bytes, &limits).ok());
        let size = size.map(|front| (front.animation.width(), front.animation.height()));
        let Some((format, size)) = format.zip(size).filter(|_| !png::is_8_bit_rgba(&bytes)) else {
            return self.file(stem, extension, move || Ok(bytes.clone()));
        };
        let suffix = if matches!(format, FileFormat::Png | FileFormat::Gif) { "-original" } else { "" };
        self.file(format!("{stem}{suffix}"), extension, move || Ok(original.clone()))?;
        let place = stem.clone();
        self.embedded_pictures.push(self.parts.len());
        self.picture(stem, size, move || {
            flat::read(format, &bytes, &limits)?.animation.frame(0).map_err(|error| error.context(&place))
        })
    }

    /// The same extraction, which ends in `fault` once everything else is made.
    pub(crate) fn lacking(self, fault: Option<Error>) -> Self {
        Self { fault, ..self }
    }

    /// What is known to be lacking, and what is wrong with the embedded pictures, which reading the file left alone.
    pub(crate) fn faults(&self) -> Vec<Error> {
        let damaged = self.embedded_pictures.iter().filter_map(|&part| (self.parts[part].make)().err());
        self.fault.iter().cloned().chain(damaged).collect()
    }

    /// Says that making one part can take this much memory, so that not too many are made at once.
    pub(crate) fn needs_memory(&mut self, bytes: u64) {
        self.largest = self.largest.max(bytes);
    }

    /// How many files there are.
    pub fn file_count(&self) -> usize {
        self.frames.as_ref().map_or(0, Animation::frame_count) + self.parts.len()
    }

    /// Begins every name with `prefix`, made safe, so that several documents can share a folder.
    pub fn set_prefix(&mut self, prefix: &str) {
        self.prefix = format!("{}-", slug(prefix));
    }

    /// Keeps a name from being used, such as that of the input when it lies in the folder.
    pub fn reserve_name(&mut self, name: &str) {
        self.reserved.push(name.to_owned());
    }

    /// Makes the files, on all cores and in no fixed order, and gives each one's name and content to `take`.
    ///
    /// # Errors
    /// The first file that cannot be made or taken. A damaged part does not keep the other parts from being made,
    /// though the frames stop at the first that needs it.
    pub fn for_each(&self, take: impl Fn(&str, &[u8]) -> Result<()> + Sync) -> Result<()> {
        let mut names = Names::default();
        self.reserved.iter().for_each(|name| names.reserve(name));
        let mut name = |stem: &str, extension: &str| names.unique(&format!("{}{stem}", self.prefix), extension);

        let mut first_fault = None;
        let mut carry_on = |result: Result<()>| match result {
            Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Limit(_)) => Err(error),
            result => {
                first_fault = first_fault.take().or(result.err());
                Ok(())
            }
        };
        if let Some(frames) = &self.frames {
            let count = frames.frame_count();
            let names: Vec<_> = (0..count).map(|index| name(&numbered("frame", index, count, ""), "png")).collect();
            carry_on(frames.map_frames(|index, _, picture| take(&names[index], &png::encode(picture)?), Ok))?;
        }
        let parts: Vec<_> = self.parts.iter().map(|part| (name(&part.stem, &part.extension), &part.make)).collect();
        for batch in parts.chunks(batch_size(self.largest)) {
            let results: Vec<_> = batch.par_iter().map(|(name, make)| take(name, &make()?)).collect();
            results.into_iter().try_for_each(&mut carry_on)?;
        }
        first_fault.or_else(|| self.fault.clone()).map_or(Ok(()), Err)
    }

    /// Saves the files in `folder`, which is made if need be, and tells `progress` how many are done out of how many.
    /// Files of the same names are replaced.
    ///
    /// # Errors
    /// As [`for_each`](Self::for_each), or the folder cannot be made.
    pub fn save_in(&self, folder: impl AsRef<Path>, progress: impl Fn(usize, usize) + Sync) -> Result<()> {
        let folder = folder.as_ref();
        fs::create_dir_all(folder)
            .map_err(|error| Error::from(error).context(format!("cannot make the folder {}", folder.display())))?;
        let done = AtomicUsize::new(0);
        self.for_each(|name, bytes| {
            save(&folder.join(name), bytes)?;
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, self.file_count());
            Ok(())
        })
    }
}

/// Only replacing a file can lose anything, so only that waits for the disk: thousands of waits would take minutes.
fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let written = match File::create_new(path) {
        Ok(mut new) => new.write_all(bytes).inspect_err(|_| _ = fs::remove_file(path)),
        Err(error) if error.kind() != IoKind::AlreadyExists => Err(error),
        // A link is replaced, not followed: it may lead out of the folder.
        Err(_) if path.is_symlink() => match fs::remove_file(path) {
            Ok(()) => return save(path, bytes),
            failure => failure,
        },
        Err(_) => return file::save(path, bytes),
    };
    written.map_err(|error| Error::from(error).context(format!("cannot write {}", path.display())))
}

/// The usual extension for data that begins as `bytes` do.
pub(crate) fn extension_of(bytes: &[u8]) -> &'static str {
    const SIGNATURES: [(usize, &[u8], &str); 15] = [
        (0, b"\x89PNG\r\n", "png"),
        (0, b"\xFF\xD8\xFF", "jpg"),
        (0, b"GIF8", "gif"),
        (8, b"WEBP", "webp"),
        (8, b"WAVE", "wav"),
        (0, b"OggS", "ogg"),
        (0, b"fLaC", "flac"),
        (0, b"ID3", "mp3"),
        (0, b"\0\x01\0\0\0", "ttf"),
        (0, b"OTTO", "otf"),
        (0, b"ttcf", "ttc"),
        (0, b"wOFF", "woff"),
        (0, b"wOF2", "woff2"),
        (0, b"<svg", "svg"),
        (0, b"%PDF", "pdf"),
    ];
    let matches = |at: usize, signature: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(signature));
    let found = SIGNATURES.into_iter().find(|&(at, signature, _)| matches(at, signature));
    found.map_or(if bmp::detect(bytes) { "bmp" } else { "bin" }, |(.., extension)| extension)
}
