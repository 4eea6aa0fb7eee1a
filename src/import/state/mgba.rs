//! Parses mGBA's states. The offsets are the same in every version.

use super::fields::ByteReader;
use super::gba::GbaState;
use super::{Hardware, Snapshot};
use crate::files::Result;

pub const STATE_BYTES: usize = 0x6_1000;

pub fn read(bytes: &[u8]) -> Result<Snapshot> {
    let file = ByteReader::new("the file", bytes);
    let copy = |offset: usize, length: usize| file.slice(offset, length).map(<[u8]>::to_vec);
    let mut state = GbaState {
        io: copy(0x400, 0x400)?,
        palette: copy(0x800, 0x400)?,
        oam: copy(0xC00, 0x400)?,
        vram: copy(0x1000, 0x1_8000)?,
        iwram: copy(0x1_9000, 0x8000)?,
        ewram: copy(0x2_1000, 0x4_0000)?,
        rom_checksum: Some(file.little_endian(8, 4)?).filter(|&checksum| checksum != 0),
        reached: [0; 4],
    };
    for (channel, reached) in state.reached.iter_mut().enumerate() {
        *reached = file.little_endian(0x250 + 16 * channel, 4)?;
    }
    Ok(Snapshot { hardware: Hardware::Gba(state), screenshot: None })
}
