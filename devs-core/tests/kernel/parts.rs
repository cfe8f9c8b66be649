//! Small models that the tests share.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use devs_core::*;
use serde::Serialize;

/// Each formalism on each coordinator.
pub(crate) fn every_way() -> Vec<Experiment> {
    [Formalism::Parallel, Formalism::Classic].into_iter().flat_map(both_engines).collect()
}

pub(crate) fn both_engines(formalism: Formalism) -> [Experiment; 2] {
    [Engine::Flat, Engine::Nested]
        .map(|e| Experiment::new().with_formalism(formalism).with_engine(e))
}

/// Runs to the end, and lists each transition as "time path kind elapsed".
pub(crate) fn trace(root: &mut RootCoordinator) -> Vec<String> {
    let mut lines = Vec::new();
    root.run_observed(&mut |step: &Step| {
        let line = |t: Transition| {
            format!("{} {} {} {}", step.time(), t.component(), t.kind(), t.elapsed())
        };
        lines.extend(step.transitions().map(line));
        ControlFlow::Continue(())
    })
    .unwrap();
    lines
}

/// Emits given values after given delays, and ignores its input.
#[derive(Clone, Serialize)]
pub(crate) struct Script {
    pub(crate) left: VecDeque<(Time, Vec<i32>)>,
}

ports!(Script { in IN: i32; out OUT: i32 });

pub(crate) fn script(steps: &[(f64, &[i32])]) -> Script {
    Script { left: steps.iter().map(|&(delay, values)| (delay.into(), values.to_vec())).collect() }
}

impl Atomic for Script {
    fn time_advance(&self) -> Time {
        self.left.front().map_or(Time::INFINITY, |next| next.0)
    }

    fn output(&self, y: &mut Outputs<Self>) {
        self.left[0].1.iter().for_each(|&value| y.send(Self::OUT, value));
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.left.pop_front();
    }

    fn external(&mut self, elapsed: Time, _: &Inputs<Self>, _: &mut Context<Self>) {
        if let Some(next) = self.left.front_mut() {
            next.0 -= elapsed;
        }
    }
}

/// Keeps each bag, and measures the values in every way.
#[derive(Clone, Default, Serialize)]
pub(crate) struct Recorder {
    pub(crate) bags: Vec<(Time, Vec<i32>)>,
}

ports!(Recorder { in IN: i32; count SEEN; tally VALUE; level LAST; share OF_TEN });

impl Atomic for Recorder {
    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    fn output(&self, _: &mut Outputs<Self>) {}

    fn internal(&mut self, _: &mut Context<Self>) {}

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.bags.push((cx.now(), x.get(Self::IN).copied().collect()));
        for &value in x.get(Self::IN) {
            cx.count(Self::SEEN);
            cx.tally(Self::VALUE, value.into());
            cx.level(Self::LAST, value.into());
            cx.share(Self::OF_TEN, value.into(), 10.0);
        }
    }
}

pub(crate) fn bags(root: &RootCoordinator, path: &str) -> Vec<(f64, Vec<i32>)> {
    let bags = &root.state::<Recorder>(path).unwrap().bags;
    bags.iter().map(|(time, bag)| (time.as_f64(), bag.clone())).collect()
}

/// A script named `source` that feeds a recorder named `sink`.
pub(crate) fn recorded(steps: &[(f64, &[i32])]) -> Coupled {
    let mut model = Coupled::new("top");
    let source = model.add("source", script(steps));
    let sink = model.add("sink", Recorder::default());
    model.connect(source.port(Script::OUT), sink.port(Recorder::IN));
    model
}

/// Calls a function in each δint, and waits for as long as that returns. Input makes it fire at once.
#[derive(Clone, Serialize)]
pub(crate) struct Actor {
    pub(crate) wait: Time,
    #[serde(skip)]
    act: fn(&mut Context<Actor>) -> Time,
}

ports!(Actor { in IN: i32; out OUT: i32; stream FIRST; stream SECOND; tally DRAWN });

pub(crate) fn actor(wait: impl Into<Time>, act: fn(&mut Context<Actor>) -> Time) -> Actor {
    Actor { wait: wait.into(), act }
}

impl Atomic for Actor {
    fn time_advance(&self) -> Time {
        self.wait
    }

    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::OUT, 1);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.wait = (self.act)(cx);
    }

    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {
        self.wait = Time::ZERO;
    }
}

pub(crate) struct Shell;

ports!(Shell { in IN: i32; out OUT: i32 });

/// The model at the path `shop.part`.
pub(crate) fn two_deep(part: impl Atomic) -> Coupled {
    let mut shop = Coupled::new("shop");
    shop.add("part", part);
    let mut top = Coupled::new("top");
    top.add("shop", shop);
    top
}
