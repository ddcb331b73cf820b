//! Cartesian grids and their dyadic refinements.

use super::{Aabb, Vec3};

/// A cell of a grid, or of the grid halved `level` times.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub struct Cell {
    /// How often the grid was halved.
    pub level: u8,
    /// The position along each axis at that level.
    pub index: [u32; 3],
}

/// A uniform Cartesian grid. A two-dimensional one has a single layer from z = 0 to 1, which is never halved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// The box that the cells fill.
    pub bounds: Aabb,
    /// The number of cells along each axis.
    pub cells: [u32; 3],
    /// 2 or 3.
    pub dimension: usize,
}

impl Grid {
    /// The grid that fills `bounds` with near-cubic cells, `longest` of them along the longest side.
    pub fn filling(bounds: Aabb, longest: u32, dimension: usize) -> Self {
        let size = bounds.size();
        let step = size.rows(0, dimension).max() / f64::from(longest);
        let count = |k: usize| if k < dimension { ((size[k] / step - 0.3).ceil() as u32).max(1) } else { 1 };
        Self { bounds, cells: [0, 1, 2].map(count), dimension }
    }

    /// Like [`Grid::filling`], but a side too thin for a near-cubic cell is first extended upward.
    pub fn around(mut bounds: Aabb, longest: u32, dimension: usize) -> Self {
        let least = 0.4 * bounds.size().rows(0, dimension).max() / f64::from(longest);
        for k in 0..dimension {
            bounds.max[k] = bounds.max[k].max(bounds.min[k] + least);
        }
        Self::filling(bounds, longest, dimension)
    }

    /// The number of cells along each axis at a level.
    pub fn cells_at(&self, level: u8) -> [u32; 3] {
        [0, 1, 2].map(|k| if k < self.dimension { self.cells[k] << level } else { 1 })
    }

    /// The sides of a cell at a level.
    pub fn step(&self, level: u8) -> Vec3 {
        self.bounds.size().component_div(&Vec3::from(self.cells_at(level).map(f64::from)))
    }

    /// The longest side of a cell at a level, leaving out the thickness of a two-dimensional grid.
    pub fn cell_size(&self, level: u8) -> f64 {
        self.step(level).rows(0, self.dimension).max()
    }

    /// The coordinate of a grid plane. A plane shared by several levels has the very same one in each.
    pub fn plane(&self, axis: usize, level: u8, index: u32) -> f64 {
        let count = self.cells_at(level)[axis];
        if index == count {
            return self.bounds.max[axis];
        }
        self.bounds.min[axis] + self.bounds.size()[axis] * (f64::from(index) / f64::from(count))
    }

    /// The box of a cell.
    pub fn cell_bounds(&self, cell: Cell) -> Aabb {
        let corner = |shift| [0, 1, 2].map(|k| self.plane(k, cell.level, cell.index[k] + shift));
        Aabb::new(corner(0), corner(1))
    }

    /// The cell at a level that holds a point, or the nearest one.
    pub fn locate(&self, point: &Vec3, level: u8) -> Cell {
        let unit = self.bounds.to_unit(point);
        let count = self.cells_at(level);
        Cell { level, index: [0, 1, 2].map(|k| ((unit[k] * f64::from(count[k])) as u32).min(count[k] - 1)) }
    }

    /// The cell across one side, at the same level, unless that side is on the grid's box.
    pub fn neighbor(&self, mut cell: Cell, axis: usize, high: bool) -> Option<Cell> {
        cell.index[axis] = cell.index[axis].checked_add_signed(if high { 1 } else { -1 })?;
        (cell.index[axis] < self.cells_at(cell.level)[axis]).then_some(cell)
    }

    /// The four or eight cells that halving gives.
    pub fn children(&self, cell: Cell) -> impl Iterator<Item = Cell> + use<> {
        (0..1u32 << self.dimension).map(move |bits| Cell {
            level: cell.level + 1,
            index: [0, 1, 2].map(|k| 2 * cell.index[k] + (bits >> k & 1)),
        })
    }
}

impl Cell {
    /// The cell at a coarser or equal level that holds this one.
    pub fn ancestor(self, level: u8) -> Self {
        Self { level, index: self.index.map(|i| i >> (self.level - level)) }
    }
}
