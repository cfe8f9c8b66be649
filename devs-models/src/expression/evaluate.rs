//! Computes a compiled expression.

use devs_core::Stream;

use super::function::{Action, Arguments, MOST_ARGUMENTS, modulo};
use super::{ExpressionError, Kind, Node, Operator, Relation};
use crate::{Datum, Distribution};

/// The values that a formula reads each time, by the numbers given when it was compiled.
pub trait Slots {
    /// The value in a slot, or nothing if it has none now.
    fn get(&self, slot: usize) -> Option<Datum>;
}

impl Slots for [f64] {
    #[inline]
    fn get(&self, slot: usize) -> Option<Datum> {
        <[f64]>::get(self, slot).map(|&number| Datum::Number(number))
    }
}

impl Slots for [Datum] {
    fn get(&self, slot: usize) -> Option<Datum> {
        <[Datum]>::get(self, slot).cloned()
    }
}

impl Slots for () {
    fn get(&self, _: usize) -> Option<Datum> {
        None
    }
}

pub(super) type Computed<T> = Result<T, ExpressionError>;

pub(super) struct Evaluator<'a, S: ?Sized> {
    slots: &'a S,
    stream: Option<&'a mut Stream>,
    /// The draws that `truncate` has thrown away.
    pub(super) rejections: u32,
}

impl Operator {
    pub(super) fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => a / b,
            Operator::Remainder => modulo(a, b),
            Operator::Power if b == 2.0 => a * a,
            Operator::Power => a.powf(b),
        }
    }
}

impl Relation {
    fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Relation::Less => a < b,
            Relation::AtMost => a <= b,
            Relation::Equal => a == b,
            Relation::Unequal => a != b,
            Relation::AtLeast => a >= b,
            Relation::Greater => a > b,
        }
    }
}

impl<'a, S: Slots + ?Sized> Evaluator<'a, S> {
    pub(super) fn new(slots: &'a S, stream: Option<&'a mut Stream>) -> Self {
        Evaluator { slots, stream, rejections: 0 }
    }

    #[inline]
    pub(super) fn number(&mut self, node: &Node) -> Computed<f64> {
        match node.kind {
            Kind::Constant(Datum::Number(number)) => Ok(number),
            _ => self.value(node)?.number().map_err(|message| node.error(message)),
        }
    }

    pub(super) fn truth(&mut self, node: &Node) -> Computed<bool> {
        self.value(node)?.truth().map_err(|message| node.error(message))
    }

    pub(super) fn value(&mut self, node: &Node) -> Computed<Datum> {
        Ok(match &node.kind {
            Kind::Constant(value) => value.clone(),
            Kind::Name(name) => return Err(node.error(format!("`{name}` is not bound"))),
            Kind::Slot(slot) => {
                self.slots.get(*slot).ok_or_else(|| node.error("this name has no value"))?
            }
            // Offsets inside it belong to another text.
            Kind::Shared(inner) => self.value(inner).map_err(|error| node.error(error.message))?,
            Kind::Draw(distribution) => self.draw(distribution, node)?.into(),
            Kind::Negate(operand) => (0.0 - self.number(operand)?).into(),
            Kind::Not(operand) => (!self.truth(operand)?).into(),
            Kind::Arithmetic(operands, operators) => {
                let mut result = self.number(&operands[0])?;
                for (operator, operand) in operators.iter().zip(&operands[1..]) {
                    result = operator.apply(result, self.number(operand)?);
                }
                result.into()
            }
            Kind::Compare(relation, sides) => self.compare(*relation, &sides[0], &sides[1])?.into(),
            Kind::Logic { ends_at, operands } => {
                for operand in operands {
                    if self.truth(operand)? == *ends_at {
                        return Ok(Datum::Bool(*ends_at));
                    }
                }
                Datum::Bool(!ends_at)
            }
            Kind::Call(function, arguments) => self.call(function.action, arguments, node)?,
        })
    }

    fn compare(&mut self, relation: Relation, left: &Node, right: &Node) -> Computed<bool> {
        if !matches!(relation, Relation::Equal | Relation::Unequal) {
            return Ok(relation.holds(self.number(left)?, self.number(right)?));
        }
        let is_equal = self.value(left)?.equals(&self.value(right)?).map_err(|e| left.error(e))?;
        Ok(is_equal == (relation == Relation::Equal))
    }

    fn call(&mut self, action: Action, arguments: &[Node], node: &Node) -> Computed<Datum> {
        Ok(Datum::Number(match action {
            Action::If => {
                let branch = if self.truth(&arguments[0])? { 1 } else { 2 };
                return self.value(&arguments[branch]);
            }
            Action::Pure(apply) => apply(self.arguments(arguments)?),
            Action::Reduce(combine) => {
                let mut result = self.number(&arguments[0])?;
                for argument in &arguments[1..] {
                    result = combine(result, self.number(argument)?);
                }
                result
            }
            Action::Shift => self.number(&arguments[0])? + self.number(&arguments[1])?,
            Action::Draw(_) | Action::Tabled(_) | Action::Truncate => {
                match self.distribution(node)? {
                    Some(distribution) => self.draw(&distribution, node)?,
                    None => self.truncated(arguments, node)?,
                }
            }
        }))
    }

    /// Arguments that are left out, as the upper bound of a truncation may be, are infinite.
    pub(super) fn arguments(&mut self, nodes: &[Node]) -> Computed<Arguments> {
        let mut numbers = [f64::INFINITY; MOST_ARGUMENTS];
        for (number, node) in numbers.iter_mut().zip(nodes) {
            *number = self.number(node)?;
        }
        Ok(numbers)
    }

    /// The one distribution that the node draws from, if it does nothing else.
    pub(super) fn distribution(&mut self, node: &Node) -> Computed<Option<Distribution>> {
        let made = match &node.kind {
            Kind::Constant(Datum::Number(number)) => Ok(Distribution::constant(*number)),
            Kind::Draw(distribution) => Ok(distribution.clone()),
            Kind::Call(function, arguments) => match function.action {
                Action::Draw(make) => make(self.arguments(arguments)?),
                Action::Tabled(make) => {
                    make(arguments.iter().map(|node| self.number(node)).collect::<Computed<_>>()?)
                }
                Action::Shift => return self.shifted(&arguments[0], &arguments[1], 1.0, node),
                Action::Truncate => {
                    let Some(whole) = self.distribution(&arguments[0])? else { return Ok(None) };
                    let [min, max, ..] = self.arguments(&arguments[1..])?;
                    whole.truncate(min, max)
                }
                _ => return Ok(None),
            },
            Kind::Arithmetic(operands, operators) => {
                return match (&operands[..], &operators[..]) {
                    ([left, right], [Operator::Add]) if right.is_random() => {
                        self.shifted(right, left, 1.0, node)
                    }
                    ([left, right], [Operator::Add]) => self.shifted(left, right, 1.0, node),
                    ([left, right], [Operator::Subtract]) => self.shifted(left, right, -1.0, node),
                    _ => Ok(None),
                };
            }
            _ => return Ok(None),
        };
        made.map(Some).map_err(|error| node.error(error.to_string()))
    }

    /// The distribution `inner`, moved by a constant.
    fn shifted(
        &mut self,
        inner: &Node,
        by: &Node,
        sign: f64,
        node: &Node,
    ) -> Computed<Option<Distribution>> {
        let Kind::Constant(Datum::Number(by)) = by.kind else { return Ok(None) };
        let Some(inner) = self.distribution(inner)?.filter(|_| by.is_finite()) else {
            return Ok(None);
        };
        inner.shift(sign * by).map(Some).map_err(|error| node.error(error.to_string()))
    }

    pub(super) fn draw(&mut self, distribution: &Distribution, node: &Node) -> Computed<f64> {
        match &mut self.stream {
            Some(stream) => Ok(distribution.sample(stream)),
            None => Err(node.error("this value cannot be random: give a number")),
        }
    }
}
