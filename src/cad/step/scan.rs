//! From a file's text to its records, each written again in the one plain form that the kernel is sure to read.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::entity::Id;
use super::exchange::{Exchange, FIRST_FOREIGN};
use super::tokens::{Token, Tokens};

/// The deepest nesting of lists. The schemas need four.
const DEEPEST: usize = 12;
const START: &str = "ISO-10303-21";
const END: &str = "END-ISO-10303-21";

/// What is wrong with a record. It completes the sentence "The record ...".
type Damage = String;

struct Scanner<'a> {
    tokens: Tokens<'a>,
    /// The record that is being written.
    out: String,
    /// The numbers that stand for labels which the kernel cannot hold.
    foreign: FxHashMap<&'a str, Id>,
    exchange: Exchange,
}

/// Where the exchange structure starts in a text without line breaks, if it is STEP.
pub fn start(text: &str) -> Option<usize> {
    let after_comments = Tokens::new(text, 0).offset();
    let mut windows = text.as_bytes()[after_comments..].windows(START.len()).take(1 << 14);
    windows.position(|window| window.eq_ignore_ascii_case(START.as_bytes())).map(|length| after_comments + length)
}

/// Reads all records. One that cannot be read is noted as damaged. An error completes "FILE cannot be read: ...".
pub fn scan(text: &str, start: usize, exchange: Exchange) -> Result<Exchange, String> {
    let mut scanner =
        Scanner { tokens: Tokens::new(text, start), out: String::new(), foreign: FxHashMap::default(), exchange };
    let mut section = Token::End;
    loop {
        let offset = scanner.tokens.offset();
        match scanner.tokens.take() {
            token if token.is(END) => return Ok(scanner.exchange),
            // The standard's other sections hold no geometry.
            token if ["HEADER", "DATA", "ENDSEC"].iter().any(|name| token.is(name)) => section = token,
            Token::Keyword(name) if section.is("HEADER") => scanner.header_entity(name),
            Token::Label(label) if section.is("DATA") && scanner.tokens.accept(b'=') => scanner.instance(label, offset),
            // A string or comment that is left open swallows the end.
            Token::End if has_end(text) => return Ok(scanner.exchange),
            Token::End => return Err(format!("it is truncated: {END} is missing")),
            _ => {}
        }
    }
}

fn has_end(text: &str) -> bool {
    text.as_bytes().windows(END.len()).rev().take(1 << 14).any(|window| window.eq_ignore_ascii_case(END.as_bytes()))
}

impl<'a> Scanner<'a> {
    fn header_entity(&mut self, name: &str) {
        self.out.clear();
        if self.entity(name, 0).is_ok() {
            self.exchange.add_header(&self.out);
        }
    }

    /// After a fault, the caller skips tokens up to the next instance.
    fn instance(&mut self, label: &'a str, offset: usize) {
        self.out.clear();
        let id = self.id(label);
        let outcome = match self.tokens.take() {
            Token::Keyword(name) => self.entity(name, 0),
            Token::Mark('(') => self.complex_entity(),
            token => Err(unexpected(token)),
        };
        self.exchange.insert(id, offset, &self.out, outcome.err());
    }

    fn complex_entity(&mut self) -> Result<(), Damage> {
        self.out.push('(');
        loop {
            match self.tokens.take() {
                Token::Keyword(name) => self.entity(name, 0)?,
                Token::Mark(')') if self.out.len() > 1 => break,
                token => return Err(unexpected(token)),
            }
        }
        self.out.push(')');
        Ok(())
    }

    fn entity(&mut self, name: &str, depth: usize) -> Result<(), Damage> {
        self.word(name)?;
        if !self.tokens.accept(b'(') {
            return Err(unexpected(Token::Keyword(name)));
        }
        self.list(depth)
    }

    /// A list, after its opening bracket.
    fn list(&mut self, depth: usize) -> Result<(), Damage> {
        if depth > DEEPEST {
            return Err("has lists that are nested too deeply".into());
        }
        self.out.push('(');
        let mut is_closed = self.tokens.accept(b')');
        while !is_closed {
            self.parameter(depth)?;
            is_closed = self.tokens.accept(b')');
            if !is_closed && !self.tokens.accept(b',') {
                return Err("lacks a comma or a bracket".into());
            }
            is_closed = is_closed || self.tokens.accept(b')');
            self.out.extend((!is_closed).then_some(','));
        }
        self.out.push(')');
        Ok(())
    }

    fn parameter(&mut self, depth: usize) -> Result<(), Damage> {
        match self.tokens.take() {
            Token::Number(number) => self.number(number)?,
            Token::Label(label) => {
                let id = self.id(label);
                self.exchange.note_reference(id);
                let _ = write!(self.out, "#{id}");
            }
            Token::Text(text) | Token::Binary(text) => self.string(text),
            Token::Enumeration(name) => {
                self.out.push('.');
                self.word(name)?;
                self.out.push('.');
            }
            Token::Mark(mark @ ('$' | '*')) => self.out.push(mark),
            Token::Mark('(') => self.list(depth + 1)?,
            Token::Keyword(name) => self.entity(name, depth + 1)?,
            token => return Err(unexpected(token)),
        }
        Ok(())
    }

    fn word(&mut self, word: &str) -> Result<(), Damage> {
        if word.contains('-') {
            return Err(unexpected(Token::Keyword(word)));
        }
        let start = self.out.len();
        self.out.push_str(word);
        self.out[start..].make_ascii_uppercase();
        Ok(())
    }

    fn number(&mut self, number: &str) -> Result<(), Damage> {
        let exponent_at = number.bytes().position(|byte| byte.is_ascii_alphabetic());
        let mantissa = &number[..exponent_at.unwrap_or(number.len())];
        let digits = mantissa.trim_start_matches(['+', '-']);
        if digits == "." {
            return Err(unexpected(Token::Number(number)));
        }
        self.out.extend(mantissa.starts_with('-').then_some('-'));
        self.out.extend(digits.starts_with('.').then_some('0'));
        self.out.push_str(digits);
        if let Some(at) = exponent_at {
            self.out.push_str(if digits.contains('.') { "E" } else { ".E" });
            self.out.push_str(&number[at + 1..]);
        }
        Ok(())
    }

    fn string(&mut self, text: &str) {
        self.out.push('\'');
        if text.contains(['\'', '\0']) {
            self.out.push_str(&text.replace("\\S\\'", "§").replace('\0', " ").replace("''", "'").replace('\'', "''"));
        } else {
            self.out.push_str(text);
        }
        self.out.push('\'');
    }

    fn id(&mut self, label: &'a str) -> Id {
        label.parse().ok().filter(|id| (1..FIRST_FOREIGN).contains(id)).unwrap_or_else(|| {
            let label = label.trim_start_matches('0');
            *self.foreign.entry(label).or_insert_with(|| self.exchange.foreign_id(label))
        })
    }
}

fn unexpected(token: Token) -> Damage {
    let text = match token {
        Token::End => return "is cut short".into(),
        Token::Text(_) | Token::Binary(_) => return "has a string out of place".into(),
        Token::Mark(mark) => mark.to_string(),
        Token::Label(digits) => format!("#{digits}"),
        Token::Keyword(text) | Token::Number(text) | Token::Enumeration(text) => text.into(),
    };
    format!("has `{}` out of place", text.chars().take(40).collect::<String>().escape_debug())
}
