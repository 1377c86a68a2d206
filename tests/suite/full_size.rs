//! The presets at their real sizes, on the Rust engine.

use crate::support::*;
use tcon::models::VideoSource;
use tempfile::tempdir;

#[test]
fn a_photograph_reaches_the_xga_glass_bit_for_bit() {
    let folder = tempdir().unwrap();
    let picture = noise((1024, 768), 1);
    picture.save(folder.path().join("photo.png")).unwrap();
    tcon(folder.path(), &["sim", "--image", "photo.png"]).exits(0);
    let out = folder.path().join("build/xga-wfp6540b");
    assert_same_picture(&png(&out, "panel.png"), &top_bits(&picture, 6), "");
    let report = json(&out, "report.json");
    assert_eq!(report["violations"], serde_json::json!([]));
    assert!(report["checks"].as_array().unwrap().iter().all(|check| check["verdict"] == "pass"));
    assert!(
        report["margins"]
            .as_array()
            .unwrap()
            .iter()
            .all(|margin| margin["margin_ps"].as_i64() >= Some(1_000))
    );
    assert_mentions(&report.to_string(), &["shortened", "jitter", "cable"]);
}

fn follows(speed: f64) {
    let (toml, picture) = (Toml::preset("xga-wfp6540b"), noise((1024, 768), 2));
    let mut bench = powered(&toml.plan());
    plug_in(&mut bench, &VideoSource::new(&toml.design(), &picture).unwrap().speed(speed));
    assert_same_picture(&bench.model.picture(), &top_bits(&picture, 6), "within three frames");
    assert_same_picture(&watch(&mut bench, 2), &top_bits(&picture, 6), "and it stays");
    assert_no_violation(&bench, "");
}

#[test]
fn xga_follows_a_source_half_a_percent_fast() {
    follows(1.005);
}

#[test]
fn xga_follows_a_source_half_a_percent_slow() {
    follows(0.995);
}
