//! 65816 source, in no assembler's words.

#[derive(Debug, Clone)]
pub enum Value {
    /// With the hexadecimal digits to show.
    Number(u32, usize),
    /// A label's whole address, its low word or its bank.
    Address(String, usize),
    Low(String, usize),
    Bank(String),
    /// For the one format that has its own words for an address.
    Text(String),
}

impl Value {
    pub fn byte(byte: u8) -> Self {
        Self::Number(byte.into(), 2)
    }

    pub fn word(word: usize) -> Self {
        Self::Number(word as u32, 4)
    }

    pub fn long(address: u32) -> Self {
        Self::Number(address, 6)
    }
}

#[derive(Debug, Clone)]
pub enum Operand {
    None,
    Accumulator,
    Immediate8(Value),
    Immediate16(Value),
    /// The mask of REP or SEP.
    Flags(u8),
    Direct(Value),

    /// So many bytes after Y, in the data bank.
    AtY(u8),
    Long(Value),
    LongX(Value),
    /// `n,s` and `(n,s),y`.
    Stack(u8),
    ViaStack(u8),
    Branch(String),
}

#[derive(Debug, Clone)]
pub enum Line {
    Blank,
    Comment(String),
    Label(String),
    /// A name for an address.
    Define(String, u32),
    Bytes(Vec<Value>, String),
    Word(Value),
    /// A mnemonic, its operand and a comment.
    Op(&'static str, Operand, String),
    /// Tells the assembler how wide the accumulator is from here on. X and Y are always wide.
    WideAccumulator(bool),
}

/// A change of width is written only when an instruction needs it, so none follows another.
#[derive(Default)]
pub struct Code {
    pub lines: Vec<Line>,
    wants_wide: bool,
    /// Unknown as a routine starts.
    is_wide: Option<bool>,
    has_wide_index: bool,
    /// The last instruction goes elsewhere, so only a branch gets to the next.
    has_left: bool,
}

impl Code {
    fn push(&mut self, mnemonic: &'static str, operand: Operand) {
        self.lines.push(Line::Op(mnemonic, operand, String::new()));
        self.has_left = matches!(mnemonic, "rtl" | "bra");
    }

    fn settle_width(&mut self) {
        if self.is_wide.replace(self.wants_wide) == Some(self.wants_wide) {
            return;
        }
        if !self.has_left {
            let widens_index = self.wants_wide && !std::mem::replace(&mut self.has_wide_index, true);
            self.push(
                if self.wants_wide { "rep" } else { "sep" },
                Operand::Flags(if widens_index { 0x30 } else { 0x20 }),
            );
        }
        self.lines.push(Line::WideAccumulator(self.wants_wide));
    }

    pub fn op(&mut self, mnemonic: &'static str, operand: Operand) -> &mut Self {
        self.settle_width();
        self.push(mnemonic, operand);
        self
    }

    pub fn branch(&mut self, mnemonic: &'static str, label: &str) -> &mut Self {
        self.op(mnemonic, Operand::Branch(label.to_owned()))
    }

    pub fn ops(&mut self, mnemonics: &[&'static str]) -> &mut Self {
        mnemonics.iter().fold(self, |code, mnemonic| code.op(mnemonic, Operand::None))
    }

    /// Adds a comment to the last instruction.
    pub fn because(&mut self, reason: impl Into<String>) -> &mut Self {
        if let Some(Line::Op(_, _, comment)) = self.lines.last_mut() {
            *comment = reason.into();
        }
        self
    }

    /// The width that is asked for must be that of every branch to it.
    pub fn label(&mut self, label: &str) -> &mut Self {
        self.settle_width();
        self.lines.push(Line::Label(label.to_owned()));
        self.has_left = false;
        self
    }

    /// X and Y are wide from the first instruction with a wide accumulator on.
    pub fn wide(&mut self, wide: bool) -> &mut Self {
        self.wants_wide = wide;
        self
    }

    /// Stores one byte, whatever the data bank is.
    pub fn store(&mut self, address: u32, value: Value) -> &mut Self {
        self.wide(false).op("lda", Operand::Immediate8(value)).op("sta", Operand::Long(Value::long(address)))
    }

    /// Stores two.
    pub fn store_word(&mut self, place: Operand, value: Value) -> &mut Self {
        self.wide(true).op("lda", Operand::Immediate16(value)).op("sta", place)
    }

    /// Starts a routine that a game calls with JSL.
    pub fn enter(&mut self, label: &str) -> &mut Self {
        self.lines.extend([Line::Blank, Line::Label(label.to_owned())]);
        self.push("php", Operand::None);
        self.is_wide = None;
        self.has_wide_index = false;
        self
    }

    /// Starts one that ours call with JSL and everything wide.
    pub fn enter_wide(&mut self, label: &str, comment: &str) -> &mut Self {
        self.lines.extend([Line::Blank, Line::Comment(comment.to_owned())]);
        self.has_wide_index = true;
        self.wide(true).label(label)
    }

    pub fn leave(&mut self) -> &mut Self {
        self.push("plp", Operand::None);
        self.push("rtl", Operand::None);
        self
    }
}
