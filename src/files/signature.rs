//! Tells kinds of file by their first bytes, so that a refusal can say what the file really is.

use super::image::is_picture;

const AS_CSV: &str = "save the sheet as CSV";
const AS_PNG: &str = "save it as PNG";
const UNPACK: &str = "unpack it first";

/// Each kind's signature, its name, and advice for the user.
const KINDS: [(&[u8], &str, &str); 12] = [
    (
        b"PK\x03\x04",
        "a ZIP archive, as Excel's and LibreOffice's documents are",
        "save the sheet as CSV, or unpack the archive",
    ),
    (b"\xD0\xCF\x11\xE0", "an Excel or Word document", AS_CSV),
    (b"%PDF-", "a PDF", "copy the text out of it"),
    (b"{\\rtf", "rich text", "save it as plain text"),
    (b"7z\xBC\xAF", "a 7-Zip archive", UNPACK),
    (b"Rar!\x1A", "a RAR archive", UNPACK),
    (b"\x1F\x8B\x08", "a gzip archive", UNPACK),
    (b"RIFF", "a WebP image, or sound or video", AS_PNG),
    (b"8BPS", "a Photoshop image", AS_PNG),
    (b"gimp xcf", "a GIMP image", AS_PNG),
    (b"II*\0", "a TIFF image", AS_PNG),
    (b"MM\0*", "a TIFF image", AS_PNG),
];

/// Names a file that is neither plain text nor a supported picture, and says how to convert it.
pub fn foreign_kind(bytes: &[u8]) -> Option<String> {
    let (_, name, advice) = KINDS.iter().find(|(start, ..)| bytes.starts_with(start))?;
    Some(format!("is {name}; {advice}"))
}

/// Explains why a file is not plain text, if its signature is a known one.
pub fn why_not_text(bytes: &[u8]) -> Option<String> {
    if is_picture(bytes) {
        return Some(
            "is a picture, where text is needed; a picture can be art, or be imported as a gradient".to_owned(),
        );
    }
    foreign_kind(bytes)
}
