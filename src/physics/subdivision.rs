//! Adaptive quadrature for data that a polynomial cannot follow, such as a small spot of heat.
//!
//! The region is the image of some unit squares or cubes. They are halved where interval arithmetic says that the data
//! may be rough, so no spot is missed, however small it is. Only data are integrated like this, never moments.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::bernstein::gauss;
use crate::geometry::{Aabb, Vec3};
use crate::model::Variation;
use crate::space::basis_indices;

/// Halving ends once the rough boxes can be off by no more than this share of the integral.
const TOLERANCE: f64 = 1e-3;
/// The shortest side of a box, which ends the halving at a pole.
const SHORTEST: f64 = 1e-7;

/// A box of the parameters of one square or cube.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    /// The index of the square or cube.
    pub root: usize,
    /// The parameters.
    pub within: Aabb,
}

/// What a tile's image is like.
#[derive(Clone, Copy, Debug)]
pub struct Image {
    /// How the data vary over it.
    pub variation: Variation,
    /// About its area or volume.
    pub measure: f64,
    /// Its length along each parameter.
    pub lengths: Vec3,
}

struct Judged(Tile, Image);

impl Judged {
    /// A bound on the error of any rule.
    fn error(&self) -> f64 {
        self.1.variation.rough_range * self.1.measure
    }

    fn integral(&self) -> f64 {
        self.1.variation.size * self.1.measure
    }
}

impl Ord for Judged {
    fn cmp(&self, other: &Self) -> Ordering {
        self.error().total_cmp(&other.error())
    }
}

impl PartialOrd for Judged {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Judged {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Judged {}

impl Tile {
    /// The Gauss points of some order along the first `dimension` parameters, with their weights.
    pub fn rule(self, dimension: usize, order: usize) -> impl Iterator<Item = (Vec3, f64)> {
        let rules = [0, 1, 2].map(|axis| gauss(if axis < dimension { order } else { 1 }));
        basis_indices(rules.map(|rule| rule.points.len() - 1)).map(move |index| {
            let weight: f64 = (0..3).map(|axis| rules[axis].weights[index[axis]]).product();
            (self.within.at(&Vec3::from_fn(|axis, _| rules[axis].points[index[axis]])), weight * self.within.volume())
        })
    }

    fn halves(self, axis: usize) -> [Self; 2] {
        let mut halves = [self; 2];
        halves[0].within.max[axis] = self.within.center()[axis];
        halves[1].within.min[axis] = self.within.center()[axis];
        halves
    }
}

/// Tiles that cover some unit squares or cubes, after at most so many halvings.
pub fn subdivide(roots: usize, dimension: usize, halvings: usize, image: impl Fn(&Tile) -> Image) -> Vec<Tile> {
    let judge = |tile: Tile| Judged(tile, image(&tile));
    let mut open: BinaryHeap<Judged> =
        (0..roots).map(|root| judge(Tile { root, within: Aabb::new([0.0; 3], [1.0; 3]) })).collect();
    let mut done = Vec::new();
    let mut integral: f64 = open.iter().map(Judged::integral).sum();
    for _ in 0..halvings {
        let count = open.len() as f64;
        let Some(worst) = open.pop() else { break };
        if count * worst.error() <= TOLERANCE * integral {
            done.push(worst.0);
            break;
        }
        match best_halves(&worst, dimension, judge) {
            Some(halves) => {
                integral += halves.iter().map(Judged::integral).sum::<f64>() - worst.integral();
                for half in halves {
                    if half.error() > 0.0 { open.push(half) } else { done.push(half.0) }
                }
            }
            None => done.push(worst.0),
        }
    }
    done.extend(open.into_iter().map(|judged| judged.0));
    done
}

/// Halves the longest side, unless halving another leaves far less error, as it does along a straight jump.
fn best_halves(whole: &Judged, dimension: usize, judge: impl Fn(Tile) -> Judged) -> Option<[Judged; 2]> {
    let Judged(tile, image) = whole;
    let axes = (0..dimension).filter(|&axis| tile.within.size()[axis] > SHORTEST);
    let longest = axes.clone().max_by(|&a, &b| image.lengths[a].total_cmp(&image.lengths[b]))?;
    let trials = axes.map(|axis| {
        let halves = tile.halves(axis).map(&judge);
        let error: f64 = halves.iter().map(Judged::error).sum();
        (error * if axis == longest { 0.7 } else { 1.0 }, halves)
    });
    trials.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, halves)| halves)
}
