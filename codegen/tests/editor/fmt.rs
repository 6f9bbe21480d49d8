use formwork_codegen::editor::format;
use formwork_codegen::{Schemas, Target};

use super::{own_schemas, random_schemas};

fn laid_out(text: &str) -> String {
    let once = format("test.form", text).unwrap_or_else(|report| panic!("{report}\n{text}"));
    assert_eq!(format("test.form", &once).unwrap(), once, "a second run changes it:\n{text}");
    once
}

#[test]
fn an_untidy_schema_gets_the_style() {
    insta::assert_snapshot!(laid_out(include_str!("untidy.txt")));
}

#[test]
fn a_file_with_no_format_line_may_be_of_either_half() {
    assert_eq!(
        laid_out("struct A{x ?:[str;..=2]default[],y:f32 in - 1 ..  else warning}"),
        "struct A { x?: [str; ..=2] default [], y: f32 in -1.. else warning }\n"
    );
    assert_eq!(laid_out("type A<T>   =[T;prefix u8] ;"), "type A<T> = [T; prefix u8];\n");
    assert_eq!(
        laid_out("struct A{s:str[1],if s in\"a\"..{x:u8}}"),
        "struct A { s: str[1], if s in \"a\".. { x: u8 } }\n"
    );
    assert_eq!([laid_out(""), laid_out("\n\n// only  \n\n")], ["", "// only\n"]);
}

#[test]
fn line_ends_follow_the_first_line() {
    assert_eq!(laid_out("struct A {\r\nx: u8\n}"), "struct A {\r\n    x: u8,\r\n}\r\n");
}

#[test]
fn only_a_mistake_of_syntax_stops_it() {
    assert_eq!(
        laid_out("import \"absent.form\";struct A{x:Unknown}"),
        "import \"absent.form\";\nstruct A { x: Unknown }\n"
    );
    for text in ["struct A { x u8 }", "struct A { x: u8 } /* open", "struct A { x: u8 } #", "import \"a\""] {
        assert!(format("test.form", text).unwrap_err().diagnostics[0].span.is_some(), "{text}");
    }
}

/// Every space of the project's schemas, and of random ones, becomes other white space, or a comment.
#[test]
fn scrambled_schemas_keep_their_comments_and_their_meaning() {
    let mut random = fastrand::Rng::with_seed(1);
    for (path, text) in [own_schemas(), random_schemas()].concat() {
        // Messages quote the schema with its spaces and commas, and their lengths decide where the code's lines end.
        let rust = |text: &str| {
            let schemas = Schemas::from_text(&path, text).unwrap();
            let (output, names) =
                (schemas.emit(&[Target::Rust]), schemas.formats.iter().map(|schema| &schema.header().name));
            let code: String = names.map(|name| output.get(&format!("src/{name}.rs")).unwrap()).collect();
            code.replace([' ', '\n', ','], "")
        };
        for with_comments in [false, true] {
            let (mut scrambled, mut comments) = (String::new(), 0);
            for line in text.lines() {
                let (code, rest) = line.split_at(line.find(['"', '/']).unwrap_or(line.len()));
                for c in code.chars() {
                    match if c == ' ' { random.usize(..if with_comments { 24 } else { 20 }) } else { 19 } {
                        0 => scrambled += "\n",
                        1 => scrambled += "\n\n\n\t",
                        2 => scrambled += "   ",
                        kind @ 20.. => {
                            comments += 1;
                            let [open, close] =
                                [[" //", "\n"], ["\n//", "\n\n"], [" /*", "*/ "], ["\n/*\n", "*/"]][kind - 20];
                            scrambled += &format!("{open} note {comments}.{close}");
                        }
                        _ => scrambled.push(c),
                    }
                }
                scrambled += &format!("{rest}\n");
            }
            let after = laid_out(&scrambled);
            let notes = after.split(" note ").skip(1).filter_map(|rest| rest.split('.').next()?.parse::<usize>().ok());
            assert!(notes.eq(1..=comments), "{} loses a comment", path.display());
            assert!(with_comments || rust(&after) == rust(&text), "{} changes its meaning", path.display());
        }
    }
}
