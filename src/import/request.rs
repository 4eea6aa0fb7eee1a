//! The user's choices for an import: which tables to take, and where they write.

use std::path::PathBuf;

use super::{Dialect, Location, Report};
use crate::files::text::quoted;
use crate::files::{Error, Need, Result};
use crate::hardware::{Console, Probe, Target};

/// Options for an import. Any option that is not set is taken from the file where possible.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Request {
    pub console: Console,
    /// The labels of tables, or of routines that set tables up.
    pub labels: Vec<String>,
    /// One route per table. The last route also applies to any further tables.
    pub routes: Vec<Route>,
    pub channel: Option<u8>,
    /// SNES: the palette entry that a list of colours writes. Defaults to the backdrop.
    pub palette_entry: Option<u8>,
    pub dialect: Option<Dialect>,
    pub defines: Vec<(String, i64)>,
    /// Extra folders to search for included files.
    pub folders: Vec<PathBuf>,
    pub location: Location,
}

/// The registers that a table writes, as far as the user has specified them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Route {
    pub dmap: Option<u8>,
    pub bbad: Option<u8>,
    /// Overrides `dmap` and `bbad`. This is the only way to give a target on the GBA and DS.
    pub target: Option<Target>,
}

impl Request {
    pub fn route(&self, index: usize) -> Route {
        self.routes.get(index).or(self.routes.last()).copied().unwrap_or_default()
    }
}

/// The target with the transfer pattern that games normally use for this register.
fn usual_target(bbad: u8) -> Target {
    let usual = Probe::at(Console::Snes, 0x2100 | u32::from(bbad)).map(|probe| Target::of(Console::Snes, probe));
    usual.filter(|_| bbad != 0).unwrap_or(Target::port(0, bbad))
}

impl Route {
    /// Resolves the target from the user's values first, then the file's `dmap` and `bbad`, then the register's usual
    /// pattern.
    pub(super) fn target(self, console: Console, dmap: Option<u8>, bbad: Option<u8>) -> Result<Target> {
        match (self.target, self.dmap.or(dmap), self.bbad.or(bbad)) {
            (Some(target), ..) => Ok(target),
            _ if console != Console::Snes => {
                Err(Error::new("does not say which registers its rows are for").needing(Need::Destination))
            }
            (_, Some(dmap), Some(bbad)) => Ok(Target::port(dmap, bbad)),
            (_, None, Some(bbad)) => Ok(usual_target(bbad)),
            (_, _, None) => Err(Error::new("does not say which register its table is for").needing(Need::Port)),
        }
    }

    /// Reports that the pattern was guessed, unless the user chose it. Call this only if the file gives no pattern.
    pub(super) fn note_pattern(self, name: &str, target: Target, report: &mut Report) {
        if let Target::Port { dmap, bbad } = target
            && self.dmap.is_none()
            && target.with_indirect(false) == usual_target(bbad)
        {
            let name = quoted(name);
            report.guess(format!(
                "The file does not give the pattern of {name}. DMAP is set to ${:02X}, the usual value for its register.",
                dmap.0
            ));
        }
    }
}

/// Parses `NAME=VALUE`. The value is decimal unless it starts with `$`, `0x` or `%`.
pub fn parse_define(text: &str) -> std::result::Result<(String, i64), String> {
    let (name, value) = text.split_once('=').ok_or_else(|| format!("{} is not NAME=VALUE", quoted(text)))?;
    let (sign, digits) = value.trim().strip_prefix('-').map_or((1, value.trim()), |digits| (-1, digits));
    let (digits, radix) = [("$", 16), ("0x", 16), ("0X", 16), ("%", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((digits.strip_prefix(prefix)?, radix)))
        .unwrap_or((digits, 10));
    let number = u32::from_str_radix(digits, radix).map_err(|_| format!("{} is not a number", quoted(value)))?;
    Ok((name.trim().to_owned(), sign * i64::from(number)))
}
