//! Binds an expression's names and folds what is then constant.

use std::collections::HashMap;
use std::sync::Arc;

use devs_core::Stream;

use super::evaluate::Evaluator;
use super::function::Action;
use super::{Expression, ExpressionError, Kind, Node, Slots};
use crate::{Datum, Distribution};

/// Formulas that each use the last one twice would double in size every time.
const LARGEST_SHARED: usize = 1_000;

/// What a name in an expression stands for.
#[derive(Debug, Clone)]
pub enum Binding {
    /// A value that is known now.
    Constant(Datum),
    /// A value that each evaluation reads from its [`Slots`].
    Slot(usize),
    /// Another formula, computed afresh at each use.
    Formula(Formula),
}

/// A compiled expression. It is cheap to clone, and evaluating it allocates nothing.
#[derive(Debug, Clone)]
pub struct Formula {
    pub(super) root: Arc<Node>,
}

impl Expression {
    /// Compiles the expression. `bind` is asked once about each name, and its error is the message
    /// that the user sees. Wrong parameters of a distribution are found here if they are constant.
    pub fn compile(
        &self,
        mut bind: impl FnMut(&str) -> Result<Binding, String>,
    ) -> Result<Formula, ExpressionError> {
        let mut bound = HashMap::new();
        for (name, offset) in self.first_uses() {
            let kind = bind(name).and_then(|binding| binding.into_kind(name));
            bound.insert(name, kind.map_err(|message| ExpressionError::new(offset, message))?);
        }
        Ok(Formula { root: Arc::new(fold(&self.root, &bound)?) })
    }
}

impl Binding {
    fn into_kind(self, name: &str) -> Result<Kind, String> {
        match self {
            Binding::Constant(value) => Ok(Kind::Constant(value)),
            Binding::Slot(slot) => Ok(Kind::Slot(slot)),
            Binding::Formula(Formula { root }) if root.children().is_empty() => {
                Ok(root.kind.clone())
            }
            Binding::Formula(Formula { root }) => {
                let mut size = 0;
                root.walk(&mut |_| size += 1);
                if size > LARGEST_SHARED {
                    return Err(format!(
                        "`{name}` stands for more than {LARGEST_SHARED} terms: simplify it"
                    ));
                }
                Ok(Kind::Shared(root))
            }
        }
    }
}

impl Node {
    pub(super) fn constant(&self) -> Option<&Datum> {
        if let Kind::Constant(value) = &self.kind { Some(value) } else { None }
    }

    fn constant_truth(&self) -> Result<Option<bool>, ExpressionError> {
        self.constant().map(Datum::truth).transpose().map_err(|message| self.error(message))
    }
}

fn fold(node: &Node, bound: &HashMap<&str, Kind>) -> Result<Node, ExpressionError> {
    let all = |nodes: &[Node]| nodes.iter().map(|n| fold(n, bound)).collect::<Result<Vec<_>, _>>();
    let kind = match &node.kind {
        Kind::Name(name) => return Ok(Node { offset: node.offset, kind: bound[&**name].clone() }),
        Kind::Constant(_) | Kind::Slot(_) | Kind::Shared(_) | Kind::Draw(_) => {
            return Ok(node.clone());
        }
        Kind::Negate(operand) => Kind::Negate(fold(operand, bound)?.into()),
        Kind::Not(operand) => Kind::Not(fold(operand, bound)?.into()),
        Kind::Arithmetic(operands, operators) => {
            Kind::Arithmetic(all(operands)?, operators.clone())
        }
        Kind::Compare(relation, sides) => Kind::Compare(*relation, all(sides)?),
        // What is never reached may be invalid, as in `if(rate > 0, exponential(1 / rate), inf)`.
        Kind::Logic { ends_at, operands } => {
            let mut reached = Vec::new();
            for operand in operands {
                let operand = fold(operand, bound)?;
                let is_last = operand.constant_truth()? == Some(*ends_at);
                reached.push(operand);
                if is_last {
                    break;
                }
            }
            Kind::Logic { ends_at: *ends_at, operands: reached }
        }
        Kind::Call(function, arguments) if matches!(function.action, Action::If) => {
            let condition = fold(&arguments[0], bound)?;
            if let Some(truth) = condition.constant_truth()? {
                return fold(&arguments[if truth { 1 } else { 2 }], bound);
            }
            let mut folded = all(&arguments[1..])?;
            folded.insert(0, condition);
            return Ok(Node { offset: node.offset, kind: Kind::Call(function, folded) });
        }
        Kind::Call(function, arguments) => Kind::Call(function, all(arguments)?),
    };
    simplify(Node { offset: node.offset, kind })
}

/// Computes a node whose children are folded, as far as that can be done now.
fn simplify(node: Node) -> Result<Node, ExpressionError> {
    let mut evaluator = Evaluator::new(&(), None);
    let children = node.children();
    if !matches!(node.kind, Kind::Compare(..)) {
        for child in children.iter().filter(|child| child.constant().is_some()) {
            evaluator.number(child)?;
        }
    }
    let are_constant = |nodes: &[Node]| nodes.iter().all(|node| node.constant().is_some());
    let is_fixed_draw = match &node.kind {
        Kind::Call(function, _) => match function.action {
            Action::Draw(_) | Action::Tabled(_) => are_constant(children),
            Action::Truncate | Action::Shift => {
                matches!(children[0].kind, Kind::Draw(_) | Kind::Constant(_))
                    && are_constant(&children[1..])
            }
            _ => false,
        },
        // A constant added to a draw shifts its distribution.
        Kind::Arithmetic(operands, _) => matches!(
            operands.iter().map(|operand| &operand.kind).collect::<Vec<_>>()[..],
            [Kind::Draw(_), Kind::Constant(_)] | [Kind::Constant(_), Kind::Draw(_)]
        ),
        _ => false,
    };
    let kind = if is_fixed_draw && let Some(distribution) = evaluator.distribution(&node)? {
        match distribution.support() {
            (least, greatest) if least == greatest => Kind::Constant(least.into()),
            _ => Kind::Draw(distribution),
        }
    } else if are_constant(children) {
        Kind::Constant(evaluator.value(&node)?)
    } else {
        return Ok(node);
    };
    Ok(Node { offset: node.offset, kind })
}

impl Formula {
    /// The value. A random formula needs a stream.
    pub fn value<S: Slots + ?Sized>(
        &self,
        slots: &S,
        stream: Option<&mut Stream>,
    ) -> Result<Datum, ExpressionError> {
        Evaluator::new(slots, stream).value(&self.root)
    }

    /// The value as a number, with true as 1 and false as 0. It may be infinite or NaN.
    pub fn number<S: Slots + ?Sized>(
        &self,
        slots: &S,
        stream: Option<&mut Stream>,
    ) -> Result<f64, ExpressionError> {
        Evaluator::new(slots, stream).number(&self.root)
    }

    /// The value as a condition, with every number but 0 as true.
    pub fn truth<S: Slots + ?Sized>(
        &self,
        slots: &S,
        stream: Option<&mut Stream>,
    ) -> Result<bool, ExpressionError> {
        Evaluator::new(slots, stream).truth(&self.root)
    }

    /// The value, if it depends on no slot and no draw.
    pub fn as_constant(&self) -> Option<&Datum> {
        self.root.constant()
    }

    /// Whether it draws random numbers.
    pub fn is_random(&self) -> bool {
        self.root.is_random()
    }

    /// The distribution, if the formula is a number or a single draw with constant parameters.
    pub(crate) fn as_distribution(&self) -> Option<Distribution> {
        Evaluator::new(&(), None).distribution(&self.root).ok().flatten()
    }
}
