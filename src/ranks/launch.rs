//! Telling that a launcher has started this process, and joining and leaving its job.

use super::accord::meet;
use super::shim::{self, PLACE, Place, abort, call, is_job};

/// The variables with the rank and the number of ranks: Open MPI's, those of MPICH and Intel MPI, and those of Slurm's `srun`.
const VARIABLES: [[&str; 2]; 3] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
];

/// What a launcher has told this process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Launch {
    /// Its rank.
    pub rank: usize,
    /// The number of processes that were started.
    pub count: usize,
}

impl Launch {
    /// There is none if `QFIGA_ALONE` is set.
    pub fn detect() -> Option<Self> {
        Self::of(|name| std::env::var(name).ok())
    }

    fn of(variable: impl Fn(&str) -> Option<String>) -> Option<Self> {
        let number = |name: &str| variable(name)?.parse().ok();
        let read = |[rank, count]: [&str; 2]| Some(Self { rank: number(rank)?, count: number(count)? });
        // A shell that `srun` has started passes its variables on, and is no MPI job.
        let [open_mpi, pmi, slurm] = VARIABLES.map(read);
        open_mpi.or(pmi).or(slurm.filter(|own| own.count > 1)).filter(|_| variable("QFIGA_ALONE").is_none())
    }
}

/// Joins the job, from the main thread. Only a build with the feature `petsc` can.
pub fn start(launch: Launch) {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let here = std::env::var("OMPI_COMM_WORLD_LOCAL_SIZE").ok().and_then(|text| text.parse().ok()).unwrap_or(1usize);
    let mut numbers = [0; 3];
    // SAFETY: it writes three numbers. Ranks that share a core must give it up while they wait.
    let code = unsafe { shim::qf_start((here > cores).into(), numbers.as_mut_ptr()) };
    // SAFETY: PETSc is running.
    let message = if code == 0 { unsafe { shim::qf_note_errors() }.expose_provenance() } else { 0 };
    let [rank, count, neighbors] = numbers.map(|number| number as usize);
    PLACE.get_or_init(|| Place { rank, count, neighbors, thread: std::thread::current().id(), message });
    if message == 0 {
        abort("PETSc could not be started");
    }
    if count != launch.count {
        abort(&format!(
            "{} processes were started, but MPI joins {count}. Use the launcher of the MPI that qfiga was built with",
            launch.count
        ));
    }
}

/// Leaves the job, if this process is in one. It is collective.
pub fn finish() {
    if is_job() {
        meet();
        // SAFETY: nothing calls PETSc after this.
        call(|| unsafe { shim::qf_finish() });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn launch(variables: &[(&str, &str)]) -> Option<Launch> {
        Launch::of(|name| variables.iter().find(|own| own.0 == name).map(|own| own.1.to_owned()))
    }

    #[test]
    fn each_launcher_is_told_by_its_variables() {
        let third = Some(Launch { rank: 2, count: 4 });
        assert_eq!(launch(&[("OMPI_COMM_WORLD_RANK", "2"), ("OMPI_COMM_WORLD_SIZE", "4")]), third);
        assert_eq!(launch(&[("PMI_RANK", "2"), ("PMI_SIZE", "4")]), third);
        assert_eq!(launch(&[("SLURM_PROCID", "2"), ("SLURM_STEP_NUM_TASKS", "4")]), third);
    }

    #[test]
    fn a_batch_script_and_a_process_that_asks_to_be_alone_are_no_ranks() {
        assert_eq!(launch(&[("SLURM_PROCID", "0"), ("SLURM_NTASKS", "4")]), None);
        assert_eq!(launch(&[("SLURM_PROCID", "0"), ("SLURM_STEP_NUM_TASKS", "1")]), None);
        assert_eq!(launch(&[("PMI_RANK", "2"), ("PMI_SIZE", "4"), ("QFIGA_ALONE", "1")]), None);
    }
}
