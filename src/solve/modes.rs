//! The lowest eigenpairs of K x = λ M x, by Knyazev's locally optimal block preconditioned conjugate gradients.
//!
//! Bases are made orthonormal in K rather than M, and 1/λ is maximized. A function on a sliver has next to no mass, or
//! by rounding less than none, and this way it lands harmlessly at the far end of the spectrum. So M may
//! also be indefinite, as in buckling, and the lowest positive eigenvalues are found.

use faer::{Mat, MatMut, MatRef};

use super::Operator;
use super::iteration::{blend, dot};
use crate::kernels::dense;
use crate::{Error, Result, ranks};

const MOST_ITERATIONS: usize = 500;
/// The residual at which a vector beyond the ceiling has settled, as a share of one over that.
const BEYOND: f64 = 0.05;
/// Directions with a smaller share of a Gram matrix count as dependent on the others.
const DEPENDENT: f64 = 1e-11;

/// Eigenpairs.
#[derive(Clone, Debug, Default)]
pub struct Modes {
    /// The eigenvalues, ascending.
    pub eigenvalues: Vec<f64>,
    /// The eigenvectors, each of unit mass.
    pub shapes: Vec<Vec<f64>>,
}

/// What is asked of (K + `added`) x = λ `sign` M x, for the K of a solver.
#[derive(Clone, Copy)]
pub struct Eigenproblem<'a> {
    /// What leaves K positive definite when it is added.
    pub added: Option<&'a dyn Operator>,
    /// M.
    pub mass: &'a dyn Operator,
    /// 1 or −1.
    pub sign: f64,
    /// A basis of the motions without energy, which are left out.
    pub rigid: &'a [Vec<f64>],
    /// How many of the lowest eigenvalues are wanted.
    pub count: usize,
    /// Those above this are not, so fewer may be found.
    pub ceiling: f64,
    /// The relative error in the energy norm. That of the eigenvalues is its square.
    pub tolerance: f64,
}

impl<'a> Eigenproblem<'a> {
    /// So many of K x = λ M x.
    pub fn new(mass: &'a dyn Operator, count: usize, tolerance: f64) -> Self {
        Self { added: None, mass, sign: 1.0, rigid: &[], count, ceiling: f64::INFINITY, tolerance }
    }
}

/// An eigenproblem with its stiffness.
pub struct Pencil<'a> {
    /// K.
    pub stiffness: &'a dyn Operator,
    /// Roughly its inverse. It gives zero in rows that are held.
    pub preconditioner: &'a dyn Operator,
    pub problem: Eigenproblem<'a>,
}

/// Vectors one after another, then their products with K, then those with M.
type Block = [Vec<f64>; 3];

impl Pencil<'_> {
    /// The lowest modes.
    pub fn lowest(&self) -> Result<Modes> {
        let Eigenproblem { count, tolerance, mass, .. } = self.problem;
        let floor = self.problem.ceiling.recip();
        let size = self.stiffness.size();
        // Spare vectors speed up the last wanted ones, and keep a cluster at the end from being split.
        let width = count + (count / 3).max(3);
        let rigid = self.rigid_basis()?;
        let noise: Vec<f64> = (0..size * width).map(|at| scattered(at + (ranks::own() << 40))).collect();
        let mut basis = self.block(self.corrections(&image(mass, &noise), &rigid));
        let mut kept = 0;
        for iteration in 1..=MOST_ITERATIONS {
            let (inverses, mut weights) = self.rayleigh_ritz(&basis, width)?;
            let found = inverses.len();
            if floor == 0.0 && found < count {
                return Err(Error::Input(format!("the grid has too few unknowns for {count} modes; use more cells")));
            }
            let mut current = self.combined(&basis, weights.as_ref());
            let mut residuals = current[2].clone();
            for ((residual, force), inverse) in residuals.chunks_mut(size).zip(current[1].chunks(size)).zip(&inverses) {
                blend(residual, 1.0, force, -inverse);
            }
            let corrections = self.corrections(&residuals, &rigid);
            let errors = residuals.chunks(size).zip(corrections.chunks(size)).map(|(r, z)| dot(r, z).abs().sqrt());
            let allowed = |inverse: f64| if inverse > floor { tolerance * inverse } else { BEYOND * floor };
            let settled: Vec<bool> = errors.zip(&inverses).map(|(error, &inverse)| error <= allowed(inverse)).collect();
            let wanted = inverses.iter().take(count).take_while(|&&inverse| inverse > floor).count();
            // The first one beyond the ceiling shows that no more are under it. Those crowd together, and may never settle.
            let needed = if iteration < MOST_ITERATIONS { (wanted + 1).min(count).min(found) } else { wanted };
            if !settled[..needed].contains(&false) {
                let shape = |(x, inverse): (&[f64], &f64)| x.iter().map(|x| x / inverse.sqrt()).collect();
                let shapes = current[0].chunks(size).zip(&inverses[..wanted]).map(shape).collect();
                return Ok(Modes { eigenvalues: inverses[..wanted].iter().map(|own| own.recip()).collect(), shapes });
            }

            // The next basis: these vectors, and for the unsettled ones their corrections and last steps.
            let open: Vec<usize> = (0..found).filter(|&j| !settled[j]).collect();
            let mut parts =
                vec![self.block(open.iter().flat_map(|j| &corrections[j * size..][..size]).copied().collect())];
            if kept > 0 {
                weights.as_mut().subrows_mut(0, kept).fill(0.0);
                parts.push(self.combined(
                    &basis,
                    Mat::from_fn(weights.nrows(), open.len(), |i, j| weights[(i, open[j])]).as_ref(),
                ));
            }
            for part in parts {
                current.iter_mut().zip(part).for_each(|(all, more)| all.extend(more));
            }
            (basis, kept) = (current, found);
        }
        Err(Error::Failed(format!("the eigenvalue solver did not converge in {MOST_ITERATIONS} iterations")))
    }

    fn view<'a>(&self, vectors: &'a [f64]) -> MatRef<'a, f64> {
        let size = self.stiffness.size();
        MatRef::from_column_major_slice(vectors, size, vectors.len() / size)
    }

    fn block(&self, vectors: Vec<f64>) -> Block {
        let mut forces = image(self.stiffness, &vectors);
        self.problem.added.iter().for_each(|added| blend(&mut forces, 1.0, &image(*added, &vectors), 1.0));
        let mut inertias = image(self.problem.mass, &vectors);
        inertias.iter_mut().for_each(|value| *value *= self.problem.sign);
        [vectors, forces, inertias]
    }

    fn combined(&self, block: &Block, weights: MatRef<f64>) -> Block {
        block.each_ref().map(|vectors| {
            let size = self.stiffness.size();
            let count = weights.ncols();
            let mut result = vec![0.0; size * count];
            dense::multiply(MatMut::from_column_major_slice_mut(&mut result, size, count), self.view(vectors), weights);
            result
        })
    }

    fn gram(&self, vectors: &[f64], images: &[f64]) -> Mat<f64> {
        let own = dense::product(self.view(vectors).transpose(), self.view(images));
        let mut sums = Vec::from_iter(own.col_iter().flat_map(|column| column.iter().copied()));
        ranks::add_up(&mut sums);
        Mat::from_fn(own.nrows(), own.ncols(), |i, j| sums[j * own.nrows() + i])
    }

    /// The rigid motions, orthonormal in M.
    fn rigid_basis(&self) -> Result<Block> {
        let block = self.block(self.problem.rigid.concat());
        if self.problem.rigid.is_empty() {
            return Ok(block);
        }
        Ok(self.combined(&block, orthonormalizer(self.gram(&block[0], &block[2]))?.as_ref()))
    }

    /// Preconditions forces, with the rigid motions taken out before and after.
    fn corrections(&self, forces: &[f64], [rigid, _, inertias]: &Block) -> Vec<f64> {
        let without = |mut vectors: Vec<f64>, along: &[f64], measured_by: &[f64]| {
            let shares = self.gram(measured_by, &vectors);
            let size = self.stiffness.size();
            let all = MatMut::from_column_major_slice_mut(&mut vectors, size, shares.ncols());
            dense::subtract_product(all, self.view(along), shares.as_ref());
            vectors
        };
        without(image(self.preconditioner, &without(forces.to_vec(), inertias, rigid)), rigid, inertias)
    }

    /// The highest values of 1/λ within a basis, and the weights that give their vectors unit energy.
    fn rayleigh_ritz(&self, [vectors, forces, inertias]: &Block, most: usize) -> Result<(Vec<f64>, Mat<f64>)> {
        let change = orthonormalizer(self.gram(vectors, forces))?;
        let mass = dense::product(
            change.transpose(),
            dense::product(self.gram(vectors, inertias).as_ref(), change.as_ref()).as_ref(),
        );
        let (inverses, within) = eigenpairs(&mass)?;
        let counts = |inverse: &f64| *inverse > 0.0 || self.problem.ceiling.is_finite();
        let inverses: Vec<f64> = inverses.into_iter().rev().take(most).take_while(counts).collect();
        let weights = dense::product(change.as_ref(), within.as_ref().reverse_cols().subcols(0, inverses.len()));
        Ok((inverses, weights))
    }
}

fn image(operator: &dyn Operator, vectors: &[f64]) -> Vec<f64> {
    let mut products = vec![0.0; vectors.len()];
    operator.apply(vectors, &mut products);
    products
}

fn eigenpairs(matrix: &Mat<f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    dense::eigenpairs(matrix.as_ref()).ok_or_else(|| Error::Failed("the eigenvalue solver broke down".into()))
}

/// The weights that make vectors with this Gram matrix orthonormal, less the dependent ones (Stathopoulos and Wu).
fn orthonormalizer(gram: Mat<f64>) -> Result<Mat<f64>> {
    let size = gram.nrows();
    let scales: Vec<f64> =
        (0..size).map(|i| if gram[(i, i)] > 0.0 { gram[(i, i)].sqrt().recip() } else { 0.0 }).collect();
    let scaled = Mat::from_fn(size, size, |i, j| 0.5 * (gram[(i, j)] + gram[(j, i)]) * scales[i] * scales[j]);
    let (values, vectors) = eigenpairs(&scaled)?;
    // Negative eigenvalues show how large the rounding errors in the matrix are.
    let first = values.partition_point(|&value| value <= DEPENDENT.max(-100.0 * values[0]));
    Ok(Mat::from_fn(size, size - first, |i, j| scales[i] * vectors[(i, first + j)] / values[first + j].sqrt()))
}

/// A fixed sequence of numbers in [−1, 1] without pattern, by the SplitMix64 mixer.
pub fn scattered(index: usize) -> f64 {
    let mut bits = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits as i64 as f64 / i64::MAX as f64
}
