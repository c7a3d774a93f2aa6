//! What the messages of all crates share: counts with their nouns, and help with misspelt names.

/// A count with its noun in the right number, such as `1 query` or `12,000 queries`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}

/// A count with commas between its thousands.
pub fn grouped(count: usize) -> String {
    if count < 1000 {
        count.to_string()
    } else {
        format!("{},{:03}", grouped(count / 1000), count % 1000)
    }
}

/// The remedy for a name that is not among `known`: the nearest name if one is close, and else all
/// of them.
pub fn suggest(typed: &str, known: &[&str]) -> String {
    match nearest(typed, known.iter().map(|&name| (name, name))) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("use one of {}", known.join(", ")),
    }
}

/// The item whose name is most like `typed`, unless none is close. Letter case does not count, and
/// the first of equally close names wins.
pub fn nearest<'a, T>(
    typed: &str,
    candidates: impl IntoIterator<Item = (&'a str, T)>,
) -> Option<T> {
    let typed = comparable(typed);
    let mut best: Option<(f64, T)> = None;
    for (name, item) in candidates {
        let to_reach = best.as_ref().map_or(CLOSE, |(likeness, _)| likeness.next_up());
        if let Some(likeness) = likeness(&typed, &comparable(name), to_reach) {
            best = Some((likeness, item));
        }
    }
    best.map(|(_, item)| item)
}

/// The least likeness of a name that is worth suggesting.
const CLOSE: f64 = 0.5;

/// What a name gains when one of the two is an abbreviation or an extension of the other.
const SHORTENED: f64 = 0.4;

/// The edit distance takes quadratic time, so only the start of a name counts.
fn comparable(name: &str) -> String {
    name[..name.floor_char_boundary(48)].to_lowercase()
}

/// The share of letters that need no edit, unless that stays below `to_reach`.
fn likeness(typed: &str, name: &str, to_reach: f64) -> Option<f64> {
    let [typed_length, name_length] = [typed, name].map(|text| text.chars().count());
    let is_shortened =
        typed_length.min(name_length) >= 3 && (name.starts_with(typed) || typed.contains(name));
    let bonus = if is_shortened { SHORTENED } else { 0.0 };
    let at =
        |edits: usize| 1.0 - edits as f64 / typed_length.max(name_length).max(1) as f64 + bonus;
    // The difference in length is a cheap lower bound on the edits.
    if at(typed_length.abs_diff(name_length)) < to_reach {
        return None;
    }
    Some(at(strsim::osa_distance(typed, name))).filter(|&likeness| likeness >= to_reach)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_noun_follows_its_count() {
        let said = [0, 1, 1_002_003].map(|count| counted(count, "query", "queries"));
        assert_eq!(said, ["0 queries", "1 query", "1,002,003 queries"]);
    }

    #[test]
    fn a_close_name_is_suggested_and_a_far_one_is_not() {
        let known = ["timeout", "memory", "repeats"];
        assert_eq!(suggest("Tiemout", &known), "did you mean `timeout`?");
        assert_eq!(suggest("mem", &known), "did you mean `memory`?");
        assert_eq!(suggest("colour", &known), "use one of timeout, memory, repeats");
    }

    #[test]
    fn the_first_of_equally_close_names_wins() {
        assert_eq!(nearest("ab", [("ax", 1), ("ay", 2)]), Some(1));
    }
}
