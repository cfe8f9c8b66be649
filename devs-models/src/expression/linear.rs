//! Recognises formulas that are linear in their slots.

use std::collections::BTreeMap;

use super::{Formula, Kind, Node, Operator};

/// Σ `coefficients[i]` × slot i + `constant`.
#[derive(Debug, Clone, PartialEq)]
pub struct Linear {
    /// One for each slot.
    pub coefficients: Vec<f64>,
    /// The value when every slot is 0.
    pub constant: f64,
}

impl Formula {
    /// The formula as a linear form, if it is one with finite coefficients over the slots below
    /// `slots`.
    pub fn linear(&self, slots: usize) -> Option<Linear> {
        let Terms { by_slot, constant } = terms(&self.root)?;
        let mut coefficients = vec![0.0; slots];
        for (slot, coefficient) in by_slot {
            *coefficients.get_mut(slot)? = coefficient;
        }
        let is_finite = constant.is_finite() && coefficients.iter().all(|c| c.is_finite());
        is_finite.then_some(Linear { coefficients, constant })
    }
}

#[derive(Default)]
struct Terms {
    by_slot: BTreeMap<usize, f64>,
    constant: f64,
}

impl Terms {
    fn scaled(mut self, operator: Operator, factor: f64) -> Terms {
        for term in self.by_slot.values_mut().chain([&mut self.constant]) {
            *term = operator.apply(*term, factor);
        }
        self
    }

    fn combined(mut self, operator: Operator, other: Terms) -> Option<Terms> {
        let is_fixed = (self.by_slot.is_empty(), other.by_slot.is_empty());
        match (operator, is_fixed) {
            (Operator::Add | Operator::Subtract, _) | (_, (true, true)) => {
                for (slot, coefficient) in other.by_slot {
                    let term = self.by_slot.entry(slot).or_default();
                    *term = operator.apply(*term, coefficient);
                }
                self.constant = operator.apply(self.constant, other.constant);
                Some(self)
            }
            (Operator::Multiply | Operator::Divide, (_, true)) => {
                Some(self.scaled(operator, other.constant))
            }
            (Operator::Multiply, (true, _)) => Some(other.scaled(operator, self.constant)),
            (Operator::Power, (_, true)) if other.constant == 1.0 => Some(self),
            _ => None,
        }
    }
}

fn terms(node: &Node) -> Option<Terms> {
    match &node.kind {
        Kind::Constant(value) => Some(Terms { constant: value.number().ok()?, ..Terms::default() }),
        Kind::Slot(slot) => Some(Terms { by_slot: [(*slot, 1.0)].into(), constant: 0.0 }),
        Kind::Shared(inner) => terms(inner),
        Kind::Negate(operand) => Terms::default().combined(Operator::Subtract, terms(operand)?),
        Kind::Arithmetic(operands, operators) => (operators.iter().zip(&operands[1..]))
            .try_fold(terms(&operands[0])?, |left, (&operator, right)| {
                left.combined(operator, terms(right)?)
            }),
        _ => None,
    }
}
