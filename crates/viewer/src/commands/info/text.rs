//! `info` for a person.

use std::io::{self, Write};

use super::tree::{Camera, Clip, Lamp, Node, Tree};
use super::{Image, Info, Object, Surface};
use crate::contents::{describe, symbol};
use crate::terminal::{counted, printable};

/// Items of each kind that are listed. JSON has them all.
const MOST_LISTED: usize = 40;

impl Info<'_> {
    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let [low, high] = self.bounds;
        let size = [0, 1, 2].map(|axis| high[axis] - low[axis]);
        // Six digits of the model's size, however far it is from zero.
        let decimals = (6.0 - libm::log10(size.into_iter().fold(1e-30, f64::max))).clamp(0.0, 30.0) as usize;
        let number = |value: f64| format!("{value:.decimals$}").parse().unwrap_or(value).to_string();

        writeln!(out, "file       {}", printable(&self.file))?;
        writeln!(
            out,
            "format     {}, {} up",
            self.format.as_deref().unwrap_or("unknown"),
            self.up.unwrap_or("other")
        )?;
        writeln!(out, "geometry   {}", describe([self.triangles, self.lines, self.points]))?;
        if self.stored.counts() != [self.triangles, self.lines, self.points] {
            writeln!(out, "stored     {}", describe(self.stored.counts()))?;
        }
        writeln!(out, "bounds     {} to {}", low.map(number).join(","), high.map(number).join(","))?;
        writeln!(out, "size       {}", size.map(number).join(" x "))?;
        if let Some((factor, symbol)) = self.metres_per_unit.map(symbol) {
            writeln!(out, "unit       {factor} {symbol}")?;
        }
        list(out, "object", &self.objects, |_, Object { id, name, triangles, lines, points }| {
            format!("{id}  {}: {}", named(name), describe([*triangles, *lines, *points]))
        })?;
        self.tree.write(out)?;
        list(out, "material", &self.materials, |_, surface| {
            let Surface { name, metallic, roughness, alpha_mode, .. } = surface;
            let maps = if surface.maps.is_empty() { "none".into() } else { surface.maps.join(", ") };
            format!(
                "{}: {alpha_mode}, metallic {metallic:.2}, roughness {roughness:.2}; maps: {maps}",
                named(name)
            )
        })?;
        list(out, "image", &self.images, |_, Image { name, width, height }| {
            format!("{}: {width}x{height}", named(name))
        })?;
        list(out, "approximated extension", self.approximated_extensions, |_, name| name.clone())?;
        list(out, "ignored extension", self.ignored_extensions, |_, name| name.clone())
    }
}

impl Tree<'_> {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        // Nodes that are just the objects again are left out.
        let adds = self.nodes.iter().any(|node| node.depth > 0 || node.objects.len() != 1 || !node.visible);
        list(
            out,
            "node",
            if adds { &self.nodes } else { &[] },
            |_, Node { name, visible, objects, depth, .. }| {
                let ids = match objects[..] {
                    [] => String::new(),
                    [id] => format!(": object {id}"),
                    [first, .., last] => format!(": objects {first} to {last}"),
                };
                format!(
                    "{:1$}{name}{ids}{hidden}",
                    "",
                    2 * depth,
                    name = named(name),
                    hidden = if *visible { "" } else { " (hidden)" }
                )
            },
        )?;
        list(out, "animation", &self.animations, |k, Clip { name, start, end, length, .. }| {
            format!("{k}  {}: {length:.3} s, from {start:.3} to {end:.3}", named(name))
        })?;
        list(out, "camera", &self.cameras, |k, Camera { name, projection, fov, height, fault, .. }| {
            let size = fov
                .map(|fov| format!(", {fov:.1} degrees"))
                .or(height.map(|height| format!(", {height} high")));
            format!(
                "{k}  {}: {}{}",
                named(name),
                fault.or(*projection).unwrap_or_default(),
                size.unwrap_or_default()
            )
        })?;
        list(out, "lamp", &self.lamps, |k, Lamp { name, kind, intensity, fault, .. }| {
            format!("{k}  {}: {}, intensity {intensity:.2}", named(name), fault.or(*kind).unwrap_or_default())
        })?;
        list(out, "scene", if self.scenes.len() > 1 { self.scenes } else { &[] }, |k, name| {
            format!("{k}  {}", named(name))
        })?;
        list(out, "variant", self.variants, |k, name| format!("{k}  {}", named(name)))
    }
}

fn named(name: &str) -> &str {
    if name.is_empty() { "(unnamed)" } else { name }
}

fn list<T>(
    out: &mut dyn Write,
    noun: &str,
    items: &[T],
    line: impl Fn(usize, &T) -> String,
) -> io::Result<()> {
    if !items.is_empty() {
        writeln!(out, "\n{}", counted(items.len(), noun))?;
    }
    for (index, item) in items.iter().enumerate().take(MOST_LISTED) {
        writeln!(out, "  {}", printable(line(index, item)))?;
    }
    if items.len() > MOST_LISTED {
        writeln!(out, "  and {} more, which --json lists", items.len() - MOST_LISTED)?;
    }
    Ok(())
}
