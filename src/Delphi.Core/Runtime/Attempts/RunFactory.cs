using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Store.Runs;

namespace Delphi.Runtime.Attempts;

internal static class RunFactory
{
    /// <summary>Checks an input, and describes its run with the workflow's own settings.</summary>
    public static NewRun Create(LiveWorkflow workflow, string input)
    {
        var (value, settings) = (workflow.ReadValidInput(input), workflow.Settings);
        return new(RunIds.Next(), workflow.Definition, input)
        {
            Priority = settings.Priority,
            Timeout = settings.Timeout,
            Budget = settings.Budget,
            Attributes = workflow.AttributesOf(value, input),
            Permit = settings.ConcurrencyLimit is { } limit
                ? new(StorableText.ShortHash($"{workflow.Name}/{settings.ConcurrencyKey?.Invoke(value)}"), limit)
                : null,
            Gates = settings.Gates is [] ? null : Array.ConvertAll(settings.Gates, gate => gate.For(value) with { Name = workflow.Name }),
        };
    }
}
