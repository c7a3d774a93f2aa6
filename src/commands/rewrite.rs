//! `forew rewrite`.

use crate::exit::Exit;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> miette::Result<Exit> {
    todo!()
}
