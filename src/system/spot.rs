//! Points in elements, and where the probes lie.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::Result;
use crate::geometry::{Cell, Grid, Part, Vec3};
use crate::physics::Domain;
use crate::problem::Probe;
use crate::ranks::{self, ELSEWHERE, Message};
use crate::slice::{Piece, Slice};
use crate::space::piece_bounds;

/// How far outside a probe may lie, as a share of the part's size. People round their coordinates.
const LEEWAY: f64 = 2e-4;
/// Pieces whose distances from a probe differ by less than this share of a cell are equally near.
const TIE: f64 = 1e-4;

/// A point in an element.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Spot {
    /// The index of the element, with the rank that owns it. With all others it is [`ELSEWHERE`].
    #[serde(skip, default = "elsewhere")]
    pub element: usize,
    /// The point, in the model's coordinates.
    pub point: Vec3,
}

fn elsewhere() -> usize {
    ELSEWHERE
}

impl Spot {
    /// Its element, if this rank owns that.
    pub fn here(&self) -> Option<usize> {
        Some(self.element).filter(|&element| element != ELSEWHERE)
    }

    /// Has the owner read something off its element, and gives that to all. It is collective.
    #[track_caller]
    pub fn try_read<T: Message>(&self, read: impl FnOnce(usize) -> Result<T>) -> Result<T> {
        Ok(ranks::from_holder(self.here().map(read).transpose()?).expect("a spot has an owner"))
    }

    /// The same where it cannot fail.
    #[track_caller]
    pub fn read<T: Message>(&self, read: impl FnOnce(usize) -> T) -> T {
        ranks::from_holder(self.here().map(read)).expect("a spot has an owner")
    }

    /// The value of a field there, padded with zeros.
    pub fn value(&self, domain: &Domain, field: &[f64]) -> Vec3 {
        self.read(|element| {
            let own = domain.restrict(element, field);
            own.combine(&own.frame.values(&self.point))
        })
    }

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
        Some((best(&domain.slice.grid, within(&domain.slice, near, &point, leeway), leeway)?.piece, point))
    }
}

/// Finds the element of each probe.
pub fn locate_probes(domain: &Domain, part: &Part) -> Result<Vec<Spot>> {
    let model = domain.model();
    let locate = |(index, probe): (usize, &Probe)| {
        let point = model.coordinates.lifted(probe.at);
        let near = ranks::listed(within(&domain.slice, domain.own_pieces(), &point, leeway(part)));
        let Some(Near { rank, piece, .. }) = best(&domain.slice.grid, near, leeway(part)) else {
            let away = -ranks::max(-distance_to_part(&domain.slice, &point));
            let message = format!("the probe \"{}\" lies {away:.4} mm outside the part", probe.name);
            return Err(model.fault(&format!("probe.{index}.at"), &message));
        };
        let element =
            if rank == ranks::own() { domain.space.elements.piece_to_element[piece] as usize } else { ELSEWHERE };
        Ok(Spot { element, point })
    };
    model.probes.iter().enumerate().map(locate).collect()
}

fn leeway(part: &Part) -> f64 {
    (LEEWAY * part.bounds.size().rows(0, part.dimension).norm()).max(part.tolerance)
}

/// A piece near a point.
#[derive(serde::Serialize, serde::Deserialize)]
struct Near {
    rank: usize,
    piece: usize,
    cell: Cell,
    volume: f64,
    distance: f64,
}

/// Those of some pieces whose boxes are within the leeway.
fn within(slice: &Slice, candidates: Vec<usize>, point: &Vec3, leeway: f64) -> Vec<Near> {
    let near = |piece: usize| {
        let own @ Piece { cell, volume, .. } = &slice.pieces[piece];
        let is_near = piece_bounds(&slice.grid, own).distance(point) <= leeway;
        is_near.then(|| Near {
            rank: ranks::own(),
            piece,
            cell: *cell,
            volume: *volume,
            distance: distance(slice, own, point),
        })
    };
    candidates.into_iter().filter_map(near).collect()
}

/// The nearest within the leeway. Where several touch the point, the finest and then the fullest is taken.
fn best(grid: &Grid, near: Vec<Near>, leeway: f64) -> Option<Near> {
    let least = near.iter().map(|own| own.distance).fold(leeway, f64::min);
    let touching = near.into_iter().filter(|own| own.distance <= least + TIE * grid.cell_size(own.cell.level));
    touching
        .max_by(|a, b| a.cell.level.cmp(&b.cell.level).then(a.volume.total_cmp(&b.volume)).then(a.cell.cmp(&b.cell)))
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
