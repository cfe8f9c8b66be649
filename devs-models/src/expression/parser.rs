//! A recursive-descent parser, one method for each level of precedence.

use devs_core::Limit;

use super::lexer::{Lexer, Token};
use super::{ExpressionError, Kind, Node, Operator, function};

pub(super) const TOO_DEEP: &str = "the expression is nested too deeply: simplify it";

type Parsed = Result<Node, ExpressionError>;

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    offset: usize,
    depth: usize,
}

pub(super) fn parse(text: &str) -> Parsed {
    let mut parser = Parser { lexer: Lexer::new(text), token: Token::End, offset: 0, depth: 0 };
    parser.advance()?;
    let root = parser.disjunction()?;
    parser.expect(Token::End, "an operator")?;
    Ok(root)
}

impl Parser<'_> {
    fn advance(&mut self) -> Result<(), ExpressionError> {
        (self.token, self.offset) = self.lexer.token()?;
        Ok(())
    }

    fn accept(&mut self, token: Token<'_>) -> Result<bool, ExpressionError> {
        if self.token == token { self.advance().map(|()| true) } else { Ok(false) }
    }

    fn expect(&mut self, token: Token<'_>, wanted: &str) -> Result<(), ExpressionError> {
        if self.accept(token)? { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    fn unexpected(&self, wanted: &str) -> ExpressionError {
        let found = match self.token {
            Token::End => "the end of the expression".to_owned(),
            Token::Comma => "`,`: decimals take a point, as in 1.5".to_owned(),
            _ => format!("`{}`", self.lexer.since(self.offset)),
        };
        ExpressionError::new(self.offset, format!("expected {wanted}, found {found}"))
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        (Limit::ExpressionDepth.admit(self.depth as u64 + 1, TOO_DEEP))
            .map_err(|message| ExpressionError::new(self.offset, message))?;
        self.depth += 1;
        let node = parse(self);
        self.depth -= 1;
        node
    }

    fn logic(&mut self, joint: Token<'_>, operand: fn(&mut Self) -> Parsed) -> Parsed {
        let first = operand(self)?;
        if self.token != joint {
            return Ok(first);
        }
        let (offset, mut operands) = (first.offset, vec![first]);
        while self.accept(joint)? {
            operands.push(operand(self)?);
        }
        Ok(Node { offset, kind: Kind::Logic { ends_at: joint == Token::Or, operands } })
    }

    fn disjunction(&mut self) -> Parsed {
        self.logic(Token::Or, |parser| parser.logic(Token::And, Self::negation))
    }

    fn negation(&mut self) -> Parsed {
        let offset = self.offset;
        if self.accept(Token::Not)? {
            Ok(Node { offset, kind: Kind::Not(self.nested(Self::negation)?.into()) })
        } else {
            self.comparison()
        }
    }

    fn comparison(&mut self) -> Parsed {
        let left = self.sum()?;
        let Token::Relation(relation) = self.token else { return Ok(left) };
        self.advance()?;
        let right = self.sum()?;
        if let Token::Relation(_) = self.token {
            let message = "comparisons cannot be chained: write `a < b` and `b < c` apart";
            return Err(ExpressionError::new(self.offset, message));
        }
        Ok(Node { offset: left.offset, kind: Kind::Compare(relation, vec![left, right]) })
    }

    fn arithmetic(&mut self, joints: &[Operator], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let (mut operands, mut operators) = (vec![operand(self)?], Vec::new());
        while let Token::Operator(operator) = self.token
            && joints.contains(&operator)
        {
            self.advance()?;
            operators.push(operator);
            operands.push(operand(self)?);
        }
        if operators.is_empty() {
            return Ok(operands.remove(0));
        }
        Ok(Node { offset: operands[0].offset, kind: Kind::Arithmetic(operands, operators) })
    }

    fn sum(&mut self) -> Parsed {
        use Operator::{Add, Divide, Multiply, Remainder, Subtract};
        self.arithmetic(&[Add, Subtract], |parser| {
            parser.arithmetic(&[Multiply, Divide, Remainder], Self::signed_power)
        })
    }

    /// As in mathematics, −2^2 is −4 and 2^3^2 is 2^9.
    fn signed_power(&mut self) -> Parsed {
        let offset = self.offset;
        if self.accept(Token::Operator(Operator::Add))? {
            return self.nested(Self::signed_power);
        }
        if self.accept(Token::Operator(Operator::Subtract))? {
            return Ok(Node {
                offset,
                kind: Kind::Negate(self.nested(Self::signed_power)?.into()),
            });
        }
        let base = self.primary()?;
        if !self.accept(Token::Operator(Operator::Power))? {
            return Ok(base);
        }
        let operands = vec![base, self.nested(Self::signed_power)?];
        Ok(Node { offset, kind: Kind::Arithmetic(operands, vec![Operator::Power]) })
    }

    fn primary(&mut self) -> Parsed {
        let offset = self.offset;
        let kind = match self.token {
            Token::Number(number) => Kind::Constant(number.into()),
            Token::Bool(truth) => Kind::Constant(truth.into()),
            Token::Text(text) => Kind::Constant(text.into()),
            Token::Name(name) => Kind::Name(name.into()),
            Token::Open => {
                self.advance()?;
                let inner = self.nested(Self::disjunction)?;
                self.expect(Token::Close, "`)` or an operator")?;
                return Ok(inner);
            }
            _ => return Err(self.unexpected("a number, a name or `(`")),
        };
        self.advance()?;
        match kind {
            Kind::Name(name) if self.token == Token::Open => self.call(&name, offset),
            _ => Ok(Node { offset, kind }),
        }
    }

    fn call(&mut self, name: &str, offset: usize) -> Parsed {
        let at_name = |message| ExpressionError::new(offset, message);
        let function = function::find(name).map_err(at_name)?;
        self.advance()?;
        let mut arguments = Vec::new();
        while !self.accept(Token::Close)? {
            if !arguments.is_empty() {
                self.expect(Token::Comma, "`,` or `)`")?;
            }
            arguments.push(self.nested(Self::disjunction)?);
        }
        function.check_count(arguments.len()).map_err(at_name)?;
        Ok(Node { offset, kind: Kind::Call(function, arguments) })
    }
}
