//! Under `mpirun` or `srun`, rank 0 runs the command, and the other ranks run replications for it.

use std::path::Path;

use devs_opt::{Cluster, Driver, Simulation};

use super::arguments::{Command, ManyRuns, ModelRun, Settings};
use super::failure::Failure;
use super::progress::prepare;
use super::study_run::StudyRun;
use super::subject::Models;

/// What a command replicates, and how.
pub(super) struct Work<'a>(Source<'a>, &'a ManyRuns);

enum Source<'a> {
    Model(&'a ModelRun),
    Study(&'a Path, &'a Settings),
}

impl<'a> Work<'a> {
    /// `None` for a command that has no use for other ranks.
    pub(super) fn of(command: &'a Command) -> Option<Work<'a>> {
        let study = |path, run: &'a StudyRun| Work(Source::Study(path, &run.settings), &run.many);
        Some(match command {
            Command::Run(it) => Work(Source::Model(&it.model), &it.many),
            Command::Optimize(it) => study(&it.study, &it.run),
            Command::Select(it) => study(&it.study, &it.run),
            Command::Sweep(it) => study(&it.study, &it.run),
            Command::Compare(it) => study(&it.study, &it.run),
            Command::CompareSolvers(it) => study(&it.study, &it.run),
            _ => return None,
        })
    }

    /// The part of a rank other than 0. Whatever goes wrong is for rank 0 to report.
    pub(super) fn serve(&self, cluster: &Cluster, models: &Models) {
        match self.driver(models) {
            Ok(driver) => _ = cluster.share(prepare(driver, self.1, models.is_own_code())),
            Err(failure) => cluster.decline(failure.into_message()),
        }
    }

    fn driver(&self, models: &Models) -> Result<Driver, Failure> {
        match self.0 {
            Source::Model(run) => {
                let (model, overrides) = models.open_run(run)?;
                Ok(Driver::new(Simulation::new(model, overrides)))
            }
            Source::Study(path, settings) => Ok(models.read_study(path, settings)?.driver()?),
        }
    }
}
