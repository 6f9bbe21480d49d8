//! What changes from each version to the next.

use formwork_runtime::Error;
use formwork_runtime::json::Value;
use serde_json::{Map, json};
use uuid::Uuid;

type Object = Map<String, Value>;

const TAG: &str = "__type__";

/// The step from version 1 is first.
pub(super) const STEPS: [fn(&mut Upgrade, &mut Object); 8] = [
    layers_become_shapes,
    assets_become_nodes,
    fonts_arrive,
    trim_names_swap,
    masks_get_names,
    last_frame_loses_its_default,
    compositions_become_alike,
    auto_orient_moves,
];

/// What the steps of one upgrade share.
pub(super) struct Upgrade {
    /// The last UUID that was made, from which the next is derived.
    seed: Uuid,
    pub warnings: Vec<Error>,
}

impl Upgrade {
    pub fn new(document: &Value) -> Self {
        Self { seed: Uuid::new_v5(&Uuid::nil(), document.to_string().as_bytes()), warnings: Vec::new() }
    }

    /// A new node of this type, with no name.
    fn node(&mut self, tag: &str) -> Object {
        self.seed = Uuid::new_v5(&self.seed, tag.as_bytes());
        let members = [(TAG, tag.to_owned()), ("uuid", self.seed.to_string()), ("name", String::new())];
        members.into_iter().map(|(key, value)| (key.to_owned(), value.into())).collect()
    }

    fn list(&mut self, tag: &str, values: Value) -> Value {
        let mut list = self.node(tag);
        list.insert("values".into(), values);
        list.into()
    }

    fn warn(&mut self, object: &Object, message: &str) {
        let label = ["name", "uuid"].iter().find_map(|key| object.get(*key).filter(|label| *label != ""));
        let subject = object.get(TAG).and_then(Value::as_str).unwrap_or("the document");
        let label = label.map(|label| format!(" {label}")).unwrap_or_default();
        self.warnings.push(Error::invalid(format!("{subject}{label}: {message}")));
    }

    /// Sets a key that the object's version should not have had yet.
    fn put(&mut self, object: &mut Object, key: &str, value: Value) {
        if object.insert(key.to_owned(), value).is_some() {
            self.warn(object, &format!("its `{key}` was not part of its version, and is replaced"));
        }
    }
}

/// Calls `visit` on each object that has one of these tags, parents first. `metadata` is the user's, and is left alone.
fn each(root: &mut Object, tags: &[&str], visit: impl FnMut(&mut Object)) {
    let content = root.iter_mut().filter(|(key, _)| ["animation", "defs", "assets"].contains(&key.as_str()));
    each_within(content.map(|(_, value)| value).rev().collect(), tags, visit);
}

/// The same for what is in `pending`, from its end.
fn each_within(mut pending: Vec<&mut Value>, tags: &[&str], mut visit: impl FnMut(&mut Object)) {
    while let Some(value) = pending.pop() {
        match value {
            Value::Array(items) => pending.extend(items.iter_mut().rev()),
            Value::Object(object) => {
                if tags.iter().any(|tag| is(object, tag)) {
                    visit(object);
                }
                pending.extend(object.values_mut().rev());
            }
            _ => {}
        }
    }
}

fn is(object: &Object, tag: &str) -> bool {
    object.get(TAG).is_some_and(|own| own == tag)
}

fn retag(object: &mut Object, tag: &str) {
    object.insert(TAG.into(), tag.into());
}

/// The object under `key`, which is made if it is absent.
fn child<'a>(parent: &'a mut Object, key: &str, make: impl FnOnce() -> Value) -> Option<&'a mut Object> {
    parent.entry(key).or_insert_with(make).as_object_mut()
}

fn layers_become_shapes(upgrade: &mut Upgrade, root: &mut Object) {
    each(root, &["MainComposition", "ShapeLayer", "EmptyLayer", "SolidColorLayer"], |node| {
        let mut animation = json!({ TAG: "AnimationContainer" });
        for (key, default) in [("first_frame", 0), ("last_frame", 180)] {
            animation[key] = node.shift_remove(key).unwrap_or(default.into());
        }
        upgrade.put(node, "animation", animation);
        if is(node, "MainComposition") {
            if let Some(layers) = node.shift_remove("layers") {
                upgrade.put(node, "shapes", layers);
            }
            return;
        }
        if is(node, "SolidColorLayer") {
            paint_solid(upgrade, node);
        }
        node.entry("shapes").or_insert(json!([]));
        retag(node, "Layer");
    });
}

/// Other layers can have a solid layer as their parent, so it stays as a layer that draws a rectangle.
fn paint_solid(upgrade: &mut Upgrade, layer: &mut Object) {
    upgrade.warn(layer, "version 2 has no such type; it becomes a Layer that holds a Fill and a Rect");
    let [width, height] =
        ["width", "height"].map(|key| layer.shift_remove(key).and_then(|n| n.as_f64()).unwrap_or(0.0));
    let (mut fill, mut rect) = (upgrade.node("Fill"), upgrade.node("Rect"));
    fill.insert("color".into(), json!({ "value": layer.shift_remove("color").unwrap_or("#ffffff".into()) }));
    rect.insert("position".into(), json!({ "value": { "x": width / 2.0, "y": height / 2.0 } }));
    rect.insert("size".into(), json!({ "value": { "width": width, "height": height } }));
    upgrade.put(layer, "shapes", json!([fill, rect]));
}

fn assets_become_nodes(upgrade: &mut Upgrade, root: &mut Object) {
    const LISTS: [(&str, &str); 5] = [
        ("colors", "NamedColorList"),
        ("images", "BitmapList"),
        ("gradient_colors", "GradientColorsList"),
        ("gradients", "GradientList"),
        ("precompositions", "PrecompositionList"),
    ];
    each(root, &["Layer"], |layer| {
        if let Some(start) = layer.shift_remove("start_time").filter(|start| start.as_f64() != Some(0.0)) {
            upgrade.warn(layer, &format!("its `start_time` of {start} is dropped, as version 3 has no such property"));
        }
    });
    let mut assets = match root.shift_remove("defs") {
        Some(Value::Object(defs)) => defs,
        None if root.contains_key("assets") => return,
        _ => Object::new(),
    };
    assets.extend(upgrade.node("Assets"));
    for (key, tag) in LISTS {
        let values = assets.shift_remove(key).unwrap_or(json!([]));
        assets.insert(key.into(), upgrade.list(tag, values));
    }
    upgrade.put(root, "assets", assets.into());
}

/// Late builds of version 3 wrote the list already. Their fonts are kept.
fn fonts_arrive(upgrade: &mut Upgrade, root: &mut Object) {
    if let Some(assets) = child(root, "assets", || upgrade.node("Assets").into()) {
        assets.entry("fonts").or_insert_with(|| upgrade.list("FontList", json!([])));
    }
}

fn trim_names_swap(upgrade: &mut Upgrade, root: &mut Object) {
    each(root, &["Trim"], |trim| {
        let old = trim.get("multiple").and_then(Value::as_str);
        if let Some(unknown) = old.filter(|old| !["Individually", "Simultaneously"].contains(old)) {
            upgrade.warn(trim, &format!("its unknown `multiple` of {unknown:?} becomes \"Individually\""));
        }
        let new = if old == Some("Individually") { "Simultaneously" } else { "Individually" };
        trim.insert("multiple".into(), new.into());
    });
}

fn masks_get_names(_: &mut Upgrade, root: &mut Object) {
    each(root, &["MaskSettings"], |settings| {
        if let Some(&Value::Bool(masked)) = settings.get("mask") {
            settings.insert("mask".into(), if masked { "Alpha" } else { "NoMask" }.into());
        }
    });
}

/// Version 7 also has motion paths, but a keyframe without handles means what it did.
///
/// The releases that write it take an absent `last_frame` as -1 instead of 180, and so would never draw the layer.
fn last_frame_loses_its_default(_: &mut Upgrade, root: &mut Object) {
    each(root, &["MainComposition", "Layer"], |node| {
        if let Some(animation) = child(node, "animation", || json!({ TAG: "AnimationContainer", "first_frame": 0 })) {
            animation.entry("last_frame").or_insert(180.into());
        }
    });
}

/// From version 7 on, a layer without a `last_frame` is never drawn. It is given that of its composition.
pub(super) fn layers_get_frames(upgrade: &mut Upgrade, root: &mut Object) {
    fn frames(node: &mut Object) -> Option<&mut Object> {
        child(node, "animation", || json!({ TAG: "AnimationContainer", "first_frame": 0 }))
    }
    each(root, &["Composition"], |composition| {
        let last = frames(composition).map(|frames| frames.entry("last_frame").or_insert(180.into()).clone());
        let last = last.filter(|last| last.as_f64() > Some(0.0)).unwrap_or(180.into());
        each_within(composition.get_mut("shapes").into_iter().collect(), &["Layer"], |layer| {
            if let Some(frames) = frames(layer).filter(|frames| !frames.contains_key("last_frame")) {
                frames.insert("last_frame".into(), last.clone());
                upgrade.warn(layer, &format!("it had no `last_frame` and was never drawn; it now ends at {last}"));
            }
        });
    });
}

fn compositions_become_alike(upgrade: &mut Upgrade, root: &mut Object) {
    let Some(Value::Object(main)) = root.shift_remove("animation") else { return };
    let Some(assets) = child(root, "assets", || upgrade.node("Assets").into()) else { return };
    let mut list = assets.shift_remove("precompositions").unwrap_or_else(|| upgrade.list("CompositionList", json!([])));
    list[TAG] = "CompositionList".into();
    let mut compositions = vec![Value::Null];
    compositions.extend(list["values"].as_array_mut().map(std::mem::take).unwrap_or_default());
    for composition in compositions.iter_mut().filter_map(Value::as_object_mut) {
        for key in ["animation", "fps", "width", "height"] {
            main.get(key).into_iter().for_each(|value| upgrade.put(composition, key, value.clone()));
        }
    }
    compositions[0] = main.into();
    list["values"] = compositions.into();
    upgrade.put(assets, "compositions", list);
    each(root, &["MainComposition", "Precomposition"], |composition| retag(composition, "Composition"));
}

fn auto_orient_moves(upgrade: &mut Upgrade, root: &mut Object) {
    each(root, &["Group", "Layer", "Image", "PreCompLayer"], |node| {
        if let Some(auto_orient) = node.shift_remove("auto_orient")
            && let Some(transform) = child(node, "transform", || json!({ TAG: "Transform" }))
        {
            upgrade.put(transform, "auto_orient", auto_orient);
        }
    });
}
