//! The routine that draws a window shape around a centre that the game supplies.
//!
//! The shape's rows have a fixed place in the buffer, whichever scanline they are on. The routine computes the edges of
//! the lower half, mirrors them into the upper half, and then builds a table that sends the rows that are on screen. A
//! row's reach is its half-width, less 1.

use super::Routines;
use super::arithmetic::{add, clamp};
use super::buffers::{Follower, set_data_bank};
use crate::asm::Operand::{self, AtY, ViaStack};
use crate::asm::{Code, Label, Slot};
use crate::effects::{Argument, ShapeRoutine};
use crate::export::records::{Outline, UNROLLED, Word};
use crate::table::{MAX_REPEAT, REPEAT_BIT};

const LAST_COLUMN: u8 = 255;
/// The edges of a row that has no pixel inside: the left one is past the right.
const EMPTY_ROW: u16 = LAST_COLUMN as u16;
/// A channel's part of the buffer holds the table (five entries at most), an empty row, and then the two halves.
const EMPTY_ROW_OFFSET: usize = 18;
const UPPER_HALF_OFFSET: usize = EMPTY_ROW_OFFSET + 2;

fn half_bytes(outline: Outline) -> usize {
    match outline {
        Outline::Circle { most_rows } | Outline::Listed { most_rows, .. } => {
            2 * most_rows.max(1).next_multiple_of(UNROLLED)
        }
        Outline::Rectangle { .. } => 2,
    }
}

pub(super) fn part_bytes(outline: Outline) -> usize {
    UPPER_HALF_OFFSET + 2 * half_bytes(outline)
}

/// Stack slots that describe the centre's X in bytes, so that edges can be computed in 8 bits even if the centre is off
/// screen.
#[derive(Clone, Copy)]
struct Centre {
    /// How far the centre is beyond the side of the screen.
    outside: Slot,
    /// The on-screen columns that are nearest to the centre, on its left and right.
    left: Slot,
    right: Slot,
    scratch: Slot,
}

impl Centre {
    /// Turns a row's reach, in the accumulator, into its left and right edges. They are stored as two bytes at
    /// `places`, or else left in the accumulator as a word. With `is_one_more`, the accumulator holds the reach plus 1.
    fn edges(self, code: &mut Code, name: &Label, is_one_more: bool, places: Option<[Operand; 2]>) {
        let [shows, right, left] = ["shows", "right", "left"].map(|step| name.inner(step));
        let store_right_edge = |code: &mut Code| match &places {
            Some([_, right_edge]) => _ = code.sta(right_edge.clone()),
            None => _ = code.xba(),
        };
        if is_one_more {
            code.clc()
        } else {
            code.sec()
        };
        code.narrow().sbc(self.outside).bcs(&shows);
        store_right_edge(code.lda(Operand::immediate(0_u8)).comment("the row is off screen, so its window is empty"));
        code.lda(Operand::immediate(LAST_COLUMN)).bra(&left);
        code.bind(&shows).sta(self.scratch).clc().adc(self.right).bcc(&right).lda(Operand::immediate(LAST_COLUMN));
        store_right_edge(code.bind(&right));
        code.lda(self.left).sec().sbc(self.scratch).bcs(&left).lda(Operand::immediate(0_u8)).bind(&left);
        match places {
            Some([left_edge, _]) => code.sta(left_edge),
            None => code.wide(),
        };
    }
}

/// The values that the stages of the routine share.
struct Drawing<'a> {
    label: &'a Label,
    centre: Centre,
    /// How many rows each half has.
    rows: Slot,
    /// The offset of the lower half in a buffer.
    lower_half: usize,
    /// The address of the lower half in the buffer that is being filled.
    address: Slot,
}

impl Routines<'_> {
    pub(super) fn draw_shape(&self, code: &mut Code, follower: Follower<'_>, routine: ShapeRoutine, outline: Outline) {
        let label = &follower.channel.label;
        self.load_argument(code, follower, Argument::Y);
        if routine.keeps_centre_on_screen {
            clamp(code, self.plan.rows, &label.inner("y"));
        }
        let centre_y = code.pha();
        match outline {
            Outline::Circle { most_rows } => {
                self.load_argument(code, follower, Argument::Radius);
                clamp(code, most_rows, &label.inner("radius"));
            }
            Outline::Rectangle { rows, .. } | Outline::Listed { rows, .. } => {
                _ = code.lda(rows).comment("rows in each half")
            }
        }
        let rows = code.pha();
        if matches!(outline, Outline::Listed { most_rows, .. } if 2 * most_rows > self.plan.rows) {
            self.drop_unseen_rows(code, label, centre_y, rows);
        }
        let centre = self.push_centre(code, follower, routine);
        let lower_half = follower.part + UPPER_HALF_OFFSET + half_bytes(outline);
        self.load_back(code);
        self.load_address(code, lower_half);
        let drawing = Drawing { label, centre, rows, lower_half, address: code.pha() };
        match outline {
            Outline::Circle { .. } => {
                set_data_bank(code, Operand::immediate(self.ram.buffers_bank()));
                self.draw_circle(code, &drawing);
            }
            Outline::Listed { reaches, .. } => {
                self.draw_listed(code, &drawing, reaches);
                set_data_bank(code, Operand::immediate(self.ram.buffers_bank()));
            }
            Outline::Rectangle { reach, .. } => {
                centre.edges(code.lda(reach), label, false, None);
                code.sta(self.ram.buffers.at_x(lower_half));
            }
        }
        let is_one_row = matches!(outline, Outline::Rectangle { .. });
        if !is_one_row {
            self.mirror(code, &drawing);
        }
        self.make_shape_table(code, &drawing, follower.part, centre_y, is_one_row);
        // The stack has the centre's Y, the rows, the four words of `centre`, and the address.
        for _ in 0..7 {
            code.pla();
        }
    }

    /// Rows further from the centre than the screen's far edge show in neither half.
    fn drop_unseen_rows(&self, code: &mut Code, label: &Label, centre_y: Slot, rows: Slot) {
        let [far_edge, all_show] = ["far_edge", "all_show"].map(|step| label.inner(step));
        code.lda(centre_y).cmp(Operand::immediate(self.plan.rows / 2)).bpl(&far_edge);
        code.lda(Operand::immediate(self.plan.rows)).sec().sbc(centre_y);
        code.bind(&far_edge)
            .cmp(rows)
            .comment("rows from the centre to the screen's far edge")
            .bcs(&all_show)
            .sta(rows)
            .bind(&all_show);
    }

    fn push_centre(&self, code: &mut Code, follower: Follower<'_>, routine: ShapeRoutine) -> Centre {
        let label = |step: &str| follower.channel.label.inner(step);
        let (last, beside) = (usize::from(LAST_COLUMN), label("beside"));
        self.load_argument(code, follower, Argument::X);
        if routine.keeps_centre_on_screen {
            clamp(code, last, &label("x"));
        }
        let outside = code.pha();
        clamp(code, last + 1, &label("nearest"));
        code.tax().sec().sbc(outside).bpl(&beside).eor(Operand::immediate(u16::MAX));
        add(code, 1);
        clamp(code.bind(&beside), last, &label("outside"));
        code.sta(outside).comment("how far the centre is off the side of the screen");
        clamp(code.txa(), last, &label("right_of_centre"));
        let right = code.pha();
        add(code.txa(), -1);
        clamp(code, last, &label("left_of_centre"));
        Centre { outside, right, left: code.pha(), scratch: code.pha() }
    }

    /// Walks down one octant of the circle. The end of each column also gives the row that mirrors it in the diagonal.
    fn draw_circle(&self, code: &mut Code, &Drawing { label, centre, rows, lower_half, address }: &Drawing<'_>) {
        let [column, row] = ["column", "row"].map(|step| label.inner(step));
        code.comment_line("Walk one octant of the circle. Y is twice the row number. X indexes the next octant's row.");
        add(code.lda(rows).asl(), -2);
        let twice_reach = code.pha();
        code.txa().clc().adc(twice_reach);
        add(code, lower_half as i32);
        code.tax().lda(Operand::immediate(0_u16)).tay().sec().sbc(rows);
        let error = code.pha();
        code.comment("error term: negative while the row's last pixel is inside");
        let edges = code.pha();
        centre.edges(code.bind(&column).lda(twice_reach).lsr(), &column, false, None);
        code.sta(edges).clc();
        code.bind(&row).lda(edges).sta(ViaStack(address)).iny().iny().tya().adc(error).sta(error).bmi(&row);
        code.sbc(twice_reach).sta(error).comment("the column has ended");
        centre.edges(code.tya().lsr(), &row, true, None);
        code.sta(self.ram.buffers.at_x(0)).dex().dex();
        add(code.lda(twice_reach), -2);
        code.sta(twice_reach).tya().clc().sbc(twice_reach).bmi(&column).pla().pla().pla();
    }

    fn draw_listed(&self, code: &mut Code, drawing: &Drawing<'_>, reaches: Word) {
        let [row, drawn] = ["row", "drawn"].map(|step| drawing.label.inner(step));
        let place = |byte: usize| self.ram.buffers.at_x(drawing.lower_half + byte);
        let end = code.lda(reaches).tay().clc().adc(drawing.rows).pha();
        code.narrow().lda(drawing.rows).beq(&drawn);
        drawing.centre.edges(code.bind(&row).lda(AtY(0)), &row, false, Some([0, 1].map(place)));
        code.inx().inx().iny().tya().cmp(end).bne(&row);
        code.bind(&drawn).wide().pla();
    }

    /// Mirrors the lower half into the upper. It copies whole groups of rows, so it may copy a few beyond the shape.
    fn mirror(&self, code: &mut Code, drawing: &Drawing<'_>) {
        let (again, group) = (drawing.label.inner("mirror"), 2 * UNROLLED as u16);
        add(code.lda(drawing.address), -i32::from(group));
        code.tay();
        self.load_back(code);
        let end = code.clc().adc(drawing.rows).adc(drawing.rows).pha();
        code.bind(&again);
        for byte in (0..group).step_by(2) {
            code.lda(self.ram.buffers.at_x(drawing.lower_half + usize::from(byte))).sta(AtY(group - 2 - byte));
        }
        code.tya().adc(Operand::immediate(group.wrapping_neg())).comment("this always sets the carry").tay();
        code.txa().adc(Operand::immediate(group - 1)).tax().cmp(end).bcc(&again).pla();
    }

    /// Builds the table: empty rows down to the shape, the shape's rows, and then an empty row.
    fn make_shape_table(&self, code: &mut Code, drawing: &Drawing<'_>, part: usize, centre_y: Slot, is_one_row: bool) {
        let Drawing { label, rows, address, centre, .. } = *drawing;
        let table = |byte: usize| self.ram.buffers.at_x(part + byte);
        // The centre's X is no longer needed, so its stack slots are reused.
        let (empty, top, count) = (centre.outside, centre.left, centre.right);
        self.load_back(code);
        self.load_address(code, part + EMPTY_ROW_OFFSET);
        code.sta(empty).store_word(table(EMPTY_ROW_OFFSET), EMPTY_ROW);
        clamp(code.lda(centre_y).sec().sbc(rows), self.plan.rows, &label.inner("top"));
        code.sta(top).comment("the shape's first line on the screen");
        if !is_one_row {
            code.sec().sbc(centre_y).asl().clc().adc(address).sta(address);
        }
        clamp(code.lda(centre_y).clc().adc(rows), self.plan.rows, &label.inner("bottom"));
        code.sec().sbc(top).sta(count);
        let mut add_entries = |name: &str, lines: Slot, data: Slot, flag: usize| {
            let [last, added] = ["last", "added"].map(|step| label.inner(name).inner(step));
            code.lda(lines).beq(&added).bmi(&added).cmp(Operand::immediate(MAX_REPEAT + 1)).bcc(&last);
            code.sbc(Operand::immediate(MAX_REPEAT))
                .tay()
                .store_word(table(0), MAX_REPEAT | flag)
                .lda(data)
                .sta(table(1));
            if flag != 0 {
                add(code, 2 * MAX_REPEAT as i32);
                code.sta(data);
            }
            code.inx().inx().inx().tya().bind(&last);
            if flag != 0 {
                code.ora(Operand::immediate(flag));
            }
            code.sta(table(0)).lda(data).sta(table(1)).inx().inx().inx().bind(&added);
        };
        add_entries("above", top, empty, 0);
        add_entries("inside", count, address, if is_one_row { 0 } else { REPEAT_BIT.into() });
        code.store_word(table(0), 1_u16).lda(empty).sta(table(1)).store_word(table(3), 0_u16);
    }
}
