//! Numbers and runs of bytes out of a file that may end anywhere.

use crate::files::hex::little_endian;
use crate::files::{Error, Result};

#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub bytes: &'a [u8],
    /// What they are part of, for messages.
    name: &'a str,
}

impl<'a> Fields<'a> {
    pub fn new(name: &'a str, bytes: &'a [u8]) -> Self {
        Self { bytes, name }
    }

    pub fn run(self, offset: usize, length: usize) -> Result<&'a [u8]> {
        let run = self.bytes.get(offset..).and_then(|rest| rest.get(..length));
        run.ok_or_else(|| damaged(&format!("{} ends too early", self.name)))
    }

    pub fn byte(self, offset: usize) -> Result<u8> {
        Ok(self.run(offset, 1)?[0])
    }

    pub fn little(self, offset: usize, width: usize) -> Result<u32> {
        Ok(little_endian(self.run(offset, width)?.iter().copied()))
    }

    pub fn big(self, offset: usize, width: usize) -> Result<u32> {
        Ok(little_endian(self.run(offset, width)?.iter().rev().copied()))
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let taken = self.run(0, length)?;
        self.bytes = &self.bytes[length..];
        Ok(taken)
    }

    /// Four bytes, the lowest first.
    pub fn take_number(&mut self) -> Result<usize> {
        Ok(little_endian(self.take(4)?.iter().copied()) as usize)
    }

    /// A length, and then that many bytes.
    pub fn take_counted(&mut self) -> Result<&'a [u8]> {
        let length = self.take_number()?;
        self.take(length)
    }
}

pub fn damaged(cause: &str) -> Error {
    Error::new(format!("is a damaged or cut-off save state: {cause}"))
}
