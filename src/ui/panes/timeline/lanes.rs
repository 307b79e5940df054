//! A lane for each thread: when it starts, steps, waits and ends.

use ratatui::text::Span;

use super::details::Facts;
use crate::term::print::natural_order;
use crate::trace::{Activity, Step, ThreadId, Trace};
use crate::ui::look::{Look, Role, Spans};

struct Lane {
    thread: ThreadId,
    name: String,
    activity: Option<Activity>,
}

pub struct Lanes<'a> {
    facts: &'a Facts,
    lanes: Vec<Lane>,
    /// Of each lane, with the space after it.
    columns: usize,
    over: bool,
    /// Whether the heading alone tells whose step a row is.
    pub speak_for_themselves: bool,
}

impl<'a> Lanes<'a> {
    /// Every thread if they fit in `room`, and otherwise the first few of `busy`.
    pub fn new(
        look: &Look,
        trace: &Trace,
        facts: &'a Facts,
        busy: impl Iterator<Item = ThreadId>,
        room: usize,
    ) -> Lanes<'a> {
        let (names, activity) = (trace.threads(), trace.activity());
        let all_fit = 2 * names.len() <= room;
        let mut threads: Vec<ThreadId> = if names.len() == 1 {
            Vec::new()
        } else if all_fit {
            (0..names.len() as u32).map(ThreadId).collect()
        } else {
            busy.collect()
        };
        threads.sort_by(|left, right| natural_order(&names[left.index()], &names[right.index()]));
        threads.dedup();
        let widest =
            threads.iter().map(|thread| look.span(&names[thread.index()], Role::Text).width()).max().unwrap_or(0);
        let speak_for_themselves = (widest + 1) * threads.len() <= room;
        let columns = if speak_for_themselves { widest.max(1) + 1 } else { 2 };
        threads.truncate(if speak_for_themselves { usize::MAX } else { room / 3 });
        let lane = |thread: ThreadId| Lane {
            thread,
            name: names[thread.index()].clone(),
            activity: activity.get(thread.index()).copied().flatten(),
        };
        Lanes {
            facts,
            lanes: threads.into_iter().map(lane).collect(),
            columns,
            over: trace.status().is_over(),
            speak_for_themselves,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.lanes.is_empty()
    }

    pub fn heading(&self, look: &Look) -> Spans {
        self.row(look, |lane| if self.speak_for_themselves { &lane.name } else { "" })
    }

    /// The lanes at step `number`, whose row comes after that of step `above`.
    pub fn at_step(&self, look: &Look, above: Option<(u64, Option<Step>)>, number: u64, step: Option<Step>) -> Spans {
        self.row(look, |lane| {
            let was_alive = above.is_none_or(|above| self.goes_below(lane, above));
            match (was_alive, self.is_alive(lane, number)) {
                _ if step.is_some_and(|step| step.thread == Some(lane.thread)) => {
                    if self.facts.had_choice(number) {
                        "◆"
                    } else {
                        "●"
                    }
                }
                (false, true) => "┬",
                (true, false) if above.is_some() => "┴",
                (_, true) => line(self.facts, lane, number),
                _ => "",
            }
        })
    }

    /// The lanes among the hidden steps after step `above`.
    pub fn after_step(&self, look: &Look, above: (u64, Option<Step>)) -> Spans {
        self.row(look, |lane| if self.goes_below(lane, above) { line(self.facts, lane, above.0) } else { "" })
    }

    /// A thread's last step has its own sign, so its end is drawn in the next row.
    fn goes_below(&self, lane: &Lane, (number, step): (u64, Option<Step>)) -> bool {
        step.is_some_and(|step| step.thread == Some(lane.thread)) || self.is_alive(lane, number)
    }

    /// Where states do not show threads, one lives from its first step to its last.
    fn is_alive(&self, lane: &Lane, state: u64) -> bool {
        match self.facts.details(state).and_then(|details| details.alive.as_ref()) {
            Some(alive) => alive.contains(&lane.name),
            None => lane.activity.is_some_and(|it| it.first_step <= state + 1 && (state <= it.last_step || !self.over)),
        }
    }

    fn row<'s>(&'s self, look: &Look, sign: impl Fn(&'s Lane) -> &'s str) -> Spans {
        let cell = |lane: &'s Lane| -> Vec<Span<'static>> {
            look.column(vec![look.styled(sign(lane), look.theme.lane(lane.thread.index()))], self.columns)
        };
        self.lanes.iter().flat_map(cell).collect()
    }
}

fn line(facts: &Facts, lane: &Lane, state: u64) -> &'static str {
    let choices = facts.choices.get(state).and_then(Option::as_ref);
    if choices.is_some_and(|choices| choices.waiting.iter().any(|(name, _)| *name == lane.name)) {
        "┊"
    } else {
        "│"
    }
}
