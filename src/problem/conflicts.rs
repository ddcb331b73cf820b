//! Entries that cannot stand together.

use super::{Action, Condition, Listed, Problem};
use crate::Result;
use crate::geometry::Part;

/// The entries of a problem, with their faces on a part.
pub struct Placed<'a> {
    pub problem: &'a Problem,
    pub part: &'a Part,
    pub entries: &'a [Listed],
    pub entry_to_faces: &'a [Vec<usize>],
}

impl Placed<'_> {
    /// Fails at the first entry that cannot share a face with an earlier one.
    pub fn refuse_conflicts(&self, noun: &str) -> Result<()> {
        let mut face_to_entries: Vec<Vec<&Listed>> = vec![Vec::new(); self.part.faces.len()];
        for (listed, faces) in self.entries.iter().zip(self.entry_to_faces) {
            for &face in faces {
                let Some(earlier) = face_to_entries.get_mut(face) else { continue };
                if let Some(other) = earlier.iter().find(|other| self.clash(listed, other)) {
                    let [own, theirs] = [listed, other].map(|one| one.entry.action.key(self.problem.kind()));
                    let why = format!(
                        "{}: `{own}` conflicts with `{theirs}` of {} on {noun} {}; \"rest\" names the {noun}s that no other entry has",
                        listed.title,
                        other.title,
                        self.part.face_id(face)
                    );
                    return Err(self.problem.fault(&format!("{}.faces", listed.path), &why));
                }
                earlier.push(listed);
            }
        }
        Ok(())
    }

    /// For each entry, the first that makes the same term: a support that stands in every case is one term.
    pub fn leaders(&self) -> Result<Vec<usize>> {
        let leader = |(index, listed): (usize, &Listed)| {
            if listed.case.is_none() || !listed.entry.action.restrains() {
                return Ok(index);
            }
            let twins: Vec<usize> = (0..self.entries.len())
                .filter(|&other| self.entry_to_faces[other] == self.entry_to_faces[index])
                .filter(|&other| self.entries[other].entry.action.restrains_like(&listed.entry.action))
                .collect();
            let lacks = |&case: &usize| twins.iter().all(|&twin| self.entries[twin].case != Some(case));
            let Some(case) = (0..self.problem.cases.len()).find(lacks) else { return Ok(twins[0]) };
            let key = listed.entry.action.key(self.problem.kind());
            let why = format!(
                "{}: the case \"{:.60}\" has no such `{key}`. Cases share their supports, and may differ only in the values \
                 that those prescribe: move it out of the case, or make two problem files",
                listed.title, self.problem.cases[case].name
            );
            Err(self.problem.fault(&format!("{}.{key}", listed.path), &why))
        };
        self.entries.iter().enumerate().map(leader).collect()
    }

    fn clash(&self, a: &Listed, b: &Listed) -> bool {
        let [first, second] = [a, b].map(|own| &own.entry.action);
        let meet =
            a.case.zip(b.case).is_none_or(|(own, other)| own == other) && first.is_scalar() == second.is_scalar();
        // The same plain load twice is more likely a slip than a sum.
        let is_repeated = match (first, second) {
            (Action::Plain(own), Action::Plain(other)) if !matches!(own, Condition::Displacement(_)) => {
                let add_up = a.case != b.case || a.entry.spot != b.entry.spot;
                std::mem::discriminant(own) == std::mem::discriminant(other) && (first.restrains() || !add_up)
            }
            _ => false,
        };
        meet && (is_repeated || self.overrules(first, second) || self.overrules(second, first))
    }

    /// Whether `first` would contradict `second` on the same face, or leave it without effect.
    fn overrules(&self, first: &Action, second: &Action) -> bool {
        use Action::{Pinned, Plain};
        let dimension = self.part.dimension;
        match (first, second) {
            (Plain(Condition::Value(_)), _) | (Plain(Condition::Sliding), Plain(Condition::Displacement(_))) => true,
            (Plain(Condition::Displacement(held)), Plain(Condition::Displacement(other))) => {
                (0..dimension).any(|axis| held[axis].is_some() && other[axis].is_some())
            }
            (Plain(Condition::Displacement(held)), other) => {
                other.restrains() || held[..dimension].iter().all(Option::is_some)
            }
            (Action::Spring { .. }, Action::Spring { .. }) => true,
            (Pinned, Plain(other)) => other.is_support(),
            (Pinned, other) => matches!(other, Pinned | Action::Bearing(_)),
            _ => false,
        }
    }
}
