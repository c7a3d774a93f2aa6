//! Times piece rewriting alone: `time_rewriting LIMIT_SECONDS REPEAT_SECONDS FILE…`.
//!
//! Each query is rewritten again and again for `REPEAT_SECONDS`, each time with no preparation
//! kept. A line per query gives its label, its number of CQs (`-` at the limit) and its best time
//! in seconds.

use std::error::Error;
use std::time::{Duration, Instant};

use forew_logic::Budget;
use forew_logic::dlgp::{Options, Source, load};
use forew_logic::reasoning::Rewriter;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [limit, repeat, files @ ..] = &arguments[..] else {
        return Err("usage: time_rewriting LIMIT_SECONDS REPEAT_SECONDS FILE…".into());
    };
    let limit = Duration::try_from_secs_f64(limit.parse()?)?;
    let repeat = Duration::try_from_secs_f64(repeat.parse()?)?;
    let texts = files.iter().map(std::fs::read_to_string).collect::<Result<Vec<_>, _>>()?;
    let sources: Vec<Source> =
        files.iter().zip(&texts).map(|(name, text)| Source { name, text }).collect();
    let loaded = load(&sources, &Options::default(), &mut Budget::unlimited())?;
    for query in &loaded.queries {
        let first_start = Instant::now();
        let mut best = Duration::MAX;
        let cqs = loop {
            let start = Instant::now();
            let rewriter = Rewriter::new(loaded.ontology.clone());
            let cqs = rewriter.start(query).finish(&mut Budget::unlimited().with_time(limit));
            best = best.min(start.elapsed());
            if cqs.is_err() || first_start.elapsed() >= repeat {
                break cqs.map_or("-".to_owned(), |cqs| cqs.len().to_string());
            }
        };
        println!("{} {cqs} {}", query.label, best.as_secs_f64());
    }
    Ok(())
}
