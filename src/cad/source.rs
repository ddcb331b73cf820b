//! A CAD file's bytes: unpacked, recognised by their content, and checked for completeness.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use encoding_rs::Encoding;

use super::archive::unpack;
use super::shape::Shape;
use super::step::Step;

/// The largest file that is read, packed or unpacked. The kernel needs about ten times as much memory.
const LARGEST: u64 = 1 << 30;

/// The content of a CAD file, or what stands in for one.
pub enum Source {
    Step(Box<Step>),
    Iges(Vec<u8>),
    Brep { bytes: Vec<u8>, binary: bool },
    Shape(Arc<Shape>),
}

impl Source {
    /// Loads a file. An error completes the sentence "FILE cannot be read: ...".
    pub fn load(path: &Path, warnings: &mut Vec<String>) -> Result<Self, String> {
        let explain = |fault: io::Error| match fault.kind() {
            io::ErrorKind::NotFound => "there is no such file".into(),
            _ => fault.to_string(),
        };
        // Asked before opening, which would block on a named pipe.
        let metadata = path.metadata().map_err(explain)?;
        if !metadata.is_file() {
            return Err("it is not a file".into());
        }
        if metadata.len() > LARGEST {
            return Err(format!("it is larger than the limit of {} MiB", LARGEST >> 20));
        }
        let mut bytes = Vec::with_capacity(metadata.len() as usize);
        File::open(path).and_then(|file| file.take(LARGEST).read_to_end(&mut bytes)).map_err(explain)?;
        Self::recognise(unpack(bytes, LARGEST, warnings)?)
    }

    /// Tells the format of some bytes, and reads them as far as is done without the kernel.
    pub fn recognise(mut bytes: Vec<u8>) -> Result<Self, String> {
        if let Some((encoding, mark)) = Encoding::for_bom(&bytes) {
            bytes.drain(..mark);
            if encoding != encoding_rs::UTF_8 {
                bytes = encoding.decode_without_bom_handling(&bytes).0.into_owned().into_bytes();
            }
        }
        let head = &bytes[..bytes.len().min(1 << 14)];
        if bytes.trim_ascii().is_empty() {
            Err("it is empty".into())
        } else if is_iges_record(head, b'S') || is_iges_record(head, b'G') {
            let ends = bytes.rchunks(1024).next().is_some_and(|tail| tail.windows(80).any(is_iges_terminator));
            ends.then_some(Self::Iges(bytes)).ok_or("it is truncated: its last record is missing".into())
        } else if let Some(step) = Step::read(&bytes) {
            Ok(Self::Step(Box::new(step?)))
        } else if find(head, b"Open CASCADE Topology V").is_some() {
            Ok(Self::Brep { bytes, binary: true })
        } else if find(head, b"CASCADE Topology V").is_some() {
            bytes.retain(|&byte| byte != b'\r');
            bytes.push(b'\n');
            Ok(Self::Brep { bytes, binary: false })
        } else {
            Err("it is not a STEP, IGES or .brep file; export the part from the CAD system as STEP".into())
        }
    }
}

fn find(bytes: &[u8], word: &[u8]) -> Option<usize> {
    bytes.windows(word.len()).position(|window| window.eq_ignore_ascii_case(word))
}

/// Whether the bytes start with an 80-column record of a section.
fn is_iges_record(bytes: &[u8], section: u8) -> bool {
    let numbered = |number: &[u8]| number.iter().all(|byte| b" 0123456789".contains(byte)) && number[6] != b' ';
    bytes.len() >= 80 && bytes[72] == section && numbered(&bytes[73..80])
}

fn is_iges_terminator(record: &[u8]) -> bool {
    record[0] == b'S' && is_iges_record(record, b'T')
}
