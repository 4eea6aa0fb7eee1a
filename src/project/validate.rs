//! What a project must be for the editors to show it. Faults that they can show are the compiler's to find.

use super::action::{Deed, When};
use super::scene::Surface;
use super::settings::Toolchain;
use super::{MAX_LOOP_LENGTH, Project};
use crate::files::text::quoted;
use crate::hardware::{Console, Target};
use crate::table::MAX_ENTRY_LINES;

/// Of effects, of blocks, of a layer's pictures, and of anything else that is worked through on every frame.
const MAX_ITEMS: usize = 1000;

/// Text near the fault in the file, and the cause.
type Verdict = Result<(), (String, String)>;

fn require(holds: bool, near: &str, cause: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err((near.to_owned(), cause())) }
}

impl Project {
    pub(super) fn tidy_and_validate(&mut self) -> Verdict {
        let console = self.console;
        require(self.version > 0, "version", || "format versions count from 1".to_owned())?;
        require((1..=MAX_LOOP_LENGTH).contains(&self.loop_length), "loop_length", || {
            format!("a loop has 1 to {MAX_LOOP_LENGTH} frames")
        })?;
        let toolchain_fits = self.toolchain.is_none_or(|toolchain| Toolchain::all_for(console).contains(&toolchain));
        require(toolchain_fits, "toolchain", || format!("that toolchain is not for the {}", console.name()))?;
        let most_pictures = self.scene.art.iter().map(|art| art.pictures.len()).max().unwrap_or_default();
        for (near, count) in [
            ("effects", self.effects.len()),
            ("blocks", self.blocks.len()),
            ("pictures", most_pictures),
            ("memory", self.scene.memory.len() / 100),
        ] {
            require(count <= MAX_ITEMS, near, || format!("there are too many {near}"))?;
        }
        for effect in &mut self.effects {
            let near = format!("\"{}\"", effect.name);
            require(effect.screen < console.screens(), &near, || {
                format!("the {} has no screen {}", console.name(), effect.screen)
            })?;
            require(effect.kind.design_mut().params().len() <= 10 * MAX_ITEMS, &near, || {
                "the effect has too many parts".to_owned()
            })?;
        }
        for (index, block) in self.blocks.iter().enumerate() {
            let unique = self.blocks[..index].iter().all(|earlier| earlier.name != block.name);
            require(unique, "blocks", || format!("two blocks are named {}", quoted(&block.name)))?;
        }
        self.tidy_scene()?;
        self.validate_channels()?;
        self.validate_actions()
    }

    fn tidy_scene(&mut self) -> Verdict {
        let (console, scene) = (self.console, &mut self.scene);
        for (name, value) in std::mem::take(&mut scene.registers) {
            let near = format!("\"{name}\"");
            let register = console.register(&name).filter(|register| register.holds_state);
            let register = register.ok_or_else(|| {
                (near.clone(), format!("{} is not a register that a {} scene can set", quoted(&name), console.name()))
            })?;
            require(value.0 <= register.max(), &near, || format!("${:X} does not fit in {}", value.0, register.name))?;
            scene.set(register, value.0);
        }
        let palette_fits = scene.palette.keys().all(|&index| usize::from(index) < console.palette_size());
        require(palette_fits, "palette", || format!("the {} has {} colours", console.name(), console.palette_size()))?;
        scene.art.sort_by_key(|art| (art.screen, art.surface));
        let exists = scene.art.iter().all(|art| art.screen < console.screens() && Surface::ALL.contains(&art.surface));
        let once =
            scene.art.windows(2).all(|pair| (pair[0].screen, pair[0].surface) != (pair[1].screen, pair[1].surface));
        require(exists && once, "art", || {
            "art goes on layers 0 to 3 or the plane, of a screen that exists, once each".to_owned()
        })
    }

    fn validate_channels(&mut self) -> Verdict {
        self.channels.sort_by_key(|channel| channel.number);
        for (index, channel) in self.channels.iter().enumerate() {
            let (near, target) = (format!("\"{}\"", channel.name), channel.table.target);
            check_route(self.console, channel.number, target, &near)?;
            let unique = index == 0 || self.channels[index - 1].number != channel.number;
            require(unique, &near, || format!("two tables are on channel {}", channel.number))?;
            require(target.unit_bytes() <= Target::MAX_UNIT_BYTES, &near, || {
                format!("a table can send at most {} bytes a line", Target::MAX_UNIT_BYTES)
            })?;
            let lines_fit =
                channel.table.entries.iter().all(|entry| (0.0..=MAX_ENTRY_LINES as f32).contains(&entry.lines.at(0)));
            require(lines_fit, &near, || format!("an entry covers 0 to {MAX_ENTRY_LINES} lines"))?;
        }
        Ok(())
    }

    fn validate_actions(&self) -> Verdict {
        let lines = self.console.timing(self.region).lines;
        for action in &self.actions {
            if let When::Line(line) = action.when {
                require(line < lines, &format!("line({line})"), || {
                    format!("the lines of a frame are 0 to {}", lines - 1)
                })?;
            }
            if let Deed::Dma(job) = &action.deed {
                check_route(self.console, job.channel, job.target, &format!("\"{}\"", job.name))?;
            }
        }
        Ok(())
    }
}

fn check_route(console: Console, channel: u8, target: Target, near: &str) -> Verdict {
    require(console.channels().contains(&channel), near, || {
        format!("the {} has no channel {channel}", console.name())
    })?;
    require(target.suits(console), near, || format!("that kind of target is not for the {}", console.name()))
}
