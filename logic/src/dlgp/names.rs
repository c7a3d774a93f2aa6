//! Prefixes and the base, which turn names as written into full ones.

use std::borrow::Cow;

use forew_words::nearest;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::escapes::{composed, read_bracketed};
use super::lexer::{Kind, Token};
use super::limits;
use super::message::{Error, Places, quoted};

pub(super) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// The datatype of a literal that is written without quotes, such as `42`, by its name in [`XSD`].
pub(super) fn bare_datatype(kind: Kind, text: &str) -> Option<&'static str> {
    match kind {
        Kind::Integer => Some("integer"),
        Kind::Decimal => Some("decimal"),
        Kind::Double => Some("double"),
        Kind::Word if matches!(text, "true" | "false") => Some("boolean"),
        _ => None,
    }
}

#[derive(Default)]
pub(super) struct Scope {
    /// A later declaration replaces an earlier one.
    pub prefixes: IndexMap<String, String, FxBuildHasher>,
    pub base: Option<String>,
}

impl Scope {
    /// The full name for a token that is a name.
    pub fn resolve<'a>(&self, token: Token<'a>, places: &Places) -> Result<Cow<'a, str>, Error> {
        let name = match token.kind {
            Kind::Prefixed => Cow::Owned(self.expand(token, places)?),
            Kind::Iri => self.against_base(read_bracketed(&token.text[1..token.text.len() - 1])),
            _ => self.against_base(composed(token.text)),
        };
        if name.len() > limits::NAME_BYTES {
            let cause =
                format!("this name is longer than the limit of {} bytes", limits::NAME_BYTES);
            return Err(places.error(token.start, cause, "use a shorter name"));
        }
        Ok(name)
    }

    /// As in Graal, the base is simply put in front.
    fn against_base<'a>(&self, name: Cow<'a, str>) -> Cow<'a, str> {
        match &self.base {
            Some(base) if !has_scheme(&name) => Cow::Owned([base, &*name].concat()),
            _ => name,
        }
    }

    fn expand(&self, token: Token, places: &Places) -> Result<String, Error> {
        let written = composed(token.text);
        let (prefix, local) = written.split_once(':').unwrap_or_default();
        let Some(iri) =
            self.prefixes.get(prefix).map(String::as_str).or((prefix == "xsd").then_some(XSD))
        else {
            let remedy =
                match nearest(prefix, self.prefixes.keys().map(|known| (known.as_str(), known))) {
                    _ if places.text[token.end()..].starts_with("//") => {
                        "write a full IRI in angle brackets".to_owned()
                    }
                    Some(known) => format!(
                        "did you mean `{known}:`? Else declare it first, with `@prefix name: <iri>`"
                    ),
                    None => {
                        "declare it before its first use, with `@prefix name: <iri>`".to_owned()
                    }
                };
            let cause = format!("the prefix {} is not declared", quoted(&format!("{prefix}:")));
            return Err(places.error(token.start, cause, remedy));
        };
        Ok(if local.contains('\\') {
            [iri, &local.replace('\\', "")].concat()
        } else {
            [iri, local].concat()
        })
    }
}

fn has_scheme(name: &str) -> bool {
    name.split_once(':').is_some_and(|(scheme, _)| {
        scheme.starts_with(|first: char| first.is_ascii_alphabetic())
            && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    })
}

/// What follows the last `#`, `/` or `:`.
pub(super) fn local_name(name: &str) -> &str {
    name.rsplit(['#', '/', ':']).find(|part| !part.is_empty()).unwrap_or(name)
}
