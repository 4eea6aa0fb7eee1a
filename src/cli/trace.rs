//! Formats a frame's trace as JSON or CSV, for the `trace` command.

use serde_json::{Value, json};

use super::arguments::TraceFormat;
use crate::files::{Error, Result};
use crate::hardware::{Console, Cost, Notes, Phase, Step, StepKind, Trace};

pub fn format(trace: &Trace, format: TraceFormat) -> Result<String> {
    match format {
        TraceFormat::Json => Ok(format!("{}\n", to_json(trace))),
        TraceFormat::Csv => to_csv(trace).map_err(Error::new),
    }
}

fn costs(cost: &Cost) -> Value {
    json!({
        "overhead": cost.overhead,
        "channel_overhead": cost.channel_overhead,
        "pointer_loads": cost.pointers,
        "bytes": cost.bytes,
        "general_dma": cost.general_dma,
    })
}

fn transfers<'a>(steps: impl IntoIterator<Item = &'a Step>, kind: StepKind) -> Vec<Value> {
    let transfer = |step: &Step| {
        json!({
            "channel": step.channel,
            "address": step.address,
            "value": step.value,
            "source": step.source,
            "bytes": step.bytes,
            "line": step.line,
            "clock": step.clock,
            "cycles": step.cycles,
            "reversed": step.notes.contains(Notes::REVERSED),
        })
    };
    steps.into_iter().filter(|step| step.kind == kind).map(transfer).collect()
}

fn to_json(trace: &Trace) -> Value {
    let lines = (0..).zip(&trace.lines).map(|(line, cost)| {
        let steps = &trace.steps[trace.steps_on(line)];
        json!({
            "line": line,
            "cycles": cost.total(),
            "costs": costs(cost),
            "writes": transfers(steps, StepKind::Data),
            "dma": transfers(steps, StepKind::Dma),
        })
    });
    let channels = trace.console.channels().map(|channel| match (trace.console, trace.channels[usize::from(channel)]) {
        (Console::Snes, state) => json!({ "registers": state.0[..11] }),
        (_, state) => json!({ "source": state.words()[0], "destination": state.words()[1], "control": state.words()[2], "interrupt": state.words()[3] >> 31 == 1 }),
    });
    json!({
        "console": trace.console,
        "total_cycles": trace.total_cycles(),
        "init_cycles": trace.init.total(),
        "init_costs": costs(&trace.init),
        "set_up": { "dma": transfers(trace.set_up.iter(), StepKind::Dma) },
        "vblank": {
            "cycles": trace.vblank.total(),
            "byte_budget": trace.vblank_byte_budget(),
            "dma": transfers(&trace.steps[..trace.steps_on(0).start], StepKind::Dma),
        },
        "lines": lines.collect::<Vec<_>>(),
        "channels": channels.collect::<Vec<_>>(),
    })
}

fn to_csv(trace: &Trace) -> csv::Result<String> {
    let mut out = csv::Writer::from_writer(Vec::new());
    out.write_record([
        "phase", "line", "clock", "kind", "channel", "source", "address", "register", "value", "bytes", "cycles",
    ])?;
    for step in trace.all_steps().filter(|step| step.kind != StepKind::CpuWrite) {
        let phase = match step.phase {
            Phase::SetUp => "set-up",
            Phase::VBlank => "vblank",
            Phase::Init => "init",
            Phase::Picture => "picture",
        };
        let is_transfer = matches!(step.kind, StepKind::Data | StepKind::Dma);
        let has_source = is_transfer || matches!(step.kind, StepKind::Header | StepKind::Pointer);
        let register = is_transfer.then(|| trace.console.name_at(step.address));
        let source = has_source.then_some(step.source);
        let address = is_transfer.then_some(step.address);
        let value = has_source.then_some(step.value);
        out.serialize((
            phase,
            step.line,
            step.clock,
            step.kind,
            step.channel,
            source,
            address,
            register,
            value,
            step.bytes,
            step.cycles,
        ))?;
    }
    Ok(String::from_utf8_lossy(&out.into_inner().map_err(|error| error.into_error())?).into_owned())
}
