//! Durations and sizes as people type them.

use std::time::Duration;

use bytesize::ByteSize;

/// `Display` gives the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum UnitError {
    /// The text is no duration.
    #[error(
        "`{0}` is not a duration above zero and up to a year; write it like 10s, 1.5 min, 2h or \
         01:30:00"
    )]
    Duration(String),
    /// The text is no size.
    #[error("`{0}` is not a size above zero and up to 1 PiB; write it like 2G or 512 MiB")]
    Size(String),
    /// The text is a number that is too small to mean bytes.
    #[error("`{0}` has no unit, and is too little as bytes; write it like {0} MiB or {0} GiB")]
    NoUnit(String),
}

const YEAR: Duration = Duration::from_secs(366 * 86_400);

/// Reads `10` (seconds), `10s`, `1.5 min`, `1h 30m`, and Slurm's `30:00`, `01:30:00` and
/// `2-12:00:00`.
pub fn parse_duration(text: &str) -> Result<Duration, UnitError> {
    let plain = plain(text);
    let (number, unit) = split_unit(&plain);
    let duration = match (number.parse::<f64>(), humantime::parse_duration(&format!("1{unit}"))) {
        (Ok(seconds), _) if unit.is_empty() => Duration::try_from_secs_f64(seconds).ok(),
        (Ok(count), Ok(one)) => Duration::try_from_secs_f64(count * one.as_secs_f64()).ok(),
        _ => clock_seconds(&plain)
            .map(Duration::from_secs)
            .or_else(|| humantime::parse_duration(&plain).ok()),
    };
    duration
        .filter(|time| !time.is_zero() && *time <= YEAR)
        .ok_or_else(|| UnitError::Duration(text.to_owned()))
}

fn clock_seconds(text: &str) -> Option<u64> {
    let fields: Vec<u32> =
        text.split(['-', ':']).map(|field| field.parse().ok()).collect::<Option<_>>()?;
    let separators: String = text.matches(['-', ':']).collect();
    let units: &[u64] = match separators.as_str() {
        ":" => &[60, 1],
        "::" => &[3600, 60, 1],
        "-:" | "-::" => &[86_400, 3600, 60, 1],
        _ => return None,
    };
    Some(fields.iter().zip(units).map(|(&field, unit)| u64::from(field) * unit).sum())
}

/// Reads `2G`, `512 MiB`, `1.5 GB` or a number of bytes. As in Slurm, `G` is `GiB`; `GB` is 10^9.
pub fn parse_size(text: &str) -> Result<u64, UnitError> {
    let plain = plain(text);
    let (number, unit) = split_unit(&plain);
    let unit = match unit.trim_end_matches('s').strip_suffix("byte") {
        Some(prefix @ ("kilo" | "mega" | "giga" | "tera")) => format!("{}b", &prefix[..1]),
        Some(prefix @ ("kibi" | "mebi" | "gibi" | "tebi")) => format!("{}ib", &prefix[..1]),
        Some(prefix) => format!("{prefix}b"),
        None => unit.to_owned(),
    };
    let binary = if unit.len() == 1 && unit != "b" { "i" } else { "" };
    match format!("{number}{unit}{binary}").parse::<ByteSize>().map(|size| size.as_u64()) {
        Ok(1..bytesize::MIB) if unit.is_empty() => Err(UnitError::NoUnit(number.to_owned())),
        Ok(bytes @ 1..=bytesize::PIB) => Ok(bytes),
        _ => Err(UnitError::Size(text.to_owned())),
    }
}

fn plain(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// Splits off the letters at the end.
fn split_unit(text: &str) -> (&str, &str) {
    let number = text.trim_end_matches(char::is_alphabetic);
    (number.trim_end(), &text[number.len()..])
}
