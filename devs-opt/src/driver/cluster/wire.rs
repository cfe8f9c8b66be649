//! What the ranks say to each other. Numbers cross bit for bit.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::{env, fs, thread};

use devs_core::{Replication, Value};
use serde::{Deserialize, Serialize};

use crate::analysis::slices::{Slices, Slicing};
use crate::error::Relayed;
use crate::{Failure, Identity, Observation, Point, Trial};

/// What rank 0 says, in this order.
#[derive(Serialize, Deserialize)]
pub(super) enum Command {
    Start {
        threads: usize,
    },
    /// An order: trials for one thread.
    Run {
        order: u64,
        ends_at_failure: bool,
        trials: Vec<SentTrial>,
    },
    Withdraw {
        order: u64,
    },
    /// No more orders will come.
    Finish,
    /// Every rank has finished, and may go on to other things.
    Dismiss,
}

/// What the other ranks say, in this order.
#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    Ready(Greeting),
    Declined(String),
    Results(Results),
    /// With the complaint about an outside program that had an answer left over.
    Finished(Option<String>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Greeting {
    pub(super) facts: BTreeMap<String, String>,
    /// The digest of the rank's maths library.
    pub(super) maths: String,
    /// The machine, and those of its cores that the rank may use.
    pub(super) place: (String, String),
    pub(super) cores: usize,
    /// What the user asked for.
    pub(super) threads: Option<usize>,
}

impl Greeting {
    pub(super) fn new(identity: Identity, threads: Option<usize>) -> Greeting {
        let host = fs::read_to_string("/proc/sys/kernel/hostname").ok();
        let host = host.or_else(|| env::var("HOSTNAME").or(env::var("COMPUTERNAME")).ok());
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let allowed = status.lines().find(|line| line.starts_with("Cpus_allowed_list"));
        Greeting {
            facts: identity.with("the version of devs", env!("CARGO_PKG_VERSION")).0,
            maths: crate::maths::digest(),
            place: (host.unwrap_or_default().trim().into(), allowed.unwrap_or_default().into()),
            cores: thread::available_parallelism().map_or(1, usize::from),
            threads,
        }
    }
}

/// The next results of an order.
#[derive(Serialize, Deserialize)]
pub(super) struct Results {
    pub(super) order: u64,
    pub(super) outcomes: Vec<Result<SentObservation, Relayed>>,
    /// What a replication has lately cost.
    pub(super) nanos: u64,
    pub(super) is_last: bool,
    /// Whether the rank's own cancel flag is set.
    pub(super) is_cancelled: bool,
}

/// A [`Value`] with its kind, which its own serialised form leaves out.
#[derive(Serialize, Deserialize)]
enum SentValue {
    Bool(bool),
    Integer(i64),
    Number(f64),
    Text(String),
}

#[derive(Serialize, Deserialize)]
struct SentPoint {
    pairs: Vec<(String, SentValue)>,
    coordinates: Vec<f64>,
}

impl SentPoint {
    fn new(point: &Point) -> SentPoint {
        let sent = |value: &Value| match *value {
            Value::Bool(truth) => SentValue::Bool(truth),
            Value::Integer(whole) => SentValue::Integer(whole),
            Value::Number(real) => SentValue::Number(real),
            _ => SentValue::Text(value.as_str().unwrap_or_default().into()),
        };
        let pairs = point.iter().map(|(name, value)| (name.into(), sent(value))).collect();
        SentPoint { pairs, coordinates: point.coordinates().into() }
    }

    fn unpack(self) -> Point {
        let value = |sent| match sent {
            SentValue::Bool(truth) => Value::Bool(truth),
            SentValue::Integer(whole) => Value::Integer(whole),
            SentValue::Number(real) => Value::Number(real),
            SentValue::Text(text) => Value::Text(text.into()),
        };
        let (names, values): (Vec<_>, _) =
            self.pairs.into_iter().map(|(name, sent)| (name, value(sent))).unzip();
        Point::with_names(names.into(), values, Some(self.coordinates))
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct SentTrial {
    /// Left out if the trial before has the same.
    point: Option<SentPoint>,
    number: u64,
    family: u64,
    is_antithetic: bool,
    seed: u64,
    slicing: Option<(u64, usize)>,
}

impl SentTrial {
    /// `last` is the point of the trial before, here and in `unpack`.
    pub(super) fn new(trial: &Trial, last: &mut Option<Point>) -> SentTrial {
        let is_new = last.replace(trial.point.clone()).is_none_or(|last| last != trial.point);
        SentTrial {
            point: is_new.then(|| SentPoint::new(&trial.point)),
            number: trial.replication.number(),
            family: trial.replication.family(),
            is_antithetic: trial.replication.is_antithetic(),
            seed: trial.seed,
            slicing: trial.slicing.map(|slicing| (slicing.stretch, slicing.count)),
        }
    }

    pub(super) fn unpack(self, last: &mut Point) -> Trial {
        if let Some(point) = self.point {
            *last = point.unpack();
        }
        let replication = Replication::new(self.number).with_family(self.family);
        Trial {
            point: last.clone(),
            replication: replication.with_antithetic(self.is_antithetic),
            seed: self.seed,
            slicing: self.slicing.map(|(stretch, count)| Slicing { stretch, count }),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct SentObservation {
    /// Left out if the observation before, in the same message, has the same.
    names: Option<Arc<[String]>>,
    values: Vec<Option<f64>>,
    quarters: Vec<Option<[f64; 4]>>,
    slices: Option<Box<Slices>>,
    ending: Option<Box<devs_core::Ending>>,
    transitions: u64,
}

pub(super) fn pack(
    results: Vec<Result<Observation, Failure>>,
) -> Vec<Result<SentObservation, Relayed>> {
    let mut last = None;
    let pack = |result: Result<Observation, Failure>| {
        let Observation { names, values, quarters, slices, ending, transitions, failure: _ } =
            result.map_err(|failure| failure.relayed())?;
        let is_new = last.replace(names.clone()).is_none_or(|last| last != names);
        let names = is_new.then_some(names);
        Ok(SentObservation { names, values, quarters, slices, ending, transitions })
    };
    results.into_iter().map(pack).collect()
}

impl SentObservation {
    /// `last` holds the names of the observation before, which equal names go on sharing.
    pub(super) fn unpack(self, last: &mut Arc<[String]>) -> Observation {
        let SentObservation { names, values, quarters, slices, ending, transitions } = self;
        if let Some(names) = names.filter(|names| names != last) {
            *last = names;
        }
        Observation {
            names: last.clone(),
            values,
            quarters,
            slices,
            ending,
            transitions,
            failure: None,
        }
    }
}
