//! The load of a solved temperature, which is known only after the elements were assembled.

use rayon::prelude::*;

use super::{Loading, System};
use crate::Result;
use crate::geometry::Wrench;
use crate::measure::face_nodes;
use crate::model::LoadCase;
use crate::physics::Exchange;

impl System {
    /// Adds ∫ σ(ε₀) : ∇v, less what the weak supports bear of it.
    pub(super) fn add_heating(&self, loading: &mut Loading) -> Result<()> {
        let elements = self.domain.own_elements().into_par_iter();
        let loads: Vec<_> = elements.map(|element| self.thermal_load(element, &loading.case)).collect::<Result<_>>()?;
        for (element, (load, exchanges)) in loads.into_iter().enumerate() {
            self.domain.space.scatter(element, self.domain.components(), &load, &mut loading.vector);
            loading.added.extend(exchanges);
        }
        Ok(())
    }

    fn thermal_load(&self, element: usize, case: &LoadCase) -> Result<(Vec<f64>, Vec<Exchange>)> {
        let domain = &self.domain;
        let model = self.model();
        let site = domain.site(element);
        let stress = domain.law(element).flux_field(site, &domain.thermal_strains(element, case)?)?.flux;
        let mut load = domain.prestress_load(element, &self.integrals(element, &stress));
        let mut exchanges = Vec::new();
        let weak = &self.supports.element_to_weak[element];
        if weak.is_empty() {
            return Ok((load, exchanges));
        }
        // Nitsche's terms have the flux of the projected gradient, so this one is projected too.
        let stress = self.lowered(element, &stress);
        let frame = domain.space.frame(element);
        let width = domain.components();
        let mut integrals = vec![0.0; load.len()];
        for (face, piece) in site.faces() {
            for &term in model.terms_on(face).iter().filter(|term| weak.contains(term)) {
                let mut total = Wrench::default();
                for node in face_nodes(piece, 2 * frame.degree[0] + 2) {
                    let place = model.face_point(face, &node.point, &node.normal)?;
                    let Ok(data) = model.condition(term).at(&place) else { continue };
                    let basis = frame.values(&node.point);
                    let force = -node.area * data.projector * stress.combine(&basis) * node.normal;
                    total += Wrench::of_force(force, &(place.point - model.terms()[term].footing.centroid));
                    for (sums, value) in integrals.chunks_exact_mut(width).zip(basis) {
                        sums.iter_mut().zip(&force).for_each(|(sum, part)| *sum += value * part);
                    }
                }
                exchanges.push(Exchange { term, face, total });
            }
        }
        load.iter_mut().zip(domain.on_nodes(element, width, &integrals)).for_each(|(sum, own)| *sum += own);
        Ok((load, exchanges))
    }
}
