//! Going on from the answer of a search that has ended.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use devs_opt::{Driver, Journal};

use super::{for_every_solver, kinds_of_problem};
use crate::{noisy, squares};

fn bowl(x: &[f64]) -> f64 {
    squares(x, &[6.0, 3.0, 7.0])
}

#[test]
fn an_extension_simulates_no_more_than_itself_and_needs_no_journal() {
    for_every_solver(|solver| {
        for (problem, sigma) in kinds_of_problem(solver).iter().zip([1.0, 0.0, 1.0, 1.0]) {
            let (folder, calls) = (tempfile::tempdir().unwrap(), Arc::new(AtomicU64::new(0)));
            let driver = |extensions: &[u64]| {
                let calls = calls.clone();
                let counted = move |x: &[f64]| {
                    calls.fetch_add(1, Relaxed);
                    bowl(x)
                };
                let driver = Driver::new(noisy(counted, sigma)).with_budget(200).with_confirm(0);
                extensions.iter().copied().fold(driver, Driver::with_extension)
            };
            let (all, mut taken) = ([1, 150, 7, 40], 0);
            for extensions in (0..=all.len()).map(|count| &all[..count]) {
                let unbroken = driver(extensions).optimize(problem, solver).unwrap();
                assert_eq!(calls.swap(0, Relaxed), unbroken.replications());
                assert_eq!(unbroken.budget(), 200 + extensions.iter().sum::<u64>());
                assert!(unbroken.replications() <= unbroken.budget());

                let journal = Journal::new(folder.path().join("j"));
                let resumed = driver(extensions).with_journal(journal).optimize(problem, solver);
                assert!(resumed.unwrap() == unbroken, "after {extensions:?}");
                assert_eq!(calls.swap(0, Relaxed), unbroken.replications() - taken);
                taken = unbroken.replications();
            }
        }
    });
}

#[test]
fn an_extension_improves_on_a_short_search_and_without_noise_never_loses() {
    for_every_solver(|solver| {
        let problem = &kinds_of_problem(solver)[0];
        let cost = |sigma, seed, budget, extension| {
            let driver = Driver::new(noisy(bowl, sigma)).with_seed(seed).with_budget(budget);
            bowl(driver.with_extension(extension).optimize(problem, solver).unwrap().x().numbers())
        };
        // Sixty times the budget should do far more than halve the shortfall.
        let total = |extension| (0..5).map(|seed| cost(1.0, seed, 20, extension)).sum::<f64>();
        assert!(total(1200) < 0.5 * total(0), "{} against {}", total(1200), total(0));
        for extension in [3, 30, 100] {
            assert!(cost(0.0, 1, 150, extension) <= cost(0.0, 1, 150, 0), "with {extension}");
        }
    });
}

#[test]
fn a_sample_path_can_be_extended() {
    for_every_solver(|solver| {
        let driver = Driver::new(noisy(bowl, 1.0)).with_budget(100).with_sample_path(5);
        let answer = driver.with_extension(303).optimize(&kinds_of_problem(solver)[0], solver);
        assert!((101..=403).contains(&answer.unwrap().replications()));
    });
}
