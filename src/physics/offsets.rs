//! What a load case asks of a point of a contact where the field is zero: gaps, press fits, bolts and heat.

use super::coupling::{Joined, Trace};
use crate::Result;
use crate::geometry::Vec3;
use crate::measure::Pairing;
use crate::model::LoadCase;

impl Joined<'_> {
    /// The traces of a vector in a load case: with g taken from the jump, and with the tractions that the contact bears.
    pub fn traces_in(&self, case: &LoadCase, vector: &[f64]) -> Result<Vec<Trace>> {
        let mut traces = self.traces(vector);
        if self.domain.components() > 1 {
            traces
                .iter_mut()
                .zip(self.pairings())
                .try_for_each(|(trace, pairing)| self.offset(case, pairing, trace))?;
        }
        Ok(traces)
    }

    fn offset(&self, case: &LoadCase, pairing: &Pairing, trace: &mut Trace) -> Result<()> {
        let model = self.domain.model();
        let joint = &model.joints()[self.link.contact];
        let counts = if pairing.gap > 0.0 { joint.kind.opens() } else { joint.interference };
        if case.fit.has_gaps && counts {
            trace.jump += pairing.gap * pairing.normal;
        }
        for (side, &element) in self.link.elements.iter().enumerate() {
            let point = &pairing.points[side];
            let sign = if side == 0 { -1.0 } else { 1.0 };
            let body = self.domain.body(element);
            let bolt = model.bolts.binary_search_by_key(&body.index, |bolt| bolt.body).ok();
            if let Some((bolt, shortening)) = bolt.and_then(|bolt| Some((bolt, case.fit.shortenings.get(bolt)?))) {
                trace.jump += sign * shortening * model.bolts[bolt].shift(point);
            }
            if case.is_heated() {
                let strain = self.domain.thermal_strain(element, case, point)? * body.material.expansion_pattern;
                trace.tractions[side] -= self.domain.law(element).flux(point, &strain)? * pairing.normal;
                // A gap that is bridged, or an overlap that is ignored, grows with its bodies.
                trace.jump -= 0.5 * f64::from(!counts) * strain * (pairing.points[1] - pairing.points[0]);
            }
            trace.tractions[side] += sign * self.domain.open_load(case, self.link.contact, pairing, side)?;
        }
        Ok(())
    }
}

impl super::Domain {
    /// The load on one face at a point of a contact. There is none where the other body covers it.
    pub fn open_load(&self, case: &LoadCase, contact: usize, pairing: &Pairing, side: usize) -> Result<Vec3> {
        let model = self.model();
        let face = pairing.faces[side];
        if model.terms_on(face).is_empty() || model.assembly.covers(contact, pairing) {
            return Ok(Vec3::zeros());
        }
        Ok(model.face_data(case, face, &pairing.points[side], &pairing.outward(side))?.load)
    }
}
