//! The results of a part that was solved in its own axes, put back into the user's.
//!
//! Each type is taken apart in full, so that a new field cannot be forgotten here.

use nalgebra::Matrix3;

use super::{
    Acceleration, BodyResult, EntryResult, Envelope, GroupResult, Instant, ProbeDerivatives, Reading, Stress, Summary,
};
use crate::geometry::Vec3;
use crate::physics::symmetric;

impl Summary {
    /// Puts all points, vectors and stresses into the coordinates in which the present axes are these columns.
    pub(crate) fn turn(&mut self, axes: &Matrix3<f64>) {
        let Self {
            centroid,
            peak_stress,
            hot_spots,
            singular_edges,
            reaction,
            history,
            worst_instant,
            derivatives,
            probes,
            entries,
            bodies,
            accelerations,
            balance,
            envelope,
            cases,
            extremes,
            grid_axes,
            // These follow from the entries and the extremes.
            boundaries: _,
            peaks: _,
            // These are taken along the user's axes from the start, and a lone solid has no contacts.
            effective_mass: _,
            contacts: _,
            volume: _,
            area: _,
            degree: _,
            continuity: _,
            cells: _,
            dofs: _,
            solver: _,
            iterations: _,
            mean: _,
            strain_energy: _,
            safety_factor: _,
            yield_strength: _,
            yield_typical_of: _,
            weakest_body: _,
            margin: _,
            frequencies: _,
            buckling_factors: _,
            reversed_buckling_factor: _,
            time_steps: _,
            errors: _,
            estimate: _,
            estimates: _,
            worst_case: _,
            steps: _,
            shortfall: _,
            warnings: _,
            ranks: _,
            shares: _,
            seconds: _,
            quantity: _,
        } = self;
        let mut vectors: Vec<&mut [f64]> = vec![centroid];
        let mut add = |own| vectors.push(own);
        let mut spots = Vec::from_iter(peak_stress.iter_mut().chain(hot_spots.iter_mut().flatten()));
        let mut readings = Vec::from_iter(probes.values_mut());
        reaction.iter_mut().for_each(|own| add(own));
        extremes.iter_mut().for_each(|own| add(&mut own.at));
        for edge in singular_edges.iter_mut().flatten() {
            edge.points.iter_mut().chain([&mut edge.at]).for_each(|own| add(own));
        }
        for Instant { max_at, peak_stress, probes, time: _, mean: _, max: _, min: _, estimate: _, safety_factor: _ } in
            history.iter_mut().chain(worst_instant)
        {
            add(max_at);
            spots.extend(peak_stress);
            readings.extend(probes.values_mut());
        }
        for ProbeDerivatives { displacement, value: _, von_mises: _ } in
            derivatives.values_mut().flat_map(|own| own.probes.values_mut())
        {
            displacement.iter_mut().for_each(|own| add(own));
        }
        for EntryResult { plain, centroid, moment, faces_force, groups, name: _, listed: _, face_indices: _ } in entries
        {
            let plain = plain.force.iter_mut().chain(centroid).chain(moment);
            plain.chain(faces_force.iter_mut().flatten()).for_each(|own| add(own));
            for GroupResult { centroid, force, moment, faces: _ } in groups {
                [centroid, force, moment].into_iter().for_each(|own| add(own));
            }
        }
        spots.extend(bodies.iter_mut().flat_map(|BodyResult { peak_stress, .. }| peak_stress));
        for Acceleration { at, linear, angular, solid: _ } in accelerations {
            [at, linear, angular].into_iter().for_each(|own| add(own));
        }
        // The totals of heat are no vectors.
        let totals = balance.iter_mut().flat_map(|own| [&mut own.applied, &mut own.reacted]);
        totals.filter(|own| own.len() == 3).for_each(|own| add(own));
        if let Some(Envelope { peak_stress, displacement, max, min, probes, boundaries }) = envelope {
            let all = [peak_stress, displacement, max, min]
                .into_iter()
                .flatten()
                .chain(probes.values_mut())
                .chain(boundaries);
            all.flat_map(|worst| &mut worst.at).for_each(|own| add(own));
        }
        spots.into_iter().for_each(|spot| add(&mut spot.at));
        for Reading { at, displacement, stress, value: _, von_mises: _, principal: _, estimate: _, singular: _ } in
            readings
        {
            displacement.iter_mut().chain([at]).for_each(|own| add(own));
            if let Some(own) = stress {
                *own = Stress::of(
                    &(axes * symmetric([own.xx, own.yy, own.zz, own.xy, own.yz, own.xz]) * axes.transpose()),
                );
            }
        }
        vectors.into_iter().for_each(|own| own.copy_from_slice((axes * Vec3::from_column_slice(own)).as_slice()));

        cases.values_mut().for_each(|case| case.turn(axes));
        *grid_axes = Some(axes.data.0);
        self.set_entries(self.entries.clone());
        self.set_extremes(self.extremes.clone());
    }
}
