//! Takes jobs from a coordinator, runs each in its own process under its limits, and measures it.

pub mod memory;
