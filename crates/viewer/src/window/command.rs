//! The `nearplane render` command for a set of flags, quoted for a POSIX shell.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use crate::cli::flags::{CameraFlags, Flags, LightFlags, LoadFlags, LookFlags, SceneFlags};
use crate::cli::values::{AXES, CULLS, LIGHTS, SAMPLES, SHADINGS, SIDES, name_of};
use crate::inputs::{Input, is_piped};
use crate::terminal;

pub(super) fn command(input: &Input, flags: &Flags) -> String {
    words(input, flags).iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
}

fn words(input: &Input, flags: &Flags) -> Vec<OsString> {
    // Taken apart whole, so that a new flag cannot be forgotten here.
    let CameraFlags {
        size,
        sides,
        eye,
        target,
        up,
        azimuth,
        elevation,
        zoom,
        fov,
        ortho,
        near,
        far,
        frustum,
        intrinsics,
        saved,
        file_camera,
    } = &flags.camera;
    let LookFlags {
        shading,
        samples,
        cull,
        background,
        color,
        exposure,
        shadows,
        ao,
        flat,
        edges,
        wireframe,
        grid,
        axes,
        line_width,
        point_size,
    } = &flags.look;
    let LightFlags { lights, environment, environment_rotation, skybox, prepared: _ } = &flags.light;
    let SceneFlags { animation, time, only, hide, merge, fit, section } = &flags.scene;
    let LoadFlags { scene, variant, root, texture, crease_angle, strict } = &flags.load;

    let list = |values: &[f64]| values.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
    let number = |value: &Option<f64>| value.map(|value| value.to_string());
    let hex = |bytes: &[u8]| bytes.iter().fold("#".to_owned(), |text, byte| format!("{text}{byte:02x}"));
    let valued = [
        ("size", size.map(|[width, height]| format!("{width}x{height}"))),
        ("view", sides.last().and_then(|&side| name_of(SIDES, side)).map(Into::into)),
        ("eye", eye.map(|eye| list(eye.as_ref()))),
        ("target", target.map(|target| list(target.as_ref()))),
        ("up", up.map(|up| name_of(AXES, up).map_or_else(|| list(up.as_ref()), Into::into))),
        ("azimuth", number(azimuth)),
        ("elevation", number(elevation)),
        ("zoom", number(zoom)),
        ("fov", number(fov)),
        ("near", number(near)),
        ("far", number(far)),
        ("frustum", frustum.map(|planes| list(&planes))),
        ("intrinsics", intrinsics.map(|values| list(&values))),
        ("file-camera", file_camera.clone()),
        ("shading", shading.and_then(|shading| name_of(SHADINGS, shading)).map(Into::into)),
        ("samples", samples.and_then(|samples| name_of(SAMPLES, samples)).map(Into::into)),
        ("cull", cull.and_then(|cull| name_of(CULLS, cull)).map(Into::into)),
        ("background", background.map(|color| hex(&color))),
        ("color", color.map(|color| hex(&color))),
        ("exposure", number(exposure)),
        ("line-width", number(line_width)),
        ("point-size", number(point_size)),
        ("lights", lights.and_then(|lights| name_of(LIGHTS, lights)).map(Into::into)),
        ("environment-rotation", number(environment_rotation)),
        ("animation", animation.clone()),
        ("time", number(time)),
        ("fit", number(fit)),
        ("section", section.map(|section| section.to_string())),
        ("scene", scene.clone()),
        ("variant", variant.clone()),
        ("crease-angle", number(crease_angle)),
    ];
    let paths = [
        ("--camera", saved.as_ref().map(|saved| &saved.path)),
        ("--environment", environment.as_ref()),
        ("--texture", texture.as_ref()),
        ("--root", root.as_ref()),
    ];
    let patterns = [("only", only), ("hide", hide)]
        .into_iter()
        .flat_map(|(name, patterns)| patterns.iter().map(move |pattern| (name, Some(pattern.clone()))));
    let switches = [
        ("--ortho", ortho),
        ("--shadows", shadows),
        ("--ao", ao),
        ("--flat", flat),
        ("--edges", edges),
        ("--wireframe", wireframe),
        ("--grid", grid),
        ("--axes", axes),
        ("--skybox", skybox),
        ("--merge", merge),
        ("--strict", strict),
    ];

    let mut words = vec!["nearplane".into(), "render".into()];
    words.extend(input.paths().map(not_a_flag));
    words.extend(
        valued
            .into_iter()
            .chain(patterns)
            .filter_map(|(name, value)| Some(format!("--{name}={}", value?).into())),
    );
    words.extend(
        paths.into_iter().filter_map(|(name, path)| Some([name.into(), not_a_flag(path?)])).flatten(),
    );
    words.extend(switches.into_iter().filter(|switch| *switch.1).map(|switch| switch.0.into()));
    words.extend(["-o".into(), "view.png".into()]);
    words
}

fn not_a_flag(path: &Path) -> OsString {
    if path.as_os_str().as_encoded_bytes().starts_with(b"-") && !is_piped(path) {
        Path::new(".").join(path).into()
    } else {
        path.into()
    }
}

fn quoted(word: &OsStr) -> String {
    match word.to_str().filter(|text| !text.contains(terminal::is_unprintable)) {
        Some(text)
            if !text.starts_with('=')
                && text.chars().all(|c| c.is_ascii_alphanumeric() || "+,-./:=_".contains(c)) =>
        {
            text.into()
        }
        Some(text) => format!("'{}'", text.replace('\'', r"'\''")),
        // What a terminal must not see raw goes as escapes.
        None => format!("$'{}'", word.as_encoded_bytes().escape_ascii()),
    }
}

#[cfg(test)]
pub(super) mod tests {
    use clap::Parser;

    use super::*;
    use crate::cli::{Cli, Command};

    pub(crate) fn parse(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> Flags {
        match Cli::parse_from(words).command {
            Some(Command::Render(args)) => args.flags,
            other => panic!("{other:?} is not `render`"),
        }
    }

    #[test]
    fn the_command_parses_back_to_the_same_flags() {
        let lines = [
            "--view top --up -z --azimuth -10.5 --elevation 3 --zoom 1.1 --fov 41 --ortho --near 0.1 --far 9",
            "--eye -0.1,1e-9,3 --target 1,2,3 --up 1,1,0 --frustum -1,1,-1,1,1,5 --size 31x17 --strict",
            "--intrinsics 1,2,3,4 --far inf --shading normals --samples 16 --cull back --background #11223344",
            "--color teal --exposure -1 --shadows --ao --flat --edges --wireframe --grid --axes",
            "--line-width 2 --point-size 5 --texture=-a.png --crease-angle 12",
            "--file-camera=-c --animation run --time -1 --only a* --only b --hide c --merge --fit 99%",
            "--section -y=40%",
            "--section -1,0.1,0=-2",
            "--scene 1 --variant blue --root models --lights file --environment a.hdr --environment-rotation -9 --skybox",
        ];
        for line in lines {
            let mut flags = parse(format!("nearplane render a.obj -o b.png {line}").split(' '));
            let again = parse(words(&Input::file(Path::new("-a.obj")), &flags));
            flags.load.texture = flags.load.texture.map(|path| Path::new(".").join(path));
            assert_eq!(again, flags);
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_shell_reads_each_word_back() {
        use std::os::unix::ffi::OsStrExt;
        for word in
            [&b"plain.obj"[..], b"it's a $(b) `c` *.obj", b"--color=#fff", b"~x", b"a\x1b[31m\n'\"\\\xff.obj"]
        {
            let quoted = quoted(OsStr::from_bytes(word));
            assert!(!quoted.contains(char::is_control));
            let echoed =
                std::process::Command::new("bash").args(["-c", &format!("printf %s {quoted}")]).output();
            assert_eq!(echoed.unwrap().stdout, word);
        }
    }
}
