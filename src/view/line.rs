//! The lines of a JSON Lines trace. States and values stay as they were written.

use std::borrow::Cow;
use std::collections::BTreeMap;

use devs_core::Time;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

const FORMAT: u64 = 1;
const HOW_TO_TRACE: &str = "`devs trace MODEL --format jsonl` writes one";

/// A time that is read and written with all its digits. Infinity is `null`.
#[derive(Clone, Copy)]
pub(super) struct Exact(pub(super) Time);

impl Exact {
    pub(super) const NEVER: Exact = Exact(Time::INFINITY);

    pub(super) fn json(self) -> String {
        if self.0.is_finite() { self.0.to_string() } else { "null".to_owned() }
    }
}

impl Default for Exact {
    fn default() -> Exact {
        Exact::NEVER
    }
}

impl<'de> Deserialize<'de> for Exact {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Exact, D::Error> {
        match <&RawValue>::deserialize(from)?.get() {
            "null" => Ok(Exact::NEVER),
            text => text.parse().map(Exact).map_err(D::Error::custom),
        }
    }
}

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.json()).map_err(serde::ser::Error::custom)?.serialize(to)
    }
}

#[derive(Deserialize)]
pub(super) struct Header {
    pub(super) name: String,
    pub(super) formalism: devs_core::Formalism,
    pub(super) seed: u64,
    pub(super) replication: u64,
    pub(super) time_unit: Option<String>,
    pub(super) start: Exact,
    #[serde(default)]
    pub(super) only: Vec<String>,
    pub(super) structure: Vec<Part>,
}

/// A component in the header's `structure`.
#[derive(Deserialize, Serialize)]
pub(super) struct Part {
    pub(super) name: String,
    #[serde(rename = "type")]
    type_name: String,
    pub(super) parent: Option<usize>,
    pub(super) inputs: Vec<String>,
    pub(super) outputs: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) path: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) couplings: Option<Vec<Wire>>,
    pub(super) select: Option<Vec<usize>>,
    /// For each field that changes with time, its rate or the field that holds it.
    #[serde(skip_serializing_if = "Option::is_none")]
    rates: Option<BTreeMap<String, devs_core::Value>>,
    #[serde(skip_serializing)]
    pub(super) phase: Option<String>,
    #[serde(skip_serializing)]
    pub(super) state: Option<Box<RawValue>>,
    #[serde(default, skip_serializing)]
    pub(super) last: Exact,
    #[serde(default, skip_serializing)]
    pub(super) next: Exact,
}

#[derive(Deserialize, Serialize)]
pub(super) struct Wire {
    pub(super) from: (usize, String),
    pub(super) to: (usize, String),
    #[serde(default)]
    translated: bool,
}

/// Any line after the header.
#[derive(Deserialize)]
pub(super) struct Line<'a> {
    #[serde(borrow)]
    pub(super) kind: Cow<'a, str>,
    pub(super) step: Option<u64>,
    #[serde(default)]
    pub(super) time: Exact,
    #[serde(default)]
    pub(super) elapsed: Exact,
    #[serde(default)]
    pub(super) next: Exact,
    pub(super) model: Option<String>,
    pub(super) inputs: Option<&'a RawValue>,
    pub(super) outputs: Option<&'a RawValue>,
    pub(super) phase: Option<String>,
    pub(super) state: Option<&'a RawValue>,
    pub(super) port: Option<String>,
    pub(super) value: Option<&'a RawValue>,
    pub(super) signal: Option<String>,
    pub(super) from: Option<String>,
    pub(super) to: Option<String>,
    pub(super) values: Option<&'a RawValue>,
    pub(super) among: Option<Vec<String>>,
    pub(super) reason: Option<String>,
    pub(super) message: Option<String>,
    #[serde(default)]
    pub(super) warnings: Vec<Warning>,
}

/// A warning at the end of a run. Its kind may be one that this version does not know.
#[derive(Deserialize)]
pub(super) struct Warning {
    pub(super) message: String,
}

impl<'a> Line<'a> {
    /// `None` for a kind that we do not know, whose fields may mean anything.
    pub(super) fn parse(text: &'a str) -> Result<Option<Line<'a>>, String> {
        const KNOWN: [&str; 9] = [
            "internal",
            "external",
            "confluent",
            "input",
            "output",
            "signal",
            "end",
            "error",
            "header",
        ];
        #[derive(Deserialize)]
        struct Kind {
            kind: String,
        }
        let is_unknown = |line: Kind| !KNOWN.contains(&line.kind.as_str());
        match serde_json::from_str::<Line<'_>>(text) {
            // Skipping a mangled kind as an unknown one would lose its line in silence.
            Ok(line) if !line.kind.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'_')) => Err(
                format!("`{}` is not a kind: {}", line.kind, devs_core::suggest(&line.kind, KNOWN)),
            ),
            Ok(line) => Ok(KNOWN.contains(&&*line.kind).then_some(line)),
            Err(_) if serde_json::from_str(text).is_ok_and(is_unknown) => Ok(None),
            Err(error) => Err(format!("this is not a line of a trace: {}", reason(&error))),
        }
    }
}

impl Header {
    pub(super) fn parse(text: &str) -> Result<Header, String> {
        #[derive(Deserialize)]
        struct Opening {
            format: Option<serde_json::Value>,
        }
        let opening: Opening = serde_json::from_str(text).map_err(|error| {
            format!("this is not a trace's whole header ({}): {HOW_TO_TRACE}", reason(&error))
        })?;
        match opening.format {
            Some(format) if format == FORMAT => {}
            Some(format) => {
                return Err(format!(
                    "the trace has format {format}, and this version of devs reads format \
                     {FORMAT}: view it with the version that wrote it"
                ));
            }
            None => return Err(format!("a trace opens with a header: {HOW_TO_TRACE}")),
        }
        serde_json::from_str(text)
            .map_err(|error| format!("the header is damaged: {}", reason(&error)))
    }
}

/// Each line is parsed alone, so the parser's own line number would mislead.
fn reason(error: &serde_json::Error) -> String {
    error.to_string().replace(" at line 1 column ", " at column ")
}
