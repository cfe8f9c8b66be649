//! Expressions: text is parsed to an [`Expression`], which compiles to a [`Formula`] once its
//! names are bound to values or to numbered slots.

mod compile;
mod evaluate;
mod function;
mod inspect;
mod lexer;
mod linear;
mod parser;
mod point_mass;
mod truncate;

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use crate::{Datum, Distribution};
pub use compile::{Binding, Formula};
pub use evaluate::Slots;
use function::Function;
pub use linear::Linear;

/// Words that cannot be a name unless they are quoted.
pub(crate) const KEYWORDS: [&str; 7] = ["and", "or", "not", "true", "false", "inf", "pi"];

/// A fault in an expression, with the place in its text.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ExpressionError {
    message: Box<str>,
    offset: usize,
}

impl ExpressionError {
    #[cold]
    fn new(offset: usize, message: impl Into<Box<str>>) -> ExpressionError {
        ExpressionError { message: message.into(), offset }
    }

    /// The byte in the expression's text at which the fault is.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

/// A comparison operator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `==` or `=`
    Equal,
    /// `!=`
    Unequal,
    /// `>=`
    AtLeast,
    /// `>`
    Greater,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

#[derive(Debug, Clone)]
struct Node {
    offset: usize,
    kind: Kind,
}

/// Runs of one precedence are lists, so only nesting makes the tree deep.
#[derive(Debug, Clone)]
enum Kind {
    Constant(Datum),
    /// Only before compiling.
    Name(Arc<str>),
    Slot(usize),
    /// The formula that a name was bound to.
    Shared(Arc<Node>),
    /// A distribution whose parameters are constant.
    Draw(Distribution),
    Negate(Box<Node>),
    Not(Box<Node>),
    /// The operators stand between the operands, and apply from the left.
    Arithmetic(Vec<Node>, Vec<Operator>),
    Compare(Relation, Vec<Node>),
    /// `or` ends at the first operand that is true, `and` at the first that is false.
    Logic {
        ends_at: bool,
        operands: Vec<Node>,
    },
    Call(&'static Function, Vec<Node>),
}

impl Node {
    fn children(&self) -> &[Node] {
        match &self.kind {
            Kind::Constant(_) | Kind::Name(_) | Kind::Slot(_) | Kind::Draw(_) => &[],
            Kind::Shared(node) => std::slice::from_ref(node),
            Kind::Negate(node) | Kind::Not(node) => std::slice::from_ref(node),
            Kind::Arithmetic(operands, _)
            | Kind::Compare(_, operands)
            | Kind::Logic { operands, .. }
            | Kind::Call(_, operands) => operands,
        }
    }

    fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        visit(self);
        self.children().iter().for_each(|child| child.walk(visit));
    }

    fn is_random(&self) -> bool {
        match &self.kind {
            Kind::Draw(_) => true,
            Kind::Call(function, _) if function.is_random() => true,
            _ => self.children().iter().any(Node::is_random),
        }
    }

    #[cold]
    fn error(&self, message: impl Into<Box<str>>) -> ExpressionError {
        ExpressionError::new(self.offset, message)
    }
}

/// A parsed expression, whose names mean nothing yet.
///
/// ```
/// use devs_models::syntax::{Binding, Expression};
///
/// let cost = Expression::parse("desk.wait + wage * tellers")?;
/// assert_eq!(cost.names(), ["desk.wait", "wage", "tellers"]);
/// let formula = cost.compile(|name| match name {
///     "desk.wait" => Ok(Binding::Slot(0)),
///     "tellers" => Ok(Binding::Slot(1)),
///     _ => Ok(Binding::Constant(0.5.into())),
/// })?;
/// assert_eq!(formula.number(&[2.0, 3.0][..], None)?, 3.5);
/// # Ok::<(), devs_models::syntax::ExpressionError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Expression {
    text: Arc<str>,
    root: Node,
}

impl Expression {
    /// Checks the syntax, the functions' names and their numbers of arguments.
    pub fn parse(text: &str) -> Result<Expression, ExpressionError> {
        Ok(Expression { root: parser::parse(text)?, text: text.into() })
    }

    /// The expression that is just this value.
    pub fn constant(value: Datum) -> Expression {
        let text = value.to_string().into();
        Expression { text, root: Node { offset: 0, kind: Kind::Constant(value) } }
    }

    /// Reads a string that may be an expression over the `known` names, or else is plain text.
    ///
    /// `green` and `</b>` are text. A string that calls a function, or has an operator beside a
    /// known name or a near miss of one, is meant as an expression, so its faults are errors.
    pub fn parse_or_text(text: &str, known: &HashSet<&str>) -> Result<Expression, ExpressionError> {
        let parsed = Expression::parse(text);
        let is_complete = |parsed: &Expression| parsed.names().iter().all(|n| known.contains(n));
        let is_too_deep = |error: &ExpressionError| {
            error.message.starts_with(parser::TOO_DEEP) && text.contains('(')
        };
        if parsed.as_ref().map_or_else(is_too_deep, is_complete)
            || lexer::resembles_expression(text, known)
        {
            parsed
        } else {
            Ok(Expression::constant(text.into()))
        }
    }

    /// The names used, each once, in the order of their first use.
    pub fn names(&self) -> Vec<&str> {
        self.first_uses().into_iter().map(|(name, _)| name).collect()
    }

    /// Where a name is first used, in bytes.
    pub fn offset_of(&self, name: &str) -> Option<usize> {
        self.first_uses().into_iter().find(|&(used, _)| used == name).map(|(_, offset)| offset)
    }

    fn first_uses(&self) -> Vec<(&str, usize)> {
        let (mut uses, mut seen) = (Vec::new(), HashSet::new());
        self.root.walk(&mut |node| {
            if let Kind::Name(name) = &node.kind
                && seen.insert(name)
            {
                uses.push((&**name, node.offset));
            }
        });
        uses
    }

    /// The value, if the expression is nothing else.
    pub(crate) fn as_literal(&self) -> Option<&Datum> {
        if let Kind::Constant(value) = &self.root.kind { Some(value) } else { None }
    }

    /// Whether it calls a distribution.
    pub fn is_random(&self) -> bool {
        self.root.is_random()
    }

    /// The two sides of a comparison such as `a <= b`. They keep the whole text and its offsets.
    pub fn split_comparison(&self) -> Option<(Expression, Relation, Expression)> {
        let Kind::Compare(relation, sides) = &self.root.kind else { return None };
        let side = |root: &Node| Expression { text: self.text.clone(), root: root.clone() };
        Some((side(&sides[0]), *relation, side(&sides[1])))
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}
