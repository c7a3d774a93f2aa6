//! Parameters, their ranges and their values.

use std::fmt;

use forew_words::suggest;

use crate::Error;

/// Something that the members of a family differ in.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name in commands, sweep files and tables.
    pub name: &'static str,
    /// What it changes, in one line.
    pub about: &'static str,
    /// The values that it takes.
    pub kind: Kind,
    /// Its value where none is given.
    pub default: Value,
}

/// The values that a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A whole number that makes the OMQ larger.
    Size {
        /// The smallest for which the family is defined.
        least: i64,
        /// The largest. It bounds the size of the text.
        most: i64,
    },
    /// A whole number from 0 up that picks one of many OMQs of the same size.
    Draw,
    /// A number from 0 to 1.
    Share,
    /// True or false.
    Flag,
    /// One of these words.
    Choice(&'static [&'static str]),
}

/// The value of a parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// Of a size or a draw.
    Integer(i64),
    /// Of a share.
    Share(f64),
    /// Of a flag.
    Flag(bool),
    /// Of a choice.
    Choice(&'static str),
}

impl Parameter {
    pub(crate) const BOUNDED: Parameter = Parameter::new(
        "bounded",
        "the rewritable twin, or the one that is not",
        Kind::Flag,
        Value::Flag(false),
    );
    pub(crate) const QUERY: Parameter = Parameter::choice(
        "query",
        "`atomic` turns each CQ into a rule for a 0-ary goal",
        &["ucq", "atomic"],
    );
    pub(crate) const CLASS: Parameter =
        Parameter::choice("class", "the class of the rules", &["guarded", "frontier-guarded"]);

    pub(crate) const fn new(
        name: &'static str,
        about: &'static str,
        kind: Kind,
        default: Value,
    ) -> Self {
        Parameter { name, about, kind, default }
    }

    pub(crate) const fn size(
        name: &'static str,
        about: &'static str,
        least: i64,
        most: i64,
    ) -> Self {
        Parameter::new(name, about, Kind::Size { least, most }, Value::Integer(least))
    }

    const fn choice(
        name: &'static str,
        about: &'static str,
        choices: &'static [&'static str],
    ) -> Self {
        Parameter::new(name, about, Kind::Choice(choices), Value::Choice(choices[0]))
    }

    pub(crate) const fn by_default(self, default: i64) -> Self {
        Parameter { default: Value::Integer(default), ..self }
    }

    /// Reads a value as people type it.
    pub fn parse(&self, text: &str) -> Result<Value, Error> {
        let word = text.trim().to_lowercase();
        let integer = |least, most| {
            word.parse().ok().filter(|n| (least..=most).contains(n)).map(Value::Integer)
        };
        let value = match self.kind {
            Kind::Size { least, most } => integer(least, most),
            Kind::Draw => integer(0, i64::MAX),
            Kind::Share => word
                .parse()
                .ok()
                .filter(|n| (0.0..=1.0).contains(n))
                .map(|n: f64| Value::Share(n.abs())),
            Kind::Flag => match word.as_str() {
                "true" | "yes" | "on" => Some(Value::Flag(true)),
                "false" | "no" | "off" => Some(Value::Flag(false)),
                _ => None,
            },
            Kind::Choice(choices) => {
                choices.iter().find(|&&choice| choice == word).map(|choice| Value::Choice(choice))
            }
        };
        value.ok_or_else(|| {
            let remedy = match self.kind {
                Kind::Choice(choices) => suggest(&word, choices),
                kind @ Kind::Size { most, .. } if is_above(&word, most) => {
                    format!("the OMQ would be too large, so it takes {kind}")
                }
                kind => format!("it takes {kind}"),
            };
            Error::BadValue { parameter: self.name, value: text.to_owned(), remedy }
        })
    }
}

/// Also for a whole number that is too long for any integer type.
fn is_above(digits: &str, most: i64) -> bool {
    digits.bytes().all(|byte| byte.is_ascii_digit())
        && digits.parse().is_ok_and(|size: f64| size > most as f64)
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Size { least, most } => {
                write!(formatter, "a whole number from {least} to {most}")
            }
            Kind::Draw => formatter.write_str("a whole number from 0 to 2^63-1"),
            Kind::Share => formatter.write_str("a number from 0 to 1"),
            Kind::Flag => formatter.write_str("true or false"),
            Kind::Choice(choices) => formatter.write_str(&choices.join(" or ")),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Integer(value) => value.fmt(formatter),
            Value::Share(value) => value.fmt(formatter),
            Value::Flag(value) => value.fmt(formatter),
            Value::Choice(value) => value.fmt(formatter),
        }
    }
}
