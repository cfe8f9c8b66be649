//! What a launcher says of this process, which is known without starting MPI.

use std::env;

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
        Launch::read(|name| env::var(name).ok())
    }

    fn read(variable: impl Fn(&str) -> Option<String>) -> Option<Launch> {
        if variable("DEVS_CLUSTER").is_some_and(|value| value == "off") {
            return None;
        }
        // A command typed into the shell of `srun --pty` runs alone.
        let launchers = VARIABLES.len() - usize::from(variable("SLURM_PTY_PORT").is_some());
        let number = |name| variable(name)?.parse().ok();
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
        for (environment, expected) in [
            (step.to_owned(), Some((2, 8))),
            ("PMI_RANK=1 PMI_SIZE=4".into(), Some((1, 4))),
            ("SLURM_PROCID=0 SLURM_NTASKS=8".into(), None),
            (format!("{step} OMPI_COMM_WORLD_RANK=5 OMPI_COMM_WORLD_SIZE=6"), Some((5, 6))),
            (format!("{step} OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=1"), None),
            (format!("{step} SLURM_PTY_PORT=9"), None),
            (format!("{step} DEVS_CLUSTER=off"), None),
        ] {
            let pairs = || environment.split(' ').filter_map(|pair| pair.split_once('='));
            let launch = Launch::read(|name| Some(pairs().find(|pair| pair.0 == name)?.1.into()));
            assert_eq!(launch.map(|launch| (launch.rank, launch.size)), expected, "{environment}");
        }
    }
}
