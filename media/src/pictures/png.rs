//! PNG and APNG, in and out.

use std::io::{Cursor, Write};
use std::ops::Range;

use formwork_runtime::{Error, ErrorKind, Limit, Limits, Result};
use png::{BitDepth, BlendOp, ColorType, Compression, DisposeOp, FrameControl, Transformations};

use crate::budget::{Budget, picture_bytes};
use crate::pictures::animation::Show;
use crate::pictures::picture::{narrow, over};
use crate::{Animation, LossKind, Losses, Picture, Rect, Rgba};

type Reader<'a> = png::Reader<Cursor<&'a [u8]>>;

/// Whether `bytes` begin as a PNG does.
pub fn detect(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x89PNG\r\n\x1a\n")
}

/// Whether `bytes` are a PNG of the kind that [`encode`] makes.
pub(crate) fn is_8_bit_rgba(bytes: &[u8]) -> bool {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.read_header_info().is_ok_and(|info| (info.color_type, info.bit_depth) == (ColorType::Rgba, BitDepth::Eight))
}

/// Opens a PNG or an APNG of any colour type and depth.
///
/// # Errors
/// The file is damaged, or its pictures pass the limits.
pub fn read<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Animation<'a>> {
    let limits = *limits;
    let mut reader = open(bytes, &limits)?;
    let (size, deep) = (reader.info().size(), reader.info().bit_depth == BitDepth::Sixteen);
    let control = reader.info().animation_control;
    let mut durations = None;
    if let Some(control) = control {
        Budget::new(&limits).spend_pictures(size.0, size.1, control.num_frames as usize)?;
        let duration = |index| Ok(milliseconds(&frame_control(&mut reader, index, &limits)?));
        durations = Some((0..control.num_frames as usize).map(duration).collect::<Result<_>>()?);
    }
    let mut animation = Animation::sequential(size, durations, &limits, move |range, show| {
        let mut reader = open(bytes, &limits)?;
        match control {
            Some(_) => play(reader, range, &limits, show),
            None => show(&next_picture(&mut reader, &limits)?),
        }
    })?;
    animation.plays = control.map_or(0, |control| control.num_plays);
    if deep {
        animation.losses.add(LossKind::Colors, "16 bits a channel are rounded to 8");
    }
    Ok(animation)
}

fn open<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Reader<'a>> {
    let most = png::Limits { bytes: usize::try_from(limits.max_block.max(1 << 20)).unwrap_or(usize::MAX) };
    // The decoder passes over a wrong CRC in an APNG's later frames, so only the Adler-32 shows damage there.
    let mut options = png::DecodeOptions::default();
    options.set_ignore_adler32(false);
    let mut decoder = png::Decoder::new_with_options(Cursor::new(bytes), options);
    decoder.set_limits(most);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.set_transformations(Transformations::EXPAND | Transformations::ALPHA);
    let (width, height) = decoder.read_header_info().map_err(|error| damaged(error, limits))?.size();
    picture_bytes(width, height, limits)?;
    decoder.read_info().map_err(|error| damaged(error, limits))
}

/// Moves on to frame `index` from the one before it. The picture for viewers that know no APNG may be no frame.
fn frame_control(reader: &mut Reader, index: usize, limits: &Limits) -> Result<FrameControl> {
    match reader.info().frame_control {
        Some(first) if index == 0 => Ok(first),
        _ => {
            reader.next_frame_info().copied().map_err(|error| damaged(error, limits).context(format!("frame {index}")))
        }
    }
}

fn milliseconds(control: &FrameControl) -> u32 {
    let per_second = if control.delay_den == 0 { 100 } else { u32::from(control.delay_den) };
    (u32::from(control.delay_num) * 1000 + per_second / 2) / per_second
}

fn play(mut reader: Reader, range: Range<usize>, limits: &Limits, show: Show) -> Result<()> {
    let mut canvas = Picture::new(reader.info().width, reader.info().height, limits)?;
    for index in 0..range.end {
        let control = frame_control(&mut reader, index, limits)?;
        let part = next_picture(&mut reader, limits).map_err(|error| error.context(format!("frame {index}")))?;
        let area = Rect { x: control.x_offset, y: control.y_offset, ..part.bounds() };
        if !area.lies_within(canvas.width(), canvas.height()) {
            return Err(Error::invalid(format!("frame {index} is {area}, which leaves the picture")));
        }
        let covered = (control.dispose_op == DisposeOp::Previous).then(|| canvas.crop(area));
        match control.blend_op {
            BlendOp::Source => canvas.paste(&part, area.x, area.y),
            BlendOp::Over => {
                canvas.rows_mut(area).flatten().zip(part.pixels()).for_each(|(to, from)| *to = over(*from, *to));
            }
        }
        if index >= range.start {
            show(&canvas)?;
        }
        match covered {
            Some(covered) => canvas.paste(&covered, area.x, area.y),
            None if control.dispose_op == DisposeOp::Background => canvas.fill(area, [0; 4]),
            None => {}
        }
    }
    Ok(())
}

fn next_picture(reader: &mut Reader, limits: &Limits) -> Result<Picture> {
    let too_large = || damaged(png::DecodingError::LimitsExceeded, limits);
    let mut samples = vec![0; reader.output_buffer_size().ok_or_else(too_large)?];
    let frame = reader.next_frame(&mut samples).map_err(|error| damaged(error, limits))?;
    if reader.info().interlaced {
        // The decoder spaces an interlaced frame's rows by the width of the whole picture.
        let stride = reader.output_line_size(reader.info().width).ok_or_else(too_large)?;
        for y in 1..frame.height as usize {
            samples.copy_within(y * stride..y * stride + frame.line_size, y * frame.line_size);
        }
    }
    samples.truncate(frame.buffer_size());
    if frame.bit_depth == BitDepth::Sixteen {
        samples = samples.as_chunks().0.iter().map(|&pair| narrow(u16::from_be_bytes(pair))).collect();
    }
    let widened = |widen: fn(&[u8]) -> Rgba| samples.chunks_exact(frame.color_type.samples()).flat_map(widen).collect();
    let bytes = match frame.color_type {
        ColorType::Rgba => samples,
        ColorType::Rgb => widened(|s| [s[0], s[1], s[2], 255]),
        ColorType::GrayscaleAlpha => widened(|s| [s[0], s[0], s[0], s[1]]),
        ColorType::Grayscale | ColorType::Indexed => widened(|s| [s[0], s[0], s[0], 255]),
    };
    Picture::from_rgba(frame.width, frame.height, bytes)
}

fn damaged(error: png::DecodingError, limits: &Limits) -> Error {
    match error {
        png::DecodingError::IoError(_) => Error::new(ErrorKind::Truncated, "the PNG ends too soon"),
        png::DecodingError::LimitsExceeded => limits.exceeded(Limit::Block, "the PNG needs more memory"),
        other => Error::invalid(format!("the PNG is damaged: {other}")),
    }
}

/// One picture as an 8-bit RGBA PNG.
///
/// # Errors
/// A side is longer than PNG allows.
pub fn encode(picture: &Picture) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write_still(picture, &mut bytes)?;
    Ok(bytes)
}

/// Writes a PNG for one frame and an APNG for several, as 8-bit RGBA.
///
/// # Errors
/// A frame cannot be drawn, or `out` fails.
pub fn write(animation: &Animation, out: &mut dyn Write) -> Result<Losses> {
    let mut losses = animation.losses_with_tags("PNG");
    let Some(durations) = animation.durations().filter(|durations| durations.len() > 1) else {
        return animation.for_each_frame(|_, picture| write_still(picture, out)).map(|()| losses);
    };
    let frames = u32::try_from(durations.len()).map_err(|_| Error::unwritable("too many frames for an APNG"))?;
    let mut encoder = encoder(animation.width(), animation.height(), out);
    encoder.set_animated(frames, animation.plays).map_err(unwritable)?;
    let mut writer = encoder.write_header().map_err(unwritable)?;
    let changed = |index, before: Option<&Picture>, picture: &Picture| {
        let area = before.map_or(picture.bounds(), |before| picture.changed_since(before));
        Ok((durations[index], area, picture.crop(area)))
    };
    animation.map_frames(changed, |(duration, area, part): (u32, Rect, Picture)| {
        let (ticks, per_second) = delay(duration);
        if u64::from(ticks) * 1000 != u64::from(duration) * u64::from(per_second) {
            losses.add(LossKind::Timing, "APNG rounds a duration of over 65 seconds");
        }
        let mut write = || {
            writer.reset_frame_position()?;
            writer.set_frame_dimension(area.width, area.height)?;
            writer.set_frame_position(area.x, area.y)?;
            writer.set_frame_delay(ticks, per_second)?;
            writer.write_image_data(part.as_bytes())
        };
        write().map_err(unwritable)
    })?;
    writer.finish().map_err(unwritable)?;
    Ok(losses)
}

/// A duration as a fraction of seconds with 16 bits above and below.
fn delay(milliseconds: u32) -> (u16, u16) {
    let in_ticks = |per_second: u16| {
        let ticks = (u64::from(milliseconds) * u64::from(per_second) + 500) / 1000;
        Some((u16::try_from(ticks).ok()?, per_second))
    };
    [1000, 100, 10, 1].into_iter().find_map(in_ticks).unwrap_or((u16::MAX, 1))
}

fn write_still(picture: &Picture, out: &mut dyn Write) -> Result<()> {
    let mut writer = encoder(picture.width(), picture.height(), out).write_header().map_err(unwritable)?;
    writer.write_image_data(picture.as_bytes()).and_then(|()| writer.finish()).map_err(unwritable)
}

fn encoder(width: u32, height: u32, out: &mut dyn Write) -> png::Encoder<'static, &mut dyn Write> {
    /// From this many pixels on, the usual effort takes seconds.
    const LARGE: u64 = 1 << 24;
    let mut encoder = png::Encoder::new(out, width, height);
    encoder.set_color(ColorType::Rgba);
    encoder.set_depth(BitDepth::Eight);
    let large = Rect::of_size(width, height).area() >= LARGE;
    encoder.set_compression(if large { Compression::Fast } else { Compression::Balanced });
    encoder
}

fn unwritable(error: png::EncodingError) -> Error {
    match error {
        png::EncodingError::IoError(error) => error.into(),
        other => Error::unwritable(format!("cannot make a PNG: {other}")),
    }
}
