//! The two interrupts: the NMI as V-blank begins, and the IRQ when the beam reaches HTIME and VTIME.

use crate::hardware::machine::Progress;
use crate::hardware::snes::timing;

/// The last dot that the beam reaches.
const LAST_DOT: u16 = 339;
/// The master cycles between the HTIME dot and its IRQ.
const DOT_DELAY: u32 = 14;
/// The master cycles between the start of the VTIME line and its IRQ, when HTIME is not used.
const LINE_DELAY: u32 = 10;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Timer {
    is_nmi_enabled: bool,
    /// HTIME, if the IRQ is set to wait for it.
    dot: Option<u16>,
    /// VTIME, if the IRQ is set to wait for it.
    line: Option<u16>,
    pub nmi_flag: bool,
    pub is_nmi_due: bool,
    /// TIMEUP's flag. The IRQ stays asserted for as long as it is set.
    pub irq_flag: bool,
    /// The master cycle at which the IRQ fires on this line, if it is still to come.
    pub due: Option<u32>,
}

impl Timer {
    /// Applies new values of NMITIMEN, HTIME and VTIME.
    pub fn set(&mut self, enables: u8, [dot, line]: [u16; 2], now: &Progress) {
        let is_whole_line = |timer: &Self| timer.dot.is_none() && timer.line == Some(now.line);
        let was_whole_line = is_whole_line(self);
        // Enabling the NMI raises one at once if RDNMI has not been read in this V-blank.
        self.is_nmi_due |= enables & 0x80 != 0 && !self.is_nmi_enabled && self.nmi_flag;
        self.is_nmi_enabled = enables & 0x80 != 0;
        (self.dot, self.line) = ((enables & 0x10 != 0).then_some(dot), (enables & 0x20 != 0).then_some(line));
        self.irq_flag &= enables & 0x30 != 0;
        // Without HTIME, an IRQ that is newly set for the current line fires at once.
        let is_at_once = is_whole_line(self) && !was_whole_line;
        self.due = self.clock_on(now.line).filter(|&clock| clock > now.clock || is_at_once);
    }

    fn clock_on(&self, line: u16) -> Option<u32> {
        match (self.dot, self.line) {
            (None, None) => None,
            (_, Some(wanted)) if wanted != line => None,
            (None, _) => Some(LINE_DELAY),
            (Some(dot), _) => (dot <= LAST_DOT).then(|| (4 * u32::from(dot) + DOT_DELAY).min(timing::LINE)),
        }
    }

    pub fn begin_line(&mut self, line: u16) {
        self.nmi_flag &= line != 0;
        self.due = self.clock_on(line);
    }

    pub fn begin_vblank(&mut self) {
        self.nmi_flag = true;
        self.is_nmi_due |= self.is_nmi_enabled;
    }

    pub fn run_to(&mut self, clock: u32) {
        self.irq_flag |= self.due.take_if(|due| *due <= clock).is_some();
    }
}
