//! The records of a STEP file as plain text, which can be looked up, changed and written out.

use std::fmt::Write;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::entity::{Entity, Id};

/// From here on the numbers are ours: for new records, and for labels that are too large for the kernel.
pub const FIRST_FOREIGN: Id = 1_000_000_000;

/// A file's records.
#[derive(Default)]
pub struct Exchange {
    header: String,
    /// What follows the `=` of each record, without spaces or comments.
    bodies: String,
    records: Vec<Record>,
    id_to_index: FxHashMap<Id, usize>,
    /// What is wrong with some records. Each completes the sentence "The record ...".
    damage: FxHashMap<Id, String>,
    references: Vec<Id>,
    /// The file's own label, if any, for each number from `FIRST_FOREIGN` on.
    labels: Vec<String>,
    /// Where each line after the first starts in the text without line breaks.
    line_starts: Vec<u32>,
}

struct Record {
    id: Id,
    body: Range<usize>,
    /// Where it starts in the text without line breaks.
    offset: usize,
}

impl Exchange {
    /// One with no records yet.
    pub fn new(line_starts: Vec<u32>) -> Self {
        Self { line_starts, ..Self::default() }
    }

    pub fn add_header(&mut self, entity: &str) {
        let _ = writeln!(self.header, "{entity};");
    }

    /// Adds a record of the file. A damaged one has as much of its body as could be read.
    pub fn insert(&mut self, id: Id, offset: usize, body: &str, damage: Option<String>) {
        if let Some(&index) = self.id_to_index.get(&id) {
            if self.bodies[self.records[index].body.clone()] != *body {
                self.mark_damaged(id, "is defined twice".into());
            }
            return;
        }
        self.id_to_index.insert(id, self.records.len());
        let body = self.keep(body);
        self.records.push(Record { id, body, offset });
        self.damage.extend(damage.map(|damage| (id, damage)));
    }

    pub fn note_reference(&mut self, id: Id) {
        self.references.push(id);
    }

    /// A number that no record has.
    pub fn foreign_id(&mut self, label: &str) -> Id {
        self.labels.push(label.into());
        FIRST_FOREIGN + self.labels.len() as Id - 1
    }

    /// Adds a record of ours.
    pub fn add(&mut self, body: &str) -> Id {
        let id = self.foreign_id("");
        self.insert(id, 0, body, None);
        id
    }

    /// Gives a record a new body, whether it was sound, damaged or missing.
    pub fn replace(&mut self, id: Id, body: &str) {
        self.damage.remove(&id);
        match self.id_to_index.get(&id) {
            Some(&index) => self.records[index].body = self.keep(body),
            None => self.insert(id, 0, body, None),
        }
    }

    /// Takes a record out of use.
    pub fn mark_damaged(&mut self, id: Id, damage: String) {
        self.damage.entry(id).or_insert(damage);
    }

    /// Whether every record is sound, and every one that is referred to is there.
    pub fn is_whole(&self) -> bool {
        self.damage.is_empty() && self.references.iter().all(|id| self.id_to_index.contains_key(id))
    }

    /// How many records are damaged.
    pub fn damaged_count(&self) -> usize {
        self.damage.len()
    }

    /// "record #7 (line 20), which ...", if it is damaged or missing.
    pub fn fault(&self, id: Id) -> Option<String> {
        let missing = (!self.id_to_index.contains_key(&id)).then_some("is missing");
        let damage = self.damage.get(&id).map(String::as_str).or(missing)?;
        Some(format!("{}, which {damage}", self.name(id)))
    }

    /// "record #7 (line 20)".
    pub fn name(&self, id: Id) -> String {
        let foreign = id.checked_sub(FIRST_FOREIGN).and_then(|index| self.labels.get(index as usize));
        let label = foreign.map_or(id.to_string(), |label| format!("{label:0>1.40}"));
        let line = self.id_to_index.get(&id).map(|&index| {
            let offset = self.records[index].offset;
            format!(" (line {})", 1 + self.line_starts.partition_point(|&start| start as usize <= offset))
        });
        format!("record #{label}{}", line.unwrap_or_default())
    }

    /// The text of a record, which is cut short if that is damaged.
    pub fn body(&self, id: Id) -> Option<&str> {
        Some(&self.bodies[self.records[*self.id_to_index.get(&id)?].body.clone()])
    }

    /// A sound record.
    pub fn entity(&self, id: Id) -> Option<Entity<'_>> {
        self.body(id).filter(|_| !self.damage.contains_key(&id)).map(Entity::parse)
    }

    /// The records, damaged ones too, that are of a wanted type or have a part of one.
    pub fn find(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<Id> {
        let matches = |record: &&Record| match self.bodies[record.body.clone()].split_once('(') {
            Some(("", _)) => self.entity(record.id).is_some_and(|entity| entity.types().any(&is_wanted)),
            Some((name, _)) => is_wanted(name),
            None => false,
        };
        self.records.iter().filter(matches).map(|record| record.id).collect()
    }

    /// The file, with one line for each sound record.
    pub fn write(&self) -> String {
        let mut text = String::with_capacity(self.header.len() + self.bodies.len() + 12 * self.records.len() + 80);
        let _ = write!(text, "ISO-10303-21;\nHEADER;\n{}ENDSEC;\nDATA;\n", self.header);
        for record in self.records.iter().filter(|record| !self.damage.contains_key(&record.id)) {
            let _ = writeln!(text, "#{}={};", record.id, &self.bodies[record.body.clone()]);
        }
        text + "ENDSEC;\nEND-ISO-10303-21;\n"
    }

    fn keep(&mut self, body: &str) -> Range<usize> {
        self.bodies.push_str(body);
        self.bodies.len() - body.len()..self.bodies.len()
    }
}
