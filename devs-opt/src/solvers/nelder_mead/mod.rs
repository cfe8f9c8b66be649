//! Brea's linearly constrained Nelder–Mead.

mod descent;
mod lattice;
mod run;
mod simplex;
mod stage;

use devs_core::Value;

use super::{SolverOption, unknown_option};
use crate::{Error, Search, Solver, Stop};

/// Brea's simplex search for a noisy function under linear constraints.
///
/// Choose it for a local search over a few continuous variables. It evaluates feasible points
/// only, and guarantees no optimum.
///
/// 1. A full feasible simplex is built along the axes, with steps max{1, τ·|xᵢ|}.
/// 2. Reflection and expansion are cut at the first constraint that they meet. Contraction is
///    inward only.
/// 3. When every vertex lies on the same r independent constraints, n + 1 − r vertices are kept.
/// 4. A stage ends when the longest edge is under the tolerance. The next runs in the intersection
///    of the active constraints against which the estimated gradient presses.
/// 5. The search ends when a stage on a full simplex ends where the one before it did.
///
/// Under noise, replications double when the vertices cannot be told apart, a shrink replicates
/// the best vertex again, and the end of the budget goes to a contest among the stages' answers.
/// Integers are rounded to a feasible point, and their neighbours are tried. A point beyond a
/// non-linear constraint is moved back onto it. Points that meet the constraints on means rank
/// before those that do not.
///
/// ```
/// use devs_opt::{Driver, Function, NelderMead, Problem, Variable};
///
/// let bowl = Function::new(|trial| trial.point().numbers()[0].powi(2));
/// let x = Variable::continuous("x").with_min(2.0).with_start(9.0);
/// let solver = NelderMead::new().with_option("tolerance", 1e-3)?;
/// let answer = Driver::new(bowl).optimize(&Problem::minimize("objective").with_variable(x), &solver)?;
/// assert_eq!(answer.x().numbers(), [2.0]);
/// # Ok::<(), devs_opt::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct NelderMead {
    step: f64,
    reflection: f64,
    expansion: f64,
    contraction: f64,
    shrink: f64,
    tolerance: f64,
    replications: f64,
    restarts: f64,
    /// Whether a bounded variable's first step is at least a fixed share of its range.
    spans_bounds: bool,
}

/// The values that an option may take.
#[derive(Clone, Copy)]
enum Range {
    Above(f64),
    Fraction,
    WholeFrom(f64),
}

type Field = fn(&mut NelderMead) -> &mut f64;

#[rustfmt::skip]
const OPTIONS: [(&str, Field, Range, &str); 8] = [
    ("step", |s| &mut s.step, Range::Above(0.0), "τ: the first step along an axis is max{1, τ·|x|}"),
    ("reflection", |s| &mut s.reflection, Range::Above(0.0), "How far the worst vertex is reflected through the centroid"),
    ("expansion", |s| &mut s.expansion, Range::Above(1.0), "How far it goes when the reflection is the best so far"),
    ("contraction", |s| &mut s.contraction, Range::Fraction, "What a contraction leaves of its distance from the centroid"),
    ("shrink", |s| &mut s.shrink, Range::Fraction, "What a shrink leaves of each edge"),
    ("tolerance", |s| &mut s.tolerance, Range::Fraction, "The edge at which a stage ends, relative to each variable's size"),
    ("replications", |s| &mut s.replications, Range::WholeFrom(1.0), "The fewest replications of a point; noise raises them"),
    ("restarts", |s| &mut s.restarts, Range::WholeFrom(0.0), "The most further searches from random points"),
];

impl NelderMead {
    /// The solver with the published settings.
    pub fn new() -> NelderMead {
        NelderMead {
            step: 1.0,
            reflection: 0.95,
            expansion: 2.0,
            contraction: 0.5,
            shrink: 0.5,
            tolerance: 1e-6,
            replications: 1.0,
            restarts: 0.0,
            spans_bounds: false,
        }
    }

    pub(super) fn for_auto() -> NelderMead {
        NelderMead { restarts: 8.0, spans_bounds: true, ..NelderMead::new() }
    }

    /// Changes one of the options that [`SolverType`](crate::SolverType) lists.
    pub fn with_option(mut self, name: &str, value: impl Into<Value>) -> Result<NelderMead, Error> {
        let Some(&(_, field, range, _)) = OPTIONS.iter().find(|option| option.0 == name) else {
            return Err(unknown_option(self.name(), name, &NelderMead::options()));
        };
        let value = value.into();
        let number = value.as_f64().filter(|number| number.is_finite()).unwrap_or(f64::NAN);
        let (is_allowed, wanted) = match range {
            Range::Above(least) => (number > least, format!("a number above {least}")),
            Range::Fraction => (number > 0.0 && number < 1.0, "strictly between 0 and 1".into()),
            Range::WholeFrom(least) => (
                (least..=1e9).contains(&number) && number.fract() == 0.0,
                format!("a whole number from {least} to 1e9"),
            ),
        };
        if !is_allowed {
            return Err(Error::Invalid(format!("option `{name}` must be {wanted}, not {value}")));
        }
        *field(&mut self) = number;
        Ok(self)
    }

    pub(super) fn options() -> Vec<SolverOption> {
        let describe = |&(name, field, range, description): &(_, Field, _, _)| {
            let default = match (range, *field(&mut NelderMead::new())) {
                (Range::WholeFrom(_), number) => Value::Integer(number as i64),
                (_, number) => Value::Number(number),
            };
            SolverOption { name, default, description }
        };
        OPTIONS.iter().map(describe).collect()
    }
}

impl Default for NelderMead {
    fn default() -> NelderMead {
        NelderMead::new()
    }
}

impl Solver for NelderMead {
    fn name(&self) -> &str {
        "nelder-mead"
    }

    fn solve(&self, search: &mut Search) -> Result<Stop, Error> {
        run::Run::new(self, search).solve()
    }
}
