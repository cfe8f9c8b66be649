//! How often each kind of 95% interval holds the true value, as a Markdown table.
//!
//! `cargo run --release -p devs-opt --example coverage [EXPERIMENTS [WORD]]` repeats each case whose
//! name has that word.

mod cases;
mod queue;

fn main() {
    let mut arguments = std::env::args().skip(1);
    let experiments = arguments.next().map_or(1000, |text| text.parse().expect("give a count"));
    let word = arguments.next().unwrap_or_default();
    println!("| Case | Covers | Warns | Covers when it does not warn |\n|---|---|---|---|");
    for (name, case) in cases::ALL.iter().filter(|(name, _)| name.contains(&word)) {
        let trials: Vec<cases::Verdict> = (1..=experiments).map(case).collect();
        let share = |part: usize, whole: usize| match whole {
            0 => "-".to_owned(),
            _ => format!("{:.1}%", 100.0 * part as f64 / whole as f64),
        };
        let covers = trials.iter().filter(|trial| trial.covers).count();
        let warns = trials.iter().filter(|trial| trial.warns).count();
        let quiet = trials.iter().filter(|trial| trial.covers && !trial.warns).count();
        let all = trials.len();
        let shares = [share(covers, all), share(warns, all), share(quiet, all - warns)];
        println!("| {name} | {} |", shares.join(" | "));
    }
}
