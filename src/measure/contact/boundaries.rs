//! The whole faces of all solids, sorted in space.

use std::sync::OnceLock;

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, SelectionFunction};

use super::surfaces::ExactSurface;
use crate::geometry::exact::{Face, Solid};
use crate::geometry::{Aabb, Closest, Lump, Origin, Part, TrimmedFace, Vec3};
use crate::slice::{self, Fit};
use crate::{Result, moments};

const FIT: Fit = Fit { degree: 4, tolerance: 1e-5 };
/// The gap that counts as none, as a share of the part's diagonal.
const TOUCH: f64 = 1e-6;

/// The box of a patch, with the index of what holds it and its own index there.
pub type Entry = GeomWithData<Rectangle<[f64; 3]>, [usize; 2]>;

/// The boundaries of a part's solids.
#[derive(Debug, Default)]
pub struct Boundaries {
    /// One for each solid.
    pub lumps: Vec<Lump>,
    /// The volume of each.
    pub volumes: Vec<f64>,
    /// The area of each CAD face.
    pub areas: Vec<f64>,
    /// The diagonal of the part's box.
    pub size: f64,
    /// The gap that counts as none: what the file leaves open.
    pub touch: f64,
    pub(super) patches: RTree<Entry>,
    pub(super) solid_to_thickness: Vec<f64>,
    solids: Vec<Solid>,
    face_to_solid: Vec<usize>,
    surfaces: Vec<OnceLock<ExactSurface>>,
}

/// A point at which a line passes through a face.
#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    /// The index of the solid.
    pub solid: usize,
    /// The index of the CAD face.
    pub face: usize,
    /// How far along the line it lies.
    pub distance: f64,
    /// The outward unit normal.
    pub normal: Vec3,
}

/// The space through which a face passes as it moves along its normal. It selects the entries that may meet it.
pub struct Sweep {
    bounds: Aabb,
    center: Vec3,
    axis: Vec3,
    radius: f64,
}

impl Boundaries {
    /// Fits the faces of all solids.
    pub fn new(part: &Part) -> Result<Self> {
        let solids: Vec<Solid> = part.solids().into_iter().cloned().collect();
        let lumps: Vec<Lump> = solids.par_iter().map(|solid| slice::whole(solid, FIT)).collect::<Result<_>>()?;
        let measure = |lump: &Lump| -> (f64, Vec<f64>) {
            (moments::volume(lump, &lump.bounds, [0; 3]).total(), lump.faces.iter().map(moments::area).collect())
        };
        let (volumes, patch_areas): (Vec<f64>, Vec<Vec<f64>>) = lumps.par_iter().map(measure).unzip();
        let size = part.bounds.size().rows(0, part.dimension).norm();
        let mut all = Self {
            areas: vec![0.0; part.faces.len()],
            size,
            touch: TOUCH * size + 2.0 * part.tolerance,
            face_to_solid: vec![0; part.faces.len()],
            surfaces: part.faces.iter().map(|_| OnceLock::new()).collect(),
            ..Self::default()
        };
        let mut entries = Vec::new();
        for (solid, (lump, areas)) in lumps.iter().zip(&patch_areas).enumerate() {
            let mut skin = 0.0;
            for (index, patch) in lump.faces.iter().enumerate() {
                let Some(face) = patch.cad_face() else { continue };
                all.areas[face] += areas[index];
                all.face_to_solid[face] = solid;
                skin += areas[index];
                entries.push(Self::entry(patch, [solid, index]));
            }
            all.solid_to_thickness.push(2.0 * volumes[solid] / skin);
        }
        Ok(Self { patches: RTree::bulk_load(entries), lumps, volumes, solids, ..all })
    }

    /// The entry of a patch in a tree.
    pub fn entry(patch: &TrimmedFace, place: [usize; 2]) -> Entry {
        let hull = patch.hull();
        Entry::new(Rectangle::from_corners(hull.min.into(), hull.max.into()), place)
    }

    pub(super) fn patch(&self, entry: &Entry) -> &TrimmedFace {
        &self.lumps[entry.data[0]].faces[entry.data[1]]
    }

    /// The index of the solid that has a CAD face.
    pub fn solid_of(&self, face: usize) -> usize {
        self.face_to_solid[face]
    }

    /// A bound on how far the fitted faces of a solid lie from the exact ones.
    pub fn slack(&self, solid: usize) -> f64 {
        10.0 * FIT.tolerance * self.lumps[solid].bounds.diagonal()
    }

    pub(super) fn surface(&self, face: usize) -> &ExactSurface {
        self.surfaces[face].get_or_init(|| {
            let solid = &self.solids[self.solid_of(face)];
            let parts: Vec<&Face> = solid.faces.iter().filter(|own| own.origin == Origin::Cad(face as u32)).collect();
            ExactSurface::new(solid, &parts)
        })
    }

    /// Where a stretch of a line passes through the CAD faces that are wanted.
    pub fn crossings(
        &self,
        start: &Vec3,
        direction: &Vec3,
        range: [f64; 2],
        wanted: impl Fn(usize) -> bool,
    ) -> Vec<Crossing> {
        let bounds = Aabb::around(range.map(|distance| start + distance * direction)).widened(self.touch);
        let mut found = Vec::new();
        for entry in
            self.patches.locate_with_selection_function(Sweep { bounds, center: *start, axis: *direction, radius: 0.0 })
        {
            let patch = self.patch(entry);
            let Some(face) = patch.cad_face().filter(|&face| wanted(face)) else { continue };
            let within =
                patch.piercings(start, direction).into_iter().filter(|own| (range[0]..=range[1]).contains(&own.1));
            found.extend(within.filter_map(|(at, distance)| {
                Some(Crossing { solid: entry.data[0], face, distance, normal: patch.patch.normal(at)? })
            }));
        }
        found
    }

    /// The nearest of the wanted CAD faces within some distance of a point, with its nearest point and the normal there.
    pub fn nearest(&self, point: &Vec3, within: f64, wanted: impl Fn(usize) -> bool) -> Option<(usize, Closest, Vec3)> {
        let candidate = |entry: &Entry| {
            let patch = self.patch(entry);
            let face = patch.cad_face().filter(|&face| wanted(face))?;
            let closest = Some(patch.closest(point)).filter(|own| own.distance <= within)?;
            Some((face, closest, patch.patch.normal(closest.at)?))
        };
        let near = self.patches.locate_within_distance((*point).into(), within * within);
        near.filter_map(candidate).min_by(|a, b| a.1.distance.total_cmp(&b.1.distance))
    }
}

impl Sweep {
    /// That of a face which moves so far either way.
    pub fn of(face: &TrimmedFace, distance: f64) -> Self {
        let hull = face.hull();
        let axis = face.middle_normal().unwrap_or_default();
        let normals = face.curves().iter().filter_map(|curve| face.patch.normal(curve.points[0])).collect::<Vec<_>>();
        let spread = normals.iter().map(|normal| (normal - axis).norm()).fold(0.0, f64::max);
        Self {
            bounds: hull.widened(distance),
            center: hull.center(),
            axis,
            radius: 0.5 * hull.diagonal() + spread * distance,
        }
    }

    fn meets(&self, envelope: &AABB<[f64; 3]>) -> bool {
        let other = Aabb::new(envelope.lower(), envelope.upper());
        let is_apart = (self.bounds.min - other.max).sup(&(other.min - self.bounds.max)).max() > 0.0;
        !is_apart && self.axis.cross(&(other.center() - self.center)).norm() <= self.radius + 0.5 * other.diagonal()
    }
}

impl SelectionFunction<Entry> for Sweep {
    fn should_unpack_parent(&self, envelope: &AABB<[f64; 3]>) -> bool {
        self.meets(envelope)
    }

    fn should_unpack_leaf(&self, leaf: &Entry) -> bool {
        self.meets(&rstar::RTreeObject::envelope(leaf))
    }
}
