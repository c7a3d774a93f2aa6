//! An OMQ as pieces of DLGP text, and the pieces that several families use.

/// Rules and CQs are held without their final dot.
pub(crate) struct Draft {
    /// The data schema, as in `r/2 a/1`.
    data: String,
    rules: Vec<String>,
    /// The answer variables, as in `X,Y`.
    answer: String,
    cqs: Vec<String>,
}

impl Draft {
    pub fn new(data: impl Into<String>) -> Self {
        Draft { data: data.into(), rules: Vec::new(), answer: String::new(), cqs: Vec::new() }
    }

    pub fn rule(mut self, rule: impl Into<String>) -> Self {
        self.rules.push(rule.into());
        self
    }

    pub fn rule_if(self, wanted: bool, rule: impl Into<String>) -> Self {
        if wanted { self.rule(rule) } else { self }
    }

    pub fn rules(mut self, rules: impl IntoIterator<Item = String>) -> Self {
        self.rules.extend(rules);
        self
    }

    pub fn answer(mut self, variables: impl Into<String>) -> Self {
        self.answer = variables.into();
        self
    }

    pub fn cq(mut self, body: impl Into<String>) -> Self {
        self.cqs.push(body.into());
        self
    }

    pub fn with_atomic_query(mut self) -> Self {
        let cqs = std::mem::take(&mut self.cqs);
        self.rules(cqs.iter().map(|body| format!("goal() :- {body}"))).cq("goal()")
    }

    pub fn text(&self) -> String {
        let mut data: Vec<&str> = self.data.split_whitespace().collect();
        data.sort_unstable();
        let rules: String = self.rules.iter().map(|rule| format!("{rule}.\n")).collect();
        let cqs: String =
            self.cqs.iter().map(|body| format!("[q] ?({}) :- {body}.\n", self.answer)).collect();
        format!("% @data {}\n@rules\n{rules}@queries\n{cqs}", data.join(" "))
    }
}

/// `text` if it is wanted, and else nothing.
pub(crate) fn when(wanted: bool, text: &str) -> &str {
    if wanted { text } else { "" }
}

/// The pieces for each of `numbers`, with `separator` between them.
pub(crate) fn joined<T>(
    numbers: impl IntoIterator<Item = T>,
    separator: &str,
    piece: impl Fn(T) -> String,
) -> String {
    numbers.into_iter().map(piece).collect::<Vec<_>>().join(separator)
}

/// `count` variables that stand before others, as in `H1,H2,`.
pub(crate) fn hub(name: &str, count: usize) -> String {
    joined(1..=count, "", |i| format!("{name}{i},"))
}

/// A cycle of `length` r-edges from X0 back to X0.
pub(crate) fn cycle(length: usize) -> String {
    joined(0..length, ", ", |i| format!("r(X{i},X{})", (i + 1) % length))
}
