using Delphi.Authoring.Workflows;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Attempts;

/// <summary>The stored values that one attempt's mapping reads.</summary>
internal sealed class Upstream(
    LockedRun run, Work work, PayloadSerializer serializer, WorkflowCatalog catalog, string[] steps, IReadOnlyList<string?> values) : IUpstream
{
    public PayloadSerializer Serializer => serializer;

    public string? RunError => work.Error;

    public static PayloadKey[] KeysOf(Definition definition, string[] steps) =>
        Array.ConvertAll(steps, step => PayloadKey.OutputOf(definition.IndexOf(step) ?? NodeSpec.RunInput));

    public static async ValueTask<Upstream> LoadAsync(AttemptContext context, WorkflowCatalog catalog, string[] steps)
    {
        var run = context.Current.Claim.Run;
        return new(run, context.Current.Work, context.Serializer, catalog, steps, await context.LoadAsync(KeysOf(run.Definition, steps)));
    }

    public bool WasSkipped(string step) => run.Definition.IndexOf(step) is { } node && run.State.Steps[node] == StepStatus.Skipped;

    public object? Read(string step, Type type)
    {
        var subject = step == IUpstream.RunInput ? "The run's input" : $"The output of '{step}'";
        var json = (WasSkipped(step) ? null : values[Array.IndexOf(steps, step)])
            ?? throw new NonRetryableException($"{subject} is not there: the step was skipped.");
        var isOwn = run.Definition.IndexOf(step) is { } node ? catalog.WritesOutputOf(run.Definition, node) : run.State.Parent is not null;
        return isOwn ? Serializer.ReadOwn(json, type, subject) : Serializer.Read(json, type, subject);
    }
}
