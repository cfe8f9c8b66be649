//! Resumes from a journal. The input's first byte picks the work, and whether the checksums are
//! put right, without which hardly any change would get past them.

use std::fs;
use std::path::Path;

use devs::opt::analysis::RunPlan;
use devs::opt::{Auto, Driver, Error, Function, Journal, Point, Problem, Simulation, Variable};
use devs::report::Report;
use devs::{Experiment, Model};
use twox_hash::XxHash3_64;

use super::{accepted, folder, show};

const SEAL: &str = r#","sum":""#;
type Work = fn(&Path) -> Result<(), Error>;
const WORKS: [Work; 3] = [
    search,
    |path| simulate(path, &RunPlan::new(3)),
    |path| simulate(path, &RunPlan::new(2).with_steady_state(true)),
];

thread_local! {
    static BANK: Model = devs::models::builtin("bank").unwrap();
}

pub(super) fn run(input: &[u8]) {
    let Some((&choice, text)) = input.split_first() else { return };
    let before = if choice % 2 == 0 { resealed(text) } else { text.to_vec() };
    let path = folder::save("input.journal", &before);
    let result = WORKS[usize::from(choice / 2) % WORKS.len()](&path);
    if let Err(Error::Invalid(error)) = &result
        && error.starts_with("the journal")
    {
        assert!(fs::read(&path).unwrap() == before, "the file was changed, yet: {error}");
    }
    accepted(result);
}

fn resealed(text: &[u8]) -> Vec<u8> {
    let reseal = |line: &[u8]| match line.windows(SEAL.len()).rposition(|it| it == SEAL.as_bytes())
    {
        Some(end) if line.ends_with(b"\n") => {
            let seal = format!("{SEAL}{:016x}\"}}\n", XxHash3_64::oneshot(&line[..end]));
            [&line[..end], seal.as_bytes()].concat()
        }
        _ => line.to_vec(),
    };
    text.split_inclusive(|&byte| byte == b'\n').flat_map(reseal).collect()
}

fn search(path: &Path) -> Result<(), Error> {
    let bowl = Function::measuring(["cost", "rare"], |trial| {
        let noise = trial.stream("noise").uniform();
        Ok([Some(trial.point().numbers()[0].powi(2) + noise), (noise < 0.5).then_some(1.0)])
    });
    let problem =
        Problem::minimize("cost").with_variable(Variable::continuous("x").with_bounds(-2.0, 3.0));
    let driver = Driver::new(bowl).with_threads(1).with_budget(12).with_confirm(3);
    let answer = driver.with_journal(Journal::new(path)).optimize(&problem, &Auto::new())?;
    show(serde_json::to_string(&answer));
    Ok(())
}

fn simulate(path: &Path, plan: &RunPlan) -> Result<(), Error> {
    let short = Experiment::new().with_warmup(0).with_until(20);
    let driver = Driver::new(Simulation::new(BANK.with(Model::clone), short)).with_threads(1);
    let runs = driver.with_journal(Journal::new(path)).run(&Point::default(), plan)?;
    show([Report::from(&runs).to_html()]);
    Ok(())
}

/// Keeps a few of a steady-state run's slices, which would fill a megabyte.
fn shortened(journal: &str) -> String {
    let shorten = |line: &str| {
        let mut record: serde_json::Value = serde_json::from_str(line).unwrap();
        if let Some(slices) = record.get_mut("slices") {
            slices["count"] = 10.into();
            let tracks = slices["tracks"].as_array_mut().unwrap();
            tracks.truncate(2);
            for track in tracks {
                track["totals"].as_array_mut().unwrap().truncate(11);
            }
        }
        format!("{record}\n")
    };
    journal.lines().map(shorten).collect()
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    for (number, work) in (0..).zip(WORKS) {
        let path = folder::save("input.journal", b"");
        work(&path).unwrap();
        let whole = fs::read(path).unwrap();
        assert!(resealed(&whole) == whole, "the harness seals lines as a journal does");
        let whole = resealed(shortened(str::from_utf8(&whole).unwrap()).as_bytes());
        all.extend([2 * number, 2 * number + 1].map(|choice| [&[choice], &whole[..]].concat()));
    }
    all
}
