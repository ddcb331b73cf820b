//! A picture of bounded size on the first rank, from the drawings of all.

use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::FxHashMap;

use super::swatch::lattice_key;
use super::{Drawing, Mesh, Shape, Swatch};
use crate::geometry::Vec3;
use crate::ranks;

/// About the most triangles that are gathered.
const MOST_TRIANGLES: usize = 300_000;
/// The most pieces whose volume is.
const MOST_PIECES: usize = 60_000;

impl Drawing<'_> {
    /// What a page shows of the outside, which only the first rank gets. If there is too much, nearby points become one:
    /// that with the highest value in some column. It is collective.
    pub fn gathered_outside(&self, column: usize) -> Vec<Swatch> {
        let mut own = self.surface.clone();
        own.extend(self.volume().take(if self.part.dimension == 2 { usize::MAX } else { 0 }));
        let triangles = || own.iter().filter(|own| own.shape == Shape::Triangle).flat_map(areas);
        let is_large = ranks::total(triangles().count()) > MOST_TRIANGLES;
        // A face meets half as many cubes again as squares would cover it, and has two triangles for each.
        let spacing = (3.0 * ranks::sum(triangles().sum()) / MOST_TRIANGLES as f64).sqrt();
        let thin = |swatches: Vec<Swatch>| if is_large { thinned(&swatches, spacing, column) } else { swatches };
        let mut all = thin(ranks::to_first(thin(own)));
        if self.part.dimension == 3 && ranks::is_first() {
            all.extend(self.edges_on(&all));
        }
        all
    }

    /// The volume, likewise, unless it is too large.
    pub fn gathered_inside(&self) -> Option<Mesh> {
        let is_small = ranks::total(self.solution.domain().own_pieces().len()) <= MOST_PIECES;
        is_small.then(|| self.joined(ranks::to_first(self.volume().collect()).into_iter()))
    }

    /// The CAD edges, each point with the fields at the nearest one of a face beside it.
    fn edges_on(&self, surface: &[Swatch]) -> Vec<Swatch> {
        let mut face_to_points = vec![Vec::new(); self.part.faces.len()];
        for swatch in surface {
            let points = swatch.points.iter().zip(swatch.values.chunks_exact(self.solution.width()));
            let entry = |(point, row): (&Vec3, _)| GeomWithData::new(<[f64; 3]>::from(*point), (swatch.solid, row));
            face_to_points[swatch.face as usize - 1].extend(points.map(entry));
        }
        let trees = Vec::from_iter(face_to_points.into_iter().map(RTree::bulk_load));
        let solved = |(faces, points): ([usize; 2], Vec<Vec3>)| {
            let tree = faces.map(|face| &trees[face]).into_iter().find(|tree| tree.size() > 0)?;
            let place = |point: &Vec3| self.solution.position(&self.solution.coordinates().own(point));
            let mut path = Swatch::of_path(points.iter().map(place).collect());
            for point in &path.points {
                let (solid, row) = tree.nearest_neighbor(&(*point).into())?.data;
                path.solid = solid;
                path.values.extend(row);
            }
            Some(path)
        };
        self.edge_paths().into_iter().filter_map(solved).collect()
    }
}

fn areas(swatch: &Swatch) -> impl Iterator<Item = f64> {
    let corners = swatch.cells.as_chunks::<3>().0.iter().map(|cell| cell.map(|corner| swatch.points[corner as usize]));
    corners.map(|[a, b, c]| 0.5 * (b - a).cross(&(c - a)).norm())
}

/// The swatches with all points of one face in one cube of a lattice made one, and without the cells that collapse.
fn thinned(swatches: &[Swatch], spacing: f64, column: usize) -> Vec<Swatch> {
    fn row(swatch: &Swatch, point: usize) -> &[f32] {
        let width = swatch.values.len() / swatch.points.len();
        &swatch.values[point * width..][..width]
    }
    let key = |swatch: &Swatch, point: usize| (lattice_key(&swatch.points[point], spacing), swatch.solid, swatch.face);
    let mut key_to_highest = FxHashMap::default();
    for (swatch, point) in swatches.iter().flat_map(|swatch| (0..swatch.points.len()).map(move |point| (swatch, point)))
    {
        let highest = key_to_highest.entry(key(swatch, point)).or_insert((swatch, point));
        if row(swatch, point)[column] > row(highest.0, highest.1)[column] {
            *highest = (swatch, point);
        }
    }
    let thin = |swatch: &Swatch| {
        let mut thin =
            Swatch { points: Vec::new(), normals: Vec::new(), cells: Vec::new(), values: Vec::new(), ..*swatch };
        let mut key_to_index = FxHashMap::default();
        for cell in swatch.cells.chunks_exact(swatch.shape.corners()) {
            let keys = Vec::from_iter(cell.iter().map(|&corner| key(swatch, corner as usize)));
            for own in keys.iter().filter(|_| (1..keys.len()).all(|at| !keys[..at].contains(&keys[at]))) {
                let index = *key_to_index.entry(*own).or_insert_with(|| {
                    let (from, point) = key_to_highest[own];
                    thin.points.push(from.points[point]);
                    thin.normals.push(from.normals[point]);
                    thin.values.extend(row(from, point));
                    thin.points.len() as u32 - 1
                });
                thin.cells.push(index);
            }
        }
        (!thin.cells.is_empty()).then_some(thin)
    };
    swatches.iter().filter_map(thin).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_highest_point_of_each_cube() {
        let points = Vec::from_iter((0..=40).map(|x| Vec3::x() * f64::from(x) / 10.0));
        let values = (0..=40).map(|x| if x == 21 { 9.0 } else { 1.0 }).collect();
        let thin = thinned(&[Swatch { values, ..Swatch::of_path(points) }], 1.0, 0);
        assert_eq!(thin[0].cells, [0, 1, 1, 2, 2, 3, 3, 4]);
        assert_eq!((thin[0].points[2].x, &thin[0].values[..]), (2.1, &[1.0, 1.0, 9.0, 1.0, 1.0][..]));
    }
}
