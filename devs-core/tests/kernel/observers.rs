use std::fmt::Write;
use std::sync::{Arc, Mutex};

use devs_core::*;
use tracing::{Event, Metadata, Subscriber, span};

use crate::parts::*;

/// `cell.a` and `b` are imminent together, and `cell.a` feeds `b`.
fn start(formalism: Formalism) -> RootCoordinator {
    let mut cell = Coupled::with_ports("cell", Shell);
    let a = cell.add("a", script(&[(1.0, &[7])]));
    cell.connect(a.port(Script::OUT), cell.port(Shell::OUT));
    let mut top = Coupled::new("top");
    let (cell, b) = (top.add("cell", cell), top.add("b", script(&[(1.0, &[])])));
    top.connect_with(cell.port(Shell::OUT), b.port(Script::IN), |value| value * 2);
    let experiment = Experiment::new().with_formalism(formalism).with_engine(Engine::Nested);
    RootCoordinator::new(top, &experiment).unwrap()
}

fn signals(step: Option<Step>) -> Vec<String> {
    step.unwrap().signals().map(|signal| signal.to_string()).collect()
}

#[test]
fn the_parallel_protocol_collects_before_it_delivers() {
    let mut root = start(Formalism::Parallel);
    let initialisation = signals(root.last_step());
    assert_eq!(
        initialisation[..3],
        ["(i, 0) root coordinator -> top", "(i, 0) top -> cell", "(i, 0) cell -> cell.a"]
    );
    assert_eq!(
        signals(root.step().unwrap()),
        [
            "(*, 1) root coordinator -> top",
            "(*, 1) top -> cell",
            "(*, 1) cell -> cell.a",
            "(y, 1) cell.a -> cell: out = 7",
            "(y, 1) cell -> top: out = 7",
            "(*, 1) top -> b",
            "(y, 1) b -> top",
            "(y, 1) top -> root coordinator",
            "(x, 1) root coordinator -> top",
            "(x, 1) top -> cell",
            "(x, 1) cell -> cell.a",
            "(done, inf) cell.a -> cell",
            "(done, inf) cell -> top",
            "(x, 1) top -> b: in = 14",
            "(done, inf) b -> top",
            "(done, inf) top -> root coordinator",
        ]
    );
}

#[test]
fn the_classic_protocol_shows_select_choosing() {
    let mut root = start(Formalism::Classic);
    let step = root.step().unwrap().unwrap();
    assert_eq!(
        signals(Some(step)),
        [
            "(*, 1) root coordinator -> top",
            "select in top picks cell from {cell, b}",
            "(*, 1) top -> cell",
            "(*, 1) cell -> cell.a",
            "(y, 1) cell.a -> cell: out = 7",
            "(y, 1) cell -> top: out = 7",
            "(x, 1) top -> b: in = 14",
            "(done, 1) b -> top",
            "(done, inf) cell.a -> cell",
            "(done, inf) cell -> top",
            "(done, 1) top -> root coordinator",
        ]
    );
    assert_eq!(step.imminent().iter().map(|c| c.path()).collect::<Vec<_>>(), ["cell.a", "b"]);
    let delivery = step.deliveries().next().unwrap();
    let sent = delivery.emission();
    assert_eq!(format!("{} {}", sent.from(), delivery.to()), "cell.a.out b.in");
    assert_eq!((sent.value().get(), delivery.value().get()), (Some(&7), Some(&14)));
}

struct Lines(Arc<Mutex<Vec<String>>>);

impl Subscriber for Lines {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target() == "devs::transition"
    }
    fn event(&self, event: &Event<'_>) {
        let mut line = String::new();
        event.record(&mut |field: &tracing::field::Field, value: &dyn std::fmt::Debug| {
            write!(line, "{field}={value:?} ").unwrap();
        });
        self.0.lock().unwrap().push(line);
    }
    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }
    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}

#[test]
fn transitions_reach_tracing() {
    let lines = Arc::default();
    tracing::subscriber::with_default(Lines(Arc::clone(&lines)), || {
        start(Formalism::Parallel).run_observed(&mut TracingObserver::new()).unwrap();
    });
    let expected = r#"step=1 time=1 model=b kind=confluent elapsed=1 state={"left":[]} next=inf "#;
    assert_eq!(lines.lock().unwrap()[1..], [expected]);
}
