//! `syntax-rules`: matching a form against patterns, and filling in a template.

use super::scope::{Alias, Meaning, Scope, identifier_name};
use crate::scheme::data::{Error, Position, Result, Symbol, Value, Vector, cons_at, equal, fail, list, vector};
use crate::scheme::limits::{NESTING, with_stack};

pub struct SyntaxRules {
    /// The whole `syntax-rules` form, which keeps the other fields alive.
    pub source: Value,
    pub scope: &'static Scope,
    ellipsis: Option<Value>,
    literals: Vec<Value>,
    /// Each pattern, without its keyword, and its template.
    rules: Vec<(Value, Value)>,
}

/// What a pattern variable matched.
enum Match {
    One(Value, Position),
    /// The number of ellipses that the variable stands under, and its matches for the outermost.
    Many(usize, Vec<Match>),
}

type Matches = Vec<(Value, Match)>;

fn is_identifier(form: Value) -> bool {
    form.peek_symbol().is_some() || form.is::<Alias>()
}

/// Everything else here may then take the rules to be finite.
fn check_size(form: Value) -> Result<()> {
    let mut pending = vec![form];
    for _ in 0..NESTING * 50 {
        let Some(form) = pending.pop() else { return Ok(()) };
        pending.extend(form.split().into_iter().flat_map(|(car, cdr)| [cdr, car]));
        pending.extend(form.get::<Vector>().into_iter().flat_map(Vector::items));
    }
    fail!("syntax-rules: a rule is circular or too large")
}

impl SyntaxRules {
    pub fn parse(source: Value, scope: &'static Scope) -> Result<SyntaxRules> {
        let malformed = || Error::new("bad syntax: expected (syntax-rules (literal ...) (pattern template) ...)");
        check_size(source)?;
        let parts = source.to_vec().ok_or_else(malformed)?;
        let ellipsis = parts.get(1).copied().filter(|&part| is_identifier(part));
        let (literals, rules) = parts[1 + usize::from(ellipsis.is_some())..].split_first().ok_or_else(malformed)?;
        let rule = |rule: &Value| match rule.to_vec()?[..] {
            [pattern, template] => Some((pattern.split()?.1, template)),
            _ => None,
        };
        let rules = rules.iter().map(rule).collect::<Option<_>>().ok_or_else(malformed)?;
        // Where `...` is bound, it is a plain identifier, and nothing is the ellipsis.
        let is_rebound = matches!(scope.resolve(Symbol::ELLIPSIS.into()), Some(Meaning::Bound(_)));
        let ellipsis = ellipsis.or(is_rebound.then_some(Value::UNBOUND));
        Ok(SyntaxRules { source, scope, ellipsis, literals: literals.to_vec().ok_or_else(malformed)?, rules })
    }

    /// The expansion of a use in `scope`, or `None` if no rule matches.
    pub fn expand(&self, form: Value, scope: &'static Scope) -> Result<Option<Value>> {
        let operands = form.split().map_or(Value::NIL, |(_, operands)| operands);
        let mut matches = Matches::new();
        for &(pattern, template) in &self.rules {
            if self.matches(pattern, operands, Position::NONE, scope, &mut matches) {
                let visible = matches.iter().map(|(variable, found)| (*variable, found)).collect();
                let mut filler = Filler { rules: self, visible, renamed: Vec::new(), is_escaped: false };
                return filler.fill(template).map(|(expansion, _)| Some(expansion));
            }
            matches.clear();
        }
        Ok(None)
    }

    fn is_ellipsis(&self, form: Value) -> bool {
        let is_it = match self.ellipsis {
            Some(ellipsis) => form == ellipsis,
            None => {
                form == Symbol::ELLIPSIS.into() || form.is::<Alias>() && identifier_name(form) == Some(Symbol::ELLIPSIS)
            }
        };
        is_it && !self.literals.contains(&form)
    }

    /// What follows the ellipsis, if the list starts with one.
    fn after_ellipsis(&self, list: Value) -> Option<Value> {
        list.split().filter(|&(first, _)| self.is_ellipsis(first)).map(|(_, rest)| rest)
    }

    /// Calls `visit` with each identifier that could be a pattern variable, in order, and how many ellipses it is under.
    fn for_each_variable(&self, form: Value, depth: usize, visit: &mut impl FnMut(Value, usize)) {
        let mut rest = form.get::<Vector>().map_or(form, |vector| list(vector.items()));
        while let Some((first, after)) = rest.split() {
            let ellipses = after.items().take_while(|&item| self.is_ellipsis(item)).count();
            with_stack(|| self.for_each_variable(first, depth + ellipses, visit));
            rest = after;
        }
        if is_identifier(rest)
            && !self.is_ellipsis(rest)
            && !self.literals.contains(&rest)
            && identifier_name(rest) != Some(Symbol::UNDERSCORE)
        {
            visit(rest, depth);
        }
    }

    fn matches(&self, pattern: Value, form: Value, at: Position, scope: &'static Scope, out: &mut Matches) -> bool {
        if let Some((first, rest)) = pattern.split() {
            return with_stack(|| match self.after_ellipsis(rest) {
                Some(after) => self.matches_repeated(first, after, form, scope, out),
                None => form.as_pair().is_some_and(|pair| {
                    self.matches(first, pair.car.get(), pair.car_position(), scope, out)
                        && self.matches(rest, pair.cdr.get(), Position::NONE, scope, out)
                }),
            });
        }
        if let Some(patterns) = pattern.get::<Vector>() {
            let as_lists = |forms: &Vector| self.matches(list(patterns.items()), list(forms.items()), at, scope, out);
            return form.get().is_some_and(as_lists);
        }
        if !is_identifier(pattern) {
            return equal(pattern, form);
        }
        if self.literals.contains(&pattern) {
            return scope.resolve(form).zip(self.scope.resolve(pattern)).is_some_and(|(a, b)| a.is_same(&b));
        }
        if identifier_name(pattern) != Some(Symbol::UNDERSCORE) {
            out.push((pattern, Match::One(form, at)));
        }
        true
    }

    fn matches_repeated(
        &self,
        each: Value,
        after: Value,
        form: Value,
        scope: &'static Scope,
        out: &mut Matches,
    ) -> bool {
        let Some(repeats) = form.pairs().count().checked_sub(after.pairs().count()) else { return false };
        let mut columns = Vec::new();
        self.for_each_variable(each, 1, &mut |variable, depth| columns.push((variable, depth, Vec::new())));
        let (mut pairs, mut row) = (form.pairs(), Matches::new());
        for pair in pairs.by_ref().take(repeats) {
            if !self.matches(each, pair.car.get(), pair.car_position(), scope, &mut row) {
                return false;
            }
            columns.iter_mut().zip(row.drain(..)).for_each(|((.., column), (_, found))| column.push(found));
        }
        out.extend(columns.into_iter().map(|(variable, depth, column)| (variable, Match::Many(depth, column))));
        self.matches(after, pairs.rest, Position::NONE, scope, out)
    }
}

struct Filler<'a> {
    rules: &'a SyntaxRules,
    /// The innermost repetition's matches come last.
    visible: Vec<(Value, &'a Match)>,
    renamed: Vec<(Value, Value)>,
    /// Within `(... template)`, an ellipsis stands for itself.
    is_escaped: bool,
}

impl<'a> Filler<'a> {
    fn lookup(&self, identifier: Value) -> Option<&'a Match> {
        self.visible.iter().rev().find(|(variable, _)| *variable == identifier).map(|&(_, found)| found)
    }

    fn after_ellipsis(&self, list: Value) -> Option<Value> {
        self.rules.after_ellipsis(list).filter(|_| !self.is_escaped)
    }

    /// The filled template, and where the user wrote it.
    fn fill(&mut self, template: Value) -> Result<(Value, Position)> {
        let filled = if let Some((escaped, _)) = self.after_ellipsis(template).and_then(Value::split) {
            self.is_escaped = true;
            let filled = self.fill(escaped)?.0;
            self.is_escaped = false;
            filled
        } else if template.as_pair().is_some() {
            with_stack(|| self.fill_list(template))?
        } else if let Some(templates) = template.get::<Vector>() {
            vector(with_stack(|| self.fill_list(list(templates.items())))?.items())
        } else if is_identifier(template) {
            match self.lookup(template) {
                Some(&Match::One(form, position)) => return Ok((form, position)),
                Some(Match::Many(..)) => {
                    fail!(
                        "syntax-rules: {} needs an ellipsis after it",
                        identifier_name(template).expect("an identifier")
                    )
                }
                None => self.rename(template),
            }
        } else {
            template
        };
        Ok((filled, Position::NONE))
    }

    fn rename(&mut self, identifier: Value) -> Value {
        if let Some(&(_, alias)) = self.renamed.iter().find(|(original, _)| *original == identifier) {
            return alias;
        }
        let alias = self.rules.scope.rename(identifier);
        self.renamed.push((identifier, alias));
        alias
    }

    fn fill_list(&mut self, mut templates: Value) -> Result {
        let mut items = Vec::new();
        while let Some((template, mut rest)) = templates.split() {
            let mut depth = 0;
            while let Some(after) = self.after_ellipsis(rest) {
                (depth, rest) = (depth + 1, after);
            }
            self.fill_repeated(template, depth, &mut items)?;
            templates = rest;
        }
        let tail = self.fill(templates)?.0;
        Ok(items.into_iter().rfold(tail, |rest, (item, position)| cons_at(item, rest, Position::NONE, position)))
    }

    fn fill_repeated(&mut self, template: Value, depth: usize, items: &mut Vec<(Value, Position)>) -> Result<()> {
        if depth == 0 {
            items.push(self.fill(template)?);
            return Ok(());
        }
        let mut columns = Vec::new();
        self.find_columns(template, depth - 1, &mut columns);
        let Some(repeats) = columns.iter().map(|(_, column)| column.len()).min() else {
            fail!("syntax-rules: an ellipsis in a template follows no pattern variable that repeats");
        };
        for index in 0..repeats {
            let outer = self.visible.len();
            self.visible.extend(columns.iter().map(|&(variable, column)| (variable, &column[index])));
            self.fill_repeated(template, depth - 1, items)?;
            self.visible.truncate(outer);
        }
        Ok(())
    }

    /// The variables that drive the repetition of a template, which `within` further ellipses follow.
    ///
    /// A variable under more ellipses than in its pattern is used up by the innermost ones, as `b` in `((a b ...) ...)`,
    /// unless it stands beside one that needs them all, as `a` in `(((a b) ...) ...)`.
    fn find_columns(&self, template: Value, within: usize, columns: &mut Vec<(Value, &'a [Match])>) {
        let mut is_driven = false;
        self.rules.for_each_variable(template, within, &mut |variable, under| {
            is_driven |= matches!(self.lookup(variable), Some(&Match::Many(depth, _)) if depth > under);
        });
        if !is_driven {
            return;
        }
        let mut rest = template.get::<Vector>().map_or(template, |vector| list(vector.items()));
        while let Some((first, after)) = rest.split() {
            let ellipses = after.items().take_while(|&item| self.rules.is_ellipsis(item)).count();
            with_stack(|| self.find_columns(first, ellipses, columns));
            rest = after;
        }
        if let Some(Match::Many(_, column)) = self.lookup(rest) {
            columns.push((rest, column));
        }
    }
}
