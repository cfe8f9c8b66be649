//! The functions on which nested partitions has published counts of evaluations.

use devs_opt::{Driver, Error, Function, Problem, SolverType, Variable};

/// A function with no noise, whose minimum is moved to `optimum`.
pub(crate) struct Case {
    pub(crate) name: String,
    /// The fewest evaluations that were published for it.
    pub(crate) published: u64,
    /// Of the distances from the optimum.
    function: fn(&[f64]) -> f64,
    variables: Vec<Variable>,
    pub(crate) optimum: Vec<f64>,
    /// How far each variable may end from the optimum.
    tolerance: f64,
}

fn weighted_sphere(x: &[f64]) -> f64 {
    x.iter().zip(1..).map(|(x, weight)| f64::from(weight) * x * x).sum()
}

fn goldstein_price(offset: &[f64]) -> f64 {
    let (x, y) = (offset[0], offset[1] - 1.0);
    let first = 19.0 - 14.0 * x + 3.0 * x * x - 14.0 * y + 6.0 * x * y + 3.0 * y * y;
    let second = 18.0 - 32.0 * x + 12.0 * x * x + 48.0 * y - 36.0 * x * y + 27.0 * y * y;
    (1.0 + (x + y + 1.0).powi(2) * first) * (30.0 + (2.0 * x - 3.0 * y).powi(2) * second)
}

/// Every search starts in the corner that is farthest from the optimum.
pub(crate) fn cases() -> Vec<Case> {
    let variables = |kind: fn(String) -> Variable, bound: f64, optimum: &[f64]| {
        let variable = |(i, x): (usize, &f64)| {
            kind(format!("x{i}")).with_bounds(-bound, bound).with_start(-bound.copysign(*x))
        };
        optimum.iter().enumerate().map(variable).collect()
    };
    let mut cases = Vec::new();
    for (n, published) in [(2, 126), (3, 1165), (4, 1631)] {
        for optimum in [[0.0; 4], [7.0, -6.0, 3.0, -9.0]] {
            cases.push(Case {
                name: format!("Integer weighted sphere, n = {n}"),
                published,
                function: weighted_sphere,
                variables: variables(Variable::integer, 10.0, &optimum[..n]),
                optimum: optimum[..n].to_vec(),
                tolerance: 0.0,
            });
        }
    }
    for (tolerance, published) in [(0.1, 617), (0.001, 68_900)] {
        for optimum in [[0.0, -1.0], [-1.37, 0.83]] {
            cases.push(Case {
                name: format!("Goldstein–Price, to {tolerance}"),
                published,
                function: goldstein_price,
                variables: variables(Variable::continuous, 2.5, &optimum),
                optimum: optimum.to_vec(),
                tolerance,
            });
        }
    }
    cases
}

impl Case {
    /// For each run that ends at the optimum, the evaluations after which it first recommended it.
    pub(crate) fn successes(&self, runs: u64) -> Result<Vec<u64>, Error> {
        let solver = SolverType::find("nested-partitions")?.build(&[])?;
        let problem = Problem::minimize("objective");
        let problem = self.variables.iter().cloned().fold(problem, Problem::with_variable);
        let is_optimal =
            |x: &[f64]| x.iter().zip(&self.optimum).all(|(x, at)| (x - at).abs() <= self.tolerance);
        let mut counts = Vec::new();
        for seed in 1..=runs {
            let (function, optimum) = (self.function, self.optimum.clone());
            let objective = Function::new(move |trial| {
                let offsets = trial.point().numbers().iter().zip(&optimum).map(|(x, at)| x - at);
                function(&offsets.collect::<Vec<_>>())
            });
            let driver = Driver::new(objective).with_seed(seed).with_threads(1).with_confirm(0);
            let answer = driver.with_budget(self.published).optimize(&problem, &*solver)?;
            let first = answer.trail().find(|(_, visit)| is_optimal(visit.x().numbers()));
            counts
                .extend(first.filter(|_| is_optimal(answer.x().numbers())).map(|(count, _)| count));
        }
        Ok(counts)
    }
}
