//! The loads that linear tractions on a term's faces put on the unknowns, and the average motion of those faces.

use std::ops::Range;

use nalgebra::{Matrix6, Vector4, Vector6};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::geometry::{LinearField, Vec3, Wrench};
use crate::measure::{FaceNode, face_nodes};
use crate::model::Role;
use crate::physics::{Domain, wrench_at};
use crate::ranks;

/// The integral over some faces of an unknown's function times x − c, and then alone. c is a term's centroid.
type Weights = Vector4<f64>;

/// How the unknowns lie on a term's faces.
#[derive(Clone, Debug, Default)]
pub struct Footprint {
    /// Each face with its share of the area.
    pub faces: Vec<(usize, f64)>,
    /// By ascending unknown.
    weights: Vec<(usize, Weights)>,
    /// From a wrench to the shift and the spin of the traction whose load has just that.
    to_traction: Matrix6<f64>,
    centroid: Vec3,
    components: usize,
}

/// A piece of a term's face.
pub(super) struct Print {
    pub face: usize,
    /// A point of it, and the normal there.
    pub place: [Vec3; 2],
    /// An unknown may occur several times.
    pub weights: Vec<(usize, Weights)>,
}

impl Footprint {
    /// That of a term, given the anchor of each unknown.
    pub(super) fn new(domain: &Domain, term: usize, anchors: &[Vec3]) -> Self {
        let model = domain.model();
        let own = &model.terms()[term];
        let mut sums: FxHashMap<usize, Weights> = FxHashMap::default();
        let mut areas = vec![0.0; own.faces.len()];
        for print in prints(domain, term, domain.own_elements()) {
            areas[own.faces.partition_point(|&face| face < print.face)] +=
                print.weights.iter().map(|(_, weights)| weights.w).sum::<f64>();
            print.weights.into_iter().for_each(|(unknown, weights)| *sums.entry(unknown).or_default() += weights);
        }
        ranks::add_up(&mut areas);
        let area: f64 = areas.iter().sum();
        let faces = own.faces.iter().zip(areas).map(|(&face, own)| (face, own / area)).collect();
        let mut weights = Vec::from_iter(sums);
        weights.sort_unstable_by_key(|&(unknown, _)| unknown);

        let centroid = own.footing.centroid;
        let components = domain.components();
        let total = |traction: usize| -> Vector6<f64> {
            let on = |(unknown, own): &(usize, Weights)| {
                let force = load(&Vector6::ith(traction, 1.0), own);
                wrench_at(model, &force.as_slice()[..components], &(anchors[*unknown] - centroid))
            };
            weights.iter().map(on).sum::<Wrench>().into()
        };
        // Sheets and scalars lack some of the six, and the scaling lets those be told from what is merely small.
        let radius = (own.footing.inertia.trace() / area).sqrt();
        let scale = Matrix6::from_fn(|i, j| f64::from(i == j) * if i < 3 { 1.0 } else { radius.recip() });
        let scaled = scale * ranks::summed(Matrix6::from_columns(&[0, 1, 2, 3, 4, 5].map(total))) * scale;
        let inverse =
            scaled.try_svd(true, true, f64::EPSILON, 1000).and_then(|svd| svd.pseudo_inverse(1e-13 * area).ok());
        Self { faces, weights, to_traction: scale * inverse.unwrap_or_default() * scale, centroid, components }
    }

    /// Adds to a vector the load of the linear traction that has exactly some force, and some moment about the centroid.
    pub fn add_load(&self, wrench: Wrench, vector: &mut [f64]) {
        let traction = self.to_traction * Vector6::from(wrench);
        for (unknown, weights) in &self.weights {
            let rows = vector[unknown * self.components..].iter_mut().take(self.components);
            rows.zip(&load(&traction, weights)).for_each(|(sum, force)| *sum += force);
        }
    }

    /// The rigid motion on which every wrench does the work that its load does on a field.
    pub fn average_motion(&self, field: &[f64]) -> LinearField {
        let works = self.weights.iter().map(|(unknown, weights)| {
            let value =
                Vec3::from_fn(|k, _| if k < self.components { field[unknown * self.components + k] } else { 0.0 });
            Wrench { force: weights.w * value, moment: weights.xyz().cross(&value) }
        });
        let twist = Wrench::from(self.to_traction.tr_mul(&ranks::summed(Vector6::from(works.sum::<Wrench>()))));
        LinearField { shift: twist.force, spin: twist.moment, center: self.centroid }
    }
}

/// The force on an unknown from a traction, given by its shift and its spin.
fn load(traction: &Vector6<f64>, weights: &Weights) -> Vec3 {
    weights.w * traction.xyz() + traction.fixed_rows::<3>(3).cross(&weights.xyz())
}

/// The pieces of a term's faces on some elements. Unless it is a support, more follow that take away what other bodies cover.
pub(super) fn prints(domain: &Domain, term: usize, elements: Range<usize>) -> Vec<Print> {
    let model = domain.model();
    let is_support = model.condition(term).role() == Role::Dirichlet;
    let on_element = |element: usize| {
        let is_own = |face: usize| model.terms_on(face).contains(&term);
        let faces = domain.site(element).faces().filter(|(face, _)| is_own(*face));
        let mut rules: Vec<_> =
            faces.map(|(face, piece)| (face, face_nodes(piece, domain.space.degree[0] + 2))).collect();
        let covered: Vec<_> = domain
            .covered(element)
            .filter(|own| !is_support && is_own(own.face()))
            .map(|own| own.pairing.cover(own.side))
            .collect();
        rules.extend(covered.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|own| own.1).collect())));
        rules.into_iter().filter_map(move |(face, nodes)| print(domain, element, term, face, &nodes))
    };
    elements.into_par_iter().flat_map_iter(on_element).collect()
}

fn print(domain: &Domain, element: usize, term: usize, face: usize, nodes: &[FaceNode]) -> Option<Print> {
    let model = domain.model();
    let space = &domain.space;
    let frame = space.frame(element);
    let centroid = model.terms()[term].footing.centroid;
    let mut integrals = vec![Weights::zeros(); frame.values(&centroid).len()];
    for node in nodes {
        let Ok(place) = model.face_point(face, &node.point, &node.normal) else { continue };
        let weights = place.stretch * node.area * (place.point - centroid).push(1.0);
        integrals.iter_mut().zip(frame.values(&node.point)).for_each(|(sum, value)| *sum += value * weights);
    }
    let on_nodes = domain.on_nodes(element, 4, &integrals.iter().flatten().copied().collect::<Vec<_>>());
    let on_unknowns = space.nodes(element).zip(on_nodes.chunks_exact(4)).flat_map(|(node, own)| {
        let shares = space.node_to_unknowns.row(node as usize).iter();
        shares.map(|&(unknown, share)| (unknown as usize, share * Weights::from_column_slice(own)))
    });
    let first = nodes.first()?;
    Some(Print { face, place: [first.point, first.normal], weights: on_unknowns.collect() })
}
