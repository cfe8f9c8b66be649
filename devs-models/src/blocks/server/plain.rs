//! The fast form of a server: a queue and a fixed number of servers that nothing interrupts.

use std::collections::VecDeque;

use devs_core::{Context, EndReport, Inputs, Outputs, Time};
use serde::{Serialize, Serializer};

use super::Server;
use super::in_service::InService;
use super::settings::Settings;
use super::waiting::{Waiter, WaitingRoom};
use crate::blocks::batch_size;
use crate::blocks::held::report_jobs;
use crate::blocks::listed::Listed;
use crate::{Job, Variate};

#[derive(Debug, Clone)]
pub(super) struct Plain {
    service: Variate,
    servers: usize,
    queue_capacity: usize,
    waiting: WaitingRoom,
    in_service: InService,
    /// Jobs that need a step of their own to go, because they came up outside δint.
    leaving: VecDeque<Leaving>,
    batch: usize,
}

#[derive(Debug, Clone, Serialize)]
struct Leaving {
    #[serde(flatten)]
    job: Job,
    balked: bool,
}

impl Plain {
    pub(super) fn new(settings: &Settings) -> Plain {
        Plain {
            service: settings.service.clone(),
            servers: settings.servers,
            queue_capacity: settings.queue_capacity,
            waiting: WaitingRoom::new(settings.discipline),
            in_service: InService::default(),
            leaving: VecDeque::new(),
            batch: 1,
        }
    }

    pub(super) fn init(&mut self, cx: &mut Context<Server>) {
        self.batch = batch_size(cx);
        self.record_utilization(cx);
    }

    #[inline]
    pub(super) fn next_event(&self, now: Time) -> Time {
        if self.leaving.is_empty() { self.in_service.next_end() } else { now }
    }

    #[inline]
    pub(super) fn output(&self, now: Time, y: &mut Outputs<Server>) {
        if let ([only], true) = (self.in_service.ending_at(now), self.leaving.is_empty()) {
            return y.send(Server::OUT, only.finished());
        }
        let mut room = self.batch;
        if !self.leaving.is_empty() {
            for Leaving { job, balked } in self.leaving.iter().take(room) {
                y.send(if *balked { Server::BALK } else { Server::OUT }, job.clone());
            }
            room = room.saturating_sub(self.leaving.len());
        }
        for service in self.in_service.ending_at(now).iter().take(room) {
            y.send(Server::OUT, service.finished());
        }
    }

    #[inline]
    pub(super) fn internal(&mut self, cx: &mut Context<Server>) {
        let gone = self.leaving.len().min(self.batch);
        if gone > 0 {
            self.leaving.drain(..gone);
        }
        self.finish(self.batch - gone, cx);
    }

    #[inline]
    pub(super) fn external(&mut self, x: &Inputs<Server>, cx: &mut Context<Server>) {
        let now = cx.now();
        for job in x.get(Server::IN) {
            // Select may have picked the sender first, or a service may take no time.
            while self.in_service.next_end() == now {
                self.finish(0, cx);
            }
            self.admit(job.received(now), cx);
        }
        self.record_work_in_progress(cx);
    }

    pub(super) fn at_end(&self, report: &mut EndReport) {
        let waiting = self.waiting.in_order().map(|waiter| &waiter.job);
        report_jobs(report, waiting.chain(self.in_service.jobs()));
        report.jobs_received(self.in_service.started() + self.waiting.len() as u64);
    }

    /// Ends the services that are due, and starts others. λ has sent the first `sent` that end.
    #[inline]
    fn finish(&mut self, sent: usize, cx: &mut Context<Server>) {
        let now = cx.now();
        let (busy, waiting) = (self.in_service.len(), self.waiting.len());
        let ending = self.in_service.ending_at(now);
        if ending.is_empty() {
            return;
        }
        cx.add(Server::SERVED, ending.len() as f64);
        cx.add(Server::THROUGHPUT, ending.len() as f64);
        for service in ending.iter().skip(sent) {
            self.leaving.push_back(Leaving { job: service.finished(), balked: false });
        }
        self.in_service.finish();
        while self.in_service.len() < self.servers
            && let Some(Waiter { mut job, since }) = self.waiting.pop()
        {
            let wait = now - since;
            job.add_waited(wait);
            self.start(job, wait.as_f64(), cx);
        }
        if self.waiting.len() != waiting {
            cx.level(Server::QUEUE_LENGTH, self.waiting.len() as f64);
        }
        if self.in_service.len() != busy {
            self.record_utilization(cx);
        }
        self.record_work_in_progress(cx);
    }

    #[inline]
    fn admit(&mut self, job: Job, cx: &mut Context<Server>) {
        if self.in_service.len() < self.servers {
            self.start(job, 0.0, cx);
            self.record_utilization(cx);
        } else if self.waiting.len() < self.queue_capacity {
            self.waiting.push(Waiter { job, since: cx.now() });
            cx.level(Server::QUEUE_LENGTH, self.waiting.len() as f64);
        } else {
            cx.count(Server::BALKED);
            self.leaving.push_back(Leaving { job, balked: true });
        }
    }

    #[inline(always)]
    fn start(&mut self, job: Job, wait: f64, cx: &mut Context<Server>) {
        cx.tally(Server::WAIT, wait);
        let work = self.service.draw(Server::SERVICE, Some(&job), cx);
        self.in_service.start(job, cx.now(), cx.duration(work));
    }

    #[inline]
    fn record_utilization(&self, cx: &mut Context<Server>) {
        if self.servers != usize::MAX {
            cx.share(Server::UTILIZATION, self.in_service.len() as f64, self.servers as f64);
        }
    }

    #[inline]
    fn record_work_in_progress(&self, cx: &mut Context<Server>) {
        cx.level(Server::WORK_IN_PROGRESS, (self.waiting.len() + self.in_service.len()) as f64);
    }
}

impl Serialize for Plain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct State<'a, Services, Waiters> {
            phase: &'static str,
            servers: Option<usize>,
            in_service: Services,
            waiting: Waiters,
            #[serde(skip_serializing_if = "VecDeque::is_empty")]
            leaving: &'a VecDeque<Leaving>,
        }
        let phase = match (self.leaving.len(), self.in_service.len(), self.servers) {
            (1.., _, _) => "sending",
            (_, 1.., _) => "busy",
            (_, _, 0) => "closed",
            _ => "idle",
        };
        let servers = (self.servers != usize::MAX).then_some(self.servers);
        let in_service = Listed(self.in_service.len(), || self.in_service.in_order());
        let waiting = Listed(self.waiting.len(), || self.waiting.in_order());
        State { phase, servers, in_service, waiting, leaving: &self.leaving }.serialize(serializer)
    }
}
