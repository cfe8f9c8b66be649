//! A list of changes to a job and to shared variables, and how a block gets them accepted.

use std::sync::Arc;

use devs_core::{Context, Declaration, Input, Inputs, Output, Outputs, Ports, Purpose, Time};

use super::outbox::Outbox;
use super::variables::Values;
use crate::{Datum, Job, Variate};

/// What one change sets.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Target {
    Class,
    Priority,
    /// It is added to.
    Cost,
    Attribute(Arc<str>),
    Variable(usize, Arc<str>),
}

#[derive(Debug, Clone)]
struct Change {
    target: Target,
    value: Variate,
    /// Changes to one target share a stream.
    stream: usize,
}

/// Changes that apply in order, each seeing those before it. Their streams are a block's last.
#[derive(Debug, Clone, Default)]
pub(crate) struct Changes(Arc<Vec<Change>>);

impl Target {
    fn name(&self) -> String {
        match self {
            Target::Class => "class".to_owned(),
            Target::Priority => "priority".to_owned(),
            Target::Cost => "cost".to_owned(),
            Target::Attribute(name) => format!("attribute {name}"),
            Target::Variable(_, name) => format!("variable {name}"),
        }
    }

    pub(crate) fn set(
        &self,
        mut job: Job,
        values: &mut Values,
        value: Datum,
    ) -> Result<Job, String> {
        if matches!(value, Datum::Number(number) if number.is_nan()) {
            return Err("the value is not a number (NaN): check its formula".to_owned());
        }
        match (self, value) {
            (Target::Class, Datum::Text(class)) => job = job.with_class(class),
            (Target::Class, value) => job = job.with_class(value.to_string()),
            (Target::Priority, value) => job = job.with_priority(value.number()?),
            (Target::Cost, value) => job.add_cost(value.number()?),
            (Target::Attribute(name), value) => job = job.with_attribute(name.clone(), value),
            (Target::Variable(position, _), value) => values.set(*position, value),
        }
        Ok(job)
    }
}

impl Changes {
    pub(crate) fn push(&mut self, target: Target, value: Variate) {
        let same = self.0.iter().find(|change| change.target == target).map(|change| change.stream);
        let stream = same.or(self.0.iter().map(|change| change.stream + 1).max()).unwrap_or(0);
        Arc::make_mut(&mut self.0).push(Change { target, value, stream });
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    fn writes(&self) -> bool {
        self.0.iter().any(|change| matches!(change.target, Target::Variable(..)))
    }

    pub(super) fn declare_streams<M>(&self, block: &mut Declaration<M>) {
        let mut declared = 0;
        for change in self.0.iter() {
            if change.stream == declared {
                block.stream(&change.target.name());
                declared += 1;
            }
        }
    }

    /// The job as it is after the changes at the time `now`. The block has `streams` of its own.
    pub(super) fn apply<M: Ports>(
        &self,
        mut job: Job,
        now: Time,
        values: &mut Values,
        streams: usize,
        cx: &mut Context<M>,
    ) -> Job {
        for Change { target, value, stream } in self.0.iter() {
            let stream = cx.stream(Purpose::nth(streams + stream));
            let (id, value) = (job.id(), value.evaluate(Some(&job), now, values.all(), stream));
            job = value.and_then(|value| target.set(job, values, value)).unwrap_or_else(|fault| {
                cx.fail(format!("in setting the {}: {fault}", target.name()));
                Job::new(id)
            });
        }
        job
    }
}

/// The way out of a block that changes jobs and variables. A job that changes a variable leaves
/// once the variables' owner has accepted the change.
#[derive(Debug, Clone, Default)]
pub(super) struct Writer {
    pub(super) changes: Changes,
    pub(super) values: Values,
    pub(super) leaving: Outbox,
    proposal: Option<Proposal>,
}

#[derive(Debug, Clone)]
struct Proposal {
    job: Job,
    values: Values,
    is_sent: bool,
}

impl Writer {
    /// Declares what comes after the block's own ports and streams.
    pub(super) fn declare<M>(&self, block: &mut Declaration<M>) {
        self.values.declare_input(block);
        self.changes.declare_streams(block);
        if self.changes.writes() {
            block.output::<Values>("write");
            block.describe("Changes to the shared variables.");
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.proposal.is_some()
    }

    pub(super) fn phase(&self, otherwise: &'static str) -> &'static str {
        if self.is_busy() { "writing" } else { self.leaving.phase(otherwise) }
    }

    /// Applies the changes to a job. Returns whether that is final: if it is not, the block keeps
    /// the job until [`follow`](Self::follow) says so, and offers it again whenever it is not busy.
    pub(super) fn offer<M: Ports>(
        &mut self,
        job: Job,
        streams: usize,
        cx: &mut Context<M>,
    ) -> bool {
        if !self.changes.writes() {
            self.leaving.push(self.changes.apply(job, cx.now(), &mut self.values, streams, cx));
            return true;
        }
        let mut values = self.values.clone().proposed_by(cx.index());
        let job = self.changes.apply(job, cx.now(), &mut values, streams, cx);
        self.proposal = Some(Proposal { job, values, is_sent: false });
        false
    }

    /// Takes in new values. Returns whether they made the offer final.
    pub(super) fn follow<M: Ports>(
        &mut self,
        port: Input<M, Values>,
        x: &Inputs<M>,
        cx: &mut Context<M>,
    ) -> bool {
        if self.values.follow(port, x, cx)
            && let Some(proposal) = self.proposal.take()
            && self.values.writer() == cx.index()
        {
            self.leaving.push(proposal.job);
            return true;
        }
        false
    }

    pub(super) fn time_advance(&self) -> Time {
        match &self.proposal {
            // The answer takes no time, so one tick without it shows a missing coupling.
            Some(Proposal { is_sent: true, .. }) => self.leaving.time_advance().min(Time::TICK),
            Some(_) => Time::ZERO,
            None => self.leaving.time_advance(),
        }
    }

    pub(super) fn output<M: Ports>(
        &self,
        out: Output<M, Job>,
        write: Output<M, Values>,
        y: &mut Outputs<M>,
    ) {
        self.leaving.next().for_each(|job| y.send(out, job.clone()));
        if let Some(Proposal { values, is_sent: false, .. }) = &self.proposal {
            y.send(write, values.clone());
        }
    }

    pub(super) fn internal<M: Ports>(&mut self, cx: &mut Context<M>) {
        if let Some(proposal) = &mut self.proposal {
            if proposal.is_sent && self.leaving.is_empty() {
                cx.fail(
                    "the variables did not answer: couple `write` to them, and their `values` back",
                );
            }
            proposal.is_sent = true;
        }
        self.leaving.sent();
    }
}
