//! The system's sound cards, each under a name that the user can choose it by.

use cpal::Device;
use cpal::traits::{DeviceTrait, HostTrait};

use crate::editor::standalone::setup::Devices;

/// A way to a sound card.
pub struct Card<D = Device> {
    pub name: String,
    /// The system's own name for it, which no other has.
    id: String,
    is_default: bool,
    pub device: D,
    /// For ALSA's `plughw`, which offers any count of channels, the bare card behind it.
    pub bare: Option<D>,
}

impl<D> Card<D> {
    /// Whether it is one of ALSA's ways to a card with no sound server between.
    pub fn is_direct(&self) -> bool {
        matches!(self.route(), "hw" | "plughw")
    }

    /// Whether ALSA leaves it to a sound server to say, unseen, which card this is.
    pub fn is_an_alias(&self) -> bool {
        ["default", "pipewire", "pulse"].contains(&&*self.id)
    }

    /// Which of ALSA's ways it is.
    fn route(&self) -> &str {
        self.id.split_once(":CARD=").map_or("", |(route, _)| route)
    }

    /// Whether ALSA knows the card here by a number, which may change with each plugging.
    fn is_numbered(&self) -> bool {
        let card = self.id.split_once(":CARD=").and_then(|(_, rest)| rest.split(',').next());
        card.is_some_and(|card| card.parse::<u32>().is_ok())
    }
}

/// The inputs and the outputs, given those of the last look and the names that the user has chosen.
pub fn look(earlier: [&[Card]; 2], chosen: &[String]) -> [Vec<Card>; 2] {
    let host = cpal::default_host();
    let inputs = described(host.input_devices().ok(), host.default_input_device());
    let outputs = described(host.output_devices().ok(), host.default_output_device());
    [named(inputs, earlier[0], chosen), named(outputs, earlier[1], chosen)]
}

pub fn names<D>(cards: &[Card<D>]) -> Devices {
    let name = |card: &Card<D>| card.name.clone();
    let defaults = cards.iter().filter(|card| card.is_default).map(name).collect();
    Devices { names: cards.iter().map(name).collect(), defaults }
}

/// Each device once, under the system's description of it. ALSA may not list its default.
fn described(listed: Option<impl Iterator<Item = Device>>, default: Option<Device>) -> Vec<Card> {
    let id_of = |device: &Device| device.id().map(|id| id.id().to_owned()).unwrap_or_default();
    let (default_id, mut cards) = (default.as_ref().map(id_of), Vec::<Card>::new());
    for device in listed.into_iter().flatten().chain(default) {
        let (id, Ok(description)) = (id_of(&device), device.description()) else { continue };
        if cards.iter().all(|card| card.id != id) {
            let is_default = default_id.as_ref() == Some(&id);
            let name = description.name().to_owned();
            cards.push(Card { name, id, is_default, device, bare: None });
        }
    }
    cards
}

/// Gives each card a name of its own. Of those described alike, all but one add their ID. Each keeps
/// its name while the others come and go.
///
/// ALSA lists a card once for each way to reach it. The plain name goes to `plughw`, which converts
/// the packed 24-bit samples that cpal cannot. Its `null` has no clock, and would keep a core busy.
fn named<D: Clone>(
    mut cards: Vec<Card<D>>,
    earlier: &[Card<D>],
    chosen: &[String],
) -> Vec<Card<D>> {
    for index in 0..cards.len() {
        let bare = cards.iter().find(|bare| cards[index].id.strip_prefix("plug") == Some(&bare.id));
        cards[index].bare = bare.map(|bare| bare.device.clone());
    }
    let way = |card: &Card<D>| (card.name.clone(), card.route().to_owned());
    let lasting = Vec::from_iter(cards.iter().filter(|card| !card.is_numbered()).map(way));
    cards.retain(|card| {
        let is_repeat = card.is_numbered() && lasting.contains(&way(card));
        card.id != "null" && !card.route().starts_with("surround") && !is_repeat
    });
    let was_called = |id: &str, name: &str| earlier.iter().any(|it| it.id == id && it.name == name);
    let mut by_claim = Vec::from_iter(&mut cards);
    by_claim.sort_by_key(|card| (!was_called(&card.id, &card.name), card.route() != "plughw"));
    let mut taken = Vec::new();
    for card in by_claim {
        let with_id = format!("{} [{}]", card.name, card.id);
        if taken.contains(&card.name) || was_called(&card.id, &with_id) || chosen.contains(&with_id)
        {
            card.name = with_id;
        }
        taken.push(card.name.clone());
    }
    cards
}

#[cfg(test)]
mod tests {
    use super::*;

    type Way = Card<&'static str>;

    /// Each device is its ID.
    fn cards(listed: &[(&'static str, &str)], earlier: &[Way], chosen: &[String]) -> Vec<Way> {
        let card = |&(id, name): &(&'static str, &str)| Card {
            name: name.into(),
            id: id.into(),
            is_default: id == "default",
            device: id,
            bare: None,
        };
        named(listed.iter().map(card).collect(), earlier, chosen)
    }

    #[test]
    fn alsas_converting_route_has_the_cards_name_and_routes_of_no_use_are_left_out() {
        let listed = [
            ("null", "Discard all samples"),
            ("default", "Default"),
            ("hw:CARD=USB,DEV=0", "Scarlett"),
            ("plughw:CARD=USB,DEV=0", "Scarlett"),
            ("surround51:CARD=USB,DEV=0", "Scarlett"),
            ("hw:CARD=1,DEV=0", "Scarlett"),
            ("plughw:CARD=1,DEV=0", "Scarlett"),
            ("plughw:CARD=2,DEV=0", "Unhinted"),
        ];
        let cards = cards(&listed, &[], &[]);
        let Devices { names, defaults } = names(&cards);
        assert_eq!(names, ["Default", "Scarlett [hw:CARD=USB,DEV=0]", "Scarlett", "Unhinted"]);
        assert_eq!(defaults, ["Default"]);
        assert_eq!([cards[1].bare, cards[2].bare], [None, Some("hw:CARD=USB,DEV=0")]);
        let kinds = Vec::from_iter(cards.iter().map(|card| (card.is_an_alias(), card.is_direct())));
        assert_eq!(kinds, [(true, false), (false, true), (false, true), (false, true)]);
    }

    #[test]
    fn twins_keep_their_names_while_the_other_comes_and_goes_and_in_the_next_run() {
        let [ours, other] = [("usb-1", "Yeti"), ("usb-2", "Yeti")];
        let mut earlier = Vec::new();
        for (plugged_in, expected) in [
            (&[ours][..], &["Yeti"][..]),
            (&[other, ours], &["Yeti [usb-2]", "Yeti"]),
            (&[other], &["Yeti [usb-2]"]),
            (&[other, ours], &["Yeti [usb-2]", "Yeti"]),
            (&[ours], &["Yeti"]),
        ] {
            earlier = cards(plugged_in, &earlier, &[]);
            assert_eq!(names(&earlier).names, expected);
        }
        let chosen = ["Yeti [usb-2]".to_owned()];
        assert_eq!(names(&cards(&[other], &[], &chosen)).names, chosen);
    }
}
