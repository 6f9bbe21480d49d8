//! The layouts of `schemas.txt`, each through its generated code and through the interpreter.

mod edits;
mod exact;
mod messages;
mod work;

use formwork_codegen::Schemas;
use formwork_codegen::interpret::Interpreter;
use formwork_runtime::{Error, FormatInfo, Options};
use formwork_tests::differential::Pair;
use serde_json::Value;

include!(concat!(env!("OUT_DIR"), "/hard.rs"));

/// One of the layouts. Each method asserts that generated code and the interpreter agree.
struct Layout {
    schemas: Schemas,
    generated: &'static FormatInfo,
    options: Options,
}

fn layout(name: &str) -> Layout {
    let (text, generated) = LAYOUTS.iter().find(|(_, generated)| generated.name == name).unwrap();
    Layout { schemas: Schemas::from_text(name, *text).unwrap(), generated, options: Options::default() }
}

impl Layout {
    fn pair(&self) -> Pair<'_> {
        Pair { options: self.options, ..Pair::new(self.generated, Interpreter::new(&self.schemas.formats[0])) }
    }

    fn dump(&self, bytes: &[u8]) -> Result<Value, Error> {
        self.pair().assert_agree("the file", bytes);
        let mut text = Vec::new();
        (self.generated.dump)(bytes.to_vec().into(), &self.options, &mut text)?;
        Ok(serde_json::from_slice(&text).unwrap())
    }

    fn build(&self, mut dump: Value) -> Result<Vec<u8>, Error> {
        dump["$format"] = self.generated.name.into();
        let text = dump.to_string();
        self.pair().assert_builds_alike(&text).map_or_else(|| (self.generated.build)(&text, &self.options), Ok)
    }

    /// The file with another value for one of the root's fields.
    fn edit(&self, bytes: &[u8], field: &str, value: Value) -> Result<Vec<u8>, Error> {
        let mut dump = self.dump(bytes).unwrap();
        dump[field] = value;
        self.build(dump)
    }

    #[track_caller]
    fn assert_exact(&self, bytes: &[u8]) {
        assert_eq!(self.build(self.dump(bytes).unwrap()).unwrap(), bytes, "through a dump");
        assert_eq!((self.generated.rewrite)(bytes.to_vec().into(), &self.options).unwrap(), bytes);
    }
}
