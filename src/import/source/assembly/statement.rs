//! Runs one statement that is not a block.

use super::super::Dialect;
use super::super::expression::AsarMath;
use super::super::text::{excerpt, is_among, items, split_word, unquoted};
use super::directives::Directive::{self, *};
use super::parse::separate;
use super::{Assembler, Flow};

impl Assembler<'_> {
    pub(super) fn run_plain(&mut self, index: usize) -> Flow {
        let dialect = self.pass.dialect;
        let text = self.visit(index);
        if dialect == Dialect::Asar && self.asar_define(&text) {
            return Flow::Next;
        }
        let names_a_define = dialect == Dialect::Ca65 && is_among(split_word(&text).0, ".define .undef .undefine");
        if names_a_define || self.pass.defines.table.is_empty() && self.calls.is_empty() {
            return self.statement(&text);
        }
        // A define or an argument may hold several statements.
        let expanded = self.pass.defines.expand(&text, &self.pass.meter);
        separate(&expanded, dialect)
            .map(|text| self.statement(text))
            .find(|&flow| flow != Flow::Next)
            .unwrap_or(Flow::Next)
    }

    pub(super) fn directive(&self, word: &str) -> Option<Directive> {
        let word = word.to_ascii_lowercase();
        let without_size = || word.rsplit_once('.').filter(|(_, size)| is_among(size, "b w l")).map(|(word, _)| word);
        self.directives.get(word.as_str()).or_else(|| self.directives.get(without_size()?)).copied()
    }

    fn statement(&mut self, text: &str) -> Flow {
        let (label, text) = self.take_labels(text);
        if text.is_empty() || !self.pass.meter.is_running() || self.assignment(text) {
            return Flow::Next;
        }
        let (word, operand) = match text.as_bytes() {
            [b'*', ..] | [b'{' | b'}'] => text.split_at(1),
            _ => split_word(text),
        };
        match self.directive(word) {
            Some(Jump(flow)) => return flow,
            Some(directive) => self.run_directive(directive, label, word, operand),
            None if let Some(flow) = self.call_macro(text) => return flow,
            None => self.run_special_form(text, word, operand),
        }
        Flow::Next
    }

    /// Runs a statement that is neither in the directive table nor a macro call.
    fn run_special_form(&mut self, text: &str, word: &str, operand: &str) {
        let outer_definition = self.directive(split_word(operand).0).filter(|_| matches!(word, "global" | "parent"));
        match (self.pass.dialect, outer_definition) {
            (Dialect::Bass, Some(directive)) => {
                let calls = std::mem::take(&mut self.calls);
                let (word, operand) = split_word(operand);
                self.pass.symbols.defines_outside = true;
                self.run_directive(directive, "", word, operand);
                self.pass.symbols.defines_outside = false;
                self.calls = calls;
            }
            (Dialect::Bass, _) if word == "endian" && operand == "lsb" => {}
            (Dialect::Bass, _) if word == "endian" => {
                self.pass.unknown_condition = Some(self.pass.fault("big-endian data is not supported"))
            }
            // This sets an array element. Only constant arrays are supported, so the array becomes unknown.
            (Dialect::Bass, _) if operand.starts_with('[') => self.pass.assign(word, self.pass.evaluate(text)),
            (Dialect::Asar, _) if text.starts_with('\'') => self.pass.has_character_map = true,
            (Dialect::Asar, _) if text.starts_with('@') => {}
            _ => self.unknown_statement(text),
        }
    }

    fn unknown_statement(&mut self, text: &str) {
        self.cpu.forget_all();
        self.pass.lacks_definitions.set(true);
        self.pass.gap(format!("{} is not a known instruction, directive or macro", excerpt(text)));
    }

    /// Runs a directive. `label` is the label on the same line, which names a 64tass scope or function.
    fn run_directive(&mut self, directive: Directive, label: &str, word: &str, operand: &str) {
        match directive {
            Data(..) | ByteOfEach(_) | BigEndianWords | ZeroTerminated | Fill(..) | Wave(..) => {
                self.data(directive, operand)
            }
            Filler(width) => self.set_filler(width, operand),
            Include => self.include(operand),
            IncludeBinary => self.include_binary(operand),
            Skip => self.skip(operand),
            UnknownOutput => {
                self.pass.gap(format!("the importer cannot work out the bytes that {} emits", excerpt(word)))
            }
            Address => self.set_origin(operand),
            NoEffect | Jump(_) => {}
            Origin => self.pass.output.end_run(),
            Section => {
                let name = if operand.is_empty() { word } else { operand }.to_ascii_uppercase();
                let is_ram = ["BSS", "ZEROPAGE", "ZP", "RAM"].iter().any(|mark| name.contains(mark));
                self.in_ram = is_ram && self.pass.dialect == Dialect::Ca65;
                self.pass.symbols.section += 1;
                self.pass.output.end_run();
            }
            Procedure | Scope => {
                let name =
                    if label.is_empty() || self.pass.dialect == Dialect::Ca65 { split_word(operand).0 } else { label };
                if let Procedure = directive {
                    self.label(name);
                }
                self.pass.symbols.open_scope(name, &self.pass.meter);
            }
            EndScope => self.pass.symbols.close_scope(),
            Namespace => self.namespace(operand),
            Declare(binding) => self.declare(operand, binding),
            Array => self.declare_array(operand),
            Function => self.declare_function(operand),
            LabelledFunction => {
                let body = items(operand).last().unwrap_or("");
                self.add_function(label, operand.strip_suffix(body).unwrap_or(""), body);
                self.pass.output.withdraw_label();
            }
            Define if self.pass.dialect == Dialect::Ca65 && self.pass.unknown_condition.is_none() => {
                self.pass.defines.declare(operand, &self.pass.meter);
            }
            Define | Evaluate => self.text_define(operand, matches!(directive, Evaluate)),
            Undefine => {
                for name in items(operand).map(|name| unquoted(name.trim())) {
                    self.pass.defines.table.remove(name);
                    self.pass.symbols.remove(name);
                }
            }
            Local => self.declare_locals(operand),
            CharacterMap => self.pass.has_character_map = true,
            Feature => {
                self.forces_range |= operand.contains("force_range");
                self.colons_are_optional |= operand.contains("labels_without_colons");
            }
            Math => match split_word(&operand.to_ascii_lowercase()) {
                ("pri", setting) => self.pass.asar_math.precedence = setting == "on",
                (_, setting) => self.pass.asar_math.fractions = setting == "off",
            },
            AsarVersion if operand >= "1.9" => self.pass.asar_math = AsarMath { precedence: true, fractions: true },
            AsarVersion => {}
            Width(size, bits) => {
                self.cpu.set_width(size, bits.or_else(|| self.pass.evaluate(operand).int().ok()).map(|bits| bits == 16))
            }
            Instruction(effect) => self.instruction(effect, word, operand),
        }
    }

    fn namespace(&mut self, operand: &str) {
        let (name, setting) = split_word(unquoted(operand));
        if name.eq_ignore_ascii_case("nested") {
            self.nested_namespaces = setting.eq_ignore_ascii_case("on");
            return;
        }
        let closes = name.eq_ignore_ascii_case("off");
        if closes || !self.nested_namespaces {
            self.pass.symbols.close_scope();
        }
        if !closes {
            self.pass.symbols.open_scope(name, &self.pass.meter);
        }
    }
}
