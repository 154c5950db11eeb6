//! The commands and their flags.
#![expect(
    rustdoc::broken_intra_doc_links,
    reason = "doc comments here are help text, with defaults in brackets"
)]

pub(crate) mod flags;
pub(crate) mod values;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use nearplane_render::Tolerance;

use crate::encode::{KINDS, Kind};
use crate::endings::Endings;
use crate::status::Status;
use crate::terminal;
use flags::{Flags, LoadFlags};
use values::Protocol;

/// Of one turntable or clip.
pub(crate) const MOST_FRAMES: u32 = 100_000;

/// What to do where no window opens.
pub(crate) const WITHOUT_WINDOW: &str =
    "`nearplane show MODEL` draws in this terminal, and `nearplane render MODEL -o out.png` writes a picture";

const HELP: &str = "\
{about}

Examples:
  nearplane model.glb                                  look at a model in a window
  nearplane show model.glb                             or in the terminal, over SSH too
  nearplane render model.obj -o model.png              write a picture, with no display
  nearplane render model.stl --frames 60 -o spin.gif   a turntable
  nearplane render models/ --reference expected/       check pictures in CI; --update stores them
  nearplane info model.ply                             say what a file holds

{usage-heading} {usage}

{all-args}

Exit status: 0 success, 1 pictures differ or a reference is missing, 2 any error.
";

const RENDER_HELP: &str = "\
{about}

Examples:
  nearplane render model.glb --shadows --ao -o model.png
  nearplane render model.obj --view front,right,top --sheet -o sheet.png
  nearplane render model.stl --frames 36 -o 'spin/{frame:3}.png'
  nearplane render fox.glb --animation Run --play -o run.gif
  nearplane render models/ -o out/ --reference expected/ --report report.html
  nearplane render scan.ply --depth depth.npy --save-camera camera.json

{usage-heading} {usage}

{all-args}
";

/// Views 3D models and renders them to pictures, with no GPU and the same pixels on every machine.
#[derive(Debug, Parser)]
#[command(version, help_template = HELP, max_term_width = 110, args_override_self = true)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Option<Command>,
    #[command(flatten)]
    view: ViewArgs,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Open models in a window, as naming no command does; H lists the keys
    View(ViewArgs),
    /// Draw models in the terminal, with no display
    Show(ShowArgs),
    /// Write pictures and data, with no display
    #[command(help_template = RENDER_HELP, override_usage = "nearplane render [OPTIONS] <MODEL>... -o <OUT>")]
    Render(Box<RenderArgs>),
    /// Compare two PNGs, or two folders of them
    Diff(DiffArgs),
    /// Say what a model's file holds
    Info(InfoArgs),
    /// Time frames, and print the result as JSON
    Bench(BenchArgs),
    /// Print the script that completes commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

#[derive(Debug, Args)]
pub(crate) struct ViewArgs {
    /// OBJ, STL, PLY, glTF, FBX, 3MF, COLLADA, OFF or Draco files, also as .gz or in a .zip; folders of them;
    /// or - for standard input. a.zip/b.obj names one of several models in an archive
    #[arg(value_name = "MODEL", required = true)]
    pub(crate) models: Vec<PathBuf>,
    #[command(flatten)]
    pub(crate) flags: Flags,
}

#[derive(Debug, Args)]
pub(crate) struct ShowArgs {
    /// Models, folders of them, or - for standard input, as for render
    #[arg(value_name = "MODEL", required = true)]
    pub(crate) models: Vec<PathBuf>,
    /// The endings that a folder stands for, such as glb,fbx,zip [default: all]
    #[arg(long, value_name = "LIST|all", value_parser = Endings::parse)]
    pub(crate) formats: Option<Endings>,
    /// How to draw [default: the best that the terminal answers to]
    #[arg(long, value_name = "KIND", value_parser = values::one_of(values::PROTOCOLS), help_heading = "Output")]
    pub(crate) terminal: Option<Protocol>,
    #[command(flatten)]
    pub(crate) series: SeriesFlags,
    #[command(flatten)]
    pub(crate) flags: Flags,
}

/// Those that make several pictures of a model.
#[derive(Clone, Copy, Debug, Args)]
pub(crate) struct SeriesFlags {
    /// A turntable of N frames over a full turn, numbered from 0; with --play, N frames of the clip
    #[arg(long, value_name = "N", value_parser = values::count::<MOST_FRAMES>, help_heading = "Output")]
    pub(crate) frames: Option<u32>,
    /// Play the clip from its start to its end, under a still camera that holds the whole motion
    #[arg(long, conflicts_with = "time", help_heading = "Output")]
    pub(crate) play: bool,
    /// Frames a second of --play, and in a terminal, a GIF (up to 50) or an APNG
    #[arg(long, value_name = "N", default_value_t = 25, value_parser = values::count::<1000>, help_heading = "Output")]
    pub(crate) fps: u32,
    /// Put the pictures that share an output on one labelled sheet; --size is then each one's
    #[arg(long, help_heading = "Output")]
    pub(crate) sheet: bool,
}

#[derive(Debug, Args)]
#[command(group = clap::ArgGroup::new("result").required(true).multiple(true))]
pub(crate) struct RenderArgs {
    /// OBJ, STL, PLY, glTF, FBX, 3MF, COLLADA, OFF or Draco files, also as .gz or in a .zip; folders of them;
    /// or - for standard input. a.zip/b.obj names one of several models in an archive
    #[arg(value_name = "MODEL", required = true)]
    pub(crate) models: Vec<PathBuf>,
    /// The endings that a folder stands for, such as glb,fbx,zip, or all [default: obj,stl,ply,gltf,glb;
    /// all for a folder that has none of those]
    #[arg(long, value_name = "LIST|all", value_parser = Endings::parse)]
    pub(crate) formats: Option<Endings>,
    /// The picture: png, jpg, webp, bmp, tga, tiff, gif or apng; a folder; or - for standard output.
    /// Every path may hold {model}, {ext}, {view}, {frame} or {frame:4}
    #[arg(short, long, value_name = "OUT", group = "result", help_heading = "Output")]
    pub(crate) output: Option<PathBuf>,
    /// The picture's format, whatever its name [default: by its ending]
    #[arg(long, value_name = "FORMAT", requires = "output", value_parser = values::one_of(KINDS), help_heading = "Output")]
    pub(crate) output_format: Option<Kind>,
    #[command(flatten)]
    pub(crate) series: SeriesFlags,
    /// Distance along the view axis, 0 where empty: npy or exr
    #[arg(long, value_name = "FILE", group = "result", help_heading = "Output")]
    pub(crate) depth: Option<PathBuf>,
    /// Unit normals in the file's axes: npy, exr or png
    #[arg(long, value_name = "FILE", group = "result", help_heading = "Output")]
    pub(crate) normals: Option<PathBuf>,
    /// Object ids as `info` lists them, 0 where empty: npy or 16-bit png
    #[arg(long, value_name = "FILE", group = "result", help_heading = "Output")]
    pub(crate) ids: Option<PathBuf>,
    /// The file's own face in its object, from 0, and -1 where empty: npy
    #[arg(long, value_name = "FILE", group = "result", help_heading = "Output")]
    pub(crate) face_ids: Option<PathBuf>,
    /// The camera that was used, as JSON for --camera
    #[arg(long, value_name = "FILE", group = "result", help_heading = "Output")]
    pub(crate) save_camera: Option<PathBuf>,
    /// Do only part K of N of the work, counting from 1
    #[arg(long, value_name = "K/N", value_parser = values::shard, help_heading = "Output")]
    pub(crate) shard: Option<[u32; 2]>,
    /// Print the time of each stage on standard error
    #[arg(long, help_heading = "Output")]
    pub(crate) stats: bool,
    /// Compare with stored PNGs: a file, a template or a folder
    #[arg(long, value_name = "PATH", group = "result", help_heading = "Comparison")]
    pub(crate) reference: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) check: CheckFlags,
    #[command(flatten)]
    pub(crate) flags: Flags,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Comparison")]
pub(crate) struct CheckFlags {
    /// Store the new pictures as the references
    #[arg(long)]
    pub(crate) update: bool,
    /// A pixel differs when a channel is off by more than N of 255
    #[arg(long, value_name = "N", default_value_t = 0)]
    tolerance: u8,
    /// So many pixels may differ
    #[arg(long, value_name = "N", default_value_t = 0)]
    max_diff_pixels: u64,
    /// Write the results as one self-contained page, failures first
    #[arg(long, value_name = "FILE.html")]
    pub(crate) report: Option<PathBuf>,
    /// Print the results as JSON
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Debug, Args)]
pub(crate) struct DiffArgs {
    /// The reference: a PNG or a folder
    pub(crate) expected: PathBuf,
    /// What to compare with it
    pub(crate) actual: PathBuf,
    /// Where the picture of the differences goes; for folders, a folder [default: NAME.diff.png beside ACTUAL]
    #[arg(short, long, value_name = "OUT")]
    pub(crate) output: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) check: CheckFlags,
}

#[derive(Debug, Args)]
pub(crate) struct InfoArgs {
    /// A model's file, or - for standard input
    pub(crate) model: PathBuf,
    /// Print it as JSON
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) load: LoadFlags,
}

#[derive(Debug, Args)]
pub(crate) struct BenchArgs {
    /// A model's file; with --merge, several
    #[arg(value_name = "MODEL", required = true)]
    pub(crate) models: Vec<PathBuf>,
    /// Frames to time, after two to warm up; the eye turns half a degree for each
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = values::count::<1_000_000>)]
    pub(crate) frames: u32,
    /// Write the last frame
    #[arg(short, long, value_name = "LAST.png")]
    pub(crate) output: Option<PathBuf>,
    /// Print the time of each stage on standard error
    #[arg(long)]
    pub(crate) stats: bool,
    #[command(flatten)]
    pub(crate) flags: Flags,
}

impl Cli {
    /// The command to run; or, once help or a complaint has been printed, the status to exit with.
    pub(crate) fn from_arguments(arguments: &[OsString]) -> Result<Command, Status> {
        let complaint = match Self::try_parse_from(arguments) {
            Ok(cli) => return Ok(cli.command.unwrap_or(Command::View(cli.view))),
            Err(complaint) => complaint,
        };
        // A complaint quotes the arguments, which must not reach the terminal raw.
        if complaint.use_stderr()
            && arguments.iter().any(|word| word.to_string_lossy().contains(terminal::is_unprintable))
        {
            complaint.render().to_string().lines().for_each(terminal::note);
        } else {
            let _ = complaint.print();
        }
        Err(if complaint.use_stderr() { Status::Error } else { Status::Success })
    }
}

impl SeriesFlags {
    /// Whether each view is a series of numbered frames.
    pub(crate) fn has_frames(&self) -> bool {
        self.play || self.frames.is_some()
    }
}

impl CheckFlags {
    pub(crate) fn tolerance(&self) -> Tolerance {
        let mut tolerance = Tolerance::default();
        (tolerance.levels, tolerance.pixels) = (self.tolerance, self.max_diff_pixels);
        tolerance
    }
}
