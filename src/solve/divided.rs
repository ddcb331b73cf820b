//! Solving on many ranks: PETSc's conjugate gradients and multigrid, with our products and transfers.
//!
//! The smoother is that of one process, but for its exact solve in the layer of cut elements. That becomes two steps of
//! Schwarz's alternating method. Each rank solves for the rows that it alone touches, which no other's are coupled to. MUMPS
//! then solves for the *seams*: the rest of the layer, and one element more on both sides. The layer is a surface, so they
//! are lines.

use super::cholesky::{Cholesky, SHIFTS, indefinite};
use super::dissection::Dissection;
use super::iteration::{MOST_ITERATIONS, Stop, Watch, blend, dot};
use super::modes::scattered;
use super::smoother::{CutLayer, schedule};
use super::transfer::Transfer;
use super::triangle::triangle;
use super::{Deflation, Matrix, Operator};
use crate::Result;
use crate::ranks::{self, Hierarchy, Host, Map, Numbering};

/// The most rows of a system that is factorized unless multigrid is asked for.
const DIRECT_ROWS: usize = 10_000;
/// The most of a coarse level that is.
const BOTTOM_ROWS: usize = 4_000;
/// A level that has this share of its rows in the layer is factorized too. The smoother would do no less.
const THIN: f64 = 0.95;
/// So is one whose next coarser has this share of its unknowns, as when each body is down to one element.
const SHRUNK: f64 = 0.9;
/// A step's length can be read from a gain in energy that is this share of the whole.
const LEGIBLE: f64 = 1e-10;

/// A solver for one matrix. All its methods are collective.
pub struct Divided {
    hierarchy: Hierarchy,
    /// Of the free rows.
    numbering: Numbering,
    /// All but the bottom.
    levels: Vec<Level>,
}

struct Level {
    layer: Cholesky,
    transfer: Transfer,
    coarse: Matrix<'static>,
}

/// What PETSc calls back.
struct Maps<'a> {
    finest: &'a Matrix<'a>,
    levels: &'a [Level],
    course: Option<Course>,
}

/// An iteration for the correction to a guess.
struct Course {
    watch: Watch,
    /// The guess's.
    energy: f64,
    /// r · z and the energy gained, at the last iteration.
    last: [f64; 2],
    step: f64,
    is_met: bool,
}

impl Divided {
    /// Builds the levels. Whether there `is_direct`ly just one may be left open. Loose solves keep the layers in single precision.
    pub fn new(finest: &Matrix, free: &[bool], is_direct: Option<bool>, are_loose: bool) -> Result<Self> {
        let mut hierarchy = Hierarchy::empty();
        let mut levels: Vec<Level> = Vec::new();
        let mut first = None;
        let mut free = free.to_vec();
        loop {
            let matrix = levels.last().map_or(finest, |level| &level.coarse);
            let numbering = Numbering::new(&free, matrix.components, &matrix.space.copies)?;
            let is_touched = touched(matrix);
            hierarchy.add_level(&numbering, |row| is_touched[row / matrix.components]);
            let is_bottom = match is_direct.filter(|_| levels.is_empty()) {
                Some(is_direct) => is_direct || numbering.total == 0,
                None => numbering.total <= if levels.is_empty() { DIRECT_ROWS } else { BOTTOM_ROWS },
            };
            let stage = Stage { hierarchy: &hierarchy, matrix, numbering: &numbering, is_touched: &is_touched };
            let mut host = Maps { finest, levels: &levels, course: None };
            let next = if is_bottom { None } else { stage.smoothed(&free, &mut host, are_loose)? };
            let Some((level, coarse_free)) = next else {
                stage.solve_exactly(c"bottom_", &numbering)?;
                hierarchy.complete(&mut host, MOST_ITERATIONS)?;
                return Ok(Self { hierarchy, numbering: first.unwrap_or(numbering), levels });
            };
            first.get_or_insert(numbering);
            free = coarse_free;
            levels.push(level);
        }
    }

    /// Whether the matrix itself is factorized.
    pub fn is_direct(&self) -> bool {
        self.levels.is_empty()
    }

    /// Improves a field until its error is about the tolerance, and counts the iterations.
    pub fn solve(
        &self,
        matrix: &Matrix,
        deflation: &Deflation,
        load: &[f64],
        field: &mut [f64],
        stop: Stop,
    ) -> Result<usize> {
        deflation.clear(field);
        let forces = matrix.times(field);
        let energy = dot(field, &forces);
        let mut residual = load.to_vec();
        blend(&mut residual, 1.0, &forces, -1.0);
        deflation.balance(&mut residual);
        // A correction d adds d · (r + 2 K u) to the energy.
        let mut measure = forces;
        blend(&mut measure, 2.0, &residual, 1.0);
        let [residual, measure] = [residual, measure].map(|own| self.assembled(matrix, own));

        let course = Course { watch: Watch::new(stop), energy, last: [0.0; 2], step: 1.0, is_met: false };
        let motions = deflation.motions.iter().map(|motion| self.numbering.owned().map(|row| motion[row]).collect());
        let motions =
            Vec::from_iter(motions.chain(deflation.measures.iter().map(|own| self.assembled(matrix, own.clone()))));
        let mut host = Maps { finest: matrix, levels: &self.levels, course: Some(course) };
        let (correction, iterations, has_converged) =
            self.hierarchy.solve(&mut host, [&residual, &measure], &motions)?;
        blend(field, 1.0, &self.shared(matrix, &correction), 1.0);
        let Course { watch, is_met, .. } = host.course.as_ref().expect("it was given one");
        match self.hierarchy.is_watched {
            true if *is_met || has_converged && iterations == 0 => Ok(iterations),
            true => watch.cut_short(iterations),
            false => has_converged.then_some(iterations).ok_or_else(|| watch.failure(iterations)),
        }
    }

    /// A load's true entries in the rows that PETSc has here.
    fn assembled(&self, matrix: &Matrix, mut load: Vec<f64>) -> Vec<f64> {
        matrix.space.copies.add_up(&mut load);
        self.numbering.owned().map(|row| load[row]).collect()
    }

    /// The field that has some values in those rows, and zero in the fixed ones.
    fn shared(&self, matrix: &Matrix, values: &[f64]) -> Vec<f64> {
        let mut field = vec![0.0; matrix.size()];
        self.numbering.owned().zip(values).for_each(|(row, value)| field[row] = *value);
        matrix.space.copies.share(&mut field);
        field
    }
}

/// Whether each unknown is one of a matrix's own elements and links.
fn touched(matrix: &Matrix) -> Vec<bool> {
    let mut is_touched = vec![false; matrix.space.unknowns];
    (0..matrix.block_count())
        .flat_map(|block| matrix.unknowns_of(block))
        .for_each(|own| is_touched[own as usize] = true);
    is_touched
}

/// The level that was last added.
struct Stage<'a> {
    hierarchy: &'a Hierarchy,
    matrix: &'a Matrix<'a>,
    numbering: &'a Numbering,
    is_touched: &'a [bool],
}

impl Stage<'_> {
    /// Sets up its smoother, and gives it with the free rows of the next. There is none if it had better be the bottom.
    fn smoothed(&self, free: &[bool], host: &mut Maps, are_loose: bool) -> Result<Option<(Level, Vec<bool>)>> {
        let Self { matrix, numbering, .. } = *self;
        let (mut in_layer, inverse_diagonal) = CutLayer::rows(matrix, free);
        let layer_rows = ranks::total(numbering.owned().filter(|&row| in_layer[row]).count());
        if layer_rows as f64 >= THIN * numbering.total as f64 {
            return Ok(None);
        }
        let coarsening = matrix.space.coarsened();
        if coarsening.space.total_unknowns() as f64 > SHRUNK * matrix.space.total_unknowns() as f64 {
            return Ok(None);
        }
        let (transfer, coarse, coarse_free) = Transfer::new(matrix, free, coarsening);

        let scales = Vec::from_iter(numbering.owned().map(|row| inverse_diagonal[row]));
        let noise = |(row, &scale): (usize, &f64)| {
            numbering
                .number(row)
                .filter(|_| scale > 0.0)
                .map_or(0.0, |number| scattered(number as usize) / scale.sqrt())
        };
        let noise = Vec::from_iter(numbering.owned().zip(&scales).map(noise));
        let (steps, ratio) = schedule(matrix);
        self.hierarchy.set_chebyshev(host, [&scales, &noise], steps, ratio)?;

        let width = matrix.components;
        let mut touches = Vec::from_iter(self.is_touched.iter().map(|&own| f64::from(own)));
        matrix.space.copies.add_up(&mut touches);
        let seams = Numbering::new(&self.seams(&in_layer, &touches), width, &matrix.space.copies)?;
        if seams.total > 0 {
            self.solve_exactly(c"seams_", &seams)?;
        }
        in_layer
            .iter_mut()
            .enumerate()
            .for_each(|(row, own)| *own &= self.is_touched[row / width] && touches[row / width] == 1.0);
        let plan = Dissection::new(matrix, &in_layer);
        let layer = if are_loose {
            Cholesky::rough(matrix, None, &plan, &in_layer)
        } else {
            Cholesky::new(matrix, &plan, &in_layer)
        };
        Ok(Some((Level { layer: layer?, transfer, coarse }, coarse_free)))
    }

    /// Whether each row is in a seam, given how many ranks touch each unknown.
    fn seams(&self, in_layer: &[bool], touches: &[f64]) -> Vec<bool> {
        let matrix = self.matrix;
        let width = matrix.components;
        let is_border = |&unknown: &u32| {
            touches[unknown as usize] > 1.0 && in_layer[unknown as usize * width..][..width].contains(&true)
        };
        let mut is_near = vec![false; matrix.space.unknowns];
        for unknowns in
            (0..matrix.block_count()).map(|block| matrix.unknowns_of(block)).filter(|own| own.iter().any(is_border))
        {
            unknowns.into_iter().for_each(|unknown| is_near[unknown as usize] = true);
        }
        matrix.space.copies.raise_flags(&mut is_near);
        in_layer.iter().enumerate().map(|(row, &own)| own && is_near[row / width]).collect()
    }

    fn solve_exactly(&self, prefix: &std::ffi::CStr, rows: &Numbering) -> Result<()> {
        let is_definite =
            self.hierarchy.set_exact(prefix, [rows, self.numbering], &triangle(self.matrix, rows), &SHIFTS)?;
        is_definite.then_some(()).ok_or_else(indefinite)
    }
}

impl Host for Maps<'_> {
    fn apply(&self, level: usize, map: Map, given: &[f64], found: &mut [f64]) {
        let matrix = level.checked_sub(1).map_or(self.finest, |finer| &self.levels[finer].coarse);
        match map {
            Map::Product => matrix.apply(given, found),
            Map::Layer => self.levels[level].layer.apply(given, found),
            Map::Prolong => self.levels[level].transfer.prolong(given, found),
            Map::Restrict => found.copy_from_slice(&self.levels[level].transfer.restrict(given)),
        }
    }

    fn stops(&mut self, remaining: f64, gained: f64, measured: f64) -> bool {
        let Some(course) = &mut self.course else { return true };
        let [remained, had_gained] = std::mem::replace(&mut course.last, [remaining, gained]);
        if gained - had_gained > LEGIBLE * gained.abs() {
            course.step = (gained - had_gained) / remained;
        }
        course.is_met = course.watch.is_met(remaining, course.step, course.energy + measured);
        course.is_met || course.watch.has_stalled()
    }
}

/// One cycle, with the matrix that it was built for.
pub struct Preconditioner<'a>(pub &'a Matrix<'a>, pub &'a Divided);

impl Operator for Preconditioner<'_> {
    fn size(&self) -> usize {
        self.0.size()
    }

    fn apply(&self, vectors: &[f64], products: &mut [f64]) {
        let Self(matrix, divided) = *self;
        let mut host = Maps { finest: matrix, levels: &divided.levels, course: None };
        for (load, field) in vectors.chunks_exact(self.size()).zip(products.chunks_exact_mut(self.size())) {
            let step = divided.hierarchy.precondition(&mut host, &divided.assembled(matrix, load.to_vec()));
            field.copy_from_slice(&divided.shared(matrix, &step));
        }
    }
}
