//! What a user's own models report at the end of a run, and the warnings that follow.

use devs_core::*;
use serde::Serialize;

use crate::parts::every_way;

/// Takes steps of one length, for ever if that is finite, and then makes the given report.
#[derive(Clone, Serialize)]
struct Reporter {
    step: f64,
    uses_context: bool,
    left: Time,
    #[serde(skip)]
    report: fn(&mut EndReport),
}

ports!(Reporter {});

impl Atomic for Reporter {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.internal(cx);
    }

    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, _: &mut Outputs<Self>) {}

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.left = if self.uses_context { cx.duration(self.step) } else { Time::new(self.step) };
    }

    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}

    fn at_end(&self, report: &mut EndReport) {
        (self.report)(report);
    }
}

/// The warnings of a run of 100 steps, which are the same under every formalism and coordinator,
/// and whichever way the durations are made.
fn warnings(step: f64, report: fn(&mut EndReport)) -> Vec<RunWarning> {
    let run = |(experiment, uses_context): (Experiment, bool)| {
        let mut model = Coupled::new("top");
        model.add("own", Reporter { step, uses_context, left: Time::ZERO, report });
        let experiment = experiment.with_until(100.0 * step);
        RootCoordinator::new(model, &experiment).unwrap().run().unwrap().warnings()
    };
    let mut all: Vec<_> = every_way()
        .into_iter()
        .flat_map(|way| [(way.clone(), true), (way, false)])
        .map(run)
        .collect();
    all.dedup();
    assert_eq!(all.len(), 1, "{all:?}");
    all.remove(0)
}

fn kinds(step: f64, report: fn(&mut EndReport)) -> Vec<RunWarningKind> {
    warnings(step, report).iter().map(RunWarning::kind).collect()
}

#[test]
fn a_models_own_warning_gains_its_path() {
    let found = warnings(1.0, |report| report.warn(format!("dry since {}", report.now())));
    assert_eq!((found[0].component(), found[0].message()), ("own", "`own`: dry since 100"));
}

#[test]
fn one_job_is_enough_at_rest_and_a_run_that_goes_on_needs_many() {
    assert_eq!(kinds(f64::INFINITY, |report| report.jobs_held(1)), [RunWarningKind::Stranded]);
    assert_eq!(kinds(f64::INFINITY, |report| report.jobs_held(0)), []);
    fn of<const HELD: usize, const ALL: u64>(report: &mut EndReport) {
        report.jobs_held(HELD);
        report.jobs_created(ALL);
    }
    assert_eq!(kinds(1.0, of::<21, 100>), [RunWarningKind::Unfinished]);
    assert_eq!(kinds(1.0, of::<20, 100>), []);
    assert_eq!(kinds(1.0, of::<9, 10>), []);
}

#[test]
fn rounding_warns_from_a_thousandth() {
    assert_eq!(kinds(1.28e-9, |_| ()), [RunWarningKind::Rounding]);
    assert_eq!(kinds(300.4e-9, |_| ()), [RunWarningKind::Rounding]);
    for step in [3e-9, 300.2e-9, 1000.4e-9] {
        assert_eq!(kinds(step, |_| ()), [], "{step}");
    }
}

#[test]
fn a_report_that_panics_costs_only_the_report() {
    let found = warnings(1.0, |_| panic!("no such shelf"));
    assert!(found[0].message().contains("no such shelf"), "{found:?}");
}
