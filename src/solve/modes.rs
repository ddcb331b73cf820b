//! The lowest eigenpairs of K x = λ M x, by Knyazev's locally optimal block preconditioned conjugate gradients.
//!
//! Bases are made orthonormal in K rather than M, and 1/λ is maximized. A function on a sliver has next to no mass, or
//! by rounding less than none, and this way it lands harmlessly at the far end of the spectrum.

use faer::{Mat, MatMut, MatRef};

use super::Operator;
use super::iteration::{blend, dot};
use crate::kernels::dense;
use crate::{Error, Result};

const MOST_ITERATIONS: usize = 500;
/// Directions with a smaller share of a Gram matrix count as dependent on the others.
const DEPENDENT: f64 = 1e-11;

/// Natural modes.
#[derive(Clone, Debug)]
pub struct Modes {
    /// The eigenvalues, ascending.
    pub eigenvalues: Vec<f64>,
    /// The eigenvectors, each of unit mass.
    pub shapes: Vec<Vec<f64>>,
}

/// An eigenvalue problem.
pub struct Pencil<'a> {
    /// K.
    pub stiffness: &'a dyn Operator,
    /// M.
    pub mass: &'a dyn Operator,
    /// Roughly the inverse of K. It gives zero in rows that are held.
    pub preconditioner: &'a dyn Operator,
    /// A basis of the motions without energy, which are left out.
    pub rigid: &'a [Vec<f64>],
}

/// Vectors one after another, then their products with K, then those with M.
type Block = [Vec<f64>; 3];

impl Pencil<'_> {
    /// The `count` lowest modes, to a relative error of about `tolerance` in energy norm and its square in value.
    pub fn lowest(&self, count: usize, tolerance: f64) -> Result<Modes> {
        let size = self.stiffness.size();
        // Spare vectors speed up the last wanted ones, and keep a cluster at the end from being split.
        let width = count + (count / 3).max(3);
        let rigid = self.rigid_basis()?;
        let noise: Vec<f64> = (0..size * width).map(scattered).collect();
        let mut basis = self.block(self.corrections(&image(self.mass, &noise), &rigid));
        let mut kept = 0;
        for _ in 0..MOST_ITERATIONS {
            let (eigenvalues, mut weights) = self.rayleigh_ritz(&basis, width)?;
            let found = eigenvalues.len();
            if found < count {
                return Err(Error::Input(format!("the grid has too few unknowns for {count} modes; use more cells")));
            }
            let mut current = self.combined(&basis, weights.as_ref());
            let mut residuals = current[1].clone();
            for ((residual, inertia), value) in
                residuals.chunks_mut(size).zip(current[2].chunks(size)).zip(&eigenvalues)
            {
                blend(residual, 1.0, inertia, -value);
            }
            let corrections = self.corrections(&residuals, &rigid);
            let errors = residuals.chunks(size).zip(corrections.chunks(size)).map(|(r, z)| dot(r, z).abs().sqrt());
            let settled: Vec<bool> = errors.map(|error| error <= tolerance).collect();
            if !settled[..count].contains(&false) {
                let shape = |(x, value): (&[f64], &f64)| x.iter().map(|x| x * value.sqrt()).collect();
                let shapes = current[0].chunks(size).zip(&eigenvalues[..count]).map(shape).collect();
                return Ok(Modes { eigenvalues: eigenvalues[..count].to_vec(), shapes });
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
        let forces = image(self.stiffness, &vectors);
        let inertias = image(self.mass, &vectors);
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
        dense::product(self.view(vectors).transpose(), self.view(images))
    }

    /// The rigid motions, orthonormal in M.
    fn rigid_basis(&self) -> Result<Block> {
        let block = self.block(self.rigid.concat());
        if self.rigid.is_empty() {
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

    /// The lowest eigenvalues within a basis, and the weights that give their vectors unit energy.
    fn rayleigh_ritz(&self, [vectors, forces, inertias]: &Block, most: usize) -> Result<(Vec<f64>, Mat<f64>)> {
        let change = orthonormalizer(self.gram(vectors, forces))?;
        let mass = dense::product(
            change.transpose(),
            dense::product(self.gram(vectors, inertias).as_ref(), change.as_ref()).as_ref(),
        );
        let (inverses, within) = eigenpairs(&mass)?;
        let eigenvalues: Vec<f64> =
            inverses.iter().rev().take(most).take_while(|&&x| x > 0.0).map(|x| 1.0 / x).collect();
        let weights = dense::product(change.as_ref(), within.as_ref().reverse_cols().subcols(0, eigenvalues.len()));
        Ok((eigenvalues, weights))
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
