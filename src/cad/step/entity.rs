//! One record taken apart.

use super::tokens::{Token, Tokens};

/// The number of a record.
pub type Id = u32;

/// A record: one type with its parameters, or for a complex entity several, each with its own.
#[derive(Debug)]
pub struct Entity<'a> {
    parts: Vec<(&'a str, Vec<Value<'a>>)>,
}

/// A parameter. One with a type, such as `LENGTH_MEASURE(1.)`, is just what it holds.
#[derive(Debug)]
pub enum Value<'a> {
    Reference(Id),
    Number(f64),
    /// A string with its escapes, or an enumeration.
    Word(&'a str),
    List(Vec<Value<'a>>),
    Unset,
}

impl<'a> Entity<'a> {
    /// Parses a body that the scanner has written.
    pub fn parse(body: &'a str) -> Self {
        let mut tokens = Tokens::new(body, 0);
        tokens.accept(b'(');
        let mut parts = Vec::new();
        while let Token::Keyword(name) = tokens.take() {
            tokens.accept(b'(');
            parts.push((name, list(&mut tokens)));
        }
        Self { parts }
    }

    pub fn types(&self) -> impl Iterator<Item = &'a str> + '_ {
        self.parts.iter().map(|&(name, _)| name)
    }

    pub fn is(&self, name: &str) -> bool {
        self.types().any(|own| own == name)
    }

    /// The last parameters of a type. Those are the same whether the entity is simple or complex.
    pub fn last<const N: usize>(&self, name: &str) -> Option<&[Value<'a>; N]> {
        self.parts.iter().find(|&&(own, _)| own == name)?.1.last_chunk()
    }

    /// The last parameters of the first type that has so many.
    pub fn last_of<const N: usize>(&self, is_wanted: impl Fn(&str) -> bool) -> Option<&[Value<'a>; N]> {
        self.parts.iter().filter(|(name, _)| is_wanted(name)).find_map(|(_, values)| values.last_chunk())
    }

    /// All the records that it refers to.
    pub fn references(&self) -> Vec<Id> {
        self.parts.iter().flat_map(|(_, values)| values).flat_map(Value::references).collect()
    }

    /// The name of a simple entity, with its escapes.
    pub fn name(&self) -> &'a str {
        self.parts.first().and_then(|(_, values)| values.first()?.word()).unwrap_or("")
    }
}

impl<'a> Value<'a> {
    pub fn id(&self) -> Option<Id> {
        if let Self::Reference(id) = self { Some(*id) } else { None }
    }

    pub fn number(&self) -> Option<f64> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    pub fn word(&self) -> Option<&'a str> {
        if let Self::Word(word) = self { Some(word) } else { None }
    }

    pub fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { &[] }
    }

    /// The records that it refers to, at any depth.
    pub fn references(&self) -> Vec<Id> {
        self.id().into_iter().chain(self.items().iter().flat_map(Self::references)).collect()
    }
}

/// A list, after its opening bracket.
fn list<'a>(tokens: &mut Tokens<'a>) -> Vec<Value<'a>> {
    let mut values = Vec::new();
    loop {
        values.push(match tokens.take() {
            Token::End | Token::Mark(')') => return values,
            Token::Mark(',') => continue,
            Token::Mark('(') => Value::List(list(tokens)),
            Token::Keyword(_) if tokens.accept(b'(') => list(tokens).pop().unwrap_or(Value::Unset),
            Token::Label(digits) => digits.parse().map_or(Value::Unset, Value::Reference),
            Token::Number(number) => number.parse().map_or(Value::Unset, Value::Number),
            Token::Text(word) | Token::Enumeration(word) => Value::Word(word),
            _ => Value::Unset,
        });
    }
}
