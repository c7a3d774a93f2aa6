//! Numbers and names as people read them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Seconds,
    Bytes,
    Count,
    /// The binary logarithm of a count.
    Logarithm,
    Percent,
    /// Any number.
    Number,
}

impl Unit {
    pub fn show(self, value: f64) -> String {
        let steps: &[(f64, &str)] = match self {
            Unit::Seconds => &[(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")],
            Unit::Bytes => {
                &[(1073741824.0, "GiB"), (1048576.0, "MiB"), (1024.0, "KiB"), (1.0, "B")]
            }
            Unit::Percent => return format!("{}%", number(value)),
            Unit::Count | Unit::Logarithm | Unit::Number => return number(value),
        };
        match steps.iter().find(|(size, _)| value >= size * 0.9995) {
            Some((size, name)) => format!("{} {name}", number(value / size)),
            None => number(value),
        }
    }
}

/// At least three significant digits, without trailing zeros, and with a power of ten where that is
/// shorter.
pub fn number(value: f64) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.to_string();
    }
    if (1e-3..99_999.5).contains(&value.abs()) {
        let decimals = (2.0 - value.abs().log10().floor()).max(0.0) as usize;
        return trim(&format!("{value:.decimals$}"));
    }
    scientific(value)
}

fn trim(digits: &str) -> String {
    if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
        .to_owned()
}

/// Such as `10³` or `2.5×10⁻⁷`.
pub fn scientific(value: f64) -> String {
    let text = format!("{value:.2e}");
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    let power = superscript(exponent);
    match trim(digits).as_str() {
        "1" => format!("10{power}"),
        digits => format!("{digits}×10{power}"),
    }
}

/// The digits and the sign of a whole number, raised.
pub fn superscript(number: &str) -> String {
    let raise = |letter| raised().find(|pair| pair.0 == letter).map(|pair| pair.1);
    number.chars().filter_map(raise).collect()
}

/// The signs of an exponent, each with its raised form.
pub fn raised() -> impl Iterator<Item = (char, char)> {
    "-0123456789".chars().zip("⁻⁰¹²³⁴⁵⁶⁷⁸⁹".chars())
}

/// Users' text on one line, without what a terminal would obey or XML forbids.
pub fn printable(text: &str) -> String {
    let is_unsafe = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.chars().map(|letter| if is_unsafe(letter) { ' ' } else { letter }).collect()
}

/// At most `limit` characters. The middle goes, because paths and IRIs differ at their ends.
pub fn shortened(text: &str, limit: usize) -> String {
    let length = text.chars().count();
    if length <= limit {
        return text.to_owned();
    }
    let head = limit / 3;
    text.chars()
        .take(head)
        .chain(['…'])
        .chain(text.chars().skip(length + head + 1 - limit))
        .collect()
}

/// The parts that are not empty.
pub fn joined(parts: &[&str], separator: &str) -> String {
    parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

/// Such as `a, b and c`.
pub fn listed(items: &[impl AsRef<str>]) -> String {
    match &items.iter().map(AsRef::as_ref).collect::<Vec<_>>()[..] {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        few => few.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        let numbers = [0.0, 100.0, 0.012345, 1234.5, 1e5, 2.5e-7, 1e300].map(number);
        assert_eq!(numbers, ["0", "100", "0.0123", "1234", "10⁵", "2.5×10⁻⁷", "10³⁰⁰"]);
        assert_eq!(
            [0.00099999, 0.25, 90.0].map(|value| Unit::Seconds.show(value)),
            ["1 ms", "250 ms", "90 s"]
        );
        assert_eq!(Unit::Bytes.show(1536.0), "1.5 KiB");
        assert_eq!(shortened("abcdefghijkl", 7), "ab…ijkl");
    }
}
