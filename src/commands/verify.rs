//! `forew verify`.

use crate::exit::Exit;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> miette::Result<Exit> {
    Err(miette::miette!("`forew verify` is not implemented"))
}
