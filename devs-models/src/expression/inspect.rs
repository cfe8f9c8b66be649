//! What an expression mentions, for the warnings of a model file.

use super::function::Action;
use super::{Expression, Formula, Kind, Node, Relation};
use crate::{Datum, Distribution};

impl Expression {
    /// The values that it tests a name against, as `gold` in `job.class == 'gold'`.
    pub(crate) fn compared_with(&self, name: &str) -> Vec<&Datum> {
        let mut values = Vec::new();
        self.root.walk(&mut |node| {
            if let Kind::Compare(Relation::Equal | Relation::Unequal, sides) = &node.kind
                && sides.iter().any(|side| matches!(&side.kind, Kind::Name(it) if **it == *name))
            {
                values.extend(sides.iter().filter_map(Node::constant));
            }
        });
        values
    }

    /// The value of each branch of its `if`s, or none for a branch that has to be worked out.
    pub(crate) fn outcomes(&self) -> Vec<Option<&Datum>> {
        self.root.outcomes()
    }
}

impl Formula {
    /// As [`Expression::outcomes`], with the names bound.
    pub(crate) fn outcomes(&self) -> Vec<Option<&Datum>> {
        self.root.outcomes()
    }

    /// The distributions with constant parameters that it draws from.
    pub(crate) fn distributions(&self) -> Vec<&Distribution> {
        let mut found = Vec::new();
        self.root.walk(&mut |node| {
            if let Kind::Draw(distribution) = &node.kind {
                found.push(distribution);
            }
        });
        found
    }
}

impl Node {
    fn outcomes(&self) -> Vec<Option<&Datum>> {
        match &self.kind {
            Kind::Shared(inner) => inner.outcomes(),
            Kind::Call(function, arguments) if matches!(function.action, Action::If) => {
                arguments[1..].iter().flat_map(Node::outcomes).collect()
            }
            _ => vec![self.constant()],
        }
    }
}
