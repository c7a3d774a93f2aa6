//! Sweeps through the real binary, with real signals, files, mounts, namespaces, Slurm and gRPC
//! peers.

mod changes;
mod faults;
mod format;
mod machines;
mod peer;
mod questions;
mod runs;
mod security;
mod slurm;
mod support;
mod system_faults;
mod tools;
mod workers;
