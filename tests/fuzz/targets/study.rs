//! Checks a study file, and runs it in every way with a tiny budget.

use devs::Experiment;
use devs::opt::{ComparePlan, Design, Driver, ProcedureKind, SolverType};
use devs::report::Report;
use devs::study::{Error, Study};

use super::{accepted, folder, seeds, show};

pub(super) fn run(input: &[u8]) {
    if !folder::is_confined(input) {
        return;
    }
    let Some(study) = accepted(Study::open(folder::save("input.toml", input))) else { return };
    let Some(warnings) = accepted(study.check()) else { return };
    show(warnings);
    let short = Experiment::new().with_warmup(0).with_until(3).with_step_limit(200);
    let study = study.with_experiment(short);
    // A formula is cheap enough for a solver to get past its opening.
    let has_model = input.windows(5).any(|word| word == b"model");
    let budget = if has_model { 12 } else { 120 };
    let tiny = |driver: Driver| driver.with_threads(1).with_budget(budget).with_confirm(2);
    report(study.optimize_with(tiny));
    report(study.select_with(tiny));
    report(study.compare_with(&ComparePlan::new().with_replications(2), tiny));
    report(study.sweep_with(Design::default().with_replications(2), tiny));
}

fn report<T>(result: Result<T, Error>)
where
    for<'a> Report: From<&'a T>,
{
    show(accepted(result).map(|result| Report::from(&result).to_html()));
}

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let mut all = seeds::toml();
    all.retain(|text| text.contains("minimize") || text.contains("maximize"));
    let bowl = "minimize = '(x - 2)^2 + y + normal(0, 0.1)'\n";
    let variables = "variables.x = { min = -1.0, max = 5.0, start = 0.5 }\n\
                     variables.y = { min = 0, max = 4, start = 1 }\n";
    for solver in SolverType::all() {
        let head = format!("{bowl}{variables}solver.name = '{}'\n", solver.name());
        all.push(format!("{head}constraints = ['x + 2 * y <= 6']\n"));
        all.extend(solver.options().iter().map(|it| format!("{head}solver.{} = 2\n", it.name())));
    }
    all.push(format!("minimize = 'sqrt(x) + uniform(0, y)'\n{variables}on_failure = 'continue'\n"));
    for procedure in ProcedureKind::all() {
        let scenarios = "scenarios = { a = { x = 1, y = 0 }, b = { x = 2, y = 3 } }";
        let name = procedure.name();
        all.push(format!(
            "{bowl}{scenarios}\nprocedure = '{name}'\ndelta = 0.5\nfirst_stage = 5\n"
        ));
    }
    seeds::bytes(all.iter().map(|text| text.replace("../models/", "")))
}
