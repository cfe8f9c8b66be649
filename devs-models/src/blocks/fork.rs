//! The blocks that send copies of a job along parallel branches, and wait for them all.

use std::collections::BTreeMap;

use devs_core::{Atomic, Context, EndReport, Error, Inputs, Outputs, Time, ports};

use super::held::report_jobs;
use super::listed::Listed;
use super::outbox::{Outbox, Routed, state};
use crate::Job;
use crate::job::Branch;

/// Sends a copy of each job by every output. A [`Join`] makes them one again.
///
/// The first copy keeps the job's cost. Any one copy may release the units that the job holds.
///
/// ```
/// use devs_core::Coupled;
/// use devs_models::{Delay, Fork, Join};
///
/// let mut model = Coupled::new("turnaround");
/// let (land, ready) = (model.add("land", Fork::new(2)?), model.add("ready", Join::new()));
/// for (way, (name, minutes)) in [("refuel", 20.0), ("clean", 25.0)].into_iter().enumerate() {
///     let task = model.add(name, Delay::new(minutes));
///     model.connect(land.port(Fork::OUT.at(way)), task.port(Delay::IN));
///     model.connect(task.port(Delay::OUT), ready.port(Join::IN));
/// }
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Fork {
    ways: usize,
    forked: u64,
    leaving: Outbox<Routed>,
}

ports!(Fork {
    /// Jobs to copy.
    in IN: Job;
    /// One copy of each job.
    out OUT[|fork| fork.ways]: Job;
});

impl Fork {
    /// A fork with this many outputs.
    ///
    /// # Errors
    /// There are no outputs.
    pub fn new(outputs: usize) -> Result<Fork, Error> {
        match outputs {
            0 => Err(Error::invalid("a fork needs at least one output")),
            ways => Ok(Fork { ways, forked: 0, leaving: Outbox::default() }),
        }
    }
}

impl Atomic for Fork {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.leaving.init(cx);
    }

    fn time_advance(&self) -> Time {
        self.leaving.time_advance()
    }

    fn output(&self, y: &mut Outputs<Self>) {
        self.leaving.next().for_each(|copy| y.send(Self::OUT.at(copy.way), copy.job.clone()));
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.leaving.sent();
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        for original in x.get(Self::IN) {
            let original = original.received(cx.now());
            let tickets = original.carried_tickets();
            self.forked += 1;
            for way in 0..self.ways {
                let mut job = if way == 0 { original.clone() } else { original.bare_copy() };
                job.branches_mut().push(Branch {
                    fork: cx.index(),
                    number: self.forked,
                    copy: way + 1,
                    of: self.ways,
                    tickets: tickets.clone(),
                });
                self.leaving.push(Routed { way, job });
            }
        }
    }
}

state!(Fork, |fork| { phase: fork.leaving.phase("idle"), leaving: fork.leaving });

/// Waits for all the copies that a job's latest [`Fork`] made, and sends them on as one job.
///
/// That job is the first copy, with the costs and resources of them all, any attributes that only
/// the others have, and the waiting and working times of the last to come.
///
/// ```
/// let mut model = devs_core::Coupled::new("turnaround");
/// let ready = model.add("ready", devs_models::Join::new());
/// ```
#[derive(Debug, Clone, Default)]
pub struct Join {
    /// By fork and number, and then by copy. Each has the time at which it came.
    families: BTreeMap<(usize, u64), BTreeMap<usize, (Time, Job)>>,
    waiting: usize,
    leaving: Outbox,
}

ports!(Join {
    /// Copies from every branch.
    in IN: Job;
    /// Each job, whole again.
    out OUT: Job;
    /// The time from a copy's arrival until the last one comes.
    spread WAIT;
    /// The number of copies waiting.
    peak QUEUE_LENGTH;
    /// Jobs made whole.
    count COUNT;
});

impl Join {
    /// A block that holds no copy.
    pub fn new() -> Join {
        Join::default()
    }

    fn copies(&self) -> impl Iterator<Item = &Job> {
        self.families.values().flatten().map(|(_, (_, job))| job)
    }

    fn take(&mut self, job: Job, cx: &mut Context<Self>) -> Result<(), &'static str> {
        let branch = job.branches().last().ok_or("is not a copy: send it through a fork first")?;
        let &Branch { fork, number, copy, of, .. } = branch;
        let (key, now) = ((fork, number), cx.now());
        let (waited, worked) = (job.waited(), job.worked());
        let family = self.families.entry(key).or_default();
        if family.insert(copy, (now, job)).is_some() {
            return Err("came twice by one branch: give each branch one way to the join");
        }
        self.waiting += 1;
        if family.len() < of {
            return Ok(());
        }
        self.waiting -= of;
        let copies = self.families.remove(&key).into_iter().flatten().map(|(_, (since, copy))| {
            cx.tally(Self::WAIT, (now - since).as_f64());
            copy
        });
        if let Some(mut whole) = copies.reduce(merge).map(without_last_branch) {
            whole.add_waited(waited - whole.waited());
            whole.add_worked(worked - whole.worked());
            cx.count(Self::COUNT);
            self.leaving.push(whole);
        }
        Ok(())
    }
}

fn without_last_branch(mut copy: Job) -> Job {
    copy.branches_mut().pop();
    copy
}

fn merge(mut whole: Job, copy: Job) -> Job {
    whole.add_cost(copy.cost());
    whole.take_over_tickets(&copy);
    for &left in copy.branches().iter().flat_map(|branch| &branch.tickets) {
        whole.note_release(left);
    }
    for (name, value) in copy.stored_attributes() {
        if whole.attribute(name).is_none() {
            whole = whole.with_attribute(name, value.clone());
        }
    }
    whole
}

impl Atomic for Join {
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
        for job in x.get(Self::IN) {
            if let Err(fault) = self.take(job.clone(), cx) {
                cx.fail(format!("job {} {fault}", job.id()));
            }
        }
        cx.level(Self::QUEUE_LENGTH, self.waiting as f64);
    }

    fn at_end(&self, report: &mut EndReport) {
        report_jobs(report, self.copies());
    }
}

state!(Join, |join| {
    phase: join.leaving.phase(if join.waiting == 0 { "idle" } else { "waiting" }),
    waiting: Listed(join.waiting, || join.copies().cloned().map(without_last_branch)),
    leaving: join.leaving,
});
