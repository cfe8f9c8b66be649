//! Splits an expression's text into tokens.

use std::collections::HashSet;

use devs_core::suggest;

use super::{ExpressionError, Operator, Relation, function};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Bool(bool),
    Text(&'a str),
    Name(&'a str),
    Operator(Operator),
    Relation(Relation),
    And,
    Or,
    Not,
    Open,
    Close,
    Comma,
    End,
}

/// A symbol comes before any that it starts with. The typeset forms come from pasted formulas.
const SYMBOLS: &[(&[&str], Token<'static>)] = &[
    (&["^", "**"], Token::Operator(Operator::Power)),
    (&["+"], Token::Operator(Operator::Add)),
    (&["-", "−"], Token::Operator(Operator::Subtract)),
    (&["*", "×", "·"], Token::Operator(Operator::Multiply)),
    (&["/", "÷"], Token::Operator(Operator::Divide)),
    (&["%"], Token::Operator(Operator::Remainder)),
    (&["!=", "<>", "≠"], Token::Relation(Relation::Unequal)),
    (&["<=", "≤"], Token::Relation(Relation::AtMost)),
    (&[">=", "≥"], Token::Relation(Relation::AtLeast)),
    (&["==", "="], Token::Relation(Relation::Equal)),
    (&["<"], Token::Relation(Relation::Less)),
    (&[">"], Token::Relation(Relation::Greater)),
    (&["&&"], Token::And),
    (&["||"], Token::Or),
    (&["!"], Token::Not),
    (&["("], Token::Open),
    (&[")"], Token::Close),
    (&[","], Token::Comma),
];

pub(super) struct Lexer<'a> {
    text: &'a str,
    end: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Lexer<'a> {
        Lexer { text, end: 0 }
    }

    /// The text from `offset` to the end of the last token.
    pub(super) fn since(&self, offset: usize) -> &'a str {
        &self.text[offset..self.end]
    }

    /// The next token and its offset.
    pub(super) fn token(&mut self) -> Result<(Token<'a>, usize), ExpressionError> {
        let rest = self.text[self.end..].trim_start();
        let offset = self.text.len() - rest.len();
        let (token, length) =
            scan(rest).map_err(|message| ExpressionError::new(offset, message))?;
        self.end = offset + length;
        Ok((token, offset))
    }
}

fn scan(rest: &str) -> Result<(Token<'_>, usize), String> {
    let Some(first) = rest.chars().next() else { return Ok((Token::End, 0)) };
    match first {
        '0'..='9' | '.' => number(rest),
        '\'' | '"' | '`' => {
            let (inside, _) = (rest[1..].split_once(first))
                .ok_or_else(|| format!("this quote is never closed: add a {first}"))?;
            let token = if first == '`' { Token::Name(inside) } else { Token::Text(inside) };
            Ok((token, inside.len() + 2))
        }
        _ if first.is_alphabetic() || first == '_' => Ok(word(rest)),
        _ => SYMBOLS
            .iter()
            .find_map(|(spellings, token)| {
                spellings.iter().find(|&&s| rest.starts_with(s)).map(|s| (*token, s.len()))
            })
            .ok_or_else(|| match first {
                ';' => "unexpected `;`: separate arguments with commas".to_owned(),
                '[' | '{' => format!("unexpected `{first}`: use round brackets"),
                _ => format!("unexpected `{}` in an expression", first.escape_debug()),
            }),
    }
}

fn is_in_word(c: char) -> bool {
    // Some systems store an accent apart from its letter.
    c.is_alphanumeric() || matches!(c, '_' | '.' | '\u{300}'..='\u{36f}')
}

/// The name at the start. In a path it may hold indices, as `desk[2].wait` and `desk[*].wait` do.
fn path(rest: &str) -> &str {
    let mut end = 0;
    loop {
        end += rest[end..].find(|c| !is_in_word(c)).unwrap_or(rest.len() - end);
        let Some(inside) = rest[end..].strip_prefix('[') else { return &rest[..end] };
        let after = inside.strip_prefix('*').unwrap_or(inside.trim_start_matches(char::is_numeric));
        if after.len() == inside.len() || !after.starts_with("].") {
            return &rest[..end];
        }
        end = rest.len() - after.len() + 1;
    }
}

/// A call such as `sum(desk[*].served)` is one name, because the number of copies may vary.
fn summary<'a>(rest: &'a str, function: &str) -> Option<&'a str> {
    let inside = rest[function.len()..].strip_prefix('(')?.trim_start();
    let measure = path(inside);
    let after = inside[measure.len()..].trim_start().strip_prefix(')')?;
    let is_summary = ["sum", "mean", "min", "max"].contains(&function) && measure.contains("[*]");
    is_summary.then(|| &rest[..rest.len() - after.len()])
}

fn word(rest: &str) -> (Token<'_>, usize) {
    let word = path(rest);
    let word = summary(rest, word).unwrap_or(word);
    let token = match word {
        "and" => Token::And,
        "or" => Token::Or,
        "not" => Token::Not,
        "true" => Token::Bool(true),
        "false" => Token::Bool(false),
        "inf" => Token::Number(f64::INFINITY),
        "pi" => Token::Number(std::f64::consts::PI),
        name => Token::Name(name),
    };
    (token, word.len())
}

fn number(rest: &str) -> Result<(Token<'_>, usize), String> {
    let is_exponent_sign =
        |at: usize, c| matches!(c, '+' | '-') && rest[..at].ends_with(['e', 'E']);
    let end = rest.char_indices().find(|&(at, c)| !is_in_word(c) && !is_exponent_sign(at, c));
    let written = &rest[..end.map_or(rest.len(), |(at, _)| at)];
    match written.replace('_', "").parse() {
        Ok(number) => Ok((Token::Number(number), written.len())),
        Err(_) => {
            Err(format!("`{written}` is not a number: write 2.5, 1e6, or 2 * x for a product"))
        }
    }
}

/// Whether the text calls a function, or has an operator and a known name. Near misses count.
pub(super) fn resembles_expression(text: &str, known: &HashSet<&str>) -> bool {
    // Each search for a near miss reads every known name.
    const MOST_SEARCHES: usize = 16;
    let is_near = |advice: String| advice.starts_with("did you mean");
    let (mut lexer, mut names, mut has_operator) = (Lexer::new(text), Vec::new(), false);
    while let Ok((token, _)) = lexer.token() {
        match token {
            Token::End => break,
            Token::Name(name) => names.push((name, text[lexer.end..].starts_with('('))),
            // A hyphen joins words, and a minus has a space before it or a number after it.
            Token::Operator(Operator::Subtract) => {
                has_operator |= !text[lexer.end..].starts_with(char::is_alphabetic)
                    || names.last().is_some_and(|(name, _)| known.contains(name));
            }
            Token::Operator(_) | Token::Relation(_) => has_operator = true,
            _ => {}
        }
    }
    let parses = || super::parser::parse(text).is_ok();
    names.iter().take(MOST_SEARCHES).any(|&(name, is_called)| {
        if is_called {
            is_near(suggest(name, function::names()))
        } else {
            has_operator && (known.contains(name) || is_near(suggest(name, known)) && parses())
        }
    })
}
