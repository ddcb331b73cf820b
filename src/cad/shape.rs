//! A model that a program hands over, with no file.

/// A compound of components, in mm.
///
/// Its faces get the names "face 1" and so on, in the order in which the kernel finds them in one component after
/// another. A repair may renumber faces, but keeps their names. The edges of a sheet are "edge 1" and so on.
#[derive(Clone, Debug)]
pub struct Shape {
    /// It, in the kernel's binary format.
    pub brep: Vec<u8>,
    /// For each component its label, and that of the assembly that holds it. Either may be empty.
    pub labels: Vec<[String; 2]>,
}
