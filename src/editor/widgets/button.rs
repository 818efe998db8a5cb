//! Push buttons, tabs and the rows of lists, and the small pictures on them.

use egui::accesskit::Role;
use egui::{
    Align2, Color32, Painter, Pos2, Rect, Response, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo,
    pos2, vec2,
};

use super::sense;
use crate::editor::paint::{Paint, light, shade};
use crate::editor::theme::{BLUE, ENAMEL, INK, INK_SOFT, RAISED, RED, SMALL_CORNER, Type};

/// A picture about ten points across.
#[derive(Clone, Copy)]
pub enum Icon {
    Left,
    Right,
    Down,
    Close,
    Record,
    Play,
    Stop,
    Undo,
    Redo,
    Locked,
    Unlocked,
    Grip,
}

impl Icon {
    pub fn paint(self, painter: &Painter, centre: Pos2, ink: Color32) {
        let path = |points: &[(f32, f32)]| -> Vec<Pos2> {
            points.iter().map(|&(x, y)| centre + vec2(x, y)).collect()
        };
        let line = |points: &[(f32, f32)]| Shape::line(path(points), Stroke::new(1.5, ink));
        painter.extend(match self {
            Self::Left => vec![line(&[(2.0, -5.0), (-3.0, 0.0), (2.0, 5.0)])],
            Self::Right => vec![line(&[(-2.0, -5.0), (3.0, 0.0), (-2.0, 5.0)])],
            Self::Down => vec![line(&[(-3.5, -1.5), (0.0, 2.0), (3.5, -1.5)])],
            Self::Close => {
                vec![line(&[(-4.0, -4.0), (4.0, 4.0)]), line(&[(-4.0, 4.0), (4.0, -4.0)])]
            }
            Self::Undo | Self::Redo => {
                let side = if matches!(self, Self::Undo) { 1.0 } else { -1.0 };
                let mirrored = |points: &[(f32, f32)]| {
                    line(&points.iter().map(|&(x, y)| (side * x, y)).collect::<Vec<_>>())
                };
                let hook =
                    [(2.0, -2.5), (4.6, -1.4), (5.7, 1.2), (4.6, 3.9), (2.0, 5.0), (-2.0, 5.0)];
                vec![
                    mirrored(&[&[(-5.0, -2.5)], &hook[..]].concat()),
                    mirrored(&[(-2.0, -6.0), (-5.5, -2.5), (-2.0, 1.0)]),
                ]
            }
            Self::Locked | Self::Unlocked => {
                let body = Rect::from_center_size(centre + vec2(0.0, 2.5), vec2(9.0, 7.0));
                let (lift, end) =
                    if matches!(self, Self::Locked) { (0.0, 0.0) } else { (1.5, -4.0) };
                let arch = [(-2.7, -3.5), (-1.4, -5.3), (1.4, -5.3), (2.7, -3.5)];
                let shackle =
                    [&[(-2.7, 0.0)], &arch.map(|(x, y)| (x, y - lift))[..], &[(2.7, end)]];
                vec![Shape::rect_filled(body, 1.0, ink), line(&shackle.concat())]
            }
            Self::Grip => {
                let dots =
                    [-2.0, 2.0].into_iter().flat_map(|x| [-4.0, 0.0, 4.0].map(|y| vec2(x, y)));
                dots.map(|dot| Shape::circle_filled(centre + dot, 1.1, ink)).collect()
            }
            Self::Record => vec![Shape::circle_filled(centre, 4.5, RED)],
            Self::Play => {
                let corners = path(&[(-3.5, -5.0), (5.0, 0.0), (-3.5, 5.0)]);
                vec![Shape::convex_polygon(corners, ink, Stroke::NONE)]
            }
            Self::Stop => {
                vec![Shape::rect_filled(Rect::from_center_size(centre, Vec2::splat(8.0)), 1.0, ink)]
            }
        });
    }
}

/// Something to click, with words, a picture or both.
#[derive(Clone, Copy)]
pub struct Button<'a> {
    text: &'a str,
    /// What a screen reader calls it.
    name: &'a str,
    icon: Option<Icon>,
    lit: Option<bool>,
    enabled: bool,
    size: Type,
    opacity: f32,
    sense: Sense,
}

impl<'a> Button<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            name: text,
            icon: None,
            lit: None,
            enabled: true,
            size: Type::Body,
            opacity: 1.0,
            sense: Sense::click(),
        }
    }

    /// A button with a picture and no words.
    pub fn picture(icon: Icon, name: &'a str) -> Self {
        Self::new("").icon(icon).named(name)
    }

    pub fn named(self, name: &'a str) -> Self {
        Self { name, ..self }
    }

    pub fn icon(self, icon: Icon) -> Self {
        Self { icon: Some(icon), ..self }
    }

    pub fn lit(self, lit: bool) -> Self {
        Self { lit: Some(lit), ..self }
    }

    pub fn enabled(self, enabled: bool) -> Self {
        Self { enabled, ..self }
    }

    pub fn large(self, is_large: bool) -> Self {
        Self { size: if is_large { Type::Heading } else { Type::Body }, ..self }
    }

    /// Dims one that has no effect at present. It can still be clicked.
    pub fn dimmed(self, is_dimmed: bool) -> Self {
        Self { opacity: if is_dimmed { 0.45 } else { 1.0 }, ..self }
    }

    pub fn draggable(self) -> Self {
        Self { sense: Sense::click_and_drag(), ..self }
    }

    /// As a push button.
    pub fn show(self, ui: &Ui, rect: Rect) -> Response {
        let (response, painter) = (self.sense(ui, rect), &mut ui.painter().clone());
        painter.multiply_opacity(self.opacity);
        let face = if self.is_lit() { ENAMEL } else { RAISED };
        let gleam = match (response.is_pointer_button_down_on(), response.hovered()) {
            (false, true) if self.enabled => 0.18,
            (false, _) => 0.08,
            (true, _) => 0.0,
        };
        painter.shaded(rect, SMALL_CORNER, face.lerp_to_gamma(INK, gleam), face);
        painter.outline(rect, SMALL_CORNER, if self.is_lit() { BLUE } else { shade(0.6) });
        let ink = if self.enabled { INK } else { INK_SOFT.gamma_multiply(0.5) };
        let icon_room = if self.icon.is_some() { 14.0 } else { 0.0 };
        let words = rect.shrink(2.0).with_min_x(rect.left() + 2.0 + icon_room);
        let written = painter.write_in(words, Align2::CENTER_CENTER, self.text, self.size, ink);
        if let Some(icon) = self.icon {
            let x = if self.text.is_empty() { rect.center().x } else { written.left() - 9.0 };
            icon.paint(painter, pos2(x, rect.center().y), ink);
        }
        response
    }

    /// As a tab, underlined while it is lit.
    pub fn show_as_tab(self, ui: &Ui, rect: Rect) -> Response {
        let (response, painter) = (self.sense(ui, rect), ui.painter());
        let ink = if self.is_lit() || response.hovered() { INK } else { INK_SOFT };
        let written = painter.write_in(rect, Align2::CENTER_CENTER, self.text, self.size, ink);
        if self.is_lit() {
            painter.hline(
                written.expand(4.0).x_range(),
                rect.bottom() - 2.0,
                Stroke::new(2.0, BLUE),
            );
        }
        response
    }

    /// As a row of a list.
    pub fn show_as_row(self, ui: &Ui, rect: Rect) -> Response {
        let (response, painter) = (self.sense(ui, rect), ui.painter());
        if self.is_lit() || response.hovered() {
            painter.rect_filled(
                rect,
                SMALL_CORNER,
                if self.is_lit() { ENAMEL } else { light(0.1) },
            );
        }
        let words = rect.shrink2(vec2(8.0, 0.0));
        let ink = INK.gamma_multiply(if response.hovered() { 1.0 } else { self.opacity });
        painter.write_in(words, Align2::LEFT_CENTER, self.text, Type::Body, ink);
        response
    }

    fn is_lit(self) -> bool {
        self.lit == Some(true)
    }

    fn sense(self, ui: &Ui, rect: Rect) -> Response {
        let response =
            sense(ui, rect, self.name, if self.enabled { self.sense } else { Sense::hover() });
        response.widget_info(|| WidgetInfo {
            selected: self.lit,
            ..WidgetInfo::labeled(Role::Button, self.enabled, self.name)
        });
        response
    }
}
