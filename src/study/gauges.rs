//! A quick reading of a temperature all over the part, by which each step in time is judged.
//!
//! Coefficients may be wild on a small cut. So it reads averages: over each element, and over each piece of a face.

use rayon::prelude::*;

use crate::geometry::Vec3;
use crate::model::Role;
use crate::physics::Sample;
use crate::ranks;
use crate::system::{Spot, System};

/// The places at which this rank reads a temperature.
pub struct Gauges<'a> {
    system: &'a System,
    /// For each element, each of its gauges' share of each node.
    element_to_shares: Vec<Vec<f64>>,
    /// The middle of each gauge.
    pub points: Vec<Vec3>,
    /// Whether each lies on a face whose temperature is prescribed.
    pub is_held: Vec<bool>,
}

struct Gauge {
    shares: Vec<f64>,
    point: Vec3,
    is_held: bool,
}

impl<'a> Gauges<'a> {
    /// With one more at each probe.
    pub fn new(system: &'a System, probes: &[Spot]) -> Self {
        let of_element = |element: usize| {
            let measures = &system.elements[element].measures;
            let at = |point: Vec3| Gauge {
                shares: system.domain.point_load(element, &point, &Vec3::x()),
                point,
                is_held: false,
            };
            let inside = (measures.volume > 0.0).then(|| Gauge {
                shares: measures.weights.iter().map(|weight| weight / measures.volume).collect(),
                point: system.domain.site(element).element.bounds.center() + measures.moment / measures.volume,
                is_held: false,
            });
            let on_faces =
                measures.samples.chunk_by(|a, b| a.face == b.face).filter_map(|own| on_face(system, element, own));
            let at_probes = probes.iter().filter(|spot| spot.element == element).map(|spot| at(spot.point));
            inside.into_iter().chain(on_faces).chain(at_probes).collect()
        };
        let all: Vec<Vec<Gauge>> = system.domain.own_elements().into_par_iter().map(of_element).collect();
        Self {
            system,
            element_to_shares: all
                .iter()
                .map(|own| own.iter().flat_map(|gauge| &gauge.shares).copied().collect())
                .collect(),
            points: all.iter().flatten().map(|gauge| system.model().coordinates.flattened(gauge.point)).collect(),
            is_held: all.iter().flatten().map(|gauge| gauge.is_held).collect(),
        }
    }

    /// The value of a field at each.
    pub fn read(&self, field: &[f64]) -> Vec<f64> {
        let of_element = |(element, shares): (usize, &'_ Vec<f64>)| {
            let nodes = self.system.domain.space.gather(element, 1, field);
            Vec::from_iter(
                shares.chunks_exact(nodes.len()).map(|own| own.iter().zip(&nodes).map(|(a, b)| a * b).sum::<f64>()),
            )
        };
        self.element_to_shares.par_iter().enumerate().with_min_len(256).flat_map_iter(of_element).collect()
    }

    /// The largest size among those.
    pub fn largest(&self, field: &[f64]) -> f64 {
        ranks::max(self.read(field).into_iter().map(f64::abs).fold(0.0, f64::max))
    }
}

fn on_face(system: &System, element: usize, samples: &[Sample]) -> Option<Gauge> {
    let area = Some(samples.iter().map(|own| own.weight).sum::<f64>()).filter(|&area| area > 0.0)?;
    let frame = system.domain.space.frame(element);
    let mut means = vec![0.0; system.elements[element].measures.weights.len()];
    for sample in samples {
        means
            .iter_mut()
            .zip(frame.values(&sample.point))
            .for_each(|(mean, value)| *mean += sample.weight / area * value);
    }
    let model = system.model();
    Some(Gauge {
        shares: system.domain.on_nodes(element, 1, &means),
        point: samples.iter().map(|own| own.weight / area * own.point).sum(),
        is_held: model
            .terms_on(samples[0].face as usize)
            .iter()
            .any(|&term| model.condition(term).role() == Role::Dirichlet),
    })
}
