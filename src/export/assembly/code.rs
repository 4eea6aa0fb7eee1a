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
    Absolute(Value),
    /// `$0000,y`, in the data bank.
    AtY,
    Long(Value),
    LongX(Value),
    /// `1,s`.
    TopOfStack,
    Branch(String),
}

#[derive(Debug, Clone)]
pub enum Line {
    Blank,
    Comment(String),
    Label(String),
    Bytes(Vec<Value>, String),
    Word(Value),
    /// A mnemonic, its operand and a comment.
    Op(&'static str, Operand, String),
    /// Tells the assembler how wide the accumulator is from here on. X and Y are always wide.
    WideAccumulator(bool),
}

#[derive(Default)]
pub struct Code(pub Vec<Line>);

impl Code {
    pub fn op(&mut self, mnemonic: &'static str, operand: Operand) -> &mut Self {
        self.0.push(Line::Op(mnemonic, operand, String::new()));
        self
    }

    pub fn ops(&mut self, mnemonics: &[&'static str]) -> &mut Self {
        mnemonics.iter().fold(self, |code, mnemonic| code.op(mnemonic, Operand::None))
    }

    /// Adds a comment to the last instruction.
    pub fn because(&mut self, reason: impl Into<String>) -> &mut Self {
        if let Some(Line::Op(_, _, comment)) = self.0.last_mut() {
            *comment = reason.into();
        }
        self
    }

    pub fn label(&mut self, label: &str) -> &mut Self {
        self.0.push(Line::Label(label.to_owned()));
        self
    }

    pub fn wide(&mut self, wide: bool) -> &mut Self {
        self.op(if wide { "rep" } else { "sep" }, Operand::Flags(0x20)).0.push(Line::WideAccumulator(wide));
        self
    }

    /// Stores one byte, whatever the data bank is.
    pub fn store(&mut self, address: u32, value: Value) -> &mut Self {
        self.op("lda", Operand::Immediate8(value)).op("sta", Operand::Long(Value::long(address)))
    }

    /// Starts a routine that is called with JSL, with a narrow accumulator and wide X and Y.
    pub fn enter(&mut self, label: &str) -> &mut Self {
        self.0.push(Line::Blank);
        self.label(label).ops(&["php"]).op("rep", Operand::Flags(0x10)).wide(false)
    }

    pub fn leave(&mut self) {
        self.ops(&["plp", "rtl"]).0.push(Line::WideAccumulator(false));
    }
}
