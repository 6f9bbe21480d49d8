//! The exported JSON Schema of each binary format, the one that schemars derives, `dump` and `build` all agree.

use std::collections::HashSet;

use formwork_formats::{pixquare, pxnt, qgf, voidsprite};
use formwork_runtime::schemars::{JsonSchema, schema_for};
use formwork_runtime::{Format, FormatInfo, Options};
use formwork_tests::{corpus, repository, without_wire};
use jsonschema::Validator;
use serde_json::{Value, json};

/// Everything that passes judgement on one format's dumps.
struct Judges {
    exported: Validator,
    derived: Validator,
    info: FormatInfo,
    loads: fn(&str) -> bool,
}

impl Judges {
    fn of<F: Format + JsonSchema>(schema: &str) -> Self {
        let schemas = formwork_codegen::Schemas::load([repository(schema)]).unwrap();
        let output = schemas.emit(&[formwork_codegen::Target::JsonSchema]);
        let exported = output.get(&format!("json-schema/{}.schema.json", F::NAME)).unwrap();
        Self {
            exported: jsonschema::draft202012::new(&serde_json::from_str(exported).unwrap()).unwrap(),
            derived: jsonschema::draft202012::new(schema_for!(F).as_value()).unwrap(),
            info: FormatInfo::of::<F>(),
            loads: |json| F::from_dump(json, &Options::default()).is_ok(),
        }
    }

    fn dump(&self, bytes: Vec<u8>) -> Value {
        let mut json = Vec::new();
        (self.info.dump)(bytes.into(), &Options::default(), &mut json).unwrap();
        serde_json::from_slice(&json).unwrap()
    }

    fn builds(&self, dump: &Value) -> Option<Vec<u8>> {
        (self.info.build)(&dump.to_string(), &Options::default()).ok()
    }

    /// Whether each of the two schemas accepts it. The derived one describes the Rust type, which has no `$format`.
    fn verdicts(&self, dump: &Value) -> [bool; 2] {
        let mut bare = dump.clone();
        bare.as_object_mut().unwrap().shift_remove("$format");
        [self.exported.is_valid(dump), self.derived.is_valid(&bare)]
    }

    fn accepts(&self, dump: &Value, name: &str) {
        assert_eq!([self.verdicts(dump), self.verdicts(&without_wire(dump))], [[true; 2]; 2], "{name}");
    }

    /// A schema may accept what `build` refuses only for a reason beyond one value, such as a failed check.
    fn agree_on_changes(&self, dump: &Value, seen: &mut HashSet<String>) {
        let mut refused = 0;
        for pointer in pointers(dump, "", "", seen) {
            for new in replacements(dump.pointer(&pointer).unwrap()) {
                let mut changed = dump.clone();
                let place = format!("{}: {pointer} = {new:.200}", self.info.name);
                *changed.pointer_mut(&pointer).unwrap() = new;
                let [exported, derived] = self.verdicts(&changed);
                assert_eq!(exported, derived, "the two schemas differ on {place}");
                match exported {
                    true => assert!((self.loads)(&changed.to_string()), "only the schemas accept {place}"),
                    false => assert!(self.builds(&changed).is_none(), "only `build` accepts {place}"),
                }
                refused += usize::from(!exported);
            }
        }
        assert!(refused > 0, "no change to {} is refused", self.info.name);
    }
}

/// The pointer of each value in a dump, but only one for those that end in the same two keys.
fn pointers(value: &Value, pointer: &str, pattern: &str, seen: &mut HashSet<String>) -> Vec<String> {
    let mut found = Vec::from_iter((pointer.is_empty() || seen.insert(pattern.into())).then(|| pointer.to_owned()));
    let kind = value["kind"].as_str().unwrap_or_default();
    // What an entry of an offset table refers to is beyond a schema.
    let is_table = value.as_array().is_some_and(|items| items.iter().any(|item| item.get("same_as").is_some()));
    for (key, member) in value.as_object().into_iter().flatten().filter(|(key, _)| *key != "$format") {
        found.extend(pointers(
            member,
            &format!("{pointer}/{key}"),
            &format!("{}/{kind}.{key}", pattern.rsplit('/').next().unwrap_or_default()),
            seen,
        ));
    }
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        let own = format!("{pointer}/{index}");
        let is_link = |inner: &String| ["", "/id", "/same_as"].contains(&&inner[own.len()..]);
        found.extend(
            pointers(item, &own, &format!("{pattern}[]"), seen).into_iter().filter(|p| !(is_table && is_link(p))),
        );
    }
    found
}

/// Values of other types, the edges of each range, and the value with one member more, fewer or misspelt.
fn replacements(value: &Value) -> Vec<Value> {
    let mut all = Vec::new();
    if value.get("$format").is_none() {
        all.extend([
            json!(null),
            json!(true),
            json!("no such"),
            json!(0.5),
            json!({ "no_such": 1 }),
            json!([[["no such"]]]),
        ]);
    }
    match value {
        Value::Object(members) => {
            for key in members.keys().filter(|key| *key != "$format") {
                let mut fewer = members.clone();
                let member = fewer.shift_remove(key).unwrap();
                all.push(fewer.clone().into());
                fewer.insert(format!("{key}x"), member);
                all.push(fewer.into());
            }
        }
        // Two entries of an offset table cannot have one `id`.
        Value::Array(items) => {
            all.push(items.iter().chain(items.last().filter(|last| last.get("id").is_none())).cloned().collect());
        }
        Value::Number(_) => {
            all.extend(
                [2, 3, 7, 8, 16, 23, 24, 31, 32]
                    .iter()
                    .flat_map(|bits| [(1_i64 << bits) - 1, 1 << bits])
                    .map(Value::from),
            );
            all.extend([json!(-1), json!(-129), json!(i64::from(i32::MIN) - 1)]);
        }
        Value::String(text) if text.parse::<i128>().is_ok() => {
            let edges = [i64::MIN.into(), i64::MAX.into(), i128::from(u64::MAX)];
            all.extend(
                edges.iter().flat_map(|edge| [edge - 1, *edge, edge + 1]).map(|number| number.to_string().into()),
            );
        }
        Value::String(_) => all.extend([3, 4, 255, 256].map(Value::from)),
        _ => {}
    }
    all
}

fn built_in<F: Format + JsonSchema>() {
    let (judges, mut seen) = (Judges::of::<F>(&format!("schemas/{}.form", F::NAME)), HashSet::new());
    let files = std::fs::read_dir(repository("fixtures").join(F::NAME)).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        files.filter(|path| (judges.info.detect)(&std::fs::read(path).unwrap_or_default().into())).collect();
    files.sort();
    assert!(!files.is_empty());
    for path in files {
        let dump = judges.dump(std::fs::read(&path).unwrap());
        judges.accepts(&dump, &path.display().to_string());
        judges.agree_on_changes(&dump, &mut seen);
    }
    for sample in corpus(F::NAME).into_iter().filter(|sample| (judges.info.detect)(&sample.bytes.clone().into())) {
        judges.accepts(&judges.dump(sample.bytes), &sample.name);
    }
}

#[test]
fn pixquare() {
    built_in::<pixquare::Artwork>();
}

#[test]
fn voidsprite() {
    built_in::<voidsprite::Session>();
}

#[test]
fn qgf() {
    built_in::<qgf::Image>();
}

#[test]
fn pxnt() {
    built_in::<pxnt::Page>();
}

fn language<F: Format + JsonSchema>() -> (Judges, Value) {
    let judges = Judges::of::<F>(&format!("tests/language/schemas/{}.form", F::NAME));
    let dump = judges.dump(formwork_tests::fixture(&format!("language/{}.bin", F::NAME)));
    (judges, dump)
}

macro_rules! features {
    ($($name:ident::$root:ident),*) => {$(
        #[test]
        fn $name() {
            let (judges, dump) = language::<formwork_language_tests::$name::$root>();
            judges.accepts(&dump, stringify!($name));
            judges.agree_on_changes(&dump, &mut HashSet::new());
        }
    )*};
}

features! {
    arrays::Arrays, codecs::Image, conditions::Document, derived::Record, enums::Settings, first_fit::Document,
    mixed::Book, names::Self_, offsets::Archive, placement::Bank, regions::Tag, reuse::Tree, unions::Document,
    values::Values
}

#[test]
fn a_default_in_the_schema_is_what_build_fills_in() {
    let schema = std::fs::read(repository("generated/json-schema/pixquare.schema.json")).unwrap();
    let schema: Value = serde_json::from_slice(&schema).unwrap();
    let judges = Judges::of::<pixquare::Artwork>("schemas/pixquare.form");
    let mut dump = without_wire(&judges.dump(formwork_tests::fixture("pixquare/old.px")));
    let properties = schema["properties"].as_object().unwrap().iter();
    let defaults: Vec<_> = properties.filter_map(|(key, property)| Some((key, property.get("default")?))).collect();
    assert!(defaults.len() > 10);
    defaults.iter().for_each(|(key, _)| _ = dump.as_object_mut().unwrap().shift_remove(*key));
    let filled = without_wire(&judges.dump(judges.builds(&dump).unwrap()));
    defaults.iter().for_each(|(key, default)| assert_eq!(filled[*key], **default, "{key}"));
}

#[test]
fn an_entry_of_an_offset_table_is_a_value_or_a_link() {
    let (judges, dump) = language::<formwork_language_tests::offsets::Archive>();
    let value = &dump["sequence"][0]["value"];
    for entry in [json!({}), json!({ "same_as": 0, "value": value }), json!({ "same_as": 0, "id": 7 })] {
        let mut changed = dump.clone();
        changed["sequence"][1] = entry;
        assert_eq!((judges.verdicts(&changed), judges.builds(&changed)), ([false; 2], None));
    }
}
