//! `truncate` around a formula that is not just one distribution.

use super::evaluate::{Computed, Evaluator, Slots};
use super::function::Action;
use super::{Kind, Node, Operator};
use crate::distribution::rounding;
use crate::{Datum, Distribution};

/// The most draws that one evaluation throws away.
const MOST_REJECTIONS: u32 = 100_000;
/// After this many, it is worth asking whether the range is too rare to find by drawing.
const FEW_REJECTIONS: u32 = 30;
/// So many draws nearly always miss a range with less probability than this.
const RARE: f64 = 0.1 / MOST_REJECTIONS as f64;

/// `scale` × a draw from `distribution` + `shift`.
struct Scaled {
    distribution: Distribution,
    scale: f64,
    shift: f64,
}

impl Scaled {
    /// The same, with only the draws that give a value from `min` to `max`.
    fn truncate(self, min: f64, max: f64) -> Option<Scaled> {
        let unscaled = |bound: f64| (bound - self.shift) / self.scale;
        let slack = |bound: f64| rounding(bound.abs().max(self.shift.abs()));
        let (from, to) = (unscaled(min - slack(min)), unscaled(max + slack(max)));
        let (from, to) = if self.scale > 0.0 { (from, to) } else { (to, from) };
        let distribution = self.distribution.truncate(from, to).ok()?;
        (self.scale != 0.0).then_some(Scaled { distribution, ..self })
    }
}

impl<S: Slots + ?Sized> Evaluator<'_, S> {
    /// Draws until a value fits. A scaled distribution is inverted instead, if that would fail.
    pub(super) fn truncated(&mut self, arguments: &[Node], node: &Node) -> Computed<f64> {
        let formula = &arguments[0];
        let [min, max, ..] = self.arguments(&arguments[1..])?;
        if let Some(value) = self.draw_inside(formula, min, max, FEW_REJECTIONS)? {
            return Ok(value);
        }
        let exact = self.scaled(formula).and_then(|scaled| scaled.truncate(min, max));
        if exact.as_ref().is_none_or(|exact| exact.distribution.kept_mass() > RARE)
            && let Some(value) = self.draw_inside(formula, min, max, MOST_REJECTIONS)?
        {
            return Ok(value);
        }
        let Scaled { distribution, scale, shift } = exact.ok_or_else(|| {
            node.error(format!(
                "`truncate` found no value from {min} to {max} in {MOST_REJECTIONS} draws: widen \
                 the range"
            ))
        })?;
        Ok((scale * self.draw(&distribution, node)? + shift).max(min).min(max))
    }

    fn draw_inside(&mut self, node: &Node, min: f64, max: f64, most: u32) -> Computed<Option<f64>> {
        let slack = |bound: f64| rounding(bound.abs().max(largest_term(node)));
        let range = min - slack(min)..=max + slack(max);
        for _ in 0..most {
            if self.rejections >= MOST_REJECTIONS {
                break;
            }
            let value = self.number(node)?;
            if range.contains(&value) {
                return Ok(Some(value.max(min).min(max)));
            }
            self.rejections += 1;
        }
        Ok(None)
    }

    /// The formula as one scaled and shifted distribution, if it is that. It draws nothing.
    fn scaled(&mut self, node: &Node) -> Option<Scaled> {
        match &node.kind {
            Kind::Shared(inner) => self.scaled(inner),
            Kind::Negate(inner) => {
                let inner = self.scaled(inner)?;
                Some(Scaled { scale: -inner.scale, shift: -inner.shift, ..inner })
            }
            Kind::Arithmetic(operands, operators) => self.scaled_by(operands, operators),
            Kind::Call(function, arguments) if matches!(function.action, Action::Shift) => {
                self.scaled_by(arguments, &[Operator::Add])
            }
            _ if node.children().iter().any(Node::is_random) => None,
            _ => Some(Scaled {
                distribution: self.distribution(node).ok()??,
                scale: 1.0,
                shift: 0.0,
            }),
        }
    }

    fn scaled_by(&mut self, operands: &[Node], operators: &[Operator]) -> Option<Scaled> {
        let random = operands.iter().position(Node::is_random)?;
        if operands[random + 1..].iter().any(Node::is_random) {
            return None;
        }
        let inner = self.scaled(&operands[random])?;
        let mut term = |at: usize| match at == random {
            true => Some((inner.scale, inner.shift)),
            false => Some((0.0, self.number(&operands[at]).ok()?)),
        };
        let (mut scale, mut shift) = term(0)?;
        for (at, &operator) in (1..).zip(operators) {
            let (other_scale, other) = term(at)?;
            scale = match operator {
                Operator::Add | Operator::Subtract => operator.apply(scale, other_scale),
                Operator::Multiply => scale * other + shift * other_scale,
                Operator::Divide if at != random => scale / other,
                _ => return None,
            };
            shift = operator.apply(shift, other);
        }
        Some(Scaled { scale, shift, ..inner })
    }
}

/// The largest number that the formula adds or subtracts last, whose rounding its value keeps.
fn largest_term(node: &Node) -> f64 {
    let Kind::Arithmetic(operands, operators) = &node.kind else { return 0.0 };
    let is_sum = matches!(operators[..], [Operator::Add | Operator::Subtract, ..]);
    let size = |operand: &Node| match operand.kind {
        Kind::Constant(Datum::Number(number)) if is_sum => number.abs(),
        _ => 0.0,
    };
    operands.iter().map(size).fold(0.0, f64::max)
}
