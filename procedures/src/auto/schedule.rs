//! Gives turns to contenders that work on the same question.
//!
//! This is deficit round robin, counted in steps. In each round every contender is credited in
//! proportion to its share, and works until that credit is spent. What it spends beyond is a debt
//! for its next turn, and what it leaves is saved.
//!
//! Invariant: credit is given only by shares, and nobody starts a turn in debt. So when a contender
//! with share s of a total t has had n steps, all together have had about n·t/s, give or take one
//! round and each one's last overrun. No clock is read, so the same one wins on every machine.

use std::collections::VecDeque;

use forew_logic::{Budget, Stop};

use super::allowances::{RESTART_GROWTH, SHORTEST_TURN, TURNS_PER_DOUBLING};
use crate::pausable::Pause;

/// How a turn has ended.
pub(super) enum Turn<T> {
    Paused,
    /// The contender has nothing more to try.
    GaveUp,
    Ended(T),
}

impl<T> Turn<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Turn<U> {
        match self {
            Turn::Paused => Turn::Paused,
            Turn::GaveUp => Turn::GaveUp,
            Turn::Ended(result) => Turn::Ended(change(result)),
        }
    }
}

impl<T> From<Option<T>> for Turn<T> {
    fn from(result: Option<T>) -> Self {
        result.map_or(Turn::Paused, Turn::Ended)
    }
}

struct Account<C> {
    contender: C,
    share: u64,
    /// Negative for a debt.
    credit: i128,
}

pub(crate) struct Schedule<C> {
    /// In the order of their next turns.
    accounts: VecDeque<Account<C>>,
    /// Who has the turn, and the count of steps at its start.
    running: Option<(C, u64)>,
    spent: u64,
}

impl<C: Copy + PartialEq> Schedule<C> {
    pub fn new() -> Self {
        Schedule { accounts: VecDeque::new(), running: None, spent: 0 }
    }

    /// The newcomer has the next turn.
    pub fn enter(&mut self, contender: C, share: u64) {
        debug_assert!(share > 0 && !self.has(contender));
        self.accounts.push_front(Account { contender, share, credit: 0 });
    }

    pub fn leave(&mut self, contender: C) {
        self.accounts.retain(|account| account.contender != contender);
        self.running.take_if(|(running, _)| *running == contender);
    }

    pub fn has(&self, contender: C) -> bool {
        self.accounts.iter().any(|account| account.contender == contender)
    }

    /// Bills the last turn, and says whose the next one is. `None` once all have left.
    pub fn next_turn(&mut self, budget: &Budget) -> Option<(C, Pause)> {
        self.bill(budget);
        if let (1, Some(alone)) = (self.accounts.len(), self.accounts.front()) {
            return Some((alone.contender, Pause::MAX));
        }
        let quantum = SHORTEST_TURN.max(self.spent / TURNS_PER_DOUBLING);
        loop {
            let mut account = self.accounts.pop_front()?;
            account.credit += i128::from(account.share) * i128::from(quantum);
            let (contender, credit) = (account.contender, account.credit);
            self.accounts.push_back(account);
            if credit > 0 {
                self.running = Some((contender, budget.steps()));
                let credit = u64::try_from(credit).unwrap_or(u64::MAX);
                return Some((contender, budget.steps().saturating_add(credit)));
            }
        }
    }

    fn bill(&mut self, budget: &Budget) {
        let Some((contender, start)) = self.running.take() else { return };
        let steps = budget.steps() - start;
        self.spent += steps;
        for account in self.accounts.iter_mut().filter(|account| account.contender == contender) {
            account.credit -= i128::from(steps);
        }
    }
}

/// Lets work that cannot pause take turns: it starts again, each time with a larger allowance.
pub(super) struct Restarts {
    allowance: u64,
}

impl Restarts {
    pub fn new(first_allowance: u64) -> Self {
        Restarts { allowance: first_allowance }
    }

    /// Tries at once, and goes into debt for it.
    pub fn on_credit<T>(
        &mut self,
        work: impl FnOnce(&mut Budget) -> Result<T, Stop>,
        budget: &mut Budget,
    ) -> Result<Option<T>, Stop> {
        let allowance = self.allowance;
        self.allowance = allowance.saturating_mul(RESTART_GROWTH);
        budget.within(allowance, work)
    }

    /// Tries only once the allowance has been saved up, so that it never holds up the others.
    pub fn with_savings<T>(
        &mut self,
        pause: Pause,
        work: impl FnOnce(&mut Budget) -> Result<T, Stop>,
        budget: &mut Budget,
    ) -> Result<Option<T>, Stop> {
        if pause.saturating_sub(budget.steps()) < self.allowance {
            return Ok(None);
        }
        self.on_credit(work, budget)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The steps of each contender, where contender `i` works in pieces of `pieces[i]` steps.
    fn steps_after(total: u64, shares: [u64; 3], pieces: [usize; 3]) -> [u64; 3] {
        let (mut schedule, mut budget) = (Schedule::new(), Budget::unlimited());
        (0..3).for_each(|contender| schedule.enter(contender, shares[contender]));
        let mut steps = [0; 3];
        while budget.steps() < total {
            let (contender, pause) = schedule.next_turn(&budget).unwrap();
            while budget.steps() < pause {
                budget.charge(pieces[contender]).unwrap();
                steps[contender] += pieces[contender] as u64;
            }
        }
        steps
    }

    #[test]
    fn steps_follow_the_shares_however_far_a_turn_is_overrun() {
        for pieces in [[100, 100, 100], [100, 70_000, 300], [90_000, 100, 50_000]] {
            let steps = steps_after(10_000_000, [1, 3, 6], pieces);
            let tenths = steps.map(|own| (10.0 * own as f64 / 1e7).round() as u64);
            assert_eq!(tenths, [1, 3, 6], "{steps:?}");
        }
    }

    #[test]
    fn the_last_contender_never_has_to_pause() {
        let (mut schedule, budget) = (Schedule::new(), Budget::unlimited());
        schedule.enter('a', 1);
        schedule.enter('b', 1);
        assert_eq!(schedule.next_turn(&budget), Some(('b', SHORTEST_TURN)));
        schedule.leave('b');
        assert_eq!(schedule.next_turn(&budget), Some(('a', Pause::MAX)));
        schedule.leave('a');
        assert_eq!(schedule.next_turn(&budget), None);
    }

    #[test]
    fn restarts_with_savings_never_pass_their_pause() {
        let (mut restarts, mut budget) = (Restarts::new(100), Budget::unlimited());
        let work = |budget: &mut Budget| (0..150).try_for_each(|_| budget.charge(1));
        assert_eq!((restarts.with_savings(99, work, &mut budget), budget.steps()), (Ok(None), 0));
        assert_eq!(
            (restarts.with_savings(100, work, &mut budget), budget.steps()),
            (Ok(None), 101)
        );
        assert_eq!(restarts.with_savings(Pause::MAX, work, &mut budget), Ok(Some(())));
    }
}
