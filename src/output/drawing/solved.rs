//! The meshes of a solution.

use rayon::prelude::*;

use super::edges::edge_paths;
use super::{Mesh, Shape, Swatch};
use crate::geometry::{Fineness, Part, Vec3};
use crate::measure::{hexahedra, wall_thickness};
use crate::post::Solution;
use crate::ranks;

/// About how many squares the surface is divided into, unless it has more pieces than that.
const SURFACE_SQUARES: f64 = 25_000.0;
/// About how many cubes the volume is divided into, unless it has more pieces than that.
const VOLUME_CUBES: f64 = 40_000.0;
/// How many pieces of the volume are held as swatches at a time.
const BATCH: usize = 4096;

/// The means to draw one solution, on the pieces of this rank's own elements.
pub struct Drawing<'a> {
    pub part: &'a Part,
    pub solution: &'a Solution,
    /// The true boundary.
    pub surface: Vec<Swatch>,
    /// The indices of those pieces.
    pieces: Vec<usize>,
    /// How many all ranks have, and how many of them have a boundary.
    counts: [usize; 2],
    /// The furthest that a flat cell may stray from a face.
    sag: f64,
    /// The distance within which points are the same.
    resolution: f64,
}

impl<'a> Drawing<'a> {
    /// Divides the surface finely enough to show both its curvature and the fields.
    pub fn new(part: &'a Part, solution: &'a Solution) -> Self {
        let slice = solution.slice();
        let mut drawing = Self::of_volume(part, solution);
        let parts = drawing.surface_divisions();
        let on_piece = |piece: usize| {
            let fineness = drawing.fineness(piece, parts, 0.2);
            let faces = slice.pieces[piece].lump.iter().flat_map(|lump| &lump.faces);
            faces
                .filter_map(move |face| Some(Swatch::of_face(face, &fineness, part.dimension)?.solved(solution, piece)))
        };
        drawing.surface = drawing.pieces.par_iter().copied().flat_map_iter(on_piece).collect();
        drawing
    }

    /// The same without a surface.
    pub fn of_volume(part: &'a Part, solution: &'a Solution) -> Self {
        let size = part.bounds.size().rows(0, part.dimension).norm();
        let sag = (0.02 * wall_thickness(solution.slice())).clamp(2e-5 * size, 1e-3 * size);
        let pieces = solution.domain().own_pieces();
        let cut = pieces.iter().filter(|&&piece| solution.slice().pieces[piece].lump.is_some()).count();
        let counts = [pieces.len(), cut].map(|count| ranks::total(count));
        Self { part, solution, surface: Vec::new(), pieces, counts, sag, resolution: 1e-9 * size }
    }

    /// Into how many parts the side of a cell is divided on the surface.
    fn surface_divisions(&self) -> f64 {
        (SURFACE_SQUARES / self.counts[1] as f64).sqrt().round().clamp(1.0, 4.0 * self.solution.degree() as f64)
    }

    fn fineness(&self, piece: usize, parts: f64, angle: f64) -> Fineness {
        let slice = self.solution.slice();
        let size = slice.grid.cell_size(slice.pieces[piece].cell.level);
        // The slack spares a curve across the cell from being split for the sake of a little extra length.
        Fineness { length: size / (parts - 0.3), sag: self.sag, angle }
    }

    fn mesh(&self, shape: Shape) -> Mesh {
        Mesh::new(shape, self.solution.width(), self.resolution)
    }

    /// The surface as one mesh.
    pub fn surface_mesh(&self) -> Mesh {
        let mut mesh = self.mesh(if self.part.dimension == 2 { Shape::Line } else { Shape::Triangle });
        self.surface.iter().for_each(|swatch| mesh.add(swatch));
        mesh
    }

    /// The material in convex cells, piece by piece.
    pub fn volume(&self) -> impl Iterator<Item = Swatch> {
        let dimension = self.part.dimension;
        let parts = (VOLUME_CUBES / self.counts[0] as f64).powf(1.0 / dimension as f64).floor();
        let parts = parts.clamp(1.0, 4.0 * self.solution.degree() as f64);
        let fill = move |piece: usize| {
            let fineness = self.fineness(piece, parts, if dimension == 2 { 0.2 } else { 0.35 });
            let cells = hexahedra(self.solution.slice(), piece, &fineness);
            Swatch::of_cells(&cells, self.resolution, dimension).solved(self.solution, piece)
        };
        self.pieces.chunks(BATCH).flat_map(move |batch| batch.par_iter().copied().map(fill).collect::<Vec<_>>())
    }

    /// The volume as one mesh.
    pub fn volume_mesh(&self) -> Mesh {
        self.joined(self.volume())
    }

    /// Some swatches of the volume as one mesh.
    pub(super) fn joined(&self, swatches: impl Iterator<Item = Swatch>) -> Mesh {
        let mut mesh = self.mesh(if self.part.dimension == 2 { Shape::Triangle } else { Shape::Hexahedron });
        swatches.for_each(|swatch| mesh.add(&swatch));
        mesh
    }

    /// The CAD edges of a solid part, with the fields along them so that they can move with it.
    pub fn edges(&self) -> Vec<Swatch> {
        let pieces = &self.solution.slice().pieces;
        let mut face_to_pieces = vec![Vec::new(); self.part.faces.len()];
        self.surface.iter().for_each(|swatch| face_to_pieces[swatch.face as usize - 1].push(swatch.piece));
        face_to_pieces.iter_mut().for_each(Vec::dedup);
        let distance =
            |piece: usize, point: &Vec3| pieces[piece].lump.as_ref().map_or(0.0, |l| l.bounds.distance(point));

        let solved = |(faces, points): ([usize; 2], Vec<Vec3>)| {
            let candidates = faces.map(|face| &face_to_pieces[face]).into_iter().min_by_key(|list| list.len())?;
            let mut piece = *candidates.first()?;
            let points = points.iter().map(|point| self.solution.coordinates().own(point)).collect();
            let mut path = Swatch { solid: pieces[piece].solid, ..Swatch::of_path(points) };
            for point in &mut path.points {
                if distance(piece, point) > 1e3 * self.resolution {
                    let distances = candidates.iter().map(|&other| (distance(other, point), other));
                    piece = distances.min_by(|a, b| a.0.total_cmp(&b.0))?.1;
                }
                let single = Swatch::of_path(vec![*point]).solved(self.solution, piece);
                *point = single.points[0];
                path.values.extend(single.values);
            }
            Some(path)
        };
        self.edge_paths().into_par_iter().filter_map(solved).collect()
    }

    /// Each CAD edge with the indices of its faces.
    pub(super) fn edge_paths(&self) -> Vec<([usize; 2], Vec<Vec3>)> {
        let length = self.solution.slice().grid.cell_size(0) / self.surface_divisions();
        let fineness = Fineness { length, sag: self.sag, angle: 0.15 };
        self.part.solids().into_iter().flat_map(|solid| edge_paths(solid, &fineness)).collect()
    }
}
