using System.Text.Json;
using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Model.State;
using Delphi.Store.Tables;

namespace Delphi.Client.Runs;

/// <summary>A run as one read found it.</summary>
/// <param name="Run">Its row.</param>
/// <param name="Definition">Its definition.</param>
/// <param name="Input">Its input.</param>
/// <param name="Payloads">Its outputs, errors and prompts.</param>
/// <param name="Journal">Some of its method's entries, latest first.</param>
/// <param name="Spent">What has been drawn on its own budget.</param>
/// <param name="Sensitive">What to hide; null for a reader who may see all.</param>
internal sealed record RunSnapshot(
    SummaryRow Run,
    Definition Definition,
    string Input,
    Dictionary<PayloadKey, string> Payloads,
    List<JournalEntry> Journal,
    Usage? Spent,
    SensitiveFieldStore? Sensitive)
{
    /// <summary>Latest first.</summary>
    public IEnumerable<CallDetails> Calls(bool withOpen)
    {
        // No graph shows the types of a method's calls.
        var (anywhere, declared) = (Sensitive?.Anywhere ?? Redaction.None, Journal is [] ? Redaction.None : RedactionOf(IUpstream.RunInput));
        return (withOpen ? CallViews.Open(Run.State, Payloads) : []).Concat(CallViews.Ended(Journal, json => anywhere.Json(declared.Json(json))));
    }

    public RunDetails Describe()
    {
        var state = Run.State;
        var waits = state.Work.Where(work => work is { Kind: not WorkKind.Rollback, IsLeased: false } && !work.IsItemIn(Definition))
            .ToLookup(work => work.Node);
        return new(Run)
        {
            Version = Definition.Version,
            Input = PayloadSerializer.Parse(RedactionOf(IUpstream.RunInput).Json(Input)),
            Output = state.Status == RunStatus.Completed ? OutputOf(Definition.Result) : null,
            Budget = state.Budgets?.Find(grant => grant.Run == Run.Id)?.Limits,
            Usage = Spent ?? state.Used,
            Steps = [.. CallViews.AsSteps(Calls(withOpen: true)), .. Enumerable.Range(0, state.Steps.Length).Where(IsShown).Select(Step)],
            IsMethod = Definition.IsMethod,
            HasLooped = Journal.Exists(entry => entry.Kind == EntryKind.LoopSaved),
            LastSequence = state.Sequence,
        };

        JsonElement? OutputOf(int node) =>
            Payloads.TryGetValue(PayloadKey.OutputOf(node), out var json) ? Json(RedactionOf(Definition.Nodes[node].Name).Json(json)) : null;

        // Nodes that the user did not wire appear only when they have something to say.
        bool IsShown(int node) => Definition.Nodes[node] switch
        {
            { Kind: NodeKind.Method } => false,
            { Kind: NodeKind.Result or NodeKind.LoopStart } => state.Steps[node] == StepStatus.Failed,
            { IsInGraph: false } => state.Steps[node] != StepStatus.Pending,
            _ => true,
        };

        StepDetails Step(int node)
        {
            var (status, wait) = (state.Steps[node], waits[node].FirstOrDefault());
            var isRetrying = status is StepStatus.Queued or StepStatus.Running && state.Attempts[node] > (status == StepStatus.Running ? 1 : 0);
            var isAsking = status == StepStatus.WaitingHuman;
            return new()
            {
                Name = Definition.Nodes[node].Name,
                Status = status,
                Attempts = state.Attempts[node],
                Output = status == StepStatus.Completed ? OutputOf(node) : null,
                Error = status is StepStatus.Failed or StepStatus.WaitingOperator || isRetrying
                    ? Payloads.GetValueOrDefault(new(node, PayloadKind.Error))
                    : null,
                Prompt = isAsking ? Payloads.GetValueOrDefault(new(node, PayloadKind.Prompt)) : null,
                AnswerSchema = isAsking ? Json(Definition.Nodes[node].AnswerSchema) : null,
                DueAt = wait?.WaitsUntil,
                WaitingFor = state.Work.Find(work => work.Node == node && work.AwaitedLimit is not null)?.AwaitedLimit!.Reason,
                ChildRunId = wait?.Child,
            };
        }
    }

    private static JsonElement? Json(string? json) => json is null ? null : PayloadSerializer.Parse(json);

    private Redaction RedactionOf(string step) => Sensitive?.In(Definition, step) ?? Redaction.None;
}
