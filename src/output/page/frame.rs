//! What both pages are made of, besides their panels.

use std::io;

use super::scene::Scene;

/// The scripts of both pages, followed by these.
macro_rules! script {
    ($($file:literal),*) => {
        concat!(
            include_str!("script/basics.js"),
            include_str!("script/scene.js"),
            include_str!("script/camera.js"),
            include_str!("script/renderer.js"),
            include_str!("script/pick.js"),
            include_str!("script/viewer.js"),
            include_str!("script/shapes.js"),
            include_str!("script/marks.js"),
            include_str!("script/explode.js"),
            include_str!("script/bodies.js"),
            include_str!("script/contacts.js"),
            $(include_str!(concat!("script/", $file))),*
        )
    };
}

pub const REPORT_SCRIPT: &str =
    script!("legend.js", "deformation.js", "pins.js", "section.js", "flight.js", "timeline.js", "report.js");
pub const PICKER_SCRIPT: &str = script!("picker.js");

/// The parts of `templates/page.html` that are not escaped, since they are our own markup and code.
pub struct Page {
    /// With no "<" left in it, no name can end the script element that holds this JSON.
    pub facts: String,
    pub arrays: String,
    pub script: &'static str,
}

impl Page {
    pub fn new(scene: &Scene, script: &'static str) -> io::Result<Self> {
        Ok(Self { facts: scene.facts.to_string().replace('<', "\\u003c"), arrays: scene.arrays()?, script })
    }

    pub fn style(&self) -> &'static str {
        include_str!("page.css")
    }
}
