//! STEP as it is really saved: read right, or refused with the cause.

use std::f64::consts::PI;
use std::fs;

use super::files::{assert_refused, read_as, text};
use super::{assert_near, fixture, path, total_volume};
use crate::cad::{other_volume, read};

const CONE: f64 = 100.0 * PI;
const MILLIMETRE: &str = "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))";

/// A fixture with one line for each record, and no spaces outside its strings.
fn plain(name: &str) -> String {
    let joined = text(name).replace('\n', "");
    let parts: Vec<String> = (joined.split('\'').enumerate())
        .map(|(index, part)| if index % 2 == 0 { part.replace(' ', "").replace(';', ";\n") } else { part.into() })
        .collect();
    parts.join("'")
}

#[track_caller]
fn edited(file: &str, old: &str, new: &str) -> String {
    assert!(file.contains(old), "{old}");
    file.replacen(old, new, 1)
}

fn with_records(file: &str, records: &str) -> String {
    edited(file, "DATA;", &format!("DATA;{records}"))
}

/// The first record that holds some text: its label and its line.
fn record<'a>(file: &'a str, holding: &str) -> (&'a str, &'a str) {
    let line = file.lines().find(|line| line.contains(holding)).unwrap();
    (line.split_once('=').unwrap().0, line)
}

#[track_caller]
fn assert_reads(file: &str, volume: f64, warning: &str) {
    let part = read_as("a.step", file.as_bytes()).unwrap();
    assert_near(total_volume(&part), volume, 1e-6);
    let said = part.warnings.concat();
    assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{said}");
}

#[test]
fn the_spelling_of_tokens_does_not_matter() {
    let cone = plain("cone.step");
    let wrapped = |width: usize| {
        let letters: Vec<char> = cone.replace('\n', "").chars().collect();
        letters.chunks(width).map(String::from_iter).collect::<Vec<_>>().join("\r\n")
    };
    let (_, face) = record(&cone, "ADVANCED_FACE");
    let variants = [
        wrapped(72),
        wrapped(5),
        cone.to_lowercase(),
        format!("/* ISO-10303-21; it's {} */\n{cone}", "long ".repeat(5000)),
        edited(&cone, "DATA;", "DATA('one',('AUTOMOTIVE_DESIGN'));"),
        edited(&cone, face, &format!("ENDSEC;DATA('two',('AUTOMOTIVE_DESIGN'));{face}")),
        edited(&cone, "DATA;", "ANCHOR;<tip>=#24;ENDSEC;DATA;#9000=!MINE(1,@2);"),
        edited(&cone, "ADVANCED_FACE(''", "ADVANCED_FACE('O'Brien's'"),
        cone.replace("(5.,", "(+.5e+1,").replace(",12.)", ",12E0)").replace(",5.)", ",0.5D1)"),
        cone.replace('#', "#00"),
        cone.replace('#', "#70000000000"),
    ];
    for variant in variants {
        assert_reads(&variant, CONE, "");
    }
}

#[test]
fn a_line_break_is_no_part_of_a_name() {
    for name in ["bolt\r\n hole", "bolt\\X\\0D\\X\\0Ahole"] {
        let file = edited(&plain("cone.step"), "ADVANCED_FACE(''", &format!("ADVANCED_FACE('{name}'"));
        assert_eq!(read_as("a.step", file.as_bytes()).unwrap().faces[0].name.as_deref(), Some("bolt hole"));
    }
}

/// The cone in a unit of length that is defined by record #901, and may use #903, which is a mm.
fn in_unit(name: &str, records: &str) -> String {
    let unit = format!("(CONVERSION_BASED_UNIT('{name}',#901)LENGTH_UNIT()NAMED_UNIT(*))");
    with_records(&edited(&plain("cone.step"), MILLIMETRE, &unit), &format!("{records}#903={MILLIMETRE};"))
}

#[test]
fn a_unit_may_be_defined_in_any_way_that_the_standard_allows() {
    let inch = "#905=(CONVERSION_BASED_UNIT('INCH',#906)LENGTH_UNIT()NAMED_UNIT(*));
        #906=MEASURE_WITH_UNIT(POSITIVE_LENGTH_MEASURE(2.54),#907);#907=(SI_UNIT(.CENTI.,.METRE.)LENGTH_UNIT()NAMED_UNIT(*));";
    let cases = [
        ("FOOT", format!("#901=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(12.),#905);{inch}"), 304.8f64, ""),
        (
            "thou",
            format!("#901=(LENGTH_MEASURE_WITH_UNIT()MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E-3),#905));{inch}"),
            0.0254,
            "",
        ),
        (
            "two",
            "#901=MEASURE_WITH_UNIT(2,#904);#904=DERIVED_UNIT((#905));#905=DERIVED_UNIT_ELEMENT(#903,1.);".into(),
            2.0,
            "",
        ),
        ("INCH", "#901=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.54),#903);".into(), 2.54, "0.1000 times the usual"),
        ("INCH", String::new(), 25.4, "taken by its name"),
    ];
    for (name, records, size, warning) in cases {
        assert_reads(&in_unit(name, &records), CONE * size.powi(3), warning);
    }
}

#[test]
fn a_unit_without_a_size_is_refused() {
    let circle = "#901=MEASURE_WITH_UNIT(1.,#905);#905=(CONVERSION_BASED_UNIT('b',#901)LENGTH_UNIT()NAMED_UNIT(*));";
    for (records, cause) in [(circle, "through itself"), ("", "#901"), ("#901=MEASURE_WITH_UNIT(0.,#903);", "positive")]
    {
        assert_refused(read_as("a.step", in_unit("span", records).as_bytes()), &["units", cause]);
    }
}

#[test]
fn without_a_unit_of_angle_the_cones_tell_which_it_is() {
    let cone = plain("cone.step");
    let (label, _) = record(&cone, "PLANE_ANGLE_UNIT");
    let without = edited(&cone, &format!(",{label},"), ",");
    assert_reads(&without, CONE, "in radians");
    let in_degrees = |file: &str| edited(file, "0.3947911197", "22.619864948");
    assert_reads(&in_degrees(&without), CONE, "in degrees");
    // Degrees that are declared as radians leave the edges far off their face.
    assert_refused(read_as("a.step", edited(&cone, "0.3947911197", "0.6").as_bytes()), &["face 1"]);
}

#[test]
fn a_placement_that_scales_or_mirrors_is_refused_and_a_rigid_one_is_followed() {
    let cone = plain("cone.step");
    let (shape, line) = record(&cone, "ADVANCED_BREP_SHAPE");
    let context = line.rsplit(',').next().unwrap();
    let placed = |y: f64, scale: &str| {
        let records = format!(
            "#900=SHAPE_REPRESENTATION('',(#901),{context}#901=MAPPED_ITEM('',#902,#903);#902=REPRESENTATION_MAP(#11,{shape});
            #903=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,#905,#904,{scale},$);
            #904=CARTESIAN_POINT('',(0.,0.,100.));#905=DIRECTION('',(0.,{y:?},0.));"
        );
        let file = with_records(&edited(&cone, &format!(",{shape});"), ",#900);"), &records);
        read_as("a.step", file.as_bytes())
    };
    assert_near(placed(1.0, "$").unwrap().bounds.max.z, 112.0, 1e-12);
    assert_refused(placed(1.0, "2."), &["scaled by 2", "#903"]);
    assert_refused(placed(-1.0, "1."), &["mirrored", "#903"]);
}

#[test]
fn a_flawed_record_is_named_and_leaves_the_other_bodies_usable() {
    let file = plain("assembly.step");
    let whole = fixture("assembly.step");
    let (label, line) = record(&file, "=PLANE(");
    let flaws = [
        (String::new(), "is missing"),
        (line.replace(',', " "), "lacks a comma"),
        (format!("{label}=PLANE('',3.);"), "kernel cannot read"),
        (format!("{line}{label}=PLANE('other',#11);"), "defined twice"),
    ];
    for (flawed, cause) in flaws {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.step");
        fs::write(&path, edited(&file, line, &flawed)).unwrap();
        assert_refused(read(&path, &[]), &["body 1", label, cause]);
        let second = read(&path, &["2".into()]).unwrap();
        assert_eq!(second.bodies[0].name, whole.bodies[1].name);
        assert_near(total_volume(&second), super::volume(&whole.bodies[1].solid), 1e-12);
    }
}

#[test]
fn a_face_that_is_not_in_its_shell_leaves_the_body_open() {
    let file = plain("inches.step");
    let (face, _) = record(&file, "ADVANCED_FACE");
    assert_refused(read_as("a.step", edited(&file, &format!("({face},"), "(").as_bytes()), &["not closed", "faces"]);
}

#[test]
fn only_a_component_in_another_file_is_missed() {
    let empty = "#9000=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#5,#9001,$);#9001=PRODUCT_DEFINITION('','',#6,#9);";
    let file = with_records(&plain("cone.step"), empty);
    assert_reads(&file, CONE, "");
    let outside = "#9002=DOCUMENT_FILE('peg.step','',$,#9003,'',$);#9003=DOCUMENT_TYPE('geometry');";
    assert_reads(&with_records(&file, outside), CONE, "1 component whose faces are in other files");
}

#[test]
fn holes_that_cross_are_refused_and_holes_that_touch_are_not() {
    assert_refused(read(&path("fixtures/crossing_holes.step"), &[]), &["outlines of face", "cross each other"]);
    assert_near(total_volume(&read(&path("cases/tangent_hole.step"), &[]).unwrap()), 6000.0 - 180.0 * PI, 1e-6);
}

#[test]
fn the_kernel_confirms_a_volume_or_gives_its_own() {
    let part = fixture("cone.step");
    assert_eq!(other_volume(&part, 0, CONE, 0.0), None);
    assert_near(other_volume(&part, 0, 1.05 * CONE, 0.0).unwrap(), CONE, 1e-4);
}
