//! `forew generate`.

use std::path::Path;

use forew_generators::FAMILIES;
use miette::{IntoDiagnostic, miette};

use crate::exit::Exit;
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    /// The family, or the path of a template; leave it out to list the families with their
    /// parameters
    family: Option<String>,
    /// The parameters that differ from their defaults, such as arity=3 bounded=true
    #[arg(value_name = "KEY=VALUE")]
    parameters: Vec<String>,
}

pub fn run(args: Args) -> miette::Result<Exit> {
    let pairs = args.parameters.iter().map(|pair| {
        let wrong =
            || miette!("`{pair}` has no `=`; write each parameter as KEY=VALUE, such as arity=3");
        pair.split_once('=').ok_or_else(wrong)
    });
    let pairs = pairs.collect::<miette::Result<Vec<_>>>()?;
    let text = match &args.family {
        None => listing(),
        // No family has such a name.
        Some(path) if path.contains(['.', '/']) => render(Path::new(path), &pairs)?,
        Some(family) => forew_generators::generate(family, &pairs).into_diagnostic()?,
    };
    output::print(&text)?;
    Ok(Exit::Done)
}

#[cfg(feature = "harness")]
fn render(template: &Path, pairs: &[(&str, &str)]) -> miette::Result<String> {
    forew_sweep::render_template(template, pairs).into_diagnostic()
}

#[cfg(not(feature = "harness"))]
fn render(template: &Path, _: &[(&str, &str)]) -> miette::Result<String> {
    let help = "install forew without --no-default-features";
    Err(miette!(help = help, "this build cannot render templates such as {}", template.display()))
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
    text + "The values shown are the defaults. For example: forew generate shuffle arity=3 \
     bounded=true\n"
}
