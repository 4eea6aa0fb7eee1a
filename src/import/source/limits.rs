//! Bounds on time, memory and stack, all far above what real sources use.

use super::SourceError;
use std::cell::{Cell, OnceCell};

/// Blocks, macro calls, scopes and braces inside each other.
pub const MAX_NESTING: usize = 200;
/// Brackets, operators and calls inside each other; also defines that name other defines.
pub const MAX_EXPRESSION_DEPTH: usize = 100;
pub const MAX_NAME_LENGTH: usize = 255;
pub const MAX_STRING_LENGTH: usize = 16 << 10;
pub const MAX_STATEMENTS: usize = 2_000_000;
pub const MAX_ITERATIONS: usize = 250_000;
/// Text that loops, macros, defines and functions produce in one pass.
pub const MAX_EXPANDED_BYTES: usize = 16 << 20;
pub const MAX_CELLS: usize = 4 << 20;
pub const MAX_RUNS: usize = 100_000;
/// Labels, constants, defines, macros and macro parameters.
pub const MAX_SYMBOLS: usize = 200_000;
pub const MAX_UNKNOWNS: usize = 200_000;
pub const MAX_INCLUDED_FILES: usize = 4_000;
/// Source and binaries together.
pub const MAX_INCLUDED_BYTES: usize = 32 << 20;
/// What is kept of one included binary or one buffer in RAM: a bank, which no table can outgrow.
pub const MAX_BULK_BYTES: usize = 64 << 10;
pub const MAX_PASSES: usize = 256;
/// Passes after the fourth are made only while the bytes read and produced stay below this.
pub const MAX_EXTRA_PASS_BYTES: usize = 16 << 20;

/// Something that a pass uses up.
#[derive(Clone, Copy)]
pub enum Budget {
    Statements,
    Iterations,
    Expansion,
    Cells,
    Runs,
    Symbols,
    Unknowns,
}

impl Budget {
    fn limit(self) -> (usize, &'static str) {
        match self {
            Self::Statements => (MAX_STATEMENTS, "statements"),
            Self::Iterations => (MAX_ITERATIONS, "loop iterations"),
            Self::Expansion => (MAX_EXPANDED_BYTES, "bytes of text from loops, macros and defines"),
            Self::Cells => (MAX_CELLS, "bytes of data"),
            Self::Runs => (MAX_RUNS, "separate runs of data"),
            Self::Symbols => (MAX_SYMBOLS, "symbols"),
            Self::Unknowns => (MAX_UNKNOWNS, "unknown values in its data"),
        }
    }
}

/// Counts what a pass uses and keeps the first reason to give up. Once it has one, every request is denied, so all
/// loops wind down without an error having to travel through each of them.
#[derive(Default)]
pub struct Meter {
    pub line: Cell<usize>,
    used: [Cell<usize>; Budget::Unknowns as usize + 1],
    refusal: OnceCell<SourceError>,
}

impl Meter {
    pub fn fault(&self, cause: impl Into<String>) -> SourceError {
        SourceError { line: self.line.get().max(1), cause: cause.into(), missing_symbol: None }
    }

    pub fn refuse(&self, cause: impl Into<String>) {
        self.refusal.get_or_init(|| self.fault(cause));
    }

    pub fn running(&self) -> bool {
        self.refusal.get().is_none()
    }

    pub fn verdict(&self) -> Result<(), SourceError> {
        self.refusal.get().cloned().map_or(Ok(()), Err)
    }

    pub fn used(&self, budget: Budget) -> usize {
        self.used[budget as usize].get()
    }

    /// Whether work may go on after using `amount` more.
    pub fn spend(&self, budget: Budget, amount: usize) -> bool {
        let used = self.used(budget).saturating_add(amount);
        self.used[budget as usize].set(used);
        let (limit, what) = budget.limit();
        self.allows(used, limit, what)
    }

    /// How much is kept of `length` bytes of art or RAM. There may be megabytes, which must not crowd out the tables.
    pub fn room_for_bulk(&self, length: usize) -> usize {
        length.min(if self.used(Budget::Cells) < MAX_CELLS / 4 { MAX_BULK_BYTES } else { 1 })
    }

    pub fn allows_nesting(&self, depth: usize) -> bool {
        self.allows(depth, MAX_NESTING, "levels of nested blocks, scopes and macro calls")
    }

    pub fn allows_expression_depth(&self, depth: usize) -> bool {
        self.allows(depth, MAX_EXPRESSION_DEPTH, "levels of nesting in one expression or define")
    }

    pub fn allows_name(&self, name: &str) -> bool {
        self.allows(name.len(), MAX_NAME_LENGTH, "characters in one name")
    }

    fn allows(&self, amount: usize, limit: usize, what: &str) -> bool {
        if amount > limit && self.running() {
            self.refuse(format!("the source has more than {limit} {what}, which is the limit"));
        }
        self.running()
    }
}
