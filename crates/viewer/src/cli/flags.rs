//! The flags that `view`, `show`, `render` and `bench` share, and the settings that they make.

use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Context, ensure};
use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use nearplane_render::glam::DVec3;
use nearplane_render::model::LoadOptions;
use nearplane_render::{
    Cull, Environment, Lens, Lights, Samples, Section, Settings, Shading, Side, SimdLevel,
};

use super::values::{self, CULLS, LIGHTS, SAMPLES, SHADINGS, SIDES, one_of};
use crate::camera_file::SavedCamera;
use crate::terminal;

#[derive(Clone, Debug, PartialEq, Args)]
pub(crate) struct Flags {
    #[command(flatten)]
    pub(crate) camera: CameraFlags,
    #[command(flatten)]
    pub(crate) look: LookFlags,
    #[command(flatten)]
    pub(crate) light: LightFlags,
    #[command(flatten)]
    pub(crate) scene: SceneFlags,
    #[command(flatten)]
    pub(crate) load: LoadFlags,
    /// Threads to use; the pixels are the same with any number [default: all cores]
    #[arg(long, value_name = "N", value_parser = values::count::<1024>, help_heading = "Machine")]
    threads: Option<u32>,
    /// baseline, sse4.2, avx2 or avx512; the pixels are the same with each [default: the best]
    #[arg(long, value_name = "LEVEL", value_parser = values::simd, help_heading = "Machine")]
    simd: Option<SimdLevel>,
}

#[derive(Clone, Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Camera")]
pub(crate) struct CameraFlags {
    /// Pixels [default: 1280x720; for show, the terminal's]
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    pub(crate) size: Option<[u32; 2]>,
    /// The side to look from, fitted to the model; render and show take several [default: a three-quarter view]
    #[arg(long = "view", value_name = "NAME", value_parser = one_of(SIDES), value_delimiter = ',')]
    pub(crate) sides: Vec<Side>,
    /// Where the camera is, in the file's coordinates [default: fitted]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true, conflicts_with = "sides")]
    pub(crate) eye: Option<DVec3>,
    /// What it looks at [default: the model's middle]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    pub(crate) target: Option<DVec3>,
    /// The model's up axis: a signed axis or X,Y,Z [default: +y; for STL +z]
    #[arg(long, value_name = "AXIS", value_parser = values::axis, allow_hyphen_values = true)]
    pub(crate) up: Option<DVec3>,
    /// Carry the eye about the up axis, counter-clockwise from above [default: 0]
    #[arg(long, value_name = "DEG", value_parser = values::number, allow_hyphen_values = true)]
    pub(crate) azimuth: Option<f64>,
    /// Raise the eye [default: 0]
    #[arg(long, value_name = "DEG", value_parser = values::number, allow_hyphen_values = true)]
    pub(crate) elevation: Option<f64>,
    /// Magnify the picture [default: 1]
    #[arg(long, value_name = "F", value_parser = values::positive, allow_hyphen_values = true)]
    pub(crate) zoom: Option<f64>,
    /// The vertical field of view [default: 30]
    #[arg(long, value_name = "DEG", value_parser = values::positive, allow_hyphen_values = true, group = "lens")]
    pub(crate) fov: Option<f64>,
    /// Orthographic: show what the field of view would at the target
    #[arg(long, conflicts_with = "intrinsics")]
    pub(crate) ortho: bool,
    /// The distance to the near plane [default: fitted]
    #[arg(long, value_name = "D", value_parser = values::positive, allow_hyphen_values = true)]
    pub(crate) near: Option<f64>,
    /// The distance to the far plane, or inf [default: fitted]
    #[arg(long, value_name = "D", value_parser = values::far, allow_hyphen_values = true)]
    pub(crate) far: Option<f64>,
    /// The six planes, which may be off-axis; N and F are positive distances
    #[arg(long, value_name = "L,R,B,T,N,F", value_parser = values::numbers::<6>, allow_hyphen_values = true, group = "lens")]
    pub(crate) frustum: Option<[f64; 6]>,
    /// A pinhole camera as OpenCV has it
    #[arg(long, value_name = "FX,FY,CX,CY", value_parser = values::numbers::<4>, allow_hyphen_values = true, group = "lens")]
    pub(crate) intrinsics: Option<[f64; 4]>,
    /// A camera from --save-camera, with its size
    #[arg(long = "camera", value_name = "FILE", group = "lens", conflicts_with_all = ["sides", "eye", "target", "ortho"])]
    #[arg(value_parser = PathBufValueParser::new().try_map(SavedCamera::read))]
    pub(crate) saved: Option<Box<SavedCamera>>,
    /// One of the file's own cameras, by name or index, as `info` lists them
    #[arg(long, value_name = "NAME", group = "lens", conflicts_with_all = ["sides", "eye", "target", "ortho"])]
    pub(crate) file_camera: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Look")]
pub(crate) struct LookFlags {
    /// How surfaces are coloured [default: studio]
    #[arg(long, value_name = "NAME", value_parser = one_of(SHADINGS))]
    pub(crate) shading: Option<Shading>,
    /// Samples in each pixel [default: 4]
    #[arg(long, value_name = "N", value_parser = one_of(SAMPLES))]
    pub(crate) samples: Option<Samples>,
    /// Faces to leave out [default: none, unless a glTF material says otherwise]
    #[arg(long, value_name = "FACES", value_parser = one_of(CULLS))]
    pub(crate) cull: Option<Cull>,
    /// A CSS colour, or transparent [default: #4a4f58]
    #[arg(long, value_name = "COLOUR", value_parser = values::color)]
    pub(crate) background: Option<[u8; 4]>,
    /// A CSS colour in place of the model's own
    #[arg(long, value_name = "COLOUR", value_parser = values::opaque_color)]
    pub(crate) color: Option<[u8; 3]>,
    /// Brighten the studio; each stop doubles its light [default: 0]
    #[arg(long, value_name = "STOPS", value_parser = values::between::<-20, 20>, allow_hyphen_values = true)]
    pub(crate) exposure: Option<f64>,
    /// Soft shadows in the studio, on the model and on the ground
    #[arg(long)]
    pub(crate) shadows: bool,
    /// Ambient occlusion in the studio
    #[arg(long)]
    pub(crate) ao: bool,
    /// Shade each triangle by its own normal
    #[arg(long)]
    pub(crate) flat: bool,
    /// Draw the edges of the file's polygons on its surfaces
    #[arg(long)]
    pub(crate) edges: bool,
    /// Draw those edges and no surfaces
    #[arg(long)]
    pub(crate) wireframe: bool,
    /// Lay a grid under the model
    #[arg(long)]
    pub(crate) grid: bool,
    /// Show the axes in a corner
    #[arg(long)]
    pub(crate) axes: bool,
    /// The width of lines and edges [default: 1.25]
    #[arg(long, value_name = "PIXELS", value_parser = values::positive)]
    pub(crate) line_width: Option<f64>,
    /// The side of points [default: 3]
    #[arg(long, value_name = "PIXELS", value_parser = values::positive)]
    pub(crate) point_size: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Light")]
pub(crate) struct LightFlags {
    /// The lamps, beside any environment [default: studio; none with --environment]
    #[arg(long, value_name = "WHICH", value_parser = one_of(LIGHTS))]
    pub(crate) lights: Option<Lights>,
    /// The light from all around: an equirectangular .hdr, .exr or ordinary image
    #[arg(long, value_name = "FILE")]
    pub(crate) environment: Option<PathBuf>,
    /// Turn it about the up axis, counter-clockwise from above [default: 0]
    #[arg(long, value_name = "DEG", value_parser = values::number, allow_hyphen_values = true, requires = "environment")]
    pub(crate) environment_rotation: Option<f64>,
    /// Show it as the background
    #[arg(long, requires = "environment")]
    pub(crate) skybox: bool,
    /// Prepared once for the whole run.
    #[arg(skip)]
    pub(crate) prepared: OnceLock<Environment>,
}

#[derive(Clone, Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Scene")]
pub(crate) struct SceneFlags {
    /// The clip, by name or index [default: the first]
    #[arg(long, value_name = "NAME")]
    pub(crate) animation: Option<String>,
    /// The pose, by the file's own clock [default: the rest pose; 0 with --animation]
    #[arg(long, value_name = "SECONDS", value_parser = values::number, allow_hyphen_values = true)]
    pub(crate) time: Option<f64>,
    /// Show only these objects, and all below them; may be repeated
    #[arg(long, value_name = "GLOB")]
    pub(crate) only: Vec<String>,
    /// Leave out these objects, and all below them; may be repeated
    #[arg(long, value_name = "GLOB")]
    pub(crate) hide: Vec<String>,
    /// Make one scene of all the models, each in its own coordinates
    #[arg(long)]
    pub(crate) merge: bool,
    /// Fit the view to this share of the vertices, and leave out strays [default: 100]
    #[arg(long, value_name = "PERCENT", value_parser = values::percent)]
    pub(crate) fit: Option<f64>,
    /// Cut away all beyond a plane: +x=0.25 is x above 0.25, -y=50% the lower half, or NX,NY,NZ=D
    #[arg(long, value_name = "PLANE", allow_hyphen_values = true)]
    pub(crate) section: Option<Section>,
}

#[derive(Clone, Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Loading")]
pub(crate) struct LoadFlags {
    /// One of the file's scenes, by name or index [default: its own choice]
    #[arg(long, value_name = "NAME")]
    pub(crate) scene: Option<String>,
    /// One of its sets of materials, by name or index
    #[arg(long, value_name = "NAME")]
    pub(crate) variant: Option<String>,
    /// Read nothing for a model from outside this folder, by any path or link
    #[arg(long, value_name = "DIR")]
    pub(crate) root: Option<PathBuf>,
    /// A colour map for a model that has texture coordinates but no map
    #[arg(long, value_name = "FILE")]
    pub(crate) texture: Option<PathBuf>,
    /// Where normals are missing, edges sharper than this stay sharp [default: 40]
    #[arg(long, value_name = "DEG", value_parser = values::between::<0, 180>)]
    pub(crate) crease_angle: Option<f64>,
    /// Make warnings errors
    #[arg(long)]
    pub(crate) strict: bool,
}

impl Flags {
    /// Starts the threads, prepares the environment, and warns of flags that will do nothing.
    pub(crate) fn start(&self) -> anyhow::Result<()> {
        let (look, light) = (&self.look, &self.light);
        if look.shading.unwrap_or_default() != Shading::Studio {
            if look.shadows || look.ao || (look.exposure.is_some() && !light.skybox) {
                terminal::warning("--shadows, --ao and --exposure only act with --shading studio");
            }
            if light.lights.is_some() || (light.environment.is_some() && !light.skybox) {
                terminal::warning("--lights and --environment only light --shading studio");
            }
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0) as usize);
        pool.build_global().context("cannot start threads; try --threads 1")?;
        if let Some(path) = &light.environment {
            let environment = Environment::open(path).context("--environment")?;
            let warnings = light.prepared.get_or_init(|| environment).warnings();
            ensure!(
                !self.load.strict || warnings.is_empty(),
                "{}; --strict makes warnings errors",
                warnings.join("; ")
            );
            warnings.iter().for_each(terminal::warning);
        }
        Ok(())
    }

    /// The settings for the last of the views.
    pub(crate) fn settings(&self) -> anyhow::Result<Settings> {
        let (camera, look, mut settings) = (&self.camera, &self.look, Settings::default());
        let saved = camera.saved.as_deref();
        settings.size = camera.size.or(saved.map(|saved| saved.size)).unwrap_or(settings.size);

        let view = &mut settings.view;
        view.camera = saved.map(|saved| saved.camera_for(settings.size)).transpose()?;
        view.side = camera.sides.last().copied().unwrap_or_default();
        (view.eye, view.target, view.up) =
            (camera.eye, camera.target, camera.up.or(saved.map(|saved| saved.model_up)));
        view.azimuth = camera.azimuth.unwrap_or(view.azimuth);
        view.elevation = camera.elevation.unwrap_or(view.elevation);
        view.zoom = camera.zoom.unwrap_or(view.zoom);
        let lens = camera.fov.map(Lens::Fov).or(camera.frustum.map(Lens::Planes));
        view.lens = lens.or(camera.intrinsics.map(Lens::Intrinsics)).unwrap_or(view.lens);
        (view.orthographic, view.near, view.far) = (camera.ortho, camera.near, camera.far);

        (settings.file_camera, settings.section) = (camera.file_camera.clone(), self.scene.section);

        settings.shading = look.shading.unwrap_or(settings.shading);
        settings.samples = look.samples.unwrap_or(settings.samples);
        settings.background = look.background.unwrap_or(settings.background);
        (settings.cull, settings.color) = (look.cull, look.color);
        (settings.shadows, settings.ambient_occlusion, settings.flat) = (look.shadows, look.ao, look.flat);
        (settings.edges, settings.wireframe) = (look.edges, look.wireframe);
        (settings.grid, settings.axes) = (look.grid, look.axes);
        settings.exposure = look.exposure.map_or(settings.exposure, |stops| stops as f32);
        settings.line_width = look.line_width.map_or(settings.line_width, |width| width as f32);
        settings.point_size = look.point_size.map_or(settings.point_size, |size| size as f32);
        (settings.lights, settings.environment) = (self.light.lights, self.light.prepared.get().cloned());
        settings.environment_rotation = self.light.environment_rotation.unwrap_or(0.0);
        settings.skybox = self.light.skybox;
        settings.simd = self.simd.unwrap_or(settings.simd);
        Ok(settings)
    }
}

impl CameraFlags {
    /// Whether the eye is given, and not fitted to the model.
    pub(crate) fn is_placed(&self) -> bool {
        self.eye.is_some() || self.saved.is_some() || self.file_camera.is_some()
    }
}

impl SceneFlags {
    /// Whether a clip poses the scene, which is otherwise at rest.
    pub(crate) fn is_posed(&self) -> bool {
        self.animation.is_some() || self.time.is_some()
    }
}

impl LoadFlags {
    pub(crate) fn options(&self) -> LoadOptions {
        let mut options = LoadOptions::default();
        options.crease_angle = self.crease_angle.unwrap_or(options.crease_angle);
        (options.texture, options.strict) = (self.texture.clone(), self.strict);
        (options.scene, options.variant, options.root) =
            (self.scene.clone(), self.variant.clone(), self.root.clone());
        options
    }
}
