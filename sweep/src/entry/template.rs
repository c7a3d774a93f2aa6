//! The instances of an entry with `template`. All are rendered before the sweep starts, since their
//! ids come from their texts.

use std::collections::HashMap;
use std::sync::Arc;

use forew_store::{Instance, Value, Verdict};

use super::axes::combination;
use super::id::{Id, id_of};
use crate::template::{Arguments, Refusal, Template, words};
use crate::{Input, Text};

/// The most bytes in all the texts of one entry.
const MOST_BYTES: usize = 1 << 30;

/// A parameter with whole numbers is a size, unless it picks one of many OMQs of the same size.
pub(crate) fn is_size(parameter: &str) -> bool {
    !["draw", "seed"].contains(&parameter)
}

/// Every combination of some values for each parameter of a template.
#[derive(Clone, Debug)]
pub(crate) struct OwnProduct {
    pub name: Arc<str>,
    pub template: Arc<Template>,
    pub parameters: Vec<Arc<str>>,
    pub axes: Vec<Vec<Value>>,
    /// By the words of their arguments.
    rendered: HashMap<Vec<String>, (Text, Option<Verdict>)>,
    bytes: usize,
}

impl OwnProduct {
    pub fn new(
        name: String,
        template: Template,
        parameters: Vec<Arc<str>>,
        axes: Vec<Vec<Value>>,
    ) -> Self {
        let (name, template) = (name.into(), template.into());
        OwnProduct { name, template, parameters, axes, rendered: HashMap::new(), bytes: 0 }
    }

    pub fn arguments(&self, number: usize) -> Arguments {
        self.parameters.iter().cloned().zip(combination(&self.axes, number)).collect()
    }

    /// Must have succeeded for each combination that is asked for below.
    pub fn render(&mut self, numbers: impl IntoIterator<Item = usize>) -> Result<(), Refusal> {
        for number in numbers {
            let arguments = self.arguments(number);
            let rendered = self.template.render(&arguments)?;
            self.bytes += rendered.text.len();
            if self.bytes > MOST_BYTES {
                let path = &self.template.path;
                return Err(Refusal::TooLarge(format!(
                    "{path} writes more than the limit of 1 GiB for one entry"
                )));
            }
            let text = Text::new(&self.name, rendered.text.into_bytes());
            self.rendered.insert(words(&arguments), (text, rendered.expected));
        }
        Ok(())
    }

    /// What the combinations have in common that differ in the `ignored` parameters alone.
    pub fn setting(&self, number: usize, ignored: &[&str]) -> Id {
        let mut arguments = self.arguments(number);
        arguments.retain(|(name, _)| !ignored.contains(&&**name));
        arguments.sort_by(|a, b| a.0.cmp(&b.0));
        id_of(format!("template\0{}\0{}", self.name, words(&arguments).join("\0")).as_bytes())
    }

    /// It changes with the text, and not with the template that gave the text.
    pub fn id(&self, number: usize) -> Id {
        let (text, _) = &self.rendered[&words(&self.arguments(number))];
        id_of(&[&self.setting(number, &[]).to_le_bytes()[..], &text.hash].concat())
    }

    pub fn instance(&self, number: usize, id: String) -> Instance {
        let (parameters, path) = (self.arguments(number), &self.template.path);
        let words = words(&parameters);
        let is_plain = path.contains(['.', '/']) && !path.starts_with('-');
        let path = if is_plain { path.clone() } else { format!("./{path}") };
        Instance {
            id,
            family: self.name.clone(),
            parameters,
            expected: self.rendered[&words].1,
            source: ["generate".into(), path].into_iter().chain(words).collect(),
        }
    }

    pub fn input(&self, number: usize) -> Input {
        let (text, _) = &self.rendered[&words(&self.arguments(number))];
        Input { texts: vec![text.clone()], label: None, atomic: false, data: None }
    }
}
