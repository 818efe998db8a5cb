//! The lane of sections, in which they are chosen, split and resized.

use egui::accesskit::Role;
use egui::{Align2, CursorIcon, Rect, Sense, Stroke, WidgetInfo, vec2};

use super::hand::Tool;
use super::roll::titled_lane;
use super::sheet::Sheet;
use super::viewport::Viewport;
use crate::editor::Frame;
use crate::editor::paint::Paint;
use crate::editor::theme::{ENAMEL, INK, RAISED, SMALL_CORNER, Type};
use crate::editor::widgets::sense;
use crate::editor::wording::title;
use crate::song::{Ms, Span, Task};
use crate::voices::PARTS;

/// The pointer has hold of a boundary this near to it.
const BOUNDARY_POINTS: f32 = 5.0;
const SHORTEST_SECTION: Ms = 200;

#[derive(Default)]
pub struct SectionLane {
    /// A time within the section that is chosen.
    pub chosen: Option<Ms>,
    /// The boundary that is being dragged.
    held: Option<Ms>,
}

impl SectionLane {
    pub fn show(
        &mut self,
        frame: &mut Frame,
        lane: Rect,
        sheet: &Sheet,
        view: &Viewport,
        tool: Tool,
    ) {
        let lane = titled_lane(frame.ui.painter(), lane, view, "Section");
        let (painter, sections) = (frame.ui.painter_at(lane), &sheet.song.sections);
        for (number, section) in
            (1..).zip(sections.iter()).filter(|(_, it)| it.span.within(view.span()).is_some())
        {
            let is_chosen = self.chosen.is_some_and(|time| section.span.contains(time));
            let rect = view.rect_in(lane, section.span).shrink2(vec2(1.0, 2.0));
            painter.rect_filled(rect, SMALL_CORNER, if is_chosen { ENAMEL } else { RAISED });
            let text = format!("{number}   {}", summary(section.value));
            painter.write_in(
                rect.shrink2(vec2(6.0, 0.0)),
                Align2::LEFT_CENTER,
                &text,
                Type::Label,
                INK,
            );
        }

        let response = sense(frame.ui, lane, "Sections", Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::List, !sheet.is_locked, "Sections"));
        let response = response
            .on_hover_text("Click a section to arrange it. Double-click to split it there.");
        let (pointer, origin) =
            frame.ui.input(|input| (input.pointer.latest_pos(), input.pointer.press_origin()));
        let Some(at) = pointer.filter(|_| !sheet.is_locked) else { return };
        let bars =
            sheet.song.tempos.beats(view.span()).into_iter().filter(|beat| beat.bar.is_some());
        let time = view.snapped(view.time_at(at.x), bars.map(|beat| beat.time));
        let boundary_at = |x: f32| {
            let mut starts = sections.iter().skip(1).map(|section| section.span.start);
            starts.find(|&start| (view.x_of(start) - x).abs() < BOUNDARY_POINTS)
        };
        if response.drag_started() {
            self.held = origin.and_then(|origin| boundary_at(origin.x));
        }
        if self.held.is_some() || (response.hovered() && boundary_at(at.x).is_some()) {
            frame.ui.set_cursor_icon(CursorIcon::ResizeHorizontal);
        }
        if let Some(boundary) = self.held {
            let both = sections
                .during(Span::new(boundary - 1, boundary + 1))
                .iter()
                .map(|section| section.span);
            let room = both.reduce(Span::with).unwrap_or(Span::ALWAYS).widened(-SHORTEST_SECTION);
            let time = time.min(room.end).max(room.start);
            frame.ui.painter().vline(
                view.x_of(time),
                lane.top()..=view.plot.bottom(),
                Stroke::new(1.5, INK),
            );
            if !response.dragged() {
                self.held = None;
                let (grower, gained) = if time > boundary {
                    (boundary - 1, Span::new(boundary, time))
                } else {
                    (boundary, Span::new(time, boundary))
                };
                sheet.change_song(frame, "the section's length", |song| {
                    song.extend_section(grower, gained)
                });
            }
        } else if response.double_clicked() || (response.clicked() && tool == Tool::Split) {
            if sections
                .at(time)
                .is_some_and(|section| section.span.widened(-SHORTEST_SECTION).contains(time))
            {
                sheet.change_song(frame, "the new section", |song| song.split_section(time));
                self.chosen = Some(time);
            }
        } else if response.clicked() {
            self.chosen = Some(view.time_at(at.x));
        }
    }
}

fn summary(tasks: [Task; PARTS]) -> String {
    let names: Vec<_> = tasks
        .into_iter()
        .filter(|&task| task != Task::Silent)
        .map(|task| title(task.name()))
        .collect();
    if names.is_empty() { "No harmony".to_owned() } else { names.join(", ") }
}
