//! The routine that chooses a screen of rows from a taller table, by the game's scroll.

use super::Routines;
use super::buffers::{clamp, scale};
use crate::asm::Code;
use crate::effects::{Input, Ratio, Slide};
use crate::export::bundle::ExportedChannel;

impl Routines<'_> {
    pub(super) fn slide(&self, code: &mut Code, channel: &ExportedChannel, slide: Slide) {
        self.load(code, Input::Scroll(slide.camera));
        clamp(code, (16 * slide.spare_rows).div_ceil(slide.ratio.0.into()), &channel.label.inner("camera"));
        if slide.ratio != Ratio::ONE {
            scale(code, slide.ratio);
            clamp(code, slide.spare_rows, &channel.label.inner("row"));
        }
        for _ in 0..channel.compiled.target.unit_bytes().ilog2() {
            code.asl();
        }
        let rows = code.phy();
        code.clc().adc(rows).ply();
        self.point_at_rows(code, channel);
        code.phb();
        code.narrow().pla().sta(self.ram.buffers.at_x(0)).because("the rows stay in ROM");
    }
}
