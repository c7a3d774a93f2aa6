//! The name of a helper predicate, which says in a few words what it stands for.
//!
//! It uses no prefix and no label, so it is the same in every syntax.

use std::hash::BuildHasher;

use forew_logic::{ConstantName, Symbols};
use rustc_hash::FxBuildHasher;

use crate::expr::Expr;
use crate::grammar::Keyword::*;

/// Longer words are cut. The hash behind them tells expressions with the same words apart.
const BYTES: usize = 80;

pub(super) fn helper_name(kind: &str, class: &Expr) -> String {
    let mut words = String::new();
    push(&mut words, class, false);
    words.truncate(words.floor_char_boundary(BYTES));
    format!("{}{kind}-{words}-{:08x}", Symbols::HELPER, FxBuildHasher.hash_one(class) >> 32)
}

/// In the keywords of Manchester syntax, with `_` for a space.
fn push(out: &mut String, expr: &Expr, is_nested: bool) {
    let (keyword, parts) = match expr {
        _ if out.len() > BYTES => return,
        Expr::Form(keyword, parts) => (keyword, &parts[..]),
        Expr::Name(name) => return push_text(out, name.rsplit(['#', '/']).next().unwrap_or(name)),
        Expr::Blank(_) => return out.push_str("anonymous"),
        Expr::Number(number) => return out.push_str(&number.to_string()),
        Expr::Literal(literal) => {
            let (ConstantName::Literal { text, .. } | ConstantName::Iri(text)) = &**literal;
            return push_text(out, text);
        }
    };
    let (before, between) = match keyword {
        ObjectIntersectionOf | DataIntersectionOf => ("", "_and_"),
        ObjectUnionOf | DataUnionOf => ("", "_or_"),
        ObjectComplementOf | DataComplementOf => ("not_", ""),
        ObjectOneOf | DataOneOf => ("one_of_", "_"),
        ObjectSomeValuesFrom | DataSomeValuesFrom => ("", "_some_"),
        ObjectAllValuesFrom | DataAllValuesFrom => ("", "_only_"),
        ObjectHasValue | DataHasValue => ("", "_value_"),
        ObjectHasSelf => ("self_", ""),
        ObjectMinCardinality | DataMinCardinality => ("min_", "_"),
        ObjectMaxCardinality | DataMaxCardinality => ("max_", "_"),
        ObjectExactCardinality | DataExactCardinality => ("exactly_", "_"),
        ObjectInverseOf => ("inverse_", ""),
        _ => ("", "_"),
    };
    let has_brackets = is_nested && !between.is_empty();
    out.push_str(if has_brackets { "(" } else { "" });
    for (index, part) in parts.iter().take(BYTES).enumerate() {
        out.push_str(if index == 0 { before } else { between });
        push(out, part, true);
    }
    out.push_str(if has_brackets { ")" } else { "" });
}

fn push_text(out: &mut String, text: &str) {
    let plain = |mark: char| if mark.is_alphanumeric() { mark } else { '_' };
    out.extend(text.chars().take(BYTES).map(plain));
}
