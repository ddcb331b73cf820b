//! What both pages are made of, besides their panels.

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
            $(include_str!(concat!("script/", $file))),*
        )
    };
}

pub const REPORT_SCRIPT: &str = script!("marks.js", "legend.js", "report.js");
pub const PICKER_SCRIPT: &str = script!("picker.js");

/// The parts of `templates/page.html` that are not escaped, since they are our own markup and code.
pub struct Page {
    pub scene: Scene,
    pub script: &'static str,
}

impl Page {
    pub fn style(&self) -> &'static str {
        include_str!("page.css")
    }

    /// With no "<" left in it, no name can end the script element that holds the JSON.
    pub fn facts(&self) -> String {
        self.scene.facts.to_string().replace('<', "\\u003c")
    }
}
