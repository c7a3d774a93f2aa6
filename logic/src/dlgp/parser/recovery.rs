//! What the parser does after an error: it names a foreign format, or passes over one statement.

use super::outline::{Form, Outline, outline};
use super::{Mode, Parser, Seen, label_of};
use crate::dlgp::document::{Omitted, QueryStatement};
use crate::dlgp::lexer::{Kind, Token};
use crate::dlgp::message::{Error, Message};
use crate::dlgp::{foreign, limits, mistakes};
use crate::{Atom, Effect, LeftOut, Term, Variable};

impl Parser<'_, '_> {
    /// Passes over the statement at `start` if it only has a feature that we do not support.
    #[cold]
    pub(super) fn recover(&mut self, start: usize, message: Message) -> Result<(), Error> {
        let text = self.places.text;
        let may_end = self.mode == Mode::QueryOption;
        let unsupported = mistakes::unsupported_feature(&message)
            .and_then(|feature| Some((feature, outline(text, start, may_end)?)));
        let format = match self.seen {
            _ if self.has_looked_for_marks && unsupported.is_some() => None,
            Seen::NoStatement => foreign::of_first_statement(text, start),
            seen => foreign::of_rules(text, seen == Seen::Facts),
        };
        self.has_looked_for_marks = true;
        if let Some(format) = format {
            return Err(format.refusal(&self.places, start));
        }
        let Some((feature, outline)) = unsupported else {
            return Err(match foreign::of_file_name(&self.location.file) {
                Some(format) if self.seen != Seen::RulesOrQueries => {
                    format.refusal(&self.places, start)
                }
                _ => message.into(),
            });
        };
        while self.token.start < outline.end && self.token.kind != Kind::End {
            self.advance();
        }
        if self.previous.end() > outline.end {
            return Err(message.into());
        }
        self.seen = Seen::RulesOrQueries;
        self.add_unsupported(start, outline, feature, message)
    }

    fn add_unsupported(
        &mut self,
        start: usize,
        outline: Outline,
        feature: &'static str,
        message: Message,
    ) -> Result<(), Error> {
        let (derives, reads) = (self.any_atoms(&outline.head)?, self.any_atoms(&outline.body)?);
        let location = self.location.clone();
        match outline.form {
            Form::Constraint => self.ignore_constraint(start),
            Form::Query => self.document.queries.push(QueryStatement {
                label: outline.label.and_then(label_of),
                stands_alone: false,
                content: Err(message),
                location,
            }),
            Form::Rule => {
                for atom in derives.iter().chain(&reads) {
                    self.document.in_rules.grow_and_insert(atom.predicate.index());
                }
                let unbound = vec![Variable(0)];
                let equates = if outline.head_has_equality { unbound.clone() } else { Vec::new() };
                let effect = Effect { reads, derives, equates, unbound, is_unknown: false };
                let statement = LeftOut::new(location, self.text_from(start), feature, effect);
                self.document.omitted.push(Omitted { statement, refusal: Some(message) });
            }
        }
        Ok(())
    }

    /// An atom for each name and arity, with the first variable at every position.
    fn any_atoms(&mut self, predicates: &[(Token, usize)]) -> Result<Vec<Atom>, Error> {
        let atom = |&(name, arity): &(Token, usize)| {
            if arity > limits::ARITY {
                return Err(self.too_wide(name.start));
            }
            let name = self.document.scope.resolve(name, &self.places)?;
            let predicate = self.document.predicate(&name, arity, &self.location);
            Ok(Atom::new(predicate, vec![Term::Variable(Variable(0)); arity]))
        };
        predicates.iter().map(atom).collect()
    }
}
