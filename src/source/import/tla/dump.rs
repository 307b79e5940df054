//! What TLC writes for `-dumpTrace json`: numbered states, and the actions between them.

use std::collections::BTreeMap;

use crate::source::import::behaviour::{Action, Behaviour};
use crate::source::import::itf::value::{Seen, ValueReader};
use crate::source::import::pattern::Pattern;
use crate::source::import::read_input;
use crate::source::import::specs::{Place, Specs};
use crate::source::import::values::{Dialect, Values};
use crate::source::{Input, Options};
use crate::term::Term;
use crate::text::fault::{Parsed, Position};
use crate::text::json::{Cursor, first_keys};
use crate::trace::tree::text_of;
use crate::trace::{Recorder, Stop, Violation};

const ARGUMENT_BYTES: usize = 200;

/// Until 2026 the dump had no `counterexample` around it, and then looks much like a line of JSON Lines.
pub fn recognises(_: &Input, start: &str) -> bool {
    static NUMBERED: Pattern<0> = Pattern::new(r#""(?:state"\s*:\s*\[|action"\s*:\s*\[\s*\[)\s*\[\s*[0-9]+\s*,\s*\{"#);
    let keys = first_keys(start);
    let has = |name: &str| keys.iter().any(|key| key == name);
    let mut cursor = Cursor::new(start.as_bytes());
    let is_candidate = has("counterexample") || has("action") || (has("state") && cursor.skip().is_err());
    let is_known = |key: &String| ["counterexample", "vars", "action", "state", "console"].contains(&key.as_str());
    is_candidate && keys.iter().all(is_known) && NUMBERED.matches(start) && !start.contains("}\n{")
}

type Variables = Vec<(Term, Term)>;

struct Dump<'v> {
    values: &'v mut Values,
    /// By TLC's number.
    states: BTreeMap<u64, Variables>,
    /// By the number of the state that each gives.
    actions: BTreeMap<u64, Action>,
    /// The action that closes a lasso, with the state that it goes back to.
    back: Option<(u64, Action)>,
}

pub fn read(input: Input, options: &Options, recorder: &mut Recorder) -> Result<(), Stop> {
    let mut behaviour = Behaviour::new(recorder, Dialect::Tla, Specs::near(&input, options), options);
    let (name, text) = (input.name.clone(), read_input(input)?);
    let (states, actions, back) = Default::default();
    let (mut dump, mut cursor) =
        (Dump { values: &mut behaviour.values, states, actions, back }, Cursor::new(text.as_bytes()));
    let parsed = dump.members(&mut cursor, false).and_then(|()| cursor.finish());
    let Dump { states, mut actions, back, .. } = dump;
    for (number, variables) in &states {
        variables.iter().for_each(|(name, value)| behaviour.assign(name, value));
        behaviour.commit(actions.remove(number).unwrap_or_default())?;
    }
    parsed.map_err(|fault| match fault.ran_out() {
        true => Stop::CutShort(format!("{name} breaks off at line {}", Position::START.after(text.as_bytes()).line)),
        false => fault.in_file(&name, text.as_bytes(), Position::START).into(),
    })?;
    let Some(state) = behaviour.states().checked_sub(1) else { return Ok(()) };
    let mut headline = "TLC's counterexample ends here; the dump names no property".to_owned();
    if let Some((number, action)) = back {
        let target = states.range(..number).count() as u64;
        let by = action.name.filter(|_| target != state).map(|name| format!(", by {name}"));
        behaviour.close_loop(target, by.as_deref().unwrap_or(if target == state { " (stuttering)" } else { "" }));
        headline = format!("A temporal property is violated by the loop back to state {target}");
    }
    let details = vec!["The dump writes sets as sequences, and model values as strings.".into()];
    behaviour.recorder.set_violation(Violation { headline, details, state });
    behaviour.finish();
    Ok(())
}

impl Dump<'_> {
    fn members(&mut self, cursor: &mut Cursor<'_>, nested: bool) -> Parsed<()> {
        cursor.object(|cursor, key| match key {
            "counterexample" if !nested => self.members(cursor, true),
            "state" => cursor.array(|cursor| self.state(cursor).map(drop)),
            "action" => cursor.array(|cursor| self.edge(cursor)),
            _ => cursor.skip(),
        })
    }

    /// `[number, {variables}]`. Each state is written up to three times.
    fn state(&mut self, cursor: &mut Cursor<'_>) -> Parsed<u64> {
        cursor.expect(b'[')?;
        let number = cursor.count()?;
        cursor.expect(b',')?;
        let variables = if self.states.contains_key(&number) {
            cursor.skip().map(|()| None)
        } else {
            self.fields(cursor).map(Some)
        }?;
        cursor.expect(b']')?;
        self.states.extend(variables.map(|variables| (number, variables)));
        Ok(number)
    }

    fn fields(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Variables> {
        let mut seen = Seen::default();
        ValueReader::new(self.values).state(cursor, &mut seen, &[])?;
        Ok(seen.fields().map(|(name, value)| (name.clone(), value.clone())).collect())
    }

    /// `[state, {action}, state]`
    fn edge(&mut self, cursor: &mut Cursor<'_>) -> Parsed<()> {
        cursor.expect(b'[')?;
        let source = self.state(cursor)?;
        cursor.expect(b',')?;
        let action = self.action(cursor)?;
        cursor.expect(b',')?;
        let target = self.state(cursor)?;
        if target <= source {
            self.back = Some((target, action));
        } else {
            self.actions.insert(target, action);
        }
        cursor.expect(b']')
    }

    fn action(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Action> {
        let (mut action, mut context, mut parameters) = (Action::default(), Vec::new(), Vec::new());
        cursor.object(|cursor, key| {
            match key {
                "name" => action.name = cursor.string_or_skip()?,
                "location" => action.place = location(cursor)?,
                "context" if cursor.peek() == Some(b'{') => context = self.fields(cursor)?,
                "parameters" => parameters = cursor.list(Cursor::string)?.into_iter().map(String::from).collect(),
                _ => cursor.skip()?,
            }
            Ok(())
        })?;
        let value = |parameter: &String| context.iter().find(|(name, _)| name.text() == Some(parameter));
        action.arguments = parameters.iter().filter_map(value).map(|(_, value)| value.clone()).collect();
        action.name = action.name.filter(|name| !matches!(name.as_str(), "" | "UnnamedAction" | "Unknown"));
        if let Some(name) = action.name.as_mut().filter(|_| !action.arguments.is_empty()) {
            let texts = action.arguments.iter().map(|it| text_of(&self.values.signature, it, ARGUMENT_BYTES));
            *name = format!("{name}({})", texts.collect::<Vec<_>>().join(","));
        }
        Ok(action)
    }
}

fn location(cursor: &mut Cursor<'_>) -> Parsed<Option<Place>> {
    let (mut module, mut numbers) = (None, [0; 4]);
    cursor.object(|cursor, key| {
        match ["beginLine", "beginColumn", "endLine", "endColumn"].iter().position(|name| *name == key) {
            Some(index) => numbers[index] = cursor.number()?.parse().unwrap_or(0),
            None if key == "module" => module = cursor.string_or_skip()?,
            None => cursor.skip()?,
        }
        Ok(())
    })?;
    Ok(module.filter(|_| numbers[0] > 0).map(|module| Place::in_module(&module, numbers)))
}
