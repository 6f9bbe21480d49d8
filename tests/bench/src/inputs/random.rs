//! Repeatable numbers, IDs and pixel art.

/// A linear congruential generator.
#[derive(Default)]
pub struct Random(u64);

impl Random {
    fn next(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 32) as u32
    }

    /// A number less than `limit`.
    pub fn below(&mut self, limit: usize) -> usize {
        self.next() as usize % limit
    }

    /// So many bytes of noise.
    pub fn bytes(&mut self, length: usize) -> Vec<u8> {
        (0..length).map(|_| self.next() as u8).collect()
    }

    /// A UUID in capitals.
    pub fn uuid(&mut self) -> String {
        let [a, b, c, d] = [(); 4].map(|()| self.next());
        format!("{a:08X}-{:04X}-{:04X}-{:04X}-{:04X}{d:08X}", b >> 16, b & 0xFFFF, c >> 16, c & 0xFFFF)
    }

    /// Palette positions below `colors`, in patches: each row is the one above with some short runs repainted.
    pub fn patches(&mut self, width: usize, height: usize, colors: usize) -> Vec<u8> {
        let mut row = vec![0; width];
        let mut picture = Vec::with_capacity(width * height);
        for _ in 0..height {
            for _ in 0..width.div_ceil(24) {
                let start = self.below(width);
                let end = width.min(start + 1 + self.below(12));
                row[start..end].fill(self.below(colors) as u8);
            }
            picture.extend_from_slice(&row);
        }
        picture
    }

    /// Opaque RGBA pixel art of 32 colours.
    pub fn sprite(&mut self, width: usize, height: usize) -> Vec<u8> {
        self.picture(width, height, 32)
    }

    /// Opaque RGBA patches of so many colours.
    pub fn picture(&mut self, width: usize, height: usize, colors: usize) -> Vec<u8> {
        let palette: Vec<_> = (0..colors).map(|_| (self.next() | 0xFF << 24).to_le_bytes()).collect();
        self.patches(width, height, colors).into_iter().flat_map(|at| palette[usize::from(at)]).collect()
    }
}
