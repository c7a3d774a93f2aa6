//! The formula of a reference curve, such as `2 * 3^x`.

/// Longer formulas are refused, which also bounds the depth of the recursion.
const MOST_CHARACTERS: usize = 200;

type Function = fn(f64) -> f64;

pub(super) const FUNCTIONS: [(&str, Function); 6] = [
    ("log10", f64::log10),
    ("log2", f64::log2),
    ("log", f64::ln),
    ("ln", f64::ln),
    ("exp", f64::exp),
    ("sqrt", f64::sqrt),
];

/// The value of `formula` at `x`, or what is wrong with the formula.
pub(super) fn evaluate(formula: &str, x: f64) -> Result<f64, String> {
    if formula.chars().count() > MOST_CHARACTERS {
        return Err(format!("it has over {MOST_CHARACTERS} characters"));
    }
    let mut reader = Reader { rest: formula, x };
    let value = reader.sum()?;
    if reader.rest.trim().is_empty() { Ok(value) } else { Err(reader.unexpected()) }
}

/// Recursive descent, with one method for each level of precedence.
struct Reader<'a> {
    rest: &'a str,
    x: f64,
}

impl Reader<'_> {
    fn takes(&mut self, signs: &[&str]) -> bool {
        let after = signs.iter().find_map(|sign| self.rest.trim_start().strip_prefix(sign));
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }

    fn unexpected(&self) -> String {
        match self.rest.trim() {
            "" => "it ends too early".into(),
            rest => format!("`{rest}` cannot be read"),
        }
    }

    fn sum(&mut self) -> Result<f64, String> {
        let mut value = self.product()?;
        loop {
            if self.takes(&["+"]) {
                value += self.product()?;
            } else if self.takes(&["-", "−"]) {
                value -= self.product()?;
            } else {
                return Ok(value);
            }
        }
    }

    fn product(&mut self) -> Result<f64, String> {
        let mut value = self.power()?;
        loop {
            let is_factor = |letter: char| letter.is_ascii_alphabetic() || letter == '(';
            if self.takes(&["*", "·", "×"]) || self.rest.trim_start().starts_with(is_factor) {
                value *= self.power()?;
            } else if self.takes(&["/"]) {
                value /= self.power()?;
            } else {
                return Ok(value);
            }
        }
    }

    fn power(&mut self) -> Result<f64, String> {
        if self.takes(&["-", "−"]) {
            return Ok(-self.power()?);
        }
        let mut base = self.atom()?;
        if self.takes(&["!"]) {
            base = factorial(base);
        }
        Ok(if self.takes(&["^", "**"]) { base.powf(self.power()?) } else { base })
    }

    fn atom(&mut self) -> Result<f64, String> {
        for (opening, closing) in [("(", ")"), ("{", "}")] {
            if self.takes(&[opening]) {
                let value = self.sum()?;
                return if self.takes(&[closing]) { Ok(value) } else { Err(self.unexpected()) };
            }
        }
        if let Some((_, function)) = FUNCTIONS.iter().find(|(name, _)| self.takes(&[name])) {
            return Ok(function(self.atom()?));
        }
        if self.takes(&["x", "n"]) {
            return Ok(self.x);
        }
        let rest = self.rest.trim_start();
        let (digits, after) = rest.split_at(number_length(rest));
        let value = digits.parse().map_err(|_| self.unexpected())?;
        self.rest = after;
        Ok(value)
    }
}

/// The bytes of the number with which `text` starts, as in `2.5` or `1e-6`.
pub(super) fn number_length(text: &str) -> usize {
    let digits =
        |text: &str| text.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b'.').count();
    let whole = digits(text);
    let exponent = ["e-", "e+", "e"].iter().find_map(|mark| {
        let length = digits(text[whole..].strip_prefix(mark)?);
        (whole > 0 && length > 0).then_some(mark.len() + length)
    });
    whole + exponent.unwrap_or(0)
}

/// Exact on whole numbers, and geometric between them, so that its curve has no steps.
fn factorial(x: f64) -> f64 {
    const LARGEST: f64 = 171.0;
    let whole: f64 = (1..=x.min(LARGEST) as u32).map(f64::from).product();
    whole * (x.floor() + 1.0).powf(x.fract())
}

#[cfg(test)]
mod tests {
    use super::evaluate;

    #[test]
    fn formulas_follow_the_rules_of_school() {
        for (formula, value) in [
            ("2^x", 8.0),
            ("2^2^n", 256.0),
            ("2 * 3**x - 4", 50.0),
            ("2x^2 + x/3", 19.0),
            ("-x^2", -9.0),
            ("2^{x-1}", 4.0),
            ("x! log2(x + 5)", 18.0),
            ("1e3 (x + 1)", 4000.0),
        ] {
            assert_eq!(evaluate(formula, 3.0), Ok(value), "{formula}");
        }
    }

    #[test]
    fn a_mistake_is_named() {
        assert_eq!(evaluate("2^y", 1.0), Err("`y` cannot be read".into()));
        assert_eq!(evaluate("(2^x", 1.0), Err("it ends too early".into()));
        assert_eq!(evaluate("2 3", 1.0), Err("`3` cannot be read".into()));
        assert!(evaluate(&"(".repeat(100_000), 1.0).is_err());
    }
}
