//! Making one space of those that the ranks build on their own elements and halos.
//!
//! A rank sees only part of the support of a coarse function, and so may take one node for several, or mistake its role.
//! But each pair of elements that touch is seen by some rank. So what any rank knows of a node is passed on through the
//! elements that it shares, until no rank learns more.

use super::combinations::Combinations;
use super::elements::Halo;
use super::level::{Level, Role};
use super::tensor::basis_size;
use crate::ranks::{self, Copies};

/// Raises each node's number to the highest that any rank has for that function.
fn spread(level: &Level, halo: &Halo, size: usize, node_to_number: &mut [f64]) {
    let nodes = Vec::from_iter(halo.shared_to_element.iter().map(|&element| level.nodes_on(element as usize)));
    loop {
        let mut has_risen = false;
        for local in 0..size {
            let known = |own: &Option<&[u32]>| own.map_or(f64::NEG_INFINITY, |own| node_to_number[own[local] as usize]);
            let mut numbers = Vec::from_iter(nodes.iter().map(known));
            halo.copies.raise_shared(&mut numbers);
            for (own, number) in nodes.iter().zip(numbers).filter_map(|(own, number)| Some(((*own)?, number))) {
                let known = &mut node_to_number[own[local] as usize];
                has_risen |= number > *known;
                *known = known.max(number);
            }
        }
        if !ranks::any(has_risen) {
            return;
        }
    }
}

/// Gives each node of a level its true role.
pub fn agree_on_roles(level: &mut Level, halo: &Halo, degree: [usize; 3]) {
    let mut roles = Vec::from_iter(level.nodes.iter().map(|node| f64::from(node.role as u8)));
    spread(level, halo, basis_size(degree), &mut roles);
    for (node, role) in level.nodes.iter_mut().zip(roles) {
        node.role = [Role::Replaced, Role::Free, Role::Bound][role as usize];
    }
}

/// Ties together the copies of each of so many unknowns. The original is with a rank that owns an element of its level on
/// which it is alive. `own_levels` has the level of each own element.
pub fn tie_unknowns(
    levels: &[Level],
    halo: &Halo,
    degree: [usize; 3],
    own_levels: &[u8],
    node_to_unknowns: &Combinations,
) -> Copies {
    // A rank and one of its unknowns, as one number that a double holds.
    let label = |unknown: u32| ((ranks::own() as u64) << 32 | u64::from(unknown)) as f64;
    let mut copies = Vec::new();
    let mut offset = 0;
    let mut count = 0;
    for (depth, level) in levels.iter().enumerate() {
        let unknown =
            |node: usize| (level.nodes[node].role == Role::Free).then(|| node_to_unknowns.row(offset + node)[0].0);
        let mut labels = vec![f64::NEG_INFINITY; level.nodes.len()];
        let elements = (0..own_levels.len()).filter(|&element| usize::from(own_levels[element]) == depth);
        for node in elements.flat_map(|element| level.nodes_on(element)).flatten().map(|&node| node as usize) {
            labels[node] = unknown(node).map_or(f64::NEG_INFINITY, label);
        }
        spread(level, halo, basis_size(degree), &mut labels);
        for (unknown, found) in labels.into_iter().enumerate().filter_map(|(node, found)| Some((unknown(node)?, found)))
        {
            assert!(found >= 0.0, "no rank owns an unknown");
            copies.extend((found != label(unknown)).then_some([
                unknown,
                (found as u64 >> 32) as u32,
                found as u64 as u32,
            ]));
            count += 1;
        }
        offset += level.nodes.len();
    }
    Copies::new(count, &copies)
}
