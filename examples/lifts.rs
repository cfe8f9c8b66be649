//! A bank of lifts in the morning rush: own messages, two levels of coupling and two parameters.
//!
//! Riders come to the lobby, and a lift holds its doors a while so that more can board. How many
//! lifts should there be, and how long should they hold?
//!
//! ```sh
//! cargo run --release --example lifts -- run --set lifts=3
//! cargo run --release --example lifts -- view --until 300 -o lifts.html
//! cargo run --release --example lifts -- optimize examples/studies/lifts.toml
//! ```

use std::collections::VecDeque;
use std::process::ExitCode;

use devs::models::Distribution;
use devs::{Atomic, Context, Coupled, Experiment, Inputs, Model, Outputs, Parameter, Time, ports};
use serde::Serialize;

const PLACES: usize = 8;
const SECONDS_PER_FLOOR: f64 = 2.0;
const SECONDS_PER_STOP: f64 = 10.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
struct Rider {
    floor: u32,
    came: Time,
}

/// Those who leave the lobby in one lift.
#[derive(Clone, Serialize)]
struct Load(Vec<Rider>);

#[derive(Clone, Serialize)]
struct Lobby {
    gap: Distribution,
    floor: Distribution,
    left: Time,
    next: Rider,
}

ports!(Lobby { out RIDER: Rider; stream GAP; stream FLOOR });

impl Atomic for Lobby {
    fn init(&mut self, cx: &mut Context<Self>) {
        // ANCHOR: draw
        let gap = self.gap.sample(cx.stream(Self::GAP));
        self.left = cx.duration(gap);
        // ANCHOR_END: draw
        let floor = self.floor.sample(cx.stream(Self::FLOOR)) as u32;
        self.next = Rider { floor, came: cx.now() + self.left };
    }
    fn time_advance(&self) -> Time {
        self.left
    }
    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::RIDER, self.next);
    }
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.init(cx);
    }
    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
}

/// Loads the lift that has been idle longest, and sends it off when it is full or has held enough.
#[derive(Clone, Serialize)]
struct Dispatcher {
    lifts: usize,
    hold: Time,
    left: Time,
    idle: VecDeque<usize>,
    waiting: Vec<Rider>,
}

// ANCHOR: arrays
ports!(Dispatcher {
    in RIDER: Rider;
    in BACK[|dispatcher| dispatcher.lifts]: ();
    out LOAD[|dispatcher| dispatcher.lifts]: Load;
    /// Seconds from coming to the lobby to leaving it.
    spread WAIT;
    count TRIPS;
});
// ANCHOR_END: arrays

impl Dispatcher {
    fn new(lifts: usize, hold: Time) -> Dispatcher {
        let idle = (0..lifts).collect();
        Dispatcher { lifts, hold, left: Time::INFINITY, idle, waiting: Vec::new() }
    }

    fn boarding(&self) -> usize {
        self.waiting.len().min(PLACES)
    }

    /// Starts to hold the doors, unless they are held already.
    fn set_departure(&mut self) {
        self.left = match self.boarding() {
            _ if self.idle.is_empty() => Time::INFINITY,
            0 => Time::INFINITY,
            PLACES => Time::ZERO,
            _ => self.left.min(self.hold),
        };
    }
}

impl Atomic for Dispatcher {
    fn time_advance(&self) -> Time {
        self.left
    }
    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::LOAD.at(self.idle[0]), Load(self.waiting[..self.boarding()].to_vec()));
    }
    fn internal(&mut self, cx: &mut Context<Self>) {
        cx.count(Self::TRIPS);
        for rider in self.waiting.drain(..self.boarding()) {
            cx.tally(Self::WAIT, (cx.now() - rider.came).as_f64());
        }
        self.idle.pop_front();
        self.left = Time::INFINITY;
        self.set_departure();
    }
    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
        self.left -= elapsed;
        self.waiting.extend(x.get(Self::RIDER));
        self.idle.extend((0..self.lifts).filter(|&lift| x.has(Self::BACK.at(lift))));
        self.set_departure();
    }
}

#[derive(Clone, Copy, Default, Serialize)]
#[serde(rename_all = "lowercase")]
enum Phase {
    #[default]
    Idle,
    Up,
    Down,
}

#[derive(Clone, Default, Serialize)]
struct Lift {
    phase: Phase,
    floor: u32,
    riders: Vec<Rider>,
}

ports!(Lift { in LOAD: Load; out ARRIVED: Rider; out BACK: (); level BUSY });

impl Lift {
    /// The lowest floor that a rider wants, or else the lobby.
    fn next_stop(&self) -> u32 {
        self.riders.iter().map(|rider| rider.floor).min().unwrap_or(0)
    }
}

impl Atomic for Lift {
    fn time_advance(&self) -> Time {
        let travel = SECONDS_PER_FLOOR * f64::from(self.next_stop().abs_diff(self.floor));
        match self.phase {
            Phase::Idle => Time::INFINITY,
            Phase::Up => Time::new(travel + SECONDS_PER_STOP),
            Phase::Down => Time::new(travel),
        }
    }
    fn output(&self, y: &mut Outputs<Self>) {
        let stop = self.next_stop();
        if stop == 0 {
            y.send(Self::BACK, ());
        }
        for &rider in self.riders.iter().filter(|rider| rider.floor == stop) {
            y.send(Self::ARRIVED, rider);
        }
    }
    fn internal(&mut self, cx: &mut Context<Self>) {
        self.floor = self.next_stop();
        self.riders.retain(|rider| rider.floor != self.floor);
        if self.floor == 0 {
            self.phase = Phase::Idle;
            cx.level(Self::BUSY, 0.0);
        } else if self.riders.is_empty() {
            self.phase = Phase::Down;
        }
    }
    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.riders.extend(x.get(Self::LOAD).flat_map(|load| &load.0));
        self.phase = Phase::Up;
        cx.level(Self::BUSY, 1.0);
    }
}

#[derive(Clone, Serialize)]
struct Offices;

ports!(Offices {
    in RIDER: Rider;
    /// Seconds from coming to the lobby to stepping out.
    tally JOURNEY;
});

impl Atomic for Offices {
    fn time_advance(&self) -> Time {
        Time::INFINITY
    }
    fn output(&self, _: &mut Outputs<Self>) {}
    fn internal(&mut self, _: &mut Context<Self>) {}
    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        for rider in x.get(Self::RIDER) {
            cx.tally(Self::JOURNEY, (cx.now() - rider.came).as_f64());
        }
    }
}

// ANCHOR: bank
struct Bank;

ports!(Bank { in RIDER: Rider; out ARRIVED: Rider });

fn bank(lifts: usize, hold: Time) -> Coupled<Bank> {
    let mut bank = Coupled::with_ports("bank", Bank);
    let dispatcher = bank.add("dispatcher", Dispatcher::new(lifts, hold));
    bank.connect(bank.port(Bank::RIDER), dispatcher.port(Dispatcher::RIDER));
    for i in 0..lifts {
        let lift = bank.add(format!("lift{}", i + 1), Lift::default());
        bank.connect(dispatcher.port(Dispatcher::LOAD.at(i)), lift.port(Lift::LOAD));
        bank.connect(lift.port(Lift::BACK), dispatcher.port(Dispatcher::BACK.at(i)));
        bank.connect(lift.port(Lift::ARRIVED), bank.port(Bank::ARRIVED));
    }
    bank
}
// ANCHOR_END: bank

// ANCHOR: main
fn main() -> ExitCode {
    let model = Model::new("building", |params| {
        let (lifts, hold) = (params.count("lifts")?, Time::new(params.number("hold")?));
        let (gap, floor) =
            (Distribution::exponential(6.0)?, Distribution::discrete_uniform(1, 10)?);

        let mut building = Coupled::new("building");
        let lobby = Lobby { gap, floor, left: Time::ZERO, next: Rider::default() };
        let lobby = building.add("lobby", lobby);
        let bank = building.add("bank", bank(lifts, hold));
        let offices = building.add("offices", Offices);
        building.connect(lobby.port(Lobby::RIDER), bank.port(Bank::RIDER));
        building.connect(bank.port(Bank::ARRIVED), offices.port(Offices::RIDER));
        Ok(building)
    })
    .with_description("A bank of lifts in the morning rush")
    .with_parameter(Parameter::integer("lifts", 3).with_bounds(1, 30))
    .with_parameter(Parameter::number("hold", 5.0).with_bounds(0, 120))
    .with_experiment(
        Experiment::new().with_until(3600).with_time_unit("seconds").with_replications(20),
    );
    devs::cli::main_with(model)
}
// ANCHOR_END: main

#[cfg(test)]
mod tests {
    use devs::RootCoordinator;

    use super::*;

    // ANCHOR: test
    #[test]
    fn two_riders_share_a_lift_and_a_third_waits_for_it() -> Result<(), devs::Error> {
        let mut root = RootCoordinator::new(bank(1, Time::new(5.0)), &Experiment::new())?;
        for (came, floor) in [(0.0, 7), (4.0, 3), (6.0, 1)] {
            root.inject(came, Bank::RIDER, Rider { floor, came: Time::new(came) })?;
        }
        let outcome = root.run()?;

        // It leaves at 5, is back at 53, and holds for 5 again.
        let arrived = root.take_outputs(Bank::ARRIVED)?;
        let stops: Vec<_> = arrived.iter().map(|(at, rider)| (at.as_f64(), rider.floor)).collect();
        assert_eq!(stops, [(21.0, 3), (39.0, 7), (70.0, 1)]);
        assert_eq!(outcome.value("dispatcher.trips"), Some(2.0));
        Ok(())
    }
    // ANCHOR_END: test

    #[test]
    fn a_full_lift_leaves_at_once() -> Result<(), devs::Error> {
        let mut dispatcher = devs::Harness::new(Dispatcher::new(2, Time::new(60.0)))?;
        for _ in 0..=PLACES {
            dispatcher.inject(1.0, Dispatcher::RIDER, Rider::default())?;
        }
        dispatcher.run_until(100.0)?;
        for (lift, left_at, riders) in [(0, 1.0, PLACES), (1, 61.0, 1)] {
            let loads = dispatcher.take_outputs(Dispatcher::LOAD.at(lift));
            assert_eq!((loads.len(), loads[0].0, loads[0].1.0.len()), (1, left_at, riders));
        }
        Ok(())
    }
}
