//! Has the kernel load a file, and puts what it found into our types and words.

use std::io::Write;
use std::os::unix::ffi::OsStrExt;

use super::flaws;
use super::kernel::messages::{self, Contents, Native, Repairs, Request};
use super::kernel::{Fault, Kernel, decode, time_limit};
use super::source::Source;
use super::step::{StandIns, Step};
use crate::geometry::exact::{Curve, Solid, Surface};
use crate::geometry::{Body, FaceLabel, Origin};

/// All that a file holds.
pub struct File {
    pub dimension: usize,
    pub unit: String,
    pub faces: Vec<FaceLabel>,
    pub bodies: Vec<Found>,
    pub warnings: Vec<String>,
}

/// A body that may or may not be chosen.
pub struct Found {
    pub body: Body,
    pub native: Native,
    pub tolerance: f64,
    /// A sentence for each, without its full stop.
    pub repairs: Vec<String>,
    /// Why it could not be read, if so. It completes the sentence "The body ...".
    pub flaw: Option<String>,
}

/// Reads and heals every body of a file.
pub fn load(kernel: &mut Kernel, source: Source) -> Result<File, Fault> {
    let is_file = !matches!(source, Source::Shape(_));
    let contents = match source {
        Source::Step(step) => return load_step(kernel, *step),
        Source::Brep { bytes, binary } => {
            kernel.ask(&Request::ReadBrep { bytes: &bytes, binary }, time_limit(bytes.len()))?
        }
        Source::Shape(shape) => {
            let request = Request::ReadShape { brep: &shape.brep, labels: shape.labels.as_flattened() };
            kernel.ask(&request, time_limit(shape.brep.len()))?
        }
        Source::Iges(bytes) => {
            // The IGES reader takes only a path.
            let mut copy = tempfile::NamedTempFile::new()?;
            copy.write_all(&bytes)?;
            kernel.ask(&Request::ReadIges { path: copy.path().as_os_str().as_bytes() }, time_limit(bytes.len()))?
        }
    };
    Ok(interpret(contents, &StandIns::default(), is_file))
}

/// Where the kernel fails on a record or misreads a face, the file is mended and read again.
fn load_step(kernel: &mut Kernel, mut step: Step) -> Result<File, Fault> {
    let read = |kernel: &mut Kernel, step: &Step| -> Result<Contents, Fault> {
        let text = step.text();
        kernel.ask(&Request::ReadStep { text: text.as_bytes() }, time_limit(text.len()))
    };
    let mut contents = read(kernel, &step)?;
    let misread = contents.misread.drain(..).map(|own| (own.record, own.reason));
    if step.drop_records(misread).map_err(Fault::Refused)? {
        kernel.restart();
        contents = read(kernel, &step)?;
    }
    // The kernel turns an outline that it has misread, so a face that had to be turned back may be the wrong region.
    if turned_faces(&contents) > 0 && step.move_seams() {
        kernel.restart();
        contents =
            read(kernel, &step).ok().filter(|other| turned_faces(other) < turned_faces(&contents)).unwrap_or(contents);
    }
    let mut file = interpret(contents, &step.stand_ins, true);
    if let Some(flaw) = step.stand_ins.flaws().first().filter(|_| file.bodies.is_empty()) {
        return Err(Fault::Refused(format!("the part {flaw}")));
    }
    if let count @ 1.. = step.doubtful_records() {
        let records = counted(count, "damaged record");
        file.warnings.push(format!("The file has {records}; check that the part's shape is as you expect."));
    }
    file.warnings.extend(step.warnings);
    Ok(file)
}

fn turned_faces(contents: &Contents) -> usize {
    contents.bodies.iter().map(|body| body.repairs.flipped_faces).sum()
}

fn interpret(contents: Contents, stand_ins: &StandIns, is_file: bool) -> File {
    let mut file = File {
        dimension: if contents.flat { 2 } else { 3 },
        unit: unit_symbol(&contents.unit),
        faces: Vec::new(),
        bodies: Vec::new(),
        warnings: leftovers(&contents),
    };
    let assembly = is_file && contents.bodies.windows(2).any(|pair| pair[0].product != pair[1].product);
    for (body, number) in contents.bodies.into_iter().zip(1..) {
        let stand_in = body.labels.first().and_then(|label| stand_ins.flaw(&label.name));
        let decoded = stand_in.map_or_else(|| decoded(&body, file.faces.len()), |flaw| Err(flaw.into()));
        let flaw = decoded.as_ref().err().cloned();
        let solid = decoded.unwrap_or_default();
        let mut real = solid.faces.iter().filter(|face| matches!(face.origin, Origin::Cad(_)));
        for label in &body.labels {
            let (kind, radius) = real.next().map_or(("unread", None), |face| classify(&face.surface, contents.flat));
            let color = u32::try_from(label.color).ok().map(|rgb| [16, 8, 0].map(|shift| (rgb >> shift) as u8));
            file.faces.push(FaceLabel {
                body: number,
                kind: kind.into(),
                radius,
                whole: None,
                name: meaningful(&label.name),
                color,
            });
        }
        // In an assembly, users know a body by its component's name; the solid's is often that of its last feature.
        // A program's shape has the component's label as its name, and that of the assembly around it as its product.
        let names = if assembly { [&body.product, &body.name] } else { [&body.name, &body.product] };
        let names: Vec<String> = names.into_iter().filter_map(|name| meaningful(name)).collect();
        file.bodies.push(Found {
            body: Body { number, name: names.first().cloned(), aliases: names.into_iter().skip(1).collect(), solid },
            repairs: repair_sentences(&body.repairs),
            flaw,
            native: body.native,
            tolerance: body.solid.tolerance,
        });
    }
    file
}

/// A body whose faces come after so many others. An error completes the sentence "The body ...".
fn decoded(body: &messages::Body, faces_before: usize) -> Result<Solid, String> {
    if !body.failure.is_empty() {
        return Err(format!("is more than the CAD kernel can read: {}", body.failure));
    }
    let damaged = |fault: String| format!("is damaged: {fault}");
    let solid = decode::solid(&body.solid, faces_before + body.labels.len()).map_err(damaged)?;
    let real = solid.faces.iter().filter(|face| matches!(face.origin, Origin::Cad(_)));
    if real.count() < body.labels.len() { Err(damaged("it has fewer faces than labels".into())) } else { Ok(solid) }
}

/// A name on one line, unless it is one of the fillers that CAD systems write for none.
fn meaningful(name: &str) -> Option<String> {
    let lines: Vec<&str> = name.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty()).collect();
    let name = lines.join(" ");
    let name = name.trim_matches(|letter: char| letter.is_whitespace() || letter.is_control());
    let filler = ["", "none", "unknown", "unnamed"].iter().any(|filler| name.eq_ignore_ascii_case(filler));
    (!filler && !name.replace('_', " ").starts_with("Open CASCADE STEP translator")).then(|| name.to_owned())
}

fn unit_symbol(name: &str) -> String {
    let name = name.trim().to_lowercase().replace("meter", "metre");
    match name.as_str() {
        "" | "millimetre" => "mm",
        "centimetre" => "cm",
        "micrometre" | "micron" | "um" => "µm",
        "metre" => "m",
        "inch" => "in",
        "foot" => "ft",
        other => other,
    }
    .into()
}

/// The kind of a face and its radius, or those of the sheet's edge that a wall stands on.
fn classify(surface: &Surface, flat: bool) -> (&'static str, Option<f64>) {
    match surface {
        Surface::Plane(_) => (if flat { "line" } else { "plane" }, None),
        Surface::Cone { radius, angle: 0.0, .. } => (if flat { "circle" } else { "cylinder" }, Some(*radius)),
        Surface::Cone { .. } => ("cone", None),
        Surface::Torus { major: 0.0, .. } => ("sphere", None),
        Surface::Torus { .. } => ("torus", None),
        Surface::Extrusion { curve, .. } if flat => match curve {
            Curve::Line { .. } => ("line", None),
            Curve::Ellipse { .. } => ("ellipse", None),
            Curve::Hyperbola { .. } => ("hyperbola", None),
            Curve::Parabola { .. } => ("parabola", None),
            Curve::Spline(_) => ("spline", None),
            Curve::Offset { .. } => ("offset", None),
        },
        Surface::Extrusion { .. } => ("extrusion", None),
        Surface::Revolution { .. } => ("revolution", None),
        Surface::Spline(_) => ("spline", None),
        Surface::Offset { .. } => ("offset", None),
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn leftovers(contents: &Contents) -> Vec<String> {
    let strays = [(contents.stray_faces, "face"), (contents.stray_curves, "curve")];
    let strays: Vec<_> = strays.into_iter().filter(|stray| stray.0 > 0).map(|(n, noun)| counted(n, noun)).collect();
    let mut sentences = Vec::new();
    if !strays.is_empty() {
        sentences.push(format!("Left out {} that the file holds beside its bodies.", strays.join(" and ")));
    }
    if contents.lost_solids > 0 {
        let lost = counted(contents.lost_solids, "solid");
        sentences.push(format!("Left out {lost} that the file declares, but holds no usable faces for."));
    }
    if contents.outside_components > 0 {
        let outside = counted(contents.outside_components, "component");
        sentences.push(format!("Left out {outside} whose faces are in other files; export the assembly as one file."));
    }
    sentences
}

/// A sentence for each repair, without its full stop.
fn repair_sentences(repairs: &Repairs) -> Vec<String> {
    let mut sentences = Vec::new();
    if repairs.sewing > 0.0 {
        let gap = flaws::rounded(repairs.sewing);
        sentences.push(format!("The faces were not joined, and were sewn across gaps of under {gap} mm"));
    }
    if repairs.made_solid {
        sentences.push("The file does not mark its closed surface as a solid, but it was taken for one".into());
    }
    if repairs.inside_out {
        sentences.push("All faces pointed into the material, and were turned".into());
    } else if repairs.flipped_faces > 0 {
        sentences.push(format!("Turned {} that pointed into the material", counted(repairs.flipped_faces, "face")));
    }
    sentences
}
