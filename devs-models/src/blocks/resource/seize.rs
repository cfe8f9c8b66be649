//! The block at which a job waits for units of a resource.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use devs_core::{Atomic, Child, Context, Coupled, EndReport, Inputs, Outputs, Time, ports};
use serde::Serialize;

use super::client::{Letter, init, phase, whole_units};
use super::messages::{Action, Answer, Call};
use super::{Resource, ResourceReply, ResourceRequest};
use crate::blocks::held::report_jobs;
use crate::blocks::listed::Listed;
use crate::blocks::outbox::{Outbox, state};
use crate::{Job, Variate};

/// Which member of a set a job takes, of those that have enough units free.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SetRule {
    /// The first in the list.
    #[default]
    First,
    /// The next in the list after the one that was taken last.
    RoundRobin,
    /// Any, with equal chances.
    Random,
    /// The one with the most units free, and among equals the first.
    MostFree,
}

/// Holds each job until it has units of a [`Resource`], or of one member of a set of them.
///
/// If no member has enough free, the job pre-empts where it may, or else waits for the first that
/// has. See [`Resources`](crate::Resources) for an example.
#[derive(Debug, Clone)]
pub struct Seize {
    units: Variate,
    priority: Option<Variate>,
    members: usize,
    rule: SetRule,
    attribute: Option<Arc<str>>,
    last_member: usize,
    arrivals: u64,
    waiting: BTreeMap<u64, Waiter>,
    /// A set is asked about one job at a time, so that the rule sees what the last job took. The
    /// first of these is being asked about.
    undecided: VecDeque<u64>,
    outbox: Outbox<Letter>,
}

#[derive(Debug, Clone, Serialize)]
struct Waiter {
    #[serde(flatten)]
    job: Job,
    units: usize,
    since: Time,
    /// Each member's latest word.
    #[serde(skip)]
    answers: Vec<Option<Answer>>,
}

ports!(Seize {
    /// Jobs that need units.
    in IN: Job;
    /// The answers of each resource in the set.
    in REPLY[|seize| seize.members]: ResourceReply;
    /// Jobs that hold their units.
    out OUT: Job;
    /// Requests to each resource in the set.
    out REQUEST[|seize| seize.members]: ResourceRequest;
    stream UNITS;
    stream PRIORITY;
    stream CHOICE;
    /// The time from a job's arrival until it has its units.
    spread WAIT;
    /// Jobs waiting.
    peak QUEUE_LENGTH;
});

impl Seize {
    /// Seizes this many units of one resource: a whole number, and at least 1.
    pub fn new(units: impl Into<Variate>) -> Seize {
        Seize {
            units: units.into(),
            priority: None,
            members: 1,
            rule: SetRule::First,
            attribute: None,
            last_member: usize::MAX,
            arrivals: 0,
            waiting: BTreeMap::new(),
            undecided: VecDeque::new(),
            outbox: Outbox::default(),
        }
    }

    /// Sets the priority of the request, in place of the job's own.
    #[must_use]
    pub fn with_priority(self, priority: impl Into<Variate>) -> Seize {
        Seize { priority: Some(priority.into()), ..self }
    }

    /// Sets the rule for choosing from a set.
    #[must_use]
    pub fn with_rule(self, rule: SetRule) -> Seize {
        Seize { rule, ..self }
    }

    /// Notes in this attribute of the job which member of the set it got, counting from 1.
    #[must_use]
    pub fn with_attribute(self, name: &str) -> Seize {
        Seize { attribute: Some(name.into()), ..self }
    }

    /// Sets the size of the set, for coupling the ports by hand. [`Seize::attach`] does both.
    #[must_use]
    pub fn with_members(self, members: usize) -> Seize {
        Seize { members, ..self }
    }

    /// Adds the block to a coupled model, and couples it to a resource there, or to a set.
    pub fn attach<P>(
        self,
        model: &mut Coupled<P>,
        name: &str,
        set: &[Child<Resource>],
    ) -> Child<Seize> {
        let seize = model.add(name, self.with_members(set.len()));
        super::wiring::couple_to_set(model, seize, (Self::REQUEST, Self::REPLY), set);
        seize
    }

    fn arrive(&mut self, job: Job, cx: &mut Context<Self>) {
        let units = self.units.draw(Self::UNITS, Some(&job), cx);
        let Some(units) = whole_units(units, "seize", &job, cx) else { return };
        self.arrivals += 1;
        let answers = vec![None; self.members];
        self.waiting.insert(self.arrivals, Waiter { job, units, since: cx.now(), answers });
        if self.members > 1 {
            self.undecided.push_back(self.arrivals);
        }
        if self.undecided.len() <= 1 {
            self.ask(self.arrivals, cx);
        }
    }

    fn ask(&mut self, number: u64, cx: &mut Context<Self>) {
        let Waiter { job, units, .. } = &self.waiting[&number];
        let priority = match &self.priority {
            Some(priority) => priority.draw(Self::PRIORITY, Some(job), cx),
            None => job.priority(),
        };
        let (tickets, alternatives) = (job.shown_tickets(), self.members);
        let (id, action) =
            (job.id(), Action::Seize { units: *units, priority, alternatives, tickets });
        for member in 0..self.members {
            self.send(member, Call { client: cx.index(), number }, id, action.clone());
        }
    }

    fn send(&mut self, member: usize, call: Call, job: u64, action: Action) {
        self.outbox.push(Letter::Request(member, ResourceRequest { call, job, action }));
    }

    /// Acts on what the members have said about a job, once they all have.
    fn decide(&mut self, call: Call, cx: &mut Context<Self>) {
        let Some(waiter) = self.waiting.get(&call.number) else { return };
        let Some(answers) = waiter.answers.iter().map(Option::as_ref).collect::<Option<Vec<_>>>()
        else {
            return;
        };
        let reasons = answers.iter().map(|answer| match answer {
            Answer::Never { reason } => Some(&reason[..]),
            _ => None,
        });
        let (job, units) = (waiter.job.id(), waiter.units);
        if let Some(reasons) = reasons.collect::<Option<Vec<_>>>() {
            let reasons = reasons.join(", and ");
            return cx.fail(format_args!(
                "job {job} asks for {units} units, but {reasons}: ask for fewer, or add capacity"
            ));
        }
        let Some(member) = self.choose(&answers, cx) else { return self.move_on(call, cx) };
        self.waiting.entry(call.number).and_modify(|waiter| waiter.answers[member] = None);
        self.send(member, call, job, Action::Take);
    }

    /// An offer that pre-empts is taken only if there is no other.
    fn choose(&self, answers: &[&Answer], cx: &mut Context<Self>) -> Option<usize> {
        let offers_that = |preempting: bool| -> Vec<(usize, usize)> {
            let offer = |(member, answer): (usize, &&Answer)| match **answer {
                Answer::Offer { free, preempts } if preempts == preempting => Some((member, free)),
                _ => None,
            };
            answers.iter().enumerate().filter_map(offer).collect()
        };
        let offers = [false, true].into_iter().map(offers_that).find(|found| !found.is_empty())?;
        let chosen = match self.rule {
            SetRule::First => offers.first(),
            SetRule::RoundRobin => {
                offers.iter().find(|(member, _)| *member > self.last_member).or(offers.first())
            }
            SetRule::Random => {
                let position = cx.stream(Self::CHOICE).uniform() * offers.len() as f64;
                offers.get(position as usize).or(offers.last())
            }
            SetRule::MostFree => offers.iter().rev().max_by_key(|(_, free)| *free),
        };
        chosen.map(|&(member, _)| member)
    }

    /// Asks about the next job, if this one was holding it up.
    fn move_on(&mut self, call: Call, cx: &mut Context<Self>) {
        if self.undecided.pop_front_if(|number| *number == call.number).is_some()
            && let Some(&next) = self.undecided.front()
        {
            self.ask(next, cx);
        }
    }

    fn hear(&mut self, member: usize, reply: &ResourceReply, cx: &mut Context<Self>) {
        let Answer::Granted { ticket, cost } = reply.answer else {
            let note = |waiter: &mut Waiter| waiter.answers[member] = Some(reply.answer.clone());
            self.waiting.entry(reply.call.number).and_modify(note);
            return;
        };
        let Some(Waiter { mut job, since, .. }) = self.waiting.remove(&reply.call.number) else {
            return;
        };
        for other in (0..self.members).filter(|&other| other != member) {
            self.send(other, reply.call, job.id(), Action::Withdraw);
        }
        self.last_member = member;
        cx.tally(Self::WAIT, (cx.now() - since).as_f64());
        job.pin(ticket);
        job.add_waited(cx.now() - since);
        job.add_cost(cost);
        if let Some(name) = &self.attribute {
            job = job.with_attribute(Arc::clone(name), (member + 1) as f64);
        }
        self.outbox.push(Letter::Job(job));
        self.move_on(reply.call, cx);
    }
}

impl Atomic for Seize {
    fn init(&mut self, cx: &mut Context<Self>) {
        init(&mut self.outbox, self.members, cx);
    }

    fn time_advance(&self) -> Time {
        self.outbox.time_advance()
    }

    fn output(&self, y: &mut Outputs<Self>) {
        self.outbox.next().for_each(|letter| letter.send(Self::OUT, Self::REQUEST, y));
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.outbox.sent();
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        let (me, members) = (cx.index(), self.members);
        let replies = || {
            let from = move |member| x.get(Self::REPLY.at(member)).map(move |r| (member, r));
            (0..members).flat_map(from).filter(move |(_, reply)| reply.call.client == me)
        };
        // Offers that come together are weighed together.
        replies().for_each(|(member, reply)| self.hear(member, reply, cx));
        replies().for_each(|(_, reply)| self.decide(reply.call, cx));
        for job in x.get(Self::IN) {
            self.arrive(job.received(cx.now()), cx);
        }
        cx.level(Self::QUEUE_LENGTH, self.waiting.len() as f64);
    }

    fn at_end(&self, report: &mut EndReport) {
        report_jobs(report, self.waiting.values().map(|waiter| &waiter.job));
        report.jobs_received(self.arrivals);
    }
}

state!(Seize, |seize| {
    phase: phase(&seize.outbox, seize.waiting.len()),
    waiting: Listed(seize.waiting.len(), || seize.waiting.values()),
    leaving: seize.outbox,
});
