//! Reading a whole array of ports, whether it is short or long.

use devs_core::*;
use serde::Serialize;

use crate::parts::{both_engines, every_way};

/// Sends its number once, at a time.
#[derive(Clone, Serialize)]
struct Shot(Time, usize);
ports!(Shot { out OUT: usize });

impl Atomic for Shot {
    fn time_advance(&self) -> Time {
        self.0
    }
    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::OUT, self.1);
    }
    fn internal(&mut self, _: &mut Context<Self>) {
        self.0 = Time::INFINITY;
    }
    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
}

#[derive(Clone, Serialize)]
struct Panel {
    width: usize,
    bags: Vec<Vec<(usize, usize)>>,
}
ports!(Panel { in OTHER: usize; in IN[|panel| panel.width]: usize });

impl Atomic for Panel {
    fn time_advance(&self) -> Time {
        Time::INFINITY
    }
    fn output(&self, _: &mut Outputs<Self>) {}
    fn internal(&mut self, _: &mut Context<Self>) {}
    fn external(&mut self, _: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
        let bag: Vec<_> = x.across(Self::IN).map(|(port, &value)| (port, value)).collect();
        let on = |port| x.get(Self::IN.at(port)).map(move |&value| (port, value));
        assert_eq!(bag, (0..self.width).flat_map(on).collect::<Vec<_>>());
        self.bags.push(bag);
    }
}

/// The bags that the second of two panels gets from shots, each at a time to a port of both.
fn bags(
    width: usize,
    shots: &[(i32, Option<usize>)],
    way: &Experiment,
) -> Vec<Vec<(usize, usize)>> {
    let mut model = Coupled::new("model");
    let panels = ["first", "second"].map(|name| model.add(name, Panel { width, bags: Vec::new() }));
    for (number, &(time, port)) in shots.iter().enumerate() {
        let shot = model.add(format!("shot{number}"), Shot(time.into(), number));
        let port = port.map_or(Panel::OTHER, |port| Panel::IN.at(port));
        for panel in panels {
            model.connect(shot.port(Shot::OUT), panel.port(port));
        }
    }
    let mut root = RootCoordinator::new(model, way).unwrap();
    root.run().unwrap();
    root.state::<Panel>("second").unwrap().bags.clone()
}

#[test]
fn values_come_in_the_order_of_their_ports_and_only_once() {
    for width in [3, 30, 31, 500] {
        let last = width - 1;
        let together = [(1, Some(last)), (1, Some(last)), (1, Some(last)), (1, None), (1, Some(0))];
        for way in both_engines(Formalism::Parallel) {
            assert_eq!(bags(width, &together, &way), [[(0, 4), (last, 0), (last, 1), (last, 2)]]);
        }
        let apart = [(1, Some(last)), (2, None), (3, Some(1)), (4, Some(last))];
        for way in every_way() {
            let expected = [vec![(last, 0)], vec![], vec![(1, 2)], vec![(last, 3)]];
            assert_eq!(bags(width, &apart, &way), expected);
        }
    }
}
