//! Reads STEP before the kernel does, and hands it a file that it cannot misread.

mod entity;
mod exchange;
mod integrity;
mod placements;
mod poles;
mod scan;
mod shapes;
mod spheres;
mod stand_ins;
mod text;
mod tokens;
mod units;

use exchange::Exchange;
pub use stand_ins::StandIns;

/// A STEP file in plain form.
pub struct Step {
    exchange: Exchange,
    /// The bodies that cannot be read.
    pub stand_ins: StandIns,
    /// A sentence for each repair or doubt.
    pub warnings: Vec<String>,
}

impl Step {
    /// Reads some bytes, if they are STEP. An error completes the sentence "FILE cannot be read: ...".
    pub fn read(bytes: &[u8]) -> Option<Result<Self, String>> {
        let (text, line_starts) = text::unwrapped(bytes);
        let start = scan::start(&text)?;
        Some(scan::scan(&text, start, Exchange::new(line_starts)).and_then(Self::mend))
    }

    fn mend(mut exchange: Exchange) -> Result<Self, String> {
        let mut stand_ins = StandIns::default();
        let mut warnings = Vec::new();
        integrity::replace_flawed_solids(&mut exchange, &mut stand_ins);
        integrity::check_assembly(&exchange)?;
        placements::settle(&mut exchange, &mut stand_ins)?;
        units::settle(&mut exchange, &mut warnings)?;
        poles::trim_profiles(&mut exchange);
        Ok(Self { exchange, stand_ins, warnings })
    }

    /// The text for the kernel.
    pub fn text(&self) -> String {
        self.exchange.write()
    }

    /// Takes out of use the records that the kernel could not read, each with its reason. Tells whether a solid needed
    /// one, so that the file must be read again.
    pub fn drop_records(&mut self, misread: impl IntoIterator<Item = (u32, String)>) -> Result<bool, String> {
        let before = self.stand_ins.flaws().len();
        for (id, reason) in misread {
            self.exchange.mark_damaged(id, format!("the CAD kernel cannot read ({reason})"));
        }
        integrity::replace_flawed_solids(&mut self.exchange, &mut self.stand_ins);
        integrity::check_assembly(&self.exchange)?;
        Ok(self.stand_ins.flaws().len() > before)
    }

    /// Moves the seams of spheres off the faces that reach a pole. Tells whether that changed the file.
    pub fn move_seams(&mut self) -> bool {
        spheres::move_seams(&mut self.exchange)
    }

    /// How many records are damaged, if the file has no solids. What a solid needs is known, and what loose faces do is not.
    pub fn doubtful_records(&self) -> usize {
        let is_doubtful = !self.exchange.is_whole() && self.exchange.find(shapes::is_solid).is_empty();
        if is_doubtful { self.exchange.damaged_count().max(1) } else { 0 }
    }
}
