//! Whether the error lies along notches and edges of one direction, so that cells may be long that way.

use rayon::prelude::*;

use super::Estimate;
use super::fitted::stretch::{LEAST_EXCESS, MOST_RISE, SHARE_TO_FACTOR};
use super::span::{edges_in, points_along, runs_along};
use crate::geometry::Vec3;
use crate::problem::Headline;
use crate::ranks;
use crate::system::System;

/// The axis along which cells should be stretched and by what factor, given the estimates on a first grid of cubes.
pub fn long_axis(system: &System, estimates: &[Estimate]) -> Option<(usize, f64)> {
    let model = system.model();
    let tolerance = model.aim.tolerance().filter(|_| model.may_stretch())?;
    // How far each element is over the tolerance stands for the number of cells that it will take.
    let mut of_notches = vec![0.0; system.elements.len()];
    let mut of_spread = vec![0.0; system.elements.len()];
    let covered = estimates.iter().flat_map(|own| &own.targets).filter(|target| model.aim.covers(target.result));
    for target in covered.filter(|target| target.total() > tolerance) {
        target.own_local().for_each(|(element, error)| of_notches[element] += (error / tolerance - 1.0).max(0.0));
        let excess = (1.0 / tolerance - 1.0 / target.spread.total).max(0.0);
        of_spread.iter_mut().zip(&target.spread.shares).for_each(|(sum, share)| *sum += excess * share);
    }
    let of_element = |element: usize| {
        let weight = of_notches[element] + of_spread[element];
        if weight > 0.0 {
            weight * aligned_shares(system, element, of_notches[element] > of_spread[element]).push(1.0)
        } else {
            Default::default()
        }
    };
    let all: Vec<_> = (0..system.elements.len()).into_par_iter().map(of_element).collect();
    let sums: nalgebra::Vector4<f64> = ranks::summed(all.iter().sum());
    let axis = sums.xyz().imax();
    let (_, factor) = SHARE_TO_FACTOR.into_iter().find(|(least, _)| sums[axis] > least * sums.w)?;
    (sums.w > LEAST_EXCESS - 1.0).then_some((axis, factor))
}

/// Whether a solve on the stretched cells shows that the solution of some load case varies along them after all.
pub fn varies_along(on_cubes: &[Estimate], on_stretched: &[Estimate]) -> bool {
    // The target of a mean temperature does not depend on where zero lies.
    let error = |own: &Estimate| own.of(Headline::Mean, 0).or(own.of(Headline::StrainEnergy, 0)).unwrap_or(0.0);
    on_cubes.iter().zip(on_stretched).any(|(before, after)| error(after) > MOST_RISE * error(before))
}

/// For each axis, the share of an element's singular edges or hollow faces that runs along it.
fn aligned_shares(system: &System, element: usize, prefers_notches: bool) -> Vec3 {
    let shares = |parts: &mut dyn Iterator<Item = (f64, [bool; 3])>| {
        let sums: nalgebra::Vector4<f64> =
            parts.map(|(weight, along)| weight * Vec3::from(along.map(f64::from)).push(1.0)).sum();
        (sums.w > 0.0).then(|| sums.xyz() / sums.w)
    };
    // A face takes cells as the square of its curvature.
    let hollow = system.elements[element].measures.samples.iter().filter(|own| own.curvature < 0.0);
    let of_faces = shares(&mut hollow.map(|own| {
        (own.weight.abs() * f64::from(own.curvature).powi(2), [0, 1, 2].map(|axis| runs_along(&own.normal, axis)))
    }));
    let edges = edges_in(&system.domain, element);
    let of_edges = shares(&mut edges.iter().map(|way| (way.norm(), [0, 1, 2].map(|axis| points_along(way, axis)))));
    if prefers_notches { of_faces.or(of_edges) } else { of_edges.or(of_faces) }.unwrap_or_default()
}
