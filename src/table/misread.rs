//! Detects tables that were written for one transfer pattern but are set up with another.

use super::{Table, decode, pieces};
use crate::hardware::{Console, Target};

/// How cleanly bytes divide into whole entries, from worst to best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Ragged,
    Unterminated,
    Terminated,
}

fn fit(bytes: &[u8], target: Target) -> Fit {
    match pieces(bytes, target).last().map(|last| &bytes[last.data.end..]) {
        Some([]) => Fit::Unterminated,
        Some(rest) if rest.iter().all(|&byte| byte == 0) => Fit::Terminated,
        _ => Fit::Ragged,
    }
}

/// The target that `bytes` were evidently written for, if that is not `target`.
pub fn intended_target(bytes: &[u8], target: Target) -> Option<Target> {
    let Target::Port { dmap, bbad } = target else { return None };
    if dmap.is_indirect() {
        return None;
    }
    let is_same_port = |usual: &Target| matches!(usual, Target::Port { bbad: port, .. } if *port == bbad);
    let own_fit = fit(bytes, target);
    Target::choices(Console::Snes)
        .into_iter()
        .map(|choice| choice.0)
        .filter(is_same_port)
        .find(|&other| fit(bytes, other) > own_fit)
}

impl Table {
    /// The number of bytes after the terminator, or 0 if they are all zeros.
    pub fn unread_bytes(&self) -> usize {
        match &self.ending[..] {
            [0, rest @ ..] if rest.iter().any(|&byte| byte != 0) => rest.len(),
            _ => 0,
        }
    }

    /// The same bytes, read with the pattern that they were evidently written for.
    pub fn as_intended(&self) -> Option<Self> {
        let bytes = self.encode(0, &[]).ok().filter(|_| !self.varies())?.bytes;
        intended_target(&bytes, self.target).map(|target| decode(&bytes, target))
    }
}
