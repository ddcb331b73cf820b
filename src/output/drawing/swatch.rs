//! Small meshes that each lie in one piece.

use nalgebra::Matrix3;
use rustc_hash::FxHashMap;

use crate::geometry::{Fineness, Hexahedron, TrimmedFace, Vec2, Vec3};
use crate::post::Solution;

/// The kind of a mesh's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Shape {
    Line,
    Triangle,
    Hexahedron,
}

impl Shape {
    /// The number of points of a cell.
    pub fn corners(self) -> usize {
        match self {
            Self::Line => 2,
            Self::Triangle => 3,
            Self::Hexahedron => 8,
        }
    }
}

/// Cells of one shape, in one piece and on at most one CAD face.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Swatch {
    pub shape: Shape,
    /// The index of the piece.
    pub piece: usize,
    /// Its part of the estimated error, and how often its cell was halved.
    pub grades: [f32; 2],
    /// The index in [`Part::solids`](crate::geometry::Part::solids).
    pub solid: u32,
    /// One more than the index of the CAD face, or 0.
    pub face: u32,
    pub points: Vec<Vec3>,
    /// The outward normal at each point; none in a volume.
    pub normals: Vec<Vec3>,
    /// The indices of each cell's points.
    pub cells: Vec<u32>,
    /// All fields at each point, once they are evaluated.
    pub values: Vec<f32>,
}

impl Swatch {
    fn new(shape: Shape, points: Vec<Vec3>, normals: Vec<Vec3>, cells: Vec<u32>) -> Self {
        Self { shape, piece: 0, grades: [0.0; 2], solid: 0, face: 0, points, normals, cells, values: Vec::new() }
    }

    /// A CAD face in triangles, or a sheet's wall as lines along its foot. A cap gives nothing.
    pub fn of_face(face: &TrimmedFace, fineness: &Fineness, dimension: usize) -> Option<Self> {
        let id = face.cad_face()? as u32 + 1;
        let (shape, parameters, mut points, cells) = if dimension == 3 {
            let facets = face.facets(fineness);
            (Shape::Triangle, facets.parameters, facets.points, facets.triangles.into_flattened())
        } else {
            let on_sheet = |segment: &[Vec2; 2]| segment.iter().all(|at| face.patch.point(*at).z < 1e-6);
            let ends: Vec<Vec2> = face.outline(fineness).into_iter().filter(on_sheet).flatten().collect();
            let points = ends.iter().map(|at| face.patch.point(*at)).collect();
            let cells = (0..ends.len() as u32).collect();
            (Shape::Line, ends, points, cells)
        };
        if dimension == 2 {
            points.iter_mut().for_each(|point: &mut Vec3| point.z = 0.0);
        }
        let normals = parameters.iter().map(|at| face.patch.normal(*at).unwrap_or_default()).collect();
        (!cells.is_empty()).then(|| Self { face: id, ..Self::new(shape, points, normals, cells) })
    }

    /// Hexahedra, or for a sheet their bottoms in triangles. Corners closer than `resolution` become one point.
    pub fn of_cells(hexahedra: &[Hexahedron], resolution: f64, dimension: usize) -> Self {
        let mut points = Vec::new();
        let mut known = FxHashMap::with_capacity_and_hasher(4 * hexahedra.len(), Default::default());
        let mut index = |point: Vec3| {
            *known.entry(lattice_key(&point, resolution)).or_insert_with(|| {
                points.push(point);
                points.len() as u32 - 1
            })
        };
        if dimension == 3 {
            let cells = hexahedra.as_flattened().iter().map(|corner| index(*corner)).collect();
            return Self::new(Shape::Hexahedron, points, Vec::new(), cells);
        }
        let bottoms = hexahedra.iter().map(|cell| [0, 1, 2, 3].map(|i| index(Vec3::new(cell[i].x, cell[i].y, 0.0))));
        let halves = bottoms.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]);
        let cells = halves.filter(|[a, b, c]| a != b && b != c && c != a).flatten().collect();
        let normals = vec![Vec3::z(); points.len()];
        Self::new(Shape::Triangle, points, normals, cells)
    }

    /// Lines from each point to the next.
    pub fn of_path(points: Vec<Vec3>) -> Self {
        let cells = (1..points.len() as u32).flat_map(|end| [end - 1, end]).collect();
        let normals = vec![Vec3::zeros(); points.len()];
        Self::new(Shape::Line, points, normals, cells)
    }

    /// Evaluates the fields of a piece at the points, and moves those to where the mapping takes them.
    pub fn solved(mut self, solution: &Solution, piece: usize) -> Self {
        let local = solution.on(piece);
        let mut row = vec![0.0; solution.width()];
        self.piece = piece;
        self.grades = [solution.error(piece) as f32, solution.slice().pieces[piece].cell.level.into()];
        self.solid = solution.slice().pieces[piece].solid;
        self.values.reserve_exact(self.points.len() * row.len());
        let face = (self.face as usize).checked_sub(1);
        for (index, point) in self.points.iter().enumerate() {
            local.values_on(point, face.zip(self.normals.get(index).copied()), &mut row);
            self.values.extend(row.iter().map(|&value| value as f32));
        }
        if solution.is_moved() {
            self.map(solution);
        }
        self
    }

    fn map(&mut self, solution: &Solution) {
        for (normal, point) in self.normals.iter_mut().zip(&self.points) {
            let inverse = solution.jacobian(point).try_inverse().unwrap_or_else(Matrix3::identity);
            *normal = inverse.tr_mul(normal).try_normalize(0.0).unwrap_or_default();
        }
        let middle = self.points.iter().sum::<Vec3>() / self.points.len() as f64;
        if solution.jacobian(&middle).determinant() < 0.0 {
            // A mirror turns cells inside out.
            for cell in self.cells.chunks_exact_mut(self.shape.corners()) {
                cell.rotate_left(if self.shape == Shape::Hexahedron { 4 } else { 0 });
                cell.swap(0, usize::from(self.shape != Shape::Hexahedron));
            }
        }
        self.points.iter_mut().for_each(|point| *point = solution.position(point));
    }
}

/// The nearest point of a fine lattice, by which equal points are found.
pub fn lattice_key(point: &Vec3, resolution: f64) -> [i64; 3] {
    [0, 1, 2].map(|k| (point[k] / resolution).round() as i64)
}
