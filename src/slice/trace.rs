//! The tracing slicer: a block of cells is halved, and its shell with it, until one cell is left or no CAD face.

use super::accuracy::Accuracy;
use super::found::Found;
use super::gather::gather;
use super::level::Clearance;
use super::shell::{Fault, Shell};
use crate::geometry::{Aabb, Cell, Grid};

/// The cells of one level from `from` up to but not including `to`.
#[derive(Clone, Copy)]
pub struct Block {
    pub level: u8,
    pub from: [u32; 3],
    pub to: [u32; 3],
}

impl Block {
    /// All cells of a grid.
    pub fn all(grid: &Grid) -> Self {
        Self { level: 0, from: [0; 3], to: grid.cells }
    }

    /// The children of a cell.
    pub fn children(grid: &Grid, cell: Cell) -> Self {
        let from = cell.index.map(|i| 2 * i);
        Self { level: cell.level + 1, from, to: [0, 1, 2].map(|k| from[k] + if k < grid.dimension { 2 } else { 1 }) }
    }

    /// One cell.
    pub fn of(cell: Cell) -> Self {
        Self { level: cell.level, from: cell.index, to: cell.index.map(|i| i + 1) }
    }

    /// One of so many blocks of about equal size that fill it. It may be empty.
    pub fn part(mut self, index: usize, count: usize) -> Self {
        if count == 1 {
            return self;
        }
        let axis = (0..3).max_by_key(|&k| self.to[k] - self.from[k]).unwrap_or(0);
        let lower = count / 2;
        let middle = self.from[axis] + ((self.to[axis] - self.from[axis]) as usize * lower / count) as u32;
        if index < lower {
            self.to[axis] = middle;
            return self.part(index, lower);
        }
        self.from[axis] = middle;
        self.part(index - lower, count - lower)
    }

    /// With so many more cells on both sides along each axis.
    pub fn widened(self, cells: [u32; 3]) -> Self {
        let from = [0, 1, 2].map(|k| self.from[k].saturating_sub(cells[k]));
        Self { from, to: [0, 1, 2].map(|k| self.to[k].saturating_add(cells[k])), ..self }
    }

    /// Whether it shares a cell with another of its level.
    pub fn meets(&self, other: &Self) -> bool {
        (0..3).all(|k| self.from[k].max(other.from[k]) < self.to[k].min(other.to[k]))
    }

    fn cells(self) -> impl Iterator<Item = Cell> {
        let along = move |k: usize| self.from[k]..self.to[k];
        along(0).flat_map(move |i| {
            along(1).flat_map(move |j| along(2).map(move |k| Cell { level: self.level, index: [i, j, k] }))
        })
    }

    fn bounds(&self, grid: &Grid) -> Aabb {
        let [min, max] = [self.from, self.to].map(|corner| [0, 1, 2].map(|k| grid.plane(k, self.level, corner[k])));
        Aabb::new(min, max)
    }
}

/// How many sets of cutting planes are tried.
pub const ATTEMPTS: i32 = 3;

/// The cells that are wanted, if not all are.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    /// Whether a block holds any.
    pub meets: &'a (dyn Fn(&Block) -> bool + Sync),
    /// Whether other blocks are skipped. Otherwise their pieces are found and dropped.
    pub prunes: bool,
}

/// Slices shells of one solid.
#[derive(Clone, Copy)]
pub struct Trace<'a> {
    pub grid: &'a Grid,
    pub solid: u32,
    pub accuracy: Accuracy,
    /// How far lumps may reach beyond their cells already.
    pub overhang: f64,
    /// The number of earlier tries. Each keeps its planes farther from the vertices.
    pub attempt: i32,
    /// Whether a block that fails is tried again on its own. That costs a copy of each block's shell.
    pub retries_blocks: bool,
    pub window: Option<Window<'a>>,
}

/// The first try that succeeds, or else the first one's fault.
pub fn retry<T>(mut attempt: impl FnMut(i32) -> Result<T, Fault>) -> Result<T, Fault> {
    attempt(0).or_else(|fault| (1..ATTEMPTS).find_map(|number| attempt(number).ok()).ok_or(fault))
}

impl Trace<'_> {
    pub fn clearance(&self) -> Clearance {
        let most = self.accuracy.finished(f64::INFINITY, 0.0).max(64.0 * self.accuracy.noise);
        let least = if self.attempt == 0 { 4.0 * self.accuracy.noise } else { most * 0.1 * 2f64.powi(self.attempt) };
        Clearance { least: least.min(0.9 * most), most }
    }

    /// The pieces that a shell leaves in the block that holds it.
    ///
    /// A trouble is mended in the least block in which other planes get round it, so two need not yield to the same try.
    pub fn run(&self, shell: Shell, block: Block) -> Result<Vec<Found>, Fault> {
        crate::interrupt::check();
        if !self.retries_blocks {
            return self.halve(shell, block);
        }
        retry(|number| {
            let attempt = (self.attempt + number) % ATTEMPTS;
            Self { attempt, retries_blocks: number == 0, ..*self }.halve(shell.clone(), block)
        })
    }

    fn halve(&self, shell: Shell, block: Block) -> Result<Vec<Found>, Fault> {
        let overhang = self.overhang.max(self.clearance().most);
        let is_wanted = |block: &Block| self.window.is_none_or(|window| (window.meets)(block));
        if shell.edges.is_empty() || self.window.is_some_and(|window| window.prunes) && !is_wanted(&block) {
            return Ok(Vec::new());
        }
        if !shell.has_cad_faces() && is_box(&shell, &block.bounds(self.grid), 2.0 * overhang) {
            let cells = block.cells().filter(|&cell| is_wanted(&Block::of(cell)));
            return Ok(cells.map(|cell| Found::inside(self.grid, cell, self.solid)).collect());
        }
        let count = |k: usize| block.to[k] - block.from[k];
        let Some(axis) = (0..3).filter(|&k| count(k) > 1).max_by_key(|&k| count(k)) else {
            let cell = Cell { level: block.level, index: block.from };
            let found = gather(shell, self.grid, cell, self.solid, &self.accuracy, overhang)?;
            return Ok(if is_wanted(&block) { found } else { Vec::new() });
        };
        let mut lower = block;
        let mut upper = block;
        let middle = block.from[axis] + count(axis) / 2;
        (lower.to[axis], upper.from[axis]) = (middle, middle);
        let level = shell.clear_level(axis, self.grid.plane(axis, block.level, middle), self.clearance());
        let [below, above] = shell.cut(axis, level)?;
        let (first, second) = rayon::join(|| self.run(below, lower), || self.run(above, upper));
        let mut found = first?;
        found.extend(second?);
        Ok(found)
    }
}

/// Whether a shell of caps alone is the whole box, and not some speck that overlapping faces left.
fn is_box(shell: &Shell, bounds: &Aabb, margin: f64) -> bool {
    let spanned = Aabb::around(shell.edges.iter().map(|edge| edge.curve.start()));
    let length: f64 = shell.edges.iter().map(|edge| edge.curve.length()).sum();
    spanned.widened(margin).encloses(bounds) && (length - 4.0 * bounds.size().sum()).abs() <= 24.0 * margin
}
