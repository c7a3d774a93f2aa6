//! A certificate as text. `docs/evidence.md` describes the format.

use rustc_hash::FxHashMap;

use super::lines::{FIRST_LINE, VERSION};
use super::{Certificate, Conclusion, Implication};
use crate::dlgp::Writer;
use crate::{Atom, ConstantName, Symbols, Term, Variable};

/// The text of a certificate for the query with this label. [`read_certificates`] reads it back.
///
/// [`read_certificates`]: super::read_certificates
pub fn write_certificate(symbols: &Symbols, label: &str, certificate: &Certificate) -> String {
    let Certificate { answer, top, segment, bottom, upper, lower, invariant, fold } = certificate;
    let mut text = Text { symbols, writer: Writer::new(symbols), names: Vec::new(), last: [0; 3] };

    let mut in_top = Scope::default();
    let upper = text.tuple(upper.iter().copied().map(Term::Variable), Role::Upper, &mut in_top);
    let (on_cut, mut in_segment, mut in_bottom) = (in_top.clone(), in_top.clone(), in_top.clone());
    let lower = text.tuple(lower.iter().copied().map(Term::Variable), Role::Lower, &mut in_segment);
    let answer = text.tuple(answer.iter().copied(), Role::Inner, &mut in_top);
    let top = text.facts(top, &mut in_top);
    let segment = text.facts(segment, &mut in_segment);
    let bottom = text.facts(bottom, &mut in_bottom);
    let invariant: String = invariant.iter().map(|it| text.implication(it, &on_cut)).collect();

    let body = format!(
        "query: {label}\n\
         names: ({names})\n\
         % The top, any number of segments and the bottom give this answer. Each segment joins\n\
         % the part above it in the names `upper`, and the part below it in the names `lower`.\n\
         answer: {answer}\n\
         upper: {upper}\n\
         lower: {lower}\n\
         top:\n{top}\
         segment:\n{segment}\
         bottom:\n{bottom}\
         % The parts below `upper` entail this. `?` says that the query gives the answer.\n\
         invariant:\n{invariant}\
         % The answer is lost if top and bottom are parted, and each leads through a tail of\n\
         % segments into a loop of them. So no bounded number of facts gives it.\n\
         fold: tail {tail}, period {period}\n\
         end\n",
        label = text.writer.name(label),
        names = text.names.join(","),
        tail = fold.tail,
        period = fold.period,
    );
    format!("{FIRST_LINE} {VERSION}\n{}{body}", text.prefixes_of(&body))
}

/// How the names of one part are written.
type Scope = FxHashMap<Variable, String>;

/// Where a name first stands, which gives it its letter.
#[derive(Clone, Copy)]
enum Role {
    Upper,
    Lower,
    Inner,
}

struct Text<'a> {
    symbols: &'a Symbols,
    writer: Writer<'a>,
    names: Vec<String>,
    /// Per role, the number of its last name.
    last: [usize; 3],
}

impl Text<'_> {
    fn name(&mut self, name: Variable, role: Role, scope: &mut Scope) -> String {
        scope.entry(name).or_insert_with(|| self.new_name(role)).clone()
    }

    /// A name that no constant has.
    fn new_name(&mut self, role: Role) -> String {
        loop {
            self.last[role as usize] += 1;
            let name = format!("{}{}", ['u', 'l', 'c'][role as usize], self.last[role as usize]);
            if self.symbols.find_constant(&ConstantName::Iri(name.as_str().into())).is_none() {
                self.names.push(name.clone());
                return name;
            }
        }
    }

    fn tuple(
        &mut self,
        terms: impl Iterator<Item = Term>,
        role: Role,
        scope: &mut Scope,
    ) -> String {
        let written = terms.map(|term| match term {
            Term::Variable(name) => self.name(name, role, scope),
            Term::Constant(constant) => self.writer.constant(constant),
        });
        format!("({})", written.collect::<Vec<_>>().join(","))
    }

    fn facts(&mut self, facts: &[Atom], scope: &mut Scope) -> String {
        let line = |fact: &Atom| {
            let terms = self.tuple(fact.terms.iter().copied(), Role::Inner, scope);
            format!("  {}{terms}.\n", self.writer.predicate(fact.predicate))
        };
        facts.iter().map(line).collect()
    }

    fn implication(&self, implication: &Implication, on_cut: &Scope) -> String {
        let mut numbers = FxHashMap::default();
        let atoms = implication.concluded().unwrap_or_default().iter().chain(&implication.premise);
        for variable in atoms.flat_map(Atom::variables).filter(|at| !on_cut.contains_key(at)) {
            let next = numbers.len() + 1;
            numbers.entry(variable).or_insert(next);
        }
        let variable =
            |at| on_cut.get(&at).cloned().unwrap_or_else(|| format!("X{}", numbers[&at]));
        let written = |atoms: &[Atom]| {
            atoms.iter().map(|atom| self.writer.atom(atom, variable)).collect::<Vec<_>>().join(", ")
        };
        let head = match &implication.conclusion {
            Conclusion::Query => "?".to_owned(),
            // It says nothing, and DLGP has no empty head.
            Conclusion::Atoms(atoms) if atoms.is_empty() => return String::new(),
            Conclusion::Atoms(atoms) => written(atoms),
        };
        format!("  {head} :- {}.\n", written(&implication.premise))
    }

    /// The `@prefix` lines that `body` may need.
    fn prefixes_of(&self, body: &str) -> String {
        let all = self.writer.prefixes();
        let lines = all.split_inclusive('\n').zip(&self.symbols.prefixes);
        let is_used = |prefix: &str| {
            let start = format!("{prefix}:");
            body.match_indices(&start).any(|(at, _)| body[..at].ends_with([' ', '(', ',', '^']))
        };
        lines.filter(|(_, (prefix, _))| is_used(prefix)).map(|(line, _)| line).collect()
    }
}
