//! Many pictures from one run.

use std::io::Cursor;

use image::AnimationDecoder;

use crate::support::{Desk, SQUARE};

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let desk = Desk::new();
    for (name, text) in
        [("in/a.obj", SQUARE), ("in/b.obj", "f 1 2 3\n"), ("in/sub/c.OBJ", SQUARE), ("in/notes.txt", "")]
    {
        desk.write(name, text);
    }
    let run = desk.expect(2, "render in --size 16x16 -o out/{model}.png");
    assert!(run.stderr.ends_with("3 pictures: 1 error, 2 rendered; errors in: in/b.obj\n"), "{}", run.stderr);
    assert_eq!([desk.list("out"), desk.list("out/sub")], [vec!["a.png", "sub"], vec!["c.png"]]);
}

#[test]
fn two_jobs_for_one_path_are_refused_before_any_work() {
    let desk = Desk::new();
    desk.write("other/square.obj", SQUARE);
    for flags in [
        "other/square.obj -o out/{model}.png",
        "--frames 2 -o out/a.png",
        "--view front,top -o out/a.png",
        "--view front,top --frames 2 -o out/a.gif",
        "--frames 2 -o out/{frame}.png --depth out/a.npy",
        "other/square.obj -o out/{model}.png --shard 1/2",
    ] {
        assert!(
            desk.expect(2, &format!("render square.obj {flags}")).stderr.contains("would both be"),
            "{flags}"
        );
    }
    assert!(!desk.path("out").exists());
}

#[test]
fn a_texture_is_not_overwritten_by_a_picture() {
    let desk = Desk::new();
    let texture = desk.read("assets/vase-glaze.png");
    assert!(
        desk.expect(2, "render assets/vase.obj -o assets/{model}-glaze.png")
            .stderr
            .contains("would overwrite")
    );
    assert_eq!(desk.read("assets/vase-glaze.png"), texture);
}

#[test]
fn shards_share_out_every_job_once_whatever_the_order_of_arguments() {
    let desk = Desk::new();
    let flags = "--size 16x16 --frames 4";
    desk.ok(&format!("render square.obj assets/gear.stl {flags} -o all/"));
    let mut names = Vec::new();
    for (part, models) in [
        (1, "square.obj assets/gear.stl"),
        (2, "assets/gear.stl square.obj"),
        (3, "square.obj assets/gear.stl"),
    ] {
        desk.ok(&format!("render {models} {flags} -o {part}/ --shard {part}/3"));
        let made = desk.list(&part.to_string());
        assert!((2..=3).contains(&made.len()));
        assert!(
            made.iter().all(|name| desk.read(&format!("{part}/{name}")) == desk.read(&format!("all/{name}")))
        );
        names.extend(made);
    }
    assert_eq!(names, desk.list("all"));
    desk.ok("render square.obj -o none/ --shard 2/2");
}

#[test]
fn animations_hold_the_frames_of_the_numbered_pictures() {
    let desk = Desk::new();
    for output in ["f/{frame:2}.png", "a.apng", "a.gif"] {
        desk.ok(&format!("render assets/shell.ply --size 64x48 --frames 3 --fps 10 -o {output}"));
    }
    assert_eq!(desk.list("f"), ["00.png", "01.png", "02.png"]);
    let apng = image::codecs::png::PngDecoder::new(Cursor::new(desk.read("a.apng"))).unwrap().apng().unwrap();
    let apng = apng.into_frames().collect_frames().unwrap();
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let gif: Vec<_> =
        options.read_info(Cursor::new(desk.read("a.gif"))).unwrap().into_iter().map(Result::unwrap).collect();
    assert_eq!((apng.len(), gif.len()), (3, 3));

    for k in 0..3 {
        let still = desk.frame(&format!("f/0{k}.png"));
        let still = still.pixels().as_flattened();
        assert!(apng[k].buffer().as_raw() == still && apng[k].delay().numer_denom_ms() == (100, 1));
        let error: usize = gif[k].buffer.iter().zip(still).map(|(a, b)| usize::from(a.abs_diff(*b))).sum();
        assert!(error < still.len() && gif[k].buffer[..4] == still[..4] && gif[k].delay == 10);
    }
}

#[test]
fn a_sheet_holds_each_view_as_it_is_rendered_alone() {
    let desk = Desk::new();
    desk.ok("render assets/gear.stl --size 120x40 --view front --view top --sheet -o sheet.png");
    desk.ok("render assets/gear.stl --size 120x40 --view front,top -o {view}.png");
    let sheet = desk.frame("sheet.png");
    let rows: Vec<_> = sheet.pixels().chunks(sheet.size()[0] as usize).collect();
    for (name, left) in [("front.png", 4), ("top.png", 128)] {
        assert!(
            desk.frame(name)
                .pixels()
                .chunks(120)
                .zip(&rows[4..])
                .all(|(row, wide)| row == &wide[left..left + 120])
        );
        assert!(
            rows[44..].iter().any(|row| row[left..left + 120].iter().any(|pixel| pixel[0] > 200)),
            "no label"
        );
    }
}

#[test]
fn no_output_replaces_a_file_that_any_model_names() {
    let desk = Desk::new();
    let picture = desk.read("assets/vase-glaze.png");
    desk.write("dir/aa.stl", desk.read("assets/gear.stl"));
    desk.write("dir/zz.obj", format!("mtllib zz.mtl\nusemtl m\n{}", crate::support::SQUARE));
    desk.write("dir/aa.png", &picture);
    // The second is never read.
    for map in ["map_Kd", "map_Ks"] {
        desk.write("dir/zz.mtl", format!("newmtl m\n{map} aa.png\n"));
        for line in [
            "render dir/ -o dir/",
            "render dir/ --sheet -o dir/aa.png",
            "render dir/zz.obj --ids dir/aa.png",
            "render dir/zz.obj --reference dir/aa.png --update",
            "render square.obj --environment dir/aa.png -o dir/aa.png",
            "bench dir/zz.obj -o dir/aa.png",
            "bench square.obj --texture dir/aa.png -o dir/aa.png",
        ] {
            assert!(
                desk.expect(2, &format!("{line} --size 8x8")).stderr.contains("would overwrite"),
                "{line}"
            );
            assert_eq!(desk.read("dir/aa.png"), picture);
        }
    }
}
