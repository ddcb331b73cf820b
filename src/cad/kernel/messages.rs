//! The data that the kernel gets and sends, in postcard's encoding.
//!
//! That encoding has no names, so cpp/messages.hpp, postcard.hpp and requests.cpp must keep the same order.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A job for the kernel.
#[derive(Serialize)]
pub enum Request<'a> {
    /// Gives [`Contents`].
    ReadStep {
        #[serde(serialize_with = "write_bytes")]
        text: &'a [u8],
    },
    /// Gives [`Contents`].
    ReadIges { path: &'a [u8] },
    /// Gives [`Contents`].
    ReadBrep {
        #[serde(serialize_with = "write_bytes")]
        bytes: &'a [u8],
        binary: bool,
    },
    /// Unites solids, taking gaps under `fuzz` for contact. Gives a list of [`Union`].
    Bond { solids: &'a [Native], fuzz: f64 },
    /// Gives a list of [`Solid`]: the pieces in cells of what lies between the first and last of `slabs`, which are
    /// planes normal to `axis` and may be infinite. `bars` and `cells` are those normal to the next two axes, cyclically.
    Split { solid: &'a Native, axis: usize, slabs: &'a [f64], bars: &'a [f64], cells: &'a [f64] },
    /// Gives an `f64`, by adaptive quadrature.
    Volume { solid: &'a Native },
    /// Splits the ascending CAD `faces` where they leave a ball, or on a `flat` sheet a disc. Gives a [`Union`], in which
    /// `offset` is added to the origins of the pieces inside.
    Imprint { solid: &'a Native, faces: &'a [usize], center: [f64; 3], radius: f64, flat: bool, offset: usize },
    /// Cuts tools out of a solid. Gives a [`Union`] of all that is left, whose new faces have the origins of the tools'.
    Carve { solid: &'a Native, tools: &'a [Native], fuzz: f64 },
    /// Gives the [`Contents`] of a [`Shape`](crate::cad::Shape), with the labels of each component in turn.
    ReadShape {
        #[serde(serialize_with = "write_bytes")]
        brep: &'a [u8],
        labels: &'a [String],
    },
}

impl Request<'_> {
    /// The share of a process's life that it takes, if it is so many bytes long.
    ///
    /// Replacing a process now and then gives back what it has leaked: after STEP, the whole model. IGES needs a process
    /// of its own, since its reader shares settings with that of STEP.
    pub fn wear(&self, bytes: usize) -> f64 {
        const MOST_JOBS: f64 = 200.0;
        const MOST_BYTES: f64 = 16e6;
        const MOST_STEP_BYTES: f64 = 2e6;
        match self {
            Self::ReadIges { .. } => 1.0,
            Self::ReadStep { .. } => MOST_JOBS.recip() + bytes as f64 / MOST_STEP_BYTES,
            _ => MOST_JOBS.recip() + bytes as f64 / MOST_BYTES,
        }
    }
}

/// What a request gave, or why it could not be carried out.
pub type Answer<T> = Result<T, Refusal>;

#[derive(Deserialize)]
pub struct Refusal {
    #[serde(deserialize_with = "read_text")]
    pub reason: String,
}

/// A kind of curve or surface. Its numbers are the fields of the variant in `exact`, in order.
#[derive(Deserialize)]
pub enum Kind {
    Line,
    Ellipse,
    Hyperbola,
    Parabola,
    SplineCurve,
    OffsetCurve,
    Plane,
    Cone,
    Torus,
    Extrusion,
    Revolution,
    SplineSurface,
    OffsetSurface,
}

/// A B-spline basis.
#[derive(Deserialize)]
pub struct Basis {
    pub degree: usize,
    pub knots: Vec<f64>,
    pub periodic: bool,
}

/// A curve or surface is a list of these: one that is built on another, like an offset, is followed by it.
#[derive(Deserialize)]
pub struct Formula {
    pub kind: Kind,
    pub numbers: Vec<f64>,
    pub bases: Vec<Basis>,
}

#[derive(Deserialize)]
pub struct Edge {
    pub curve: Vec<Formula>,
    pub range: [f64; 2],
    pub ends: [f64; 6],
}

#[derive(Deserialize)]
pub struct EdgeUse {
    pub edge: usize,
    pub forward: bool,
    pub trim: Vec<Formula>,
}

#[derive(Deserialize)]
pub struct Face {
    pub surface: Vec<Formula>,
    pub reversed: bool,
    /// In no particular order.
    pub uses: Vec<EdgeUse>,
    /// The index of the CAD face, or -1 for a cap.
    pub origin: i32,
}

#[derive(Deserialize)]
pub struct Solid {
    pub edges: Vec<Edge>,
    pub faces: Vec<Face>,
    pub tolerance: f64,
}

/// A solid in the kernel's binary format, and the origin of each face.
#[derive(Clone, Serialize, Deserialize)]
pub struct Native {
    #[serde(serialize_with = "write_bytes", deserialize_with = "read_bytes")]
    pub bytes: Vec<u8>,
    pub origins: Vec<i32>,
    /// A quick estimate, which thin walls and long splines may defeat.
    pub rough_volume: f64,
}

#[derive(Deserialize)]
pub struct Label {
    #[serde(deserialize_with = "read_text")]
    pub name: String,
    /// 0xRRGGBB, or -1.
    pub color: i32,
}

/// What had to be mended in a body.
#[derive(Deserialize)]
pub struct Repairs {
    /// The file had only shells or faces.
    pub made_solid: bool,
    /// The tolerance at which the faces were sewn; zero if they were not.
    pub sewing: f64,
    pub flipped_faces: usize,
    pub inside_out: bool,
}

#[derive(Deserialize)]
pub struct Body {
    #[serde(deserialize_with = "read_text")]
    pub name: String,
    /// The name of the innermost product that holds it.
    #[serde(deserialize_with = "read_text")]
    pub product: String,
    /// One for each face that is no cap.
    pub labels: Vec<Label>,
    pub solid: Solid,
    pub native: Native,
    pub repairs: Repairs,
    /// Why the kernel could not heal or describe it; empty if it could.
    #[serde(deserialize_with = "read_text")]
    pub failure: String,
}

#[derive(Deserialize)]
pub struct Contents {
    #[serde(deserialize_with = "read_text")]
    pub unit: String,
    pub flat: bool,
    pub bodies: Vec<Body>,
    pub stray_faces: usize,
    pub stray_curves: usize,
    /// Solids that the file declares and no shape of it holds.
    pub lost_solids: usize,
    /// Components whose shapes are in other files.
    pub outside_components: usize,
    pub misread: Vec<Misread>,
}

/// A record of a STEP file that the kernel could not parse or build.
#[derive(Deserialize)]
pub struct Misread {
    pub record: u32,
    #[serde(deserialize_with = "read_text")]
    pub reason: String,
}

/// One of the solids that bonding leaves.
#[derive(Deserialize)]
pub struct Union {
    pub solid: Solid,
    pub native: Native,
}

// Left to itself, serde takes bytes one at a time.
fn write_bytes<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}

fn read_bytes<'a, D: Deserializer<'a>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
    <&[u8]>::deserialize(deserializer).map(<[u8]>::to_vec)
}

/// The kernel passes on a file's names as they are, which need not be UTF-8.
fn read_text<'a, D: Deserializer<'a>>(deserializer: D) -> Result<String, D::Error> {
    <&[u8]>::deserialize(deserializer).map(|bytes| String::from_utf8_lossy(bytes).into_owned())
}
