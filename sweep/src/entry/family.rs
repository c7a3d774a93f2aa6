//! The instances of an entry with `family`.

use forew_generators::{Family, Member, Value};
use forew_store::{Instance, Verdict};

use super::axes::combination;
use super::id::{Id, id_of};
use crate::{Input, Text};

/// Every combination of some values for each parameter of a family.
#[derive(Clone, Debug)]
pub(crate) struct Product {
    pub family: &'static Family,
    /// In the order of the family's parameters.
    pub axes: Vec<Vec<Value>>,
}

impl Product {
    /// The combination with this number.
    pub fn point(&self, number: usize) -> Point {
        Point { family: self.family, values: combination(&self.axes, number) }
    }
}

pub(crate) struct Point {
    pub family: &'static Family,
    pub values: Vec<Value>,
}

impl Point {
    fn arguments(&self) -> impl Iterator<Item = (&'static str, Value)> {
        self.family
            .parameters
            .iter()
            .map(|parameter| parameter.name)
            .zip(self.values.iter().copied())
    }

    /// The id that this point would have with the `ignored` parameters at their defaults.
    ///
    /// Defaults are left out of the hash, so that a family can gain a parameter and keep its ids.
    pub fn id(&self, ignored: &[&str]) -> Id {
        use std::fmt::Write;
        let mut text = String::with_capacity(128) + self.family.name;
        for (parameter, value) in self.family.parameters.iter().zip(&self.values) {
            if *value != parameter.default && !ignored.contains(&parameter.name) {
                let _ = write!(text, " {}={value}", parameter.name);
            }
        }
        id_of(text.as_bytes())
    }

    fn member(&self) -> Member {
        let words: Vec<(&str, String)> =
            self.arguments().map(|(name, value)| (name, value.to_string())).collect();
        let pairs: Vec<(&str, &str)> =
            words.iter().map(|(name, word)| (*name, word.as_str())).collect();
        self.family.member(&pairs).expect("the values were checked when the sweep was read")
    }

    pub fn instance(&self, id: String) -> Instance {
        let column = |value| match value {
            Value::Integer(number) => forew_store::Value::Integer(number),
            Value::Share(share) => forew_store::Value::Real(share),
            Value::Flag(flag) => forew_store::Value::Bool(flag),
            Value::Choice(choice) => forew_store::Value::Text(choice.into()),
        };
        let command = ["generate", self.family.name].map(String::from).into_iter();
        Instance {
            id,
            family: self.family.name.into(),
            parameters: self
                .arguments()
                .map(|(name, value)| (name.into(), column(value)))
                .collect(),
            expected: self
                .member()
                .rewritable()
                .map(|yes| if yes { Verdict::Rewritable } else { Verdict::NotRewritable }),
            source: command
                .chain(self.arguments().map(|(name, value)| format!("{name}={value}")))
                .collect(),
        }
    }

    pub fn input(&self) -> Input {
        let text = Text::new(self.family.name, self.member().text().into_bytes());
        Input { texts: vec![text], label: None, atomic: false, data: None }
    }
}
