//! Bounds-checked reading of numbers and byte slices from a file that may be truncated.

use crate::files::hex::little_endian;
use crate::files::{Error, Result};

#[derive(Clone, Copy)]
pub struct ByteReader<'a> {
    pub bytes: &'a [u8],
    /// Names the bytes in error messages.
    name: &'a str,
}

impl<'a> ByteReader<'a> {
    pub fn new(name: &'a str, bytes: &'a [u8]) -> Self {
        Self { bytes, name }
    }

    pub fn slice(self, offset: usize, length: usize) -> Result<&'a [u8]> {
        let slice = self.bytes.get(offset..).and_then(|rest| rest.get(..length));
        slice.ok_or_else(|| damaged(&format!("{} ends too early", self.name)))
    }

    pub fn byte(self, offset: usize) -> Result<u8> {
        Ok(self.slice(offset, 1)?[0])
    }

    pub fn little_endian(self, offset: usize, width: usize) -> Result<u32> {
        Ok(little_endian(self.slice(offset, width)?.iter().copied()))
    }

    pub fn big_endian(self, offset: usize, width: usize) -> Result<u32> {
        Ok(little_endian(self.slice(offset, width)?.iter().rev().copied()))
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let taken = self.slice(0, length)?;
        self.bytes = &self.bytes[length..];
        Ok(taken)
    }

    /// Takes a little-endian 32-bit number.
    pub fn take_u32(&mut self) -> Result<usize> {
        Ok(little_endian(self.take(4)?.iter().copied()) as usize)
    }

    /// Takes a 32-bit length, and then that many bytes.
    pub fn take_length_prefixed(&mut self) -> Result<&'a [u8]> {
        let length = self.take_u32()?;
        self.take(length)
    }
}

pub fn damaged(cause: &str) -> Error {
    Error::new(format!("is a damaged or cut-off save state: {cause}"))
}
