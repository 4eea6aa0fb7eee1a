//! The ROM, RAM and CPU time that an export costs a game. The exporter measures it, and the lints, the `budget` command
//! and the window display it.

use crate::hardware::Timing;

#[derive(Debug, Clone, PartialEq)]
pub struct ExportCost {
    /// The tables, their data and the list of frames.
    pub data_bytes: usize,
    /// The routines' variables and buffers. On the GBA and DS, only the buffers.
    pub ram_bytes: usize,
    /// The largest fraction of a frame that H-blank transfers take.
    pub transfer_share: f64,
    /// Only the SNES's routines are measured. The GBA's and DS's are C, and depend on the user's compiler.
    pub routines: Option<RoutineCost>,
    pub timing: Timing,
}

/// The size and run time of the SNES routines. Times are master cycles on the costliest frame, in slow ROM, from each
/// `JSL` to its return. They include DRAM refresh and HDMA during the call, as a scanline counter would.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RoutineCost {
    pub code_bytes: usize,
    pub vblank_cycles: u32,
    pub update_cycles: u32,
}

impl RoutineCost {
    pub fn cycles(self) -> u32 {
        self.vblank_cycles + self.update_cycles
    }
}

impl ExportCost {
    pub fn bytes(&self) -> usize {
        self.data_bytes + self.routines.map_or(0, |routines| routines.code_bytes)
    }

    /// Converts master cycles to scanlines, rounded to a tenth, so that every report shows the same figure.
    pub fn lines(&self, cycles: u32) -> f64 {
        (10.0 * f64::from(cycles) / f64::from(self.timing.line_cycles)).round() / 10.0
    }

    /// The scanlines that the `update` and `vblank` routines take together.
    pub fn routine_lines(&self) -> Option<f64> {
        self.routines.map(|routines| self.lines(routines.cycles()))
    }

    pub fn routine_share(&self) -> Option<f64> {
        self.routines.map(|routines| f64::from(routines.cycles()) / f64::from(self.timing.frame_cycles()))
    }

    /// The fraction of a frame that the transfers and the routines take together.
    pub fn share(&self) -> f64 {
        self.transfer_share + self.routine_share().unwrap_or_default()
    }

    /// Two sentences about CPU time, for an export's header and for the window.
    pub fn describe_time(&self) -> [String; 2] {
        let transfers = format!("up to {:.1}% of a frame for the transfers", 100.0 * self.transfer_share);
        match self.routines.zip(self.routine_share()) {
            Some((routines, share)) => [
                format!("CPU time: {transfers}, and {:.1}% for the routines.", 100.0 * share),
                format!(
                    "Run in slow ROM, the routines take up to {:.1} scanlines a frame, {:.1} of them in V-blank.",
                    self.lines(routines.cycles()),
                    self.lines(routines.vblank_cycles)
                ),
            ],
            None => [
                format!("CPU time: {transfers}, as an estimate."),
                "The routines' own time and size depend on your compiler, and are not counted.".to_owned(),
            ],
        }
    }
}
