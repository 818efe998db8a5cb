//! The thread that keeps one of the backends playing.

use std::sync::Arc;
use std::time::Duration;

use super::driver::{Driver, unless_it_panics};
use super::dummy::Dummy;
use super::jack_client::Jack;
use super::session::Session;
use super::stage::Stage;
use super::system::{MidiLists, System};
use crate::editor::standalone::setup::{Backend, Connections, Survey};

/// How often the devices are looked over, unless the user changes something sooner.
const SURVEY_INTERVAL: Duration = Duration::from_millis(500);

/// A backend with nothing open yet.
pub fn new_driver<'a>(
    backend: Backend,
    stage: &Arc<Stage>,
    midi: &'a MidiLists,
) -> Box<dyn Driver + 'a> {
    match backend {
        Backend::Jack => Box::new(Jack::new(stage.clone())),
        Backend::Dummy => Box::new(Dummy::new(stage.clone())),
        Backend::System | Backend::Auto => Box::new(System::new(stage.clone(), midi)),
    }
}

/// Keeps the chosen devices playing until the session ends.
pub fn supervise<'a>(session: &Session, new_driver: impl Fn(Backend) -> Box<dyn Driver + 'a>) {
    while !session.is_ending() {
        let backend = session.backend();
        let (mut driver, mut survey) = (new_driver(backend), Survey::default());
        while let Some(routing) = session.routing_for(backend) {
            survey = unless_it_panics(|| driver.survey()).unwrap_or(survey);
            let connections = unless_it_panics(|| driver.maintain(&survey, &routing));
            let has_failed = connections.is_none();
            let connections = connections.unwrap_or_else(|| Connections {
                problems: vec!["The driver failed, and is being started again.".into()],
                ..Connections::default()
            });
            session.report(backend, survey.clone(), connections, driver.delay_seconds());
            session.wait_for_change(SURVEY_INTERVAL);
            if has_failed {
                break;
            }
        }
        session.stage.fade_out();
        session.stage.set_microphone_open(false);
        unless_it_panics(|| drop(driver));
    }
}
