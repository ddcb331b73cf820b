//! A CAD file's bytes: unpacked, recognised by their content, and checked for completeness.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};
use flate2::read::{DeflateDecoder, MultiGzDecoder};

/// The largest file that is read, packed or unpacked. The kernel needs about ten times as much memory.
const LARGEST: u64 = 1 << 30;

/// A format that the kernel reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Step,
    Iges,
    Brep,
    BinaryBrep,
}

/// The content of a CAD file. STEP is in UTF-8.
pub struct Source {
    pub format: Format,
    pub bytes: Vec<u8>,
}

impl Source {
    /// Loads a file. An error completes the sentence "FILE cannot be read: ...".
    pub fn load(path: &Path) -> Result<Self, String> {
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
        Self::recognise(unpack(bytes, LARGEST)?)
    }

    fn recognise(mut bytes: Vec<u8>) -> Result<Self, String> {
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
            ends.then_some(Self { format: Format::Iges, bytes })
                .ok_or("it is truncated: its last record is missing".into())
        } else if let Some(start) = find(head, b"ISO-10303-21") {
            let last = bytes.windows(STEP_END.len()).rposition(|window| window.eq_ignore_ascii_case(STEP_END));
            let last = last.filter(|&last| last > start).ok_or("it is truncated: END-ISO-10303-21 is missing")?;
            // Signatures and padding after the end would only upset the parser.
            bytes.truncate(last + STEP_END.len());
            bytes.extend(b";\n");
            bytes.drain(..start);
            Ok(Self { format: Format::Step, bytes: into_utf8(bytes) })
        } else if find(head, b"Open CASCADE Topology V").is_some() {
            Ok(Self { format: Format::BinaryBrep, bytes })
        } else if find(head, b"CASCADE Topology V").is_some() {
            bytes.retain(|&byte| byte != b'\r');
            bytes.push(b'\n');
            Ok(Self { format: Format::Brep, bytes })
        } else {
            Err("it is not a STEP, IGES or .brep file; export the part from the CAD system as STEP".into())
        }
    }
}

const STEP_END: &[u8] = b"END-ISO-10303-21";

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

/// The content of a gzip file or of a zip archive's first file, which `.stpZ` may both be; other bytes as they are.
fn unpack(bytes: Vec<u8>, limit: u64) -> Result<Vec<u8>, String> {
    let stream: Box<dyn Read> = match bytes[..] {
        [0x1f, 0x8b, ..] => Box::new(MultiGzDecoder::new(&bytes[..])),
        [b'P', b'K', 3, 4, ..] => {
            first_in_zip(&bytes).ok_or("it is a zip archive of a kind that cannot be unpacked")?
        }
        _ => return Ok(bytes),
    };
    let mut unpacked = Vec::new();
    let outcome = stream.take(limit + 1).read_to_end(&mut unpacked);
    outcome.map_err(|fault| format!("it is truncated or damaged, and cannot be unpacked ({fault})"))?;
    if unpacked.len() as u64 > limit {
        return Err(format!("it unpacks to more than the limit of {} MiB", limit >> 20));
    }
    Ok(unpacked)
}

fn first_in_zip(archive: &[u8]) -> Option<Box<dyn Read + '_>> {
    let header = archive.get(..30)?;
    let short = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
    let data = archive.get(30 + short(26) + short(28)..)?;
    match short(8) {
        0 => Some(Box::new(data.get(..short(18) | short(20) << 16)?)),
        8 => Some(Box::new(DeflateDecoder::new(data))),
        _ => None,
    }
}

/// Recodes STEP whose names are in a legacy code page. That has to precede parsing, since in Shift JIS and GBK the
/// second byte of a character may be a backslash.
fn into_utf8(bytes: Vec<u8>) -> Vec<u8> {
    if std::str::from_utf8(&bytes).is_ok() {
        return bytes;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut foreign = 0;
    for name in bytes.split(|&byte| byte == b'\'').filter(|name| !name.is_ascii()).take(1000) {
        foreign = foreign.max(name.split(u8::is_ascii).map(<[u8]>::len).max().unwrap_or(0));
        detector.feed(name, false);
        detector.feed(b" ", false);
    }
    // Lone accented letters are too little evidence for the detector, and nearly always Western.
    let encoding = if foreign > 1 { detector.guess(None, Utf8Detection::Deny) } else { WINDOWS_1252 };
    encoding.decode_without_bom_handling(&bytes).0.into_owned().into_bytes()
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::Compression;
    use flate2::write::{DeflateEncoder, GzEncoder};

    use super::*;

    #[test]
    fn unpacking_stops_at_the_limit() {
        let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
        packer.write_all(&vec![b' '; 3 << 20]).unwrap();
        let packed = packer.finish().unwrap();
        assert_eq!(unpack(packed.clone(), 3 << 20).unwrap().len(), 3 << 20);
        assert!(unpack(packed.clone(), 2 << 20).unwrap_err().contains("limit of 2 MiB"));
        assert!(unpack(packed[..packed.len() / 2].to_vec(), 3 << 20).unwrap_err().contains("truncated"));
    }

    #[test]
    fn a_zip_archive_gives_its_first_file() {
        let mut header = b"PK\x03\x04".to_vec();
        header.resize(30, 0);
        (header[8], header[26]) = (8, 5);
        let mut packer = DeflateEncoder::new([&header[..], b"a.stp"].concat(), Compression::fast());
        packer.write_all(b"content").unwrap();
        assert_eq!(unpack(packer.finish().unwrap(), 100).unwrap(), b"content");
    }

    #[test]
    fn legacy_code_pages_become_utf8() {
        let samples = [
            (WINDOWS_1252, "Träger"),
            (WINDOWS_1252, "Größe"),
            (encoding_rs::SHIFT_JIS, "表面のソリッド"),
            (encoding_rs::WINDOWS_1251, "Кронштейн"),
            (encoding_rs::GBK, "固定支架底面"),
        ];
        for (encoding, name) in samples {
            let text = format!("#1=PRODUCT('{name}','');");
            assert_eq!(String::from_utf8(into_utf8(encoding.encode(&text).0.into_owned())).unwrap(), text);
        }
    }
}
