using System.Text.Json;

namespace Delphi;

/// <summary>A rollback that has failed for good, so that what its step did may still stand.</summary>
public sealed class RollbackFailure
{
    internal RollbackFailure(string step, int? itemIndex, string error, JsonElement? output) =>
        (Step, ItemIndex, Error, Output) = (step, itemIndex, error, output);

    /// <summary>The step's name. It is empty where a method's rollbacks were given up before it was known whose they were.</summary>
    public string Step { get; }

    /// <summary>The item's position, if the step is a graph's fan-out.</summary>
    public int? ItemIndex { get; }

    /// <summary>The message of the exception that the rollback's last attempt threw.</summary>
    public string Error { get; }

    /// <summary>What the step had returned. It is null where a method's rollbacks were given up because no code could replay it.</summary>
    public JsonElement? Output { get; }
}
