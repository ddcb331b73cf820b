//! The faces that a problem's entries get.

use std::borrow::Cow;
use std::sync::Arc;

use super::conflicts::Placed;
use super::faces::{FaceSet, Faces};
use super::{Action, AnalysisKind, Assembly, ContactKind, Listed, Outfit, Problem, Region, Selector, spell_point};
use crate::geometry::{Ball, Part};
use crate::{Error, Result, cad};

/// The faces that a problem's entries name on a part, as ascending indices into [`Part::faces`].
#[derive(Clone, Debug)]
pub struct Selection<'a> {
    /// The part, in which each spot has been made faces of its own, and overlaps are settled.
    pub part: Cow<'a, Part>,
    /// What each of its bodies has of its own.
    pub outfits: Vec<Outfit>,
    /// Their contacts. If the part was united, they are only listed.
    pub assembly: Arc<Assembly>,
    /// [`Problem::entries`].
    pub entries: Vec<Listed>,
    /// For each of them; never empty.
    pub entry_to_faces: Vec<Vec<usize>>,
    /// For each of them, the first that is the same support in another case, or else itself.
    pub entry_to_leader: Vec<usize>,
    /// For each of [`Problem::refinements`]; empty for a ball.
    pub refinement_to_faces: Vec<Vec<usize>>,
    /// For each parameter; never empty.
    pub parameter_to_faces: Vec<Vec<usize>>,
    /// A sentence for each doubt.
    pub warnings: Vec<String>,
}

/// An entry, a parameter or a refinement, while its faces are found.
struct Choice {
    path: String,
    title: String,
    case: Option<usize>,
    /// Whether an entry acts on a scalar. Its rest is what the others of its sort leave.
    is_scalar: Option<bool>,
    spot: Option<Ball>,
    /// The faces that it names.
    named: FaceSet,
    /// If it also asks for the rest, the faces that this may hold.
    rest: Option<FaceSet>,
}

/// Checks that a problem is complete, possible and suits the part, and finds its contacts and the faces of its entries.
///
/// Bodies stay apart and are joined by their contacts. A problem that says nothing of either has them united instead where
/// that serves it better: for Poisson's equation, under a mapping, and if they overlap or share a supported face.
pub fn resolve<'a>(problem: &Problem, part: &'a Part) -> Result<Selection<'a>> {
    problem.check()?;
    problem.check_against(part)?;
    if !problem.is_plain() || problem.kind() != AnalysisKind::Poisson && problem.mapping.is_none() {
        let mut fitted = Cow::Borrowed(part);
        let assembly = Assembly::fitted(problem, &mut fitted)?;
        if !problem.is_plain() || assembly.overlaps.is_empty() {
            let mut selection = select(problem, fitted, assembly)?;
            let doubts = selection.buried_supports();
            if !problem.is_plain() || doubts.is_empty() {
                selection.warnings.extend(doubts);
                return Ok(selection);
            }
        }
    }
    let assembly = Assembly::as_drawn(problem, part, Default::default())?;
    let mut united = Cow::Borrowed(part);
    if part.bodies.len() > 1 && !part.is_united {
        cad::unite(united.to_mut())?;
    }
    select(problem, united, assembly)
}

impl Selection<'_> {
    /// A warning for each support on a face that another body covers in part.
    fn buried_supports(&self) -> Vec<String> {
        let [_, partly_hidden] = self.assembly.hidden_faces(&self.part);
        let doubt = |(listed, faces): (&Listed, &Vec<usize>)| {
            let holds = match &listed.entry.action {
                Action::Plain(condition) => condition.is_support(),
                other => matches!(other, Action::Pinned),
            };
            let id = self.part.face_id(*faces.iter().find(|face| holds && partly_hidden.contains(face))?);
            Some(format!("{} holds all of face {id}, also where another body lies on it.", listed.title))
        };
        self.entries.iter().zip(&self.entry_to_faces).filter_map(doubt).collect()
    }
}

fn select<'a>(problem: &Problem, mut part: Cow<'a, Part>, mut assembly: Assembly) -> Result<Selection<'a>> {
    let entries = problem.entries();
    let mut warnings = [problem.doubts(), assembly.warnings.clone()].concat();
    let outfits = problem.outfits(&part, &mut warnings)?;
    let mut faces = Faces::new(&part);
    if !part.is_united {
        let [hidden, _] = assembly.hidden_faces(&part);
        faces.assemble(hidden, assembly.groups(part.bodies.len(), |joint| joint.kind != ContactKind::None));
    }
    let mut choices = choices(problem, &entries, &mut faces, &mut warnings)?;
    let noun = faces.noun();
    mark_spots(problem, &mut part, &mut choices)?;
    if !part.is_united && entries.iter().any(|listed| listed.entry.spot.is_some()) {
        assembly = Assembly::as_drawn(problem, &part, assembly.overlaps)?;
    }
    let with_rest = |own: &Choice| {
        let others =
            choices[..entries.len()].iter().filter(|other| own.case.zip(other.case).is_none_or(|(a, b)| a == b));
        let others = others.filter(|other| own.is_scalar.is_none() || own.is_scalar == other.is_scalar);
        let is_free = |face: &&usize| others.clone().all(|other| !other.named.contains(face));
        let all: FaceSet = own.rest.iter().flatten().filter(is_free).chain(&own.named).copied().collect();
        if all.is_empty() && own.rest.is_some() {
            return Err(own.fault(problem, "faces", &format!("\"rest\" matches no {noun}; others name them all")));
        }
        Ok(Vec::from_iter(all))
    };
    let mut entry_to_faces = choices.iter().map(with_rest).collect::<Result<Vec<_>>>()?;
    let mut parameter_to_faces = entry_to_faces.split_off(entries.len());
    let refinement_to_faces = parameter_to_faces.split_off(problem.parameters.len());

    let placed = Placed { problem, part: &part, entries: &entries, entry_to_faces: &entry_to_faces };
    placed.refuse_conflicts(noun)?;
    let entry_to_leader = placed.leaders()?;
    Ok(Selection {
        part,
        outfits,
        assembly: Arc::new(assembly),
        entries,
        entry_to_faces,
        entry_to_leader,
        refinement_to_faces,
        parameter_to_faces,
        warnings,
    })
}

impl Choice {
    fn fault(&self, problem: &Problem, key: &str, why: &str) -> Error {
        problem.fault(&format!("{}.{key}", self.path), &format!("{}: {why}", self.title))
    }

    fn sets(&mut self) -> impl Iterator<Item = &mut FaceSet> {
        [&mut self.named].into_iter().chain(&mut self.rest)
    }
}

/// One for each entry, then one for each parameter, and then one for each refinement.
fn choices(
    problem: &Problem,
    entries: &[Listed],
    faces: &mut Faces,
    warnings: &mut Vec<String>,
) -> Result<Vec<Choice>> {
    let blank = |path, title| Choice {
        path,
        title,
        case: None,
        is_scalar: None,
        spot: None,
        named: FaceSet::new(),
        rest: None,
    };
    let of_entries = entries.iter().map(|Listed { entry, case, path, title }| {
        (
            Choice {
                case: *case,
                is_scalar: Some(entry.action.is_scalar()),
                spot: entry.spot,
                ..blank(path.clone(), title.clone())
            },
            Some(&entry.faces),
        )
    });
    let of_parameters = problem.parameters.iter().enumerate().map(|(index, parameter)| {
        (
            blank(format!("parameter.{index}"), format!("[[parameter]] \"{:.60}\"", parameter.name)),
            Some(&parameter.faces),
        )
    });
    let of_refinements = problem.refinements.iter().enumerate().map(|(index, refinement)| {
        let selector = if let Region::Faces(selector) = &refinement.region { Some(selector) } else { None };
        (blank(format!("refine.{index}"), format!("[[refine]] {}", index + 1)), selector)
    });
    let select = |(index, (mut choice, selector)): (usize, (Choice, Option<&Selector>))| {
        if index == entries.len() + problem.parameters.len() {
            faces.uncover();
        }
        if let Some(selector) = selector {
            choice.named = faces.select(selector).map_err(|why| choice.fault(problem, "faces", &why))?;
            choice.rest = has_rest(selector).then(|| faces.present.clone());
            warnings.extend(faces.doubts.drain(..).map(|doubt| format!("In {}, {doubt}.", choice.title)));
        }
        Ok(choice)
    };
    of_entries.chain(of_parameters).chain(of_refinements).enumerate().map(select).collect()
}

fn has_rest(selector: &Selector) -> bool {
    match selector {
        Selector::Any(list) => list.iter().any(has_rest),
        other => *other == Selector::Rest,
    }
}

/// Splits the faces at each spot, and limits its entries to those inside.
fn mark_spots(problem: &Problem, part: &mut Cow<Part>, choices: &mut [Choice]) -> Result<()> {
    while let Some((first, ball)) = choices.iter().enumerate().find_map(|(index, own)| Some((index, own.spot?))) {
        let sharing = choices.iter_mut().filter(|own| own.spot == Some(ball));
        let faces: FaceSet = sharing.flat_map(Choice::sets).flat_map(|set| set.iter().copied()).collect();
        let face_to_inner = cad::imprint(part.to_mut(), &faces, &ball).map_err(|why| {
            let why = format!("the CAD kernel could not mark the `spot`: {why}. Move or resize it a little");
            choices[first].fault(problem, "spot", &why)
        })?;
        let present = Faces::new(part).present;
        for choice in choices.iter_mut() {
            let is_limited = choice.spot.take_if(|own| *own == ball).is_some();
            for set in choice.sets() {
                let inner: FaceSet = set.iter().filter_map(|face| face_to_inner.get(face)).copied().collect();
                *set = if is_limited { inner } else { &(&*set & &present) | &inner };
            }
            if is_limited && choice.sets().all(|set| set.is_empty()) {
                let place = spell_point(&ball.at, part);
                let why = format!("the `spot` misses its faces: none comes within {} mm of {place}", ball.radius);
                return Err(choice.fault(problem, "spot", &why));
            }
        }
    }
    Ok(())
}

#[cfg(all(test, feature = "cad"))]
mod tests {
    use std::path::Path;

    use super::*;

    fn case(name: &str) -> Part {
        crate::cad::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/cases/{name}.step")), &[]).unwrap()
    }

    /// The selection for entries given as selector and condition.
    fn resolved<'a>(part: &'a Part, entries: &[(&str, &str)]) -> std::result::Result<Selection<'a>, String> {
        let mut text = "model = 'a'\nanalysis = 'elasticity'\nmaterial.name = 'steel'\n".to_owned();
        text.extend(entries.iter().map(|(faces, condition)| format!("[[boundary]]\nfaces = {faces}\n{condition}\n")));
        resolve(&Problem::parse(&text, "p.toml").unwrap(), part).map_err(|error| match error {
            Error::Input(message) => message,
            other => panic!("{other:?}"),
        })
    }

    fn faces(part: &Part, selector: &str) -> Vec<usize> {
        resolved(part, &[(selector, "fixed = true")]).unwrap().entry_to_faces.remove(0)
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
            resolved(&pipe, &[("'rest'", "sliding = true"), (sides, "fixed = 'z'")]).unwrap().entry_to_faces[0],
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
