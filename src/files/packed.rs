//! Bytes that are kept compressed, in memory and in a project.

use std::io::{Read, Write};
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// A zlib stream. A file has it as lines of Base64.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Packed(Arc<[u8]>);

impl Packed {
    pub fn new(bytes: &[u8]) -> Self {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
        let packed = encoder.write_all(bytes).and_then(|()| encoder.finish());
        Self(packed.expect("writing to memory cannot fail").into())
    }

    /// Returns `None` if the stream is damaged or holds more than `limit` bytes.
    pub fn unpack(&self, limit: usize) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        ZlibDecoder::new(&self.0[..]).take(limit as u64 + 1).read_to_end(&mut bytes).ok()?;
        (bytes.len() <= limit).then_some(bytes)
    }
}

impl Serialize for Packed {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        const BYTES_PER_LINE: usize = 72;
        out.collect_seq(self.0.chunks(BYTES_PER_LINE).map(|line| BASE64_STANDARD.encode(line)))
    }
}

impl<'de> Deserialize<'de> for Packed {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let text = Vec::<String>::deserialize(input)?.concat();
        let bytes = BASE64_STANDARD.decode(text).map_err(|_| de::Error::custom("the packed bytes are not Base64"))?;
        Ok(Self(bytes.into()))
    }
}
