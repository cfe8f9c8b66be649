//! Atomic DEVS: a microwave oven.

use devs::{Atomic, Context, Harness, Inputs, Outputs, Time, ports};
use serde::Serialize;

use crate::Fallible;

// ANCHOR: oven
#[derive(Clone, Serialize)]
struct Oven {
    is_open: bool,
    left: Time,
}

ports!(Oven { in TIME: Time; in DOOR: bool; out DING: () });

impl Atomic for Oven {
    fn time_advance(&self) -> Time {
        if self.is_open || self.left == Time::ZERO { Time::INFINITY } else { self.left }
    }
    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::DING, ());
    }
    fn internal(&mut self, _: &mut Context<Self>) {
        self.left = Time::ZERO;
    }
    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
        if self.time_advance().is_finite() {
            self.left -= elapsed;
        }
        x.get(Self::TIME).for_each(|&more| self.left += more);
        x.get(Self::DOOR).for_each(|&is_open| self.is_open = is_open);
    }
}
// ANCHOR_END: oven

// ANCHOR: lunch
fn lunch() -> Fallible<Harness<Oven>> {
    let mut oven = Harness::new(Oven { is_open: false, left: Time::ZERO })?;
    oven.inject(10, Oven::TIME, Time::new(60.0))?;
    oven.inject(30, Oven::DOOR, true)?.inject(45, Oven::DOOR, false)?;
    Ok(oven)
}
// ANCHOR_END: lunch

pub(crate) fn run() -> Fallible {
    let mut oven = lunch()?;
    for time in [0, 10, 30, 45, 85] {
        let Oven { is_open, left } = *oven.run_until(time)?.state();
        let (next, dings) = (oven.t_next(), oven.take_outputs(Oven::DING).len());
        println!("t = {time}: open = {is_open}, left = {left}, next = {next}, dings = {dings}");
    }
    Ok(())
}

#[cfg(test)]
mod solutions {
    use devs::Experiment;

    use super::*;
    use crate::watch::times;

    #[test]
    fn the_oven_and_its_table_ring_at_85() -> Fallible {
        assert_eq!(lunch()?.run_until(200)?.take_outputs(Oven::DING), [(85.0, ())]);
        assert_eq!(times(include_str!("microwave.toml"), &Experiment::new(), "oven.ding")?, [85.0]);
        Ok(())
    }

    #[test]
    fn thirty_more_seconds_ring_at_115() -> Fallible {
        let mut oven = lunch()?;
        oven.inject(70, Oven::TIME, Time::new(30.0))?;
        for (time, left) in [(10, 60.0), (30, 40.0), (45, 40.0), (70, 45.0), (80, 45.0)] {
            assert_eq!(oven.run_until(time)?.state().left, Time::new(left));
        }
        assert_eq!(oven.run_until(200)?.take_outputs(Oven::DING), [(115.0, ())]);
        Ok(())
    }

    // ANCHOR: debouncer
    #[derive(Clone, Serialize)]
    struct Debouncer {
        pending: Option<bool>,
    }

    ports!(Debouncer { in RAW: bool; out STEADY: bool });

    impl Atomic for Debouncer {
        fn time_advance(&self) -> Time {
            if self.pending.is_some() { Time::new(5.0) } else { Time::INFINITY }
        }
        fn output(&self, y: &mut Outputs<Self>) {
            self.pending.into_iter().for_each(|value| y.send(Self::STEADY, value));
        }
        fn internal(&mut self, _: &mut Context<Self>) {
            self.pending = None;
        }
        fn external(&mut self, _: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
            self.pending = x.get(Self::RAW).last().copied();
        }
    }
    // ANCHOR_END: debouncer

    #[test]
    fn the_debouncer_passes_only_values_that_last() -> Fallible {
        let mut switch = Harness::new(Debouncer { pending: None })?;
        for (time, value) in
            [(1, true), (2, false), (4, true), (20, false), (24, true), (27, false)]
        {
            switch.inject(time, Debouncer::RAW, value)?;
        }
        let steady = switch.run_until(100)?.take_outputs(Debouncer::STEADY);
        assert_eq!(steady, [(9.0, true), (32.0, false)]);
        Ok(())
    }

    #[derive(Clone, Serialize)]
    struct Ball {
        flight: f64,
    }

    ports!(Ball { out BOUNCE: () });

    impl Atomic for Ball {
        fn time_advance(&self) -> Time {
            Time::new(self.flight)
        }
        fn output(&self, y: &mut Outputs<Self>) {
            y.send(Self::BOUNCE, ());
        }
        fn internal(&mut self, _: &mut Context<Self>) {
            self.flight /= 2.0;
        }
        fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
    }

    #[test]
    fn the_ball_never_gets_past_two() -> Fallible {
        let experiment = Experiment::new().with_instant_limit(100);
        let mut ball = Harness::with_experiment(Ball { flight: 1.0 }, &experiment)?;
        assert!(ball.run_until(3).is_err());
        let mut bounces: Vec<f64> = ball.transitions().iter().map(|&(time, _)| time).collect();
        bounces.dedup();
        assert_eq!(bounces[..3], [1.0, 1.5, 1.75]);
        // 2⁻³⁰ is the last flight that rounds to a tick, and each is off by half a tick at most.
        assert_eq!(bounces.len(), 31);
        assert!((bounces[30] - 2.0).abs() < 17e-9);
        Ok(())
    }
}
