//! The set-up wizard, a file for each step: the board, its inputs, force calibration, then a name.

pub(crate) mod board;
pub(crate) mod inputs;
pub(crate) mod naming;
pub(crate) mod rigs;
pub(crate) mod weights;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Rig;
    use crate::tui::tests::Driver;

    #[test]
    fn each_step_of_the_wizard() {
        let rig = || Rig { port: "/dev/no-such-port".into(), ..Rig::default() };
        let mut board =
            Driver::new(|_| {}, |_| Box::new(board::form().introduced("Found: /dev/ttyACM0 (Uno)")));
        insta::assert_snapshot!("setup_board", board.clear_field().press("/dev/no-such-port\tb").screen());
        insta::assert_snapshot!("setup_no_board", board.press("\n").wait_for("no serial port").screen());
        let points = vec![(0.0, 100.0), (49.03, 301.0), (98.07, 500.0)];
        let mut weights = Driver::new(|_| {}, |_| Box::new(weights::Weights::new(rig()).with_points(points)));
        insta::assert_snapshot!("setup_weights", weights.wait_for("no serial port").screen());
        insta::assert_snapshot!("setup_save", weights.press("\n").screen());
    }
}
