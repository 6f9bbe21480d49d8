//! Generated code against the interpreter.

use formwork_codegen::interpret::{Interpreter, View};
use formwork_runtime::{Bytes, FormatInfo, Options};

use crate::hex;
use crate::mutate::{Rng, damaged};

/// One format, read and written in both ways.
pub struct Pair<'a> {
    /// Its generated code.
    pub generated: &'a FormatInfo,
    /// Its schema.
    pub interpreter: Interpreter<'a>,
    /// What both read with.
    pub options: Options,
}

impl<'a> Pair<'a> {
    /// A pair with the default options.
    pub fn new(generated: &'a FormatInfo, interpreter: Interpreter<'a>) -> Self {
        assert_eq!(generated.name, interpreter.name());
        Self { generated, interpreter, options: Options::default() }
    }

    /// Asserts that both give the same dump, bytes, warnings and errors, to the letter. Says whether the file is valid.
    pub fn assert_agree(&self, name: &str, bytes: &[u8]) -> bool {
        let Self { generated, interpreter, options } = self;
        let place = || format!("{} on {name}, which begins {}", generated.name, hex(&bytes[..bytes.len().min(300)]));
        let bytes = Bytes::copy_from_slice(bytes);
        assert_eq!(interpreter.detect(&bytes), (generated.detect)(&bytes), "detect: {}", place());

        let verdict = (generated.validate)(bytes.clone(), options);
        assert_eq!(interpreter.validate(&bytes, options), verdict, "validate: {}", place());

        let inspection = interpreter.inspect(&bytes, options, &View::default());
        let faults: Vec<_> = inspection.faults.into_iter().map(|fault| fault.error).collect();
        let inspected = if faults.is_empty() { Ok(inspection.warnings) } else { Err(faults) };
        assert_eq!(inspected, verdict, "inspect: {}", place());

        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        let outcome = (generated.dump)(bytes.clone(), options, &mut theirs);
        assert_eq!(interpreter.dump(&bytes, options, &mut ours), outcome, "dump: {}", place());
        if ours != theirs {
            let same = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
            let around = |dump: &[u8]| {
                String::from_utf8_lossy(&dump[same.saturating_sub(200)..dump.len().min(same + 200)]).into_owned()
            };
            panic!("dump: {}\n--- interpreted\n{}\n--- generated\n{}", place(), around(&ours), around(&theirs));
        }
        if outcome.is_ok() {
            let rewritten = interpreter.open(&bytes, options).and_then(|document| document.to_bytes());
            assert!(rewritten == (generated.rewrite)(bytes, options), "rewrite: {rewritten:?} for {}", place());
            self.assert_builds_alike(&String::from_utf8(ours).unwrap());
        }
        verdict.is_ok()
    }

    /// Asserts that both build the same bytes from a dump, or refuse it with the same error. Gives the bytes.
    pub fn assert_builds_alike(&self, dump: &str) -> Option<Vec<u8>> {
        let (ours, theirs) = (self.interpreter.build(dump, &self.options), (self.generated.build)(dump, &self.options));
        let shown = |outcome: &Result<Vec<u8>, _>| {
            outcome.as_deref().map(|bytes| hex(&bytes[..bytes.len().min(300)])).map_err(Clone::clone)
        };
        let start: String = dump.chars().take(3000).collect();
        assert!(
            ours == theirs,
            "{}: interpreted {:?}, generated {:?}, from {start}",
            self.generated.name,
            shown(&ours),
            shown(&theirs)
        );
        ours.ok()
    }

    /// The same for `rounds` truncations of a file and as many mutations. Gives how many of them are valid.
    pub fn assert_agree_when_damaged(&self, name: &str, bytes: &[u8], rounds: usize) -> usize {
        let mut rng = Rng::with_seed(bytes.len() as u64);
        let mut valid = 0;
        for round in 0..rounds.min(bytes.len()) {
            let length = if rounds >= bytes.len() { round } else { rng.usize(..bytes.len()) };
            valid += usize::from(self.assert_agree(&format!("{length} bytes of {name}"), &bytes[..length]));
        }
        for round in 0..rounds {
            valid += usize::from(self.assert_agree(&format!("mutation {round} of {name}"), &damaged(bytes, &mut rng)));
        }
        valid
    }
}

/// `usual`, times `FORMWORK_ROUNDS` if that is set.
pub fn rounds(usual: usize) -> usize {
    usual * std::env::var("FORMWORK_ROUNDS").map_or(1, |factor| factor.parse().expect("FORMWORK_ROUNDS is a number"))
}
