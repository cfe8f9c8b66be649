//! What flows through the process blocks.

mod tickets;

use std::sync::Arc;

use devs_core::Time;
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use crate::Datum;
pub(crate) use tickets::{ShownTicket, Ticket, WorkStart};

/// A customer, part or order on its way through the process blocks.
///
/// ```
/// use devs_core::Time;
/// use devs_models::{Datum, Job};
///
/// let urgent = Job::new(7).with_created(2.5).with_class("gold").with_attribute("size", 3.0);
/// assert_eq!(urgent.created(), Some(Time::new(2.5)));
/// assert_eq!(urgent.attribute("size"), Some(&Datum::Number(3.0)));
/// ```
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(from = "crate::Datum")]
pub struct Job {
    id: u64,
    /// Infinite until the job reaches a block.
    created: Time,
    priority: f64,
    waited: Time,
    worked: Time,
    /// A job is copied at every hop, so copies share what is rare or large until one changes it.
    rest: Option<Arc<Rest>>,
}

#[derive(Debug, Clone, Default, PartialEq)]
struct Rest {
    class: Option<Arc<str>>,
    cost: f64,
    attributes: Vec<(Arc<str>, Datum)>,
    members: Vec<Job>,
    nesting: usize,
    tickets: Vec<Ticket>,
    /// The forks that it has not yet been joined from, the latest last.
    branches: Vec<Branch>,
}

/// Marks a job as one of the copies that a fork made.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub(crate) struct Branch {
    /// The fork's [index](devs_core::Context::index).
    pub(crate) fork: usize,
    /// Among the jobs that the fork has copied.
    pub(crate) number: u64,
    pub(crate) copy: usize,
    pub(crate) of: usize,
    /// What the job held when it was copied, which any copy may release.
    #[serde(skip)]
    pub(crate) tickets: Vec<Ticket>,
}

impl Job {
    /// A job of priority 0. Its time in the system starts when it first reaches a block.
    #[inline]
    pub fn new(id: u64) -> Job {
        let (waited, worked) = (Time::ZERO, Time::ZERO);
        Job { id, created: Time::INFINITY, priority: 0.0, waited, worked, rest: None }
    }

    /// Sets when the job entered the system.
    #[inline]
    #[must_use]
    pub fn with_created(self, created: impl Into<Time>) -> Job {
        Job { created: created.into(), ..self }
    }

    /// Sets the priority. The lowest number is served first.
    #[inline]
    #[must_use]
    pub fn with_priority(self, priority: f64) -> Job {
        Job { priority, ..self }
    }

    /// Sets the class, such as a type of customer.
    #[must_use]
    pub fn with_class(mut self, class: impl Into<Arc<str>>) -> Job {
        self.rest_mut().class = Some(class.into());
        self
    }

    /// Sets an attribute, which an expression reads as `job.NAME`.
    #[must_use]
    pub fn with_attribute(mut self, name: impl Into<Arc<str>>, value: impl Into<Datum>) -> Job {
        let (name, value, attributes) =
            (name.into(), value.into(), &mut self.rest_mut().attributes);
        match attributes.iter_mut().find(|(other, _)| *other == name) {
            Some((_, old)) => *old = value,
            None => attributes.push((name, value)),
        }
        self
    }

    /// Adds to the cost that the job has run up.
    #[inline]
    pub fn add_cost(&mut self, amount: f64) {
        if amount != 0.0 {
            self.rest_mut().cost += amount;
        }
    }

    /// Adds to the time that the job has spent waiting.
    #[inline]
    pub fn add_waited(&mut self, time: Time) {
        self.waited += time;
    }

    /// Adds to the time that the job has spent in services and delays.
    #[inline]
    pub fn add_worked(&mut self, time: Time) {
        self.worked += time;
    }

    /// The job's number. Each source counts from 1.
    #[inline]
    pub fn id(&self) -> u64 {
        self.id
    }

    /// When the job entered the system, if it has.
    #[inline]
    pub fn created(&self) -> Option<Time> {
        self.created.is_finite().then_some(self.created)
    }

    /// The priority.
    #[inline]
    pub fn priority(&self) -> f64 {
        self.priority
    }

    /// The class, if it has one.
    pub fn class(&self) -> Option<&str> {
        self.rest.as_ref()?.class.as_deref()
    }

    /// An attribute, if it is set.
    pub fn attribute(&self, name: &str) -> Option<&Datum> {
        self.stored_attribute(name).map(Datum::as_written)
    }

    /// An attribute as a number, if it is set and is one. So is a replayed duration or date, in
    /// the model's time, and an amount such as `5%`.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.stored_attribute(name)?.number().ok()
    }

    /// An attribute as expressions see it, in which a replayed cell keeps its number.
    pub(crate) fn stored_attribute(&self, name: &str) -> Option<&Datum> {
        self.stored_attributes().find(|(other, _)| *other == name).map(|(_, value)| value)
    }

    /// The attributes, in the order in which they were first set.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &Datum)> {
        self.stored_attributes().map(|(name, value)| (name, value.as_written()))
    }

    pub(crate) fn stored_attributes(&self) -> impl Iterator<Item = (&str, &Datum)> {
        self.rest.iter().flat_map(|rest| &rest.attributes).map(|(name, value)| (&**name, value))
    }

    /// The cost that the job has run up.
    #[inline]
    pub fn cost(&self) -> f64 {
        self.rest.as_ref().map_or(0.0, |rest| rest.cost)
    }

    /// The time that the job has spent waiting.
    pub fn waited(&self) -> Time {
        self.waited
    }

    /// The time that the job has spent in services and delays.
    pub fn worked(&self) -> Time {
        self.worked
    }

    /// The jobs in it, if it is a batch that can be split again.
    pub fn members(&self) -> &[Job] {
        self.rest.as_ref().map_or(&[], |rest| &rest.members)
    }

    pub(crate) fn set_members(&mut self, members: Vec<Job>) {
        let rest = self.rest_mut();
        rest.nesting = members.iter().map(|member| member.nesting() + 1).max().unwrap_or(0);
        rest.members = members;
    }

    /// How many batches lie inside one another here, this one included.
    pub(crate) fn nesting(&self) -> usize {
        self.rest.as_ref().map_or(0, |rest| rest.nesting)
    }

    pub(crate) fn branches(&self) -> &[Branch] {
        self.rest.as_ref().map_or(&[], |rest| &rest.branches)
    }

    pub(crate) fn branches_mut(&mut self) -> &mut Vec<Branch> {
        &mut self.rest_mut().branches
    }

    pub(crate) fn with_id(self, id: u64) -> Job {
        Job { id, ..self }
    }

    /// A copy without what must not be doubled: the cost and the tickets.
    pub(crate) fn bare_copy(&self) -> Job {
        let mut copy = self.clone();
        let rest = copy.rest_mut();
        rest.cost = 0.0;
        rest.tickets.clear();
        rest.members = self.members().iter().map(Job::bare_copy).collect();
        copy
    }

    /// The class as expressions see it: empty text if there is none.
    pub(crate) fn class_datum(&self) -> Datum {
        Datum::Text(self.rest.as_ref().and_then(|rest| rest.class.clone()).unwrap_or_default())
    }

    /// A block's own copy of a job that reaches it `now`.
    #[inline]
    pub(crate) fn received(&self, now: Time) -> Job {
        Job { created: self.created.min(now), ..self.clone() }
    }

    /// The time spent in the system until `now`.
    #[inline]
    pub(crate) fn age(&self, now: Time) -> Time {
        now - self.created.min(now)
    }

    fn rest_mut(&mut self) -> &mut Rest {
        Arc::make_mut(self.rest.get_or_insert_default())
    }
}

/// A map with `id`, `created`, and whatever else is not zero or empty.
impl Serialize for Job {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct Attributes<'a>(&'a Job);

        impl Serialize for Attributes<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_map(self.0.attributes())
            }
        }

        fn entry<M: SerializeMap>(
            map: &mut M,
            is_set: bool,
            key: &str,
            value: impl Serialize,
        ) -> Result<(), M::Error> {
            if is_set { map.serialize_entry(key, &value) } else { Ok(()) }
        }

        let mut job = serializer.serialize_map(None)?;
        job.serialize_entry("id", &self.id)?;
        job.serialize_entry("created", &self.created())?;
        entry(&mut job, self.class().is_some(), "class", self.class())?;
        entry(&mut job, self.priority != 0.0, "priority", self.priority)?;
        entry(&mut job, self.attributes().next().is_some(), "attributes", Attributes(self))?;
        entry(&mut job, self.waited != Time::ZERO, "waited", self.waited)?;
        entry(&mut job, self.worked != Time::ZERO, "worked", self.worked)?;
        entry(&mut job, self.cost() != 0.0, "cost", self.cost())?;
        entry(&mut job, !self.members().is_empty(), "members", self.members())?;
        entry(&mut job, !self.tickets().is_empty(), "tickets", self.tickets())?;
        entry(&mut job, !self.branches().is_empty(), "branches", self.branches())?;
        job.end()
    }
}

/// A job as an input spells it out.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct JobFields {
    id: u64,
    created: Option<Time>,
    class: Option<String>,
    priority: f64,
    attributes: std::collections::BTreeMap<String, Datum>,
    waited: Time,
    worked: Time,
    cost: f64,
}

impl From<JobFields> for Job {
    fn from(fields: JobFields) -> Job {
        let JobFields { id, created, class, priority, attributes, waited, worked, cost } = fields;
        let job = Job {
            id,
            created: created.unwrap_or(Time::INFINITY),
            priority,
            waited,
            worked,
            rest: None,
        };
        let mut job = class.into_iter().fold(job, Job::with_class);
        job.add_cost(cost);
        attributes.into_iter().fold(job, |job, (name, value)| job.with_attribute(name, value))
    }
}
