//! `mm1` and `ring` for the crate `nexosim`, with a tick as its nanosecond.
//!
//! It has no bags or confluent transitions, so DEVStone would be other work there.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use devs_core::Stream;
use nexosim::model::{Context, Model, schedulable};
use nexosim::ports::Output;
use nexosim::simulation::{Mailbox, SimInit, SimulationError};
use nexosim::time::MonotonicTime;
use serde::{Deserialize, Serialize};

use crate::work::{Counts, MEAN_GAP, MEAN_SERVICE, Seconds, Work, draw, station_stream, stream};

pub fn run(work: Work, seconds: &mut Seconds) -> Result<Option<Counts>, SimulationError> {
    match work {
        Work::Mm1 { customers } => mm1(customers, seconds).map(Some),
        Work::Ring { stations, until } => ring(stations, until, seconds).map(Some),
        Work::Devstone { .. } => Ok(None),
    }
}

fn mm1(customers: u64, seconds: &mut Seconds) -> Result<Counts, SimulationError> {
    let gaps = Durations { stream: Some(stream("generator", "interarrival")) };
    let services = Durations { stream: Some(stream("server", "service")) };
    let mut generator = Generator { output: Output::default(), gaps, left: customers };
    let mut server = Server { output: Output::default(), services, jobs: VecDeque::new() };
    let totals = Counters::of(2);
    let (server_box, sink_box) = (Mailbox::new(), Mailbox::new());
    generator.output.connect(Server::arrive, &server_box);
    server.output.connect(Sink::arrive, &sink_box);
    let bench = SimInit::with_num_threads(1)
        .add_model(generator, Mailbox::new(), "generator")
        .add_model(server, server_box, "server")
        .add_model(Sink { totals: totals.clone() }, sink_box, "sink");
    let mut simulation = seconds.running(|| bench.init(MonotonicTime::EPOCH))?;
    seconds.running(|| simulation.run())?;
    Ok(Counts::mm1_from_ticks(totals.all[0].load(Relaxed), totals.all[1].load(Relaxed) as f64))
}

fn ring(stations: usize, until: i32, seconds: &mut Seconds) -> Result<Counts, SimulationError> {
    let served = Counters::of(stations);
    let bench = seconds.building(|| {
        let mailboxes: Vec<Mailbox<Station>> = (0..stations).map(|_| Mailbox::new()).collect();
        let mut next: Vec<_> = mailboxes.iter().map(Mailbox::address).collect();
        next.rotate_left(1);
        let mut bench = SimInit::with_num_threads(1);
        for (number, (mailbox, next)) in mailboxes.into_iter().zip(next).enumerate() {
            let mut output = Output::default();
            output.connect(Station::arrive, next);
            let services = Durations { stream: Some(station_stream(number)) };
            let station = Station { output, services, jobs: 0, number, served: served.clone() };
            bench = bench.add_model(station, mailbox, &format!("s{number}"));
        }
        bench
    });
    let mut simulation = seconds.running(|| bench.init(MonotonicTime::EPOCH))?;
    seconds.running(|| simulation.step_until(Duration::from_secs(until as u64)))?;
    Ok(Counts::ring(served.all.iter().map(|count| count.load(Relaxed))))
}

/// Models must serialise, though nothing here saves them.
#[derive(Serialize, Deserialize)]
struct Durations {
    #[serde(skip)]
    stream: Option<Stream>,
}

impl Durations {
    fn next(&mut self, mean: f64) -> Duration {
        Duration::from_nanos(self.stream.as_mut().map_or(0, |stream| draw(stream, mean)) as u64)
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Counters {
    #[serde(skip)]
    all: Arc<[AtomicU64]>,
}

impl Counters {
    fn of(len: usize) -> Counters {
        Counters { all: (0..len).map(|_| AtomicU64::new(0)).collect() }
    }

    /// Each counter has one writer, so this needs no atomic addition.
    fn add(&self, index: usize, amount: u64) {
        self.all[index].store(self.all[index].load(Relaxed) + amount, Relaxed);
    }
}

const IN_THE_FUTURE: &str = "no duration rounds to zero with this seed";

#[derive(Serialize, Deserialize)]
struct Generator {
    output: Output<MonotonicTime>,
    gaps: Durations,
    left: u64,
}

#[Model]
impl Generator {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        self.schedule(cx);
    }

    #[nexosim(schedulable)]
    async fn emit(&mut self, _: (), cx: &Context<Self>) {
        self.output.send(cx.time()).await;
        self.left -= 1;
        self.schedule(cx);
    }

    fn schedule(&mut self, cx: &Context<Self>) {
        if self.left > 0 {
            let gap = self.gaps.next(MEAN_GAP);
            cx.schedule_event(gap, schedulable!(Self::emit), ()).expect(IN_THE_FUTURE);
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Server {
    output: Output<MonotonicTime>,
    services: Durations,
    jobs: VecDeque<MonotonicTime>,
}

#[Model]
impl Server {
    fn arrive(&mut self, customer: MonotonicTime, cx: &Context<Self>) {
        self.jobs.push_back(customer);
        if self.jobs.len() == 1 {
            self.serve(cx);
        }
    }

    #[nexosim(schedulable)]
    async fn finish(&mut self, _: (), cx: &Context<Self>) {
        if let Some(customer) = self.jobs.pop_front() {
            self.output.send(customer).await;
        }
        if !self.jobs.is_empty() {
            self.serve(cx);
        }
    }

    fn serve(&mut self, cx: &Context<Self>) {
        let service = self.services.next(MEAN_SERVICE);
        cx.schedule_event(service, schedulable!(Self::finish), ()).expect(IN_THE_FUTURE);
    }
}

#[derive(Serialize, Deserialize)]
struct Sink {
    totals: Counters,
}

#[Model]
impl Sink {
    fn arrive(&mut self, arrival: MonotonicTime, cx: &Context<Self>) {
        self.totals.add(0, 1);
        self.totals.add(1, cx.time().duration_since(arrival).as_nanos() as u64);
    }
}

#[derive(Serialize, Deserialize)]
struct Station {
    output: Output<()>,
    services: Durations,
    jobs: u32,
    number: usize,
    served: Counters,
}

#[Model]
impl Station {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        self.arrive((), cx);
    }

    fn arrive(&mut self, _: (), cx: &Context<Self>) {
        self.jobs += 1;
        if self.jobs == 1 {
            self.serve(cx);
        }
    }

    #[nexosim(schedulable)]
    async fn finish(&mut self, _: (), cx: &Context<Self>) {
        self.jobs -= 1;
        self.served.add(self.number, 1);
        if self.jobs > 0 {
            self.serve(cx);
        }
        self.output.send(()).await;
    }

    fn serve(&mut self, cx: &Context<Self>) {
        let service = self.services.next(1.0);
        cx.schedule_event(service, schedulable!(Self::finish), ()).expect(IN_THE_FUTURE);
    }
}
