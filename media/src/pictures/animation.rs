//! The flat animation through which every conversion goes.

use std::fmt;
use std::ops::Range;

use formwork_runtime::{Error, Limits, Result};
use rayon::prelude::*;

use crate::budget::{batch_size, check_total, picture_bytes};
use crate::loss::count;
use crate::pictures::picture::{enlarge, over};
use crate::{LossKind, Losses, Picture, Rgb};

/// Takes frames one by one.
pub(crate) type Show<'a> = &'a mut dyn FnMut(&Picture) -> Result<()>;

/// Draws a range of frames in order.
type Source<'a> = Box<dyn Fn(Range<usize>, Show) -> Result<()> + Sync + 'a>;

/// Gives the pixels of a still as 16-bit RGBA, little-endian.
pub(crate) type Deep<'a> = Box<dyn Fn() -> Result<Vec<u8>> + Sync + 'a>;

/// The order in which a tag's frames play.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// First to last.
    Forward,
    /// Last to first.
    Reverse,
    /// First to last and back.
    PingPong,
}

impl Direction {
    /// The name that Aseprite's atlas uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Forward => "forward",
            Self::Reverse => "reverse",
            Self::PingPong => "pingpong",
        }
    }
}

/// A named run of frames.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tag {
    /// What it is called.
    pub name: String,
    /// Its first frame, from 0.
    pub first: usize,
    /// Its last frame.
    pub last: usize,
    /// The order of play.
    pub direction: Direction,
    /// How often it plays; 0 is for ever.
    pub plays: u32,
    /// The colour of its label.
    pub color: crate::Rgba,
}

/// Frames of one size with their timing. A still is an animation of one frame.
///
/// Frames are drawn from the source each time they are asked for, so only a few are in memory at once.
pub struct Animation<'a> {
    width: u32,
    height: u32,
    /// `None` for a still that has no duration.
    durations: Option<Vec<u32>>,
    source: Source<'a>,
    limits: Limits,
    /// For a still whose source has 16 bits a channel.
    pub(crate) deep: Option<Deep<'a>>,
    /// Why the durations differ from those that the source states.
    pub(crate) timing_note: Option<String>,
    /// How often the whole animation plays; 0 is for ever.
    pub plays: u32,
    /// The named runs of frames.
    pub tags: Vec<Tag>,
    /// What the source has and a flat animation lacks.
    pub losses: Losses,
}

impl<'a> Animation<'a> {
    /// An animation of one frame, with no duration.
    pub fn still(picture: Picture) -> Self {
        let (width, height) = (picture.width(), picture.height());
        Self::unchecked(width, height, None, &Limits::default(), Box::new(move |_, show| show(&picture)))
    }

    /// An animation of pictures, each with its duration in milliseconds.
    ///
    /// # Errors
    /// There are no frames, or they differ in size.
    pub fn from_frames(frames: Vec<(Picture, u32)>) -> Result<Self> {
        let (pictures, durations): (Vec<_>, Vec<_>) = frames.into_iter().unzip();
        let size = pictures.first().ok_or_else(no_frames)?.bounds();
        if let Some(odd) = pictures.iter().position(|picture| picture.bounds() != size) {
            return Err(Error::invalid(format!("frame {odd} differs in size from frame 0")));
        }
        let source = move |range: Range<usize>, show: Show| pictures[range].iter().try_for_each(show);
        Ok(Self::unchecked(size.width, size.height, Some(durations), &Limits::default(), Box::new(source)))
    }

    /// An animation whose frames `source` draws in order.
    pub(crate) fn sequential(
        (width, height): (u32, u32),
        durations: Option<Vec<u32>>,
        limits: &Limits,
        source: impl Fn(Range<usize>, Show) -> Result<()> + Sync + 'a,
    ) -> Result<Self> {
        picture_bytes(width, height, limits)?;
        if durations.as_ref().is_some_and(Vec::is_empty) {
            return Err(no_frames());
        }
        Ok(Self::unchecked(width, height, durations, limits, Box::new(source)))
    }

    fn unchecked(width: u32, height: u32, durations: Option<Vec<u32>>, limits: &Limits, source: Source<'a>) -> Self {
        Self {
            width,
            height,
            durations,
            source,
            limits: *limits,
            deep: None,
            timing_note: None,
            plays: 0,
            tags: Vec::new(),
            losses: Losses::default(),
        }
    }

    /// The width of every frame.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height of every frame.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The number of frames, which is at least 1.
    pub fn frame_count(&self) -> usize {
        self.durations.as_ref().map_or(1, Vec::len)
    }

    /// How long each frame shows, in milliseconds. A still from a format without timing has none.
    pub fn durations(&self) -> Option<&[u32]> {
        self.durations.as_deref()
    }

    /// Why the durations differ from those that the file states, if they do.
    pub fn timing_note(&self) -> Option<&str> {
        self.timing_note.as_deref()
    }

    /// The durations, with a target's usual one for a still that has none.
    pub(crate) fn durations_or(&self, usual: u32) -> Vec<u32> {
        self.durations.clone().unwrap_or_else(|| vec![usual])
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    pub(crate) fn frame_bytes(&self) -> u64 {
        u64::from(self.width) * u64::from(self.height) * Picture::PIXEL_BYTES as u64
    }

    /// The bytes in all the frames.
    pub(crate) fn total_bytes(&self) -> u64 {
        self.frame_bytes().saturating_mul(self.frame_count() as u64)
    }

    /// Draws the frames in order and lends each to `show` with its number.
    ///
    /// # Errors
    /// A frame cannot be drawn, all of them together pass [`Limits::max_total`], or `show` fails.
    pub fn for_each_frame(&self, mut show: impl FnMut(usize, &Picture) -> Result<()>) -> Result<()> {
        check_total(self.total_bytes(), &self.limits)?;
        let mut next = 0;
        (self.source)(0..self.frame_count(), &mut |picture| {
            next += 1;
            show(next - 1, picture)
        })
    }

    /// Draws one frame, counted from 0.
    ///
    /// # Errors
    /// There is no such frame, or it cannot be drawn.
    pub fn frame(&self, index: usize) -> Result<Picture> {
        check_frame(index, self.frame_count())?;
        let mut frame = None;
        (self.source)(index..index + 1, &mut |picture| {
            frame = Some(picture.clone());
            Ok(())
        })?;
        frame.ok_or_else(no_frames)
    }

    /// The animation of one of these frames, counted from 0.
    ///
    /// # Errors
    /// There is no such frame.
    pub fn only_frame(self, index: usize) -> Result<Self> {
        check_frame(index, self.frame_count())?;
        let (source, durations) = (self.source, self.durations.map(|all| vec![all[index]]));
        let source = Box::new(move |_, show: Show| source(index..index + 1, show));
        Ok(Self { source, durations, timing_note: None, plays: 0, tags: Vec::new(), ..self })
    }

    /// The same animation with each pixel made `across` wide and `down` high.
    ///
    /// # Errors
    /// A factor is 0, or a frame would be larger than [`Limits::max_block`].
    pub fn scaled(mut self, across: u32, down: u32) -> Result<Self> {
        if (across, down) == (1, 1) {
            return Ok(self);
        }
        let (width, height, limits) =
            (self.width.saturating_mul(across), self.height.saturating_mul(down), self.limits);
        picture_bytes(width, height, &limits)?;
        let (columns, factors) = (self.width as usize, (across as usize, down as usize));
        let deep = self.deep.take().map(|small| -> Deep {
            Box::new(move || {
                let small = small()?;
                let mut large = vec![0; small.len() * factors.0 * factors.1];
                enlarge(&small, columns, 2 * Picture::PIXEL_BYTES, factors, &mut large);
                Ok(large)
            })
        });
        Ok(Self { width, height, deep, ..self.redrawn(move |picture| picture.scaled(across, down, &limits)) })
    }

    /// The same animation drawn on a solid colour.
    #[must_use]
    pub fn on_background(self, [red, green, blue]: Rgb) -> Self {
        self.redrawn(move |picture| {
            let mut solid = picture.clone();
            solid.pixels_mut().iter_mut().for_each(|pixel| *pixel = over(*pixel, [red, green, blue, 255]));
            Ok(solid)
        })
    }

    /// The same animation with every frame shown for `milliseconds`.
    #[must_use]
    pub fn with_duration(self, milliseconds: u32) -> Self {
        Self { durations: Some(vec![milliseconds; self.frame_count()]), timing_note: None, ..self }
    }

    /// The same animation, telling `watch` after each frame how many are done and how many there are. A target that
    /// goes through the frames twice starts the count again.
    #[must_use]
    pub fn watched(self, watch: impl Fn(usize, usize) + Sync + 'a) -> Self {
        let source = self.source;
        let watched = move |range: Range<usize>, show: Show| {
            let (mut done, total) = (0, range.len());
            source(range, &mut |picture| {
                done += 1;
                show(picture).map(|()| watch(done, total))
            })
        };
        Self { source: Box::new(watched), ..self }
    }

    fn redrawn(self, redraw: impl Fn(&Picture) -> Result<Picture> + Sync + 'a) -> Self {
        let source = self.source;
        let redrawn = move |range, show: Show| source(range, &mut |picture| show(&redraw(picture)?));
        Self { source: Box::new(redrawn), deep: None, ..self }
    }

    /// The size, for a `target` that stores each side in 16 bits.
    pub(crate) fn size_in_16_bits(&self, target: &str) -> Result<(u16, u16)> {
        u16::try_from(self.width).ok().zip(u16::try_from(self.height).ok()).ok_or_else(|| {
            let (width, height) = (self.width, self.height);
            Error::unwritable(format!("the picture is {width} x {height}, and {target} holds at most 65535 a side"))
        })
    }

    /// The source's losses, and the tags, which `target` has no place for.
    pub(crate) fn losses_with_tags(&self, target: &str) -> Losses {
        let mut losses = self.losses.clone();
        if !self.tags.is_empty() {
            losses.add(LossKind::Tags, format!("{target} has no place for {}", count(self.tags.len(), "tag")));
        }
        losses
    }

    /// Records that `target` holds one picture, if this animation has more.
    pub(crate) fn lose_later_frames(&self, target: &str, losses: &mut Losses) {
        if self.frame_count() > 1 {
            losses.add(LossKind::Frames, format!("{target} holds only the first of {} frames", self.frame_count()));
        }
    }

    /// Records that `target` loops for ever, if this animation does not.
    pub(crate) fn lose_plays(&self, target: &str, losses: &mut Losses) {
        if self.plays != 0 && self.frame_count() > 1 {
            let plays = count(self.plays as usize, "play");
            losses.add(LossKind::Timing, format!("the animation stops after {plays}, and {target} loops for ever"));
        }
    }
}

impl fmt::Debug for Animation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Animation({} x {}, {})", self.width, self.height, count(self.frame_count(), "frame"))
    }
}

/// Shows frames that do not depend on each other, drawing several at once. Drawing one holds `bytes`.
pub(crate) fn show_in_parallel(
    range: Range<usize>,
    bytes: u64,
    draw: impl Fn(usize) -> Result<Picture> + Sync,
    show: Show,
) -> Result<()> {
    let size = batch_size(bytes);
    for first in range.clone().step_by(size) {
        let batch: Vec<_> = (first..range.end.min(first + size)).into_par_iter().map(&draw).collect();
        batch.into_iter().try_for_each(|picture| show(&picture?))?;
    }
    Ok(())
}

/// Refuses a frame number that an animation of `frames` lacks.
pub(crate) fn check_frame(index: usize, frames: usize) -> Result<()> {
    if index < frames {
        return Ok(());
    }
    Err(Error::invalid(format!("there is no frame {index}: the file has {}, counted from 0", count(frames, "frame"))))
}

fn no_frames() -> Error {
    Error::invalid("there are no frames")
}
