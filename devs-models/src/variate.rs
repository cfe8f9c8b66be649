//! Values that a block works out afresh for each job.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use devs_core::{Context, Error, Ports, Purpose, Stream, Time};

use crate::expression::{Binding, Expression, Formula, Slots};
use crate::{Datum, Distribution, Job};

/// A value that a block works out for each job: a constant, a draw from a distribution, an
/// expression or a closure.
///
/// ```
/// use devs_models::{Distribution, Variate};
///
/// let fixed = Variate::from(2.5);
/// let random = Variate::from(Distribution::exponential(2.5)?);
/// let by_size: Variate = "job.size * uniform(2, 3)".parse()?;
/// let by_class = Variate::from_fn(|job, _now, stream| match job.class() {
///     Some("gold") => 1.0,
///     _ => stream.exponential(3.0),
/// });
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Variate(Rule);

type Closure = dyn Fn(&Job, Time, &mut Stream) -> Datum + Send + Sync;

#[derive(Clone)]
enum Rule {
    Distribution(Distribution),
    Formula(Formula, Arc<[Reading]>),
    Closure(Arc<Closure>),
}

/// What a slot of a formula reads.
#[derive(Debug, Clone)]
enum Reading {
    Now,
    Field(fn(&Job, Time) -> Datum),
    Attribute(Arc<str>),
    Variable(usize),
}

type Field = (&'static str, fn(&Job, Time) -> Datum);

const FIELDS: [Field; 9] = [
    ("id", |job, _| (job.id() as f64).into()),
    ("class", |job, _| job.class_datum()),
    ("priority", |job, _| job.priority().into()),
    ("created", |job, now| job.created().unwrap_or(now).as_f64().into()),
    ("age", |job, now| job.age(now).as_f64().into()),
    ("cost", |job, _| job.cost().into()),
    ("waited", |job, _| job.waited().as_f64().into()),
    ("members", |job, _| (job.members().len() as f64).into()),
    ("worked", |job, _| job.worked().as_f64().into()),
];

/// One of every job's fields, or else an attribute.
pub(crate) fn read_job(job: &Job, part: &str, now: Time) -> Option<Datum> {
    match FIELDS.iter().find(|(field, _)| *field == part) {
        Some((_, read)) => Some(read(job, now)),
        None => job.stored_attribute(part).cloned(),
    }
}

/// Binds the names that change from job to job, while one expression is compiled.
#[derive(Debug, Default)]
pub(crate) struct JobNames<'a> {
    /// The names of the values that the block passes to [`Variate::value`].
    variables: &'a [&'a str],
    readings: Vec<Reading>,
}

impl<'a> JobNames<'a> {
    pub(crate) fn with_variables(variables: &'a [&'a str]) -> JobNames<'a> {
        JobNames { variables, readings: Vec::new() }
    }

    /// The binding of `now`, `job.NAME` or a variable. Other names are the caller's to bind.
    pub(crate) fn bind(&mut self, name: &str) -> Option<Binding> {
        self.readings.push(match (name, name.strip_prefix("job.")) {
            (_, Some(part)) => match FIELDS.iter().find(|(field, _)| *field == part) {
                Some(&(_, read)) => Reading::Field(read),
                None => Reading::Attribute(part.into()),
            },
            ("now", _) => Reading::Now,
            _ => Reading::Variable(self.variables.iter().position(|known| *known == name)?),
        });
        Some(Binding::Slot(self.readings.len() - 1))
    }

    /// The attribute that a name such as `job.size` reads, unless it is one of every job's fields.
    pub(crate) fn attribute(name: &str) -> Option<&str> {
        name.strip_prefix("job.").filter(|part| FIELDS.iter().all(|(field, _)| field != part))
    }

    /// The names that every job has.
    pub(crate) fn fields<'f>() -> impl Iterator<Item = &'f str> {
        FIELDS.iter().map(|(field, _)| *field)
    }

    pub(crate) fn finish(self, formula: Formula) -> Variate {
        Variate(match formula.as_distribution() {
            Some(distribution) => Rule::Distribution(distribution),
            None => Rule::Formula(formula, self.readings.into()),
        })
    }
}

struct Scope<'a> {
    readings: &'a [Reading],
    job: Option<&'a Job>,
    now: Time,
    variables: &'a [Datum],
}

impl Slots for Scope<'_> {
    fn get(&self, slot: usize) -> Option<Datum> {
        match &self.readings[slot] {
            Reading::Now => Some(self.now.as_f64().into()),
            Reading::Field(read) => Some(read(self.job?, self.now)),
            Reading::Attribute(name) => self.job?.stored_attribute(name).cloned(),
            Reading::Variable(index) => <[Datum]>::get(self.variables, *index).cloned(),
        }
    }
}

impl Scope<'_> {
    /// Says what is missing, where the evaluator only knows that a name has no value.
    #[cold]
    fn explain(&self, error: impl fmt::Display) -> String {
        let missing = (0..self.readings.len()).find(|&slot| self.get(slot).is_none());
        match (missing.map(|slot| &self.readings[slot]), self.job) {
            (Some(Reading::Attribute(name)), Some(job)) => {
                format!(
                    "job {} has no attribute `{name}`: set it before the job gets here",
                    job.id()
                )
            }
            (Some(Reading::Attribute(_) | Reading::Field(_)), None) => {
                "this expression has no job to read: leave out `job.`".to_owned()
            }
            _ => error.to_string(),
        }
    }
}

impl Variate {
    /// A function of the job, the clock and the block's stream. It may return a number, a truth
    /// value or text. Where there is no job yet, as between a source's arrivals, it gets an empty one.
    pub fn from_fn<T: Into<Datum>>(
        function: impl Fn(&Job, Time, &mut Stream) -> T + Send + Sync + 'static,
    ) -> Variate {
        Variate(Rule::Closure(Arc::new(move |job, now, stream| function(job, now, stream).into())))
    }

    /// Reads an expression that may also name these variables.
    pub(crate) fn parse_with(text: &str, variables: &[&str]) -> Result<Variate, Error> {
        let mut names = JobNames::with_variables(variables);
        let bind = |name: &str| {
            names
                .bind(name)
                .ok_or_else(|| format!("unknown name `{name}`: a job's is `job.{name}`"))
        };
        let formula = Expression::parse(text).and_then(|expression| expression.compile(bind));
        Ok(names.finish(formula.map_err(|error| Error::invalid(format!("in `{text}`: {error}")))?))
    }

    /// The one distribution that it draws from, if it does nothing else. A number is one.
    pub(crate) fn as_distribution(&self) -> Option<&Distribution> {
        if let Rule::Distribution(distribution) = &self.0 { Some(distribution) } else { None }
    }

    /// Whether this is an expression that reads `now`.
    pub(crate) fn reads_clock(&self) -> bool {
        let Rule::Formula(_, readings) = &self.0 else { return false };
        readings.iter().any(|reading| matches!(reading, Reading::Now))
    }

    /// The value as a number. A fault fails the run, and gives infinity.
    #[inline]
    pub(crate) fn draw<M: Ports>(
        &self,
        purpose: Purpose<M>,
        job: Option<&Job>,
        cx: &mut Context<M>,
    ) -> f64 {
        match &self.0 {
            Rule::Distribution(distribution) => distribution.sample(cx.stream(purpose)),
            _ => self.number(purpose, job, &[], cx),
        }
    }

    /// As `draw`, with the values of the variables.
    #[inline(never)]
    pub(crate) fn number<M: Ports>(
        &self,
        purpose: Purpose<M>,
        job: Option<&Job>,
        variables: &[Datum],
        cx: &mut Context<M>,
    ) -> f64 {
        let number = self.value(purpose, job, variables, cx).map(|value| value.number());
        number
            .and_then(|number| number.map_err(|error| cx.fail(error)).ok())
            .unwrap_or(f64::INFINITY)
    }

    /// The value as a condition. A fault fails the run, and gives false.
    pub(crate) fn holds<M: Ports>(
        &self,
        purpose: Purpose<M>,
        job: Option<&Job>,
        variables: &[Datum],
        cx: &mut Context<M>,
    ) -> bool {
        let truth = self.value(purpose, job, variables, cx).map(|value| value.truth());
        truth.and_then(|truth| truth.map_err(|error| cx.fail(error)).ok()).unwrap_or(false)
    }

    /// The value, whatever its kind. A fault fails the run, and gives none.
    pub(crate) fn value<M: Ports>(
        &self,
        purpose: Purpose<M>,
        job: Option<&Job>,
        variables: &[Datum],
        cx: &mut Context<M>,
    ) -> Option<Datum> {
        let now = cx.now();
        let value = self.evaluate(job, now, variables, cx.stream(purpose));
        value.map_err(|message| cx.fail(message)).ok()
    }

    /// The value at the time `now`, which may lie ahead of the clock.
    pub(crate) fn evaluate(
        &self,
        job: Option<&Job>,
        now: Time,
        variables: &[Datum],
        stream: &mut Stream,
    ) -> Result<Datum, String> {
        match &self.0 {
            Rule::Distribution(distribution) => Ok(distribution.sample(stream).into()),
            Rule::Closure(function) => Ok(function(job.unwrap_or(&Job::new(0)), now, stream)),
            Rule::Formula(formula, readings) => {
                let scope = Scope { readings, job, now, variables };
                formula.value(&scope, Some(stream)).map_err(|error| scope.explain(error))
            }
        }
    }
}

impl From<Distribution> for Variate {
    fn from(distribution: Distribution) -> Variate {
        Variate(Rule::Distribution(distribution))
    }
}

impl From<f64> for Variate {
    fn from(number: f64) -> Variate {
        Distribution::constant(number).into()
    }
}

/// A constant of any kind, such as the text of a class.
impl From<Datum> for Variate {
    fn from(value: Datum) -> Variate {
        match value {
            Datum::Number(number) => number.into(),
            other => Variate::from_fn(move |_, _, _| other.clone()),
        }
    }
}

/// Reads an expression over `now` and `job.NAME`.
impl FromStr for Variate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Variate, Error> {
        Variate::parse_with(text, &[])
    }
}

impl fmt::Debug for Variate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Rule::Distribution(distribution) => write!(f, "Variate({distribution})"),
            _ => f.debug_tuple("Variate").finish_non_exhaustive(),
        }
    }
}
