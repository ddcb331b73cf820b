//! PETSc's conjugate gradients and multigrid, on levels whose maps a [`Host`] applies to this rank's elements.

use std::ffi::{CStr, c_int, c_void};
use std::panic::{self, AssertUnwindSafe};

use super::accord::{Handle, meet};
use super::collective::gathered;
use super::copies::Copies;
use super::shim::{self, Callbacks, abort, call, call_with_options, int, timed};
use crate::{Error, Result};

/// The number of a row that is left out.
const NONE: u32 = u32::MAX;

/// A map from a field to a rank's part of a sum. It has the order of the enum in `shim.h`.
#[derive(Clone, Copy, Debug)]
pub enum Map {
    /// A level's matrix.
    Product,
    /// The solve for the rows of its layer that no other rank has.
    Layer,
    /// To it from the next coarser.
    Prolong,
    /// And back.
    Restrict,
}

/// What applies the maps.
pub trait Host {
    /// Sets `found` to a map of `given`. The finest level is 0.
    fn apply(&self, level: usize, map: Map, given: &[f64], found: &mut [f64]);

    /// Whether to stop, given r · z, and the solution's products with the load and with the measure.
    fn stops(&mut self, remaining: f64, gained: f64, measured: f64) -> bool;
}

/// Some rows, numbered over all ranks.
pub struct Numbering {
    row_to_number: Vec<u32>,
    /// The rows whose originals are here, in the order of their numbers.
    owned: Vec<u32>,
    /// How many there are in all.
    pub total: usize,
}

/// This rank's part of the upper triangle of a matrix, by the numbers of a [`Numbering`].
#[derive(Default)]
pub struct Triangle {
    /// The row and the column of each entry.
    pub places: Vec<[u32; 2]>,
    /// The entries.
    pub values: Vec<f64>,
}

/// A solver. All its methods are collective.
pub struct Hierarchy {
    handle: Handle,
    /// The host's rows on each level.
    sizes: Vec<usize>,
    /// The rows that this rank owns, likewise.
    owned: Vec<usize>,
    /// Whether the host decides when an iteration ends.
    pub is_watched: bool,
}

struct Context<'a> {
    host: &'a mut dyn Host,
    sizes: &'a [usize],
}

impl Numbering {
    /// Of the rows that are wanted. Each of the items that `copies` is of has `width` rows. It is collective.
    pub fn new(is_wanted: &[bool], width: usize, copies: &Copies) -> Result<Self> {
        let mut is_copy = vec![false; is_wanted.len() / width];
        copies.copies().iter().for_each(|&item| is_copy[item as usize] = true);
        let owned = Vec::from_iter(
            (0..is_wanted.len()).filter(|&row| is_wanted[row] && !is_copy[row / width]).map(|row| row as u32),
        );
        let counts = gathered(owned.len());
        let total = counts.iter().sum();
        if total > i32::MAX as usize {
            return Err(Error::Failed(format!("{total} unknowns are more than the {} that can be numbered", i32::MAX)));
        }
        let mut numbers = vec![u64::from(NONE); is_wanted.len()];
        let first: usize = counts[..shim::own()].iter().sum();
        owned.iter().zip(first as u64..).for_each(|(&row, number)| numbers[row as usize] = number);
        copies.share_words(&mut numbers);
        Ok(Self { row_to_number: numbers.into_iter().map(|number| number as u32).collect(), owned, total })
    }

    /// That of a row, if it has one.
    pub fn number(&self, row: usize) -> Option<u32> {
        Some(self.row_to_number[row]).filter(|&number| number != NONE)
    }

    /// The rows whose originals are here, in order.
    pub fn owned(&self) -> impl Iterator<Item = usize> + '_ {
        self.owned.iter().map(|&row| row as usize)
    }
}

impl Hierarchy {
    /// One without levels.
    pub fn empty() -> Self {
        meet();
        // SAFETY: it writes one address.
        let handle = Handle::new(|handle| unsafe { shim::qf_solver_new(handle) }, shim::qf_solver_free);
        Self { handle, sizes: Vec::new(), owned: Vec::new(), is_watched: true }
    }

    /// Adds the next coarser level, of which the host's maps touch some rows.
    pub fn add_level(&mut self, numbering: &Numbering, is_touched: impl Fn(usize) -> bool) {
        let size = numbering.row_to_number.len();
        let numbered =
            (0..size).filter(|&row| is_touched(row)).filter_map(|row| Some((row as u32, numbering.number(row)?)));
        let (rows, numbers): (Vec<u32>, Vec<u32>) = numbered.unzip();
        let owned = numbering.owned.len();
        self.sizes.push(size);
        self.owned.push(owned);
        meet();
        // SAFETY: the two lists have that length, and the rows are under `size`.
        call(|| unsafe {
            shim::qf_add_level(
                self.handle.pointer(),
                int(owned),
                int(size),
                int(rows.len()),
                rows.as_ptr(),
                numbers.as_ptr(),
            )
        });
    }

    /// Has the last level smooth by Chebyshev's iteration, given for each owned row its scale and a random load.
    pub fn set_chebyshev(
        &self,
        host: &mut dyn Host,
        [scales, noise]: [&[f64]; 2],
        steps: usize,
        ratio: f64,
    ) -> Result<()> {
        assert!([scales, noise].iter().all(|own| Some(&own.len()) == self.owned.last()));
        // SAFETY: the lengths were checked.
        self.with_host(host, |host| unsafe {
            shim::qf_set_chebyshev(self.handle.pointer(), host, scales.as_ptr(), noise.as_ptr(), int(steps), ratio)
        })
    }

    /// Has the last level solve exactly for `some` of `all` its rows. The least of the `shifts` that makes their matrix
    /// positive definite is added to its diagonal, as a share. Tells whether any does.
    pub fn set_exact(
        &self,
        prefix: &CStr,
        [some, all]: [&Numbering; 2],
        matrix: &Triangle,
        shifts: &[f64],
    ) -> Result<bool> {
        let numbers = Vec::from_iter(some.owned().filter_map(|row| all.number(row)));
        let Triangle { places, values } = matrix;
        assert_eq!([numbers.len(), places.len()], [some.owned.len(), values.len()]);
        let mut fault = 0;
        meet();
        // SAFETY: each list comes with its length.
        call_with_options(|| unsafe {
            shim::qf_set_exact(
                self.handle.pointer(),
                prefix.as_ptr(),
                int(numbers.len()),
                numbers.as_ptr(),
                values.len() as i64,
                places.as_ptr(),
                values.as_ptr(),
                int(shifts.len()),
                shifts.as_ptr(),
                &raw mut fault,
            )
        })?;
        match fault {
            shim::NO_ROOM => Err(Error::Failed(format!(
                "MUMPS could not factorize {} unknowns, likely for want of memory; use more machines or fewer cells",
                some.total
            ))),
            _ => Ok(fault == shim::SOUND),
        }
    }

    /// Joins the levels, of which the last is solved exactly.
    pub fn complete(&mut self, host: &mut dyn Host, most_iterations: usize) -> Result<()> {
        let mut is_watched = 0;
        // SAFETY: it writes one number.
        self.with_host(host, |host| unsafe {
            shim::qf_complete(self.handle.pointer(), host, int(most_iterations), &raw mut is_watched)
        })?;
        self.is_watched = is_watched != 0;
        Ok(())
    }

    /// Solves for a load on the owned rows, leaving out some `motions`, which are followed by the loads that measure them.
    /// Gives the solution, the iterations, and whether PETSc counts it as converged.
    pub fn solve(
        &self,
        host: &mut dyn Host,
        [load, measure]: [&[f64]; 2],
        motions: &[Vec<f64>],
    ) -> Result<(Vec<f64>, usize, bool)> {
        assert!(motions.iter().map(Vec::len).chain([load.len(), measure.len()]).all(|length| length == self.owned[0]));
        let starts = Vec::from_iter(motions.iter().map(Vec::as_ptr));
        let mut solution = vec![0.0; load.len()];
        let [mut iterations, mut has_converged] = [0; 2];
        // SAFETY: the lengths were checked.
        self.with_host(host, |host| unsafe {
            shim::qf_solve(
                self.handle.pointer(),
                host,
                load.as_ptr(),
                measure.as_ptr(),
                int(starts.len() / 2),
                starts.as_ptr(),
                solution.as_mut_ptr(),
                &raw mut iterations,
                &raw mut has_converged,
            )
        })?;
        Ok((solution, iterations as usize, has_converged != 0))
    }

    /// One cycle for such a load.
    pub fn precondition(&self, host: &mut dyn Host, load: &[f64]) -> Vec<f64> {
        assert_eq!(load.len(), self.owned[0]);
        let mut step = vec![0.0; load.len()];
        // SAFETY: the length was checked.
        self.with_host(host, |host| unsafe {
            shim::qf_precondition(self.handle.pointer(), host, load.as_ptr(), step.as_mut_ptr())
        })
        .unwrap_or_else(|fault| abort(&fault.to_string()));
        step
    }

    #[track_caller]
    fn with_host(&self, host: &mut dyn Host, function: impl FnOnce(*const Callbacks) -> c_int) -> Result<()> {
        let mut context = Context { host, sizes: &self.sizes };
        let callbacks = Callbacks { context: (&raw mut context).cast(), apply, watch };
        meet();
        call_with_options(|| function(&raw const callbacks))
    }
}

/// No panic may unwind into PETSc.
fn guarded<T>(context: *mut c_void, job: impl FnOnce(&mut Context) -> T) -> T {
    // SAFETY: `with_host` made it, and does not touch it until PETSc returns.
    let context = unsafe { &mut *context.cast::<Context>() };
    timed(-1, || panic::catch_unwind(AssertUnwindSafe(|| job(context))))
        .unwrap_or_else(|_| abort("qfiga hit a bug of its own in the solver"))
}

extern "C" fn apply(context: *mut c_void, level: c_int, map: c_int, given: *const f64, found: *mut f64) {
    guarded(context, |Context { host, sizes }| {
        let level = level as usize;
        let map = [Map::Product, Map::Layer, Map::Prolong, Map::Restrict][map as usize];
        let from = sizes[level + usize::from(matches!(map, Map::Prolong))];
        let to = sizes[level + usize::from(matches!(map, Map::Restrict))];
        // SAFETY: these are two vectors that `qf_add_level` made with those sizes.
        let (given, found) =
            unsafe { (std::slice::from_raw_parts(given, from), std::slice::from_raw_parts_mut(found, to)) };
        host.apply(level, map, given, found);
    });
}

extern "C" fn watch(context: *mut c_void, remaining: f64, gained: f64, measured: f64) -> c_int {
    guarded(context, |own| own.host.stops(remaining, gained, measured).into())
}
