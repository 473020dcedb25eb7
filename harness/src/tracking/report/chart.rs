//! Charts as inline SVG. Plotters draws the axes; the series are written here, so that each can
//! carry its name and stand out under the pointer.

use std::ops::Range;

use plotters::prelude::*;

use super::escape::markup;

const SIZE: (u32, u32) = (560, 360);
/// The size of a label's letters, roughly.
const LETTER: (i32, i32) = (6, 11);

pub(super) struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

pub(super) struct Axis {
    pub title: &'static str,
    pub scale: Scale,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    /// Whole numbers, from 0.
    Count,
    Linear,
    Logarithmic,
}

/// Points that are joined by a line, and named at the last of them.
pub(super) struct Series {
    pub name: String,
    pub colour: String,
    pub points: Vec<(f64, f64)>,
}

impl Axis {
    fn position(&self, value: f64) -> f64 {
        if self.scale == Scale::Logarithmic { value.max(1e-3).log10() } else { value }
    }

    fn extent(&self, values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
        let positions = values.map(|value| self.position(value));
        let low = positions.clone().fold(f64::INFINITY, f64::min);
        let high = positions.fold(low, f64::max);
        let margin = ((high - low) * 0.08).max(high.abs() * 0.01).max(1e-3);
        match self.scale {
            Scale::Count => 0.0..high + margin.max(1.0),
            Scale::Linear => low - margin..high + margin,
            Scale::Logarithmic => (low - 0.05).floor()..(high + 0.05).ceil(),
        }
    }

    fn tick(&self, position: f64) -> String {
        let is_whole = (position - position.round()).abs() < 1e-9;
        match self.scale {
            Scale::Count | Scale::Logarithmic if !is_whole => String::new(),
            Scale::Logarithmic => 10f64.powi(position.round() as i32).to_string(),
            _ => ((position * 1e4).round() / 1e4).to_string(),
        }
    }
}

impl Chart {
    /// `None` if there is nothing to show.
    pub fn svg(&self) -> Option<String> {
        let points = || self.series.iter().flat_map(|series| &series.points);
        points().next()?;
        let mut svg = String::new();
        let pixels: Vec<Vec<(i32, i32)>> = {
            let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
            let (x, y) =
                (self.x.extent(points().map(|it| it.0)), self.y.extent(points().map(|it| it.1)));
            let mut builder = ChartBuilder::on(&area);
            builder.margin(10).margin_right(24).x_label_area_size(40).y_label_area_size(52);
            let mut frame = builder.build_cartesian_2d(x, y).ok()?;
            frame
                .configure_mesh()
                .x_desc(self.x.title)
                .y_desc(self.y.title)
                .x_labels(7)
                .y_labels(7)
                .x_label_formatter(&|&position| self.x.tick(position))
                .y_label_formatter(&|&position| self.y.tick(position))
                .label_style(("sans-serif", 14))
                .max_light_lines(0)
                .bold_line_style(BLACK.mix(0.08))
                .axis_style(BLACK.mix(0.4))
                .draw()
                .ok()?;
            let pixel = |&(x, y): &(f64, f64)| {
                frame.backend_coord(&(self.x.position(x), self.y.position(y)))
            };
            self.series.iter().map(|series| series.points.iter().map(pixel).collect()).collect()
        };
        let mut taken: Vec<Room> =
            pixels.iter().filter_map(|it| it.last()).map(Room::of_dot).collect();
        let marks =
            self.series.iter().zip(pixels).filter_map(|(it, pixels)| it.marks(pixels, &mut taken));
        Some(svg.replace("</svg>", &(marks.collect::<String>() + "</svg>")))
    }
}

impl Series {
    fn marks(&self, mut pixels: Vec<(i32, i32)>, taken: &mut Vec<Room>) -> Option<String> {
        pixels.dedup();
        let (x, y) = *pixels.last()?;
        let line: String = pixels.iter().map(|(x, y)| format!("{x},{y} ")).collect();
        let (name, colour) = (markup(&self.name), &self.colour);
        let mut rooms = Room::around((x, y), self.name.chars().count() as i32 * LETTER.0);
        // A label that fits nowhere shows only under the pointer.
        let free = rooms.clone().find(|room| !taken.iter().any(|other| room.overlaps(other)));
        let class = if free.is_some() { "" } else { r#" class="crowded""# };
        taken.extend(free.clone());
        let label = free.or_else(|| rooms.next()).map_or_else(String::new, |Room(left, top)| {
            format!(r#"<text x="{}" y="{}"{class}>{name}</text>"#, left.start, top.end - 2)
        });
        Some(format!(
            r#"<g class="series" color="{colour}"><title>{name}</title><polyline points="{line}"/><circle cx="{x}" cy="{y}" r="3.5"/>{label}</g>"#
        ))
    }
}

/// A rectangle of pixels.
#[derive(Clone)]
struct Room(Range<i32>, Range<i32>);

impl Room {
    fn of_dot(&(x, y): &(i32, i32)) -> Room {
        Room(x - 3..x + 3, y - 3..y + 3)
    }

    /// The places for a dot's label, best first.
    fn around((x, y): (i32, i32), width: i32) -> impl Iterator<Item = Room> + Clone {
        let height = LETTER.1;
        let tops = [y - height / 2, y - height - 3, y + 3].into_iter();
        let corners = tops.flat_map(move |top| [(x + 6, top), (x - 6 - width, top)]);
        corners
            .filter(move |&(left, _)| left >= 64 && left + width <= SIZE.0 as i32)
            .map(move |(left, top)| Room(left..left + width, top..top + height))
    }

    fn overlaps(&self, other: &Room) -> bool {
        let meet = |a: &Range<i32>, b: &Range<i32>| a.start < b.end && b.start < a.end;
        meet(&self.0, &other.0) && meet(&self.1, &other.1)
    }
}
