using System.Text;
using Delphi.Model.State;

namespace Delphi.Model.Transitions;

/// <summary>Feeds a fan-out's items to the queue a window at a time, so that a transition's cost does not grow with the list.</summary>
internal static class FanOuts
{
    // Items that nobody has claimed would only make every write of the state larger, so a wide window fills as it is claimed.
    private const int MaxUnclaimed = 64;

    public static void Spread(Transition run, Work attempt, IReadOnlyList<string> items)
    {
        var kept = run.State.FanOuts?.GetValueOrDefault(attempt.Node);
        if (kept is not null && kept.Total != items.Count)
        {
            var error = $"Its list has {items.Count} items and had {kept.Total}, so the {kept.Done} that are done cannot be told from the rest.";
            Failures.FailAttempt(run, attempt, new(error, Retry: false));
            return;
        }

        run.Remove(attempt);
        foreach (var (index, item) in items.Index())
        {
            run.Payloads[new(attempt.Node, PayloadKind.ItemInput, index)] = item;
        }

        kept?.IsOutdated = false;
        (run.State.FanOuts ??= [])[attempt.Node] = kept ?? new() { Total = items.Count, Unfinished = [], Bytes = 1 };
        run.Record("step_fanned_out", attempt.Node, $"{items.Count} items.");
        Continue(run, attempt.Node);
    }

    /// <summary>Fills the window, or gathers the results once every item is done.</summary>
    public static void Continue(Transition run, int node)
    {
        if (run.State.Phase != RunPhase.Active)
        {
            return;
        }

        var progress = run.State.FanOuts![node];
        run.State.Steps[node] = StepStatus.Running;
        progress.Unfinished.ForEach(item =>
            run.Enqueue(WorkKind.Item, node, item).Child = progress.Children?.TryGetValue(item, out var child) == true ? child : null);
        progress.Unfinished.Clear();
        progress.Children = null;
        FillWindow(run, node);
        if (progress.Done == progress.Total)
        {
            run.Enqueue(WorkKind.Resume, node);
        }
    }

    public static void FillWindow(Transition run, int node)
    {
        var progress = run.State.FanOuts![node];
        var room = Math.Min(progress.Total - progress.Next, run.Definition.Nodes[node].Concurrency - (progress.Next - progress.Done));
        var unclaimed = room > 0 ? run.State.Work.Count(work => work.Node == node && IsUnclaimed(run, work)) : 0;
        for (var left = Math.Min(room, MaxUnclaimed - unclaimed); left > 0; left--)
        {
            run.Enqueue(WorkKind.Item, node, progress.Next++);
        }
    }

    public static void CompleteItem(Transition run, Work item, string output) =>
        Store(run, item, run.NodeOf(item).CollectsErrors ? Tries.Success(output) : output);

    public static void FailItem(Transition run, Work item, string error)
    {
        if (!run.NodeOf(item).CollectsErrors)
        {
            SetAside(run, item);
            Flow.Fail(run, item.Node, $"Item {item.Item}: {error}");
        }
        else if (run.State.Phase == RunPhase.Active)
        {
            Store(run, item, Tries.FailureOfItem(error));
        }
        else
        {
            // While the run is stopping an item gets no retries, so its error is not yet its result.
            SetAside(run, item);
        }
    }

    public static void SetAside(Transition run, Work item)
    {
        var progress = run.State.FanOuts![item.Node];
        progress.Unfinished.Add(item.Item);
        if (item.Child is { } child)
        {
            (progress.Children ??= [])[item.Item] = child;
        }
    }

    // Items that wait under their own keys must not keep those of other keys out.
    private static bool IsUnclaimed(Transition run, Work item) => !item.IsLeased && item.DueAt <= run.Now && item.AwaitedLimit?.Key is null;

    private static void Store(Transition run, Work item, string result)
    {
        run.Payloads[PayloadKey.Of(item, PayloadKind.ItemOutput)] = result;
        var progress = run.State.FanOuts![item.Node];
        progress.Done++;
        progress.Bytes += Encoding.UTF8.GetByteCount(result) + 1;

        // Failing now spares the remaining items, whose results could never be gathered.
        var limit = run.Context.Limits.MaxPayloadBytes;
        if (progress.Bytes > limit && run.State.Phase == RunPhase.Active)
        {
            var error = LimitOptions.Describe("The list of results so far", progress.Bytes, "bytes", nameof(LimitOptions.MaxPayloadBytes), limit);
            run.Record("step_failed", item.Node, error);
            Flow.Fail(run, item.Node, error);
        }

        Continue(run, item.Node);
    }
}
