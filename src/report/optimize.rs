//! The report of a search.

use devs_opt::{Answer, Sense};

use super::{Report, counted, grouped, percent};

impl From<&Answer> for Report {
    fn from(answer: &Answer) -> Report {
        let (x, level) = (answer.x(), percent(answer.confidence()));
        let conclusion = match answer.objective() {
            Some(objective) => format!(
                "The best point found is {x}, where the objective is {objective} with {level} \
                 confidence."
            ),
            None => format!("The best point found is {x}."),
        };
        let sense = if answer.sense() == Sense::Maximize { "maximum" } else { "minimum" };
        let spent = format!("{} of {}", grouped(answer.replications()), grouped(answer.budget()));
        Report::new(format_args!("Search for the {sense}"), conclusion)
            .seed(answer.seed())
            .warnings(answer.warnings())
            .fact("Solver", answer.solver())
            .fact("Replications", spent)
            .fact("Simulated", counted(answer.points() as u64, "point"))
            .fact("Stopped because", answer.stop())
    }
}
