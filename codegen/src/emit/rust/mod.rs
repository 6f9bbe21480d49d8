//! Rust readers and writers.

pub(super) mod binary;
pub(super) mod json;
pub(crate) mod text;

use super::NOTICE;
use super::code::Code;
use crate::Schema;
use crate::model::names::{type_name, value_name};

/// The `lib.rs` that makes a crate of the generated modules. It is laid out as rustfmt would leave it.
pub(super) fn crate_root(formats: &[Schema]) -> String {
    let mut code = Code::new("    ");
    let headers = || formats.iter().map(Schema::header);
    let gate = |code: &mut Code, feature: &Option<String>| {
        if let Some(feature) = feature {
            code.line(format!("#[cfg(feature = {feature:?})]"));
        }
    };
    code.line(format!("// {NOTICE}\n\n//! Readers and writers, one module a format.\n"));
    code.line("pub use formwork_runtime::{self as runtime, Bytes, Error, Limits, Options, Result, f16};");
    for header in headers() {
        code.gap();
        text::doc_comment(&mut code, &header.docs, &format!("The `{}` format.", header.name));
        gate(&mut code, &header.feature);
        code.line(format!("#[rustfmt::skip]\npub mod {};", value_name(&header.name)));
    }
    code.line(
        "\n/// Every format that is compiled in.\n#[rustfmt::skip]\npub const FORMATS: &[runtime::FormatInfo] = &[",
    );
    code.indented(|code| {
        for header in headers() {
            gate(code, &header.feature);
            let (module, root) = (value_name(&header.name), type_name(&header.root));
            code.line(format!("runtime::FormatInfo::of::<crate::{module}::{root}>(),"));
        }
    });
    code.line("];");
    code.finish()
}
