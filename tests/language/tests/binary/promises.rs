//! The promises, for every schema.

use formwork_language_tests::*;
use formwork_runtime::Streamed;
use formwork_tests::promises::*;

fn keeps_its_promises<F: Streamed>() {
    let bytes = crate::bytes::<F>();
    assert_exact::<F>(F::NAME, &bytes);
    insta::assert_snapshot!(F::NAME, dump_text(&crate::sample::<F>()).unwrap());
    (0..bytes.len()).for_each(|length| _ = assert_safe::<F>(&bytes[..length]));
    assert!(assert_safe_when_damaged::<F>(&bytes, 1500, 1) > 0);
    assert!(assert_edits_survive::<F>(&bytes, 500, 2) > 20);
    formwork_tests::streams::assert_streams_alike::<F>(&bytes, 300);
}

macro_rules! schemas {
    ($($module:ident::$root:ident),* $(,)?) => {$(
        #[test]
        fn $module() {
            keeps_its_promises::<$module::$root>();
        }
    )*};
}

schemas!(
    arrays::Arrays,
    checks::Sheet,
    checksums::Packet,
    codecs::Image,
    conditions::Document,
    derived::Record,
    enums::Settings,
    first_fit::Document,
    log::Log,
    markers::Song,
    names::Self_,
    offsets::Archive,
    placement::Bank,
    regions::Tag,
    reuse::Tree,
    unions::Document,
    values::Values,
    varints::Message,
);
