//! The checker and the Rust emitter of binary formats.

use std::path::Path;

use formwork_codegen::{Schemas, Target};

const FORMAT: &str = "format test { endian: little, root: Root }";

fn repository(path: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

#[test]
fn mistakes() {
    insta::glob!("mistakes/*.form", |path| {
        let report = Schemas::from_text(path.file_name().unwrap(), std::fs::read(path).unwrap()).unwrap_err();
        insta::assert_snapshot!(report.to_string());
    });
}

/// The schemas of the language tests, which compile and run what is snapshotted here.
#[test]
fn rust() {
    let features = ["arrays", "checks", "checksums", "codecs", "conditions", "derived", "enums", "first_fit"];
    for name in features.into_iter().chain(["names", "offsets", "placement", "regions", "reuse", "unions", "values"]) {
        let output =
            Schemas::load([repository(&format!("tests/language/schemas/{name}.form"))]).unwrap().emit(&[Target::Rust]);
        insta::assert_snapshot!(name, output.get(&format!("src/{name}.rs")).unwrap());
    }
}

#[test]
fn the_examples_in_the_manual_pass_the_checker() {
    let page = |name| std::fs::read_to_string(repository("docs").join(name)).unwrap();
    let manual = page("language.md") + &page("harder-layouts.md");
    let examples: Vec<_> = manual.split("```form\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(examples.len() > 10);
    for example in examples {
        let text =
            if example.contains("\nformat ") { example.into() } else { format!("{example}{FORMAT} struct Root {{}}") };
        Schemas::from_text("language.md", text).unwrap().emit(Target::ALL);
    }
}

#[test]
fn the_readme_shows_what_its_schema_gives() {
    let readme = std::fs::read_to_string(repository("README.md")).unwrap();
    let block = |language: &str| readme.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
    let output = Schemas::from_text("README.md", block("form")).unwrap().emit(&[Target::Rust]);
    assert_eq!(block("rust"), output.get("src/tags.rs").unwrap());
}

#[test]
fn imports_are_found_beside_their_file_and_may_not_loop() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::create_dir(folder.path().join("parts")).unwrap();
    write(
        "main.form",
        &format!(r#"import "parts/a.form"; import "parts/b.form"; {FORMAT} struct Root {{ a: A, b: B }}"#),
    );
    write("parts/a.form", r#"import "b.form"; struct A { b: B }"#);
    write("parts/b.form", "struct B { value: u8 }");
    assert_eq!(Schemas::load([folder.path()]).unwrap().sources.paths().count(), 3);

    write("parts/b.form", r#"import "../main.form"; import "none.form"; struct B { value: u8 }"#);
    let report = Schemas::load([folder.path()]).unwrap_err();
    let [cycle, missing] = &*report.diagnostics else { panic!("{report}") };
    assert!(
        cycle.message.ends_with("main.form makes a cycle") && missing.message.starts_with("cannot read"),
        "{report}"
    );
}

#[test]
fn what_grows_without_bound_is_refused() {
    let chain = |link: fn(usize) -> String| (1..3000).map(link).collect::<String>();
    let doubling = |link: fn(usize) -> String| (1..40).map(link).collect::<String>();
    let cases = [
        (format!("type T = {}u8{};", "[".repeat(5000), "; 1]".repeat(5000)), "nests more than 64 levels"),
        (format!("const T = {}1;", "1 + ".repeat(5000)), "nests more than 64 levels"),
        (format!("struct T {{ {} {} }}", "if true {".repeat(5000), "}".repeat(5000)), "nests more than 64 levels"),
        ("type T = [T; 1];".into(), "expands without end"),
        ("const T = T + 1;".into(), "expands without end"),
        ("layout L { use L } struct T { use L }".into(), "expands without end"),
        ("struct G<A> { g: [G<[A; rest]>; prefix u8] } struct T { g: G<u8> }".into(), "expands without end"),
        (
            "struct G<A> { a: [G<G<A>>; prefix u8], b: [G<[A; 1]>; prefix u8] } struct T { g: G<u8> }".into(),
            "expands without end",
        ),
        (chain(|n| format!("struct T{n} {{ t: [T{}; prefix u8] }}\n", n - 1)) + "struct T0 {}", "expands without end"),
        (doubling(|n| format!("const C{n} = C{0} + C{0};", n - 1)) + "const C0 = 1;", "expands without end"),
        (
            doubling(|n| format!("layout L{n} {{ use L{0}, use L{0} }}", n - 1))
                + "layout L0 { pad[1] } struct T { use L39 }",
            "expands without end",
        ),
        (doubling(|n| format!("fn f{n}(x: u8) = f{0}(x) + f{0}(x);", n - 1)) + "fn f0(x: u8) = x;", "is too large"),
    ];
    for (declarations, expected) in cases {
        let report = Schemas::from_text("test.form", format!("{FORMAT} struct Root {{}} {declarations}")).unwrap_err();
        assert!(report.diagnostics.iter().any(|mistake| mistake.message.contains(expected)), "{expected}: {report}");
    }
}

#[test]
fn a_damaged_schema_is_checked_and_emitted_without_a_panic() {
    let paths = ["schemas/qgf.form", "schemas/pxnt.form", "schemas/voidsprite.form"].map(repository);
    let small = repository("tests/language/schemas").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = small.filter(|path| !path.to_string_lossy().contains("json_")).chain(paths).collect();
    paths.sort();
    let (mut rng, mut sound) = (fastrand::Rng::with_seed(1), 0);
    for path in paths {
        let text = std::fs::read_to_string(&path).unwrap();
        let code: Vec<_> = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        let code = code.join("\n");
        let tokens: Vec<_> = code.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').collect();
        for _ in 0..100 {
            let (mut damaged, at) = (tokens.clone(), rng.usize(..tokens.len()));
            match rng.u8(..3) {
                0 => _ = damaged.remove(at),
                1 => damaged[at] = tokens[rng.usize(..tokens.len())],
                _ => damaged.swap(at, rng.usize(..tokens.len())),
            }
            match Schemas::from_text(&path, damaged.concat()) {
                Ok(schemas) => sound += schemas.emit(Target::ALL).files().count().min(1),
                Err(report) => assert!(report.to_string().ends_with("found")),
            }
        }
    }
    assert!(sound > 100);
}

#[test]
fn an_imported_format_in_another_byte_order_is_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("inner.form", "format inner { endian: big, root: Inner } struct Inner { value: u16 }");
    let warnings = |fields: &str| {
        write("main.form", &format!(r#"import "inner.form"; {FORMAT} struct Root {{ {fields} }}"#));
        let warnings = Schemas::load([folder.path().join("main.form")]).unwrap().warnings;
        warnings.into_iter().filter_map(|warning| warning.help).collect::<Vec<_>>()
    };
    assert_eq!(warnings("inner: Inner"), ["to keep its own, put `endian big` before it"]);
    assert!(warnings("endian big, inner: Inner").is_empty());
}
