using System.Collections;
using System.Text;
using System.Text.Json;
using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Model.Transitions.Rerunning;

namespace Delphi.Runtime.Attempts;

/// <summary>Does what an attempt stands for, by the kind of its work and its node.</summary>
internal sealed class NodeRunner(WorkflowCatalog catalog, PayloadSerializer serializer)
{
    private static readonly Outcome Done = new Outcome.Completed("null");

    /// <summary>
    /// Loads what the attempt needs, and returns the part that runs the user's code. They are apart so that a transactional
    /// step does not hold its connection while it waits for another.
    /// </summary>
    public async ValueTask<Func<Task<Outcome>>> PrepareAsync(AttemptContext context)
    {
        var (work, node, live) = (context.Current.Work, context.Current.Node, context.Current.Claim.Binding.Node!);
        switch (work.Kind)
        {
            case WorkKind.Rollback:
                var undo = await context.LoadAsync(new PayloadKey(work.Node, PayloadKind.Undo, work.Item));
                return () => RollBackAsync(context, live.Code, PayloadSerializer.Parse(undo));
            case WorkKind.Item:
                var item = await context.LoadAsync(new PayloadKey(work.Node, PayloadKind.ItemInput, work.Item));
                return () => RunStepAsync(context, live.Code, serializer.ReadOwn(item, live.Code.Input, $"An item of '{node.Name}'"));
            case WorkKind.Resume when node.Kind == NodeKind.FanOut:
                var items = Enumerable.Range(0, context.Current.Claim.Run.State.FanOuts![work.Node].Total);
                var results = await context.LoadAsync([.. items.Select(index => new PayloadKey(work.Node, PayloadKind.ItemOutput, index))]);
                return () => Task.FromResult<Outcome>(Gather(node, results));
            case var _ when node.Signals is not null:
                var data = await context.LoadAsync(PayloadKey.Signal(work.Item));
                return () => TakeSignalAsync(context, live.Code, data);
            default:
                var upstream = await Upstream.LoadAsync(context, catalog, live.Reads);
                return () => node.Kind switch
                {
                    NodeKind.FanOut => Task.FromResult<Outcome>(Spread(node, live.Code, (IEnumerable?)live.Map(upstream))),
                    NodeKind.Child => Task.FromResult(StartChild(context.Current.Claim, live.Code, live.Map(upstream))),
                    NodeKind.Sleep or NodeKind.Human or NodeKind.LoopEnd or NodeKind.Branch =>
                        SteerAsync(context, live.Code, context.MappedInput = live.Map(upstream)),
                    _ => RunStepAsync(context, live.Code, live.Map(upstream)),
                };
        }
    }

    private async Task<Outcome> RunStepAsync(AttemptContext context, NodeCode code, object? input)
    {
        // Written first: the step may change its input, and one that cannot be stored must not be acted on.
        var forRollback = context.Current.Node.HasRollback ? serializer.Write(input, code.Input, $"The input of '{context.StepName}'") : null;
        var output = await code.Run(context.MappedInput = input, context);
        StepDeferredException.ThrowIfAsked(context);
        return new Outcome.Completed(WriteOutput(context, code, output), forRollback);
    }

    private async Task<Outcome> SteerAsync(AttemptContext context, NodeCode code, object? input) => await code.Run(input, context) switch
    {
        bool taken => new Outcome.Completed(taken ? "true" : "false"),
        TimeSpan duration => new Outcome.SleepFor(duration),
        DateTimeOffset instant => new Outcome.SleepUntil(instant.UtcDateTime),
        LoopPass { IsLast: true } pass => new Outcome.Completed(WriteOutput(context, code, pass.Value)),
        LoopPass pass => new Outcome.LoopAgain(WriteOutput(context, code, pass.Value)),
        var prompt => Ask(context, context.Redact((string?)prompt ?? "")),
    };

    private Outcome.Ask Ask(AttemptContext context, string prompt)
    {
        serializer.Limits.CheckBytes($"The prompt of '{context.StepName}'", Encoding.UTF8.GetByteCount(prompt));
        return new(StorableText.Clean(prompt, prompt.Length));
    }

    private async Task<Outcome> RollBackAsync(AttemptContext context, NodeCode code, JsonElement undo)
    {
        context.Item = undo.GetProperty("item") is { ValueKind: JsonValueKind.Number } item ? item.GetInt32() : null;
        var input = serializer.ReadOwn(undo.GetProperty("input").GetRawText(), code.Input, $"The input of '{context.StepName}'");
        var output = serializer.ReadOwn(undo.GetProperty("output").GetRawText(), code.Output, $"The output of '{context.StepName}'");
        await code.Rollback!(input, output, context);
        StepDeferredException.ThrowIfAsked(context);
        return Done;
    }

    private async Task<Outcome> TakeSignalAsync(AttemptContext context, NodeCode code, string json)
    {
        var claim = context.Current.Claim;
        var name = claim.Run.State.Inbox!.Find(signal => signal.Number == claim.Work.Item)!.Name;
        var type = claim.Binding.Workflow!.Signals.GetValueOrDefault(name, typeof(JsonElement));
        var data = serializer.ReadStoredValid(json, type, $"The signal '{name}'");
        return context.Current.Node.Kind switch
        {
            NodeKind.SignalHandler => await RunStepAsync(context, code, data),
            NodeKind.FirstSignal => new Outcome.Completed(ReceivedSignal.Wrap(name, json)),
            _ => new Outcome.Completed(json),
        };
    }

    private Outcome.Spread Spread(NodeSpec node, NodeCode code, IEnumerable? items)
    {
        var limit = serializer.Limits.MaxFanOutItems;
        var subject = $"The fan-out '{node.Name}'";

        // A lazy sequence may be endless, so it is counted only as far as the limit.
        var list = (items ?? throw new NonRetryableException($"{subject} was given null in place of a list.")).Cast<object?>();
        var taken = list.Take(limit == int.MaxValue ? limit : limit + 1).ToList();
        var (counted, seen) = list.TryGetNonEnumeratedCount(out var count) ? (subject, count) : ($"{subject}, counted no further,", taken.Count);
        LimitOptions.Check(counted, seen, "items", nameof(LimitOptions.MaxFanOutItems), limit);
        var itemSubject = $"An item of '{node.Name}'";
        return new Outcome.Spread(taken.ConvertAll(item => serializer.Write(item, code.Input, itemSubject)));
    }

    private Outcome.Completed Gather(NodeSpec node, IReadOnlyList<string?> results)
    {
        var list = $"[{string.Join(',', results)}]";
        serializer.Limits.CheckBytes($"The output of '{node.Name}'", Encoding.UTF8.GetByteCount(list));
        return new Outcome.Completed(list);
    }

    private Outcome StartChild(Claim claim, NodeCode code, object? input)
    {
        var (parent, workflow) = (claim.Run, catalog.Get(code.ChildWorkflow!));
        var child = RunFactory.Create(workflow, serializer.Write(input, workflow.InputType, workflow.InputSubject));
        if (KeptWork.ChildOf(parent.State, claim.Work.Node) is { } kept)
        {
            return new Outcome.ResumeChild(kept.Child, kept.IsOutdated ? child.Input : null);
        }

        return new Outcome.StartChild(child with
        {
            Parent = parent.Id,
            Trace = parent.TraceId,
            Span = parent.State.Span,
            Inherited = parent.State.Budgets,
            Priority = child.Priority == Priority.Normal ? parent.State.Priority : child.Priority,
        });
    }

    private string WriteOutput(AttemptContext context, NodeCode code, object? output) =>
        serializer.Write(output, code.Output, $"The output of '{context.StepName}'");
}
