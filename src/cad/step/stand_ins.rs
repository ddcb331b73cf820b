//! Bodies that cannot be read. Each becomes a marked ball, which keeps its number, name and copies in an assembly.
//!
//! So the kernel never meets the flaw, and the other bodies stay usable.

use super::entity::Id;
use super::exchange::Exchange;

/// What the name of a stand-in's face starts with. The index of its flaw follows.
const MARK: &str = "qfiga stand-in ";

/// Why each stand-in is one. Each completes the sentence "The body ...".
#[derive(Default)]
pub struct StandIns(Vec<String>);

impl StandIns {
    /// Turns a record into a stand-in.
    pub fn add(&mut self, exchange: &mut Exchange, id: Id, flaw: String) {
        let name = exchange.entity(id).map_or("", |entity| entity.name()).to_owned();
        let center = exchange.add("CARTESIAN_POINT('',(0.,0.,0.))");
        let pole = exchange.add("CARTESIAN_POINT('',(0.,0.,1.))");
        let vertex = exchange.add(&format!("VERTEX_POINT('',#{pole})"));
        let outline = exchange.add(&format!("VERTEX_LOOP('',#{vertex})"));
        let bound = exchange.add(&format!("FACE_BOUND('',#{outline},.T.)"));
        let axes = exchange.add(&format!("AXIS2_PLACEMENT_3D('',#{center},$,$)"));
        let sphere = exchange.add(&format!("SPHERICAL_SURFACE('',#{axes},1.)"));
        let face = exchange.add(&format!("ADVANCED_FACE('{MARK}{}',(#{bound}),#{sphere},.T.)", self.0.len()));
        let shell = exchange.add(&format!("CLOSED_SHELL('',(#{face}))"));
        exchange.replace(id, &format!("MANIFOLD_SOLID_BREP('{name}',#{shell})"));
        self.0.push(flaw);
    }

    /// The flaw of the body that has a face of this name, if it is a stand-in.
    pub fn flaw(&self, face_name: &str) -> Option<&str> {
        self.0.get(face_name.strip_prefix(MARK)?.parse::<usize>().ok()?).map(String::as_str)
    }

    /// All the flaws.
    pub fn flaws(&self) -> &[String] {
        &self.0
    }
}
