use std::fs;

use formwork_tests::{fixture, repository};

use crate::{Run, formwork};

const SAMPLES: [(&str, &str); 6] = [
    ("pixquare", "complete.px"),
    ("voidsprite", "v1.voidsn"),
    ("voidsprite", "v7.voidsn"),
    ("qgf", "animation.qgf"),
    ("pxnt", "indexed.pxnt"),
    ("glaxnimate", "v8.rawr"),
];

fn in_fixtures(arguments: &str, stdin: &[u8]) -> Run {
    formwork(&repository("fixtures"), arguments, stdin)
}

#[test]
fn a_file_goes_through_standard_input_and_output_and_comes_back() {
    for (format, name) in SAMPLES {
        let bytes = fixture(&format!("{format}/{name}"));
        let dump = in_fixtures("dump -", &bytes);
        assert!(dump.text().contains(&format!("\"$format\": \"{format}\"")), "{name}: {}", dump.stderr);
        assert!(in_fixtures("build - -o -", &dump.stdout).stdout == bytes, "{name}");
    }
}

#[test]
fn content_decides_the_format_and_then_the_extension() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    write("wrong.px", &fixture("qgf/still.qgf"));
    write("UPPER.PXNT", &fixture("pxnt/invalid/1000.pxnt"));
    write("notes.txt", b"\x01 begins like voidsprite 1");
    let run = formwork(folder.path(), "validate wrong.px UPPER.PXNT notes.txt missing.px", b"");
    assert_eq!(run.status, 1);
    assert_eq!(run.text(), "wrong.px: ok (qgf)\nUPPER.PXNT: invalid\nnotes.txt: invalid\nmissing.px: invalid\n");
    let errors: Vec<_> = run.stderr.lines().collect();
    assert!(
        errors[0].starts_with("error: UPPER.PXNT: magic at offset 0") && errors[0].ends_with("(code 1000)"),
        "{errors:?}"
    );
    assert!(
        errors[1].contains("no known format") && errors[1].contains("glaxnimate, pixquare, pxnt, qgf, voidsprite"),
        "{errors:?}"
    );
    assert!(errors[2].starts_with("error: cannot read missing.px"), "{errors:?}");
    assert_eq!(formwork(folder.path(), "validate wrong.px --format pixquare", b"").status, 1);
}

#[test]
fn a_warning_is_a_success() {
    let run = in_fixtures("validate pxnt/misplaced.pxnt", b"");
    assert_eq!((run.status, run.text()), (0, "pxnt/misplaced.pxnt: ok (pxnt, 1 warning)\n"));
    assert!(run.stderr.starts_with("warning: pxnt/misplaced.pxnt: footer_size at offset 79"), "{}", run.stderr);
}

#[test]
fn a_bad_dump_is_refused_with_its_path_and_the_old_file_stays() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("out.px"), "old").unwrap();
    let dump = in_fixtures("dump pixquare/old.px", b"").text().replace("\"duration\"", "\"duraton\\u001b\"");
    let run = formwork(folder.path(), "build - -o out.px", dump.as_bytes());
    assert_eq!(run.status, 1);
    assert!(run.stderr.contains(r"layers[0].frames[0].duraton\u{1b} at line"), "{}", run.stderr);
    assert!(run.stderr.contains("did you mean `duration`?"), "{}", run.stderr);
    assert_eq!(fs::read(folder.path().join("out.px")).unwrap(), b"old");
}

#[test]
fn each_limit_has_a_flag_that_its_refusal_names() {
    let empty_layers = [1, 0, 0, 0, 0, 0, 0, 0, 0, 3, 0, 0, 0];
    let artwork = fixture("pixquare/complete.px");
    for (flag, too_low, enough, bytes) in [
        ("--max-block", "15", "16", &*artwork),
        ("--max-total", "71", "1K", &artwork),
        ("--max-depth", "2", "9", &artwork),
        ("--max-empty-items", "2", "3", &empty_layers),
    ] {
        let refused = in_fixtures(&format!("validate - {flag} {too_low}"), bytes);
        assert!(refused.status == 1 && refused.stderr.contains(&format!("raise it with {flag}")), "{}", refused.stderr);
        assert_eq!(in_fixtures(&format!("validate - {flag} {enough}"), bytes).status, 0, "{flag}");
    }
}
