//! Choosing a palette for a picture.
//!
//! The colours are cut into boxes along their widest spread, and the boxes' means are then improved by k-means.
//! `docs/performance.md` compares the result with that of other crates.

use super::dither::dither;
use crate::{Rgb, Rgba};

/// More colours than this are pooled in a coarse grid while the palette is chosen.
const MOST_SAMPLES: usize = 4096;
const REFINEMENTS: usize = 4;

/// The distinct colours of some pixels, alpha apart, and which of them each pixel has.
pub(crate) struct Census {
    colors: Vec<Rgb>,
    counts: Vec<u32>,
    pixels: Vec<u32>,
}

impl Census {
    pub fn of(pixels: &[Rgba]) -> Self {
        let mut set = ColorSet::new();
        let (mut counts, mut numbers) = (Vec::new(), Vec::with_capacity(pixels.len()));
        for &[red, green, blue, _] in pixels {
            let number = set.number([red, green, blue]);
            match counts.get_mut(number) {
                Some(count) => *count = u32::saturating_add(*count, 1),
                None => counts.push(1),
            }
            numbers.push(number as u32);
        }
        Self { colors: set.colors, counts, pixels: numbers }
    }

    /// The colours, in the order they first appear.
    pub fn colors(&self) -> &[Rgb] {
        &self.colors
    }

    /// At most `size` colours that stand for these well: the colours themselves if they are few enough.
    pub fn palette(&self, size: usize) -> Vec<Rgb> {
        if self.colors.len() <= size {
            return self.colors.clone();
        }
        let mut samples = self.samples(size);
        let mut palette = cut(&mut samples, size);
        for _ in 0..REFINEMENTS {
            let search = Search::new(&palette);
            let mut clusters = vec![Moments::default(); palette.len()];
            samples.iter().for_each(|sample| clusters[search.nearest(sample.color)].add(sample));
            for (entry, cluster) in palette.iter_mut().zip(clusters).filter(|(_, cluster)| cluster.weight > 0) {
                *entry = cluster.mean();
            }
        }
        palette
    }

    /// The nearest entry of `palette`, which has 1 to 256, for each pixel, and the largest error in any channel.
    pub fn indices(&self, palette: &[Rgb]) -> (Vec<u8>, u8) {
        let search = Search::new(palette);
        let nearest: Vec<u8> = self.colors.iter().map(|&color| search.nearest(color) as u8).collect();
        let errors = self.colors.iter().zip(&nearest).map(|(&color, &i)| channel_error(color, palette[usize::from(i)]));
        (self.pixels.iter().map(|&number| nearest[number as usize]).collect(), errors.max().unwrap_or(0))
    }

    fn samples(&self, size: usize) -> Vec<Sample> {
        let all = self.colors.iter().zip(&self.counts).map(|(&color, &count)| Sample { color, weight: count.into() });
        if self.colors.len() > MOST_SAMPLES {
            // Close colours, such as those of a sky, need the finer grid to leave enough samples.
            for mask in [0xF8, 0xFC, 0xFE] {
                let (mut cells, mut pools) = (ColorSet::new(), Vec::new());
                for sample in all.clone() {
                    let cell = cells.number(sample.color.map(|channel| channel & mask));
                    pools.resize(pools.len().max(cell + 1), Moments::default());
                    pools[cell].add(&sample);
                }
                if pools.len() >= 8 * size {
                    return pools.iter().map(|pool| Sample { color: pool.mean(), weight: pool.weight }).collect();
                }
            }
        }
        all.collect()
    }
}

/// Gives the pixels that `shows` colours of `palette`, with dithering.
pub(crate) fn dither_to_palette(pixels: &mut [Rgba], width: usize, shows: impl Fn(&Rgba) -> bool, palette: &[Rgb]) {
    let search = Search::new(palette);
    dither(pixels, width, shows, |color| palette[search.nearest(color)]);
}

/// The largest difference between two colours in any channel.
pub(crate) fn channel_error(a: Rgb, b: Rgb) -> u8 {
    a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])).max(a[2].abs_diff(b[2]))
}

/// The squared distance between two colours.
pub(crate) fn distance(a: Rgb, b: Rgb) -> u32 {
    (0..3).map(|i| u32::from(a[i].abs_diff(b[i])).pow(2)).sum()
}

/// Numbers colours as they come. An open-addressed table is several times faster here than `HashMap`.
pub(crate) struct ColorSet {
    /// A colour's key and its number. A key is never 0, which marks a free slot.
    slots: Vec<(u32, u32)>,
    colors: Vec<Rgb>,
}

impl ColorSet {
    pub fn new() -> Self {
        Self { slots: vec![(0, 0); 1024], colors: Vec::new() }
    }

    /// The colours, in the order of their numbers.
    pub fn colors(&self) -> &[Rgb] {
        &self.colors
    }

    /// The number of `color`, which is the next one if it is new.
    #[inline]
    pub fn number(&mut self, color: Rgb) -> usize {
        let key = u32::from_le_bytes([color[0], color[1], color[2], 1]);
        let slot = self.slot(key);
        match self.slots[slot] {
            (0, _) => self.insert(slot, key, color),
            (_, number) => number as usize,
        }
    }

    #[inline]
    fn slot(&self, key: u32) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = (u64::from(key).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 38) as usize & mask;
        while self.slots[slot].0 != key && self.slots[slot].0 != 0 {
            slot = (slot + 1) & mask;
        }
        slot
    }

    fn insert(&mut self, slot: usize, key: u32, color: Rgb) -> usize {
        self.slots[slot] = (key, self.colors.len() as u32);
        self.colors.push(color);
        if self.colors.len() * 3 > self.slots.len() {
            let larger = vec![(0, 0); self.slots.len() * 4];
            for entry in std::mem::replace(&mut self.slots, larger).into_iter().filter(|entry| entry.0 != 0) {
                let slot = self.slot(entry.0);
                self.slots[slot] = entry;
            }
        }
        self.colors.len() - 1
    }
}

struct Sample {
    color: Rgb,
    weight: u64,
}

/// The sums from which the mean and spread of some samples follow.
#[derive(Clone, Copy, Default)]
struct Moments {
    weight: u64,
    sums: [u64; 3],
    squares: [u64; 3],
}

impl Moments {
    fn of(samples: &[Sample]) -> Self {
        let mut moments = Self::default();
        samples.iter().for_each(|sample| moments.add(sample));
        moments
    }

    fn add(&mut self, sample: &Sample) {
        self.weight += sample.weight;
        for (i, channel) in sample.color.map(u64::from).into_iter().enumerate() {
            self.sums[i] += sample.weight * channel;
            self.squares[i] += sample.weight * channel * channel;
        }
    }

    fn mean(&self) -> Rgb {
        self.sums.map(|sum| ((sum + self.weight / 2) / self.weight) as u8)
    }

    /// The squared error in one channel of showing every sample as the mean.
    fn spread(&self, channel: usize) -> f64 {
        self.squares[channel] as f64 - (self.sums[channel] as f64).powi(2) / self.weight as f64
    }
}

/// Cuts the samples into `size` boxes, always the box with the most error next, and gives their means.
fn cut(samples: &mut [Sample], size: usize) -> Vec<Rgb> {
    let measured = |samples: &[Sample]| {
        let moments = Moments::of(samples);
        (if samples.len() > 1 { (0..3).map(|i| moments.spread(i)).sum() } else { f64::MIN }, moments)
    };
    let mut boxes = vec![(measured(samples), samples)];
    while boxes.len() < size {
        let worst = (0..boxes.len()).max_by(|&a, &b| f64::total_cmp(&boxes[a].0.0, &boxes[b].0.0));
        let Some(worst) = worst.filter(|&worst| boxes[worst].1.len() > 1) else { break };
        let ((_, moments), samples) = boxes.swap_remove(worst);
        let channel = (0..3).max_by(|&a, &b| moments.spread(a).total_cmp(&moments.spread(b))).unwrap_or(0);
        samples.sort_unstable_by_key(|sample| sample.color[channel]);
        let (low, high) = samples.split_at_mut(best_cut(samples, &moments));
        boxes.extend([(measured(low), low), (measured(high), high)]);
    }
    boxes.iter().map(|((_, moments), _)| moments.mean()).collect()
}

/// Where to cut two or more sorted samples so that the two sides have the least error.
fn best_cut(samples: &[Sample], all: &Moments) -> usize {
    let pull = |sums: [u64; 3], weight: u64| sums.iter().map(|&sum| (sum as f64).powi(2)).sum::<f64>() / weight as f64;
    let (mut low, mut best) = (Moments::default(), (f64::MIN, 1));
    for (at, sample) in (1..samples.len()).zip(samples) {
        low.add(sample);
        let high = [0, 1, 2].map(|i| all.sums[i] - low.sums[i]);
        let gain = pull(low.sums, low.weight) + pull(high, all.weight - low.weight);
        if gain > best.0 {
            best = (gain, at);
        }
    }
    best.1
}

/// Finds the nearest palette entry, looking outwards from those of the same brightness.
struct Search {
    /// Each entry's channel sum, colour and position, in order of the sums.
    entries: Vec<(u32, Rgb, usize)>,
}

impl Search {
    fn new(palette: &[Rgb]) -> Self {
        let mut entries: Vec<_> = palette.iter().zip(0..).map(|(&color, i)| (brightness(color), color, i)).collect();
        entries.sort_unstable();
        entries.dedup_by_key(|entry| entry.1);
        Self { entries }
    }

    fn nearest(&self, color: Rgb) -> usize {
        let own = brightness(color);
        let (darker, lighter) = self.entries.split_at(self.entries.partition_point(|entry| entry.0 < own));
        let mut best = (u32::MAX / 3, 0);
        // Sums that differ by `d` belong to colours at least `d * d / 3` apart, so false means none further is nearer.
        let mut consider = |entry: Option<&(u32, Rgb, usize)>| match entry {
            Some(&(sum, entry, position)) if sum.abs_diff(own).pow(2) < 3 * best.0 => {
                best = best.min((distance(color, entry), position));
                true
            }
            _ => false,
        };
        let (mut darker, mut lighter) = (darker.iter().rev(), lighter.iter());
        while consider(lighter.next()) | consider(darker.next()) {}
        best.1
    }
}

fn brightness(color: Rgb) -> u32 {
    color.into_iter().map(u32::from).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gradient() -> Vec<Rgba> {
        (0..128 * 128u32).map(|i| [(i % 128 * 2) as u8, (i / 128 * 2) as u8, (i % 128 + i / 128) as u8, 255]).collect()
    }

    #[test]
    fn few_colours_are_kept_exactly() {
        let census = Census::of(&[[9, 8, 7, 255], [0, 0, 0, 0], [9, 8, 7, 3]]);
        assert_eq!(census.palette(2), [[9, 8, 7], [0, 0, 0]]);
        assert_eq!(census.indices(&census.palette(2)), (vec![0, 1, 0], 0));
    }

    #[test]
    fn clusters_get_an_entry_each() {
        let pixels = [[0, 0, 0, 0], [2, 0, 0, 0], [200, 0, 10, 0], [200, 0, 14, 0], [0, 250, 0, 0]];
        let mut palette = Census::of(&pixels).palette(3);
        palette.sort_unstable();
        assert_eq!(palette, [[0, 250, 0], [1, 0, 0], [200, 0, 12]]);
    }

    #[test]
    fn a_gradient_is_quantised_closely_and_each_pixel_gets_its_nearest_entry() {
        let pixels = gradient();
        let census = Census::of(&pixels);
        let palette = census.palette(256);
        let mut total = 0;
        for (&[red, green, blue, _], index) in pixels.iter().zip(census.indices(&palette).0).step_by(7) {
            let error = distance([red, green, blue], palette[usize::from(index)]);
            assert_eq!(Some(error), palette.iter().map(|&entry| distance([red, green, blue], entry)).min());
            total += error;
        }
        // An even 16 x 16 grid over this plane of colours has a mean squared error of 52.5.
        assert!(f64::from(total) / (pixels.len() as f64 / 7.0) < 56.0, "{total}");
    }
}
