//! Generator, processor and transducer: the first model of every DEVS course.

use devs::{Atomic, Context, Coupled, Experiment, Inputs, Outputs, RootCoordinator, Time, ports};
use serde::Serialize;

#[derive(Clone, Copy, Serialize)]
struct Job {
    created: Time,
}

// ANCHOR: generator
#[derive(Clone, Serialize)]
struct Generator {
    period: Time,
    next: Job,
}

ports!(Generator { in STOP: (); out JOB: Job });

impl Atomic for Generator {
    fn time_advance(&self) -> Time {
        self.period
    }
    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::JOB, self.next);
    }
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.next = Job { created: cx.now() + self.period };
    }
    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {
        self.period = Time::INFINITY;
    }
}
// ANCHOR_END: generator

// ANCHOR: processor
#[derive(Clone, Serialize)]
struct Processor {
    service: Time,
    left: Time,
    job: Option<Job>,
}

ports!(Processor { in JOB: Job; out DONE: Job });

impl Atomic for Processor {
    fn time_advance(&self) -> Time {
        self.left
    }
    fn output(&self, y: &mut Outputs<Self>) {
        if let Some(job) = self.job {
            y.send(Self::DONE, job);
        }
    }
    fn internal(&mut self, _: &mut Context<Self>) {
        (self.job, self.left) = (None, Time::INFINITY);
    }
    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
        match self.job {
            Some(_) => self.left -= elapsed, // Busy: the new job is lost.
            None => (self.job, self.left) = (x.get(Self::JOB).next().copied(), self.service),
        }
    }
}
// ANCHOR_END: processor

// ANCHOR: transducer
#[derive(Clone, Serialize)]
struct Transducer {
    left: Time,
}

ports!(Transducer { in JOB: Job; in DONE: Job; out STOP: (); count ARRIVED; count SOLVED; tally TURNAROUND });

impl Atomic for Transducer {
    fn time_advance(&self) -> Time {
        self.left
    }
    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::STOP, ());
    }
    fn internal(&mut self, _: &mut Context<Self>) {
        self.left = Time::INFINITY;
    }
    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.left -= elapsed;
        cx.add(Self::ARRIVED, x.get(Self::JOB).len() as f64);
        for job in x.get(Self::DONE) {
            cx.count(Self::SOLVED);
            cx.tally(Self::TURNAROUND, (cx.now() - job.created).as_f64());
        }
    }
}
// ANCHOR_END: transducer

// ANCHOR: main
fn main() -> Result<(), devs::Error> {
    let (period, service) = (Time::new(1.0), Time::new(2.5));
    let mut gpt = Coupled::new("gpt");
    let g = gpt.add("generator", Generator { period, next: Job { created: period } });
    let p = gpt.add("processor", Processor { service, left: Time::INFINITY, job: None });
    let t = gpt.add("transducer", Transducer { left: Time::new(30.0) });
    gpt.connect(g.port(Generator::JOB), p.port(Processor::JOB));
    gpt.connect(g.port(Generator::JOB), t.port(Transducer::JOB));
    gpt.connect(p.port(Processor::DONE), t.port(Transducer::DONE));
    gpt.connect(t.port(Transducer::STOP), g.port(Generator::STOP));

    let outcome = RootCoordinator::new(gpt, &Experiment::new())?.run()?;
    for measure in outcome.measures() {
        println!("{} = {}", measure.name(), measure.value().unwrap_or(f64::NAN));
    }
    Ok(())
}
// ANCHOR_END: main
