using Delphi.Model.State;

namespace Delphi.TestSupport.History;

internal enum Stage
{
    New,
    Live,
    Stopping,
    RollingBack,
    Ended,
}

/// <summary>The rules that a run of either kind follows from its start to its end, and through its retries.</summary>
internal abstract class RunReplay
{
    protected Stage Stage { get; set; }

    protected bool IsCancelled { get; private set; }

    public void Add(HistoryRecord entry)
    {
        Rule.Holds((Stage == Stage.New) == (entry.Type is "run_started" or "run_forked"), "a history begins with its one start");
        if (entry.Step is null || entry.Type == "run_forked")
        {
            AddToRun(entry.Type);
        }
        else
        {
            AddToStep(entry.Step, entry);
        }
    }

    protected void AddAll(IEnumerable<(int Sequence, HistoryRecord Entry)> history)
    {
        foreach (var (index, (sequence, entry)) in history.Index())
        {
            Rule.Holds(sequence == index + 1, "history is numbered from 1 without gaps");
            Add(entry);
        }
    }

    protected abstract void AddToStep(string name, HistoryRecord entry);

    /// <summary>Takes an entry about the run that only this kind of workflow has. False if it may not happen now.</summary>
    protected abstract bool TryAddOwn(string type);

    protected abstract void End(string type);

    protected abstract void Retry();

    protected virtual void Stop() => Stage = Stage.Stopping;

    private void AddToRun(string type)
    {
        switch (type, Stage)
        {
            case ("run_started" or "run_forked", Stage.New):
                Stage = Stage.Live;
                break;
            case ("run_admitted" or "signal_received", Stage.Live):
            case ("cancel_requested", Stage.Stopping) when !IsCancelled:
                break;
            case ("cancel_requested", Stage.Live):
                IsCancelled = true;
                Stop();
                break;
            case ("run_completed", Stage.Live):
            case ("run_failed" or "run_cancelled", not Stage.Ended) when IsCancelled == (type == "run_cancelled"):
                End(type);
                Stage = Stage.Ended;
                break;
            case ("run_retried", Stage.Ended):
                Retry();
                (Stage, IsCancelled) = (Stage.Live, false);
                break;
            default:
                Rule.Holds(TryAddOwn(type), $"{type} may not happen to a run that is {Stage}");
                break;
        }
    }
}
