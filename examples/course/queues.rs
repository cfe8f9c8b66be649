//! Queues and resources, against queueing theory.

use devs::Experiment;
use devs::models::ModelFile;
use devs::opt::{Driver, Point, Simulation};

use crate::Fallible;

const DESK: &str = include_str!("desk.toml");

/// The means of some measures over ten replications, each with its 95% half-width.
fn estimate<const N: usize>(
    text: &str,
    settings: &[(&str, &str)],
    measures: [&str; N],
) -> Fallible<[(f64, f64); N]> {
    let experiment = settings.iter().fold(Experiment::new(), |experiment, (name, value)| {
        experiment.with_parameter(*name, devs::Value::parse(value))
    });
    let model = ModelFile::parse("queue.toml", text)?.model();
    let summary =
        Driver::new(Simulation::new(model, experiment)).replicate(&Point::default(), 10)?;
    let mut found = [(0.0, 0.0); N];
    for (found, name) in found.iter_mut().zip(measures) {
        let both = summary.measure(name).and_then(|m| m.mean().zip(m.half_width()));
        *found = both.ok_or_else(|| format!("`{name}` has no estimate"))?;
    }
    Ok(found)
}

/// The mean wait in M/G/1. `variability` is the service time's variance over its squared mean.
fn pollaczek_khinchine(rate: f64, service: f64, variability: f64) -> f64 {
    let load = rate * service;
    service * load / (1.0 - load) * (1.0 + variability) / 2.0
}

pub(crate) fn run() -> Fallible {
    println!("load  simulated wait  theory");
    for rate in [0.25, 0.5, 0.75, 0.9] {
        let [(wait, half_width)] = estimate(DESK, &[("rate", &rate.to_string())], ["desk.wait"])?;
        let theory = pollaczek_khinchine(rate, 1.0, 1.0);
        println!("{rate:<4}  {wait:>6.2} ± {half_width:<5.2}  {theory:.2}");
    }
    Ok(())
}

#[cfg(test)]
mod solutions {
    use super::*;

    /// Two half-widths are 4.5 standard errors, which t with 9 degrees exceeds once in 700 times.
    #[track_caller]
    fn assert_near((mean, half_width): (f64, f64), exact: f64) {
        assert!(half_width < 0.15 * exact, "± {half_width} is too wide to test {exact}");
        assert!((mean - exact).abs() < 2.0 * half_width, "{mean} ± {half_width} is not {exact}");
    }

    #[test]
    fn a_constant_service_halves_the_wait() -> Fallible {
        for (service, variability, wait) in [("exponential(1)", 1.0, 3.0), ("1", 0.0, 1.5)] {
            assert_eq!(pollaczek_khinchine(0.75, 1.0, variability), wait);
            let measures = ["desk.wait", "desk.queue_length", "desk.utilization"];
            let found = estimate(DESK, &[("service", service)], measures)?;
            for (found, exact) in found.into_iter().zip([wait, 0.75 * wait, 0.75]) {
                assert_near(found, exact);
            }
        }
        Ok(())
    }

    #[test]
    fn a_shared_queue_waits_least_and_a_fast_server_is_quickest() -> Fallible {
        let options: [(&[_], _, _); 3] = [
            (&[("rate", "0.5")], 1.0, 2.0),
            (&[("rate", "1"), ("servers", "2")], 1.0 / 3.0, 4.0 / 3.0),
            (&[("rate", "1"), ("service", "exponential(0.5)")], 0.5, 1.0),
        ];
        for (settings, wait, total) in options {
            let found = estimate(DESK, settings, ["desk.wait", "exit.time_in_system"])?;
            assert_near(found[0], wait);
            assert_near(found[1], total);
        }
        Ok(())
    }

    #[test]
    fn a_third_berth_gains_nothing() -> Fallible {
        let harbour = include_str!("harbour.toml");
        let stay = |text, berths| estimate(text, &[("berths", berths)], ["sea.time_in_system"]);
        assert_near(stay(harbour, "1")?[0], 7.5);
        assert_near(stay(harbour, "2")?[0], 4.0);
        // The same ships leave at the same times, so a short run is enough.
        let short = harbour.replace("until = 8400", "until = 800");
        assert!((stay(&short, "2")?[0].0 - stay(&short, "3")?[0].0).abs() < 1e-9);
        Ok(())
    }
}
