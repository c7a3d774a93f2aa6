//! Text with maths in it, as in `holes $n$`.
//!
//! Nothing that a user wrote reaches LaTeX as a command: each command is looked up in the tables
//! here, and written anew from them.

use std::iter::Peekable;
use std::str::Chars;

use super::formula::{FUNCTIONS, number_length};

/// Longer labels are refused, which also bounds the depth of the recursion.
const MOST_CHARACTERS: usize = 300;

/// The commands that stand for one sign, each followed by it.
const SIGNS: &str = "alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ \
    iota ι kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ phi ϕ varphi φ chi χ psi ψ \
    omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω ell ℓ cdot · \
    times × pm ± leq ≤ le ≤ geq ≥ ge ≥ neq ≠ ne ≠ approx ≈ sim ∼ infty ∞ in ∈ subseteq ⊆ cup ∪ \
    cap ∩ to → mid | vert | lfloor ⌊ rfloor ⌋ lceil ⌈ rceil ⌉ langle ⟨ rangle ⟩ dots … ldots … \
    exists ∃ forall ∀ wedge ∧ vee ∨ sum ∑ surd √ log log ln ln exp exp min min max max";

/// The commands that set a word in a font of its own.
const FONTS: [&str; 6] = ["mathrm", "mathit", "mathbf", "mathsf", "mathtt", "mathcal"];

/// A piece of a label.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Markup {
    /// Words, which are set as they stand.
    Text(String),
    /// One sign of a formula.
    Symbol {
        /// How it looks.
        shown: String,
        /// How LaTeX's maths mode writes it. This is safe to include as it is.
        latex: String,
    },
    /// A superscript.
    Raised(Vec<Markup>),
    /// A subscript.
    Lowered(Vec<Markup>),
}

impl Markup {
    /// Reads a label in which maths stands between two `$`. A `$` without a partner, and `\$`,
    /// are dollar signs. The error says what cannot be set.
    pub fn of_label(label: &str) -> Result<Vec<Markup>, String> {
        if label.chars().count() > MOST_CHARACTERS {
            return Err(format!("it has over {MOST_CHARACTERS} characters"));
        }
        let is_delimiter = |at: &usize| !label[..*at].ends_with('\\');
        let marks: Vec<_> = label.match_indices('$').map(|at| at.0).filter(is_delimiter).collect();
        let text = |words: &str| Markup::Text(words.replace("\\$", "$"));
        let (mut pieces, mut start) = (Vec::new(), 0);
        for pair in marks.chunks_exact(2) {
            pieces.push(text(&label[start..pair[0]]));
            pieces.extend(maths(&mut label[pair[0] + 1..pair[1]].chars().peekable(), None)?);
            start = pair[1] + 1;
        }
        pieces.push(text(&label[start..]));
        pieces.retain(|piece| *piece != Markup::Text(String::new()));
        Ok(pieces)
    }

    /// Sets a formula in plain notation, such as `2^(n/3)`, as maths.
    pub fn of_formula(formula: &str) -> Vec<Markup> {
        let formula = formula.replace("**", "^").replace('*', "·");
        let (mut rest, mut pieces) = (formula.as_str(), Vec::new());
        while let Some(first) = rest.chars().next() {
            let (token, after) = rest.split_at(token_length(rest));
            rest = after;
            if first == '^' {
                let (exponent, after) = exponent(rest.trim_start());
                pieces.push(Markup::Raised(Markup::of_formula(exponent)));
                rest = after;
            } else if token.chars().count() > 1 {
                pieces.push(symbol(token, &format!("\\mathrm{{{token}}}")));
            } else if !first.is_whitespace() {
                pieces.push(sign(first).unwrap_or_else(|| Markup::Text(token.into())));
            }
        }
        pieces
    }
}

fn symbol(shown: &str, latex: &str) -> Markup {
    Markup::Symbol { shown: shown.into(), latex: latex.into() }
}

fn named_signs() -> impl Iterator<Item = (&'static str, &'static str)> {
    let mut words = SIGNS.split(' ');
    std::iter::from_fn(move || words.next().zip(words.next()))
}

/// A character as maths, if LaTeX can set it so.
fn sign(letter: char) -> Option<Markup> {
    let shown = letter.to_string();
    match letter {
        '-' | '−' => Some(symbol("−", "-")),
        '#' | '%' | '&' | '$' | '_' | '{' | '}' => Some(symbol(&shown, &format!("\\{letter}"))),
        _ if letter.is_ascii_alphanumeric() || "+=<>()[]|/!,.:;*".contains(letter) => {
            Some(symbol(&shown, &shown))
        }
        '\'' => Some(symbol("′", "{}^\\prime")),
        _ => named_signs()
            .find(|(_, sign)| *sign == shown)
            .map(|(name, _)| symbol(&shown, &format!("\\{name} "))),
    }
}

/// The bytes of the name of a function, the number or the character with which `text` starts.
fn token_length(text: &str) -> usize {
    let name = FUNCTIONS.iter().map(|(name, _)| name).find(|name| text.starts_with(**name));
    let first = text.chars().next().map_or(0, char::len_utf8);
    name.map_or(number_length(text).max(first), |name| name.len())
}

/// What a `^` raises, without its brackets, and the rest.
fn exponent(text: &str) -> (&str, &str) {
    let (mut end, mut depth) = (0, 0);
    while end < text.len() {
        let token = &text[end..end + token_length(&text[end..])];
        end += token.len();
        depth += i32::from("({".contains(token)) - i32::from(")}".contains(token));
        let goes_on = "^-".contains(token)
            || text[end..].starts_with(['^', '!'])
            || FUNCTIONS.iter().any(|(name, _)| *name == token);
        if depth <= 0 && !goes_on {
            break;
        }
    }
    let (raised, rest) = text.split_at(end);
    let inner = raised.strip_prefix(['(', '{']).and_then(|inner| inner.strip_suffix([')', '}']));
    (inner.filter(|inner| !inner.contains([')', '}'])).unwrap_or(raised), rest)
}

type Source<'a> = Peekable<Chars<'a>>;

/// Reads up to `closing`, or to the end.
fn maths(source: &mut Source, closing: Option<char>) -> Result<Vec<Markup>, String> {
    let mut pieces = Vec::new();
    loop {
        while source.next_if(|letter| letter.is_whitespace()).is_some() {}
        if source.peek().copied() == closing {
            source.next();
            return Ok(pieces);
        }
        pieces.extend(argument(source)?);
    }
}

/// One character, command or group in braces.
fn argument(source: &mut Source) -> Result<Vec<Markup>, String> {
    match source.find(|letter| !letter.is_whitespace()) {
        None => Err("a `}` or an argument is missing".into()),
        Some('}') => Err("a `}` closes nothing".into()),
        Some('{') => maths(source, Some('}')),
        Some('^') => Ok(vec![Markup::Raised(argument(source)?)]),
        Some('_') => Ok(vec![Markup::Lowered(argument(source)?)]),
        Some('\\') => command(source),
        Some(letter) => Ok(vec![sign(letter).unwrap_or(Markup::Text(letter.into()))]),
    }
}

fn command(source: &mut Source) -> Result<Vec<Markup>, String> {
    let name: String = std::iter::from_fn(|| source.next_if(char::is_ascii_alphabetic)).collect();
    let bracketed = |pieces: Vec<Markup>| match pieces.len() {
        1 => pieces,
        _ => [vec![symbol("(", "(")], pieces, vec![symbol(")", ")")]].concat(),
    };
    Ok(match name.as_str() {
        "" => match source.next() {
            Some(',' | ';' | ':' | ' ') => vec![symbol(" ", "\\,")],
            Some('|') => vec![symbol("‖", "\\|")],
            letter => vec![letter.and_then(sign).ok_or("a `\\` starts no command")?],
        },
        "left" | "right" => Vec::new(),
        "lvert" | "rvert" => vec![symbol("|", "|")],
        "text" | "textrm" | "operatorname" => vec![Markup::Text(word(source)?)],
        "sqrt" => [vec![symbol("√", "\\surd ")], bracketed(argument(source)?)].concat(),
        "frac" => {
            let (above, below) = (bracketed(argument(source)?), bracketed(argument(source)?));
            [above, vec![symbol("/", "/")], below].concat()
        }
        font if FONTS.contains(&font) => match word(source)? {
            word if word.chars().all(|letter| letter.is_ascii_alphanumeric()) => {
                vec![symbol(&word, &format!("\\{font}{{{word}}}"))]
            }
            word => vec![Markup::Text(word)],
        },
        _ => match named_signs().find(|(known, _)| *known == name) {
            Some((_, shown)) => vec![symbol(shown, &format!("\\{name} "))],
            None => return Err(format!("`\\{name}` is not among the commands that it may use")),
        },
    })
}

/// An argument, as it stands.
fn word(source: &mut Source) -> Result<String, String> {
    match source.find(|letter| !letter.is_whitespace()) {
        Some('{') => {
            let word = std::iter::from_fn(|| source.next_if(|&letter| letter != '}')).collect();
            source.next().map(|_| word).ok_or("a `}` is missing".into())
        }
        letter => letter.map(String::from).ok_or("an argument is missing".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outline(pieces: &[Markup]) -> String {
        let piece = |piece: &Markup| match piece {
            Markup::Text(text) => format!("'{text}'"),
            Markup::Symbol { latex, .. } => latex.clone(),
            Markup::Raised(inner) => format!("^{{{}}}", outline(inner)),
            Markup::Lowered(inner) => format!("_{{{}}}", outline(inner)),
        };
        pieces.iter().map(piece).collect()
    }

    #[test]
    fn only_what_stands_between_two_dollars_is_maths() {
        for (label, read) in [
            ("holes $n$", "'holes 'n"),
            (r"$\log_2 |\mathcal{O}|^{2^k}$ in \$", r"\log _{2}|\mathcal{O}|^{2^{k}}' in $'"),
            (r"5 $ \input{x}", r"'5 $ \input{x}'"),
            (r"$\text{\input x} 50%$", r"'\input x'50\%"),
        ] {
            assert_eq!(outline(&Markup::of_label(label).unwrap()), read);
        }
        for label in [r"$\input{x}$", "${n$", "$n}$", "$n^$", r"$\mathrm{n$", &"$^".repeat(999)] {
            assert!(Markup::of_label(label).is_err(), "{label}");
        }
    }

    #[test]
    fn exponents_of_a_formula_are_raised_whole() {
        for (formula, set) in [
            ("2^2^x + 1", "2^{2^{x}}+1"),
            ("2^(n/3)*n", r"2^{n/3}\cdot n"),
            ("(n!)^1.35", r"(n!)^{\mathrm{1.35}}"),
            ("x^-1", "x^{-1}"),
        ] {
            assert_eq!(outline(&Markup::of_formula(formula)), set);
        }
    }
}
