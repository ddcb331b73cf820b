//! The stiffness of an elastic solid on one element, from its moduli and the Gram matrix of its frame.

use std::array::from_fn;
use std::sync::{Arc, OnceLock};

use nalgebra::Matrix3;

use crate::geometry::Aabb;
use crate::kernels::Elastic;
use crate::space::{Factor, Frame, Turned, basis_size, kronecker};

/// The share by which a cut element's diagonal is raised, to outweigh rounding where its functions nearly coincide.
pub(super) const ROUNDING: f64 = 1e-14;

/// The elastic constants of a solid.
#[derive(Clone, Debug)]
pub enum Moduli {
    /// Lamé's parameters.
    Isotropic([f64; 2]),
    /// The matrix from twice the strain to the stress, each as xx, yy, zz, xy, yz and zx.
    Anisotropic(Arc<[[f64; 6]; 6]>),
}

/// The stiffness of a solid in matrix-free form: just the little from which its entries follow.
#[derive(Debug)]
pub struct SolidStiffness {
    pub(super) moduli: Moduli,
    /// The basis in which the material is integrated. Only its shape counts, not its place.
    pub(super) frame: Frame,
    /// Along each axis, from the coefficients of the nodes to those of the frame.
    extraction: [Factor; 3],
    /// The Gram matrix of the frame's basis, unless the material fills the frame.
    pub(super) gram: Option<Arc<[f64]>>,
    /// Of a full frame, which many elements share: the matrix, and the integrals of each axis' derivatives' products.
    known: OnceLock<(Vec<f64>, [Vec<f64>; 3])>,
}

impl Moduli {
    /// Cᵢⱼₖₗ: component ij of the stress that a unit of ∂ₗuₖ causes.
    pub fn entry(&self, [i, j, k, l]: [usize; 4]) -> f64 {
        const VOIGT: [[usize; 3]; 3] = [[0, 3, 5], [3, 1, 4], [5, 4, 2]];
        match self {
            Self::Isotropic([lambda, mu]) => {
                lambda * f64::from(i == j && k == l) + mu * (f64::from(i == k && j == l) + f64::from(i == l && j == k))
            }
            Self::Anisotropic(matrix) => matrix[VOIGT[i][j]][VOIGT[k][l]] * if k == l { 2.0 } else { 1.0 },
        }
    }
}

impl SolidStiffness {
    /// The stiffness in a frame, which is full unless it has a Gram matrix.
    pub fn new(moduli: Moduli, frame: Frame, extraction: [Factor; 3], gram: Option<Arc<[f64]>>) -> Self {
        Self { moduli, frame, extraction, gram, known: OnceLock::new() }
    }

    /// The stiffness of several parts, each in its box, for other nodes in a frame that holds them. They may fill it.
    pub fn joined(parts: &[(&Self, Aabb)], frame: Frame, extraction: [Factor; 3], full: bool) -> Self {
        let sum = || {
            let mut sum = vec![0.0; basis_size(frame.degree).pow(2)];
            for (part, bounds) in parts {
                let within = frame.restriction(bounds);
                let gram = match &part.gram {
                    Some(gram) => Turned::new(gram, within.each_ref()).finish(within.each_ref()),
                    None => box_products(bounds, &within, &within),
                };
                sum.iter_mut().zip(gram).for_each(|(sum, entry)| *sum += entry);
            }
            sum.into()
        };
        Self::new(parts[0].0.moduli.clone(), frame, extraction, (!full).then(sum))
    }

    /// Writes the whole matrix.
    pub fn write(&self, matrix: &mut Vec<f64>) {
        match self.gram {
            Some(_) => self.write_anew(matrix),
            None => matrix.clone_from(&self.known().0),
        }
    }

    fn known(&self) -> &(Vec<f64>, [Vec<f64>; 3]) {
        self.known.get_or_init(|| {
            let mut matrix = Vec::new();
            self.write_anew(&mut matrix);
            (matrix, self.squares())
        })
    }

    fn write_anew(&self, matrix: &mut Vec<f64>) {
        let width = if self.frame.degree[2] == 0 { 2 } else { 3 };
        let nodes = basis_size(self.frame.degree);
        let size = nodes * width;
        let slopes = self.slopes();
        let mut blocks: Blocks = Default::default();
        for j in 0..width {
            let turned = self.gram.as_ref().map(|gram| Turned::new(gram, slopes[j].each_ref()));
            for i in j..width {
                blocks[i][j] = match &turned {
                    Some(turned) => turned.finish(slopes[i].each_ref()),
                    None => box_products(&self.frame.bounds, &slopes[i], &slopes[j]),
                };
            }
        }
        matrix.resize(size * size, 0.0);
        match self.moduli {
            Moduli::Isotropic(lame) => write_isotropic(lame, &blocks, width, matrix),
            Moduli::Anisotropic(_) => write_anisotropic(&self.moduli, &blocks, width, matrix),
        }
        if self.gram.is_some() {
            matrix.iter_mut().step_by(size + 1).for_each(|entry| *entry *= 1.0 + ROUNDING);
        }
    }

    pub(super) fn mixed(&self, weights: &[f64]) -> Vec<f64> {
        let Moduli::Isotropic([lambda, mu]) = self.moduli else {
            let mut entries = Vec::new();
            self.write(&mut entries);
            let nodes = basis_size(self.frame.degree);
            let of_axis = |a: usize, b: usize, k: usize| weights[k] * entries[(3 * a + k) * 3 * nodes + 3 * b + k];
            return (0..nodes * nodes).map(|at| (0..3).map(|k| of_axis(at / nodes, at % nodes, k)).sum()).collect();
        };
        let fresh = self.gram.is_some().then(|| self.squares());
        let [x, y, z] = fresh.as_ref().unwrap_or_else(|| &self.known().1);
        let [a, b, c] = [0, 1, 2].map(|k| mu * weights.iter().sum::<f64>() + (lambda + mu) * weights[k]);
        x.iter().zip(y).zip(z).map(|((x, y), z)| a * x + b * y + c * z).collect()
    }

    /// For each axis, the integrals of the products of the derivatives along it.
    fn squares(&self) -> [Vec<f64>; 3] {
        self.slopes().map(|slope| match &self.gram {
            Some(gram) => Turned::new(gram, slope.each_ref()).finish(slope.each_ref()),
            None => box_products(&self.frame.bounds, &slope, &slope),
        })
    }

    fn slopes(&self) -> [[Factor; 3]; 3] {
        [0, 1, 2].map(|axis| self.frame.slope(&self.extraction, axis))
    }

    pub(super) fn kernel(&self) -> Elastic<'_> {
        let (lame, mixing) = match &self.moduli {
            Moduli::Isotropic(lame) => (*lame, None),
            Moduli::Anisotropic(matrix) => ([0.0, 1.0], Some(&**matrix)),
        };
        Elastic {
            lame,
            mixing,
            extraction: self.extraction.each_ref().map(Factor::entries),
            sides: self.frame.bounds.size().into(),
            gram: self.gram.as_deref(),
        }
    }
}

/// Entry (a, b) of block (i, j), for j ≤ i, is the integral of a's derivative along axis i times b's along axis j.
type Blocks = [[Vec<f64>; 3]; 3];

fn write_isotropic([lambda, mu]: [f64; 2], blocks: &Blocks, width: usize, matrix: &mut [f64]) {
    let size = matrix.len().isqrt();
    let nodes = size / width;
    for (a, rows) in matrix.chunks_exact_mut(width * size).enumerate() {
        for b in 0..nodes {
            let ab = a * nodes + b;
            let ba = b * nodes + a;
            // Taking the lower triangle for both makes the matrix symmetric to the last digit.
            let lower = ab.max(ba);
            let trace: f64 = (0..width).map(|i| blocks[i][i][lower]).sum();
            for i in 0..width {
                rows[i * size + b * width + i] = mu * trace + (lambda + mu) * blocks[i][i][lower];
                for j in 0..i {
                    rows[i * size + b * width + j] = lambda * blocks[i][j][ab] + mu * blocks[i][j][ba];
                    rows[j * size + b * width + i] = lambda * blocks[i][j][ba] + mu * blocks[i][j][ab];
                }
            }
        }
    }
}

fn write_anisotropic(moduli: &Moduli, blocks: &Blocks, width: usize, matrix: &mut [f64]) {
    let size = matrix.len().isqrt();
    let nodes = size / width;
    let tensors: [[Matrix3<f64>; 3]; 3] = from_fn(|i| from_fn(|k| Matrix3::from_fn(|j, l| moduli.entry([i, j, k, l]))));
    for (a, b) in (0..nodes).flat_map(|a| (0..=a).map(move |b| (a, b))) {
        let products = Matrix3::from_fn(|j, l| match j.max(l) < width {
            true if l <= j => blocks[j][l][a * nodes + b],
            true => blocks[l][j][b * nodes + a],
            false => 0.0,
        });
        for (i, k) in (0..width).flat_map(|i| (0..width).map(move |k| (i, k))) {
            let entry = tensors[i][k].dot(&products);
            matrix[(a * width + i) * size + b * width + k] = entry;
            matrix[(b * width + k) * size + a * width + i] = entry;
        }
    }
}

/// The integrals over a box of the products of two sets of functions, given in its Legendre basis.
fn box_products(bounds: &Aabb, left: &[Factor; 3], right: &[Factor; 3]) -> Vec<f64> {
    kronecker([0, 1, 2].map(|k| left[k].transposed().times(&right[k]).scaled(bounds.size()[k])).each_ref())
}
