//! Working out each checksum.

use super::Checksum;
use crate::Result;

impl Checksum {
    /// The checksum of `bytes`.
    pub fn of(self, bytes: &[u8]) -> u32 {
        self.compute(&[bytes])
    }

    /// The checksum of several runs of bytes. It fails only in a build without this module.
    pub(in crate::binary) fn of_parts(self, parts: &[&[u8]]) -> Result<u32> {
        Ok(self.compute(parts))
    }

    fn compute(self, parts: &[&[u8]]) -> u32 {
        macro_rules! catalogued {
            ($width:ty, $algorithm:ident) => {{
                static CRC: crc::Crc<$width> = crc::Crc::<$width>::new(&crc::$algorithm);
                let mut digest = CRC.digest();
                parts.iter().for_each(|part| digest.update(part));
                digest.finalize().into()
            }};
        }
        let bytes = || parts.iter().copied().flatten().map(|&byte| u32::from(byte));
        match self {
            Self::Crc32 => {
                let mut hasher = crc32fast::Hasher::new();
                parts.iter().for_each(|part| hasher.update(part));
                hasher.finalize()
            }
            Self::Adler32 => {
                let mut hasher = simd_adler32::Adler32::new();
                parts.iter().for_each(|part| hasher.write(part));
                hasher.finish()
            }
            Self::Crc32c => catalogued!(u32, CRC_32_ISCSI),
            Self::Crc16Arc => catalogued!(u16, CRC_16_ARC),
            Self::Crc16Ccitt => catalogued!(u16, CRC_16_IBM_3740),
            Self::Crc16Modbus => catalogued!(u16, CRC_16_MODBUS),
            Self::Crc16Xmodem => catalogued!(u16, CRC_16_XMODEM),
            Self::Crc8 => catalogued!(u8, CRC_8_SMBUS),
            Self::Sum8 | Self::Sum16 | Self::Sum32 => {
                bytes().fold(0, u32::wrapping_add) & u32::MAX >> (32 - self.bits())
            }
            Self::Xor8 => bytes().fold(0, |total, byte| total ^ byte),
            Self::Words { wide, big } => {
                let last = if wide { 3 } else { 1 };
                let shift = |index: usize| 8 * if big { last - (index & last) } else { index & last };
                let total =
                    bytes().enumerate().fold(0u32, |total, (index, byte)| total.wrapping_add(byte << shift(index)));
                total & u32::MAX >> (32 - self.bits())
            }
            Self::Crc { poly, init, xor, reflected, .. } => {
                // The register is kept in the highest bits, so that one loop serves every width.
                let spare = 32 - self.bits();
                let step = |register: u32, _| register << 1 ^ if register >> 31 == 1 { poly << spare } else { 0 };
                let table: [u32; 256] = std::array::from_fn(|byte| (0..8).fold((byte as u32) << 24, step));
                let bytes = bytes().map(|byte| if reflected { byte.reverse_bits() >> 24 } else { byte });
                let register =
                    bytes.fold(init << spare, |register, byte| register << 8 ^ table[(register >> 24 ^ byte) as usize]);
                (if reflected { register.reverse_bits() } else { register >> spare }) ^ xor
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_algorithm_gives_its_catalogued_check_value() {
        let checks =
            [0xCBF43926, 0xE3069283, 0xBB3D, 0x29B1, 0x4B37, 0x31C3, 0xF4, 0x091E01DE, 0xDD, 0x1DD, 0x1DD, 0x31];
        assert_eq!(Checksum::ALL.iter().map(|algorithm| algorithm.of(b"123456789")).collect::<Vec<_>>(), checks);
    }

    #[test]
    fn a_crc_by_its_parameters_gives_the_catalogued_check_value() {
        use crc::*;
        macro_rules! assert_same {
            ($($known:ident),*) => {$(
                let (poly, init, xor) = ($known.poly.into(), $known.init.into(), $known.xorout.into());
                let crc = Checksum::Crc { bits: $known.width, poly, init, xor, reflected: $known.refin };
                assert_eq!(u64::from(crc.of(b"123456789")), u64::from($known.check), stringify!($known));
            )*};
        }
        assert_same!(CRC_5_USB, CRC_7_MMC, CRC_16_RIELLO, CRC_16_GENIBUS, CRC_16_KERMIT, CRC_8_ROHC);
    }

    #[test]
    fn a_short_last_word_is_filled_with_zeros() {
        assert_eq!(Checksum::Words { wide: true, big: true }.of(&[0xFF, 0, 0, 1, 2, 3]), 0x0103_0001);
        assert_eq!(Checksum::Words { wide: false, big: false }.of(&[1, 0xFF, 2, 3, 4]), 0x0207);
    }
}
