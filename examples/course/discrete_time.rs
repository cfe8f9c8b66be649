//! Discrete time and cellular automata.

use devs::Harness;
use devs::models::cellular::{Automaton, Grid};

use crate::Fallible;

// ANCHOR: triangle
pub(crate) fn run() -> Fallible {
    let line = Automaton::elementary(Grid::new(33, 1)?, 90)?.with_cell(16, 0, true)?;
    let mut line = Harness::new(line)?;
    for generation in 0..16 {
        let cells = line.run_until(generation)?.state();
        let draw = |x| if cells.cell(x, 0) == Some(true) { '#' } else { ' ' };
        println!("{}", (0..33).map(draw).collect::<String>());
    }
    Ok(())
}
// ANCHOR_END: triangle

#[cfg(test)]
mod solutions {
    use devs::Experiment;

    use super::*;
    use crate::watch::emitted;

    #[test]
    fn the_amount_follows_a_geometric_series() -> Fallible {
        for (kept, day_of_95_percent) in [(0.5_f64, 5.0), (0.8, 14.0)] {
            let experiment = Experiment::new().with_parameter("kept", kept).with_until(20);
            let limit = 100.0 / (1.0 - kept);
            let mut first = None;
            for (day, amount) in emitted(include_str!("medicine.toml"), &experiment, "body.out")? {
                let amount: f64 = amount.parse()?;
                assert!((amount - limit * (1.0 - kept.powf(day))).abs() < 1e-9);
                first = first.or((amount >= 0.95 * limit).then_some(day));
            }
            assert_eq!(first, Some(day_of_95_percent));
        }
        Ok(())
    }

    #[test]
    fn rule_90_doubles_its_population_for_each_binary_one() -> Fallible {
        let line = Automaton::elementary(Grid::new(257, 1)?, 90)?.with_cell(128, 0, true)?;
        let mut line = Harness::new(line)?;
        for generation in 0..128_u32 {
            let population = line.run_until(f64::from(generation))?.state().population();
            assert_eq!(population, 1 << generation.count_ones());
        }
        Ok(())
    }

    #[test]
    fn traffic_is_limited_by_cars_or_by_gaps() -> Fallible {
        for density in [0.1, 0.3, 0.5, 0.7, 0.9] {
            let road = Automaton::elementary(Grid::new(100, 1)?, 184)?.with_density(density)?;
            let mut road = Harness::new(road)?;
            let cars = road.state().population();
            let settled = road.run_until(50)?.state();
            let has_car = |x: usize| settled.cell(x % 100, 0) == Some(true);
            let moving = (0..100).filter(|&x| has_car(x) && !has_car(x + 1)).count();
            assert_eq!(moving, cars.min(100 - cars));
            assert_eq!(settled.population(), cars);
        }
        Ok(())
    }
}
