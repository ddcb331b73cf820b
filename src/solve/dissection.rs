//! The order of elimination: nested dissection (George, 1973) by planes through the unknowns' supports.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Matrix;
use crate::geometry::DisjointSets;

/// Sets of no more rows than this are not split.
const LEAF_ROWS: usize = 48;
/// Passing one entry from a front to its parent takes about as long as this many multiplications.
const PASSING_COST: f64 = 40.0;
const ABSENT: u32 = u32::MAX;

/// Unknowns that are eliminated together as one dense block. All are named by their rank in the order.
#[derive(Default)]
pub struct Front {
    /// Those that are eliminated, ascending.
    pub pivots: Vec<u32>,
    /// The later ones that are coupled to them, ascending.
    pub border: Vec<u32>,
    /// The elements and links whose first unknown is among the pivots.
    pub elements: Vec<u32>,
    /// The fronts that come before and pass their borders on to this one.
    pub children: Vec<Front>,
}

/// The plan of a Cholesky factorization.
pub struct Dissection {
    /// The last front.
    pub root: Front,
    /// The unknowns in order.
    pub rank_to_unknown: Vec<u32>,
    /// The rows of each unknown.
    pub components: usize,
}

/// What a factorization will take.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    /// Multiplications, with the moving of data counted in.
    pub work: f64,
    /// Numbers in the factor.
    pub entries: f64,
    /// Numbers in the largest front.
    pub largest: f64,
    /// Elements that take part.
    pub elements: usize,
}

/// An unknown, and the planes between which its support lies, numbered along each axis.
#[derive(Clone, Copy)]
struct Support {
    unknown: u32,
    low: [u32; 3],
    high: [u32; 3],
}

impl Dissection {
    /// Orders the unknowns that have an active row.
    pub fn new(matrix: &Matrix, active: &[bool]) -> Self {
        let components = active.len() / matrix.space.unknowns;
        let mut supports = supports(matrix);
        supports.retain(|support| active[support.unknown as usize * components..][..components].contains(&true));
        let root = dissect(&mut supports, 0, LEAF_ROWS / components);
        let rank_to_unknown: Vec<u32> = supports.iter().map(|support| support.unknown).collect();
        let mut unknown_to_rank = vec![ABSENT; matrix.space.unknowns];
        (0..).zip(&rank_to_unknown).for_each(|(rank, &unknown)| unknown_to_rank[unknown as usize] = rank);

        let ranks = |element: u32| {
            matrix.unknowns_of(element as usize).into_iter().map(|unknown| unknown_to_rank[unknown as usize])
        };
        let elements = (0..matrix.block_count() as u32).into_par_iter();
        let mut firsts: Vec<(u32, u32)> =
            elements.filter_map(|element| Some((ranks(element).min()?, element))).collect();
        firsts.par_sort_unstable();
        let ranks = |element| ranks(element).filter(|&rank| rank != ABSENT).collect();
        let root = Front { children: root.completed(&firsts, &ranks, components), ..Front::default() };
        Self { root, rank_to_unknown, components }
    }

    /// What the factorization will take, with this many rows for each unknown.
    pub fn cost(&self, components: usize) -> Cost {
        let mut cost = Cost::default();
        let mut pending = vec![&self.root];
        while let Some(front) = pending.pop() {
            let [pivots, border] = [&front.pivots, &front.border].map(|list| (list.len() * components) as f64);
            cost.work += work(pivots, border);
            cost.entries += pivots * (pivots + border);
            cost.largest = cost.largest.max((pivots + border).powi(2));
            cost.elements += front.elements.len();
            pending.extend(&front.children);
        }
        cost
    }
}

fn work(pivots: f64, border: f64) -> f64 {
    pivots.powi(3) / 6.0 + 0.5 * pivots * border * (pivots + border) + 0.5 * PASSING_COST * (pivots + border).powi(2)
}

impl Front {
    /// The place of a rank among the pivots and then the border.
    pub fn position(&self, rank: u32) -> usize {
        self.pivots
            .binary_search(&rank)
            .unwrap_or_else(|_| self.pivots.len() + self.border.partition_point(|&r| r < rank))
    }

    /// Finds elements and borders from the leaves up. Pivots that nothing couples, such as those of two walls that one
    /// plane cuts, part into fronts of their own.
    fn completed(
        self,
        firsts: &[(u32, u32)],
        ranks: &(dyn Fn(u32) -> Vec<u32> + Sync),
        components: usize,
    ) -> Vec<Self> {
        let children: Vec<Self> =
            self.children.into_par_iter().flat_map_iter(|child| child.completed(firsts, ranks, components)).collect();
        let (Some(&first), Some(&last)) = (self.pivots.first(), self.pivots.last()) else { return children };
        let later = &firsts[firsts.partition_point(|pair| pair.0 < first)..];
        let elements: Vec<_> =
            later.iter().take_while(|pair| pair.0 <= last).map(|&(lead, e)| (lead, e, ranks(e))).collect();
        let (children, mut others): (Vec<Self>, Vec<Self>) =
            children.into_iter().partition(|child| child.border.first().is_some_and(|&lead| lead <= last));

        let mut sets = DisjointSets::new(self.pivots.len());
        for coupled in children.iter().map(|child| &child.border).chain(elements.iter().map(|element| &element.2)) {
            let mut own = coupled.iter().filter(|&&rank| rank <= last).map(|rank| (rank - first) as usize);
            if let Some(lead) = own.next() {
                own.for_each(|other| sets.join(lead, other));
            }
        }
        let mut fronts: BTreeMap<usize, Self> = BTreeMap::new();
        let mut key = |rank: u32| sets.find((rank - first) as usize);
        self.pivots.iter().for_each(|&rank| fronts.entry(key(rank)).or_default().pivots.push(rank));
        for (lead, element, ranks) in elements {
            let front = fronts.entry(key(lead)).or_default();
            front.elements.push(element);
            front.border.extend(ranks.into_iter().filter(|&rank| rank > last));
        }
        for child in children {
            let front = fronts.entry(key(child.border[0])).or_default();
            front.border.extend(child.border.iter().filter(|&&rank| rank > last));
            front.children.push(child);
        }
        for mut front in fronts.into_values() {
            front.border.sort_unstable();
            front.border.dedup();
            front.border.shrink_to_fit();
            front.absorb_children(components);
            others.push(front);
        }
        others
    }

    /// Takes in the children that are cheaper as part of this front.
    fn absorb_children(&mut self, components: usize) {
        let work = |pivots: usize, border: usize| work((pivots * components) as f64, (border * components) as f64);
        for mut child in std::mem::take(&mut self.children) {
            let own = self.pivots.len();
            let added = child.pivots.len();
            let border = self.border.len();
            if work(own + added, border) < work(own, border) + work(added, child.border.len()) {
                self.pivots.append(&mut child.pivots);
                self.elements.append(&mut child.elements);
                self.children.append(&mut child.children);
            } else {
                self.children.push(child);
            }
        }
        self.pivots.sort_unstable();
    }
}

fn supports(matrix: &Matrix) -> Vec<Support> {
    let elements = &matrix.space.elements.list;
    let finest = elements.iter().map(|element| element.cell.level).max().unwrap_or(0);
    let corner = |element: usize, end: u32| {
        let cell = elements[element].cell;
        cell.index.map(|i| (i + end) << (finest - cell.level))
    };
    let planes = [0, 1, 2].map(|k| {
        let all = (0..elements.len()).flat_map(|element| [0, 1].map(|end| corner(element, end)[k]));
        let mut planes = Vec::from_iter(all.collect::<FxHashSet<u32>>());
        planes.sort_unstable();
        planes
    });
    // The low ends are kept inverted, so that both ends only grow.
    let ends: Vec<[AtomicU32; 6]> = (0..matrix.space.unknowns).map(|_| Default::default()).collect();
    (0..matrix.block_count()).into_par_iter().with_min_len(512).for_each(|block| {
        let plane =
            |element: usize, end: u32, k: usize| planes[k].partition_point(|&p| p < corner(element, end)[k]) as u32;
        let end = |element: usize, at: usize| if at < 3 { !plane(element, 0, at) } else { plane(element, 1, at - 3) };
        let members = matrix.members(block);
        let own: [u32; 6] =
            std::array::from_fn(|at| members.iter().map(|&element| end(element, at)).max().unwrap_or(0));
        for unknown in matrix.unknowns_of(block) {
            for (end, own) in ends[unknown as usize].iter().zip(own).filter(|(end, own)| end.load(Relaxed) < *own) {
                end.fetch_max(own, Relaxed);
            }
        }
    });
    let support = |(unknown, ends): (u32, [AtomicU32; 6])| {
        let [a, b, c, high @ ..] = ends.map(AtomicU32::into_inner);
        Support { unknown, low: [!a, !b, !c], high }
    };
    (0..).zip(ends).map(support).collect()
}

/// Puts the supports, whose ranks begin at `start`, in order: those below a plane, those above, and those across it.
fn dissect(supports: &mut [Support], start: u32, leaf: usize) -> Front {
    crate::interrupt::check();
    let end = start + supports.len() as u32;
    let Some((axis, plane)) = (supports.len() > leaf).then(|| best_plane(supports)).flatten() else {
        return Front { pivots: (start..end).collect(), ..Front::default() };
    };
    let side = |support: &Support| u8::from(support.high[axis] > plane) * (1 + u8::from(support.low[axis] < plane));
    supports.sort_by_key(side);
    let (below, rest) = supports.split_at_mut(supports.partition_point(|support| side(support) == 0));
    let (above, across) = rest.split_at_mut(rest.partition_point(|support| side(support) == 1));
    // Neighbors in this order tend to be neighbors in the children's borders, which are then added in long runs.
    across.sort_by_key(|support| (support.low[(axis + 1) % 3], support.low[(axis + 2) % 3]));
    let middle = start + below.len() as u32;
    let (lower, upper) = rayon::join(|| dissect(below, start, leaf), || dissect(above, middle, leaf));
    Front { pivots: (end - across.len() as u32..end).collect(), children: vec![lower, upper], ..Front::default() }
}

/// The plane that crosses the fewest supports for how evenly it parts the others.
fn best_plane(supports: &[Support]) -> Option<(usize, u32)> {
    let mut best = (f64::INFINITY, None);
    for axis in 0..3 {
        let first = supports.iter().map(|support| support.low[axis]).min()?;
        let last = supports.iter().map(|support| support.high[axis]).max()?;
        let mut ends = vec![[0usize; 2]; (last - first) as usize + 1];
        for support in supports {
            ends[(support.low[axis] - first) as usize][0] += 1;
            ends[(support.high[axis] - first) as usize][1] += 1;
        }
        let mut below = 0;
        let mut above = supports.len();
        for (plane, [starting, ending]) in (first..).zip(ends) {
            below += ending;
            let score = (supports.len() - below - above + 1) as f64 / (below as f64 * above as f64);
            if score < best.0 {
                best = (score, Some((axis, plane)));
            }
            above -= starting;
        }
    }
    best.1
}
