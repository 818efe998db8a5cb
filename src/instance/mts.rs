//! The system-exclusive messages of the MIDI Tuning Standard.
//!
//! Descant has one tuning for each channel, so a message for any bank or program retunes the keys at once.

use crate::midi::Event;

const EVERY_CHANNEL: u16 = u16::MAX;
/// A pitch that leaves its key as it is.
const NO_CHANGE: [u8; 3] = [0x7F; 3];
const NAME_BYTES: usize = 16;

/// Gives the events of a message, with or without its first and last byte. Any other message has none.
pub fn decode(message: &[u8], emit: &mut dyn FnMut(Event)) {
    let message = message.strip_prefix(&[0xF0]).unwrap_or(message);
    let [0x7E | 0x7F, _device, 0x08, kind, rest @ ..] =
        message.strip_suffix(&[0xF7]).unwrap_or(message)
    else {
        return;
    };
    let after = |bytes: usize| rest.get(bytes..).unwrap_or_default();
    let mut retune = |key: u8, pitch @ [semitone, high, low]: [u8; 3]| {
        let semitones =
            f32::from(semitone) + fourteen_bits([high, low]) / 16_384.0 - f32::from(key);
        if pitch != NO_CHANGE {
            emit(Event::Retune { channels: EVERY_CHANNEL, key, in_every_octave: false, semitones });
        }
    };
    // A program's number comes first, after that of its bank if there is one.
    match kind {
        0x01 | 0x04 => {
            let pitches = after(1 + usize::from(*kind == 0x04) + NAME_BYTES).as_chunks().0;
            (0..128).zip(pitches).for_each(|(key, &pitch)| retune(key, pitch));
        }
        0x02 | 0x07 => {
            let [count, changes @ ..] = after(1 + usize::from(*kind == 0x07)) else { return };
            let changes = changes.as_chunks().0.iter().take((*count).into());
            changes.for_each(|&[key, semitone, high, low]| retune(key, [semitone, high, low]));
        }
        0x05 | 0x06 => octave(EVERY_CHANNEL, after(2 + NAME_BYTES), *kind == 0x06, emit),
        0x08 | 0x09 => {
            let &[top, middle, bottom, ..] = rest else { return };
            let channels =
                u16::from(top & 3) << 14 | u16::from(middle & 0x7F) << 7 | u16::from(bottom & 0x7F);
            octave(channels, after(3), *kind == 0x09, emit);
        }
        _ => {}
    }
}

/// Twelve offsets from C up: in whole cents, or else in two bytes that span a semitone either way.
fn octave(channels: u16, offsets: &[u8], is_fine: bool, emit: &mut dyn FnMut(Event)) {
    for (key, offset) in (0..12).zip(offsets.chunks_exact(1 + usize::from(is_fine))) {
        let semitones = match *offset {
            [high, low] => fourteen_bits([high, low]) / 8_192.0 - 1.0,
            _ => (f32::from(offset[0]) - 64.0) / 100.0,
        };
        emit(Event::Retune { channels, key, in_every_octave: true, semitones });
    }
}

fn fourteen_bits([high, low]: [u8; 2]) -> f32 {
    128.0 * f32::from(high) + f32::from(low)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn retunings(message: &[u8]) -> Vec<(u16, u8, bool, f32)> {
        let mut found = Vec::new();
        decode(message, &mut |event| {
            if let Event::Retune { channels, key, in_every_octave, semitones } = event {
                found.push((channels, key, in_every_octave, semitones));
            }
        });
        found
    }

    #[test]
    fn each_form_of_the_standard_is_read() {
        let a4 = [(u16::MAX, 69, false, -0.5)];
        assert_eq!(retunings(b"\xf0\x7f\x7f\x08\x02\x00\x01\x45\x44\x40\x00\xf7"), a4);
        assert_eq!(retunings(b"\x7e\x00\x08\x07\x05\x00\x01\x45\x44\x40\x00"), a4);
        let dump = [
            &b"\x7e\x00\x08\x01\x00"[..],
            &[b' '; 16],
            &[0x7F; 3 * 69],
            &[0x44, 0x40, 0],
            &[0x7F; 3 * 58],
            &[0x11],
        ];
        assert_eq!(retunings(&dump.concat()), a4);
        let coarse =
            retunings(&[&b"\x7e\x7f\x08\x08\x02\x00\x01"[..], &[64, 39], &[64; 10]].concat());
        assert_eq!((coarse.len(), coarse[1]), (12, (0x8001, 1, true, -0.25)));
        assert_eq!(
            retunings(&[&b"\x7f\x7f\x08\x09\x00\x00\x02"[..], &[0x60, 0].repeat(12)].concat())[11],
            (2, 11, true, 0.5)
        );
        assert_eq!(retunings(b"\xf0\x7e\x7f\x09\x01\xf7"), []);
    }

    proptest! {
        #[test]
        fn no_message_gives_more_than_an_event_for_each_key(kind in 0..10_u8, rest in prop::collection::vec(any::<u8>(), 0..500)) {
            prop_assert!(retunings(&[&[0x7F, 0, 8, kind][..], &rest].concat()).len() <= 128);
        }
    }
}
