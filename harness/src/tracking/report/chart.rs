//! Charts as inline SVG. Plotters draws the axes; the series are written here, so that each can
//! carry its name and stand out under the pointer.

use std::ops::Range;

use plotters::prelude::*;

use super::escape::markup;

const SIZE: (u32, u32) = (560, 360);
/// The room for a letter of a label. Each label is fitted to its room, whatever the font.
const LETTER: (i32, i32) = (6, 13);
/// The width of a column of labels, with the lines that lead to them.
const COLUMN: i32 = 210;
const LEAD: i32 = 30;

pub(super) struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub labels: Labels,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Labels {
    /// Next to each dot, where there is room.
    Beside,
    /// Right of the plot, for lines that end close together.
    InColumn,
}

pub(super) struct Axis {
    pub title: String,
    pub scale: Scale,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    /// Whole numbers, from 0.
    Count,
    Linear,
    Logarithmic,
    /// Logarithmic, with a tick at each power of two.
    Doubling,
}

/// Points that are joined by a line, and named at the last of them.
pub(super) struct Series {
    pub name: String,
    pub colour: String,
    pub points: Vec<(f64, f64)>,
}

impl Axis {
    fn position(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Logarithmic => value.max(1e-3).log10(),
            Scale::Doubling => value.max(1.0).log2(),
            Scale::Count | Scale::Linear => value,
        }
    }

    fn extent(&self, values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
        let positions = values.map(|value| self.position(value));
        let low = positions.clone().fold(f64::INFINITY, f64::min);
        let high = positions.fold(low, f64::max);
        let margin = ((high - low) * 0.08).max(high.abs() * 0.01).max(1e-3);
        match self.scale {
            Scale::Count => 0.0..high + margin.max(1.0),
            Scale::Linear | Scale::Doubling => low - margin..high + margin,
            Scale::Logarithmic => (low - 0.05).floor()..(high + 0.05).ceil(),
        }
    }

    fn tick(&self, position: f64) -> String {
        let is_whole = (position - position.round()).abs() < 1e-9;
        match self.scale {
            Scale::Count | Scale::Logarithmic | Scale::Doubling if !is_whole => String::new(),
            Scale::Doubling => position.exp2().round().to_string(),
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
        let (column, height) = match self.labels {
            Labels::Beside => (24, SIZE.1),
            Labels::InColumn => {
                (COLUMN, SIZE.1.max((self.series.len() as u32 + 1) * LETTER.1 as u32))
            }
        };
        let pixels: Vec<Vec<(i32, i32)>> = {
            let area = SVGBackend::with_string(&mut svg, (SIZE.0, height)).into_drawing_area();
            let (x, y) =
                (self.x.extent(points().map(|it| it.0)), self.y.extent(points().map(|it| it.1)));
            let mut builder = ChartBuilder::on(&area);
            builder.margin(10).margin_right(column).x_label_area_size(40).y_label_area_size(64);
            let mut frame = builder.build_cartesian_2d(x, y).ok()?;
            frame
                .configure_mesh()
                .x_desc(&self.x.title)
                .y_desc(&self.y.title)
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
        let ends: Vec<Option<(i32, i32)>> = pixels.iter().map(|it| it.last().copied()).collect();
        let labels = match self.labels {
            Labels::Beside => self.labels_beside(&ends),
            Labels::InColumn => self.labels_in_column(&ends, height as i32),
        };
        let marks = self
            .series
            .iter()
            .zip(pixels)
            .zip(labels)
            .filter_map(|((it, pixels), label)| it.marks(pixels, &label));
        Some(svg.replace("</svg>", &(marks.collect::<String>() + "</svg>")))
    }

    fn labels_beside(&self, ends: &[Option<(i32, i32)>]) -> Vec<String> {
        let mut taken: Vec<Room> = ends.iter().flatten().map(Room::of_dot).collect();
        let label = |(series, end): (&Series, &Option<(i32, i32)>)| {
            let mut rooms = Room::around((*end)?, series.name.chars().count() as i32 * LETTER.0);
            // A label that fits nowhere shows only under the pointer.
            let free = rooms.clone().find(|room| !taken.iter().any(|other| room.overlaps(other)));
            let class = if free.is_some() { "" } else { "crowded" };
            taken.extend(free.clone());
            Some(series.label(&free.or_else(|| rooms.next())?, class))
        };
        self.series.iter().zip(ends).map(label).map(Option::unwrap_or_default).collect()
    }

    /// Each is as near to the height of its line's end as those above and below it allow.
    fn labels_in_column(&self, ends: &[Option<(i32, i32)>], height: i32) -> Vec<String> {
        let mut order: Vec<(i32, i32, usize)> =
            ends.iter().enumerate().filter_map(|(at, end)| end.map(|(x, y)| (y, x, at))).collect();
        order.sort_unstable();
        let (mut labels, mut free, left) =
            (vec![String::new(); ends.len()], 0, SIZE.0 as i32 - COLUMN + LEAD);
        for (place, &(y, x, at)) in order.iter().enumerate() {
            let top =
                (y - LETTER.1 / 2).min(height - (order.len() - place) as i32 * LETTER.1).max(free);
            free = top + LETTER.1;
            let width = (self.series[at].name.chars().count() as i32 * LETTER.0).min(COLUMN - LEAD);
            let lead = format!("{x},{y} {},{y} {},{}", left - LEAD, left - 3, top + LETTER.1 / 2);
            labels[at] = format!(r#"<polyline class="lead" points="{lead}"/>"#)
                + &self.series[at].label(&Room(left..left + width, top..free), "");
        }
        labels
    }
}

impl Series {
    fn label(&self, Room(across, down): &Room, class: &str) -> String {
        let (x, y, width, name) = (across.start, down.end - 3, across.len(), markup(&self.name));
        format!(
            r#"<text x="{x}" y="{y}" textLength="{width}" lengthAdjust="spacingAndGlyphs" class="{class}">{name}</text>"#
        )
    }

    fn marks(&self, mut pixels: Vec<(i32, i32)>, label: &str) -> Option<String> {
        pixels.dedup();
        let (x, y) = *pixels.last()?;
        let line: String = pixels.iter().map(|(x, y)| format!("{x},{y} ")).collect();
        let (name, colour) = (markup(&self.name), &self.colour);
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
            .filter(move |&(left, _)| left >= 76 && left + width <= SIZE.0 as i32)
            .map(move |(left, top)| Room(left..left + width, top..top + height))
    }

    fn overlaps(&self, other: &Room) -> bool {
        let meet = |a: &Range<i32>, b: &Range<i32>| a.start < b.end && b.start < a.end;
        meet(&self.0, &other.0) && meet(&self.1, &other.1)
    }
}
