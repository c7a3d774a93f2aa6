//! The queries that are not rewritable, grouped by the statements that cause that.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use forew_words::counted;

const GROUPS_SHOWN: usize = 12;
const QUERIES_SHOWN: usize = 3;

/// Per set of statements, the titles of its queries. The empty set has those with no known cause.
#[derive(Default)]
pub struct Causes(BTreeMap<BTreeSet<String>, Vec<String>>);

impl Causes {
    pub fn add(&mut self, statements: BTreeSet<String>, title: String) {
        self.0.entry(statements).or_default().push(title);
    }

    /// The largest groups first. `None` if there is no such query.
    pub fn text(mut self) -> Option<String> {
        let unknown = self.0.remove(&BTreeSet::new()).unwrap_or_default();
        let mut groups = Vec::from_iter(self.0);
        groups.sort_by_key(|(_, titles)| Reverse(titles.len()));
        let mut lines = Vec::new();
        for (statements, titles) in groups.iter().take(GROUPS_SHOWN) {
            lines.push(format!("  {}, through", some_of(titles)));
            lines.extend(statements.iter().map(|statement| format!("    {statement}")));
        }
        if let Some(rest) = groups.get(GROUPS_SHOWN..).filter(|rest| !rest.is_empty()) {
            let queries =
                counted(rest.iter().map(|(_, titles)| titles.len()).sum(), "query", "queries");
            lines.push(format!(
                "  {queries} in {}",
                counted(rest.len(), "further group", "further groups")
            ));
        }
        if !unknown.is_empty() {
            lines.push(format!("  {}, whose cause takes longer to find", some_of(&unknown)));
        }
        let heading =
            "Not rewritable, by the axioms that recur (`forew explain --label` shows how):";
        (!lines.is_empty()).then(|| format!("{heading}\n{}", lines.join("\n")))
    }
}

fn some_of(titles: &[String]) -> String {
    let more = if titles.len() > QUERIES_SHOWN { ", …" } else { "" };
    let first = titles[..titles.len().min(QUERIES_SHOWN)].join(", ");
    format!("{} ({first}{more})", counted(titles.len(), "query", "queries"))
}
