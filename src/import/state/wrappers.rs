//! Identifies a state by its signature, and removes its containers and compression.

use std::io::Read;

use flate2::read::{GzDecoder, ZlibDecoder};

use super::fields::{ByteReader, damaged};
use crate::files::{self, Error, Result};

/// Ten times the size of the largest real state.
pub const MAX_STATE_BYTES: usize = 16 << 20;
const MAX_WRAPPERS: usize = 4;
/// Real chunks hold 128 KiB. The count is limited because even an empty chunk takes time to decode.
const MAX_CHUNKS: usize = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Emulator {
    Snes9x,
    Mesen,
    Mgba,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A state with no wrapper.
    Bare(Emulator),
    Gzip,
    /// RetroArch's compression.
    Rzip,
    /// RetroArch's container.
    Rastate,
    Png,
    /// A state that cannot be opened, with the name of its emulator.
    Unsupported(&'static str),
}

const SIGNATURES: [(&[u8], Kind); 12] = [
    (b"#!s9xsnp:", Kind::Bare(Emulator::Snes9x)),
    (b"\x1F\x8B\x08", Kind::Gzip),
    (b"#RZIPv", Kind::Rzip),
    (b"RASTATE", Kind::Rastate),
    (b"\x89PNG\r\n\x1A\n", Kind::Png),
    (b"#!snes9x:", Kind::Unsupported("Snes9x before 1.52")),
    (b"ZSNES Save State", Kind::Unsupported("ZSNES")),
    (b"BST1", Kind::Unsupported("bsnes, higan or ares")),
    (b"DeSmuME SState", Kind::Unsupported("DeSmuME")),
    (b"MELN", Kind::Unsupported("melonDS")),
    (b"FCSX", Kind::Unsupported("FCEUX")),
    (b"MST\x00", Kind::Unsupported("the first Mesen")),
];

impl Kind {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [b'M', b'S', b'S', _, _, _, 0, ..] => Some(Self::Bare(Emulator::Mesen)),
            [1..32, 0, 0, 1, ..] => Some(Self::Bare(Emulator::Mgba)),
            [1..32, 0, 0x40, 0, ..] => Some(Self::Unsupported("mGBA's Game Boy")),
            _ => SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)).map(|&(_, kind)| kind),
        }
    }
}

/// Removes every wrapper, and returns the bare state with the emulator that wrote it.
pub fn unpack(mut bytes: Vec<u8>) -> Result<(Emulator, Vec<u8>)> {
    for _ in 0..=MAX_WRAPPERS {
        bytes = match Kind::of(&bytes) {
            Some(Kind::Bare(emulator)) => return Ok((emulator, bytes)),
            Some(Kind::Gzip) => inflate(GzDecoder::new(&bytes[..]), MAX_STATE_BYTES)?,
            Some(Kind::Rzip) => rzip(&bytes)?,
            Some(Kind::Rastate) => rastate(&bytes)?,
            Some(Kind::Png) => zlib(png_chunk(&bytes).ok_or_else(|| damaged("the PNG image holds no state"))?)?,
            Some(Kind::Unsupported(name)) => return Err(unsupported(&format!("is a save state of {name}"))),
            None => return Err(unsupported("holds no save state in a known format")),
        };
    }
    Err(damaged(&format!("it has more than {MAX_WRAPPERS} wrappers")))
}

pub fn unsupported(cause: &str) -> Error {
    Error::new(format!("{cause}; SNES and GBA states of Snes9x, Mesen2 and mGBA can be opened"))
}

pub fn zlib(bytes: &[u8]) -> Result<Vec<u8>> {
    inflate(ZlibDecoder::new(bytes), MAX_STATE_BYTES)
}

fn inflate(reader: impl Read, room: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(room as u64 + 1).read_to_end(&mut bytes).map_err(|cause| damaged(&cause.to_string()))?;
    if bytes.len() > room {
        return Err(Error::new(format!("unpacks to more than the limit of {}", files::size_text(MAX_STATE_BYTES))));
    }
    Ok(bytes)
}

fn rzip(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut rest = ByteReader::new("RetroArch's compressed data", bytes);
    let (version, total) = (rest.byte(6)?, rest.little_endian(12, 4)? as usize);
    rest.take(20)?;
    let mut whole = Vec::new();
    for _ in 0..MAX_CHUNKS {
        if whole.len() >= total {
            return Ok(whole);
        }
        let (chunk, room) = (rest.take_length_prefixed()?, MAX_STATE_BYTES - whole.len());
        whole.extend(match version {
            1 => inflate(ZlibDecoder::new(chunk), room)?,
            2 => {
                let decoder = ruzstd::decoding::StreamingDecoder::new(chunk);
                inflate(decoder.map_err(|cause| damaged(&cause.to_string()))?, room)?
            }
            _ => {
                return Err(Error::new(format!(
                    "uses version {version} of RetroArch's compression; only 1 and 2 are supported"
                )));
            }
        });
    }
    Err(damaged(&format!("it has more than {MAX_CHUNKS} chunks")))
}

fn rastate(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut rest = ByteReader::new("RetroArch's container", bytes);
    rest.take(8)?;
    loop {
        match (rest.take(4)?, rest.take_length_prefixed()?) {
            (b"MEM ", state) => return Ok(state.to_vec()),
            (b"END ", _) => return Err(damaged("RetroArch's container is empty")),
            (_, other) => rest.take(other.len().next_multiple_of(8) - other.len())?,
        };
    }
}

/// Returns the PNG chunk in which mGBA stores a state. The chunk is partial if the file is truncated.
pub fn png_chunk(bytes: &[u8]) -> Option<&[u8]> {
    let mut rest = bytes.get(8..)?;
    loop {
        let length = u32::from_be_bytes(*rest.first_chunk()?) as usize;
        let data = rest.get(8..)?;
        if &rest[4..8] == b"gbAs" {
            return Some(&data[..length.min(data.len())]);
        }
        rest = data.get(length..)?.get(4..)?;
    }
}
