//! Text as LaTeX that `pdflatex` sets with no package.

use unicode_normalization::UnicodeNormalization;

use crate::format::{printable, raised};

pub fn escape(text: &str) -> String {
    // An accent that was typed apart from its letter has no command of its own.
    let text: String = printable(text).nfc().collect();
    let lowered = |letter: char| raised().find(|pair| pair.1 == letter).map(|pair| pair.0);
    let mut out = String::new();
    let mut letters = text.chars().peekable();
    while let Some(letter) = letters.next() {
        if let Some(first) = lowered(letter) {
            let rest = std::iter::from_fn(|| {
                letters.next_if(|&next| lowered(next).is_some()).and_then(lowered)
            });
            out += &format!("$^{{{first}{}}}$", rest.collect::<String>());
            continue;
        }
        match letter {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => out.extend(['\\', letter]),
            // These would be read as an argument of a `\\` before them, or join the next sign in a
            // ligature.
            '[' | ']' | '*' | '`' | '!' | '?' => out.extend(['{', letter, '}']),
            '-' | '\'' if letters.peek() == Some(&letter) => out.extend([letter, '{', '}']),
            _ => match command(letter) {
                Some(command) => out += command,
                None if letter.is_ascii() || is_accented(letter) => out.push(letter),
                None => out += &format!("{{[}}U+{:04X}{{]}}", u32::from(letter)),
            },
        }
    }
    out
}

/// Like [`escape`], but lets a word that may be longer than `room` break anywhere, as a last
/// resort.
pub fn breakable(text: &str, room: usize) -> String {
    let word = |word: &str| {
        // LaTeX spells out a letter that it lacks.
        let length: usize = word.chars().map(|it| if it > 'ž' { 4 } else { 1 }).sum();
        if length <= room {
            return escape(word);
        }
        let letters: Vec<char> = word.nfc().collect();
        let is_raised = |letter: &char| raised().any(|pair| pair.1 == *letter);
        let pieces = letters.chunk_by(|_, next| is_raised(next)).map(String::from_iter);
        pieces.map(|piece| escape(&piece)).collect::<Vec<_>>().join("\\penalty999\\relax ")
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn command(letter: char) -> Option<&'static str> {
    Some(match letter {
        '\\' => r"\textbackslash{}",
        '^' => r"\textasciicircum{}",
        '~' => r"\textasciitilde{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '"' => r"\texttt{\char34}",
        'µ' => r"$\mu$",
        '×' => r"$\times$",
        '\u{a0}' | '\u{202f}' => "~",
        '·' => r"$\cdot$",
        '≥' => r"$\geq$",
        '−' => "$-$",
        '±' => r"$\pm$",
        '₂' => "$_2$",
        '…' => r"\dots{}",
        '–' => "--",
        _ => return None,
    })
}

/// The Latin letters that the default font encoding has.
fn is_accented(letter: char) -> bool {
    ('À'..='ž').contains(&letter) && !"ÐÞðþ÷ĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų".contains(letter)
}

/// Sets `body` at its own size if the line and the page have room for it, and otherwise scaled
/// down. Without `graphicx`, which PGFPlots loads, and in a file on its own, it is never scaled.
pub fn shrunk_to_fit(body: &str) -> String {
    format!(
        "\\begingroup\\setbox2\\hbox\\bgroup\n{body}\\egroup\n\
         \\ifdefined\\forewalone\\else\\ifdefined\\resizebox\n\
         \\ifdim\\wd2>\\linewidth\\sbox2{{\\resizebox{{\\linewidth}}{{!}}{{\\box2}}}}\\fi\n\
         \\ifdim\\dimexpr\\ht2+\\dp2>.85\\textheight\
         \\sbox2{{\\resizebox*{{!}}{{.85\\textheight}}{{\\box2}}}}\\fi\n\
         \\fi\\fi\\ifvmode\\noindent\\fi\\box2\\endgroup%\n"
    )
}

/// A file that `pdflatex` compiles as it is, and that `\input` also takes into a document that has
/// loaded `preamble`. `around` encloses the body only in the first case.
pub fn document(preamble: &str, around: [&str; 2], body: &str) -> String {
    let [opening, closing] = around;
    format!(
        "% Compile this file, or \\input it in a document with the packages that it names.\n\
         \\ifdefined\\section\\else\\def\\forewalone{{}}\\documentclass{{article}}\n\
         {preamble}\\begin{{document}}{opening}\\fi\n\
         {body}\\ifdefined\\forewalone{closing}\n\
         \\def\\forewalone{{\\end{{document}}}}\\expandafter\\forewalone\\fi\n"
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn pasted_text_is_set_as_it_looks() {
        assert_eq!(super::escape("Barcelo\u{301}\u{a0}et al."), "Barceló~et al.");
    }
}
