//! A family, and one member of it.

use forew_words::suggest;

use crate::draft::Draft;
use crate::{Error, Parameter, Value};

/// OMQs that are built alike, one for each choice of the parameters.
#[derive(Debug)]
pub struct Family {
    /// Its name in commands and sweep files.
    pub name: &'static str,
    /// What it is, in one line.
    pub about: &'static str,
    /// What a member can choose.
    pub parameters: &'static [Parameter],
    pub(crate) build: fn(&Member) -> Draft,
}

impl Family {
    /// The member with these (parameter, value) pairs, and the defaults for the rest.
    pub fn member(&'static self, arguments: &[(&str, &str)]) -> Result<Member, Error> {
        let mut given = vec![None; self.parameters.len()];
        for &(name, text) in arguments {
            let position = self.position(name).ok_or_else(|| {
                let names: Vec<&str> =
                    self.parameters.iter().map(|parameter| parameter.name).collect();
                Error::UnknownParameter {
                    family: self.name,
                    name: name.to_owned(),
                    remedy: suggest(name, &names),
                }
            })?;
            let parameter = &self.parameters[position];
            if given[position].replace(parameter.parse(text)?).is_some() {
                return Err(Error::Repeated { parameter: parameter.name });
            }
        }
        let values = given
            .into_iter()
            .zip(self.parameters)
            .map(|(value, known)| value.unwrap_or(known.default));
        Ok(Member { family: self, values: values.collect() })
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.parameters.iter().position(|parameter| parameter.name == name)
    }
}

/// A family with a value in range for each of its parameters.
#[derive(Clone, Debug)]
pub struct Member {
    family: &'static Family,
    values: Vec<Value>,
}

impl Member {
    /// The OMQ as DLGP. It is the same on every platform and in every release.
    pub fn text(&self) -> String {
        let draft = (self.family.build)(self);
        if self.is("query", "atomic") { draft.with_atomic_query() } else { draft }.text()
    }

    /// Whether the OMQ is FO-rewritable, where that is known.
    pub fn rewritable(&self) -> Option<bool> {
        self.value("bounded").map(|value| value == Value::Flag(true))
    }

    fn value(&self, name: &str) -> Option<Value> {
        self.family.position(name).map(|position| self.values[position])
    }

    pub(crate) fn bounded(&self) -> bool {
        self.flag("bounded")
    }

    pub(crate) fn flag(&self, name: &str) -> bool {
        self.value(name) == Some(Value::Flag(true))
    }

    pub(crate) fn is(&self, name: &str, choice: &'static str) -> bool {
        self.value(name) == Some(Value::Choice(choice))
    }

    pub(crate) fn integer(&self, name: &str) -> u64 {
        match self.value(name) {
            Some(Value::Integer(value)) => value as u64,
            _ => unreachable!("`{}` declares no whole number `{name}`", self.family.name),
        }
    }

    pub(crate) fn size(&self, name: &str) -> usize {
        self.integer(name) as usize
    }

    /// That share of `whole`, rounded.
    pub(crate) fn share_of(&self, name: &str, whole: usize) -> usize {
        match self.value(name) {
            Some(Value::Share(share)) => (share * whole as f64).round() as usize,
            _ => unreachable!("`{}` declares no share `{name}`", self.family.name),
        }
    }
}
