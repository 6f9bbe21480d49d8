//! Reads and edits a format whose compression Formwork does not know: `cargo run --example own_codec`

use formwork_runtime::CustomCodec;

include!(concat!(env!("OUT_DIR"), "/formwork.rs"));

static RUNS: CustomCodec = CustomCodec { name: "runs", decode, encode };

fn decode(stored: &[u8], most: usize) -> Result<Vec<u8>, String> {
    let mut plain = Vec::new();
    for pair in stored.chunks(2) {
        let &[count, byte] = pair else { return Err("the last count has no byte".into()) };
        let length = plain.len() + usize::from(count);
        if length > most {
            return Err(format!("the runs come to more than {most} bytes"));
        }
        plain.resize(length, byte);
    }
    Ok(plain)
}

fn encode(plain: &[u8]) -> Result<Vec<u8>, String> {
    let runs = plain.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(255));
    Ok(runs.flat_map(|run| [run.len() as u8, run[0]]).collect())
}

fn main() -> formwork_runtime::Result<()> {
    // Two rows of four pixels. Whatever wrote this file split a run that `encode` would not.
    let file = vec![4, 2, 4, 0, 5, 0xFF, 3, 0xFF];
    let mut mask = mask::Mask::from_bytes(file.clone())?;
    assert_eq!(mask.pixels.get()?[..], [0xFF; 8]);
    assert_eq!(mask.to_bytes()?, file);

    mask.pixels.set(vec![0; 8]);
    assert_eq!(mask.to_bytes()?, [4, 2, 2, 0, 8, 0]);
    println!("the edited file is {:?}", mask.to_bytes()?);
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
    assert_eq!(decode(&[9, 1], 8), Err("the runs come to more than 8 bytes".into()));
}
