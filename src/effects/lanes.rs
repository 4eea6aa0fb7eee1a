//! Packs painted tracks into as few channels as the console allows.

use super::line_values::{LineValues, RegisterValues};
use crate::hardware::snes::fixed_colour_bytes;
use crate::hardware::{Access, Colour, Console, Probe, Register, Role, Target};
use crate::table::{Encoded, Rows, Sends, Shared, decode, indirect, shortest};

/// Which of a game's two scroll variables is added to a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Camera {
    X,
    Y,
}

/// The same on every frame: the first register's address, and which part of it a lane is.
pub type LaneId = (u32, usize);

/// What one channel sends.
#[derive(Debug, Clone)]
pub struct Lane {
    pub id: LaneId,
    /// Direct. [`Self::encode`] can make it indirect.
    pub target: Target,
    pub effects: Vec<usize>,
    pub animated: bool,
    /// For each value of a unit, the camera that it follows.
    pub camera: Vec<Option<Camera>>,
    rows: Rows,
    /// The only lines on which it may send, where that matters.
    exact_sends: Option<Vec<bool>>,
    shared: Option<Shared>,
    may_be_indirect: bool,
}

impl Lane {
    fn new(track: &RegisterValues, part: usize, target: Target, bytes: Vec<u8>) -> Self {
        Self {
            id: (track.probe.address(), part),
            target,
            effects: track.effects.clone(),
            animated: track.animated,
            camera: Vec::new(),
            rows: Rows { unit_bytes: target.unit_bytes(), bytes },
            exact_sends: None,
            shared: None,
            may_be_indirect: matches!(target, Target::Port { .. }),
        }
    }

    /// Neighbouring registers, one after the other.
    fn of(tracks: &[&RegisterValues], target: Target) -> Self {
        let unit_bytes = target.unit_bytes();
        let mut bytes = vec![0; unit_bytes * tracks[0].values.len()];
        let mut offset = 0;
        for track in tracks {
            let width = track.probe.bytes() as usize;
            for (unit, value) in bytes.chunks_exact_mut(unit_bytes).zip(&track.values) {
                for (byte, new) in unit[offset..][..width].iter_mut().zip(value.to_le_bytes()) {
                    *byte = new;
                }
            }
            offset += width;
        }
        let mut lane = Self::new(tracks[0], 0, target, bytes);
        lane.effects = tracks.iter().flat_map(|track| track.effects.iter().copied()).collect();
        lane.effects.sort_unstable();
        lane.effects.dedup();
        lane.animated = tracks.iter().any(|track| track.animated);
        if tracks.iter().any(|track| track.follows_camera) {
            let axis = |track: &RegisterValues| match track.probe {
                Probe::Register(Register { role: Role::Scroll { vertical: false, .. }, .. }) => Camera::X,
                _ => Camera::Y,
            };
            lane.camera = tracks.iter().map(|track| track.follows_camera.then(|| axis(track))).collect();
        }
        if let [RegisterValues { travel: Some(travel), .. }] = tracks {
            let bytes: Vec<u8> = travel.values.iter().flat_map(|&value| (value as u16).to_le_bytes()).collect();
            lane.shared = Some(Shared { bytes: bytes.into(), lines: travel.rows.clone(), offset: 2 * travel.first });
        }
        lane
    }

    pub fn may_be_indirect(&self) -> bool {
        self.may_be_indirect
    }

    pub fn encode(&self, as_indirect: bool) -> Encoded {
        let bytes = match self.target {
            Target::Port { .. } if as_indirect => return indirect(&self.rows, self.shared.as_ref()),
            Target::Port { .. } => {
                shortest(&self.rows, self.exact_sends.as_deref().map_or(Sends::WhenChanged, Sends::Exactly))
            }
            Target::Memory { .. } => {
                // The last line's transfer needs a row too, though it is never seen.
                let mut rows = self.rows.clone();
                rows.pad_to(rows.count() + 1);
                rows.bytes
            }
        };
        Encoded { bytes, ..Encoded::default() }
    }

    /// The bytes that an indirect table would save, if about `frames` different ones are needed.
    pub fn saving_if_indirect(&self, frames: usize) -> isize {
        let shared = self.shared.as_ref().map_or(0, |shared| shared.bytes.len());
        (self.encode(false).size() * frames) as isize - ((self.encode(true).size() - shared) * frames + shared) as isize
    }

    /// What tells it from the other channels of its effect.
    pub fn part_name(&self, console: Console) -> String {
        match (self.target, self.id.1) {
            (Target::Port { bbad: 0x32, .. }, part) => (part + 1).to_string(),
            _ => console.name_at(*self.target.addresses().iter().find(|&&address| address != 0x21FF).unwrap_or(&0)),
        }
    }
}

impl LineValues<'_> {
    /// In the order in which their channels must run.
    pub fn lanes(&self) -> Vec<Lane> {
        let mut tracks: Vec<&RegisterValues> = self.tracks.iter().collect();
        tracks.sort_by_key(|track| track.probe.address());
        let console = self.scene.console;
        if console == Console::Snes {
            return tracks.chunk_by(|first, second| share_snes_channel(first, second)).flat_map(snes_lanes).collect();
        }
        let runs =
            tracks.chunk_by(|first, second| first.probe.address() + first.probe.bytes() == second.probe.address());
        let target = |run: &[&RegisterValues]| {
            Target::hblank(console, run[0].probe.address(), run.iter().map(|track| track.probe.bytes()).sum())
        };
        runs.map(|run| Lane::of(run, target(run))).collect()
    }
}

/// Different effects keep to their own channels, since each then sends only when it has to.
fn share_snes_channel(first: &RegisterValues, second: &RegisterValues) -> bool {
    let (Probe::Register(low), Probe::Register(high)) = (first.probe, second.probe) else { return false };
    let alike = low.access == high.access && low.access != Access::Components && low.address != 0x2100;
    alike && low.address + 1 == high.address && first.effects.iter().any(|effect| second.effects.contains(effect))
}

fn snes_lanes(run: &[&RegisterValues]) -> Vec<Lane> {
    let track = run[0];
    let register = match track.probe {
        Probe::Colour(index) => return palette_lanes(track, index as u8),
        Probe::Register(register) if register.access == Access::Components => return fixed_colour_lanes(track),
        Probe::Register(register) => register,
    };
    if register.address == 0x2100 {
        let twice = track.values.iter().flat_map(|&value| [value as u8; 2]).collect();
        return vec![Lane::new(track, 0, Target::of(Console::Snes, track.probe), twice)];
    }
    let twice = register.access == Access::Twice;
    let mut lanes = Vec::new();
    let mut rest = run;
    while let Some(first) = rest.first() {
        let (count, pattern) = match (twice, rest.len()) {
            (true, 1) => (1, 2),
            (true, _) => (2, 3),
            (false, 1) => (1, 0),
            (false, 2 | 3) => (2, 1),
            (false, _) => (4, 4),
        };
        lanes.push(Lane::of(&rest[..count], Target::port(pattern, first.probe.address() as u8)));
        rest = &rest[count..];
    }
    lanes
}

fn palette_lanes(track: &RegisterValues, index: u8) -> Vec<Lane> {
    if !track.split {
        let bytes = track.values.iter().flat_map(|&colour| [index, index, colour as u8, (colour >> 8) as u8]).collect();
        return vec![Lane::new(track, 0, Target::port(3, 0x21), bytes)];
    }
    let colours =
        Lane { id: (track.probe.address(), 1), may_be_indirect: false, ..Lane::of(&[track], Target::port(2, 0x22)) };
    // Every colour that is sent moves CGADD on, so the address goes out on exactly the same lines.
    let sends = decode(&colours.encode(false).bytes, colours.target).rows(0, &[]).1;
    let address = Lane::new(track, 0, Target::port(0, 0x21), vec![index; track.values.len()]);
    vec![Lane { exact_sends: Some(sends), may_be_indirect: false, ..address }, colours]
}

/// One write to COLDATA sets any components to one level, and one channel can make two writes a line.
fn fixed_colour_lanes(track: &RegisterValues) -> Vec<Lane> {
    const LEVEL: u8 = 31;
    let colours: Vec<[u8; 3]> = track.values.iter().map(|&colour| fixed_colour_bytes(Colour(colour as u16))).collect();
    let lane = |part: usize, width: usize, bytes: Vec<u8>| {
        Lane::new(track, part, Target::port(if width == 1 { 0 } else { 2 }, 0x32), bytes)
    };
    let components = |part: usize, range: std::ops::Range<usize>| {
        lane(part, range.len(), colours.iter().flat_map(|colour| &colour[range.clone()]).copied().collect())
    };
    if track.split {
        return (0..3).map(|component| components(component, component..component + 1)).collect();
    }
    let writes_for = |(row, colour): (usize, &[u8; 3])| {
        let changed = (0..3).filter(|&component| row == 0 || colours[row - 1][component] != colour[component]);
        let at_level =
            |level: u8| colour.iter().filter(|&&byte| byte & LEVEL == level).fold(0, |write, byte| write | byte);
        let mut writes: Vec<u8> = changed.map(|component| at_level(colour[component] & LEVEL)).collect();
        writes.sort_unstable();
        writes.dedup();
        writes
    };
    // Another frame of an animation may need three writes even if this one does not.
    let writes: Vec<Vec<u8>> =
        if track.animated { Vec::new() } else { colours.iter().enumerate().map(writes_for).collect() };
    let Some(width) = writes.iter().map(Vec::len).max().filter(|&width| width < 3) else {
        return vec![components(0, 0..2), components(1, 2..3)];
    };
    let units = writes.iter().scan([0; 2], |unit, writes| {
        if let (Some(&first), Some(&last)) = (writes.first(), writes.last()) {
            *unit = [first, last];
        }
        Some(unit[..width].to_vec())
    });
    vec![lane(0, width, units.flatten().collect())]
}
