using System.Text.Json.Serialization;

namespace Delphi;

/// <summary>Says that a run has stored a signal, and whether anything will take it.</summary>
public sealed class SignalReceipt
{
    internal SignalReceipt(Guid runId, string? warning) => (RunId, Warning) = (runId, warning);

    /// <summary>The run.</summary>
    public Guid RunId { get; }

    /// <summary>Why the run may never take the signal; otherwise null, which JSON leaves out.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Warning { get; }
}
