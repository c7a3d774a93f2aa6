//! The combinations of a list of values for each parameter. The last parameter changes fastest.

pub(super) fn count<T>(axes: &[Vec<T>]) -> u64 {
    axes.iter().fold(1, |all, axis| all.saturating_mul(axis.len() as u64))
}

/// The combination with this number.
pub(super) fn combination<T: Clone>(axes: &[Vec<T>], mut number: usize) -> Vec<T> {
    let mut values = Vec::with_capacity(axes.len());
    for axis in axes.iter().rev() {
        values.push(axis[number % axis.len()].clone());
        number /= axis.len();
    }
    values.reverse();
    values
}

/// The numbers of the combinations in which one `axis` has its last value.
pub(super) fn with_last_of<T>(axes: &[Vec<T>], axis: usize) -> Vec<usize> {
    let (period, values) = (count(&axes[axis + 1..]) as usize, axes[axis].len());
    (0..count(axes) as usize).filter(|number| number / period % values == values - 1).collect()
}
