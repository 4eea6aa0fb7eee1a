//! Packs painted tracks into as few channels as the console allows.

use super::follow::{Follow, Ratio, Scrolled, TrackFollow};
use super::line_values::{LineValues, RegisterValues};
use crate::hardware::snes::fixed_colour_bytes;
use crate::hardware::{Access, Colour, Console, Probe, Target};
use crate::table::{Encoded, Rows, Sends, Shared, decode, indirect, recipe, shortest};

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
    pub follow: Option<Follow>,
    /// What stands in ROM for its table, where a routine makes that.
    for_routine: Option<Vec<u8>>,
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
            follow: match track.follow {
                Some(TrackFollow::Slide(slide)) => Some(Follow::Slide(slide)),
                Some(TrackFollow::Centre(_, centre)) => Some(Follow::Centre(centre)),
                Some(TrackFollow::Scroll { .. }) | None => None,
            },
            for_routine: None,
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
            let units = bytes.chunks_exact_mut(unit_bytes).zip(&track.values);
            match width {
                1 => units.for_each(|(unit, &value)| unit[offset] = value as u8),
                2 => {
                    units.for_each(|(unit, &value)| unit[offset..][..2].copy_from_slice(&(value as u16).to_le_bytes()))
                }
                _ => units.for_each(|(unit, &value)| unit[offset..][..4].copy_from_slice(&value.to_le_bytes())),
            }
            offset += width;
        }
        let mut lane = Self::new(tracks[0], 0, target, bytes);
        lane.effects = tracks.iter().flat_map(|track| track.effects.iter().copied()).collect();
        lane.effects.sort_unstable();
        lane.effects.dedup();
        lane.animated = tracks.iter().any(|track| track.animated);
        let scrolled = |track: &&RegisterValues| match (&track.follow, track.probe) {
            (Some(TrackFollow::Scroll { used, .. }), Probe::Register(register)) => {
                vec![Some(Scrolled { register, ratios: used.clone() })]
            }
            _ => vec![None; track.probe.bytes() as usize / 2],
        };
        if tracks.iter().any(|track| matches!(track.follow, Some(TrackFollow::Scroll { .. }))) {
            lane.follow = Some(Follow::Scroll(tracks.iter().flat_map(scrolled).collect()));
        }
        if let [RegisterValues { travel: Some(travel), .. }] = tracks {
            let bytes = units_of(&travel.values, |value| (value as u16).to_le_bytes());
            lane.shared = Some(Shared { bytes: bytes.into(), lines: travel.rows.clone(), offset: 2 * travel.first });
        }
        lane
    }

    fn prepare_for_routine(&mut self, tracks: &[&RegisterValues]) {
        let follow_of = |probe: Probe| tracks.iter().find(|track| track.probe == probe)?.follow.as_ref();
        let ratio_on = |value: &Option<Scrolled>, row: usize| match value
            .as_ref()
            .and_then(|value| follow_of(Probe::Register(value.register)))
        {
            Some(TrackFollow::Scroll { ratios, .. }) => ratios[row],
            _ => Ratio(0),
        };
        let rows = self.rows.bytes.chunks(self.rows.unit_bytes).enumerate();
        self.for_routine = match &self.follow {
            None => None,
            Some(Follow::Slide(_)) => Some(self.rows.bytes.clone()),
            Some(Follow::Centre(_)) => tracks.iter().find_map(|track| match &track.follow {
                Some(TrackFollow::Centre(reaches, _)) if track.probe.address() == self.id.0 => {
                    Some([&[reaches.len() as u8], &reaches[..]].concat())
                }
                _ => None,
            }),
            Some(Follow::Scroll(values)) if matches!(self.target, Target::Port { .. }) => {
                let terms = Follow::terms(values);
                let mut lines = Vec::new();
                for (row, unit) in rows {
                    for (index, (value, &bytes)) in values.iter().zip(unit.as_chunks().0).enumerate() {
                        let term = terms.iter().position(|&term| term == (index, ratio_on(value, row)));
                        lines.push((u16::from_le_bytes(bytes), term.unwrap_or_default() as u8));
                    }
                }
                Some(recipe(&lines, values.len()))
            }
            Some(Follow::Scroll(values)) => {
                let mut bytes = Vec::new();
                for (row, unit) in rows {
                    let varied =
                        values.iter().filter(|value| value.as_ref().is_some_and(|value| value.ratios.len() > 1));
                    bytes.extend_from_slice(unit);
                    bytes.extend(varied.flat_map(|value| [ratio_on(value, row).0, 0]));
                }
                Some(bytes)
            }
        };
    }

    pub fn may_be_indirect(&self) -> bool {
        self.may_be_indirect
    }

    pub fn encode(&self, as_indirect: bool) -> Encoded {
        let bytes = match self.target {
            _ if let Some(bytes) = &self.for_routine => bytes.clone(),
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

    /// Whether it changes on so few lines that it says little about the other frames' tables.
    pub fn is_nearly_empty(&self) -> bool {
        const FEW: usize = 16;
        self.rows.changes().into_iter().filter(|&changes| changes).count() < FEW
    }

    /// The bytes that an indirect table would save, if about `frames` different ones are needed.
    pub fn saving_if_indirect(&self, frames: usize) -> isize {
        if self.for_routine.is_some() {
            return 0;
        }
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
        let moved: Vec<_> = self.tracks.iter().map(|track| track.with_camera(self.scene)).collect();
        let mut tracks: Vec<&RegisterValues> = moved.iter().map(AsRef::as_ref).collect();
        tracks.sort_by_key(|track| track.probe.address());
        let console = self.scene.console;
        let mut lanes: Vec<Lane> = if console == Console::Snes {
            tracks.chunk_by(|first, second| share_snes_channel(first, second)).flat_map(snes_lanes).collect()
        } else {
            let target = |run: &[&RegisterValues]| {
                Target::hblank(console, run[0].probe.address(), run.iter().map(|track| track.probe.bytes()).sum())
            };
            let runs = tracks.chunk_by(|first, second| share_handheld_channel(first, second));
            runs.map(|run| Lane::of(run, target(run))).collect()
        };
        for lane in lanes.iter_mut().filter(|_| self.scene.is_for_routines) {
            lane.prepare_for_routine(&tracks);
        }
        lanes
    }
}

fn units_of<T: Copy, const BYTES: usize>(rows: &[T], unit: impl Fn(T) -> [u8; BYTES]) -> Vec<u8> {
    rows.iter().map(|&row| unit(row)).collect::<Vec<_>>().into_flattened()
}

fn share_handheld_channel(first: &RegisterValues, second: &RegisterValues) -> bool {
    let can_share = |track: &RegisterValues| matches!(track.follow, None | Some(TrackFollow::Scroll { .. }));
    first.probe.address() + first.probe.bytes() == second.probe.address() && can_share(first) && can_share(second)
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
        let twice = units_of(&track.values, |value| [value as u8; 2]);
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
    if !track.split || track.follow.is_some() {
        let bytes = units_of(&track.values, |colour| [index, index, colour as u8, (colour >> 8) as u8]);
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
    let colours: Vec<[u8; 3]> = track.values.iter().map(|&colour| fixed_colour_bytes(Colour(colour as u16))).collect();
    let once = |part: usize, bytes: Vec<u8>| Lane::new(track, part, Target::port(0, 0x32), bytes);
    let twice = |bytes: Vec<u8>| Lane::new(track, 0, Target::port(2, 0x32), bytes);
    if track.split {
        return (0..3).map(|component| once(component, units_of(&colours, |colour| [colour[component]]))).collect();
    }
    // Another frame of an animation, or another first row, may need three writes even if this one does not.
    match (!track.animated && track.follow.is_none()).then(|| fewest_writes(&colours)).flatten() {
        Some(writes) if writes.iter().all(|[first, last]| first == last) => {
            vec![once(0, units_of(&writes, |[first, _]| [first]))]
        }
        Some(writes) => vec![twice(writes.into_flattened())],
        None => vec![
            twice(units_of(&colours, |[red, green, _]| [red, green])),
            once(1, units_of(&colours, |[.., blue]| [blue])),
        ],
    }
}

/// For each row, the two writes that make its changes, which are equal if one will do. Nothing if a row needs three.
fn fewest_writes(colours: &[[u8; 3]]) -> Option<Vec<[u8; 2]>> {
    const LEVEL: u8 = 31;
    let mut rows: Vec<[u8; 2]> = Vec::with_capacity(colours.len());
    for (row, colour) in colours.iter().enumerate() {
        let at_level =
            |level: u8| colour.iter().filter(|&&byte| byte & LEVEL == level).fold(0, |write, byte| write | byte);
        let changed = (0..3).filter(|&component| row == 0 || colours[row - 1][component] != colour[component]);
        let mut writes = changed.map(|component| at_level(colour[component] & LEVEL));
        rows.push(match (writes.clone().min(), writes.clone().max()) {
            (Some(first), Some(last)) => {
                writes.all(|write| write == first || write == last).then_some([first, last])?
            }
            _ => *rows.last()?,
        });
    }
    Some(rows)
}
