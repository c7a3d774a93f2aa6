use std::sync::{Arc, Mutex};

use super::*;

fn spin(budget: &mut Budget) -> Result<(), Stop> {
    loop {
        budget.charge(1)?;
    }
}

#[test]
fn a_step_limit_ends_the_work_at_the_first_step_past_it() {
    for limit in [0, 1, 2047, 2048, 10_000] {
        let mut budget = Budget::unlimited().with_steps(limit);
        assert_eq!((spin(&mut budget), budget.steps()), (Err(Stop::Steps), limit + 1));
    }
}

#[test]
fn an_allowance_ends_only_its_own_work() {
    let mut budget = Budget::unlimited().with_steps(100);
    assert_eq!(budget.within(10, spin), Ok(None));
    assert_eq!(budget.within(10, |budget| budget.within(50, spin)), Ok(None));
    assert_eq!(budget.within(10, |budget| budget.charge(10)), Ok(Some(())));
    assert_eq!(budget.steps(), 32);
    assert_eq!(budget.within(1000, spin), Err(Stop::Steps));
}

#[test]
fn an_allowance_hides_no_other_limit() {
    let late = Budget::unlimited().with_time(Duration::ZERO);
    let full = Budget::unlimited().with_memory(1, || 2);
    let watched = Budget::unlimited().with_watch(|| Some(Stop::Time));
    let stops = [late, full, watched].map(|mut budget| budget.within(10, spin));
    assert_eq!(stops, [Err(Stop::Time), Err(Stop::Memory), Err(Stop::Time)]);
}

/// Is done at its last turn.
struct Turns(u32);

impl Rival for Turns {
    fn take_turn(&mut self, budget: &mut Budget) -> Result<Option<u64>, Stop> {
        budget.charge(100)?;
        self.0 -= 1;
        Ok((self.0 > 0).then_some(5000))
    }
}

#[test]
fn either_side_can_win_a_race() {
    let mut budget = Budget::unlimited();
    assert_eq!(budget.race(Arc::new(Mutex::new(Turns(3))), spin), Ok(None));
    assert!(budget.steps() > 10_000);
    let rival = Arc::new(Mutex::new(Turns(3)));
    assert_eq!(budget.race(rival.clone(), |budget| budget.charge(1000)), Ok(Some(())));
    assert_eq!(rival.lock().unwrap().0, 2);
}
