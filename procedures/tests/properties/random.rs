use forew_procedures::{Procedure, Verdict};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, contextualize_config};

use crate::{PROCEDURES, generate, verdict};

/// Instances that take longer are passed over.
pub const STEPS: u64 = 100_000;

/// A test fails once it has passed over a quarter as many instances as it is to check.
pub fn seeded(cases: u32) -> Config {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let config = contextualize_config(config);
    Config { max_global_rejects: config.cases / 4, ..config }
}

prop_compose! {
    /// The parameters of a `random` instance, as `forew generate` takes them.
    pub fn parameters()(
        class in prop_oneof!["guarded", "frontier-guarded"],
        (arity, rules, query_size, predicates) in (1..=3, 1..=8, 1..=4, 2..=8),
        (existential, data, draw) in (0..=6, 2..=9, 0..1_000_000),
    ) -> String {
        format!(
            "class={class} arity={arity} rules={rules} query_size={query_size} \
             predicates={predicates} \
             existential=0.{existential} data=0.{data} draw={draw}"
        )
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_procedures_agree(parameters in parameters()) {
        let omq = generate("random", &parameters);
        let verdicts = PROCEDURES.map(|procedure| verdict(&omq, procedure, STEPS));
        let reached: Vec<Verdict> = verdicts.into_iter().flatten().collect();
        prop_assert!(reached.iter().all(|verdict| *verdict == reached[0]), "{PROCEDURES:?} give \
            {verdicts:?}");
        prop_assume!(reached.len() == verdicts.len());
    }
}

#[test]
fn each_verdict_is_at_least_a_fifth_with_the_defaults() {
    const DRAWS: usize = 200;
    for class in ["guarded", "frontier-guarded"] {
        let decide = |draw| {
            verdict(
                &generate("random", &format!("class={class} draw={draw}")),
                Procedure::Cost,
                STEPS,
            )
        };
        let verdicts: Vec<_> = (1..=DRAWS).filter_map(decide).collect();
        for expected in [Verdict::Rewritable, Verdict::NotRewritable] {
            let count = verdicts.iter().filter(|&&verdict| verdict == expected).count();
            println!("{class} {expected:?}: {count} of {DRAWS}");
            assert!(5 * count >= DRAWS);
        }
    }
}
