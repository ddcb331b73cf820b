//! Points in elements, and where the probes lie.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::Result;
use crate::geometry::{Part, Vec3};
use crate::physics::Domain;
use crate::problem::Probe;
use crate::slice::{Piece, Slice};
use crate::space::piece_bounds;

/// How far outside a probe may lie, as a share of the part's size. People round their coordinates.
const LEEWAY: f64 = 2e-4;
/// Pieces whose distances from a probe differ by less than this share of a cell are equally near.
const TIE: f64 = 1e-4;

/// A point in an element.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    /// The index of the element.
    pub element: usize,
    /// The point, in the model's coordinates.
    pub point: Vec3,
}

impl Spot {
    /// Whether the point lies in the element or on it.
    pub fn is_in_its_element(&self, domain: &Domain) -> bool {
        let slice = &domain.slice;
        let touches =
            |piece: &Piece| distance(slice, piece, &self.point) <= TIE * slice.grid.cell_size(piece.cell.level);
        domain.site(self.element).pieces().any(touches)
    }
}

/// The boxes of a slice's pieces, for finding many points.
#[derive(Debug)]
pub struct Locator(RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>);

impl Locator {
    /// That of a slice.
    pub fn new(slice: &Slice) -> Self {
        let entry = |(index, piece)| {
            let bounds = piece_bounds(&slice.grid, piece);
            GeomWithData::new(Rectangle::from_corners(bounds.min.into(), bounds.max.into()), index)
        };
        Self(RTree::bulk_load(slice.pieces.iter().enumerate().map(entry).collect()))
    }

    /// The piece that a probe at a point would have, and the point in it.
    pub fn piece_at(&self, domain: &Domain, part: &Part, point: &Vec3) -> Option<(usize, Vec3)> {
        let point = Some(domain.model().coordinates.lifted(*point)).filter(|own| own.norm().is_finite())?;
        let leeway = leeway(part);
        let mut near = Vec::from_iter(self.0.locate_within_distance(point.into(), leeway * leeway).map(|own| own.data));
        near.sort_unstable();
        Some((piece_at(&domain.slice, near.into_iter(), &point, leeway)?, point))
    }
}

/// Finds the element of each probe.
pub fn locate_probes(domain: &Domain, part: &Part) -> Result<Vec<Spot>> {
    let model = domain.model();
    let locate = |(index, probe): (usize, &Probe)| {
        let point = model.coordinates.lifted(probe.at);
        let Some(piece) = piece_at(&domain.slice, 0..domain.slice.pieces.len(), &point, leeway(part)) else {
            let away = distance_to_part(&domain.slice, &point);
            let message = format!("the probe \"{}\" lies {away:.4} mm outside the part", probe.name);
            return Err(model.fault(&format!("probe.{index}.at"), &message));
        };
        Ok(Spot { element: domain.space.elements.piece_to_element[piece] as usize, point })
    };
    model.probes.iter().enumerate().map(locate).collect()
}

fn leeway(part: &Part) -> f64 {
    (LEEWAY * part.bounds.size().rows(0, part.dimension).norm()).max(part.tolerance)
}

/// The nearest of some pieces within the leeway. Where several touch the point, the finest and then the fullest is taken.
fn piece_at(slice: &Slice, candidates: impl Iterator<Item = usize>, point: &Vec3, leeway: f64) -> Option<usize> {
    let pieces = &slice.pieces;
    let near: Vec<(usize, f64)> = candidates
        .filter(|&index| piece_bounds(&slice.grid, &pieces[index]).distance(point) <= leeway)
        .map(|index| (index, distance(slice, &pieces[index], point)))
        .collect();
    let least = near.iter().map(|(_, distance)| *distance).fold(leeway, f64::min);
    let touches =
        |&(index, distance): &(usize, f64)| distance <= least + TIE * slice.grid.cell_size(pieces[index].cell.level);
    near.into_iter().filter(touches).map(|(index, _)| index).max_by(|&a, &b| {
        pieces[a].cell.level.cmp(&pieces[b].cell.level).then(pieces[a].volume.total_cmp(&pieces[b].volume))
    })
}

fn distance(slice: &Slice, piece: &Piece, point: &Vec3) -> f64 {
    match piece.lump.as_ref().filter(|_| !piece.full) {
        Some(lump) => lump.distance(point),
        None => slice.grid.cell_bounds(piece.cell).distance(point),
    }
}

fn distance_to_part(slice: &Slice, point: &Vec3) -> f64 {
    // The distance to a piece's box is cheap, and is a lower bound.
    let to_box = |piece: &Piece| piece_bounds(&slice.grid, piece).distance(point);
    let likeliest = slice.pieces.iter().min_by(|a, b| to_box(a).total_cmp(&to_box(b)));
    let first = likeliest.map_or(f64::INFINITY, |piece| distance(slice, piece, point));
    let closer = |best: f64, piece| if to_box(piece) < best { best.min(distance(slice, piece, point)) } else { best };
    slice.pieces.iter().fold(first, closer)
}
