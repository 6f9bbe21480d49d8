//! Rust readers and writers.

pub(super) mod binary;
#[cfg(feature = "json")]
pub(super) mod json;
pub(crate) mod text;

use super::NOTICE;
use super::code::Code;
use crate::model::names::{type_name, value_name};
use crate::{Derives, Schema};

pub(super) fn module(schema: &Schema) -> String {
    match schema {
        Schema::Binary(format) => binary::module(format),
        #[cfg(feature = "json")]
        Schema::Json(format) => json::module(format),
    }
}

/// Whether the runtime is sure to have `f16`, which comes with its dumps too.
fn has_f16(schema: &Schema) -> bool {
    !matches!(schema, Schema::Binary(format) if format.derives == Derives::None && !format.features.contains("f16"))
}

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
    let f16 = if formats.is_empty() || formats.iter().any(has_f16) { ", f16" } else { "" };
    code.line(format!("pub use formwork_runtime::{{self as runtime, Bytes, Error, Limits, Options, Result{f16}}};"));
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
