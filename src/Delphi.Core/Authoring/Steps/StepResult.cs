using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;

namespace Delphi;

/// <summary>How a step or a child that was tried has ended.</summary>
/// <typeparam name="T">Its output.</typeparam>
/// <param name="Output">The output, if it succeeded.</param>
/// <param name="Error">Why it failed for good, or null.</param>
public sealed record StepResult<T>(
    [property: JsonPropertyName("output")] T? Output = default, [property: JsonPropertyName("error")] StepError? Error = null)
{
    /// <summary>Whether there is an output.</summary>
    [JsonIgnore]
    [MemberNotNullWhen(true, nameof(Output))]
    [MemberNotNullWhen(false, nameof(Error))]
    public bool Succeeded => Error is null;
}
