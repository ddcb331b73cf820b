//! Units, names, flaws, and files that are saved oddly or are no CAD files at all.

use std::f64::consts::PI;
use std::fs;
use std::io::Write;

use super::{assert_near, fixture, path, total_volume};
use crate::cad::read;
use crate::geometry::Part;
use crate::{Error, Result};

/// The volume of the box that the flawed fixtures are made from.
const BRICK: f64 = 6000.0;

fn bytes(name: &str) -> Vec<u8> {
    fs::read(path("fixtures").join(name)).unwrap()
}

pub fn text(name: &str) -> String {
    String::from_utf8(bytes(name)).unwrap()
}

pub fn read_as(name: &str, content: &[u8]) -> Result<Part> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    read(&folder.path().join(name), &[])
}

#[track_caller]
pub fn assert_refused(outcome: Result<Part>, words: &[&str]) {
    match outcome {
        Err(Error::Input(message)) => assert!(words.iter().all(|word| message.contains(word)), "{message}"),
        other => panic!("not refused for {words:?}: {:?}", other.map(|part| part.warnings)),
    }
}

#[test]
fn lengths_come_in_mm() {
    let inches = fixture("inches.step");
    let centimetres = fixture("peg.igs");
    assert_eq!((inches.unit.as_str(), centimetres.unit.as_str()), ("in", "cm"));
    assert_near(total_volume(&inches), BRICK, 1e-9);
    assert_near(total_volume(&centimetres), 90.0 * PI, 1e-6);
    let metres = read_as("m.step", text("void.step").replace(".MILLI.", "$").as_bytes()).unwrap();
    assert_eq!((metres.unit.as_str(), metres.bounds.max.z), ("m", 30_000.0));
}

#[test]
fn faces_have_their_names_and_colors_in_any_encoding() {
    let original = text("inches.step");
    let name = "Träger 底面";
    assert!(original.contains(name));
    let escaped = original.replace(name, r"Tr\X\E4ger \X2\5E959762\X0\");
    let quoted = original.replace(name, "the ''top'', /* (1) */");
    let japanese = original.replace(name, "表の底面");
    let variants = [
        (original.as_bytes(), name),
        (escaped.as_bytes(), name),
        (quoted.as_bytes(), "the 'top', /* (1) */"),
        (&encoding_rs::SHIFT_JIS.encode(&japanese).0, "表の底面"),
    ];
    for (content, name) in variants {
        let part = read_as("named.step", content).unwrap();
        let marked = part.faces.iter().filter(|face| face.name.is_some() || face.color.is_some());
        let marked: Vec<_> = marked.map(|face| (face.name.as_deref(), face.color)).collect();
        assert_eq!(marked, [(Some(name), Some([0x33, 0x66, 0x99]))]);
    }
}

#[test]
fn flaws_are_mended_with_a_warning() {
    let cases = [
        ("shell.step", "does not mark", 1e-12),
        ("unsewn.step", "sewn", 1e-4),
        ("flipped.brep", "Turned 1 face", 1e-12),
        ("stray.step", "Left out 1 face and 1 curve", 1e-12),
    ];
    for (name, words, accuracy) in cases {
        let part = fixture(name);
        assert_near(total_volume(&part), BRICK, accuracy);
        assert!(part.warnings[0].contains(words), "{name}: {:?}", part.warnings);
    }
    for name in ["flipped.step", "inside_out.step"] {
        assert_near(total_volume(&fixture(name)), BRICK, 1e-12);
    }
}

#[test]
fn an_open_body_is_refused_with_its_faces_and_gap_unless_it_is_left_out() {
    assert_refused(read(&path("fixtures/gap.step"), &[]), &["gap.step", "0.5 mm", "faces 1, 2, 3, 4, 6"]);
    let two_bodies = path("fixtures/one_body_open.step");
    assert_refused(read(&two_bodies, &[]), &["body 2", "faces 7, 8, 9, 10"]);
    assert_near(total_volume(&read(&two_bodies, &["1".into()]).unwrap()), 1000.0, 1e-12);
}

#[test]
fn the_way_a_file_was_saved_does_not_matter() {
    let step = text("cone.step");
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(step.as_bytes()).unwrap();
    let wide = format!("\u{feff}{step}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let variants: [(&str, Vec<u8>, f64); 8] = [
        ("Träger (v2) 部品.STP", format!("\u{feff}{step}").into(), 100.0 * PI),
        ("lines.step", step.replace('\n', "\r\n").into(), 100.0 * PI),
        ("comments.step", step.replace(" = ", "/* it's (a) #1; */ =\n\t").into(), 100.0 * PI),
        ("padded.step", step.replace("DATA;", "\0DATA;").into(), 100.0 * PI),
        ("wide.step", wide, 100.0 * PI),
        ("packed.stpZ", packer.finish().unwrap(), 100.0 * PI),
        ("部品.IGES", text("peg.igs").replace('\n', "\r\n").into(), 90.0 * PI),
        ("lines.BREP", text("flipped.brep").replace('\n', "\r\n").into(), BRICK),
    ];
    for (name, content, wanted) in variants {
        assert_near(total_volume(&read_as(name, &content).unwrap()), wanted, 1e-6);
    }
}

#[test]
fn what_is_no_whole_cad_file_is_refused_by_name() {
    assert_refused(read(&path("nothing.step"), &[]), &["nothing.step", "no such file"]);
    assert_refused(read(&path("fixtures"), &[]), &["fixtures", "not a file"]);
    assert_refused(read_as("a.step", b" \n"), &["a.step", "empty"]);
    assert_refused(read_as("b.step", b"solid mesh\nendsolid\n"), &["b.step", "not a STEP"]);
    let hollow = b"ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\nENDSEC;\nEND-ISO-10303-21;\n";
    assert_refused(read_as("c.step", hollow), &["c.step"]);
    for name in ["cone.step", "peg.igs", "flipped.brep", "mirrored.brep"] {
        let whole = bytes(name);
        for tenths in [2, 5, 9] {
            assert_refused(read_as(name, &whole[..whole.len() * tenths / 10]), &[name, "truncated"]);
        }
    }
    let huge = tempfile::NamedTempFile::new().unwrap();
    huge.as_file().set_len(2 << 30).unwrap();
    assert_refused(read(huge.path(), &[]), &["limit of 1024 MiB"]);
}

#[test]
fn a_file_that_lost_a_record_is_refused_or_unharmed() {
    let step = text("void.step");
    let mut random = fastrand::Rng::with_seed(7);
    let records: Vec<&str> = step.split_inclusive(";\n").collect();
    for _ in 0..60 {
        let lost = random.usize(..records.len());
        let rest = [&records[..lost], &records[lost + 1..]].concat().concat();
        match read_as("torn.step", rest.as_bytes()) {
            Ok(part) => assert_near(total_volume(&part), BRICK - 48.0, 1e-9),
            refusal => assert_refused(refusal, &["torn.step"]),
        }
    }
}
