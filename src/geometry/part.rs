//! A part as read from a CAD file.

use serde::{Deserialize, Serialize};

use super::exact::Solid;
use super::{Aabb, DisjointSets, Origin};

/// A part in mm, with its exact boundary.
///
/// A flat sheet is held as the prism over it from z = 0 to 1, so that one code serves both dimensions. Its "faces" are
/// the walls over the sheet's edges, and its top and bottom count as caps.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    /// 3, or 2 for a flat sheet.
    pub dimension: usize,
    /// The length unit that the file declared.
    pub unit: String,
    /// The tight box, without the padding that the kernel adds for tolerances.
    pub bounds: Aabb,
    /// What the file says of each face, by the index in [`Origin::Cad`](super::Origin::Cad). The faces of
    /// bodies that were not chosen are listed too, so that a face has the same index whatever the choice.
    pub faces: Vec<FaceLabel>,
    /// The chosen bodies, as the file has them.
    pub bodies: Vec<Body>,
    /// The solids to be analysed, where they are not the bodies as drawn. Their faces keep the bodies' indices.
    pub reshaped: Option<Vec<Solid>>,
    /// Whether bodies that touch were made one solid. Otherwise each body is the solid of the same index.
    pub is_united: bool,
    /// The largest tolerance of an edge or vertex.
    pub tolerance: f64,
    /// A sentence for each repair or doubt.
    pub warnings: Vec<String>,
    /// The solids in the kernel's own format, for its splitter. Empty for a part built in code.
    pub native: Vec<u8>,
    /// The kernel's quick estimate of the volume of each of those solids.
    pub rough_volumes: Vec<f64>,
}

/// One solid of the file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Body {
    /// Its number in the file, from 1.
    pub number: usize,
    /// Its name in the file.
    pub name: Option<String>,
    /// Any others that it can be chosen by, such as its product's.
    pub aliases: Vec<String>,
    /// Its boundary.
    pub solid: Solid,
}

/// What a file says of a face.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FaceLabel {
    /// The number of its body.
    pub body: usize,
    /// "plane", "cylinder", "cone", "sphere", "torus", "spline" and so on; in 2D "line", "circle" and so on.
    pub kind: String,
    /// The radius of a cylinder, or in 2D of a circle.
    pub radius: Option<f64>,
    /// Its name.
    pub name: Option<String>,
    /// Its color as red, green and blue.
    pub color: Option<[u8; 3]>,
    /// For a spot, the index of the file's face that it was split from. For the bed that one body has cut into another,
    /// that of the face which lies in it.
    pub whole: Option<usize>,
}

impl Body {
    /// Whether a user's choice picks it: a number up to `count`, or else one of its names.
    pub fn answers_to(&self, choice: &str, count: usize) -> bool {
        match choice.parse::<usize>() {
            Ok(number) if (1..=count).contains(&number) => self.number == number,
            _ => self.name.iter().chain(&self.aliases).any(|name| name == choice),
        }
    }

    /// What messages call it, such as "body 2 (bolt)".
    pub fn label(&self) -> String {
        match &self.name {
            Some(name) => format!("body {} ({name})", self.number),
            None => format!("body {}", self.number),
        }
    }
}

impl Part {
    /// The id, from 1, by which users know the face with this index.
    pub fn face_id(&self, face: usize) -> usize {
        self.faces.get(face).and_then(|label| label.whole).unwrap_or(face) + 1
    }

    /// Some ascending faces in sets that hang together by their edges, each ascending, in the order of their first.
    pub fn connected(&self, faces: &[usize]) -> Vec<Vec<usize>> {
        let mut sets = DisjointSets::new(faces.len());
        for solid in self.solids() {
            let mut edge_to_member = vec![None; solid.edges.len()];
            for face in &solid.faces {
                let Origin::Cad(index) = face.origin else { continue };
                let Ok(member) = faces.binary_search(&(index as usize)) else { continue };
                for used in face.loops.iter().flatten() {
                    sets.join(member, *edge_to_member[used.edge].get_or_insert(member));
                }
            }
        }
        let mut root_to_faces = vec![Vec::new(); faces.len()];
        faces.iter().enumerate().for_each(|(member, &face)| root_to_faces[sets.find(member)].push(face));
        root_to_faces.retain(|own| !own.is_empty());
        root_to_faces.sort_unstable();
        root_to_faces
    }

    /// The separate solids to be analysed.
    pub fn solids(&self) -> Vec<&Solid> {
        match &self.reshaped {
            Some(solids) => solids.iter().collect(),
            None => self.bodies.iter().map(|body| &body.solid).collect(),
        }
    }
}
