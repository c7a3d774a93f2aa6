//! What a finding is about.

use crate::data::{Group, TASK};
use crate::tables::Field;

/// Some of a sweep's instances. An empty part stands for all.
#[derive(Clone, Default, PartialEq)]
pub struct Scope {
    pub family: String,
    /// What varies along the curve.
    pub parameter: String,
    /// The values of the other parameters.
    pub setting: String,
    /// Those of them that set it apart from the family's other curves along that parameter.
    pub variant: String,
}

impl Scope {
    pub fn of(group: &Group) -> Self {
        let task = (!group.task.is_empty()).then(|| format!("{TASK}={}", group.task));
        let setting = task.unwrap_or_default();
        Scope { family: group.family.into(), variant: setting.clone(), setting, ..Self::default() }
    }

    pub fn fields<'a, T: 'a>(scope: fn(&T) -> &Scope) -> Vec<Field<'a, T>> {
        type Part = fn(&Scope) -> &str;
        let parts: [(_, Part); 3] = [
            ("family", |scope| &scope.family),
            ("parameter", |scope| &scope.parameter),
            ("setting", |scope| &scope.setting),
        ];
        let field = |(name, part): (_, Part)| {
            Field::text(name, move |item| Some(part(scope(item))).filter(|text| !text.is_empty()))
        };
        parts.map(field).into()
    }

    pub fn cells(&self) -> Vec<String> {
        let family = if self.family.is_empty() { "all" } else { &self.family };
        vec![family.into(), self.parameter.clone(), self.variant.clone()]
    }

    /// Such as `sieve (bounded=true)`.
    pub fn name(&self) -> String {
        match self.variant.as_str() {
            "" => self.family.clone(),
            variant => format!("{} ({variant})", self.family),
        }
    }
}
