//! How often `nested-partitions` finds the optimum within the published counts of evaluations.
//!
//! `cargo run --release -p devs-opt --example partitions [RUNS]`

#[path = "partitions/cases.rs"]
mod cases;

use devs_opt::Error;

fn main() -> Result<(), Error> {
    let runs = std::env::args().nth(1).and_then(|runs| runs.parse().ok()).unwrap_or(100);
    println!("| Function | Optimum | Budget | Found, of {runs} | Median evaluations | Most |");
    println!("|---|---|---|---|---|---|");
    for case in cases::cases() {
        let mut counts = case.successes(runs)?;
        counts.sort_unstable();
        let [median, most] = [counts.get(counts.len() / 2), counts.last()]
            .map(|count| count.map_or(String::new(), u64::to_string));
        let optimum: Vec<String> = case.optimum.iter().map(f64::to_string).collect();
        let (name, optimum, budget) = (case.name, optimum.join(", "), case.published);
        println!("| {name} | {optimum} | {budget} | {} | {median} | {most} |", counts.len());
    }
    Ok(())
}
