//! Design files and images as people save them.

use crate::support::*;
use image::{DynamicImage, ImageFormat, Rgba, RgbaImage};
use tcon::sim::load_picture;
use tcon::{Design, Plan, Preset, export};
use tempfile::tempdir;

#[test]
fn any_encoding_line_ending_and_case_gives_the_same_verilog() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("tiny.toml");
    for preset in Preset::all().filter(|preset| !preset.name().starts_with("w33")) {
        let expected = export::chip_verilog(&Toml::preset(preset.name()).plan()).unwrap();
        for saved in as_people_save(preset.text()) {
            std::fs::write(&path, saved).unwrap();
            assert!(
                export::chip_verilog(&Plan::new(&Design::load(&path).unwrap()).unwrap()).unwrap()
                    == expected,
                "{}",
                preset.name()
            );
        }
    }
    assert_eq!(Design::load("XGA-WFP6540B").unwrap().name(), "xga-wfp6540b");
}

#[test]
fn every_format_and_kind_of_image_is_read() {
    let folder = tempdir().unwrap();
    // The name is no guide to the content.
    let path = folder.path().join("picture.dat");
    let flat = |colour: [u8; 4]| DynamicImage::from(RgbaImage::from_pixel(16, 8, Rgba(colour)));
    let (orange, grey) = (flat([200, 100, 40, 255]), flat([90, 90, 90, 255]));
    for (image, format, expected) in [
        (orange.to_rgb8().into(), ImageFormat::Png, [200, 100, 40]),
        (orange.to_rgb16().into(), ImageFormat::Png, [200, 100, 40]),
        (grey.to_luma8().into(), ImageFormat::Png, [90; 3]),
        (grey.to_luma_alpha16().into(), ImageFormat::Png, [90; 3]),
        (flat([200, 100, 40, 128]), ImageFormat::Png, [100, 50, 20]),
        (orange.to_rgb8().into(), ImageFormat::Jpeg, [200, 100, 40]),
        (grey.to_luma8().into(), ImageFormat::Jpeg, [90; 3]),
        (orange.to_rgb8().into(), ImageFormat::Bmp, [200, 100, 40]),
        (grey.to_luma8().into(), ImageFormat::Bmp, [90; 3]),
        (orange.clone(), ImageFormat::Gif, [200, 100, 40]),
    ] {
        DynamicImage::save_with_format(&image, &path, format).unwrap();
        let (picture, note) = load_picture(&path, (16, 8)).unwrap();
        let error = picture[(5, 5)]
            .0
            .iter()
            .zip(expected)
            .map(|(level, expected)| level.abs_diff(expected))
            .max();
        assert!(
            note.is_none() && error <= Some(if format == ImageFormat::Jpeg { 2 } else { 0 }),
            "{format:?} {:?}",
            image.color()
        );
    }
}

#[test]
fn an_image_of_any_size_is_fitted_and_the_note_says_how() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("white.png");
    for (size, fitted) in
        [((1, 1), "48x48"), ((640, 240), "64x24"), ((5_000, 1), "64x1"), ((3, 4_000), "1x48")]
    {
        image::RgbImage::from_pixel(size.0, size.1, [255; 3].into()).save(&path).unwrap();
        let (picture, note) = load_picture(&path, (64, 48)).unwrap();
        assert_mentions(&note.unwrap(), &[&format!("{}x{}", size.0, size.1), fitted, "centred"]);
        assert_eq!((picture[(31, 23)].0, picture[(0, 0)].0), ([255; 3], [0; 3]));
    }
}

#[test]
fn what_is_beyond_the_limits_is_refused_with_them() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    std::fs::File::create(folder.join("huge.toml")).unwrap().set_len(1 << 32).unwrap();
    // A GIF's header alone, for 60,000 pixels each way.
    write(
        folder,
        "huge.gif",
        b"GIF89a\x60\xea\x60\xea\x00\x00\x00,\0\0\0\0\x60\xea\x60\xea\x80\0\0\0\0\0\0\x02\0;",
    );
    for (arguments, limit) in [
        (&["synth", "huge.toml"][..], "16 MiB"),
        (&["import", "huge.toml"], "16 MiB"),
        (&["sim", "--image", "huge.toml"], "1024 MiB"),
        (&["sim", "--image", "huge.gif"], "256 megapixels"),
    ] {
        assert_mentions(&tcon(folder, arguments).exits(2).stderr, &[limit]);
    }
}
