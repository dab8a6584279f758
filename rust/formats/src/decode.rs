//! Turns a file's bytes into plain text, whatever its compression, encoding and line ends.
//!
//! The bytes decide, not the name: a browser may unpack a download and leave it called `.gz`.

use std::io::{self, BufReader, Read};

use arcwise_core::base::{Budget, Stopped};
use flate2::bufread::MultiGzDecoder;
use lzma_rust2::{LzmaReader, XzReader};

/// Bytes read between two looks at the budget.
const CHUNK: u64 = 1 << 18;
/// An LZMA header, the longest that is looked at.
const HEADER: u64 = 13;
/// The strongest preset needs 64 MiB.
const LZMA_MEMORY_KIB: u32 = 1 << 20;

#[derive(Debug)]
pub enum DecodeError {
    Io(io::Error),
    Refused(String),
    Stopped,
}

impl From<Stopped> for DecodeError {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// The text in `input`, with `\n` between lines. `size` is the input's length if known, else 0.
/// More than `limit` bytes, once decompressed, are refused.
pub fn text(
    mut input: impl Read,
    size: u64,
    limit: usize,
    budget: &mut Budget,
) -> Result<String, DecodeError> {
    if size > limit as u64 {
        return Err(too_large(limit));
    }
    let mut header = Vec::new();
    input.by_ref().take(HEADER).read_to_end(&mut header).map_err(DecodeError::Io)?;
    let input = BufReader::new(header.as_slice().chain(input));
    budget.reserve(size as usize)?;
    let mut bytes = Vec::with_capacity(size as usize);
    let mut fill = |reader: &mut dyn Read| read_all(reader, &mut bytes, limit, budget);
    match header[..] {
        [0x1f, 0x8b, ..] => unpacked("gzip", fill(&mut MultiGzDecoder::new(input))),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            unpacked("xz", fill(&mut XzReader::new(input, true)))
        }
        // LZMA has no mark. These are its usual settings, or a size given as unknown.
        [0x5d, 0, ..] | [_, _, _, _, _, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff] => {
            let reader = LzmaReader::new_mem_limit(input, LZMA_MEMORY_KIB, None);
            unpacked("LZMA", reader.map_err(DecodeError::Io).and_then(|mut lzma| fill(&mut lzma)))
        }
        [b'B', b'Z', b'h', ..] => Err(unsupported("bzip2")),
        [b'P', b'K', 3, 4, ..] => Err(unsupported("zip")),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => Err(unsupported("zstd")),
        _ => fill(&mut { input }),
    }?;
    if !bytes.is_ascii() || bytes.contains(&0) || bytes.contains(&b'\r') {
        // It will be copied.
        budget.reserve(2 * bytes.len())?;
    }
    Ok(tidy(characters(bytes)?))
}

fn read_all(
    reader: &mut dyn Read,
    bytes: &mut Vec<u8>,
    limit: usize,
    budget: &mut Budget,
) -> Result<(), DecodeError> {
    loop {
        let count = reader.take(CHUNK).read_to_end(bytes).map_err(DecodeError::Io)?;
        if bytes.len() > limit {
            return Err(too_large(limit));
        } else if count == 0 {
            return Ok(());
        }
        budget.spend(count)?;
    }
}

/// Blames the data for any error that does not come from the system.
fn unpacked(compression: &str, outcome: Result<(), DecodeError>) -> Result<(), DecodeError> {
    outcome.map_err(|error| match error {
        DecodeError::Io(error) if error.raw_os_error().is_none() => DecodeError::Refused(format!(
            "the {compression} data is damaged or cut short ({error})"
        )),
        other => other,
    })
}

fn too_large(limit: usize) -> DecodeError {
    DecodeError::Refused(format!("the text is longer than the limit of {limit} bytes"))
}

fn unsupported(compression: &str) -> DecodeError {
    DecodeError::Refused(format!(
        "this is a {compression} file; unpack it first, as only gzip, xz and LZMA are read directly"
    ))
}

/// Every format starts with an ASCII character, so zero bytes give away a wide encoding even
/// without a byte-order mark.
fn characters(bytes: Vec<u8>) -> Result<String, DecodeError> {
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(&bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => Ok(String::from_utf8(bytes).unwrap_or_else(|error| with_latin1(error.as_bytes()))),
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (pairs, rest) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>();
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| misencoded("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, DecodeError> {
    let (quads, rest) = bytes.as_chunks();
    let text: Option<_> = quads.iter().map(|&quad| char::from_u32(unit(quad))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| misencoded("UTF-32"))
}

fn misencoded(encoding: &str) -> DecodeError {
    DecodeError::Refused(format!("the file starts as {encoding} text but does not go on as such"))
}

/// UTF-8 where it is valid, and Latin-1 elsewhere. The formats' syntax is ASCII, so a wrong guess
/// at the code page only garbles a comment.
fn with_latin1(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}

/// Drops byte-order marks and the end-of-file mark of DOS, and ends each line with `\n`.
fn tidy(mut text: String) -> String {
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    text.truncate(text.trim_end_matches('\x1a').len());
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn decoded(bytes: &[u8], limit: usize) -> Result<String, DecodeError> {
        text(bytes, 0, limit, &mut Budget::default())
    }

    #[test]
    fn the_limit_counts_decompressed_bytes() {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(&[b' '; 10_000]).unwrap();
        let packed = packer.finish().unwrap();
        assert_eq!(decoded(&packed, 10_000).unwrap().len(), 10_000);
        assert!(matches!(decoded(&packed, 9_999), Err(DecodeError::Refused(_))));
    }

    #[test]
    fn an_endless_input_is_refused() {
        let outcome = text(io::repeat(b' '), 0, 1 << 20, &mut Budget::default());
        assert!(matches!(outcome, Err(DecodeError::Refused(_))));
    }

    #[test]
    fn encodings_may_mix_and_line_ends_too() {
        assert_eq!(decoded(b"\xef\xbb\xbfa\xe9\r\n\xc3\xa9\rb\n\x1a", 99).unwrap(), "aé\né\nb\n");
    }
}
