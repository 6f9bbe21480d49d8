//! What the readers of the common picture files share.

use formwork_runtime::{Error, Limits, Result};

use super::{bmp, gif, jpeg, png, webp};
use crate::loss::count;
use crate::{Animation, FileFormat};

/// How long browsers show a frame whose delay they find too short, in milliseconds.
const BROWSER_DELAY: u32 = 100;

/// The frames of a file as far as they are whole.
pub(crate) struct Front<'a> {
    pub animation: Animation<'a>,
    /// Why there are no more.
    pub fault: Option<Error>,
}

impl<'a> Front<'a> {
    /// With no whole frame there is only the fault.
    pub fn new(frames: Result<Animation<'a>>, plays: u32, note: Option<String>, fault: Option<Error>) -> Result<Self> {
        let mut animation = frames.map_err(|error| fault.clone().unwrap_or(error))?;
        (animation.plays, animation.timing_note) = (plays, note);
        Ok(Self { animation, fault })
    }

    /// The animation, if no frame is missing.
    pub fn whole(self) -> Result<Animation<'a>> {
        self.fault.map_or(Ok(self.animation), Err)
    }
}

/// Opens a file of one of the formats for which [`FileFormat::is_flat`] holds.
pub(crate) fn read<'a>(format: FileFormat, bytes: &'a [u8], limits: &Limits) -> Result<Front<'a>> {
    let still = |animation| Front { animation, fault: None };
    match format {
        FileFormat::Gif => gif::read_front(bytes, limits),
        FileFormat::Webp => webp::read_front(bytes, limits),
        FileFormat::Jpeg => jpeg::read(bytes, limits).map(still),
        FileFormat::Bmp => bmp::read(bytes, limits).map(still),
        _ => png::read_front(bytes, limits),
    }
}

/// Gives the frames of an animation that last under `shortest` milliseconds the time that browsers give them, and says
/// so if there are any.
pub(super) fn slow_down(durations: &mut [u32], shortest: u32) -> Option<String> {
    let is_animated = durations.len() > 1;
    let short = durations.iter_mut().filter(|duration| is_animated && **duration < shortest);
    let frames = short.map(|duration| *duration = BROWSER_DELAY).count();
    let delay = if shortest == 1 { "of 0 ms".into() } else { format!("under {shortest} ms") };
    (frames > 0).then(|| {
        let frames = count(frames, "frame");
        format!(
            "browsers play a delay {delay} as {BROWSER_DELAY} ms, so that is given to {frames}; --duration sets another"
        )
    })
}
