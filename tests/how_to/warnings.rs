use devs::{Atomic, Context, Coupled, EndReport, Experiment, Inputs, Outputs, RootCoordinator};
use devs::{RunWarningKind, Time, ports};

/// Has cars on board, and never sails.
#[derive(Clone, serde::Serialize)]
struct Ferry {
    cars: usize,
    fuel: f64,
}

ports!(Ferry {});

impl Atomic for Ferry {
    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    fn output(&self, _: &mut Outputs<Self>) {}

    fn internal(&mut self, _: &mut Context<Self>) {}

    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}

    // ANCHOR: at_end
    fn at_end(&self, report: &mut EndReport) {
        report.jobs_held(self.cars);
        if self.fuel <= 0.0 {
            report.warn("it ran out of fuel and stopped sailing: start it with more");
        }
    }
    // ANCHOR_END: at_end
}

#[test]
fn a_ferry_without_fuel_warns_of_that_and_of_its_cars() {
    let mut harbour = Coupled::new("harbour");
    harbour.add("ferry", Ferry { cars: 12, fuel: 0.0 });
    let outcome = RootCoordinator::new(harbour, &Experiment::new()).unwrap().run().unwrap();
    let kinds: Vec<_> = outcome.warnings().iter().map(|warning| warning.kind()).collect();
    assert_eq!(kinds, [RunWarningKind::Stranded, RunWarningKind::Component]);
}
