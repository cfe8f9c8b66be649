//! A state or a message as traces and the debugger show it.

use std::borrow::Cow;
use std::fmt;

/// What has been [read](crate::Data::read) of a value. Unlike JSON it keeps infinite numbers, tells
/// an enum from a map, and may leave out the end of a long list. It is public for the debugger.
///
/// It displays as JSON does, but with `inf` and `NaN` where JSON has `null`.
#[doc(hidden)]
#[derive(Debug, Clone, Default, PartialEq)]
pub enum Shown {
    #[default]
    Null,
    Bool(bool),
    Integer(i128),
    Real(f64),
    /// It is apart from the reals so that it equals itself, and is not taken for a change.
    NotANumber,
    Text(String),
    List {
        items: Vec<Shown>,
        left_out: usize,
    },
    Record {
        fields: Vec<(Cow<'static, str>, Shown)>,
        left_out: usize,
    },
    Variant {
        name: &'static str,
        data: Option<Box<Shown>>,
    },
}

/// How to write an infinite number, which JSON lacks.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Infinity {
    #[default]
    Null,
    /// The string `"∞"`.
    Symbol,
    /// `inf`, which is for people and is not JSON.
    Word,
}

impl Shown {
    /// A record's field or a list's item. An enum's variant is its `phase`, and the variant's name
    /// may be left out on the way to its data.
    pub fn get(&self, key: &str) -> Option<&Shown> {
        match self {
            Shown::List { items, .. } => items.get(key.parse::<usize>().ok()?),
            Shown::Record { fields, .. } => {
                fields.iter().find(|(name, _)| name == key).map(|(_, field)| field)
            }
            Shown::Variant { .. } if key == "phase" => Some(self),
            Shown::Variant { name, data } if key == *name => data.as_deref(),
            Shown::Variant { data, .. } => data.as_ref()?.get(key),
            _ => None,
        }
    }

    /// The part that these keys lead to, one after another.
    pub fn at(&self, keys: &[impl AsRef<str>]) -> Option<&Shown> {
        keys.iter().try_fold(self, |part, key| part.get(key.as_ref()))
    }

    pub(crate) fn at_mut(&mut self, keys: &[&str]) -> Option<&mut Shown> {
        let Some((key, rest)) = keys.split_first() else { return Some(self) };
        match self {
            Shown::List { items, .. } => items.get_mut(key.parse::<usize>().ok()?)?.at_mut(rest),
            Shown::Record { fields, .. } => {
                fields.iter_mut().find(|(name, _)| name == key)?.1.at_mut(rest)
            }
            Shown::Variant { name, data } => {
                data.as_mut()?.at_mut(if key == name { rest } else { keys })
            }
            _ => None,
        }
    }

    /// The number, if this is one.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Shown::Integer(integer) => Some(integer as f64),
            Shown::Real(real) => Some(real),
            Shown::NotANumber => Some(f64::NAN),
            _ => None,
        }
    }

    /// A list's length, with the items that were left out.
    pub fn length(&self) -> Option<usize> {
        if let Shown::List { items, left_out } = self { Some(items.len() + left_out) } else { None }
    }

    /// The text, or the name of the variant.
    pub fn name(&self) -> Option<&str> {
        match self {
            Shown::Text(text) => Some(text),
            Shown::Variant { name, .. } => Some(name),
            _ => None,
        }
    }

    /// What stands for a state's phase: its variant, or its field `phase`.
    pub fn phase(&self) -> Option<&Shown> {
        self.get("phase").filter(|phase| **phase != Shown::Null)
    }

    /// The most items in any list or map here.
    pub(crate) fn most_items(&self) -> usize {
        match self {
            Shown::List { items, left_out } => {
                items.iter().map(Shown::most_items).fold(items.len() + left_out, usize::max)
            }
            Shown::Record { fields, left_out } => {
                let inside = fields.iter().map(|(_, field)| field.most_items());
                inside.fold(fields.len() + left_out, usize::max)
            }
            Shown::Variant { data: Some(data), .. } => data.most_items(),
            _ => 0,
        }
    }

    /// The same text as `serde_json` writes, where it can.
    pub(crate) fn json(&self, infinity: Infinity) -> impl fmt::Display {
        fmt::from_fn(move |f| self.write(f, infinity))
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, infinity: Infinity) -> fmt::Result {
        let quoted = |text: &str| serde_json::Value::from(text);
        let comma = |position: usize| if position == 0 { "" } else { "," };
        match self {
            Shown::Bool(truth) => write!(f, "{truth}"),
            Shown::Integer(integer) => write!(f, "{integer}"),
            Shown::Real(real) if real.is_infinite() && infinity == Infinity::Word => {
                write!(f, "{real}")
            }
            Shown::Real(real) if real.is_infinite() && infinity == Infinity::Symbol => {
                f.write_str(if *real > 0.0 { "\"∞\"" } else { "\"-∞\"" })
            }
            Shown::Real(real) => write!(f, "{}", serde_json::Value::from(*real)),
            Shown::NotANumber if infinity == Infinity::Word => f.write_str("NaN"),
            Shown::Null | Shown::NotANumber => f.write_str("null"),
            Shown::Text(text) => write!(f, "{}", quoted(text)),
            Shown::List { items, left_out } => {
                f.write_str("[")?;
                for (position, item) in items.iter().enumerate() {
                    write!(f, "{}{}", comma(position), item.json(infinity))?;
                }
                if *left_out > 0 {
                    write!(f, "{}\"… {left_out} more\"", comma(items.len()))?;
                }
                f.write_str("]")
            }
            Shown::Record { fields, left_out } => {
                f.write_str("{")?;
                for (position, (key, field)) in fields.iter().enumerate() {
                    write!(f, "{}{}:{}", comma(position), quoted(key), field.json(infinity))?;
                }
                if *left_out > 0 {
                    write!(f, "{}\"…\":\"{left_out} more\"", comma(fields.len()))?;
                }
                f.write_str("}")
            }
            Shown::Variant { name, data: None } => write!(f, "{}", quoted(name)),
            Shown::Variant { name, data: Some(data) } => {
                write!(f, "{{{}:{}}}", quoted(name), data.json(infinity))
            }
        }
    }
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, Infinity::Word)
    }
}
