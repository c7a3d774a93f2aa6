//! One pass over the text, which numbers the nodes and enforces the limits on their depth and size.

use std::collections::HashSet;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, Visitor};
use serde_yaml::Value;

use super::{Content, Node};

const MOST_DEPTH: usize = 32;
/// The size of the tree with its aliases expanded, where a node counts as its text and `NODE_BYTES`
/// more.
const MOST_EXPANDED_BYTES: usize = 16 << 20;
const NODE_BYTES: usize = 16;

pub(super) fn too_deep() -> String {
    format!(
        "this is nested deeper than the limit of {MOST_DEPTH} levels; close the brackets before it"
    )
}

pub(super) fn too_large() -> String {
    "the aliases of this file expand beyond the limit; use fewer aliases within aliases".into()
}

#[derive(Default)]
pub(super) struct Walk {
    /// The node at which to fail, so as to learn its position.
    wanted: Option<usize>,
    count: usize,
    depth: usize,
    bytes: usize,
    /// Why the walk failed, if the YAML itself was valid.
    pub refusal: Option<String>,
}

impl Walk {
    pub fn new(wanted: Option<usize>) -> Self {
        Walk { wanted, ..Walk::default() }
    }

    pub fn read(&mut self, text: &str) -> Result<Node, serde_yaml::Error> {
        let mut root = Node { number: 0, content: Content::Scalar(Value::Null) };
        for document in serde_yaml::Deserializer::from_str(text) {
            let node = self.deserialize(document)?;
            if root.is_empty() {
                root = node;
            } else if !node.is_empty() {
                return self.refuse_at(
                    node.number,
                    text,
                    "a second YAML document starts here; remove its `---`",
                );
            }
        }
        match repeated_key(&root) {
            Some((number, key)) => {
                self.refuse_at(number, text, &format!("the key `{key}` is given twice; keep one"))
            }
            None => Ok(root),
        }
    }

    fn refuse_at(
        &mut self,
        number: usize,
        text: &str,
        message: &str,
    ) -> Result<Node, serde_yaml::Error> {
        self.refusal = Some(message.into());
        Walk::new(Some(number)).read(text)
    }

    fn refuse<T, E: de::Error>(&mut self, message: String) -> Result<T, E> {
        Err(E::custom(self.refusal.insert(message)))
    }

    /// Numbers a node, and then reads what it holds.
    fn node<E: de::Error>(
        &mut self,
        content: impl FnOnce(&mut Self) -> Result<Content, E>,
    ) -> Result<Node, E> {
        let number = self.count;
        self.count += 1;
        self.bytes += NODE_BYTES;
        if self.wanted == Some(number) {
            return Err(E::custom("found"));
        } else if self.depth > MOST_DEPTH {
            return self.refuse(too_deep());
        } else if self.bytes > MOST_EXPANDED_BYTES {
            return self.refuse(too_large());
        }
        self.depth += 1;
        let content = content(self)?;
        self.depth -= 1;
        Ok(Node { number, content })
    }

    fn scalar<E: de::Error>(&mut self, value: impl Into<Value>) -> Result<Node, E> {
        self.node(|_| Ok(Content::Scalar(value.into())))
    }
}

fn repeated_key(node: &Node) -> Option<(usize, String)> {
    match &node.content {
        Content::Scalar(_) => None,
        Content::List(items) => items.iter().find_map(repeated_key),
        Content::Map(pairs) => {
            let mut seen = HashSet::new();
            pairs.iter().find_map(|(key, value)| match key.word() {
                Ok(name) if !seen.insert(name.clone()) => Some((key.number, name)),
                _ => repeated_key(value),
            })
        }
    }
}

impl<'de> DeserializeSeed<'de> for &mut Walk {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Walk {
    type Value = Node;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a value, a list or a map")
    }

    fn visit_unit<E: de::Error>(self) -> Result<Node, E> {
        self.scalar(Value::Null)
    }

    fn visit_none<E: de::Error>(self) -> Result<Node, E> {
        self.scalar(Value::Null)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<Node, E> {
        self.scalar(value)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Node, E> {
        self.scalar(value)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Node, E> {
        self.scalar(value)
    }

    fn visit_i128<E: de::Error>(self, value: i128) -> Result<Node, E> {
        self.scalar(value.to_string())
    }

    fn visit_u128<E: de::Error>(self, value: u128) -> Result<Node, E> {
        self.scalar(value.to_string())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Node, E> {
        self.scalar(value)
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Node, E> {
        self.bytes += value.len();
        self.scalar(value)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        self.node(|walk| {
            let items = std::iter::from_fn(|| access.next_element_seed(&mut *walk).transpose());
            items.collect::<Result<_, _>>().map(Content::List)
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Node, A::Error> {
        self.node(|walk| {
            let mut pairs = Vec::new();
            while let Some(key) = access.next_key_seed(&mut *walk)? {
                pairs.push((key, access.next_value_seed(&mut *walk)?));
            }
            Ok(Content::Map(pairs))
        })
    }

    fn visit_enum<A: EnumAccess<'de>>(self, _: A) -> Result<Node, A::Error> {
        self.refuse(
            "a value that starts with `!` is a YAML tag, which a sweep has no use for; \
         put it in quotes"
                .into(),
        )
    }
}
