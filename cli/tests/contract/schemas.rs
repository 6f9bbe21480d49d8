use std::fs;

use crate::formwork;

fn project() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("schemas")).unwrap();
    for name in ["one", "two"] {
        let schema = format!("format {name} {{ endian: big, root: File }} struct File {{ value: u8 }}");
        fs::write(folder.path().join(format!("schemas/{name}.form")), schema).unwrap();
    }
    folder
}

#[test]
fn check_mode_writes_nothing_and_fails_until_the_output_is_fresh() {
    let folder = project();
    let (run, path) = (|arguments| formwork(folder.path(), arguments, b""), |name| folder.path().join(name));
    assert_eq!((run("generate --check").status, path("generated").exists()), (1, false));
    assert_eq!([run("generate").status, run("generate --check").status], [0, 0]);
    assert_eq!(run("generate").text(), "generated is up to date with 2 formats\n");

    let module = fs::read_to_string(path("generated/src/one.rs")).unwrap();
    fs::write(path("generated/src/one.rs"), module.replace("u8", "u16")).unwrap();
    fs::remove_file(path("schemas/two.form")).unwrap();
    let stale = run("generate --check --target rust");
    assert_eq!(stale.status, 1);
    assert!(
        stale.stderr.contains("one.rs is stale") && stale.stderr.contains("two.rs is left over"),
        "{}",
        stale.stderr
    );
    assert_eq!(run("generate").status, 0);
    assert_eq!(
        (fs::read_to_string(path("generated/src/one.rs")).unwrap(), path("generated/src/two.rs").exists()),
        (module, false)
    );
}

#[test]
fn a_generated_file_is_repaired_even_when_it_has_lost_its_notice() {
    let folder = project();
    let run = |arguments| formwork(folder.path(), arguments, b"").status;
    run("generate");
    for name in ["src/one.rs", "src/lib.rs", "markdown/two.md"] {
        let path = folder.path().join("generated").join(name);
        let fresh = fs::read(&path).unwrap();
        fs::write(&path, "<<<<<<< broken").unwrap();
        assert_eq!([run("generate --check"), run("generate")], [1, 0], "{name}");
        assert_eq!(fs::read(&path).unwrap(), fresh);
    }
}

#[test]
fn generating_one_schema_leaves_the_others_and_hand_written_files_alone() {
    let folder = project();
    let (run, path) = (|arguments| formwork(folder.path(), arguments, b""), |name| folder.path().join(name));
    run("generate");
    fs::write(path("generated/src/mine.rs"), "// mine").unwrap();
    assert_eq!([run("generate schemas/one.form").status, run("generate --check").status], [0, 0]);

    fs::create_dir_all(path("crate/src")).unwrap();
    fs::write(path("crate/Cargo.toml"), "[package]").unwrap();
    fs::write(path("crate/src/lib.rs"), "// mine").unwrap();
    fs::write(path("crate/src/two.rs"), "// mine").unwrap();
    assert_eq!(run("generate schemas/one.form -o crate").status, 0);
    let refused = run("generate -o crate");
    assert!(refused.status == 1 && refused.stderr.contains("two.rs was not generated"), "{}", refused.stderr);
    assert_eq!(["crate/src/lib.rs", "crate/src/two.rs"].map(|name| fs::read(path(name)).unwrap()), [b"// mine"; 2]);
}

#[test]
fn a_mistake_in_any_schema_is_shown_and_nothing_is_generated() {
    let folder = project();
    fs::write(folder.path().join("schemas/two.form"), "struct File {\n    value: u8x, // \x1b[2J\n}").unwrap();
    for command in ["check", "generate"] {
        let run = formwork(folder.path(), command, b"");
        assert_eq!((run.status, run.text()), (1, ""));
        assert!(run.stderr.contains("two.form:2:12") && run.stderr.contains("did you mean `u8`?"), "{}", run.stderr);
        assert!(!run.stderr.contains('\x1b'));
    }
    assert!(!folder.path().join("generated").exists());
}

#[test]
fn fmt_lays_out_in_place_and_leaves_a_broken_schema_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (path, tidy) = (|name: &str| folder.path().join("schemas").join(name), "struct B { x: u8 } // kept\n");
    std::fs::create_dir(path("")).unwrap();
    std::fs::write(path("a.form"), "struct A { x u8 }").unwrap();
    std::fs::write(path("b.form"), "struct B{x:u8}// kept").unwrap();
    let texts = || ["a.form", "b.form"].map(|name| std::fs::read_to_string(path(name)).unwrap());

    let (before, run) = (texts(), formwork(folder.path(), "fmt --check schemas/b.form", b""));
    assert!(run.status == 1 && run.stderr.contains("b.form:1: this is not laid out") && texts() == before);
    let run = formwork(folder.path(), "fmt", b"");
    assert!(run.status == 1 && run.stderr.contains("a.form:1:12"), "{}", run.stderr);
    assert_eq!(texts(), [&before[0], tidy]);
    let run = formwork(folder.path(), "fmt --check schemas/b.form", b"");
    assert_eq!((run.status, run.text(), &*run.stderr), (0, "", ""));
    assert_eq!(formwork(folder.path(), "fmt -", before[1].as_bytes()).text(), tidy);
    assert_eq!(formwork(folder.path(), "fmt absent.form", b"").status, 1);
}
