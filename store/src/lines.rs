//! The encoding of the journal and the plan: a line per value, as `␞ CRC-32 JSON`.
//!
//! JSON can gain fields. It holds neither the record separator nor a line feed, so those two mark
//! both ends of each value, and a reader loses only the values that are damaged themselves.

use std::io::{self, BufRead, BufReader, Read};

use serde::Serialize;

const SEPARATOR: u8 = 0x1e;
/// Eight hexadecimal digits and a space.
const CHECKSUM_LENGTH: usize = 9;

pub(crate) fn encode(value: &impl Serialize, buffer: &mut Vec<u8>) -> io::Result<()> {
    buffer.push(SEPARATOR);
    let start = buffer.len();
    buffer.extend_from_slice(&[b' '; CHECKSUM_LENGTH]);
    serde_json::to_writer(&mut *buffer, value)?;
    let (checksum, json) = buffer[start..].split_at_mut(CHECKSUM_LENGTH);
    checksum.copy_from_slice(format!("{:08x} ", crc32fast::hash(json)).as_bytes());
    buffer.push(b'\n');
    Ok(())
}

fn verified(piece: &[u8]) -> Option<&str> {
    let (checksum, json) = str::from_utf8(piece).ok()?.split_at_checked(CHECKSUM_LENGTH)?;
    (u32::from_str_radix(checksum.trim_end(), 16) == Ok(crc32fast::hash(json.as_bytes())))
        .then_some(json)
}

/// Hands the JSON of each sound value to `accept`, and counts the stretches that are damaged or not
/// accepted.
///
/// A last line without its end does not count: a live sweep may be writing it.
pub(crate) fn decode(input: impl Read, mut accept: impl FnMut(&str) -> bool) -> io::Result<u64> {
    let mut input = BufReader::with_capacity(1 << 16, input);
    let (mut line, mut damaged, mut in_damage) = (Vec::new(), 0, false);
    while input.read_until(b'\n', &mut line)? > 0 {
        let ended = line.pop_if(|byte| *byte == b'\n').is_some();
        let mut take = |piece: &[u8]| {
            let sound = verified(piece).is_some_and(&mut accept);
            damaged += u64::from(!sound && !in_damage && ended);
            in_damage = !sound;
        };
        match line.split_first() {
            Some((&SEPARATOR, piece)) if !piece.contains(&SEPARATOR) => take(piece),
            _ => line
                .split(|&byte| byte == SEPARATOR)
                .filter(|piece| !piece.is_empty())
                .for_each(take),
        }
        line.clear();
    }
    Ok(damaged)
}

#[cfg(test)]
mod tests {
    use super::*;

    const VALUES: [&str; 4] = ["first", "line\nfeed and \u{1e}", "third", "fourth"];

    fn encoded() -> (Vec<u8>, Vec<usize>) {
        let (mut bytes, mut owners) = (Vec::new(), Vec::new());
        for (index, value) in VALUES.iter().enumerate() {
            encode(value, &mut bytes).unwrap();
            owners.resize(bytes.len(), index);
        }
        (bytes, owners)
    }

    fn decoded(bytes: &[u8]) -> Vec<String> {
        let mut values = Vec::new();
        decode(bytes, |json| serde_json::from_str(json).map(|value| values.push(value)).is_ok())
            .unwrap();
        values
    }

    #[test]
    fn damage_to_any_stretch_loses_only_the_values_in_it() {
        let (bytes, owners) = encoded();
        for (start, end) in
            (0..bytes.len()).flat_map(|start| (start..bytes.len()).map(move |end| (start, end)))
        {
            for filler in [0, b'\n', SEPARATOR, b'0', 0xff] {
                let mut damaged = bytes.clone();
                damaged[start..=end].fill(filler);
                let values = decoded(&damaged);
                assert!(values.iter().all(|value| VALUES.contains(&value.as_str())), "{values:?}");
                for (index, value) in VALUES.iter().enumerate() {
                    let touched = (owners[start]..=owners[end]).contains(&index);
                    assert!(
                        touched || values.contains(&value.to_string()),
                        "{start}..={end} lost {value}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_value_after_a_torn_one_is_read() {
        let (bytes, _) = encoded();
        for length in 0..bytes.len() {
            let mut torn = bytes[..length].to_vec();
            encode(&"after", &mut torn).unwrap();
            assert_eq!(decoded(&torn).last().unwrap(), "after");
        }
    }
}
