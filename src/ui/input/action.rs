//! The one table of actions. It feeds key dispatch, the help page, the hint line and the guide.

/// A row of the table.
pub struct Entry {
    pub action: Action,
    /// What a user's `keys.toml` calls it.
    pub name: &'static str,
    /// The default keys, separated by spaces.
    pub keys: &'static str,
    /// A word or two for the hint line.
    pub hint: &'static str,
    pub help: &'static str,
    pub group: &'static str,
}

macro_rules! actions {
    ($($group:literal { $($action:ident $name:literal $keys:literal $hint:literal $help:literal;)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Action {
            $($($action,)*)*
        }

        /// In the order of [`Action`].
        pub const TABLE: &[Entry] = &[$($(
            Entry { action: Action::$action, name: $name, keys: $keys, hint: $hint, help: $help, group: $group },
        )*)*];
    };
}

actions! {
    "Move" {
        Down "down" "j Down" "move" "down in the focused pane";
        Up "up" "k Up" "move" "up in the focused pane";
        HalfPageDown "half-page-down" "^d" "page" "half a page down";
        HalfPageUp "half-page-up" "^u" "page" "half a page up";
        PageDown "page-down" "PgDn ^f" "page" "a page down";
        PageUp "page-up" "PgUp ^b" "page" "a page up";
        Top "top" "g Home" "top" "to the top";
        Bottom "bottom" "G End" "end" "to the bottom";
        NextShown "next-shown" "]" "step" "next shown step, in any pane";
        PreviousShown "previous-shown" "[" "step" "previous shown step";
        NextStep "next-step" "}" "single step" "next step, even if hidden";
        PreviousStep "previous-step" "{" "single step" "previous step, even hidden";
        GoTo "go-to" ":" "go to" "go to a step by number";
    }
    "Follow the program" {
        StepOver "step-over" "J" "over" "step over this item's span";
        StepBack "step-back" "K" "back over" "step back over a span";
        StepOut "step-out" "U" "out" "step out of the span around";
        Outline "outline" "Z" "outline" "fold all spans, or none";
        Program "program" "L" "program" "the whole program";
        Calls "calls" "C" "calls" "this step's function calls";
    }
    "Choose steps" {
        FilterRule "filter-rule" "r" "rule" "filter by rule";
        FilterThread "filter-thread" "t" "thread" "filter by thread";
        Detail "detail" "a" "detail" "more steps, or fewer";
        FilterChanges "filter-changes" "c" "only these" "changes of the selection";
        Causes "causes" "v" "causes" "causes, or who wrote a value";
        ClearFilters "clear-filters" "Backspace" "unfilter" "clear all filters";
    }
    "Find" {
        Search "search" "/" "search" "search all states for text";
        SearchPattern "search-pattern" "\\" "pattern" "search by K pattern";
        NextMatch "next-match" "n" "match" "next match";
        PreviousMatch "previous-match" "N" "match" "previous match";
        PreviousChange "previous-change" "<" "change" "who last changed the selection";
        NextChange "next-change" ">" "change" "who changes it next";
        Bookmark "bookmark" "M" "bookmark" "set or remove a bookmark";
        NextBookmark "next-bookmark" "'" "bookmark" "next bookmark";
        PreviousBookmark "previous-bookmark" "\"" "bookmark" "previous bookmark";
    }
    "Explain" {
        WhatFired "what-fired" "f" "fired" "what fired: rule and bindings";
        WhyNot "why-not" "w" "why" "why not: the nearest rules";
        WhyNotRule "why-not-rule" "W" "why rule" "why not: pick a rule";
        Outcome "outcome" "!" "outcome" "how the run ends, and its notes";
        Warnings "warnings" "D" "warnings" "the definition's warnings";
        Branch "branch" "b" "branch" "take another possible step";
        Leaf "leaf" "O" "leaves" "open another leaf of the proof";
        BranchBack "branch-back" "B" "back" "back to the run branched from";
    }
    "Panes" {
        NextPane "next-pane" "Tab" "pane" "next pane";
        PreviousPane "previous-pane" "Shift-Tab" "pane" "previous pane";
        Zoom "zoom" "z" "zoom" "zoom the pane, or back";
        Fold "fold" "h Left" "fold" "fold, or go to the parent";
        Unfold "unfold" "l Right" "fold" "unfold";
        Open "open" "Enter" "open" "open the selection in full";
        FoldUnchanged "fold-unchanged" "u" "unchanged" "fold all that is unchanged";
        Hide "hide" "x" "hide" "hide the selected cell";
        Unhide "unhide" "X" "unhide" "show hidden cells again";
        Pin "pin" "p" "pin" "pin the selection as a column";
        Output "output" "o" "output" "show or hide program output";
        Hexadecimal "hexadecimal" "#" "hex" "numbers in hexadecimal";
        ExactForm "exact-form" "E" "exact" "terms in K's exact form";
        NextTheme "next-theme" "T" "theme" "next theme";
    }
    "Compare" {
        Mark "mark" "m" "mark" "mark a step to compare with";
        AcrossHidden "across-hidden" "d" "across" "diff across the hidden steps";
        SideBySide "side-by-side" "=" "side by side" "two runs side by side";
    }
    "Play and run" {
        Play "play" "Space" "play" "play or pause the timeline";
        Faster "faster" "+" "speed" "play faster";
        Slower "slower" "-" "speed" "play slower";
        Follow "follow" "F" "follow" "follow the newest step";
        PauseRun "pause-run" "P" "pause/go" "pause or resume a live run";
        Input "input" "i" "input" "give the program a line of input";
        Reload "reload" "R" "reload" "reload definition and program";
    }
    "Keep and leave" {
        Copy "copy" "y" "copy" "copy the selection";
        Save "save" "s" "save" "save the selection to a file";
        Report "report" "e" "report" "write a report of shown steps";
        Help "help" "? F1" "help" "this help";
        Cancel "cancel" "Esc" "cancel" "cancel or close; never quits";
        Close "close" "q" "quit" "close, or quit";
        Quit "quit" "^c" "quit" "quit at once";
        Suspend "suspend" "^z" "suspend" "suspend to the shell";
        Redraw "redraw" "^l" "redraw" "redraw the screen";
    }
}

impl Action {
    pub fn entry(self) -> &'static Entry {
        &TABLE[self as usize]
    }
}
