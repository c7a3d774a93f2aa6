use std::collections::BTreeSet;

use forew_generators::Family;
use forew_logic::RuleClass;
use serde_json::Value;

use crate::{generate, omq};

#[test]
fn each_family_gives_the_texts_and_verdicts_of_the_known_cases() {
    let mut seen = BTreeSet::new();
    for line in include_str!("../../../cases/known.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let Some(family) = case["family"].as_str() else { continue };
        let name = case["name"].as_str().unwrap();
        let mut words = vec![("bounded", (!name.contains("unbounded")).to_string())];
        for (key, value) in case["params"].as_object().unwrap() {
            words.push((key, value.as_str().map_or(value.to_string(), String::from)));
        }
        let pairs: Vec<(&str, &str)> =
            words.iter().map(|(key, value)| (*key, value.as_str())).collect();
        let member = Family::named(family).unwrap().member(&pairs).unwrap();
        assert_eq!(member.text(), case["text"].as_str().unwrap(), "{name}");
        assert_eq!(member.rewritable(), Some(case["verdict"] == "rewritable"), "{name}");
        seen.insert(family.to_owned());
    }
    assert_eq!(seen.len(), 13);
}

#[test]
fn an_atomic_query_is_a_goal_outside_the_data_schema_with_guarded_rules() {
    for family in ["cartwheel", "shuffle", "counter", "echo", "zigzag"] {
        let (plain, atomic) =
            (omq(family, "bounded=true"), omq(family, "bounded=true query=atomic"));
        assert!(
            generate(family, "query=atomic").unwrap().ends_with("@queries\n[q] ?() :- goal().\n")
        );
        let goal = atomic.query.cqs[0].body[0].predicate;
        assert!(!atomic.ontology.is_data(goal));
        assert_eq!(atomic.ontology.producers(goal).len(), plain.query.cqs.len());
        assert_eq!(atomic.ontology.class(), RuleClass::Guarded, "{family}");
    }
}

#[test]
fn wheel_has_the_stated_class() {
    assert_eq!(omq("wheel", "arity=3").ontology.class(), RuleClass::Guarded);
    assert_eq!(
        omq("wheel", "arity=3 class=frontier-guarded").ontology.class(),
        RuleClass::FrontierGuarded
    );
}
