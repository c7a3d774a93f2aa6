//! Solves games with the objective dist ∧ parity, and so plain parity games too.
//!
//! Eve's winning region grows by levels. At level n, a counting position is won if it leads into
//! level n-1, and is lost if not; what remains is a parity game, solved by Zielonka's algorithm.

use fixedbitset::FixedBitSet as Region;
use forew_logic::{Budget, Stop};

use super::arena::Arena;
use super::automaton::Player;

/// The least n for which Eve has an n-winning strategy, or `None` if she has none.
pub(super) fn value(arena: &Arena, budget: &mut Budget) -> Result<Option<u64>, Stop> {
    let size = arena.positions.len();
    let mut open = Region::with_capacity(size);
    open.insert_range(..);
    let mut choices = choices_within(arena, &open, budget)?;
    let stuck = |&position: &usize| {
        choices[position] == 0 && arena.positions[position].owner == Player::Adam
    };
    let mut won: Vec<usize> = (0..size).filter(stuck).collect();
    // Without an even move left, Eve can win only by reaching what she has won, so each level is
    // quick.
    let is_even =
        |position: usize| arena.positions[position].priority.is_some_and(|it| it.is_multiple_of(2));
    let mut even_left = (0..size).filter(|&position| is_even(position)).count();

    for level in 0.. {
        let mut next_level = Vec::new();
        for round in 0..2 {
            if round == 1 && even_left > 0 {
                won.extend(won_without_counting(arena, open.clone(), budget)?.ones());
            }
            while let Some(position) = won.pop() {
                if !open.contains(position) {
                    continue;
                }
                open.remove(position);
                even_left -= usize::from(is_even(position));
                budget.charge(1 + arena.predecessors(position).len())?;
                for before in arena.predecessors(position) {
                    choices[before] -= 1;
                    if arena.positions[before].owner == Player::Eve || choices[before] == 0 {
                        if arena.positions[before].counts { &mut next_level } else { &mut won }
                            .push(before);
                    }
                }
            }
        }
        if !open.contains(0) {
            return Ok(Some(level));
        } else if next_level.is_empty() {
            break;
        }
        won = next_level;
    }
    Ok(None)
}

/// Where Eve can stay in `open` for ever, never count, and meet the parity condition.
fn won_without_counting(
    arena: &Arena,
    mut open: Region,
    budget: &mut Budget,
) -> Result<Region, Stop> {
    let choices = choices_within(arena, &open, budget)?;
    let lost = open
        .ones()
        .filter(|&position| arena.positions[position].counts || choices[position] == 0)
        .collect();
    open.difference_with(&attractor(arena, &open, Player::Adam, lost, budget)?);
    parity(arena, open, budget)
}

/// Eve's region of a game in which every position has a move. It recurses once per priority.
fn parity(arena: &Arena, mut game: Region, budget: &mut Budget) -> Result<Region, Stop> {
    let priority = |position: usize| arena.positions[position].priority.unwrap_or(0);
    let mut eves = Region::with_capacity(game.len());
    while let Some(top) = game.ones().map(priority).max() {
        let (player, opponent) =
            if top % 2 == 0 { (Player::Eve, Player::Adam) } else { (Player::Adam, Player::Eve) };
        let highest = game.ones().filter(|&position| priority(position) == top).collect();
        let mut rest = game.clone();
        rest.difference_with(&attractor(arena, &game, player, highest, budget)?);
        let eves_in_rest = parity(arena, rest.clone(), budget)?;
        let opponents: Vec<usize> = rest
            .ones()
            .filter(|&position| eves_in_rest.contains(position) == (opponent == Player::Eve))
            .collect();
        let (winner, region) = match opponents.is_empty() {
            true => (player, game.clone()),
            false => (opponent, attractor(arena, &game, opponent, opponents, budget)?),
        };
        if winner == Player::Eve {
            eves.union_with(&region);
        }
        game.difference_with(&region);
    }
    Ok(eves)
}

/// Where `player` can force a play within `game` to reach one of the `targets`.
fn attractor(
    arena: &Arena,
    game: &Region,
    player: Player,
    mut targets: Vec<usize>,
    budget: &mut Budget,
) -> Result<Region, Stop> {
    let mut choices = choices_within(arena, game, budget)?;
    let mut region = Region::with_capacity(game.len());
    while let Some(position) = targets.pop() {
        if region.put(position) {
            continue;
        }
        for before in arena.predecessors(position).filter(|&before| game.contains(before)) {
            choices[before] -= 1;
            if arena.positions[before].owner == player || choices[before] == 0 {
                targets.push(before);
            }
        }
    }
    Ok(region)
}

/// Per position, its number of moves into `game`.
fn choices_within(arena: &Arena, game: &Region, budget: &mut Budget) -> Result<Vec<u32>, Stop> {
    budget.charge(arena.positions.len())?;
    let mut choices = vec![0; arena.positions.len()];
    for position in game.ones() {
        for before in arena.predecessors(position) {
            choices[before] += 1;
        }
    }
    Ok(choices)
}
