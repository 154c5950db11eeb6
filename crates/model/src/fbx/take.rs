//! Takes as clips. FBX's curves are of Euler angles, about pivots and in layers, so they are sampled
//! into keys of what a node is placed by.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use glam::{DQuat, DVec3};
use ufbx::{AnimLayer, AnimStack, AnimValue, Element, Scene};

use super::curve::{self, Use};
use super::deform;
use super::node::{Nodes, ROTATION, Rig, SCALING, TRANSLATION};
use super::props::{euler, property, vector};
use crate::Clip;
use crate::asset::{Channel, Interpolation, Local, Property};
use crate::error::{quote, show};

/// Numbers that the clips may take to make, for each byte of the file and beyond those.
const WORK_FOR_A_BYTE: usize = 64;
const SPARE_WORK: usize = 1 << 25;

const WEIGHT: &str = "DeformPercent";
const VISIBILITY: &str = "Visibility";

pub(super) fn clips(scene: &Scene, nodes: &Nodes, file_bytes: usize, file: &Path) -> Vec<Clip> {
    let mut left = SPARE_WORK + WORK_FOR_A_BYTE * file_bytes;
    let clip = |stack: &AnimStack| {
        let (name, mut take) = (&*stack.element.name, Take { tracks: HashMap::new(), left: &mut left });
        let Some(channels) = take.channels(stack, scene, nodes) else {
            let warning =
                format!("{}: take {} is left out, as it would take too many keys", show(file), quote(name));
            return Some(Clip::new(name.into(), Vec::new(), vec![warning]));
        };
        let mut clip = (!channels.is_empty()).then(|| Clip::new(name.into(), channels, Vec::new()))?;
        // A take may be a part of longer curves.
        let [start, end] = [clip.start.max(stack.time_begin), clip.end.min(stack.time_end)];
        if start < end {
            (clip.start, clip.end) = (start, end);
        }
        Some(clip)
    };
    (&scene.anim_stacks).into_iter().filter_map(clip).collect()
}

/// One layer's curves of one property.
struct Track<'a> {
    layer: &'a AnimLayer,
    lowest: bool,
    value: &'a AnimValue,
}

impl Track<'_> {
    fn at(&self, time: f64) -> DVec3 {
        let usual = vector(&self.value.default_value);
        [0, 1, 2]
            .map(|k| {
                self.value.curves[k].as_ref().and_then(|own| curve::value(own, time)).unwrap_or(usual[k])
            })
            .into()
    }

    /// Whether it adds to the layers below, and its share.
    fn blend(&self) -> (bool, f64) {
        let AnimLayer { additive, blended, weight, .. } = *self.layer;
        if self.lowest || !(additive || blended) { (false, 1.0) } else { (additive, weight) }
    }
}

/// Whatever returns `None` has run out of work.
struct Take<'a> {
    /// By element and property, lowest layer first.
    tracks: HashMap<(u32, &'a str), Vec<Track<'a>>>,
    left: &'a mut usize,
}

impl<'a> Take<'a> {
    fn channels(&mut self, stack: &'a AnimStack, scene: &Scene, nodes: &Nodes) -> Option<Vec<Channel>> {
        for (k, layer) in (&stack.layers).into_iter().enumerate() {
            self.spend(8 * layer.anim_props.len())?;
            for prop in &layer.anim_props {
                let track = Track { layer, lowest: k == 0, value: &prop.anim_value };
                self.tracks.entry((prop.element.element_id, &prop.prop_name)).or_default().push(track);
            }
        }
        let (mut channels, mut morphs) = (Vec::new(), BTreeMap::new());
        for (number, rig) in nodes.rigs.iter().enumerate().filter(|(_, rig)| !rig.node.is_root) {
            self.spend(1)?;
            self.motion(number, rig, nodes, &mut channels)?;
            let element = &rig.node.element;
            let times = self.times(&[(element, VISIBILITY, Use::Straight)], 1)?;
            let shown = times
                .iter()
                .map(|&time| f64::from(self.value(element, VISIBILITY, 1.0, time).x.abs() >= 0.5));
            let visible = channel(number, Property::Visible, &narrow(&times), shown);
            // Exporters bake this for every node too.
            let visible = visible.filter(|channel| !rig.node.visible || channel.values.contains(&0.0));
            channels.extend(visible.map(|channel| Channel { interpolation: Interpolation::Step, ..channel }));
            if let Some(mesh) = &rig.node.mesh {
                morphs.entry(mesh.element.typed_id as usize).or_insert_with(Vec::new).push(number);
            }
        }
        for (mesh, users) in morphs {
            let weights = self.weights(&scene.meshes[mesh])?;
            channels.extend(
                weights
                    .iter()
                    .flat_map(|weights| users.iter().map(|&node| Channel { node, ..weights.clone() })),
            );
        }
        Some(channels)
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        let left = self.left.checked_sub(work);
        *self.left = left.unwrap_or(0);
        left.map(drop)
    }

    fn tracks(&self, element: &Element, name: &'a str) -> &[Track<'a>] {
        self.tracks.get(&(element.element_id, name)).map_or(&[], Vec::as_slice)
    }

    /// The sorted times at which to sample `width` numbers that depend on these properties.
    fn times(&mut self, properties: &[(&Element, &'a str, Use)], width: usize) -> Option<Vec<f64>> {
        let (mut times, mut curves, mut fits) = (Vec::new(), 0, true);
        for &(element, name, used) in properties {
            for own in self.tracks(element, name).iter().flat_map(|track| &track.value.curves).flatten() {
                fits = fits && curve::add_times(own, used, &mut times, *self.left);
                curves += 1;
            }
        }
        self.spend(if fits { properties.len() + times.len() } else { usize::MAX })?;
        times.retain(|&time| (time as f32).is_finite());
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        self.spend(times.len().saturating_mul(width + curves))?;
        Some(times)
    }

    fn value(&self, element: &Element, name: &'a str, usual: f64, time: f64) -> DVec3 {
        let over = |below: DVec3, track: &Track| match (track.blend(), track.at(time)) {
            ((true, share), own) if name == SCALING && track.layer.compose_scale => {
                below * DVec3::ONE.lerp(own, share)
            }
            ((true, share), own) => below + own * share,
            ((false, share), own) => below * (1.0 - share) + own * share,
        };
        self.tracks(element, name).iter().fold(property(element, name, usual), over)
    }

    fn rotation(&self, rig: &Rig, time: f64) -> DQuat {
        let (element, tracks) = (&rig.node.element, self.tracks(&rig.node.element, ROTATION));
        if tracks.iter().all(|track| track.lowest || !track.layer.compose_rotation) {
            return euler(self.value(element, ROTATION, 0.0, time), rig.order);
        }
        let over = |below: DQuat, track: &Track| match (track.blend(), euler(track.at(time), rig.order)) {
            ((true, share), own) => below * DQuat::IDENTITY.lerp(own, share),
            ((false, share), own) => below.lerp(own, share),
        };
        tracks.iter().fold(euler(property(element, ROTATION, 0.0), rig.order), over)
    }

    fn motion(&mut self, number: usize, rig: &Rig, nodes: &Nodes, channels: &mut Vec<Channel>) -> Option<()> {
        let element = &rig.node.element;
        let own = [
            (element, TRANSLATION, Use::Straight),
            (element, ROTATION, Use::Angle),
            (element, SCALING, Use::Straight),
        ];
        let givers = nodes.scale_givers(rig).map(|giver| (&giver.node.element, SCALING, Use::Bent));
        let properties: Vec<_> = own.into_iter().chain(givers).collect();
        let times = self.times(&properties, 20 + properties.len())?;
        let place = |&time: &f64| {
            let scaling = |rig: &Rig| self.value(&rig.node.element, SCALING, 1.0, time);
            nodes.place(
                rig,
                (self.value(element, TRANSLATION, 0.0, time), self.rotation(rig, time), scaling(rig)),
                scaling,
            )
        };
        let (places, times): (Vec<[Local; 2]>, _) = (times.iter().map(place).collect(), narrow(&times));
        for (k, node) in [number].into_iter().chain(rig.spacer).enumerate() {
            let places = || places.iter().map(|place| place[k]);
            let made = [
                channel(
                    node,
                    Property::Translation,
                    &times,
                    places().flat_map(|place| place.translation.to_array()),
                ),
                channel(
                    node,
                    Property::Rotation,
                    &times,
                    places().flat_map(|place| place.rotation.to_array()),
                ),
                channel(node, Property::Scale, &times, places().flat_map(|place| place.scale.to_array())),
            ];
            channels.extend(made.into_iter().flatten());
        }
        Some(())
    }

    /// The channel of a mesh's blend shapes, if the take drives any, for a node to be filled in.
    fn weights(&mut self, mesh: &ufbx::Mesh) -> Option<Option<Channel>> {
        let used = |shapes: usize| if shapes > 1 { Use::Bent } else { Use::Straight };
        let properties = Vec::from_iter(
            deform::channels(mesh).map(|own| (&own.element, WEIGHT, used(own.keyframes.len()))),
        );
        let times =
            self.times(&properties, deform::channels(mesh).map(|own| 1 + own.keyframes.len()).sum())?;
        let weights = times
            .iter()
            .flat_map(|&time| deform::weights(mesh, |own| self.value(&own.element, WEIGHT, 0.0, time).x));
        Some(channel(0, Property::Weights, &narrow(&times), weights))
    }
}

fn narrow(times: &[f64]) -> Arc<[f32]> {
    times.iter().map(|&time| time as f32).collect()
}

/// `None` if it has no values.
fn channel(
    node: usize,
    property: Property,
    times: &Arc<[f32]>,
    values: impl Iterator<Item = f64>,
) -> Option<Channel> {
    let values: Arc<[f32]> =
        values.map(|value| Some(value as f32).filter(|value| value.is_finite()).unwrap_or(0.0)).collect();
    let width = values.len().checked_div(times.len()).filter(|&width| width > 0)?;
    Some(Channel {
        node,
        property,
        interpolation: Interpolation::Linear,
        times: times.clone(),
        values,
        width,
    })
}
