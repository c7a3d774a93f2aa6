use std::time::Duration;

use crate::{decide, member, verdict};
use forew_logic::{Budget, Stop};
use forew_procedures::{Procedure, Undecided};
use forew_testing::omq;

#[test]
fn a_stop_at_any_step_gives_no_verdict_and_a_run_is_the_same_each_time() {
    for &procedure in Procedure::ALL {
        for bounded in [true, false] {
            let omq = member("echo depth=1", bounded);
            let mut whole = Budget::unlimited();
            let first = decide(&omq, procedure, &mut whole);
            let mut again = Budget::unlimited().with_steps(whole.steps());
            let second = decide(&omq, procedure, &mut again);
            assert_eq!(second.result, Ok(verdict(bounded)));
            assert_eq!(
                (second.sizes, second.method, again.steps()),
                (first.sizes, first.method, whole.steps())
            );
            for limit in (0..20).map(|part| whole.steps() * part / 20) {
                let result =
                    decide(&omq, procedure, &mut Budget::unlimited().with_steps(limit)).result;
                assert_eq!(result, Err(Undecided::Limit(Stop::Steps)), "{procedure:?} at {limit}");
            }
        }
    }
}

#[test]
fn a_stopped_run_reports_the_sizes_that_it_reached() {
    let omq = member("pigeon holes=14", true);
    for procedure in [Procedure::TwoAta, Procedure::Cost] {
        let [early, late] = [100_000, 1_500_000]
            .map(|steps| decide(&omq, procedure, &mut Budget::unlimited().with_steps(steps)));
        assert!(late.result.is_err() && late.solve.is_some());
        assert_eq!(early.sizes.goals, late.sizes.goals);
        assert!(Some(0) < early.sizes.states && early.sizes.states < late.sizes.states);
        assert!(
            early.sizes.transitions < late.sizes.transitions
                && early.sizes.behaviours < late.sizes.behaviours
        );
    }
    let unprepared = decide(&omq, Procedure::Cost, &mut Budget::unlimited().with_steps(1));
    assert_eq!((unprepared.solve, unprepared.sizes.states), (None, None));
}

#[test]
fn time_and_memory_end_every_procedure() {
    let omq = member("counter bits=12", true);
    for &procedure in Procedure::ALL {
        let late = decide(&omq, procedure, &mut Budget::unlimited().with_time(Duration::ZERO));
        assert_eq!(late.result, Err(Undecided::Limit(Stop::Time)));
        let full = decide(&omq, procedure, &mut Budget::unlimited().with_memory(1, || 2));
        assert_eq!(full.result, Err(Undecided::Limit(Stop::Memory)));
    }
}

#[test]
fn only_an_unguarded_rule_that_the_query_depends_on_is_refused() {
    let rules = "a(X) :- s(X,Y), a(Y). r(X,Z) :- r(X,Y), r(Y,Z).";
    for &procedure in Procedure::ALL {
        let ask = |query| {
            decide(&omq(&format!("{rules} {query}")), procedure, &mut Budget::unlimited()).result
        };
        assert_eq!(ask("?(X) :- a(X)."), Ok(verdict(false)));
        assert_eq!(ask("? :- r(X,X)."), Err(Undecided::NotFrontierGuarded { rule: 1 }));
        let hurried = decide(
            &omq(&format!("{rules} ? :- r(X,X).")),
            procedure,
            &mut Budget::unlimited().with_steps(100_000),
        );
        assert_eq!(hurried.result, Err(Undecided::NotFrontierGuarded { rule: 1 }));
    }
}
