//! Nitsche's method between two bodies, on one link.
//!
//! With the jump [u] from the first body to the second, and the traction tₛ = σ̄ₛ n that each has, a point adds the energy
//!
//! ```text
//! ½ z · S z − ½ Σ tₛ · Cₛ tₛ,    where z = [u] − g + Σ Cₛ tₛ  and  S = (C₁ + C₂ + r)⁻¹.
//! ```
//!
//! Cₛ is one over a side's penalty, so the softer side gives the traction, and any ratio of stiffnesses is stable. g is the
//! jump that the drawing asks for, and r the joint's own resistance. The traction on the first body is S z. A sliding contact
//! keeps only the normal parts, and an open point has S = 0 (Chouly and Hild, 2013). Across a gap each body carries a rigid
//! lever, so that a rigid motion has no jump.

use std::sync::Arc;

use faer::{MatMut, MatRef};
use nalgebra::Matrix3;

use super::penalty::Penalty;
use super::seams::Link;
use super::{Domain, identity};
use crate::Result;
use crate::geometry::Vec3;
use crate::kernels::dense;
use crate::measure::Pairing;
use crate::model::Grip;
use crate::space::{basis_size, contract};

/// The stiffness of a tether, as a share of the penalty.
const TETHER: f64 = 1e-8;

/// What one link adds to a system.
pub struct Coupling {
    sides: [Side; 2],
    springs: Vec<Spring>,
}

struct Side {
    /// For each point, the value of each node's function.
    values: Vec<f64>,
    /// The same for the functions onto which gradients are projected.
    low: Vec<f64>,
    penalty: Arc<Penalty>,
}

/// The constants of one point.
struct Spring {
    /// Cₛ.
    compliances: [Matrix3<f64>; 2],
    levers: [Vec3; 2],
    /// The normal, or in a scalar problem the one component.
    axis: Vec3,
    /// S along that.
    across: f64,
    /// The rest of S.
    along: Matrix3<f64>,
}

/// What a field has at one point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trace {
    /// [u].
    pub jump: Vec3,
    /// tₛ.
    pub tractions: [Vec3; 2],
}

/// A link with all that belongs to it. Vectors list the nodes of the first element, and then those of the second.
#[derive(Clone, Copy)]
pub struct Joined<'a> {
    /// The domain.
    pub domain: &'a Domain,
    /// The link.
    pub link: &'a Link,
    /// Its constants.
    pub coupling: &'a Coupling,
}

impl Coupling {
    /// That of a link, given the penalties of its elements.
    pub fn new(domain: &Domain, link: &Link, penalties: [Arc<Penalty>; 2]) -> Result<Self> {
        let pairings = &domain.seams.pairings[link.points.clone()];
        let side = |(index, penalty): (usize, Arc<Penalty>)| {
            let shapes = domain.site(link.elements[index]).shape_functions();
            let tests = shapes.tests(None);
            let mut side = Side { values: Vec::new(), low: Vec::new(), penalty };
            for basis in pairings.iter().map(|pairing| shapes.frame.values(&pairing.points[index])) {
                side.values.extend(contract(tests.each_ref(), 1, &basis));
                side.low.extend(side.penalty.low.iter().map(|&place| basis[place]));
            }
            side
        };
        let factors = penalties.each_ref().map(|penalty| penalty.factor);
        let springs =
            pairings.iter().map(|pairing| Spring::new(domain, link, pairing, factors)).collect::<Result<_>>()?;
        let [first, second] = penalties;
        Ok(Self { sides: [(0, first), (1, second)].map(side), springs })
    }
}

impl Spring {
    fn new(domain: &Domain, link: &Link, pairing: &Pairing, penalties: [f64; 2]) -> Result<Self> {
        let joint = &domain.model().joints()[link.contact];
        let is_scalar = domain.components() == 1;
        let axis = if is_scalar { Vec3::x() } else { pairing.normal };
        let normal = axis * axis.transpose();
        let tangential = f64::from(joint.kind.sticks()) * (identity(domain.components()) - normal);
        let inverse_along = |matrix: Matrix3<f64>| {
            let padded = tangential * matrix * tangential + matrix.trace() * (Matrix3::identity() - tangential);
            tangential * padded.try_inverse().unwrap_or_default() * tangential
        };
        let mut compliances = [Matrix3::zeros(); 2];
        for (side, compliance) in compliances.iter_mut().enumerate() {
            let penalty =
                penalties[side] * domain.law(link.elements[side]).acoustic(&pairing.points[side], &pairing.normal)?;
            *compliance = normal / axis.dot(&(penalty * axis)) + inverse_along(penalty);
        }
        let sum = compliances[0] + compliances[1];
        // The thicker element carries more of the lever.
        let gap = f64::from(!is_scalar) * (pairing.points[1] - pairing.points[0]) / (penalties[0] + penalties[1]);
        Ok(Self {
            compliances,
            levers: [penalties[1] * gap, -penalties[0] * gap],
            axis,
            across: (axis.dot(&(sum * axis)) + joint.resistance).recip(),
            along: inverse_along(sum),
        })
    }

    /// S.
    fn stiffness(&self, grip: Grip) -> Matrix3<f64> {
        share_across(grip) * self.across * self.axis * self.axis.transpose()
            + f64::from(grip == Grip::Closed) * self.along
    }

    /// z.
    fn stretch(&self, trace: &Trace) -> Vec3 {
        trace.jump + self.compliances[0] * trace.tractions[0] + self.compliances[1] * trace.tractions[1]
    }
}

/// The share of its normal stiffness that a point has.
pub fn share_across(grip: Grip) -> f64 {
    match grip {
        Grip::Open => 0.0,
        Grip::Tethered => TETHER,
        Grip::Slipping | Grip::Closed => 1.0,
    }
}

impl Side {
    /// The projected gradient of each node's function at a point.
    fn gradients(&self, point: usize) -> impl Iterator<Item = Vec3> + '_ {
        let count = self.penalty.low.len();
        let low = &self.low[point * count..][..count];
        (0..self.penalty.slopes[0].len() / count).map(move |node| {
            let slope = |slopes: &Vec<f64>| slopes[node * count..].iter().zip(low).map(|(a, b)| a * b).sum();
            Vec3::from_fn(|axis, _| self.penalty.slopes.get(axis).map_or(0.0, slope))
        })
    }
}

impl Joined<'_> {
    /// Its points.
    pub fn pairings(&self) -> &[Pairing] {
        &self.domain.seams.pairings[self.link.points.clone()]
    }

    fn nodes(&self) -> usize {
        basis_size(self.domain.space.degree)
    }

    /// The law has been asked at the point before, and did not fail.
    fn flux(&self, side: usize, pairing: &Pairing, gradient: &Matrix3<f64>) -> Matrix3<f64> {
        self.domain.law(self.link.elements[side]).flux(&pairing.points[side], gradient).unwrap_or_default()
    }

    /// What a vector has at each point.
    pub fn traces(&self, vector: &[f64]) -> Vec<Trace> {
        let width = self.domain.components();
        let nodes = self.nodes();
        let mut traces = vec![Trace::default(); self.link.points.len()];
        for (index, (side, own)) in self.coupling.sides.iter().zip(vector.chunks_exact(nodes * width)).enumerate() {
            let own: Vec<Vec3> = own.chunks_exact(width).map(padded).collect();
            let count = side.penalty.low.len();
            let mut terms = vec![Matrix3::zeros(); count];
            for (axis, slopes) in side.penalty.slopes.iter().enumerate() {
                for (value, shares) in own.iter().zip(slopes.chunks_exact(count)) {
                    terms
                        .iter_mut()
                        .zip(shares)
                        .for_each(|(term, share)| term.column_mut(axis).axpy(*share, value, 1.0));
                }
            }
            for (point, (trace, pairing)) in traces.iter_mut().zip(self.pairings()).enumerate() {
                let gradient: Matrix3<f64> =
                    side.low[point * count..].iter().zip(&terms).map(|(share, term)| *share * term).sum();
                let value: Vec3 =
                    side.values[point * nodes..].iter().zip(&own).map(|(share, value)| *share * value).sum();
                trace.jump += sign(index) * (value + skew(&gradient) * self.coupling.springs[point].levers[index]);
                trace.tractions[index] = self.flux(index, pairing, &gradient) * pairing.normal;
            }
        }
        traces
    }

    /// The traction on the first body at a point of the link.
    pub fn traction(&self, point: usize, trace: &Trace, grip: Grip) -> Vec3 {
        let spring = &self.coupling.springs[point];
        spring.stiffness(grip) * spring.stretch(trace)
    }

    /// The normal part of z, which is negative where the bodies press on each other, and the normal stiffness.
    pub fn opening(&self, point: usize, trace: &Trace) -> [f64; 2] {
        let spring = &self.coupling.springs[point];
        [spring.axis.dot(&spring.stretch(trace)), spring.across]
    }

    /// The derivative of the energy by the nodes' coefficients. `grip` takes the index of a point among all.
    pub fn forces(&self, traces: &[Trace], grip: impl Fn(usize) -> Grip) -> Vec<f64> {
        let width = self.domain.components();
        let nodes = self.nodes();
        let tractions: Vec<Vec3> = (0..traces.len())
            .map(|point| self.traction(point, &traces[point], grip(self.link.points.start + point)))
            .collect();
        let mut forces = Vec::with_capacity(2 * nodes * width);
        for (index, side) in self.coupling.sides.iter().enumerate() {
            let count = side.penalty.low.len();
            let mut own = vec![Vec3::zeros(); nodes];
            let mut terms = vec![Matrix3::zeros(); count];
            for (point, (pairing, spring)) in self.pairings().iter().zip(&self.coupling.springs).enumerate() {
                let force = sign(index) * pairing.area * tractions[point];
                let misfit =
                    pairing.area * spring.compliances[index] * (tractions[point] - traces[point].tractions[index]);
                let stress = skew(&(force * spring.levers[index].transpose()))
                    + self.flux(index, pairing, &(misfit * pairing.normal.transpose()));
                own.iter_mut().zip(&side.values[point * nodes..]).for_each(|(sum, share)| *sum += *share * force);
                terms.iter_mut().zip(&side.low[point * count..]).for_each(|(sum, share)| *sum += *share * stress);
            }
            for (axis, slopes) in side.penalty.slopes.iter().enumerate() {
                for (sum, shares) in own.iter_mut().zip(slopes.chunks_exact(count)) {
                    terms.iter().zip(shares).for_each(|(term, share)| sum.axpy(*share, &term.column(axis), 1.0));
                }
            }
            forces.extend(own.iter().flat_map(|force| force.iter().take(width)));
        }
        forces
    }

    /// Writes the matrix that takes a vector to the forces of its traces.
    pub fn write(&self, grip: impl Fn(usize) -> Grip, matrix: &mut Vec<f64>) {
        let width = self.domain.components();
        let half = self.nodes() * width;
        let size = 2 * half;
        // For each point and component, a column with z of each coefficient, and one with S z. Then the same for tₛ.
        let mut stretches = [Vec::new(), Vec::new()];
        let mut tractions = [[Vec::new(), Vec::new()], [Vec::new(), Vec::new()]];
        let append = |[plain, weighted]: &mut [Vec<f64>; 2], columns: &[Vec3], weight: Matrix3<f64>| {
            for (component, row) in
                weight.row_iter().enumerate().take(width).filter(|(_, row)| row.norm_squared() > 0.0)
            {
                plain.extend(columns.iter().map(|own| own[component]));
                weighted.extend(columns.iter().map(|own| row.tr_dot(own)));
            }
        };
        for (point, (pairing, spring)) in self.pairings().iter().zip(&self.coupling.springs).enumerate() {
            let mut stretch = Vec::with_capacity(size);
            for (index, side) in self.coupling.sides.iter().enumerate() {
                let of_slope = |component: usize| {
                    let unit = |axis: usize| Vec3::ith(component, 1.0) * Vec3::ith(axis, 1.0).transpose();
                    let traction = Matrix3::from_columns(
                        &[0, 1, 2].map(|axis| self.flux(index, pairing, &unit(axis)) * pairing.normal),
                    );
                    let turn = Matrix3::from_columns(&[0, 1, 2].map(|axis| skew(&unit(axis)) * spring.levers[index]));
                    (traction, sign(index) * turn + spring.compliances[index] * traction)
                };
                let of_slopes: Vec<_> = (0..width).map(of_slope).collect();
                let mut traction = Vec::with_capacity(half);
                for (gradient, value) in side.gradients(point).zip(&side.values[point * self.nodes()..]) {
                    for (component, (to_traction, to_stretch)) in of_slopes.iter().enumerate() {
                        traction.push(to_traction * gradient);
                        stretch.push(to_stretch * gradient + Vec3::ith(component, sign(index) * value));
                    }
                }
                append(&mut tractions[index], &traction, pairing.area * spring.compliances[index]);
            }
            append(&mut stretches, &stretch, pairing.area * spring.stiffness(grip(self.link.points.start + point)));
        }
        matrix.clear();
        matrix.resize(size * size, 0.0);
        let mut whole = MatMut::from_column_major_slice_mut(matrix, size, size);
        let [plain, weighted] =
            stretches.each_ref().map(|own| MatRef::from_column_major_slice(own, size, own.len() / size));
        dense::multiply(whole.as_mut(), plain, weighted.transpose());
        for (index, own) in tractions.iter().enumerate() {
            let [plain, weighted] =
                own.each_ref().map(|own| MatRef::from_column_major_slice(own, half, own.len() / half));
            dense::subtract_product(
                whole.as_mut().submatrix_mut(index * half, index * half, half, half),
                plain,
                weighted.transpose(),
            );
        }
    }
}

/// How a side counts in a jump.
fn sign(side: usize) -> f64 {
    if side == 0 { -1.0 } else { 1.0 }
}

fn skew(matrix: &Matrix3<f64>) -> Matrix3<f64> {
    0.5 * (matrix - matrix.transpose())
}

fn padded(components: &[f64]) -> Vec3 {
    Vec3::from_fn(|k, _| components.get(k).copied().unwrap_or(0.0))
}
