//! The slice parser.

use formwork_formats::pixquare::*;
use formwork_runtime::{Bytes, Wire, f16};

use super::{Cel, Parsed, Result, UNSUPPORTED};

const SHORT: &str = "the data ends too early";

/// The bytes that are left of a header or of a model's content.
struct Input<'a>(&'a [u8]);

macro_rules! numbers {
    ($($type:ident)*) => {$(
        #[inline]
        fn $type(&mut self) -> Result<$type> {
            self.array().map($type::from_le_bytes)
        }
    )*};
}

impl<'a> Input<'a> {
    numbers!(u8 u16 i16 u32 u64 f16);

    #[inline]
    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(SHORT)?;
        self.0 = rest;
        Ok(*bytes)
    }

    #[inline]
    fn take(&mut self, length: impl Into<u64>) -> Result<Input<'a>> {
        let length = usize::try_from(length.into()).map_err(|_| SHORT)?;
        let (bytes, rest) = self.0.split_at_checked(length).ok_or(SHORT)?;
        self.0 = rest;
        Ok(Input(bytes))
    }

    #[inline]
    fn bool(&mut self) -> Result<bool> {
        match self.u8()? {
            byte @ (0 | 1) => Ok(byte == 1),
            _ => Err("a bool is neither 0 nor 1"),
        }
    }

    #[inline]
    fn string(&mut self, length: impl Into<u64>) -> Result<String> {
        std::str::from_utf8(self.take(length)?.0).map(str::to_owned).map_err(|_| "the text is not UTF-8")
    }

    #[inline]
    fn color(&mut self) -> Result<Color> {
        self.array().map(|[r, g, b, a]| Color { r, g, b, a })
    }

    fn size(&mut self) -> Result<Size> {
        Ok(Size { width: self.u32()?, height: self.u32()? })
    }

    #[inline]
    fn list<T>(&mut self, least_size: usize, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.u64()?;
        if count > (self.0.len() / least_size) as u64 {
            return Err(SHORT);
        }
        let mut items = Vec::with_capacity(count as usize);
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A field that an older file lacks.
    #[inline]
    fn or<T>(&mut self, default: T, field: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.0.is_empty() { Ok(default) } else { field(self) }
    }

    #[inline]
    fn list_or_empty<T>(&mut self, least_size: usize, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.or(Vec::new(), |input| input.list(least_size, item))
    }

    fn unsupported_list<T>(&mut self) -> Result<Vec<T>> {
        self.list_or_empty(1, |_| Err(UNSUPPORTED))
    }
}

pub fn parse(file: &Bytes) -> Result<Parsed> {
    let mut input = Input(file);
    let mut header = input.take(64u8)?;
    let mut body = input.take(header.u64()?)?;
    let (id, version) = (body.string(header.u8()?)?, header.u16()?);
    let (canvas, entries) = (body.size()?, body.list(16, entry)?);
    let (groups, layers) = (body.list(32, group)?, body.list(32, layer)?);
    let cels = body.list(32, |input| cel(input, file))?;
    let art = Artwork {
        version,
        id,
        canvas,
        entries,
        groups,
        layers,
        frame_contents: Vec::new(),
        palette: body.list(4, Input::color)?,
        reference_layers: body.unsupported_list()?,
        reference_images: body.unsupported_list()?,
        symmetry_lines: body.unsupported_list()?,
        tags: body.list_or_empty(16, tag)?,
        tilesets: body.unsupported_list()?,
        tilemap_layers: body.unsupported_list()?,
        tilemap_frame_contents: body.unsupported_list()?,
        color_depth: ColorDepth::from_raw(body.or(0, Input::u8)?),
        stats: body.or(Stats::default(), stats)?,
        reserved: body.or(0, Input::u8)?,
        canvas_grid: body.or(CanvasGrid::default(), canvas_grid)?,
        guide_line: body.or(GuideLine::default(), guide_line)?,
        post_processors: body.unsupported_list()?,
        palette_organization: body.or(PaletteOrganization::default(), palette_organization)?,
        record_timelapse: body.or(false, Input::bool)?,
        tiled_corners: Corners::from_bits_retain(body.or(0, Input::u8)?),
        modifiers: body.unsupported_list()?,
        pixel_size: body.or(Size::new(1, 1), Input::size)?,
        magic_layers: body.unsupported_list()?,
        wire: Wire::default(),
    };
    Ok(Parsed { art, cels })
}

fn entry(input: &mut Input) -> Result<Entry> {
    let mut header = input.take(16u8)?;
    let mut body = input.take(header.u32()?)?;
    let id_length = body.u8()?;
    Ok(Entry { kind: EntryKind::from_raw(header.u8()?), id: body.string(id_length)?, wire: Wire::default() })
}

fn group(input: &mut Input) -> Result<Group> {
    let mut header = input.take(32u8)?;
    let mut body = input.take(header.u32()?)?;
    Ok(Group {
        id: body.string(header.u8()?)?,
        name: body.string(header.u8()?)?,
        children: body.list(16, entry)?,
        opacity: body.f16()?,
        visible: body.bool()?,
        locked: body.bool()?,
        selected: body.bool()?,
        alpha_locked: body.bool()?,
        expanded: body.or(true, Input::bool)?,
        cropping_masks: body.list_or_empty(16, entry)?,
        clipping_masks: body.list_or_empty(16, entry)?,
        color: body.or(Color::default(), Input::color)?,
        wire: Wire::default(),
    })
}

fn layer(input: &mut Input) -> Result<Layer> {
    let mut header = input.take(32u8)?;
    let mut body = input.take(header.u32()?)?;
    Ok(Layer {
        id: body.string(header.u8()?)?,
        name: body.string(header.u8()?)?,
        frames: body.list(32, frame)?,
        opacity: body.f16()?,
        visible: body.bool()?,
        locked: body.bool()?,
        selected: body.bool()?,
        alpha_locked: body.bool()?,
        blend_mode: BlendMode::from_raw(body.or(0, Input::u16)?),
        linked: body.or(false, Input::bool)?,
        cropping_masks: body.list_or_empty(16, entry)?,
        clipping_masks: body.list_or_empty(16, entry)?,
        color: body.or(Color::default(), Input::color)?,
        fx: body.unsupported_list()?,
        wire: Wire::default(),
    })
}

#[inline]
fn frame(input: &mut Input) -> Result<Frame> {
    let mut header = input.take(32u8)?;
    let mut body = input.take(header.u32()?)?;
    Ok(Frame {
        id: body.string(header.u8()?)?,
        duration: body.u32()?,
        selected: body.bool()?,
        content_id: body.string(header.u8()?)?,
        opacity: body.or(const { f16::from_f32_const(2.0) }, Input::f16)?,
        z_index: body.or(0, Input::i16)?,
        custom_data: body.list_or_empty(16, custom_data)?,
        wire: Wire::default(),
    })
}

fn custom_data(input: &mut Input) -> Result<CustomData> {
    let mut header = input.take(16u8)?;
    let mut body = input.take(header.u64()?)?;
    let (0, length) = (header.u8()?, body.u16()?) else { return Err(UNSUPPORTED) };
    Ok(CustomData::new(CustomValue::Text(body.string(length)?)))
}

#[inline]
fn cel(input: &mut Input, file: &Bytes) -> Result<Cel> {
    let mut header = input.take(32u8)?;
    let mut body = input.take(header.u64()?)?;
    Ok(Cel { id: body.string(header.u8()?)?, size: header.u32()?, stored: file.slice_ref(body.take(header.u32()?)?.0) })
}

#[inline]
fn tag(input: &mut Input) -> Result<Tag> {
    let mut header = input.take(16u8)?;
    let mut body = input.take(header.u32()?)?;
    Ok(Tag {
        id: body.string(header.u8()?)?,
        name: body.string(header.u8()?)?,
        start: body.u16()?,
        end: body.u16()?,
        selected: body.bool()?,
        color: body.color()?,
        direction: Direction::from_raw(body.or(0, Input::u8)?),
        loop_count: body.or(0, Input::u16)?,
        enabled: body.or(true, Input::bool)?,
        wire: Wire::default(),
    })
}

fn stats(input: &mut Input) -> Result<Stats> {
    let mut header = input.take(16u8)?;
    let mut body = input.take(header.u16()?)?;
    Ok(Stats {
        seconds: body.u32()?,
        strokes: body.u32()?,
        undos: body.or(0, Input::u32)?,
        redos: body.or(0, Input::u32)?,
        wire: Wire::default(),
    })
}

fn canvas_grid(input: &mut Input) -> Result<CanvasGrid> {
    Ok(CanvasGrid { size: input.size()?, first_color: input.color()?, second_color: input.color()? })
}

fn guide_line(input: &mut Input) -> Result<GuideLine> {
    let mut header = input.take(14u8)?;
    let (_compatibility, size, 0) = (header.u32()?, header.u16()?, header.u8()?) else { return Err(UNSUPPORTED) };
    let mut body = input.take(size)?;
    Ok(GuideLine::new(Guide::Grid(GuideGrid {
        cell: body.size()?,
        color: body.color()?,
        visible: body.bool()?,
        show_in_preview: body.or(false, Input::bool)?,
        wire: Wire::default(),
    })))
}

fn palette_organization(input: &mut Input) -> Result<PaletteOrganization> {
    let mut header = input.take(16u8)?;
    let (0, 0) = (header.u16()?, header.u8()?) else { return Err(UNSUPPORTED) };
    Ok(PaletteOrganization::new(PaletteArrangement::Packed))
}
