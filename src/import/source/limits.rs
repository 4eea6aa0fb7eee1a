//! Limits on time, memory and stack depth, all far above what real sources need.

use super::SourceError;
use std::cell::{Cell, OnceCell};

/// The nesting depth of blocks, macro calls, scopes and braces.
pub const MAX_NESTING: usize = 200;
/// The nesting depth of brackets, operators and calls, and of defines that use other defines.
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
/// The total size of included sources and binaries.
pub const MAX_INCLUDED_BYTES: usize = 32 << 20;
/// The most that is kept of one included binary or RAM buffer. This is one bank, which no table can exceed.
pub const MAX_BULK_BYTES: usize = 64 << 10;
pub const MAX_PASSES: usize = 256;
/// Passes after the fourth are made only while the bytes read and produced stay below this.
pub const MAX_EXTRA_PASS_BYTES: usize = 16 << 20;

/// A resource that is limited in each pass.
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

/// Counts the resources that a pass uses, and keeps the first fatal error. After that error every request is denied, so
/// all loops stop without having to pass an error up.
#[derive(Default)]
pub struct Meter {
    /// The line that is being interpreted, for error messages.
    pub line: Cell<usize>,
    used: [Cell<usize>; Budget::Unknowns as usize + 1],
    fatal_error: OnceCell<SourceError>,
}

impl Meter {
    pub fn fault(&self, cause: impl Into<String>) -> SourceError {
        SourceError { line: self.line.get().max(1), cause: cause.into(), missing_symbol: None }
    }

    /// Stops the pass with a fatal error, unless it has already stopped.
    pub fn abort(&self, cause: impl Into<String>) {
        self.fatal_error.get_or_init(|| self.fault(cause));
    }

    pub fn is_running(&self) -> bool {
        self.fatal_error.get().is_none()
    }

    /// Returns the fatal error, if there is one.
    pub fn check(&self) -> Result<(), SourceError> {
        self.fatal_error.get().cloned().map_or(Ok(()), Err)
    }

    pub fn used(&self, budget: Budget) -> usize {
        self.used[budget as usize].get()
    }

    /// Charges `amount` to a budget, and returns whether the pass may continue.
    pub fn spend(&self, budget: Budget, amount: usize) -> bool {
        let used = self.used(budget).saturating_add(amount);
        self.used[budget as usize].set(used);
        let (limit, unit) = budget.limit();
        self.allows(used, limit, unit)
    }

    /// How many of `length` bytes of art or RAM to keep. There may be megabytes of these, and they must not use up the
    /// cell budget that tables need.
    pub fn bulk_bytes_to_keep(&self, length: usize) -> usize {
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

    fn allows(&self, amount: usize, limit: usize, unit: &str) -> bool {
        if amount > limit && self.is_running() {
            self.abort(format!("the source has more than {limit} {unit}, which is the limit"));
        }
        self.is_running()
    }
}
