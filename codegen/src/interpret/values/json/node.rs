//! A JSON value that is cheap to clone.

use std::sync::Arc;

use formwork_runtime::Bytes;
use formwork_runtime::dump::As;
use formwork_runtime::json::{Map, Value};
use serde_json::Number;

#[derive(Clone)]
pub(super) enum Node {
    Null,
    Bool(bool),
    Number(Number),
    Text(Arc<str>),
    List(Arc<Vec<Node>>),
    Object(Arc<Map<Node>>),
}

impl Node {
    pub fn get(&self, key: &str) -> Option<&Self> {
        if let Self::Object(members) = self { members.get(key) } else { None }
    }

    /// A float as generated code writes it: a whole one has no point, and one that is not finite is `null`.
    pub fn float(number: f64) -> Self {
        let is_whole = number.abs() < (1u64 << 53) as f64 && number.fract() == 0.0;
        if is_whole { Value::from(number as i64) } else { Value::from(number) }.into()
    }

    pub fn base64(bytes: &Bytes) -> Self {
        serde_json::to_value(As(bytes)).unwrap_or_default().into()
    }
}

pub(super) fn from_base64(text: &str) -> Option<Bytes> {
    serde_json::from_value::<As<Bytes>>(text.into()).ok().map(|bytes| bytes.0)
}

/// The order of keys does not count, and neither does the point in `1.0`.
impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Null, Self::Null) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Number(a), Self::Number(b)) => a == b || ((a.is_f64() || b.is_f64()) && a.as_f64() == b.as_f64()),
            (Self::Text(a), Self::Text(b)) => a == b,
            (Self::List(a), Self::List(b)) => Arc::ptr_eq(a, b) || a == b,
            (Self::Object(a), Self::Object(b)) => Arc::ptr_eq(a, b) || a == b,
            _ => false,
        }
    }
}

impl From<Value> for Node {
    fn from(value: Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(truth) => Self::Bool(truth),
            Value::Number(number) => Self::Number(number),
            Value::String(text) => Self::Text(text.into()),
            Value::Array(items) => Self::List(Arc::new(items.into_iter().map(Self::from).collect())),
            Value::Object(members) => {
                Self::Object(Arc::new(members.into_iter().map(|(key, value)| (key, value.into())).collect()))
            }
        }
    }
}

impl From<&Node> for Value {
    fn from(node: &Node) -> Self {
        match node {
            Node::Null => Self::Null,
            Node::Bool(truth) => Self::Bool(*truth),
            Node::Number(number) => Self::Number(number.clone()),
            Node::Text(text) => Self::from(&**text),
            Node::List(items) => items.iter().map(Self::from).collect(),
            Node::Object(members) => members.iter().map(|(key, node)| (key.clone(), Self::from(node))).collect(),
        }
    }
}
