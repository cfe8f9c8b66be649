//! The book's course. `cargo run --example course -- LESSON` runs a lesson's model, and
//! `cargo test --example course LESSON` checks the solutions of its exercises.

mod abstract_simulator;
mod atomic;
mod coupled;
mod discrete_time;
mod events_and_processes;
mod experiments;
mod input_modelling;
mod optimisation;
mod output_analysis;
mod pictures;
mod queues;
mod random_numbers;
mod selection;
mod simultaneous_events;
mod toolroom;
mod watch;

use std::error::Error;
use std::process::ExitCode;

type Fallible<T = ()> = Result<T, Box<dyn Error>>;

/// A lesson's name, which is also its module's, and its program.
type Lesson = (&'static str, fn() -> Fallible);

const LESSONS: &[Lesson] = &[
    // How models work.
    ("discrete_time", discrete_time::run),
    ("events_and_processes", events_and_processes::run),
    ("atomic", atomic::run),
    ("coupled", coupled::run),
    ("simultaneous_events", simultaneous_events::run),
    ("abstract_simulator", abstract_simulator::run),
    ("queues", queues::run),
    // How to experiment with them.
    ("input_modelling", input_modelling::run),
    ("random_numbers", random_numbers::run),
    ("output_analysis", output_analysis::run),
    ("experiments", experiments::run),
    ("selection", selection::run),
    ("optimisation", optimisation::run),
    // Not a lesson: draws the plots of those six.
    ("pictures", pictures::run),
];

fn main() -> ExitCode {
    let asked = std::env::args().nth(1).unwrap_or_default().replace('-', "_");
    let Some((_, run)) = LESSONS.iter().find(|(name, _)| *name == asked) else {
        let names: Vec<_> = LESSONS.iter().map(|(name, _)| *name).collect();
        eprintln!("name one of the lessons: {}", names.join(", "));
        return ExitCode::from(2);
    };
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
