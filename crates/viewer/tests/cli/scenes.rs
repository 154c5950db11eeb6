//! Playing clips, choosing parts, merging, and models from a pipe.

use std::io::Write;
use std::process::Stdio;

use crate::support::{Desk, SQUARE};

const MANTA: &str = "render assets/manta.glb --size 64x48";

fn integers(npy: &[u8]) -> Vec<i32> {
    npy[128..].as_chunks().0.iter().map(|bytes| i32::from_le_bytes(*bytes)).collect()
}

#[test]
fn a_clip_plays_from_end_to_end_and_each_frame_is_its_time() {
    let desk = Desk::new();
    desk.ok(&format!("{MANTA} --play --fps 2 -o 'fps/{{frame}}.png' --save-camera 'fps/{{frame}}.json'"));
    desk.ok(&format!(
        "{MANTA} --play --frames 3 --file-camera 0 -o 'steps/{{frame}}.png' --depth 'steps/{{frame}}.npy'"
    ));
    assert_eq!((desk.list("fps").len(), desk.read("fps/0.json")), (10, desk.read("fps/4.json")));
    desk.ok(&format!("{MANTA} --time 1.5 --camera fps/0.json --reference fps/3.png"));
    desk.expect(1, &format!("{MANTA} --time 1 --camera fps/0.json --reference fps/3.png"));

    desk.ok(&format!(
        "{MANTA} --time 1 --file-camera diver --reference steps/1.png --depth d.npy --save-camera c.json"
    ));
    assert_eq!(desk.read("d.npy"), desk.read("steps/1.npy"));
    desk.ok(&format!("{MANTA} --time 1 --camera c.json --reference steps/1.png"));
}

#[test]
fn the_shards_of_a_clip_make_up_one_run() {
    let (desk, play) = (Desk::new(), format!("{MANTA} --play --fps 2 --shadows"));
    desk.ok(&format!("{play} -o whole/"));
    for shard in ["1/2", "2/2"] {
        desk.ok(&format!("{play} --shard {shard} -o parts/"));
    }
    assert!(desk.ok("diff whole parts").text().contains("5 passed"));
}

#[test]
fn a_name_that_is_not_there_lists_those_that_are() {
    let desk = Desk::new();
    for (flags, listed) in [
        ("--animation Run", "0 \"Swim\""),
        ("--file-camera 1", "0 \"diver\""),
        ("--hide whale", "1 \"manta\""),
        ("--variant red", "has none"),
        ("--only manta --hide m*", "nothing to draw"),
    ] {
        let said = desk.expect(2, &format!("{MANTA} {flags} -o a.png")).stderr;
        assert!(said.contains("manta.glb") && said.contains(listed), "{said}");
    }
    assert!(desk.expect(2, "render square.obj --play -o a.gif").stderr.contains("no animation"));
    // In a batch, a pattern need not match in every model.
    assert!(
        desk.ok("render square.obj assets/manta.glb --size 8x8 --hide school -o out/")
            .stderr
            .contains("warning: square.obj: --hide")
    );
}

#[test]
fn info_has_the_tree_the_clips_and_what_is_stored() {
    let info = Desk::new().ok("info assets/manta.glb --json").json();
    assert_eq!(
        (&info["animations"][0]["name"], &info["animations"][0]["length"]),
        (&"Swim".into(), &2.0.into())
    );
    assert_eq!((&info["nodes"][2]["name"], &info["nodes"][2]["parent"]), (&"left wing 2".into(), &1.into()));
    assert_eq!(info["cameras"][0]["projection"], "perspective");
    // Of 27 fish, one is stored.
    let [drawn, stored, fish] =
        [&info, &info["stored"], &info["objects"][1]].map(|counts| counts["triangles"].as_u64().unwrap());
    assert_eq!(drawn - stored, 26 * fish);
}

#[test]
fn merged_models_keep_their_places_and_a_pipe_is_a_model() {
    let desk = Desk::new();
    let view = "--ortho --eye 0,0,5 --target 0,0,0 --frustum=-2,6,-2,2,1,9 --size 4x1";
    let mut child = desk
        .command(&format!("render - square.obj --merge {view} --ids i.npy"))
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    let moved = SQUARE.replace("v -1", "v 4").replace("v 1", "v 6");
    child.stdin.take().unwrap().write_all(moved.as_bytes()).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(integers(&desk.read("i.npy"))[2..], [0, 1]);
    assert!(integers(&desk.read("i.npy"))[..2].contains(&2));
}

#[test]
fn strays_get_a_note_that_strict_lets_pass() {
    let desk = Desk::new();
    let points = (0..400).map(|k| format!("v {} {} 0\n", k % 20, k / 20)).collect::<String>();
    desk.write("scan.obj", points + "v 9000 0 0\n");
    assert!(desk.ok("render scan.obj --size 32x32 --strict -o a.png").stderr.contains("--fit 99 "));
    assert_eq!(desk.ok("render scan.obj --size 32x32 --fit 99 -o a.png").stderr, "");
}

#[test]
fn small_models_side_by_side_tell_of_themselves_in_order() {
    let desk = Desk::new();
    (0..40).for_each(|k| {
        desk.write(&format!("many/{k:02}.obj"), format!("{SQUARE}odd{k}\n").repeat(1 + k % 3 * 200))
    });
    for output in ["-o out/", "--sheet -o sheet.png"] {
        let [one, four] = [1, 4]
            .map(|threads| desk.ok(&format!("render many --size 16x16 --json {output} --threads {threads}")));
        assert_eq!((one.stderr.lines().count(), &one.stderr, one.stdout), (40, &four.stderr, four.stdout));
    }
}
