//! The tree, and its values read as what a key expects.

use std::fmt::Display;
use std::ops::RangeInclusive;

use forew_words::suggest;
use serde_yaml::Value;

use crate::keys;

pub(crate) struct Node {
    /// Counts the nodes in the order of the text.
    pub(super) number: usize,
    pub content: Content,
}

pub(crate) enum Content {
    Scalar(Value),
    List(Vec<Node>),
    Map(Vec<(Node, Node)>),
}

/// A cause with its remedy, at a node.
pub(crate) struct Mistake {
    pub(super) node: usize,
    pub(super) message: String,
}

impl Node {
    pub fn mistake(&self, message: impl Display) -> Mistake {
        Mistake { node: self.number, message: message.to_string() }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self.content, Content::Scalar(Value::Null))
    }

    /// Any single value, as text to be parsed further.
    pub fn word(&self) -> Result<String, Mistake> {
        match &self.content {
            Content::Scalar(Value::String(text)) => Ok(text.clone()),
            Content::Scalar(Value::Bool(flag)) => Ok(flag.to_string()),
            Content::Scalar(Value::Number(number)) => {
                Ok(number.to_string().trim_end_matches(".0").to_owned())
            }
            Content::Scalar(_) => {
                Err(self.mistake("the value is missing; give one, or remove the key"))
            }
            Content::List(_) => Err(self.mistake("this is a list, but one value belongs here")),
            Content::Map(_) => {
                Err(self
                    .mistake("this is a map, but one value belongs here; quote it if it is a text"))
            }
        }
    }

    /// A name or path. YAML reads `1.10` as 1.1, so such a one is refused.
    pub fn text(&self) -> Result<String, Mistake> {
        match &self.content {
            Content::Scalar(value) if value.is_f64() => {
                Err(self.mistake("YAML reads this as a number; quote it"))
            }
            _ => self.word(),
        }
    }

    pub fn parsed<T, E: Display>(
        &self,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T, Mistake> {
        parse(&self.word()?).map_err(|error| self.mistake(error))
    }

    pub fn integer(&self, range: RangeInclusive<u64>) -> Result<u64, Mistake> {
        let (least, most) = (range.start(), range.end());
        self.parsed(|word| {
            let number = word.replace('_', "").parse().ok().filter(|number| range.contains(number));
            number.ok_or_else(|| {
                format!("`{word}` does not fit here; give a whole number from {least} to {most}")
            })
        })
    }

    pub fn flag(&self) -> Result<bool, Mistake> {
        self.parsed(|word| match word.to_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            _ => Err(format!("`{word}` does not fit here; write true or false")),
        })
    }

    /// The items of a list, or the node as the only one.
    pub fn items(&self) -> &[Node] {
        match &self.content {
            Content::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn some_items(&self) -> Result<&[Node], Mistake> {
        match self.items() {
            [] => Err(self.mistake("this list is empty, so nothing would run; put a value in it")),
            items => Ok(items),
        }
    }

    /// The keys of a map, with those that `<<` merges in. `example` shows such a map.
    pub fn fields(&self, example: &str) -> Result<Fields<'_>, Mistake> {
        let Content::Map(pairs) = &self.content else {
            return Err(self.mistake(format!("keys with values belong here, as in `{example}`")));
        };
        let (mut fields, mut merged) = (Vec::new(), Vec::new());
        for (key, value) in pairs {
            match key.word()? {
                name if name == "<<" => {
                    for source in value.items() {
                        merged.extend(source.fields(example)?.0);
                    }
                }
                name => fields.push(Field { name, key, value }),
            }
        }
        // A lookup takes the first match, so the map's own keys win.
        fields.extend(merged);
        Ok(Fields(fields))
    }

    pub fn to_value(&self) -> Value {
        match &self.content {
            Content::Scalar(value) => value.clone(),
            Content::List(items) => items.iter().map(Node::to_value).collect(),
            Content::Map(pairs) => Value::Mapping(
                pairs.iter().map(|(key, value)| (key.to_value(), value.to_value())).collect(),
            ),
        }
    }
}

struct Field<'a> {
    name: String,
    key: &'a Node,
    value: &'a Node,
}

pub(crate) struct Fields<'a>(Vec<Field<'a>>);

impl<'a> Fields<'a> {
    /// Refuses any key that is not `known` to `owner`.
    pub fn only(self, owner: &str, known: &[&str]) -> Result<Self, Mistake> {
        let Some(Field { name, key, .. }) =
            self.0.iter().find(|field| !known.contains(&field.name.as_str()))
        else {
            return Ok(self);
        };
        let remedy = match keys::home(name) {
            _ if name.contains(':') => "put a space after the colon".into(),
            Some((meant, _)) if known.contains(&meant) => suggest(meant, known),
            Some((_, home)) => home,
            None => suggest(name, known),
        };
        Err(key.mistake(format!("{owner} has no key `{name}`; {remedy}")))
    }

    /// Each key once, with its value.
    pub fn pairs(&self) -> impl Iterator<Item = (&'a Node, &'a Node)> {
        let is_first =
            |field: &&Field| self.key(&field.name).is_some_and(|it| std::ptr::eq(it, field.key));
        self.0.iter().filter(is_first).map(|field| (field.key, field.value))
    }

    pub fn key(&self, name: &str) -> Option<&'a Node> {
        self.0.iter().find(|field| field.name == name).map(|field| field.key)
    }

    pub fn get(&self, name: &str) -> Option<&'a Node> {
        self.0.iter().find(|field| field.name == name).map(|field| field.value)
    }

    pub fn read<T>(
        &self,
        name: &str,
        read: impl FnOnce(&'a Node) -> Result<T, Mistake>,
    ) -> Result<Option<T>, Mistake> {
        self.get(name).map(read).transpose()
    }
}
