using System.Collections;
using System.Collections.ObjectModel;
using System.Text;
using System.Text.Json;
using Delphi.Authoring.Steps;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts.Methods;

namespace Delphi.Runtime.Attempts;

/// <summary>Does what an attempt stands for, by the kind of its work and its node.</summary>
internal sealed class NodeRunner(WorkflowCatalog catalog, PayloadSerializer serializer, ChildStarts children, Interceptors interceptors)
{
    /// <summary>The outcome of a request's handler that has refused it; null for any other exception or step.</summary>
    public static Outcome? RefusalOf(AttemptContext context, Exception error) => error is RequestRefusedException && IsRequestHandler(context)
        ? Reply(context, new Outcome.Completed("null"), new(StorableText.Clean(context.Redact(error.Message), Outcome.Failed.MaxErrorLength), true))
        : null;

    /// <summary>The same as <see cref="PrepareAsync"/> for a method's call, which has all that it needs.</summary>
    public Func<Task<Outcome>> Prepare(AttemptContext context, LiveCall live)
    {
        var (code, input) = (live.Call.Code!, live.Call.Input);
        return live.Undo is { } undo ? () => RollBackAsync(context, code, PayloadSerializer.Parse(undo))
            : code.ChildWorkflow is { } child ? () => Task.FromResult(children.Start(context.Current.Claim, child, input!, live.Child))
            : async () => await RunStepAsync(
                context, code, input is null ? null : serializer.ReadOwn(input, code.Input, $"The input of '{live.Call.Key}'"));
    }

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
                var undo = await context.LoadAsync(PayloadKey.Of(work, PayloadKind.Undo));
                return () => RollBackAsync(context, live.Code, PayloadSerializer.Parse(undo));
            case WorkKind.Item:
                var item = await context.LoadAsync(PayloadKey.Of(work, PayloadKind.ItemInput));
                return () => live.Code.ChildWorkflow is { } child
                    ? Task.FromResult(children.Start(context.Current.Claim, child, item))
                    : RunStepAsync(context, live.Code, serializer.ReadOwn(item, live.Code.Input, $"An item of '{node.Name}'"));
            case WorkKind.Resume when node.Kind == NodeKind.FanOut:
                var items = Enumerable.Range(0, context.Current.Claim.Run.State.FanOuts![work.Node].Total);
                var results = await context.LoadAsync([.. items.Select(index => new PayloadKey(work.Node, PayloadKind.ItemOutput, index))]);
                return () => Task.FromResult<Outcome>(Gather(node, results));
            case var _ when node.Kind == NodeKind.SignalHandler || work.Kind == WorkKind.Resume:
                var (taker, data) = (await CodeForRunAsync(context, live), await context.LoadAsync(PayloadKey.Signal(work.Item)));
                return () => TakeSignalAsync(context, taker, data);
            case var _ when work.FailedRollback is { } failed:
                var (callback, failure) = (await CodeForRunAsync(context, live), await DescribeAsync(context, failed));
                return () => RunStepAsync(context, callback, failure);
            default:
                var upstream = await Upstream.LoadAsync(context, catalog, live.Reads);
                return () => node.Kind switch
                {
                    NodeKind.FanOut => Task.FromResult<Outcome>(Spread(node, live.Code, (IEnumerable?)live.Map(upstream))),
                    NodeKind.Child =>
                        Task.FromResult(children.Start(context.Current.Claim, live.Code.ChildWorkflow!, MapInput(context, live, upstream))),
                    NodeKind.Signal or NodeKind.FirstSignal =>
                        Task.FromResult<Outcome>(new Outcome.AwaitSignal(TimeoutOf(live, context.MappedInput = live.Map(upstream)))),
                    NodeKind.Sleep or NodeKind.Human or NodeKind.LoopEnd or NodeKind.Branch =>
                        SteerAsync(context, live.Code, context.MappedInput = live.Map(upstream)),
                    _ => RunStepAsync(context, live.Code, MapInput(context, live, upstream)),
                };
        }
    }

    private static bool IsRequestHandler(AttemptContext context) =>
        context.Current is { Work.IsMessage: false, Node: { Kind: NodeKind.SignalHandler, Signals: [var name] } } attempt
        && attempt.Claim.Binding.Workflow!.Replies.ContainsKey(name);

    private static Outcome.Completed Reply(AttemptContext context, Outcome.Completed completed, StoredReply reply) => completed with
    {
        Stores = new Dictionary<PayloadKey, string>(completed.Stores ?? ReadOnlyDictionary<PayloadKey, string>.Empty)
        {
            [PayloadKey.Reply(context.Current.Work.Item)] = reply.ToPayload(),
        },
    };

    private static object? MapInput(AttemptContext context, LiveNode live, IUpstream upstream)
    {
        context.IsConvertingValue = true;
        var input = live.Map(upstream);
        context.IsConvertingValue = false;
        return input;
    }

    private static TimeSpan? TimeoutOf(LiveNode wait, object? value) =>
        (wait.Code.WaitTimeout?.Invoke(value) ?? wait.Spec.WaitTimeout) is { } time && time != Timeout.InfiniteTimeSpan ? time : null;

    // The sizes are the run's own. A limit whose key today's code no longer computes is left out.
    private static Outcome.Keyed FindKeys(AttemptContext context, object? input)
    {
        context.MappedInput = input;
        var live = context.Current.Claim.Binding.Node!.Spec.Limits ?? [];
        var limits = context.Current.Node.Limits!.Select(limit =>
            !limit.ComputesKey ? limit : Array.Find(live, limit.IsLike) is { } keyed ? limit.WithKey(keyed.For(input).Key) : null);
        return new([.. limits.OfType<FlowLimit>()]);
    }

    private static async Task<RollbackFailure> DescribeAsync(AttemptContext context, FailedRollback failed)
    {
        var error = context.Current.Work.Error!;
        if (failed.Undo is { Kind: PayloadKind.Undo } ofGraph)
        {
            var undo = PayloadSerializer.Parse(await context.LoadAsync(ofGraph));
            return new(failed.Step, ItemOf(undo), error, undo.GetProperty("output"));
        }

        // A journal's entry is not JSON, so only its value is searched for what is sensitive.
        var output = failed.Undo is { } key && await context.ReadAsync([key]) is [{ } entry] ? JournalEntry.Parse(0, entry).Value : null;
        return new(failed.Step, itemIndex: null, error, output is null ? null : PayloadSerializer.Parse(context.NoteHeld(output)));
    }

    private static int? ItemOf(JsonElement undo) => undo.GetProperty("item") is { ValueKind: JsonValueKind.Number } item ? item.GetInt32() : null;

    private async ValueTask<NodeCode> CodeForRunAsync(AttemptContext context, LiveNode live) =>
        live.Code.ForRunInput is { } bind ? bind(live.Map(await Upstream.LoadAsync(context, catalog, live.Reads))) : live.Code;

    private async Task<Outcome> RunStepAsync(AttemptContext context, NodeCode code, object? input)
    {
        context.IsConvertingValue = true;
        if (context.Current.Work.FindsKeys)
        {
            return FindKeys(context, input);
        }

        // Written first: the step may change its input, and one that cannot be stored must not be acted on.
        var forRollback = context.Current is { Node.HasRollback: true, Work.Call: null }
            ? serializer.Write(input, code.Input, $"The input of '{context.StepName}'")
            : null;
        (context.MappedInput, context.IsConvertingValue) = (input, false);
        var output = context.Current.Node.Kind is NodeKind.Result or NodeKind.LoopStart
            ? await code.Run(input, context)
            : await interceptors.RunAsync(context.Current.Claim.Run.Definition.Workflow, code, input, context);
        StepDeferredException.ThrowIfAsked(context);
        context.IsConvertingValue = true;
        var completed = context.Completion(WriteOutput(context, code, output), forRollback);
        context.IsConvertingValue = false;
        return IsRequestHandler(context) ? Reply(context, completed, new(completed.Output, IsRefusal: false)) : completed;
    }

    private async Task<Outcome> SteerAsync(AttemptContext context, NodeCode code, object? input) => await code.Run(input, context) switch
    {
        bool taken => new Outcome.Completed(taken ? "true" : "false"),
        TimeSpan duration => new Outcome.SleepFor(duration),
        DateTimeOffset instant => new Outcome.SleepUntil(instant.UtcDateTime),
        LoopPass { IsLast: true } pass => new Outcome.Completed(WriteOutput(context, code, pass.Value)),
        LoopPass pass => new Outcome.LoopAgain(WriteOutput(context, code, pass.Value)),
        var prompt => Ask(context, context.Redact((string?)prompt ?? "")) with { Timeout = TimeoutOf(context.Current.Claim.Binding.Node!, input) },
    };

    private Outcome.Ask Ask(AttemptContext context, string prompt)
    {
        serializer.Limits.CheckBytes($"The prompt of '{context.StepName}'", Encoding.UTF8.GetByteCount(prompt));
        return new(StorableText.Clean(prompt, prompt.Length));
    }

    private async Task<Outcome> RollBackAsync(AttemptContext context, NodeCode code, JsonElement undo)
    {
        context.Item = ItemOf(undo);
        var input = serializer.ReadOwn(undo.GetProperty("input").GetRawText(), code.Input, $"The input of '{context.StepName}'");
        if (context.Current.Work.FindsKeys)
        {
            return FindKeys(context, input);
        }

        var output = serializer.ReadOwn(undo.GetProperty("output").GetRawText(), code.Output, $"The output of '{context.StepName}'");
        await interceptors.RollBackAsync(context.Current.Claim.Run.Definition.Workflow, code, input, output, context);
        StepDeferredException.ThrowIfAsked(context);
        return context.Completion("null");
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

    private string WriteOutput(AttemptContext context, NodeCode code, object? output) =>
        serializer.Write(output, code.Output, $"The output of '{context.StepName}'");
}
