//! Compares a study's scenarios.

use devs_opt::{ComparePlan, Comparison, Driver};

use super::subject::Subject;
use super::{Error, Study};

impl Study {
    /// Estimates the differences between the scenarios as the file says, on every core.
    ///
    /// ```
    /// use devs::study::Study;
    ///
    /// let text = r#"
    ///     format = 1
    ///     model = "bank"
    ///     minimize = "desk.wait"
    ///     scenarios = { two.tellers = 2, three.tellers = 3 }
    /// "#;
    /// let comparison = Study::parse("staffing.toml", text)?.compare()?;
    /// assert!(comparison.conclusion().starts_with("`three` is better than `two`"));
    /// # Ok::<(), devs::study::Error>(())
    /// ```
    pub fn compare(&self) -> Result<Comparison, Error> {
        self.compare_with(&ComparePlan::new(), |driver| driver)
    }

    /// Compares with the file's [`driver`](Study::driver) as `adjust` leaves it. What `plan` sets
    /// overrides the file's `standard` and the experiment's replications.
    pub fn compare_with(
        &self,
        plan: &ComparePlan,
        adjust: impl FnOnce(Driver) -> Driver,
    ) -> Result<Comparison, Error> {
        let subject = Subject::new(self)?;
        let scenarios = subject.scenarios()?;
        let mut own =
            self.file.standard.iter().fold(ComparePlan::new(), ComparePlan::with_standard);
        // An experiment has one replication unless it says otherwise, and one gives no interval.
        if let replications @ 2.. = subject.replications() {
            own = own.with_replications(replications);
        }
        subject.drive(adjust, |driver| driver.compare(&scenarios, &plan.or(&own)))
    }
}
