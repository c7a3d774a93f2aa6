use forew_generators::{FAMILIES, Family, Kind};
use forew_procedures::Verdict;

use crate::{PROCEDURES, generate, verdict};

/// Every combination of the two least sizes and of all choices.
fn small_members(family: &Family) -> Vec<String> {
    family.parameters.iter().fold(vec![String::new()], |members, parameter| {
        let values: Vec<String> = match parameter.kind {
            Kind::Size { least, .. } => (least..least + 2).map(|size| size.to_string()).collect(),
            Kind::Choice(choices) => choices.iter().map(ToString::to_string).collect(),
            Kind::Flag if parameter.name != "bounded" => vec!["false".into(), "true".into()],
            _ => return members,
        };
        let extended =
            |member| values.iter().map(move |value| format!("{member} {}={value}", parameter.name));
        members.iter().flat_map(extended).collect()
    })
}

#[test]
fn both_twins_get_their_known_verdict() {
    for family in FAMILIES.iter().filter(|family| family.name != "random") {
        for member in small_members(family) {
            for (bounded, expected) in
                [(true, Verdict::Rewritable), (false, Verdict::NotRewritable)]
            {
                let omq = generate(family.name, &format!("{member} bounded={bounded}"));
                for procedure in PROCEDURES {
                    let found = verdict(&omq, procedure, u64::MAX);
                    assert_eq!(
                        found,
                        Some(expected),
                        "{}{member} bounded={bounded} by {procedure:?}",
                        family.name
                    );
                }
            }
        }
    }
}
