//! The one place where bytes become text.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::error::{Fault, Notes, Parsed, ReadErrorKind, Shown};

/// Binary files that people may take for text, by their first bytes.
const SIGNATURES: [(&[u8], &str); 9] = [
    (b"\xD6\xFD\xB2\x7E", "a binary OpenFst file; convert it with fstprint"),
    (b"HFST\0", "a binary HFST file; convert it with hfst-fst2txt"),
    (b"LTTB\0", "a binary lttoolbox file; convert it with lt-print"),
    (b"\x1F\x8B", "compressed with gzip; unpack it (from foma, use `write att`)"),
    (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"),
    (b"\xD0\xCF\x11\xE0", "an Office document; save it as CSV or plain text"),
    (b"{\\rtf1", "rich text; save it as plain text"),
    (b"\xFF\xFE\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "UTF-32; save it as UTF-8"),
];

/// Decodes a file. The text has no byte-order mark, and its lines end in `\n` alone.
pub(in crate::format) fn decode(
    mut bytes: Vec<u8>,
    given: Option<&str>,
    notes: &mut Notes,
) -> Parsed<String> {
    if let Some((_, what)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(Fault::new(ReadErrorKind::Encoding, format!("this file is {what}")));
    }
    let given = given.map(|name| named(name.as_bytes())).transpose()?;
    let encoding = if let Some((encoding, length)) = Encoding::for_bom(&bytes) {
        bytes.drain(..length);
        encoding
    } else if let Some(encoding) = given {
        encoding
    } else if let Some(encoding) = unmarked_utf16(&bytes) {
        notes.warn(None, format_args!("no byte-order mark; assuming {}", encoding.name()));
        encoding
    } else {
        // A declaration that can be read as ASCII is wrong if it says UTF-16.
        declared_in_xml(&bytes).map(named).transpose()?.map_or(UTF_8, Encoding::output_encoding)
    };
    let text = match encoding == UTF_8 {
        true => String::from_utf8(bytes).map_err(|error| {
            invalid(UTF_8, &error.as_bytes()[..error.utf8_error().valid_up_to()])
        })?,
        false => transcode(&bytes, encoding)?,
    };
    Ok(plain_line_ends(text))
}

fn named(name: &[u8]) -> Parsed<&'static Encoding> {
    Encoding::for_label_no_replacement(name).ok_or_else(|| {
        let name = String::from_utf8_lossy(name);
        let cause = format!("unknown encoding {}; try utf-8 or windows-1252", Shown(&name));
        Fault::new(ReadErrorKind::Encoding, cause)
    })
}

fn invalid(encoding: &'static Encoding, before: &[u8]) -> Fault {
    let advice = "save it as UTF-8, or name its encoding, as in --encoding windows-1252";
    let cause = format!("the text is not valid {}; {advice}", encoding.name());
    Fault::new(ReadErrorKind::Encoding, cause).at(line_at(before, before.len()))
}

fn transcode(mut bytes: &[u8], encoding: &'static Encoding) -> Parsed<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    loop {
        text.reserve(bytes.len() / 2 + 16);
        let (result, read) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
        bytes = &bytes[read..];
        match result {
            DecoderResult::InputEmpty => return Ok(text),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => return Err(invalid(encoding, text.as_bytes())),
        }
    }
}

/// Recognizes UTF-16 by the zero bytes in its line ends and its ASCII.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(1 << 16)];
    let is_control = |unit: u16| unit < 0x20 && !matches!(unit, 9 | 10 | 13);
    let zeros = sample.iter().filter(|&&byte| byte == 0).count();
    let is_utf8_with_nuls = || {
        4 * zeros <= sample.len()
            && !sample.iter().any(|&byte| byte != 0 && is_control(byte.into()))
            && str::from_utf8(bytes).is_ok()
    };
    if zeros == 0 || is_utf8_with_nuls() {
        return None;
    }
    let fits = |unit: fn([u8; 2]) -> u16| {
        let units = || sample.as_chunks().0.iter().map(|&pair| unit(pair));
        !units().any(is_control)
            && (units().any(|unit| matches!(unit, 10 | 13)) || units().all(|unit| unit < 0x600))
    };
    let little = fits(u16::from_le_bytes).then_some(UTF_16LE);
    little.or_else(|| fits(u16::from_be_bytes).then_some(UTF_16BE))
}

fn declared_in_xml(bytes: &[u8]) -> Option<&[u8]> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    after.split(|byte| b"\"'".contains(byte)).nth(1)
}

/// Also drops the marks that joining files leaves at the starts of lines, and DOS's end of file.
fn plain_line_ends(mut text: String) -> String {
    if text.ends_with("\n\u{1A}") {
        text.pop();
    }
    if !text.contains('\r') && !text.contains('\u{FEFF}') {
        return text;
    }
    // A lone `\r` ends a line only where `\n` does not do that job.
    let is_mac = !text.trim_end().contains('\n');
    let mut plain = String::with_capacity(text.len());
    for line in text.split('\n') {
        let line = line.trim_start_matches('\u{FEFF}').trim_end_matches('\r');
        match is_mac {
            true => plain.push_str(&line.replace('\r', "\n")),
            false => plain.push_str(line),
        }
        plain.push('\n');
    }
    plain.pop();
    plain
}

/// The line, from 1, that holds this offset.
pub(in crate::format) fn line_at(text: impl AsRef<[u8]>, offset: usize) -> usize {
    let text = text.as_ref();
    1 + memchr::memchr_iter(b'\n', &text[..offset.min(text.len())]).count()
}

/// The lines that are not empty, with their numbers.
pub(in crate::format) fn numbered(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.split('\n')).filter(|(_, line)| !line.is_empty())
}

/// The lines that are neither blank nor a `#` or `//` comment, with their numbers.
pub(in crate::format) fn significant(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    numbered(text).filter(|(_, line)| {
        let line = line.trim_start();
        !(line.is_empty() || line.starts_with('#') || line.starts_with("//"))
    })
}
