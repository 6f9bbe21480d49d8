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
}
