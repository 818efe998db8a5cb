//! Choosing a stream's format from what a device offers.
//!
//! Nothing is insisted on. The nearest of each is taken, and the callbacks fit themselves to it.

use cpal::{
    BufferSize, SampleFormat, StreamConfig, SupportedBufferSize, SupportedStreamConfigRange,
};

/// The formats that can be converted, from the best down.
const FORMATS: [SampleFormat; 12] = {
    use SampleFormat::*;
    [F32, I32, I24, F64, U32, U24, I64, U64, I16, U16, I8, U8]
};

/// What would be best.
#[derive(Clone, Copy, Debug)]
pub struct Wish {
    /// Enough for the highest channel in use.
    pub channels: u16,
    /// The rate to have if it is offered. Otherwise the device keeps its own.
    pub rate: Option<u32>,
    pub block_samples: u32,
}

/// One way to open a device.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Proposal {
    pub config: StreamConfig,
    pub format: SampleFormat,
}

/// The ways to try, the best first. A driver may refuse what it listed, so there is more than one.
pub fn proposals(
    offers: &[SupportedStreamConfigRange],
    own_rate: u32,
    wish: Wish,
) -> Vec<Proposal> {
    let mut proposals = Vec::new();
    let is_offered = |rate: &u32| offers.iter().any(|offer| offer.contains_rate(*rate));
    for rate in wish.rate.filter(is_offered).into_iter().chain([own_rate]) {
        let Some((offer, sample_rate)) = best_offer(offers, rate, wish.channels) else { continue };
        let wished = wish.block_samples;
        let (ring, block) = match *offer.buffer_size() {
            // WASAPI lists only its period, but takes a larger size as that of its whole buffer.
            SupportedBufferSize::Range { min, max } => {
                ((min == max && wished > max).then_some(2 * wished), wished.min(max).max(min))
            }
            SupportedBufferSize::Unknown => (None, wished),
        };
        let sizes = ring.into_iter().chain([block]).map(BufferSize::Fixed);
        for buffer_size in sizes.chain([BufferSize::Default]) {
            let config = StreamConfig { channels: offer.channels(), sample_rate, buffer_size };
            let proposal = Proposal { config, format: offer.sample_format() };
            if !proposals.contains(&proposal) {
                proposals.push(proposal);
            }
        }
    }
    proposals
}

/// The offer that has the channels, then the nearest rate, the best format and the fewest channels.
fn best_offer(
    offers: &[SupportedStreamConfigRange],
    rate: u32,
    channels: u16,
) -> Option<(&SupportedStreamConfigRange, u32)> {
    // Asked for one channel, a sound server would mix an interface's first two into it.
    let liked = channels.max(2);
    let ranked = offers.iter().filter_map(|offer| {
        let format = FORMATS.iter().position(|&format| format == offer.sample_format())?;
        let nearest = rate.min(offer.max_sample_rate()).max(offer.min_sample_rate());
        let count = offer.channels();
        let (lacking, spare) = (channels.saturating_sub(count), (count < liked, count));
        (count > 0).then_some(((lacking, nearest.abs_diff(rate), format, spare), offer, nearest))
    });
    ranked.min_by_key(|(rank, ..)| *rank).map(|(_, offer, rate)| (offer, rate))
}

/// Each device is described as cpal 0.18's host for its system builds the list.
#[cfg(test)]
mod tests {
    use SampleFormat::*;

    use super::*;

    const RATES: [u32; 8] = [8_000, 16_000, 22_050, 32_000, 44_100, 48_000, 96_000, 192_000];

    fn offer(
        channels: u16,
        rates: [u32; 2],
        blocks: [u32; 2],
        format: SampleFormat,
    ) -> SupportedStreamConfigRange {
        let blocks = SupportedBufferSize::Range { min: blocks[0], max: blocks[1] };
        SupportedStreamConfigRange::new(channels, rates[0], rates[1], blocks, format)
    }

    /// The mix format's channels, and a period of 10 ms. An output converts any rate and format.
    fn wasapi(channels: u16, rates: &[u32]) -> Vec<SupportedStreamConfigRange> {
        let each_format = |&rate: &u32| {
            [U8, I16, I24, I32, F32]
                .map(|format| offer(channels, [rate; 2], [rate / 100; 2], format))
        };
        rates.iter().flat_map(each_format).collect()
    }

    /// All of the interface's channels, as floats, at each nominal rate.
    fn core_audio(channels: u16, rates: &[u32]) -> Vec<SupportedStreamConfigRange> {
        rates.iter().map(|&rate| offer(channels, [rate; 2], [14, 4096], F32)).collect()
    }

    /// A plugin or sound server, which takes anything.
    fn alsa_plug() -> Vec<SupportedStreamConfigRange> {
        let each_count = |format| {
            (1..=64).map(move |count| offer(count, [4_000, u32::MAX], [1, 1 << 20], format))
        };
        [I8, U8, I16, I24, I32, F32, F64].into_iter().flat_map(each_count).collect()
    }

    fn wish(channels: u16, rate: Option<u32>, block_samples: u32) -> Wish {
        Wish { channels, rate, block_samples }
    }

    fn first(
        offers: &[SupportedStreamConfigRange],
        own_rate: u32,
        wish: Wish,
    ) -> (u16, u32, u32, SampleFormat) {
        let Proposal { config, format } = proposals(offers, own_rate, wish)[0];
        let BufferSize::Fixed(block) = config.buffer_size else { panic!("no size was asked for") };
        (config.channels, config.sample_rate, block, format)
    }

    #[test]
    fn wasapi_is_asked_for_its_own_period_and_all_its_channels() {
        assert_eq!(first(&wasapi(8, &RATES), 48_000, wish(2, None, 256)), (8, 48_000, 480, F32));
        let at_cd_rate = wish(2, Some(44_100), 64);
        assert_eq!(first(&wasapi(2, &RATES), 48_000, at_cd_rate), (2, 44_100, 441, F32));
    }

    #[test]
    fn a_block_over_wasapis_period_asks_for_room_for_two_and_then_for_the_period() {
        let all = proposals(&wasapi(2, &RATES), 48_000, wish(2, None, 1024));
        let sizes = Vec::from_iter(all.iter().map(|way| way.config.buffer_size));
        assert_eq!(sizes, [BufferSize::Fixed(2048), BufferSize::Fixed(480), BufferSize::Default]);
    }

    #[test]
    fn an_input_that_will_not_convert_keeps_its_rate() {
        let beside_output = wish(1, Some(48_000), 256);
        assert_eq!(first(&wasapi(2, &[44_100]), 44_100, beside_output), (2, 44_100, 441, F32));
        let headset = core_audio(1, &[16_000, 24_000]);
        assert_eq!(first(&headset, 16_000, beside_output), (1, 16_000, 256, F32));
    }

    #[test]
    fn core_audio_is_asked_for_the_whole_interface_and_a_block_in_its_range() {
        let interface = core_audio(18, &RATES[4..]);
        assert_eq!(first(&interface, 44_100, wish(1, Some(96_000), 64)), (18, 96_000, 64, F32));
        assert_eq!(first(&interface, 44_100, wish(1, None, 8192)), (18, 44_100, 4096, F32));
    }

    #[test]
    fn an_alsa_plugin_is_asked_for_floats_and_the_fewest_channels_that_keep_inputs_apart() {
        assert_eq!(first(&alsa_plug(), 48_000, wish(1, None, 128)), (2, 48_000, 128, F32));
        assert_eq!(first(&alsa_plug(), 48_000, wish(5, None, 128)), (5, 48_000, 128, F32));
    }

    #[test]
    fn alsa_hardware_is_asked_for_its_widest_samples_and_never_for_dsd() {
        let formats = [I16, I32, DsdU32];
        let card = formats.map(|format| offer(10, [48_000; 2], [48, 65_536], format));
        assert_eq!(first(&card, 48_000, wish(2, Some(44_100), 16)), (10, 48_000, 48, I32));
        assert_eq!(proposals(&card[2..], 48_000, wish(2, None, 256)), []);
    }

    #[test]
    fn a_channel_that_is_lacking_does_not_keep_the_others_from_opening() {
        assert_eq!(first(&core_audio(2, &[48_000]), 48_000, wish(7, None, 256)).0, 2);
    }

    #[test]
    fn the_last_resort_is_the_devices_own_rate_and_block() {
        let all = proposals(&alsa_plug(), 44_100, wish(2, Some(96_000), 32));
        let all: Vec<_> =
            all.iter().map(|way| (way.config.sample_rate, way.config.buffer_size)).collect();
        let (fixed, own) = (BufferSize::Fixed(32), BufferSize::Default);
        assert_eq!(all, [(96_000, fixed), (96_000, own), (44_100, fixed), (44_100, own)]);
    }
}
