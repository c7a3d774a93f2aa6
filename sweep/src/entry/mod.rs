//! One item of `sweeps`, whose instances are numbered and made on demand.

mod axes;
mod family;
mod files;
mod id;
mod template;

use forew_generators::Kind;
use forew_store::{Instance, Task, Value};

use crate::Input;
use crate::sizes::{Growth, MOST_SIZES};
use crate::template::Refusal;
pub(crate) use family::Product;
pub(crate) use files::{FileQuery, Reading};
pub(crate) use id::{Id, for_task};
pub(crate) use template::{OwnProduct, is_size};

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub instances: Instances,
    pub task: Task,
    pub growth: Option<Growth>,
}

#[derive(Clone, Debug)]
pub(crate) enum Instances {
    Family(Product),
    Template(OwnProduct),
    Files(Vec<FileQuery>),
}

/// The value of one size parameter in an instance.
pub(crate) struct Size {
    /// What the instances that differ in this size and their draw alone have in common.
    pub series: (Id, Box<str>),
    pub value: i64,
    pub grows: bool,
}

impl Entry {
    /// Its family and its parameters.
    pub fn names(&self) -> (&str, Vec<&str>) {
        match &self.instances {
            Instances::Family(Product { family, .. }) => {
                (family.name, family.parameters.iter().map(|parameter| parameter.name).collect())
            }
            Instances::Template(it) => {
                (&it.name, it.parameters.iter().map(|name| &**name).collect())
            }
            Instances::Files(_) => ("file", vec!["file", "query"]),
        }
    }

    pub fn len(&self) -> u64 {
        match &self.instances {
            Instances::Family(product) => axes::count(&product.axes),
            Instances::Template(product) => axes::count(&product.axes),
            Instances::Files(queries) => queries.len() as u64,
        }
    }

    pub fn id(&self, number: usize) -> Id {
        let id = match &self.instances {
            Instances::Family(product) => product.point(number).id(&[]),
            Instances::Template(product) => product.id(number),
            Instances::Files(queries) => queries[number].id(),
        };
        for_task(id, self.task)
    }

    pub fn instance(&self, number: usize, id: String) -> Instance {
        match &self.instances {
            Instances::Family(product) => product.point(number).instance(id),
            Instances::Template(product) => product.instance(number, id),
            Instances::Files(queries) => queries[number].instance(id),
        }
    }

    pub fn input(&self, number: usize) -> Input {
        match &self.instances {
            Instances::Family(product) => product.point(number).input(),
            Instances::Template(product) => product.input(number),
            Instances::Files(queries) => queries[number].input(),
        }
    }

    /// What the instances have in common that differ in their draw and in `size` alone. Files have
    /// nothing in common.
    pub fn setting(&self, number: usize, size: &str) -> Option<Id> {
        let id = match &self.instances {
            Instances::Family(product) => product.point(number).id(&["draw", size]),
            Instances::Template(product) => product.setting(number, &["draw", "seed", size]),
            Instances::Files(_) => return None,
        };
        Some(for_task(id, self.task))
    }

    pub fn sizes(&self, number: usize) -> Vec<Size> {
        let values: Vec<Option<i64>> = match &self.instances {
            Instances::Family(product) => (product.family.parameters.iter())
                .zip(product.point(number).values)
                .map(|pair| match (pair.0.kind, pair.1) {
                    (Kind::Size { .. }, forew_generators::Value::Integer(size)) => Some(size),
                    _ => None,
                })
                .collect(),
            Instances::Template(product) => (product.arguments(number).into_iter())
                .map(|(name, value)| match value {
                    Value::Integer(size) if is_size(&name) => Some(size),
                    _ => None,
                })
                .collect(),
            Instances::Files(_) => Vec::new(),
        };
        let size = |(axis, (name, value)): (usize, (&str, Option<i64>))| {
            let grows = self.growth.is_some_and(|growth| growth.axis == axis);
            Some(Size { value: value?, series: (self.setting(number, name)?, name.into()), grows })
        };
        self.names().1.into_iter().zip(values).enumerate().filter_map(size).collect()
    }

    /// The instances with the largest size that `until: limit` has so far.
    pub fn frontier(&self) -> Vec<usize> {
        match (&self.instances, self.growth) {
            (Instances::Family(it), Some(growth)) => axes::with_last_of(&it.axes, growth.axis),
            (Instances::Template(it), Some(growth)) => axes::with_last_of(&it.axes, growth.axis),
            _ => Vec::new(),
        }
    }

    /// Adds the next few sizes of `until: limit`. `TooLarge` means that there are none.
    pub fn grow(&mut self) -> Result<(), Refusal> {
        let Some(mut growth) = self.growth else { return Ok(()) };
        let sizes = growth.advance();
        if sizes.is_empty() {
            return Err(Refusal::TooLarge(match growth.taken {
                MOST_SIZES => format!(
                    "that is the limit of {MOST_SIZES} sizes; use `times` or a larger `step`"
                ),
                _ => "the parameter takes no larger value".into(),
            }));
        }
        for (added, &size) in sizes.iter().enumerate() {
            match self.add_size(growth.axis, size) {
                Ok(()) => self.growth.iter_mut().for_each(|growth| growth.taken += 1),
                Err(Refusal::TooLarge(_)) if added > 0 => break,
                Err(refusal) => return Err(refusal),
            }
        }
        Ok(())
    }

    fn add_size(&mut self, axis: usize, size: i64) -> Result<(), Refusal> {
        match &mut self.instances {
            Instances::Family(it) => it.axes[axis].push(forew_generators::Value::Integer(size)),
            Instances::Template(product) => {
                product.axes[axis].push(Value::Integer(size));
                let rendered = product.render(axes::with_last_of(&product.axes, axis));
                return rendered.inspect_err(|_| drop(product.axes[axis].pop()));
            }
            Instances::Files(_) => {}
        }
        Ok(())
    }
}
