//! Applies a BPS patch as its specification says, with no code of the product's.

fn number(rest: &mut &[u8]) -> usize {
    let (mut value, mut weight) = (0, 1);
    loop {
        let byte = usize::from(*rest.split_off_first().unwrap());
        value += (byte & 0x7F) * weight;
        if byte & 0x80 != 0 {
            return value;
        }
        weight <<= 7;
        value += weight;
    }
}

pub fn apply(patch: &[u8], source: &[u8]) -> Vec<u8> {
    let checksum = |from_end: usize| u32::from_le_bytes(patch[patch.len() - from_end..][..4].try_into().unwrap());
    assert_eq!([checksum(12), checksum(4)], [source, &patch[..patch.len() - 4]].map(crc32fast::hash));
    let rest = &mut patch[..patch.len() - 12].strip_prefix(b"BPS1").unwrap();
    let [source_size, target_size, metadata_size] = [(); 3].map(|()| number(rest));
    assert_eq!((source_size, metadata_size), (source.len(), 0));
    let (mut target, mut offsets) = (Vec::new(), [0_usize; 2]);
    while !rest.is_empty() {
        let action = number(rest);
        let length = (action >> 2) + 1;
        match action & 3 {
            0 => target.extend(&source[target.len()..][..length]),
            1 => target.extend(rest.split_off(..length).unwrap()),
            copy => {
                let (distance, offset) = (number(rest), &mut offsets[copy - 2]);
                *offset = if distance & 1 == 0 { *offset + (distance >> 1) } else { *offset - (distance >> 1) };
                for _ in 0..length {
                    target.push(if copy == 2 { source[*offset] } else { target[*offset] });
                    *offset += 1;
                }
            }
        }
    }
    assert_eq!((target.len(), crc32fast::hash(&target)), (target_size, checksum(8)));
    target
}
