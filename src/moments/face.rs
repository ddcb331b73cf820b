//! Integrals over one face.

use super::Table;
use super::chart::{Centered, Chart};
use super::powers::Powers;
use super::pullback::add_moments;
use crate::bernstein::{Nodes, Polynomial};
use crate::geometry::{Aabb, Patch, TrimmedFace, Vec3};

/// For each weight w(u, v), the integrals of B(x(u, v)) w du dv over a face's region, for the basis B of `frame`.
pub fn surface(face: &TrimmedFace, frame: &Aabb, degree: [usize; 3], weights: &[Polynomial]) -> Vec<Table> {
    let space = Centered::on(&face.hull());
    let counts = degree.map(|d| d + 1);
    let size: usize = counts.iter().product();
    let mut moments = vec![0.0; size * weights.len()];
    Chart::covering(face, &space, frame, degree, &mut |mut chart| {
        let mut weights: Vec<Powers> = weights.iter().map(|weight| chart.weight(weight)).collect();
        if weights.iter().all(Powers::is_constant) {
            let factor = chart.flatten();
            weights.iter_mut().for_each(|weight| weight.coefficients[0] *= factor);
        }
        add_moments(&chart, &weights, counts, &mut moments);
    });
    moments.chunks_exact(size).map(|moments| space.table(moments.to_vec(), frame, degree)).collect()
}

/// The moments of a face's shadow on the xy plane: for a patch in that plane, of the trimmed region itself.
///
/// They are negative where the face's normal points down.
pub fn planar(face: &TrimmedFace, frame: &Aabb, degree: [usize; 2]) -> Table {
    let [_, _, jacobian] = normal(&face.patch);
    surface(face, frame, [degree[0], degree[1], 0], &[jacobian]).swap_remove(0)
}

/// The cross product N of a patch's derivatives. As weights, its components give exact integrals by n dS.
pub fn normal(patch: &Patch) -> [Polynomial; 3] {
    let slopes = patch.coordinates.each_ref().map(|x| [x.derivative(0), x.derivative(1)]);
    let product = |a: &Polynomial, b: &Polynomial| {
        if a.range() == [0.0; 2] || b.range() == [0.0; 2] { Polynomial::constant(0.0) } else { a * b }
    };
    [(1, 2), (2, 0), (0, 1)]
        .map(|(a, b)| &product(&slopes[a][0], &slopes[b][1]) - &product(&slopes[a][1], &slopes[b][0]))
}

/// The weight for integrals of `value` dS, where `value` takes a point and the unit normal there.
///
/// |N| is no polynomial, so its product with the value is interpolated at this degree over the whole patch.
pub fn weight(patch: &Patch, degree: usize, mut value: impl FnMut(Vec3, Vec3) -> f64) -> Polynomial {
    let nodes = Nodes::Gauss.points(degree);
    let sample = |x: &Polynomial| x.values_at([nodes, nodes, &[0.0]]);
    let jets = patch.coordinates.each_ref().map(|x| [sample(x), sample(&x.derivative(0)), sample(&x.derivative(1))]);
    let values = (0..nodes.len().pow(2)).map(|node| {
        let [point, by_u, by_v] = [0, 1, 2].map(|order| Vec3::from_fn(|k, _| jets[k][order][node]));
        let normal = by_u.cross(&by_v);
        let length = normal.norm();
        if length > 0.0 { length * value(point, normal / length) } else { 0.0 }
    });
    let values: Vec<f64> = values.collect();

    // Planes and cylinders under a constant load need degree 0 in one parameter or both, which is far cheaper.
    let noise = 64.0 * f64::EPSILON * values[0].abs();
    let rows = || values.chunks_exact(nodes.len());
    let in_u = rows().any(|row| !row.iter().zip(&values).all(|(a, b)| (a - b).abs() <= noise));
    let in_v = rows().any(|row| !row.iter().all(|a| (a - row[0]).abs() <= noise));
    let [m, n] = [in_u, in_v].map(|varies| if varies { degree } else { 0 });
    let kept = rows().take(m + 1).flat_map(|row| &row[..=n]).copied().collect();
    Polynomial::from_values([m, n, 0], Nodes::Gauss, kept)
}
