//! Input modelling: from a log of repairs to a distribution.

use devs::models::DataFile;
use devs::models::fit::{Fitter, Fitting};
use devs::report::Report;

use crate::{Fallible, toolroom};

fn fit_repairs() -> Fallible<Fitting> {
    let minutes = DataFile::new(toolroom::file("examples/data/repairs.csv")).column(None)?;
    let mut fitter = Fitter::new().with_name("minutes").with_shift(0.0);
    for family in ["exponential", "gamma", "lognormal"] {
        fitter = fitter.with_family(family.parse()?);
    }
    Ok(fitter.fit(minutes.values())?)
}

pub(crate) fn run() -> Fallible {
    for fit in fit_repairs()?.fits() {
        println!(
            "{:<26}AIC {:.1}, p = {:.3}",
            fit.expression(),
            fit.aic(),
            fit.anderson_darling_p()
        );
    }
    Ok(())
}

pub(crate) fn picture() -> Fallible<Report> {
    Ok(Report::from(&fit_repairs()?))
}

#[cfg(test)]
mod exercises;
