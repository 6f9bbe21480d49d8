//! PNG and APNG, in and out.

use std::io::{Cursor, Write};
use std::ops::Range;

use formwork_runtime::{Error, ErrorKind, Limit, Limits, Result};
use png::{BitDepth, BlendOp, ColorType, Compression, DisposeOp, FrameControl, InterlaceInfo, Transformations};

use crate::budget::{Budget, picture_bytes};
use crate::pictures::animation::Show;
use crate::pictures::flat::{Front, slow_down};
use crate::pictures::picture::{narrow, over};
use crate::{Animation, LossKind, Losses, Picture, Rect};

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

/// Opens a PNG or an APNG of any colour type and depth. As in a browser, a frame of 0 ms lasts 100.
///
/// # Errors
/// The file is damaged, or its pictures pass the limits.
pub fn read<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Animation<'a>> {
    read_front(bytes, limits)?.whole()
}

pub(crate) fn read_front<'a>(bytes: &'a [u8], limits: &Limits) -> Result<Front<'a>> {
    let limits = *limits;
    let mut reader = open(bytes, &limits)?;
    let (size, deep) = (reader.info().size(), reader.info().bit_depth == BitDepth::Sixteen);
    let control = reader.info().animation_control;
    let (mut durations, mut fault) = (control.map(|_| Vec::new()), None);
    if let Some((control, durations)) = control.zip(durations.as_mut()) {
        Budget::new(&limits).spend_pictures(size.0, size.1, control.num_frames as usize)?;
        let add = |index| frame_control(&mut reader, index, &limits).map(|frame| durations.push(milliseconds(&frame)));
        fault = (0..control.num_frames as usize).try_for_each(add).err();
    }
    let note = durations.as_mut().and_then(|durations| slow_down(durations, 1));
    let animation = Animation::sequential(size, durations, &limits, move |range, show| {
        let mut reader = open(bytes, &limits)?;
        match control {
            Some(_) => play(reader, range, &limits, show),
            None => show(&next_picture(&mut reader, &limits)?),
        }
    });
    let mut front = Front::new(animation, control.map_or(0, |control| control.num_plays), note, fault)?;
    if deep {
        front.animation.losses.add(LossKind::Colors, "16 bits a channel are rounded to 8");
    }
    if deep && control.is_none() {
        front.animation.deep = Some(Box::new(move || deep_pixels(&mut open(bytes, &limits)?, &limits)));
    }
    Ok(front)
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
        // The first frame has nothing to blend with, and so its clear pixels keep their colours.
        match if index == 0 { BlendOp::Source } else { control.blend_op } {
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

/// The size of the next frame, and its samples with no gaps between the rows.
fn next_samples(reader: &mut Reader, limits: &Limits) -> Result<((u32, u32), Vec<u8>)> {
    let too_large = || damaged(png::DecodingError::LimitsExceeded, limits);
    let (width, height) = reader.info().frame_control.map_or(reader.info().size(), |frame| (frame.width, frame.height));
    let stride = reader.output_line_size(width).ok_or_else(too_large)?;
    let mut samples = vec![0; reader.output_buffer_size().ok_or_else(too_large)?];
    if reader.info().interlaced {
        // Releases of `png` differ in how `next_frame` spaces the rows of an interlaced frame, so they are placed here.
        let (color, depth) = reader.output_color_type();
        while let Some(row) = reader.next_interlaced_row().map_err(|error| damaged(error, limits))? {
            if let InterlaceInfo::Adam7(pass) = row.interlace() {
                png::expand_interlaced_row(&mut samples, stride, row.data(), pass, color.samples() as u8 * depth as u8);
            }
        }
    } else {
        reader.next_frame(&mut samples).map_err(|error| damaged(error, limits))?;
    }
    samples.truncate(stride * height as usize);
    Ok(((width, height), samples))
}

fn next_picture(reader: &mut Reader, limits: &Limits) -> Result<Picture> {
    let ((width, height), mut samples) = next_samples(reader, limits)?;
    let (color, depth) = reader.output_color_type();
    if depth == BitDepth::Sixteen {
        samples = samples.as_chunks().0.iter().map(|&pair| narrow(u16::from_be_bytes(pair))).collect();
    }
    Picture::from_rgba(width, height, to_rgba(samples, color, u8::MAX))
}

/// The next frame, which has 16 bits a channel, as little-endian RGBA.
fn deep_pixels(reader: &mut Reader, limits: &Limits) -> Result<Vec<u8>> {
    let (_, samples) = next_samples(reader, limits)?;
    let swapped = samples.as_chunks().0.iter().map(|&[high, low]| [low, high]).collect();
    Ok(to_rgba(swapped, reader.output_color_type().0, [u8::MAX; 2]).into_flattened())
}

fn to_rgba<T: Copy>(samples: Vec<T>, color: ColorType, opaque: T) -> Vec<T> {
    let pixels = samples.chunks_exact(color.samples());
    match color {
        ColorType::Rgba => samples,
        ColorType::Rgb => pixels.flat_map(|s| [s[0], s[1], s[2], opaque]).collect(),
        ColorType::GrayscaleAlpha => pixels.flat_map(|s| [s[0], s[0], s[0], s[1]]).collect(),
        ColorType::Grayscale | ColorType::Indexed => pixels.flat_map(|s| [s[0], s[0], s[0], opaque]).collect(),
    }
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
