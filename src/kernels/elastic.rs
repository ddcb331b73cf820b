//! The products with elastic elements' stiffnesses, without their matrices.
//!
//! A displacement is taken to the Legendre basis one axis at a time and turned into stress. The Gram matrix weighs
//! that, and the same steps transposed lead back. This reads a ninth of the numbers that the matrix has. Each lane of a
//! vector works on an element of its own.

use pulp::bytemuck::cast_slice_mut;
use pulp::{Arch, Simd, WithSimd};

use super::lanes::{into_lanes, out_of_lanes, prefetch, put};
use super::{read, width, write};

/// For each component of a force, the component of the stress (xx, yy, zz, xy, yz, zx) along each axis.
const ROWS: [[usize; 3]; 3] = [[0, 3, 5], [3, 1, 4], [5, 4, 2]];

/// One thing for each function of a tensor-product basis.
type Cube<T, const N: usize> = [[[T; N]; N]; N];

/// An elastic solid in a box.
#[derive(Clone, Copy)]
pub struct Elastic<'a> {
    /// Lamé's parameters.
    pub lame: [f64; 2],
    /// For an anisotropic solid, the matrix from the stress that those give to the true one.
    pub mixing: Option<&'a [[f64; 6]; 6]>,
    /// Along each axis, the square matrix from the element's coefficients to those of the Legendre basis, by rows.
    pub extraction: [&'a [f64]; 3],
    /// The sides of the box.
    pub sides: [f64; 3],
    /// The Gram matrix of the basis over the material, unless that fills the box.
    pub gram: Option<&'a [f64]>,
}

/// Sets `forces` to the products of elements of one degree, from 1 to 4, with a displacement each.
///
/// `derivative` is the matrix of the derivative in the Legendre basis on [0, 1], by rows.
pub fn multiply_elastic(forces: &mut [f64], elements: &[Elastic], derivative: &[f64], displacements: &[f64]) {
    Arch::new().dispatch(Multiply { forces, elements, derivative, displacements });
}

struct Multiply<'a> {
    forces: &'a mut [f64],
    elements: &'a [Elastic<'a>],
    derivative: &'a [f64],
    displacements: &'a [f64],
}

impl WithSimd for Multiply<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match self.derivative.len() {
            4 => simd.vectorize(Sized::<2>(self)),
            9 => simd.vectorize(Sized::<3>(self)),
            16 => simd.vectorize(Sized::<4>(self)),
            _ => simd.vectorize(Sized::<5>(self)),
        }
    }
}

/// The same with `N` functions along each axis.
struct Sized<'a, const N: usize>(Multiply<'a>);

impl<const N: usize> WithSimd for Sized<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Multiply { forces, elements, derivative, displacements } = self.0;
        let lanes = width::<S>();
        let size = 3 * N * N * N;
        let zero = simd.splat_f64s(0.0);
        let mut field = [[[[zero; 3]; N]; N]; N];
        let mut stress = [[[[zero; 6]; N]; N]; N];
        let mut extraction = [[[zero; N]; N]; 3];
        let mut scales = [zero; 5];
        let mut weighed = [[[[0.0; N]; N]; N]; 6];
        let groups =
            elements.chunks(lanes).zip(displacements.chunks(lanes * size)).zip(forces.chunks_mut(lanes * size));
        for ((elements, displacements), forces) in groups {
            for (lane, element) in elements.iter().enumerate() {
                let Elastic { lame, sides: [x, y, z], .. } = *element;
                let full = element.gram.is_none();
                let volume = if full { x * y * z } else { 1.0 };
                put::<S>(&mut scales, lane, &[1.0 / x, 1.0 / y, 1.0 / z, volume * lame[0], volume * lame[1]]);
                for (matrix, own) in extraction.iter_mut().zip(element.extraction) {
                    put::<S>(matrix.as_flattened_mut(), lane, &own[..N * N]);
                }
                element.gram.into_iter().for_each(prefetch);
            }
            into_lanes::<S>(flat(&mut field).as_flattened_mut(), displacements);
            transform::<S, N, false>(simd, &extraction, flat(&mut field));
            hooke::<S, N>(simd, &derivative[..N * N], &scales, flat(&mut field), flat(&mut stress));
            for (lane, element) in elements.iter().enumerate() {
                if let Some(mixing) = element.mixing {
                    mix(mixing, cast_slice_mut(flat(&mut stress).as_flattened_mut()), lanes, lane);
                }
                if let Some(gram) = element.gram {
                    weigh(simd, gram, cast_slice_mut(flat(&mut stress).as_flattened_mut()), lane, &mut weighed);
                }
            }
            gather::<S, N>(simd, &derivative[..N * N], &scales, flat(&mut stress), flat(&mut field));
            transform::<S, N, true>(simd, &extraction, flat(&mut field));
            out_of_lanes::<S>(forces, flat(&mut field).as_flattened());
        }
    }
}

#[inline(always)]
fn flat<T, const N: usize>(cube: &mut Cube<T, N>) -> &mut [T] {
    cube.as_flattened_mut().as_flattened_mut()
}

/// Applies a matrix, or its transpose, along each axis.
#[inline(always)]
fn transform<S: Simd, const N: usize, const TRANSPOSED: bool>(
    simd: S,
    matrices: &[[[S::f64s; N]; N]; 3],
    field: &mut [[S::f64s; 3]],
) {
    for (matrix, [stride, outer, inner]) in matrices.iter().zip([[N * N, N, 1], [N, N * N, 1], [1, N * N, N]]) {
        for line in 0..N * N {
            let start = line / N * outer + line % N * inner;
            let mut sums = [[simd.splat_f64s(0.0); 3]; N];
            for j in 0..N {
                let term = field[start + j * stride];
                for (i, sum) in sums.iter_mut().enumerate() {
                    add(simd, sum, if TRANSPOSED { matrix[j][i] } else { matrix[i][j] }, term);
                }
            }
            for (i, sum) in sums.iter().enumerate() {
                field[start + i * stride] = *sum;
            }
        }
    }
}

#[inline(always)]
fn add<S: Simd>(simd: S, sum: &mut [S::f64s; 3], factor: S::f64s, term: [S::f64s; 3]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum = simd.mul_add_e_f64s(factor, term, *sum);
    }
}

/// The stress of a displacement. A Legendre polynomial's derivative holds every other lower one.
#[inline(always)]
fn hooke<S: Simd, const N: usize>(
    simd: S,
    derivative: &[f64],
    scales: &[S::f64s; 5],
    field: &[[S::f64s; 3]],
    stress: &mut [[S::f64s; 6]],
) {
    let [.., lambda, mu] = *scales;
    let factors = slope_factors::<S, N>(simd, derivative, scales);
    for (i, j) in (0..N * N).map(|line| (line / N, line % N)) {
        for k in 0..N {
            let at = (i * N + j) * N + k;
            let mut slopes = [[simd.splat_f64s(0.0); 3]; 3];
            for (axis, (own, stride)) in [(i, N * N), (j, N), (k, 1)].into_iter().enumerate() {
                for pair in 0..N / 2 {
                    let up = 2 * pair + 1;
                    if own + up < N {
                        add(simd, &mut slopes[axis], factors[axis][own][own + up], field[at + up * stride]);
                    }
                }
            }
            let mean = simd.mul_f64s(lambda, simd.add_f64s(simd.add_f64s(slopes[0][0], slopes[1][1]), slopes[2][2]));
            for k in 0..3 {
                stress[at][k] = simd.mul_add_e_f64s(simd.add_f64s(mu, mu), slopes[k][k], mean);
                stress[at][3 + k] = simd.mul_f64s(mu, simd.add_f64s(slopes[k][(k + 1) % 3], slopes[(k + 1) % 3][k]));
            }
        }
    }
}

/// Along each axis, the matrix of the derivative in the box.
#[inline(always)]
fn slope_factors<S: Simd, const N: usize>(
    simd: S,
    derivative: &[f64],
    scales: &[S::f64s; 5],
) -> [[[S::f64s; N]; N]; 3] {
    let mut factors = [[[simd.splat_f64s(0.0); N]; N]; 3];
    for (matrix, scale) in factors.iter_mut().zip(scales) {
        for (factor, entry) in matrix.as_flattened_mut().iter_mut().zip(derivative) {
            *factor = simd.mul_f64s(simd.splat_f64s(*entry), *scale);
        }
    }
    factors
}

/// Multiplies each stress of one lane by a matrix.
#[inline(always)]
fn mix(matrix: &[[f64; 6]; 6], stress: &mut [f64], lanes: usize, lane: usize) {
    for terms in stress.chunks_exact_mut(6 * lanes) {
        let given: [f64; 6] = std::array::from_fn(|k| terms[k * lanes + lane]);
        for (k, row) in matrix.iter().enumerate() {
            terms[k * lanes + lane] = row.iter().zip(given).map(|(entry, own)| entry * own).sum();
        }
    }
}

/// The work of a stress on the gradient of each function.
#[inline(always)]
fn gather<S: Simd, const N: usize>(
    simd: S,
    derivative: &[f64],
    scales: &[S::f64s; 5],
    stress: &[[S::f64s; 6]],
    field: &mut [[S::f64s; 3]],
) {
    let factors = slope_factors::<S, N>(simd, derivative, scales);
    for (i, j) in (0..N * N).map(|line| (line / N, line % N)) {
        for k in 0..N {
            let at = (i * N + j) * N + k;
            let mut sum = [simd.splat_f64s(0.0); 3];
            for (axis, (own, stride)) in [(i, N * N), (j, N), (k, 1)].into_iter().enumerate() {
                for pair in (0..N / 2).rev() {
                    let down = 2 * pair + 1;
                    if down <= own {
                        let stress = &stress[at - down * stride];
                        let [x, y, z] = ROWS[axis];
                        add(simd, &mut sum, factors[axis][own - down][own], [stress[x], stress[y], stress[z]]);
                    }
                }
            }
            field[at] = sum;
        }
    }
}

/// Multiplies each component of one lane's stress by a Gram matrix. Here the lanes run along that matrix's rows.
#[inline(always)]
fn weigh<S: Simd, const N: usize>(
    simd: S,
    gram: &[f64],
    stress: &mut [f64],
    lane: usize,
    room: &mut [Cube<f64, N>; 6],
) {
    let lanes = width::<S>();
    let size = N * N * N;
    for pair in 0..size.div_ceil(2 * lanes) {
        // The last runs may overlap those before.
        let starts = [(2 * pair * lanes).min(size - lanes), ((2 * pair + 1) * lanes).min(size - lanes)];
        let mut sums = [[simd.splat_f64s(0.0); 2]; 6];
        for (row, terms) in gram.chunks_exact(size).zip(stress.chunks_exact(6 * lanes)) {
            let entries = [read::<S>(row, starts[0]), read::<S>(row, starts[1])];
            for (component, sums) in sums.iter_mut().enumerate() {
                let term = simd.splat_f64s(terms[component * lanes + lane % lanes]);
                *sums =
                    [simd.mul_add_e_f64s(entries[0], term, sums[0]), simd.mul_add_e_f64s(entries[1], term, sums[1])];
            }
        }
        for (room, sums) in room.iter_mut().zip(sums) {
            write::<S>(flat(room), starts[0], sums[0]);
            write::<S>(flat(room), starts[1], sums[1]);
        }
    }
    for (function, terms) in stress.chunks_exact_mut(6 * lanes).enumerate() {
        for (component, room) in room.iter_mut().enumerate() {
            terms[component * lanes + lane % lanes] = flat(room)[function];
        }
    }
}
