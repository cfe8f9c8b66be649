//! Process interaction: each entity's life is an `async` function, in which time passes at `await`.
//!
//! ```
//! use devs_core::{Harness, ports};
//! use devs_models::process::{Pool, Process, Processes};
//!
//! #[derive(serde::Serialize)]
//! struct CarWash;
//! ports!(CarWash { in CAR: u32; out CLEAN: u32; tally WAIT });
//!
//! async fn car(p: Process<CarWash>, bay: Pool, plate: u32) {
//!     let arrived = p.now();
//!     p.seize(bay, 1).await;
//!     p.with(move |_, cx| cx.tally(CarWash::WAIT, (cx.now() - arrived).as_f64())).await;
//!     p.hold(5).await;
//!     p.release(bay, 1).await;
//!     p.send(CarWash::CLEAN, plate).await;
//! }
//!
//! let wash = Processes::new(CarWash, |p| async move {
//!     let (gate, bay) = (p.listen(CarWash::CAR).await, p.pool("bay", 1).await);
//!     loop {
//!         let plate = p.take(gate).await;
//!         p.spawn("car", car(p.clone(), bay, plate)).await;
//!     }
//! });
//!
//! let mut run = Harness::new(wash)?;
//! run.inject(1, CarWash::CAR.adapted(), 71)?.inject(2, CarWash::CAR.adapted(), 72)?;
//! assert_eq!(run.run_until(20)?.take_outputs(CarWash::CLEAN.adapted()), [(6.0, 71), (11.0, 72)]);
//! assert_eq!(run.value("wait"), Some(2.0));
//! # Ok::<(), devs_core::Error>(())
//! ```

mod handle;
mod world;

use std::fmt;
use std::sync::Arc;
use std::task::{self, Waker};

use devs_core::{Adapter, Atomic, Context, Declaration, Inputs, Outputs, Ports, Time};
use serde::{Serialize, Serializer};

use crate::events::MOST_SHOWN;
pub use handle::{Pool, Process, Queue};
use world::{Body, Line, Task, Wait, World};

type Main<M> = Arc<dyn Fn(Process<M>) -> Body + Send + Sync>;

/// The atomic model that runs processes, one until its next pause in each internal transition. Its
/// ports are those of `M`, [`adapted`](devs_core::Input::adapted).
///
/// Processes that are due at one instant resume in the order in which they became due, and before
/// any input of that instant. A running process cannot be copied, so the debugger goes back by
/// running the model again from its start.
pub struct Processes<M> {
    world: World<M>,
    process: Process<M>,
    /// Absent once the run has started.
    main: Option<Main<M>>,
}

impl<M: Ports + Serialize + Send> Processes<M> {
    /// A model whose first process is `main`. `model` declares the ports, streams and measures, and
    /// is the state that the processes share.
    pub fn new<F: Future<Output = ()> + Send + 'static>(
        model: M,
        main: impl Fn(Process<M>) -> F + Send + Sync + 'static,
    ) -> Self {
        let main: Main<M> = Arc::new(move |process| Box::pin(main(process)));
        Processes { world: World::new(model), process: Process::new(), main: Some(main) }
    }

    /// The shared state.
    pub fn state(&self) -> &M {
        &self.world.model
    }

    /// Runs a process until it pauses or ends.
    fn resume(&mut self, id: u64, cx: &mut Context<M>) {
        let world = &mut self.world;
        world.running = id;
        if let Wait::Line { line, .. } = world.task(id).wait {
            world.give_up(id, line);
        }
        let task = world.task(id);
        let (name, mut reply) = (task.name, task.reply.take());
        let Some(mut body) = task.body.take() else { return };
        self.process.exchange().now = cx.now();
        loop {
            self.process.exchange().reply = reply;
            if body.as_mut().poll(&mut task::Context::from_waker(Waker::noop())).is_ready() {
                world.tasks.remove(&id);
                self.process.exchange().requests.clear();
                break;
            }
            let mut exchange = self.process.exchange();
            let (Some(request), true) = (exchange.requests.pop(), exchange.requests.is_empty())
            else {
                return cx.fail(format_args!(
                    "the process `{name}` awaits several things, or something that is not from \
                     its `Process`: await one request at a time, and spawn to do two things"
                ));
            };
            drop(exchange);
            reply = request(world, cx);
            if reply.is_none() {
                world.task(id).body = Some(body);
                break;
            }
        }
        world.check_conditions();
    }

    fn describe(&self, id: u64, task: &Task) -> String {
        let doing = match task.wait {
            Wait::Ready => "is ready".to_owned(),
            Wait::Hold(until) => format!("holds until {until}"),
            Wait::Condition => "waits for a condition".to_owned(),
            Wait::Line { line, .. } => format!("waits for {}", self.world.lines[line].name),
        };
        format!("{} #{id} {doing}", task.name)
    }
}

impl<M: Ports> Adapter for Processes<M> {
    type Inner = M;
}

impl<M: Ports> Ports for Processes<M> {
    fn declare(&self, declaration: &mut Declaration<Self>) {
        declaration.inner(&self.world.model);
    }

    fn duplicate(&self) -> Option<Self> {
        let main = Some(self.main.clone()?);
        let world = World::new(self.world.model.duplicate()?);
        Some(Processes { world, process: Process::new(), main })
    }
}

impl<M: Ports + Serialize + Send> Atomic for Processes<M> {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.world.agenda.open(&cx.inner());
        self.process.exchange().now = cx.now();
        if let Some(main) = self.main.take() {
            self.world.spawn("main", main(self.process.clone()));
        }
    }

    fn time_advance(&self) -> Time {
        self.world.agenda.time_advance()
    }

    fn output(&self, y: &mut Outputs<Self>) {
        self.world.agenda.output(&mut y.inner());
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        let cx = &mut cx.inner();
        self.world.agenda.open(cx);
        if let Some(id) = self.world.agenda.advance() {
            self.resume(id, cx);
        }
        self.world.agenda.close(cx);
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        let cx = &mut cx.inner();
        self.world.agenda.open(cx);
        for handled in 0.. {
            let Some(id) = self.world.agenda.overdue(handled, cx) else { break };
            self.resume(id, cx);
        }
        for index in 0..self.world.listeners.len() {
            let (line, ref listener) = self.world.listeners[index];
            listener(&x.inner(), &mut self.world.lines[line]);
            self.world.serve(line);
        }
        self.world.agenda.close(cx);
    }
}

fn describe_line(line: &Line) -> String {
    let Line { name, available, .. } = line;
    let waiting = line.waiting.len();
    match line.capacity {
        Some(capacity) => format!("{name}: {available} of {capacity} free, {waiting} waiting"),
        None => format!("{name}: {available} in the queue, {waiting} waiting"),
    }
}

impl<M: Ports + Serialize + Send> Serialize for Processes<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct State<'a, M> {
            phase: &'static str,
            state: &'a M,
            alive: usize,
            processes: Vec<String>,
            shared: Vec<String>,
        }
        let World { model, agenda, tasks, lines, .. } = &self.world;
        let processes = tasks.iter().take(MOST_SHOWN).map(|(&id, task)| self.describe(id, task));
        State {
            phase: agenda.phase(),
            state: model,
            alive: tasks.len(),
            processes: processes.collect(),
            shared: lines.iter().take(MOST_SHOWN).map(describe_line).collect(),
        }
        .serialize(serializer)
    }
}

impl<M: fmt::Debug> fmt::Debug for Processes<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Processes").field("model", &self.world.model).finish_non_exhaustive()
    }
}
