//! Axioms and their parts, as trees in the shape of the functional syntax.
//!
//! [`Expr::form`] gives each a normal form, so that an axiom is the same tree whichever syntax it
//! was saved in. No tree is deeper than [`crate::limits::NESTING`], so recursion on them is safe.

use std::sync::Arc;

use forew_logic::ConstantName;
use forew_words::counted;

use crate::grammar::{Keyword, Sort};
use crate::vocabulary::{LITERAL, RDF, THING, XSD};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Expr {
    /// A full IRI.
    Name(Arc<str>),
    /// A blank node, by its number in its document.
    Blank(usize),
    Literal(Arc<ConstantName>),
    Number(u32),
    Form(Keyword, Vec<Expr>),
}

impl Expr {
    pub fn name(name: &str) -> Expr {
        Expr::Name(name.into())
    }

    pub fn literal(text: &str, datatype: Option<&str>, language: Option<&str>) -> Expr {
        Expr::Literal(Arc::new(literal_name(text, datatype, language)))
    }

    /// The normal form of `keyword` on `arguments`.
    pub fn form(keyword: Keyword, arguments: impl Into<Vec<Expr>>) -> Expr {
        use Keyword::*;
        let mut arguments = arguments.into();
        match keyword {
            ObjectIntersectionOf
            | ObjectUnionOf
            | ObjectOneOf
            | DataIntersectionOf
            | DataUnionOf
            | DataOneOf
            | EquivalentClasses
            | EquivalentObjectProperties
            | EquivalentDataProperties
            | ObjectKeys
            | DataKeys
            | Body
            | Head => {
                arguments.sort();
                arguments.dedup();
            }
            DisjointClasses
            | DisjointObjectProperties
            | DisjointDataProperties
            | InverseObjectProperties => arguments.sort(),
            DisjointUnion if !arguments.is_empty() => arguments[1..].sort(),
            ObjectMinCardinality | ObjectMaxCardinality | ObjectExactCardinality => {
                arguments.extend((arguments.len() == 2).then(|| Expr::name(THING)));
            }
            DataMinCardinality | DataMaxCardinality | DataExactCardinality => {
                arguments.extend((arguments.len() == 2).then(|| Expr::name(LITERAL)));
            }
            _ => {}
        }
        match (keyword, &arguments[..]) {
            (ObjectIntersectionOf | ObjectUnionOf, [only]) if only.fits(Sort::Class) => {
                only.clone()
            }
            (ObjectSomeValuesFrom, [property, Expr::Form(ObjectOneOf, only)])
                if only.len() == 1 =>
            {
                Expr::Form(ObjectHasValue, vec![property.clone(), only[0].clone()])
            }
            _ => Expr::Form(keyword, arguments),
        }
    }

    /// Like [`Expr::form`], for what a user wrote: it says what is wrong with the arguments.
    pub fn checked(keyword: Keyword, mut arguments: Vec<Expr>) -> Result<Expr, String> {
        arguments.retain(|argument| !matches!(argument, Expr::Form(Keyword::Annotation, _)));
        let (name, signature) = (keyword.name(), keyword.signature());
        for (number, (argument, sort)) in (1..).zip(arguments.iter().zip(signature.sorts())) {
            if !argument.fits(sort) {
                return Err(format!("argument {number} of `{name}` must be {}", sort.words()));
            }
        }
        let form = Expr::form(keyword, arguments);
        match &form {
            Expr::Form(kept, arguments) if *kept == keyword => {
                let (has, takes) = (arguments.len(), signature.fixed.len());
                if has == takes || has > takes && signature.more.is_some() {
                    return Ok(form);
                }
                let least = if signature.more.is_some() { "at least " } else { "" };
                let takes = counted(takes, "argument", "arguments");
                Err(format!("`{name}` takes {least}{takes}, but has {has}"))
            }
            _ => Ok(form),
        }
    }

    pub fn fits(&self, sort: Sort) -> bool {
        use Sort::*;
        match self {
            _ if sort == Any => true,
            Expr::Name(_) => {
                matches!(sort, Class | Property | SubProperty | DataProperty | Range | Individual)
            }
            Expr::Blank(_) => sort == Individual,
            Expr::Literal(_) => sort == Literal,
            Expr::Number(_) => sort == Number,
            Expr::Form(keyword, _) => {
                let result = keyword.signature().result;
                result == sort || (result, sort) == (Property, SubProperty)
            }
        }
    }

    pub fn as_name(&self) -> Option<&str> {
        if let Expr::Name(name) = self { Some(name) } else { None }
    }

    pub fn is(&self, name: &str) -> bool {
        self.as_name() == Some(name)
    }

    pub fn as_form(&self) -> Option<(Keyword, &[Expr])> {
        if let Expr::Form(keyword, arguments) = self { Some((*keyword, arguments)) } else { None }
    }

    /// The text and the language of a literal.
    pub fn as_text(&self) -> Option<(&str, Option<&str>)> {
        let Expr::Literal(literal) = self else { return None };
        let ConstantName::Literal { text, language, .. } = &**literal else { return None };
        Some((text, language.as_deref()))
    }

    /// Calls `visit` on each name below this form, with the sort of its place.
    pub fn visit_names<'a>(&'a self, visit: &mut impl FnMut(&'a str, Sort)) {
        let Some((keyword, arguments)) = self.as_form() else { return };
        for (argument, sort) in arguments.iter().zip(keyword.signature().sorts()) {
            match argument {
                Expr::Name(name) => visit(name, sort),
                _ if sort == Sort::Any => {}
                _ => argument.visit_names(visit),
            }
        }
    }

    /// Does `test` hold of it or of any part of it?
    pub fn any(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self)
            || self.as_form().is_some_and(|(_, parts)| parts.iter().any(|part| part.any(test)))
    }
}

/// A literal as DLGP has it, where a plain string has no datatype.
pub fn literal_name(text: &str, datatype: Option<&str>, language: Option<&str>) -> ConstantName {
    let is_plain = datatype.and_then(|name| name.strip_prefix(RDF)) == Some("PlainLiteral");
    let (text, language) = match text.rsplit_once('@') {
        Some((text, "")) if is_plain && language.is_none() => (text, None),
        _ => (text, language.filter(|language| !language.is_empty())),
    };
    let is_string = |name: &&str| is_plain || name.strip_prefix(XSD) == Some("string");
    ConstantName::Literal {
        text: text.into(),
        datatype: datatype.filter(|name| language.is_none() && !is_string(name)).map(Box::from),
        language: language.map(|language| language.to_ascii_lowercase().into()),
    }
}
