//! Packs painted tracks into as few channels as the console allows.

use std::sync::Arc;

use super::follow::{Ratio, Scrolled, TrackFollow};
use super::line_values::{LineValues, Track};
use super::routine::{Argument, FLOOR_ROW_BYTES, Routine, Source, SourceData, add_to_halfwords};
use super::{Savings, SceneState};
use crate::hardware::snes::fixed_colour_bytes;
use crate::hardware::{Access, Colour, Console, Probe, Target};
use crate::table::{Encoded, Rows, Sends, Shared, decode, indirect, shortest};

/// Identifies a lane on every frame: the address of its first register, and its index among that register's lanes.
pub type LaneId = (u32, usize);

/// The rows that one channel sends on one frame, before they are encoded as a table.
#[derive(Debug, Clone)]
pub struct Lane {
    pub id: LaneId,
    /// The target in direct mode. [`Self::encode`] can also produce a table for indirect mode.
    pub target: Target,
    pub effects: Vec<usize>,
    /// The registers, or the palette entry, that the lane writes.
    pub probes: Vec<Probe>,
    pub animated: bool,
    /// The data from which a routine builds the rows, if the lane follows the game.
    pub source: Option<Arc<Source>>,
    rows: Rows,
    keeps_painted_rows: bool,
    /// If set, the table must send on exactly these lines.
    exact_sends: Option<Vec<bool>>,
    shared: Option<Shared>,
    may_be_indirect: bool,
    savings: Savings,
}

impl Lane {
    fn new(tracks: &[&Track], part: usize, target: Target, bytes: Vec<u8>) -> Self {
        let rows = Rows { unit_bytes: target.unit_bytes(), bytes };
        let mut effects: Vec<usize> = tracks.iter().flat_map(|track| track.effects.iter().copied()).collect();
        effects.sort_unstable();
        effects.dedup();
        Self {
            id: (tracks[0].probe.address(), part),
            target,
            effects,
            probes: tracks.iter().map(|track| track.probe).collect(),
            animated: tracks.iter().any(|track| track.animated),
            source: whole_source(tracks, &rows).or_else(|| rows_source(tracks, &rows)).map(Arc::new),
            rows,
            keeps_painted_rows: tracks[0].keeps_painted_rows,
            exact_sends: None,
            shared: None,
            may_be_indirect: matches!(target, Target::Port { .. }),
            savings: tracks[0].savings,
        }
    }

    /// Makes a lane from the tracks of adjacent registers. Each row holds their values in address order.
    fn of(tracks: &[&Track], target: Target) -> Self {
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
        let mut lane = Self::new(tracks, 0, target, bytes);
        if let [Track { travel: Some(travel), .. }] = tracks {
            let bytes = units_of(&travel.values, |value| (value as u16).to_le_bytes());
            lane.shared = Some(Shared { bytes: bytes.into(), lines: travel.rows.clone(), offset: 2 * travel.first });
        }
        lane
    }

    /// Replaces the rows with the ones that the lane's routine would build in a game.
    fn follow_game(&mut self, scene: &SceneState) {
        let Some(source) = &self.source else { return };
        if let (Some(shared), [camera]) = (&mut self.shared, &source.routine.cameras()[..]) {
            shared.bytes = add_to_halfwords(&shared.bytes, std::iter::repeat(scene.scroll(camera))).into();
        }
        if !self.keeps_painted_rows {
            self.rows = source.run(scene, self.rows.unit_bytes);
        }
    }

    pub fn may_be_indirect(&self) -> bool {
        self.may_be_indirect
    }

    pub fn encode(&self, as_indirect: bool) -> Encoded {
        let bytes = match self.target {
            Target::Port { .. } if as_indirect => return indirect(&self.rows, self.shared.as_ref()),
            Target::Port { .. } => match &self.exact_sends {
                Some(sends) => shortest(&self.rows, Sends::Exactly(sends)),
                None if self.savings.only_changes && self.source.is_none() => {
                    shortest(&self.rows, Sends::Exactly(&self.rows.changes()))
                }
                None => shortest(&self.rows, Sends::WhenChanged),
            },
            Target::Memory { .. } => {
                // The last line's transfer needs a row too, though it is never seen.
                let mut rows = self.rows.clone();
                rows.pad_to(rows.count() + 1);
                rows.bytes
            }
        };
        Encoded { bytes, ..Encoded::default() }
    }

    /// Moves an indirect table's pointer reloads earlier, if the effect has that saving. Each channel reloads on a
    /// different line.
    pub fn with_reloads_placed(&self, table: Encoded, target: Target, channel: u8) -> Encoded {
        if self.savings.early_reloads && target.is_indirect() && self.source.is_none() {
            let moved = table.to_table(target).with_reloads_earlier(1 + usize::from(channel)).encode(0, &table.blocks);
            moved.map_or(table, |moved| Encoded { entry_starts: Vec::new(), ..moved })
        } else {
            table
        }
    }

    /// Whether the lane changes on so few lines that it is a poor sample of the other frames' tables.
    pub fn is_nearly_empty(&self) -> bool {
        const FEW: usize = 16;
        self.rows.changes().into_iter().filter(|&changes| changes).count() < FEW
    }

    /// Estimates the bytes that indirect mode would save, if the loop needs about `frames` different tables.
    pub fn saving_if_indirect(&self, frames: usize) -> isize {
        let shared = self.shared.as_ref().map_or(0, |shared| shared.bytes.len());
        (self.encode(false).size() * frames) as isize - ((self.encode(true).size() - shared) * frames + shared) as isize
    }

    /// A suffix that tells this lane's channel from the effect's other channels.
    pub fn part_name(&self, console: Console) -> String {
        match (self.target, self.id.1) {
            (Target::Port { bbad: 0x32, .. }, part) => (part + 1).to_string(),
            _ => console.name_at(*self.target.addresses().iter().find(|&&address| address != 0x21FF).unwrap_or(&0)),
        }
    }
}

impl LineValues<'_> {
    /// Packs the tracks into lanes, in the order in which their channels must run.
    pub fn lanes(&self) -> Vec<Lane> {
        let sent: Vec<_> = self.tracks.iter().map(|track| track.as_sent(self.scene)).collect();
        let mut tracks: Vec<&Track> = sent.iter().map(AsRef::as_ref).collect();
        tracks.sort_by_key(|track| track.probe.address());
        let console = self.scene.console;
        let mut lanes: Vec<Lane> = if console == Console::Snes {
            tracks.chunk_by(|first, second| share_snes_channel(first, second)).flat_map(snes_lanes).collect()
        } else {
            let target = |run: &[&Track]| {
                Target::hblank(console, run[0].probe.address(), run.iter().map(|track| track.probe.bytes()).sum())
            };
            let runs = tracks.chunk_by(|first, second| share_handheld_channel(first, second));
            runs.map(|run| Lane::of(run, target(run))).collect()
        };
        for lane in &mut lanes {
            lane.follow_game(self.scene);
        }
        lanes
    }
}

/// Returns the source of a shape or floor routine. Such a routine writes only its own registers, so the result is
/// `None` if the lane holds any others.
fn whole_source(tracks: &[&Track], rows: &Rows) -> Option<Source> {
    let Some(TrackFollow::Whole(source)) = &tracks[0].follow else { return None };
    let unit_bytes = if matches!(source.routine, Routine::Floor { .. }) { FLOOR_ROW_BYTES } else { 2 };
    let is_whole = tracks.iter().all(|track| matches!(track.follow, Some(TrackFollow::Whole(_))));
    (is_whole && rows.unit_bytes == unit_bytes).then(|| source.clone())
}

/// Returns the source of a `Rows` routine, or `None` if the tracks neither slide nor follow a camera. `rows` holds the
/// tracks' combined values.
fn rows_source(tracks: &[&Track], rows: &Rows) -> Option<Source> {
    let mut scrolled = Vec::new();
    let mut columns: Vec<&[Ratio]> = Vec::new();
    for track in tracks {
        if let (Some(TrackFollow::Scroll { ratios, used }), Probe::Register(register)) = (&track.follow, track.probe) {
            scrolled.push(Some(Scrolled { register, ratios: used.clone() }));
            columns.push(ratios);
        } else {
            scrolled.resize(scrolled.len() + track.probe.bytes() as usize / 2, None);
            columns.resize(scrolled.len(), &[]);
        }
    }
    if scrolled.iter().all(Option::is_none) {
        (scrolled, columns) = Default::default();
    }
    let sliding = tracks[0].sliding.as_ref();
    let on_row = |row: usize| columns.iter().map(move |ratios| ratios.get(row).copied().unwrap_or(Ratio(0)));
    (sliding.is_some() || !scrolled.is_empty()).then(|| Source {
        data: SourceData { bytes: rows.bytes.clone(), ratios: (0..rows.count()).flat_map(on_row).collect() },
        routine: Routine::Rows { slide: sliding.map(|sliding| sliding.slide), scrolled },
        arguments: Vec::from_iter(sliding.map(|sliding| (Argument::Level, sliding.level_row()))),
    })
}

fn units_of<T: Copy, const BYTES: usize>(rows: &[T], unit: impl Fn(T) -> [u8; BYTES]) -> Vec<u8> {
    rows.iter().map(|&row| unit(row)).collect::<Vec<_>>().into_flattened()
}

fn share_handheld_channel(first: &Track, second: &Track) -> bool {
    let is_floor = |source: &Source| matches!(source.routine, Routine::Floor { .. });
    let can_share = match (&first.follow, &second.follow) {
        (Some(TrackFollow::Whole(first)), Some(TrackFollow::Whole(second))) => is_floor(first) && is_floor(second),
        (Some(TrackFollow::Whole(_)), _) | (_, Some(TrackFollow::Whole(_))) => false,
        _ => first.slides_with(second),
    };
    can_share && first.probe.address() + first.probe.bytes() == second.probe.address()
}

/// Whether two tracks go on one channel. Different effects get separate channels unless both ask to share, because each
/// channel then sends only when its own values change.
fn share_snes_channel(first: &Track, second: &Track) -> bool {
    let (Probe::Register(low), Probe::Register(high)) = (first.probe, second.probe) else { return false };
    let alike = low.access == high.access && low.access != Access::Components && low.address != 0x2100;
    let alike = alike && first.slides_with(second);
    let is_one_effect = first.effects.iter().any(|effect| second.effects.contains(effect));
    let asks_to_share = |track: &Track| track.savings.shares_channel && !track.is_computed();
    alike && low.address + 1 == high.address && (is_one_effect || asks_to_share(first) && asks_to_share(second))
}

fn snes_lanes(run: &[&Track]) -> Vec<Lane> {
    let track = run[0];
    let register = match track.probe {
        Probe::Colour(index) => return palette_lanes(track, index as u8),
        Probe::Register(register) if register.access == Access::Components => return fixed_colour_lanes(track),
        Probe::Register(register) => register,
    };
    if register.address == 0x2100 {
        let twice = units_of(&track.values, |value| [value as u8; 2]);
        return vec![Lane::new(&[track], 0, Target::of(Console::Snes, track.probe), twice)];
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

fn palette_lanes(track: &Track, index: u8) -> Vec<Lane> {
    if !track.split || track.is_computed() {
        let bytes = units_of(&track.values, |colour| [index, index, colour as u8, (colour >> 8) as u8]);
        return vec![Lane::new(&[track], 0, Target::port(3, 0x21), bytes)];
    }
    let colours =
        Lane { id: (track.probe.address(), 1), may_be_indirect: false, ..Lane::of(&[track], Target::port(2, 0x22)) };
    // Writing a colour increments CGADD, so the address must be sent on exactly the same lines as the colours.
    let sends = decode(&colours.encode(false).bytes, colours.target).rows(0, &[]).1;
    let address = Lane::new(&[track], 0, Target::port(0, 0x21), vec![index; track.values.len()]);
    vec![Lane { exact_sends: Some(sends), may_be_indirect: false, ..address }, colours]
}

/// Returns the lanes for the fixed colour. One write to COLDATA sets any of the three components to a single level, and
/// one channel can make two writes a line.
fn fixed_colour_lanes(track: &Track) -> Vec<Lane> {
    let colours: Vec<[u8; 3]> = track.values.iter().map(|&colour| fixed_colour_bytes(Colour(colour as u16))).collect();
    let once = |part: usize, bytes: Vec<u8>| Lane::new(&[track], part, Target::port(0, 0x32), bytes);
    let twice = |bytes: Vec<u8>| Lane::new(&[track], 0, Target::port(2, 0x32), bytes);
    if track.split {
        return (0..3).map(|component| once(component, units_of(&colours, |colour| [colour[component]]))).collect();
    }
    // An animated or scrolling gradient may need three writes on another frame, even if this frame does not.
    match (!track.animated && !track.is_computed()).then(|| fewest_writes(&colours)).flatten() {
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

/// Returns the two COLDATA writes for each row, which are equal if one is enough, or `None` if any row needs three.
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
