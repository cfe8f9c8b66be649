//! Perturbation analysis, the likelihood ratio and differences on a single-server queue, against
//! the closed form.
//!
//! `cargo run -p devs-opt --example gradients`

mod queue;

use devs_opt::{Driver, Error, Estimator, GradientPlan, Point, SolverType};

use self::queue::Method::{LikelihoodRatio, PerturbationAnalysis};
use self::queue::{exact_slope, problem, queue};

fn main() -> Result<(), Error> {
    let point = Point::new([("service", 0.5)]);
    println!("The slope of the time in the system, at a mean service of 0.5");
    println!("  {:<24}{}", "closed form", exact_slope(0.5));
    for (name, method, estimator, count) in [
        ("perturbation analysis", PerturbationAnalysis, Estimator::Reported, 20_000),
        ("likelihood ratio", LikelihoodRatio, Estimator::Reported, 20_000),
        ("central differences", PerturbationAnalysis, Estimator::Central, 10_000),
    ] {
        let plan = GradientPlan::new(estimator, count);
        let gradient = Driver::new(queue(method, 0.0)).gradient(&problem(), &point, &plan)?;
        for (_, slope) in gradient.slopes() {
            println!("  {name:<24}{slope} from {} replications", gradient.replications());
        }
    }

    println!("The best mean service when the server costs 1/service, in 2000 replications");
    println!("  {:<24}0.5", "closed form");
    let solver = SolverType::find("gradient")?.build(&[("estimator", "reported".into())])?;
    for (name, method) in
        [("perturbation analysis", PerturbationAnalysis), ("likelihood ratio", LikelihoodRatio)]
    {
        let mut driver = Driver::new(queue(method, 1.0)).with_budget(2000);
        println!("  {name:<24}{:.3}", driver.optimize(&problem(), &*solver)?.x().numbers()[0]);
    }
    Ok(())
}
