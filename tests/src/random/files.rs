//! Finds files for a schema without the help of its writer.

use fastrand::Rng;
use formwork_codegen::interpret::Interpreter;
use formwork_runtime::{Bytes, ErrorKind, Options};

use super::values::byte;

const TRIES: usize = 12;

/// Random bytes, changed wherever the reader finds a fault. They may still have one.
pub fn guessed(interpreter: &Interpreter<'_>, options: &Options, rng: &mut Rng) -> Vec<u8> {
    let mut bytes: Vec<_> = (0..rng.usize(..24)).map(|_| byte(rng)).collect();
    for _ in 0..TRIES {
        let Err(faults) = interpreter.validate(&Bytes::copy_from_slice(&bytes), options) else { break };
        let (fault, length) = (&faults[0], bytes.len());
        let at = (fault.offset().unwrap_or(0) as usize).min(length);
        match fault.kind() {
            ErrorKind::Truncated if rng.bool() => bytes.extend((0..rng.usize(1..6)).map(|_| byte(rng))),
            ErrorKind::Invalid if fault.path().is_empty() && rng.u8(..4) > 0 => bytes.truncate(at),
            _ => {
                let near = at.saturating_sub(rng.usize(..2))..length.min(at + rng.usize(1..4));
                bytes[near].fill_with(|| if rng.bool() { 0 } else { byte(rng) });
            }
        }
    }
    bytes
}
