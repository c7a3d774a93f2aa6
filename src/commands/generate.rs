//! `forew generate`.

use forew_generators::FAMILIES;
use miette::{IntoDiagnostic, miette};

use crate::exit::Exit;
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    /// The family; leave it out to list them all with their parameters
    family: Option<String>,
    /// The parameters that differ from their defaults, such as arity=3 bounded=true
    #[arg(value_name = "KEY=VALUE")]
    parameters: Vec<String>,
}

pub fn run(args: Args) -> miette::Result<Exit> {
    let text = match &args.family {
        None => listing(),
        Some(family) => {
            let pairs = args.parameters.iter().map(|pair| {
                pair.split_once('=').ok_or_else(|| {
                    miette!(
                        "`{pair}` has no `=`; write each parameter as KEY=VALUE, such as arity=3"
                    )
                })
            });
            forew_generators::generate(family, &pairs.collect::<miette::Result<Vec<_>>>()?)
                .into_diagnostic()?
        }
    };
    output::print(&text)?;
    Ok(Exit::Done)
}

fn listing() -> String {
    let mut text = String::new();
    for family in FAMILIES {
        text += &format!("{}: {}\n", family.name, family.about);
        for parameter in family.parameters {
            let default = format!("{}={}", parameter.name, parameter.default);
            text += &format!("  {default:<16} {} ({})\n", parameter.about, parameter.kind);
        }
        text.push('\n');
    }
    text + "The values shown are the defaults. For example: forew generate shuffle arity=3 bounded=true\n"
}
