//! Seeded changes to files and to dumps.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
pub use fastrand::Rng;
use serde_json::Value;

/// `bytes` with one to three kinds of damage.
pub fn damaged(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..rng.usize(1..=3) {
        let at = rng.usize(..bytes.len().max(1));
        let run = at..bytes.len().min(at + rng.usize(1..=8));
        match (rng.u8(..10), bytes.get_mut(at)) {
            (0..=2, Some(byte)) => *byte ^= 1 << rng.u8(..8),
            (3..=4, Some(byte)) => *byte = byte.wrapping_add_signed(rng.i8(-2..=2)),
            (5, Some(byte)) => *byte = rng.u8(..),
            (6, _) => bytes[run].fill(if rng.bool() { 0 } else { 0xFF }),
            (7, _) => _ = bytes.drain(run),
            (8, _) => _ = bytes.splice(at..at, bytes[run].to_vec()),
            _ => bytes.push(rng.u8(..)),
        }
    }
    bytes
}

/// Changes one value anywhere in a dump to another of the same JSON type.
pub fn edit(dump: &mut Value, rng: &mut Rng) {
    match dump {
        Value::Null => {}
        Value::Bool(truth) => *truth = !*truth,
        Value::Number(number) => {
            let old = number.as_i64().unwrap_or(0);
            let new =
                [0, 1, old.saturating_sub(1), old.saturating_add(1), rng.i64(..) >> rng.u32(24..64), rng.i64(0..256)];
            *dump = new[rng.usize(..new.len())].into();
        }
        Value::String(text) => *text = edited_string(text, rng),
        Value::Array(items) if items.is_empty() => {}
        Value::Array(items) => {
            let (at, other) = (rng.usize(..items.len()), rng.usize(..items.len()));
            match rng.u8(..8) {
                0 => _ = items.remove(at),
                1 => items.insert(other, items[at].clone()),
                2 => items.swap(at, other),
                _ => edit(&mut items[at], rng),
            }
        }
        Value::Object(members) => {
            let keys: Vec<_> = members.keys().filter(|key| *key != "$format" && *key != "kind").cloned().collect();
            match rng.choice(&keys) {
                Some(key) if rng.u8(..16) == 0 => _ = members.shift_remove(key),
                Some(key) => edit(&mut members[key], rng),
                None => {}
            }
        }
    }
}

fn edited_string(text: &str, rng: &mut Rng) -> String {
    match STANDARD.decode(text) {
        Ok(bytes) if !bytes.is_empty() && rng.u8(..4) > 0 => STANDARD.encode(damaged(&bytes, rng)),
        _ => {
            let length = if rng.u8(..8) == 0 { rng.usize(100..300) } else { rng.usize(..8) };
            (0..length)
                .map(|_| if rng.u8(..8) == 0 { ['\0', 'é', '😀', '\n'][rng.usize(..4)] } else { rng.alphanumeric() })
                .collect()
        }
    }
}
