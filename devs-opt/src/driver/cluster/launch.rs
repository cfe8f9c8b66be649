//! What a launcher says of this process, which is known without starting MPI.

use std::fs::File;
use std::{env, process};

/// The variables for the rank and the size: Open MPI's, those of MPICH and its kin, and Slurm's.
/// Slurm comes last, since `mpirun` may run inside a step. A batch script itself is no step.
const VARIABLES: [[&str; 2]; 3] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Launch {
    pub(super) rank: usize,
    pub(super) size: usize,
}

impl Launch {
    /// `None` unless the process is one of several.
    pub(super) fn of_this_process() -> Option<Launch> {
        Launch::read(|name| env::var(name).ok(), || File::open("/dev/tty").is_ok())
    }

    fn read(
        variable: impl Fn(&str) -> Option<String>,
        has_terminal: impl Fn() -> bool,
    ) -> Option<Launch> {
        if variable("DEVS_CLUSTER").is_some_and(|value| value == "off") {
            return None;
        }
        let number = |name| variable(name)?.parse().ok();
        // The shell of `srun --pty` is task 0, and what is typed there runs alone. A step that is
        // started from it inherits the port too, but its tasks have no terminal.
        let is_task = |id: usize| id == process::id() as usize || !has_terminal();
        let is_typed = variable("SLURM_PTY_PORT").is_some()
            && number("SLURM_PROCID") == Some(0)
            && !number("SLURM_TASK_PID").is_some_and(is_task);
        let launchers = VARIABLES.len() - usize::from(is_typed);
        VARIABLES[..launchers]
            .iter()
            .find_map(|[rank, size]| Some(Launch { rank: number(rank)?, size: number(size)? }))
            .filter(|launch| launch.size > 1)
    }
}

#[cfg(test)]
mod tests {
    use super::Launch;

    #[test]
    fn only_one_of_several_ranks_is_a_launch() {
        let step = "SLURM_PROCID=2 SLURM_STEP_NUM_TASKS=8";
        let first = "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=8 SLURM_PTY_PORT=9";
        for (environment, expected) in [
            (step.to_owned(), Some((2, 8))),
            ("PMI_RANK=1 PMI_SIZE=4".into(), Some((1, 4))),
            ("SLURM_PROCID=0 SLURM_NTASKS=8".into(), None),
            (format!("{step} OMPI_COMM_WORLD_RANK=5 OMPI_COMM_WORLD_SIZE=6"), Some((5, 6))),
            (format!("{step} OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=1"), None),
            (format!("{step} SLURM_PTY_PORT=9"), Some((2, 8))),
            (format!("{first} SLURM_TASK_PID=0"), Some((0, 8))),
            (format!("{first} SLURM_TASK_PID=0 terminal"), None),
            (format!("{first} SLURM_TASK_PID={} terminal", std::process::id()), Some((0, 8))),
            (format!("{step} DEVS_CLUSTER=off"), None),
        ] {
            let pairs = || environment.split(' ').filter_map(|pair| pair.split_once('='));
            let launch = Launch::read(
                |name| Some(pairs().find(|pair| pair.0 == name)?.1.into()),
                || environment.ends_with("terminal"),
            );
            assert_eq!(launch.map(|launch| (launch.rank, launch.size)), expected, "{environment}");
        }
    }
}
