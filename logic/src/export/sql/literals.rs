//! Constants as SQL values.

use crate::export::ExportError;
use crate::reasoning::Factored;
use crate::{Constant, ConstantName, Symbols};

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

const INTEGER_TYPES: [&str; 13] = [
    "integer",
    "long",
    "int",
    "short",
    "byte",
    "nonNegativeInteger",
    "positiveInteger",
    "nonPositiveInteger",
    "negativeInteger",
    "unsignedLong",
    "unsignedInt",
    "unsignedShort",
    "unsignedByte",
];

/// How SQL writes numbers and truth values. Every other constant is a string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Literals {
    /// As strings, such as `'42'`, for columns of text.
    #[default]
    Text,
    /// As such: `42`, `1.5e3` and `TRUE`.
    Typed,
}

impl Literals {
    pub(super) fn value(self, constant: &ConstantName) -> Result<String, ExportError> {
        if let Some(value) = typed(constant).filter(|_| self == Literals::Typed) {
            return Ok(value.to_owned());
        }
        let (ConstantName::Iri(text) | ConstantName::Literal { text, .. }) = constant;
        string(text)
    }
}

pub(super) fn string(text: &str) -> Result<String, ExportError> {
    if text.contains('\0') {
        return Err(ExportError::Nul(text.to_owned()));
    }
    Ok(format!("'{}'", text.replace('\'', "''")))
}

/// A constant of `rewriting` whose SQL depends on the choice of [`Literals`], if it has one.
pub fn first_typed_literal(symbols: &Symbols, rewriting: &Factored) -> Option<Constant> {
    rewriting.constants().find(|&constant| typed(symbols.constant_name(constant)).is_some())
}

/// The SQL of a number or a truth value. Text that is no such thing stays a string whatever its
/// datatype claims, so it cannot become a part of the statement.
fn typed(constant: &ConstantName) -> Option<&str> {
    let ConstantName::Literal { text, datatype: Some(datatype), .. } = constant else {
        return None;
    };
    let text = text.trim_ascii();
    let marks = match (datatype.strip_prefix(XSD)?, text) {
        ("boolean", "true" | "1") => return Some("TRUE"),
        ("boolean", "false" | "0") => return Some("FALSE"),
        ("double" | "float", _) => "+-.eE",
        ("decimal", _) => "+-.",
        (name, _) if INTEGER_TYPES.contains(&name) => "+-",
        _ => return None,
    };
    let is_numeral = text.chars().all(|at| at.is_ascii_digit() || marks.contains(at));
    (is_numeral && text.parse().is_ok_and(f64::is_finite)).then_some(text)
}

/// Two values with the same identity are equal to some engine, as `1`, `1.0` and `TRUE` are.
pub(super) fn identity(value: &str) -> String {
    match (value, value.parse::<i128>(), value.parse::<f64>()) {
        ("TRUE", ..) => "1".to_owned(),
        ("FALSE", ..) => "0".to_owned(),
        (_, Ok(integer), _) => integer.to_string(),
        // The sum turns -0 into 0.
        (.., Ok(number)) => (number + 0.0).to_string(),
        _ => value.to_owned(),
    }
}
