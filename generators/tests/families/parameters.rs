use forew_generators::{FAMILIES, Kind};
use forew_logic::RuleClass;

use crate::{generate, omq};

#[test]
fn each_size_is_readable_at_both_ends_of_its_range_and_refused_beyond() {
    for family in FAMILIES {
        for parameter in family.parameters {
            let Kind::Size { least, most } = parameter.kind else { continue };
            let set = |size: i64| format!("{}={size}", parameter.name);
            for size in [least, most] {
                assert!(
                    omq(family.name, &set(size)).ontology.class() <= RuleClass::FrontierGuarded
                );
            }
            for size in [least - 1, most + 1] {
                let error = generate(family.name, &set(size)).unwrap_err().to_string();
                assert!(error.contains(&format!("from {least} to {most}")), "{error}");
                assert_eq!(error.contains("too large"), size > most, "{error}");
            }
        }
    }
}

#[test]
fn mistakes_name_the_remedy() {
    let calls = [
        ("shufle", ""),
        ("tree", ""),
        ("shuffle", "arty=3"),
        ("shuffle", "arity=three"),
        ("tower", "arity=99999999999999999999"),
        ("shuffle", "arity=2 arity=3"),
        ("shuffle", "bounded=maybe"),
        ("path", "query=atomic"),
        ("wheel", "class=linear"),
        ("random", "data=1.5"),
        ("random", "existential=NaN"),
        ("random", "draw=-1"),
    ];
    let errors =
        calls.map(|(family, parameters)| generate(family, parameters).unwrap_err().to_string());
    insta::assert_snapshot!(errors.join("\n"));
}
