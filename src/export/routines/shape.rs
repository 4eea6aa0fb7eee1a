//! The routine that mirrors a quarter of a window shape about the game's centre.

use super::Routines;
use super::buffers::clamp;
use crate::asm::Code;
use crate::asm::Operand::{self, AtY, ViaStack};
use crate::compile::ROWS_TABLE_BYTES;
use crate::effects::Input;
use crate::export::bundle::ExportedChannel;

const LAST_COLUMN: u8 = 255;

impl Routines<'_> {
    /// The rows are made from the top down, while Y counts their distance from the centre: down to 0, then up again.
    pub(super) fn place_shape(&self, code: &mut Code, channel: &ExportedChannel) {
        let label = |step: &str| channel.label.inner(step);
        let rows = self.plan.rows;
        code.txa().clc().adc(Operand::immediate(self.ram.buffers_low(ROWS_TABLE_BYTES)));
        self.point_at_rows(code, channel);
        code.wide().lda(AtY(0)).iny();
        let (reaches, shape_rows) = (code.phy(), code.pha());
        self.load(code, Input::Centre { axis: 0 });
        clamp(code, LAST_COLUMN.into(), &label("x"));
        let centre_x = code.pha();
        self.load(code, Input::Centre { axis: 1 });
        clamp(code, rows, &label("y"));
        code.tay().lda(Operand::immediate(rows));
        let centre_y = code.phy();
        code.sec().sbc(centre_y).ply();
        let rows_below = code.pha();
        code.because("rows below, centre X, rows of the shape, its address");

        let [left_edge, right_edge] = [0, 1].map(|byte| self.ram.buffers.at_x(ROWS_TABLE_BYTES + byte));
        let row = |code: &mut Code, half: &str| {
            let [inside, right, left] = ["inside", "right", "left"].map(|step| label(half).inner(step));
            code.tya().cmp(shape_rows).bcc(&inside);
            code.store_byte(right_edge.clone(), 0_u8).lda(Operand::immediate(LAST_COLUMN)).bra(&left);
            code.bind(&inside).lda(centre_x).adc(ViaStack(reaches)).bcc(&right).lda(Operand::immediate(LAST_COLUMN));
            code.bind(&right).sta(right_edge.clone());
            code.lda(centre_x).clc().sbc(ViaStack(reaches)).bcs(&left).lda(Operand::immediate(0_u8));
            code.bind(&left).sta(left_edge.clone()).inx().inx();
        };
        let [above, below, placed] = ["above", "below", "placed"].map(label);
        code.narrow().bind(&above).dey().bmi(&below);
        row(code, "above");
        code.bra(&above).bind(&below).iny().tya().cmp(rows_below).bcs(&placed);
        row(code, "below");
        code.bra(&below).bind(&placed).wide().pla().pla().pla().pla();
    }
}
