//! `forew convert`.

use crate::exit::Exit;
use crate::{omq, output};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    reading: omq::Reading,
}

pub fn run(Args { reading }: Args) -> miette::Result<Exit> {
    let input = reading.read()?;
    output::print(&input.to_commented_dlgp())?;
    for query in &input.loaded.refused {
        let label = output::one_line(&query.label);
        output::note(&format!("error: the query `{label}` is refused: {}", query.message));
    }
    Ok(if input.loaded.refused.is_empty() { Exit::Done } else { Exit::BadInput })
}
