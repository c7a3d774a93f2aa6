//! Reads a tool's verdict and measures from its output, however much of that there is.
//!
//! Every line of both streams is searched, and only the last few are kept. Output that says nothing
//! or says both verdicts is a crash.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use forew_proto::Status;
use forew_proto::v2::{Outcome, Tool};
use forew_store::{Measure, Verdict};
use nix::sys::wait::WaitStatus;
use regex::bytes::{Regex, RegexBuilder};
use serde_json::Value;

/// A stream is searched in stretches of whole lines, of about this size.
const STRETCH: usize = 1 << 20;
/// The rest of a longer line is not searched. A line of JSON may hold a whole rewriting.
const LONGEST_LINE: usize = 64 << 20;
/// A crash shows this much of the end of each stream.
const TAIL: usize = 600;

#[derive(Default)]
struct Stream {
    unsearched: Vec<u8>,
    /// It is within the rest of an overlong line.
    skipping: bool,
    tail: Vec<u8>,
}

pub(super) struct Output {
    streams: [Stream; 2],
    verdict_patterns: Vec<(String, Regex)>,
    measure_patterns: Vec<(String, Regex)>,
    json_lines: Regex,
    verdicts: BTreeSet<String>,
    measures: BTreeMap<String, f64>,
    /// The last line of JSON that has a verdict or a status.
    json: Value,
}

fn pattern(text: &str) -> Result<Regex, regex::Error> {
    RegexBuilder::new(text).multi_line(true).crlf(true).build()
}

impl Output {
    pub fn new(tool: &Tool) -> Result<Self, regex::Error> {
        let compiled = |texts: &HashMap<String, String>| -> Result<_, regex::Error> {
            texts.iter().map(|(name, text)| Ok((name.clone(), pattern(text)?))).collect()
        };
        Ok(Output {
            streams: Default::default(),
            verdict_patterns: compiled(&tool.verdicts)?,
            measure_patterns: compiled(&tool.measures)?,
            json_lines: pattern(r#""(?:verdict|status)""#)?,
            verdicts: BTreeSet::new(),
            measures: BTreeMap::new(),
            json: Value::Null,
        })
    }

    /// Takes the next bytes of standard output (0) or error (1).
    pub fn take(&mut self, index: usize, mut bytes: &[u8]) {
        let stream = &mut self.streams[index];
        stream.tail.extend(&bytes[bytes.len().saturating_sub(TAIL)..]);
        stream.tail.drain(..stream.tail.len().saturating_sub(TAIL));
        if stream.skipping {
            let Some(end) = memchr::memchr(b'\n', bytes) else { return };
            (stream.skipping, bytes) = (false, &bytes[end..]);
        }
        stream.unsearched.extend(bytes);
        match memchr::memrchr(b'\n', bytes) {
            Some(end) if stream.unsearched.len() >= STRETCH => {
                let rest =
                    stream.unsearched.split_off(stream.unsearched.len() - bytes.len() + end + 1);
                let lines = std::mem::replace(&mut stream.unsearched, rest);
                self.search(&lines);
            }
            _ => stream.skipping = stream.unsearched.len() > LONGEST_LINE,
        }
    }

    fn search(&mut self, lines: &[u8]) {
        let said = self.verdict_patterns.iter().filter(|(_, pattern)| pattern.is_match(lines));
        self.verdicts.extend(said.map(|(verdict, _)| verdict.clone()));
        for (name, pattern) in &self.measure_patterns {
            if pattern.captures_len() == 1 {
                let matches = pattern.find_iter(lines).count();
                *self.measures.entry(name.clone()).or_default() += matches as f64;
                continue;
            }
            let number = |found: regex::bytes::Captures| {
                let group = found.iter().skip(1).flatten().next()?;
                str::from_utf8(group.as_bytes()).ok()?.trim().parse::<f64>().ok()
            };
            let last = pattern.captures_iter(lines).filter_map(number).last();
            self.measures.extend(last.map(|value| (name.clone(), value)));
        }
        if self.verdict_patterns.is_empty() {
            self.search_for_json(lines);
        }
    }

    fn search_for_json(&mut self, lines: &[u8]) {
        let mut start = 0;
        while let Some(key) = self.json_lines.find_at(lines, start) {
            let begin = memchr::memrchr(b'\n', &lines[..key.start()]).map_or(0, |end| end + 1);
            start =
                memchr::memchr(b'\n', &lines[key.end()..]).map_or(lines.len(), |it| key.end() + it);
            if let Ok(json @ Value::Object(_)) = serde_json::from_slice(&lines[begin..start])
                && (json["verdict"].is_string() || status_in(&json).is_some())
            {
                self.verdicts.extend(json["verdict"].as_str().map(String::from));
                // More than two say no more, and must not fill the memory.
                (self.verdicts.len() > 2).then(|| self.verdicts.pop_last());
                self.json = json;
            }
        }
    }

    /// What the output says, of a tool that ended within its limits.
    pub fn outcome(&mut self, ending: WaitStatus) -> Outcome {
        // Standard output comes last, so that its measures count.
        for index in [1, 0] {
            let lines = std::mem::take(&mut self.streams[index].unsearched);
            self.search(&lines);
        }
        let verdicts: Vec<&str> = self.verdicts.iter().map(String::as_str).collect();
        let (yes, no) = (Verdict::Rewritable.name(), Verdict::NotRewritable.name());
        let code = match ending {
            WaitStatus::Exited(_, code) => code,
            WaitStatus::Signaled(_, it, _) => return self.crash(&format!("ended with {it}")),
            _ => return self.crash("ended without an exit code"),
        };
        let mut outcome = Outcome::default();
        match (status_in(&self.json), &verdicts[..]) {
            (Some(Status::Crash), _) => return self.crash("reported a crash"),
            (Some(status), _) => {
                outcome.set_status(status);
                outcome.message = self.json["message"].as_str().map(String::from);
            }
            (None, &[verdict]) if [yes, no].contains(&verdict) => {
                outcome.set_status(Status::Ok);
                outcome.rewritable = Some(verdict == yes);
            }
            (None, [_, _, ..]) => return self.crash("gave both verdicts"),
            (None, _) => return self.crash(&format!("gave no verdict, and exit code {code}")),
        }
        for name in Measure::NAMES {
            outcome.set(name, self.json[name].as_f64());
        }
        // The size of a witness, as `forew explain --json` gives it.
        if let Some(facts) = self.json["facts"]
            .as_array()
            .map(|facts| facts.len() as f64)
            .or(self.json["facts"].as_f64())
        {
            outcome.set(Measure::WITNESS_FACTS.name, Some(facts));
        }
        outcome.measures.extend(std::mem::take(&mut self.measures));
        outcome
    }

    fn crash(&self, what: &str) -> Outcome {
        let mut message = format!("the tool {what}");
        for (stream, name) in self.streams.iter().zip(["output", "error output"]) {
            let tail = String::from_utf8_lossy(&stream.tail).replace(char::is_control, " ");
            if !tail.trim().is_empty() {
                message += &format!("; its {name} ends: {}", tail.trim());
            }
        }
        if self.streams.iter().all(|stream| stream.tail.is_empty()) {
            message += "; it printed nothing";
        }
        Outcome::ended(Status::Crash, message)
    }
}

/// Why a line of JSON has no result.
fn status_in(json: &Value) -> Option<Status> {
    match json["status"].as_str()? {
        "timeout" => Some(Status::Timeout),
        "memout" => Some(Status::Memout),
        "refused" => Some(Status::Refused),
        "crash" => Some(Status::Crash),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(verdicts: &[(&str, &str)], measures: &[(&str, &str)], text: &str) -> Outcome {
        let map =
            |pairs: &[(&str, &str)]| pairs.iter().map(|&(a, b)| (a.into(), b.into())).collect();
        let tool = Tool { verdicts: map(verdicts), measures: map(measures), ..Tool::default() };
        let mut output = Output::new(&tool).unwrap();
        text.as_bytes().chunks(4099).for_each(|chunk| output.take(0, chunk));
        output.outcome(WaitStatus::Exited(nix::unistd::Pid::this(), 10))
    }

    const WORDS: &[(&str, &str)] = &[("rewritable", "^bounded$"), ("not-rewritable", "^unbounded")];

    #[test]
    fn a_verdict_and_measures_are_found_amid_a_flood() {
        let flood = format!("not bounded {}\n", "x".repeat(999)).repeat(1500);
        let text = format!("nodes: 1\n{flood}bounded\r\nnodes: 2.5\n{flood}");
        let outcome = read(WORDS, &[("nodes", r"nodes: (\S+)"), ("lines", "^not")], &text);
        assert_eq!((outcome.status(), outcome.rewritable), (Status::Ok, Some(true)));
        assert_eq!((outcome.measures["nodes"], outcome.measures["lines"]), (2.5, 3000.0));
    }

    #[test]
    fn unclear_output_is_never_a_verdict() {
        let two_lines = "{\"verdict\": \"rewritable\"}\n{\"verdict\": \"not-rewritable\"}";
        for (patterns, text, words) in [
            (WORDS, "", "no verdict, and exit code 10; it printed nothing"),
            (WORDS, "maybe\x1b bounded\n", "its output ends: maybe  bounded"),
            (WORDS, "bounded\nunbounded", "both verdicts"),
            (&[], two_lines, "both verdicts"),
            (&[], "{\"verdict\": \"yes\"}", "no verdict"),
            (&[], "{\"status\": \"ok\", \"verdict\": null}", "no verdict"),
            (&[], "{\"verdict\": \"rewritable\"", "no verdict"),
        ] {
            let outcome = read(patterns, &[], text);
            assert_eq!((outcome.status(), outcome.rewritable), (Status::Crash, None), "{text}");
            assert!(outcome.message().contains(words), "{outcome:?}");
        }
    }

    #[test]
    fn a_line_of_json_gives_the_status_and_the_known_measures() {
        let outcome = read(&[], &[], "note\n{\"status\": \"memout\", \"steps\": 7, \"x\": 1}\nend");
        assert_eq!(outcome.status(), Status::Memout);
        assert_eq!(outcome.measures, [("steps".into(), 7.0)].into());
    }
}
