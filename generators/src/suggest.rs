//! Help with misspelt names.

/// The remedy for a name that is not among `known`: the nearest name if one is close, and else all of them.
pub fn suggest(typed: &str, known: &[&str]) -> String {
    let typed: String = typed.to_lowercase().chars().take(64).collect();
    let closeness = |name: &str| {
        let shortened = typed.len().min(name.len()) >= 3 && (name.starts_with(&typed) || typed.contains(name));
        strsim::normalized_damerau_levenshtein(&typed, name) + if shortened { 0.4 } else { 0.0 }
    };
    match known.iter().rev().map(|name| (closeness(name), name)).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((closeness, name)) if closeness >= 0.5 => format!("did you mean `{name}`?"),
        _ => format!("use one of {}", known.join(", ")),
    }
}
