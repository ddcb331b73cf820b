//! Convex cells that fill a lump: columns along one axis, between the triangles of its boundary.
//!
//! Each column reaches from a triangle that faces up to the nearest one below it. Nothing needs the boundary to be
//! closed: a gap loses the column over it, and no more.

use smallvec::{SmallVec, smallvec};

use super::{Aabb, Fineness, Lump, Origin, Vec2, Vec3};

/// A convex cell with plane sides: four corners counterclockwise, then the four above them. Corners may coincide.
pub type Hexahedron = [Vec3; 8];

/// A convex polygon, counterclockwise in the plane across the axis.
type Plan = SmallVec<[Vec2; 8]>;

/// A triangle seen along the axis.
struct Tile {
    plan: [Vec2; 3],
    heights: [f64; 3],
    /// The box around the plan, with the heights as z.
    bounds: Aabb,
    faces_up: bool,
}

impl Tile {
    /// The tile of a triangle, unless that is a wall, which bounds no column.
    fn new(mut corners: [Vec3; 3], axis: usize) -> Option<Self> {
        let normal = (corners[1] - corners[0]).cross(&(corners[2] - corners[0]));
        let faces_up = normal[axis] > 0.0;
        if !faces_up {
            corners.swap(1, 2);
        }
        let turned = corners.map(|p| Vec3::new(p[(axis + 1) % 3], p[(axis + 2) % 3], p[axis]));
        (normal[axis].abs() > 1e-6 * normal.norm()).then(|| Self {
            plan: turned.map(|p| p.xy()),
            heights: turned.map(|p| p.z),
            bounds: Aabb::around(turned),
            faces_up,
        })
    }

    fn height(&self, at: Vec2) -> f64 {
        let [a, b, c] = self.plan;
        let [low, second, third] = self.heights;
        let rise = (at - a).perp(&(c - a)) * (second - low) + (b - a).perp(&(at - a)) * (third - low);
        (low + rise / (b - a).perp(&(c - a))).max(self.bounds.min.z).min(self.bounds.max.z)
    }

    fn covers(&self, at: Vec2) -> bool {
        (0..3).all(|i| (self.plan[(i + 1) % 3] - self.plan[i]).perp(&(at - self.plan[i])) >= 0.0)
    }

    fn may_lie_under(&self, roof: &Self) -> bool {
        let own = &self.bounds;
        let other = &roof.bounds;
        (0..3).all(|k| own.min[k] < other.max[k]) && (0..2).all(|k| other.min[k] < own.max[k])
    }
}

/// A lump's boundary seen along one axis.
struct View {
    axis: usize,
    tiles: Vec<Tile>,
    /// Heights that differ by less are the same.
    flush: f64,
    /// Plans with less area are left out.
    speck: f64,
}

impl View {
    fn new(triangles: &[[Vec3; 3]], axis: usize, bounds: &Aabb) -> Self {
        let size = bounds.size();
        Self {
            axis,
            tiles: triangles.iter().filter_map(|corners| Tile::new(*corners, axis)).collect(),
            flush: 1e-7 * size[axis],
            speck: 1e-8 * size[(axis + 1) % 3] * size[(axis + 2) % 3],
        }
    }

    fn facing(&self, up: bool) -> impl Iterator<Item = &Tile> {
        self.tiles.iter().filter(move |tile| tile.faces_up == up)
    }

    /// The height of the tiles that face up, or down, if they all have the same.
    fn level(&self, up: bool) -> Option<f64> {
        let all = self.facing(up).fold(Aabb::EMPTY, |all, tile| all.union(&tile.bounds));
        (all.size().z.abs() <= self.flush).then_some(all.min.z)
    }

    /// About how many columns this view gives.
    fn cost(&self) -> usize {
        match (self.level(false), self.level(true)) {
            _ if self.tiles.is_empty() => usize::MAX,
            (Some(_), _) => self.facing(true).count(),
            (_, Some(_)) => self.facing(false).count(),
            _ => 2 * self.tiles.len(),
        }
    }

    fn columns(mut self, step: f64, sag: f64) -> Vec<Hexahedron> {
        // With the highest first, hidden tiles seldom split a plan.
        self.tiles.sort_by(|a, b| b.bounds.center().z.total_cmp(&a.bounds.center().z));
        let mut cells = Vec::new();
        let mut add = |plan: &[Vec2], span: &dyn Fn(Vec2) -> [f64; 2]| self.stack(plan, span, step, &mut cells);
        match (self.level(false), self.level(true)) {
            (Some(floor), _) => self.facing(true).for_each(|roof| add(&roof.plan, &|at| [floor, roof.height(at)])),
            (_, Some(roof)) => self.facing(false).for_each(|floor| add(&floor.plan, &|at| [floor.height(at), roof])),
            _ => {
                for roof in self.facing(true) {
                    for (plan, below) in self.under(roof) {
                        if let Some(floor) = below.filter(|tile| !tile.faces_up)
                            && !self.slips_through(&plan, floor, roof, sag)
                        {
                            add(&plan, &|at| [floor.height(at), roof.height(at)]);
                        }
                    }
                }
            }
        }
        cells
    }

    /// Divides a roof by what lies next below it. If that is another roof, or nothing, the floor has a gap there.
    fn under(&self, roof: &Tile) -> Vec<(Plan, Option<&Tile>)> {
        let mut parts: Vec<(Plan, Option<&Tile>)> = vec![(Plan::from_slice(&roof.plan), None)];
        // Where two solids meet, the floor of the upper must win over the roof of the lower.
        let rank = |tile: &Tile, at| tile.height(at) - if tile.faces_up { self.flush } else { 0.0 };
        for tile in self.tiles.iter().filter(|tile| tile.may_lie_under(roof) && !std::ptr::eq(*tile, roof)) {
            let sides = [0, 1, 2].map(|i| (tile.plan[i], tile.plan[(i + 1) % 3]));
            for index in 0..parts.len() {
                let (plan, nearest) = &parts[index];
                let nearest = *nearest;
                if sides.iter().any(|&(a, b)| plan.iter().all(|p| (b - a).perp(&(p - a)) <= 0.0)) {
                    continue;
                }
                let shared = sides.iter().fold(plan.clone(), |rest, &(a, b)| left_of(&rest, a, b));
                let middle = shared.iter().sum::<Vec2>() / shared.len() as f64;
                if area(&shared) <= self.speck
                    || tile.height(middle) >= roof.height(middle) - self.flush
                    || nearest.is_some_and(|other| rank(other, middle) >= rank(tile, middle))
                {
                    continue;
                }
                let (mut rest, _) = std::mem::replace(&mut parts[index], (shared, Some(tile)));
                for (a, b) in sides {
                    let outside = left_of(&rest, b, a);
                    if area(&outside) > self.speck {
                        parts.push((outside, nearest));
                        rest = left_of(&rest, a, b);
                    }
                }
            }
        }
        parts
    }

    /// Whether a narrow column has a hollow on either side. It has then come through cracks in both the top and the
    /// bottom of that hollow, which line up in a symmetric part.
    fn slips_through(&self, plan: &[Vec2], floor: &Tile, roof: &Tile, sag: f64) -> bool {
        let middle = plan.iter().sum::<Vec2>() / plan.len() as f64;
        let sides = plan.iter().zip(plan.iter().cycle().skip(1)).map(|(a, b)| b - a);
        let longest = sides.max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared())).unwrap_or_default();
        let across = sag * Vec2::new(-longest.y, longest.x).normalize();
        let between = floor.height(middle) + 4.0 * sag..roof.height(middle) - 4.0 * sag;
        let hollow = |at: Vec2| self.facing(true).any(|tile| tile.covers(at) && between.contains(&tile.height(at)));
        area(plan) < sag * longest.norm() && hollow(middle + across) && hollow(middle - across)
    }

    /// Fills the column over a plan with cells no taller than `step`.
    fn stack(&self, plan: &[Vec2], span: &dyn Fn(Vec2) -> [f64; 2], step: f64, cells: &mut Vec<Hexahedron>) {
        for i in (1..plan.len() - 1).step_by(2) {
            let base = [plan[0], plan[i], plan[i + 1], plan[(i + 2).min(plan.len() - 1)]];
            let spans = base.map(span).map(|[low, high]| [low, high.max(low)]);
            let tallest = spans.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
            if tallest <= self.flush || area(&base) <= self.speck {
                continue;
            }
            let layers = (tallest / step).ceil().max(1.0);
            cells.extend((0..layers as usize).map(|layer| {
                std::array::from_fn(|corner| {
                    let at = base[corner % 4];
                    let [low, high] = spans[corner % 4];
                    let turned = [low + (high - low) * (layer + corner / 4) as f64 / layers, at.x, at.y];
                    Vec3::from_fn(|k, _| turned[(k + 3 - self.axis) % 3])
                })
            }));
        }
    }
}

/// The part of a convex polygon to the left of the line from `a` to `b`.
fn left_of(plan: &[Vec2], a: Vec2, b: Vec2) -> Plan {
    let side = |p: &Vec2| (b - a).perp(&(p - a));
    let mut kept: Plan = smallvec![];
    for (p, q) in plan.iter().zip(plan.iter().cycle().skip(1)) {
        let here = side(p);
        let next = side(q);
        if here >= 0.0 {
            kept.push(*p);
        }
        if here * next < 0.0 {
            kept.push(p.lerp(q, here / (here - next)));
        }
    }
    kept
}

fn area(plan: &[Vec2]) -> f64 {
    plan.windows(2).map(|pair| 0.5 * (pair[0] - plan[0]).perp(&(pair[1] - plan[0]))).sum()
}

#[doc(hidden)]
impl Lump {
    /// Convex cells that fill the lump, to within the fineness. Those of a sheet reach from its bottom to its top.
    pub fn hexahedra(&self, fineness: &Fineness, dimension: usize) -> Vec<Hexahedron> {
        let flat = dimension == 2;
        let faces = self.faces.iter().filter(|face| !flat || matches!(face.origin, Origin::Cap { axis: 2, .. }));
        let mut triangles = Vec::new();
        for face in faces {
            triangles.extend(face.facets(fineness).corners());
        }
        let views = (if flat { 2 } else { 0 }..3).map(|axis| View::new(&triangles, axis, &self.bounds));
        let step = if flat { f64::INFINITY } else { fineness.length };
        views.min_by_key(View::cost).map_or_else(Vec::new, |view| view.columns(step, fineness.sag))
    }
}

#[doc(hidden)]
impl Aabb {
    /// The box in equal cells with sides no longer than `length`. That of a sheet is not divided along z.
    pub fn hexahedra(&self, length: f64, dimension: usize) -> Vec<Hexahedron> {
        const CORNERS: [[usize; 3]; 8] =
            [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];
        let count =
            [0, 1, 2].map(|k| if k < dimension { ((self.size()[k] / length).ceil() as usize).max(1) } else { 1 });
        (0..count.iter().product())
            .map(|n: usize| {
                let index = [n % count[0], n / count[0] % count[1], n / (count[0] * count[1])];
                CORNERS.map(|shift| self.at(&Vec3::from_fn(|k, _| (index[k] + shift[k]) as f64 / count[k] as f64)))
            })
            .collect()
    }
}

/// The point of a cell with these coordinates in the unit cube, and the determinant of that map there.
pub fn trilinear(cell: &Hexahedron, [u, v, w]: [f64; 3]) -> (Vec3, f64) {
    let [a, b, c, d] = [0, 1, 2, 3].map(|i| cell[i].lerp(&cell[i + 4], w));
    let [rise_a, rise_b, rise_c, rise_d] = [0, 1, 2, 3].map(|i| cell[i + 4] - cell[i]);
    let front = a.lerp(&b, u);
    let back = d.lerp(&c, u);
    let by_w = rise_a.lerp(&rise_b, u).lerp(&rise_d.lerp(&rise_c, u), v);
    (front.lerp(&back, v), (b - a).lerp(&(c - d), v).cross(&(back - front)).dot(&by_w))
}

#[cfg(test)]
mod tests {
    use nalgebra::Rotation3;

    use super::*;
    use crate::bernstein::Polynomial;
    use crate::geometry::{Patch, TrimmedFace};

    const FINENESS: Fineness = Fineness { length: 0.7, sag: 1e-2, angle: 0.3 };

    /// The unit cube with the middle eighth of it hollow, turned.
    fn hollow_cube(turn: Rotation3<f64>) -> Lump {
        let mut faces = Vec::new();
        for (low, size, outward) in [(0.0, 1.0, true), (0.25, 0.5, false)] {
            for (axis, high) in (0..3).flat_map(|axis| [(axis, false), (axis, true)]) {
                let along = |k: usize| Vec3::ith((axis + k) % 3, size);
                let origin = Vec3::repeat(low) + if high { along(0) } else { Vec3::zeros() };
                let [u, v] = if high == outward { [along(1), along(2)] } else { [along(2), along(1)] };
                let net = [origin, origin + v, origin + u, origin + u + v].map(|p| turn * p);
                let coordinates = [0, 1, 2].map(|k| Polynomial::new([1, 1, 0], net.map(|p| p[k]).to_vec()));
                faces.push(TrimmedFace { patch: Patch { coordinates }, boundary: Vec::new(), origin: Origin::Cad(0) });
            }
        }
        Lump { faces, bounds: Aabb::new([-2.0; 3], [2.0; 3]) }
    }

    /// The volume of the cells, which must have plane sides, keep out of the hollow and nowhere be inverted.
    fn checked_volume(cells: &[Hexahedron], turn: Rotation3<f64>) -> f64 {
        let gauss = [0.5 - 0.5 / 3f64.sqrt(), 0.5 + 0.5 / 3f64.sqrt()];
        let mut volume = 0.0;
        for (cell, n) in cells.iter().flat_map(|cell| (0..8).map(move |n| (cell, n))) {
            let (point, determinant) = trilinear(cell, [0, 1, 2].map(|k| gauss[n >> k & 1]));
            let reach = (turn.inverse() * point).add_scalar(-0.5).amax();
            assert!((0.25 - 1e-9..0.5 + 1e-9).contains(&reach) && determinant >= -1e-12, "{cell:?}");
            volume += determinant / 8.0;
        }
        volume
    }

    #[test]
    fn columns_fill_a_hollow_cube_at_any_angle() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..20 {
            let turn = Rotation3::new(Vec3::from_fn(|_, _| random.f64()) * f64::from(round));
            let volume = checked_volume(&hollow_cube(turn).hexahedra(&FINENESS, 3), turn);
            assert!((volume - 0.875).abs() < 1e-5, "{volume}");
        }
    }

    #[test]
    fn a_gap_loses_material_and_never_fills_the_hollow() {
        let turn = Rotation3::new(Vec3::new(0.3, 0.5, 0.2));
        for missing in 0..12 {
            let mut lump = hollow_cube(turn);
            // Shrinking a face leaves a gap all around it.
            let ring = [[0.01, 0.01], [0.99, 0.01], [0.99, 0.99], [0.01, 0.99]].map(Vec2::from);
            let side = |i: usize| crate::geometry::Curve { points: vec![ring[i], ring[(i + 1) % 4]] };
            lump.faces[missing].boundary = (0..4).map(side).collect();
            let volume = checked_volume(&lump.hexahedra(&FINENESS, 3), turn);
            assert!((0.84..0.875 + 1e-9).contains(&volume), "{volume}");
        }
    }
}
