//! The routines that add the game's scroll to a table's data.

use super::arithmetic::{add, scale};
use super::buffers::{Follower, table_bytes};
use super::{Entry, Routines};
use crate::asm::Operand::{self, AtY};
use crate::asm::{Code, Label, Line, Slot};
use crate::export::channel::ExportedChannel;
use crate::export::records::{Addend, Form, Piece, RUN_MASK, RowsForm, TableKind, Term, UNROLLED, Word};

impl ExportedChannel {
    /// The table in ROM that points at the data in buffer 0 or 1.
    pub(super) fn fixed_table(&self, buffer: usize) -> Label {
        self.label.inner(["table_a", "table_b"][buffer])
    }
}

impl RowsForm {
    /// Whether the routine chooses among scroll amounts at run time, and so needs them in RAM.
    pub(super) fn chooses_terms(&self) -> bool {
        matches!(self.table_kind, TableKind::Recipe { .. })
            || self.pieces.iter().any(|piece| matches!(piece.addend, Addend::Chosen(_)))
    }
}

impl Routines<'_> {
    fn rows_forms(&self) -> impl Iterator<Item = (Follower<'_>, &RowsForm)> {
        self.followers()
            .filter_map(|own| if let Form::Rows(form) = &own.method.form { Some((own, form)) } else { None })
    }

    /// The tables that never change. They hold addresses in RAM, so they go with the code.
    pub(super) fn fixed_tables(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        for (Follower { channel, part, .. }, form) in self.rows_forms() {
            let TableKind::Fixed(entries) = &form.table_kind else { continue };
            let about =
                format!("The table of channel {}: one copy for the data in each buffer.", channel.compiled.number);
            lines.extend([Line::Blank, Line::Comment(about)]);
            for buffer in 0..2 {
                let data = buffer * self.ram.layout.bytes + part;
                lines.push(Line::Label(channel.fixed_table(buffer)));
                for entry in entries {
                    let about = format!("{} lines{}", entry.lines, if entry.repeat { ", one value each" } else { "" });
                    let address = self.ram.buffers_low(data + entry.start * channel.compiled.target.unit_bytes());
                    lines.extend([Line::Bytes(vec![entry.header()], about), Line::Word(address, String::new())]);
                }
                lines.push(Line::Bytes(vec![0], "end".to_owned()));
            }
        }
        lines
    }

    pub(super) fn make_rows(&self, code: &mut Code, follower: Follower<'_>, form: &RowsForm) {
        for (index, &term) in form.terms.iter().enumerate().filter(|_| form.chooses_terms()) {
            match term {
                Some(term) => self.load_term(code, term),
                None => _ = code.wide().lda(Operand::immediate(0_u16)),
            }
            code.sta(self.ram.terms.at(2 * index));
        }
        self.load_back(code);
        if let TableKind::Recipe { recipe, .. } = form.table_kind {
            add(code, follower.part as i32);
            code.tax().lda(recipe).tay().call_subroutine(&self.inner_label(Entry::Update, "add"));
        }
        let mut groups: Vec<Vec<&Piece>> = Vec::new();
        for piece in &form.pieces {
            match groups.iter_mut().find(|group| group[0].addend == piece.addend) {
                Some(group) => group.push(piece),
                None => groups.push(vec![piece]),
            }
        }
        for group in groups {
            self.make_pieces(code, follower, follower.part + table_bytes(&form.table_kind), &group);
        }
        self.slide(code, follower, &form.table_kind);
    }

    fn load_term(&self, code: &mut Code, Term { register, ratio }: Term) {
        self.load(code, self.bundle.compiled.scene.camera_of(register));
        scale(code, ratio);
    }

    /// Builds pieces that have the same addend. `data` is the offset of their data in the buffer. Preserves X and Y.
    fn make_pieces(&self, code: &mut Code, follower: Follower<'_>, data: usize, pieces: &[&Piece]) {
        let place = |piece: &Piece| self.ram.buffers.at_x(data + piece.offset);
        let add_value = |code: &mut Code, piece: &Piece| {
            if piece.values != Word::Constant(0) {
                code.clc().adc(piece.values);
            }
        };
        match pieces[0].addend {
            Addend::Nothing => {}
            Addend::Term(term) => self.load_term(code, term),
            Addend::Chosen(number) => {
                code.phx();
                code.lda(number).comment("which scroll amount to add").tax().lda(self.ram.terms.at_x(0)).plx();
            }
        }
        let has_addend = pieces[0].addend != Addend::Nothing;
        if let ([piece @ Piece { count: 1, .. }], true) = (pieces, has_addend) {
            add_value(code, piece);
            code.sta(place(piece));
            return;
        }
        let term = has_addend
            .then(|| code.and(Operand::immediate(RUN_MASK)).comment("masked so that the sums below never carry").pha());
        for (index, piece) in pieces.iter().enumerate() {
            match term {
                _ if piece.count > 1 => self.make_run(code, follower, data, piece, term),
                Some(term) => {
                    add_value(if index == 0 { &mut *code } else { code.lda(term) }, piece);
                    code.sta(place(piece));
                }
                None => _ = code.lda(piece.values).sta(place(piece)),
            }
        }
        if has_addend {
            code.pla();
        }
    }

    fn make_run(&self, code: &mut Code, follower: Follower<'_>, data: usize, piece: &Piece, term: Option<Slot>) {
        let stride = follower.channel.compiled.target.unit_bytes();
        let copy = |code: &mut Code, values: std::ops::Range<usize>| {
            for value in values {
                code.lda(AtY(2 * value as u16));
                term.into_iter().for_each(|term| _ = code.adc(term));
                code.sta(self.ram.buffers.at_x(data + piece.offset + stride * value));
            }
        };
        let outside_loop = if piece.count <= 2 * UNROLLED { piece.count } else { piece.count % UNROLLED };
        code.phy();
        code.lda(piece.values).comment(format!("{} values", piece.count)).tay().clc();
        copy(code, 0..outside_loop);
        if piece.count > outside_loop {
            let again = follower.channel.label.inner(&format!("run{}", piece.offset));
            let end = code.txa().adc(Operand::immediate(stride * (piece.count - outside_loop))).pha();
            copy(code.bind(&again), outside_loop..outside_loop + UNROLLED);
            code.tya().adc(Operand::immediate(2 * UNROLLED)).tay();
            code.txa().adc(Operand::immediate(stride * UNROLLED)).tax().cmp(end).bcc(&again).pla();
            self.load_back(code);
        }
        code.ply();
    }

    /// Emits the subroutine that expands a recipe, whose format [`crate::table::recipe`] describes.
    pub(super) fn recipe_subroutine(&self, code: &mut Code) {
        if !self.rows_forms().any(|(_, form)| matches!(form.table_kind, TableKind::Recipe { .. })) {
            return;
        }
        let [add, entry, data, stretch, value, end] =
            ["add", "entry", "data", "stretch", "value", "end"].map(|step| self.inner_label(Entry::Update, step));
        let output = || self.ram.buffers.at_x(0);
        code.enter_subroutine(
            &add,
            "Copies the table and data at Y to the buffers at X, with the game's scroll added.",
        );
        self.load_address(code, 0);
        let table_start = code.pha();

        code.bind(&entry).lda(AtY(0)).sta(output()).inx().iny().and(Operand::immediate(0xFF_u16)).beq(&data);
        code.lda(AtY(0)).comment("the pointer is relative to the table's start").clc().adc(table_start).sta(output());
        code.inx().inx().iny().iny().bra(&entry);

        code.bind(&data);
        let (stretch_end, term) = (table_start, code.pha());
        code.comment("1,s is the amount to add, and 3,s is the end of the run");
        code.bind(&stretch).lda(AtY(0)).beq(&end).tya().clc().adc(AtY(0)).sta(stretch_end);
        code.phx();
        code.lda(AtY(2)).tax().lda(self.ram.terms.at_x(0)).plx().sta(term).iny().iny().iny().iny().clc();
        code.bind(&value).lda(AtY(0)).adc(term).sta(output()).inx().inx().iny().iny().tya().cmp(stretch_end);
        code.bcc(&value).comment("loops with the carry clear for the next add").bra(&stretch);
        code.bind(&end).pla().pla().leave_subroutine();
    }
}
