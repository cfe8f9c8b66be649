//! Runs the benchmark models on devs, on its peers and as hand-written loops, checks that their
//! counts agree, and prints the ratios.

mod case_studies;
mod hand;
mod life;
mod nexosim_models;
mod ours;
mod replications;
mod selection;
mod trial;
mod work;
mod xdevs_models;

use std::process::ExitCode;

use clap::Parser;

use crate::trial::{Contender, Fallible, Trial};
use crate::work::{Kind, Work};

#[derive(Parser)]
#[command(about)]
struct Options {
    /// Run only the workloads whose names contain this
    filter: Option<String>,
    /// Runs of each contender, taken in turn; the quickest counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Use small sizes: this checks that the counts agree, and its times mean nothing
    #[arg(long)]
    check: bool,
    /// Leave out NeXosim, which takes most of the time and up to 4 GB
    #[arg(long)]
    no_nexosim: bool,
    #[arg(long, hide = true)]
    trial: Option<String>,
}

/// A contender that takes longer than this runs once, since noise hardly moves its ratio.
const SLOW_SECONDS: f64 = 4.0;

fn workloads(is_small: bool) -> Vec<(Work, Vec<Contender>)> {
    use Contender::{Blocks, Classic, Devs, Hand, Nexosim, Observed, Traced, Xdevs};
    let shrink = |size: usize, by: usize| if is_small { size / by } else { size };
    let stone = |kind, size| (Work::Devstone { kind, size: shrink(size, 5) }, vec![Devs, Xdevs]);
    let ring = |stations, until| Work::Ring { stations: shrink(stations, 100), until };
    vec![
        stone(Kind::Hi, 200),
        stone(Kind::Ho, 200),
        stone(Kind::HoMod, 30),
        stone(Kind::Li, 400),
        (
            Work::Mm1 { customers: shrink(5_000_000, 100) as u64 },
            vec![Devs, Blocks, Hand, Xdevs, Nexosim],
        ),
        // A trace prints the whole queue at each step, so it gets a shorter run.
        (
            Work::Mm1 { customers: shrink(500_000, 100) as u64 },
            vec![Devs, Classic, Observed, Traced],
        ),
        (ring(10_000, 50), vec![Devs, Classic, Observed, Traced]),
        // Each step of xdevs visits every station, so it gets a short run of its own.
        (ring(10_000, 2), vec![Devs, Xdevs]),
        (ring(10_000, 500), vec![Devs, Hand, Nexosim]),
        (ring(1_000_000, 5), vec![Devs, Hand, Nexosim]),
    ]
}

fn includes_building(work: Work) -> bool {
    matches!(work, Work::Devstone { kind: Kind::Li, .. })
}

fn title(work: Work) -> String {
    let name = match work {
        Work::Devstone { kind, size } => format!("DEVStone {} {size} × {size}", kind.name()),
        Work::Mm1 { customers } => format!("mm1, {customers} customers"),
        Work::Ring { stations, until } => format!("ring, {stations} stations to t = {until}"),
    };
    if includes_building(work) { format!("{name}, with building") } else { name }
}

/// Prints one workload's rows. The first contender is devs.
fn compare(work: Work, contenders: &[Contender], rounds: u32) -> Fallible<()> {
    let time = |trial: &Trial| {
        trial.seconds.run + if includes_building(work) { trial.seconds.build } else { 0.0 }
    };
    let mut best: Vec<Trial> = Vec::new();
    for _ in 0..rounds {
        for (position, &contender) in contenders.iter().enumerate() {
            if best.get(position).is_some_and(|best| time(best) > SLOW_SECONDS) {
                continue;
            }
            let trial = Trial::in_child(contender, work)?;
            if let Some(ours) = best.first().filter(|ours| ours.counts != trial.counts) {
                let (name, theirs, ours) = (contender.name(), trial.counts, ours.counts);
                return Err(format!("{name} counted {theirs:?}, but devs {ours:?}").into());
            }
            match best.get_mut(position) {
                None => best.push(trial),
                Some(best) if time(&trial) < time(best) => *best = trial,
                Some(_) => {}
            }
        }
    }
    println!("\n{}\n  all agree: {:?}", title(work), best[0].counts);
    for (contender, trial) in contenders.iter().zip(&best) {
        let speed = time(trial) / time(&best[0]);
        let verdict = match contender {
            Contender::Devs => String::new(),
            Contender::Blocks => format!("  {speed:.2} times the time of the bare models"),
            Contender::Classic | Contender::Observed | Contender::Traced => {
                format!("  {speed:.2} times the time of a plain run")
            }
            _ if speed >= 1.0 => format!("  devs is {speed:.2} times as fast"),
            _ => format!("  devs takes {:.2} times as long", 1.0 / speed),
        };
        let memory = trial.peak_megabytes.map_or("?".to_owned(), |size| format!("{size:.0}"));
        println!("  {:<10}{:>9.4} s{memory:>6} MB{verdict}", contender.name(), time(trial));
    }
    Ok(())
}

fn run(options: &Options) -> Fallible<()> {
    if let Some(request) = &options.trial {
        println!("{}", Trial::answer(request)?);
        return Ok(());
    }
    let rounds = if options.check { 1 } else { options.rounds };
    let is_wanted = |name: &str| options.filter.as_ref().is_none_or(|part| name.contains(part));
    for (work, mut contenders) in workloads(options.check) {
        contenders.retain(|&contender| contender != Contender::Nexosim || !options.no_nexosim);
        if is_wanted(&title(work)) {
            compare(work, &contenders, rounds)?;
        }
    }
    for name in ["fuel", "fleet"].into_iter().filter(|name| is_wanted(name)) {
        case_studies::report(name, rounds)?;
    }
    if is_wanted("Life") {
        life::report(if options.check { 70 } else { 1000 }, rounds)?;
    }
    if is_wanted("selection") {
        selection::report(if options.check { 20 } else { 1000 }, rounds)?;
    }
    if is_wanted("replications") {
        replications::report(rounds, if options.check { 100 } else { 1 })?;
    }
    Ok(())
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
