//! The faces that a problem's entries get.

use super::faces::{FaceSet, Faces};
use super::{Condition, Problem, Region, Selector};
use crate::Result;
use crate::geometry::Part;

/// The faces that a problem's entries name on a part, as ascending indices into [`Part::faces`].
#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// For each of [`Problem::boundaries`]; never empty.
    pub boundary_to_faces: Vec<Vec<usize>>,
    /// For each of [`Problem::refinements`]; empty for a ball.
    pub refinement_to_faces: Vec<Vec<usize>>,
    /// A sentence for each doubt.
    pub warnings: Vec<String>,
}

/// Checks that a problem is complete, possible and suits the part, and finds the faces of its entries.
pub fn resolve(problem: &Problem, part: &Part) -> Result<Selection> {
    problem.check()?;
    problem.check_against(part)?;
    let boundaries = problem.boundaries.iter().map(|boundary| Some(&boundary.faces));
    let refinements = problem.refinements.iter().map(|refinement| match &refinement.region {
        Region::Faces(selector) => Some(selector),
        Region::Ball { .. } => None,
    });
    let in_table = |table| move |(index, selector)| (table, index, selector);
    let entries: Vec<(&str, usize, Option<&Selector>)> = boundaries
        .enumerate()
        .map(in_table("boundary"))
        .chain(refinements.enumerate().map(in_table("refine")))
        .collect();
    let fault = |table: &str, index: usize, why: &str| {
        problem.fault(&format!("{table}.{index}.faces"), &format!("[[{table}]] {}: {why}", index + 1))
    };

    let mut faces = Faces::new(part);
    let mut warnings = problem.doubts();
    let mut sets = Vec::new();
    for &(table, index, selector) in &entries {
        let set = selector.map_or(Ok(FaceSet::new()), |selector| faces.select(selector));
        sets.push(set.map_err(|why| fault(table, index, &why))?);
        warnings.extend(faces.doubts.drain(..).map(|doubt| format!("In [[{table}]] {}, {doubt}.", index + 1)));
    }
    let rest = &faces.present - &sets[..problem.boundaries.len()].iter().flatten().copied().collect();
    for (&(table, index, selector), set) in entries.iter().zip(&mut sets) {
        if selector.is_some_and(has_rest) {
            set.extend(&rest);
            if set.is_empty() {
                return Err(fault(
                    table,
                    index,
                    &format!("\"rest\" matches no {}; others name them all", faces.noun()),
                ));
            }
        }
    }

    let mut boundary_to_faces: Vec<Vec<usize>> = sets.into_iter().map(Vec::from_iter).collect();
    let refinement_to_faces = boundary_to_faces.split_off(problem.boundaries.len());
    if let Some((index, why)) = first_conflict(problem, &boundary_to_faces, part, faces.noun()) {
        return Err(fault("boundary", index, &why));
    }
    Ok(Selection { boundary_to_faces, refinement_to_faces, warnings })
}

fn has_rest(selector: &Selector) -> bool {
    match selector {
        Selector::Any(list) => list.iter().any(has_rest),
        other => *other == Selector::Rest,
    }
}

/// The first entry that cannot share a face with an earlier one, and why.
fn first_conflict(
    problem: &Problem,
    entry_to_faces: &[Vec<usize>],
    part: &Part,
    noun: &str,
) -> Option<(usize, String)> {
    let mut face_to_entries = vec![Vec::new(); part.faces.len()];
    let condition = |entry: usize| &problem.boundaries[entry].condition;
    for (entry, faces) in entry_to_faces.iter().enumerate() {
        for &face in faces {
            let Some(entries) = face_to_entries.get_mut(face) else { continue };
            let clashes = |a, b| overrules(condition(a), condition(b), part.dimension);
            if let Some(&earlier) = entries.iter().find(|&&earlier| clashes(earlier, entry) || clashes(entry, earlier))
            {
                let [own, other] = [entry, earlier].map(|entry| condition(entry).key(problem.analysis));
                let why = format!(
                    "`{own}` conflicts with `{other}` of [[boundary]] {} on {noun} {}; \"rest\" names the {noun}s that no other entry has",
                    earlier + 1,
                    face + 1
                );
                return Some((entry, why));
            }
            entries.push(entry);
        }
    }
    None
}

/// Whether `first` would contradict or repeat `second` on the same face, or leave it without effect.
fn overrules(first: &Condition, second: &Condition, dimension: usize) -> bool {
    match (first, second) {
        (Condition::Value(_), _) | (Condition::Sliding, Condition::Displacement(_)) => true,
        (Condition::Displacement(held), Condition::Displacement(other)) => {
            (0..dimension).any(|axis| held[axis].is_some() && other[axis].is_some())
        }
        (Condition::Displacement(held), _) => held[..dimension].iter().all(Option::is_some),
        _ => std::mem::discriminant(first) == std::mem::discriminant(second),
    }
}

#[cfg(all(test, feature = "cad"))]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::Error;

    fn case(name: &str) -> Part {
        crate::cad::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/cases/{name}.step")), &[]).unwrap()
    }

    /// The selection for entries given as selector and condition.
    fn resolved(part: &Part, entries: &[(&str, &str)]) -> std::result::Result<Selection, String> {
        let mut text = "model = 'a'\nanalysis = 'elasticity'\nmaterial.name = 'steel'\n".to_owned();
        text.extend(entries.iter().map(|(faces, condition)| format!("[[boundary]]\nfaces = {faces}\n{condition}\n")));
        resolve(&Problem::parse(&text, "p.toml").unwrap(), part).map_err(|error| match error {
            Error::Input(message) => message,
            other => panic!("{other:?}"),
        })
    }

    fn faces(part: &Part, selector: &str) -> Vec<usize> {
        resolved(part, &[(selector, "fixed = true")]).unwrap().boundary_to_faces.remove(0)
    }

    /// The pipe is a quarter of the ring between radii 10 and 20, from z = 0 to 10.
    #[test]
    fn different_selectors_find_the_same_faces() {
        let mut pipe = case("thick_pipe");
        let outside = pipe.faces.iter().position(|label| label.radius.is_some_and(|r| r > 15.0)).unwrap();
        (pipe.faces[outside].name, pipe.faces[outside].color) = (Some("skin".into()), Some([255, 0, 127]));
        for selector in [
            &(outside + 1).to_string(),
            "'largest'",
            "{ near = [14, 14, 5] }",
            "{ name = 'skin' }",
            "{ color = '#FF0080' }",
            "{ cylinder = { radius = '2 cm' } }",
        ] {
            assert_eq!(faces(&pipe, selector), [outside], "{selector}");
        }
        let bore = faces(&pipe, "{ cylinder = { radius = 10 } }");
        assert_eq!(faces(&pipe, "{ within = { min = [0, 0, 0], max = [10, 10, 10] } }"), bore);
        assert_eq!(faces(&pipe, "'zmax'"), faces(&pipe, "{ near = [10, 10, 11] }"));
        assert_eq!(faces(&pipe, "'xmin'"), faces(&pipe, "{ near = [0, 15, 5] }"));
        let sides = "['xmin', 'ymin', 'zmin', 'zmax', 'largest']";
        assert_eq!(
            resolved(&pipe, &[("'rest'", "sliding = true"), (sides, "fixed = 'z'")]).unwrap().boundary_to_faces[0],
            bore
        );
        assert_eq!(faces(&pipe, "'all'").len(), 6);
    }

    #[test]
    fn a_selector_that_matches_nothing_says_what_would() {
        let pipe = case("thick_pipe");
        for (selector, cause) in [
            ("[1, 999]", "999 matches no face; the ids run from 1 to 6"),
            ("0", "from 1 to 6"),
            ("[]", "matches no face"),
            ("'xmax'", "none lies flat"),
            ("{ name = 'lid' }", "no names"),
            ("{ cylinder = { radius = 5 } }", "radii are 10, 20"),
            ("{ within = { min = [0, 0, 1], max = [9, 9, 9] } }", "from [0, 0, 0] to [20, 20, 10]"),
            ("{ near = [1, 2] }", "needs three values"),
        ] {
            let message = resolved(&pipe, &[(selector, "fixed = true")]).unwrap_err();
            assert!(message.contains(cause) && message.starts_with("p.toml, line 5"), "{message}");
        }
        assert!(
            resolved(&pipe, &[("'all'", "fixed = 'x'"), ("'rest'", "fixed = 'y'")]).unwrap_err().contains("them all")
        );
    }

    #[test]
    fn doubtful_points_are_warned_of() {
        let pipe = case("thick_pipe");
        let warnings = |selector| resolved(&pipe, &[(selector, "pressure = '1 MPa'")]).unwrap().warnings;
        assert!(warnings("{ near = [15, 0, 10] }")[0].contains("as near"));
        assert!(warnings("{ near = [7000, 7000, 5] }")[0].contains("far from the part"));
        assert!(warnings("{ near = [7, 7, 5] }").is_empty());
        assert!(resolved(&pipe, &[("1", "fixed = true")]).unwrap().warnings[0].contains("Every load"));
    }

    #[test]
    fn entries_share_a_face_only_where_they_add_up() {
        let pipe = case("thick_pipe");
        let pressure = "pressure = '1 MPa'";
        let force = "force = ['1 N', '0 N', '0 N']";
        for (first, second, fine) in [
            ("fixed = 'x'", "displacement = { y = 1 }", true),
            ("fixed = 'x'", pressure, true),
            (pressure, force, true),
            ("fixed = 'xy'", "displacement = { y = 1 }", false),
            (force, "fixed = true", false),
            ("fixed = 'x'", "sliding = true", false),
            (pressure, pressure, false),
        ] {
            match resolved(&pipe, &[("[1, 2]", first), ("[2, 3]", second)]) {
                Ok(_) => assert!(fine, "{first}, {second}"),
                Err(message) => assert!(!fine && message.contains("of [[boundary]] 1 on face 2"), "{message}"),
            }
        }
    }

    #[test]
    fn a_sheet_has_edges_and_no_z() {
        let sheet = case("paper_disc");
        assert_eq!(faces(&sheet, "'ymin'"), faces(&sheet, "{ near = [0.5, 0] }"));
        assert_eq!(faces(&sheet, "'xmax'"), faces(&sheet, "{ within = { min = [1, 0], max = [1, 1] } }"));
        assert!(resolved(&sheet, &[("'zmin'", "fixed = true")]).unwrap_err().contains("no edge"));
        assert!(resolved(&sheet, &[("1", "force = ['0 N', '0 N', '1 N']")]).unwrap_err().contains("flat sheet"));
    }
}
