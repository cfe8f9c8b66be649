//! Draws the course's plots again, into the book.

use devs::report::Report;

use crate::{Fallible, toolroom};

type Picture = (&'static str, fn() -> Fallible<Report>);

const PICTURES: &[Picture] = &[
    ("input-modelling", crate::input_modelling::picture),
    ("random-numbers", crate::random_numbers::picture),
    ("output-analysis", crate::output_analysis::picture),
    ("experiments", crate::experiments::picture),
    ("selection", crate::selection::picture),
    ("optimisation", crate::optimisation::picture),
];

pub(crate) fn run() -> Fallible {
    for (lesson, report) in PICTURES {
        let path = toolroom::file(&format!("book/src/images/{lesson}.svg"));
        std::fs::write(&path, report()?.plots().next().ok_or("the report has no plot")?)?;
        println!("{}", path.display());
    }
    Ok(())
}
