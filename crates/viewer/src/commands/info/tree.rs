//! What `info` says of a file's nodes, clips, cameras and lamps.

use nearplane_render::model::{self, Asset, LampKind, Lens};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Tree<'a> {
    pub(super) nodes: Vec<Node<'a>>,
    pub(super) animations: Vec<Clip<'a>>,
    pub(super) cameras: Vec<Camera<'a>>,
    pub(super) lamps: Vec<Lamp<'a>>,
    pub(super) scenes: &'a [String],
    pub(super) variants: &'a [String],
}

#[derive(Serialize)]
pub(super) struct Node<'a> {
    pub(super) name: &'a str,
    pub(super) parent: Option<usize>,
    pub(super) visible: bool,
    /// Their ids.
    pub(super) objects: Vec<usize>,
    #[serde(skip)]
    pub(super) depth: usize,
}

#[derive(Serialize)]
pub(super) struct Clip<'a> {
    pub(super) name: &'a str,
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) length: f64,
    pub(super) warnings: &'a [String],
}

#[derive(Default, Serialize)]
pub(super) struct Camera<'a> {
    pub(super) name: &'a str,
    node: usize,
    pub(super) projection: Option<&'static str>,
    pub(super) fov: Option<f64>,
    pub(super) height: Option<f64>,
    near: Option<f64>,
    far: Option<f64>,
    pub(super) fault: Option<&'a str>,
}

#[derive(Serialize)]
pub(super) struct Lamp<'a> {
    pub(super) name: &'a str,
    node: usize,
    pub(super) kind: Option<&'static str>,
    color: [f32; 3],
    pub(super) intensity: f64,
    range: f64,
    cone: Option<[f64; 2]>,
    pub(super) fault: Option<&'a str>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(asset: &'a Asset) -> Self {
        let (tree, pose, mut nodes) = (&asset.tree, asset.tree.pose(None, 0.0), Vec::<Node>::new());
        for (index, model::Node { name, parent, .. }) in tree.nodes().iter().enumerate() {
            let depth = parent.map_or(0, |parent| nodes[parent].depth + 1);
            nodes.push(Node {
                name,
                parent: *parent,
                visible: pose.is_visible(index),
                objects: Vec::new(),
                depth,
            });
        }
        (1..).zip(tree.objects()).for_each(|(id, object)| nodes[object.node].objects.push(id));
        let clip = |model::Clip { name, start, end, warnings, .. }: &'a model::Clip| {
            // Rounded as keys are, or 0.3 - 0.1 would show its last digits.
            let length = ((end - start) as f32).to_string().parse().unwrap_or_default();
            Clip { name, start: *start, end: *end, length, warnings }
        };
        Self {
            nodes,
            animations: tree.clips().iter().map(clip).collect(),
            cameras: tree.cameras().iter().map(Camera::new).collect(),
            lamps: tree.lamps().iter().map(Lamp::new).collect(),
            scenes: &asset.scenes,
            variants: &asset.variants,
        }
    }
}

impl<'a> Camera<'a> {
    fn new(camera: &'a model::Camera) -> Self {
        let bare = Self { name: &camera.name, node: camera.node, ..Self::default() };
        match camera.lens {
            Ok(Lens::Perspective { fov, near, far, .. }) => Self {
                projection: Some("perspective"),
                fov: Some(fov),
                near: Some(near),
                far: Some(far),
                ..bare
            },
            Ok(Lens::Orthographic { height, near, far, .. }) => Self {
                projection: Some("orthographic"),
                height: Some(height),
                near: Some(near),
                far: Some(far),
                ..bare
            },
            _ => Self { fault: camera.lens.as_ref().err().map(String::as_str), ..bare },
        }
    }
}

impl<'a> Lamp<'a> {
    fn new(lamp: &'a model::Lamp) -> Self {
        let (kind, cone) = match lamp.kind {
            Ok(LampKind::Directional) => (Some("directional"), None),
            Ok(LampKind::Point) => (Some("point"), None),
            Ok(LampKind::Spot { inner, outer, .. }) => (Some("spot"), Some([inner, outer])),
            _ => (None, None),
        };
        let model::Lamp { node, color, intensity, range, .. } = *lamp;
        Self {
            name: &lamp.name,
            node,
            kind,
            color,
            intensity,
            range,
            cone,
            fault: lamp.kind.as_ref().err().map(String::as_str),
        }
    }
}
