//! Finding the faces that a selector names on a part.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::Selector;
use super::spelling::{point, suggestion};
use crate::geometry::{Aabb, FaceLabel, Lump, Origin, Part, TrimmedFace, Vec2, Vec3};
use crate::moments;
use crate::slice::{self, Fit};

/// Close enough to tell faces apart, and cheap beside the slicing that follows.
const FIT: Fit = Fit { degree: 3, tolerance: 1e-4 };

/// Indices into [`Part::faces`].
pub type FaceSet = BTreeSet<usize>;

/// A part, with what is learnt of its faces only when a selector needs it.
pub struct Faces<'a> {
    part: &'a Part,
    /// Those on the boundary of the chosen bodies that no other body hides.
    pub present: FaceSet,
    hidden: FaceSet,
    /// For each solid, the first that it hangs together with.
    solid_to_group: Vec<usize>,
    lumps: OnceCell<Result<Vec<Lump>, String>>,
    face_to_bounds: OnceCell<BTreeMap<usize, Aabb>>,
    /// The doubts about selectors since this was last emptied.
    pub doubts: Vec<String>,
}

impl<'a> Faces<'a> {
    pub fn new(part: &'a Part) -> Self {
        let origins = part.solids().into_iter().flat_map(|solid| &solid.faces).map(|face| face.origin);
        let present =
            origins.filter_map(|origin| if let Origin::Cad(index) = origin { Some(index as usize) } else { None });
        let (lumps, face_to_bounds) = Default::default();
        let solid_to_group = (0..part.solids().len()).collect();
        Self {
            part,
            present: present.collect(),
            hidden: FaceSet::new(),
            solid_to_group,
            lumps,
            face_to_bounds,
            doubts: Vec::new(),
        }
    }

    /// Takes the solids as an assembly, which hides some faces.
    pub(super) fn assemble(&mut self, hidden: FaceSet, solid_to_group: Vec<usize>) {
        self.present = &self.present - &hidden;
        self.hidden = hidden;
        self.solid_to_group = solid_to_group;
    }

    /// Lets those be chosen after all.
    pub(super) fn uncover(&mut self) {
        self.present.append(&mut self.hidden);
    }

    /// What users call the pieces of the boundary.
    pub fn noun(&self) -> &'static str {
        if self.part.dimension == 2 { "edge" } else { "face" }
    }

    /// The faces that a selector names, leaving aside `Rest`; or why it, or one in its list, names none.
    pub fn select(&mut self, selector: &Selector) -> Result<FaceSet, String> {
        let found = match selector {
            Selector::Rest => return Ok(FaceSet::new()),
            Selector::Any(list) if !list.is_empty() => {
                return list.iter().try_fold(FaceSet::new(), |all, one| Ok(&all | &self.select(one)?));
            }
            Selector::Any(_) => FaceSet::new(),
            Selector::Id(id) => self.present.get(&id.wrapping_sub(1)).copied().into_iter().collect(),
            Selector::All => self.present.clone(),
            Selector::Side { axis, high } => self.in_side(*axis, *high)?,
            Selector::Largest => self.largest()?,
            Selector::Near(at) => self.nearest(at)?.into_iter().collect(),
            Selector::Within(bounds) => self.within(bounds)?,
            Selector::Name(name) => self.labelled(|label| label.name.as_deref().map(str::trim) == Some(name.trim())),
            // Files hold colors as fractions, which programs round differently.
            Selector::Color(color) => {
                self.labelled(|label| label.color.is_some_and(|own| (0..3).all(|k| own[k].abs_diff(color[k]) <= 1)))
            }
            Selector::Cylinder { radius } => {
                self.labelled(|label| label.radius.is_some_and(|own| (own - radius).abs() <= 1e-3 * own))
            }
        };
        if found.is_empty() {
            return Err(format!("{selector} matches no {}{}", self.noun(), self.instead(selector)));
        }
        Ok(found)
    }

    fn labels(&self) -> impl Iterator<Item = (usize, &'a FaceLabel)> {
        let part = self.part;
        self.present.iter().filter_map(move |&index| Some((index, part.faces.get(index)?)))
    }

    fn labelled(&self, wanted: impl Fn(&FaceLabel) -> bool) -> FaceSet {
        self.labels().filter(|(_, label)| wanted(label)).map(|(index, _)| index).collect()
    }

    /// What the part has to offer in place of a selector that matched nothing.
    fn instead(&self, selector: &Selector) -> String {
        let offer = |what: &str, spell: fn(&FaceLabel) -> Option<String>| {
            let known: BTreeSet<String> = self.labels().filter_map(|(_, label)| spell(label)).collect();
            let shown: Vec<&str> = known.iter().take(12).map(String::as_str).collect();
            match known.len() {
                0 => format!("; the part has no {what}"),
                count => format!("; its {what} are {}{}", shown.join(", "), if count > 12 { ", …" } else { "" }),
            }
        };
        let part = self.part;
        let noun = self.noun();
        match selector {
            Selector::Id(id) if (1..=part.faces.len()).contains(id) => {
                format!("; {noun} {id} is on a body that was left out, or is covered by another body")
            }
            Selector::Id(_) => format!("; the ids run from 1 to {}", part.faces.len()),
            Selector::Name(name) => {
                let hint = suggestion(name, self.labels().filter_map(|(_, label)| label.name.as_deref()));
                if hint.is_empty() { offer("names", |label| label.name.clone()) } else { hint }
            }
            Selector::Color(_) => offer("colors", |label| label.color.map(super::selector::hex)),
            Selector::Cylinder { .. } => offer("radii", |label| label.radius.map(|r| (r as f32).to_string())),
            Selector::Side { .. } => {
                format!("; none lies flat in that side of the part's box, so name a {noun} with `near`")
            }
            Selector::Within(_) => {
                let low = point(&part.bounds.min, part);
                let high = point(&part.bounds.max, part);
                format!("; the box must hold all of one, and the part reaches from {low} to {high}")
            }
            _ => String::new(),
        }
    }

    fn lumps(&self) -> Result<&[Lump], String> {
        let fit =
            || self.part.solids().par_iter().map(|solid| slice::whole(solid, FIT).map_err(|e| e.to_string())).collect();
        self.lumps.get_or_init(fit).as_deref().map_err(String::clone)
    }

    fn bounded(&self, wanted: impl Fn(&Aabb) -> bool) -> Result<FaceSet, String> {
        let lumps = self.lumps()?;
        let face_to_bounds = self.face_to_bounds.get_or_init(|| {
            let patches = lumps.par_iter().flat_map(|lump| &lump.faces);
            let boxes: Vec<_> = patches.filter_map(|patch| Some((patch.cad_face()?, sampled_bounds(patch)))).collect();
            let mut all = BTreeMap::new();
            for (index, bounds) in boxes {
                let so_far = all.entry(index).or_insert(Aabb::EMPTY);
                *so_far = so_far.union(&bounds);
            }
            all
        });
        Ok(face_to_bounds
            .iter()
            .filter(|(index, bounds)| self.present.contains(index) && wanted(bounds))
            .map(|(index, _)| *index)
            .collect())
    }

    /// The longest side of the part's box, leaving out the thickness of a sheet.
    fn size(&self) -> f64 {
        self.part.bounds.size().rows(0, self.part.dimension).max()
    }

    fn in_side(&self, axis: usize, high: bool) -> Result<FaceSet, String> {
        if axis >= self.part.dimension {
            return Ok(FaceSet::new());
        }
        let level = self.part.bounds.side(axis, high);
        let slack = (1e-5 * self.part.bounds.size()[axis]).max(1e-7 * self.size());
        let within = |gap: f64| {
            self.bounded(|face| face.size()[axis] <= 10.0 * slack && (face.side(axis, !high) - level).abs() <= gap)
        };
        // In a rough file, an edge may stick out of the face that was meant, and take the box with it.
        let exact = within(slack)?;
        if exact.is_empty() { within(10.0 * slack + self.part.tolerance) } else { Ok(exact) }
    }

    fn within(&self, bounds: &Aabb) -> Result<FaceSet, String> {
        let mut room = Aabb::around([bounds.min, bounds.max]).widened(2.0 * FIT.tolerance * self.size());
        if self.part.dimension == 2 {
            (room.min.z, room.max.z) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        self.bounded(|face| room.encloses(face))
    }

    fn largest(&self) -> Result<FaceSet, String> {
        let mut group_to_patches: BTreeMap<usize, Vec<&TrimmedFace>> = BTreeMap::new();
        for (lump, &group) in self.lumps()?.iter().zip(&self.solid_to_group) {
            let present =
                lump.faces.iter().filter(|face| face.cad_face().is_some_and(|own| self.present.contains(&own)));
            group_to_patches.entry(group).or_default().extend(present);
        }
        Ok(group_to_patches.values().filter_map(|patches| largest(patches)).collect())
    }

    fn nearest(&mut self, given: &Vec3) -> Result<Option<usize>, String> {
        if !given.iter().all(|entry| entry.is_finite()) {
            return Ok(None);
        }
        let at = if self.part.dimension == 2 { Vec3::new(given.x, given.y, 0.5) } else { *given };
        let mut lumps: Vec<(f64, &Lump)> = self.lumps()?.iter().map(|lump| (lump.bounds.distance(&at), lump)).collect();
        lumps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let search = |except: Option<usize>| {
            let counts = |face: &TrimmedFace| {
                face.cad_face().is_some_and(|own| Some(own) != except && self.present.contains(&own))
            };
            lumps.iter().fold(None, |best: Option<(usize, f64)>, &(bound, lump)| {
                let so_far = best.map_or(f64::INFINITY, |(_, distance)| distance);
                let found =
                    (bound < so_far).then(|| lump.closest(&at, counts)).flatten().filter(|own| own.1.distance < so_far);
                found.and_then(|(patch, closest)| Some((lump.faces[patch].cad_face()?, closest.distance))).or(best)
            })
        };
        let Some((best, distance)) = search(None) else { return Ok(None) };
        let rival =
            search(Some(best)).filter(|rival| rival.1 - distance <= 1e-6 * self.size() + FIT.tolerance * distance);
        let noun = self.noun();
        let place = point(given, self.part);
        let id = best + 1;
        if self.part.bounds.distance(&at) > self.size() {
            self.doubts
                .push(format!("{place} is far from the part: the nearest {noun}, {id}, is {distance:.1} mm away"));
        } else if let Some((rival, _)) = rival {
            self.doubts.push(format!("{place} is as near to {noun} {} as to {noun} {id}, which was taken", rival + 1));
        }
        Ok(Some(best))
    }
}

/// The largest face; of several that are equal but for the error of the fit, the first.
fn largest(patches: &[&TrimmedFace]) -> Option<usize> {
    let areas: Vec<_> = patches.par_iter().filter_map(|face| Some((face.cad_face()?, moments::area(face)))).collect();
    let mut face_to_area = BTreeMap::new();
    for (index, area) in areas {
        *face_to_area.entry(index).or_insert(0.0) += area;
    }
    let most = face_to_area.values().copied().fold(0.0, f64::max);
    face_to_area.into_iter().find(|(_, area)| *area >= (1.0 - 1e-6) * most).map(|(index, _)| index)
}

/// The box around points on a patch's boundary and inside it. Control points would stick out of a round face's box.
fn sampled_bounds(face: &TrimmedFace) -> Aabb {
    let steps = |count: usize| (0..=count).map(move |step| step as f64 / count as f64);
    let outline = face.boundary.iter().flat_map(|curve| steps(8).map(|t| curve.point(t)));
    let count = if face.patch.is_affine() { 1 } else { 8 };
    let lattice = steps(count).flat_map(|u| steps(count).map(move |v| Vec2::new(u, v)));
    let inside = lattice.filter(|at| face.boundary.is_empty() || (count > 1 && face.contains(*at)));
    Aabb::around(outline.chain(inside).map(|at| face.patch.point(at)))
}
