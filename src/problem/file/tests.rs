use super::*;
use crate::geometry::Vec3;
use crate::problem::{Analysis, Cells, Condition, Region, Selector};

const ELASTIC: &str = r##"# Träger
model = "part.step"
analysis = "elasticity"
bodies = [1, "lid"]

[grid]
cells = [4, 5, 6]
degree = 3
continuity = 1
box = { min = [0, 0, 0], max = ["1 in", 30, 30] }

[[refine]]
at = [1, 2, 3]
radius = "1 cm"
size = 0.5

[material]
name = "Steel"
young = "200 GPa"
poisson = 0.25

[load]
gravity = ["0 g", "0 g", "-1 g"]
temperature = { formula = "x", unit = "degF" }

[[boundary]]
faces = ["xmax", 7, { color = "#ff8000" }, { cylinder = { radius = 2.5 } }]
fixed = "xz"

[[boundary]]
faces = { near = [1, 2, 3] }
pressure = "100 N/mm²"

[[boundary]]
faces = "rest"
displacement = { y = "0.01*x" }

[[probe]]
name = "tip"
at = [10, 0, 5]
"##;

const HEAT: &str = r#"model = "part.step"
analysis = "heat"
[material]
conductivity = [["2 W/mK", "1 W/mK"], ["1 W/mK", "3 W/mK"]]
[[boundary]]
faces = "all"
convection = { coefficient = "10 W/(m^2*K)", ambient = "68 degF" }
"#;

fn complaint(text: &str) -> String {
    match Problem::parse(text, "p.toml") {
        Err(Error::Input(message)) => message,
        other => panic!("{other:?} from\n{text}"),
    }
}

#[test]
fn every_section_is_read_into_the_problem_system() {
    let problem = Problem::parse(ELASTIC, "p.toml").unwrap();
    let at = Vec3::new(18.0, 0.0, 0.0);
    assert_eq!((problem.analysis, &problem.bodies[..]), (Analysis::Elasticity, &["1".into(), "lid".into()][..]));
    assert_eq!((problem.grid.cells, problem.grid.degree), (Some(Cells::PerAxis([4, 5, 6])), Some(3)));
    assert_eq!(problem.grid.bounds.unwrap().max.x, 25.4);
    assert!(matches!(problem.refinements[0].region, Region::Ball { radius: 10.0, .. }));
    assert_eq!((problem.material.young, problem.material.poisson), (Some(2e5), Some(0.25)));
    assert!((problem.material.density.unwrap() - 7.85e-9).abs() < 1e-22);
    assert_eq!(problem.load.gravity.as_ref().unwrap()[2].constant(), Some(-9806.65));
    assert!((problem.load.temperature.as_ref().unwrap().at(&at).unwrap() - 10.0).abs() < 1e-13);
    let [held, pressed, moved] = &problem.boundaries[..] else { panic!() };
    assert_eq!(held.faces.to_string(), r##"["xmax", 7, { color = "#ff8000" }, { cylinder = { radius = 2.5 } }]"##);
    assert!(matches!(held.condition, Condition::Displacement([Some(_), None, Some(_)])));
    assert_eq!(pressed.faces, Selector::Near(Vec3::new(1.0, 2.0, 3.0)));
    assert!(matches!(&pressed.condition, Condition::Pressure(p) if p.constant() == Some(100.0)));
    assert!(matches!(&moved.condition, Condition::Displacement([None, Some(y), None]) if y.at(&at).unwrap() == 0.18));
    assert_eq!(problem.probes[0].at, Vec3::new(10.0, 0.0, 5.0));
}

#[test]
fn heat_takes_matrices_and_temperature_scales() {
    let problem = Problem::parse(HEAT, "p.toml").unwrap();
    let matrix = problem.material.diffusivity.unwrap().at(&Vec3::zeros()).unwrap();
    assert_eq!(matrix, nalgebra::Matrix3::new(2.0, 1.0, 0.0, 1.0, 3.0, 0.0, 0.0, 0.0, 1.0));
    let Condition::Convection { coefficient, ambient } = &problem.boundaries[0].condition else { panic!() };
    assert!(
        (coefficient.constant().unwrap() - 0.01).abs() < 1e-16 && (ambient.constant().unwrap() - 20.0).abs() < 1e-13
    );
}

#[test]
fn a_mapping_has_its_exact_jacobian() {
    let text = "model = 'a'\nanalysis = 'poisson'\n[mapping]\nx = 'u*cos(v)'\ny = 'u*sin(v)'";
    let mapping = Problem::parse(text, "p.toml").unwrap().mapping.unwrap();
    let (image, jacobian) = mapping.with_jacobian(&Vec3::new(2.0, 0.5, 3.0)).unwrap();
    assert!((image - Vec3::new(2.0 * 0.5f64.cos(), 2.0 * 0.5f64.sin(), 3.0)).norm() < 1e-15);
    assert!((jacobian.determinant() - 2.0).abs() < 1e-15 && jacobian.m12 < 0.0);
}

#[test]
fn an_error_shows_its_line_with_the_spot_marked() {
    assert_eq!(
        complaint(&ELASTIC.replace("young", "yuong")),
        "p.toml, line 19: unknown key `yuong` in `material`; did you mean `young`?\n  19 | yuong = \"200 GPa\"\n     | ^^^^^"
    );
    assert!(
        complaint(&ELASTIC.replace("0.01*x", "0.01*q")).ends_with("\"0.01*q\" }\n     |                            ^")
    );
    assert!(complaint(&ELASTIC.replace("0.25", "0.5")).ends_with("poisson = 0.5\n     |           ^^^"));
    assert!(complaint(&ELASTIC.replace("0.01*x", &"(".repeat(99_999))).len() < 500);
}

#[test]
fn slips_are_named() {
    for (text, old, new, cause) in [
        (ELASTIC, "0.25", "0,25", "decimal comma"),
        (ELASTIC, "radius = 2.5", "radius = 2,5", "decimal comma"),
        (ELASTIC, "[10, 0, 5]", "[10,5, 0, 5]", "decimal comma"),
        (ELASTIC, "\"200 GPa\"", "200 GPa", "goes in quotes"),
        (ELASTIC, "\"200 GPa\"", "“200 GPa”", "typographic quotes"),
        (ELASTIC, "\"200 GPa\"", "200", "needs a unit"),
        (ELASTIC, "200 GPa", "-200 GPa", "`young` must be positive"),
        (ELASTIC, "\"200 GPa\"", "{ formula = 'x', unit = 'GPa' }", "varies"),
        (ELASTIC, "0.25", "nan", "finite"),
        (ELASTIC, "Steel", "steal", "did you mean `steel`"),
        (ELASTIC, "name = \"Steel\"", "", "`density` is needed for gravity"),
        (ELASTIC, "\"elasticity\"", "\"elastic\"", "did you mean `elasticity`"),
        (ELASTIC, "\"elasticity\"", "\"heat\"", "no meaning"),
        (ELASTIC, "bodies", "modes = 3\nbodies", "only a modal"),
        (ELASTIC, "degree = 3", "degree = 1", "less than the degree"),
        (ELASTIC, "degree = 3", "degree = 5", "from 1 to 4"),
        (ELASTIC, "degree = 3", "exact = 'x'", "top of the file"),
        (ELASTIC, "degree = 3", "tolerance = 1", "0.01 asks for 1%"),
        (ELASTIC, "[4, 5, 6]", "99999999999", "from 1 to 10000"),
        (ELASTIC, "size = 0.5", "", "`size` is missing"),
        (ELASTIC, ", unit = \"degF\"", "", "needs a unit"),
        (ELASTIC, "\"xz\"", "\"xq\"", "axes to hold"),
        (ELASTIC, "fixed = \"xz\"", "fixed = true\nsliding = true", "cannot share"),
        (ELASTIC, "fixed = \"xz\"", "", "one of fixed"),
        (ELASTIC, "xmax", "xmx", "did you mean `xmax`"),
        (ELASTIC, "#ff8000", "red", "#rrggbb"),
        (ELASTIC, "[[probe]]", "[[probe]]\nname = 'tip'\nat = [0, 0, 0]\n[[probe]]", "two probes"),
        (ELASTIC, "[[probe]]", "[[probes]]", "did you mean `probe`"),
        (ELASTIC, "model = \"part.step\"", "", "`model` is missing"),
        (HEAT, "[\"1 W/mK\", \"3", "[\"0 W/mK\", \"3", "symmetric"),
        (HEAT, "3 W/mK", "0.1 W/mK", "positive definite"),
        (HEAT, "68 degF", "-1 K", "absolute zero"),
        (HEAT, "10 W", "-10 W", "negative"),
        (HEAT, "conductivity", "diffusivity", "heat needs `conductivity`"),
    ] {
        assert!(text.contains(old), "{old}");
        let message = complaint(&text.replacen(old, new, 1));
        assert!(message.contains(cause) && message.starts_with("p.toml"), "{new}: {message}");
    }
}

#[test]
fn any_way_of_saving_gives_the_same_text() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("part.step"), "").unwrap();
    let marked = format!("\u{feff}{}", ELASTIC.replace('\n', "\r\n"));
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    for (bytes, warnings) in [
        (marked.clone().into_bytes(), 0),
        (ELASTIC.replace('\n', "\r").into_bytes(), 0),
        (utf16(&marked, u16::to_le_bytes), 0),
        (utf16(&marked, u16::to_be_bytes), 0),
        (utf16(ELASTIC, u16::to_le_bytes), 0),
        (marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(), 0),
        (encoding_rs::WINDOWS_1252.encode(ELASTIC).0.into_owned(), 1),
        ([b"# Tr\xe4ger", &ELASTIC.as_bytes()["# Träger".len()..]].concat(), 1),
    ] {
        fs::write(folder.path().join("p.toml"), bytes).unwrap();
        let problem = Problem::read(folder.path().join("p.toml")).unwrap();
        assert_eq!((problem.text(), problem.warnings.len()), (Some(ELASTIC), warnings));
        assert_eq!(problem.model, folder.path().join("part.step"));
    }
}

#[test]
fn backslashes_in_the_model_separate_folders() {
    for (written, meant) in [
        (r#""parts\tube.step""#, "parts/tube.step"),
        (r#""..\Users\new.step""#, "../Users/new.step"),
        (r#""parts\\u1234.step""#, "parts/u1234.step"),
        (r#""3\" pipe.step""#, "3\" pipe.step"),
        (r"'parts\b.step'", "parts/b.step"),
        (r#""Tr\u00e4ger.step""#, "Träger.step"),
    ] {
        let problem = Problem::parse(&ELASTIC.replace("\"part.step\"", written), "p.toml").unwrap();
        assert_eq!(problem.model, Path::new(meant));
    }
}

#[test]
fn damaged_files_are_read_or_refused_without_a_panic() {
    let mut random = fastrand::Rng::with_seed(3);
    let refused = (0..3000).filter(|_| {
        let mut letters: Vec<char> = if random.bool() { ELASTIC } else { HEAT }.chars().collect();
        for _ in 0..random.usize(1..4) {
            let from = random.usize(..letters.len());
            let to = random.usize(..letters.len());
            if random.bool() { letters[to] = letters[from] } else { _ = letters.remove(to) }
        }
        matches!(Problem::parse(&String::from_iter(letters), "p.toml"), Err(Error::Input(_)))
    });
    assert!(refused.count() > 2000);
    assert!(complaint(&format!("a = {}", "[".repeat(99_999))).starts_with("p.toml, line 1"));
}
