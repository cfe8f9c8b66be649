//! The blocks that gather jobs into a batch, and take it apart again.

use std::collections::{BTreeMap, HashMap};

use devs_core::{Atomic, Context, EndReport, Error, Inputs, Outputs, Time, ports};

use super::held::report_jobs;
use super::listed::Listed;
use super::outbox::{Outbox, state};
use crate::{Job, Variate};

/// A job is copied, written and dropped by recursion.
const DEEPEST: usize = 50;

/// Gathers jobs, and sends them on as one.
///
/// The batch is a copy of its oldest member, with the costs of them all. Unless it is permanent it
/// carries its [members](Job::members), which a [`Split`] sets free.
///
/// ```
/// use devs_models::{Batch, Variate};
///
/// let pallet = Batch::of(12)?.with_matching("job.class".parse::<Variate>()?).with_timeout(30)?;
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Batch {
    size: usize,
    matching: Option<Variate>,
    timeout: Time,
    is_permanent: bool,
    /// In the order in which they began, which is also that of their deadlines.
    groups: BTreeMap<u64, Group>,
    group_of: HashMap<String, u64>,
    begun: u64,
    waiting: usize,
    now: Time,
    leaving: Outbox,
}

#[derive(Debug, Clone)]
struct Group {
    key: String,
    deadline: Time,
    /// Each with the time at which it came.
    members: Vec<(Time, Job)>,
}

ports!(Batch {
    /// Jobs to gather.
    in IN: Job;
    /// Each batch.
    out OUT: Job;
    stream MATCHING;
    /// The time from a job's arrival until its batch leaves.
    spread WAIT;
    /// The number of jobs waiting.
    peak QUEUE_LENGTH;
    /// The number of jobs in a batch.
    tally SIZE;
    /// Batches made.
    count COUNT;
});

impl Batch {
    /// A block that makes temporary batches of this size.
    ///
    /// # Errors
    /// The size is 0.
    pub fn of(size: usize) -> Result<Batch, Error> {
        if size == 0 {
            return Err(Error::invalid("a batch needs a size of 1 or more"));
        }
        Ok(Batch {
            size,
            matching: None,
            timeout: Time::INFINITY,
            is_permanent: false,
            groups: BTreeMap::new(),
            group_of: HashMap::new(),
            begun: 0,
            waiting: 0,
            now: Time::ZERO,
            leaving: Outbox::default(),
        })
    }

    /// Puts jobs together only if this value is the same for them.
    #[must_use]
    pub fn with_matching(self, value: impl Into<Variate>) -> Batch {
        Batch { matching: Some(value.into()), ..self }
    }

    /// Sends a batch that is not full once its first job has waited this long. A job that comes
    /// at that very moment begins the next batch.
    ///
    /// # Errors
    /// The timeout is not above 0.
    pub fn with_timeout(self, timeout: impl Into<Time>) -> Result<Batch, Error> {
        match timeout.into() {
            timeout if timeout > Time::ZERO => Ok(Batch { timeout, ..self }),
            timeout => Err(Error::invalid(format!("the timeout must be above 0, not {timeout}"))),
        }
    }

    /// Whether the members are merged for good, as parts are into a product.
    #[must_use]
    pub fn with_permanent(self, is_permanent: bool) -> Batch {
        Batch { is_permanent, ..self }
    }

    fn next_deadline(&self) -> Time {
        self.groups.first_key_value().map_or(Time::INFINITY, |(_, group)| group.deadline)
    }

    fn close_overdue(&mut self, cx: &mut Context<Self>) {
        self.now = cx.now();
        while self.next_deadline() <= self.now
            && let Some((_, group)) = self.groups.pop_first()
        {
            self.close(group, cx);
        }
    }

    fn close(&mut self, group: Group, cx: &mut Context<Self>) {
        self.group_of.remove(&group.key);
        self.waiting -= group.members.len();
        cx.level(Self::QUEUE_LENGTH, self.waiting as f64);
        cx.tally(Self::SIZE, group.members.len() as f64);
        cx.count(Self::COUNT);
        let end_wait = |(since, mut job): (Time, Job)| {
            cx.tally(Self::WAIT, (self.now - since).as_f64());
            job.add_waited(self.now - since);
            job
        };
        let members: Vec<Job> = group.members.into_iter().map(end_wait).collect();
        let Some(mut batch) = oldest(&members).map(Job::bare_copy) else { return };
        batch.add_cost(members.iter().map(Job::cost).sum());
        if self.is_permanent {
            batch.set_members(Vec::new());
            members.iter().for_each(|member| batch.take_over_tickets(member));
        } else {
            batch.branches_mut().clear();
            batch.set_members(members);
        }
        if batch.nesting() > DEEPEST {
            return cx.fail(format!(
                "batches lie more than {DEEPEST} deep inside one another: \
                 split them before they come back, or make them `permanent`"
            ));
        }
        self.leaving.push(batch);
    }
}

fn oldest(members: &[Job]) -> Option<&Job> {
    members.iter().min_by_key(|job| job.created())
}

impl Atomic for Batch {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.leaving.init(cx);
    }

    fn time_advance(&self) -> Time {
        self.leaving.time_advance().min(self.next_deadline() - self.now)
    }

    fn output(&self, y: &mut Outputs<Self>) {
        self.leaving.output(Self::OUT, y);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.leaving.sent();
        self.close_overdue(cx);
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.close_overdue(cx);
        for job in x.get(Self::IN) {
            let job = job.received(self.now);
            let key =
                self.matching.as_ref().and_then(|m| m.value(Self::MATCHING, Some(&job), &[], cx));
            let key = key.map(|key| key.to_string()).unwrap_or_default();
            let number = *self.group_of.entry(key.clone()).or_insert(self.begun);
            self.begun += u64::from(number == self.begun);
            let deadline = self.now + self.timeout;
            let group =
                self.groups.entry(number).or_insert(Group { key, deadline, members: Vec::new() });
            group.members.push((self.now, job));
            self.waiting += 1;
            if group.members.len() == self.size
                && let Some(group) = self.groups.remove(&number)
            {
                self.close(group, cx);
            }
        }
        cx.level(Self::QUEUE_LENGTH, self.waiting as f64);
    }

    fn at_end(&self, report: &mut EndReport) {
        let members = self.groups.values().flat_map(|group| &group.members);
        report_jobs(report, members.map(|(_, job)| job));
    }
}

state!(Batch, |batch| {
    phase: batch.leaving.phase(if batch.groups.is_empty() { "idle" } else { "gathering" }),
    waiting: Listed(batch.groups.len(), || batch.groups.values().map(|group| {
        Listed(group.members.len(), || group.members.iter().map(|(_, job)| job))
    })),
    leaving: batch.leaving,
});

/// Takes a temporary [`Batch`] apart. Any other job passes as it is.
///
/// Each member gains the time that the batch spent waiting and working, and an equal share of the
/// cost that it ran up. The first member takes over the resources that the batch holds.
///
/// ```
/// let mut model = devs_core::Coupled::new("warehouse");
/// let unpack = model.add("unpack", devs_models::Split::new());
/// ```
#[derive(Debug, Clone, Default)]
pub struct Split {
    leaving: Outbox,
}

ports!(Split {
    /// Batches to take apart.
    in IN: Job;
    /// Their members.
    out OUT: Job;
});

impl Split {
    /// A block that holds no job.
    pub fn new() -> Split {
        Split::default()
    }
}

impl Atomic for Split {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.leaving.init(cx);
    }

    fn time_advance(&self) -> Time {
        self.leaving.time_advance()
    }

    fn output(&self, y: &mut Outputs<Self>) {
        self.leaving.output(Self::OUT, y);
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.leaving.sent();
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        for batch in x.get(Self::IN) {
            let members = batch.members();
            let Some(start) = oldest(members) else {
                self.leaving.push(batch.received(cx.now()));
                continue;
            };
            let cost = batch.cost() - members.iter().map(Job::cost).sum::<f64>();
            for (position, mut member) in members.iter().cloned().enumerate() {
                member.add_waited(batch.waited() - start.waited());
                member.add_worked(batch.worked() - start.worked());
                member.add_cost(cost / members.len() as f64);
                if position == 0 && !batch.tickets().is_empty() {
                    member.tickets_mut().extend(batch.tickets());
                }
                self.leaving.push(member);
            }
        }
    }
}

state!(Split, |split| { phase: split.leaving.phase("idle"), leaving: split.leaving });
