//! The block at which a job gives units back.

use std::collections::BTreeMap;

use devs_core::{Atomic, Child, Context, Coupled, EndReport, Inputs, Outputs, Time, ports};
use serde::Serialize;

use super::client::{Letter, init, phase, whole_units};
use super::messages::{Action, Answer, Call};
use super::{Resource, ResourceReply, ResourceRequest};
use crate::blocks::held::report_jobs;
use crate::blocks::listed::Listed;
use crate::blocks::outbox::{Outbox, state};
use crate::{Job, Variate};

/// Gives back units that a job holds of a [`Resource`], or of the members of a set in their order.
///
/// Where a job's own units do not suffice, a copy that a [`Fork`](crate::Fork) made gives back
/// those that the job held at the fork, and a [`Batch`](crate::Batch) those of its members.
///
/// It takes no time, unless the job was [pre-empted](Resource::with_preemption). Releasing more
/// than the job holds fails the run. See [`Resources`](crate::Resources) for an example.
#[derive(Debug, Clone)]
pub struct Release {
    units: Option<Variate>,
    members: usize,
    arrivals: u64,
    waiting: BTreeMap<u64, Leaver>,
    outbox: Outbox<Letter>,
}

#[derive(Debug, Clone, Serialize)]
struct Leaver {
    #[serde(flatten)]
    job: Job,
    /// When the resource was last asked.
    since: Time,
    #[serde(skip)]
    wanted: Option<usize>,
    #[serde(skip)]
    released: usize,
    /// How many answers have come from the member that is being asked.
    #[serde(skip)]
    answers: usize,
    /// Its own units did not suffice, so the set is being asked again for any that it may release.
    #[serde(skip)]
    takes_any: bool,
    /// The names of the members of which it held nothing.
    #[serde(skip)]
    strangers: Vec<String>,
}

ports!(Release {
    /// Jobs that hold units.
    in IN: Job;
    /// The answers of each resource in the set.
    in REPLY[|release| release.members]: ResourceReply;
    /// Jobs that have given their units back.
    out OUT: Job;
    /// Requests to each resource in the set.
    out REQUEST[|release| release.members]: ResourceRequest;
    stream UNITS;
});

impl Release {
    /// Releases all that the job holds of the resource or the set.
    pub fn all() -> Release {
        let (waiting, outbox) = Default::default();
        Release { units: None, members: 1, arrivals: 0, waiting, outbox }
    }

    /// Releases this many units: a whole number, and at least 1.
    pub fn new(units: impl Into<Variate>) -> Release {
        Release { units: Some(units.into()), ..Release::all() }
    }

    /// Sets the size of the set, for coupling the ports by hand. [`Release::attach`] does both.
    #[must_use]
    pub fn with_members(self, members: usize) -> Release {
        Release { members, ..self }
    }

    /// Adds the block to a coupled model, and couples it to a resource there, or to a set.
    pub fn attach<P>(
        self,
        model: &mut Coupled<P>,
        name: &str,
        set: &[Child<Resource>],
    ) -> Child<Release> {
        let release = model.add(name, self.with_members(set.len()));
        super::wiring::couple_to_set(model, release, (Self::REQUEST, Self::REPLY), set);
        release
    }

    fn arrive(&mut self, job: Job, cx: &mut Context<Self>) {
        let drawn = self.units.as_ref().map(|units| units.draw(Self::UNITS, Some(&job), cx));
        let wanted = drawn.and_then(|units| whole_units(units, "release", &job, cx));
        self.arrivals += 1;
        let leaver = Leaver {
            job,
            since: cx.now(),
            wanted,
            released: 0,
            answers: 0,
            takes_any: false,
            strangers: Vec::new(),
        };
        self.go_on(leaver, Call { client: cx.index(), number: self.arrivals }, 0, cx);
    }

    /// Asks this member for what is still to be released, or else lets the job go.
    fn go_on(&mut self, leaver: Leaver, call: Call, member: usize, cx: &mut Context<Self>) {
        let (id, released) = (leaver.job.id(), leaver.released);
        let units = leaver.wanted.map(|wanted| wanted - released);
        let tickets = leaver.job.shown_tickets();
        let is_short = released < leaver.wanted.unwrap_or(1);
        if member < self.members && units != Some(0) {
            let action = Action::Release { units, tickets, takes_any: leaver.takes_any };
            let request = ResourceRequest { call, job: id, action };
            self.outbox.push(Letter::Request(member, request));
            self.waiting.insert(call.number, Leaver { since: cx.now(), answers: 0, ..leaver });
        } else if is_short && !leaver.takes_any && tickets.iter().any(|shown| !shown.is_own) {
            self.go_on(Leaver { takes_any: true, strangers: Vec::new(), ..leaver }, call, 0, cx);
        } else if released == 0 {
            let names = leaver.strangers.join("` or `");
            cx.fail(format_args!(
                "job {id} holds no units of `{names}` to release: it has seized none, or they are \
                 released already. Release them once after each seize: in one branch of a fork, \
                 and before the split if a batch seized them"
            ));
        } else if let Some(wanted) = leaver.wanted.filter(|&wanted| wanted > released) {
            cx.fail(format_args!(
                "job {id} is to release {wanted} units, but holds only {released}: release fewer"
            ));
        } else {
            self.outbox.push(Letter::Job(leaver.job));
        }
    }

    fn hear(&mut self, member: usize, reply: &ResourceReply, cx: &mut Context<Self>) {
        let Some(mut leaver) = self.waiting.remove(&reply.call.number) else { return };
        match &reply.answer {
            &Answer::Released { units, parts, ticket, interrupted, cost } => {
                leaver.released += units;
                leaver.answers += 1;
                leaver.job.note_release(ticket);
                leaver.job.add_cost(cost);
                if leaver.answers < parts {
                    self.waiting.insert(reply.call.number, leaver);
                    return;
                }
                // The rest of its stay here was work that it did again.
                leaver.job.add_waited(interrupted);
                leaver.job.add_worked(cx.now() - leaver.since - interrupted);
            }
            Answer::NotHeld { resource } => leaver.strangers.push(resource.clone()),
            _ => {}
        }
        self.go_on(leaver, reply.call, member + 1, cx);
    }
}

impl Atomic for Release {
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
        let me = cx.index();
        for member in 0..self.members {
            for reply in x.get(Self::REPLY.at(member)).filter(|reply| reply.call.client == me) {
                self.hear(member, reply, cx);
            }
        }
        for job in x.get(Self::IN) {
            self.arrive(job.received(cx.now()), cx);
        }
    }

    fn at_end(&self, report: &mut EndReport) {
        report_jobs(report, self.waiting.values().map(|leaver| &leaver.job));
    }
}

state!(Release, |release| {
    phase: phase(&release.outbox, release.waiting.len()),
    waiting: Listed(release.waiting.len(), || release.waiting.values()),
    leaving: release.outbox,
});
