//! Values as bytes, for checkpoints. They are only ever read back by the same version of the program.

use std::io::{self, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

pub fn to_bytes(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).expect("plain values always serialise")
}

pub fn from_bytes<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    postcard::from_bytes(bytes).ok()
}

/// Writes one record: its length, and its bytes.
pub fn write_record(bytes: &[u8], out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&(bytes.len() as u64).to_le_bytes())?;
    out.write_all(bytes)
}

pub fn write(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    write_record(&to_bytes(value), out)
}

/// The records that are yet to be read.
pub struct Records<'a>(pub &'a [u8]);

impl<'a> Records<'a> {
    pub fn record(&mut self) -> Option<&'a [u8]> {
        let length = u64::from_le_bytes(*self.0.split_off(..8)?.first_chunk()?);
        self.0.split_off(..usize::try_from(length).ok()?)
    }

    pub fn value<T: DeserializeOwned>(&mut self) -> Option<T> {
        from_bytes(self.record()?)
    }
}
