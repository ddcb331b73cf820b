//! From a point of a fitted face to the exact surface.

use nalgebra::{Matrix2, Matrix3};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::geometry::exact::{Face, Solid, Surface};
use crate::geometry::{Vec2, Vec3, corners_around};
use crate::space::basis_indices;

/// The least and the most steps along each parameter of the points from which Newton's method starts.
const SEED_STEPS: [usize; 2] = [12, 64];
const NEWTON_STEPS: usize = 12;

/// The surface of a CAD face.
#[derive(Debug)]
pub struct ExactSurface {
    surface: Surface,
    /// Points all over it, with their parameters. A plane needs none.
    seeds: RTree<GeomWithData<[f64; 3], Vec2>>,
}

impl ExactSurface {
    /// That of some faces of a solid, which are parts of one.
    pub fn new(solid: &Solid, faces: &[&Face]) -> Self {
        let surface = faces[0].surface.clone();
        let along = faces.iter().flat_map(|face| face.loops.iter().flatten()).flat_map(|used| {
            let [from, to] = solid.edges[used.edge].range;
            used.trim.iter().flat_map(move |trim| {
                (0..=8).map(move |step| trim.point(from + (to - from) * f64::from(step) / 8.0).xy())
            })
        });
        let [low, high] = corners_around(along);
        if matches!(surface, Surface::Plane(_)) || !(high - low).sum().is_finite() {
            return Self { surface, seeds: RTree::new() };
        }
        let [across, up] =
            [0, 1].map(|k| (2 * surface.breaks(k, [low[k], high[k]]).len()).clamp(SEED_STEPS[0], SEED_STEPS[1]));
        // They keep off the rim, where a pole may lie.
        let seed = |[i, j, _]: [usize; 3]| {
            let share = Vec2::new((i as f64 + 0.5) / across as f64, (j as f64 + 0.5) / up as f64);
            let at = low + share.component_mul(&(high - low));
            GeomWithData::new(surface.point(at).into(), at)
        };
        Self { seeds: RTree::bulk_load(basis_indices([across - 1, up - 1, 0]).map(seed).collect()), surface }
    }

    pub fn is_flat(&self) -> bool {
        matches!(self.surface, Surface::Plane(_))
    }

    /// The nearest point to one that is almost on it, and the unit normal there, in either sense.
    pub fn foot(&self, point: &Vec3) -> Option<[Vec3; 2]> {
        let [foot, by_u, by_v] = self.surface.jet(self.parameters(point)?);
        Some([foot, by_u.cross(&by_v).try_normalize(0.0)?])
    }

    /// How far along a line it lies, near some point.
    pub fn distance(&self, start: &Vec3, direction: &Vec3, near: &Vec3) -> Option<f64> {
        let mut at = self.parameters(near)?;
        let mut distance = f64::NAN;
        for _ in 0..NEWTON_STEPS {
            let [point, by_u, by_v] = self.surface.jet(at);
            let step = Matrix3::from_columns(&[by_u, by_v, -direction]).try_inverse()? * (start - point);
            at += step.xy();
            distance = step.z;
            if is_settled(step.xy(), at) {
                break;
            }
        }
        Some(distance)
    }

    fn parameters(&self, target: &Vec3) -> Option<Vec2> {
        let mut at = self.seeds.nearest_neighbor(&(*target).into()).map_or(Vec2::zeros(), |seed| seed.data);
        for _ in 0..NEWTON_STEPS {
            let [point, by_u, by_v] = self.surface.jet(at);
            let metric = Matrix2::new(by_u.dot(&by_u), by_u.dot(&by_v), by_u.dot(&by_v), by_v.dot(&by_v));
            let step = metric.try_inverse()? * Vec2::new(by_u.dot(&(target - point)), by_v.dot(&(target - point)));
            at += step;
            if is_settled(step, at) {
                break;
            }
        }
        Some(at)
    }
}

fn is_settled(step: Vec2, at: Vec2) -> bool {
    step.norm() <= 1e-9 * (1.0 + at.norm())
}
