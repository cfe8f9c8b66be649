//! A study as a designed experiment.

use devs_models::FileError;
use devs_models::syntax::Item;
use devs_opt::{Design, DesignKind, Driver, Problem, Sweep};

use super::subject::Subject;
use super::{Error, Study};

const SIZES: [&str; 4] = ["resolution", "runs", "fraction", "generators"];
const OTHER_KEYS: [&str; 7] =
    ["name", "levels", "points", "centre", "inscribed", "order", "replications"];

impl Study {
    /// Runs the file's `design` over its variables, or a design that suits them.
    ///
    /// ```
    /// use devs::study::Study;
    ///
    /// let text = r#"
    ///     minimize = "(x - 2)^2 + if(rule == 'lifo', 1, 0) + normal(0, 0.1)"
    ///     design = "central-composite"
    ///     variables = { x = { min = 0, max = 5 }, rule = { values = ["fifo", "lifo"] } }
    /// "#;
    /// let sweep = Study::parse("bowl.toml", text)?.sweep()?;
    /// let bottom = sweep.metamodel().unwrap().stationary_point().unwrap();
    /// assert_eq!(bottom.x().to_string(), "x = 2, rule = fifo");
    /// # Ok::<(), devs::study::Error>(())
    /// ```
    pub fn sweep(&self) -> Result<Sweep, Error> {
        self.sweep_with(Design::default(), |driver| driver)
    }

    /// Sweeps with `design` [over](Design::or) the file's, and with the file's
    /// [`driver`](Study::driver) as `adjust` leaves it.
    pub fn sweep_with(
        &self,
        design: Design,
        adjust: impl FnOnce(Driver) -> Driver,
    ) -> Result<Sweep, Error> {
        let subject = Subject::new(self)?;
        let problem = subject.bounded_problem()?;
        subject.drive(adjust, |driver| driver.sweep(&problem, &design.or(&subject.design())))
    }
}

impl Subject<'_> {
    fn design(&self) -> Design {
        let design = self.file.design.clone().unwrap_or_default();
        match self.replications() {
            ..=1 => design,
            usual => design.with_most_replications(usual),
        }
    }

    fn bounded_problem(&self) -> Result<Problem, Error> {
        if self.file.variables.is_empty() {
            let advice = "add `[variables]`, with lines such as `tellers = { min = 1, max = 10 }`";
            return Err(self
                .file
                .place("variables")
                .error(format!("there is nothing to sweep: {advice}"))
                .into());
        }
        let (problem, _) = self.problem()?;
        let mut variables = problem.variables().iter().zip(&self.file.variables);
        match variables
            .find(|(variable, _)| variable.min().is_infinite() || variable.max().is_infinite())
        {
            Some((variable, declared)) => Err(declared
                .item
                .error(format!(
                    "`{}` needs both `min` and `max` in a sweep: they are its low and high levels",
                    variable.name()
                ))
                .into()),
            None => Ok(problem),
        }
    }

    /// Lays out the file's design, if it has one.
    pub(super) fn check_design(&self) -> Result<(), Error> {
        if self.file.design.is_some() {
            let points = self.driver().design_points(&self.bounded_problem()?, &self.design());
            points.map_err(|error| self.file.place("design").error(error))?;
        }
        Ok(())
    }
}

/// Reads a name, or a table of `name` and options.
pub(super) fn design(item: &Item) -> Result<Design, FileError> {
    let named = |item: &Item| {
        item.text()?.parse::<DesignKind>().map(Design::new).map_err(|error| item.error(error))
    };
    let Ok(table) = item.table() else { return named(item) };
    table.allow(&[&SIZES[..], &OTHER_KEYS].concat())?;
    if let [first, second, ..] =
        SIZES.iter().filter_map(|key| table.get(key)).collect::<Vec<_>>()[..]
    {
        return Err(second.key_error(format!(
            "give `{}` or `{}`, not both",
            first.key(),
            second.key()
        )));
    }
    let mut design = table.optional("name", named)?.unwrap_or_default();
    for option in table.items() {
        design = match option.key() {
            "levels" => design.with_levels(option.whole()?),
            "points" => design.with_points(option.whole()?),
            "resolution" => design.with_resolution(option.whole()?),
            "runs" => design.with_runs(option.whole()?),
            "fraction" => design.with_fraction(option.whole()?),
            "generators" => design.with_generators(
                option.list()?.iter().map(Item::text).collect::<Result<Vec<_>, _>>()?,
            ),
            "centre" => design.with_centre(option.boolean()?),
            "inscribed" => design.with_inscribed(option.boolean()?),
            "order" => design.with_order(option.whole()?),
            "replications" => design.with_replications(option.whole()?),
            _ => design,
        };
        design.check().map_err(|error| option.key_error(error))?;
    }
    Ok(design)
}
