//! Encodes BPS patches. BPS can say that part of the new file is a copy of part of the old one, so a patch that doubles
//! a ROM holds none of the game's bytes.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Action {
    /// The source's bytes at the same offset.
    SourceRead,
    /// Bytes that the patch holds.
    TargetRead,
    SourceCopy,
    TargetCopy,
}

fn push_number(patch: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        patch.push(number as u8 & 0x7F);
        number = (number >> 7) - 1;
    }
    patch.push(number as u8 | 0x80);
}

/// Writes a copy's start, which BPS stores relative to the end of the last copy of the same kind.
fn push_start(patch: &mut Vec<u8>, last_end: &mut usize, start: usize, length: usize) {
    push_number(patch, start.abs_diff(*last_end) << 1 | usize::from(start < *last_end));
    *last_end = start + length;
}

/// `origin` maps an offset in `target` to the offset in `source` that it was copied from, before any edits.
pub fn encode(source: &[u8], target: &[u8], origin: impl Fn(usize) -> Option<usize>) -> Vec<u8> {
    // Returns the action for a byte, and the distance to the byte that it copies.
    let step = |offset: usize| match origin(offset) {
        Some(from) if source[from] == target[offset] && from == offset => (Action::SourceRead, 0),
        Some(from) if source[from] == target[offset] => (Action::SourceCopy, from as isize - offset as isize),
        None if offset > 0 && target[offset - 1] == target[offset] => (Action::TargetCopy, -1),
        _ => (Action::TargetRead, 0),
    };
    let mut patch = b"BPS1".to_vec();
    [source.len(), target.len(), 0].into_iter().for_each(|size| push_number(&mut patch, size));
    let (mut start, mut source_end, mut target_end) = (0, 0, 0);
    while start < target.len() {
        let first @ (action, distance) = step(start);
        let length = (start..target.len()).take_while(|&offset| step(offset) == first).count();
        push_number(&mut patch, (length - 1) << 2 | action as usize);
        let from = start.wrapping_add_signed(distance);
        match action {
            Action::SourceRead => {}
            Action::TargetRead => patch.extend(&target[start..][..length]),
            Action::SourceCopy => push_start(&mut patch, &mut source_end, from, length),
            Action::TargetCopy => push_start(&mut patch, &mut target_end, from, length),
        }
        start += length;
    }
    patch.extend([source, target].map(|file| crc32fast::hash(file).to_le_bytes()).as_flattened());
    patch.extend(crc32fast::hash(&patch).to_le_bytes());
    patch
}
