//! Names for the formats that are not read, so that a sound file is not called damaged.

use anyhow::{Error, anyhow};
use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::*;

/// How much of a file [`container`] needs.
pub const OPENING_BYTES: u64 = 1024;

const READ: &str = "WAV, AIFF, CAF, FLAC, MP3, Ogg, Opus, AAC, M4A, MP4, MOV, WebM and Matroska";

/// Each format's name, and the place and the bytes of its signature.
const SIGNATURES: &[(&str, usize, &[u8])] = &[
    ("Wave64", 0, b"riff\x2e\x91\xcf\x11"),
    ("Windows Media (WMA)", 0, b"\x30\x26\xb2\x75\x8e\x66\xcf\x11"),
    ("AMR", 0, b"#!AMR"),
    ("SILK", 0, b"#!SILK"),
    ("SILK", 1, b"#!SILK"),
    ("Sun AU", 0, b".snd"),
    ("WavPack", 0, b"wvpk"),
    ("Monkey's Audio", 0, b"MAC "),
    ("True Audio", 0, b"TTA1"),
    ("Musepack", 0, b"MPCK"),
    ("DSD", 0, b"DSD "),
    ("DSD", 0, b"FRM8"),
    ("Creative Voice", 0, b"Creative Voice File"),
    ("Speex", 28, b"Speex   "),
    ("Dolby Digital (AC-3)", 0, b"\x0b\x77"),
    ("AAC in LATM", 0, b"\x56\xe0"),
    ("AAC in LATM", 0, b"\x56\xe1"),
    ("DTS", 0, b"\x7f\xfe\x80\x01"),
    ("AVI", 8, b"AVI LIST"),
    ("Flash Video", 0, b"FLV\x01"),
    ("RealMedia", 0, b".RMF"),
    ("an MPEG program stream", 0, b"\0\0\x01\xba"),
];

const CODECS: &[(&str, &[AudioCodecId])] = &[
    ("HE-AAC or another profile beyond AAC-LC", &[CODEC_ID_AAC]),
    ("Dolby Digital (AC-3)", &[CODEC_ID_AC3, CODEC_ID_EAC3]),
    ("Dolby TrueHD", &[CODEC_ID_TRUEHD]),
    ("DTS", &[CODEC_ID_DCA]),
    ("MPEG layer 1 or 2 (MP2)", &[CODEC_ID_MP1, CODEC_ID_MP2]),
    ("Musepack", &[CODEC_ID_MUSEPACK]),
    ("True Audio", &[CODEC_ID_TTA]),
    ("WavPack", &[CODEC_ID_WAVPACK]),
];

/// The format tags of compressed audio in WAV files.
const WAVE_TAGS: &[(&str, &[u16])] = &[
    ("MP3", &[0x55]),
    ("MPEG layer 1 or 2 (MP2)", &[0x50]),
    ("GSM", &[0x31]),
    ("telephone ADPCM (G.722 or G.726)", &[0x40, 0x45, 0x64, 0x65, 0x28F]),
    ("AAC", &[0xFF, 0x1610]),
    ("Windows Media (WMA)", &[0x160, 0x161, 0x162, 0x163]),
    ("Dolby Digital (AC-3)", &[0x92, 0x2000]),
];

/// The refusal of a file that opens with the signature of a format that is not read.
pub fn container(opening: &[u8]) -> Option<Error> {
    let has = |place: usize, bytes| opening.get(place..).is_some_and(|at| at.starts_with(bytes));
    if has(0, b"MThd") || has(8, b"RMID") {
        return Some(anyhow!("it is a MIDI file, not audio: `render` takes one after --midi"));
    }
    // The Ogg reader passes over an Opus stream whose mapping family is beyond 1.
    if has(0, b"OggS") && has(28, b"OpusHead") && opening.get(46) > Some(&1) {
        return Some(opus_layout());
    }
    // A transport stream's packets have 188 bytes, and a camcorder's a time stamp as well.
    let is_transport = [(0, 188), (4, 192)]
        .iter()
        .any(|(first, step)| (0..5).all(|packet| has(first + packet * step, b"G")));
    let named = SIGNATURES.iter().find(|(_, place, bytes)| has(*place, bytes));
    let name = named.map(|(name, ..)| *name).or(is_transport.then_some("an MPEG transport stream"));
    name.map(|name| refusal(&format!("it is {name}")))
}

/// The refusal of a track for which there is no decoder.
pub fn codec(id: AudioCodecId) -> Error {
    let named = CODECS.iter().find(|(_, ids)| ids.contains(&id));
    refusal(&format!("its audio is {}", named.map_or("in a rare encoding", |(name, _)| name)))
}

/// The refusal of a WAV file with this format tag.
pub fn wave_tag(tag: u16) -> Error {
    match WAVE_TAGS.iter().find(|(_, tags)| tags.contains(&tag)) {
        Some((name, _)) => refusal(&format!("it is {name} inside a WAV file")),
        None => refusal(&format!("its audio has the WAV format tag {tag:#06x}")),
    }
}

/// The refusal of an AIFF-C file with this compression type.
pub fn aiff_compression(kind: &[u8]) -> Error {
    refusal(&format!("it is AIFF-C with the compression `{}`", kind.escape_ascii()))
}

/// The refusal of Opus whose channels are not mono, stereo or the usual surround.
pub fn opus_layout() -> Error {
    refusal("it is Opus with ambisonic or unassigned channels")
}

/// The refusal of a file that a reader knows and declines, for the reason that it gives.
pub fn variant(reason: &str) -> Error {
    refusal(&format!("it is a rare form of its format ({reason})"))
}

/// The refusal of a file that no reader knows.
pub fn unknown() -> Error {
    anyhow!("it is not audio of a kind that Descant reads: {READ}")
}

fn refusal(what: &str) -> Error {
    anyhow!("{what}, which Descant does not read: convert it to WAV or FLAC")
}
