//! `forew schema`.

use crate::exit::Exit;
use crate::output;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args) -> miette::Result<Exit> {
    output::print(&forew_sweep::schema())?;
    Ok(Exit::Done)
}
