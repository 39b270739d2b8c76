using System.Diagnostics;
using System.Diagnostics.Metrics;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Store.Connections;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Telemetry;

/// <summary>Counts what this process has committed, and times its attempts. It does no work until somebody listens.</summary>
internal sealed class EngineMetrics
{
    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [0.001, 0.005, 0.025, 0.1, 0.5, 1, 5, 15, 60, 300, 1800, 7200, 86_400],
    };

    private readonly Counter<long> _started;
    private readonly Histogram<double> _runTime;
    private readonly Histogram<double> _stepTime;
    private readonly Counter<long> _retries;
    private readonly Counter<long> _lostLeases;
    private readonly Counter<long> _replayed;

    public EngineMetrics(IMeterFactory meters, Databases databases)
    {
        var meter = meters.Create(Traces.Name);
        _started = meter.CreateCounter<long>("delphi.runs.started", "{run}", "Runs stored.");
        _runTime = meter.CreateHistogram("delphi.run.duration", "s", "From a run's start to its end.", advice: Seconds);
        _stepTime = meter.CreateHistogram("delphi.step.duration", "s", "How long an attempt took.", advice: Seconds);
        _retries = meter.CreateCounter<long>("delphi.step.retries", "{attempt}", "Failed attempts that will be made again.");
        _lostLeases = meter.CreateCounter<long>("delphi.leases.lost", "{lease}", "Leases that expired because their holder was gone.");
        _replayed = meter.CreateCounter<long>("delphi.method.replayed", "{entry}", "Journal entries loaded to replay async methods.");
        meter.CreateObservableUpDownCounter(
            "delphi.connections",
            () => databases.Connections().SelectMany(pool => new Measurement<int>[]
            {
                new(pool.Used, new("server.address", pool.Server), new("state", "used")),
                new(pool.Idle, new("server.address", pool.Server), new("state", "idle")),
            }),
            "{connection}",
            "This process's open connections to Postgres.");
    }

    public void NoteAttempt(LockedRun run, string step, TimeSpan took, string outcome)
    {
        if (_stepTime.Enabled)
        {
            _stepTime.Record(took.TotalSeconds, Workflow(run), new("delphi.step", step), new("delphi.outcome", outcome));
        }
    }

    public void NoteReplay(LockedRun run, int entries)
    {
        if (entries > 0)
        {
            _replayed.Add(entries, Workflow(run));
        }
    }

    public void NoteCommitted(RunTransaction transaction)
    {
        foreach (var run in _started.Enabled || _runTime.Enabled || _retries.Enabled || _lostLeases.Enabled ? transaction.Runs : [])
        {
            if (run.New is not null)
            {
                _started.Add(1, Workflow(run));
            }

            foreach (var entry in run.Transition.History)
            {
                Note(run, entry, transaction.Now);
            }
        }
    }

    private static KeyValuePair<string, object?> Workflow(LockedRun run) => new("delphi.workflow", run.Definition.Workflow);

    private void Note(LockedRun run, HistoryRecord entry, DateTime now)
    {
        var name = run.Definition.IsMethod && entry.Step is { } key ? CallKeys.NameOf(key) : entry.Step;
        var step = new TagList { Workflow(run), { "delphi.step", name } };
        if (entry.Type is "run_completed" or "run_failed" or "run_cancelled")
        {
            _runTime.Record((now - run.CreatedAt).TotalSeconds, Workflow(run), new("delphi.outcome", entry.Type["run_".Length..]));
        }
        else if (entry.Type is "step_retrying" or "rollback_retrying")
        {
            _retries.Add(1, step);
        }

        if (entry is { Step: not null, Detail: Leases.Lost })
        {
            _lostLeases.Add(1, step);
        }
    }
}
