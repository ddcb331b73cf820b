//! From a file to a part: the kernel reads and heals it, and the chosen bodies are checked, labelled and bonded.

use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::kernel::bridge::{self, Contents, Native, Repairs};
use super::kernel::child::{self, Fault};
use super::kernel::decode;
use super::source::{Format, Source};
use super::{bounds, flaws};
use crate::geometry::exact::{Curve, Solid, Surface};
use crate::geometry::{Aabb, Body, FaceLabel, Origin, Part};
use crate::{Error, Result};

/// Reads a STEP, IGES or `.brep` file into mm, with the chosen bodies, or with all if none are chosen.
///
/// A choice is a body's number from 1, its name, or that of its product.
/// The faces are numbered through all the bodies of the file, so that the choice does not change their indices.
pub fn read(path: &Path, bodies: &[String]) -> Result<Part> {
    let refuse = |reason: String| Error::Input(format!("{} cannot be read: {reason}", path.display()));
    let source = Source::load(path).map_err(refuse)?;
    let explain = |fault: Fault| match fault {
        Fault::System(_) => Error::Failed(format!("{}: {fault}", path.display())),
        _ => refuse(fault.to_string()),
    };
    let file = load(&source).map_err(explain)?;
    let (mut part, natives, boxes) = choose(file, bodies).map_err(refuse)?;
    let natives = bond(&mut part, natives, &boxes).map_err(|fault| {
        Error::Failed(format!(
            "the bodies of {} cannot be bonded: {fault}; unite them in the CAD system",
            path.display()
        ))
    })?;
    part.native = postcard::to_stdvec(&natives).map_err(|fault| Error::Failed(fault.to_string()))?;
    Ok(part)
}

/// All that a file holds.
#[derive(serde::Serialize, serde::Deserialize)]
struct File {
    dimension: usize,
    unit: String,
    faces: Vec<FaceLabel>,
    bodies: Vec<Found>,
    warnings: Vec<String>,
}

/// A body that may or may not be chosen.
#[derive(serde::Serialize, serde::Deserialize)]
struct Found {
    body: Body,
    names: Vec<String>,
    native: Native,
    tolerance: f64,
    repairs: Vec<String>,
}

fn load(source: &Source) -> std::result::Result<File, Fault> {
    // The IGES reader takes only a path.
    let mut copy = (source.format == Format::Iges).then(tempfile::NamedTempFile::new).transpose()?;
    copy.as_mut().map(|copy| copy.write_all(&source.bytes)).transpose()?;
    child::run(child::time_limit(source.bytes.len()), || {
        let contents = match &copy {
            Some(copy) => bridge::read_iges(copy.path().as_os_str().as_bytes()),
            None if source.format == Format::Step => bridge::read_step(&source.bytes),
            None => bridge::read_brep(&source.bytes, source.format == Format::BinaryBrep),
        };
        interpret(contents.map_err(|fault| fault.what().to_owned())?)
    })
}

fn interpret(contents: Contents) -> std::result::Result<File, String> {
    let mut file = File {
        dimension: if contents.flat { 2 } else { 3 },
        unit: unit_symbol(&contents.unit),
        faces: Vec::new(),
        bodies: Vec::new(),
        warnings: leftovers(&contents),
    };
    let (count, assembly) = (contents.bodies.len(), contents.bodies.windows(2).any(|w| w[0].product != w[1].product));
    for (body, number) in contents.bodies.into_iter().zip(1..) {
        let solid = decode::solid(&body.solid)?;
        let real = solid.faces.iter().filter(|face| matches!(face.origin, Origin::Cad(_)));
        for (face, label) in real.zip(&body.labels) {
            let (kind, radius) = classify(&face.surface, contents.flat);
            let color = u32::try_from(label.color).ok().map(|rgb| [16, 8, 0].map(|shift| (rgb >> shift) as u8));
            file.faces.push(FaceLabel {
                body: number,
                kind: kind.into(),
                radius,
                name: meaningful(&label.name),
                color,
            });
        }
        // In an assembly, users know a body by its component's name; the solid's is often that of its last feature.
        let names = if assembly { [&body.product, &body.name] } else { [&body.name, &body.product] };
        let names: Vec<String> = names.into_iter().filter_map(|name| meaningful(name)).collect();
        let subject = if count == 1 { "the part".into() } else { format!("body {number}") };
        file.bodies.push(Found {
            body: Body { number, name: names.first().cloned(), solid },
            names,
            native: body.native,
            tolerance: body.solid.tolerance,
            repairs: repair_sentences(&body.repairs, &subject),
        });
    }
    Ok(file)
}

/// A name, unless it is one of the fillers that CAD systems write for none.
fn meaningful(name: &str) -> Option<String> {
    let name = name.trim();
    let filler = ["", "none", "unknown", "unnamed"].iter().any(|filler| name.eq_ignore_ascii_case(filler));
    (!filler && !name.starts_with("Open CASCADE STEP translator")).then(|| name.to_owned())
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
        sentences.push(format!("Left out {lost} that the file declares, but that could not be built from it."));
    }
    sentences
}

fn repair_sentences(repairs: &Repairs, subject: &str) -> Vec<String> {
    let mut sentences = Vec::new();
    if repairs.sewing > 0.0 {
        let gap = flaws::rounded(repairs.sewing);
        sentences.push(format!("The faces of {subject} were not joined, and were sewn across gaps of under {gap} mm."));
    }
    if repairs.made_solid {
        sentences.push(format!("The file does not mark {subject} as a solid; its closed surface was taken for one."));
    }
    if repairs.inside_out {
        sentences.push(format!("All the faces of {subject} pointed into the material, and were turned."));
    } else if repairs.flipped_faces > 0 {
        let faces = counted(repairs.flipped_faces, "face");
        sentences.push(format!("Turned {faces} of {subject} that pointed into the material."));
    }
    sentences
}

/// The part made of the chosen bodies, with each one's native shape and box.
fn choose(file: File, choices: &[String]) -> std::result::Result<(Part, Vec<Native>, Vec<Aabb>), String> {
    let File { dimension, unit, faces, bodies, warnings } = file;
    if bodies.is_empty() {
        return Err(format!("it holds no solid and no faces. {}", warnings.join(" "))
            .trim_end_matches([' ', '.'])
            .into());
    }
    let count = bodies.len();
    let picks = |choice: &String, found: &Found| match choice.parse::<usize>() {
        Ok(number) if number <= count => found.body.number == number,
        _ => found.names.contains(choice),
    };
    if let Some(choice) = choices.iter().find(|choice| !bodies.iter().any(|found| picks(choice, found))) {
        return Err(no_such_body(choice, &bodies));
    }
    let (bounds, tolerance, several) = (Aabb::EMPTY, 0.0, count > 1);
    let mut part = Part {
        dimension,
        unit,
        bounds,
        faces,
        bodies: Vec::new(),
        bonded: None,
        tolerance,
        warnings,
        native: Vec::new(),
    };
    let (mut natives, mut boxes) = (Vec::new(), Vec::new());
    for found in bodies.into_iter().filter(|found| choices.is_empty() || choices.iter().any(|c| picks(c, found))) {
        let subject = if several { format!("body {}", found.body.number) } else { "the part".into() };
        if let Some(flaw) = flaws::find(&found.body.solid) {
            return Err(format!("{subject} {flaw}"));
        }
        let mut bounds = bounds::tight_box(&found.body.solid, found.tolerance);
        if !(bounds.size().min() > 0.0 && bounds.diagonal() < 1e50) {
            return Err(format!("the faces of {subject} enclose no volume"));
        }
        if dimension == 2 {
            (bounds.min.z, bounds.max.z) = (0.0, 1.0);
        }
        part.bounds = part.bounds.union(&bounds);
        part.tolerance = part.tolerance.max(found.tolerance);
        part.warnings.extend(found.repairs);
        part.bodies.push(found.body);
        natives.push(found.native);
        boxes.push(bounds);
    }
    Ok((part, natives, boxes))
}

fn no_such_body(choice: &str, bodies: &[Found]) -> String {
    let listed = bodies.iter().take(20).map(|Found { body, .. }| match &body.name {
        Some(name) => format!("{} ({name:?})", body.number),
        None => body.number.to_string(),
    });
    let more = if bodies.len() > 20 { format!(" and so on to {}", bodies.len()) } else { String::new() };
    format!("`bodies` asks for {choice:?}, but the file's are {}{more}", listed.collect::<Vec<_>>().join(", "))
}

/// Bonds the bodies that touch, and returns the native shapes of [`Part::solids`].
fn bond(part: &mut Part, natives: Vec<Native>, boxes: &[Aabb]) -> std::result::Result<Vec<Native>, Fault> {
    let meet = |a: &Aabb, b: &Aabb| (a.min - b.max).sup(&(b.min - a.max)).max() <= 2.0 * part.tolerance;
    let has_neighbor = |k: usize| boxes.iter().enumerate().any(|(other, b)| other != k && meet(&boxes[k], b));
    let (near, apart): (Vec<usize>, Vec<usize>) = (0..boxes.len()).partition(|&k| has_neighbor(k));
    if near.is_empty() {
        return Ok(natives);
    }
    let group: Vec<Native> = near.iter().map(|&k| natives[k].clone()).collect();
    let attempt = |share: f64| {
        child::run(child::time_limit(group.iter().map(|native| native.bytes.len()).sum()), || {
            let unions =
                bridge::bond(&group, share * part.bounds.diagonal()).map_err(|fault| fault.what().to_owned())?;
            let decoded =
                |union: bridge::Union| Ok((decode::solid(&union.solid)?, union.solid.tolerance, union.native));
            unions.into_iter().map(decoded).collect::<std::result::Result<Vec<(Solid, f64, Native)>, String>>()
        })
    };
    let unions = attempt(1e-7).or_else(|_| attempt(1e-5)).or_else(|_| attempt(0.0))?;
    if unions.len() == near.len() {
        return Ok(natives);
    }
    part.tolerance = unions.iter().map(|union| union.1).fold(part.tolerance, f64::max);
    let untouched = apart.into_iter().map(|k| (part.bodies[k].solid.clone(), natives[k].clone()));
    let (solids, natives) = unions.into_iter().map(|(solid, _, native)| (solid, native)).chain(untouched).unzip();
    part.bonded = Some(solids);
    Ok(natives)
}
