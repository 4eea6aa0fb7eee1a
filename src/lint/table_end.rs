//! Finds SNES tables in a script's memory that end early because their channel has the wrong transfer pattern.
//!
//! A script does not say where a table ends, and a second buffer may follow it. The bytes after a terminator are
//! therefore reported only if another pattern reads them all as one table.

use super::{Code, Peek, Problems, of_kind};
use crate::files::text::counted;
use crate::hardware::{Console, Phase, Step, StepKind, Target, Trace};
use crate::table::{decode, intended_target};

/// The most bytes of a table that are read. A table with a count and four bytes for every line is shorter than this.
const MAX_TABLE_BYTES: usize = 0x600;

pub fn message(unread: usize) -> String {
    format!(
        "The table ends with {} unread, since a zero is read as a line count. Check that the pattern sends as many bytes as each entry has.",
        counted(unread, "byte")
    )
}

pub fn check(trace: &Trace, peek: Peek<'_>, problems: &mut Problems) {
    if trace.console != Console::Snes {
        return;
    }
    let headers = || of_kind(&trace.steps, StepKind::Header);
    let firsts: Vec<&Step> = headers().filter(|step| step.phase == Phase::Init).collect();
    for first in &firsts {
        let Some(end) = headers().find(|step| step.channel == first.channel && step.value == 0) else { continue };
        let [dmap, bbad, ..] = trace.channels[usize::from(first.channel.unwrap_or_default())].0;
        let target = Target::port(dmap, bbad);
        let is_own = |address: &u32| *address == first.source || firsts.iter().all(|other| other.source != *address);
        let bytes: Vec<u8> = (first.source..).take(MAX_TABLE_BYTES).take_while(is_own).map_while(peek).collect();
        let unread = decode(&bytes, target).unread_bytes();
        if let Some(Target::Port { dmap, .. }) = intended_target(&bytes, target).filter(|_| unread > 0) {
            problems
                .warning(Code::BytesAfterEnd, end, || format!("{} The bytes fit pattern {}.", message(unread), dmap.0));
        }
    }
}
