//! What must hold of the repository itself.

use formwork_codegen::{Schemas, Target};
use formwork_tests::repository;

#[test]
fn generated_is_up_to_date() {
    let output = Schemas::load([repository("schemas")]).unwrap().emit(Target::ALL).exclusive(true);
    let stale = output.changes(&repository("generated")).unwrap();
    assert!(stale.is_empty(), "generated/ is stale, so run `cargo regen`: {stale:?}");
}

#[test]
fn the_generator_and_the_runtime_name_no_format() {
    let mut paths = vec![repository("codegen/src"), repository("runtime/src")];
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap().to_lowercase();
        for format in formwork_formats::FORMATS {
            assert!(!text.contains(format.name), "{} names {}", path.display(), format.name);
        }
    }
}
