//! A plotters backend for PNG. Plotters' own bitmap draws thick lines jagged, spaces letters unevenly, and writes
//! true colour at several times the size. This one smooths every edge and keeps a palette.

use std::convert::Infallible;
use std::io::{self, Write};

use ab_glyph::Font;
use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontTransform,
};
use rustc_hash::FxHashMap;

use super::canvas::{self, FONT_SIZE_PER_EM, UNITS_PER_PIXEL};
use super::layout::Layout;
use super::text::{FONT, set};
use crate::plot::style::{Colour, WHITE};

/// Pixels of the image per unit of plotters.
const SCALE: f64 = 0.5;
/// The degrees to which ink can cover a pixel. Few of them compress well.
const LEVELS: u8 = 4;
/// Blends may take this much of the palette, so that pure colours always find room.
const MOST_BLENDS: usize = 224;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

pub fn render(layout: &Layout, file: impl Write) -> io::Result<()> {
    let [width, height] = layout.size.map(|side| (side * UNITS_PER_PIXEL * SCALE).ceil() as usize);
    let mut image = Image {
        width,
        height,
        pixels: vec![0; width * height],
        palette: vec![WHITE],
        blends: FxHashMap::default(),
    };
    canvas::draw(&mut image, layout)?;
    let mut encoder = png::Encoder::new(file, width as u32, height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(image.palette.concat());
    encoder.set_filter(png::FilterType::NoFilter);
    // Unoptimised, the best compression takes longer than all the rest of a report.
    encoder.set_compression(if cfg!(debug_assertions) {
        png::Compression::Fast
    } else {
        png::Compression::Best
    });
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&image.pixels)?;
    Ok(writer.finish()?)
}

struct Image {
    width: usize,
    height: usize,
    /// Indices into the palette, row by row.
    pixels: Vec<u8>,
    palette: Vec<Colour>,
    /// What an index becomes under some ink at some level.
    blends: FxHashMap<(u8, Colour, u8), u8>,
}

fn scaled((x, y): BackendCoord) -> [f64; 2] {
    [f64::from(x) * SCALE, f64::from(y) * SCALE]
}

impl Image {
    fn blend(&mut self, under: u8, ink: Colour, level: u8) -> u8 {
        let palette = &mut self.palette;
        *self.blends.entry((under, ink, level)).or_insert_with(|| {
            let mix = |channel: usize| {
                let weighted = u16::from(ink[channel]) * u16::from(level)
                    + u16::from(palette[usize::from(under)][channel]) * u16::from(LEVELS - level);
                (weighted / u16::from(LEVELS)) as u8
            };
            let colour = [0, 1, 2].map(mix);
            if !palette.contains(&colour)
                && palette.len() < if level == LEVELS { 256 } else { MOST_BLENDS }
            {
                palette.push(colour);
            }
            let distance = |other: Colour| {
                (0..3)
                    .map(|channel| u32::from(colour[channel].abs_diff(other[channel])).pow(2))
                    .sum::<u32>()
            };
            (0..palette.len()).min_by_key(|&index| distance(palette[index])).unwrap_or(0) as u8
        })
    }

    fn cover(&mut self, x: i32, y: i32, ink: BackendColor, share: f64) {
        let level = (share.clamp(0.0, 1.0) * f64::from(LEVELS) + 0.5) as u8;
        if level > 0 && (x as usize) < self.width && (y as usize) < self.height {
            let place = y as usize * self.width + x as usize;
            self.pixels[place] = self.blend(self.pixels[place], ink.rgb.into(), level);
        }
    }

    /// Paints the pixels within `reach` of `centre` by their signed distance from the shape's edge.
    fn shape(
        &mut self,
        centre: [f64; 2],
        reach: f64,
        ink: BackendColor,
        outside: impl Fn(f64, f64) -> f64,
    ) {
        let around = |middle: f64| (middle - reach - 1.0) as i32..=(middle + reach + 1.0) as i32;
        for y in around(centre[1]) {
            for x in around(centre[0]) {
                self.cover(x, y, ink, 0.5 - outside(f64::from(x), f64::from(y)));
            }
        }
    }

    fn segment(&mut self, from: [f64; 2], to: [f64; 2], radius: f64, ink: BackendColor) {
        // A straight hairline is sharp only on a row or column of pixels.
        let is_hairline = radius <= 0.5 && (from[0] == to[0] || from[1] == to[1]);
        let [from, to] = [from, to].map(|end| if is_hairline { end.map(f64::round) } else { end });
        let (dx, dy, reach) = (to[0] - from[0], to[1] - from[1], radius + 1.0);
        let squared_length = (dx * dx + dy * dy).max(1e-9);
        for y in (from[1].min(to[1]) - reach) as i32..=(from[1].max(to[1]) + reach) as i32 {
            let down = f64::from(y) - from[1];
            let x_at = |side: f64| {
                from[0]
                    + dx * if dy == 0.0 {
                        side.max(0.0)
                    } else {
                        ((down + side * reach) / dy).clamp(0.0, 1.0)
                    }
            };
            let (one, other) = (x_at(-1.0), x_at(1.0));
            for x in (one.min(other) - reach) as i32..=(one.max(other) + reach) as i32 {
                let right = f64::from(x) - from[0];
                let along = ((right * dx + down * dy) / squared_length).clamp(0.0, 1.0);
                self.cover(x, y, ink, radius + 0.5 - (right - along * dx).hypot(down - along * dy));
            }
        }
    }
}

impl DrawingBackend for &mut Image {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        ((self.width as f64 / SCALE) as u32, (self.height as f64 / SCALE) as u32)
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, point: BackendCoord, ink: BackendColor) -> Drawn {
        let [x, y] = scaled(point);
        self.cover(x as i32, y as i32, ink, ink.alpha);
        Ok(())
    }

    /// Always filled.
    fn draw_rect<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
        _: bool,
    ) -> Drawn {
        let [[left, top], [right, bottom]] =
            [from, to].map(|corner| scaled(corner).map(|side| side.round() as usize));
        let (index, width) = (self.blend(0, style.color().rgb.into(), LEVELS), self.width);
        for row in self.pixels.chunks_mut(width).take(bottom).skip(top) {
            row[left.min(width)..right.min(width)].copy_from_slice(&vec![
                index;
                right.min(width)
                    - left.min(width)
            ]);
        }
        Ok(())
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        let points: Vec<_> = path.into_iter().map(scaled).collect();
        for ends in points.windows(2) {
            self.segment(
                ends[0],
                ends[1],
                f64::from(style.stroke_width()) * SCALE / 2.0,
                style.color(),
            );
        }
        Ok(())
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        centre: BackendCoord,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Drawn {
        let (centre, radius, rim) = (
            scaled(centre),
            f64::from(radius) * SCALE,
            f64::from(style.stroke_width()) * SCALE / 2.0,
        );
        self.shape(centre, radius + rim, style.color(), |x, y| {
            let outside = (x - centre[0]).hypot(y - centre[1]) - radius;
            if fill { outside } else { outside.abs() - rim }
        });
        Ok(())
    }

    /// For convex polygons with their corners clockwise, as the marks have them.
    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        let corners: Vec<_> = corners.into_iter().map(scaled).collect();
        let Some(&first) = corners.first() else { return Ok(()) };
        let length = |from: &[f64; 2], to: &[f64; 2]| (to[0] - from[0]).hypot(to[1] - from[1]);
        let edges: Vec<_> = corners
            .iter()
            .zip(corners.iter().cycle().skip(1))
            .map(|(from, to)| (from, to, length(from, to)))
            .collect();
        let reach = corners.iter().map(|corner| length(&first, corner)).fold(0.0, f64::max);
        self.shape(first, reach, style.color(), |x, y| {
            let beyond = edges.iter().map(|(from, to, length)| {
                ((x - from[0]) * (to[1] - from[1]) - (y - from[1]) * (to[0] - from[0])) / length
            });
            beyond.fold(f64::MIN, f64::max)
        });
        Ok(())
    }

    /// Always centred vertically.
    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, at: BackendCoord) -> Drawn {
        let (size, [x, y]) =
            (style.size() / FONT_SIZE_PER_EM * SCALE, scaled(at).map(|side| side.round() as i32));
        let (glyphs, width) = set(text, size);
        let start = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -width / 2.0,
            HPos::Right => -width,
        };
        let height = size as f32 * FONT.height_unscaled() / FONT.units_per_em().unwrap_or(2048.0);
        let is_upright = matches!(style.transform(), FontTransform::Rotate270);
        for (glyph, offset) in glyphs {
            // On whole pixels a letter looks the same each time, which compresses well.
            let position =
                ab_glyph::point((start + offset).round() as f32, (0.3 * size).round() as f32);
            let Some(outline) = FONT.outline_glyph(glyph.with_scale_and_position(height, position))
            else {
                continue;
            };
            let corner = outline.px_bounds().min;
            outline.draw(|right, down, share| {
                let (right, down) = (corner.x as i32 + right as i32, corner.y as i32 + down as i32);
                let (right, down) = if is_upright { (down, -right) } else { (right, down) };
                self.cover(x + right, y + down, style.color(), f64::from(share));
            });
        }
        Ok(())
    }
}
