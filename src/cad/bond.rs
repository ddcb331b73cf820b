//! Bonds the bodies that touch or overlap.

use super::kernel::messages::{self, Native, Request};
use super::kernel::{Fault, Kernel, Program, decode, time_limit};
use super::{bounds, flaws, natives};
use crate::geometry::exact::Solid;
use crate::geometry::{Aabb, DisjointSets, Part};

/// The widest gap that counts as contact, as a share of the part's size. The others are tried if the kernel fails.
const CONTACT_GAPS: [f64; 4] = [1e-6, 0.0, 1e-5, 1e-4];

struct Union {
    solid: Solid,
    native: Native,
    tolerance: f64,
}

/// Makes one solid of the bodies that touch or overlap. Those of a part that was built in code stay apart.
pub fn unite(part: &mut Part) -> crate::Result<()> {
    if part.bodies.len() < 2 || part.reshaped.is_some() {
        return Ok(());
    }
    let Ok(natives) = natives::of(part) else { return Ok(()) };
    let boxes: Vec<Aabb> = part.bodies.iter().map(|body| bounds::tight_box(&body.solid, part.tolerance)).collect();
    let natives = bond(part, natives, &boxes);
    natives::store(part, &natives).map_err(crate::Error::Failed)
}

/// Reshapes the part, given each body's native shape and box, and returns the native shapes of [`Part::solids`].
fn bond(part: &mut Part, natives: Vec<Native>, boxes: &[Aabb]) -> Vec<Native> {
    let program = Program::embedded();
    let mut kernel = None;
    let size = part.bounds.diagonal();
    let mut unions = Vec::new();
    let mut united = vec![false; boxes.len()];
    for group in neighborhoods(boxes, 2.0 * part.tolerance + CONTACT_GAPS[0] * size) {
        let members: Vec<Native> = group.iter().map(|&body| natives[body].clone()).collect();
        match fuse(kernel.get_or_insert_with(|| Kernel::start(&program)), &members, part) {
            Ok(solids) if solids.len() == group.len() => {}
            Ok(solids) => {
                unions.extend(solids);
                group.iter().for_each(|&body| united[body] = true);
            }
            Err(fault) => {
                let numbers: Vec<String> = group.iter().map(|&body| part.bodies[body].number.to_string()).collect();
                part.warnings.push(format!(
                    "Bodies {} are treated as separate even where they touch, because bonding failed: {fault}. \
                     Unite them in the CAD system.",
                    numbers.join(", ")
                ));
            }
        }
    }
    if unions.is_empty() {
        return natives;
    }
    part.tolerance = unions.iter().map(|union| union.tolerance).fold(part.tolerance, f64::max);
    let alone = part.bodies.iter().zip(natives).zip(united).filter(|(_, united)| !united);
    let alone = alone.map(|((body, native), _)| (body.solid.clone(), native));
    let (solids, natives) = unions.into_iter().map(|union| (union.solid, union.native)).chain(alone).unzip();
    part.reshaped = Some(solids);
    part.is_united = true;
    natives
}

/// The groups of two or more boxes that are linked by gaps no wider than `reach`.
fn neighborhoods(boxes: &[Aabb], reach: f64) -> Vec<Vec<usize>> {
    let mut sets = DisjointSets::new(boxes.len());
    for (k, a) in boxes.iter().enumerate() {
        for (other, b) in boxes[..k].iter().enumerate() {
            if (a.min - b.max).sup(&(b.min - a.max)).max() <= reach {
                sets.join(k, other);
            }
        }
    }
    let mut groups = vec![Vec::new(); boxes.len()];
    (0..boxes.len()).for_each(|k| groups[sets.find(k)].push(k));
    groups.retain(|group| group.len() > 1);
    groups
}

fn fuse(kernel: &mut Kernel, members: &[Native], part: &Part) -> Result<Vec<Union>, Fault> {
    let checked = |union: messages::Union| {
        let solid = decode::solid(&union.solid, part.faces.len())?;
        let tolerance = union.solid.tolerance;
        match flaws::find(&solid, &part.bounds, tolerance) {
            Some(flaw) => Err(format!("their union {flaw}")),
            None => Ok(Union { solid, native: union.native, tolerance }),
        }
    };
    let limit = time_limit(members.iter().map(|native| native.bytes.len()).sum());
    let mut attempt = |gap: f64| {
        let request = Request::Bond { solids: members, fuzz: gap * part.bounds.diagonal() };
        let unions: Vec<messages::Union> = kernel.ask(&request, limit)?;
        unions.into_iter().map(checked).collect::<Result<_, _>>().map_err(Fault::Refused)
    };
    CONTACT_GAPS[1..].iter().fold(attempt(CONTACT_GAPS[0]), |outcome, &gap| match outcome {
        Err(Fault::Refused(_) | Fault::Crashed(_)) => attempt(gap),
        settled => settled,
    })
}
