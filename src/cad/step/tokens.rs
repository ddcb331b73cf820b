//! The tokens of ISO 10303-21, in a text whose line breaks have been taken out.
//!
//! Beyond the standard it takes what writers are known to produce: lower case, a real number without its point or its
//! leading zero, a Fortran exponent, and an apostrophe that was not doubled.

/// One token. Its text is as the file has it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Keyword(&'a str),
    /// The digits after `#`.
    Label(&'a str),
    Number(&'a str),
    /// What stands between two apostrophes.
    Text(&'a str),
    /// What stands between two points.
    Enumeration(&'a str),
    /// What stands between two double quotes.
    Binary(&'a str),
    /// Any other character.
    Mark(char),
    End,
}

/// Takes tokens off a text. It looks at no byte more than twice, so its time is in proportion to the text.
#[derive(Clone)]
pub struct Tokens<'a> {
    text: &'a str,
    at: usize,
}

impl Token<'_> {
    /// Whether it is this keyword, in any letter case.
    pub fn is(&self, keyword: &str) -> bool {
        matches!(self, Token::Keyword(own) if own.eq_ignore_ascii_case(keyword))
    }
}

impl<'a> Tokens<'a> {
    /// Starts at an offset.
    pub fn new(text: &'a str, at: usize) -> Self {
        Self { text, at }
    }

    /// The offset of the next token.
    pub fn offset(&mut self) -> usize {
        loop {
            self.at = self.past(self.at, |byte| byte <= b' ');
            if self.byte(self.at) != b'/' || self.byte(self.at + 1) != b'*' {
                return self.at;
            }
            self.at = self.text[self.at + 2..].find("*/").map_or(self.text.len(), |length| self.at + length + 4);
        }
    }

    /// Takes the next token if it is this character.
    pub fn accept(&mut self, mark: u8) -> bool {
        let start = self.offset();
        let is_next = self.byte(start) == mark;
        self.at += usize::from(is_next);
        is_next
    }

    /// Takes the next token.
    pub fn take(&mut self) -> Token<'a> {
        let start = self.offset();
        let second = self.byte(start + 1);
        let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-';
        match self.byte(start) {
            b'#' if second.is_ascii_digit() => Token::Label(self.up_to(start + 1, self.digits(start + 1), 0)),
            b'0'..=b'9' => self.number(start),
            b'+' | b'-' if second.is_ascii_digit() || second == b'.' => self.number(start),
            b'.' if second.is_ascii_digit() => self.number(start),
            b'.' if self.byte(self.past(start + 1, is_word)) == b'.' && is_word(second) => {
                Token::Enumeration(self.up_to(start + 1, self.past(start + 1, is_word), 1))
            }
            b'"' if self.byte(self.past(start + 1, is_word)) == b'"' => {
                Token::Binary(self.up_to(start + 1, self.past(start + 1, is_word), 1))
            }
            b'\'' => self.string(start + 1),
            b'A'..=b'Z' | b'a'..=b'z' | b'_' => Token::Keyword(self.up_to(start, self.past(start, is_word), 0)),
            _ => self.text[start..].chars().next().map_or(Token::End, |mark| {
                self.at += mark.len_utf8();
                Token::Mark(mark)
            }),
        }
    }

    fn number(&mut self, start: usize) -> Token<'a> {
        let signed = |at: usize| at + usize::from(matches!(self.byte(at), b'+' | b'-'));
        let mut end = self.digits(signed(start));
        if self.byte(end) == b'.' {
            end = self.digits(end + 1);
        }
        if matches!(self.byte(end), b'E' | b'e' | b'D' | b'd') && self.byte(signed(end + 1)).is_ascii_digit() {
            end = self.digits(signed(end + 1));
        }
        Token::Number(self.up_to(start, end, 0))
    }

    /// A string ends at a single apostrophe that a parameter could end with, or else at the last one in its record.
    fn string(&mut self, start: usize) -> Token<'a> {
        let mut from = start;
        let mut single = None;
        while let Some(end) = self.text[from..].find('\'').map(|length| from + length) {
            if single.is_some() && self.text[from..end].contains(");") {
                break;
            }
            let next = self.past(end + 1, |byte| byte <= b' ');
            if matches!([self.byte(next), self.byte(next + 1)], [b',' | b')', _] | [b'/', b'*']) {
                return Token::Text(self.up_to(start, end, 1));
            }
            // `\S\'` is one character, and does not pair with the apostrophe after it.
            let is_pair = self.byte(end + 1) == b'\'' && !self.text[start..end].ends_with("\\S\\");
            single = (!is_pair).then_some(end);
            from = end + 1 + usize::from(is_pair);
        }
        match single {
            Some(end) => Token::Text(self.up_to(start, end, 1)),
            None => {
                self.at = self.text.len();
                Token::End
            }
        }
    }

    /// The text between two offsets. The next token starts some bytes after it.
    fn up_to(&mut self, start: usize, end: usize, skipped: usize) -> &'a str {
        self.at = end + skipped;
        &self.text[start..end]
    }

    fn byte(&self, at: usize) -> u8 {
        self.text.as_bytes().get(at).copied().unwrap_or(u8::MAX)
    }

    fn digits(&self, at: usize) -> usize {
        self.past(at, |byte| byte.is_ascii_digit())
    }

    fn past(&self, mut at: usize, is_of_sort: impl Fn(u8) -> bool) -> usize {
        while is_of_sort(self.byte(at)) {
            at += 1;
        }
        at
    }
}
