//! Assigns the pad's buttons to inputs in the demo ROM.

use crate::compile::{NamedInput, Plan};
use crate::files::text::listed;

/// Two buttons, of which the first lowers an input and the second raises it.
#[derive(Debug, Clone, Copy)]
pub struct Buttons {
    name: &'static str,
    /// The buttons' bits in the SNES's JOY1.
    pub snes: [u16; 2],
    /// The buttons' bits in the GBA's and DS's KEYINPUT.
    pub handheld: [u16; 2],
}

const BUTTONS: [Buttons; 5] = [
    Buttons { name: "Left and Right", snes: [0x0200, 0x0100], handheld: [0x020, 0x010] },
    Buttons { name: "Up and Down", snes: [0x0800, 0x0400], handheld: [0x040, 0x080] },
    Buttons { name: "L and R", snes: [0x0020, 0x0010], handheld: [0x200, 0x100] },
    Buttons { name: "B and A", snes: [0x8000, 0x0080], handheld: [0x002, 0x001] },
    Buttons { name: "Select and Start", snes: [0x2000, 0x1000], handheld: [0x004, 0x008] },
];

/// An input with a short range changes only when these bits of the frame count are 0.
pub const SLOW_FRAMES: u16 = 7;

pub struct Control<'a> {
    pub input: &'a NamedInput,
    pub buttons: Buttons,
    /// The amount by which one press changes the input on a frame.
    pub speed: i32,
    pub is_slow: bool,
    /// Whether the input wraps around at the ends of its range.
    pub wraps: bool,
}

/// An input whose name ends in x or y gets that axis of the D-pad. The others take the remaining buttons, in order.
pub fn controls(plan: &Plan) -> Vec<Control<'_>> {
    let mut owners: [Option<&NamedInput>; 5] = [None; 5];
    for (owner, axis) in owners.iter_mut().zip(["x", "y"]) {
        *owner = plan.inputs.iter().find(|input| input.name.rsplit('_').next() == Some(axis));
    }
    let others: Vec<&NamedInput> = plan.inputs.iter().filter(|input| !owners.contains(&Some(input))).collect();
    for (owner, input) in owners.iter_mut().filter(|owner| owner.is_none()).zip(others) {
        *owner = Some(input);
    }
    let owned = owners.into_iter().zip(BUTTONS).filter_map(|(owner, buttons)| Some((owner?, buttons)));
    let controls = owned.map(|(input, buttons)| {
        let values = input.range[1] - input.range[0] + 1;
        Control {
            input,
            buttons,
            speed: 1 + i32::from(values > 256),
            is_slow: values < 60,
            wraps: plan.wraps(input.input),
        }
    });
    controls.collect()
}

/// A note on what the buttons do.
pub fn describe(plan: &Plan) -> String {
    let controls = controls(plan);
    let moved: Vec<String> =
        controls.iter().map(|own| format!("{} move {}", own.buttons.name, own.input.name)).collect();
    let unmoved = plan.inputs.iter().filter(|input| controls.iter().all(|own| own.input != *input));
    let unmoved: Vec<String> = unmoved.map(|input| input.name.clone()).collect();
    let rest =
        if unmoved.is_empty() { String::new() } else { format!(" No buttons are left for {}.", listed(&unmoved)) };
    format!("On the pad, {}.{rest}", moved.join("; "))
}
