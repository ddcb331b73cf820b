//! Revolved faces that end on their axis, in each way that a file may have them.

use std::f64::consts::PI;

use super::files::{read_as, text};
use super::{assert_near, total_volume};
use crate::cad::step::Step;
use crate::geometry::exact::Surface;

/// The radius of the arc of every profile.
const RADIUS: f64 = 5.0;

/// A cap on the plane z = 0 whose profile is an arc about (`center`, 0), from that plane to the axis.
///
/// #1000 is the placement at the origin, #1010 the rim, #1020 and #1021 the vertices on the rim and at the pole, #1030
/// the profile's circle and #1031 its edge. The face has these bounds and this surface.
fn cap(center: f64, bounds: &str, surface: &str, more: &str) -> String {
    let rim = center + RADIUS;
    let pole = (RADIUS * RADIUS - center * center).sqrt();
    let records = format!(
        "#900=MANIFOLD_SOLID_BREP('',#901);#901=CLOSED_SHELL('',(#902,#903));
        #902=ADVANCED_FACE('',({bounds}),#904,.T.);#904={surface};
        #903=ADVANCED_FACE('',(#905),#906,.F.);#905=FACE_BOUND('',#1042,.F.);#906=PLANE('',#1000);
        #1000=AXIS2_PLACEMENT_3D('',#1001,#1002,#1003);#1001=CARTESIAN_POINT('',(0.,0.,0.));
        #1002=DIRECTION('',(0.,0.,1.));#1003=DIRECTION('',(1.,0.,0.));#1004=AXIS1_PLACEMENT('',#1001,#1002);
        #1010=EDGE_CURVE('',#1020,#1020,#1011,.T.);#1011=CIRCLE('',#1000,{rim:?});
        #1020=VERTEX_POINT('',#1022);#1022=CARTESIAN_POINT('',({rim:?},0.,0.));
        #1021=VERTEX_POINT('',#1023);#1023=CARTESIAN_POINT('',(0.,0.,{pole:?}));
        #1030=CIRCLE('',#1032,{RADIUS:?});#1031=EDGE_CURVE('',#1020,#1021,#1030,.T.);
        #1032=AXIS2_PLACEMENT_3D('',#1033,#1034,#1003);#1033=CARTESIAN_POINT('',({center:?},0.,0.));
        #1034=DIRECTION('',(0.,-1.,0.));
        #1040=ORIENTED_EDGE('',*,*,#1010,.T.);#1041=FACE_BOUND('',#1042,.T.);#1042=EDGE_LOOP('',(#1040));
        #1050=FACE_BOUND('',#1051,.T.);#1051=VERTEX_LOOP('',#1021);
        #1060=FACE_BOUND('',#1061,.T.);#1061=EDGE_LOOP('',(#1040,#1062,#1063));
        #1062=ORIENTED_EDGE('',*,*,#1031,.T.);#1063=ORIENTED_EDGE('',*,*,#1031,.F.);{more}"
    );
    text("cone.step").replace("(#11,#15)", "(#11,#900)").replace("DATA;", &format!("DATA;{records}"))
}

/// By Pappus, π ∫ (c + r cos t)² r cos t dt from the plane to the axis.
fn cap_volume(center: f64) -> f64 {
    let end = (-center / RADIUS).acos();
    let (sin, cos) = end.sin_cos();
    let terms =
        [center * center * sin, center * RADIUS * (end + sin * cos), RADIUS * RADIUS * (sin - sin.powi(3) / 3.0)];
    PI * RADIUS * terms.iter().sum::<f64>()
}

/// With a seam; with just the rim; and with the rim and a vertex at the pole.
const OUTLINES: [&str; 3] = ["#1060", "#1041", "#1041,#1050"];

fn assert_volumes(cases: impl IntoIterator<Item = (String, String, f64)>) {
    let fault = |(name, file, wanted): (String, String, f64)| {
        let found = read_as("cap.step", file.as_bytes()).map(|part| total_volume(&part));
        (!found.as_ref().is_ok_and(|found| (found / wanted - 1.0).abs() < 1e-6)).then(|| format!("{name}: {found:?}"))
    };
    assert_eq!(cases.into_iter().filter_map(fault).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_nose_or_a_dimple_is_read_with_or_without_a_seam() {
    let surfaces = [
        (-3.0, "SURFACE_OF_REVOLUTION('',#1030,#1004)"),
        (0.0, "SURFACE_OF_REVOLUTION('',#1030,#1004)"),
        (3.0, "SURFACE_OF_REVOLUTION('',#1030,#1004)"),
        (-3.0, "DEGENERATE_TOROIDAL_SURFACE('',#1000,3.,5.,.F.)"),
        (3.0, "DEGENERATE_TOROIDAL_SURFACE('',#1000,3.,5.,.T.)"),
        (-3.0, "TOROIDAL_SURFACE('',#1000,-3.,5.)"),
        (-3.0, "TOROIDAL_SURFACE('',#1000,3.,5.)"),
        (3.0, "TOROIDAL_SURFACE('',#1000,3.,5.)"),
    ];
    assert_volumes(surfaces.into_iter().flat_map(|(center, surface)| {
        OUTLINES.map(|bounds| {
            (format!("{center} {surface} {bounds}"), cap(center, bounds, surface, ""), cap_volume(center))
        })
    }));
}

#[test]
fn a_revolved_line_is_a_cone() {
    let line = "#1070=LINE('',#1022,#1071);#1071=VECTOR('',#1072,1.);#1072=DIRECTION('',(-2.,0.,4.));";
    assert_volumes(OUTLINES.map(|bounds| {
        let file = cap(-3.0, bounds, "SURFACE_OF_REVOLUTION('',#1070,#1004)", line);
        (bounds.into(), file.replace("#1021,#1030", "#1021,#1070"), PI * 16.0 / 3.0)
    }));
}

#[test]
fn a_whole_lemon_or_apple_needs_no_edge() {
    assert_volumes([(-3.0, "F"), (3.0, "T")].map(|(center, outer)| {
        let file = cap(center, "#1050", &format!("DEGENERATE_TOROIDAL_SURFACE('',#1000,3.,5.,.{outer}.)"), "");
        (outer.into(), file.replace("(#902,#903)", "(#902)"), 2.0 * cap_volume(center))
    }));
}

/// A quarter of a ball of radius 5 between the half planes toward x and y. Both its edges run from pole to pole.
fn wedge(seam: &str) -> String {
    let mut records = format!(
        "#900=MANIFOLD_SOLID_BREP('',#901);#901=CLOSED_SHELL('',(#902,#910,#920));
        #902=ADVANCED_FACE('',(#903),#905,.T.);#903=FACE_BOUND('',#904,.T.);#904=EDGE_LOOP('',(#906,#907));
        #905=SPHERICAL_SURFACE('',#908,5.);#908=AXIS2_PLACEMENT_3D('',#930,#931,#909);#909=DIRECTION('',({seam},0.));
        #906=ORIENTED_EDGE('',*,*,#915,.F.);#907=ORIENTED_EDGE('',*,*,#925,.T.);
        #930=CARTESIAN_POINT('',(0.,0.,0.));#931=DIRECTION('',(0.,0.,1.));
        #932=VERTEX_POINT('',#933);#933=CARTESIAN_POINT('',(0.,0.,-5.));
        #934=VERTEX_POINT('',#935);#935=CARTESIAN_POINT('',(0.,0.,5.));
        #936=EDGE_CURVE('',#932,#934,#937,.T.);#937=LINE('',#933,#938);#938=VECTOR('',#931,1.);
        #939=ORIENTED_EDGE('',*,*,#936,.F.);"
    );
    for (n, normal, sense) in [(91, "0.,-1.", "T"), (92, "1.,0.", "F")] {
        records += &format!(
            "#{n}0=ADVANCED_FACE('',(#{n}1),#{n}3,.{sense}.);#{n}1=FACE_BOUND('',#{n}2,.{sense}.);
            #{n}2=EDGE_LOOP('',(#{n}4,#939));#{n}3=PLANE('',#{n}7);#{n}4=ORIENTED_EDGE('',*,*,#{n}5,.T.);
            #{n}5=EDGE_CURVE('',#932,#934,#{n}6,.T.);#{n}6=CIRCLE('',#{n}7,5.);
            #{n}7=AXIS2_PLACEMENT_3D('',#930,#{n}8,#931);#{n}8=DIRECTION('',({normal},0.));"
        );
    }
    text("cone.step").replace("(#11,#15)", "(#11,#900)").replace("DATA;", &format!("DATA;{records}"))
}

#[test]
fn a_spherical_face_keeps_its_side_wherever_its_seam_lies() {
    for seam in ["1.,0.", "0.,1.", "-1.,0.", "1.,1."] {
        let mut step = Step::read(wedge(seam).as_bytes()).unwrap().unwrap();
        assert!(step.move_seams() && !step.move_seams());
        let [_, moved] = [wedge(seam), step.text()].map(|file| {
            let part = read_as("wedge.step", file.as_bytes()).unwrap();
            assert_near(total_volume(&part), PI * 125.0 / 3.0, 1e-5);
            part
        });
        let Surface::Torus { frame, .. } = &moved.bodies[0].solid.faces[0].surface else { panic!("no sphere") };
        assert!(frame.axes[0].x < 0.0 && frame.axes[0].y < 0.0);
    }
}
