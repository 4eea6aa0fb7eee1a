#[test]
fn the_export_dialog_rehearses_the_toolchain_and_its_fix_changes_the_design() {
    let mut window = Window::preset("underwater");
    window.key(egui::Modifiers::COMMAND, egui::Key::E);
    window.click("Format");
    window.click("PVSnesLib");
    window.wait_until(|window| window.shows("follows the game's camera"));
    window.click("Fix: Design it so");
    window.wait_until(|window| window.shows("The picture is the design's."));
    window.click("Close");
    window.drag("Camera handle", [-40.0, 20.0]);
    assert_eq!(window.project().scene.camera, [-20, 10]);
}
