//! Grouping, aggregating and joining, by Polars.
//!
//! Each function makes a frame of its rows and hands the result back as plain values.

use polars::prelude::*;
use polars::series::IsSorted;

use crate::Error;

const KEY: &str = "key";

impl From<PolarsError> for Error {
    fn from(error: PolarsError) -> Self {
        Error::Table(error.to_string())
    }
}

/// The number of a group, and some values.
pub type Keyed<const N: usize> = (usize, [f64; N]);

/// The sums of each group, in the order in which the groups first occur.
pub fn sums<const N: usize>(rows: impl Iterator<Item = Keyed<N>>) -> Result<Vec<Keyed<N>>, Error> {
    #[expect(deprecated, reason = "the lazy engine would double the time of a build")]
    aggregate(rows, |groups| groups.sum())
}

/// The greatest values of each group, in the order in which the groups first occur.
pub fn maxima<const N: usize>(
    rows: impl Iterator<Item = Keyed<N>>,
) -> Result<Vec<Keyed<N>>, Error> {
    #[expect(deprecated, reason = "the lazy engine would double the time of a build")]
    aggregate(rows, |groups| groups.max())
}

fn aggregate<const N: usize>(
    rows: impl Iterator<Item = Keyed<N>>,
    reduce: fn(GroupBy) -> PolarsResult<DataFrame>,
) -> Result<Vec<Keyed<N>>, Error> {
    let (mut keys, mut values) = (Vec::new(), [(); N].map(|()| Vec::new()));
    for (key, row) in rows {
        keys.push(key as u64);
        values.iter_mut().zip(row).for_each(|(column, value)| column.push(value));
    }
    if keys.is_empty() {
        return Ok(Vec::new());
    }
    // Polars cuts sorted keys into slices, which is several times quicker than hashing them.
    let order = if keys.is_sorted() { IsSorted::Ascending } else { IsSorted::Not };
    let mut keys = UInt64Chunked::from_vec(KEY.into(), keys);
    keys.set_sorted_flag(order);
    let mut columns = vec![keys.into_column()];
    columns.extend(values.into_iter().enumerate().map(|(index, values)| {
        Float64Chunked::from_vec(index.to_string().into(), values).into_column()
    }));
    let groups = reduce(DataFrame::new_infer_height(columns)?.group_by_stable([KEY])?)?;

    let mut rows: Vec<_> = positions(&groups, KEY)?.map(|key| (key, [0.0; N])).collect();
    for (index, column) in groups.columns()[1..].iter().enumerate() {
        let values = column.f64()?.into_no_null_iter();
        rows.iter_mut().zip(values).for_each(|(row, value)| row.1[index] = value);
    }
    Ok(rows)
}

/// The group of each of so many `rows`, where the groups are counted in the order in which they
/// first occur. Each of `keys` has that many values.
pub fn number_groups(keys: Vec<Column>, rows: usize) -> Vec<usize> {
    let mut numbers = vec![0; rows];
    if !keys.is_empty() {
        // The report groups for several figures at once, so each grouping keeps to one thread.
        let frame = DataFrame::empty();
        let grouped = frame.group_by_with_series(keys, false, true).expect("keys of equal length");
        for (number, group) in grouped.get_groups().iter().enumerate() {
            match group {
                GroupsIndicator::Idx((_, members)) => {
                    members.iter().for_each(|&row| numbers[row as usize] = number)
                }
                GroupsIndicator::Slice([first, length]) => {
                    numbers[first as usize..][..length as usize].fill(number)
                }
            }
        }
    }
    numbers
}

/// The positions in the two lists of each pair of equal keys, in the order of the first list.
pub fn join(keys: [impl Iterator<Item = String>; 2]) -> Result<Vec<[usize; 2]>, Error> {
    let frame = |keys, side: &str| {
        let keys = StringChunked::from_iter_values(KEY.into(), keys);
        let places = UInt64Chunked::from_vec(side.into(), (0..keys.len() as u64).collect());
        DataFrame::new_infer_height(vec![keys.into_column(), places.into_column()])
    };
    let [left, right] = keys;
    let joined = frame(left, "left")?.inner_join(&frame(right, "right")?, [KEY], [KEY])?;
    let pairs = positions(&joined, "left")?.zip(positions(&joined, "right")?);
    let mut pairs: Vec<[usize; 2]> = pairs.map(Into::into).collect();
    pairs.sort_unstable();
    Ok(pairs)
}

fn positions<'a>(
    frame: &'a DataFrame,
    name: &str,
) -> PolarsResult<impl Iterator<Item = usize> + use<'a>> {
    Ok(frame.column(name)?.u64()?.into_no_null_iter().map(|position| position as usize))
}
