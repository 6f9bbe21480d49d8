//! The writer, which appends to one buffer and patches each model's size in afterwards.

use formwork_formats::pixquare::*;

use super::{Result, UNSUPPORTED};

struct Output(Vec<u8>);

#[inline]
fn fit<T: TryFrom<usize>>(length: usize) -> Result<T> {
    length.try_into().map_err(|_| "a length does not fit in its field")
}

impl Output {
    #[inline]
    fn put(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    #[inline]
    fn color(&mut self, color: Color) {
        self.put(&[color.r, color.g, color.b, color.a]);
    }

    fn size(&mut self, size: Size) {
        self.put(&size.width.to_le_bytes());
        self.put(&size.height.to_le_bytes());
    }

    /// A header of `HEADER` bytes, which begins with the content's size in `WIDTH` bytes and then has `fields`.
    #[inline]
    fn model<const HEADER: usize, const WIDTH: usize>(
        &mut self,
        fields: &[u8],
        content: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let (start, mut header) = (self.0.len(), [0; HEADER]);
        header[WIDTH..][..fields.len()].copy_from_slice(fields);
        self.put(&header);
        content(self)?;
        let size = ((self.0.len() - start - HEADER) as u64).to_le_bytes();
        if size[WIDTH..].iter().any(|&byte| byte != 0) {
            return Err("a model is too large for its header");
        }
        self.0[start..start + WIDTH].copy_from_slice(&size[..WIDTH]);
        Ok(())
    }

    #[inline]
    fn list<T>(&mut self, items: &[T], item: impl Fn(&mut Self, &T) -> Result<()>) -> Result<()> {
        self.put(&(items.len() as u64).to_le_bytes());
        items.iter().try_for_each(|value| item(self, value))
    }

    fn unsupported_list<T>(&mut self, items: &[T]) -> Result<()> {
        self.list(items, |_, _| Err(UNSUPPORTED))
    }
}

/// A little more than the file will take, so that the buffer is allocated once.
fn estimate(art: &Artwork) -> usize {
    let layers: usize = art.layers.iter().map(|layer| 256 + 128 * layer.frames.len()).sum();
    let stored = art.frame_contents.iter().filter_map(|cel| cel.pixels.stored());
    4096 + layers + stored.map(|(_, stored)| 72 + stored.len()).sum::<usize>() + 96 * art.tags.len()
}

pub fn write(art: &Artwork) -> Result<Vec<u8>> {
    let mut out = Output(Vec::with_capacity(estimate(art)));
    let [low, high] = art.version.to_le_bytes();
    out.model::<64, 8>(&[fit(art.id.len())?, low, high], |out| {
        out.put(art.id.as_bytes());
        out.size(art.canvas);
        out.list(&art.entries, entry)?;
        out.list(&art.groups, group)?;
        out.list(&art.layers, layer)?;
        out.list(&art.frame_contents, cel)?;
        out.put(&(art.palette.len() as u64).to_le_bytes());
        art.palette.iter().for_each(|&color| out.color(color));
        out.unsupported_list(&art.reference_layers)?;
        out.unsupported_list(&art.reference_images)?;
        out.unsupported_list(&art.symmetry_lines)?;
        out.list(&art.tags, tag)?;
        out.unsupported_list(&art.tilesets)?;
        out.unsupported_list(&art.tilemap_layers)?;
        out.unsupported_list(&art.tilemap_frame_contents)?;
        settings(out, art)
    })?;
    Ok(out.0)
}

fn entry(out: &mut Output, entry: &Entry) -> Result<()> {
    out.model::<16, 4>(&[entry.kind.raw()], |out| {
        out.put(&[fit(entry.id.len())?]);
        out.put(entry.id.as_bytes());
        Ok(())
    })
}

fn group(out: &mut Output, group: &Group) -> Result<()> {
    out.model::<32, 4>(&[fit(group.id.len())?, fit(group.name.len())?, 0x0F], |out| {
        out.put(group.id.as_bytes());
        out.put(group.name.as_bytes());
        out.list(&group.children, entry)?;
        out.put(&group.opacity.to_le_bytes());
        out.put(&[group.visible, group.locked, group.selected, group.alpha_locked, group.expanded].map(u8::from));
        out.list(&group.cropping_masks, entry)?;
        out.list(&group.clipping_masks, entry)?;
        out.color(group.color);
        Ok(())
    })
}

fn layer(out: &mut Output, layer: &Layer) -> Result<()> {
    out.model::<32, 4>(&[fit(layer.id.len())?, fit(layer.name.len())?, 0x09], |out| {
        out.put(layer.id.as_bytes());
        out.put(layer.name.as_bytes());
        out.list(&layer.frames, frame)?;
        out.put(&layer.opacity.to_le_bytes());
        out.put(&[layer.visible, layer.locked, layer.selected, layer.alpha_locked].map(u8::from));
        out.put(&layer.blend_mode.raw().to_le_bytes());
        out.put(&[layer.linked.into()]);
        out.list(&layer.cropping_masks, entry)?;
        out.list(&layer.clipping_masks, entry)?;
        out.color(layer.color);
        out.unsupported_list(&layer.fx)
    })
}

#[inline]
fn frame(out: &mut Output, frame: &Frame) -> Result<()> {
    out.model::<32, 4>(&[fit(frame.id.len())?, fit(frame.content_id.len())?], |out| {
        out.put(frame.id.as_bytes());
        out.put(&frame.duration.to_le_bytes());
        out.put(&[frame.selected.into()]);
        out.put(frame.content_id.as_bytes());
        out.put(&frame.opacity.to_le_bytes());
        out.put(&frame.z_index.to_le_bytes());
        out.list(&frame.custom_data, custom_data)
    })
}

fn custom_data(out: &mut Output, data: &CustomData) -> Result<()> {
    let CustomValue::Text(text) = &data.content else { return Err(UNSUPPORTED) };
    out.model::<16, 8>(&[0], |out| {
        out.put(&fit::<u16>(text.len())?.to_le_bytes());
        out.put(text.as_bytes());
        Ok(())
    })
}

#[inline]
fn cel(out: &mut Output, cel: &FrameContent) -> Result<()> {
    let (Some((_, stored)), Ok(size)) = (cel.pixels.stored(), cel.pixels.size()) else { return Err(UNSUPPORTED) };
    let mut fields = [0; 10];
    fields[0] = fit(cel.id.len())?;
    fields[1..5].copy_from_slice(&fit::<u32>(size as usize)?.to_le_bytes());
    fields[5..9].copy_from_slice(&fit::<u32>(stored.len())?.to_le_bytes());
    fields[9] = 0x01;
    out.model::<32, 8>(&fields, |out| {
        out.put(cel.id.as_bytes());
        out.put(stored);
        Ok(())
    })
}

#[inline]
fn tag(out: &mut Output, tag: &Tag) -> Result<()> {
    out.model::<16, 4>(&[fit(tag.id.len())?, fit(tag.name.len())?], |out| {
        out.put(tag.id.as_bytes());
        out.put(tag.name.as_bytes());
        out.put(&tag.start.to_le_bytes());
        out.put(&tag.end.to_le_bytes());
        out.put(&[tag.selected.into()]);
        out.color(tag.color);
        out.put(&[tag.direction.raw()]);
        out.put(&tag.loop_count.to_le_bytes());
        out.put(&[tag.enabled.into()]);
        Ok(())
    })
}

/// The artwork's fields from its colour depth on.
fn settings(out: &mut Output, art: &Artwork) -> Result<()> {
    let (Guide::Grid(grid), PaletteArrangement::Packed) =
        (&art.guide_line.guide, &art.palette_organization.arrangement)
    else {
        return Err(UNSUPPORTED);
    };
    out.put(&[art.color_depth.raw()]);
    out.model::<16, 2>(&[], |out| {
        let Stats { seconds, strokes, undos, redos, .. } = art.stats;
        out.put([seconds, strokes, undos, redos].map(u32::to_le_bytes).as_flattened());
        Ok(())
    })?;
    out.put(&[art.reserved]);
    out.size(art.canvas_grid.size);
    out.color(art.canvas_grid.first_color);
    out.color(art.canvas_grid.second_color);
    // A guide line's header has four bytes before its size.
    out.put(&[0; 4]);
    out.model::<10, 2>(&[0], |out| {
        out.size(grid.cell);
        out.color(grid.color);
        out.put(&[grid.visible.into(), grid.show_in_preview.into()]);
        Ok(())
    })?;
    out.unsupported_list(&art.post_processors)?;
    out.model::<16, 2>(&[0], |_| Ok(()))?;
    out.put(&[art.record_timelapse.into(), art.tiled_corners.bits()]);
    out.unsupported_list(&art.modifiers)?;
    out.size(art.pixel_size);
    out.unsupported_list(&art.magic_layers)
}
