//! What must hold of the repository itself.

use std::path::PathBuf;

use formwork_codegen::{Schemas, Target};
use formwork_runtime::Format;
use formwork_tests::repository;

#[test]
fn generated_is_up_to_date() {
    let output = Schemas::load([repository("schemas")]).unwrap().emit(Target::ALL).exclusive(true);
    let stale = output.changes(&repository("generated")).unwrap();
    assert!(stale.is_empty(), "generated/ is stale, so run `cargo regen`: {stale:?}");
}

/// Each file under a folder of the repository, with its text.
fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    let (mut paths, mut files) = (vec![repository(folder)], Vec::new());
    while let Some(path) = paths.pop() {
        match path.read_dir() {
            Ok(entries) => paths.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => files.push((path.clone(), std::fs::read_to_string(path).unwrap())),
        }
    }
    files
}

#[test]
fn the_generator_and_the_runtime_name_no_format() {
    for (path, text) in [sources("codegen/src"), sources("runtime/src")].concat() {
        for format in formwork_formats::FORMATS {
            assert!(!text.to_lowercase().contains(format.name), "{} names {}", path.display(), format.name);
        }
    }
}

#[test]
fn a_stage_imports_only_earlier_stages() {
    // Each stage with what the crate's root re-exports from it. The last three do not use one another.
    // `editor` comes after them all.
    let stages: [&[&str]; 6] = [
        &["syntax", "Header"],
        &["model", "Schema", "binary", "json"],
        &["check", "Schemas"],
        &["emit", "Change", "Output", "Target"],
        &["interpret", "inspect"],
        &["diff"],
    ];
    for (index, stage) in stages.iter().enumerate() {
        let later: Vec<_> = (stages.iter().enumerate().skip(index.min(3)).filter(|(other, _)| *other != index))
            .flat_map(|(_, names)| names.iter())
            .chain(&["editor"])
            .collect();
        for (path, text) in sources(&format!("codegen/src/{}", stage[0])) {
            let code: String = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
            for rest in code.split("crate::").skip(1) {
                let names = match rest.strip_prefix('{') {
                    Some(list) => list.split('}').next(),
                    None => rest.split(|c: char| !c.is_alphanumeric()).next(),
                };
                for name in names.unwrap().split(',').map(str::trim) {
                    assert!(!later.contains(&&name), "{} imports `{name}`", path.display());
                }
            }
        }
    }
}

/// A package can hold no file from outside its folder, so each has a copy.
#[test]
fn every_published_package_has_the_licence() {
    let mut published = 0;
    for folder in repository("").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if std::fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|text| !text.contains("publish = false")) {
            let copy = std::fs::read_to_string(folder.join("LICENSE")).unwrap_or_default();
            assert!(copy == text("LICENSE"), "copy LICENSE to {}", folder.display());
            published += 1;
        }
    }
    assert!(published >= 7);
}

/// `cargo test` runs that example.
#[test]
fn the_page_on_codecs_shows_its_example() {
    assert_eq!(blocks("docs/own-codec.md", "form"), [text("examples/own_codec.form")]);
    let shown = blocks("docs/own-codec.md", "rust").join("\n");
    assert!(shown.contains("fn main") && text("examples/own_codec.rs").contains(&shown));
}

#[test]
fn the_dump_on_the_page_on_new_files_builds_its_picture() {
    use formwork_formats::qgf::{Compression, Frame, Image, PixelFormat};
    let built = Image::from_dump(&blocks("docs/new-file.md", "json")[0], &Default::default()).unwrap();
    let stripes = Frame { compression: Compression::Rle, ..Frame::new(PixelFormat::Mono2, vec![0x55; 8]) };
    assert_eq!(built.to_bytes().unwrap(), Image::new(8, 8, vec![stripes]).to_bytes().unwrap());
}

fn text(path: &str) -> String {
    std::fs::read_to_string(repository(path)).unwrap()
}

/// The code of a page that is in `language`.
fn blocks(page: &str, language: &str) -> Vec<String> {
    text(page).split(&format!("```{language}\n")).skip(1).map(|rest| rest.split("```").next().unwrap().into()).collect()
}
