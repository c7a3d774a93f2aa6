//! Rules that are not frontier-guarded.
