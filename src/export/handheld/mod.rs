//! The code that the GBA's and DS's routines run in each V-blank, up to the point where an SDK starts the DMA.
//!
//! The code is typed data (`code.rs`), so that `export::c` can print it as C and `export::rom` can compile it to ARM
//! for the demo ROM. Nothing here may use an SDK, or any C that `code.rs` cannot express.
//!
//! `arrays.rs` makes the constant data, and `rows.rs` makes the code that computes one channel's rows. Those rows must
//! equal the result of `Source::run`, which the preview shows. [`Work`] collects the pieces in the order that they run.

pub mod arrays;
pub mod code;
mod rows;

use code::{Block, Element, Expression, Kind, Statement};

use super::bundle::{Bundle, List};
use crate::asm::Label;
use crate::compile::{Clocks, Dial};
use crate::effects::{Input, InputWrite};
use crate::hardware::Register;
use crate::project::binding::Binding;
use crate::project::settings::Format;

/// The variable that each channel's statements leave pointing at the frame's rows.
pub const ROWS: &str = "rows";

/// The variables and code of an export's routines.
#[derive(Default)]
pub struct Work {
    /// Arrays in RAM, each with its length in halfwords. They start zeroed.
    pub buffers: Vec<(Label, usize)>,
    /// Integer variables, which start at zero.
    pub variables: Vec<Label>,
    /// The code that `init` runs.
    pub once: Block,
    /// Finds each list's current step. Each V-blank runs this field and the next three, in order.
    pub find_steps: Block,
    /// The registers to set, each with its value for the frame.
    pub registers: Vec<(&'static Register, Expression)>,
    /// For each channel, the code that leaves [`ROWS`] pointing at its rows.
    pub channels: Vec<Block>,
    /// Moves on to the next frame.
    pub advance: Block,
}

impl Bundle<'_> {
    pub fn input_expression(&self, input: Input) -> Expression {
        let variable = self.variable(input);
        (variable.bound.and_then(Binding::plain_address))
            .map_or(Expression::number(&variable.name), |address| Expression::Volatile(address, Element::Signed))
    }

    /// The current step of `clocks`. It is valid once [`Work::find_steps`] has run.
    fn step_expression(&self, clocks: &Clocks) -> Expression {
        match self.lists.iter().find(|list| list.clocks == *clocks) {
            Some(list) if !clocks.dials.is_empty() => Expression::number(&list.label.inner("step")),
            _ => Expression::number(&self.labels.fixed("frame")),
        }
    }

    fn find_step(&self, List { label, clocks }: &List, block: &mut Block) {
        let of_dial = |(dial, stride): (Dial, usize)| {
            let step = (self.input_expression(Input::Declared(dial.input)) - dial.first) >> dial.shift as usize;
            (if dial.wraps { step & (dial.steps - 1) } else { step.clamped(dial.steps - 1) }) * stride
        };
        let frame = (clocks.frames > 1).then(|| Expression::number(&self.labels.fixed("frame")));
        let step = clocks.strides().map(of_dial).chain(frame).fold(Expression::Number(0), |sum, part| sum + part);
        block.declare(&label.inner("step").to_string(), step);
    }
}

impl Work {
    /// With `is_rotated`, the rows are laid out for Butano. Row 0 comes last, and the rows are double-buffered, because
    /// Butano still sends one frame's rows while the next are built.
    pub fn new(bundle: &Bundle<'_>, is_rotated: bool) -> Self {
        let (plan, mut work) = (&bundle.plan, Self::default());
        for list in &bundle.lists {
            if !list.clocks.dials.is_empty() {
                bundle.find_step(list, &mut work.find_steps);
            }
            work.registers.extend(bundle.registers_in(list).map(|changing| {
                let (label, element) = list.values_of(changing.register);
                (changing.register, arrays::constant(&label, element).at(bundle.step_expression(&list.clocks)))
            }));
        }
        // Butano scrolls its backgrounds itself.
        for &InputWrite { register, input, offset, .. } in plan.input_writes.iter().filter(|_| !is_rotated) {
            work.registers.push((register, bundle.input_expression(input) + offset));
        }
        for channel in &bundle.channels {
            let rows = rows::ChannelRows { bundle, channel, is_rotated, work: &mut work }.write();
            work.channels.push(rows);
        }
        let [frame, back, done] = ["frame", "ram_back", "done"].map(|name| bundle.labels.fixed(name));
        if is_rotated && !work.buffers.is_empty() {
            let number = Expression::number(&back);
            work.advance.push(number.set(Expression::Number(1) - &number));
            work.variables.push(back);
        }
        if plan.frames > 1 {
            let [number, done] = [&frame, &done].map(Expression::number);
            let at_end = if plan.plays_once { done.set(1) } else { number.set(0) };
            work.once.push(number.set(0));
            work.once.0.extend(plan.plays_once.then(|| done.set(0)));
            work.advance.push(Statement::If(number.less(plan.frames - 1), vec![number.set(&number + 1)], vec![at_end]));
            work.variables.push(frame);
        }
        work
    }

    fn add_buffer(&mut self, label: Label, halfwords: usize) -> Expression {
        self.buffers.push((label.clone(), halfwords));
        Expression::Array(label, Kind::Writable(Element::Halfword))
    }

    pub fn buffer_bytes(&self) -> usize {
        self.buffers.iter().map(|(_, halfwords)| 2 * halfwords).sum()
    }
}

pub fn ram_bytes(bundle: &Bundle<'_>, format: Format) -> usize {
    Work::new(bundle, format == Format::Butano).buffer_bytes()
}
