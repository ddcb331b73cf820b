//! Unpacks gzip files and zip archives, which a `.stpZ` may both be.

use std::io::{Cursor, Read};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

/// The endings of CAD files.
const ENDINGS: [&str; 8] = ["step", "stp", "p21", "stpz", "iges", "igs", "brep", "brp"];

/// The content of a packed file, or other bytes as they are. An error completes "FILE cannot be read: ...".
pub fn unpack(bytes: Vec<u8>, limit: u64, warnings: &mut Vec<String>) -> Result<Vec<u8>, String> {
    let bytes = if bytes.starts_with(b"PK\x03\x04") { model_in_zip(&bytes, limit, warnings)? } else { bytes };
    if bytes.starts_with(&[0x1f, 0x8b]) { read_within(MultiGzDecoder::new(&bytes[..]), limit) } else { Ok(bytes) }
}

/// The first file that has the ending of a CAD file, or else the first of all.
fn model_in_zip(bytes: &[u8], limit: u64, warnings: &mut Vec<String>) -> Result<Vec<u8>, String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    // A Mac adds a hidden twin of each file.
    let is_file =
        |name: &&str| name.rsplit(['/', '\\']).next().is_some_and(|own| !own.is_empty() && !own.starts_with("._"));
    let has_ending =
        |name: &&str| name.rsplit_once('.').is_some_and(|(_, own)| ENDINGS.contains(&own.to_lowercase().as_str()));
    let files: Vec<&str> =
        (0..archive.len()).filter_map(|index| archive.name_for_index(index)).filter(is_file).collect();
    let models: Vec<&str> = files.iter().copied().filter(has_ending).collect();
    let name = models.first().or(files.first()).ok_or("it is a zip archive with no file in it")?.to_string();
    if models.len() > 1 {
        warnings.push(format!("The archive holds {} CAD files, and only {name:?} was read.", models.len()));
    }
    read_within(archive.by_name(&name).map_err(damaged)?, limit)
}

fn read_within(stream: impl Read, limit: u64) -> Result<Vec<u8>, String> {
    let mut unpacked = Vec::new();
    stream.take(limit + 1).read_to_end(&mut unpacked).map_err(damaged)?;
    if unpacked.len() as u64 > limit {
        return Err(format!("it unpacks to more than the limit of {} MiB", limit >> 20));
    }
    Ok(unpacked)
}

fn damaged(fault: impl std::fmt::Display) -> String {
    format!("it is truncated, damaged or encrypted, and cannot be unpacked ({fault})")
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::Compression;
    use flate2::write::GzEncoder;
    use zip::ZipWriter;
    use zip::write::SimpleFileOptions;

    use super::*;

    #[test]
    fn unpacking_stops_at_the_limit() {
        let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
        packer.write_all(&vec![b' '; 3 << 20]).unwrap();
        let packed = packer.finish().unwrap();
        let unpacked = |bytes: &[u8], limit| unpack(bytes.to_vec(), limit, &mut Vec::new());
        assert_eq!(unpacked(&packed, 3 << 20).unwrap().len(), 3 << 20);
        assert!(unpacked(&packed, 2 << 20).unwrap_err().contains("limit of 2 MiB"));
        assert!(unpacked(&packed[..packed.len() / 2], 3 << 20).unwrap_err().contains("truncated"));
    }

    #[test]
    fn a_zip_archive_gives_its_first_model() {
        let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
        writer.add_directory("part", SimpleFileOptions::default()).unwrap();
        for name in ["__MACOSX/part/._a.STP", "part/readme.txt", "part/a.STP", "part/b.step"] {
            writer.start_file(name, SimpleFileOptions::default()).unwrap();
            writer.write_all(name.as_bytes()).unwrap();
        }
        let mut warnings = Vec::new();
        assert_eq!(unpack(writer.finish().unwrap().into_inner(), 100, &mut warnings).unwrap(), b"part/a.STP");
        assert_eq!(warnings, ["The archive holds 2 CAD files, and only \"part/a.STP\" was read."]);
    }
}
