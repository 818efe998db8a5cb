//! The one palette and the one type scale: olive steel, stencil yellow, and a silver and blue badge.

use egui::{Color32, CornerRadius, FontId, Stroke, TextStyle};

use crate::voices::PARTS;

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

/// The painted steel of the box, where the light falls on it.
pub const STEEL_LIT: Color32 = rgb(0x535b3a);
/// The same paint in shade.
pub const STEEL: Color32 = rgb(0x3b4229);
/// The plates that carry the controls.
pub const PLATE: Color32 = rgb(0x282d1f);
/// Buttons, and whatever else stands out from a plate.
pub const RAISED: Color32 = rgb(0x3d4431);
/// Slots and tracks, sunk into a plate.
pub const WELL: Color32 = rgb(0x151810);
/// The displays.
pub const GLASS: Color32 = rgb(0x0c1114);
/// Scales and lanes on the glass.
pub const GRID: Color32 = rgb(0x243038);

/// Text.
pub const INK: Color32 = rgb(0xf0efe2);
/// Labels, and text that matters less.
pub const INK_SOFT: Color32 = rgb(0xb9bda8);
/// Stencil paint. On the displays it is the singer.
pub const YELLOW: Color32 = rgb(0xf2c84b);
/// What is on or chosen. On the displays it is the harmony.
pub const BLUE: Color32 = rgb(0x62b4ff);
/// The badge's enamel, and the ground of what is chosen.
pub const ENAMEL: Color32 = rgb(0x1d55a6);
/// A healthy level. On the displays it is what the listener hears.
pub const GREEN: Color32 = rgb(0x6fdc8c);
/// Clipping, recording and errors.
pub const RED: Color32 = rgb(0xff7061);
/// Bare metal, where the light falls on it.
pub const SILVER: Color32 = rgb(0xe9edf0);
/// The same metal in shade.
pub const SILVER_DARK: Color32 = rgb(0x868f98);

/// Each part's line on the pitch roll, and its strip in the mixer.
pub const PART_COLOURS: [Color32; PARTS] = [BLUE, rgb(0xff8fc0), rgb(0xffa05c), rgb(0xb99cff)];

/// The radius of a plate's or a display's corners.
pub const CORNER: f32 = 6.0;
/// The radius of a control's corners.
pub const SMALL_CORNER: f32 = 3.0;

/// The sizes of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// Labels and the marks of scales.
    Label,
    /// Values, buttons and sentences.
    Body,
    /// The preset's name.
    Heading,
    /// The chord and the sung note, to be read from a microphone stand.
    Display,
    /// The stage view's words, whose capitals are 13 mm high in a window 26 cm wide, and its song.
    #[cfg(feature = "standalone")]
    Stage,
    #[cfg(feature = "standalone")]
    Title,
}

impl Type {
    pub fn font(self) -> FontId {
        FontId::proportional(match self {
            Self::Label => 11.5,
            Self::Body => 13.0,
            Self::Heading => 16.0,
            Self::Display => 32.0,
            #[cfg(feature = "standalone")]
            Self::Stage => 84.0,
            #[cfg(feature = "standalone")]
            Self::Title => 120.0,
        })
    }
}

/// Styles egui's own widgets (menus, tooltips, the text field) to match.
pub fn install(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    // The size is a setting that is saved, so egui's shortcuts must not change it.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.global_style_mut(|style| {
        style.text_styles.insert(TextStyle::Body, Type::Body.font());
        style.interaction.selectable_labels = false;
        style.spacing.tooltip_width = 280.0;
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.spacing.scroll.foreground_color = true;
        let visuals = &mut style.visuals;
        visuals.override_text_color = Some(INK);
        visuals.window_fill = WELL;
        visuals.window_stroke = Stroke::new(1.0, STEEL_LIT);
        visuals.menu_corner_radius = CornerRadius::same(CORNER as u8);
        visuals.extreme_bg_color = WELL;
        visuals.selection.bg_fill = ENAMEL;
        visuals.selection.stroke = Stroke::new(1.0, BLUE);
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The contrast ratio of the Web Content Accessibility Guidelines.
    fn contrast(light: Color32, dark: Color32) -> f32 {
        let luminance = |colour: Color32| {
            let linear = egui::Rgba::from(colour);
            0.2126 * linear.r() + 0.7152 * linear.g() + 0.0722 * linear.b() + 0.05
        };
        luminance(light) / luminance(dark)
    }

    #[test]
    fn text_stands_out_from_every_ground_it_is_set_on() {
        for ground in [STEEL, PLATE, RAISED, WELL, GLASS] {
            for ink in [INK, INK_SOFT, YELLOW, BLUE] {
                assert!(contrast(ink, ground) >= 4.5, "{ink:?} on {ground:?}");
            }
        }
        assert!(PART_COLOURS.iter().all(|&ink| contrast(ink, PLATE) >= 4.5));
        assert!(contrast(INK, ENAMEL) >= 4.5 && contrast(RED, GLASS) >= 4.5);
    }
}
