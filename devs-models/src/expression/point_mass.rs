//! Recognises a distribution with a point mass.

use super::evaluate::Evaluator;
use super::function::Action;
use super::{Formula, Kind};
use crate::{Datum, Distribution};

impl Formula {
    /// The distribution, if the formula is `if(bernoulli(share), value, distribution)`.
    pub(crate) fn as_point_mass(&self) -> Option<Distribution> {
        let Kind::Call(function, arguments) = &self.root.kind else { return None };
        let (Action::If, [condition, value, rest]) = (function.action, &arguments[..]) else {
            return None;
        };
        let (Kind::Draw(condition), &Kind::Constant(Datum::Number(value))) =
            (&condition.kind, &value.kind)
        else {
            return None;
        };
        let rest = Evaluator::new(&(), None).distribution(rest).ok()??;
        rest.with_point_mass(value, condition.as_bernoulli()?).ok()
    }
}
