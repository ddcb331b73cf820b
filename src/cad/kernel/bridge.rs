//! The data and functions shared with cpp/. They are called only inside [`super::child::run`].

pub use ffi::*;

#[cxx::bridge(namespace = "qfiga")]
mod ffi {
    /// A kind of curve or surface. Its numbers are the fields of the variant in `exact`, in order.
    enum Kind {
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
    struct Basis {
        degree: usize,
        knots: Vec<f64>,
        periodic: bool,
    }

    /// A curve or surface is a list of these: one that is built on another, like an offset, is followed by it.
    struct Formula {
        kind: Kind,
        numbers: Vec<f64>,
        bases: Vec<Basis>,
    }

    struct Edge {
        curve: Vec<Formula>,
        range: [f64; 2],
        ends: [f64; 6],
    }

    struct EdgeUse {
        edge: usize,
        forward: bool,
        trim: Vec<Formula>,
    }

    struct Face {
        surface: Vec<Formula>,
        reversed: bool,
        /// In no particular order.
        uses: Vec<EdgeUse>,
        /// The index of the CAD face, or -1 for a cap.
        origin: i32,
    }

    struct Solid {
        edges: Vec<Edge>,
        faces: Vec<Face>,
        tolerance: f64,
    }

    /// A solid in the kernel's binary format, and the origin of each face.
    #[derive(Clone, Serialize, Deserialize)]
    struct Native {
        bytes: Vec<u8>,
        origins: Vec<i32>,
    }

    struct Label {
        name: String,
        /// 0xRRGGBB, or -1.
        color: i32,
    }

    /// What had to be mended in a body.
    #[derive(Default)]
    struct Repairs {
        /// The file had only shells or faces.
        made_solid: bool,
        /// The tolerance at which the faces were sewn; zero if they were not.
        sewing: f64,
        flipped_faces: usize,
        inside_out: bool,
    }

    struct Body {
        name: String,
        /// The name of the innermost product that holds it.
        product: String,
        /// One for each face that is no cap.
        labels: Vec<Label>,
        solid: Solid,
        native: Native,
        repairs: Repairs,
    }

    struct Contents {
        unit: String,
        flat: bool,
        bodies: Vec<Body>,
        stray_faces: usize,
        stray_curves: usize,
        /// Solids and components that the file declares and the kernel could not build.
        lost_solids: usize,
        /// Records of curves, surfaces or their links that the reader reported as faulty.
        damaged_records: usize,
    }

    /// One of the solids that bonding leaves.
    struct Union {
        solid: Solid,
        native: Native,
    }

    extern "Rust" {
        fn copy_bytes(bytes: &[u8]) -> Vec<u8>;
        fn copy_numbers(numbers: &[f64]) -> Vec<f64>;
    }

    unsafe extern "C++" {
        include!("qfiga/cpp/bridge.hpp");

        fn read_step(text: &[u8]) -> Result<Contents>;
        fn read_iges(path: &[u8]) -> Result<Contents>;
        fn read_brep(bytes: &[u8], binary: bool) -> Result<Contents>;

        /// Unites solids, taking gaps under `fuzz` for contact.
        fn bond(solids: &[Native], fuzz: f64) -> Result<Vec<Union>>;

        /// The pieces in cells of what lies between the first and last of `slabs`, which are planes normal to `axis`
        /// and may be infinite. `bars` and `cells` are the planes normal to the next two axes, cyclically.
        fn split(solid: &Native, axis: usize, slabs: &[f64], bars: &[f64], cells: &[f64]) -> Result<Vec<Solid>>;
    }
}

// Filling a Rust vector from C++ would cost several calls across the bridge for each element.
fn copy_bytes(bytes: &[u8]) -> Vec<u8> {
    bytes.to_vec()
}

fn copy_numbers(numbers: &[f64]) -> Vec<f64> {
    numbers.to_vec()
}
