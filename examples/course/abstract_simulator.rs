//! The abstract simulator: the messages of a run, and a small simulator written from scratch.

use devs::{Engine, Experiment, RootCoordinator};

use crate::Fallible;
use crate::coupled::WORKSHOP;
use crate::watch::{gather, start};

fn nested() -> Experiment {
    Experiment::new().with_engine(Engine::Nested)
}

/// The protocol's messages in the steps at one time.
fn messages(root: RootCoordinator, time: f64) -> Fallible<Vec<String>> {
    gather(root, |step| {
        let signals = step.signals().filter(|_| step.time().as_f64() == time);
        signals.map(|signal| signal.to_string()).collect()
    })
}

pub(crate) fn run() -> Fallible {
    for time in [3.0, 5.0, 9.0] {
        println!("{}\n", messages(start("workshop", WORKSHOP, &nested())?, time)?.join("\n"));
    }
    Ok(())
}

#[cfg(test)]
mod solutions {
    use std::iter::repeat;

    use devs::models::Source;
    use devs::{Coupled, Time};

    use super::*;
    use crate::coupled::Stage;
    use crate::watch::times;

    #[test]
    fn the_messages_at_five_are_as_traced_by_hand() -> Fallible {
        let by_hand = "
// ANCHOR: five
(*, 5) root coordinator -> workshop
(*, 5) workshop -> line
(*, 5) line -> line.cut
(y, 5) line.cut -> line: out = true
(y, 5) line -> workshop
(y, 5) workshop -> root coordinator
(x, 5) root coordinator -> workshop
(x, 5) workshop -> line
(x, 5) line -> line.cut
(done, inf) line.cut -> line
(x, 5) line -> line.weld: in = true
(done, 9) line.weld -> line
(done, 9) line -> workshop
(done, 6) workshop -> root coordinator
// ANCHOR_END: five";
        let by_hand: Vec<_> = by_hand.lines().filter(|line| line.starts_with('(')).collect();
        assert_eq!(messages(start("workshop", WORKSHOP, &nested())?, 5.0)?, by_hand);
        Ok(())
    }

    #[test]
    fn each_level_costs_four_messages() -> Fallible {
        for depth in 1..=6 {
            let mut model = Coupled::new("level");
            model.add("source", Source::every(1.0));
            for _ in 1..depth {
                let inner = std::mem::replace(&mut model, Coupled::new("level"));
                model.add("inner", inner);
            }
            let root = RootCoordinator::new(model, &nested().with_until(2))?;
            assert_eq!(messages(root, 2.0)?.len(), 4 * (depth + 1));
        }
        Ok(())
    }

    // ANCHOR: tree
    /// A bag is `true` if it holds a part. A coordinator's children stand in a row.
    enum Node {
        Simulator { stage: Stage, t_last: Time },
        Coordinator { children: Vec<Node>, outputs: Vec<bool> },
    }

    impl Node {
        fn t_next(&self) -> Time {
            match self {
                Node::Simulator { stage, t_last } => *t_last + stage.sigma,
                Node::Coordinator { children, .. } => {
                    children.iter().map(Node::t_next).fold(Time::INFINITY, Time::min)
                }
            }
        }

        /// Takes (*, t), and answers with y.
        fn star(&mut self, t: Time) -> bool {
            let Node::Coordinator { children, outputs } = self else { return true };
            *outputs = children.iter_mut().map(|c| c.t_next() == t && c.star(t)).collect();
            outputs.last() == Some(&true)
        }

        /// Takes (x, t).
        fn input(&mut self, x: bool, t: Time) {
            let is_imminent = self.t_next() == t;
            match self {
                Node::Simulator { stage, t_last } => {
                    if is_imminent {
                        stage.internal();
                    }
                    if x {
                        stage.external(if is_imminent { Time::ZERO } else { t - *t_last });
                    }
                    *t_last = t;
                }
                Node::Coordinator { children, outputs } => {
                    let mail = [x].into_iter().chain(outputs.drain(..)).chain(repeat(false));
                    for (child, x) in children.iter_mut().zip(mail) {
                        if x || child.t_next() == t {
                            child.input(x, t);
                        }
                    }
                }
            }
        }
    }
    // ANCHOR_END: tree

    fn row(children: impl Into<Vec<Node>>) -> Node {
        Node::Coordinator { children: children.into(), outputs: Vec::new() }
    }

    /// The root coordinator: feeds in the parts, and returns the times of the products.
    fn simulate(mut top: Node, parts: &[f64], until: f64) -> Vec<f64> {
        let mut parts = parts.iter().map(|&time| Time::new(time)).peekable();
        let mut products = Vec::new();
        loop {
            let t = top.t_next().min(parts.peek().copied().unwrap_or(Time::INFINITY));
            if t.as_f64() > until {
                return products;
            }
            if top.t_next() == t && top.star(t) {
                products.push(t.as_f64());
            }
            top.input(parts.next_if_eq(&t).is_some(), t);
        }
    }

    #[test]
    fn a_simulator_from_scratch_agrees_with_both_engines() -> Fallible {
        let gap = devs::Value::parse("discrete_uniform(1, 5)");
        let stage = |service| Node::Simulator { stage: Stage::idle(service), t_last: Time::ZERO };
        for engine in [Engine::Flat, Engine::Nested] {
            let random =
                nested().with_engine(engine).with_parameter("gap", gap.clone()).with_until(1000);
            let parts = times(WORKSHOP, &random, "supply.out")?;
            let expected = times(WORKSHOP, &random, "line.weld.out")?;
            assert!(expected.len() > 100);
            let deep = row([row([stage(2.0)]), row([row([stage(4.0)])])]);
            for top in [row([stage(2.0), stage(4.0)]), deep] {
                assert_eq!(simulate(top, &parts, 1000.0), expected);
            }
        }
        Ok(())
    }
}
