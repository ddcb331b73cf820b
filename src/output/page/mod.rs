//! Pages that show a part in 3D. Each is one file that loads nothing else.

mod html;
mod panel;
mod picker;
mod report;
mod scene;

use std::io::{self, Write};

use html::{Html, text};
pub use picker::write_view;
pub use report::write_report;
use scene::Scene;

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

const REPORT_SCRIPT: &str = script!("marks.js", "legend.js", "report.js");
const PICKER_SCRIPT: &str = script!("picker.js");

/// Fills the slots of the template, in their order.
fn write_page(title: &str, panel: Html, scene: &Scene, script: &str, out: &mut dyn Write) -> io::Result<()> {
    let footer = text(concat!("Written by qfiga ", env!("CARGO_PKG_VERSION"))).within("footer");
    let panel = text(title).within("h1") + panel + footer;
    // With no "<" left in it, no name can end the script element that holds the JSON.
    let facts = scene.facts.to_string().replace('<', "\\u003c");
    let title = text(format!("{title} – qfiga"));
    let fillings = [title.as_str(), include_str!("page.css"), panel.as_str(), &facts, &scene.arrays, script, ""];
    for (template, filling) in include_str!("page.html").split("<!--slot-->").zip(fillings) {
        out.write_all(template.as_bytes())?;
        out.write_all(filling.as_bytes())?;
    }
    Ok(())
}
