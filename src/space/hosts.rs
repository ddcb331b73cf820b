//! Which slivers are absorbed, and by which pieces.
//!
//! A sliver that lies along a neighbor's cell gets no functions of its own. The neighbor's polynomials are extended
//! over it instead. That adds no stiffness, and the jump that it leaves in a spline with c continuous derivatives is of
//! the order of the sliver's thickness to the power c + 1.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::geometry::{Aabb, Grid, Origin, TrimmedFace};
use crate::slice::{Piece, Slice};
use crate::{moments, ranks};

/// The host and the element of a sliver at the rim of a halo, whose host lies beyond.
pub const ABSENT: u32 = u32::MAX;
/// The share of a cell under which a volume or a thickness is within the noise of the geometry.
const NEGLIGIBLE: f64 = 1e-9;
/// The least area of the faces of a film, as a share of a side of its cell.
const LEAST_FILM: f64 = 1e-6;
/// A sliver is absorbed if it is thinner than this multiple of the distance by which its cut was moved off the grid plane.
/// The false stress in a thicker one is under a hundredth of the load. At 44, one was still seen in crossing bores.
const OF_MOVED_CUT: f64 = 100.0;
/// The most that this may come to, as a share of a cell.
const MOST_OF_MOVED_CUT: f64 = 0.1;

/// A close box around a piece.
pub fn piece_bounds(grid: &Grid, piece: &Piece) -> Aabb {
    match &piece.lump {
        Some(lump) if !piece.full => lump.bounds,
        _ => grid.cell_bounds(piece.cell),
    }
}

/// The others that each of so many things is paired with.
pub fn adjacency(count: usize, pairs: impl Iterator<Item = [u32; 2]>) -> Vec<SmallVec<[u32; 6]>> {
    let mut lists = vec![SmallVec::new(); count];
    for [a, b] in pairs {
        lists[a as usize].push(b);
        lists[b as usize].push(a);
    }
    lists
}

/// The piece whose functions each piece uses. It is collective.
///
/// A choice may hang on that of a larger piece, which may be another rank's. So they are made again until all agree.
pub fn hosts(slice: &Slice, reach: f64) -> Vec<u32> {
    let mut given = FxHashMap::default();
    let copies = slice.copies();
    let name_to_piece: FxHashMap<u64, u32> =
        slice.division.iter().flat_map(|_| &slice.pieces).map(|piece| piece.name).zip(0..).collect();
    loop {
        let (hosts, strays) = choose(slice, reach, &given);
        if slice.division.is_none() {
            return hosts;
        }
        let name = |&host: &u32| slice.pieces.get(host as usize).map_or(0, |piece| piece.name);
        let mut words = Vec::from_iter(hosts.iter().map(|host| [name(host), 0]));
        strays.into_iter().for_each(|piece| words[piece][1] = 1);
        copies.share_words(words.as_flattened_mut());
        let choice = |&piece: &u32| {
            let [name, is_stray] = words[piece as usize];
            (piece as usize, (name_to_piece.get(&name).copied().unwrap_or(ABSENT), is_stray == 1))
        };
        let latest = copies.copies().iter().map(choice).collect();
        if ranks::all(latest == given) {
            return hosts;
        }
        given = latest;
    }
}

/// The hosts, and the pieces that found none among their neighbors. For other ranks' pieces, both may be `given`.
///
/// Larger pieces choose first, so that a host is never absorbed later.
fn choose(slice: &Slice, reach: f64, given: &FxHashMap<usize, (u32, bool)>) -> (Vec<u32>, Vec<usize>) {
    let grid = &slice.grid;
    let pieces = &slice.pieces;
    let neighbors = adjacency(pieces.len(), slice.contacts.iter().map(|contact| contact.pieces));
    let share = |piece: &Piece| piece.volume / grid.step(piece.cell.level).product();
    let reach_of = |piece: &Piece| reach.max((OF_MOVED_CUT * moved_cut(grid, piece)).min(MOST_OF_MOVED_CUT));
    let mut settled: Vec<bool> = pieces.iter().map(|piece| share(piece) > reach_of(piece).max(NEGLIGIBLE)).collect();
    let mut piece_to_host: Vec<u32> = (0..pieces.len() as u32).collect();
    let mut small: Vec<usize> = (0..pieces.len()).filter(|&index| !settled[index]).collect();
    small.sort_by(|&a, &b| pieces[b].volume.total_cmp(&pieces[a].volume));
    let mut stray = Vec::new();
    let overhang_of = |piece: &Piece, host: u32| {
        let inner = piece_bounds(grid, piece);
        let outer = grid.cell_bounds(pieces[host as usize].cell);
        (outer.min - inner.min).sup(&(inner.max - outer.max)).component_div(&outer.size()).max()
    };
    for index in small {
        if let Some(&(host, is_stray)) = given.get(&index) {
            piece_to_host[index] = host;
            settled[index] = !is_stray;
            continue;
        }
        let piece = &pieces[index];
        // A film with a face of some size must not be taken for a speck: it may wrap around an edge of its cell, or lie
        // along several finer cells, and then no one neighbor's polynomials hold on all of that face.
        let unsound = share(piece) < NEGLIGIBLE && !is_film(grid, piece);
        let best = (neighbors[index].iter().filter(|&&other| settled[other as usize]))
            .map(|&other| piece_to_host[other as usize])
            .filter(|&host| host != ABSENT)
            .filter(|&host| unsound || pieces[host as usize].cell.level == piece.cell.level)
            .map(|host| (overhang_of(piece, host), host))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        match best {
            Some((overhang, host)) if overhang <= reach_of(piece) || unsound => piece_to_host[index] = host,
            None if unsound || neighbors[index].is_empty() => {
                stray.push(index);
                continue;
            }
            _ => {}
        }
        settled[index] = true;
    }
    // A speck whose contacts were too small to be found would float freely, unless it is a whole body.
    for &index in &stray {
        let piece = &pieces[index];
        let nearest = (0..pieces.len() as u32)
            .filter(|&host| settled[host as usize] && piece_to_host[host as usize] == host)
            .filter(|&host| pieces[host as usize].solid == piece.solid)
            .min_by(|&a, &b| overhang_of(piece, a).total_cmp(&overhang_of(piece, b)));
        piece_to_host[index] = nearest.unwrap_or(index as u32);
        settled[index] = true;
    }
    (piece_to_host, stray)
}

/// How far the caps of a piece lie from the sides of its cell, as a share of the cell.
///
/// The slicer moves a cut clear of a face that grazes it. The functions that vanish on that side then do not vanish on the
/// cut, and a film that is hardly thicker than the distance has to bear the load on them alone.
fn moved_cut(grid: &Grid, piece: &Piece) -> f64 {
    let Some(lump) = piece.lump.as_ref().filter(|_| !piece.full) else { return 0.0 };
    let cell = grid.cell_bounds(piece.cell);
    let distance = |face: &TrimmedFace| {
        let Origin::Cap { axis, high } = face.origin else { return 0.0 };
        let axis = usize::from(axis);
        let side = if high { cell.max[axis] } else { cell.min[axis] };
        (face.patch.coordinates[axis].coefficients()[0] - side).abs() / cell.size()[axis]
    };
    lump.faces.iter().map(distance).fold(0.0, f64::max)
}

/// Whether the CAD faces of a piece have an area that matters.
fn is_film(grid: &Grid, piece: &Piece) -> bool {
    let faces = piece.lump.iter().flat_map(|lump| &lump.faces).filter(|face| face.cad_face().is_some());
    let side = grid.step(piece.cell.level).product() / grid.cell_size(piece.cell.level);
    faces.map(moments::area).sum::<f64>() > LEAST_FILM * side
}
