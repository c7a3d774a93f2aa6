//! Grouping trials by the values of some columns.

use std::cmp::Ordering;

use polars::prelude::{
    BooleanChunked, Column as FrameColumn, Float64Chunked, Int64Chunked, IntoColumn, StringChunked,
};

use super::{Column, Key, Trial, tally};

/// The trials by their values in the columns, in the order of those values. Each group keeps the
/// trials' order.
pub fn group_by<'a>(
    trials: &[Trial<'a>],
    columns: &[Column<'a>],
) -> Vec<(Vec<Key<'a>>, Vec<Trial<'a>>)> {
    let (rows, row_of_trial) = representatives(trials, columns);
    let keys = |column: &Column<'a>| typed(&Vec::from_iter(rows.iter().map(|&it| column.key(it))));
    let group_of_row = tally::number_groups(columns.iter().flat_map(keys).collect(), rows.len());
    let mut groups: Vec<(Vec<Key>, Vec<Trial>)> = Vec::new();
    for (&trial, row) in trials.iter().zip(row_of_trial) {
        match groups.get_mut(group_of_row[row]) {
            Some((_, members)) => members.push(trial),
            None => groups.push((columns.iter().map(|it| it.key(trial)).collect(), vec![trial])),
        }
    }
    groups.sort_by(|(a, _), (b, _)| {
        let mut orders = a.iter().zip(b).map(|(a, b)| a.order(b));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    });
    groups
}

/// The trials that Polars has to see, and which of them stands for each trial. Thousands of draws
/// of a setting are neighbours, and most columns cannot tell them apart.
fn representatives<'a>(trials: &[Trial<'a>], columns: &[Column]) -> (Vec<Trial<'a>>, Vec<usize>) {
    let is_by_setting = columns.iter().all(|column| column.is_of_setting());
    let is_by_procedure = columns.contains(&Column::Procedure);
    let are_kin = |a: &Trial<'a>, b: &Trial<'a>| match is_by_setting {
        true => std::ptr::eq(a.case.setting, b.case.setting),
        false => std::ptr::eq(a.case, b.case),
    };
    let (mut rows, mut row_of_trial) = (Vec::<Trial>::new(), Vec::with_capacity(trials.len()));
    for kin in trials.chunk_by(are_kin) {
        let start = rows.len();
        for &trial in kin {
            let stands_for = |row: &Trial| !is_by_procedure || row.procedure == trial.procedure;
            let row = rows[start..].iter().position(stands_for).unwrap_or_else(|| {
                rows.push(trial);
                rows.len() - 1 - start
            });
            row_of_trial.push(start + row);
        }
    }
    (rows, row_of_trial)
}

/// A parameter may be a number in one family and a word in another, so each type that occurs gets
/// a column. Keys that are all equal need none.
fn typed(keys: &[Key]) -> Vec<FrameColumn> {
    macro_rules! column {
        ($kind:ident, $array:ident) => {
            keys.iter().any(|key| matches!(key, Key::$kind(_))).then(|| {
                let own = |key: &_| if let Key::$kind(value) = *key { Some(value) } else { None };
                $array::from_iter(keys.iter().map(own)).into_column()
            })
        };
    }
    if keys.iter().all(|key| *key == keys[0]) {
        return Vec::new();
    }
    let columns = [
        column!(Bool, BooleanChunked),
        column!(Integer, Int64Chunked),
        column!(Real, Float64Chunked),
        column!(Text, StringChunked),
    ];
    columns.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_of_different_types_stay_apart() {
        let kinds =
            [Key::Missing, Key::Bool(false), Key::Integer(0), Key::Real(0.0), Key::Text("")];
        for (first, second) in (0..5).flat_map(|first| (0..5).map(move |second| (first, second))) {
            let keys = [kinds[first], kinds[second], kinds[first]];
            assert_eq!(tally::number_groups(typed(&keys), 3), [0, usize::from(first != second), 0]);
        }
        let twice = [kinds, kinds].concat();
        assert_eq!(tally::number_groups(typed(&twice), 10), [0, 1, 2, 3, 4, 0, 1, 2, 3, 4]);
    }
}
