//! Loading the parts of a dump whose types are known only at run time.

use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeSeed, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::containers::{Block, Entry, resolve};
use crate::{Bytes, Packed, SharedList};

/// Loads one of some names, and gives its index. The first member says what they are names of.
#[derive(Clone, Copy)]
pub struct OneOf<F>(pub &'static str, pub F);

impl<'de, 'n, F: Fn() -> I, I: Iterator<Item = &'n str>> DeserializeSeed<'de> for OneOf<F> {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<usize, D::Error> {
        from.deserialize_identifier(self)
    }
}

impl<'n, F: Fn() -> I, I: Iterator<Item = &'n str>> Visitor<'_> for OneOf<F> {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} identifier", self.0)
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<usize, E> {
        self.1().position(|known| known == name).ok_or_else(|| {
            let known: Vec<_> = self.1().map(|name| format!("`{name}`")).collect();
            let expected = match &*known {
                [] => format!("there are no {}s", self.0),
                [_] | [_, _] => format!("expected {}", known.join(" or ")),
                _ => format!("expected one of {}", known.join(", ")),
            };
            E::custom(format!("unknown {} `{name}`, {expected}", self.0))
        })
    }
}

/// Loads `null`, or else what the seed does.
#[derive(Clone, Copy)]
pub struct Nullable<S>(pub S);

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Nullable<S> {
    type Value = Option<S::Value>;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        from.deserialize_option(self)
    }
}

impl<'de, S: DeserializeSeed<'de>> Visitor<'de> for Nullable<S> {
    type Value = Option<S::Value>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("option")
    }

    fn visit_none<E>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        self.0.deserialize(from).map(Some)
    }
}

/// Loads a packed block: what `data` makes of its data, and an empty block with the stored bytes that came with it.
pub fn block<'de, S: DeserializeSeed<'de> + Copy, D: Deserializer<'de>>(
    data: S,
    from: D,
) -> Result<(S::Value, Packed), D::Error> {
    let expecting = "a block, which is an object with `data`";
    let (Block::<Taken> { wire, .. }, data) = Around::new(expecting, "data", data).deserialize(from)?;
    let data = data.ok_or_else(|| de::Error::missing_field("data"))?;
    Ok((data, Packed::with_candidate(Bytes::new(), wire.stored, wire.hint)))
}

/// Loads an offset table, with `value` for each stored value.
pub fn table<'de, S: DeserializeSeed<'de> + Copy, D: Deserializer<'de>>(
    value: S,
    from: D,
) -> Result<SharedList<S::Value>, D::Error> {
    struct Entries<S>(S);

    impl<'de, S: DeserializeSeed<'de> + Copy> Visitor<'de> for Entries<S> {
        type Value = Vec<Entry<S::Value>>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a sequence")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Self::Value, A::Error> {
            let expecting = "an entry, which is an object with `value` or `same_as`";
            let mut entries = Vec::new();
            while let Some((entry, value)) =
                array.next_element_seed(Around::new(expecting, "value", Nullable(self.0)))?
            {
                let Entry::<Taken> { id, same_as, wire, .. } = entry;
                entries.push(Entry { id, same_as, value: value.flatten(), wire });
            }
            Ok(entries)
        }
    }

    resolve(from.deserialize_seq(Entries(value))?)
}

/// Stands for the member that [`Around`] has taken.
type Taken = ();

/// Loads an object as the type `T` would, except that the member `key` goes to a seed.
struct Around<T, S> {
    expecting: &'static str,
    key: &'static str,
    seed: S,
    rest: std::marker::PhantomData<T>,
}

impl<T, S> Around<T, S> {
    fn new(expecting: &'static str, key: &'static str, seed: S) -> Self {
        Self { expecting, key, seed, rest: std::marker::PhantomData }
    }
}

impl<'de, T: Deserialize<'de>, S: DeserializeSeed<'de> + Copy> DeserializeSeed<'de> for Around<T, S> {
    type Value = (T, Option<S::Value>);

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        from.deserialize_map(self)
    }
}

impl<'de, T: Deserialize<'de>, S: DeserializeSeed<'de> + Copy> Visitor<'de> for Around<T, S> {
    type Value = (T, Option<S::Value>);

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.expecting)
    }

    fn visit_map<M: MapAccess<'de>>(self, members: M) -> Result<Self::Value, M::Error> {
        let mut members = Diverting { members, key: self.key, seed: self.seed, is_next: false, taken: None };
        Ok((T::deserialize(MapAccessDeserializer::new(&mut members))?, members.taken))
    }
}

struct Diverting<M, S, V> {
    members: M,
    key: &'static str,
    seed: S,
    is_next: bool,
    taken: Option<V>,
}

/// Gives a key to a seed, and says whether it was this one.
struct Watch<K>(&'static str, K);

impl<'de, K: DeserializeSeed<'de>> DeserializeSeed<'de> for Watch<K> {
    type Value = (bool, K::Value);

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        let key = String::deserialize(from)?;
        Ok((key == self.0, self.1.deserialize(key.into_deserializer())?))
    }
}

impl<'de, M: MapAccess<'de>, S: DeserializeSeed<'de> + Copy> MapAccess<'de> for Diverting<M, S, S::Value> {
    type Error = M::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, M::Error> {
        let Some((is_next, key)) = self.members.next_key_seed(Watch(self.key, seed))? else { return Ok(None) };
        self.is_next = is_next;
        Ok(Some(key))
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, M::Error> {
        if !self.is_next {
            return self.members.next_value_seed(seed);
        }
        self.taken = Some(self.members.next_value_seed(self.seed)?);
        seed.deserialize(().into_deserializer())
    }
}
