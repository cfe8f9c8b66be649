//! The report of a designed experiment.

mod plots;
pub(crate) mod words;

use devs_opt::{DesignPoint, Effect, Sweep};

use super::{Report, grouped, percent};

const MOST_ROWS: usize = 150;

impl From<&Sweep> for Report {
    fn from(sweep: &Sweep) -> Report {
        let report = Report::new("Designed experiment", sweep.conclusion())
            .seed(sweep.seed())
            .warnings(sweep.warnings())
            .fact("Design", sweep.design())
            .fact("Points", grouped(sweep.points().len() as u64))
            .fact("Replications of each", grouped(sweep.replications_per_point()))
            .fact("Random numbers", words::streams(sweep))
            .paragraph(format_args!(
                "The design is {}. The response is {}. Each interval holds by itself with {} confidence.",
                sweep.description(),
                sweep.response(),
                percent(sweep.confidence())
            ));
        let report = report.terms(words::fraction(sweep));
        points(metamodel(effects(report, sweep), sweep), sweep)
    }
}

fn effects(report: Report, sweep: &Sweep) -> Report {
    if sweep.effects().is_empty() {
        return report;
    }
    let source = match sweep.is_balanced() {
        true => "averaged over the other factors",
        false => "read from the metamodel with the other factors at their centres",
    };
    let report = report.heading("Effects").paragraph(format_args!(
        "A main effect is the change in the response as a factor goes from low to high, {source}. \
         An interaction is half the change in one factor's effect as another goes from low to high."
    ));
    let shown = words::effects(sweep, MOST_ROWS / 3);
    let width = if shown.iter().all(|effect| effect.aliases().is_empty()) { 3 } else { 4 };
    let row = |effect: &&Effect| {
        [
            effect.name().to_owned(),
            words::levels(sweep, effect),
            effect.estimate().to_string(),
            words::aliases(effect),
        ][..width]
            .to_vec()
    };
    let report = plots::of_effects(sweep).into_iter().fold(report, Report::plot);
    report.table(&["Effect", "Levels", "Size", "Aliases"][..width], shown.iter().map(row))
}

fn metamodel(report: Report, sweep: &Sweep) -> Report {
    let Some(model) = sweep.metamodel() else { return report };
    let report =
        report.heading("Metamodel").code(model.expression()).terms(words::metamodel(sweep));
    let rows = model
        .coefficients()
        .take(MOST_ROWS)
        .map(|(name, size)| [name.to_owned(), size.to_string()]);
    let report = plots::of_metamodel(sweep, model).into_iter().fold(report, Report::plot);
    report.table(&["Term", "Coefficient in coded units, from −1 to 1"], rows)
}

fn points(report: Report, sweep: &Sweep) -> Report {
    let shown = words::points(sweep, MOST_ROWS / 2);
    let heading = match (shown.len(), sweep.points().len()) {
        (some, all) if some < all => format!("The best {some} of {} points", grouped(all as u64)),
        _ => "Points".to_owned(),
    };
    let head: Vec<&str> =
        sweep.best().x().iter().map(|(name, _)| name).chain(["Response"]).collect();
    let row = |point: &&DesignPoint| {
        let note = if point.is_feasible() { "" } else { " (breaks a constraint)" };
        let x = point.x().iter().map(|(_, value)| value.to_string());
        x.chain([format!("{}{note}", point.objective())]).collect::<Vec<_>>()
    };
    report.heading(heading).table(&head, shown.iter().map(row))
}
