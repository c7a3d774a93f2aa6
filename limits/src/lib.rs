//! What the commands and the workers need to set limits: a gauge of the heap, and units.

pub mod heap;
pub mod units;
