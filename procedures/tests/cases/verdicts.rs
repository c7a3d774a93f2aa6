use crate::{decide, member, verdict};
use forew_logic::{Budget, Stop};
use forew_procedures::{Procedure, Undecided};
use forew_testing::{cases, omq};

fn gives_every_label(procedure: Procedure) {
    let cases = cases();
    assert_eq!(cases.len(), 907);
    for case in cases {
        let outcome = decide(&case.omq, procedure, &mut Budget::unlimited());
        assert_eq!(outcome.result, Ok(verdict(case.is_rewritable)), "{}", case.text);
    }
}

#[test]
fn cost_gives_every_label() {
    gives_every_label(Procedure::Cost);
}

#[test]
fn two_ata_gives_every_label() {
    gives_every_label(Procedure::TwoAta);
}

#[test]
fn two_ata_lazy_gives_every_label() {
    gives_every_label(Procedure::TwoAtaLazy);
}

#[test]
fn two_ata_lazy_builds_all_states_only_where_there_is_no_cycle() {
    for spec in ["pigeon holes=6", "sieve tokens=5", "tower arity=6", "counter bits=4 query=atomic"]
    {
        for bounded in [true, false] {
            let [whole, lazy] = [Procedure::TwoAta, Procedure::TwoAtaLazy].map(|procedure| {
                decide(&member(spec, bounded), procedure, &mut Budget::unlimited())
            });
            assert_eq!([whole.result, lazy.result], [Ok(verdict(bounded)); 2], "{spec}");
            assert!(
                if bounded {
                    lazy.sizes.states == whole.sizes.states
                } else {
                    2 * lazy.sizes.states.unwrap() < whole.sizes.states.unwrap()
                },
                "{spec}"
            );
        }
    }
}

#[test]
fn two_ata_lazy_finds_a_cycle_long_before_the_automaton_is_whole() {
    for spec in ["ladder levels=3", "tower arity=8", "counter bits=9 query=atomic"] {
        let budget = &mut Budget::unlimited().with_steps(5_000_000);
        assert_eq!(
            decide(&member(spec, false), Procedure::TwoAtaLazy, budget).result,
            Ok(verdict(false)),
            "{spec}"
        );
    }
}

#[test]
fn two_ata_counts_all_the_states_of_b_q() {
    for (spec, states) in [
        ("pigeon holes=4", 215),
        ("sieve tokens=4", 200),
        ("sieve tokens=4 mixing=true", 242),
        ("tower arity=5", 139),
        ("ladder levels=2", 412),
    ] {
        let outcome = decide(&member(spec, true), Procedure::TwoAta, &mut Budget::unlimited());
        assert_eq!(outcome.sizes.states, Some(states), "{spec}");
    }
}

#[test]
fn solve_steps_are_the_steps_after_a_preparation_that_the_procedures_share() {
    let prepared_after =
        [Procedure::TwoAta, Procedure::TwoAtaLazy, Procedure::Cost].map(|procedure| {
            let budget = &mut Budget::unlimited();
            let solve_steps =
                decide(&member("pigeon holes=4", true), procedure, budget).solve_steps.unwrap();
            assert!(0 < solve_steps && solve_steps < budget.steps());
            budget.steps() - solve_steps
        });
    assert_eq!(prepared_after, [prepared_after[0]; 3]);
}

#[test]
fn auto_gives_every_label() {
    gives_every_label(Procedure::Auto);
}

#[test]
fn cost_decides_every_hard_case_as_labelled_and_as_auto_does() {
    for line in include_str!("../../../cases/hard.jsonl").lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let omq = omq(case["text"].as_str().unwrap());
        let by_cost = decide(&omq, Procedure::Cost, &mut Budget::unlimited()).result.unwrap();
        assert!(case["verdict"].is_null() || case["verdict"] == by_cost.name(), "{line}");
        assert_eq!(
            decide(&omq, Procedure::Auto, &mut Budget::unlimited()).result,
            Ok(by_cost),
            "{line}"
        );
    }
}

#[test]
fn two_ata_full_gives_the_label_wherever_it_ends() {
    let mut ended = 0;
    for case in cases() {
        match decide(&case.omq, Procedure::TwoAtaFull, &mut Budget::unlimited().with_steps(30_000))
            .result
        {
            Err(Undecided::Limit(Stop::Steps)) => {}
            result => {
                assert_eq!(result, Ok(verdict(case.is_rewritable)), "{}", case.text);
                ended += 1;
            }
        }
    }
    assert!(ended > 100, "{ended}");
}

#[test]
fn two_ata_full_ends_on_the_smallest_members_with_more_states_than_proof_trees_need() {
    for spec in ["ring rules=1", "path query_size=1", "echo depth=1", "shuffle arity=2"] {
        for bounded in [true, false] {
            let [full, proofs] = [Procedure::TwoAtaFull, Procedure::TwoAta].map(|procedure| {
                decide(&member(spec, bounded), procedure, &mut Budget::unlimited())
            });
            assert_eq!(full.result, Ok(verdict(bounded)), "{spec}");
            assert!(full.sizes.states > proofs.sizes.states, "{spec}");
        }
    }
}

#[test]
fn the_reduced_program_has_the_verdict_of_the_omq() {
    let mut decided = 0;
    for case in cases().iter().step_by(3) {
        let reasoner = forew_procedures::Reasoner::new(case.omq.ontology.clone());
        let reduced = reasoner.reduce(&case.omq.query, &mut Budget::unlimited()).unwrap().omq;
        // A part's head need not be guarded, so read back the program may be refused; it must never
        // differ.
        match decide(&reduced, Procedure::Cost, &mut Budget::unlimited()).result {
            Err(Undecided::NotFrontierGuarded { .. }) => {}
            result => {
                assert_eq!(result, Ok(verdict(case.is_rewritable)), "{}", case.text);
                decided += 1;
            }
        }
    }
    assert!(decided > 250, "{decided}");
}
