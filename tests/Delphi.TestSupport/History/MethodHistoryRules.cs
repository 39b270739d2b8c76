using Delphi.Model.State;

namespace Delphi.TestSupport.History;

/// <summary>What <see cref="HistoryRules"/> is to a graph, for a run of an async method. It reads no journal.</summary>
internal sealed class MethodHistoryRules : RunReplay
{
    private readonly MethodOutline _outline;
    private readonly Dictionary<string, CallReplay> _calls = [];
    private readonly CallReplay _cleanup;
    private int _place;
    private int _placeAtReply;
    private bool _hasBegun;
    private bool _hasFailedCall;
    private bool _hasCleanupFailed;
    private (CallReplay Call, StepReplay Replay)? _rollback;

    /// <param name="outline">The run's calls.</param>
    /// <param name="kept">For a fork, what it keeps of its source.</param>
    public MethodHistoryRules(MethodOutline outline, IReadOnlyDictionary<string, PassedCall>? kept = null)
    {
        (_outline, _cleanup) = (outline, new(outline.Cleanup, stage: -1));
        _place = kept?.Values.Select(passed => passed.Place).DefaultIfEmpty().Max() ?? 0;
        foreach (var (index, spec) in outline.Stages.SelectMany((stage, index) => stage.Calls.Select(spec => (index, spec))))
        {
            var passed = kept?.GetValueOrDefault(spec.Name);
            _calls.Add(spec.Name, new(spec, index) { Passed = passed, IsInherited = passed is not null });
        }
    }

    private bool IsBusy => _cleanup.IsBusy || _calls.Values.Any(call => call.IsBusy);

    private bool HasReturned => HavePassed(_outline.Stages.Count);

    // Latest first.
    private IEnumerable<CallReplay> Undoable => _calls.Values
        .Where(call => call is { Spec.HasRollback: true, Passed: not null, IsUndone: false, IsInherited: false } && !IsInEndedPass(call))
        .OrderByDescending(call => call.Passed!.Place);

    /// <summary>Checks a whole history, as read from a database, and gives where it leaves the calls.</summary>
    public static MethodHistoryRules Check(
        MethodOutline outline, IEnumerable<(int Sequence, HistoryRecord Entry)> history, IReadOnlyDictionary<string, PassedCall>? kept = null)
    {
        var rules = new MethodHistoryRules(outline, kept);
        rules.AddAll(history);
        return rules;
    }

    /// <summary>Null unless the call's result stands.</summary>
    public PassedCall? this[string key] => _calls.GetValueOrDefault(key)?.Passed;

    /// <summary>What a fork from a call that has a stage to itself must keep, were it made now.</summary>
    public Dictionary<string, PassedCall> KeptByFork(string key)
    {
        var from = _calls.Values.Where(call => call.IsUndone).Append(Find(key)).Min(call => call.Stage);
        return _calls.Values.Where(call => call.Stage < from && call.Passed is not null).ToDictionary(call => call.Spec.Name, call => call.Passed!);
    }

    protected override void AddToStep(string name, HistoryRecord entry)
    {
        var call = Find(name);
        Rule.Holds(!(entry.Attempt > call.Spec.Retries + 1), "attempts never exceed retries + 1");
        if (entry.Type.StartsWith("rollback_", StringComparison.Ordinal))
        {
            AddToRollback(call, entry);
            return;
        }

        Rule.Holds(Stage is Stage.Live or Stage.Stopping, "no call changes once the rollback has begun or the run has ended");
        if (call == _cleanup)
        {
            Rule.Holds(IsCancelled && !_calls.Values.Any(other => other.IsBusy), "a method cleans up only once it is cancelled and has stopped");
        }
        else
        {
            CheckCall(call, entry.Type);
        }

        call.Add(entry);
        var isCaught = entry.Type == "step_failed" && Stage == Stage.Live && _outline.Stages[call.Stage].IsCaught;
        call.Passed = entry.Type == "step_completed" || isCaught ? new(++_place, entry.Attempt) : null;
        _hasFailedCall |= entry.Type == "step_failed" && !isCaught;
        _hasBegun = true;
    }

    protected override bool TryAddOwn(string type)
    {
        if ((type, Stage) is ("method_failed", Stage.Live) || ((type, Stage) is ("cleanup_failed", Stage.Stopping) && IsCancelled))
        {
            Rule.Holds(_hasFailedCall, "a method fails only if a call has failed since it was started or retried");
            (Stage, _hasCleanupFailed) = (Stage.Stopping, IsCancelled);
            return true;
        }

        _placeAtReply = type == "request_replied" ? _place : _placeAtReply;
        return (type, Stage) is ("request_replied" or "request_refused", Stage.Live or Stage.Stopping)
            or ("method_interrupted" or "run_stranded", not Stage.Ended);
    }

    protected override void End(string type)
    {
        if (type == "run_completed")
        {
            Rule.Holds(HasReturned, "a run completes only when every call has passed");
        }
        else
        {
            Rule.Holds(Stage != Stage.Live, "a method stops before its run fails");
            Rule.Holds((IsCancelled && Stage == Stage.Stopping) || !Undoable.Any(), "a rollback leaves out nothing");
        }

        Rule.Holds(_rollback is null && !IsBusy, "a run ends only when nothing of it is under way");

        // A failure that came before the cancellation is thrown first.
        var mustCleanUp = IsCancelled && !_outline.IsTerminated && _hasBegun && !HasReturned && !_hasCleanupFailed;
        Rule.Holds(mustCleanUp == _cleanup.Passed is not null, "a method cleans up if it is cancelled while under way, and only then");
    }

    protected override void Retry()
    {
        var outdatedFrom = _calls.Values.Where(call => call.IsUndone).Min(call => call.Passed?.Place);
        foreach (var call in _calls.Values)
        {
            if (call.Passed is null || call.IsUndone || (call.Passed.Place > outdatedFrom && !call.MustNotRepeat))
            {
                call.Reset();
            }
        }

        _cleanup.Reset();
        _hasCleanupFailed = false;

        // A retry repeats only the failures that the method threw. One that it was terminated too soon to hear of is kept, and thrown now.
        _hasFailedCall &= _outline.IsTerminated && IsCancelled;
    }

    private CallReplay Find(string key) =>
        key == _cleanup.Spec.Name ? _cleanup : _calls.GetValueOrDefault(key) ?? throw new InvalidOperationException($"There is no call '{key}'.");

    private bool HasPassed(CallStage stage) =>
        stage.Calls.Count(spec => _calls[spec.Name].Passed is not null) >= (stage.IsRace ? 1 : stage.Calls.Length);

    private bool HavePassed(int stages) => _outline.Stages.Take(stages).All(HasPassed);

    private bool IsInEndedPass(CallReplay call) => _outline.Stages.Skip(call.Stage).Any(stage => stage.EndsPass && HasEndedPass(stage));

    // A cancelled method is still given its last result, and ends the pass. A terminated one is not, so only its reply shows that it got so far.
    private bool HasEndedPass(CallStage stage) =>
        HasPassed(stage) && (!_outline.IsTerminated || stage.Calls.All(spec => _calls[spec.Name].Passed?.Place <= _placeAtReply));

    private void CheckCall(CallReplay call, string type)
    {
        var stage = _outline.Stages[call.Stage];
        if (type is "step_started" or "step_waiting" or "step_sleeping" or "child_started")
        {
            Rule.Holds(Stage == Stage.Live, "a stopping run starts nothing but its clean-up");
            Rule.Holds(HavePassed(call.Stage), "a call starts only after all that the method awaits before it has passed");
            var others = stage.Calls.Count(spec => spec != call.Spec && _calls[spec.Name].IsBusy);
            Rule.Holds(others < stage.Concurrency, "a fan-out's window is never exceeded");
        }

        Rule.Holds(
            type != "step_cancelled" || Stage == Stage.Stopping || (stage.IsRace && HasPassed(stage)), "a live run cancels only a race's losers");
    }

    private void AddToRollback(CallReplay call, HistoryRecord entry)
    {
        Rule.Holds(Stage is Stage.Stopping or Stage.RollingBack, "only a run that is ending rolls back");
        Rule.Holds(!IsBusy, "a rollback begins only after running attempts, and the clean-up, have ended");
        Rule.Holds(call == Undoable.FirstOrDefault(), "steps are rolled back once, latest first, but not those of a source or of an ended pass");
        Stage = Stage.RollingBack;
        _rollback ??= (call, new(call.Spec, ReplayState.Idle));
        _rollback.Value.Replay.Add(entry with { Type = $"step_{entry.Type["rollback_".Length..]}" });
        call.IsUndone = entry.Type == "rollback_completed";
        _rollback = call.IsUndone ? null : _rollback;
    }
}
